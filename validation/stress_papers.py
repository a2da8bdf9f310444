"""The stress-life papers, on their own tests."""

import numpy as np

from fe_fatigue.materials import load_material
from fe_fatigue.materials.curves import LONGEST_LIFE
from fe_fatigue.notes import Notes
from fe_fatigue.specimens.dfr import detail_fatigue_ratings
from fe_fatigue.specimens.examples import example_table
from fe_fatigue.specimens.fits import fit
from fe_fatigue.specimens.predict import predict
from fe_fatigue.specimens.predict_files import lives_figure
from fe_fatigue.specimens.table import read_tests
from validation.page import Page, accuracy, detail, life_ratio, prose, ranking, table

WANG_RATINGS = {
    (True, 0): 395,
    (False, 0): 346,
    (False, 30): 374,
    (False, 45): 369,
    (False, 90): 377,
}
LIMIT_CRITERIA = "findley", "matake", "dang-van", "crossland"
CHABOCHE = "li-chaboche"


def section(page: Page) -> list[str]:
    return [*_wang(page), *_li(page)]


def _wang(page: Page) -> list[str]:
    tests, material = read_tests(example_table("7075-t651")), load_material("7075-T651")
    ratings = detail_fatigue_ratings(tests, material, Notes())
    printed = [WANG_RATINGS[rating.uniaxial, round(rating.phase_deg)] for rating in ratings]
    pairs = list(zip(ratings, printed, strict=True))
    rows = [
        ["uniaxial" if own.uniaxial else f"{own.phase_deg:g}°", f"{own.dfr:.1f}", theirs]
        for own, theirs in pairs
    ]
    lives, more = predict(tests, material).lives, read_tests(page.data / "7075-t651-stress.csv")
    detail("Detail fatigue ratings of 7075-T651, MPa", table(["Tests", "`dfr`", "The paper"], rows))
    detail("Wang, Shang and Xiong (2018)", ranking(tests, lives))
    detail(
        "Wang, Shang, Sun and Chen (2017), with the tests behind the S-N curves",
        ranking(more, predict(more, material).lives),
    )
    off = max(abs(own.dfr - theirs) for own, theirs in pairs)
    ratios = [life_ratio(tests, lives[model]) for model in LIMIT_CRITERIA]
    shown = {model: lives[model] for model in ("wang-shang", "findley", "crossland")}
    return [
        "### `wang-shang`",
        prose(f"""`dfr` gives the paper's {len(pairs)} detail fatigue ratings of 7075-T651 within
            {off:.1f} MPa. On its {len(tests)} tests, the life ratio of `wang-shang` is
            {life_ratio(tests, lives["wang-shang"]):.1f}. **The four fatigue-limit criteria give
            ratios of {min(ratios):.0f} to {max(ratios):.0f},** because they hardly see mean stress
            in this alloy."""),
        page.picture(lives_figure(tests, shown), "7075", "7075-T651"),
    ]


def _li(page: Page) -> list[str]:
    tests, material = read_tests(example_table("tc4")), load_material("TC4")
    lives = predict(tests, material).lives
    refitted = fit(CHABOCHE, tests, material, Notes()).material
    shown = {
        "published": lives[CHABOCHE],
        "refitted": predict(tests, refitted, [CHABOCHE]).lives[CHABOCHE],
    }
    before, after = (round(accuracy(tests, life).within_3 * len(tests)) for life in shown.values())
    detail("Li and others (2023)", ranking(tests, lives, {CHABOCHE: "100% in × 3"}))
    return [
        f"### `{CHABOCHE}`",
        prose(f"""**We do not find the paper's accuracy.** The paper has all {len(tests)} tests of
            TC4 within a factor of 3. We find {before}, or {after} after a refit. With its
            constants, {np.sum(lives[CHABOCHE] >= LONGEST_LIFE)} specimens that broke get an
            infinite life. The paper gives no phases, so we assumed 0°, 90°, 90°, 45° and 45° for
            its five paths."""),
        prose(f"""On the same tests, the life ratio is
            {life_ratio(tests, lives["normal-stress"]):.2f} with `normal-stress`, and
            {life_ratio(tests, lives["fatemi-socie"]):.2f} with `fatemi-socie`."""),
        page.picture(lives_figure(tests, shown), "tc4", "TC4 with both sets of constants"),
    ]
