"""The command `compare`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from fe_fatigue.cli import options, terminal

MOST_SHOWN = 10  # rows of a table; the report has them all


def compare(
    first: Annotated[Path, Argument(metavar="DIR_A", help="The output folder of one run.")],
    second: Annotated[Path, Argument(metavar="DIR_B", help="That of the new design or mesh.")],
    output: Annotated[
        Path | None,
        Option(
            "--output",
            "-o",
            metavar="DIR",
            help="For the map and the report. By default A-vs-B; with --json, none are written.",
        ),
    ] = None,
    as_json: options.AsJson = False,
) -> None:
    """Compare two runs: their lives, hot spots, jobs and meshes."""
    from fe_fatigue import comparison
    from fe_fatigue.comparison import files

    found = comparison.compare(first, second)
    if output is None and not as_json:
        output = Path(f"{first.resolve().name}-vs-{second.resolve().name}")
    written = files.write(found, output) if output else []
    if as_json:
        terminal.print_json(found.as_dict() | {"files": written})
        return
    terminal.say(files.headline(found), "bold")
    terminal.pairs(files.run_rows(found))
    for title, heads, rows in (
        ("Hot spots", files.SPOT_HEADS, files.spot_rows(found)),
        ("What differs", files.DIFFERENCE_HEADS, files.difference_rows(found)),
    ):
        more = f" (the first {MOST_SHOWN} of {len(rows)})" if len(rows) > MOST_SHOWN else ""
        terminal.heading(f"{title}{more}" if rows else f"{title}: nothing")
        if heads is files.DIFFERENCE_HEADS:
            terminal.pairs((f"{of} {key}:", f"{a} -> {b}") for of, key, a, b in rows[:MOST_SHOWN])
        else:
            brief, *cells = files.without_empty_columns(heads[: files.BRIEF], rows[:MOST_SHOWN])
            terminal.table(brief, cells)
    terminal.heading(f"Mesh convergence: {found.convergence.status}")
    terminal.pairs([("-", found.convergence.reason)])
    terminal.notes(found.notes)
    terminal.say()
    terminal.say(f"Wrote {', '.join(map(str, written))}.")
