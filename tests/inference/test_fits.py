"""Each kind of fit is read as the right regression, or refused with a remedy."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose, assert_equal
from scipy.linalg import toeplitz
from statsmodels.tsa.api import ARDL, ARIMA, UECM, VAR, AutoReg

import sm_whitenoise as wn
from sm_whitenoise import WhiteNoiseError, robust_inference
from sm_whitenoise.inference import refusals
from tests.inference import literal
from tests.inference.samples import months, ols
from tests.zoo import CASES, fitted

pytestmark = pytest.mark.filterwarnings("ignore::sm_whitenoise.WhiteNoiseWarning")
DATA = months()
Y, X = DATA["y"].to_numpy(), sm.add_constant(DATA[["x", "step"]].to_numpy())
COUNTS = np.random.default_rng(0).poisson(np.exp(1 + 0.4 * Y))


def assert_is_the_regression(fit, design, resid, tolerance=1e-6):
    robust = robust_inference(fit)
    expected = [literal.standard_error(design, resid, row) for row in np.eye(design.shape[1])]
    assert_allclose(np.column_stack([robust.bse, robust.df]), expected, rtol=tolerance)
    assert_equal(robust.params.to_numpy(), np.asarray(fit.params)[: design.shape[1]])


@pytest.mark.parametrize(
    "model", [sm.WLS(Y, X, 1 + np.arange(120) % 5), sm.GLS(Y, X, toeplitz(0.4 ** np.arange(120)))]
)
def test_weighted_least_squares(model):
    fit = model.fit()
    assert_is_the_regression(fit, model.wexog, fit.wresid)


def test_an_autoregression():
    fit = AutoReg(Y, 1).fit()
    assert_is_the_regression(fit, sm.add_constant(Y[:-1]), fit.resid)


@pytest.mark.parametrize(
    ("model", "outcome", "family"),
    [
        (sm.Poisson, COUNTS, sm.families.Poisson()),
        (sm.Logit, 1 * (Y > 1), sm.families.Binomial()),
        (sm.Probit, 1 * (Y > 1), sm.families.Binomial(sm.families.links.Probit())),
    ],
)
def test_a_glm_is_its_last_weighted_regression(model, outcome, family):
    fit = sm.GLM(outcome, X, family).fit(tol=1e-13)
    design = np.sqrt(family.weights(fit.mu))[:, None] * X
    assert_is_the_regression(fit, design, fit.resid_pearson)
    assert_is_the_regression(model(outcome, X).fit(disp=0), design, fit.resid_pearson, 1e-5)


def test_a_negative_binomial_is_the_glm_at_its_alpha():
    fit = sm.NegativeBinomial(COUNTS, X).fit(method="bfgs", gtol=1e-9, maxiter=500, disp=0)
    twin = sm.GLM(COUNTS, X, sm.families.NegativeBinomial(alpha=fit.params[-1])).fit()
    robust = robust_inference(fit)
    assert_allclose(robust.bse, robust_inference(twin).bse, rtol=1e-4)
    assert any("alpha" in note for note in robust.notes)


def test_instruments_use_the_first_stage_and_the_structural_residuals():
    iv = pytest.importorskip("linearmodels.iv")
    z = DATA["x"].to_numpy()[:, None] + np.random.default_rng(1).normal(size=(120, 2))
    fit = iv.IV2SLS(Y, X[:, 0], X[:, 1], z).fit()
    first_stage = sm.OLS(X[:, 1], sm.add_constant(z)).fit().fittedvalues
    assert_is_the_regression(fit, sm.add_constant(first_stage), fit.resids.to_numpy())
    assert_allclose(robust_inference(fit).to_frame()["usual_std_err"], fit.std_errors)


def test_a_series_is_a_regression_on_a_constant():
    series, fit = robust_inference(DATA["y"]), robust_inference(ols("y ~ 1"))
    assert_allclose(series.to_frame(), fit.to_frame())


def test_gaps_are_closed_up_and_a_zero_weight_is_a_gap():
    kept = np.arange(120) % 10 != 4
    closed = robust_inference(sm.OLS(Y[kept], X[kept]).fit())
    for model in (sm.OLS(np.where(kept, Y, np.nan), X, missing="drop"), sm.WLS(Y, X, 1.0 * kept)):
        robust = robust_inference(model.fit())
        assert_allclose(robust.bse, closed.bse)
        assert (robust.nobs, "12 missing rows" in robust.notes[-1]) == (108, True)


def test_rows_newest_first_are_turned_round_and_shuffled_ones_warn():
    data = DATA.assign(lag=DATA["y"].shift()).dropna()
    forwards, backwards = (robust_inference(ols("y ~ x + lag", d)) for d in (data, data[::-1]))
    assert_allclose(backwards.effects, forwards.effects, rtol=1e-5)
    with pytest.warns(wn.WhiteNoiseWarning, match="out of order"):
        robust_inference(ols(data=DATA.sample(frac=1, random_state=0)))


@pytest.mark.parametrize("name", CASES)
def test_every_fit_is_served_unchanged_or_refused_as_its_expansion_says(name):
    fit = fitted(name)
    if not wn.residual_expansion(fit).has_robust_inference and not isinstance(fit, np.ndarray):
        with pytest.raises(WhiteNoiseError, match=r"[Pp]ass|check_residuals"):
            robust_inference(fit)
        return
    before = CASES[name].snapshot(fit)
    frame = robust_inference(fit).to_frame()
    assert_equal([*map(np.asarray, CASES[name].snapshot(fit))], [*map(np.asarray, before)])
    # The zoo's models are right, so both kinds of error estimate the same thing.
    assert (frame["std_err"] / frame["usual_std_err"]).between(0.5, 2).all()


@pytest.mark.parametrize(
    ("fit", "remedy"),
    [
        (lambda: ARIMA(Y, X[:, 1], order=(1, 0, 0)).fit(), "same regressors by OLS"),
        (lambda: sm.GLSAR(Y, X, 1).iterative_fit(20), "same regressors by OLS"),
        (lambda: UECM(Y, 1, X[:, 1:2], 1).fit(), "as an ARDL"),
        (lambda: VAR(DATA[["y", "x"]]).fit(1), "each equation as an ARDL"),
        (lambda: ARDL(Y, 1).fit().apply(Y[::-1]), "Fit the same equation"),
        (lambda: sm.GLM(Y, X).fit_constrained("x1 = 1"), "offset"),
        (lambda: sm.OLS(Y, X).fit_regularized(alpha=0.1), "unpenalized"),
        (lambda: sm.GEE(Y, X, np.arange(120) // 6).fit(), "as a GLM"),
        (lambda: wn.residual_expansion(ols()), "the fitted result itself"),
        (lambda: sm.OLS(Y[:12], np.vander(X[:12, 1], 10)).fit(), "fewer regressors"),
        (lambda: AutoReg(Y, 0, trend="n").fit(), "Add a constant"),
    ],
)
def test_a_refusal_says_what_to_use(fit, remedy):
    with pytest.raises(WhiteNoiseError, match=remedy):
        robust_inference(fit())


@pytest.mark.parametrize(
    "fit",
    [
        lambda data: smf.ols("invest ~ value", data).fit(),
        lambda data: smf.ols("invest ~ value", data.set_index(["firm", "year"])).fit(),
        lambda data: smf.ols("invest ~ value", data.sort_values(["year", "firm"])).fit(),
        lambda data: smf.mixedlm("invest ~ value", data, groups="firm").fit(),
    ],
)
def test_a_panel_is_refused(fit):
    with pytest.raises(WhiteNoiseError, match="this is a panel"):
        robust_inference(fit(sm.datasets.grunfeld.load().data))


def test_a_year_that_repeats_in_monthly_data_is_no_panel():
    data = DATA.assign(year=DATA.index.year).reset_index(drop=True)
    assert robust_inference(ols(data=data)).nobs == 120


def test_too_many_rows_are_refused():
    with pytest.raises(WhiteNoiseError, match="past the limit of 500,000"):
        robust_inference(pd.Series(wn.processes.iid(refusals.MAX_ROWS + 1, rng=0)))


def test_there_is_nothing_to_tune():
    with pytest.raises(TypeError, match="nothing to tune"):
        robust_inference(ols(), maxlags=4)
    with pytest.raises(WhiteNoiseError, match="signif"):
        robust_inference(ols(), signif=5)
