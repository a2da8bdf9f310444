"""A criterion with one material's constants."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from fe_fatigue.compiled import kernel
from fe_fatigue.materials import Material, UnsuitedMaterial
from fe_fatigue.materials.curves import lives_on
from fe_fatigue.models.criterion import Criterion, Options, refuse_unread
from fe_fatigue.models.evaluation.unread_constants import note_unread_constants
from fe_fatigue.notes import Notes
from fe_fatigue.planes.quantities import OF_STRAIN, Planes, Rule, call, compile_formula, flags
from fe_fatigue.tensors import Array, Mask


class Calibrated:
    """Turns the quantities on a plane into a damage parameter and a life."""

    plane: str | None = None  # the rule that chooses the plane

    def __init__(
        self, criterion: Criterion, material: Material, options: Options, notes: Notes
    ) -> None:
        self.criterion, self.material = criterion, material
        refuse_unread(options, criterion)
        options = criterion.with_defaults(options)
        material.caveats(notes)
        with self.naming_the_model():
            if criterion.completed:
                self.material = material = criterion.completed(material, notes)
            self.calibration = criterion.calibrate(material, options, notes)
        note_unread_constants(criterion, material, options, notes)
        self.uses = flags(criterion.uses)
        self.leading = flags(criterion.uses[:1])  # the quantity that is ranged, or counted

    @property
    def uses_strain(self) -> bool:
        """Whether the criterion reads any strain."""
        return bool(self.uses & OF_STRAIN)

    @property
    def gives_life(self) -> bool:
        """Whether there is a life; if not, only whether the fatigue limit is passed."""
        return self.calibration.curve is not None or self.criterion.life is not None

    @property
    def rule(self) -> Rule:
        """The criterion for the kernels. Its addresses hold in this process only."""
        constants = self.calibration.constants
        names = getattr(constants, "_fields", ())
        parameter, life = (
            compile_formula(formula, names).address if formula else 0
            for formula in (self.criterion.parameter, self.criterion.life)
        )
        return Rule(parameter, life, np.array(constants or [0], dtype=float), self.uses)

    def parameters(self, planes: Planes, strength: Array | float = 1.0) -> Array:
        """Return (nodes,): the damage parameter; a stress-life one over the `strength` factor."""
        rule = self.rule
        values = _apply(rule.parameter, rule.constants, planes)
        return values / strength if self.criterion.stress_life else values

    def utilisation(self, parameter: Array) -> dict[str, Array]:
        """The output field, for a criterion of the fatigue limit."""
        limit = self.calibration.limit
        return {"utilisation": parameter / limit} if limit else {}

    def cycles_to_failure(self, planes: Planes, parameter: Array) -> Array:
        """Return (nodes,) lives. Without a curve, they are infinite up to the limit, then NaN."""
        if self.criterion.life:
            rule = self.rule
            return _apply(rule.life, rule.constants, planes)
        if self.calibration.curve:
            return lives_on(self.calibration.curve, parameter)
        return np.where(parameter <= self.calibration.limit, np.inf, np.nan)

    def refuse_failed_formula(self, failed: Mask) -> None:
        """Stop where a formula gave NaN, and name the missing constant if that was the cause."""
        if not failed.any():
            return
        with self.naming_the_model():
            if self.calibration.lacking:
                raise self.calibration.lacking
        raise RuntimeError(f"The formula of '{self.criterion.name}' gave NaN for a finite load.")

    @contextmanager
    def naming_the_model(self) -> Iterator[None]:
        """Add the model's name to any refusal of the material."""
        try:
            yield
        except UnsuitedMaterial as error:
            raise type(error)(f"Model '{self.criterion.name}' cannot run: {error}") from None


@kernel
def _apply(formula: int, constants: Array, planes: Planes) -> Array:
    values = np.empty(len(planes))
    for node in range(len(planes)):
        values[node] = call(formula, planes[node], constants)
    return values
