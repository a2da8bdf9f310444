"""A z-buffer renderer, so that pictures need neither a display nor OpenGL."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fe_fatigue.compiled import kernel
from fe_fatigue.output.report.skin import Skin
from fe_fatigue.tensors import Array, Indices

SAMPLES = 2  # along each side of a pixel
LAMP = np.array([-0.35, 0.55, 0.76])  # in the camera's axes
AMBIENT, FROM_VIEWER, FROM_LAMP = 0.54, 0.20, 0.32

Pixels = NDArray[np.uint8]


@dataclass(frozen=True)
class View:
    """An orthographic one."""

    camera: Array
    centre: Array
    zoom: float  # pixels to a millimetre
    width: int
    height: int

    def project(self, points: Array) -> Array:
        """In pixels: across, down, and towards the viewer."""
        seen = (points - self.centre) @ self.camera.T * self.zoom
        return np.asarray(seen * [1, -1, 1] + [self.width / 2, self.height / 2, 0])


@dataclass(frozen=True)
class Image:
    pixels: Pixels
    depth: Array

    def shows(self, projected: Array, slack: float = 4.0) -> NDArray[np.bool_]:
        """Which points nothing hides."""
        last = np.array(self.depth.shape[::-1]) - 1
        x, y = np.clip((projected[:, :2] * SAMPLES).astype(int), 0, last).T
        return np.asarray(projected[:, 2] + slack >= self.depth[y, x] / SAMPLES)


def render(skin: Skin, view: View, levels: Array, palette: Array, lines: bool = False) -> Image:
    """A level's whole part picks its colour. The last is for levels below 0."""
    shape = view.height * SAMPLES, view.width * SAMPLES
    pixels, depth = np.full((*shape, 3), 255, np.uint8), np.full(shape, -np.inf)
    normals = skin.normals @ view.camera.T
    corners = np.column_stack([view.project(skin.points) * SAMPLES, normals, levels])
    _fill(np.ascontiguousarray(corners), skin.triangles, 255 * palette, LAMP, pixels, depth)
    edges = view.project(skin.lines if lines else skin.lines[:0]) * SAMPLES
    small = np.empty((view.height, view.width, 3), np.uint8)
    _finish(edges, pixels, depth, np.ones(shape, np.float32), small)
    return Image(small, depth)


@kernel
def _fill(
    corners: Array, triangles: Indices, palette: Array, lamp: Array, pixels: Pixels, depth: Array
) -> None:
    here = np.empty(7)
    for row in range(len(triangles)):
        a, b, c = corners[triangles[row, 0]], corners[triangles[row, 1]], corners[triangles[row, 2]]
        area = (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])
        if not abs(area) > 1e-12:
            continue
        left = max(int(min(a[0], b[0], c[0])), 0)
        right = min(int(max(a[0], b[0], c[0])) + 1, depth.shape[1])
        top = max(int(min(a[1], b[1], c[1])), 0)
        for y in range(top, min(int(max(a[1], b[1], c[1])) + 1, depth.shape[0])):
            for x in range(left, right):
                u = ((x - a[0]) * (c[1] - a[1]) - (y - a[1]) * (c[0] - a[0])) / area
                v = ((b[0] - a[0]) * (y - a[1]) - (b[1] - a[1]) * (x - a[0])) / area
                if min(u, v, 1 - u - v) < -1e-9:
                    continue
                for k in range(2, 7):
                    here[k] = a[k] + u * (b[k] - a[k]) + v * (c[k] - a[k])
                if here[2] <= depth[y, x]:
                    continue
                depth[y, x] = here[2]
                length = np.sqrt(here[3] ** 2 + here[4] ** 2 + here[5] ** 2) + 1e-12
                lit = (here[3] * lamp[0] + here[4] * lamp[1] + here[5] * lamp[2]) / length
                lit = max(lit if here[5] >= 0 else -lit, 0.0)
                light = AMBIENT + FROM_VIEWER * abs(here[5]) / length + FROM_LAMP * lit
                band = len(palette) - 1 if here[6] < -1e-6 else min(int(here[6]), len(palette) - 2)
                for k in range(3):
                    pixels[y, x, k] = int(min(palette[band, k] * light + 22 * lit**24, 255.0))


@kernel
def _finish(edges: Array, pixels: Pixels, depth: Array, shade: Any, small: Pixels) -> None:
    """Darken the visible edges and the outlines, and average the samples into `small`."""
    height, width = depth.shape
    for row in range(len(edges)):
        a, b = edges[row, 0], edges[row, 1]
        if max(a[0], b[0]) < 0 or max(a[1], b[1]) < 0 or min(a[0], b[0]) > width:
            continue
        steps = int(min(max(abs(b[0] - a[0]), abs(b[1] - a[1])), 1e5)) + 1
        for step in range(steps + 1):
            t = step / steps
            x, y = int(a[0] + t * (b[0] - a[0]) + 0.5), int(a[1] + t * (b[1] - a[1]) + 0.5)
            if 0 <= x < width and 0 <= y < height and a[2] + t * (b[2] - a[2]) + 4 > depth[y, x]:
                shade[y, x] = 0.4
    for y in range(2, height - 2):
        for x in range(2, width - 2):
            behind = min(depth[y - 2, x] + depth[y + 2, x], depth[y, x - 2] + depth[y, x + 2])
            if 2 * depth[y, x] - behind > 24:
                shade[y, x] = 0.45
    for y in range(small.shape[0]):
        for x in range(small.shape[1]):
            for k in range(3):
                total = 0.0
                for i in range(SAMPLES * y, SAMPLES * (y + 1)):
                    for j in range(SAMPLES * x, SAMPLES * (x + 1)):
                        total += pixels[i, j, k] * shade[i, j]
                small[y, x, k] = int(total / SAMPLES**2)
