"""Every rejection ends with advice that suits the model, and that works when followed."""

import re
from functools import partial
from typing import get_args

import numpy as np
import pytest
import statsmodels.api as sm
from arch import arch_model
from scipy.stats import binomtest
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
        (lambda _: sm.OLS(AR1, X).fit(**HAC), "cov_type"),
        (lambda _: sm.GEE(AR1, X, np.arange(400)).fit(), "robust_inference|cov_type"),
        (lambda _: sm.RLM(AR1, X).fit(), "robust_inference|suggest_models"),
        (lambda _: VAR(led()).fit(1), "cointegration"),
        (lambda _: wn.residual_expansion(led(), joint=True), "suggest_models"),
    ],
)
def test_advice_never_offers_what_the_fit_has_or_cannot_have(make, never, sunspots):
    assert not re.search(never, omnibus(make(sunspots)).advice)


def test_a_fit_that_can_be_searched_is_sent_to_suggest_models():
    assert "suggest_models(y)" in omnibus(AR1).advice
    assert "suggest_models(fit)" in omnibus(ARIMA(AR1, order=(0, 0, 1)).fit()).advice


def test_a_regression_is_shown_both_roads():
    advice = omnibus(sm.OLS(AR1, X).fit()).advice
    assert advice.startswith("To keep the model, run robust_inference(fit)")
    assert "To change it, run suggest_models(fit)" in advice


@pytest.mark.parametrize(
    "options",
    [
        HAC,
        {"cov_type": "HAC", "cov_kwds": {"maxlags": 0}},
        {"cov_type": "cluster", "cov_kwds": {"groups": np.arange(400) % 12}},
    ],
)
def test_no_covariance_is_endorsed_by_its_name(options):
    result = omnibus(sm.OLS(AR1, X).fit(**options))
    assert "often far too small" in prose(result)
    assert "robust_inference(fit)" in result.advice


def test_beside_a_lagged_outcome_no_standard_error_is_offered():
    y = arma(400, [0.3, 0, 0.4], rng=0)
    result = omnibus(sm.OLS(y[1:], sm.add_constant(y[:-1])).fit())
    assert "bias the coefficients" in prose(result)
    assert "robust_inference" not in result.advice


@pytest.mark.parametrize("cov_type", ["nonrobust", "fixed_scale", "HC0"])
def test_changing_variance_sends_a_regression_to_robust_inference(cov_type):
    fit = sm.OLS(RETURNS, np.ones(1500)).fit(cov_type=cov_type)
    assert "robust_inference(fit)" in omnibus(fit, squared=True).advice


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


def report(fit, **options):
    return prose(wn.check_residuals(fit, n_resamples=499, rng=0, **options))


@pytest.mark.filterwarnings("ignore::sm_whitenoise.WhiteNoiseWarning")
@pytest.mark.parametrize("n", [40, 400])
def test_unrelated_random_walks_are_called_spurious_and_get_a_remedy(n):
    fit = sm.OLS(iid(n, rng=0).cumsum(), sm.add_constant(iid(n, rng=1).cumsum())).fit()
    assert "spurious regression" in report(fit)
    assert "robust_inference(fit)" in report(fit)


def test_a_trend_with_persistent_errors_is_not_called_spurious():
    fit = sm.OLS(np.arange(60) + arma(60, [0.8], rng=0), sm.add_constant(np.arange(60))).fit()
    assert "spurious" not in report(fit)


def test_an_overlap_is_named_and_calls_for_robust_errors_even_if_nothing_else_is_found():
    fit = sm.OLS(arma(500, ma=[1] * 11, rng=0), sm.add_constant(arma(500, [0.9], rng=1))).fit()
    assert "check_residuals(fit, min_lag=12)" in report(fit)
    assert "suggest_models" not in report(fit)
    followed = report(fit, min_lag=12)
    assert "Autocorrelation not found" in followed
    assert "robust_inference(fit)" in followed
    assert "Nothing here calls" not in followed


def test_only_a_short_regression_that_passes_is_still_offered_robust_errors():
    noise = iid(400, rng=3)
    assert "robust_inference(fit) is still the safe" in report(sm.OLS(noise[:40], X[:40]).fit())
    assert "robust_inference" not in report(sm.OLS(noise, X).fit())


def test_a_glsar_whose_rho_is_zero_is_told_to_iterate():
    fit = sm.GLSAR(AR1, X, rho=1).iterative_fit(1)
    assert "fit.model.iterative_fit(maxiter=50)" in report(fit)
    followed = report(fit.model.iterative_fit(maxiter=50))
    assert "Autocorrelation not found" in followed
    assert "still zero" not in followed


def test_events_get_their_rate_with_the_exact_interval():
    events = np.random.default_rng(1).random(1000) < 0.05
    lower, upper = 100 * np.array(binomtest(int(events.sum()), 1000).proportion_ci())
    rate = f"{events.sum()}, a rate of {events.sum() / 10:.3g}%"
    assert f"Events {rate} (95% interval {lower:.3g}% to {upper:.3g}%)" in report(events)
    assert "promised rate" in report(events)


def test_events_that_cluster_get_no_interval_that_assumes_independence():
    text = report(arma(1000, [0.9], rng=0) > 3)
    assert "95% interval" not in text
    assert "robust_inference(y)" in text


def test_a_tiny_correlation_is_called_tiny():
    assert "tiny" in prose(omnibus(arma(20_000, ma=[-0.04, -0.03, -0.02], rng=0)))
    assert "tiny" not in prose(omnibus(arma(20_000, [0.12], rng=0)))


def test_twice_a_season_is_put_down_to_the_season():
    result = wn.whitenoise_test(dated(arma(600, ma=[0] * 23 + [0.5], rng=0), "MS"), 30, rng=0)
    assert "clearest at lag 24" in prose(result)
    assert "follows the season of 12" in prose(result)
