"""VAR, SVAR and VECM."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from statsmodels.tsa.api import VAR, VECM, AutoReg

from sm_whitenoise import WhiteNoiseError, residual_expansion
from sm_whitenoise.adapters.regression.vector import error_correction, vector_autoregression
from sm_whitenoise.support.limits import MAX_SERIES
from tests.zoo.vector import ERROR_CORRECTING, structural, varma

DATES = pd.period_range("1980Q1", periods=120, freq="Q")
ROWS = pd.DataFrame(varma(120, np.random.default_rng(0)), DATES, ["prices", "output"])
LEVELS = pd.DataFrame(varma(120, np.random.default_rng(1), ERROR_CORRECTING), DATES, ["a", "b"])
EXOG = np.random.default_rng(2).normal(size=(120, 2))


def effects(expansion):
    """Return what each row's scores do to every residual, whatever the parameters' basis."""
    return expansion.scores @ expansion.bread.T @ expansion.jacobian.T


@pytest.mark.parametrize("trend", ["n", "c", "ct", "ctt"])
@pytest.mark.parametrize("order", [0, 2])
@pytest.mark.parametrize("exog", [None, EXOG], ids=["alone", "exog"])
def test_every_var_is_read(trend, order, exog):
    fit = VAR(ROWS.to_numpy(), exog).fit(order, trend=trend)
    found = vector_autoregression(fit)
    assert_allclose(found.resid, fit.resid, atol=1e-10)
    assert (found.refusal, found.n_params, found.n_dropped) == (None, fit.params.size, order)
    assert found.model == f"VAR({order})"


def test_each_equation_is_its_own_autoregression():
    found = vector_autoregression(VAR(ROWS).fit(1))
    other = ROWS["prices"].shift().fillna(0)
    single = residual_expansion(AutoReg(ROWS["output"], 1, exog=other).fit())
    assert_allclose(effects(found)[:, 1], effects(single), atol=1e-9)


def test_a_var_is_described():
    found = vector_autoregression(VAR(ROWS).fit(2))
    assert (found.names, found.name, found.family) == (("prices", "output"), None, "var")
    assert found.index.equals(DATES[2:])
    assert found.param_names[:2] == ("const", "L1.prices")
    assert (found.jacobian.shape, found.scores.shape) == ((118, 5), (118, 2, 5))
    assert not found.notes + found.cautions


def test_collinear_regressors_give_the_full_rank_result():
    repeated = np.column_stack([EXOG, EXOG.sum(axis=1), np.ones(120)])
    found, expected = (vector_autoregression(VAR(ROWS, x).fit(1)) for x in (repeated, EXOG))
    assert_allclose(effects(found), effects(expected), atol=1e-7)


@pytest.mark.parametrize("exog", [None, EXOG], ids=["alone", "exog"])
def test_a_model_fitted_twice_keeps_both_results(exog):
    model = VAR(ROWS, exog)
    for order, fit in [(order, model.fit(order)) for order in (3, 1)]:
        found, expected = map(vector_autoregression, (fit, VAR(ROWS, exog).fit(order)))
        assert_allclose(effects(found), effects(expected))
        assert found.index.equals(DATES[order:])


@pytest.mark.parametrize(
    "expand",
    [
        lambda rows: vector_autoregression(VAR(rows, missing="drop").fit(2)),
        lambda rows: error_correction(VECM(rows, missing="drop").fit()),
    ],
    ids=["VAR", "VECM"],
)
def test_dropped_rows_stay_closed_and_only_inner_ones_caution(expand):
    rows = LEVELS.reset_index(drop=True)
    rows.iloc[:3, 0] = np.nan
    found = expand(rows)
    assert (found.nobs, found.n_dropped, found.index[0], found.cautions) == (115, 5, 5, ())
    rows.iloc[50, 1] = np.nan
    found = expand(rows)
    assert found.observed.all()
    assert any("took its lags across the gaps" in caution for caution in found.cautions)


def test_an_svar_is_its_reduced_form():
    rows = ROWS.to_numpy()
    found, expected = map(vector_autoregression, (structural(rows), VAR(rows).fit(1)))
    assert (found.model, found.residual) == ("SVAR(1)", "reduced-form residuals")
    assert_allclose(effects(found), effects(expected), atol=1e-9)


@pytest.mark.parametrize(
    "deterministic", ["n", "co", "ci", "lo", "li", "coli", "cili", "colo", "cilo"]
)
@pytest.mark.parametrize("rank", [1, 2])
@pytest.mark.parametrize(
    "more",
    [
        {"k_ar_diff": 0},
        {"k_ar_diff": 2, "seasons": 4, "first_season": 1},
        {"exog": EXOG[:, :1], "exog_coint": EXOG[:, 1:]},
    ],
    ids=["plain", "seasons", "exog"],
)
def test_every_vecm_is_read(deterministic, rank, more):
    fit = VECM(LEVELS, coint_rank=rank, deterministic=deterministic, **more).fit()
    found = error_correction(fit)
    assert_allclose(found.resid, fit.resid, atol=1e-9)
    assert (found.refusal, found.period, found.names) == (None, more.get("seasons"), ("a", "b"))
    assert found.n_params == fit.alpha.size + fit.gamma.size + fit.det_coef.size
    assert found.index.equals(DATES[fit.k_ar :])


@pytest.mark.parametrize(("deterministic", "trend"), [("n", "n"), ("ci", "n"), ("colo", "ct")])
@pytest.mark.parametrize("order", [0, 1])
def test_a_vecm_of_rank_zero_is_a_var_of_the_changes(deterministic, trend, order):
    fit = VECM(LEVELS, k_ar_diff=order, coint_rank=0, deterministic=deterministic).fit()
    found = error_correction(fit)
    expected = vector_autoregression(VAR(LEVELS.diff()[1:]).fit(order, trend=trend))
    assert_allclose(found.resid, expected.resid, atol=1e-9)
    assert_allclose(effects(found), effects(expected), atol=1e-8)
    assert not found.notes


def test_a_vecm_of_full_rank_is_a_var_of_the_levels():
    found = error_correction(VECM(LEVELS, coint_rank=2, deterministic="co").fit())
    assert_allclose(effects(found), effects(vector_autoregression(VAR(LEVELS).fit(2))), atol=1e-7)
    assert not found.notes


def test_estimated_relations_are_said_to_be_taken_as_known():
    found = error_correction(VECM(LEVELS).fit())
    assert "taken as known" in found.notes[0]
    assert (found.model, found.family) == ("VECM(k_ar_diff=1, coint_rank=1)", "var")


def test_estimates_that_miss_least_squares_in_any_equation_are_refused():
    var, vecm = VAR(ROWS.to_numpy()).fit(1), VECM(LEVELS).fit()
    var.params[1, 0] += 0.05
    vecm.gamma[1, 0] += 0.05
    for found in (vector_autoregression(var), error_correction(vecm)):
        assert "do not solve" in found.refusal
        assert found.n_params == 0


def test_a_series_that_is_fitted_perfectly_is_named():
    rows = ROWS.assign(earlier=ROWS["prices"].shift())[1:]
    with pytest.raises(WhiteNoiseError, match="fits 'earlier' perfectly"):
        vector_autoregression(VAR(rows).fit(1))


def test_too_few_rows_for_the_regressors_are_not_called_a_perfect_fit():
    with pytest.raises(WhiteNoiseError, match="11 rows, less 11 regressors"):
        vector_autoregression(VAR(ROWS[:16]).fit(5))


def test_too_many_series_are_refused_before_memory_is_taken():
    fit = VAR(np.random.default_rng(0).normal(size=(2000, MAX_SERIES + 1))).fit(1)
    tracemalloc.start()
    try:
        with pytest.raises(WhiteNoiseError, match="The number of series"):
            vector_autoregression(fit)
        assert tracemalloc.get_traced_memory()[1] < fit.endog.nbytes
    finally:
        tracemalloc.stop()


def test_too_many_coefficients_are_refused(monkeypatch):
    monkeypatch.setattr("sm_whitenoise.adapters.regression.vector.MAX_CELLS", 1000)
    with pytest.raises(WhiteNoiseError, match="number of coefficients is 1,180"):
        vector_autoregression(VAR(ROWS).fit(2))
