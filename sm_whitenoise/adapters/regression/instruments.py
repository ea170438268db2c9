"""Instrumental variables in linearmodels: 2SLS, LIML and other k-class estimators, and GMM.

Each solves H'e = 0, where H holds one combination of the instruments for each regressor.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from sm_whitenoise.adapters.common.facts import regression_facts
from sm_whitenoise.adapters.common.fits import Terms, check_estimates, class_paths, not_reproduced
from sm_whitenoise.adapters.common.likelihood import reproduces
from sm_whitenoise.adapters.common.placement import placed
from sm_whitenoise.adapters.regression.least_squares import MAX_DISTANCE, Regression
from sm_whitenoise.expansion import ResidualExpansion
from sm_whitenoise.expansion.estimators import distance_from_zero, optimum_cautions
from sm_whitenoise.numerics import Array
from sm_whitenoise.numerics.linalg import orthonormalizer

_OTHER_ESTIMATOR = (
    "The estimates do not solve the equations of 2SLS, LIML or GMM: they come from another "
    "estimator, or the data changed after the fit. Fit IV2SLS, IVLIML or IVGMM instead."
)
_JACKKNIFE = (
    "The expansion of the jackknife estimator is not implemented; that of IVLIML, which also "
    "suits many instruments, is."
)
# Staiger and Stock's (1997) rule of thumb for a first-stage F statistic.
_WEAK = 10
_CUE_REMEDY = "Fit again with starting= set to the estimates of IVGMM, or use that fit."


def instrumental_variables(fit: Any) -> ResidualExpansion:
    """Expand IV2SLS, IVLIML, IVGMM or IVGMMCUE, in terms of the weighted data."""
    model = fit.model
    weights = np.sqrt(as_columns(model.weights))
    regression = Regression.linear(
        (weights * as_columns(model.dependent))[:, 0],
        weights * as_columns(model.exog, model.endog),
        check_estimates(fit.params),
        list(fit.params.index),
    )
    stored = np.asarray(fit.wresids, dtype=float)
    if not reproduces(regression.resid, stored, float(stored.std())):
        terms = not_reproduced(stored)
    elif "linearmodels.iv.model.IVJIVE" in class_paths(model):
        terms = Terms(stored, refusal=_JACKKNIFE)
    else:
        terms = _terms(fit, regression)
    outcome, instruments = (
        as_columns(model.dependent)[:, 0],
        as_columns(model.exog, model.instruments),
    )
    terms = replace(
        terms,
        name=model.dependent.cols[0],
        model=type(model).__name__.lstrip("_"),
        residual="residuals" if (weights == 1).all() else "weighted residuals",
        family="instruments",
        has_robust_inference=terms.refusal is None,
        **regression_facts(fit.cov_type, outcome, instruments, stored),
    )
    used, dropped = np.ones(len(stored), dtype=bool), np.flatnonzero(model.isnull).tolist()
    return placed(terms, used, fit.wresids.index, dropped=dropped, static=True)


def as_columns(*blocks: Any) -> Array:
    """Return blocks of a linearmodels model's data side by side, as floats."""
    return np.hstack([np.asarray(block.ndarray, dtype=float) for block in blocks])


def combined_instruments(fit: Any, basis: Array) -> Array:
    """Return H ``(n, k)``, given an orthonormal ``basis`` ``(n, k)`` of the weighted regressors."""
    paths, instruments = class_paths(fit.model), _instruments(fit.model)
    if "linearmodels.iv.model._IVGMMBase" in paths or "linearmodels.iv.model.IVGMM" in paths:
        return instruments @ (np.asarray(fit.weight_matrix) @ (instruments.T @ basis))
    if not fit.model.endog.ndarray.size:
        return basis
    span = instruments @ orthonormalizer(instruments)[0]
    return (1 - fit.kappa) * basis + fit.kappa * span @ (span.T @ basis)


def _instruments(model: Any) -> Array:
    return np.sqrt(as_columns(model.weights)) * as_columns(model.exog, model.instruments)


def _terms(fit: Any, regression: Regression) -> Terms:
    """Return the terms of formulas.md, "Other likelihoods, and instruments"."""
    resid, design, whitener, names = regression
    # On orthonormal regressors, the inverse below does not depend on their units.
    basis = design @ whitener
    combined = combined_instruments(fit, basis)
    scores = combined * resid[:, None]
    bread = len(resid) * whitener @ np.linalg.pinv(combined.T @ basis)
    terms = Terms(resid, -design, scores, bread, param_names=names, least_squares=combined is basis)
    terms = terms.remarked(cautions=_weakness(basis, fit.model))
    distance = distance_from_zero(scores)
    if "linearmodels.iv.model.IVGMMCUE" in class_paths(fit.model):
        # Continuous updating solves these equations to first order only.
        return terms.remarked(cautions=optimum_cautions(distance, _CUE_REMEDY))
    return terms if distance <= MAX_DISTANCE else Terms(resid, refusal=_OTHER_ESTIMATOR)


def _weakness(basis: Array, model: Any) -> tuple[str, ...]:
    """Caution by Cragg and Donald's statistic, which for one endogenous regressor is the F.

    The ``basis`` of the weighted regressors is orthonormal.
    """
    if not model.endog.ndarray.size:
        return ()
    instruments = _instruments(model)
    span = instruments @ orthonormalizer(instruments)[0]
    explained = np.linalg.svd(span.T @ basis, compute_uv=False).min() ** 2
    ratio = (len(span) - span.shape[1]) / model.instruments.ndarray.shape[1]
    if ratio * explained >= _WEAK * (1 - explained):
        return ()
    return (
        f"The instruments are weak (first-stage F of {ratio * explained / (1 - explained):.3g}, "
        f"under {_WEAK}), so the estimates are far from normal and the p-value may be wrong. "
        "Find stronger instruments, or test the reduced form: OLS of the outcome on the "
        "exogenous regressors and the instruments.",
    )
