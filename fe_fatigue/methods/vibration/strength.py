"""The S-N curve that a random stress is read on, and what a mean stress does to its damage."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from fe_fatigue.compiled import inlined, kernel
from fe_fatigue.loading.signed_von_mises import as_uniaxial
from fe_fatigue.materials import Material
from fe_fatigue.materials.curves import Curve, life_on, scaled_curve, strength_at
from fe_fatigue.materials.stress_life import axial_curve, torsion_curve
from fe_fatigue.methods.vibration.estimators import amplitude_terms, damage_rates
from fe_fatigue.methods.vibration.load import RandomResponse
from fe_fatigue.methods.vibration.settings import Vibration
from fe_fatigue.models.criterion import Options
from fe_fatigue.models.mean_stress import (
    MeanStressRule,
    given_or_usual,
    mean_stress_rule,
    refuse_for_shear,
    reversed_amplitude,
    usual_rule,
)
from fe_fatigue.models.shear_stress import strength_ratio
from fe_fatigue.notes import Notes
from fe_fatigue.tensors import IDENTITY, Array, to_matrix, trace

_GAUSS = np.array(np.polynomial.legendre.leggauss(48))
_TAIL = 140.0  # amplitudes are followed until they are exp(-140) times as frequent as the least


@dataclass(frozen=True)
class Strength:
    """One material's curve and mean-stress rule."""

    material: Material
    estimator: str
    curve: Curve  # of the equivalent stress's amplitude
    below_limit: str
    rule: MeanStressRule
    rule_name: str
    shear_ratio: float  # the axial strength over that of `curve`
    options: Options  # the job's [analysis]

    def damage_rates(
        self, response: RandomResponse, residual: Array | None, factor: Array
    ) -> Array:
        """Return (nodes,): the damage a second. `factor`, (nodes,), is on the fatigue strength."""
        moments = response.at_nodes.moments
        rates = damage_rates(moments / factor[:, None] ** 2, self.curve, self.estimator)
        if self.rule_name == "none" or (response.preload is None and residual is None):
            return rates
        mean = self.mean_stress(response, residual) / self.shear_ratio
        counts = mean != 0 if self.rule.sensitivity else mean > 0
        rows = np.flatnonzero(counts & (moments[:, 0] > 0) & (moments[:, 2] > 0))
        rule, own = MeanStressRule(*map(float, self.rule)), (mean[rows], factor[rows])
        rates[rows] = sum(
            rate * _damage_at_mean(scale, shape, *own, rule, self.curve, _GAUSS)
            for rate, scale, shape in amplitude_terms(moments[rows], self.estimator)
        )
        return rates

    def mean_stress(self, response: RandomResponse, residual: Array | None) -> Array:
        """Return (nodes,), in MPa: the mean as the counted route's model of this stress has it."""
        cycle = response.history() if residual is None else response.history().shifted(residual)
        if response.stress == "von-mises":
            known = type(cycle)(np.nan_to_num(cycle.stress))
            return trace(as_uniaxial(known, self.material).stress).mean(axis=1)
        steady, at = cycle.stress.mean(axis=1), response.at_nodes
        along = np.einsum("ni,ni->n", at.weights, steady)
        if response.stress == "normal":
            return np.asarray(along)
        # The plane across the direction of the shear carries the same shear: the worse one counts.
        slip = 2 * np.einsum("nij,nj->ni", to_matrix(at.weights / (2 - IDENTITY)), at.normal)
        planes = np.array([at.normal, slip])
        normal = np.einsum("pni,nij,pnj->pn", planes, to_matrix(steady), planes)
        traction = np.einsum("nij,pnj->pni", to_matrix(steady), planes)
        shear = np.sqrt(np.maximum((traction**2).sum(axis=2) - normal**2, 0))
        pressure = np.minimum(normal, 0)
        return np.asarray((normal + np.abs(shear + pressure) + pressure).max(axis=0))


def strength_of(
    material: Material, settings: Vibration, options: Options, has_mean: bool, notes: Notes
) -> Strength:
    """Return the material's curve and rule. `options` is the job's [analysis]."""
    material.caveats(notes)
    below = options.below_limit
    if "below_limit" not in options.model_fields_set and material.is_synthetic:
        below = "haibach"  # FKM's own rule under a varying load
    in_shear = settings.stress == "shear"
    tested = in_shear and any(
        map(material.has, ("torsion_sn_curve", "shear_fatigue_strength_coefficient"))
    )
    curve = axial = axial_curve(material, below, Notes() if tested else notes)
    if tested:
        curve = torsion_curve(material, below, notes)
    elif in_shear:
        curve = scaled_curve(axial, 1 / strength_ratio(material, notes))
    ratio = float(strength_at(axial, 1e5) / strength_at(curve, 1e5))
    rule, name = MeanStressRule(), "none"
    if has_mean:
        name = usual_rule(material) if given_or_usual(options) == "auto" else options.mean_stress
        if in_shear:
            refuse_for_shear(name, 'vibration.stress = "shear"', 'stress = "normal"')
        rule, lacking = mean_stress_rule(material, name, notes)
        if lacking:
            raise lacking
    return Strength(material, settings.method, curve, below, rule, name, ratio, options)


@kernel
def _damage_at_mean(
    scales: Array,
    shapes: Array,
    means: Array,
    factors: Array,
    rule: Any,
    curve: Curve,
    gauss: Array,
) -> Array:
    """(rows,): the mean damage of a cycle of Weibull amplitudes, each corrected for the mean.

    A rule need not be in step with the amplitude, so no factor on the rms stress can stand for it.
    """
    found = np.zeros(len(scales))
    for row in range(len(scales)):
        scale, shape, mean, factor = scales[row], shapes[row], means[row], factors[row]
        if math.isinf(shape):  # all have one amplitude
            found[row] = 1 / life_on(curve, reversed_amplitude(scale, mean, rule) / factor)
            continue
        if not scale > 0.0:
            continue
        # In v = (amplitude/scale)^(shape/2), the damage is a bell of much the same width always.
        first = _least_damaging(math.exp(curve.knots[0]) * factor, mean, rule) / scale
        first = first ** (shape / 2)
        if first > 27.0:
            continue
        half = (math.sqrt(first**2 + _TAIL) - first) / 2
        for k in range(gauss.shape[1]):
            v = first + half * (1 + gauss[0, k])
            amplitude = reversed_amplitude(scale * v ** (2 / shape), mean, rule) / factor
            found[row] += gauss[1, k] * half * 2 * v * math.exp(-v * v) / life_on(curve, amplitude)
    return found


@inlined
def _least_damaging(limit: float, mean: float, rule: Any) -> float:
    """The amplitude that the rule takes to `limit`, by bisection."""
    low, high = 0.0, limit / (1.0 - min(rule.sensitivity, 0.99))
    for _ in range(24):
        middle = (low + high) / 2
        if reversed_amplitude(middle, mean, rule) < limit:
            low = middle
        else:
            high = middle
    return low
