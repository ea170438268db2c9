import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from statsmodels.tsa.arima.model import ARIMA
from statsmodels.tsa.statespace.exponential_smoothing import ExponentialSmoothing
from statsmodels.tsa.statespace.sarimax import SARIMAX

from sm_whitenoise import WhiteNoiseError, WhiteNoiseWarning, residual_expansion, whitenoise_test
from sm_whitenoise.adapters.filters import kalman
from sm_whitenoise.errors import collect_cautions
from sm_whitenoise.processes import arma, iid
from tests.adapters.helpers import assert_alike, long_season, notes, run

Y = arma(300, [0.6], [0.3], rng=0)
MODEL = ARIMA(Y, order=(1, 0, 1))
FIT = MODEL.fit()


def test_scores_equal_the_librarys():
    fit = ARIMA(arma(300, [0.5, -0.4], rng=0), order=(2, 0, 0)).fit()
    assert_allclose(residual_expansion(fit).scores, fit.model.score_obs(fit.params), atol=1e-6)


def test_the_start_up_residual_is_dropped():
    result = run(ARIMA(1000 + arma(300, [0.5], rng=0).cumsum(), order=(0, 1, 0)).fit())
    assert (result.nobs, result.conclusion) == (299, "reject")
    assert "299 used, 1 dropped" in str(result)


def test_the_airline_model_under_each_start():
    months = pd.period_range("1949-01", periods=144, freq="M")
    changes = 0.04 * arma(144, ma=[-0.4, *[0] * 10, -0.6, 0.24], rng=0)
    y = pd.Series(5 + changes.reshape(12, 12).cumsum(axis=0).cumsum(), months)
    results = []
    for start in ({}, {"use_exact_diffuse": True}, {"simple_differencing": True}):
        fit = SARIMAX(y, order=(0, 1, 1), seasonal_order=(0, 1, 1, 12), **start).fit(disp=False)
        assert residual_expansion(fit).index.equals(months[13:])
        assert len(whitenoise_test(fit).acf) == 24
        results.append(run(fit))
    assert_alike(results[0], results[1], 0.02)
    assert_alike(results[0], results[2], 0.02)


@pytest.mark.parametrize("exact", [False, True])
def test_missing_values(exact):
    y = 1000 + Y.cumsum()
    y[:3] = y[100:115] = np.nan
    fit = SARIMAX(y, order=(1, 1, 1), use_exact_diffuse=exact).fit(disp=False)
    expansion = residual_expansion(fit)
    assert (expansion.nobs, expansion.n_dropped) == (281, 4)
    assert np.flatnonzero(~expansion.observed).tolist() == list(range(96, 111))
    assert_allclose(expansion.resid, fit.standardized_forecasts_error[0, 4:], atol=1e-7)


@pytest.mark.parametrize("scale", [1e-5, 1e-4, 1e6])
def test_units_do_not_matter(scale):
    # The optimizer is not scale-free, so start it at the same optimum.
    start = FIT.params * [scale, 1, 1, scale**2]
    fit = SARIMAX(scale * Y, np.ones(300), order=(1, 0, 1)).smooth(start, cov_type="none")
    fit.mle_retvals = {}
    assert_alike(run(fit), run(FIT), 1e-5)


def test_data_too_small_for_the_filter():
    with pytest.raises(WhiteNoiseError, match=r"takes it for zero.*Rescale"):
        run(ARIMA(1e-7 * Y, order=(1, 0, 0)).fit(method="burg"))


def test_large_integrated_data_warn():
    fit = ARIMA(1e5 + 2e3 * Y.cumsum(), order=(1, 1, 1)).fit()
    with pytest.warns(WhiteNoiseWarning) as caught:
        run(fit)
    assert any("approximate diffuse start" in str(warning.message) for warning in caught)


def test_an_unconverged_fit_warns():
    fit = MODEL.fit(start_params=[0, 0, 0, 5], method_kwargs={"maxiter": 1})
    with pytest.warns(WhiteNoiseWarning, match="stopped short of its optimum"):
        run(fit)


def test_a_fixed_parameter_is_the_smaller_model():
    model = ARIMA(Y, order=(1, 0, 1))
    with model.fix_params({"ma.L1": 0.0}):
        fit = model.fit()
    assert "taken as given, not as estimated: ma.L1" in notes(run(fit))
    assert_alike(run(fit), run(ARIMA(Y, order=(1, 0, 0)).fit()), 1e-3)


@pytest.mark.parametrize("carry", ["apply", "append", "extend"])
def test_parameters_from_another_sample(carry):
    fit = getattr(FIT, carry)(arma(100, [0.6], [0.3], rng=1))
    assert "not estimated on this sample" in notes(run(fit))
    assert_alike(run(fit), run(fit.standardized_forecasts_error[0], demean=False))


def test_refitting_on_another_sample_is_estimation():
    assert residual_expansion(FIT.append(Y[:50], refit=True)).jacobian.shape == (350, 4)


@pytest.mark.parametrize("method", ["filter", "smooth"])
def test_supplied_parameters_warn(method):
    with pytest.warns(WhiteNoiseWarning, match="supplied, not fitted"):
        result = run(getattr(MODEL, method)(FIT.params))
    assert_alike(result, run(FIT, correct=False))


@pytest.mark.parametrize("options", [{"low_memory": True}, {"gls": True}, {"cov_type": "robust"}])
def test_fit_options_do_not_matter(options):
    assert_alike(run(ARIMA(Y, order=(1, 0, 1)).fit(**options)), run(FIT), 0.01)


def test_a_concentrated_scale_does_not_matter():
    concentrated = ARIMA(Y, order=(1, 0, 1), concentrate_scale=True).fit()
    assert_alike(run(concentrated), run(FIT), 0.01)


def test_unenforced_stationarity():
    fit = ARIMA(Y, order=(1, 0, 1), enforce_stationarity=False).fit()
    assert run(fit).nobs == 298


def test_a_variance_at_zero_is_held():
    walks = (iid(300, rng=seed).cumsum() + iid(300, rng=seed + 99) for seed in range(20))
    fits = (sm.tsa.UnobservedComponents(y, "lltrend").fit(disp=False) for y in walks)
    fit = next(fit for fit in fits if fit.params[2] < 1e-8)
    assert notes(run(fit)).endswith("held there. It involves sigma2.trend.")
    assert not residual_expansion(fit).bread[2].round(12).any()


def test_a_changed_model_is_refused():
    fit = ARIMA(np.append(Y, np.nan), order=(1, 0, 1)).fit()
    fit.model.ssm.initialize_known([5, 5], np.eye(2))
    with pytest.raises(WhiteNoiseError, match=r"cannot be reproduced.*correct=False"):
        run(fit)
    assert_alike(run(fit, correct=False), run(FIT, correct=False))


def test_constant_and_perfectly_fitted_data():
    with pytest.raises(WhiteNoiseError, match="constant"):
        run(ARIMA(np.full(60, 2.0), order=(1, 0, 0)).fit())
    with pytest.raises(WhiteNoiseError, match=r"fits perfectly|constant"):
        run(ARIMA(np.arange(60.0), order=(0, 2, 0)).fit())


@pytest.mark.parametrize(
    ("model", "family", "periods"),
    [
        (SARIMAX(Y, order=(1, 0, 0), seasonal_order=(1, 0, 0, 4)), "arima", (4,)),
        (ExponentialSmoothing(Y, seasonal=3), "smoothing", (3,)),
        (
            sm.tsa.UnobservedComponents(
                Y, "llevel", seasonal=7, freq_seasonal=[{"period": 30.6, "harmonics": 1}]
            ),
            "state_space",
            (7, 31),
        ),
    ],
)
def test_family_and_periods(model, family, periods):
    with collect_cautions():
        expansion = residual_expansion(model.filter(model.start_params, cov_type="none"))
    assert (expansion.family, expansion.periods, expansion.common_scale) == (family, periods, True)


@pytest.mark.parametrize(("period", "harmonics"), [(365.25, 1), (365.25, 2), (365.25, 4), (52, 3)])
def test_a_long_season_has_no_distorted_start(period, harmonics):
    expansion = residual_expansion(long_season(period, harmonics))
    assert not expansion.cautions
    assert expansion.observed.all()
    assert expansion.n_dropped == 1 + 2 * harmonics


# Only a Kalman filter can bridge a gap.
WITH_A_GAP = ARIMA(np.insert(Y, 50, np.nan), order=(1, 0, 1)).fit()


@pytest.mark.parametrize("cache", kalman._CACHES)
def test_a_renamed_cache_is_an_error(cache, monkeypatch):
    renamed = [name.replace(cache, "_renamed") for name in kalman._CACHES]
    monkeypatch.setattr(kalman, "_CACHES", renamed)
    with pytest.raises(AttributeError, match="_renamed"):
        run(WITH_A_GAP)


def test_a_cache_that_we_do_not_know_is_an_error(monkeypatch):
    monkeypatch.setattr(kalman, "_CACHES", ())
    with pytest.raises(WhiteNoiseError, match="Kalman filter ignores new parameters"):
        run(WITH_A_GAP)
