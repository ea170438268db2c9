"""The textbook tests equal those of R's lmtest, of statsmodels, and of literal formulas."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats
from scipy.linalg import null_space
from statsmodels.stats.diagnostic import acorr_breusch_godfrey, acorr_ljungbox
from statsmodels.tsa.api import ARIMA, VAR, AutoReg

import sm_whitenoise as wn
from sm_whitenoise.processes import arma, iid
from sm_whitenoise.statistics import classical
from tests.samples import dated, led, prose

check = partial(wn.check_residuals, n_resamples=99, rng=0)
LONGLEY = sm.datasets.longley.load_pandas().data
SMALL, FULL = "TOTEMP ~ GNP + POP", "TOTEMP ~ GNPDEFL + GNP + UNEMP + ARMED + POP + YEAR"
Y, X = arma(120, [0.2], rng=0), sm.add_constant(iid(120, rng=1))


def textbook(fit, lags=None):
    tests = classical.classical_tests(wn.residual_expansion(fit), lags, None)
    return {test.name: test for test in tests}


# From lmtest 0.9-40 (Zeileis and Hothorn) under R 4.5.3, on Longley's data:
# dwtest(exact=TRUE, alternative="two.sided"), and bgtest(type="Chisq") with its order.
@pytest.mark.parametrize(
    ("formula", "name", "lags", "expected"),
    [
        (SMALL, "durbin_watson", None, (1.301483953, 0.044896717)),
        (SMALL, "breusch_godfrey", None, (1.575023857, 0.20947893)),
        (SMALL, "breusch_godfrey", 2, (3.228924019, 0.1989977)),
        (SMALL, "breusch_godfrey", 4, (4.91507552, 0.2961228)),
        (FULL, "durbin_watson", None, (2.559487689, 0.96684844)),
        (FULL, "breusch_godfrey", None, (2.685153895, 0.10128744)),
        (FULL, "breusch_godfrey", 2, (2.876244471, 0.23737307)),
        (FULL, "breusch_godfrey", 4, (11.13823151, 0.025053631)),
    ],
)
def test_they_equal_lmtest(formula, name, lags, expected):
    result = check(sm.formula.ols(formula, LONGLEY).fit(), lags=lags)
    assert_allclose(result.classical.loc[name], expected, rtol=1e-6)


def test_they_equal_statsmodels():
    regression, arima = sm.OLS(Y, X).fit(), ARIMA(Y, order=(1, 0, 1)).fit()
    var, autoregression = VAR(led()).fit(1), AutoReg(Y, 2).fit()
    errors = arima.standardized_forecasts_error[0]
    lagged = sm.OLS(Y[2:], sm.add_constant(np.column_stack([Y[1:-1], Y[:-2]]))).fit()
    whiteness = var.test_whiteness(10, adjusted=True)
    for found, expected in [
        (textbook(Y)["ljung_box"], acorr_ljungbox(Y, [10]).iloc[0]),
        (textbook(arima)["ljung_box"], acorr_ljungbox(errors, [10], model_df=2).iloc[0]),
        (textbook(var)["ljung_box"], (whiteness.test_statistic, whiteness.pvalue)),
        (textbook(regression, 3)["breusch_godfrey"], acorr_breusch_godfrey(regression, 3)[:2]),
        (textbook(autoregression)["breusch_godfrey"], acorr_breusch_godfrey(lagged, 1)[:2]),
    ]:
        assert_allclose((found.statistic, found.pvalue), expected, rtol=1e-6)


@pytest.mark.parametrize(
    ("make", "count"),
    [
        (lambda: Y, 1),
        (lambda: sm.RLM(Y, X).fit(), 1),
        (lambda: AutoReg(Y, 1).fit(), 2),
        (lambda: sm.OLS(Y[1:], sm.add_constant(Y[:-1])).fit(), 2),
        (lambda: sm.OLS(Y, X).fit(), 3),
        (lambda: sm.WLS(Y, X, np.arange(1.0, 121)).fit(), 3),
    ],
)
def test_each_appears_only_where_it_applies(make, count):
    result = check(make())
    assert list(result.classical.index) == ["ljung_box", "breusch_godfrey", "durbin_watson"][:count]
    assert list(result.classical.columns) == ["statistic", "pvalue"]
    assert all(f" {pvalue:.4f} " in prose(result) for pvalue in result.classical["pvalue"])


def test_ljung_box_covers_two_seasons_and_outlasts_the_fitted_terms():
    assert "Ljung-Box, 24 lags" in prose(check(dated(Y, "MS")))
    assert "Ljung-Box, 15 lags" in prose(check(AutoReg(Y, 12).fit()))
    assert "ljung_box" not in textbook(AutoReg(Y, 12).fit(), lags=12)


@pytest.mark.parametrize(("negative", "positive"), [(1, 1), (1, 30), (3, 2), (100, 200)])
@pytest.mark.parametrize("ratio", [1e-3, 0.3, 1.0])
def test_the_quadratic_form_follows_the_f_law_far_into_its_tail(negative, positive, ratio):
    weights = np.repeat([-ratio / negative, 1 / positive], [negative, positive])
    expected = stats.f.cdf(ratio, positive, negative)
    assert classical._chance_below_zero(weights) == pytest.approx(expected, rel=1e-7, abs=0)


def test_durbin_watson_with_gaps_is_that_of_statsmodels_and_agrees_with_simulated_errors():
    y = np.where(np.isin(np.arange(30), [4, 5, 17, 19]), np.nan, Y[:30])
    fit = sm.OLS(y, X[:30], missing="drop").fit()
    found, design = textbook(fit)["durbin_watson"], fit.model.exog
    errors = iid(26 * 40_000, rng=0).reshape(26, -1)
    null = sm.stats.durbin_watson(errors - design @ np.linalg.pinv(design) @ errors)
    below = np.mean(null < found.statistic)
    assert found.statistic == pytest.approx(sm.stats.durbin_watson(fit.resid))
    assert found.pvalue == pytest.approx(2 * min(below, 1 - below), abs=0.012)


def test_no_test_is_shown_whose_statistic_the_dummies_have_fixed():
    # Only three pairs of rows share a dummy, and no two of those rows are neighbours.
    groups = np.arange(60)
    groups[[10, 30, 50]] = 5, 20, 40
    fit = sm.OLS(Y[:60], pd.get_dummies(groups, dtype=float)).fit()
    assert textbook(fit) == {}
    assert list(textbook(fit, lags=2)) == ["ljung_box"]


def test_in_a_long_sample_durbin_watson_is_approximate_and_says_so(monkeypatch):
    y = np.where(np.arange(600) % 50 == 7, np.nan, arma(600, [0.12], rng=0))
    fit = sm.OLS(y, np.vander(np.linspace(0, 1, 600), 4), missing="drop").fit()
    approximate = textbook(fit)["durbin_watson"]
    assert "approximate" in prose(check(fit))
    monkeypatch.setattr(classical, "_LONGEST_EXACT", 600)
    exact = textbook(fit)["durbin_watson"]
    assert not exact.is_approximate
    assert stats.norm.isf(approximate.pvalue / 2) == pytest.approx(
        stats.norm.isf(exact.pvalue / 2), abs=0.03
    )


@given(st.integers(-100, 100), st.floats(-1e3, 1e3))
def test_units_and_the_regressors_share_of_the_outcome_do_not_matter(power, slope):
    moved = textbook(sm.OLS(10.0**power * (Y + slope * X[:, 1]), X).fit())
    for name, test in textbook(sm.OLS(Y, X).fit()).items():
        assert moved[name].pvalue == pytest.approx(test.pvalue, rel=1e-6)


@pytest.mark.parametrize("ar", [-0.4, 0.4])
def test_the_approximate_durbin_watson_has_the_exact_mean_and_variance(ar, monkeypatch):
    y = np.where(np.isin(np.arange(30), [4, 5, 17]), np.nan, arma(30, [ar], rng=0))
    design, seen = np.column_stack([X[:30], iid(30, rng=2)]), ~np.isnan(y)
    fit = sm.OLS(y, design, missing="drop").fit()
    steps = np.diff(np.eye(27), axis=0) @ null_space(design[seen].T)
    # Under the null, d is a mean of these values with the weights z_j^2 / sum(z^2).
    values, exact = np.linalg.eigvalsh(steps.T @ steps), textbook(fit)["durbin_watson"]
    z = (exact.statistic - values.mean()) / np.sqrt(2 * values.var() / (len(values) + 2))
    monkeypatch.setattr(classical, "_LONGEST_EXACT", 26)
    assert textbook(fit)["durbin_watson"].pvalue == pytest.approx(2 * stats.norm.sf(abs(z)))
    below = classical._chance_below_zero(values - exact.statistic)
    assert exact.pvalue == pytest.approx(2 * min(below, 1 - below))


def test_ljung_box_and_breusch_godfrey_with_gaps_equal_their_definitions():
    y = np.where(np.arange(120) % 9 == 4, np.nan, Y + 3)
    fit, seen = sm.OLS(y, X[:, 1], missing="drop").fit(), ~np.isnan(y)
    resid, n = pd.Series(y - fit.params[0] * X[:, 1]), seen.sum()
    centred = resid - resid.mean()
    products = [centred * centred.shift(lag) / (centred**2).sum() for lag in (1, 2, 3)]
    ljung_box = n * (n + 2) * sum(each.sum() ** 2 / each.count() for each in products)
    design = np.column_stack([X[:, 1], *(resid.shift(lag).fillna(0) for lag in (1, 2, 3))])
    unexplained = sm.OLS(resid[seen], design[seen]).fit().ssr
    with pytest.warns(wn.WhiteNoiseWarning, match="mean clearly different"):
        found = check(fit, lags=3).classical["statistic"]
    assert found["ljung_box"] == pytest.approx(ljung_box)
    assert found["breusch_godfrey"] == pytest.approx(n * (1 - unexplained / fit.ssr))


def test_each_test_needs_one_degree_of_freedom():
    short = sm.OLS(Y[:12], X[:12]).fit()
    assert ["breusch_godfrey" in textbook(short, lags) for lags in (9, 10)] == [True, False]
    assert "ljung_box" in textbook(AutoReg(Y, 12).fit(), lags=13)


def test_ljung_box_has_two_seasons_of_lags_or_three_past_a_vars_own():
    assert classical.classical_tests(wn.residual_expansion(Y), None, 7)[0].lags == 14
    assert textbook(VAR(led()).fit(9))["ljung_box"].lags == 12


@pytest.mark.parametrize("side", [-1, 1])
def test_durbin_watson_keeps_its_accuracy_far_in_either_tail(side):
    y = arma(200, [-0.9 * side], rng=0)
    found = classical.durbin_watson(y, np.empty((200, 0)))
    # Without regressors, the eigenvalues of A are known.
    values = 2 - 2 * np.cos(np.pi * np.arange(200) / 200)
    expected = 2 * classical._chance_below_zero(side * (found.statistic - values))
    assert expected < 1e-30
    assert found.pvalue == pytest.approx(expected, rel=1e-6, abs=0)


def test_lags_without_pairs_cost_ljung_box_no_degree_of_freedom():
    seen = np.arange(120) % 2 == 0
    resid = np.where(seen, Y, 0.0)
    found = classical.ljung_box(resid[:, None], seen[:, None], 6, 0)
    assert_allclose((found.statistic, found.pvalue), acorr_ljungbox(Y[seen], [3]).iloc[0])
