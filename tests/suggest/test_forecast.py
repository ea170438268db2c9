"""Forecasts and effects, against closed forms and the libraries' own forecasts."""

import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from arch import arch_model
from scipy import signal, stats
from statsmodels.tsa.api import ARDL, ARIMA, VAR, AutoReg, ETSModel

from sm_whitenoise import Suggestion, WhiteNoiseError, robust_inference, suggest_models
from sm_whitenoise.processes import arma, garch, iid
from sm_whitenoise.suggest.families import builder_for
from sm_whitenoise.suggest.future import future_labels
from sm_whitenoise.suggest.quiet import quietly
from sm_whitenoise.suggest.search import fitted
from sm_whitenoise.suggest.terms import TREND, Term

pytestmark = pytest.mark.filterwarnings("ignore")
N, H = 80, 4
TIME = np.arange(N + H)
x = arma(N + H, ar=[0.5], rng=0)
ALL = pd.DataFrame(
    {"const": 1.0, "x": x, "y": 30 + x + arma(N + H, ar=[0.7], rng=1)},
    pd.period_range("2000Q1", periods=N + H, freq="Q"),
)
PAST, FUTURE = ALL[:N], ALL[N:]
y, X = PAST["y"], PAST[["const", "x"]]
DATED = (Term("level_shift", 30), Term("season", 4), TREND, Term("trend_break", 50))


def changed(fit, exog=None, **edit):
    """Return the fit of a given neighbour, its forecasts, and its effects."""
    family = builder_for(fit)(fit, (4,))
    spec = replace(family.start, **edit)
    with quietly():
        new = fitted(family, spec)[0]
    forecaster = pickle.loads(pickle.dumps(family.forecaster(spec, new)))
    return new, forecaster(new, H, exog, 0.05), family.effects(spec, new)


@pytest.mark.parametrize("fit", [sm.OLS(y, X).fit(), smf.ols("y ~ x", PAST).fit()])
def test_a_static_regression_has_the_textbook_prediction_interval(fit):
    _, found, _ = changed(fit, FUTURE[["x"]], terms=DATED, squares=(1,), log=True)
    data = ALL.assign(t=TIME, bend=np.maximum(TIME - 50, 0))
    by_hand = smf.ols("np.log(y) ~ x + I(x**2) + t + bend + (t >= 30) + C(t % 4)", data[:N]).fit()
    expected = by_hand.get_prediction(data[N:]).summary_frame()
    np.testing.assert_allclose(np.log(found), expected[["mean", "obs_ci_lower", "obs_ci_upper"]])
    assert found.index.equals(FUTURE.index)


@pytest.mark.parametrize(
    ("fit", "edit"),
    [
        (sm.OLS(y, X).fit(), {"outcome_lags": (1, 2), "regressor_lags": ((1, 1),)}),
        (smf.ols("y ~ x + x.shift(1) + y.shift(1)", PAST).fit(), {"outcome_lags": (2,)}),
        (ARDL(y, 1, X[["x"]], 1).fit(), {"lags": (1, 2)}),
    ],
)
def test_lags_of_the_outcome_are_fed_with_forecasts_and_never_with_the_hold_out(fit, edit):
    _, found, effects = changed(fit, FUTURE, **edit)
    by_hand = sm.OLS(
        y, X.assign(x1=X["x"].shift(1), y1=y.shift(1), y2=y.shift(2)), missing="drop"
    ).fit()
    (constant, now, before, first, second), path = by_hand.params, list(y)
    for t in range(N, N + H):
        path.append(
            constant + now * x[t] + before * x[t - 1] + first * path[-1] + second * path[-2]
        )
    np.testing.assert_allclose(found["mean"], path[N:])
    one_step = by_hand.get_prediction([[1, x[N], x[N - 1], path[N - 1], path[N - 2]]])
    # The variance omits a row whose lag lies in a row that the user's own formula dropped.
    margin = found["upper"].iloc[0] - path[N]
    assert margin == pytest.approx(one_step.conf_int(obs=True)[0, 1] - path[N], rel=1 / N)
    assert effects == pytest.approx({"x": (now + before) / (1 - first - second)})


def test_an_autoregression_has_the_variance_of_its_shocks_and_of_its_slope():
    centred = y - y.mean()
    new, found, _ = changed(AutoReg(centred, 2, trend="n").fit(), lags=(1,))
    by_hand = sm.OLS(centred[1:].to_numpy(), centred[:-1].to_numpy()).fit()
    slope, last, ahead = by_hand.params[0], centred.iloc[-1], np.arange(1, H + 1)
    variances = by_hand.scale * (1 - slope ** (2 * ahead)) / (1 - slope**2)
    variances += (ahead * slope ** (ahead - 1) * last * new.bse.iloc[0]) ** 2
    expected = slope**ahead * last + stats.t.isf(0.025, N - 2) * np.sqrt(variances)
    np.testing.assert_allclose(found["upper"], expected)


@pytest.mark.parametrize("weights", [np.ones(N), np.linspace(1, 3, N)])
@pytest.mark.parametrize("gap", [False, True])
def test_ar_errors_die_away_from_the_last_one(weights, gap):
    fit = sm.WLS(y.mask(gap & (TIME[:N] == 20)), X, weights, missing="drop").fit()
    new, found, effects = changed(fit, FUTURE["x"], ar_errors=1)
    rho, slopes = new.arparams[0] if gap else new.model.rho[0], new.params[:2]
    last = y.iloc[-1] - X.iloc[-1] @ slopes
    expected = FUTURE[["const", "x"]] @ slopes + last * rho ** np.arange(1, H + 1)
    np.testing.assert_allclose(found["mean"], expected)
    assert effects == pytest.approx({"x": slopes["x"]})


def test_a_regression_of_changes_is_summed_to_levels():
    new, found, _ = changed(sm.OLS(y, X).fit(), x[N:], difference=True, without_constant=True)
    moves = x[N:] - x[N - 1]
    variances = new.scale * np.arange(1, H + 1) + (moves * new.bse["x"]) ** 2
    expected = y.iloc[-1] + new.params["x"] * moves - stats.t.isf(0.025, N - 2) * variances**0.5
    np.testing.assert_allclose(found["lower"], expected)


def test_a_trend_and_a_season_of_the_users_need_no_exog():
    data = ALL.assign(t=TIME + 1990, quarter=TIME % 4)
    fit = smf.ols("y ~ t + I(t**2) + C(quarter)", data[:N]).fit()
    np.testing.assert_allclose(changed(fit)[1]["mean"], fit.predict(data[N:]), rtol=1e-6)
    fit = AutoReg(y, 1, trend="ct", seasonal=True).fit()
    np.testing.assert_allclose(changed(fit)[1]["mean"], fit.forecast(H))


def test_the_users_own_values_come_before_a_continued_trend():
    data = ALL.assign(t=TIME, last=1.0 * (TIME == N - 1))
    later = data[N:].assign(t=TIME[N:] + 100, last=1.0)
    for fit in (smf.ols("y ~ t + last", data[:N]).fit(), sm.OLS(y, data[:N][["t", "last"]]).fit()):
        expected = fit.predict(later[["t", "last"]])
        np.testing.assert_allclose(changed(fit, later)[1]["mean"], expected)
        with pytest.raises(WhiteNoiseError, match="future values of last"):
            changed(fit)
    with pytest.raises(WhiteNoiseError, match="leave exog out"):
        changed(ARIMA(y).fit(), x[N:])


def test_an_arima_continues_its_added_columns_on_an_index_that_statsmodels_refuses():
    years = pd.Index(np.arange(1900, 1900 + N))
    fit = ARIMA(y.set_axis(years), X["x"].set_axis(years), (1, 0, 0)).fit()
    new, found, effects = changed(fit, x[N:], terms=DATED[:1], log=True)
    design = np.column_stack([x, TIME >= 30])
    by_hand = ARIMA(np.log(y.to_numpy()), design[:N], (1, 0, 0)).smooth(new.params.to_numpy())
    np.testing.assert_allclose(
        np.log(found[["lower", "upper"]]), by_hand.get_forecast(H, exog=design[N:]).conf_int(), 1e-4
    )
    assert list(found.index) == [1980, 1981, 1982, 1983]
    assert np.isnan(effects["x"])


def test_smoothing_has_the_librarys_forecasts_and_repeatable_intervals():
    new, found, _ = changed(ETSModel(y).fit(disp=False), error="mul")
    np.testing.assert_allclose(found["mean"], new.forecast(H))
    one_step = found["mean"].iloc[0] * 1.96 * np.sqrt(new.mse)
    assert found["upper"].iloc[0] - found["mean"].iloc[0] == pytest.approx(one_step, rel=0.05)
    assert found.equals(changed(ETSModel(y).fit(disp=False), error="mul")[1])


@pytest.mark.parametrize(
    ("labels", "expected"),
    [
        (pd.DatetimeIndex(list(pd.date_range("2000", periods=20, freq="MS"))), "2001-09-01"),
        (pd.bdate_range(end="2024-01-05", periods=20).delete(15), "2024-01-08"),
        (pd.Index([f"2000-{month:02d}-01" for month in range(1, 13)]), "2001-01-01"),
        (pd.Index(1990 + np.arange(20) / 4), "1995"),
        (pd.Index(list("qwertyuiop")), "10"),
    ],
)
def test_labels_are_continued(labels, expected):
    assert str(future_labels(labels, 2)[0]).startswith(expected)


@pytest.fixture(scope="module", params=["arrays", "formula"])
def found(request):
    fit = sm.OLS(y, X).fit() if request.param == "arrays" else smf.ols("y ~ x", PAST).fit()
    return suggest_models(fit, rng=0)


@pytest.mark.parametrize(
    ("steps", "exog", "message"),
    [
        (H, None, "future values of x"),
        (H, FUTURE[["const"]], "future values of x"),
        (H + 1, FUTURE, "a row for each of the 5 steps"),
        (H, FUTURE.assign(x=[1, np.nan, 2, 3]), "none missing"),
        (H, PAST[-H:], "follow your last one, 2019Q4"),
        (H, FUTURE[::-1], "in order"),
        (H, FUTURE.assign(x="high"), "numbers"),
        (H, FUTURE[["x"]].set_axis(["price"], axis=1), "Name them x|future values of x"),
        (H, np.ones((H, 2, 2)), "a DataFrame or an array"),
        (0, FUTURE, "steps"),
    ],
)
def test_bad_exog_is_refused(found, steps, exog, message):
    with pytest.raises(WhiteNoiseError, match=message):
        found.best.forecast(steps, exog)


def test_one_step_takes_a_row_by_its_names(found):
    expected = found.best.forecast(H, FUTURE)[:1]
    for row in (FUTURE.iloc[0][["x", "const"]], {"x": x[N]}, FUTURE["x"][:1]):
        pd.testing.assert_frame_equal(found.best.forecast(1, row), expected)


def test_rows_that_do_not_follow_are_refused_without_a_date_index():
    data = ALL.reset_index(drop=True).assign(date=ALL.index.to_timestamp())
    fit = smf.ols("y ~ x", data[:N]).fit()
    assert list(changed(fit, data[N:])[1].index) == list(data["date"][N:])
    with pytest.raises(WhiteNoiseError, match="in order"):
        changed(fit, data[N:][::-1])
    # Its last rows have no outcome yet, so the forecasts would start after them.
    fit = sm.OLS(data["y"].mask(TIME >= N), data[["const", "x"]], missing="drop").fit()
    with pytest.raises(WhiteNoiseError, match="fit the model without them"):
        changed(fit, data[N:][["x"]], terms=(TREND,))


def test_a_year_that_several_rows_share_is_no_repeat():
    data = ALL.reset_index(drop=True).assign(year=2000 + TIME // 12)
    fit = smf.ols("y ~ x", data[:N]).fit()
    np.testing.assert_allclose(changed(fit, data[N:])[1]["mean"], fit.predict(data[N:]))


def test_an_array_holds_the_columns_that_autoreg_was_given():
    given = np.column_stack([x, TIME])
    fit = AutoReg(y, 1, exog=given[:N]).fit()
    np.testing.assert_allclose(changed(fit, given[N:])[1]["mean"], fit.forecast(H, given[N:]))
    with pytest.raises(WhiteNoiseError, match="only your own regressors"):
        changed(AutoReg(y, 1, exog=x[:N]).fit(), FUTURE[["const", "x"]].to_numpy())


def test_future_rows_have_the_weight_of_the_last_row_that_was_fitted():
    weights = np.linspace(50, 100, N)
    fit = sm.WLS(y.mask(TIME[:N] == N - 1), X, weights, missing="drop").fit()
    expected = fit.get_prediction(FUTURE[["const", "x"]], weights=weights[-2]).conf_int(obs=True)
    np.testing.assert_allclose(changed(fit, x[N:])[1][["lower", "upper"]], expected)


def test_a_term_that_changes_with_the_future_rows_is_refused():
    with pytest.raises(WhiteNoiseError, match=r"center\(x\)"):
        changed(smf.ols("y ~ I(x - x.mean())", PAST).fit(), FUTURE)
    fit = smf.ols("y ~ center(x)", PAST).fit()
    np.testing.assert_allclose(changed(fit, FUTURE)[1]["mean"], fit.predict(FUTURE))


@pytest.mark.parametrize("formula", ["change ~ x + level", "y ~ log_level", "I(y / w) ~ y.shift()"])
def test_the_hold_out_cannot_enter_through_a_transformed_lag(formula):
    level = ALL["y"].shift()
    data = ALL.assign(level=level, log_level=np.log(level), change=ALL["y"] - level, w=9 + x)
    with pytest.raises(WhiteNoiseError, match="cannot be fed back"):
        changed(smf.ols(formula, data[:N]).fit(), data[N:])


def test_an_effect_that_would_not_mean_the_same_is_left_out():
    outcome = signal.lfilter([1], [1, -0.6], x + 3 * (TIME >= 40) + iid(N + H, rng=4) / 2)
    data = ALL.assign(y=outcome, before=pd.Series(outcome, ALL.index).shift())

    def effect(formula):
        found = suggest_models(smf.ols(formula, data).fit(), exclude="lagged_outcome", rng=0)
        assert "level_shift" in found.best.kinds
        return found.best.effects.loc["x", "suggested"]

    assert effect("y ~ x + before") == pytest.approx(1 / (1 - 0.6), rel=0.15)
    assert np.isnan(effect("y ~ x + before.round(4)"))
    assert np.isnan(effect("y ~ x + I(2 * x) + before"))


def test_a_stored_suggestion_forecasts(found):
    assert (
        pickle.loads(pickle.dumps(found))
        .best.forecast(H, FUTURE)
        .equals(found.best.forecast(H, FUTURE))
    )


def test_a_suggestion_of_an_earlier_release_says_why_it_cannot(found):
    old = Suggestion.__new__(Suggestion)
    names = ("fit", "code", "description", "kinds", "dates", "bic_change", "check")
    old.__setstate__({name: getattr(found.best, name) for name in names})
    assert list(old.effects) == list(found.best.effects)
    with pytest.raises(WhiteNoiseError, match="Run suggest_models again"):
        old.forecast(H)


def test_other_families_name_their_librarys_call():
    pair = np.column_stack([arma(200, ar=[0.2, 0.5], rng=seed) for seed in (1, 2)])
    best = suggest_models(VAR(pair).fit(1), max_steps=1, rng=0).best
    with pytest.raises(WhiteNoiseError, match="forecast_interval"):
        best.forecast(2)
    assert best.fit.forecast_interval(best.fit.endog[-best.fit.k_ar :], 2)[0].shape == (2, 2)
    fit = arch_model(garch(800, alpha=0.3, beta=0.6, rng=1), vol="Constant").fit(disp="off")
    with pytest.raises(WhiteNoiseError, match="method='simulation'"):
        suggest_models(fit, max_steps=1, rng=0).best.forecast(2)


def test_the_plot_shows_both_forecasts_where_no_regressors_are_needed(found):
    assert len(found.plot().axes) in (2, 4)
    fit = ARIMA(y).fit()
    other = suggest_models(fit, max_steps=1, rng=0)
    _, yours, suggested = other.plot().axes[-1].lines
    np.testing.assert_allclose(yours.get_ydata(), fit.forecast(8), rtol=1e-4)
    np.testing.assert_allclose(suggested.get_ydata(), other.best.forecast(8)["mean"])


def test_effects_stand_beside_those_of_robust_inference(found):
    expected = robust_inference(sm.OLS(y, X).fit()).effects
    np.testing.assert_allclose(found.best.effects[["yours", "lower", "upper"]], expected)
    assert found.best.effects.loc["x", "suggested"] == pytest.approx(found.best.fit.params["x"])
    assert "changes your answer" not in str(found)


def test_an_effect_that_leaves_its_interval_is_pointed_out():
    # The regressor reacts to the errors' shocks, which matter far more in changes than in levels.
    shocks = iid(400, rng=2)
    errors, price = (
        np.convolve(each, 0.8 ** np.arange(60))[:400] for each in (shocks, iid(400, rng=3))
    )
    price = 3 * np.sin(np.arange(400) / 5) + price / 3 + np.diff(shocks, prepend=0) / 2
    fit = smf.ols("sales ~ price", pd.DataFrame({"sales": errors - price, "price": price})).fit()
    found = suggest_models(fit, exclude=["lagged_outcome", "lagged_regressor"], rng=0)
    assert "for price, the effect leaves" in found.advice[1]
    assert "reacts to the errors" in found.advice[1]
    assert "(outside)" in str(found)


def test_a_log_link_has_a_total_effect_and_a_logit_has_none():
    counts = np.random.default_rng(0).poisson(np.exp(y - 27))
    for model, is_total in ((sm.Poisson(counts, X), True), (sm.Logit(1.0 * (y > 30), X), False)):
        family = builder_for(fit := model.fit(disp=0))(fit, ())
        spec = replace(family.start, outcome_lags=(1,))
        new = fitted(family, spec)[0]
        expected = new.params["x"] / (1 - new.params.iloc[-1]) if is_total else np.nan
        assert family.effects(spec, new)["x"] == pytest.approx(expected, nan_ok=True)
