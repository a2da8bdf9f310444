"""The command `explain`."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from fe_fatigue.cli import options, terminal
from fe_fatigue.errors import InputError

_SHOWN = 12  # rows of a table; the JSON has all


def explain(
    folder: Annotated[Path, Argument(metavar="DIR", help="The folder that 'run' wrote.")],
    node: Annotated[int | None, Option(metavar="N", help="The solver's node number.")] = None,
    instance: Annotated[
        str | None, Option(metavar="NAME", help="The node's instance, if there are several.")
    ] = None,
    hot_spot: Annotated[
        int | None, Option(min=1, metavar="K", help="A hot spot's number; default 1.")
    ] = None,
    at: Annotated[
        str | None, Option(metavar="X,Y,Z", help="The node nearest to this position, in mm.")
    ] = None,
    threads: options.Threads = None,
    as_json: options.AsJson = False,
) -> None:
    """Walk from one node's stress to its life, with the value of every factor.

    The node is solved again, so the run's inputs must be unchanged. Nothing is written.
    """
    from fe_fatigue import explaining
    from fe_fatigue.cli.progress import showing_progress
    from fe_fatigue.compiled import using_threads
    from fe_fatigue.explaining.places import Place

    if sum(given is not None for given in (node, hot_spot, at)) > 1:
        raise InputError("Give only one of --node, --hot-spot and --at.")
    if node is None and at is None:
        if instance is not None:
            raise InputError("--instance needs --node or --at.")
        hot_spot = hot_spot or 1
    place = Place(node, instance, hot_spot, None if at is None else _position(at))
    with using_threads(threads), showing_progress() as progress:
        walk = explaining.explain(folder, place, progress)
    if as_json:
        terminal.print_json(walk)
    else:
        _show(walk)


def _position(text: str) -> tuple[float, ...]:
    try:
        values = tuple(map(float, text.split(",")))
    except ValueError:
        values = ()
    if len(values) != 3 or not all(map(math.isfinite, values)):
        raise InputError(f"--at takes three numbers in mm, such as 10,0,2.5, not '{text}'.")
    return values


def _show(walk: dict[str, Any]) -> None:
    from fe_fatigue.explaining.sheet import Sheet

    name = f"Node {walk['node']}" + (f" of {walk['instance']}" if walk["instance"] else "")
    name += f", {walk['side']} side" if walk["side"] else ""
    name += f", at {terminal.vector(walk['position'])} mm" if walk["position"] else ""
    life = "no life" if math.isnan(walk["life"]) else f"{walk['life']:.6g} {walk['life_unit']}"
    terminal.say(f"{name}: {life}", "bold")
    for remark in walk["remarks"]:
        terminal.say(remark)
    if "model" not in walk:
        return
    shown = ((title, content) for title, content in _steps(walk) if content)
    for number, (title, content) in enumerate(shown, 1):
        terminal.heading(f"{number}. {title}")
        if isinstance(content, Sheet):
            terminal.pairs(map(_line, content))
            continue
        if isinstance(content, dict):
            terminal.pairs((_label(key), _text(value)) for key, value in _flat(content))
            continue
        keys = [key for key in content[0] if any(row[key] is not None for row in content)]
        rows = [[_text(row[key]) for key in keys] for row in content[:_SHOWN]]
        terminal.table(list(map(_label, keys)), rows)
        if len(content) > _SHOWN:
            terminal.say(f"  and {len(content) - _SHOWN:,} more: see --json")
    terminal.say()
    terminal.say(
        "--json adds the stress paths, every event and counted cycle, the material, and the run's "
        "warnings and assumptions."
    )


def _line(line: dict[str, Any]) -> tuple[str, str]:
    """A line of a sheet: its value and meaning, and below them its formula."""
    text = f"= {_text(line['value'])} {line['unit']}".rstrip() + f": {line['meaning']}"
    if formula := line["formula"]:
        text += f"\n{formula}" if "=" in formula else f"\n= {formula}"
    return line["symbol"], text


def _leading_event(walk: dict[str, Any]) -> dict[str, Any]:
    """The sheets of the event that does the most damage."""
    events = walk.get("by_hand", {}).get("events", [{}])
    shares = [event["share"] for event in walk["events"][: len(events)]] or [1]
    return dict(events[shares.index(max(shares))])


def _in_effect(constants: dict[str, Any]) -> dict[str, Any]:
    """Without those that only switch off the other mean-stress rules."""
    from fe_fatigue.models.mean_stress import MeanStressRule

    idle = MeanStressRule()._asdict()
    return {key: value for key, value in constants.items() if key not in idle or value != idle[key]}


def _curves(walk: dict[str, Any]) -> Any:
    if "cycles" not in (curve := walk.get("curve") or {}):
        return curve
    columns = {"cycles": curve["cycles"], "P": curve["parameter"]}
    if "torsion_curve" in walk:
        columns["torsion (MPa)"] = walk["torsion_curve"]["parameter"]
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _steps(walk: dict[str, Any]) -> Iterator[tuple[str, Any]]:
    """Yield each step's title, with its labelled values or its table."""

    def some(*keys: str) -> dict[str, Any]:
        return {key: walk[key] for key in keys if walk.get(key) is not None}

    def extremes(key: str) -> dict[str, Any]:
        names = [event["name"] for event in walk["events"]] or [""]
        return {
            name: {label: path[label] for label in path if label.startswith(("least", "greatest"))}
            for name, path in zip(names, walk.get(key, []), strict=False)
        }

    loads, cycles = walk["loads"], walk.get("cycles", {})
    yield "Sides and metals", walk.get("sides")
    yield "Weld", walk.get("weld")
    axes = "in the weld's axes" if "weld" in walk else ", ".join(walk["components"])
    yield f"The solver's stress (MPa; {axes})", loads["frames"]
    yield "Load", {key: table for key, table in loads.items() if key != "frames"}
    yield "Stress under the load (MPa)", some("residual_stress") | extremes("stress")
    divide = f", which divide {walk['factors_divide']}" if "factors_divide" in walk else ""
    sheets = _leading_event(walk)
    of_sheets = f", in event {sheets['event']}" if sheets.get("event") else ""
    if of_sheets:
        yield "Factors on the strength, by event", walk["factors"]
    yield f"Factors on the strength{of_sheets}{divide}", sheets.get("factors")
    yield "Notch correction", walk.get("notch")
    if (local := extremes("local")) and _text(local) != _text(extremes("stress")):
        yield "Local stress (MPa) and strain, as the model reads them", local
    yield "Response (MPa, Hz)", {one["event"] or "": one for one in walk.get("profiles", [])}
    yield "Share of each mode", walk.get("mode_shares")
    plane, worst = walk.get("plane"), ", with its most damaging cycle" if cycles else ""
    if "parameter" in sheets:
        yield "Plane", {key: walk["plane"][key] for key in ("rule", "normal")}
    else:
        yield f"Plane{worst}", plane
    yield "Each event on its own plane", {one["event"]: one for one in walk.get("event_planes", [])}
    worst = ", of the most damaging cycle" if cycles else ""
    if "parameter" in sheets:
        yield f"Parameter P of model {walk['model']}{worst}{of_sheets}", sheets["parameter"]
    else:
        model = some("model", "formula") | {"constants": _in_effect(walk.get("constants", {}))}
        parameter = {walk["parameter"]["name"]: walk["parameter"]["value"]}
        yield "Parameter P", model | some("mean_stress_rule", "fatigue_limit") | parameter
    yield f"Curve of '{walk['material']['name']}'", _curves(walk)
    yield f"Cycles to failure{worst}{of_sheets}", sheets.get("life")
    of_event = f" of event {cycles['event']}" if cycles.get("event") else ""
    yield f"Damage{of_event} by range of {cycles.get('quantity')}", cycles.get("by_size")
    yield "Damage by event, in one unit of life", walk["events"]
    of_event = ", in the most damaging event" if walk["events"] else ""
    yield f"Damage by channel{of_event}, over that under all, on this plane", walk.get("channels")
    if cycles or walk["events"]:
        yield "Miner's sum", walk.get("by_hand", {}).get("sum")
    yield "Life", some("fatigue_life", "static_usage", "life", "design_life", "safety_factor")


def _flat(table: dict[str, Any], lead: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in table.items():
        if isinstance(value, dict):
            yield from _flat(value, f"{lead}{key} ".lstrip())
        elif isinstance(value, list) and value and isinstance(value[0], dict):
            yield from ((f"{lead}{key} {number}", one) for number, one in enumerate(value, 1))
        elif value is not None and _text(value) != "()":
            yield f"{lead}{key}", value


def _label(key: str) -> str:
    return key.replace("_", " ")


def _text(value: Any) -> str:
    if getattr(value, "shape", None) in ((3,), (6,)):  # round-off in a tensor shows as 0
        value = value * ~(abs(value) < 1e-9 * abs(value).max())
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, dict):
        return ", ".join(f"{key} {_text(item)}" for key, item in value.items())
    if isinstance(value, list | tuple):
        more = ", ..." if len(value) > _SHOWN else ""
        return f"({', '.join(map(_text, value[:_SHOWN]))}{more})"
    return f"{value + 0.0:.6g}" if isinstance(value, float) else str(value)
