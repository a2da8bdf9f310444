"""The part, coloured and labelled."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.patheffects import withStroke

from fe_fatigue.assessment.verdict import Region
from fe_fatigue.hot_spots import HotSpot
from fe_fatigue.output.datasets import unit_circle
from fe_fatigue.output.report.colours import BEYOND, INK, MUTED
from fe_fatigue.output.report.raster import Image, View, render
from fe_fatigue.output.report.scene import Scene
from fe_fatigue.output.report.seam_marks import draw_seams
from fe_fatigue.output.wording import number
from fe_fatigue.tensors import Array

WIDTH, DPI = 1600, 180
MARGIN, FOOT = 100, 140  # in pixels: round the part, and for the legend
DISC = 0.3  # of the close-up's reach
REGION_COLOUR = (0.96, 0.45, 0.10)
_HALO = [withStroke(linewidth=2.5, foreground="white")]


def whole(scene: Scene, label: str) -> Figure:
    view = _fitted(scene)
    image = render(scene.skin, view, scene.skin.values[:, 0], scene.scale.palette)
    figure, axes = _sheet(image, view)
    draw_seams(axes, scene, view, image)
    x, y, _ = view.project(scene.focus)
    box = {"boxstyle": "round,pad=0.45", "facecolor": INK, "edgecolor": "none"}
    line = {"arrowstyle": "-", "color": INK, "linewidth": 0.9, "shrinkA": 0, "shrinkB": 3}
    place = np.clip(x + 120, 300, WIDTH - 300), 40 if y < 0.6 * view.height else view.height - 40
    axes.annotate(
        label, (x, y), place, ha="center", va="center", color="white", bbox=box, arrowprops=line
    )
    _mark(axes, scene, view, image, 42 / view.zoom)
    _legend(axes, scene, view)
    return figure


def close_up(scene: Scene, height: int = 760) -> Figure:
    view = View(scene.close, scene.focus, WIDTH / 2 / scene.reach, WIDTH, height)
    image = render(scene.skin, view, scene.skin.values[:, 0], scene.scale.palette, lines=True)
    figure, axes = _sheet(image, view)
    draw_seams(axes, scene, view, image)
    _mark(axes, scene, view, image, DISC * scene.reach)
    _legend(axes, scene, view)
    return figure


def regions(scene: Scene, listed: list[Region]) -> Figure:
    view = _fitted(scene)
    palette = np.array([REGION_COLOUR, BEYOND, BEYOND])
    flat, outside = np.ptp(view.project(scene.skin.points)[:, 2]) < 1, scene.skin.values[:, 1]
    # In a section, a region may be a mere edge, which must not spill into the cells beside it.
    image = render(scene.skin, view, (1e6 if flat else 2) * outside, palette)
    figure, axes = _sheet(image, view)
    if flat:
        partly = scene.skin.triangles[outside[scene.skin.triangles].any(axis=1)]
        sides = partly[:, [[0, 1], [1, 2], [2, 0]]].reshape(-1, 2)
        ends = view.project(scene.skin.points[sides[~outside[sides].any(axis=1)]])[..., :2]
        axes.add_collection(LineCollection(list(ends), colors=[REGION_COLOUR], linewidths=2.5))
    _badges(axes, view, image, listed)
    return figure


def hot_spots(scene: Scene, listed: list[HotSpot]) -> Figure:
    """Return the part in the colours of life, with these hot spots numbered."""
    view = _fitted(scene)
    image = render(scene.skin, view, scene.skin.values[:, 0], scene.scale.palette)
    figure, axes = _sheet(image, view)
    draw_seams(axes, scene, view, image)
    _badges(axes, view, image, listed)
    _legend(axes, scene, view)
    return figure


def _badges(axes: Axes, view: View, image: Image, listed: list[HotSpot] | list[Region]) -> None:
    placed = [place for place in listed if place.position is not None]
    spots = view.project(np.reshape([place.position or () for place in placed], (-1, 3)))
    seen, above = image.shows(spots), spots[:, 1] <= view.height / 2
    for row, y in ((above, 40), (~above, view.height - 40)):
        order = np.flatnonzero(row)[np.argsort(spots[row, 0])]
        for k, x in zip(order, _spread(spots[order, 0], 62), strict=True):
            _badge(axes, str(placed[k].id), spots[k], (x, y), bool(seen[k]))


def _spread(places: Array, gap: float) -> Array:
    """Rising places, moved apart and kept on the page."""
    offsets = gap * np.arange(len(places))
    starts = np.maximum.accumulate(places - offsets)
    return np.asarray(np.minimum(starts, WIDTH - gap * len(places)) + offsets)


def _badge(axes: Axes, text: str, spot: Array, place: tuple[float, float], seen: bool) -> None:
    fill, ink, dashes = (INK, "white", "-") if seen else ("white", INK, ":")
    axes.plot([spot[0], place[0]], [spot[1], place[1]], dashes, color=INK, linewidth=0.8)
    axes.plot(*spot[:2], "o", color=INK, markerfacecolor=fill, markersize=3)
    axes.plot(*place, "o", color=INK, markerfacecolor=fill, markersize=17)
    axes.text(*place, text, color=ink, ha="center", va="center_baseline", weight="bold")


def _fitted(scene: Scene) -> View:
    seen = scene.skin.points @ scene.whole.T
    low, high = seen.min(axis=0), seen.max(axis=0)
    across, up, _ = np.maximum(high - low, 1e-12)
    zoom = min((WIDTH - MARGIN) / across, 700 / up)
    height = int(max(up * zoom, 120)) + 2 * MARGIN
    return View(scene.whole, (low + high) / 2 @ scene.whole, zoom, WIDTH, height)


class _Backdrop(Artist):
    """The image, pixel for pixel. `figimage` would resample it, which takes longer than drawing."""

    zorder = -1

    def __init__(self, image: Image) -> None:
        super().__init__()
        opaque = np.full(image.pixels.shape[:2], 255, np.uint8)
        self._upwards = np.dstack([image.pixels[::-1], opaque])

    def draw(self, renderer: RendererBase) -> None:
        renderer.draw_image(renderer.new_gc(), 0, FOOT, self._upwards)


def _sheet(image: Image, view: View) -> tuple[Figure, Axes]:
    """The image with the axes' directions and a ruler below it. Its coordinates are pixels."""
    figure = Figure(figsize=(WIDTH / DPI, (view.height + FOOT + 0.01) / DPI), dpi=DPI)
    figure.add_artist(_Backdrop(image))
    axes = figure.add_axes((0, 0, 1, 1), xlim=(0, WIDTH), ylim=(view.height + FOOT, 0))
    axes.set_axis_off()
    origin = np.array([75, view.height + FOOT / 2])
    for name, along in zip("xyz", view.camera[:2].T * [1, -1], strict=True):
        if (length := np.linalg.norm(along)) > 0.1:
            axes.plot(*np.transpose([origin, origin + 40 * along]), color=MUTED, linewidth=1)
            x, y = origin + along * (40 + 15 / length)
            axes.text(x, y, name, color=MUTED, ha="center", va="center", size=8)
    decade = 10 ** np.floor(np.log10(150 / view.zoom))
    ruler = max(step * decade for step in (1, 2, 5) if step * decade * view.zoom <= 150.001)
    ends = 240 + ruler * view.zoom * np.array([-0.5, 0.5])
    axes.plot(ends, [origin[1] + 4] * 2, "|-", color=MUTED, linewidth=1, markersize=4)
    axes.text(240, origin[1] + 42, f"{number(ruler)} mm", color=MUTED, ha="center", size=7.5)
    return figure, axes


def _mark(axes: Axes, scene: Scene, view: View, image: Image, radius: float) -> None:
    """The failure point, and its plane: dotted where it runs inside the metal."""
    if scene.normal is not None:
        rim = view.project(scene.focus + radius * unit_circle(scene.normal))
        rim = np.vstack([rim, rim[:1]])
        axes.fill(rim[:, 0], rim[:, 1], color="white", alpha=0.16, linewidth=0)
        axes.plot(rim[:, 0], rim[:, 1], ":", color=INK, linewidth=0.9)
        axes.plot(*np.where(image.shows(rim)[:, None], rim, np.nan).T[:2], color=INK, linewidth=1.3)
    if scene.normal is not None and radius * view.zoom > 100:
        normal = scene.normal * (1 if scene.normal @ view.camera[2] >= 0 else -1)
        start, tip = view.project(scene.focus + np.outer([0, 1.1 * radius], normal))[:, :2]
        arrow = {"arrowstyle": "<|-", "color": INK, "linewidth": 1.2}
        axes.annotate(
            "n", start, tip, arrowprops=arrow, ha="center", va="center", path_effects=_HALO
        )
    axes.plot(*view.project(scene.focus)[:2], "o", color="white", markeredgecolor=INK, markersize=6)


def _legend(axes: Axes, scene: Scene, view: View) -> None:
    scale, left, top = scene.scale, 400, view.height + 60
    colours = scale.palette[:-1]
    step = 1040 / len(colours)
    axes.text(left, top - 14, scale.title, color=INK, size=8.5, weight="bold")
    for k, (colour, label) in enumerate(zip(colours, scale.labels, strict=True)):
        axes.add_patch(Rectangle((left + k * step, top), step - 2, 24, color=colour, linewidth=0))
        axes.text(left + k * step, top + 52, label, color=INK, ha="center", size=7.5)
    axes.text(left + 1040 - step / 2, top + 13, "more", ha="center", va="center", size=6.5)
    if (scene.skin.values[:, 0] < 0).any():
        axes.add_patch(Rectangle((1480, top), 80, 24, color=scale.blank, linewidth=0))
        axes.text(1520, top + 52, "no result", color=INK, ha="center", size=7.5)
