"""What an expert would not offer, and the options of the user's that must survive."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from arch import arch_model
from scipy import stats
from scipy.signal import lfilter
from statsmodels.tsa.api import ARDL, ARIMA, SARIMAX, AutoReg, ETSModel

from sm_whitenoise import WhiteNoiseError, residual_expansion, robust_inference, suggest_models
from sm_whitenoise.processes import arma, garch, iid
from sm_whitenoise.suggest.families import builder_for
from sm_whitenoise.suggest.search import fitted
from sm_whitenoise.suggest.terms import Term, has_break
from tests.suggest.cases import pasted

pytestmark = pytest.mark.filterwarnings("ignore")
N = 120
TIME, NOISE, x = np.arange(N), iid(N, rng=0), arma(N, ar=[0.5], rng=1)
X, WALK = pd.DataFrame({"const": 1.0, "x": x}), iid(N, rng=2).cumsum()
SKEWED = np.exp(2 + arma(N, ar=[0.7], rng=3))


def suggested(fit, **options):
    return suggest_models(fit, rng=0, **options)


def ols(formula, **columns):
    return smf.ols(formula, pd.DataFrame(columns)).fit()


def neighbours(fit, period=()):
    family = builder_for(fit)(fit, period)
    return list(family.neighbours(family.start, fit))


def test_an_overlapping_outcome_is_not_searched():
    y = np.convolve(iid(311, rng=0), np.ones(12), "valid")
    fit = ols("y ~ x", y=y, x=arma(300, ar=[0.95], rng=1))
    for found in (suggested(fit), suggested(fit, min_lag=12)):
        assert (found.best, found.n_fits) == (None, 0)
        assert "12 rows" in found.advice[0]
        assert "robust_inference(fit)" in found.advice[2]
    assert suggested(fit, min_lag=1, max_steps=1).best is not None
    with pytest.raises(WhiteNoiseError, match="min_lag does not apply"):
        suggested(AutoReg(y, 1).fit(), min_lag=1)


def test_events_are_sent_to_a_logit_that_finds_their_clustering():
    y = 1 * (arma(400, ar=[0.8], rng=0) > 1.5)
    found = suggested(y)
    assert found.best is None
    call = found.advice[1].partition("as in ")[2].partition(". That")[0]
    again = eval(call, {"suggest_models": suggested, "sm": sm, "np": np, "y": y})
    assert "lagged_outcome" in again.best.kinds
    assert "GARCH" not in str(again)


def test_excluded_kinds_are_not_offered():
    fit = ols("y ~ 1", y=SKEWED)
    assert "log" in suggested(fit).best.kinds
    for exclude in ("log", ["log", "outlier"]):
        assert all("log" not in each.kinds for each in suggested(fit, exclude=exclude).ranked)


def test_a_kind_that_is_never_tried_for_the_model_cannot_be_excluded():
    with pytest.raises(WhiteNoiseError, match=r"exclude='ar' does not apply.*'ar_errors'"):
        suggested(ols("y ~ 1", y=SKEWED), exclude=["log", "ar"])
    with pytest.raises(WhiteNoiseError, match=r"'lagged_outcome' does not apply.*'ar'"):
        suggested(SKEWED, exclude="lagged_outcome")


@pytest.mark.parametrize(
    ("fit", "expected"),
    [
        (ols("sales ~ x", sales=SKEWED, x=x), True),
        (ols("biological ~ np.log(z)", biological=SKEWED, z=SKEWED[::-1]), True),
        (ols("np.log(y) ~ x", y=10 * SKEWED, x=x), False),
        (ols("ln_sales ~ x", ln_sales=SKEWED, x=x), False),
        (ols("lprice ~ x", lprice=9 + NOISE / 5, x=x), False),
        (ols("y ~ income", y=SKEWED, income=SKEWED[::-1]), False),
        (ARIMA(SKEWED, order=(0, 1, 1)).fit(), True),
        (ARIMA(SKEWED, order=(0, 1, 1), trend="t").fit(), False),
        (ARIMA(SKEWED, order=(1, 0, 0)).fit_constrained({"const": 12.0}), False),
    ],
)
def test_where_logs_are_tried(fit, expected):
    assert any(each.log for each in neighbours(fit)) == expected


@pytest.mark.parametrize(("feedback", "expected"), [(0.5, True), (1.02, False)])
def test_lags_of_the_outcome_must_sum_to_clearly_less_than_one(feedback, expected):
    fit = ols("y ~ x", y=lfilter([1], [1, -feedback], x + NOISE), x=x)
    family = builder_for(fit)(fit, ())
    spec = replace(family.start, outcome_lags=(1,))
    assert family.is_sensible(spec, fitted(family, spec)[0]) == expected


def test_a_short_sample_gets_few_terms():
    y = arma(40, ar={6: 0.9}, rng=0)
    for each in suggested(AutoReg(y, 1).fit()).ranked:
        assert len(each.fit.params) <= 2 + 3


def test_a_remote_lag_does_not_stand_alone_where_the_check_passes():
    z = iid(N + 6, rng=5)
    found = suggested(ols("y ~ z", y=z[6:] + z[:-6] + NOISE, z=z[6:]), max_steps=1)
    assert found.check.levels.conclusion == "fail to reject"
    assert found.best.description == "Add lags 1 to 6 of z"


def test_a_trend_break_is_at_its_row_and_comes_with_the_trend():
    fit = ols("y ~ 1", y=np.maximum(TIME - 70, 0) + NOISE / 20)
    best = suggested(fit, max_steps=1).best
    assert (best.kinds, best.dates) == (("trend", "trend_break"), (70,))
    assert best.fit.params["break_70"] == pytest.approx(1, abs=0.002)
    assert best.fit.scale == pytest.approx(1 / 400, rel=0.3)


@pytest.mark.parametrize(
    ("order", "trend", "expected"),
    [((0, 1, 0), "t", True), ((0, 1, 0), "n", False), ((0, 2, 1), "n", False)],
)
def test_an_arima_can_bend_only_a_trend_that_it_has(order, trend, expected):
    fit = ARIMA(WALK + 2 * np.maximum(TIME - 70, 0), order=order, trend=trend).fit()
    assert any(has_break(each.terms) for each in neighbours(fit)) == expected


def test_no_break_is_offered_in_the_last_rows():
    fit = ols("y ~ t", y=NOISE + 3 * np.maximum(TIME - 113, 0), t=TIME)
    rows = [term.at for each in neighbours(fit) for term in each.terms if has_break([term])]
    assert rows == [N - 18]


def test_cointegrated_series_get_error_correction_and_no_difference():
    # y closes a third of the gap each period, and at first follows only a fifth of a change in x.
    y = lfilter([0.2, 0.13], [1, -0.67], WALK) + lfilter([0.2], [1, -0.67], NOISE)
    fit = ols("y ~ x", y=y, x=WALK)
    best = suggested(fit).best
    assert best.description.startswith("Use error correction")
    assert best.effects.loc["x", "suggested"] == pytest.approx(1, abs=0.1)
    assert not any(each.difference for each in neighbours(fit))


def test_weekdays_with_holidays_and_a_new_law_are_not_lagged():
    days = np.delete(np.arange(N + 3), [7, 31, 80]) % 5
    fit = ols("y ~ x + C(day) + law", y=x + WALK, x=x, day=days, law=1.0 * (TIME > 60))
    lagged = {at for each in neighbours(fit) for at, _ in each.regressor_lags}
    assert lagged == {fit.model.exog_names.index("x")}


def test_a_root_that_cannot_be_told_from_one_becomes_a_difference():
    y = arma(N, ar=[1.1, -0.6, 0.3], rng=0).cumsum()
    assert "difference" in suggested(ARIMA(y, order=(1, 0, 0)).fit()).best.kinds


def test_the_sunspots_keep_their_level(sunspots):
    best = suggested(ARIMA(sunspots, order=(2, 0, 0)).fit(), max_steps=2).best
    assert best.fit.model.order == (9, 0, 0)


@pytest.mark.parametrize("cycle", [52.18, 52])
def test_a_year_of_weeks_has_its_true_length(cycle):
    y = 5 * np.sin(2 * np.pi * np.arange(800) / cycle) + iid(800, rng=0)
    fit = smf.ols(
        "y ~ 1", pd.DataFrame({"y": y}, pd.date_range("2000", periods=800, freq="W"))
    ).fit()
    best = suggested(fit, max_steps=1).best
    assert best.description.endswith(f"season of {cycle}")
    assert best.fit.params["sin1_52"] == pytest.approx(5, abs=0.2)


@pytest.mark.parametrize(
    "make",
    [
        lambda old, new: sm.GLSAR(x + new, X, rho=1).fit(),
        lambda old, new: AutoReg(old, 1).fit().apply(new),
        lambda old, new: ARIMA(old, order=(1, 0, 0)).fit().apply(new),
    ],
)
def test_no_term_gets_the_credit_for_refitting(make):
    found = suggested(make(arma(N, ar=[0.2], rng=4), arma(N, ar=[0.8], rng=5)))
    assert found.best is None
    assert "fitted again" in found.advice[0]
    assert found.advice[1].startswith("Keep your model")


def test_a_multiplicative_error_has_the_density_of_a_normal_law_around_its_forecast():
    fit = ETSModel(SKEWED, error="mul").fit(disp=False)
    family = builder_for(fit)(fit, ())
    likelihood = family.likelihood(family.start, fit)
    size = np.sqrt(np.mean((SKEWED / fit.fittedvalues - 1) ** 2))
    expected = stats.norm.logpdf(SKEWED, fit.fittedvalues, size * np.abs(fit.fittedvalues))
    np.testing.assert_allclose(likelihood.on(likelihood.rows) - np.log(2 * np.pi) / 2, expected)


def test_an_ardl_keeps_regressors_that_are_series():
    y, fixed = pd.Series(x + arma(N, ar=[0.2, 0.6], rng=2)), pd.Series(NOISE, name="z")
    try:
        fit = ARDL(y, 1, X["x"], 0, fixed=fixed).fit()
    except IndexError:
        pytest.skip("This statsmodels takes only frames.")
    family = builder_for(fit)(fit, ())
    new, code = fitted(family, replace(family.start, terms=(Term("level_shift", 50),)))
    assert len(new.params) == len(fit.params) + 1
    assert pasted(code, {"y": y, "X": X["x"], "fixed": fixed}).llf == pytest.approx(new.llf)


@pytest.mark.parametrize(
    "make",
    [
        lambda y: ARIMA(y, order=(1, 0, 0), trend="t", trend_offset=300).fit(),
        lambda y: ETSModel(
            y, bounds={"smoothing_level": (0.3, 0.3), "initial_level": (0, np.inf)}
        ).fit(disp=False),
        lambda y: sm.GLM(y, X).fit(cov_type="HC0", cov_kwds={"scaling_factor": 1.5}),
    ],
)
def test_an_unusual_option_is_kept(make):
    fit = make(y := 0.1 * (300 + TIME) + NOISE)
    family = builder_for(fit)(fit, ())
    again = pasted(fitted(family, family.start)[1], {"y": y, "X": X})
    np.testing.assert_allclose(again.params, fit.params, rtol=0.01, atol=1e-3)
    np.testing.assert_allclose(again.bse[-1:], fit.bse[-1:], rtol=0.02)


def test_a_gaussian_glm_of_events_is_scored_as_least_squares_is():
    events = 1.0 * (arma(N, ar=[0.8], rng=0) > 0)
    glm, least = (
        suggested(model(events, X).fit(), exclude=exclude, max_steps=1).best
        for model, exclude in ((sm.GLM, ()), (sm.OLS, "ar_errors"))
    )
    assert glm.bic_change == pytest.approx(least.bic_change)


FAMILIES = sm.families
EVENTS = 1 * (NOISE > 0)


@pytest.mark.parametrize(
    ("make", "reason"),
    [
        (lambda: arch_model(garch(300, rng=0)).fit(disp="off", backcast=30.0), "backcast"),
        (lambda: arch_model(NOISE, vol="HARCH").fit(disp="off"), "HARCH"),
        (lambda: SARIMAX(x, loglikelihood_burn=24).fit(disp=0), "loglikelihood_burn"),
        (lambda: SARIMAX(x, initialization="approximate_diffuse").fit(disp=0), "initialization"),
        (lambda: SARIMAX(x, NOISE, mle_regression=False).fit(disp=0), "in its state"),
        (lambda: sm.GLM(np.c_[EVENTS, 2 - EVENTS], X, FAMILIES.Binomial()).fit(), "two columns"),
        (lambda: sm.GLM(EVENTS, X, FAMILIES.Binomial(FAMILIES.links.CDFLink())).fit(), "CDFLink"),
        (
            lambda: smf.ols("y ~ x + z", X.assign(y=NOISE, z=WALK), drop_cols=["z"]).fit(),
            "drop_cols",
        ),
        (
            lambda: sm.GLM(
                SKEWED, X, FAMILIES.Gamma(FAMILIES.links.Sqrt(), check_link=False)
            ).fit(),
            None,
        ),
        (lambda: arch_model(garch(300, rng=0), mean="AR", lags=1).fit(disp="off"), None),
    ],
)
def test_a_report_advises_the_search_just_where_it_runs(make, reason):
    fit = make()
    assert residual_expansion(fit).refittable == (reason is None)
    if reason is None:
        assert "suggest_models" not in str(suggested(fit, max_steps=1).check)
    else:
        with pytest.raises(WhiteNoiseError, match=reason):
            suggested(fit)


def test_a_suggested_fit_is_not_sent_round_again_but_can_be_searched():
    fit = ols("y ~ x", y=x + x**2 + arma(N, ar=[0.7], rng=3), x=x)
    best = suggested(fit, max_steps=1).best
    assert residual_expansion(fit).refittable
    assert not residual_expansion(best.fit).refittable
    assert suggested(best.fit, max_steps=1).best is not None


def test_a_changing_variance_gets_a_call_that_runs_or_none():
    y = lfilter([1], [1, -0.6], garch(1500, alpha=0.2, beta=0.75, rng=1))
    found = suggested(AutoReg(y, 0).fit(), max_steps=1)
    assert "robust_inference(found.best.fit)" in " ".join(found.advice)
    np.testing.assert_allclose(robust_inference(found.best.fit).params, found.best.fit.params)
    advice = " ".join(suggested(y, max_steps=1).advice)
    assert ("GARCH" in advice, "robust" in advice) == (True, False)
