import gzip
import os
import subprocess
import sys
import tomllib
from contextlib import chdir
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from numpy.polynomial.polynomial import polyval
from scipy.integrate import simpson
from scipy.optimize import brentq
from support import needs_ccx

import fe_fatigue as ff
from fe_fatigue import samples

HOURGLASS_Z, GAUGE_Z = (19, 21), (52, 90)  # the gauge peaks just inside its fillets
MATRIX = [[0, 3, 5], [3, 1, 4], [5, 4, 2]]
# Kt of a semicircular groove, in powers of 2h/D, from the handbooks of Roark (tension) and Pilkey.
KT_TENSION = (3.04, -5.42, 6.27, -2.89)
KT_BENDING, KT_TORSION = (3.032, -7.431, 10.390, -5.009), (2.000, -3.555, 4.898, -2.365)
# Pilkey's stepped flat bar in bending: a row for each power of 2h/D, in 1, √(h/r) and h/r.
KT_SHOULDER = [
    (1.058, 1.002, -0.038),
    (-3.652, 1.639, -0.436),
    (6.170, -5.687, 1.175),
    (-2.558, 3.046, -0.701),
]
NOTCH_JOBS = {
    "Control surface": "job.toml",
    "Critical distance": "critical-distance.toml",
    "Strain energy density": "strain-energy.toml",
}


@cache
def shipped(name, job=samples.JOB_FILE):
    return ff.run(samples.folder(name) / job)


def varied(name, job=samples.JOB_FILE, **tables):
    with chdir(samples.folder(name)), Path(job).open("rb") as file:
        return ff.run(tomllib.load(file) | tables)


def readme(name):
    return (samples.folder(name) / "README.md").read_text(encoding="utf-8")


def rounded(life):
    return f"{float(f'{life:.3g}'):,.0f}"


def ea4t_life(amplitude, surface=22.60):
    strength = 1630.09 * (surface / 22.60) ** (-1 / 23.055)
    return 0.5 * (amplitude / strength) ** (-1 / 0.103976)


def tensors_at_failure(outcome):
    return [frame.stress[outcome.failure.index][MATRIX] for frame in outcome.results.frames]


def test_specimen_breaks_in_the_less_stressed_dogbone():
    outcome = shipped("ea4t-specimen")
    dogbone, hourglass = outcome.regions
    assert dogbone.control_surface == pytest.approx(629.83, rel=0.03)
    assert hourglass.control_surface == pytest.approx(64.77, rel=0.03)
    assert hourglass.peak_stress / dogbone.peak_stress == pytest.approx(1.01, abs=0.003)
    assert hourglass.size_factor / dogbone.size_factor == pytest.approx(1.104, abs=0.002)
    assert GAUGE_Z[0] < outcome.failure.position[2] < GAUGE_Z[1]
    # The paper's median curve, at 380 MPa and its own control surfaces.
    assert outcome.failure.life == pytest.approx(ea4t_life(380, 629.83), rel=0.01)


def test_specimen_breaks_in_the_hourglass_without_the_size_effect():
    failure = varied("ea4t-specimen", size_effect={"control": "none"}).failure
    assert HOURGLASS_Z[0] < failure.position[2] < HOURGLASS_Z[1]


@pytest.mark.parametrize(
    ("low", "high", "diameter", "tolerance"), [(68, 74, 4.937, 0.001), (110, 120, 12, 0.02)]
)
def test_specimen_carries_force_over_area(low, high, diameter, tolerance):
    specimen = shipped("ea4t-specimen").results
    z = specimen.points[:, 2]
    axial = specimen.frames[0].stress[(low < z) & (z < high), 2]
    assert axial.size > 100
    np.testing.assert_allclose(axial, 1000 / (np.pi * diameter**2 / 4), rtol=tolerance)


def test_blade_section_carries_the_pull_of_what_lies_beyond():
    outcome, cut = shipped("tc4-blade"), 30.0
    z = np.linspace(cut, 80, 501)
    ends = (42, 34), (4.4, 1.6), (0.9, 0.35)
    chord, thickness, edge = (np.interp(z, [0, 80], root_and_tip) for root_and_tip in ends)
    area = chord * (2 * thickness + 2 * edge) / 3 + np.pi * edge**2
    pull = 4.43e-9 * (13000 * np.pi / 30) ** 2 * (area * (200 + z)).mean() * (80 - cut)
    grid = outcome.to_pyvista()
    grid["axial"] = outcome.results.frames[0].stress[:, 2]
    force = grid.slice("z", origin=(0, 0, cut)).integrate_data()["axial"][0]
    assert force == pytest.approx(pull, rel=0.02)


def test_blade_life_and_residual_strength_by_hand():
    outcome = shipped("tc4-blade")
    assert 0 < outcome.failure.position[2] < 5  # in the fillet
    rotation, gas, mode = tensors_at_failure(outcome)
    (low, _, high), axes = np.linalg.eigh(0.01 * mode)
    normals = [(axes[:, 0] + sign * axes[:, 2]) / np.sqrt(2) for sign in (-1, 1)]
    normal = max(normals, key=lambda n: n @ (rotation + gas) @ n)
    assert abs(normal @ outcome.failure.normal) == pytest.approx(1, abs=1e-4)
    shear, mean = (high - low) / 2, normal @ (rotation + gas) @ normal
    opening = abs(high + low) / 2 / (1 - mean / 1005)
    stress = np.sqrt((391 / 244) ** 2 * shear * (shear - opening) + (391 + 2 * shear) * opening)
    exponent = ((stress - 391) / (1005 - stress)) ** 0.434 / 0.081
    life = (1.86e10 * (1 - 0.0029 * mean) / stress) ** 0.757 / (exponent * 1.757)
    assert outcome.failure.life == pytest.approx(life, rel=1e-3)
    intact = (1 - (2e4 / life) ** (1 / exponent)) ** (1 / 1.757)
    left = outcome.fields["residual_strength"][outcome.failure.index]
    assert left == pytest.approx(stress + (1005 - stress) * intact**2, rel=1e-3)
    assert f"{left:.0f} MPa" in readme("tc4-blade")


def test_axle_body_follows_beam_theory_in_both_planes():
    results = shipped("ea4t-axle").results
    body = (results.points[:, 2] > -450) & (results.points[:, 2] < 0)
    x, y, z = results.points[body].T
    gradient = np.interp(z, [-750, 750], [100e3, 80e3]) * 250 / (np.pi * 170**4 / 64)
    # Extrapolating a cosine over an element of h radians overshoots by h²/12.
    overshoot = (2 * np.pi / 16) ** 2 / 12
    for frame, lever in zip(results.frames, (y, -x), strict=True):
        beam = gradient * lever
        np.testing.assert_allclose(frame.stress[body, 2], beam, rtol=overshoot, atol=0.05)


def test_axle_ranks_its_transitions_and_is_weaker_than_a_specimen():
    outcome = shipped("ea4t-axle")
    worst = outcome.regions[0]
    assert len(outcome.regions) == 8  # one ring for each transition
    assert -660 < worst.position[2] < -628
    for region in outcome.regions:
        by_hand = ea4t_life(region.peak_stress, region.control_surface)
        assert region.life == pytest.approx(by_hand, rel=0.01)
    for part, surface in ("Specimen", 22.6), ("Axle", worst.control_surface):
        strength = brentq(lambda stress, s=surface: ea4t_life(stress, s) - 1e6, 100, 500)
        life = rounded(ea4t_life(worst.peak_stress, surface))
        assert f"| {part} | {surface:,.0f} | {strength:.0f} | {life} |" in readme("ea4t-axle")


@cache
def large_bar(job):
    """At the specimen's peak stress."""
    results = {"file": "large.frd.gz"}
    per_unit = ff.read(samples.folder("ea4t-notch") / results["file"]).frames[0].stress[:, 1].max()
    load = {"frame": 1, "amplitude": shipped("ea4t-notch").regions[0].peak_stress / per_unit}
    return varied("ea4t-notch", job, results=results, load=[load])


@pytest.mark.parametrize(("file", "diameter"), [("specimen.frd.gz", 10), ("large.frd.gz", 100)])
def test_notch_has_the_handbook_kt(file, diameter):
    peak = ff.read(samples.folder("ea4t-notch") / file).frames[0].stress[:, 1].max()
    assert peak == pytest.approx(polyval(1 / diameter, KT_TENSION), rel=0.03)


@pytest.mark.parametrize(("method", "job"), NOTCH_JOBS.items())
def test_notch_table_is_the_real_output(method, job):
    regions = [outcome.regions[0] for outcome in (shipped("ea4t-notch", job), large_bar(job))]
    cells = [f"{region.size_factor:.3f} | {rounded(region.life)}" for region in regions]
    assert f"| {method} | `{job}` | {' | '.join(cells)} |" in readme("ea4t-notch")
    assert not shipped("ea4t-notch", job).warnings
    for region in regions:
        by_hand = ea4t_life(region.peak_stress / region.size_factor)
        assert region.life == pytest.approx(by_hand, rel=0.002)


@pytest.mark.parametrize("job", NOTCH_JOBS.values())
def test_only_the_control_surface_sees_the_size_of_the_bar(job):
    ratio = (
        large_bar(job).regions[0].size_factor / shipped("ea4t-notch", job).regions[0].size_factor
    )
    by_circumference = (99 / 9) ** (-1 / 23.055)
    assert ratio == pytest.approx(by_circumference if job == "job.toml" else 1, rel=0.003)


def test_critical_distance_reads_the_stress_under_the_root():
    outcome = shipped("ea4t-notch", "critical-distance.toml")
    x, y, _ = outcome.results.points.T
    line = np.flatnonzero(np.abs(y) < 1e-6)
    line = line[np.argsort(x[line])]
    axial = outcome.results.frames[0].stress[line, 1]
    beneath = np.interp(4.5 - 0.1085 / 2, x[line], axial)
    in_curve = 1 / (1 - 0.1085 / 7.5)  # the same in the bent specimens, taken as 7.5 mm
    expected = axial[-1] / beneath / in_curve
    assert outcome.regions[0].size_factor == pytest.approx(expected, rel=0.002)


def test_shaft_has_the_handbook_kt_in_bending_and_torsion():
    bending, torsion = tensors_at_failure(shipped("notched-shaft"))
    nominal = 100e3 / (np.pi * 25**3 / 32)
    assert bending[2, 2] / nominal == pytest.approx(polyval(5 / 30, KT_BENDING), rel=0.05)
    assert abs(torsion[0, 2]) / (nominal / 2) == pytest.approx(
        polyval(5 / 30, KT_TORSION), rel=0.05
    )


def test_shaft_life_in_reversed_torsion_by_hand():
    analysis = {"model": "fatemi-socie", "surface_only": True}
    outcome = varied("notched-shaft", load=[{"frame": 2, "amplitude": 6}], analysis=analysis)
    elastic = 6 * np.sqrt(1.5 * (tensors_at_failure(outcome)[1] ** 2).sum())  # von Mises

    def plastic(stress):
        return 0.28 * (stress / 969) ** (0.5 / 0.09)

    stress = brentq(lambda s: s * (s / 209e3 + plastic(s)) - elastic**2 / 209e3, 1, elastic)
    shear = stress / np.sqrt(3) / (209e3 / 2.6) + np.sqrt(3) * plastic(stress)
    reversals = brentq(lambda n: 559.5 / 80e3 * n**-0.09 + 0.48 * n**-0.5 - shear, 1, 1e12)
    assert stress < 0.85 * elastic
    assert outcome.failure.life == pytest.approx(reversals / 2, rel=0.02)


def test_bolt_carries_its_preload_and_little_of_the_service_load():
    results = shipped("bolted-bracket").results
    x, y, z = results.points.T
    shank = (np.hypot(x - 21, y) < 4.01) & (np.abs(z - 6) < 1.6)
    assert shank.sum() > 50
    preload, push, pull = (frame.stress[shank, 2].mean() for frame in results.frames)
    assert preload == pytest.approx(12e3 / (np.pi * 4**2), rel=0.005)
    # Without a preload, the bolt would hold the push alone, by levering on the toe 12 mm away.
    unclamped = 400 * 55 / 12 / (np.pi * 4**2)
    assert abs(push - pull) < 0.1 * unclamped


def test_bracket_breaks_in_the_fillet_at_the_handbook_stress():
    outcome = shipped("bolted-bracket")
    x, _, z = outcome.failure.position
    assert 3 < x < 6
    assert 12 < z < 15
    points, (_, push, pull) = outcome.results.points, outcome.results.frames
    line = np.flatnonzero(np.hypot(points[:, 0] - x, points[:, 2] - z) < 1e-3)
    line = line[np.argsort(points[line, 1])]
    peaks = np.linalg.eigvalsh((pull.stress - push.stress)[line][:, MATRIX] / 2)[:, -1]
    # The handbook's bar is plane, so it gives the mean across the width.
    across = simpson(peaks, x=points[line, 1]) / 12
    depth = 6 / 3  # the shoulder's height over its radius
    kt = polyval(12 / 18, np.array(KT_SHOULDER) @ [1, np.sqrt(depth), depth])
    assert across == pytest.approx(kt * 400 * 40 / (24 * 6**2 / 6), rel=0.05)
    # FKM's curve for 310 MPa. The preload leaves the fillet almost free of mean stress.
    life = 1e6 * (0.3 * 310 * outcome.regions[0].size_factor / peaks.max()) ** 5
    assert outcome.failure.life == pytest.approx(life, rel=0.05)


def test_part_that_endures_with_a_usual_margin_is_not_warned_of():
    def is_warned(amplitude):
        load = [{"frame": 1, "amplitude": amplitude}]
        job = {"material": {"name": "42CrMo4"}, "analysis": {}, "size_effect": {}, "load": load}
        outcome = varied("notched-shaft", **job)
        assert outcome.failure.life == 1e12
        return any("units" in warning for warning in outcome.warnings)

    assert not is_warned(2)  # 260 MPa, against a fatigue limit of 495
    assert is_warned(0.002)


@pytest.mark.parametrize("name", [name for name in samples.names() if name != samples.DEFAULT])
def test_sample_gives_the_life_in_its_readme_without_a_warning(name):
    assert rounded(shipped(name).failure.life) in readme(name)
    assert not shipped(name).warnings


@pytest.mark.parametrize("name", samples.names())
def test_sample_is_copied_with_all_that_its_job_reads(name, tmp_path):
    samples.copy(name, tmp_path)
    read = {Path(path).name for path in shipped(name).inputs}
    assert samples.JOB_FILE in read
    assert read <= {path.name for path in tmp_path.iterdir()}


@needs_ccx
@pytest.mark.parametrize("name", samples.names())
def test_sample_is_what_its_script_builds(name, tmp_path):
    if name != "ea4t-notch" and os.environ.get("CI") != "true":
        pytest.skip("takes up to a minute: set CI=true")
    folder = samples.folder(name)
    subprocess.run([sys.executable, "-B", folder / "build.py", tmp_path], check=True)
    for table in folder.glob("*.csv"):
        assert (tmp_path / table.name).read_text() == table.read_text()
    for result in result_files(name):
        old, new = ff.read(result), ff.read(tmp_path / result.name)
        np.testing.assert_allclose(new.points, old.points, atol=1e-6)
        for ours, theirs in zip(new.frames, old.frames, strict=True):
            sign = np.sign(np.vdot(ours.stress, theirs.stress)) if ours.modal else 1
            tolerance = 2e-4 * np.abs(theirs.stress).max()
            np.testing.assert_allclose(sign * ours.stress, theirs.stress, atol=tolerance)


def result_files(name):
    files = list(samples.folder(name).glob("*.frd*"))
    assert files
    return files


@pytest.mark.parametrize("name", samples.names())
def test_sample_is_small_and_tells_nothing_of_its_machine(name):
    files = [path for path in samples.folder(name).iterdir() if path.is_file()]
    assert sum(path.stat().st_size for path in files) < 3e6
    for result in result_files(name):
        with (gzip.open if result.suffix == ".gz" else open)(result, "rb") as file:
            header = file.read().partition(b"\n    2C")[0].split(b"\n")
        assert {b"1UUSER", b"1UHOST", b"1UDIR"} <= {line.strip() for line in header}


def test_unknown_sample_suggests_the_nearest():
    with pytest.raises(ff.InputError, match="ea4t-specimen"):
        samples.folder("ea4t-specimin")


def test_shaken_bracket_follows_miles_equation():
    outcome = shipped("shaken-bracket")
    x, _, z = outcome.failure.position
    assert 2 < abs(x) < 5
    assert 8 < z < 11  # in the fillet
    first, row = outcome.results.frames[0], outcome.failure.index
    hertz, factor = first.mode.frequency, first.mode.read_participation().factors[0]
    miles = np.sqrt(np.pi / 2 * hertz * 0.04 / (2 * 0.02))  # g rms
    per_g = first.stress * factor * 9810 / (2 * np.pi * hertz) ** 2
    rms = miles * np.sqrt(
        0.5 * ((np.diff(np.linalg.eigvalsh(per_g[row][MATRIX])[[0, 1, 2, 0]])) ** 2).sum()
    )
    # Miles takes the PSD as level from 0 Hz. This one falls below 80 Hz.
    assert outcome.fields["rms_stress"][row] == pytest.approx(rms, rel=0.015)
    assert outcome.fields["mean_frequency"][row] == pytest.approx(hertz, rel=0.025)
    for figure in (miles, rms, outcome.fields["rms_stress"][row]):
        assert f"{figure:.1f}" in readme("shaken-bracket")
    assert next(iter(outcome.hot_spots[0].mode_shares.values())) > 0.99


def test_welded_joint_cracks_at_the_plate_toe_by_hand():
    outcome = shipped("welded-joint")
    np.testing.assert_allclose(np.abs(outcome.failure.position), [38, 0, 0], atol=0.01)
    assert [spot.weld for spot in outcome.hot_spots].count("plate toe") == 2  # one on each side
    assert all(seam.closed for seam in outcome.seams)
    points, radial = outcome.results.points, outcome.results.frames[0].stress[:, 0]
    near, far = (radial[np.linalg.norm(points - [x, 0, 0], axis=1).argmin()] for x in (-42, -48))
    hot_spot = (5 * near - 2 * far) / 3
    assert outcome.failure.life == pytest.approx(2e6 * (90 / (5 * hot_spot)) ** 3, rel=0.01)
    for figure in (near, far, hot_spot):
        assert f"{figure:.1f}" in readme("welded-joint")
