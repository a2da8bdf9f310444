"""The command line: argument parsing and printing. Commands import what they need when they run."""

import atexit
import gc
import sys
from collections.abc import Sequence
from typing import Annotated

import typer

from fe_fatigue.cli import catalogue, files, fitting, predicting, running, terminal, viewers
from fe_fatigue.cli.compare import compare
from fe_fatigue.cli.explain import explain
from fe_fatigue.cli.paraview_filter import paraview_filter, paraview_lists
from fe_fatigue.cli.signal import signal
from fe_fatigue.errors import InputError
from fe_fatigue.version import __version__

BAD_INPUT, OTHER_FAILURE = 2, 1

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.command()(running.demo)
app.command()(files.inspect)
app.command()(files.init)
app.command()(running.run)
app.command()(explain)
app.command()(compare)
app.command()(signal)
app.command()(predicting.predict)
app.command()(fitting.fit)
app.command()(fitting.dfr)
app.command()(catalogue.examples)
app.command()(catalogue.materials)
app.command()(catalogue.models)
app.command()(viewers.convert)
app.command()(viewers.plugin)
app.command(hidden=True)(paraview_filter)
app.command(hidden=True)(paraview_lists)


def _show_version(asked: bool) -> None:
    if asked:
        terminal.say(f"fe-fatigue {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Fatigue life from finite-element results: where a part breaks, when, and on which plane.

    Start with 'fe-fatigue demo'.
    """


def main(arguments: Sequence[str] | None = None) -> None:
    """Run the command line. Exit with status 2 for bad input, and 1 for another failure."""
    terminal.tolerate_any_encoding()
    # Collecting among the libraries' objects, as they load and at exit, is a fifth of a short run.
    gc.set_threshold(1_000_000)
    atexit.register(gc.freeze)
    try:
        app(arguments, prog_name="fe-fatigue")
    except InputError as error:
        terminal.tell(f"Error: {error}")
        sys.exit(BAD_INPUT)
    except OSError as error:
        terminal.tell(f"Error: {error}")
        sys.exit(OTHER_FAILURE)
    except MemoryError:
        terminal.tell("Error: out of memory. Try fewer --threads, fewer frames or a smaller mesh.")
        sys.exit(OTHER_FAILURE)
