"""The commands `run` and `demo`."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Context, Option

import fe_fatigue as ff
from fe_fatigue import samples
from fe_fatigue.cli import options, terminal
from fe_fatigue.errors import InputError

if TYPE_CHECKING:
    from fe_fatigue.job import JobLike

SHORT_FORM_KEYS = ("material", "model", "frame", "scale", "ratio", *options.READER_OPTIONS)

Frd = Annotated[bool, Option("--frd", help="Also write fatigue.frd, for PrePoMax and cgx.")]
DesignLife = Annotated[
    float | None,
    Option(metavar="N", help="The life that the safety factor is for; by default 1e6."),
]
Scheduler = Annotated[
    str | None, Option(metavar="ADDRESS", help="Compute on the Dask cluster with this scheduler.")
]


@options.with_reader_options
def run(
    context: Context,
    source: Annotated[
        Path, Argument(metavar="JOB.toml|RESULTS", help="A job file, or a solver's result file.")
    ],
    output: options.OutputFolder = None,
    threads: options.Threads = None,
    no_report: options.NoReport = False,
    frd: Frd = False,
    verbose: options.Verbose = False,
    scheduler: Scheduler = None,
    design_life: DesignLife = None,
    material: options.MaterialName = None,
    model: options.ModelName = None,
    frame: Annotated[
        int | None, Option(min=1, metavar="N", help="The frame, from 1, if there are several.")
    ] = None,
    scale: Annotated[
        float | None, Option(metavar="X", help="The cycle's peak is the frame times X; default 1.")
    ] = None,
    ratio: Annotated[
        float | None, Option(metavar="R", help="Its other end is the peak times R; default -1.")
    ] = None,
    **reader: str | Path | None,
) -> None:
    """Find the life at every node, and where the part breaks.

    Give a job file, or a result file with --material. Without --model, the run chooses one. A job
    file takes none of the options that describe the job, except --design-life, which overrides it.
    """
    from fe_fatigue.job import load_job, with_design_life

    given: Path | dict[str, Any] = source
    if options.is_toml(source):
        _refuse_short_form(source, context.params)
    elif material is None:
        raise InputError(
            f"{source} is not a job file (.toml), so it needs --material. "
            "'fe-fatigue materials' lists the choices."
        )
    else:
        given = {
            "results": {"file": str(source), **options.reading_keys(reader)},
            "material": options.material_keys(material),
            "load": [
                cycle_load(frame, 1.0 if scale is None else scale, -1 if ratio is None else ratio)
            ],
            "analysis": {"model": model},
        }
    folder, job = _checked_folder(output, source.stem), load_job(given)
    if design_life is not None:
        job = with_design_life(job, design_life, "--design-life")
    _analyse(job, folder, threads, not no_report, frd, verbose, scheduler)


def demo(
    name: Annotated[
        str, Argument(metavar="[NAME]", help=f"One of: {', '.join(samples.names())}.")
    ] = samples.DEFAULT,
    output: options.OutputFolder = None,
    threads: options.Threads = None,
    no_report: options.NoReport = False,
    frd: Frd = False,
    verbose: options.Verbose = False,
) -> None:
    """Run a sample model, and leave its job to experiment with."""
    shipped = samples.folder(name)
    folder = _checked_folder(output, name)
    kept = samples.copy(name, folder)
    job = (shipped if kept else folder) / samples.JOB_FILE
    _analyse(job, folder, threads, not no_report, frd, verbose)
    for path in kept:
        terminal.say(f"{path} differs from the sample's. It was kept, and not used in this run.")
    terminal.say(f"To vary the job, edit {folder / samples.JOB_FILE} and give it to 'run'.")


def _refuse_short_form(job: Path, parameters: dict[str, Any]) -> None:
    given = [f"--{key.replace('_', '-')}" for key in SHORT_FORM_KEYS if parameters[key] is not None]
    if given:
        raise InputError(
            f"{', '.join(given)} cannot be used with a job file. Make the change in {job}."
        )


def cycle_load(frame: int | None, scale: float, ratio: float) -> dict[str, float]:
    """Return the [[load]] table of a cycle between `scale` and `scale * ratio` times a frame."""
    if not math.isfinite(scale) or scale == 0:
        raise InputError(f"--scale must be a finite number other than 0, not {scale:g}.")
    if not math.isfinite(ratio) or ratio == 1:
        raise InputError(
            f"--ratio {ratio:g} gives no cycle. Use -1 for a reversed load, or 0 for one from zero "
            "to the peak; a negative --scale turns the load round."
        )
    load = {"mean": scale * (1 + ratio) / 2, "amplitude": scale * (1 - ratio) / 2}
    return load if frame is None else {"frame": frame, **load}


def _checked_folder(given: Path | None, stem: str) -> Path:
    """The output folder, refused now rather than after a long run."""
    from fe_fatigue.output import check_outputs

    folder = given or Path(f"{stem}-fatigue")
    check_outputs(folder)
    return folder


def _analyse(
    job: "JobLike",
    folder: Path,
    threads: int | None,
    report: bool,
    frd: bool,
    verbose: bool,
    scheduler: str | None = None,
) -> None:
    from fe_fatigue.assessment.cluster import connected
    from fe_fatigue.cli.compile_ahead import compiling_ahead
    from fe_fatigue.cli.progress import showing_progress
    from fe_fatigue.cli.verdict import show_verdict
    from fe_fatigue.compiled import using_threads

    with (
        using_threads(threads),
        compiling_ahead(),
        connected(scheduler) as client,
        showing_progress() as progress,
    ):
        outcome = ff.run(job, progress=progress, client=client)
        progress("Writing", 0, 1)
        written = outcome.write(folder, report, frd)
    show_verdict(outcome, verbose)
    terminal.say()
    terminal.say(f"Written to {folder}: {', '.join(path.name for path in written)}")
