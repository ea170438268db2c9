import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.stats import norm
from statsmodels.tsa.ar_model import AutoReg
from statsmodels.tsa.ardl import ARDL, UECM
from statsmodels.tsa.arima.model import ARIMA
from statsmodels.tsa.deterministic import (
    CalendarFourier,
    CalendarSeasonality,
    DeterministicProcess,
    Fourier,
    Seasonality,
    TimeTrend,
)

from sm_whitenoise import WhiteNoiseError, WhiteNoiseWarning, residual_expansion
from sm_whitenoise.adapters.regression.least_squares import autoregression
from sm_whitenoise.processes import arma, iid
from tests.adapters.helpers import assert_alike, notes, run

SERIES = 3 + arma(301, [0.5], rng=0)
Y, X = SERIES[1:], sm.add_constant(SERIES[:-1])
FRAME = pd.DataFrame({"y": Y, "x": X[:, 1]}, pd.date_range("2020-01-01", periods=300))
OLS = sm.OLS(Y, X).fit()


def test_the_same_ar1_by_any_route():
    for fit in (AutoReg(SERIES, 1).fit(), sm.GLM(Y, X).fit(), OLS.get_robustcov_results("HC1")):
        assert_alike(run(fit), run(OLS))
    exact, conditional = run(ARIMA(SERIES, order=(1, 0, 0)).fit()), run(OLS)
    assert exact.statistic == pytest.approx(conditional.statistic, abs=0.1)
    assert exact.pvalue == pytest.approx(conditional.pvalue, abs=0.1)


def test_fewer_lags_than_parameters():
    result = run(AutoReg(SERIES, 12).fit(), lags=3)
    assert 0 < result.pvalue <= 1
    assert (result.df, result.nobs) == (None, 289)


@pytest.mark.parametrize("model", [smf.ols, smf.rlm, smf.quantreg, smf.glm])
def test_dropped_rows_keep_their_place(model):
    frame = FRAME.copy()
    frame.iloc[[0, 20, 21, 100], 1] = np.nan
    expansion = residual_expansion(model("y ~ x", frame).fit())
    assert np.flatnonzero(~expansion.observed).tolist() == [19, 20, 99]
    assert (expansion.nobs, expansion.n_dropped, expansion.name) == (296, 1, "y")
    assert (expansion.index[expansion.observed] == frame.dropna().index).all()


LAG_TAKING = {
    "AutoReg": lambda y, **options: AutoReg(y, 1, **options).fit(),
    "ARDL": lambda y, **options: ARDL(y, 1, **options).fit(),
    "GLSAR": lambda y, **options: sm.GLSAR(y, np.ones(len(y)), 1, **options).iterative_fit(20),
    "ETS": lambda y, **options: sm.tsa.ETSModel(y, **options).fit(disp=False),
}


@pytest.mark.parametrize("fit", LAG_TAKING.values(), ids=LAG_TAKING)
def test_a_model_that_lags_across_dropped_rows_is_tested_as_fitted(fit):
    y = Y.copy()
    y[[0, 1, 299]] = np.nan
    assert_alike(run(fit(y, missing="drop")), run(fit(Y[2:-1])))
    y[[20, 21, 100]] = np.nan
    with pytest.warns(WhiteNoiseWarning, match="took its lags across the gaps"):
        result = run(fit(y, missing="drop"))
    assert_alike(result, run(fit(y[~np.isnan(y)])))


def test_uecm_parameters_that_statsmodels_misreads():
    x = iid(300, rng=1).cumsum()[:, None]
    y = x[:, 0] + Y
    fit = UECM(y, 1, x, 2).fit()
    applied = fit.apply(y, x)
    if not isinstance(applied.model, ARDL) or np.isclose(applied.resid.std(), fit.resid.std()):
        pytest.skip("This statsmodels does not have the fault.")
    with pytest.warns(WhiteNoiseWarning):
        assert "misread them as an ARDL's" in notes(run(applied))
    assert_alike(run(fit.apply(y, x, refit=True)), run(fit))
    assert "misread" not in notes(run(ARDL(y, 1, x, 2).fit().apply(y, x)))


def test_constrained_recursive_least_squares():
    with pytest.raises(WhiteNoiseError, match="with constraints"):
        run(sm.RecursiveLS(FRAME["y"], sm.add_constant(FRAME["x"]), constraints="x = 0.5").fit())


def test_zero_weights_are_gaps():
    weights = np.where(np.arange(300) % 50 == 7, 0.0, 1.0)
    dropped = sm.OLS(np.where(weights, Y, np.nan), X, missing="drop").fit()
    assert_alike(run(sm.WLS(Y, X, weights).fit()), run(dropped))


@pytest.mark.parametrize("extra", [X[:, 1], 2 - 3 * X[:, 1], np.zeros(300)])
def test_collinear_columns(extra):
    assert_alike(run(sm.OLS(Y, np.column_stack([X, extra])).fit()), run(OLS))


def test_an_ill_conditioned_trend():
    years = 1990 + np.arange(300) / 12
    raw, centred = (np.column_stack([X, t, t**2]) for t in (years, years - years.mean()))
    assert_alike(run(sm.OLS(Y, raw).fit()), run(sm.OLS(Y, centred).fit()), 1e-4)


@given(st.floats(-4, 6), st.floats(-4, 6), st.floats(-100, 100))
def test_units_do_not_matter(y_exponent, x_exponent, shift):
    fit = sm.OLS(10**y_exponent * (Y + shift), X * [1, 10**x_exponent]).fit()
    assert_alike(run(fit), run(OLS))


@pytest.mark.parametrize("model", [sm.RLM, sm.QuantReg])
@pytest.mark.parametrize("scale", [1e-2, 1e6])
def test_robust_units(model, scale):
    assert_alike(run(model(scale * Y, X).fit()), run(model(Y, X).fit()), 0.1)


def test_a_quantile_residual_is_centred():
    result = run(sm.QuantReg(Y, X).fit(0.1))
    assert result.acf.abs().max() < 0.15
    assert not result.notes


@pytest.mark.parametrize("quantile", [0.1, 0.5])
def test_a_quantile_regressions_scores_sum_to_zero(quantile):
    fit = sm.QuantReg(Y, X).fit(quantile, p_tol=1e-10, max_iter=10_000)
    assert_allclose(residual_expansion(fit).scores.sum(axis=0), 0, atol=1e-9)


def test_an_unconverged_quantile_regression_warns():
    with pytest.warns(WhiteNoiseWarning, match="stopped short"):
        run(sm.QuantReg(Y, X).fit(0.9, max_iter=1))


def test_a_missing_constant():
    with pytest.warns(WhiteNoiseWarning, match=r"alone can cause rejection. Add a constant"):
        run(sm.OLS(Y, iid(300, rng=1)).fit())


@pytest.mark.parametrize("model", [sm.OLS, sm.RLM, sm.QuantReg])
def test_a_perfect_fit(model):
    with np.errstate(all="ignore"), pytest.raises(WhiteNoiseError, match="fits perfectly"):
        run(model(X @ [0.1, 1e3 / 7], X).fit())


def test_nan_parameters():
    with pytest.raises(WhiteNoiseError, match=r"NaN or infinite.*missing='drop'"):
        run(sm.OLS(np.append(Y[1:], np.nan), X).fit())


def test_data_changed_after_the_fit():
    y = Y.copy()
    fit = sm.OLS(y, X).fit()
    y *= 2
    with pytest.raises(WhiteNoiseError, match="data changed after the fit"):
        run(fit)


def test_dates_newest_first():
    backwards = FRAME[::-1]
    assert_alike(run(smf.ols("y ~ x", backwards).fit()), run(OLS))
    with pytest.warns(WhiteNoiseWarning, match="fitted backwards in time"):
        run(AutoReg(backwards["y"], 1).fit())
    with pytest.warns(WhiteNoiseWarning, match="out of order"):
        run(smf.ols("y ~ x", FRAME.sample(frac=1, random_state=0)).fit())


@pytest.mark.parametrize("carry", ["apply", "append"])
def test_autoreg_parameters_from_another_sample(carry):
    fit = getattr(AutoReg(SERIES[:200], 1).fit(), carry)(SERIES[200:])
    assert "taken as given" in notes(run(fit))
    assert_alike(run(fit), run(fit.resid, demean=False))


def test_glsar_uses_its_own_rho_after_a_refit():
    model = sm.GLSAR(Y, None, 1)
    fit = model.iterative_fit()
    expected = run(fit)
    model.rho = np.array([-0.9])
    model.initialize()
    assert_alike(run(fit), expected)


def test_glsar_with_a_supplied_rho_warns():
    with pytest.warns(WhiteNoiseWarning, match="rho were supplied"):
        run(sm.GLSAR(Y, None, [0.5]).fit())


def test_glsar_before_iterating_is_ols():
    assert_alike(run(sm.GLSAR(Y, X, 1).fit()), run(sm.OLS(Y[1:], X[1:]).fit()))


def test_a_constrained_glm_is_the_smaller_model():
    constrained = sm.GLM(Y, X).fit_constrained("x1 = 0.5")
    assert_alike(run(constrained), run(Y - 0.5 * X[:, 1]))


def test_recursive_residuals():
    fit = sm.RecursiveLS(Y, X).fit()
    assert_alike(run(fit), run(fit.resid_recursive[2:], demean=False))


def test_glsar_before_iterating_is_unchanged_by_iterating_later():
    model = sm.GLSAR(Y, None, 1)
    fit = model.fit()
    model.iterative_fit()
    assert_alike(run(fit), run(Y[1:]))


def test_glsar_whose_supplied_rho_is_lost():
    model = sm.GLSAR(Y, None, [0.3])
    fit = model.fit()
    later = model.iterative_fit()
    with pytest.raises(WhiteNoiseError, match="cannot be reproduced"):
        run(fit)
    assert not run(later).notes


@pytest.mark.parametrize("model", [sm.OLS, sm.RLM, sm.QuantReg, sm.GLM, sm.RecursiveLS])
@pytest.mark.parametrize("dtype", [bool, np.uint8, np.int8, np.uint64, np.float32])
def test_dummies_of_any_type(model, dtype):
    dummies = pd.get_dummies(np.arange(300) % 7)
    fit, reference = (model(Y, dummies.astype(kind)).fit() for kind in (dtype, float))
    assert_alike(run(fit), run(reference), 0.02 if dtype is np.float32 else 1e-3)


@pytest.mark.parametrize("model", [ARDL, UECM])
@pytest.mark.parametrize("container", [np.asarray, pd.DataFrame])
def test_distributed_lags_that_statsmodels_loses(model, container):
    y, x = container(Y).squeeze(), container(iid(300, rng=1)[:, None])
    applied = model(y, 1, x, 2).fit().apply(y, x)
    if isinstance(applied.model, ARDL):
        pytest.skip("This statsmodels does not have the fault.")
    with pytest.raises(WhiteNoiseError, match="5 parameters for 3 regressors"):
        autoregression(applied)


@pytest.mark.parametrize("model", [AutoReg, ARDL])
@pytest.mark.parametrize(
    ("freq", "terms", "periods"),
    [
        ("D", [Seasonality(7), Fourier(30.6, 1)], (7, 31)),
        ("D", [CalendarSeasonality("D", "W"), CalendarFourier(pd.offsets.YearEnd(), 1)], (7, 365)),
        ("B", [CalendarFourier("W", 1)], (5,)),
        ("MS", [CalendarFourier(pd.offsets.YearEnd(), 2)], (12,)),
        ("D", [TimeTrend(True, 1)], ()),
    ],
)
def test_deterministic_terms_declare_their_periods(model, freq, terms, periods):
    y = pd.Series(Y, pd.date_range("2000-01-03", periods=300, freq=freq))
    process = DeterministicProcess(y.index, constant=True, additional_terms=terms, drop=True)
    fit = model(y, 1, trend="n", deterministic=process).fit()
    assert residual_expansion(fit).periods == periods


@pytest.mark.parametrize("option", [{"seasonal": True}, {"fourier": 2}])
def test_a_deterministic_process_finds_its_own_period(option):
    y = pd.Series(Y, pd.period_range("2000-01", periods=300, freq="M"))
    process = DeterministicProcess(y.index, constant=True, **option)
    assert residual_expansion(AutoReg(y, 1, "n", deterministic=process).fit()).periods == (12,)


@pytest.mark.parametrize("first", [1, 280])
def test_recursive_residuals_around_a_late_dummy(first):
    design = np.column_stack([np.ones(300), np.arange(300) >= first])
    expansion = residual_expansion(sm.RecursiveLS(Y, design).fit())
    expected = [
        (part[t] - part[:t].mean()) / np.sqrt(1 + 1 / t)
        for part in (Y[:first], Y[first:])
        for t in range(1, len(part))
    ]
    assert expansion.nobs == 298
    assert_allclose(expansion.resid[expansion.observed], expected, atol=1e-9)


def test_a_perfect_recursive_fit():
    with np.errstate(all="ignore"), pytest.raises(WhiteNoiseError, match="fits perfectly"):
        run(sm.RecursiveLS(X @ [0.1, 1e3 / 7], X).fit())


def test_a_jump_in_psi_enters_the_bread():
    """For normal errors, trimming at c has variance 1 / (P(|z| < c) - 2 c f(c))."""
    fit = sm.RLM(iid(20_000, rng=0), np.ones(20_000), sm.robust.norms.TrimmedMean(2)).fit()
    expansion = residual_expansion(fit)
    variance = np.var(expansion.scores @ expansion.bread[0])
    assert variance == pytest.approx(1 / (2 * norm.cdf(2) - 1 - 4 * norm.pdf(2)), rel=0.08)


def test_an_outlier_does_not_make_the_other_residuals_look_tied():
    assert not residual_expansion(sm.QuantReg(np.append(Y[:-1], 1e6), X).fit()).cautions
