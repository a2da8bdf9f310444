"""The critical distance, fitted to each metal's sharpest notch, on that metal's other notches."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

import fe_fatigue as ff
from fe_fatigue.notched_fit import NotchedTest, fit_critical_distance
from fe_fatigue.notes import Notes
from validation.notched_parts import notched_tests
from validation.page import Page, detail, prose, table

Series = list[tuple[str, dict[str, Any], float]]  # each test's set, job and life


def _metals(compare: Any) -> Iterator[tuple[str, list[Series]]]:
    """Each metal's series, the smallest root radius first. The keyhole has but one notch."""
    curves = [row for row in compare.table(compare.HERE / "handbook.csv") if row["kt"] != "1"]
    series = _by_model(compare.handbook())
    for metal in dict.fromkeys(curve["material"] for curve in curves):
        own = [k for k, curve in enumerate(curves) if curve["material"] == metal]
        own.sort(key=lambda k: (float(curves[k]["radius_in"]), -float(curves[k]["kt"])))
        yield metal, [series[k] for k in own]
    yield "En3B", _by_model(compare.en3b_bars())


def _by_model(tests: Series) -> list[Series]:
    found: dict[str, Series] = {}
    for test in tests:
        found.setdefault(str(test[1]["results"]["file"]), []).append(test)
    return list(found.values())


def compared(folder: Path) -> dict[str, list[Any]]:
    """By set, the log10(predicted / tested) of life and of strength."""
    errors: dict[str, list[Any]] = {}
    with notched_tests(folder) as compare:
        for metal, (sharpest, *others) in _metals(compare):
            if not others:
                continue
            tests = [NotchedTest(job, life) for _, job, life in sharpest]
            material = fit_critical_distance(tests, metal, Notes()).material.as_dict()
            for name, job, life in (test for series in others for test in series):
                found = ff.run(job | {"material": material, "analysis": {"design_life": life}})
                ratios = found.failure.life / life, found.failure.safety_factor
                errors.setdefault(name, []).append(np.log10(ratios))
    return errors | {"All": [row for rows in errors.values() for row in rows]}


def _scores(rows: list[Any]) -> list[object]:
    life, strength = np.array(rows).T
    shares = abs(life) <= np.log10(3), life > np.log10(3), abs(10**strength - 1) <= 0.15
    ratios = f"{10 ** np.median(life):.2f}", f"{10 ** strength.mean():.2f}"
    return [len(life), *(f"{share.mean():.0%}" for share in shares), *ratios]


def section(page: Page) -> list[str]:
    errors = compared(page.data.resolve().parent / "notched-parts")
    shares = "In × 3", "Over × 3 too long", "Strength in 15%"
    headers = ["Other notches", "Points", *shares, "Median life ratio", "Strength ratio"]
    scores = {name: _scores(rows) for name, rows in errors.items()}
    detail("A fitted critical distance", table(headers, [[n, *row] for n, row in scores.items()]))
    points, within, over, _, life, _ = scores["All"]
    return [
        "### A fitted critical distance",
        prose(f"""We fitted the critical distance to each metal's sharpest notch, and predicted its
            other notches. Of {points} lives, {within} are within a factor of 3, and {over} are
            more than 3 times too long. The median ratio is {life}. En3B's smooth curve is an
            estimate."""),
    ]
