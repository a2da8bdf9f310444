"""How one node gets its spectral life, as data for the report."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from fe_fatigue.assessment.explanation import Explanation, Mode, Shaking, Spectrum
from fe_fatigue.tensors import VON_MISES_FORM, Array

if TYPE_CHECKING:
    from fe_fatigue.methods.vibration.assessment import VibrationAssessment as Node
    from fe_fatigue.methods.vibration.load import RandomResponse
    from fe_fatigue.methods.vibration.modes import Basis

_PREMISE = "The stress is taken as stationary, Gaussian and linear in the load."


def explain_node(node: Node) -> Explanation:
    """Return the spectra of the inputs and of the node's stress, and the modes."""
    found = Explanation([], counted=False, notch_corrected=False, parameter_name="rms stress (MPa)")
    names, profiles = node.load.event_names, node.settings.profiles
    inputs, responses = [], []
    for k, (driven, response) in enumerate(zip(node.excitations, node.responses, strict=True)):
        lines = driven.basis.grid(driven.spectra.breakpoints)
        matrix, profile = driven.spectra.matrix(lines), f"profile {k + 1}, " if names else ""
        for a, given in enumerate(profiles[k].input):
            kind = "base" if given.base else "force" if given.force else "load"
            unit = {"base": "g²", "force": "N²", "load": "frame²"}[kind]
            label, quantity = f"{profile}input {a + 1}", f"{kind} PSD ({unit}/Hz)"
            inputs.append(Spectrum(label, quantity, lines, matrix[:, a, a].real))
        transfer = driven.basis.transfer(lines)
        values = ((transfer @ matrix) * (_products(response) @ transfer).conj()).sum(axis=(1, 2))
        quantity = f"{node.settings.stress.replace('von-m', 'von M')} stress PSD (MPa²/Hz)"
        responses.append(Spectrum(f"profile {k + 1}", quantity, lines, values.real))
    modes = {mode.name: mode for one in node.excitations for mode in modes_of(one.basis)}
    found.shaking = Shaking(inputs, responses, list(modes.values()), _PREMISE)
    if names:
        shares = node.damage_shares(node.lives())
        each = zip(names, profiles, shares, strict=True)
        found.events = [(name, one.duration or 0.0, float(share[0])) for name, one, share in each]
    return found


def modes_of(basis: Basis) -> list[Mode]:
    """Return the modes and static frames that make up the stress."""
    return [
        Mode(name, float(hertz), float(ratio)) if np.isfinite(hertz) else Mode(name, None, None)
        for name, hertz, ratio in zip(basis.names, basis.frequencies, basis.damping, strict=True)
    ]


def mode_shares(node: Node) -> dict[str, float]:
    """Return each mode's own variance over the sum of all, in the most damaging profile."""
    worst = int(np.argmax(node.damage_shares(node.lives()))) if node.load.event_names else 0
    response = node.responses[worst]
    own = np.maximum(np.diag(_products(response)) * np.diag(response.covariance[0]), 0)
    shares = own / (own.sum() or 1.0)
    return dict(zip(node.excitations[worst].basis.names, shares.tolist(), strict=True))


def _products(response: RandomResponse) -> Array:
    """Return (k, k): the square of the first node's equivalent stress is q · this · q."""
    units, weights = response.units[0], response.at_nodes.weights[0]
    form = VON_MISES_FORM if response.stress == "von-mises" else np.outer(weights, weights)
    return np.asarray(units @ form @ units.T)
