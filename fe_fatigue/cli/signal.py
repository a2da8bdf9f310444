"""The command `signal`."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from fe_fatigue.cli import options, terminal
from fe_fatigue.errors import InputError

if TYPE_CHECKING:
    from fe_fatigue.road_loads.life import SignalLife
    from fe_fatigue.signals.recording import Channel


def signal(
    file: Annotated[Path, Argument(metavar="FILE", help="A file of measured signals.")],
    column: Annotated[
        list[str] | None, Option(metavar="C", help="A channel's name. Repeat for several.")
    ] = None,
    material: options.MaterialName = None,
    model: options.ModelName = None,
    unit: Annotated[
        str | None,
        Option("--unit", metavar="UNIT", help="If the file has none: MPa, ksi, microstrain, ..."),
    ] = None,
    scale: Annotated[
        float | None, Option(metavar="X", help="A factor for the life; of a force, to MPa.")
    ] = None,
    rosette: Annotated[
        int | None, Option(metavar="45|60", help="The degrees between three strain gauges.")
    ] = None,
    output: Annotated[
        Path | None,
        Option("--output", "-o", metavar="DIR", help="Write the plots and rainflow matrix here."),
    ] = None,
    as_json: options.AsJson = False,
    sheet: options.Sheet = None,
    decimal: options.Decimal = None,
) -> None:
    """List, check and count measured signals. With a material, give their life with no mesh."""
    from fe_fatigue.road_loads.cycles import statistics
    from fe_fatigue.signals.faults import note_faults
    from fe_fatigue.signals.formats import read_signals

    for flag, given in {"model": model, "unit": unit, "scale": scale, "rosette": rosette}.items():
        if material is None and given is not None:
            raise InputError(f"--{flag} serves the life alone. Give --material, or leave it out.")
    recording = read_signals(file, sheet=sheet, decimal=decimal)
    notes, left_out = recording.notes, [] if column else recording.left_out
    channels = [recording.channel(name) for name in column] if column else recording.channels
    if not channels:
        raise InputError(left_out[0][1] if left_out else f"{file} has no channels. Check the file.")
    for channel in channels:
        note_faults(f"'{channel.name}'", channel.values, notes)
    life = None
    if material is not None:
        from fe_fatigue.materials import load_material
        from fe_fatigue.road_loads.life import signal_life

        if left_out:  # it may be the one that was meant
            raise InputError(f"{left_out[0][1]} Or name other channels with --column.")
        metal = load_material(material)
        life = signal_life(channels, metal, model, notes, unit=unit, scale=scale, rosette=rosette)
    written = _write(channels, file, output) if output else None
    rows, left_out = list(map(statistics, channels)), [*recording.unread_times, *left_out]
    if as_json:
        found = asdict(life) | {"life_unit": "repeats"} if life else {}
        listed = {"format": recording.format, "channels": rows, "left_out": dict(left_out)}
        terminal.print_json(found | listed | notes.as_dict())
        return
    terminal.say(f"{file}: {recording.format}", "bold")
    _show_channels(rows)
    if left_out:
        terminal.heading("Left out")
        terminal.pairs(("-", reason) for _, reason in left_out)
    if life:
        _show_life(life)
    terminal.notes(notes)
    terminal.say()
    terminal.say(written or "For the plots and the rainflow matrix, add -o DIR.")


def _write(channels: list["Channel"], source: Path, folder: Path) -> str:
    from fe_fatigue.output import check_target
    from fe_fatigue.output.staging import check_folder, staged
    from fe_fatigue.road_loads.files import FILES, MOST_DRAWN, write_files

    files = [folder / name for name in FILES]
    check_folder(folder)
    for file in files:
        check_target(file, [source])
    with staged(folder) as scratch:
        write_files(channels, scratch)
    rest = f" The pictures show the first {MOST_DRAWN} channels; name others with --column."
    return f"Wrote {', '.join(map(str, files))}.{rest if len(channels) > MOST_DRAWN else ''}"


def _show_channels(rows: list[dict[str, Any]]) -> None:
    figures = "rate", "least", "largest", "mean"
    terminal.table(
        ["Channel", "Unit", "Samples", "Rate (Hz)", "Least", "Largest", "Mean"],
        [
            [row["name"], row["unit"] or "-", f"{row['samples']:,}"]
            + [terminal.number(row[key], ".5g") for key in figures]
            for row in rows
        ],
    )


def _show_life(found: "SignalLife") -> None:
    from fe_fatigue.output import wording

    hours = "" if found.hours is None else f", or {wording.number(found.hours)} hours"
    terminal.heading(f"Life: {wording.life(found.life)} repeats of the signal{hours}")
    terminal.say(f"  {found.material}, by {found.model}; peak stress {found.peak_stress:.4g} MPa")
