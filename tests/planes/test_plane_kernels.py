import brute_force
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from fe_fatigue.algebra import at, extreme_values, principal
from fe_fatigue.compiled import kernel
from fe_fatigue.loading import StressHistory
from fe_fatigue.planes.given import measure_planes
from fe_fatigue.planes.quantities import Plane, blank_planes, flags
from fe_fatigue.planes.spans import largest_spans, peak_values, span_room
from fe_fatigue.tensors import from_matrix


@kernel
def decompose(tensors, row):
    return principal(at(tensors, row)), extreme_values(at(tensors, row))


@kernel
def largest_span(path, shear):
    return largest_spans(path, shear, span_room(len(path)))


def eigenvalues(tensors):
    return np.linalg.eigvalsh(brute_force.matrices(tensors))


@pytest.mark.parametrize("scale", [1e-12, 1, -1, 1e9])
@pytest.mark.parametrize("gap", [0.7, 1e-3, 1e-6, 1e-9, 1e-14, 0])
@pytest.mark.parametrize("apart", [2, 1e-8, 0])
def test_principal_values_and_directions(apart, gap, scale):
    rotations = np.r_[Rotation.random(20, 0).as_matrix(), Rotation.create_group("O").as_matrix()]
    diagonal = scale * np.diag([1 + apart, 1, 1 - gap])
    tensors = from_matrix(rotations @ diagonal @ rotations.transpose(0, 2, 1)).copy()
    for row, matrix in enumerate(brute_force.matrices(tensors) / abs(scale)):
        (values, *directions), extremes = decompose(tensors, row)
        values, directions = np.array(values) / abs(scale), np.array(directions)
        expected = np.linalg.eigh(matrix)[0][::-1]
        assert abs(values - expected).max() < 1e-12
        assert abs(directions @ directions.T - np.eye(3)).max() < 1e-12
        assert abs(directions @ matrix - values[:, None] * directions).max() < 1e-12
        # Of two equal values, the short cut keeps half the digits.
        assert abs(np.array(extremes) / abs(scale) - expected[::2]).max() < 1e-7


@pytest.mark.parametrize("steps", [2, 3, 7, 60])
def test_pruning_never_discards_the_largest_span(steps):
    rng = np.random.default_rng(steps)
    for path in rng.normal(size=(30, steps, 6)).cumsum(axis=1):
        values = eigenvalues(path[:, None] - path)
        assert largest_span(path, True) == pytest.approx(np.ptp(values, axis=-1).max())
        assert largest_span(path, False) == pytest.approx(values.max())


@pytest.mark.parametrize("harmonic", [False, True])
def test_max_principal(harmonic):
    cycles = StressHistory(np.random.default_rng(0).normal(size=(100, 3, 6)), None, harmonic)
    expected = eigenvalues(cycles.sampled(720).stress).max(axis=(1, 2))
    cycles.stress[5, 1, 3] = expected[5] = np.nan
    np.testing.assert_allclose(peak_values(cycles.stress, harmonic)[0], expected, rtol=1e-4)


@pytest.mark.parametrize(("steps", "harmonic"), [(2, False), (36, False), (3, True)])
def test_quantities_on_given_planes(steps, harmonic):
    normals = np.r_[brute_force.hemisphere(100), -brute_force.hemisphere(100), -np.eye(3)]
    stress, strain = np.random.default_rng(1).normal(size=(2, steps, 6))
    planes = blank_planes(len(normals))
    at_nodes = (np.tile(history, (len(normals), 1, 1)) for history in (stress, strain))
    measure_planes(*at_nodes, harmonic, flags(Plane._fields), normals, planes)
    plain = brute_force.Planes(*brute_force.matrices([stress, strain]), normals, harmonic)
    for name, expected in {
        "shear_strain_amplitude": 2 * plain.strain.shear_amplitude,
        "normal_strain_amplitude": plain.strain.normal_amplitude,
        "shear_stress_amplitude": plain.stress.shear_amplitude,
        "normal_stress_amplitude": plain.stress.normal_amplitude,
        "normal_stress_mean": plain.stress.normal_mean,
        "normal_stress_max": plain.stress.normal_max,
    }.items():
        assert planes[name] == pytest.approx(expected), name
