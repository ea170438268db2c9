import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy.linalg import sqrtm
from statsmodels.tsa.api import VAR

from sm_whitenoise import ResidualExpansion, residual_expansion
from sm_whitenoise.expansion.standardize import standardize
from sm_whitenoise.statistics.regressor_bias import regressor_bias
from tests import literal_omnibus as literal


def dummies(n, period):
    return np.eye(period)[np.arange(n) % period]


def standardized(fit):
    return standardize(residual_expansion(fit), correct=True)


@pytest.mark.parametrize(("n", "period"), [(60, 12), (260, 52), (100, 12), (50, 1)])
def test_seasonal_dummies_widen_the_variance_by_n_over_its_degrees_of_freedom(n, period):
    fit = sm.OLS(np.random.default_rng(0).normal(size=n), dummies(n, period)).fit()
    found = regressor_bias(standardized(fit), 10).inflation ** 2
    assert found == pytest.approx(n / (n - period), rel=0.005 if n % period else 1e-9)


def test_the_bias_of_correlated_series_is_their_mean_correlation():
    rng, root = np.random.default_rng(0), np.linalg.cholesky([[1, 0.9], [0.9, 1]])
    fits = (
        VAR(rng.normal(size=(120, 2)) @ root.T, exog=dummies(120, 12)[:, 1:]).fit(0)
        for _ in range(300)
    )
    shown = [standardized(fit).unmixed() for fit in fits]
    found = np.mean([each.acf(12)[-1] for each in shown], axis=0)
    predicted = np.mean([regressor_bias(each, 12).bias[-1] for each in shown], axis=0) / 120
    assert found[0, 1] < -0.07
    assert_allclose(predicted, found, atol=0.015)


@pytest.mark.parametrize("equal_variances", [True, False])
def test_two_series_that_share_their_parameters_have_the_bias_of_the_formulas(equal_variances):
    """Unlike a VAR's, these slopes link the series one way more than the other."""
    rng = np.random.default_rng(0)
    resid, slopes = rng.normal(size=(50, 2)) @ [[1, 0.8], [0, 0.6]], rng.normal(size=(50, 2, 3))
    expansion = ResidualExpansion(resid, slopes, np.zeros((50, 3)), np.eye(3))
    e, jacobian, _ = literal.whitened(expansion)
    _, bias, inflation = literal.effects_of_fitting(e, jacobian, 50, 4, equal_variances)
    bias, system = bias.reshape(4, 2, 2), standardized(expansion)
    found = regressor_bias(system, 4, equal_variances=equal_variances)
    assert_allclose(found.bias, bias, atol=1e-10)
    assert found.inflation == pytest.approx(inflation)
    root = sqrtm(system.series.T @ system.series / 50)
    shown = regressor_bias(system.unmixed(), 4, equal_variances=equal_variances)
    assert_allclose(shown.bias, root @ bias @ root, atol=1e-10)


def test_a_row_that_the_fit_all_but_passes_through_has_its_leverage_capped():
    y, x = np.random.default_rng(0).normal(size=(2, 50))
    x[9] = 60.0
    expansion = residual_expansion(sm.OLS(y, sm.add_constant(x)).fit())
    e, jacobian, _ = literal.whitened(expansion)
    expected = literal.effects_of_fitting(e, jacobian, 50, 4, equal_variances=False)[1]
    assert_allclose(
        regressor_bias(standardized(expansion), 4, equal_variances=False).bias, expected
    )
