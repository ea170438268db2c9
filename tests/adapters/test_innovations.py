import numpy as np
import pytest
from numpy.testing import assert_allclose
from statsmodels.tsa.api import ARIMA, SARIMAX
from statsmodels.tsa.innovations.arma_innovations import arma_innovations

from sm_whitenoise import residual_expansion
from sm_whitenoise.adapters.filters import kalman, statespace
from sm_whitenoise.adapters.filters.innovations import exact_errors
from sm_whitenoise.processes import arma, iid

Y, X = arma(200, [0.5, -0.4], [0.3], rng=0), iid(400, rng=1).reshape(200, 2)
QUICK = {
    "ARMA": lambda: ARIMA(Y + 5, order=(2, 0, 1)).fit(),
    "white noise": lambda: ARIMA(Y).fit(),
    "regressors": lambda: ARIMA(Y + X[:, 0], X, order=(1, 0, 1), trend="ct").fit(),
    "chosen lags": lambda: ARIMA(Y, order=([1, 3], 0, [2]), trend="n").fit(),
    "seasonal": lambda: ARIMA(Y, order=(1, 0, 1), seasonal_order=(1, 0, 1, 4)).fit(),
    "drift": lambda: ARIMA(Y.cumsum(), order=(1, 1, 1), trend="t").fit(),
    "differenced first": lambda: SARIMAX(
        Y.cumsum(), X, order=(1, 1, 0), seasonal_order=(0, 1, 1, 4), simple_differencing=True
    ).fit(disp=False),
    "fixed at zero": lambda: ARIMA(Y, order=(2, 0, 1), enforce_invertibility=False).fit_constrained(
        {"ma.L1": 0}
    ),
}
GENERAL = {
    "gap": lambda: ARIMA(np.insert(Y, 50, np.nan), order=(1, 0, 1)).fit(),
    "intercept": lambda: SARIMAX(Y, order=(1, 0, 0), trend="c").fit(disp=False),
    "measurement error": lambda: SARIMAX(Y, measurement_error=True).fit(disp=False),
    "diffuse start": lambda: SARIMAX(Y, enforce_stationarity=False, order=(1, 0, 1)).fit(disp=0),
    "regressors as states": lambda: SARIMAX(Y, X, mle_regression=False).fit(disp=False),
}


def without(monkeypatch, owner, name, fit):
    with monkeypatch.context() as patch:
        patch.setattr(owner, name, lambda *args: None)
        return residual_expansion(fit)


@pytest.mark.parametrize("name", QUICK)
def test_the_innovations_give_the_kalman_filters_expansion(name, monkeypatch):
    fit = QUICK[name]()
    quick = without(monkeypatch, kalman, "working_copy", fit)
    general = without(monkeypatch, statespace, "arima_filter", fit)
    for part in ("resid", "jacobian", "scores", "bread"):
        assert_allclose(getattr(quick, part), getattr(general, part), rtol=1e-4, atol=1e-4)
    assert (quick.notes, quick.cautions) == (general.notes, general.cautions)


@pytest.mark.parametrize("name", GENERAL)
def test_other_specifications_take_the_kalman_filter(name, monkeypatch):
    fit = GENERAL[name]()
    general = without(monkeypatch, statespace, "arima_filter", fit)
    assert np.array_equal(residual_expansion(fit).jacobian, general.jacobian)


@pytest.mark.parametrize("ma", [[], [0.3], [0.5, -0.3], [0.93], [-0.93], [0.99], [1.5]])
@pytest.mark.parametrize("step", [0, 1e-6j])
def test_a_long_series_has_the_errors_of_the_whole_algorithm(ma, step):
    values, ar = iid(4000, rng=0).reshape(-1, 2), np.array([0.6 + step])
    ma = np.array(ma) + step
    with np.errstate(all="ignore"):
        found, spread = exact_errors(values, np.append(1, -ar), np.append(1, ma))
    errors, variances = arma_innovations(values, ar, ma)
    assert_allclose(found, errors, rtol=0, atol=1e-12)
    assert_allclose(spread**2, variances, rtol=0, atol=1e-12)
