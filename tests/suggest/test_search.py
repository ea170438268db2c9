"""What `suggest_models` finds, promises and refuses, as a user meets it."""

import pickle
import warnings
from concurrent.futures import ThreadPoolExecutor
from io import StringIO

import joblib
import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from arch import arch_model
from statsmodels.tsa.api import ARIMA, UECM, VAR, AutoReg, ETSModel

from sm_whitenoise import (
    WhiteNoiseError,
    WhiteNoiseWarning,
    check_residuals,
    processes,
    suggest_models,
)
from sm_whitenoise.suggest import search
from sm_whitenoise.suggest.families.autoregression import Autoregression
from sm_whitenoise.suggest.quiet import quietly
from tests.suggest import cases
from tests.suggest.cases import pasted, results

TIME = np.arange(120)
NOISE = processes.iid(120, rng=11)
X = pd.DataFrame({"const": 1.0, "x": processes.arma(120, ar=[0.7], rng=12)})
x = X["x"].to_numpy()


def suggested(fit, **options):
    return suggest_models(fit, rng=0, **options)


def regression(missing):
    return sm.OLS(pd.Series(x + missing, name="y"), X).fit()


@pytest.fixture(scope="module")
def nile():
    return sm.datasets.nile.load_pandas().data.astype({"year": int}).set_index("year")


@pytest.mark.parametrize(
    ("kind", "missing"),
    [
        ("ar_errors", processes.arma(120, ar=[0.6], rng=11)),
        ("lagged_regressor", NOISE + 2 * np.r_[0, 0, 0, x[:-3]]),
        ("square", NOISE + x**2),
        ("level_shift", NOISE + 3 * (TIME >= 50)),
        ("trend", NOISE + TIME / 20),
        ("season", NOISE + 2 * (TIME % 4 == 1)),
        ("difference", NOISE.cumsum()),
        ("outlier", NOISE + 30 * (TIME == 50)),
    ],
)
def test_each_cause_is_named_and_nothing_else(kind, missing):
    # This random walk is the one in a hundred that looks like an overlap.
    best = suggested(regression(missing), period=4, min_lag=1).best
    assert best.kinds == (kind,)
    assert best.dates == ((50,) if kind in ("level_shift", "outlier") else ())
    assert best.check.levels.conclusion == "fail to reject"


def test_a_forgotten_constant_is_named():
    with pytest.warns(WhiteNoiseWarning, match="mean"):
        check_residuals(fit := sm.OLS(3 + x + NOISE, x).fit(), rng=0)
    assert suggested(fit).best.description == "Add a constant"


def test_lags_that_stood_in_for_two_causes_are_dropped():
    y = NOISE + 2 * np.sin(TIME * np.pi / 6) + 3 * (TIME >= 75)
    best = suggested(sm.OLS(y, np.ones(120)).fit(), period=12).best
    assert set(best.kinds) == {"season", "level_shift"}


@pytest.mark.parametrize(("rule", "field"), [("MS", "month"), ("B", "day_of_week")])
def test_seasons_follow_the_calendar_across_absent_dates(rule, field):
    dates = pd.date_range("2001-01-01", periods=125, freq=rule).delete([20, 21, 22, 50, 90])
    data = pd.DataFrame({"date": dates, "y": NOISE + 4 * (getattr(dates, field) == 2)})
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", WhiteNoiseWarning)
        found = suggested(smf.ols("y ~ 1", data).fit())
    assert found.best.kinds == ("season",)
    expected = smf.ols(f"y ~ C(date.dt.{field})", data).fit().ssr
    assert pasted(found.best.code, {"data": data}).ssr == pytest.approx(expected)
    assert "Some dates are absent" in found.notes[-1]


def test_a_typing_error_in_a_regressor_is_no_square():
    wrong = X.assign(x=np.where(TIME == 40, 500, x))
    best = suggested(sm.OLS(x + NOISE, wrong).fit()).best
    assert (best.kinds, best.dates) == (("outlier",), (40,))


def test_a_row_without_weight_is_a_gap_in_ar_errors():
    y, weights = x + processes.arma(120, ar=[0.6], rng=11), 1.0 * (TIME != 30)
    best = suggested(sm.WLS(y, X, weights).fit(), max_steps=1).best
    assert best.kinds == ("ar_errors",)
    assert np.flatnonzero(np.isnan(best.fit.model.endog)).tolist() == [30]


def test_a_right_model_stays():
    found = suggested(regression(NOISE))
    assert (found.best, found.ranked, len(found.to_frame())) == (None, (), 0)
    assert "Keep your model" in str(found)
    assert len(found.plot().axes) == 1


@pytest.mark.parametrize("row", [0, 1, 60, 119])
def test_a_wrong_value_does_not_hide_the_dynamics(row):
    y = processes.arma(120, ar=[0.6], rng=3) - 40 * (row == TIME)
    best = suggested(sm.OLS(y, np.ones(120)).fit()).best
    assert best.dates == (row,)
    # Beside a constant alone, AR errors and a lagged outcome are one model.
    slope = best.fit.model.rho[0] if "ar_errors" in best.kinds else best.fit.params["y_lag1"]
    assert slope == pytest.approx(0.6, abs=0.15)


def test_the_nile_gets_its_dam_and_statsmodels_agrees_on_the_bic(nile):
    fit = smf.ols("volume ~ 1", nile).fit()
    best = suggested(fit).best
    assert (best.kinds, best.dates) == (("level_shift",), (1899,))
    # A date costs two parameters more.
    expected = best.fit.bic - fit.bic + 2 * np.log(100)
    assert best.bic_change == pytest.approx(expected)
    assert best.check.levels.pvalue == check_residuals(best.fit, rng=0).levels.pvalue


def test_a_bare_series_gets_an_arima(nile):
    best = suggested(nile["volume"], max_steps=1).best
    assert (type(best.fit.model), best.dates) == (ARIMA, (1899,))


def test_the_sunspots_reach_lag_9(sunspots):
    assert suggested(AutoReg(sunspots, 2).fit()).best.fit.model.ar_lags == list(range(1, 10))


def test_logs_are_compared_in_the_units_of_y():
    y = np.exp(processes.arma(200, ar=[0.7], rng=0))
    fit = AutoReg(y, 1).fit()
    found = suggested(fit, max_steps=1)
    assert found.best.kinds == ("log",)
    rows = slice(-min(int(each.fit.nobs) for each in found.ranked), None)
    ratio = np.sum(found.best.fit.resid[rows] ** 2) / np.sum(fit.resid[rows] ** 2)
    expected = len(y[rows]) * np.log(ratio) + 2 * np.log(y[rows]).sum()
    assert found.best.bic_change == pytest.approx(expected)
    assert "Logs change the units" in str(found)


def test_returns_get_an_asymmetric_garch_whatever_their_scale(sp500):
    percent, share = (
        suggested(arch_model(each, vol="ARCH", rescale=True).fit(disp="off"), max_steps=2).best
        for each in (sp500[:1800], sp500[:1800] / 100)
    )
    assert percent.kinds == share.kinds == ("garch", "asymmetry")
    assert percent.bic_change == pytest.approx(share.bic_change, abs=0.5)


@pytest.mark.parametrize("scale", [1e-4, 1e7])
def test_an_arima_search_survives_awkward_units(scale):
    y = scale * (100 + processes.arma(120, ar=[0.6], rng=4).cumsum())
    assert suggested(ARIMA(y, order=(0, 1, 0)).fit()).best.description == "Add AR lag 1"


def test_a_right_model_that_its_units_spoil_gets_a_remedy_that_works():
    y = 1e7 * (100 + processes.arma(120, ar=[0.5], ma=[0.6], rng=4).cumsum())
    found = suggested(ARIMA(y, order=(1, 1, 1)).fit())
    assert (found.check.levels.conclusion, found.best) == ("reject", None)
    assert "fitted again" in found.advice[0]
    mended = pasted(str(found).partition("fits your model again:")[2], {"y": y})
    assert check_residuals(mended, rng=0).levels.conclusion == "fail to reject"


def test_aic_can_move_to_a_model_that_an_earlier_step_fitted():
    data = sm.datasets.macrodata.load_pandas().data[["infl", "unemp", "tbilrate"]]
    best = suggested(VAR(data).fit(1)).best
    assert (best.fit.k_ar > 2, best.check.levels.conclusion) == (True, "fail to reject")


def test_overdispersion_does_not_make_terms_look_useful():
    y = np.random.default_rng(0).negative_binomial(np.exp(3 + 0.3 * x) / 19, 0.05)
    assert suggested(sm.GLM(y, X, sm.families.Poisson()).fit()).best is None


@pytest.mark.parametrize(
    "case",
    [cases.ols, cases.formula, cases.ols_with_gaps, cases.glm, cases.ardl, cases.arima],
)
def test_a_whole_search_leaves_the_fit_alone_and_gives_code_that_runs(case):
    fit, variables = case()
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        before = check_residuals(fit, rng=0).levels.pvalue
        caught.clear()
        found = suggested(fit, max_steps=1)
        assert {each.category for each in caught} <= {WhiteNoiseWarning}
        assert check_residuals(fit, rng=0).levels.pvalue == before == found.check.levels.pvalue
        assert found.ranked
        for each in found.ranked:
            again = pasted(each.code, variables)
            np.testing.assert_allclose(results(again).params, results(each.fit).params)


def test_workers_give_the_same_result(sunspots):
    fit = AutoReg(sunspots, 2).fit()
    with joblib.parallel_config("threading"):
        parallel = suggested(fit, n_jobs=2)
    assert str(parallel) == str(suggested(fit))


def test_the_result_pickles(nile):
    found = suggested(smf.ols("volume ~ 1", nile).fit())
    again = pickle.loads(pickle.dumps(found))
    assert str(again) == str(found)
    assert again.best.fit.params.equals(found.best.fit.params)


def test_a_formula_that_gains_logs_and_lags_pickles():
    data = pd.DataFrame({"y": np.exp(x + processes.arma(120, ar=[0.6], rng=3)), "x": x})
    found = suggested(smf.ols("y ~ x", data).fit())
    assert "np.log(y)" in found.best.code
    again = pickle.loads(pickle.dumps(found))
    np.testing.assert_allclose(again.best.fit.predict(data), found.best.fit.predict(data))


def test_failures_are_skipped_counted_and_silent(sunspots, monkeypatch):
    def fail(self, **options):
        warnings.warn("noise", stacklevel=1)
        raise np.linalg.LinAlgError

    fit = AutoReg(sunspots, 1).fit()
    monkeypatch.setattr(AutoReg, "fit", fail)
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        found = suggested(fit)
    assert found.best is None
    assert found.n_failed == found.n_fits > 0
    assert "fails the check" in found.advice[0]
    assert "No model with 'ar'" in found.notes[-1]


@pytest.mark.parametrize("error", [ValueError, KeyError, TypeError])
def test_an_error_of_our_own_is_not_swallowed(error, sunspots, monkeypatch):
    def fail(self, spec, script):
        raise error("ours")

    monkeypatch.setattr(Autoregression, "write", fail)
    with pytest.raises(error, match="ours"):
        suggested(AutoReg(sunspots, 1).fit())


def test_threads_leave_the_warning_filters_as_they_were():
    fits = [regression(NOISE + each * (TIME >= 50)) for each in range(4)]
    before = list(warnings.filters), warnings.showwarning
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(suggested, fits))
    assert (warnings.filters, warnings.showwarning) == before


def test_a_search_silences_only_its_own_thread():
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        with quietly(), ThreadPoolExecutor(1) as pool:
            warnings.warn("ours", stacklevel=1)
            pool.submit(warnings.warn, "theirs").result()
    assert [str(each.message) for each in caught] == ["theirs"]


def test_steps_are_bounded_and_a_failure_is_admitted():
    missing = processes.arma(120, ar=[0.6], rng=11) + 6 * (TIME % 4 == 1) + 2 * x**2
    found = suggested(regression(missing), period=4, max_steps=1)
    assert found.n_fits <= search.MOST_FITS_PER_STEP
    assert "but it fails the check" in found.advice[0]
    assert "max_steps" in " ".join(found.advice)


def test_progress_shows_a_bar(capsys):
    suggested(regression(NOISE), progress=True)
    assert "Step 1" in capsys.readouterr().err


def test_a_frame_from_read_csv_keeps_its_dates():
    dates = pd.date_range("2001-01-01", periods=120, freq="MS")
    text = pd.DataFrame({"date": dates, "y": NOISE + 3 * (TIME >= 50)}).to_csv(index=False)
    data = pd.read_csv(StringIO(text), index_col="date")
    assert suggested(smf.ols("y ~ 1", data).fit()).best.dates == ("2005-03-01",)


@pytest.mark.parametrize("gap", [False, True])
def test_dates_in_a_column_name_the_shift(nile, gap):
    data = nile.reset_index()
    data.loc[10, "volume"] = np.nan if gap else 995
    for model in (smf.ols("volume ~ 1", data).fit(), data):
        best = suggested(model, max_steps=1).best
        assert best.dates == (1899,)
        assert "shift_1899" in pasted(best.code, {"y": data, "data": data}).params
    for model in (smf.ols("volume ~ 1", data[::-1]).fit(), data[::-1]):
        with pytest.raises(WhiteNoiseError, match="oldest first"):
            suggested(model)


def test_a_var_gets_its_second_lag():
    y = np.column_stack([processes.arma(200, ar=[0.2, 0.5], rng=seed) for seed in (1, 2)])
    best = suggested(VAR(y).fit(1)).best
    assert (best.kinds, pasted(best.code, {"y": y}).k_ar) == (("ar",), 2)


def test_names_stay_text():
    name = r"<b>$\bad$ & =1 \end{verbatim}"
    y = pd.Series(x + NOISE + x**2, name=name)
    found = suggested(sm.OLS(y, X.set_axis(["const", name], axis=1)).fit())
    summary = found.summary()
    assert name in found.best.description
    assert "<b>" not in summary.as_html() + found.best._repr_html_()
    assert r"$\bad$" not in summary.as_latex()
    assert r"\end{verbatim}" not in summary.as_latex()
    assert summary.as_text().endswith(found.best.code)
    found.plot().canvas.draw()


def test_the_frame_has_a_row_for_each_suggestion(nile):
    found = suggested(smf.ols("volume ~ 1", nile).fit())
    frame = found.to_frame()
    assert list(frame["kinds"]) == [each.kinds for each in found.ranked]
    assert frame.loc[1, "pvalue"] == found.best.check.levels.pvalue


def test_standard_errors_that_cannot_be_kept_are_named():
    model = regression(NOISE + 3 * (TIME >= 50)).model
    found = suggested(model.fit(cov_type="cluster", cov_kwds={"groups": TIME // 4}))
    assert "cov_type" in found.notes[0]
    assert "cov_type" in suggested(AutoReg(x, [2]).fit(cov_type="HC0")).notes[0]


def changed_since():
    frame = X.copy()
    fit = sm.OLS(NOISE, frame).fit()
    frame["x"] = x + 1
    return fit


def dated(index):
    return sm.OLS(pd.Series(NOISE, index), X.set_axis(index)).fit()


DAYS = pd.date_range("2000", periods=120)
PANEL = pd.MultiIndex.from_product([list("abcd"), DAYS[:30]], names=["firm", "day"])


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("make", "error", "message"),
    [
        (lambda: sm.RLM(NOISE, X).fit(), TypeError, "this RLM.*serves"),
        (lambda: UECM(NOISE, 1, X[["x"]], 1).fit(), TypeError, "this UECM.*serves"),
        (lambda: sm.MixedLM(NOISE, X, TIME // 10).fit(), TypeError, "MixedLM.*panels"),
        (lambda: "text", TypeError, "serves"),
        (lambda: VAR(X), TypeError, "not fitted"),
        (lambda: dated(PANEL), WhiteNoiseError, "panels"),
        (lambda: dated(DAYS[::-1]), WhiteNoiseError, "sort_index"),
        (changed_since, WhiteNoiseError, "data have changed"),
        (lambda: sm.GLM(NOISE, X).fit_constrained("x = 2"), WhiteNoiseError, "constrain"),
        (lambda: arch_model(NOISE).fix([0, 0.5, 0.1, 0.4]), WhiteNoiseError, "fixed parameters"),
        (lambda: arch_model(NOISE, vol="APARCH").fit(disp="off"), WhiteNoiseError, "APARCH"),
        (
            lambda: ETSModel(NOISE, initialization_method="known", initial_level=0).fit(disp=0),
            WhiteNoiseError,
            "initial states",
        ),
    ],
)
def test_what_is_not_served_gets_a_clear_error(make, error, message):
    fit = make()
    with pytest.raises(error, match=message):
        suggested(fit)


def test_dates_that_statsmodels_discarded_for_their_order_are_refused():
    with quietly():
        try:
            fit = ARIMA(x, dates=DAYS[::-1]).fit()
        except ValueError:
            pytest.skip("This statsmodels refuses them itself.")
    with pytest.raises(WhiteNoiseError, match="oldest first"):
        suggested(fit)


@pytest.mark.parametrize(
    "option",
    [
        {"max_steps": 0},
        {"signif": 5},
        {"n_jobs": 0},
        {"period": 100},
        {"progress": "no"},
        {"exclude": ["logs"]},
        {"exclude": 3},
        {"min_lag": 0},
    ],
)
def test_bad_options_are_refused(option):
    with pytest.raises(WhiteNoiseError, match=next(iter(option))):
        suggested(smf.ols("x ~ 1", X).fit(), **option)


def test_panel_is_refused_with_what_is_served():
    with pytest.raises(TypeError, match=r"no option 'panel'.*OLS.*does not serve panels"):
        suggested(regression(NOISE), panel=True)
