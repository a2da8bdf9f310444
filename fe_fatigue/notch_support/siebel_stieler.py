"""Siebel and Stieler's support factor n, as the FKM guideline gives it, at every surface node."""

import numpy as np
from numpy.typing import ArrayLike

from fe_fatigue.errors import InputError
from fe_fatigue.loading import Load
from fe_fatigue.materials import Material
from fe_fatigue.materials.factor_rules import FactorRules
from fe_fatigue.materials.groups import GROUPS
from fe_fatigue.materials.specimens import Specimens
from fe_fatigue.mesh import Mesh
from fe_fatigue.mesh.shapes import ELEMENTS
from fe_fatigue.mesh.surface import Surface, nodes_of
from fe_fatigue.notch_support.gradient import Gradients, stress_gradients
from fe_fatigue.notes import Notes
from fe_fatigue.tensors import Array, Indices, Mask

STEEPEST = 100.0  # 1/mm: the rule ends here
_MAY_GOVERN = 0.9  # of the highest amplitude over n
# The share by which the stress may fall within one linear or quadratic element. At a hole, that
# keeps the stress over n within 3% of its true value.
_LINEAR_FALL, _QUADRATIC_FALL = 0.25, 0.45
_STRAIGHT = 0.9  # one element sees this share of G: the fall is straight, as in plain bending


def has_gradient_rule(material: Material) -> bool:
    """Return whether FKM has constants for this kind of metal, and its strength is known."""
    return material.kind in GROUPS and material.has("ultimate_strength")


def support_factor(material: Material, gradient: ArrayLike, shear: ArrayLike = 0.0) -> Array:
    """Return n for G in 1/mm, which is held within 0 and 100. NaN gives 1.

    `shear` goes from 0 in tension to 1 in pure shear, where fWτ·Rm stands for Rm.
    """
    _require_rule(material)
    group, held = GROUPS[material.kind], np.clip(np.nan_to_num(gradient), 0, STEEPEST)
    share = 1 - (1 - group.shear_ratio) * np.nan_to_num(shear)
    exponent = group.a_gradient + share * material.need("ultimate_strength") / group.b_gradient
    return np.asarray(1 + np.min([held * 10**0.5, held**0.5, held**0.25], axis=0) / 10**exponent)


def _require_rule(material: Material) -> None:
    lead = f"size_effect.control = \"gradient\": material '{material.name}'"
    if material.kind not in GROUPS:
        raise InputError(
            f"{lead} is of no kind that FKM's rule covers. If it is one of {', '.join(GROUPS)}, "
            'say so with metal under [material]. If not, use "critical-distance" or "none".'
        )
    if not material.has("ultimate_strength"):
        raise InputError(f"{lead} has no ultimate_strength. Give it under [material], in MPa.")


def gradient_factors(
    mesh: Mesh,
    surface: Surface,
    load: Load,
    judged: Mask,
    material: Material,
    notes: Notes,
    own: tuple[FactorRules, Array] | None = None,
    specimens: Specimens | None = None,
) -> tuple[Array, Array]:
    """Return n relative to that of the `specimens`, and theirs: (nodes,), 1 below the surface.

    Only the `judged` nodes can cause a warning. `own` is a model's own rule, with the highly
    stressed surface (mm²) of each node's region.
    """
    _require_rule(material)
    strength = material.need("ultimate_strength")
    size = "The region's size does not count."
    if own:
        size = f"The rule is that of {own[0].source}: the control surface counts too, where known."
    notes.assume(
        "Each surface node's fatigue strength is raised by FKM's support factor for its stress "
        f"gradient. {size}",
        code="notch-support-method",
        detail=(
            material.name,
            f"{material.kind}, tensile strength {strength:g} MPa.",
        ),
    )
    factors, nodes = np.ones(len(mesh.points)), np.flatnonzero(surface.nodes)
    found = stress_gradients(mesh, surface, load, nodes)
    factors[nodes] = support_factor(material, found.relative, found.shear)
    if own:
        held = np.clip(np.nan_to_num(found.relative), 0, STEEPEST)
        factors[nodes] = own[0].support(material, own[1][nodes], held)
    in_curve = np.ones(len(factors))
    if specimens:
        in_curve[nodes] = support_factor(material, *specimens.state(found.shear))
        factors = specimens.relative(factors, in_curve)
    effective = np.nan_to_num(found.amplitude) / factors[nodes] * judged[nodes]
    _check(mesh, nodes, found, effective, notes)
    return factors, in_curve


def _check(mesh: Mesh, nodes: Indices, found: Gradients, effective: Array, notes: Notes) -> None:
    governs = effective > _MAY_GOVERN * effective.max(initial=0)

    def worst(doubtful: Mask) -> int | None:
        return int((effective * doubtful).argmax()) if (doubtful & governs).any() else None

    gradient, plain = found.relative, found.over_one_element
    if (k := worst(np.isnan(gradient))) is not None:
        notes.warn(
            f"The stress gradient at node {mesh.node_name(nodes[k])} cannot be measured, so it "
            "gets no support and its life may be too short. Solids need results at the inner "
            "nodes; shells need a top, a bottom and geometry.thickness.",
            code="support-not-measured",
            node=int(mesh.node_ids[nodes[k]]),
        )
    if (k := worst(gradient > STEEPEST)) is not None:
        notes.warn(
            f"The stress gradient at node {mesh.node_name(nodes[k])} is {gradient[k]:.3g}/mm. "
            f"FKM's rule ends at {STEEPEST:g}/mm, and its factor there is used. So sharp a notch "
            "acts as a crack, and its life means little. Check results.length_unit, model the "
            'real radius, or use size_effect.control = "critical-distance".',
            code="gradient-beyond-rule",
            decisive=True,
            node=int(mesh.node_ids[nodes[k]]),
        )
    linear = [block for block in mesh.blocks if ELEMENTS[block.kind].order == 1]
    allowed = np.where(nodes_of(linear, len(mesh.points))[nodes], _LINEAR_FALL, _QUADRATIC_FALL)
    coarse = (plain * found.depth > allowed) & (plain < _STRAIGHT * gradient)
    if (k := worst(coarse)) is not None:
        notes.warn(
            f"The mesh is too coarse for the stress gradient at node {mesh.node_name(nodes[k])}, "
            f"about {gradient[k]:.3g}/mm. The peak stress and its support depend on the mesh, and "
            f"the life may be too long. Refine it to {allowed[k] / gradient[k] / 2:.2g} mm in "
            "depth. If this warning stays, the corner is singular: model its radius.",
            code="mesh-too-coarse-for-gradient",
            decisive=True,
            node=int(mesh.node_ids[nodes[k]]),
        )
