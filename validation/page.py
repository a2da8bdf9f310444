"""What the sections share: the public tests, pooled statistics, tables and pictures."""

import textwrap
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from fe_fatigue.materials import Material
from fe_fatigue.notes import Notes
from fe_fatigue.specimens.predict import Accuracy, predict
from fe_fatigue.specimens.table import Tests, read_tests
from fe_fatigue.tensors import Array, Mask

ROOT = Path(__file__).resolve().parents[1]
PUBLIC_DATA = ROOT.parent / "shared" / "fatigue-data"
STATISTICS = ("Mean", "Std", "In × 2", "In × 3")


@dataclass(frozen=True)
class Page:
    data: Path
    docs: Path

    def tubes(self) -> Tests:
        return read_tests(self.data / "tubes-strain-controlled.csv")

    def picture(self, figure: Figure, name: str, caption: str) -> str:
        figure.savefig(self.docs / "images" / f"validation-{name}.png", dpi=80)
        return f"![{caption}](images/validation-{name}.png)"


def without_mean(tests: Tests) -> Mask:
    return (tests.eps_m == 0) & (tests.gamma_m == 0)


def pooled_lives(
    tests: Tests, materials: Mapping[str, Material], models: Sequence[str] = ()
) -> dict[str, Array]:
    """Each row with its own material, for the models that all the materials allow; best first."""
    lives: dict[str, Array] = {}
    for name in tests.materials():
        rows = tests.column("material") == name
        for model, life in predict(tests[rows], materials[name], models, Notes()).lives.items():
            lives.setdefault(model, np.full(len(tests), np.nan))[rows] = life
    whole = [model for model, life in lives.items() if not np.isnan(life).any()]
    return {m: lives[m] for m in sorted(whole, key=lambda m: accuracy(tests, lives[m]).rms)}


def accuracy(tests: Tests, life: Array) -> Accuracy:
    return Accuracy.of(tests.cycles[tests.failed], life[tests.failed])


def life_ratio(tests: Tests, life: Array) -> float:
    """The geometric mean of predicted over tested life."""
    return 10 ** -accuracy(tests, life).mean


def statistics(tests: Tests, life: Array) -> list[str]:
    found = accuracy(tests, life)
    shares = found.within_2, found.within_3
    return [f"{found.mean:z.2f}", f"{found.std:.2f}", *(f"{share:.0%}" for share in shares)]


def ranking(tests: Tests, lives: Mapping[str, Array], claims: Mapping[str, str] = {}) -> str:
    rows = [[f"`{model}`", *statistics(tests, life)] for model, life in lives.items()]
    if not claims:
        return table(["Model", *STATISTICS], rows)
    rows = [[*row, claims.get(model, "")] for row, model in zip(rows, lives, strict=True)]
    return table(["Model", *STATISTICS, "The paper"], rows)


def table(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [headers, ["---"] * len(headers), *rows]
    return "\n".join(f"| {' | '.join(map(str, cells))} |" for cells in lines)


def detail(title: str, text: str) -> None:
    """Print a table that is too detailed for the page."""
    print(f"\n{title}\n\n{text}", flush=True)


def prose(text: str) -> str:
    return textwrap.fill(" ".join(text.split()), 100, break_on_hyphens=False)
