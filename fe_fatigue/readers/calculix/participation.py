"""The participation factors of a *FREQUENCY step, which CalculiX prints in the .dat alone."""

import math
import re
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from fe_fatigue.errors import InputError
from fe_fatigue.readers.raw import Participation
from fe_fatigue.text.decoding import read_text
from fe_fatigue.text.numbers import printed_number

_SAME_FREQUENCY = 2e-6  # the .dat prints seven digits
# A whole title: "... F A C T O R S   F O R   F R E Q U E N C Y" heads modal coordinates.
_TABLE = re.compile(
    r"^ +(E I G E N V A L U E   O U T P U T|P A R T I C I P A T I O N   F A C T O R S"
    r"|T O T A L   E F F E C T I V E   M A S S)\s*\n"
    r"(?:[A-Z ()/.\-\r]*\n){1,8}((?:[ \d.E+\-]*\d *\r?\n)+)",
    re.MULTILINE,
)


@dataclass
class _Step:
    frequencies: dict[int, float]  # Hz, by the number of the mode
    factors: dict[int, tuple[float, ...]] = field(default_factory=dict)
    total_mass: tuple[float, ...] | None = None


class ModalTables:
    """The .dat beside an .frd, which is read when it is first asked for."""

    def __init__(self, frd: Path) -> None:
        self.frd = frd.absolute()

    @cached_property
    def path(self) -> Path:
        stem = Path(self.frd.name.removesuffix(".gz")).stem
        for suffix in (".dat", ".DAT", ".dat.gz"):
            if (path := self.frd.with_name(stem + suffix)).is_file():
                return path
        raise InputError(
            f"A base acceleration needs the modes' participation factors, which CalculiX prints "
            f"in {stem}.dat. Put that file, from the same run, beside {self.frd}."
        )

    @cached_property
    def _steps(self) -> list[_Step]:
        steps: list[_Step] = []
        for title, lines in _TABLE.findall(read_text(self.path)):
            try:
                rows = [list(map(printed_number, line.split())) for line in lines.splitlines()]
                if title.startswith("E"):
                    steps.append(_Step({int(row[0]): row[3] for row in rows}))
                elif title.startswith("P"):
                    steps[-1].factors = {int(r[0]): (r[1], r[2], r[3]) for r in rows}
                else:
                    steps[-1].total_mass = rows[0][0], rows[0][1], rows[0][2]
            except (ValueError, IndexError):
                raise InputError(
                    f"{self.path}: a table of the modes is damaged. Copy the file again."
                ) from None
        return steps

    def participation(self, mode: int, frequency: float) -> Participation:
        """Return the factors of the mode of this number and frequency, in the file's units."""
        steps = [step for step in self._steps if mode in step.factors]
        for step in steps:
            if math.isclose(step.frequencies.get(mode, -1), frequency, rel_tol=_SAME_FREQUENCY):
                return Participation(step.factors[mode], step.total_mass, self.path)
        found = f"it has no participation factors for mode {mode}"
        if steps:
            other = steps[0].frequencies.get(mode, math.nan)
            found = f"its mode {mode} is at {other:.7g} Hz, not {frequency:.7g} Hz"
        raise InputError(
            f"{self.path} is not from the same run as {self.frd.name}: {found}. Solve again, and "
            "keep both files."
        )
