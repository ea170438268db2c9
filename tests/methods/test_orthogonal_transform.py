import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sm_whitenoise import ResidualExpansion, orthogonal_test
from sm_whitenoise.methods.orthogonal import recursive_residual_matrix
from sm_whitenoise.processes import arma, iid
from tests import literal

LAGS = 4


@given(st.integers(0, 1000))
def test_recursive_residuals_equal_delgado_and_velascos_formula(seed):
    rng = np.random.default_rng(seed)
    directions, values = rng.normal(size=(8, 2)), rng.normal(size=8)
    expected = []
    for h in range(6):
        later = directions[h + 1 :]
        inverse = np.linalg.inv(later.T @ later)
        resid = values[h] - directions[h] @ inverse @ later.T @ values[h + 1 :]
        expected.append(resid / np.sqrt(1 + directions[h] @ inverse @ directions[h]))
    assert recursive_residual_matrix(directions) @ values == pytest.approx(expected)


def correlation_slopes(e, jacobian):
    """Differentiate the correlations numerically, one column per parameter."""
    changes = [
        literal.autocorrelations(e + step, LAGS) - literal.autocorrelations(e - step, LAGS)
        for step in 1e-6 * jacobian.T
    ]
    return np.column_stack(changes) / 2e-6


@pytest.mark.parametrize(("n", "cut"), [(100, 0.5), (10_000, 0.2)])
@pytest.mark.parametrize(("ratio", "df"), [(0.98, LAGS), (1.02, LAGS - 1)])
def test_a_direction_counts_when_estimation_moves_it_past_the_cut(n, cut, ratio, df):
    """The cut is min(0.5, 2 n^(-1/4)) standard errors."""
    e = iid(n, rng=0)
    jacobian = -literal.lagged_products(e, 2) / e[:, None]
    # Both parameters share one error, so estimation moves the correlations along one line.
    scores = np.outer(iid(n, rng=1), [1.0, -3.0])
    moves = scores @ correlation_slopes(e, jacobian).T
    bread = np.eye(2) * ratio * cut / np.sqrt((moves**2).sum() / n)
    expansion = ResidualExpansion(e, jacobian, scores, bread)
    assert orthogonal_test(expansion, LAGS, cov="identity").df == df


@pytest.mark.filterwarnings("ignore:The result is inconclusive")
def test_the_projection_is_on_the_slope_of_the_correlation_not_the_covariance():
    e = arma(500, [0.4], rng=0)
    jacobian = (e - np.append(0, e[:-1]))[:, None]
    expansion = ResidualExpansion(e, jacobian, iid(500, rng=1)[:, None], np.array([[5.0]]))
    rho, slope = literal.autocorrelations(e, LAGS), correlation_slopes(e, jacobian)[:, 0]
    expected = 500 * (rho @ rho - (slope @ rho) ** 2 / (slope @ slope))
    assert orthogonal_test(expansion, LAGS, cov="identity").statistic == pytest.approx(expected)


def test_with_nothing_estimated_the_statistic_is_box_pierce():
    e = iid(200, rng=0)
    rho = literal.autocorrelations(e, LAGS)
    result = orthogonal_test(e, LAGS, cov="identity", demean=False)
    assert (result.statistic, result.df) == (pytest.approx(200 * rho @ rho), LAGS)
