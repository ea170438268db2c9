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
    weights = np.sqrt(_columns(model.weights))
    regression = Regression.linear(
        (weights * _columns(model.dependent))[:, 0],
        weights * _columns(model.exog, model.endog),
        check_estimates(fit.params),
        list(fit.params.index),
    )
    stored = np.asarray(fit.wresids, dtype=float)
    if not reproduces(regression.resid, stored, float(stored.std())):
        terms = not_reproduced(stored)
    elif "linearmodels.iv.model.IVJIVE" in class_paths(model):
        terms = Terms(stored, refusal=_JACKKNIFE)
    else:
        terms = _terms(fit, regression, weights * _columns(model.exog, model.instruments))
    terms = replace(
        terms,
        name=model.dependent.cols[0],
        model=type(model).__name__.lstrip("_"),
        residual="residuals" if (weights == 1).all() else "weighted residuals",
        family="instruments",
        **regression_facts(
            fit.cov_type, model.dependent.ndarray[:, 0], _columns(model.exog, model.instruments)
        ),
    )
    used, dropped = np.ones(len(stored), dtype=bool), np.flatnonzero(model.isnull).tolist()
    return placed(terms, used, fit.wresids.index, dropped=dropped, static=True)


def _columns(*blocks: Any) -> Array:
    return np.hstack([np.asarray(block.ndarray, dtype=float) for block in blocks])


def _terms(fit: Any, regression: Regression, instruments: Array) -> Terms:
    """Return the terms of formulas.md, "Other likelihoods, and instruments".

    ``instruments`` is ``(n, m)``. Their combinations c, one for each regressor, are ``(n, k)``.
    """
    resid, design, whitener, names = regression
    paths = class_paths(fit.model)
    gmm = "linearmodels.iv.model._IVGMMBase" in paths or "linearmodels.iv.model.IVGMM" in paths
    # On orthonormal regressors, the inverse below does not depend on their units.
    basis, span = design @ whitener, instruments @ orthonormalizer(instruments)[0]
    if gmm:
        combined = instruments @ (np.asarray(fit.weight_matrix) @ (instruments.T @ basis))
    elif fit.model.endog.ndarray.size:
        combined = (1 - fit.kappa) * basis + fit.kappa * span @ (span.T @ basis)
    else:
        combined = basis
    scores = combined * resid[:, None]
    bread = len(resid) * whitener @ np.linalg.pinv(combined.T @ basis)
    terms = Terms(resid, -design, scores, bread, param_names=names, least_squares=combined is basis)
    terms = terms.remarked(cautions=_weakness(basis, span, fit.model))
    distance = distance_from_zero(scores)
    if "linearmodels.iv.model.IVGMMCUE" in paths:
        # Continuous updating solves these equations to first order only.
        return terms.remarked(cautions=optimum_cautions(distance, _CUE_REMEDY))
    return terms if distance <= MAX_DISTANCE else Terms(resid, refusal=_OTHER_ESTIMATOR)


def _weakness(basis: Array, span: Array, model: Any) -> tuple[str, ...]:
    """Caution by Cragg and Donald's statistic, which for one endogenous regressor is the F.

    The regressors' ``basis`` and the instruments' ``span`` are orthonormal.
    """
    if not model.endog.ndarray.size:
        return ()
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
