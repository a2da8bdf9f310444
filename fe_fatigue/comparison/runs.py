"""One run, read back from its output folder."""

from dataclasses import replace
from functools import cached_property
from pathlib import Path

from fe_fatigue.comparison.sampling import NodalFields
from fe_fatigue.output.stored_map import read_map
from fe_fatigue.output.stored_summary import Spot, Summary, read_summary


class Run:
    """A run's summary and its life map."""

    def __init__(self, folder: Path, summary: Summary, fields: NodalFields) -> None:
        self.folder, self.summary, self.fields = folder, summary, fields
        self.life_unit = summary.life_unit
        self.life, self.safety_factor = summary.failure.life, summary.failure.safety_factor
        self.weld_names = {spot.weld for spot in summary.hot_spots or [] if spot.weld}

    @cached_property
    def spots(self) -> list[Spot]:
        """The failure first. In a run that lists no hot spots, the regions follow it."""
        if self.summary.hot_spots:
            return self.summary.hot_spots
        first = self.summary.failure
        rest = [
            region
            for region in self.summary.regions
            if (region.node, region.instance) != (first.node, first.instance)
        ]
        return [replace(spot, id=n) for n, spot in enumerate([first, *rest], 1)]


def read_run(folder: Path) -> Run:
    """Read an output folder. Refuse one that holds no run, or only part of one."""
    summary, path = read_summary(folder)
    return Run(path.parent, summary, NodalFields(*read_map(path.parent)))
