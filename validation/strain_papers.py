"""The strain-life papers' constants on public tests of their materials."""

import numpy as np

from fe_fatigue.materials import Material, load_material
from fe_fatigue.materials.material import TORSION_CURVE
from fe_fatigue.notes import Notes
from fe_fatigue.specimens.fits import fit
from fe_fatigue.specimens.predict_files import lives_figure
from fe_fatigue.specimens.table import Tests, read_tests
from fe_fatigue.specimens.tube import folded_phase
from validation.page import (
    Page,
    accuracy,
    detail,
    life_ratio,
    pooled_lives,
    prose,
    ranking,
    without_mean,
)

LIU_MATERIALS = ("16MnR", "S460N", "45 steel", "pure Ti")
# Liu's Table 4.
LIU_CLAIMS = {
    "equivalent-strain": "-0.33 ± 0.68",
    "swt": "-0.74 ± 1.21",
    "fatemi-socie": "-0.04 ± 0.52",
    "liu": "-0.01 ± 0.23",
}
ZHAO_MATERIALS = {"16MnR": "16MnR-Zhao", "S460N": "S460N-Zhao", "AISI 304": "AISI 304"}
ZHAO_CLAIMS = {
    "kbm": "33% in × 3",
    "fatemi-socie": "81% in × 3",
    "zhao": "better than `fatemi-socie`",
}


def liu_tests(tubes: Tests) -> tuple[Tests, dict[str, Material]]:
    """With the axial constants alone, so that Fatemi-Socie takes its axial form."""
    tests = tubes[np.isin(tubes.column("material"), LIU_MATERIALS) & without_mean(tubes)]
    axial_only = dict.fromkeys(TORSION_CURVE)
    return tests, {n: load_material(n).model_copy(update=axial_only) for n in LIU_MATERIALS}


def section(page: Page) -> list[str]:
    return [
        "## The papers behind the models",
        "These checks use the constants of each [paper](methods.md#sources).",
        *_liu(page),
        *_zhao(page),
    ]


def _liu(page: Page) -> list[str]:
    tests, materials = liu_tests(page.tubes())
    lives, nickel = pooled_lives(tests, materials), read_tests(page.data / "gh4169.csv")
    refitted = {
        name: fit("liu", tests.of_material(name, Notes()), material, Notes()).material
        for name, material in materials.items()
    }
    shown = {
        "liu, published μ": lives["liu"],
        "liu, refitted μ": pooled_lives(tests, refitted, ["liu"])["liu"],
        "fatemi-socie": lives["fatemi-socie"],
    }
    of_nickel = pooled_lives(nickel, {"GH4169": load_material("GH4169")})
    detail("Liu and others (2021)", ranking(tests, lives, LIU_CLAIMS))
    detail("GH4169", ranking(nickel, of_nickel))
    return [
        "### `liu`",
        prose(f"""**The published μ does not give the paper's accuracy,** except for S460N. On
            {len(tests)} public tests of four of its metals, the life ratio is
            {life_ratio(tests, lives["liu"]):.2f}. `fit liu` comes near the paper, but that is a fit
            to these same tests. For GH4169 the ratio is {life_ratio(nickel, of_nickel["liu"]):.2f},
            though the temperature and phases of those tests are uncertain."""),
        page.picture(lives_figure(tests, shown), "liu", "Liu's model with both values of μ"),
    ]


def _zhao(page: Page) -> list[str]:
    tubes = page.tubes()
    chosen = np.isin(tubes.column("material"), list(ZHAO_MATERIALS)) & (folded_phase(tubes) > 0)
    tests = tubes[chosen & without_mean(tubes)]
    materials = {name: load_material(entry) for name, entry in ZHAO_MATERIALS.items()}
    lives = pooled_lives(tests, materials)
    detail("Zhao and Qu (2016)", ranking(tests, lives, ZHAO_CLAIMS))
    kbm, plain, zhao = (
        accuracy(tests, lives[model]).within_3 for model in ("kbm", "fatemi-socie", "zhao")
    )
    return [
        "### `zhao`",
        prose(f"""**We do not find the paper's gain over `fatemi-socie`.** On {len(tests)} public
            out-of-phase tests, `zhao` is more cautious, with no less scatter. It puts {zhao:.0%}
            within a factor of 3, against {plain:.0%}. The paper gives no hardening L, so we took 0.
            We could not check its other paths, or its 1050 steel. `kbm` reaches {kbm:.0%}, far more
            than the paper says."""),
    ]
