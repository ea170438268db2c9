"""The one-step residual and the squares, against the formulas with every parameter spelt out."""

import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose

from sm_whitenoise import ResidualExpansion, residual_expansion
from sm_whitenoise.expansion.standardize import standardize

N = 60
# The shapes of the residuals, the Jacobian and the scores, after their axis of time.
FORMS = {
    "one series": [(), (2,), (2,)],
    "shared parameters": [(2,), (2, 3), (3,)],
    "by equation": [(2,), (3,), (2, 3)],
    "by equation, with missing cells": [(2,), (3,), (2, 3)],
}


def arbitrary(form, mean_score, **options):
    """Return skewed residuals with a gap, whose slopes are far from orthogonal to them."""
    rng = np.random.default_rng(0)
    resid, jacobian, scores = (rng.exponential(size=(N, *shape)) for shape in FORMS[form])
    resid[7] = np.nan
    if "missing" in form:
        resid[20:30, 0] = np.nan
    present = ~np.isnan(resid if scores.ndim == 3 else resid.reshape(N, -1)[:, 0])
    scores += mean_score - scores.mean(axis=0, where=present[..., None])
    bread = np.eye(scores.shape[-1]) + 0.1
    return ResidualExpansion(3 * resid, jacobian, scores, bread, **options)


def effects(jacobian, influence):
    """Return how much row u moves residual (t, i) through the estimates, as (t, i, u)."""
    jacobian, influence = (part.reshape(N, -1, part.shape[-1]) for part in (jacobian, influence))
    return (jacobian[:, :, None] * influence.swapaxes(0, 1)).sum(axis=-1)


def spelt_out(expansion):
    present = expansion.observed.reshape(N, -1)
    moves = effects(expansion.jacobian, expansion.scores @ expansion.bread.T)
    return expansion.resid.reshape(N, -1), moves * present[..., None], present


def assert_in_standard_units(found, resid, moves):
    spreads = np.sqrt((resid**2).sum(axis=0) / (N - 1))
    assert_allclose(found.unmixed().resid.reshape(N, -1), resid / spreads, atol=1e-10)
    assert_allclose(effects(found.jacobian, found.influence), moves / spreads[:, None], atol=1e-10)


@pytest.mark.parametrize("form", list(FORMS)[:3])
@pytest.mark.parametrize("common_scale", [False, True])
@pytest.mark.parametrize("mean_score", [0.1, -0.1])
def test_the_residuals_move_one_newton_step_and_the_scores_are_centred(
    form, common_scale, mean_score
):
    expansion = arbitrary(form, mean_score, common_scale=common_scale)
    resid, moves, present = spelt_out(expansion)
    step = moves.sum(axis=2) / (N - 1)
    moves = moves - step[..., None] * present.T
    if common_scale:
        step = step - resid * (resid * step).sum(axis=0) / (resid**2).sum(axis=0)
    found = standardize(expansion, correct=True)
    assert_in_standard_units(found, resid + step, moves)
    variances = (resid**2).sum(axis=0) / (N - 1)
    assert found.step_length == pytest.approx(np.sqrt((step**2 / variances).sum()))


@pytest.mark.parametrize(
    ("length", "taken"), [(0.0, False), (0.009, False), (0.011, True), (3.9, True), (4.1, False)]
)
def test_a_step_is_taken_from_a_hundredth_of_a_standard_error_to_four(length, taken):
    """A mean that is wrong by d, beside residuals of mean square 1, is d sqrt(n) errors off."""
    error = length / np.sqrt(N)
    resid = error + np.sqrt(1 - error**2) * np.resize([1, -1], N)
    expansion = ResidualExpansion(resid, -np.ones((N, 1)), resid[:, None], [[1.0]])
    found = standardize(expansion, correct=True)
    assert found.step_length == pytest.approx(length * taken)
    assert found.resid.mean() == pytest.approx(0 if taken else error)


@pytest.mark.parametrize("form", FORMS)
def test_the_mean_of_the_squares_is_one_more_estimate(form):
    expansion = arbitrary(form, 0.0)
    resid, moves, present = spelt_out(expansion)
    assert_in_standard_units(standardize(expansion, correct=True), resid, moves)
    counts = present.sum(axis=0)
    squares = (resid**2 - (resid**2).sum(axis=0) / counts) * present
    moves = 2 * resid[..., None] * moves
    # Row u moves a mean through its own square, and through the estimates in every square.
    of_means = (moves.sum(axis=0) + (N - 1) * squares.T) / counts[:, None]
    found = standardize(expansion, correct=True, squared=True)
    assert_in_standard_units(found, squares, moves - present[..., None] * of_means)


def test_a_series_is_plain_if_at_most_its_mean_was_estimated():
    def is_plain(data, **options):
        return standardize(residual_expansion(data, **options), correct=True).is_plain_series

    y, x = np.random.default_rng(0).normal(size=(2, N))
    assert is_plain(y)
    assert is_plain(y, demean=False)
    assert is_plain(np.insert(y, 9, np.nan))
    assert not is_plain(sm.OLS(y, x).fit())
    assert not is_plain(sm.OLS(y, sm.add_constant(x)).fit())
    assert not is_plain(np.column_stack([y, x]), joint=True)
