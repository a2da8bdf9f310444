"""The factors on the fatigue strength at one node, line by line."""

from dataclasses import replace

import numpy as np

from fe_fatigue.assessment.method import Assessment
from fe_fatigue.assessment.part import Part
from fe_fatigue.assessment.part.metals import Zone
from fe_fatigue.assessment.strength.size_factors import control_used
from fe_fatigue.assessment.zones import Zoning
from fe_fatigue.explaining.sheet import Sheet
from fe_fatigue.explaining.support import Site, add_support
from fe_fatigue.materials.finish import roughness_factor
from fe_fatigue.materials.groups import GROUPS
from fe_fatigue.size_effect.settings import SizeEffect

_FACTORS = ("Kn", "Kw", "Ks", "KT")


def factor_lines(
    part: Part, zoning: Zoning, row: int, settings: SizeEffect, event: int, life: float
) -> Sheet:
    """Return the lines that end in K, the factor on the strength under this event."""
    sheet, node, zone = Sheet(), zoning.assessment_at(row), part.zones[zoning.number[row]]
    size = node.size_in(event)
    if size is not None:
        control = control_used(zone.material, part.mesh, settings)
        settings, damaging = settings.model_copy(update={"control": control}), zoning.damaging
        drawn = damaging.events[event] if damaging.is_drawn else damaging.tension
        site = Site(part, row, node, settings, size, zoning.load.events[event], drawn, life)
        add_support(sheet, site)
        if size.weibull[0] != 1:
            _add_weibull(sheet, site)
    if (surface := zoning.surface_factors[zoning.number[row]]) is not None and surface[row] != 1:
        _add_surface(sheet, zone, node, surface[row])
    if (heat := zoning.temperature_factor) is not None:
        sheet.add("KT", heat[row], "temperature factor")
    product = " × ".join(line["symbol"] for line in sheet if line["symbol"] in _FACTORS)
    sheet.add("K", node.event_factors()[0, event], "factor on the strength", product or None)
    return sheet


def _add_weibull(sheet: Sheet, site: Site) -> None:
    material, settings, size, regions = (
        site.node.material,
        site.settings,
        site.size,
        site.drawn.regions,
    )
    control, region, terms = settings.control, regions.basin[site.row], []
    if control in ("surface", "volume") and size.by_region and region >= 0:
        unit = "mm²" if control == "surface" else "mm³"
        if (own := getattr(regions, f"control_{control}")[region]) > 0:
            peak = site.part.mesh.node_name(regions.peak_node[region])
            meaning = (
                f"control {control}: above {settings.threshold:.0%} of the peak at node {peak}"
            )
            sheet.add("A", own, meaning, unit=unit)
            sheet.add(
                "A0", material.need(f"reference_{control}"), "that of the specimens", unit=unit
            )
            terms.append("A0 / A")
    if settings.survival != 0.5:
        sheet.add("Ps", settings.survival, "the share of parts that outlast this life")
        terms.append("ln(Ps) / ln(0.5)")
    sheet.add("kw", material.need("weibull_shape"), "Weibull's shape")
    formula, meaning = f"({' × '.join(terms)})^(1 / kw)", "size factor, after Weibull"
    factor = replace(size, support=np.ones(1)).at(1.0)[0]
    if size.location:
        sheet.add("w", size.weibull[0], "size factor, if the location were 0", formula)
        location = sheet.stress("γ", size.location, "Weibull's location")
        stress = sheet.stress(
            "σp", size.stress[0], "stress amplitude at the peak, over its support"
        )
        alike = max(location + (stress - location) / size.weibull[0], location)
        sheet.stress(
            "σs", alike, "that of a specimen as likely to fail", "max(γ + (σp − γ) / w, γ)"
        )
        formula = "γ / σs + (1 − γ / σs) × w"
    sheet.add("Kw", factor, meaning, formula)


def _add_surface(sheet: Sheet, zone: Zone, node: Assessment, factor: float) -> None:
    finish, formula = zone.finish, None
    if finish.roughness is not None and not node.factor_rules:
        metal = finish.group_of(zone.material)
        group, strength = GROUPS[metal], zone.material.need("ultimate_strength")
        sheet.add("Rz", finish.roughness, "roughness", unit="µm")
        if not any(line["symbol"] == "Rm" for line in sheet):
            sheet.stress("Rm", strength, "tensile strength")
        sheet.add("aR", group.a_roughness, f"FKM's constant for {metal}")
        sheet.stress("Rmin", group.lowest_strength, f"FKM's lowest tensile strength for {metal}")
        rule = "max(1 − aR × log10(max(Rz, 1)) × log10(max(2 × Rm / Rmin, 1)), 0.05)"
        sheet.add(
            "KR", roughness_factor(group, strength, finish.roughness), "roughness factor", rule
        )
        sheet.add("Kf", finish.notch_factor or 1, "notch factor, which softens the roughness")
        sheet.add("KV", finish.treatment_factor or 1, "treatment factor")
        formula = "KV / (1 + (1 / KR − 1) / Kf)"
    sheet.add("Ks", factor, "surface factor", formula)
