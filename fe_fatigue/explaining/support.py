"""The notch support at one node, measured again, with all that stands behind it."""

from dataclasses import dataclass, replace

import numpy as np

from fe_fatigue.assessment.method import Assessment
from fe_fatigue.assessment.part import Part
from fe_fatigue.assessment.strength.damaging import Drawn
from fe_fatigue.explaining.sheet import Sheet
from fe_fatigue.loading import Load
from fe_fatigue.materials import Material
from fe_fatigue.materials.groups import GROUPS
from fe_fatigue.materials.specimens import USUAL_DIAMETER, Specimens
from fe_fatigue.mesh.locating import Locator
from fe_fatigue.notch_support.factors import probe_nodes, shear_share
from fe_fatigue.notch_support.gradient import stress_gradients
from fe_fatigue.notch_support.probes import choose_probe, point_probe
from fe_fatigue.notch_support.profiles import support_profiles
from fe_fatigue.notch_support.ranges import stress_range
from fe_fatigue.notch_support.sampler import SubsurfaceSampler
from fe_fatigue.notch_support.siebel_stieler import STEEPEST, support_factor
from fe_fatigue.notes import Notes
from fe_fatigue.size_effect.settings import SizeEffect
from fe_fatigue.size_effect.weibull import SizeFactors

_SHEAR = "share of shear (0 in tension, 1 in torsion): minus the ratio of the principal ranges"


@dataclass(frozen=True)
class Site:
    """One row of the part, under one event."""

    part: Part
    row: int
    node: Assessment  # of this row
    settings: SizeEffect  # with the control that was used
    size: SizeFactors  # of this row and event
    load: Load  # the event, at all nodes
    drawn: Drawn  # its stress peaks
    life: float  # the node's, in the load's unit


def add_support(sheet: Sheet, site: Site) -> None:
    """Add the lines that end in Kn, the factor on the strength."""
    lines, used, specimens = Sheet(), site.size.support[0], site.node.specimens
    own = None
    if site.settings.control == "gradient":
        own = _by_gradient(lines, site)
    elif site.settings.by_gradient:
        own = _by_probe(lines, site)
    expected, meaning = own, "notch support"
    formula: str | None = "n"
    if site.node.factor_rules and site.settings.control == "gradient":
        formula, meaning = None, f"notch support, by the rule of {site.node.factor_rules.source}"
    elif own is not None and specimens and site.size.in_curve is not None:
        expected = float(specimens.relative(np.array(own), site.size.in_curve[0]))
        formula, meaning = "n / ns", "notch support, over that which the curve holds already"
        if not specimens.diameter:
            formula = "max(n / ns, min(n, 1))"
            meaning += "; not below 1, since d is assumed"
    if expected is not None and np.isclose(expected, used, 0.01):
        sheet += lines
        sheet.add("Kn", used, meaning, formula)
    elif used != 1 or site.settings.by_gradient or site.settings.control == "gradient":
        sheet.add("Kn", used, "notch support" + "; none is measured at this node" * int(used == 1))


def _by_gradient(sheet: Sheet, site: Site) -> float | None:
    part, material = site.part, site.node.material
    if not (part.mesh.blocks and part.surface.nodes[site.row]):
        return None
    nodes = np.flatnonzero(part.surface.nodes)  # G is measured against the highest stress of all
    found = stress_gradients(part.mesh, part.surface, site.load, nodes)
    gradient, shear = (each[nodes == site.row][0] for each in (found.relative, found.shear))
    if np.isnan(gradient):
        return None
    held = f"; FKM's rule ends here, and the mesh gives {gradient:.4g}" * int(gradient > STEEPEST)
    meaning = f"relative stress gradient: the share of the amplitude lost per mm of depth{held}"
    gradient = sheet.add("G", min(gradient, STEEPEST), meaning, unit="1/mm")
    if site.node.factor_rules:
        return float(site.size.support[0])
    group = GROUPS[material.kind]
    shear = sheet.add("s", np.nan_to_num(shear), _SHEAR)
    sheet.stress("Rm", material.need("ultimate_strength"), "tensile strength")
    sheet.add("aG", group.a_gradient, f"FKM's constant for {material.kind}")
    sheet.stress("bG", group.b_gradient, f"FKM's constant for {material.kind}")
    sheet.add("fWτ", group.shear_ratio, "FKM's fatigue strength in shear, over that in tension")
    own = _siebel_stieler(sheet, material, "", "support factor, after Siebel and Stieler")
    if site.node.specimens and site.size.in_curve is not None:
        _specimens(sheet, site.node.specimens, shear)
        _siebel_stieler(sheet, material, "s", "the specimens' own support")
    return own


def _siebel_stieler(sheet: Sheet, material: Material, whose: str, meaning: str) -> float:
    gradient, shear = sheet.value(f"G{whose}"), sheet.value(f"s{whose}")
    rise = " × √(10)" if gradient <= 0.1 else "^0.5" if gradient <= 1 else "^0.25"
    formula = f"1 + G{whose}{rise} / 10^(aG + (1 − (1 − fWτ) × s{whose}) × Rm / bG)"
    return sheet.add(f"n{whose}", support_factor(material, gradient, shear), meaning, formula)


def _specimens(sheet: Sheet, specimens: Specimens, shear: float) -> None:
    """Add their gradient Gs, where the sheet has `s` already."""
    tests, mixed = " and ".join(specimens.tests), len(specimens.tests) > 1
    assumed = "" if specimens.diameter else "; assumed, as specimen_diameter is not given"
    meaning = f"diameter of the specimens behind the curves, tested in {tests}{assumed}"
    sheet.add("d", specimens.diameter or USUAL_DIAMETER, meaning, unit="mm")
    gradient, theirs = specimens.state(np.array(shear))
    sheet.add("ss", theirs, "s of the specimens", "s" if mixed else None)
    formula = "2 / d × 2 × ss / (1 + ss)" if "tension" in specimens.tests else "2 / d"
    sheet.add("Gs", gradient, "the specimens' own stress gradient", formula, "1/mm")


def _by_probe(sheet: Sheet, site: Site) -> float | None:
    part, regions, material = site.part, site.drawn.regions, site.node.material
    if not part.mesh.blocks or (region := regions.basin[site.row]) < 0:
        return None
    peak = probe_nodes(part.surface, regions, site.drawn.field)[[region]]
    by_life, energy = site.size.by_life, site.settings.control == "strain-energy"
    probe = point_probe(1.0) if by_life else choose_probe(material, site.settings, Notes())
    sampler = SubsurfaceSampler(part.surface, Locator(part.mesh), site.load, probe)
    at_peak = probe.density(stress_range(site.load, peak, peak[:, None])[:, 0])[0]
    where = f"at the peak that supports this node, node {part.mesh.node_name(peak[0])}"
    own = _at_own_life(sheet, site, sampler, peak) if by_life else sampler.measure(peak)[0, 0]
    if np.isnan(own):
        return None
    if energy:
        sheet.add("Rc", probe.depth, "control radius", unit="mm")
        meaning = f"energy density of the stress range, times 2E, {where}"
        sheet.add("W0", at_peak, meaning, unit="MPa²")
        sheet.add("W", at_peak / own**2, "its mean over the material within Rc", unit="MPa²")
        sheet.add("n", own, "support factor, by the strain energy density", "√(W0 / W)")
    else:
        if not by_life:
            sheet.add("L", 2 * probe.depth, "critical distance", unit="mm")
            sheet.add("x", probe.depth, "depth of the point method", "L / 2", "mm")
        sheet.stress("Δσ0", at_peak**0.5, f"largest principal stress range {where}")
        sheet.stress("Δσx", at_peak**0.5 / own, "the same at the depth x beneath it")
        sheet.add("n", own, "support factor, by the point method", "Δσ0 / Δσx")
    if site.node.specimens and site.size.in_curve is not None:
        _specimens(
            sheet, site.node.specimens, sheet.add("s", shear_share(site.load, peak)[0], _SHEAR)
        )
        meaning = "the specimens' own support" + ": the same mean, of a fall by Gs" * energy
        formula = None if energy else "1 / (1 − min(Gs × x, 1 / 3))"
        sheet.add("ns", site.size.in_curve[0], meaning, formula)
    return float(own)


def _at_own_life(sheet: Sheet, site: Site, sampler: SubsurfaceSampler, peak: np.ndarray) -> float:
    """Add L and the depth x, and return the support there."""
    by_life = site.size.by_life
    assert by_life
    law, life = by_life.distance, site.life if site.node.gives_life else np.inf
    cycles, formula = np.clip(life * by_life.cycles[0], 1, law.knee), None
    if law.exponent:
        sheet.add("L0", law.length, "critical distance at long lives", unit="mm")
        sheet.add("NL0", law.knee, "the life from which L0 holds", unit="cycles")
        sheet.add("B", law.exponent, "critical_distance_exponent")
        meaning = "the life at which L is read, up to NL0; iterated until it agrees with the result"
        sheet.add("NL", cycles, meaning, unit="cycles")
        formula = "L0 × (NL / NL0)^B"
    length = sheet.add("L", law.at(cycles), "critical distance", formula, "mm")
    revolved = site.part.mesh.blocks[0].role == "axisymmetric"
    profile, deepest = support_profiles(replace(sampler, revolved=revolved), peak, by_life.depths)
    sheet.add("xmax", deepest[0], "a sixth of the section beneath the peak", unit="mm")
    depth = min(length / 2, deepest[0])
    sheet.add("x", depth, "depth of the point method", "min(L / 2, xmax)", "mm")
    return float(replace(by_life, factors=profile).at(life)[0])
