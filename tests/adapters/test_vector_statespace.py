"""VARMAX, DynamicFactor and other state-space models of several series."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from statsmodels.datasets import macrodata
from statsmodels.tsa.api import VARMAX, DynamicFactor, DynamicFactorMQ
from statsmodels.tsa.statespace.initialization import Initialization

from sm_whitenoise import WhiteNoiseError
from sm_whitenoise.adapters.filters.vector_statespace import (
    _unit_circle,
    mixed_frequency,
    vector_state_space,
)
from sm_whitenoise.support.limits import MAX_SERIES
from tests.zoo.vector import (
    AR,
    LocalLevels,
    likelihood_fit,
    local_levels,
    one_factor,
    varma,
    with_holes,
)

DATES = pd.period_range("1980-01", periods=150, freq="M")
ROWS = pd.DataFrame(with_holes(varma(150, np.random.default_rng(0))), DATES, ["prices", "output"])
FACTOR_ROWS = with_holes(one_factor(150, np.random.default_rng(1)))
LEVELS = local_levels(150, np.random.default_rng(2))
EXOG = np.random.default_rng(3).normal(size=150)


@cache
def plain():
    return likelihood_fit(VARMAX(ROWS))


def assert_same(found, expected, tolerance=1e-6):
    assert found.refusal is None
    assert_array_equal(found.observed, expected.observed)
    for part in ("resid", "jacobian", "scores", "bread"):
        assert_allclose(getattr(found, part), getattr(expected, part), atol=tolerance)


def as_if_fitted(model, params):
    return likelihood_fit(model, start_params=params, method="bfgs", maxiter=0)


def test_a_varmax_is_described_and_its_gaps_keep_their_place():
    found = vector_state_space(plain())
    assert (found.model, found.family, found.common_scale) == ("VARMAX(1, 0)", "var", True)
    assert (found.names, found.n_dropped) == (("prices", "output"), 0)
    assert found.index.equals(DATES)
    assert_array_equal(found.observed, ROWS.notna())
    assert not found.notes + found.cautions


@pytest.mark.parametrize(
    "model",
    [
        lambda: VARMAX(ROWS, EXOG, trend="ct"),
        lambda: VARMAX(ROWS, order=(0, 1), error_cov_type="diagonal"),
        lambda: DynamicFactor(FACTOR_ROWS, 1, 2, exog=EXOG, error_order=1),
        lambda: LocalLevels(with_holes(LEVELS)),
    ],
    ids=["trend and exog", "moving average", "factor", "subclass"],
)
def test_scores_are_those_of_the_librarys_likelihood(model):
    fit = likelihood_fit(model(), maxiter=5)
    found, params = vector_state_space(fit), np.asarray(fit.params)
    rises = [
        fit.model.loglikeobs(params + step) - fit.model.loglikeobs(params - step)
        for step in 1e-6 * np.eye(len(params))
    ]
    assert_allclose(found.scores, np.transpose(rises)[found.n_dropped :] / 2e-6, atol=1e-4)


def test_the_bread_inverts_the_librarys_information():
    fit = likelihood_fit(VARMAX(varma(150, np.random.default_rng(0)), order=(0, 1)))
    information = fit.model.observed_information_matrix(fit.params)
    assert_allclose(np.linalg.inv(vector_state_space(fit).bread), information, atol=1e-5)


def test_residuals_do_not_depend_on_the_order_or_units_of_the_series():
    params, units = np.array([1, 0.8, 0.7, 1, 1.2, 0.9, 0.6]), np.array([1e4, 1, 1e-3])
    moved = np.r_[params[2::-1] * units, params[5:2:-1] * units**2, params[6]]
    found = vector_state_space(DynamicFactor(FACTOR_ROWS[:, ::-1] * units, 1, 1).filter(moved))
    expected = vector_state_space(DynamicFactor(FACTOR_ROWS, 1, 1).filter(params))
    assert_allclose(found.resid[:, ::-1], expected.resid, atol=1e-8)


@pytest.mark.parametrize("method", ["filter_univariate", "filter_collapsed"])
def test_the_filter_method_does_not_matter(method):
    params = likelihood_fit(DynamicFactor(FACTOR_ROWS, 1, 1)).params
    other = DynamicFactor(FACTOR_ROWS, 1, 1)
    setattr(other.ssm, method, True)
    found, expected = (
        vector_state_space(as_if_fitted(model, params))
        for model in (other, DynamicFactor(FACTOR_ROWS, 1, 1))
    )
    assert_same(found, expected)


def test_low_memory_does_not_matter():
    found = vector_state_space(likelihood_fit(VARMAX(ROWS), low_memory=True))
    assert_same(found, vector_state_space(plain()), 1e-3)


class ScaledLevels(LocalLevels):
    start_params, param_names = LocalLevels.start_params[:4], LocalLevels.param_names[:4]

    def update(self, params, **kwargs):
        root = np.array([[params[2], 0], [params[3], 1]])
        self["state_cov"], self["obs_cov"] = np.diag(params[:2] ** 2), root @ root.T


def test_a_concentrated_scale_counts_as_estimated():
    start = {"initialization": "approximate_diffuse", "loglikelihood_burn": 1}
    found, expected = (
        vector_state_space(likelihood_fit(model))
        for model in (
            ScaledLevels(LEVELS, filter_concentrated=True, **start),
            LocalLevels(LEVELS, **start),
        )
    )
    assert found.param_names[-1] == "log scale"
    assert_allclose(
        *(one.jacobian @ one.bread @ one.scores.T for one in (found, expected)), atol=0.05
    )


@pytest.mark.parametrize("start", ["diffuse", "approximate_diffuse"])
def test_a_series_that_starts_late_loses_only_its_own_first_row(start):
    rows = LEVELS.copy()
    rows[:30, 1] = np.nan
    found = vector_state_space(likelihood_fit(LocalLevels(rows, start)))
    assert (found.n_dropped, found.cautions) == (1, ())
    assert np.flatnonzero(~found.observed[:, 0]).tolist() == [29]


def test_a_distorted_approximate_start_cautions_until_its_remedy_is_followed():
    def cautions(rows, unit):
        model = LocalLevels(rows, "approximate_diffuse", loglikelihood_burn=1)
        fit = likelihood_fit(model, start_params=unit * model.start_params)
        return " ".join(vector_state_space(fit).cautions)

    assert "approximate diffuse start" in cautions(1e4 * (LEVELS + 50), 1e4)
    assert not cautions(LEVELS - LEVELS[0], 1)


def test_fixed_parameters_are_not_counted():
    model = VARMAX(ROWS, enforce_stationarity=False)
    with model.fix_params({"L1.prices.output": 0}):
        found = vector_state_space(likelihood_fit(model))
    assert (found.n_params, found.cautions) == (8, ())
    assert "L1.prices.output" in found.notes[0]


def test_parameters_from_elsewhere_are_taken_as_given():
    supplied = vector_state_space(VARMAX(ROWS).smooth(plain().params))
    carried = vector_state_space(VARMAX(ROWS[:75]).fit(disp=False).apply(ROWS[75:]))
    assert supplied.n_params == carried.n_params == 0
    assert "supplied, not fitted" in supplied.cautions[0]
    assert "not estimated on this sample" in carried.notes[0]


def growth():
    data = macrodata.load_pandas().data[["realgdp", "realcons", "realinv"]]
    return np.diff(np.log(data.to_numpy()), axis=0)


def test_an_unfinished_fit_cautions_until_its_remedy_is_followed():
    rows = growth()
    found = vector_state_space(likelihood_fit(DynamicFactor(rows, 1, 1), maxiter=3))
    assert "maxiter=2000" in found.cautions[0]
    scaled = (rows - rows.mean(axis=0)) / rows.std(axis=0)
    found = vector_state_space(likelihood_fit(DynamicFactor(scaled, 1, 1), maxiter=2000))
    assert (found.cautions, found.family) == ((), "state_space")
    # Output is nearly the sum of the other two, so the factor explains all of it.
    assert found.notes[0].endswith("are held there. It involves sigma2.y1.")


def test_a_persistent_var_is_not_taken_to_be_on_a_bound():
    rows = varma(200, np.random.default_rng(0), ar=np.array([[0.97, 0.1], [0, 0.9]]))
    found = vector_state_space(likelihood_fit(VARMAX(rows)))
    assert not found.notes + found.cautions


@pytest.mark.parametrize(("second_root", "enforced"), [(0.3, True), (-1, False)])
def test_a_moving_averages_unit_roots_are_held(second_root, enforced):
    rows = varma(200, np.random.default_rng(2), ar=0 * AR, ma=np.diag([-1, second_root]))
    model = VARMAX(rows, order=(0, 1), trend="n", enforce_invertibility=enforced)
    found = vector_state_space(likelihood_fit(model))
    assert "held there. It involves L1.e(y1).y1" in found.notes[0]
    assert not found.cautions


def test_mixed_frequency_factors_are_refused_with_the_reason():
    fit = DynamicFactorMQ(pd.DataFrame(FACTOR_ROWS, DATES)).fit(maxiter=5)
    found = mixed_frequency(fit)
    assert "EM algorithm" in found.refusal
    assert_allclose(found.resid, np.nan_to_num(fit.resid))


def test_a_model_changed_since_its_fit_is_refused():
    fit = likelihood_fit(VARMAX(ROWS))
    fit.model.ssm["design", 0, 1] = 0.3
    found = vector_state_space(fit)
    assert "cannot be reproduced" in found.refusal
    assert_allclose(found.resid, np.nan_to_num(fit.resid))


def test_a_series_that_is_fitted_perfectly_is_named():
    rows = pd.DataFrame({"noise": EXOG, "copy": 2 * EXOG[::-1]})
    model = DynamicFactor(rows, 1, 1, exog=EXOG[::-1])
    with pytest.raises(WhiteNoiseError, match="fits 'copy' perfectly"):
        vector_state_space(model.filter([1, 0, 0, 2, 1, 1e-6, 0.5]))


def test_a_variance_below_the_filters_tolerance_is_an_error():
    model = DynamicFactor(FACTOR_ROWS * [1, 1, 1e-8], 1, 1)
    with pytest.raises(WhiteNoiseError, match="variance of 'y3' is too small"):
        vector_state_space(model.filter([1, 0.8, 1e-8, 1, 1, 1e-16, 0.6], cov_type="none"))


def test_a_singular_forecast_covariance_is_an_error():
    model = DynamicFactor(np.column_stack([EXOG, EXOG]), 1, 1)
    with pytest.raises(WhiteNoiseError, match="forecast covariance is singular"):
        vector_state_space(as_if_fitted(model, [1, 1, 0, 0, 0]))


def test_too_many_series_are_refused():
    model = DynamicFactor(np.random.default_rng(0).normal(size=(60, MAX_SERIES + 1)), 1, 1)
    with pytest.raises(WhiteNoiseError, match="The number of series"):
        vector_state_space(model.filter(model.start_params, cov_type="none"))


def test_too_large_a_derivative_is_refused(monkeypatch):
    monkeypatch.setattr("sm_whitenoise.adapters.filters.vector_statespace.MAX_CELLS", 1000)
    with pytest.raises(WhiteNoiseError, match="covariances' derivative"):
        vector_state_space(plain())


@pytest.mark.parametrize("size", [0.8, 1.3])
def test_the_bounds_of_a_moving_average_follow_the_moduli_of_its_roots(size):
    model = VARMAX(ROWS, order=(0, 2), trend="n", enforce_invertibility=False)
    first, second = np.array([[0.5, -0.9], [0.6, 0.7]]), np.array([[0.2, 0.1], [0.1, 0.1]])
    params = np.append(np.hstack([size * first, size**2 * second]), [1, 0, 1])

    def room(point):
        """Return how far each root of det(z^2 + A z + B) near the unit circle lies from it."""
        (a, b), (c, d) = np.stack([np.eye(2), *np.hsplit(point[:8].reshape(2, 4), 2)], axis=-1)
        roots = np.roots(np.convolve(a, d) - np.convolve(b, c))
        distances = np.sort(np.abs(1 - np.abs(roots[roots.imag >= 0])))
        return distances[distances < 0.5]

    normals, slack = _unit_circle(model, params)
    slopes = [(room(params + step) - room(params - step)) / 2e-6 for step in 1e-6 * np.eye(11)]
    assert_allclose(np.sort(slack), room(params))
    assert_allclose(normals[np.argsort(slack)], np.transpose(slopes), atol=1e-6)


def test_a_varmax_that_starts_from_the_wrong_regressors_cautions_until_the_row_is_burned():
    rows = varma(150, np.random.default_rng(0)) + 10 * EXOG[:, None] * [1, -1]
    fit = likelihood_fit(VARMAX(rows, EXOG, loglikelihood_burn=1))
    assert not vector_state_space(fit).cautions
    found = vector_state_space(as_if_fitted(VARMAX(rows, EXOG), fit.params))
    assert "loglikelihood_burn=1" in " ".join(found.cautions)


def test_a_start_that_is_diffuse_in_one_state_only_uses_up_a_row():
    start = Initialization(2)
    start.set(0, "diffuse")
    start.set(1, "known", constant=[0.0], stationary_cov=[[1.0]])
    fit = LocalLevels(LEVELS, start).filter(LocalLevels.start_params, cov_type="none")
    assert vector_state_space(fit).n_dropped == 1
