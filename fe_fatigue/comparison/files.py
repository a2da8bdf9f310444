"""A comparison as words, as ratio.vtu and as comparison.html."""

import json
import math
from importlib.resources import files
from pathlib import Path
from typing import Any

import numpy as np

from fe_fatigue.comparison import Comparison
from fe_fatigue.errors import InputError
from fe_fatigue.materials.curves import LONGEST_LIFE
from fe_fatigue.output import check_target, wording
from fe_fatigue.output.datasets import save_vtk
from fe_fatigue.output.staging import check_folder, staged
from fe_fatigue.output.stored_summary import Spot

MAP, PAGE = "ratio.vtu", "comparison.html"
SPOT_HEADS = ["In A", "In B", "Life in A", "Life in B", "B / A", "Weld or part", "Safety", "Doubts"]
BRIEF = 6  # the columns that fit a terminal
DIFFERENCE_HEADS = ["Of", "Key", "A", "B"]


def headline(found: Comparison) -> str:
    """Return the ratio of the shortest lives as a sentence."""
    if math.isnan(found.life_ratio):
        return "The shortest lives have no ratio. Compare the safety factors."
    return f"B's shortest life is {_ratio(found.life_ratio, found.bound)} times A's."


def run_rows(found: Comparison) -> list[tuple[str, str]]:
    """Return a label and a sentence for each run."""
    return [
        (
            name,
            f"{run.folder}: {wording.life(run.life)} {wording.unit(run.life, run.life_unit)}, "
            f"safety factor {wording.safety(run.safety_factor)}",
        )
        for name, run in (("A", found.a), ("B", found.b))
    ]


def spot_rows(found: Comparison) -> list[list[str]]:
    """Return the cells under `SPOT_HEADS`."""
    return [
        [
            _place(pair.a, pair.life_a, pair.nearby_node),
            _place(pair.b, pair.life_b, pair.nearby_node),
            *map(wording.life, (pair.life_a, pair.life_b)),
            _ratio(pair.life_ratio, pair.bound),
            " → ".join(dict.fromkeys(filter(None, map(_owner, (pair.a, pair.b))))),
            " → ".join(
                wording.safety(s.safety_factor) if s else wording.NONE for s in (pair.a, pair.b)
            ),
            ", ".join(sorted({code for s in (pair.a, pair.b) if s for code in s.doubts})),
        ]
        for pair in found.pairs
    ]


def difference_rows(found: Comparison) -> list[list[str]]:
    """Return the cells under `DIFFERENCE_HEADS`."""
    return [[row.kind, row.key, _value(row.a), _value(row.b)] for row in found.differences]


def _ratio(value: float, bound: str | None) -> str:
    return f"{bound or ''} {wording.number(value)}".strip()


def _place(spot: Spot | None, life: float, nearby_node: int | None) -> str:
    if spot:
        return f"{spot.id}: node {spot.node}"
    if nearby_node is not None:
        return f"nearby node {nearby_node}"
    return "no partner" if math.isnan(life) else "same place"


def _owner(spot: Spot | None) -> str | None:
    return (spot.weld or spot.instance) if spot else None


def without_empty_columns(heads: list[str], rows: list[list[str]]) -> list[list[str]]:
    """Return the heads and then the rows, in the columns that hold something."""
    kept = [k for k in range(len(heads)) if any(row[k] for row in rows)]
    return [[row[k] for k in kept] for row in (heads, *rows)]


def _value(value: Any) -> str:
    if value is None:
        return wording.NONE
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def write(found: Comparison, folder: Path) -> list[Path]:
    """Write the report, and the map if B has coordinates: both or neither. Returns the files."""
    check_folder(folder)
    runs = found.a, found.b
    if any(folder.resolve() == run.folder.resolve() for run in runs):
        raise InputError(f"{folder} holds a run that is compared. Choose another folder with -o.")
    for name in (PAGE, MAP):
        check_target(folder / name, [Path(x.file) for run in runs for x in run.summary.inputs])
    drawn = found.b.fields.grid is not None
    with staged(folder, [] if drawn else [folder / MAP]) as stage:
        if drawn:
            save_vtk(_ratio_map(found), stage / MAP)
        (stage / PAGE).write_text(_page(found, drawn), encoding="utf-8")
    return [folder / PAGE, folder / MAP] if drawn else [folder / PAGE]


def _ratio_map(found: Comparison) -> Any:
    """B's mesh. The life ratio is NaN where A has no material or result, or both are capped."""
    fields = found.b.fields
    assert fields.grid is not None
    grid = fields.grid.copy(deep=False)
    grid.clear_data()
    (life_a, safety_a), (life_b, safety_b) = found.a.fields.at_nodes_of(fields).T, fields.values.T
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = np.where(np.minimum(life_a, life_b) < LONGEST_LIFE, life_b / life_a, np.nan)
        arrays = {
            "life_ratio": ratio,
            "log10_life_ratio": np.log10(ratio),
            "life_a": life_a,
            "life_b": life_b,
            "safety_factor_ratio": safety_b / safety_a,
            "node_id": fields.node_ids,
        }
    for name, values in arrays.items():
        grid.point_data[name] = values
    grid.point_data.active_scalars_name = "log10_life_ratio"
    return grid


def _page(found: Comparison, drawn: bool) -> str:
    from jinja2 import Environment, PackageLoader, StrictUndefined

    loader = PackageLoader("fe_fatigue.comparison")
    templates = Environment(loader=loader, autoescape=True, undefined=StrictUndefined)
    style = files("fe_fatigue.output.report") / "templates" / "report.css"
    return templates.get_template(PAGE).render(
        found=found,
        style=style.read_text(encoding="utf-8"),
        headline=headline(found),
        runs=run_rows(found),
        spots=without_empty_columns(SPOT_HEADS, spot_rows(found)),
        differences=[DIFFERENCE_HEADS, *difference_rows(found)],
        drawn=drawn,
    )
