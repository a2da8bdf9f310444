"""The plot of some channels, and their rainflow matrices as a CSV file and a picture."""

import math
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.ticker import LogFormatter

from fe_fatigue.road_loads.cycles import Matrix, rainflow_matrix
from fe_fatigue.signals.drawing import samples_to_draw
from fe_fatigue.signals.recording import Channel
from fe_fatigue.text.spreadsheet import inert, write_csv

FILES = ("channels.png", "rainflow.csv", "rainflow.png")
MOST_DRAWN = 24  # channels
_HEADER = "channel unit range_from range_to mean_from mean_to cycles"
_STRETCHES = 2000  # of a long signal, of which each shows its extremes
_LONGEST_TITLE = 40


def write_files(channels: list[Channel], folder: Path) -> None:
    """Write the `FILES` into `folder`. The pictures hold the first `MOST_DRAWN` channels."""
    plot, table, picture = (folder / name for name in FILES)
    matrices = [(channel, rainflow_matrix(channel.values)) for channel in channels]
    write_csv(table, _HEADER.split(), (row for pair in matrices for row in _rows(*pair)))
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a name in another script
        channels_figure(channels[:MOST_DRAWN]).savefig(plot, dpi=110)
        matrices_figure(matrices[:MOST_DRAWN]).savefig(picture, dpi=110)


def _rows(channel: Channel, matrix: Matrix) -> Iterator[list[str]]:
    for i, j in np.argwhere(matrix.cycles):
        numbers = *matrix.ranges[i : i + 2], *matrix.means[j : j + 2], matrix.cycles[i, j]
        yield [inert(channel.name), inert(channel.unit or ""), *(f"{x:.10g}" for x in numbers)]


def _title(channel: Channel) -> str:
    name = channel.name
    name = name if len(name) <= _LONGEST_TITLE else f"…{name[-_LONGEST_TITLE:]}"
    return f"{name} ({channel.unit})" if channel.unit else name


def channels_figure(channels: list[Channel]) -> Figure:
    """Return a figure of each channel against time, or against the number of the sample."""
    figure = Figure(figsize=(9, 0.6 + 1.6 * len(channels)), layout="constrained")
    for row, channel in enumerate(channels, 1):
        axes = figure.add_subplot(len(channels), 1, row)
        shown = samples_to_draw(channel.values[:, None], _STRETCHES)
        clock = channel.clock
        axes.plot(shown + 1 if clock is None else clock[shown], channel.values[shown], lw=0.6)
        axes.set_title(_title(channel), loc="left", fontsize=10, parse_math=False)
        axes.set_xlabel("Sample" if clock is None else "Time (s)", fontsize=9, labelpad=1)
        axes.margins(x=0.005)
    return figure


def matrices_figure(matrices: list[tuple[Channel, Matrix]]) -> Figure:
    """Return a figure with each channel's cycles by mean and range."""
    columns = min(len(matrices), 3)
    rows = math.ceil(len(matrices) / columns)
    figure = Figure(figsize=(4.6 * columns, 3.8 * rows), layout="constrained")
    for place, (channel, matrix) in enumerate(matrices, 1):
        axes = figure.add_subplot(rows, columns, place)
        shades = LogNorm(1, max(10, matrix.cycles.max()))
        cycles = np.ma.masked_equal(matrix.cycles, 0)
        mesh = axes.pcolormesh(matrix.means, matrix.ranges, cycles, norm=shades)
        figure.colorbar(mesh, label="Cycles in one repeat", format=LogFormatter())
        axes.locator_params("x", nbins=5)
        axes.set(xlabel="Mean", ylabel="Range")
        axes.set_title(_title(channel), fontsize=10, parse_math=False)
    return figure
