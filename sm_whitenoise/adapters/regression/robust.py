"""M-estimators and quantile regression. Neither makes the residuals' mean zero, so both centre."""

from dataclasses import replace
from typing import Any

import numpy as np

from sm_whitenoise.adapters.common.fits import Terms, check_estimates
from sm_whitenoise.adapters.common.placement import statsmodels_expansion
from sm_whitenoise.adapters.regression.least_squares import Regression
from sm_whitenoise.expansion import ResidualExpansion
from sm_whitenoise.expansion.estimators import distance_from_zero, optimum_cautions
from sm_whitenoise.expansion.residuals import centred
from sm_whitenoise.numerics import Array, Mask
from sm_whitenoise.numerics.linalg import scaled_inverse

_REMEDY = (
    "Rescale the data so that the residuals are of order one, and fit again with more iterations "
    "(maxiter in RLM, max_iter in QuantReg)."
)
_NO_SPREAD = (
    "The residuals are too few or too tied to estimate the estimator's precision. Fit OLS instead."
)
_TIED = (
    "Many residuals are tied at zero, as with counts or rounded data. The correction for quantile "
    "regression needs continuous errors, so the p-value may be wrong. Fit OLS instead."
)
_NO_CURVATURE = (
    "Too many residuals lie near the jump in this norm's psi to estimate the estimator's "
    "precision. Fit with a continuous norm, such as TukeyBiweight."
)


def m_estimator(fit: Any) -> ResidualExpansion:
    """Expand RLM, whose estimating equations are x psi(e / scale)."""
    regression = _regression(fit)
    resid, norm, scale = regression.resid, fit.model.M, float(fit.scale)
    if not scale > 1e-10 * np.abs(resid).mean():
        return _expansion(fit, Terms(resid, refusal=_NO_SPREAD))
    scaled, jumps = resid / scale, _has_jumps(norm)
    slope = _smoothed_slope(norm, scaled) if jumps else norm.psi_deriv(scaled)
    terms = _terms(regression, norm.psi(scaled), slope / scale)
    if jumps and np.linalg.eigvalsh(_curvature(regression, slope)).min() <= 0:
        terms = Terms(resid, refusal=_NO_CURVATURE)
    return _expansion(fit, replace(terms, model=f"RLM ({type(norm).__name__})"))


def quantile_regression(fit: Any) -> ResidualExpansion:
    """Expand QuantReg, with Powell's kernel estimate of the density at the quantile."""
    regression = _regression(fit)
    resid, width = regression.resid, float(fit.bandwidth)
    terms = Terms(resid, refusal=_NO_SPREAD)
    if width > 1e-6 * np.abs(resid).mean():
        density = 0.75 * np.maximum(1 - (resid / width) ** 2, 0) / width
        on_fit = np.abs(resid) < 1e-4 * width
        # The iterations only approach the points that the solution passes through, one a parameter.
        count, spread = len(fit.params), np.sqrt(len(resid) * fit.q * (1 - fit.q))
        influence = _quantile_influence(regression, fit.q, on_fit)
        terms = _terms(regression, influence, density, count / spread)
        if on_fit.sum() > count + spread:
            terms = terms.remarked(cautions=(_TIED,))
    return _expansion(fit, replace(terms, model=f"QuantReg (q = {fit.q:g})"))


def _quantile_influence(regression: Regression, quantile: float, on_fit: Mask) -> Array:
    """Return q - 1{e < 0}, and for the points on the fit the values that balance the equations.

    Their signs are rounding noise, which would put an exact solution a step from the optimum.
    """
    basis = regression.design @ regression.whitener
    influence = np.where(on_fit, 0.0, quantile - (regression.resid < 0))
    if on_fit.any():
        balance = np.linalg.lstsq(basis[on_fit].T, -influence @ basis, rcond=1e-10)[0]
        influence[on_fit] = np.clip(balance, quantile - 1, quantile)
    return influence


def _has_jumps(norm: Any) -> bool:
    """Return whether psi moves by more than psi_deriv accounts for, as TrimmedMean's does."""
    grid, step = np.linspace(-20, 20, 4001, retstep=True)
    slopes = np.asarray(norm.psi_deriv(grid), dtype=float)
    rises = np.abs(np.diff(norm.psi(grid)))
    return bool(rises.max() > 2 * step * np.abs(slopes).max())


def _smoothed_slope(norm: Any, scaled: Array) -> Array:
    """Return psi's slope over a window, so that a jump counts by the density of errors there."""
    width = len(scaled) ** -0.2
    return (norm.psi(scaled + width) - norm.psi(scaled - width)) / (2 * width)


def _curvature(regression: Regression, slope: Array) -> Array:
    basis = regression.design @ regression.whitener
    return basis.T @ (slope[:, None] * basis) / len(slope)


def _regression(fit: Any) -> Regression:
    model = fit.model
    return Regression.linear(model.endog, model.exog, check_estimates(fit.params), model.exog_names)


def _terms(regression: Regression, influence: Array, slope: Array, slack: float = 0.0) -> Terms:
    """Return the RLM row of formulas.md, "Other likelihoods, and instruments".

    ``influence`` is psi(e) and ``slope`` is its derivative, each ``(n,)``. The estimates may lie
    ``slack`` standard errors from the solution without blame, as a quantile's do.
    """
    resid, design, whitener, names = regression
    scores = design * influence[:, None]
    bread = whitener @ scaled_inverse(_curvature(regression, slope)) @ whitener.T
    cautions = optimum_cautions(distance_from_zero(scores) - slack, _REMEDY)
    return Terms(resid, -design, scores, bread, param_names=names, cautions=cautions)


def _expansion(fit: Any, terms: Terms) -> ResidualExpansion:
    terms = replace(terms, residual="residuals less their mean", family="regression")
    return centred(statsmodels_expansion(fit.model, terms, static=True))
