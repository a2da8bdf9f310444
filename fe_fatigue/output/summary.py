"""summary.json."""

import hashlib
import json
import math
from dataclasses import asdict
from pathlib import Path, PurePath
from typing import Any

import numpy as np

from fe_fatigue.assessment.findings import Findings
from fe_fatigue.assessment.seams import SeamResult
from fe_fatigue.readers.results import Results
from fe_fatigue.version import __version__

FORMAT = 1


def strict_json(value: Any) -> str:
    """JSON with null in place of NaN and infinity."""
    return json.dumps(_plain(value), indent=2, allow_nan=False) + "\n"


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        return _plain(value.tolist())
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return str(value) if isinstance(value, PurePath) else value


def record(place: Any) -> dict[str, Any]:
    """A failure, a hot spot or a region, without its row in the arrays."""
    return {key: _plain(value) for key, value in asdict(place).items() if key != "index"}


def _weld(seam: SeamResult) -> dict[str, Any]:
    """A weld at its place of shortest life."""
    row = seam.worst
    return {
        "name": seam.name,
        "method": seam.method,
        "curve": seam.curve,
        "basis": seam.basis,
        "node": seam.node_ids[row],
        "position": seam.points[row],
        "life": seam.life[row],
        "safety_factor": np.nanmin(seam.safety_factor),
        "stress_range": seam.stress_range[row],
    }


def fingerprint(path: Path) -> dict[str, str]:
    """Return the name of a file, and the hash of its content."""
    with path.open("rb") as file:
        return {"file": str(path), "sha256": hashlib.file_digest(file, "sha256").hexdigest()}


def _has_only_expanded_cells(results: Results) -> bool:
    """CalculiX writes a shell as a solid, which has no element type in the deck."""
    with_deck = "calculix" in results.format.lower() and bool(results.mesh.sections)
    return with_deck and not any(block.element_type for block in results.mesh.blocks)


def _each_once(files: list[Path]) -> list[Path]:
    """With whole paths, as in the job. A file that is named in two ways keeps the first."""
    found: dict[Path, Path] = {}
    for file in map(Path, files):
        found.setdefault(file.resolve(), file.absolute())
    return list(found.values())


def write_summary(findings: Findings, path: Path) -> None:
    """Write summary.json."""
    summary = {
        "format": FORMAT,
        "version": __version__,
        "life_unit": findings.life_unit,
        "failure": record(findings.failure),
        "hot_spots": [record(spot) for spot in findings.hot_spots],
        "regions": [record(region) for region in findings.regions],
        "welds": [_weld(seam) for seam in findings.seams],
        "instances": findings.instances,
        "expanded_shells": _has_only_expanded_cells(findings.results),
        **findings.notes.as_dict(),
        "inputs": [fingerprint(file) for file in _each_once(findings.inputs)],
        "job": findings.job.as_dict(),
        "material": findings.material.as_dict(),
    }
    path.write_text(strict_json(summary), encoding="utf-8")
