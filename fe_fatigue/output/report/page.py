"""Gathers what the template shows."""

import base64
import io
import json
from pathlib import Path
from typing import Any

import numpy as np
import tomli_w
from jinja2 import Environment, PackageLoader, StrictUndefined
from matplotlib import style
from matplotlib.figure import Figure

from fe_fatigue.assessment import what_if
from fe_fatigue.assessment.explanation import Explanation, Shaking, Spectrum
from fe_fatigue.assessment.findings import Findings, Place
from fe_fatigue.hot_spots import DISTINCT, WITHIN
from fe_fatigue.materials import Material, load_material
from fe_fatigue.materials.curves import LONGEST_LIFE
from fe_fatigue.materials.estimates import estimated_keys
from fe_fatigue.output import wording
from fe_fatigue.output.datasets import unit_circle
from fe_fatigue.output.report import MARK, PICTURE, charts, pictures, raster, welds
from fe_fatigue.output.report.scene import Scene, build_scene, turned_to
from fe_fatigue.output.report.seam_marks import toe_lines

MOST_LISTED, MOST_DRAWN = 20, 10
_FOLLOWER_HEIGHT = 400  # pixels
_FILTERS = ("number", "percent", "vector", "life", "safety", "risk", "node", "unit")


def write_page(findings: Findings, path: Path) -> None:
    """Write report.html, and life.png beside it."""
    places = findings.leading
    explained = [findings.critical.explain(findings.failure.safety_factor)]
    explained += [place.assessment.explain(place.spot.safety_factor) for place in places[1:]]
    leading = list(map(_changed, places, explained))
    with style.context(["default", charts.STYLE]):
        part = _part(findings, path.with_name(PICTURE)) if findings.failure.position else None
        node, seams = _node(findings, explained[0]), welds.describe_welds(findings, _svg)
        followers = [
            _follower(findings, place, one, part and part["scene"])
            for place, one in zip(places[1:], explained[1:], strict=True)
        ]
    summary = json.loads(path.with_name("summary.json").read_text(encoding="utf-8"))
    files = findings.job.results.file
    templates = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters.update({name: getattr(wording, name) for name in _FILTERS})
    page = templates.get_template("report.html").render(
        mark=MARK,
        title=Path(files if isinstance(files, str) else files[0]).name,
        findings=findings,
        model=findings.critical,
        hot_spots=findings.hot_spots[:MOST_LISTED],
        rule={"distinct": DISTINCT, "within": WITHIN},
        regions=findings.regions[:MOST_LISTED],
        part=part,
        node=node,
        leading=leading,
        followers=followers,
        changes=list(dict.fromkeys(change for one in leading for change in one["what_ifs"])),
        longest=LONGEST_LIFE,
        scatter={
            "within": what_if.WITHIN_3,
            "too_long": what_if.TOO_LONG_BY_3,
            "exception": what_if.scatter_exception(findings, explained[0]),
        },
        welds=seams,
        most_charted=welds.MOST_CHARTED,
        materials=list(map(_described, _materials(findings))),
        summary=summary,
        job_text=tomli_w.dumps(_without_none(summary["job"])),
    )
    path.write_text(page, encoding="utf-8", errors="replace")


def _part(findings: Findings, picture: Path) -> dict[str, Any]:
    scene, failure = build_scene(findings), findings.failure
    label = f"Node {failure.node}"
    if scene.scale.shows_life:
        label = f"{wording.number(failure.life)} {findings.life_unit} at node {failure.node}"
    picture.write_bytes(whole := _png(pictures.whole(scene, label)))
    drawn, spots = findings.regions[:MOST_DRAWN], findings.hot_spots[:MOST_DRAWN]
    return {
        "scene": scene,
        "whole": _address("png", whole),
        "close": _address("png", _png(pictures.close_up(scene))),
        "spots": _address("png", _png(pictures.hot_spots(scene, spots))) if spots[1:] else None,
        "regions": _address("png", _png(pictures.regions(scene, drawn))) if drawn else None,
        "viewer": _for_viewer(scene),
    }


def _for_viewer(scene: Scene) -> dict[str, Any]:
    """In the camera's axes, about the failure point, and scaled to reach no further than 1."""
    skin = scene.skin
    points = (skin.points - scene.focus) @ scene.whole.T
    size = np.linalg.norm(points, axis=1).max()
    rim = np.empty((0, 3)) if scene.normal is None else unit_circle(scene.normal)
    corners = np.column_stack([points / size, skin.normals @ scene.whole.T, skin.values[:, 0]])
    return {
        "corners": _encoded(corners.astype("<f4").tobytes()),
        "triangles": _encoded(skin.triangles.astype("<u4").tobytes()),
        "low": (points.min(axis=0) / size).tolist(),
        "high": (points.max(axis=0) / size).tolist(),
        "reach": scene.reach / size,
        "rim": (rim @ scene.whole.T).round(4).tolist(),
        "seams": [
            {
                "points": ((line - scene.focus) @ scene.whole.T / size).round(5).tolist(),
                "colours": (255 * colours).round().tolist(),
            }
            for line, colours in toe_lines(scene)
        ],
        "axes": scene.whole.T.tolist(),
        "palette": scene.scale.palette.round(3).tolist(),
        "lamp": raster.LAMP.tolist(),
        "light": [raster.AMBIENT, raster.FROM_VIEWER, raster.FROM_LAMP],
    }


def _changed(place: Place, node: Explanation) -> dict[str, Any]:
    return {
        "spot": place.spot,
        "what_ifs": {one.change: one for one in what_if.what_ifs(place, node)},
        "keeps_plane": what_if.keeps_plane(place.assessment, node),
    }


def _charts(findings: Findings, node: Explanation, curve: bool = True) -> dict[str, Any]:
    """Those that every leading hot spot has."""
    design, unit, cycles = findings.job.analysis.design_life, findings.life_unit, node.rainflow
    damaging = cycles and cycles.ranges.any() and 0 < cycles.damage.sum() < np.inf
    return vars(node) | {
        "path": node.stress_paths
        and _svg(charts.stress_path(node.stress_paths, node.normal, node.counted)),
        "curve": curve and node.curve and _svg(charts.curve(node.curve, design, unit)),
        "channels": curve and node.channels,
        "loops": node.loops is not None and _svg(charts.loops(node.loops)),
        "sizes": cycles and damaging and _svg(charts.cycle_sizes(cycles)),
    }


def _follower(findings: Findings, place: Place, node: Explanation, scene: Any) -> dict[str, Any]:
    """A hot spot after the first."""
    scene = scene and turned_to(scene, findings.results.points[place.spot.index], node.normal)
    close = scene and _address("png", _png(pictures.close_up(scene, _FOLLOWER_HEIGHT)))
    quick = place.assessment.load.steps <= what_if.LONG
    return _charts(findings, node, curve=quick or place.spot.weld is not None) | {
        "spot": place.spot,
        "model": place.assessment,
        "close": close,
        "responses": _spectra(node.shaking.responses, node.shaking) if node.shaking else [],
    }


def _node(findings: Findings, node: Explanation) -> dict[str, Any]:
    row, fields, cycles = findings.failure.index, findings.fields, node.rainflow
    return _charts(findings, node) | {
        "shaking": node.shaking and _shaking(node.shaking),
        "planes": node.planes and _svg(charts.orientations(node.planes)),
        "band": node.curve and node.curve.by_survival,
        "rainflow": cycles and cycles.ranges.any() and _svg(charts.rainflow_matrix(cycles)),
        "at": {name: float(fields[name][row]) for name in fields if fields[name].ndim == 1},
    }


def _shaking(shaking: Shaking) -> dict[str, Any]:
    return vars(shaking) | {
        "inputs": _spectra(shaking.inputs, shaking),
        "responses": _spectra(shaking.responses, shaking),
        "damping": sorted({mode.damping for mode in shaking.modes if mode.damping is not None}),
    }


def _spectra(spectra: list[Spectrum], shaking: Shaking) -> list[str]:
    """A chart for each quantity."""
    resonances = [mode.frequency for mode in shaking.modes if mode.frequency]
    by_quantity: dict[str, list[Spectrum]] = {}
    for one in spectra:
        if one.values.any():
            by_quantity.setdefault(one.quantity, []).append(one)
    return [_svg(charts.spectra(alike, resonances)) for alike in by_quantity.values()]


def _materials(findings: Findings) -> list[Material]:
    """Of the parent metal; that at the failure first."""
    job, found = findings.job, [findings.material] if findings.failure.weld is None else []
    if not job.has_parent_metal:
        return found
    tables = [zone.material for zone in job.zone if zone.material is not None]
    for table in [job.material, *tables] if tables or not found else []:
        if (material := load_material(table, job.origin)) not in found:
            found.append(material)
    return found


def _described(material: Material) -> dict[str, Any]:
    given, rows = material.as_dict(), []
    estimated, extra = estimated_keys(given), given.pop("extra", {})
    for key, value in given.items():
        about: Any = Material.model_fields[key]
        if about.json_schema_extra:
            points = isinstance(value, list)
            text = ", ".join(map(wording.vector, value)) if points else wording.number(value, 6)
            meaning, unit = about.description.split(";")[0], about.json_schema_extra["unit"]
            rows.append((key, meaning, text, unit, key in estimated))
    rows += [(f"extra.{key}", "", wording.number(extra[key], 6), "", False) for key in extra]
    return {
        "name": material.name,
        "source": material.source,
        "basis": material.basis,
        "constants": rows,
    }


def _without_none(value: Any) -> Any:
    """TOML has no null, with which a dict job removes a constant of a library material."""
    if isinstance(value, dict):
        return {key: _without_none(item) for key, item in value.items() if item is not None}
    return list(map(_without_none, value)) if isinstance(value, list) else value


def _png(figure: Figure) -> bytes:
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png", metadata={"Software": MARK})
    return buffer.getvalue()


def _svg(figure: Figure) -> str:
    buffer = io.BytesIO()
    figure.savefig(buffer, format="svg", metadata={"Date": None})
    return _address("svg+xml", buffer.getvalue())


def _address(kind: str, image: bytes) -> str:
    return f"data:image/{kind};base64,{_encoded(image)}"


def _encoded(data: bytes) -> str:
    return base64.b64encode(data).decode()
