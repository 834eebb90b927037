import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from weaklink_core import tensors
from weaklink_core.errors import InputError


def test_component_order():
    matrix = [[1, 4, 6], [4, 2, 5], [6, 5, 3]]
    assert tensors.to_matrix([1, 2, 3, 4, 5, 6]).tolist() == matrix
    assert tensors.from_matrix(matrix).tolist() == [1, 2, 3, 4, 5, 6]


def test_rotate_takes_the_new_axes_as_rows():
    axes = np.array([[0.6, 0.8, 0], [-0.8, 0.6, 0], [0, 0, 1]])
    assert tensors.rotate([100, 0, 0, 0, 0, 0], axes) == pytest.approx([36, 64, 0, -48, 0, 0])


def test_von_mises_survives_a_large_pressure():
    stress = np.array([[1, 0, 0, 0, 0, 0], [0, 0, 0, 0, 1, 0], [0] * 6]) + 1e12 * np.array([1, 1, 1, 0, 0, 0])
    assert tensors.von_mises(stress) == pytest.approx([1, 3**0.5, 0], abs=1e-15)


@pytest.mark.parametrize("scale", [1e-20, 1, 1e20])
def test_principal_stresses_match_lapack(scale):
    stress = np.random.default_rng(1).normal(size=(50, 40, 6))
    stress[:25] = stress[:25].round()
    expected = np.linalg.eigvalsh(tensors.to_matrix(stress))[..., ::-1]
    np.testing.assert_allclose(
        tensors.principal_stresses(stress * scale) / scale, expected, atol=2e-14, rtol=0
    )


@pytest.mark.parametrize(
    "roots", [(1, 0, 0), (1, 1, 0), (1, 1, 1), (0, 0, 0), (1 + 1e-9, 1, -2), (1 + 1e-12, 1, 1), (1, 0, -1)]
)
def test_repeated_roots_keep_their_digits(roots):
    stress = tensors.rotate([*roots, 0, 0, 0], Rotation.random(500, 2).as_matrix())
    principal = tensors.principal_stresses(stress)
    assert np.abs(principal - roots).max() < 1e-14
    assert (np.diff(principal) <= 0).all()


def test_shapes():
    assert tensors.principal_stresses([0, 2, 0, 0, 0, 0]) == pytest.approx([2, 0, 0], abs=1e-15)
    assert tensors.principal_stresses(np.zeros((0, 2, 6))).shape == (0, 2, 3)
    with pytest.raises(InputError, match="last axis"):
        tensors.principal_stresses(np.zeros((6, 3)))


def test_nan_is_not_turned_into_a_number():
    assert np.isnan(tensors.principal_stresses([1, 0, 0, np.nan, 0, 0])).all()
