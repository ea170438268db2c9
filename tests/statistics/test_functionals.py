import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, optimize, stats

from sm_whitenoise.statistics import functionals, laws
from sm_whitenoise.statistics.lag_selection import automatic_max, default_max_lag
from sm_whitenoise.statistics.orthogonal import recursive_residual_matrix
from tests import literal

SCALED = np.random.default_rng(0).normal(size=40)
LAGS = np.arange(1, 41)


def spectral_process(frequency):
    return SCALED @ (np.sin(LAGS * frequency) / (LAGS * np.pi))


def test_cramer_von_mises_equals_its_integral():
    integral = integrate.quad(lambda x: spectral_process(x) ** 2, 0, np.pi, limit=500)[0]
    assert functionals.cramer_von_mises(SCALED) == pytest.approx(integral)


def test_kolmogorov_smirnov_equals_its_supremum():
    supremum = max(abs(spectral_process(x)) for x in np.linspace(0, np.pi, 20_001))
    assert functionals.kolmogorov_smirnov(SCALED) == pytest.approx(supremum, rel=1e-4)


def test_sup_lm_equals_its_supremum():
    def lm(root):
        return (1 - root**2) * (SCALED @ root ** (LAGS - 1.0)) ** 2

    assert functionals.sup_lm(SCALED) == pytest.approx(
        max(map(lm, np.linspace(-0.8, 0.8, 5001))), rel=1e-3
    )


@given(st.integers(0, 10**6), st.floats(0.5, 4), st.integers(20, 5000))
def test_automatic_lag_equals_equations_12_to_14(seed, spread, n):
    scaled = spread * np.random.default_rng(seed).normal(size=(30, 12))
    found = np.column_stack(automatic_max(np.abs(scaled), n))
    assert found.tolist() == [list(literal.automatic_lag(row, n)) for row in scaled]


def test_search_bound():
    # Hill and Motegi (2019), section 4.1.
    assert [default_max_lag(n, None) for n in (100, 250, 500, 1000)] == [21, 28, 35, 45]
    assert [default_max_lag(n, 12) for n in (131, 40)] == [24, 20]


def test_recursive_residuals_equal_delgado_and_velascos_formula(rng):
    directions, values = rng.normal(size=(8, 2)), rng.normal(size=8)
    expected = []
    for h in range(6):
        later = directions[h + 1 :]
        inverse = np.linalg.inv(later.T @ later)
        resid = values[h] - directions[h] @ inverse @ later.T @ values[h + 1 :]
        expected.append(resid / np.sqrt(1 + directions[h] @ inverse @ directions[h]))
    assert recursive_residual_matrix(directions) @ values == pytest.approx(expected)


def test_cramer_von_mises_law():
    # Anderson and Darling (1952), Table 1.
    law = laws.cramer_von_mises()
    assert [law.isf(level) for level in (0.5, 0.1, 0.05, 0.01)] == pytest.approx(
        [0.11888, 0.34730, 0.46136, 0.74346], abs=1e-5
    )
    assert 0 < law.sf(20) < 1e-40


@pytest.mark.parametrize("count", [1, 7])
def test_law_of_the_largest_normal(count):
    def tail(x):
        return 1 - (stats.norm.cdf(x) - stats.norm.cdf(-x)) ** count

    law = laws.max_abs_normal(count)
    assert law.sf(2.0) == pytest.approx(tail(2.0))
    assert law.isf(0.05) == pytest.approx(optimize.brentq(lambda x: tail(x) - 0.05, 0, 9))
