"""The keys of a material, with their bounds and how to get each. Units are MPa and mm."""

from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from fe_fatigue.checked import AnyCase, Checked, Number, Positive
from fe_fatigue.materials.groups import Metal


def _in_mpa(lowest: float, highest: float) -> AfterValidator:
    def within(value: float) -> float:
        if not lowest <= value <= highest:
            raise ValueError(f"should be in MPa, from {lowest:,.0f} to {highest:,.0f}")
        return value

    return AfterValidator(within)


# The bounds are far outside any metal. They catch wrong signs, and GPa or Pa given for MPa.
Modulus = Annotated[Number, _in_mpa(1e3, 2e6)]
Strength = Annotated[Number, _in_mpa(1, 1e5)]
Exponent = Annotated[Number, Field(gt=-3, le=-1e-3)]
Ratio = Annotated[Number, Field(ge=0, le=0.5)]
NotNegative = Annotated[Number, Field(ge=0)]

DATA_SHEET = "Take it from a tensile test or the data sheet"
ESTIMATE = 'estimate = "steel", "aluminium" or "titanium", with ultimate_strength'
AXIAL_TESTS = f"Fit it to axial tests with 'fe-fatigue fit strain-life', or set {ESTIMATE}"
TORSION_TESTS = "Fit it to torsion tests with 'fe-fatigue fit strain-life'"
LIMIT_TESTS = "Find it in a staircase test"
CHABOCHE_TESTS = "Fit it with 'fe-fatigue fit li-chaboche'"
RESIDUAL_TESTS = "Fit it to tensile tests of fatigued specimens, with 'fe-fatigue fit li-chaboche'"
NOTCHED_TESTS = "Fit it to notched tests with 'fe-fatigue fit critical-distance'"
SCATTER_TESTS = "Fit it to a series of S-N tests with 'fe-fatigue fit psn'"


def _falling(points: list[tuple[float, float]]) -> list[tuple[float, float]]:
    points = sorted(points)
    for (life, stress), (longer, lower) in pairwise(points):
        if longer == life or lower >= stress:
            raise ValueError(
                f"the amplitude must fall as life rises, but [{life:g}, {stress:g}] is followed "
                f"by [{longer:g}, {lower:g}]. For a level end, give the fatigue limit and set "
                'analysis.below_limit = "cut-off"'
            )
    return points


Points = Annotated[
    list[tuple[Annotated[Number, Field(ge=1, le=1e15)], Strength]],
    Field(min_length=2),
    AfterValidator(_falling),
]


def constant(description: str, source: str, unit: str = "") -> Any:
    """Return the field of an optional constant; `source` tells how to get it."""
    return Field(None, description=description, json_schema_extra={"unit": unit, "how": source})


class Constants(Checked):
    """The keys of `Material`, checked."""

    name: str = "unnamed"
    source: str = Field("", description="Where the constants come from")
    estimate: Annotated[Literal["steel", "aluminium", "titanium", "fkm"] | None, AnyCase] = Field(
        None, description="Constants not given are estimated from ultimate_strength"
    )

    metal: Annotated[Metal | None, AnyCase] = Field(None, description="The kind of metal")
    fine_grained: bool | None = Field(None, description="A fine-grained structural steel")
    basis: Annotated[Literal["median", "design"] | None, AnyCase] = Field(
        None, description="Half of all parts outlast a median curve, and nearly all a design curve"
    )

    youngs_modulus: Modulus | None = constant("E", DATA_SHEET, "MPa")
    poisson: Ratio | None = constant("Elastic Poisson's ratio", DATA_SHEET)
    plastic_poisson: Ratio | None = constant("Plastic Poisson's ratio; 0.5 unless given", "")
    shear_modulus: Modulus | None = constant(
        "G of the torsion curve; E/(2(1 + ν)) unless given", DATA_SHEET, "MPa"
    )
    yield_strength: Strength | None = constant("σy", DATA_SHEET, "MPa")
    ultimate_strength: Strength | None = constant("σu", DATA_SHEET, "MPa")

    fatigue_strength_coefficient: Strength | None = constant("σ'f", AXIAL_TESTS, "MPa")
    fatigue_strength_exponent: Exponent | None = constant("b", AXIAL_TESTS)
    fatigue_ductility_coefficient: NotNegative | None = constant("ε'f", AXIAL_TESTS)
    fatigue_ductility_exponent: Exponent | None = constant("c", AXIAL_TESTS)
    cyclic_strength_coefficient: Strength | None = constant("K'", AXIAL_TESTS, "MPa")
    cyclic_hardening_exponent: Annotated[Positive, Field(lt=1)] | None = constant("n'", AXIAL_TESTS)

    shear_fatigue_strength_coefficient: Strength | None = constant("τ'f", TORSION_TESTS, "MPa")
    shear_fatigue_strength_exponent: Exponent | None = constant("b0", TORSION_TESTS)
    shear_fatigue_ductility_coefficient: NotNegative | None = constant("γ'f", TORSION_TESTS)
    shear_fatigue_ductility_exponent: Exponent | None = constant("c0", TORSION_TESTS)

    fatigue_limit: Strength | None = constant(
        "σ₋₁, in reversed tension", f"{LIMIT_TESTS}, or set {ESTIMATE}", "MPa"
    )
    torsion_fatigue_limit: Strength | None = constant("τ₋₁", f"{LIMIT_TESTS} in torsion", "MPa")
    sn_curve: Points | None = constant("[cycles, amplitude] in reversed tension", "", "MPa")
    torsion_sn_curve: Points | None = constant("[cycles, amplitude] in reversed torsion", "", "MPa")
    walker_exponent: Annotated[Positive, Field(le=1)] | None = constant(
        "Walker's γ", "Fit it to tests at two stress ratios; about 0.5 is usual"
    )
    fatemi_socie_k: NotNegative | None = constant("Fatemi and Socie's k; 1 unless given", "")
    kbm_s: NotNegative | None = constant("Kandil, Brown and Miller's S; 0.3 unless given", "")
    findley_k: NotNegative | None = constant("Findley's k; from the two limits unless given", "")
    liu_mu: NotNegative | None = constant("Liu's μ", "Fit it with 'fe-fatigue fit liu'")
    nonproportional_hardening: NotNegative | None = constant(
        "L = σ(90°)/σ(in phase) − 1; 0 unless given", ""
    )

    chaboche_m: Positive | None = constant("Chaboche's M", CHABOCHE_TESTS, "MPa")
    chaboche_beta: Positive | None = constant("Chaboche's β", CHABOCHE_TESTS)
    chaboche_h_scale: Positive | None = constant("Chaboche's H", CHABOCHE_TESTS)
    chaboche_h: Positive | None = constant("Chaboche's h", CHABOCHE_TESTS)
    chaboche_b: NotNegative | None = constant(
        "Chaboche's b, of mean stress", CHABOCHE_TESTS, "1/MPa"
    )
    residual_strength_c: Positive | None = constant("c, of Li's law", RESIDUAL_TESTS)
    residual_strength_alpha0: Positive | None = constant("α0, of the damage law", RESIDUAL_TESTS)
    residual_strength_g: Positive | None = constant("g, of the cycle-ratio law", RESIDUAL_TESTS)
    residual_strength_mu: Positive | None = constant("μ, of the cycle-ratio law", RESIDUAL_TESTS)

    threshold_stress_intensity: Positive | None = constant(
        "ΔKth, the range", "Take it from a crack growth test", "MPa√m"
    )
    critical_distance: Annotated[Positive, Field(le=1e3)] | None = constant(
        "L, at critical_distance_life", NOTCHED_TESTS, "mm"
    )
    critical_distance_exponent: Annotated[Number, Field(ge=-1, le=0)] | None = constant(
        "B of L = A N^B; 0 unless given", NOTCHED_TESTS
    )
    critical_distance_life: Annotated[Number, Field(ge=1, le=1e15)] | None = constant(
        "The life from which L falls no further", NOTCHED_TESTS, "cycles"
    )
    weibull_shape: Positive | None = constant("Weibull's k, of the strength", SCATTER_TESTS)
    weibull_location: NotNegative | None = constant("Weibull's γ", SCATTER_TESTS, "MPa")
    reference_surface: Positive | None = constant(
        "Control surface of the tested specimens", "Run a model of the specimen", "mm²"
    )
    reference_volume: Positive | None = constant(
        "Control volume of the tested specimens", "Run a model of the specimen", "mm³"
    )
    specimen_loading: Annotated[Literal["axial", "bending"] | None, AnyCase] = Field(
        None, description="Of the tests behind the axial curve and limit; axial unless given"
    )
    specimen_diameter: Annotated[Number, Field(ge=0.5, le=1e3)] | None = constant(
        "Outer diameter of the specimens in torsion or bending", "", "mm"
    )
    shortest_tested_life: Positive | None = constant("Of the tests behind the curves", "", "cycles")
    longest_tested_life: Positive | None = constant("Of the tests behind the curves", "", "cycles")
    extra: dict[str, Number] | None = constant("Constants of models from other packages", "")

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        for low, high in (
            ("yield_strength", "ultimate_strength"),
            ("fatigue_limit", "ultimate_strength"),
            ("shortest_tested_life", "longest_tested_life"),
        ):
            if (getattr(self, low) or 0) > (getattr(self, high) or float("inf")):
                raise ValueError(f"{low} exceeds {high}. Check both")
        for key in (self.extra or {}).keys() & Constants.model_fields.keys():
            raise ValueError(f"{key} is not an extra constant. Move it out of that table")
        return self
