"""What the adapters tell the report about a fit."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from arch import arch_model
from statsmodels.tsa.api import ARIMA, VAR, VECM, AutoReg

import sm_whitenoise as wn
from sm_whitenoise.processes import arma, garch, iid
from tests.samples import led

Y = pd.Series(arma(120, [0.5], rng=0))
X = pd.DataFrame({"const": 1.0, "x": iid(120, rng=1)})
COUNTS = pd.Series(np.random.default_rng(0).poisson(0.3, 120))


@pytest.mark.parametrize(
    ("options", "kind"),
    [
        ({}, "classical"),
        ({"cov_type": "HC3"}, "robust"),
        ({"cov_type": "HAC", "cov_kwds": {"maxlags": 3}}, "hac"),
    ],
)
@pytest.mark.parametrize("model", [sm.OLS, sm.GLM])
def test_the_kind_of_standard_errors(model, options, kind):
    assert wn.residual_expansion(model(Y, X).fit(**options)).standard_errors == kind


def test_other_spellings_of_the_classical_errors_are_known():
    fits = [sm.OLS(Y, X).fit(cov_type=name) for name in ("fixed_scale", "fixed scale")]
    iv = pytest.importorskip("linearmodels.iv")
    fits.append(iv.IV2SLS(Y, X, None, None).fit(cov_type="HomoskedasticCovariance"))
    assert {wn.residual_expansion(fit).standard_errors for fit in fits} == {"classical"}


@pytest.mark.parametrize(
    ("y", "column", "lagged"),
    [
        (Y, Y.shift(1), True),
        (Y, Y.shift(12), True),
        (Y.mask(Y.index % 25 == 9), Y.mask(Y.index % 25 == 9).shift(1), True),
        (Y.diff(), Y.shift(1), True),
        (COUNTS, COUNTS.shift(2), True),
        (COUNTS, Y > 2, False),
        (Y, X["x"].shift(1), False),
    ],
)
def test_a_lagged_outcome_is_recognized(y, column, lagged):
    fit = sm.OLS(y, X.assign(other=column.astype(float)), missing="drop").fit()
    assert wn.residual_expansion(fit).lagged_outcome is lagged


@pytest.mark.parametrize(
    ("make", "n_arma_terms", "refittable"),
    [
        (lambda: Y, 0, True),
        (lambda: sm.RLM(Y, X).fit(), 0, False),
        (lambda: AutoReg(Y, [1, 4]).fit(), 2, True),
        (lambda: ARIMA(Y, order=(1, 0, 0), seasonal_order=(0, 0, 1, 4)).fit(), 2, True),
        (lambda: arch_model(garch(300, rng=0), mean="AR", lags=2).fit(disp="off"), 2, True),
        (lambda: arch_model(garch(300, rng=0)).fit(disp="off"), 0, True),
        (lambda: VAR(led()).fit(2), 18, True),
        (lambda: VECM(led().cumsum(), k_ar_diff=1, coint_rank=1).fit(), 12, False),
    ],
)
def test_the_dynamic_terms_and_whether_a_model_can_be_suggested(make, n_arma_terms, refittable):
    expansion = wn.residual_expansion(make())
    assert (expansion.n_arma_terms, expansion.refittable) == (n_arma_terms, refittable)


def test_a_series_keeps_its_mean():
    assert wn.residual_expansion(Y.shift(2) + 5).removed_mean == pytest.approx(Y[:-2].mean() + 5)


@pytest.mark.parametrize("transform", [np.log, np.sqrt, lambda y: 3 - 2 * y, np.float32])
@pytest.mark.parametrize("step", [1, -1])
def test_a_lagged_outcome_is_seen_through_a_transformation_and_in_either_order(transform, step):
    y = 20 + wn.processes.arma(200, [0.5], rng=0)
    fit = sm.OLS(y[2:][::step], sm.add_constant(transform(y[:-2])[::step])).fit()
    assert wn.residual_expansion(fit).lagged_outcome


def test_a_regressor_that_only_moves_with_the_outcome_is_no_lag_of_it():
    t, noise = np.arange(120), wn.processes.iid(120, rng=0)
    wave = np.sin(np.pi * t / 6)
    for y, x in [
        (wave + noise / 20, wave),
        (t + noise / 2, t),
        (t + 9 * wave + noise, t + 9 * wave),
    ]:
        assert not wn.residual_expansion(sm.OLS(y, sm.add_constant(x)).fit()).lagged_outcome


def test_ljung_box_loses_a_degree_of_freedom_for_each_rho_of_glsar():
    x = sm.add_constant(wn.processes.iid(200, rng=1))
    fit = sm.GLSAR(wn.processes.arma(200, [0.6], rng=0), x, rho=2).iterative_fit(50)
    expected = sm.stats.acorr_ljungbox(fit.wresid, [6], model_df=2)["lb_pvalue"].iloc[0]
    found = wn.check_residuals(fit, lags=6, n_resamples=99, rng=0).classical["pvalue"]
    assert found["ljung_box"] == pytest.approx(expected)
