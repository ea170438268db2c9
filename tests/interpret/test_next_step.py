"""Every rejection ends with advice that suits the model, and that works when followed."""

import re
from functools import partial
from typing import get_args

import numpy as np
import pytest
import statsmodels.api as sm
from arch import arch_model
from statsmodels.tsa.api import ARIMA, VAR, AutoReg

import sm_whitenoise as wn
from sm_whitenoise.expansion.residuals import Family
from sm_whitenoise.processes import arma, garch, iid
from tests.samples import EVERY_TEST, dated, led, prose

omnibus = partial(wn.whitenoise_test, method="omnibus", n_resamples=499, rng=0)
AR1, X = arma(400, [0.6], rng=0), sm.add_constant(iid(400, rng=1))
SEASONAL = dated(arma(240, [0, 0, 0, 0.6], rng=0), "QS")
RETURNS = garch(1500, 0.05, 0.12, 0.85, rng=0)
REGIMES = np.repeat([0.0, 4, 0, 4, 0, 4], 150)
LOUD_REGIMES = REGIMES + (1 + REGIMES / 4) * iid(900, rng=0)
HAC = {"cov_type": "HAC", "cov_kwds": {"maxlags": 8}}

# The words of the advice, the input that gets it, and one that follows it.
LEVELS = {
    "VAR(data).fit(ic='aic')": (
        lambda: wn.residual_expansion(led(), joint=True),
        lambda: VAR(led()).fit(ic="aic"),
    ),
}
SQUARES = {
    "Try a GARCH model (arch_model), or": (
        lambda: RETURNS,
        lambda: arch_model(RETURNS).fit(disp="off"),
    ),
    "a richer model of the variance": (
        lambda: arch_model(RETURNS, vol="ARCH").fit(disp="off"),
        lambda: arch_model(RETURNS).fit(disp="off"),
    ),
    "switching_variance=True": (
        lambda: sm.tsa.MarkovRegression(LOUD_REGIMES, 2).fit(),
        lambda: sm.tsa.MarkovRegression(LOUD_REGIMES, 2, switching_variance=True).fit(),
    ),
    "divide by each season's standard deviation": (
        lambda: dated(iid(400, rng=0) * np.tile([1, 1, 1, 3], 100), "QS"),
        lambda: dated(iid(400, rng=0), "QS"),
    ),
}


@pytest.mark.parametrize("words", [*LEVELS, *SQUARES])
def test_advice_works_when_followed(words):
    troubled, mended = (LEVELS | SQUARES)[words]
    result = omnibus(troubled(), squared=words in SQUARES, signif=0.01)
    assert words in result.advice
    assert result.advice in prose(result)
    assert omnibus(mended(), squared=words in SQUARES, signif=0.01).advice is None


@pytest.mark.parametrize(
    ("make", "never"),
    [
        (lambda sunspots: AutoReg(sunspots, 4).fit(), "lag"),
        (lambda sunspots: AutoReg(sunspots, 5).fit(), "lag"),
        (lambda _: sm.OLS(SEASONAL, np.eye(4)[np.arange(240) % 4]).fit(), "dummies"),
        (lambda _: sm.OLS(AR1, X).fit(**HAC), "HAC"),
        (lambda _: sm.RLM(AR1, X).fit(), "HAC|suggest_models"),
        (lambda _: VAR(led()).fit(1), "cointegration"),
        (lambda _: wn.residual_expansion(led(), joint=True), "suggest_models"),
    ],
)
def test_advice_never_offers_what_the_fit_has_or_cannot_have(make, never, sunspots):
    assert not re.search(never, omnibus(make(sunspots)).advice)


def test_a_fit_that_can_be_searched_is_sent_to_suggest_models():
    assert "suggest_models(y)" in omnibus(AR1).advice
    assert "suggest_models(fit)" in omnibus(ARIMA(AR1, order=(0, 0, 1)).fit()).advice


def test_a_regression_is_told_what_a_lagged_outcome_would_do():
    advice = omnibus(sm.OLS(AR1, X).fit()).advice
    assert advice.startswith("Run suggest_models(fit)")
    assert "lagged outcome would change what the coefficients mean" in advice


def test_the_call_to_copy_stays_on_one_line():
    result = omnibus(sm.OLS(AR1, X).fit())
    assert re.search(r"fit\(cov_type='HAC', cov_kwds={'maxlags': \d+}\)", str(result))


def test_beside_a_lagged_outcome_no_standard_error_is_offered():
    y = arma(400, [0.3, 0, 0.4], rng=0)
    result = omnibus(sm.OLS(y[1:], sm.add_constant(y[:-1])).fit())
    assert "bias the coefficients" in prose(result)
    assert "HAC" not in result.advice


def test_robust_errors_are_advised_only_to_a_fit_that_lacks_them():
    model = sm.OLS(RETURNS, np.ones(1500))
    assert "fit(cov_type='HC3')" in omnibus(model.fit(), squared=True).advice
    assert "cov_type" not in omnibus(model.fit(cov_type="HC3"), squared=True).advice


@pytest.mark.parametrize("name", EVERY_TEST)
def test_every_test_ends_a_rejection_with_advice(name):
    rejected = EVERY_TEST[name](arma(600, ma=[0, 0.6], rng=0))
    assert "clearest at lag 2" in prose(rejected)
    assert prose(rejected).endswith(rejected.advice)
    assert rejected.pattern == ("single" if name == "omnibus" else None)


def test_a_spectral_test_does_not_blame_a_remote_lag_that_is_large_by_chance():
    results = [wn.deo_test(arma(400, [0.1], rng=seed)) for seed in range(40)]
    remote = [result for result in results if result.advice and result.peak_lag > 24]
    assert remote
    assert all("clearest at lag 1 " in prose(result) for result in remote)


@pytest.mark.parametrize("family", get_args(Family))
@pytest.mark.parametrize("squared", [False, True])
def test_every_family_gets_whole_sentences(family, squared):
    expansion = wn.ResidualExpansion(AR1 - AR1.mean(), family=family)
    advice = omnibus(expansion, squared=squared, n_resamples=99).advice
    assert re.fullmatch(r"[A-Z][^{}]+\.", advice)
    assert "suggest_models" not in advice


@pytest.mark.parametrize("errors", [{"ar": [0.6]}, {"ma": [0, 0, 0, 0, 0, 0.8]}])
def test_the_hac_errors_that_are_advised_come_near_the_true_ones(errors):
    y = arma(4000, **errors, rng=0)
    model = sm.OLS(y, np.ones(4000))
    maxlags = int(re.search(r"'maxlags': (\d+)", omnibus(model.fit()).advice)[1])
    true = (1 + sum(errors.get("ma", []))) / (1 - sum(errors.get("ar", []))) / np.sqrt(4000)
    advised = model.fit(cov_type="HAC", cov_kwds={"maxlags": maxlags})
    assert advised.bse[0] == pytest.approx(true, rel=0.15)


def test_the_errors_advised_for_instruments_come_near_the_true_ones():
    iv = pytest.importorskip("linearmodels.iv")
    instrument = iid(4000, rng=1)
    regressor = instrument + iid(4000, rng=2)
    model = iv.IV2SLS(regressor + arma(4000, [0.6], rng=0), np.ones(4000), regressor, instrument)
    advice = omnibus(model.fit()).advice
    bandwidth = int(re.search(r"fit\(cov_type='kernel', bandwidth=(\d+)\)", advice)[1])
    advised = model.fit(cov_type="kernel", bandwidth=bandwidth)
    assert advised.std_errors.iloc[0] == pytest.approx(1 / 0.4 / np.sqrt(4000), rel=0.15)


def test_hac_errors_are_not_advised_for_a_spurious_regression():
    fit = sm.OLS(iid(400, rng=0).cumsum(), X.cumsum(axis=0)).fit()
    result = omnibus(fit, correct=False)
    assert "HAC" not in result.advice
    assert "Nor can HAC standard errors" in prose(result)


def test_a_tiny_correlation_is_called_tiny():
    assert "tiny" in prose(omnibus(arma(20_000, ma=[-0.04, -0.03, -0.02], rng=0)))
    assert "tiny" not in prose(omnibus(arma(20_000, [0.12], rng=0)))


def test_twice_a_season_is_put_down_to_the_season():
    result = wn.whitenoise_test(dated(arma(600, ma=[0] * 23 + [0.5], rng=0), "MS"), 30, rng=0)
    assert "clearest at lag 24" in prose(result)
    assert "follows the season of 12" in prose(result)
