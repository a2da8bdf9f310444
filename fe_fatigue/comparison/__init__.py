"""Two runs side by side, from their output folders alone. A ratio is always B's value over A's."""

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from fe_fatigue.comparison.convergence import Convergence, judge_convergence
from fe_fatigue.comparison.differences import Difference, find_differences
from fe_fatigue.comparison.pairing import Pair, life_ratio, pair_hot_spots
from fe_fatigue.comparison.runs import Run, read_run
from fe_fatigue.errors import InputError
from fe_fatigue.materials.curves import LONGEST_LIFE
from fe_fatigue.notes import Notes


@dataclass(frozen=True)
class Comparison:
    """What changed from run A to run B."""

    a: Run
    b: Run
    life_ratio: float  # of the shortest lives; NaN if one is unknown, or both are capped
    bound: str | None  # "at least" or "at most", where one life is capped
    pairs: list[Pair]
    differences: list[Difference]
    convergence: Convergence
    notes: Notes

    def as_dict(self) -> dict[str, Any]:
        """Return what `--json` prints."""
        runs = {
            name: {"folder": run.folder, "life": run.life, "safety_factor": run.safety_factor}
            for name, run in (("a", self.a), ("b", self.b))
        }
        return {
            "life_ratio": self.life_ratio,
            "bound": self.bound,
            "life_unit": self.a.life_unit,
            **runs,
            "hot_spots": [asdict(pair) for pair in self.pairs],
            "differences": [asdict(difference) for difference in self.differences],
            "convergence": asdict(self.convergence),
            **self.notes.as_dict(),
        }


def compare(folder_a: Path, folder_b: Path) -> Comparison:
    """Compare the runs in two output folders, which are only read."""
    a, b = read_run(folder_a), read_run(folder_b)
    if a.life_unit != b.life_unit:
        raise InputError(
            f"{folder_a} gives lives in {a.life_unit}, and {folder_b} in {b.life_unit}, so their "
            "ratio would mean nothing. Run both under the same kind of load."
        )
    ratio, bound = life_ratio(a.life, b.life)
    pairs, differences = pair_hot_spots(a, b), find_differences(a, b)
    convergence = judge_convergence(a, b, pairs, differences)
    return Comparison(
        a, b, ratio, bound, pairs, differences, convergence, _notes(a, b, differences)
    )


def _notes(a: Run, b: Run, differences: list[Difference]) -> Notes:
    notes = Notes()
    for name, run in (("A", a), ("B", b)):
        if not run.life < LONGEST_LIFE:
            notes.warn(
                f"The shortest life of {name} is capped or unknown, so the ratio is a bound at "
                "best. Compare the safety factors.",
                code="compared-life-capped",
            )
        if count := len(run.summary.warnings):
            notes.warn(
                f"Run {name} has warnings of its own ({count}), which hold for the ratio too. "
                "Read them in its report or summary.json.",
                code="compared-run-warns",
            )
        if run.summary.hot_spots is None:
            notes.assume(
                f"Run {name} is older than the list of hot spots. Its failure and its regions "
                "stand in for them. The program has changed since, which may itself change a "
                "life. Run it again.",
                code="compared-run-old",
            )
    tables = {difference.key.partition("[")[0].partition(".")[0] for difference in differences}
    if a.life_unit == "repeats" and tables & {"load", "sequence", "event"}:
        notes.warn(
            "The loads differ, and each life counts repeats of its own load. The ratio holds for "
            "service only if one repeat stands for the same use in both. Check that it does.",
            code="compared-repeats-differ",
        )
    return notes
