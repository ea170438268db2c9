"""Markov-switching regressions and autoregressions.

The result's own `resid` looks ahead, through smoothed probabilities. These residuals are the
one-step errors over their standard deviations, both from the predicted probabilities.
"""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from sm_whitenoise.adapters import uncorrected
from sm_whitenoise.adapters.common.bounds import Bounds
from sm_whitenoise.adapters.common.fits import (
    Terms,
    check_estimates,
    check_imperfect,
    check_likelihood,
    library_changed,
    not_reproduced,
    origin_unknown,
    unwrapped,
    was_optimized,
)
from sm_whitenoise.adapters.common.likelihood import Filtered, observed_moments, observed_terms
from sm_whitenoise.adapters.common.placement import statsmodels_expansion
from sm_whitenoise.errors import WhiteNoiseError
from sm_whitenoise.expansion import ResidualExpansion
from sm_whitenoise.numerics import Array

_REMEDY = (
    "Fit again with search_reps=20 and a larger maxiter, on data of moderate scale; if that "
    "fails, use fewer regimes."
)


def markov_switching(fit: Any) -> ResidualExpansion:
    """Expand MarkovRegression or MarkovAutoregression."""
    model, results = fit.model, unwrapped(fit)
    if uncorrected.other_estimator(model):
        return uncorrected.markov_switching(fit)
    params = check_estimates(results.params)
    check_likelihood(fit)
    errors, spread = _one_step(model, params)
    check_imperfect(errors, model.endog)
    _check_responsive(model, params)
    # The result's own `llf_obs` is computed on demand, from the model as it is now.
    if not np.allclose(model.loglikeobs(params), results.filter_results.llf_obs, rtol=0, atol=1e-6):
        terms = not_reproduced(errors / spread)
    elif was_optimized(fit):
        bounds = _bounds(model, params)
        moments = observed_moments(model.score_obs, params, bounds)
        run = partial(_one_step, model)
        terms = observed_terms(run, params, model.param_names, moments, bounds, _REMEDY)
    else:
        terms = origin_unknown(errors / spread)
    return statsmodels_expansion(model, _described(terms, model))


def _one_step(model: Any, params: Array) -> Filtered:
    """Return the one-step errors and their standard deviations, each ``(n,)``.

    The forecast is a mixture of the regimes, weighted by their predicted probabilities
    (formulas.md, "Other likelihoods, and instruments"). The arrays below have an axis for the
    regime at each lag, and time comes last.
    """
    output = model.filter(params, return_raw=True)
    chances, errors = (
        output.predicted_joint_probabilities,
        model.endog - model.predict_conditional(params),
    )
    variances = _regime_variances(model, params, errors, output.conditional_loglikelihoods)
    regimes = tuple(range(chances.ndim - 1))
    error = (chances * errors).sum(axis=regimes)
    return error, np.sqrt((chances * (variances + (errors - error) ** 2)).sum(axis=regimes))


def _check_responsive(model: Any, params: Array) -> None:
    wider = params.copy()
    wider[model.parameters["variance"]] *= 2
    if model.filter(wider, return_raw=True).llf == model.filter(params, return_raw=True).llf:
        raise library_changed("The model's filter ignores new parameters.")


def _regime_variances(model: Any, params: Array, errors: Array, log_densities: Array) -> Array:
    """Return the variances, along the axis of regimes on which the likelihood has them.

    Beyond order 1, statsmodels gives each error the variance of an earlier regime.
    """
    for axis in range(errors.ndim - 1):
        variances = params[model.parameters["variance"]].reshape(
            -1, *[1] * (errors.ndim - 1 - axis)
        )
        normal = -(errors**2 / variances + np.log(2 * np.pi * variances)) / 2
        if np.allclose(normal, log_densities, rtol=1e-10, atol=1e-10):
            return variances
    raise WhiteNoiseError(
        "The densities of this model's regimes are not normal with the fitted variances, so its "
        "residuals cannot be standardized. Check that every fitted variance is positive."
    )


def _bounds(model: Any, params: Array) -> Bounds:
    """Return that variances are positive, and that the chances of leaving a regime are chances."""
    unit = np.eye(len(params))
    positive = [unit[model.parameters["variance"]]]
    if model.tvtp:
        return Bounds.linear(params, positive[0], np.zeros(len(positive[0])))
    rows = [
        unit[model.parameters[regime, "regime_transition"]] for regime in range(model.k_regimes)
    ]
    normals = np.vstack([*positive, *rows])
    totals = Bounds.linear(params, -np.sum(rows, axis=1), -np.ones(len(rows)))
    return Bounds.linear(params, normals, np.zeros(len(normals))).joined(totals)


def _described(terms: Terms, model: Any) -> Terms:
    order = f"order {model.order}, " if model.order else ""
    return replace(
        terms,
        model=f"{type(model).__name__} ({order}{model.k_regimes} regimes)",
        residual="standardized one-step forecast errors",
        family="switching",
        common_scale=True,
    )
