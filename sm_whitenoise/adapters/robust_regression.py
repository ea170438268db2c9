"""M-estimators and quantile regression. Neither makes the residuals' mean zero, so both centre."""

from typing import Any

import numpy as np

from sm_whitenoise.adapters.fits import (
    Terms,
    check_estimates,
    check_imperfect,
    statsmodels_expansion,
)
from sm_whitenoise.adapters.regression import well_conditioned
from sm_whitenoise.estimators import optimum_cautions
from sm_whitenoise.expansion import ResidualExpansion, centred
from sm_whitenoise.numerics import Array
from sm_whitenoise.numerics.linalg import scaled_inverse

_REMEDY = "Fit again with more iterations, on data of moderate scale."
_NO_SPREAD = "The residuals are too few or too tied to estimate the estimator's precision."


def m_estimator(fit: Any) -> ResidualExpansion:
    """Expand RLM, whose estimating equations are x psi(e / scale)."""
    resid, norm, scale = _resid(fit), fit.model.M, float(fit.scale)
    if not scale > 1e-10 * np.abs(resid).mean():
        return _expansion(fit, {"resid": resid, "refusal": _NO_SPREAD})
    terms = _terms(fit, resid, norm.psi(resid / scale), norm.psi_deriv(resid / scale) / scale)
    terms["cautions"] = optimum_cautions(_distance(terms["scores"]), _REMEDY)
    return _expansion(fit, terms | {"model": f"RLM ({type(norm).__name__})"})


def quantile_regression(fit: Any) -> ResidualExpansion:
    """Expand QuantReg, with Powell's kernel estimate of the density at the quantile."""
    resid, width = _resid(fit), float(fit.bandwidth)
    terms: Terms = {"resid": resid, "refusal": _NO_SPREAD}
    if width > 1e-6 * np.abs(resid).mean():
        density = 0.75 * np.maximum(1 - (resid / width) ** 2, 0) / width
        terms = _terms(fit, resid, fit.q - (resid < 0), density)
        # The solution passes through one point per parameter, whose signs are arbitrary.
        slack = len(fit.params) / np.sqrt(len(resid) * fit.q * (1 - fit.q))
        terms["cautions"] = optimum_cautions(_distance(terms["scores"]) - slack, _REMEDY)
    return _expansion(fit, terms | {"model": f"QuantReg (q = {fit.q:g})"})


def _distance(scores: Array) -> float:
    total = scores.sum(axis=0)
    return np.sqrt(abs(total @ scaled_inverse(scores.T @ scores) @ total))


def _resid(fit: Any) -> Array:
    model, params = fit.model, check_estimates(fit.params)
    resid = model.endog - model.exog @ params
    # Iterative solvers stop well above rounding error, so judge the fit by least squares.
    design, whitener, _ = well_conditioned(model.exog, None)
    check_imperfect(
        resid - design @ (whitener @ (resid @ design @ whitener)),
        np.abs(model.endog) + np.abs(model.exog) @ np.abs(params),
    )
    return resid


def _terms(fit: Any, resid: Array, influence: Array, slope: Array) -> Terms:
    design, whitener, names = well_conditioned(fit.model.exog, fit.model.exog_names)
    basis = design @ whitener
    curvature = basis.T @ (slope[:, None] * basis) / len(resid)
    return {
        "resid": resid,
        "jacobian": -design,
        "scores": design * influence[:, None],
        "bread": whitener @ scaled_inverse(curvature) @ whitener.T,
        "param_names": names,
    }


def _expansion(fit: Any, terms: Terms) -> ResidualExpansion:
    terms["residual"] = "residuals less their mean"
    return centred(statsmodels_expansion(fit.model, terms, static=True))
