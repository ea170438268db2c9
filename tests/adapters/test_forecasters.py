"""statsforecast, darts and sktime. They need an environment of their own, with pandas 2."""

from importlib import import_module

import numpy as np
import pandas as pd
import pytest
from numpy.polynomial.polynomial import polyval
from numpy.testing import assert_allclose
from scipy.signal import lfilter
from statsmodels.tsa.arima.model import ARIMA

from sm_whitenoise import WhiteNoiseError, residual_expansion
from sm_whitenoise.adapters.filters.statsforecast_arima import _Orders, _unit_root_bounds
from sm_whitenoise.errors import collect_cautions
from sm_whitenoise.processes import arma, iid
from tests.adapters.helpers import assert_alike, notes, run
from tests.zoo.state_space import seasonal_walk

models = pytest.importorskip("statsforecast.models", exc_type=ImportError)

Y, X = 20 + arma(200, [0.6], rng=0), iid(400, rng=1).reshape(200, 2)
WALK = 100 + seasonal_walk(200, np.random.default_rng(0))
SERIES = pd.Series(Y, pd.date_range("2000", periods=200, freq="MS"))
FITS = {
    "seasonal": lambda: models.ARIMA((0, 1, 1), 4, (0, 1, 1)).fit(WALK),
    "seasonal squares": lambda: models.ARIMA((1, 1, 0), 4, (1, 1, 1), method="CSS").fit(WALK),
    "drift": lambda: models.ARIMA((1, 1, 0), include_drift=True).fit(np.cumsum(Y), X),
    "regressors": lambda: models.ARIMA((1, 0, 1)).fit(Y, X),
    "moving average": lambda: models.ARIMA((0, 0, 2), method="CSS").fit(Y),
    "mean": lambda: models.ARIMA().fit(Y),
    "random walk": lambda: models.ARIMA((0, 1, 0)).fit(WALK),
    "single precision": lambda: models.ARIMA((1, 0, 0)).fit(Y.astype(np.float32)),
    "some lags": lambda: models.AutoRegressive([1, 3]).fit(Y),
    "search": lambda: models.AutoARIMA(season_length=4, max_p=1, max_q=1).fit(WALK),
    "search with drift": lambda: models.AutoARIMA(d=1, max_p=1, max_q=1).fit(np.cumsum(Y), X),
    "late start": lambda: models.AutoARIMA(max_p=1, max_q=1).fit(np.append([np.nan] * 3, Y)),
}


@pytest.mark.parametrize("name", FITS)
def test_the_residuals_are_statsforecasts_after_the_start(name):
    fit = FITS[name]()
    with collect_cautions():
        expansion = residual_expansion(fit)
    *_, period, plain, seasonal = fit.model_["arma"]
    stored = fit.model_["residuals"][max(plain + seasonal * period, fit.model_["n_cond"]) :]
    assert_allclose(expansion.resid, stored / np.sqrt(np.mean(stored**2)), atol=1e-3)
    assert expansion.jacobian.shape[1] == sum(fit.model_["mask"]) + 1
    assert expansion.nobs + expansion.n_dropped == len(fit.model_["x"])


def test_the_same_model_in_statsmodels():
    fit = models.ARIMA((1, 0, 0), season_length=12).fit(Y, X[:, :1])
    assert residual_expansion(fit).periods == (12,)
    assert_alike(run(fit), run(ARIMA(Y, X[:, 0], (1, 0, 0)).fit()), 0.01)


def test_a_fixed_coefficient_is_named():
    assert "not as estimated: ar2" in notes(run(FITS["some lags"]()))


def test_residuals_that_the_coefficients_do_not_give_are_refused():
    fit = FITS["regressors"]()
    fit.model_["coef"]["ma1"] *= -1
    with pytest.raises(WhiteNoiseError, match=r"not those of an ARIMA.*statsmodels' ARIMA"):
        run(fit)


def test_other_objects_of_statsforecast():
    from statsforecast import StatsForecast

    frame = pd.DataFrame({"unique_id": "a", "ds": SERIES.index, "y": Y})
    many = StatsForecast([models.ARIMA((1, 0, 0))], "MS").fit(frame)
    for refused, reason in [
        (models.ARIMA(), "not been fitted"),
        (models.AutoETS().fit(Y), "not AutoETS.*ETSModel"),
        (models.Theta().fit(Y), "theta method"),
        (models.MSTL(4), "smoother"),
        (many, r"fitted_\[i, j\]"),
    ]:
        with pytest.raises(TypeError, match=reason):
            run(refused)
    assert run(many.fitted_[0, 0]).nobs == len(Y)


def from_sktime(module, name):
    pytest.importorskip("sktime")
    return getattr(import_module(f"sktime.forecasting.{module}"), name)


def inner_fit(forecaster):
    """Follow the message."""
    with pytest.raises(TypeError, match="pass that: forecaster") as caught:
        run(forecaster)
    return getattr(forecaster, str(caught.value).split(".")[-2])


@pytest.mark.parametrize(
    ("name", "spec"),
    [
        ("ARIMA", {"p": 1, "d": 0}),
        ("AutoARIMA", {"max_p": 1, "max_q": 0}),
        ("ExponentialSmoothing", {"trend": None, "seasonal": None}),
    ],
)
def test_darts_names_its_inner_fit(name, spec):
    darts, library = pytest.importorskip("darts"), import_module("darts.models")
    forecaster = getattr(library, name)(**spec).fit(darts.TimeSeries.from_series(SERIES))
    assert residual_expansion(inner_fit(forecaster)).nobs >= len(Y) - 1


def test_other_objects_of_darts():
    darts, library = pytest.importorskip("darts"), import_module("darts.models")
    series = darts.TimeSeries.from_series(SERIES)
    for refused, reason in [
        (series, r"to_series\(\)"),
        (library.Theta().fit(series), "theta method"),
        (library.NaiveDrift().fit(series), "holds no fit"),
    ]:
        with pytest.raises(TypeError, match=reason):
            run(refused)
    assert_alike(run(series.to_series()), run(SERIES))


@pytest.mark.parametrize(
    ("module", "name", "spec"),
    [
        ("arima", "ARIMA", {}),
        ("arima", "AutoARIMA", {"start_p": 1, "start_q": 0, "max_p": 1, "max_q": 0}),
        ("arima", "StatsModelsARIMA", {"order": (1, 0, 0)}),
        ("auto_reg", "AutoREG", {"lags": 1}),
        ("ets", "AutoETS", {}),
        ("exp_smoothing", "ExponentialSmoothing", {}),
        ("sarimax", "SARIMAX", {}),
        ("statsforecast", "StatsForecastAutoARIMA", {"max_p": 1, "max_q": 0}),
    ],
)
def test_sktime_names_its_inner_fit(module, name, spec):
    forecaster = from_sktime(module, name)(**spec)
    assert residual_expansion(inner_fit(forecaster.fit(SERIES.to_period()))).nobs >= len(Y) - 1


@pytest.mark.parametrize(
    ("module", "name", "reason"),
    [
        ("theta", "ThetaForecaster", "theta method"),
        ("trend", "STLForecaster", "smoother"),
        ("naive", "NaiveForecaster", "holds no fit"),
    ],
)
def test_other_forecasters_of_sktime(module, name, reason):
    forecaster = from_sktime(module, name)()
    with pytest.raises(TypeError, match=reason):
        run(forecaster.fit(SERIES.to_period()))


def test_coefficients_that_are_all_fixed_go_through_the_filter():
    fixed = {"ar1": 0.5, "ma1": 0.4, "intercept": 20.0}
    fit = models.ARIMA((1, 0, 1), fixed=fixed).fit(Y)
    errors = ARIMA(Y, order=(1, 0, 1)).filter([20, 0.5, 0.4, 1]).standardized_forecasts_error[0]
    assert_allclose(residual_expansion(fit).resid, errors / np.sqrt(np.mean(errors**2)), atol=1e-6)


@pytest.mark.skipif(not hasattr(models.ARIMA(), "distribution"), reason="new in statsforecast 2.1")
@pytest.mark.parametrize("law", ["t", "laplace", "ged", "skew-normal"])
def test_another_error_law_has_its_own_scores(law):
    rng = np.random.default_rng(0)
    y = lfilter([1], [1, -0.6], rng.standard_t(4, 400) + rng.exponential(size=400))
    fit = models.ARIMA((1, 0, 0), distribution=law).fit(y)
    expansion = residual_expansion(fit)
    assert f"{law} errors" in expansion.model
    # At the optimum of the right likelihood the scores sum to zero, far within their noise.
    scores = expansion.scores
    assert (np.abs(scores.sum(axis=0)) < 0.3 * np.linalg.norm(scores, axis=0)).all()


def test_the_label_and_the_count_of_terms_cover_the_seasonal_part():
    found = residual_expansion(models.ARIMA((1, 0, 2), 4, (1, 0, 1)).fit(Y))
    assert found.model == "ARIMA(1, 0, 2)x(1, 0, 1, 4)"
    assert (found.n_arma_terms, found.common_scale) == (5, True)


@pytest.mark.parametrize("row", [0, 100])
@pytest.mark.parametrize("change", [-0.02, 0.02])
def test_one_stored_residual_that_differs_is_refused(row, change):
    fit = FITS["regressors"]()
    fit.model_["residuals"][row] += change
    with pytest.raises(WhiteNoiseError, match="not those of an ARIMA"):
        run(fit)


def test_the_bounds_keep_each_polynomial_from_a_root_at_one_or_minus_one():
    def sizes(params):
        ar, ma, seasonal_ar, seasonal_ma = np.split(params[:6], [2, 4, 5])
        polynomials = [np.append(1, each) for each in (-ar, ma, -seasonal_ar, seasonal_ma)]
        return np.abs([polyval([1, -1], each) for each in polynomials]).ravel()

    # The first moving average lies on the far side of 1, and the last parameter is an intercept.
    params = np.array([0.5, 0.2, -0.9, -0.3, -0.4, 0.7, 20.0])
    normals, slack = _unit_root_bounds(_Orders(2, 2, 1, 1, 4, 0, 0), params)
    assert_allclose(slack, sizes(params))
    slopes = [(sizes(params + step) - sizes(params)) / 0.01 for step in 0.01 * np.eye(7)]
    assert_allclose(normals, np.transpose(slopes), atol=1e-9)
