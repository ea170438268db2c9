import numpy as np
import pytest
from arch import arch_model
from scipy import stats
from statsmodels.tsa.ar_model import AutoReg

from sm_whitenoise import WhiteNoiseError, orthogonal_test, residual_expansion
from sm_whitenoise.processes import arma, garch
from tests import literal

FIT = AutoReg(arma(401, [0.6], rng=0), 1, trend="n").fit()


@pytest.mark.parametrize("cov", ["identity", "hac"])
def test_q_is_the_squared_length_after_projection(cov):
    expansion = residual_expansion(FIT)
    e, variance = expansion.resid, np.mean(expansion.resid**2)
    rho, precision = literal.autocorrelations(e, 6), np.eye(6)
    if cov == "hac":
        long_run = literal.bartlett(literal.lagged_products(e, 6), 2) / (400 * variance**2)
        precision = np.linalg.inv(long_run)
    slope = np.ravel([literal.sensitivity(expansion, h) for h in range(1, 7)])
    q = 400 * (rho @ precision @ rho - (slope @ precision @ rho) ** 2 / (slope @ precision @ slope))
    result = orthogonal_test(FIT, 6, cov=cov)
    assert (*result, result.df) == pytest.approx((q, stats.chi2.sf(q, 5), 5))


def test_a_series_is_not_transformed():
    y = garch(300, rng=0)
    rho = literal.autocorrelations(y - y.mean(), 4)
    result = orthogonal_test(y, 4, statistic="max", cov="identity")
    assert result.statistic == pytest.approx(np.sqrt(300) * np.abs(rho).max())


@pytest.mark.parametrize("statistic", ["q", "max"])
def test_the_bootstrap_approaches_the_limiting_law(statistic):
    fit = AutoReg(arma(5000, [0.6], rng=0), 1).fit()
    limit = orthogonal_test(fit, 5, statistic=statistic)
    drawn = orthogonal_test(fit, 5, statistic=statistic, bootstrap="wild", n_resamples=4999, rng=0)
    assert (drawn.statistic, drawn.df) == (limit.statistic, None)
    assert drawn.crit_value == pytest.approx(limit.crit_value, rel=0.08)


def test_variance_parameters_cost_no_lags_and_no_power():
    y = garch(1000, errors=lambda nobs, rng: 0.9 * arma(nobs, ma=[0.3], rng=rng), rng=0)
    result = orthogonal_test(arch_model(y, mean="Zero").fit(disp="off"), 5)
    assert (result.df, result.conclusion) == (5, "reject")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"lags": 1}, "none is left to test"),
        ({"lags": 5, "block_size": 4}, "block_size does not apply without a bootstrap"),
        ({"lags": 5, "statistic": "Q"}, "Did you mean 'q'"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(WhiteNoiseError, match=message):
        orthogonal_test(FIT, **options)
