"""The hidden commands behind ParaView's filter: its lists, and its properties as a job."""

import json
from contextlib import chdir
from pathlib import Path
from typing import Any, get_args

import fe_fatigue as ff
from fe_fatigue.cli import options, terminal
from fe_fatigue.cli.running import cycle_load
from fe_fatigue.cli.viewers import print_notes
from fe_fatigue.errors import InputError
from fe_fatigue.notes import Notes

Table = dict[str, Any]

_UNITS = {"stress_unit", "length_unit"}
_UNSET = ("", "(not set)")  # as free text, and in the plugin's lists
# An older plugin does not send these.
_NEWER = {"PSD": "", "WeldToes": "", "WeldCurve": ""}


def paraview_lists() -> None:
    """Print the choices of each of the plugin's properties, as JSON."""
    from fe_fatigue.materials.grades import grades
    from fe_fatigue.materials.lookup import library_names
    from fe_fatigue.models import CRITERIA
    from fe_fatigue.size_effect.settings import Control
    from fe_fatigue.text.units import LENGTH_UNITS, STRESS_UNITS

    lists = {
        "Material": [*library_names(), *(grade.name for grade in grades())],
        "Model": ["recommended", *CRITERIA],
        "SizeEffect": get_args(Control),
        "StressUnit": list(STRESS_UNITS),
        "LengthUnit": list(LENGTH_UNITS),
        "ShearStrain": ["tensor", "engineering"],
        "ShakenAlong": ["x", "y", "z"],
    }
    print(json.dumps(lists))


def paraview_filter(request_file: Path) -> None:
    """Run what the plugin's filter asks for, and write the outputs beside the request."""
    from fe_fatigue.output import wording
    from fe_fatigue.text.toml import read_toml

    request, notes = json.loads(request_file.read_text(encoding="utf-8")), Notes()
    job_file = request["properties"]["JobFile"]
    job = read_toml(Path(job_file)) if job_file else _job(request, notes)
    if not isinstance(stated := job.get("results", {}), dict):
        raise InputError(f"{job_file}: results must be a table, [results].")
    if job_file:
        notes.assume(f"{job_file} gives the material, load and analysis.", code="filter-settings")
    job["results"] = _results(request, stated, notes)
    with chdir(Path(job_file).parent):  # a job's paths are relative to it
        outcome = ff.run(job)
        outcome.notes.extend(notes)
        outcome.write(request_file.parent, report=False)
    failure = outcome.failure
    basis = f"{outcome.material.name}, {outcome.critical.name}"
    if failure.weld:
        seam = next(seam for seam in outcome.seams if seam.name == failure.weld)
        basis = f"weld '{seam.name}', {seam.curve}"
    terminal.say(
        f"Life {wording.typed(wording.life(failure.life))} {outcome.life_unit} at node "
        f"{failure.node}: {basis}."
    )
    print_notes(outcome.notes)


def _job(request: Table, notes: Notes) -> Table:
    given = _NEWER | request["properties"]
    job: Table = {
        "analysis": _model(given),
        "size_effect": {} if given["SizeEffect"] == "auto" else {"control": given["SizeEffect"]},
        "geometry": {"axisymmetric": bool(given["Axisymmetric"])},
    }
    if welds := _welds(given, notes):
        job["weld"] = welds
    if given["MaterialFile"]:
        job["material"] = {"file": given["MaterialFile"]}
    elif given["Material"] not in _UNSET:
        job["material"] = options.material_keys(given["Material"])
    elif not welds:
        raise InputError("To begin, choose a Material, a Material File or a Job File.")
    if given["PSD"]:
        _warn_of_unused_scale(given, "the PSD as it stands", "empty PSD", notes)
        return job | {"vibration": _vibration(given)}
    job["analysis"]["design_life"] = given["DesignLife"]
    return job | _cycle(given, request["frames"], notes)


def _model(given: Table) -> Table:
    """Scripts that set no Model rely on fatemi-socie, for a library material or a file."""
    from fe_fatigue.materials.lookup import is_library_name

    if given["Model"] not in _UNSET:
        return {} if given["Model"] == "recommended" else {"model": given["Model"]}
    own = given["MaterialFile"] or is_library_name(given["Material"])
    return {"model": "fatemi-socie"} if own and not given["PSD"] else {}


def _cycle(given: Table, frames: list[int], notes: Notes) -> Table:
    if not given["UseTimeSteps"]:
        notes.assume(
            f"The cycle's peak is the step that is shown, times {given['Scale']:g}.",
            code="filter-settings",
        )
        return {"load": [cycle_load(frames[0], given["Scale"], given["Ratio"])]}
    if len(frames) < 2:
        raise InputError("The input has no time steps to form a cycle. Turn off Use Time Steps.")
    _warn_of_unused_scale(given, "the time steps as they stand", "turn off Use Time Steps", notes)
    return {"sequence": {"frames": given["Frames"]} if given["Frames"].strip() else {}}


def _warn_of_unused_scale(given: Table, load: str, remedy: str, notes: Notes) -> None:
    if (given["Scale"], given["Ratio"]) != (1, -1):
        notes.warn(
            f"Scale and Ratio are not used: the life is for {load}. To scale one step, {remedy}.",
            code="scale-not-used",
            decisive=True,
        )


def _items(text: str) -> list[str]:
    return [item.strip() for item in text.split(";") if item.strip()]


def _vibration(given: Table) -> Table:
    try:
        psd = [
            [float(hertz), float(level)] for hertz, level in map(str.split, _items(given["PSD"]))
        ]
    except ValueError:
        raise InputError(
            f"PSD '{given['PSD']}' is not pairs of Hz and g^2/Hz. Write it as 20 0.01; 80 0.04."
        ) from None
    if lacking := [n for n in ("ShakenAlong", "Damping", "Duration") if given[n] in (0, *_UNSET)]:
        raise InputError(f"With a PSD, also set {', '.join(lacking)}.")
    shaker = {"base": given["ShakenAlong"], "psd": psd}
    return {"damping": given["Damping"], "duration": given["Duration"], "input": [shaker]}


def _welds(given: Table, notes: Notes) -> list[Table]:
    toes, curve = _items(given["WeldToes"]), given["WeldCurve"].strip()
    if not toes:
        if curve:
            notes.assume(
                "Weld Toes is empty, so no weld is assessed and Weld Curve is not used.",
                code="filter-settings",
            )
        return []
    if not curve:
        raise InputError("With Weld Toes, also set Weld Curve: the class, such as IIW 90.")
    thickness = {"thickness": given["WeldThickness"]} if given["WeldThickness"] else {}
    return [{"name": toe, "toe": toe, "curve": curve, **thickness} for toe in toes]


def _results(request: Table, stated: Table, notes: Notes) -> Table:
    """Return [results]: the solver's file if the filter's input is unchanged, else that input."""
    origin, reading, files = request["origin"], request["reading"], request["files"]
    if twice := sorted(_UNITS & reading.keys() & (origin or {}).keys()):
        raise InputError(
            f"The reader has already converted to MPa and mm. Do not set {' or '.join(twice)} on "
            "the filter too."
        )
    if not files:
        return stated | origin | reading
    if origin is None:
        return {k: v for k, v in stated.items() if k != "mesh"} | reading | {"file": files}
    notes.warn(
        f"The input is no longer as it was read from {origin['file']}. Cut faces count as free "
        "surface, and the file's sets, thicknesses and element types (axisymmetric too) are lost, "
        "so the life may differ. A mode shape, whose size is arbitrary, is taken for a real "
        "stress. Apply this filter directly to the reader.",
        code="filter-input-changed",
    )
    units = {key: stated[key] for key in _UNITS & stated.keys() - origin.keys()}
    converted = {"stress_unit": "MPa", "length_unit": "mm"}
    units |= {key: converted[key] for key in _UNITS & origin.keys()}
    return units | {"shear_strain": "tensor"} | reading | {"file": files}
