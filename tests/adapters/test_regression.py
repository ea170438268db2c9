import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from hypothesis import given
from hypothesis import strategies as st
from statsmodels.tsa.ar_model import AutoReg
from statsmodels.tsa.ardl import ARDL, UECM
from statsmodels.tsa.arima.model import ARIMA

from sm_whitenoise import WhiteNoiseError, WhiteNoiseWarning, residual_expansion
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
        assert "refit=True" in notes(run(applied))
    assert "refit=True" not in notes(run(ARDL(y, 1, x, 2).fit().apply(y, x)))


@pytest.mark.parametrize("model", [ARDL, UECM])
def test_distributed_lags_that_statsmodels_loses(model):
    x = iid(300, rng=1)[:, None]
    applied = model(Y, 1, x, 2).fit().apply(Y, x)
    if isinstance(applied.model, ARDL):
        pytest.skip("This statsmodels does not have the fault.")
    with pytest.raises(WhiteNoiseError, match="5 parameters for 3 regressors"):
        run(applied)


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
