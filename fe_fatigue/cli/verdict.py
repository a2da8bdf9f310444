"""The verdict of a run: where, how long, on which plane, and on what assumptions."""

import math
from collections import Counter

from fe_fatigue.cli import terminal
from fe_fatigue.cli.terminal import number, vector
from fe_fatigue.errors import named
from fe_fatigue.outcome import Outcome
from fe_fatigue.output import wording
from fe_fatigue.output.wording import typed
from fe_fatigue.readers.results import only_frame

HOT_SPOTS_SHOWN, REGIONS_SHOWN = 5, 3
REGION_HEADERS = (
    "region",
    "node",
    "peak\nMPa",
    "surface\nmm²",
    "volume\nmm³",
    "size\nfactor",
    "life",
    "safety\nfactor",
)


def show_verdict(outcome: Outcome, verbose: bool = False) -> None:
    """Print the failure, the hot spots, the warnings and the codes of the assumptions.

    `verbose` adds the assumptions' texts, and the regions where a size factor acts.
    """
    _show_failure(outcome)
    _show_hot_spots(outcome)
    if outcome.seams:
        _show_welds(outcome)
    if verbose and any(_is_sized(region.size_factor) for region in outcome.regions):
        _show_regions(outcome)
    terminal.notes(note for note in outcome.notes if verbose or note.severity == "warning")
    if not verbose:
        _name_assumptions(outcome)


def _is_sized(size_factor: float) -> bool:
    return round(size_factor, 3) != 1  # as it is printed


def _name_assumptions(outcome: Outcome) -> None:
    counts = Counter(note.code for note in outcome.notes if note.severity == "assumption")
    if counts:
        terminal.heading(
            f"Assumed ({counts.total()}; read them with --verbose, or in summary.json)"
        )
        codes = (code if count == 1 else f"{code}({count})" for code, count in counts.items())
        terminal.pairs([("-", ", ".join(codes))])


def _load(outcome: Outcome) -> str | None:
    """The load in a few words; one scaled frame in those of the options of `run`."""
    loads, events = outcome.job.load, outcome.job.event_names
    if len(loads) == 1 and not (loads[0].history or loads[0].imaginary):
        ends = loads[0].mean + loads[0].amplitude, loads[0].mean - loads[0].amplitude
        scale, other = ends if ends[0] else ends[::-1]
        frame = loads[0].frame or only_frame(outcome.results)
        return (
            f"frame {frame}, from {scale:g} to {other + 0.0:g} times its stress "
            f"(scale {scale:g}, ratio {other / scale + 0.0:g})"
        )
    if events:
        return f"one repeat holds the {named('event', events)}"
    said = [note.text for note in outcome.notes if note.code == "load"]
    return said[0] if len(said) == 1 else None


def _route(outcome: Outcome) -> str:
    """The keys that the recommended route decides besides the model, as they were run."""
    notch = getattr(outcome.job.analysis, "notch", None)
    keys = {"notch": notch, "size_effect.control": outcome.job.size_effect.control}
    return ", ".join(["recommended", *(f'{key} = "{used}"' for key, used in keys.items() if used)])


def _show_failure(outcome: Outcome) -> None:
    failure = outcome.failure
    where = f"node {wording.node(failure)}"
    if failure.position is not None:
        where += f" at {vector(failure.position)} mm"
    if failure.weld:
        where = f"weld '{failure.weld}', near {where}"
    elif outcome.results.mesh.blocks:
        where += f", in region {failure.region}" if failure.region else ", outside every region"
    rows = [("Where:", where)]
    if failure.normal is not None:
        rows.append(("Plane:", f"normal {vector(round(part, 3) for part in failure.normal)}"))
    rows.append(("Model:", f"{outcome.critical.name}, for {outcome.material.name}"))
    # The route and the finish are the parent metal's. A weld's curve stands for both.
    codes = set() if failure.weld else {note.code for note in outcome.notes}
    if "recommended-route" in codes:
        rows.append(("Route:", _route(outcome)))
    for region in outcome.regions:
        if region.id == failure.region and not failure.weld and _is_sized(region.size_factor):
            rows.append(("Size:", f"factor {region.size_factor:.3f} on this region's strength"))
    if "surface-polished" in codes:
        rows.append(("Finish:", "taken as polished where no surface.roughness is given"))
    load = _load(outcome)
    conditions = ({"Load": load} if load else {}) | dict(outcome.critical.conditions)
    rows += [(f"{label}:", text) for label, text in conditions.items()]
    if failure.utilisation is not None:
        rows.append(("Limit:", f"utilisation {failure.utilisation:.3f}"))
    unit, design_life = outcome.life_unit, outcome.job.analysis.design_life
    design = typed(f"{wording.number(design_life)} {wording.unit(design_life, unit)}")
    target = design if outcome.critical.gives_life else "the fatigue limit"
    factor = typed(wording.safety(failure.safety_factor))
    rows.append(("Safety:", f"factor {factor} on the load, for {target}"))
    if not math.isnan(risk := failure.failure_probability):
        rows.append(("Risk:", f"{typed(wording.risk(risk))} of parts break by {target}"))
    life = typed(f"{wording.life(failure.life)} {wording.unit(failure.life, unit)}")
    unknown = "unknown: the fatigue limit is passed"
    if failure.static:
        life += ": the part breaks statically, as it is first loaded"
    terminal.say(f"Shortest life: {unknown if math.isnan(failure.life) else life}", "bold")
    terminal.pairs(rows)


def _show_hot_spots(outcome: Outcome) -> None:
    terminal.heading("Hot spots, shortest life first")
    spots, rest = outcome.hot_spots[:HOT_SPOTS_SHOWN], outcome.hot_spots[HOT_SPOTS_SHOWN:]
    columns = {
        "spot": [str(spot.id) for spot in spots],
        "node": [wording.node(spot) for spot in spots],
        "life": [typed(wording.life(spot.life)) for spot in spots],
        "safety factor": [typed(wording.safety(spot.safety_factor)) for spot in spots],
    }
    if outcome.seams:
        columns["weld"] = [spot.weld or "parent metal" for spot in spots]
    if len({spot.material for spot in outcome.hot_spots if not spot.weld}) > 1:
        columns["material"] = [spot.material for spot in spots]
    if any(spot.doubts for spot in spots):
        columns["doubts"] = [", ".join(spot.doubts) for spot in spots]
    terminal.table(tuple(columns), list(zip(*columns.values(), strict=True)))
    if rest:
        failing = sum(spot.safety_factor < 1 for spot in rest)
        terminal.say(f"  and {len(rest)} more in hot_spots.csv, {failing} with a factor below 1")


def _show_welds(outcome: Outcome) -> None:
    design = all(seam.basis == "design" for seam in outcome.seams)
    terminal.heading("Welds, on design curves: a life is not a median" if design else "Welds")
    rows = [
        (
            seam.name,
            seam.method,
            seam.curve,
            number(seam.stress_range[seam.worst]),
            typed(wording.life(seam.life[seam.worst])),
        )
        for seam in outcome.seams
    ]
    terminal.table(("weld", "method", "curve", "equivalent\nrange, MPa", "life"), rows)


def _show_regions(outcome: Outcome) -> None:
    terminal.heading("Regions, shortest life first")
    rows = [
        (
            str(region.id),
            wording.node(region),
            number(region.peak_stress),
            number(region.control_surface),
            number(region.control_volume),
            number(region.size_factor, ".3f"),
            typed(wording.life(region.life)),
            typed(wording.safety(region.safety_factor)),
        )
        for region in outcome.regions[:REGIONS_SHOWN]
    ]
    terminal.table(REGION_HEADERS, rows)
    if hidden := len(outcome.regions) - len(rows):
        terminal.say(f"  and {hidden} more in regions.csv")
