"""Whole commands on generated files, each in a new process."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pyvista_frd

import fe_fatigue as ff
from benchmarks.inputs import cube, hot_spots, write_frd
from benchmarks.kernels import tenfold
from benchmarks.timing import Row, in_python, seconds

_JOB = """
results.file = "{file}"
material = {{ name = "S460N", weibull_shape = 20, reference_surface = 30 }}
analysis.model = "fatemi-socie"
sequence = {{}}
"""


def _one_frame(folder: Path, nodes: int, noise: float = 0.0) -> Path:
    points, cells = cube(nodes)
    return write_frd(folder / "one.frd", points, cells, [hot_spots(points, 0, noise)], False)


def _run(*arguments: str | Path, runs: int = 3) -> tuple[float, float]:
    output = Path(arguments[0]).parent / "output"
    return in_python("-m", "fe_fatigue", "run", *arguments, "--no-report", "-o", output, runs=runs)


def reading(folder: Path) -> Iterator[Row]:
    def read_all() -> None:
        results = ff.read(file)
        assert results.frames[0].stress.any() and results.frames[0].strain is not None

    file = _one_frame(folder, 280_000)
    ours, theirs = seconds(read_all), seconds(lambda: pyvista_frd.read(file))
    work = f"Reading a {file.stat().st_size / 1e6:.0f} MB ASCII `.frd`"
    yield Row(
        work,
        f"{ours:.2f} s",
        f"{theirs:.2f} s, pyvista-frd-reader",
        f"{theirs / ours:.1f}×",
    )


def whole_command(folder: Path) -> Iterator[Row]:
    file = _one_frame(folder, 1_030_000)
    ours, memory = _run(file, "--material", "S460N", "--model", "fatemi-socie")
    theirs, _ = in_python("-c", "import sys, pyvista_frd; pyvista_frd.read(sys.argv[1])", file)
    yield Row(
        "The whole command, a million nodes",
        f"{ours:.1f} s, {memory:.1f} GB",
        f"{theirs:.1f} s, pyvista-frd-reader reading",
        f"{ours / theirs:.2f} of its time",
    )


def compression(folder: Path) -> Iterator[Row]:
    """A uniform stress with a solver's rounding, which is all the tension when it is pressed."""
    points, cells = cube(10_000)
    stress = np.random.default_rng(0).normal(0, 1e-6, (len(points), 6)) + 100 * np.eye(6)[0]
    file = write_frd(folder / "uniform.frd", points, cells, [stress], False)

    def timed(mean: float) -> float:
        job = {"results": {"file": file}, "material": {"name": "EA4T"}}
        return seconds(lambda: ff.run(job | {"load": [{"mean": mean, "amplitude": 2}]}))

    pulled, pressed = timed(2.5), timed(-2.5)
    against, ratio = f"{pulled:.2f} s, in tension", f"{pressed / pulled:.1f} of its time"
    yield Row("A part in compression", f"{pressed:.2f} s", against, ratio)


def start_up(folder: Path) -> Iterator[Row]:
    for work, arguments, imports in (
        ("`--help`", ["--help"], "typer"),
        (
            "`demo --no-report`",
            ["demo", "--no-report", "-o", folder / "demo"],
            "numba, pyvista; pyvista.PolyData()",
        ),
    ):
        # In turn, since the machine's speed drifts.
        pair = ("-m", "fe_fatigue", *arguments), ("-c", f"import {imports}")
        ours, theirs = np.min([[in_python(*c, runs=1)[0] for c in pair] for _ in range(8)], axis=0)
        against = f"{theirs:.2f} s, importing {imports.partition(';')[0]}"
        yield Row(work, f"{ours:.2f} s", against, f"{ours / theirs:.1f} of its time")
    demo = "-m", "fe_fatigue", "demo", "-o", folder / "demo"
    caches = [str(folder / f"cache-{run}") for run in range(3)]
    first = min(in_python(*demo, runs=1, NUMBA_CACHE_DIR=cache)[0] for cache in caches)
    later = in_python(*demo, NUMBA_CACHE_DIR=caches[0])[0]
    yield Row(
        "The first `demo`", f"{first:.1f} s", f"{later:.1f} s, later", f"{first / later:.1f}×"
    )


def _sequence(folder: Path, nodes: int, frames: int) -> Path:
    points, cells = cube(nodes)
    first, second = hot_spots(points), 0.6 * hot_spots(points, 1)
    phases = np.arange(frames) * 2 * np.pi / frames
    stresses = (np.cos(phase) * first + np.sin(phase) * second for phase in phases)
    write_frd(folder / "many.frd", points, cells, stresses, True)
    (folder / "job.toml").write_text(_JOB.format(file="many.frd"))
    return folder / "job.toml"


def memory(folder: Path) -> Iterator[Row]:
    time, peak = _run(_sequence(folder, 1_030_000, 100), runs=1)
    yield Row("A million nodes × 100 frames", f"{time:.0f} s", "", f"{peak:.2f} GB")


def growth(folder: Path) -> Iterator[Row]:
    def one_frame(nodes: int, noise: float) -> float:
        material = {"name": "S460N", "weibull_shape": 20, "reference_surface": 30}
        job = {"results": {"file": _one_frame(folder, nodes, noise)}, "material": material}
        return seconds(
            lambda: ff.run(job | {"load": [{}], "analysis": {"model": "fatemi-socie"}}), 2
        )

    def frames(count: int) -> float:
        job = _sequence(folder, 30_000, count)
        return seconds(lambda: ff.run(job), 2)

    yield tenfold("Nodes, 103,823 to 1,030,301", one_frame(103_823, 0), one_frame(1_030_301, 0))
    yield tenfold("The same, with 10% noise", one_frame(103_823, 0.1), one_frame(1_030_301, 0.1))
    yield tenfold("Frames, 10 to 100", frames(10), frames(100))
