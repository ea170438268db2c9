"""Models with a mean and a variance that depend on one linear predictor.

Every GLM, Poisson, Logit and Probit solves the equations of weighted nonlinear least squares,
with the weights held at their fitted values. The Pearson residuals and the slopes of the mean
therefore give the scores and the expected information, as they do in a regression.
"""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import null_space

from sm_whitenoise.adapters import uncorrected
from sm_whitenoise.adapters.common.facts import regression_facts
from sm_whitenoise.adapters.common.fits import Terms, check_estimates, class_paths, unwrapped
from sm_whitenoise.adapters.common.placement import statsmodels_expansion
from sm_whitenoise.adapters.regression.least_squares import (
    MAX_DISTANCE,
    Regression,
    projection_terms,
    refused_unless_solved,
)
from sm_whitenoise.errors import WhiteNoiseError
from sm_whitenoise.expansion import ResidualExpansion
from sm_whitenoise.expansion.estimators import optimum_cautions
from sm_whitenoise.numerics import Array

REFIT = "Fit again with a larger maxiter, on regressors of moderate scale."
_FREQUENCIES = (
    "With freq_weights, a row is not one point in time. If a row is the mean of that many "
    "observations at one time, pass the counts as var_weights."
)
_EPSILON = float(np.finfo(float).eps)


class Response(NamedTuple):
    """The outcome's fitted mean and variance at each row. The variance is up to a factor."""

    mean: Array
    mean_slope: Array  # in the linear predictor
    variance: Array
    variance_slope: Array  # in the mean
    weights: Array | float = 1.0


def generalized_linear_model(fit: Any) -> ResidualExpansion:
    """Expand a GLM of any family and link."""
    model, family = fit.model, fit.model.family
    is_gee = "statsmodels.genmod.generalized_estimating_equations.GEE" in class_paths(model)
    if is_gee and (type(model.cov_struct).__name__ != "Independence" or model.weights is not None):
        return uncorrected.other_model(fit)
    response = glm_response(fit)
    gaussian = "statsmodels.genmod.families.family.Gaussian" in class_paths(family)
    terms = response_terms(fit, response, least_squares=gaussian)
    if (model.freq_weights != 1).any():
        terms = Terms(terms.resid, refusal=_FREQUENCIES)
    if is_gee:
        terms = replace(terms, has_robust_inference=False)
    if not gaussian:
        terms = replace(terms, model=f"{type(model).__name__} ({type(family).__name__})")
    terms = terms.remarked(cautions=uncorrected.group_cautions(model))
    return pearson_expansion(model, terms, response.weights)


def poisson(fit: Any) -> ResidualExpansion:
    """Expand a Poisson regression."""
    return pearson_expansion(fit.model, response_terms(fit, poisson_response(fit)))


def binary(fit: Any) -> ResidualExpansion:
    """Expand Logit or Probit."""
    return pearson_expansion(fit.model, response_terms(fit, binary_response(fit)))


def glm_response(fit: Any) -> Response:
    """Return the response of a GLM."""
    model, family, predictor = fit.model, fit.model.family, _predictor(fit)
    mean = family.link.inverse(predictor)
    # Far in its right tail, statsmodels' derivative of the logistic function overflows.
    with np.errstate(over="ignore", invalid="ignore"):
        slope = np.nan_to_num(family.link.inverse_deriv(predictor))
    weights = np.asarray(model.var_weights, dtype=float) * model.n_trials
    return Response(mean, slope, *_variance(family, mean), weights)


def poisson_response(fit: Any) -> Response:
    """Return the response of a Poisson regression."""
    mean = np.exp(_predictor(fit))
    return Response(mean, mean, mean, np.ones(len(mean)))


def binary_response(fit: Any) -> Response:
    """Return the response of Logit or Probit."""
    model, predictor = fit.model, _predictor(fit)
    mean = np.clip(model.cdf(predictor), _EPSILON, 1 - _EPSILON)
    # Far in its left tail, statsmodels' logistic density overflows.
    with np.errstate(over="ignore", invalid="ignore"):
        density = np.nan_to_num(model.pdf(predictor))
    return Response(mean, density, mean * (1 - mean), 1 - 2 * mean)


def response_terms(fit: Any, response: Response, *, least_squares: bool = False) -> Terms:
    """Return the terms of the coefficients, at the rows that have weight.

    This is the GLM row of formulas.md, "Other likelihoods, and instruments". Each array of
    ``response`` is ``(n,)``, and the regression's design is that row's d, which is ``(n, k)``.
    """
    used = np.broadcast_to(response.weights, len(response.mean)) > 0
    mean, mean_slope, variance, variance_slope, weights = (
        np.broadcast_to(values, len(used))[used] for values in response
    )
    outcome = np.asarray(fit.model.endog, dtype=float)[used]
    if not least_squares:
        _check_overlap(outcome, mean, fit.model)
    check_variances(variance)
    precision = np.sqrt(weights / variance)
    regressors, names = _free_regressors(fit)
    regression = Regression.checked(
        precision * (outcome - mean),
        (precision * mean_slope)[:, None] * regressors[used],
        precision * outcome,
        names,
    )
    terms, distance = projection_terms(regression)
    cov_type = getattr(fit, "cov_type", "")
    facts = regression_facts(cov_type, outcome, fit.model.exog[used], terms.resid)
    # A fit with constraints has no names, since only combinations of its coefficients are free.
    terms = replace(terms, has_robust_inference=names is not None, **facts)
    # A subclass whose estimates solve the plain model's equations has that model's test.
    if distance > MAX_DISTANCE and (refusal := uncorrected.other_estimator(fit.model)):
        return Terms(terms.resid, refusal=refusal)
    if least_squares:
        return refused_unless_solved(terms, distance)
    # The standard deviation in the residual's denominator moves with the mean.
    stretch = 1 + (outcome - mean) * variance_slope / (2 * variance)
    return replace(
        terms,
        jacobian=-stretch[:, None] * regression.design,
        least_squares=False,
        # The intercept also rescales every Pearson residual, which moves no correlation.
        common_scale=True,
        cautions=optimum_cautions(distance, REFIT),
    )


def pearson_expansion(model: Any, terms: Terms, weights: Array | float = 1.0) -> ResidualExpansion:
    """Place the Pearson residuals of a static model. A row without weight is a gap."""
    used = np.broadcast_to(weights, len(model.endog)) > 0
    if isinstance(model.endog_names, list):
        # Successes and failures.
        terms = replace(terms, name=model.endog_names[0])
    terms = replace(terms, residual="Pearson residuals", family="glm")
    return statsmodels_expansion(model, terms, used, static=True)


def check_variances(variances: Array) -> None:
    """Refuse a fit that gives some outcome no valid variance."""
    if not (np.isfinite(variances) & (variances > 0)).all():
        raise WhiteNoiseError(
            "The fit gives some observations a variance that is zero, negative or infinite, so "
            "they have no Pearson residual. Use a link that keeps the mean in range, such as the "
            "logit or the log, and check that the fit converged."
        )


def _predictor(fit: Any) -> Array:
    """Return the linear predictor, with any offset and exposure."""
    params = check_estimates(unwrapped(fit).params)
    return np.asarray(fit.model.predict(params, which="linear"), dtype=float)


def _variance(family: Any, mean: Array) -> tuple[Array, Array]:
    """Return the variance function and its derivative."""
    variance = family.variance(mean)
    if "statsmodels.genmod.families.family.Binomial" in class_paths(family):
        # The family clips a probability that is out of range, which gives a huge residual.
        return np.where((mean < 0) | (mean > 1), 0.0, variance), 1 - 2 * mean
    # A variance function of the user's own need not have `deriv`.
    step = 1e-5 * np.where(mean == 0, 1.0, np.abs(mean))
    return variance, (family.variance(mean + step) - family.variance(mean - step)) / (2 * step)


def _free_regressors(fit: Any) -> tuple[Array, list[str] | None]:
    """Return the combinations of regressors whose coefficients `fit_constrained` left free."""
    regressors, results = np.asarray(fit.model.exog, dtype=float), unwrapped(fit)
    if hasattr(results, "constraints") or hasattr(results, "results_constrained"):
        return regressors @ null_space(np.atleast_2d(results.constraints.coefs)), None
    return regressors, list(fit.model.exog_names)[: regressors.shape[1]]


def _check_overlap(outcome: Array, mean: Array, model: Any) -> None:
    zero_or_one = np.isin(outcome, (0, 1)).all() and ((mean >= 0) & (mean <= 1)).all()
    # With every outcome on its own side of a half, only a penalty keeps the estimates finite.
    margin = 1e-3 if uncorrected.other_estimator(model) else 0.5
    if zero_or_one and (np.abs(outcome - mean) < margin).all():
        raise WhiteNoiseError(
            "The model predicts every outcome correctly (perfect separation), so its "
            "estimates diverge and there is nothing to test. Check that the outcome varies, and "
            "drop the regressor that gives it away."
        )
