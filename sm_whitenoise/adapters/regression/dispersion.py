"""Regressions that estimate a dispersion by likelihood: negative binomial and beta."""

import copy
from dataclasses import replace
from typing import Any

import numpy as np

from sm_whitenoise.adapters import uncorrected
from sm_whitenoise.adapters.common.bounds import Bounds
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
    model, params = copy.copy(fit.model), check_estimates(unwrapped(fit).params)
    # Any copy, like an unpickled model, would take its last parameter for the log of alpha.
    model._transparams = False
    mean, variance = model.predict(params), model.predict(params, which="var")
    if len(params) == model.exog.shape[1]:
        # The geometric distribution has no dispersion to estimate, so it is a GLM.
        terms = response_terms(fit, Response(mean, mean, variance, 1 + 2 * mean))
    elif np.abs(variance / mean - 1).mean() < _NO_EXCESS:
        terms = response_terms(fit, Response(mean, mean, variance, variance / mean))
        terms = terms.remarked(notes=(_POISSON,))
    elif params[-1] < 0:
        raise WhiteNoiseError(
            "The estimate of alpha is negative, where the likelihood is not defined. The optimizer "
            "strays there when the counts are not overdispersed: fit Poisson, and pass that."
        )
    else:
        limits = [*[(None, None)] * (len(params) - 1), (0.0, None)]
        terms = _terms(model, params, Bounds.box(params, limits))
    return pearson_expansion(model, terms)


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
