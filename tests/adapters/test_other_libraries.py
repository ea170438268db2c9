"""Other libraries' quirks, and the routes offered for fits that keep too little to be tested."""

import numpy as np
import pandas as pd
import pytest
import scipy.optimize
import scipy.stats
from numpy.testing import assert_allclose
from sklearn.linear_model import LinearRegression
from sklearn.pipeline import make_pipeline
from sklearn.tree import DecisionTreeRegressor
from statsmodels.api import OLS, NegativeBinomialP, RecursiveLS, add_constant
from statsmodels.regression.rolling import RollingOLS
from statsmodels.tools.numdiff import approx_hess3
from statsmodels.tsa.api import VAR, VARMAX

from sm_whitenoise import (
    ResidualExpansion,
    residual_expansion,
    rolling_whitenoise_test,
    whitenoise_table,
)
from sm_whitenoise.processes import arma, iid
from tests.adapters.helpers import assert_alike, run

SERIES = arma(201, [0.5], rng=0)
x, y = SERIES[:-1], SERIES[1:]
X = add_constant(x)


def line(x, intercept, slope):
    return intercept + slope * x


def advised(refused, code, **names):
    """Evaluate code that the refusal must contain."""
    with pytest.raises(TypeError) as caught:
        run(refused)
    assert code in str(caught.value)
    return eval(code, globals() | names)


ESTIMATES = {
    "curve_fit": lambda: scipy.optimize.curve_fit(line, x, y),
    "curve_fit in full": lambda: scipy.optimize.curve_fit(line, x, y, full_output=True),
    "leastsq": lambda: scipy.optimize.leastsq(lambda p: y - X @ p, [0, 0]),
    "lstsq": lambda: np.linalg.lstsq(X, y, rcond=None),
}


@pytest.mark.parametrize("name", ESTIMATES)
def test_estimates_with_their_residual_function_are_ols(name):
    output = ESTIMATES[name]()
    code = "ResidualExpansion.from_functions(popt, lambda p: y - f(x, *p))"
    expansion = advised(output, code, popt=output[0], f=line)
    assert isinstance(expansion, ResidualExpansion)
    assert_alike(run(expansion), run(OLS(y, X).fit()), 1e-5)


@pytest.mark.parametrize(
    "fit",
    [
        scipy.stats.linregress(x, y),
        np.poly1d(np.polyfit(x, y, 10)),
        np.polynomial.Polynomial.fit(x, y, 1),
    ],
    ids=lambda fit: type(fit).__name__,
)
def test_coefficients_are_not_taken_for_a_series(fit):
    for call in (run, whitenoise_table):
        with pytest.raises(TypeError, match=r"estimates, but not its residuals.*OLS"):
            call(fit)


def test_a_tuple_of_series_is_still_a_collection():
    assert whitenoise_table((x, y), rng=0)["nobs"].tolist() == [200, 200]


def test_lsq_linear_is_fitted_again_with_its_bounds():
    bounds = (-9, [9, 0.2])
    result = scipy.optimize.lsq_linear(X, y, bounds)
    code = "scipy.optimize.least_squares(lambda x: A @ x - b, result.x, bounds=bounds)"
    again = advised(result, code, A=X, b=y, result=result, bounds=bounds)
    assert_alike(run(again), run(OLS(y - 0.2 * x, X[:, 0]).fit()), 1e-5)


def test_a_rolling_regression_has_two_routes():
    data = pd.DataFrame({"y": y, "x": x})
    result = RollingOLS(data["y"], pd.DataFrame(X), 190).fit()
    code = (
        "rolling_whitenoise_test(data, window, "
        "fit=lambda rows: OLS.from_formula(formula, rows).fit())"
    )
    rolling = advised(result, code, data=data, window=198, formula="y ~ x")
    assert rolling.to_frame()["nobs"].tolist() == [198] * 3
    assert rolling.method == rolling_whitenoise_test(y, 200).method
    code = "y - (X * result.params.shift()).sum(axis=1, min_count=1)"
    errors = advised(result, code, y=data["y"], X=pd.DataFrame(X), result=result)
    literal = [y[t] - X[t] @ OLS(y[t - 190 : t], X[t - 190 : t]).fit().params for t in (190, 199)]
    assert errors.dropna().iloc[[0, -1]].tolist() == pytest.approx(literal)


@pytest.mark.parametrize(
    "model", [DecisionTreeRegressor(max_depth=2, random_state=0), make_pipeline(LinearRegression())]
)
def test_a_learner_is_tested_on_later_rows(model):
    outcome = x + iid(200, rng=1)
    model.fit(X[:100], outcome[:100])
    code = "y_test - model.predict(X_test)"
    errors = advised(model, code, model=model, y_test=outcome[100:], X_test=X[100:])
    assert run(errors).nobs == 100


def test_an_unknown_forecaster_gets_the_same_advice():
    forecaster = type("Prophet", (), {"predict": None})()
    with pytest.raises(TypeError, match="later rows that it has not seen"):
        run(forecaster)


def test_a_reordered_var_keeps_each_name_with_its_series():
    frame = pd.DataFrame({"a": iid(200, rng=1), "b": iid(200, rng=2)})
    frame["c"] = frame["a"].shift(2, fill_value=0) + iid(200, rng=3)
    fit = VAR(frame).fit(1)
    reordered = fit.reorder(["c", "a", "b"])
    assert residual_expansion(reordered).names == ("c", "a", "b")
    assert run(reordered).peak_pair == run(fit).peak_pair == ("c", "a")


@pytest.mark.parametrize("power", [1, 1.5, 3])
def test_the_negative_binomials_bread_is_its_likelihoods_curvature(power):
    counts = np.random.default_rng(0).negative_binomial(2, 2 / (2 + np.exp(1 + 0.4 * x)))
    fit = NegativeBinomialP(counts, X, p=power).fit(disp=False, maxiter=200)
    curvature = -approx_hess3(fit.params, fit.model.loglike) / len(x)
    assert_allclose(residual_expansion(fit).bread, np.linalg.inv(curvature), rtol=1e-3, atol=1e-4)


def test_an_extended_varmax_is_as_an_appended_one():
    pair = np.column_stack([y, iid(200, rng=1)])
    fit = VARMAX(pair[:100]).fit(disp=False)
    extended = residual_expansion(fit.extend(pair[100:]))
    appended = residual_expansion(fit.append(pair[100:]))
    assert extended.notes == appended.notes
    assert_allclose(extended.resid, appended.resid[100:])


def test_recursive_residuals_from_any_start():
    design = np.column_stack([X, np.arange(200) >= 50])
    exact = residual_expansion(RecursiveLS(y, design).fit())
    rough = residual_expansion(RecursiveLS(y, design, initialization="approximate_diffuse").fit())
    assert exact.nobs == 197
    assert_allclose(rough.resid, exact.resid, atol=1e-3)
    informed = RecursiveLS(y, X)
    informed.initialize_known(np.array([0, 0.5]), np.eye(2))
    assert residual_expansion(informed.fit()).nobs == 200
