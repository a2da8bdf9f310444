"""A weld under random vibration, which is explained by its spectra as plain metal is."""

from dataclasses import dataclass, replace
from typing import Any, cast

from fe_fatigue.assessment.explanation import Explanation
from fe_fatigue.life_map import LifeMap
from fe_fatigue.loading.events import share_field
from fe_fatigue.methods.vibration.assessment import Excitation
from fe_fatigue.methods.vibration.explain import explain_node, mode_shares
from fe_fatigue.methods.vibration.load import RandomResponse
from fe_fatigue.methods.vibration.settings import Vibration
from fe_fatigue.methods.welds.assessment import WeldAssessment
from fe_fatigue.methods.welds.assessment.explain import explain_point, leading_stress
from fe_fatigue.tensors import Array


@dataclass(frozen=True, kw_only=True)
class ShakenWeldAssessment(WeldAssessment):
    """It has what `vibration.explain` reads of a node."""

    settings: Vibration
    excitations: list[Excitation]  # one for each profile

    def __getstate__(self) -> dict[str, Any]:
        """The excitations hold the result file's readers, and only explain a life."""
        return vars(self) | {"excitations": []}

    @property
    def responses(self) -> list[RandomResponse]:
        """Each profile's response, in order."""
        return cast(list[RandomResponse], self.load.events)

    def damage_shares(self, lives: LifeMap) -> list[Array]:
        return [lives.fields[share_field(name)] for name in self.load.event_names]

    def mode_shares(self) -> dict[str, float]:
        return mode_shares(self._by_leading_stress())

    def explain(self, safety_factor: float) -> Explanation:
        return explain_point(self, explain_node(self._by_leading_stress()), safety_factor)

    def _by_leading_stress(self) -> Any:
        """The spectra are those of the stress that is counted, and not of von Mises's."""
        stress = leading_stress(self.counted())

        def of_stress(event: Any) -> RandomResponse:
            at_nodes = replace(event.at_nodes, weights=stress.weights[None])
            return cast(RandomResponse, replace(event, stress=stress.name, at_nodes=at_nodes))

        settings = self.settings.model_copy(update={"stress": stress.name})
        return replace(self, load=self.load.map_events(of_stress), settings=settings)
