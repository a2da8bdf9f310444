"""Nodes of one material under random vibration."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, cast

import numpy as np

from fe_fatigue.assessment.explanation import Alternative, Explanation
from fe_fatigue.assessment.method import Assessment
from fe_fatigue.errors import InputError
from fe_fatigue.life_map import LifeMap
from fe_fatigue.loading.events import share_field
from fe_fatigue.materials.curves import LONGEST_LIFE
from fe_fatigue.methods.vibration.checks import check_critical_node
from fe_fatigue.methods.vibration.explain import explain_node, mode_shares
from fe_fatigue.methods.vibration.load import PEAK_FACTOR, RandomResponse
from fe_fatigue.methods.vibration.modes import Basis
from fe_fatigue.methods.vibration.settings import Vibration, damping_condition
from fe_fatigue.methods.vibration.spectra import InputSpectra
from fe_fatigue.methods.vibration.strength import Strength, strength_of
from fe_fatigue.notes import Notes
from fe_fatigue.readers.results import Results
from fe_fatigue.tensors import Array, Mask

_STRESS_NAMES = {
    "von-mises": "the equivalent von Mises stress",
    "normal": "the normal stress on its plane of largest variance",
    "shear": "the shear stress on its plane of largest variance",
}


@dataclass(frozen=True)
class Excitation:
    """One profile's input spectra, and the modes or unit load cases that they drive."""

    basis: Basis
    spectra: InputSpectra


@dataclass(frozen=True, kw_only=True)
class VibrationAssessment(Assessment):
    """Gets lives in seconds from the spectral moments of each profile."""

    settings: Vibration
    strength: Strength
    excitations: list[Excitation] = field(default_factory=list)  # one for each profile

    def __getstate__(self) -> dict[str, Any]:
        """The excitations hold the result file's readers, and only explain a life."""
        return vars(self) | {"excitations": []}

    @property
    def responses(self) -> list[RandomResponse]:
        """Each profile's response, in order."""
        return cast(list[RandomResponse], self.load.events)

    @property
    def name(self) -> str:
        return f"{self.settings.method} on {self.settings.stress} stress"

    @property
    def summary(self) -> str:
        return f"S-N life from the spectrum of {_STRESS_NAMES[self.settings.stress]}"

    @property
    def conditions(self) -> list[tuple[str, str]]:
        rows = [("Load", "random: taken as stationary and Gaussian, on a linear structure")]
        return rows + damping_condition(self.settings.damping)

    @property
    def plane_rule(self) -> str | None:
        return None if self.settings.stress == "von-mises" else "max-variance"

    def plane_depends_on_load_scale(self) -> Mask:
        return np.zeros(len(self), bool)

    @property
    def ignores_mean_stress(self) -> str | None:
        return 'analysis.mean_stress = "none"' if self.strength.rule_name == "none" else None

    @property
    def block_size(self) -> int:
        return 5000

    def lives(self, scale: Array | None = None, normals: Array | None = None) -> LifeMap:
        responses = [one if scale is None else one.factored(scale) for one in self.responses]
        rates = self.load.repeats[:, None] * [
            self.strength.damage_rates(response, self.residual, factor)
            for response, factor in zip(responses, self.event_factors(scale).T, strict=True)
        ]
        total, rms = rates.sum(axis=0), np.array([one.rms for one in responses])
        # The arrays are those of the profile that does the most damage.
        leading = np.where(total > 0, rates, rms).argmax(axis=0), np.arange(len(self))
        fields = {
            "rms_stress": rms[leading],
            "mean_frequency": np.array([one.mean_frequency for one in responses])[leading],
        }
        for name, rate in zip(self.load.event_names, rates, strict=False):
            fields[share_field(name)] = rate / np.where(total > 0, total, 1.0)
        life = 1 / np.maximum(total, 1 / LONGEST_LIFE)
        normal = np.array([one.at_nodes.normal for one in responses])[leading]
        return LifeMap(life, rms[leading], normal, fields)

    def damage_shares(self, lives: LifeMap) -> list[Array]:
        return [lives.fields[share_field(name)] for name in self.load.event_names]

    def frame_factors(self, results: Results) -> list[dict[int, float]]:
        numbers = {id(frame.read_stress): n for n, frame in enumerate(results.frames, 1)}
        found = []
        for excitation, response in zip(self.excitations, self.responses, strict=True):
            peaks = PEAK_FACTOR * np.sqrt(np.diag(response.covariance[0]))
            pairs = zip(map(id, excitation.basis.read_stresses), peaks, strict=True)
            found.append({numbers[read]: float(peak) for read, peak in pairs if read in numbers})
        return found

    def warn_of_yield(self, stress: str, node: int, remedy: str, notes: Notes) -> None:
        preload = ", with the preload," if self.load.has_fixed_part else ""
        notes.warn(
            f"Three times the rms von Mises stress{preload} reaches {stress}, above the "
            "yield_strength. A spectral life needs a linear response, so it may be wrong either "
            "way. Check the damping and the units, or count a signal of this spectrum with a "
            "strain model.",
            code="random-stress-yields",
            node=node,
        )

    def check(self, life: float, notes: Notes) -> None:
        check_critical_node(self, life, notes)

    def mode_shares(self) -> dict[str, float]:
        return mode_shares(self)

    def explain(self, safety_factor: float) -> Explanation:
        found = explain_node(self)
        found.alternatives = list(self._by_other_stresses())
        return found

    def by_stress(self, stress: str) -> "VibrationAssessment":
        """Return the same nodes, judged by another equivalent stress on its own curve."""
        settings, own = self.settings.model_copy(update={"stress": stress}), self.strength
        strength = strength_of(
            own.material, settings, own.options, own.rule_name != "none", Notes()
        )
        load = self.load.map_events(lambda one: cast(RandomResponse, one).with_stress(stress))
        return replace(self, load=load, settings=settings, strength=strength)

    def _by_other_stresses(self) -> Iterator[Alternative]:
        for stress in _STRESS_NAMES:
            if stress != self.settings.stress:
                with suppress(InputError):  # it does not suit the material or the mean-stress rule
                    yield f'vibration.stress = "{stress}"', self.by_stress(stress)
