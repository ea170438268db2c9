import numpy as np
import pytest
from numpy.testing import assert_allclose

from sm_whitenoise.numerics.linalg import basis_beside, column_peaks


@pytest.mark.parametrize("rows", [3, 30_000])
def test_a_columns_peak_is_its_largest_magnitude_of_either_sign(rows):
    matrix = np.resize([[-5.0, 1, 0], [2, 7, 0], [-1, -3, 0]], (rows, 3))
    assert column_peaks(matrix).tolist() == [5, 7, 1]


@pytest.mark.parametrize("along", [-2.0, 0.0, 1e-4, 2.0])
def test_the_basis_spans_what_the_slopes_hold_beside_the_residuals(along):
    resid, beside = np.split(np.linalg.qr(np.random.default_rng(0).normal(size=(30, 2)))[0], 2, 1)
    basis = basis_beside((3 * beside + along * resid)[:, None], np.sqrt(30) * resid)[:, 0]
    assert_allclose(basis @ basis.T, beside @ beside.T, atol=1e-12)
