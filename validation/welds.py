"""Welded cruciform joints beside the design curves, by nominal stress."""

import numpy as np

from fe_fatigue.loading import StressHistory
from fe_fatigue.methods.welds.curves import weld_curve
from fe_fatigue.methods.welds.damage import weld_lives
from fe_fatigue.methods.welds.settings import Weld
from fe_fatigue.notes import Notes
from validation.page import Page, detail, prose, table

CURVES = ("IIW 80", "EN 80", "DNV E", "IIW 100")


def section(page: Page) -> list[str]:
    file = page.data.parent / "specs" / "data" / "sm50b-cruciform-R0.csv"
    ranges, cycles = np.loadtxt(file, delimiter=",", skiprows=1).T
    stress = np.zeros((len(ranges), 2, 6))
    stress[:, 1, 0] = ranges
    rows, outlast = [], {}
    for name in CURVES:
        curve = weld_curve(Weld(method="nominal", curve=name, thickness=20), Notes())
        ratio = cycles / weld_lives(curve, StressHistory(stress), np.full(len(ranges), 20.0)).life
        outlast[name] = (ratio > 1).sum()
        rows.append([f"`{name}`", outlast[name], f"{ratio.min():.2f}", f"{np.median(ratio):.2f}"])
    headers = ["Curve", "Tests that outlast it", "Least tested/predicted life", "Median"]
    detail("Welded joints", table(headers, rows))
    wrong = outlast.pop("IIW 100")
    return [
        "## Welded joints",
        prose(f"""About 98% of tests should outlast a design curve. Of {len(ranges)} cruciform
            joints of SM50B steel, {min(outlast.values())} outlast the curves of their usual class:
            `IIW 80`, `EN 80` and `DNV E`. Only {wrong} outlast a wrong choice, `IIW 100`. The tests
            are record 1868 of Deng and others (doi:10.6084/m9.figshare.29254265.v2). They check the
            curves, not the ways of finding the stress."""),
    ]
