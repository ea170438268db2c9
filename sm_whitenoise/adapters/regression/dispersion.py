"""Regressions that estimate a dispersion by likelihood: negative binomial and beta."""

import copy
from dataclasses import replace
from typing import Any

import numpy as np

from sm_whitenoise.adapters import uncorrected
from sm_whitenoise.adapters.common.bounds import Bounds
from sm_whitenoise.adapters.common.facts import regression_facts
from sm_whitenoise.adapters.common.fits import Terms, check_estimates, unwrapped
from sm_whitenoise.adapters.common.likelihood import observed_moments, observed_terms
from sm_whitenoise.adapters.regression.glm import (
    REFIT,
    Response,
    check_variances,
    pearson_expansion,
    response_terms,
)
from sm_whitenoise.errors import WhiteNoiseError
from sm_whitenoise.expansion import ResidualExpansion
from sm_whitenoise.numerics import Array

# With less variance than this beyond Poisson's, the derivatives in alpha are rounding error.
_NO_EXCESS = 1e-3
_POISSON = "The estimate of alpha is all but zero, and is held there: this is a Poisson fit."


def negative_binomial(fit: Any) -> ResidualExpansion:
    """Expand NegativeBinomial or NegativeBinomialP."""
    model, params = _untransformed(fit.model), check_estimates(unwrapped(fit).params)
    response = negative_binomial_response(fit)
    if len(params) == model.exog.shape[1]:
        # The geometric distribution has no dispersion to estimate, so it is a GLM.
        terms = response_terms(fit, response)
    elif np.abs(response.variance / response.mean - 1).mean() < _NO_EXCESS:
        terms = response_terms(fit, response).remarked(notes=(_POISSON,))
    elif params[-1] < 0:
        raise WhiteNoiseError(
            "The estimate of alpha is negative, where the likelihood is not defined. The optimizer "
            "strays there when the counts are not overdispersed: fit Poisson, and pass that."
        )
    else:
        limits = [*[(None, None)] * (len(params) - 1), (0.0, None)]
        terms = _terms(model, params, Bounds.box(params, limits))
        facts = regression_facts(fit.cov_type, model.endog, model.exog, terms.resid)
        terms = replace(terms, has_robust_inference=terms.refusal is None, **facts)
    return pearson_expansion(model, terms)


def negative_binomial_response(fit: Any) -> Response:
    """Return the response at the fitted alpha. Its variance's slope serves the two GLM cases."""
    model, params = _untransformed(fit.model), check_estimates(unwrapped(fit).params)
    mean, variance = model.predict(params), model.predict(params, which="var")
    is_geometric = len(params) == model.exog.shape[1]
    return Response(mean, mean, variance, 1 + 2 * mean if is_geometric else variance / mean)


def _untransformed(model: Any) -> Any:
    # Any copy, like an unpickled model, would take its last parameter for the log of alpha.
    model = copy.copy(model)
    model._transparams = False
    return model


def beta(fit: Any) -> ResidualExpansion:
    """Expand BetaModel."""
    model, params = fit.model, check_estimates(unwrapped(fit).params)
    unbounded = Bounds.box(params, [(None, None)] * len(params))
    return pearson_expansion(model, _terms(model, params, unbounded))


def _terms(model: Any, params: Array, bounds: Bounds) -> Terms:
    outcome = np.asarray(model.endog, dtype=float)

    def run(point: Array) -> tuple[Array, Array]:
        return outcome - model.predict(point), np.sqrt(model.predict(point, which="var"))

    check_variances(model.predict(params, which="var"))
    if refusal := uncorrected.other_estimator(model):
        return Terms(np.divide(*run(params)), refusal=refusal)
    moments = observed_moments(model.score_obs, params, bounds)
    names = list(model.exog_names)[: len(params)]
    terms = observed_terms(run, params, names, moments, bounds, REFIT)
    return replace(terms, common_scale=True)
