"""Charts of a hot spot's node. No text of the user's enters them."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from fe_fatigue.assessment.explanation import LifeCurve, PlaneMap, Rainflow, Spectrum
from fe_fatigue.materials.curves import LONGEST_LIFE
from fe_fatigue.output.datasets import unit_circle
from fe_fatigue.output.report.colours import BLUE, INK, MUTED, RED, RULE
from fe_fatigue.output.wording import number, power
from fe_fatigue.signals.drawing import samples_to_draw
from fe_fatigue.tensors import COMPONENTS, Array, to_matrix

STYLE = {
    "font.size": 9,
    "text.parse_math": False,
    "text.color": INK,
    "axes.labelcolor": INK,
    "axes.edgecolor": MUTED,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "xtick.color": MUTED,
    "ytick.color": MUTED,
    "grid.color": RULE,
    "grid.linewidth": 0.5,
    "legend.frameon": False,
    "legend.fontsize": 8,
    "svg.hashsalt": "fe_fatigue",
}
_COLOURS = (BLUE, "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")
_BINS = 20
_PLAIN = FuncFormatter(lambda value, _: number(value))


def stress_path(paths: list[Array], normal: Array | None, counted: bool) -> Figure:
    """Return the chart of the stress over each event, and on the critical plane."""
    figure = Figure(figsize=(9, 3.2))
    axes = figure.add_axes((0.075, 0.15, 0.91 if normal is None else 0.54, 0.74))
    paths = paths if counted else [np.vstack([path, path[:1]]) for path in paths]
    largest = max(np.abs(path).max() for path in paths)
    shown = np.flatnonzero(np.abs(np.vstack(paths)).max(axis=0) >= 0.02 * largest)
    for event, path in enumerate(paths):
        time = np.linspace(0.52, 1.48, len(path)) + event if paths[1:] else np.arange(len(path)) + 1
        time = time if counted or paths[1:] else np.linspace(0, 1, len(path))
        for k in shown:
            rows, name = samples_to_draw(path[:, k : k + 1]), None if event else f"σ{COMPONENTS[k]}"
            width = 0.6 if len(path) > 300 else 1.4
            axes.plot(time[rows], path[rows, k], color=_COLOURS[k], linewidth=width, label=name)
    if paths[1:]:
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    across = "event (one repeat of each)" if paths[1:] else "step" if counted else "one cycle"
    axes.set(xlabel=across, ylabel="stress (MPa)", xmargin=0)
    axes.grid(axis="y")
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=6, handlelength=1.2)
    if normal is not None:
        _on_plane(figure.add_axes((0.715, 0.15, 0.27, 0.74)), paths, normal)
    return figure


def _on_plane(axes: Axes, paths: list[Array], normal: Array) -> None:
    tractions = [to_matrix(path) @ normal for path in paths]
    every, circle = np.vstack(tractions), unit_circle(normal)
    along = circle[np.ptp(every[samples_to_draw(every)] @ circle.T, axis=0).argmax()]
    for traction in tractions:
        seen = traction @ np.column_stack([normal, along])
        axes.plot(
            *seen[samples_to_draw(seen)].T, color=RED, linewidth=0.4 if len(seen) > 300 else 1.4
        )
    axes.set(xlabel="normal stress (MPa)", ylabel="shear stress (MPa)")
    axes.set_title("On the critical plane", size=9, loc="left")
    axes.set_aspect("equal", "datalim")
    axes.grid()


def orientations(planes: PlaneMap) -> Figure:
    """Return the chart of every plane, as the hemisphere of normals round the critical one."""
    frame, tilt, p, values = planes.axes, planes.tilt, np.radians(planes.turn), planes.values
    figure = Figure(figsize=(4.6, 3.6))
    axes = figure.add_axes((0, 0.04, 0.76, 0.92), aspect=1, xlim=(-100, 100), ylim=(-100, 100))
    axes.set_axis_off()
    levels = MaxNLocator(12).tick_values(min(values.min(), 0), max(values.max(), 1e-30))
    x, y = tilt * np.cos(p), tilt * np.sin(p)
    filled = axes.contourf(x, y, values, levels, cmap="YlOrRd")
    for angle in (30, 60, 90):
        axes.plot(x[:, -1] * angle / 90, y[:, -1] * angle / 90, color=INK, linewidth=0.3)
        axes.text(0.72 * angle, -0.72 * angle, f"{angle}°", size=7, va="top")
    for letter, (a, b, c) in zip(
        "xyz", frame.T * np.where(frame[2] < 0, -1, 1)[:, None], strict=True
    ):
        spot = np.degrees(np.arccos(min(c, 1))) * np.array([a, b]) / (np.hypot(a, b) or 1)
        axes.plot(*spot, "+", color=INK, markersize=5)
        box = {"boxstyle": "round,pad=0.15", "color": "white", "alpha": 0.8, "linewidth": 0}
        axes.text(spot[0] + 5, spot[1] + 5, letter, style="italic", bbox=box)
    axes.plot(0, 0, "o", color="white", markeredgecolor=INK)
    bar = figure.colorbar(filled, figure.add_axes((0.78, 0.1, 0.03, 0.8)), format=_PLAIN)
    bar.set_label(planes.quantity, size=8)
    bar.ax.tick_params(labelsize=8)
    return figure


def curve(found: LifeCurve, design_life: float, unit: str) -> Figure:
    """Return the chart of the node on its life curve."""
    figure = Figure(figsize=(4.6, 3.6))
    axes = figure.add_axes((0.17, 0.13, 0.8, 0.83), xscale="log", yscale="log")
    life, value = found.point
    left = max(min(life, design_life) / 100, 0.4)
    right = min(max(life, design_life) * 100, 2 * LONGEST_LIFE)
    for share, alpha in ((0.01, 0.13), (0.1, 0.22)) if found.by_survival else ():
        band = found.by_survival[round(1 - share, 2)], found.by_survival[share]
        label = f"{share:.0%} to {1 - share:.0%} survive"
        axes.fill_between(found.lives, *band, color=BLUE, alpha=alpha, linewidth=0, label=label)
    axes.plot(found.lives, found.median, color=BLUE, label=f"{found.owner}'s curve")
    axes.axvline(design_life, color=MUTED, linestyle="--", linewidth=0.9, label="design life")
    axes.plot(life, value, "o", color=RED, markeredgecolor="white", markersize=8, label="this node")
    ends = np.interp(-np.log([right, left]), -np.log(found.lives), found.median)
    low, high = 0.75 * min(ends[0], value), 1.3 * max(ends[1], value)
    axes.set(xlim=(left, right), ylim=(low, high), xlabel=f"life ({unit})", ylabel=found.quantity)
    axes.xaxis.set_major_formatter(lambda x, _: power(x) if x > 10 else number(x))
    axes.yaxis.set_major_locator(MaxNLocator(6) if high < 6 * low else LogLocator(subs=(1, 2, 5)))
    axes.yaxis.set_major_formatter(_PLAIN)
    axes.minorticks_off()
    axes.grid()
    axes.legend(loc="upper right", frameon=True, edgecolor="none")
    return figure


def spectra(curves: list[Spectrum], resonances: list[float]) -> Figure:
    """Return the chart of spectra that share a quantity. The resonances are dotted."""
    figure = Figure(figsize=(4.6, 3.6))
    axes = figure.add_axes((0.17, 0.13, 0.8, 0.83), xscale="log", yscale="log")
    for k, one in enumerate(curves):
        shown = np.where(one.values > 0, one.values, np.nan)
        axes.plot(one.frequencies, shown, color=_COLOURS[k % len(_COLOURS)], label=one.label)
    frequencies = np.concatenate([one.frequencies[one.values > 0] for one in curves])
    values = np.concatenate([one.values[one.values > 0] for one in curves])
    left, right = frequencies[frequencies > 0].min() / 1.2, 1.2 * frequencies.max()
    for frequency in resonances:
        axes.axvline(frequency, color=MUTED, linestyle=":", linewidth=0.9)
    low, high = max(values.min(), 1e-8 * values.max()) / 2, 3 * values.max()
    axes.set(xlim=(left, right), ylim=(low, high), xlabel="frequency (Hz)")
    axes.set_ylabel(curves[0].quantity)
    for axis, span in (axes.xaxis, right / left), (axes.yaxis, high / low):
        axis.set_major_locator(LogLocator(subs=(1, 2, 5) if span < 1000 else (1,)))
        axis.set_major_formatter(_PLAIN)
    axes.minorticks_off()
    axes.grid(axis="y")
    if curves[1:]:
        axes.legend(frameon=True, edgecolor="none")
    return figure


def loops(path: Array) -> Figure:
    """Return the chart of stress against strain."""
    figure = Figure(figsize=(4.6, 3.6))
    axes = figure.add_axes((0.17, 0.13, 0.8, 0.83), xlabel="strain (%)", ylabel="stress (MPa)")
    axes.plot(*(path[samples_to_draw(path)] * [100, 1]).T, color=BLUE, linewidth=0.9)
    axes.grid()
    return figure


def cycle_sizes(cycles: Rainflow) -> Figure:
    """Return the chart of the shares of cycles and of damage, by range."""
    figure = Figure(figsize=(4.6, 3.6))
    axes = figure.add_axes((0.17, 0.13, 0.8, 0.83), xlabel=f"range of {cycles.quantity}")
    edges = np.linspace(0, 1.001 * cycles.ranges.max(), _BINS + 1)
    for label, weights, colour in ("cycles", cycles.counts, BLUE), ("damage", cycles.damage, RED):
        shares = np.histogram(cycles.ranges, edges, weights=100 * weights / weights.sum())[0]
        axes.stairs(shares, edges, fill=True, color=colour, alpha=0.55, label=label)
    axes.set_ylabel("share (%)")
    axes.grid(axis="y")
    axes.legend()
    return figure


def rainflow_matrix(cycles: Rainflow) -> Figure:
    """Return the chart of cycles and damage, by range and mean."""
    figure = Figure(figsize=(9, 3.3))
    top = 1.001 * cycles.ranges.max()
    middle, half = np.mean([cycles.means.min(), cycles.means.max()]), np.ptp(cycles.means) / 2
    means = middle + max(1.001 * half, top / 8) * np.linspace(-1, 1, _BINS + 1)
    bins = means, np.linspace(0, top, _BINS + 1)
    panels = [("Cycles in one repeat", cycles.counts, "Blues")]
    if (total := cycles.damage.sum()) > 0:
        panels.append(("Share of the damage (%)", 100 * cycles.damage / total, "YlOrRd"))
    for k, (title, weights, colours) in enumerate(panels):
        axes = figure.add_axes((0.075 + 0.5 * k, 0.15, 0.335, 0.75))
        table = np.histogram2d(cycles.means, cycles.ranges, bins, weights=weights)[0].T
        norm = None if k else LogNorm(table[table > 0].min() / 2.5, table.max())
        cells = axes.pcolormesh(*bins, np.ma.masked_equal(table, 0), cmap=colours, norm=norm)
        bar = figure.colorbar(cells, figure.add_axes((0.42 + 0.5 * k, 0.15, 0.013, 0.75)))
        bar.ax.yaxis.set(major_formatter=_PLAIN, minor_formatter=NullFormatter())
        if norm and table.max() < 30 * table[table > 0].min():
            bar.ax.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axes.set(xlabel=f"mean {cycles.quantity}", ylabel=f"range of {cycles.quantity}")
        axes.set_title(title, size=9, loc="left")
        axes.grid()
    return figure
