"""The curves against the reference values of fatpack, qats and published transcriptions."""

import numpy as np
import pytest

from fe_fatigue.checked import check
from fe_fatigue.errors import InputError
from fe_fatigue.loading import StressHistory
from fe_fatigue.loading.duty import Duty
from fe_fatigue.methods.welds.codes import DNV_CURVES
from fe_fatigue.methods.welds.curves import weld_curve
from fe_fatigue.methods.welds.damage import weld_lives
from fe_fatigue.methods.welds.settings import Weld
from fe_fatigue.notes import Notes

RANGES, COUNTS = np.array([120.0, 80, 50, 35, 20]), np.array([1e4, 1e5, 1e6, 5e6, 5e7])
INF = np.inf


def curve_of(name, notes=None, **keys):
    toe = {"toe": "TOE"} if keys.setdefault("method", "nominal")[0] in "hs" else {}
    weld = check(Weld, {"curve": name, **toe, **keys}, "job")
    return weld_curve(weld, Notes() if notes is None else notes)


def cycle(size, mean=0.0):
    stress = np.zeros((1, 2, 6))
    stress[0, :, 0] = mean + size / 2, mean - size / 2
    return StressHistory(stress)


def damage(curve, ranges=RANGES, counts=COUNTS, thickness=10.0):
    duty = Duty(list(map(str, range(len(ranges)))), counts, list(map(cycle, ranges)))
    return 1 / weld_lives(curve, duty, np.array([thickness])).life[0]


@pytest.mark.parametrize(
    ("name", "keys", "thickness", "lives", "total"),
    [
        ("EN 90", {}, 10, [843750, 2.84766e6, 2.05163e7, INF, INF], 0.0957102),
        (
            "EN 90",
            {"partial_factor": 1.35},
            40,
            [258667, 873000, 3.57581e6, 1.70145e7, INF],
            0.726731,
        ),
        ("IIW 90", {}, 10, [843750, 2.84766e6, 1.29245e7, 7.68993e7, 1.26215e9], 0.228976),
        ("IIW 90", {}, 40, [552721, 1.86543e6, 7.64081e6, 3.79964e7, 6.23638e8], 0.414341),
        (
            {"fat": 90, "knee": 1e7, "slope_below": 22},
            {},
            10,
            [843750, 2.84766e6, 3.09183e7, 7.90785e10, 1.7575e16],
            0.079375,
        ),
        ("DNV D", {}, 10, [844221, 2.84925e6, 1.29365e7, 7.69709e7, 1.26333e9], 0.228781),
        (
            "DNV D",
            {"environment": "cathodic-protection"},
            10,
            [336091, 1.23372e6, 1.29365e7, 7.69709e7, 1.26333e9],
            0.292648,
        ),
        (
            "DNV D",
            {"environment": "free-corrosion"},
            10,
            [281486, 950014, 3.89126e6, 1.13448e7, 6.08009e7],
            1.66086,
        ),
    ],
)
def test_reference_spectrum(name, keys, thickness, lives, total):
    curve = curve_of(name, **keys)
    close = 5e-3 if curve.code == "DNV" else 1e-5  # qats derives log a2 from the knee
    found = curve.normal.cycles(RANGES * curve.stress_factor(np.array([thickness])))
    assert found == pytest.approx(lives, rel=close)
    assert damage(curve, thickness=thickness) == pytest.approx(total, rel=close)


@pytest.mark.parametrize(
    ("environment", "log_a", "by_qats", "crossing"),
    [("air", 12.164, 0.353176, 2), ("cathodic-protection", 11.764, 0.460077, 1)],
)
def test_dnv_at_40_mm(environment, log_a, by_qats, crossing):
    """qats picks the slope before it corrects for thickness, so one range gets the wrong slope."""
    size = RANGES[crossing] * 1.6**0.2
    mended = by_qats + COUNTS[crossing] * (size**3 / 10**log_a - size**5 / 10**15.606)
    found = damage(curve_of("DNV D", environment=environment), thickness=40)
    assert found == pytest.approx(mended, rel=5e-3)
    free = curve_of("DNV D", environment="free-corrosion")
    assert damage(free, thickness=40) == pytest.approx(2.20194, rel=1e-5)


def test_dnv_ranges_at_the_knee():
    printed = [
        106.97,
        93.59,
        73.10,
        65.50,
        58.48,
        52.63,
        46.78,
        41.52,
        36.84,
        32.75,
        29.24,
        26.32,
        23.39,
        21.05,
    ]
    found = [curve_of(f"DNV {name}").normal.strength(1e7) for name in DNV_CURVES]
    assert found == pytest.approx(printed, rel=1e-3)


@pytest.mark.parametrize(
    ("name", "size", "life"),
    [
        ("IIW 90", 50, 3.09183e7),
        ("IIW 90", 35, 7.90785e10),
        ("IIW 90", 500, 2e6 * (160 / 500) ** 5),  # the parent metal's cap
        ("IIW 160", 130, 2e6 * (160 / 130) ** 5),
        ("IIW 32", 300, 2e6 * (71 / 300) ** 5),
        ("EN 56", 80, 686000),
        ("EN 90", 80, 2847656),
        ("EN 90", 66, 1e12),
    ],
)
def test_constant_amplitude(name, size, life):
    found = weld_lives(curve_of(name), cycle(size, mean=200), np.array([10.0]))
    assert found.life == pytest.approx(life, rel=1e-5)
    assert found.parameter == pytest.approx(size)


def test_eurocode_limits():
    curve = curve_of("EN 160")
    assert curve.normal.cycles(80.0) == pytest.approx(34.7e6, rel=2e-3)
    assert 1 / curve.stress_factor(np.array([40.0])) == pytest.approx(0.9103, abs=5e-5)
    assert curve.normal.strength(np.array([5e6, 1e9])) / 160 == pytest.approx(
        [0.7368, 0.4047], abs=5e-5
    )
    assert curve.shear.strength(1e9) / 80 == pytest.approx(0.4573, abs=5e-5)
    assert damage(curve_of("EN 90"), RANGES[2:], COUNTS[2:]) == 1e-12  # none is above the knee


@pytest.mark.parametrize(
    ("membrane", "bending", "thickness", "mean", "design"),
    [(100, 50, 20, 786239, 143638), (120, 0, 8, 1.80137e6, 329093), (0, 150, 40, 619495, 113176)],
)
def test_master_curve(membrane, bending, thickness, mean, design):
    def life(name, **keys):
        curve, whole = curve_of(name, method="structural", **keys), cycle(membrane + bending)
        return weld_lives(curve, whole, np.array([thickness]), membrane=cycle(membrane)).life

    assert life("ASME mean", environment="dry-air") == pytest.approx(mean, rel=1e-5)
    assert life("ASME", environment="dry-air") == pytest.approx(design, rel=1e-5)
    assert life("ASME") == pytest.approx(design / 4, rel=1e-5)


@pytest.mark.parametrize(("mean", "ratio"), [(180, 0.5), (75, 1 / 9), (60, 0), (30, 0)])
def test_master_curve_lowers_the_life_under_any_wholly_tensile_load(mean, ratio):
    weld = Weld(method="structural", toe="TOE", curve="ASME", environment="dry-air")
    load, factor = cycle(120, mean=mean), (1 - ratio) ** (1 / 3.6 / 0.3195)
    found = weld_lives(weld_curve(weld, Notes()), load, np.array([8.0]), membrane=load)
    assert found.life == pytest.approx(329093 * factor, rel=1e-5)


@pytest.mark.parametrize("seed", range(3))
def test_fatpack_and_qats_agree(seed):
    fatpack, qats = pytest.importorskip("fatpack"), pytest.importorskip("qats.fatigue.sn")
    random = np.random.default_rng(seed)
    ranges, counts = random.uniform(10, 200, 30), 10 ** random.uniform(2, 6, 30)
    table = np.column_stack([ranges, counts])
    iiw = fatpack.BiLinearEnduranceCurve(71.0)
    iiw.Nd = 1e7
    for name, peer in (("EN 71", fatpack.TriLinearEnduranceCurve(71.0)), ("IIW 71", iiw)):
        assert damage(curve_of(name), ranges, counts) == pytest.approx(peer.find_miner_sum(table))
    peer = qats.SNCurve("F1", m1=3, m2=5, loga1=11.699, nswitch=1e7, t_exp=0.25, t_ref=25)
    clear = (ranges > 36.84) | (ranges * 2**0.25 < 36.84)  # see test_dnv_at_40_mm
    ranges, counts = ranges[clear], counts[clear]
    expected = qats.minersum(ranges, counts, peer, th=50)
    assert damage(curve_of("DNV F1"), ranges, counts, 50) == pytest.approx(expected, rel=5e-3)


@pytest.mark.parametrize(
    ("name", "keys", "codes"),
    [
        ("IIW 100", {"method": "hot-spot"}, []),
        ("IIW 225", {"method": "notch-stress"}, []),
        ("IIW 630", {"method": "notch-stress"}, ["weld-class-too-high"]),
        ("IIW 125", {"method": "hot-spot"}, ["weld-class-too-high"]),
        ("EN 17", {}, ["weld-class-unknown"]),
    ],
)
def test_doubtful_classes_warn(name, keys, codes):
    curve_of(name, notes := Notes(), **keys)
    assert [note.code for note in notes if note.severity == "warning"] == codes


@pytest.mark.parametrize(
    ("name", "keys", "words"),
    [
        ("IIW 225", {}, "unwelded steel"),
        ("DNV Q", {}, "B1, B2"),
        (90, {}, "a code and a class"),
        ({"fatt": 90}, {}, "unknown key 'fatt'"),
        ("ASME", {}, "structural"),
        ("EN 71", {"radius": 1}, "radius has no meaning"),
        ("EN 71", {"environment": "free-corrosion"}, 'should be "air"'),
        ("EN 71", {"metal": "aluminium"}, "for steel"),
        ("IIW 90", {"partial_factor": 0.8}, "partial_factor"),
    ],
)
def test_refusals(name, keys, words):
    with pytest.raises(InputError, match=words):
        curve_of(name, **keys)
