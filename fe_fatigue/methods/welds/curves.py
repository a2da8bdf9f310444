"""A weld's design curve, with its corrections and its rule for shear."""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from fe_fatigue.errors import InputError
from fe_fatigue.methods.welds import codes
from fe_fatigue.methods.welds.lines import FAT_CYCLES, Line
from fe_fatigue.methods.welds.settings import ASME_LEVELS, OwnCurve, Weld
from fe_fatigue.notes import Notes
from fe_fatigue.tensors import Array

REFERENCE_THICKNESS = 25.0  # mm


@dataclass(frozen=True)
class WeldCurve:
    """What turns a weld's stress ranges into a life. The lines hold no correction."""

    title: str  # the code, its edition and the class
    code: str
    normal: Line
    shear: Line
    combination: Literal["gough-pollard", "damage-sum"] = "gough-pollard"
    out_of_phase: float = 1.0  # Gough and Pollard's allowed sum under a non-proportional load
    thickness_exponent: float = 0.0
    partial_factor: float = 1.0
    miner_sum: float = 1.0
    takes_principal: bool = False  # the principal range counts within 60° of the toe's normal
    always_combines: bool = True  # shear counts apart even where that principal range does
    poisson: float = 0.3  # for the master curve

    @property
    def needs_membrane(self) -> bool:
        """Whether the life depends on the share of bending."""
        return self.code == "ASME"

    def stress_factor(self, thickness: Array) -> Array:
        """Return (rows,): the factor on the range for the thickness in mm and the partial factor.

        A thickness of NaN gets no correction, but the master curve cannot do without one.
        """
        if self.code == "ASME":
            by_size = np.clip(thickness, 16.0, 150.0) ** (0.5 - 1 / codes.ASME_EXPONENT)
            return np.asarray(self.partial_factor * by_size / (1 - self.poisson**2))
        thicker = np.fmax(thickness / REFERENCE_THICKNESS, 1.0)
        return np.asarray(self.partial_factor * thicker**self.thickness_exponent)

    def mean_factor(self, lowest: Array, highest: Array) -> Array:
        """Return the master curve's fM for cycles between these stresses; 1 on other curves.

        ASME waives it below a mean of half the yield strength. A weld has none, so it always acts.
        """
        if self.code != "ASME":
            return np.ones_like(lowest)
        acts = (lowest > 0) & (highest > lowest)
        ratio = np.where(acts, lowest, 0.0) / np.where(acts, highest, 1.0)
        return np.asarray((1 - ratio) ** (1 / codes.ASME_EXPONENT))


def bending_factor(share: Array) -> Array:
    """Return the master curve's I^(1/m), from bending's share of the range."""
    return (1.23 - 0.364 * share - 0.17 * share**2) / (1.007 - 0.306 * share - 0.178 * share**2)


def weld_curve(weld: Weld, notes: Notes) -> WeldCurve:
    """Return the weld's curve, and say what it assumes."""
    curve = _BY_CODE[weld.code](weld, notes)
    if weld.shear_curve is not None:
        curve = replace(curve, shear=_shear_line(weld.shear_curve), always_combines=True)
    if weld.method == "notch-stress":
        curve = replace(curve, thickness_exponent=0.0)
    elif weld.thickness_exponent is not None:
        curve = replace(curve, thickness_exponent=weld.thickness_exponent)
    curve = replace(curve, partial_factor=weld.partial_factor, miner_sum=weld.miner_sum or 1.0)
    _describe(weld, curve, notes)
    return curve


def _describe(weld: Weld, curve: WeldCurve, notes: Notes) -> None:
    parts = [f"partial_factor = {curve.partial_factor:g}", f"miner_sum = {curve.miner_sum:g}"]
    if weld.code == "IIW" and weld.miner_sum is None:
        parts[-1] += " (IIW advises 0.5 under a spectrum)"
    if exponent := curve.thickness_exponent:
        parts.append(f"thickness_exponent = {exponent:g} above {REFERENCE_THICKNESS:g} mm")
    if weld.code in ("IIW", "EN") and not weld.shear_curve and weld.method != "notch-stress":
        parts.append(f"class {curve.shear.fat:g} for shear")
    notes.assume(
        f"Weld '{weld.name}' is assessed as welded on {curve.title}, with {', '.join(parts)}. "
        "Plain metal's corrections for size, finish and mean stress do not act on it.",
        code="weld-curve",
    )
    if exponent and weld.method == "nominal" and weld.thickness is None:
        notes.assume(
            f"Weld '{weld.name}' has no thickness, so its plate is taken as at most "
            f"{REFERENCE_THICKNESS:g} mm thick. A thicker one has a shorter life: give thickness.",
            code="weld-thickness-not-given",
        )


def _class_of(curve: str | OwnCurve) -> str:
    return str(curve).split()[1]


def _own_line(own: OwnCurve) -> Line:
    return Line.of(own.fat, own.slope, own.knee, own.slope_below, cutoff=own.cutoff)


def _shear_line(curve: str | OwnCurve) -> Line:
    if isinstance(curve, OwnCurve):
        return _own_line(curve)
    if curve.startswith("EN"):
        return Line.of(float(_class_of(curve)), 5, cutoff=1e8)
    return Line.of(float(_class_of(curve)), 5, 1e8, constant_below=22)


def _own(weld: Weld, notes: Notes) -> WeldCurve:
    assert isinstance(weld.curve, OwnCurve)
    line = _own_line(weld.curve)
    return WeldCurve(
        f"the job's own curve, FAT {line.fat:g} with slope {line.slope:g}",
        "own",
        line,
        line.times(1 / math.sqrt(3)),
        out_of_phase=0.5,
        takes_principal=weld.on_a_toe,
        always_combines=False,
    )


def _iiw(weld: Weld, notes: Notes) -> WeldCurve:
    fat, at_notch = float(_class_of(weld.curve)), weld.method == "notch-stress"
    only_aluminium = fat in (71, 180) if at_notch else fat < min(codes.IIW_CLASSES["steel"])
    metal = weld.metal or ("aluminium" if only_aluminium else "steel")
    parent = codes.IIW_PARENT[metal]
    if at_notch:
        _check_notch_class(weld, fat, metal, notes)
        line = Line.of(fat, 3, 1e7, constant_below=22)
    else:
        _check_class(weld, fat, codes.IIW_CLASSES[metal], metal, notes)
        line = Line.of(fat, 5 if fat == parent else 3, 1e7, constant_below=22, cap=parent)
    return WeldCurve(
        f"{codes.EDITIONS['IIW']} FAT {fat:g} for {metal}, a design curve",
        "IIW",
        line,
        _shear_line(f"IIW {codes.IIW_SHEAR[metal]}"),
        out_of_phase=0.5 if metal == "steel" else 1.0,
        thickness_exponent=0.1 if weld.extrapolation.startswith("edge") else 0.3,
        takes_principal=weld.on_a_toe,
        always_combines=False,
    )


def _eurocode(weld: Weld, notes: Notes) -> WeldCurve:
    fat = float(_class_of(weld.curve))
    _check_class(weld, fat, codes.EN_CLASSES, "steel", notes)
    return WeldCurve(
        f"{codes.EDITIONS['EN']} category {fat:g}, a design curve",
        "EN",
        Line.of(fat, 3, 5e6, 5, constant_below=math.inf, cutoff=1e8),
        _shear_line("EN 80"),
        "damage-sum",
        thickness_exponent=0.2,
        takes_principal=weld.on_a_toe,
        always_combines=False,
    )


def _dnv(weld: Weld, notes: Notes) -> WeldCurve:
    name, environment = _class_of(weld.curve), weld.environment or "air"
    slope, in_air, protected, lower, free, exponent = codes.DNV_CURVES[name]
    if environment == "free-corrosion":
        line = Line.of((10**free / FAT_CYCLES) ** (1 / 3), 3)
        exponent = 0.15 if name in ("C", "C1") else exponent
    else:
        upper = in_air if environment == "air" else protected
        knee = 10 ** (upper - slope * (lower - upper) / (5 - slope))  # where the two lines meet
        line = Line.of((10**upper / FAT_CYCLES) ** (1 / slope), slope, knee, 5)
    if weld.method == "hot-spot" and name[0] in "BC":
        _warn_of_class(weld, "is above curve D, the one for hot-spot stress", notes)
    return WeldCurve(
        f"{codes.EDITIONS['DNV']} curve {name} ({environment.replace('-', ' ')}), a design curve",
        "DNV",
        line,
        line.times(1 / 0.9),  # the range is √(Δσ² + 0.81 Δτ²)
        thickness_exponent=exponent,
        takes_principal=True,
    )


def _asme(weld: Weld, notes: Notes) -> WeldCurve:
    metal, level = weld.metal or "steel", _class_of(weld.curve)
    h, constants = codes.ASME_CURVES[metal]
    shorter = 1.0 if weld.environment == "dry-air" else codes.ASME_ENVIRONMENT_FACTOR
    line = Line.of(constants[ASME_LEVELS.index(level.upper())] / (FAT_CYCLES * shorter) ** h, 1 / h)
    notes.assume(
        f"On the master curve, the life of weld '{weld.name}' is divided by {shorter:g} for its "
        'environment (by 1 with environment = "dry-air"). The stress is taken as elastic: for a '
        "range above twice the yield strength, the life is too long. A wholly tensile load gets "
        "the mean-stress factor, even where its mean is below half the yield strength and ASME "
        "waives it: the life is then too short.",
        code="weld-master-curve",
    )
    kind = "a design curve" if level == "-3" else "not the design curve"
    where = "the mean" if level == "mean" else f"{level} standard deviations"
    return WeldCurve(
        f"the {codes.EDITIONS['ASME']} master curve for {metal} at {where}, {kind}",
        "ASME",
        line,
        line.times(1 / math.sqrt(3)),
        out_of_phase=0.5,
        poisson=codes.POISSON[metal],
    )


_BY_CODE = {"IIW": _iiw, "EN": _eurocode, "DNV": _dnv, "ASME": _asme, "own": _own}


def _check_class(weld: Weld, fat: float, known: tuple[int, ...], metal: str, notes: Notes) -> None:
    if fat > max(known):
        raise InputError(
            f"Weld '{weld.name}': curve = \"{weld.curve}\" is above {max(known)}, the class of "
            f'unwelded {metal}. Take a lower class, or method = "notch-stress" with an IIW one.'
        )
    highest = codes.HIGHEST_HOT_SPOT_CLASS[weld.code]
    if weld.method == "hot-spot" and fat > highest:
        _warn_of_class(weld, f"is above {highest}, the highest class for hot-spot stress", notes)
    elif fat not in known:
        notes.warn(
            f"Weld '{weld.name}': {weld.curve} is none of the code's classes for {metal}, "
            f"{', '.join(map(str, known))}. It is used as given: check it for a slip.",
            code="weld-class-unknown",
        )


def _check_notch_class(weld: Weld, fat: float, metal: str, notes: Notes) -> None:
    radius = 1.0 if weld.notch_radius > 0.05 else 0.05
    if fat > (usual := codes.IIW_NOTCH[radius][metal]):
        cause = f"is above {usual}, the class for {metal} with a radius of {radius:g} mm"
        _warn_of_class(weld, cause, notes)


def _warn_of_class(weld: Weld, cause: str, notes: Notes) -> None:
    notes.warn(
        f"Weld '{weld.name}': {weld.curve} {cause}, so the life may be much too long. Check that "
        "the class is one for this method.",
        code="weld-class-too-high",
        decisive=True,
    )
