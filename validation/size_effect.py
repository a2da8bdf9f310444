"""The control surface against the EA4T tests that Li and others (2019) print in their captions."""

import numpy as np

import fe_fatigue as ff
from fe_fatigue.materials import load_material
from fe_fatigue.size_effect.weibull import size_factor
from fe_fatigue.tensors import Array
from validation.page import Page, detail, prose, table

# The specimen, its control surface in mm² (Table 3), and the local stress amplitude in MPa and
# the life (Figs. 3 to 5). Every test is fully reversed.
TESTS = [
    ("Notched, rotating bending", 7.93, 387.5, 1.38e6),
    ("Notched, rotating bending", 7.93, 372.0, 8.88e5),
    ("Hourglass, axial", 73.91, 378.0, 2.87e5),
    ("Hourglass, axial", 73.91, 420.0, 7.54e4),
    ("Dogbone, axial", 2498.58, 325.0, 5.17e5),
    ("Dogbone, axial", 2498.58, 325.0, 5.73e5),
]
SURFACES, AMPLITUDES, CYCLES = np.array([test[1:] for test in TESTS]).T


def size_factors() -> Array:
    steel = load_material("EA4T")
    return size_factor(SURFACES, steel.need("reference_surface"), steel.need("weibull_shape"))


def lives(factors: Array | float) -> Array:
    """The median life of each test, with these factors on the strength."""
    cycles = np.zeros((len(TESTS), 2, 6))
    cycles[:, :, 0] = np.outer(AMPLITUDES / factors, [1, -1])
    return ff.evaluate(cycles, material="EA4T", model="normal-stress").life


def section(page: Page) -> list[str]:
    factors = size_factors()
    sized, plain = lives(factors) / CYCLES, lives(1.0) / CYCLES
    rows = [
        [name, f"{surface:.4g}", f"{stress:g}", f"{cycles:,.0f}", *(f"{x:.2f}" for x in found)]
        for (name, surface, stress, cycles), *found in zip(
            TESTS, factors, sized, plain, strict=True
        )
    ]
    headers = ["Specimen", "Control surface, mm²", "Amplitude, MPa", "Cycles", "Size factor"]
    within = [np.sum(np.abs(np.log(ratio)) <= np.log(2)) for ratio in (sized, plain)]
    detail("Size effect: predicted over tested life", table([*headers, "With", "Without"], rows))
    return [
        "## Size effect",
        prose(f"""Li and others (2019, doi:10.6052/0459-1879-19-118) give six tests of EA4T steel,
            with control surfaces from {SURFACES.min():.0f} to {SURFACES.max():,.0f} mm². The
            constants come from a separate series. With the [size effect](size-effect.md),
            {within[0]} lives are within a factor of 2. Without it, only {within[1]} is, and the
            worst is {plain.max():.1f} times too long."""),
        prose("""**This is thin evidence:** one steel, and six tests that the method's authors
            chose. The stresses and surfaces are the paper's, so our integration over a mesh is not
            checked. The `ea4t-axle` sample has three times the largest surface."""),
    ]
