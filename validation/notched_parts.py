"""The recommended route on fatigue tests of notched parts."""

import importlib
import sys
from collections.abc import Iterator
from contextlib import chdir, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from validation.page import Page, detail, prose, table

HEADERS = (
    "Set",
    "Points",
    "Life ratio",
    "In × 2",
    "In × 3",
    "Over × 3",
    "Strength ratio",
    "In 15%",
)


@contextmanager
def notched_tests(folder: Path) -> Iterator[Any]:
    """Yield the module compare.py, in a scratch folder for the models that it solves."""
    sys.path.insert(0, str(folder))
    try:
        with TemporaryDirectory() as scratch, chdir(scratch):
            yield importlib.import_module("compare")
    finally:
        sys.path.pop(0)


def _row(name: str, score: dict[str, float]) -> list[object]:
    points, life, *shares, strength, near = score.values()
    percent = (f"{share:.0%}" for share in shares)
    return [name, points, f"{life:.2g}", *percent, f"{strength:.2f}", f"{near:.0%}"]


def _figure(tests: list[Any], errors: dict[str, Any]) -> Figure:
    figure = Figure(figsize=(6.5, 6), layout="constrained")
    axes, ends = figure.add_subplot(xscale="log", yscale="log"), np.array([1, 1e7])
    axes.fill_between(ends, ends / 3, ends * 3, color="0.9", label="within a factor of 3")
    axes.plot(ends, ends, color="0.4", linewidth=0.8)
    for name, mark in zip(dict.fromkeys(test[0] for test in tests), "osD^v", strict=True):
        tested = np.array([life for own, _, life in tests if own == name])
        axes.plot(tested, tested * 10 ** np.array(errors[name])[:, 0], mark, ms=4, label=name)
    axes.set(xlabel="tested life", ylabel="predicted life", xlim=ends, ylim=ends)
    axes.legend()
    return figure


def compared(folder: Path) -> tuple[list[Any], dict[str, Any], list[list[object]]]:
    """The tests, their log10(predicted / tested) by set, and the rows of the table."""
    with notched_tests(folder) as compare:
        tests = [*compare.handbook(), *compare.en3b_bars(), *compare.keyhole(histories=True)]
        errors = compare.errors(tests, named_models=False)
        named = compare.errors([test for test in tests if "history" not in test[0]], True)
    rows = [_row(name, compare.score(found)) for name, found in errors.items()]
    rows.append(_row("models named, no histories", compare.score(named["all"])))
    return tests, errors, rows


def section(page: Page) -> list[str]:
    tests, errors, rows = compared(page.data.resolve().parent / "notched-parts")
    detail("Notched parts", table(HEADERS, rows))
    *shown, named = (dict(zip(HEADERS, row, strict=True)) for row in rows)
    columns = [name for name in HEADERS if name != "In 15%"]
    return [
        "## Notched parts",
        prose("""Each job has only the solved model, the load, and the metal's smooth-specimen curve
            or tensile strength. It takes the [recommended route](choosing-a-model.md). "Over × 3"
            is the share of lives that are more than 3 times too long. Strength is the load that
            gives the tested life."""),
        table(columns, [[row[name] for name in columns] for row in shown]),
        page.picture(_figure(tests, errors), "notched", "Predicted against tested life"),
        prose(f"""A job that names its model gets no notch support by default. With `fatemi-socie`
            or `normal-stress` named, only {named["In × 3"]} of the lives at constant amplitude are
            within a factor of 3. Most are far too short, but {named["Over × 3"]} are more than 3
            times too long."""),
        prose("""**No constant was fitted to these tests, but the comparison is not blind.** We
            tried thirteen combinations of published rules on them, with 39% to 71% within a factor
            of 3. That is how `von-mises` was chosen, so expect less on other parts. No notched test
            checks FKM's synthetic curves, or `shear-stress`."""),
        prose("""The handbook points lie on the curves of MIL-HDBK-5J. The En3B bars are from Susmel
            and Taylor (2008), and the keyhole plates from the SAE (1977). All were read in
            transcriptions. Most lives include crack growth, which we do not predict."""),
    ]
