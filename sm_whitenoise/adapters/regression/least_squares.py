"""Least squares: OLS, WLS, GLS, GLSAR, AutoReg, ARDL and UECM."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from sm_whitenoise.adapters import uncorrected
from sm_whitenoise.adapters.common.facts import regression_facts
from sm_whitenoise.adapters.common.fits import (
    Terms,
    carried_over,
    check_estimates,
    check_imperfect,
    class_paths,
    declared_period,
    not_reproduced,
    origin_unknown,
    unwrapped,
)
from sm_whitenoise.adapters.common.placement import statsmodels_expansion
from sm_whitenoise.errors import WhiteNoiseError
from sm_whitenoise.expansion import ResidualExpansion
from sm_whitenoise.expansion.estimators import least_squares_terms, optimum_cautions
from sm_whitenoise.numerics import Array
from sm_whitenoise.numerics.linalg import orthonormalizer

# Past this condition number, forming the bread would lose the correction's accuracy.
_MAX_CONDITION = 1e5
# How far, in standard errors, estimates may be from least squares. Rounding gives far less.
MAX_DISTANCE = 0.1
KNOWN_COVARIANCE = (
    "The error covariance is taken as known. If it was estimated from these data, the "
    "test is conservative: fit GLSAR or ARIMA with regressors instead."
)
_SUPPLIED_RHO = (
    "The AR coefficients rho were supplied and are taken as given. If they were "
    "estimated on this sample the p-value is wrong: use iterative_fit() instead."
)
_RHO_IS_ZERO = (
    "GLSAR's rho is still zero, so this fit allows for no autocorrelation. To estimate rho, run "
    "fit.model.iterative_fit(maxiter=50), and check that result."
)
_OTHER_MODELS = "difference the data, or fit ARDL with as many lags of y and of the regressors."
_ITERATE_FURTHER = f"Raise maxiter in iterative_fit; if that fails, {_OTHER_MODELS}"
_NOT_LEAST_SQUARES = (
    "GLSAR has converged, but its Yule-Walker step misses that optimum, as it does when the "
    f"errors are near a unit root. More iterations cannot help: {_OTHER_MODELS}"
)
_MISREAD = (
    "The carried-over parameters fit this sample very badly. If they come from UECM, statsmodels' "
    "apply and append have misread them as an ARDL's, and the residuals are wrong: pass refit=True."
)


class Regression(NamedTuple):
    """Residuals ``(n,)`` that are not a perfect fit, and a design ``(n, k)`` that can be inverted.

    The columns of ``design @ whitener`` are orthonormal.
    """

    resid: Array
    design: Array
    whitener: Array
    names: Sequence[str] | None

    @classmethod
    def checked(
        cls, resid: Array, design: Array, magnitude: Array, names: Sequence[str] | None
    ) -> "Regression":
        """Rotate a nearly collinear design, and refuse residuals that are only rounding error."""
        # Older statsmodels keeps the user's dtype, and an unsigned integer wraps when negated.
        design = np.asarray(design, dtype=float)
        whitener, condition = orthonormalizer(design)
        if condition > _MAX_CONDITION:
            design = design @ whitener
            whitener = orthonormalizer(design)[0]
            names = [f"orthogonal component {column + 1}" for column in range(design.shape[1])]
        # Projecting again removes the solver's own error, which can hide a perfect fit.
        check_imperfect(resid - design @ (whitener @ (resid @ design @ whitener)), magnitude)
        return cls(resid, design, whitener, names)

    @classmethod
    def linear(
        cls, target: Array, design: Array, params: Array, names: Sequence[str] | None
    ) -> "Regression":
        """Return the checked regression of ``target`` on ``design`` at ``params``."""
        target, design = np.asarray(target, dtype=float), np.asarray(design, dtype=float)
        magnitude = np.abs(target) + np.abs(design) @ np.abs(params)
        return cls.checked(target - design @ params, design, magnitude, names)


def linear_model(fit: Any) -> ResidualExpansion:
    """Expand OLS, WLS or GLS, in terms of the whitened data."""
    model = fit.model
    params = check_estimates(fit.params)
    weighted = "statsmodels.regression.linear_model.WLS" in class_paths(model)
    used = np.broadcast_to(model.weights if weighted else 1.0, len(model.wendog)) > 0
    rows = slice(None) if used.all() else used
    terms = refused_unless_solved(
        *_linear_terms(model.wendog[rows], model.wexog[rows], params, model.exog_names)
    )
    serial = not weighted and np.ndim(model.sigma) == 2
    if not np.array_equal(model.wendog, model.endog):
        terms = replace(terms, residual="whitened residuals" if serial else "weighted residuals")
    if serial:
        terms = terms.remarked(notes=(KNOWN_COVARIANCE,))
    facts = regression_facts(getattr(fit, "cov_type", ""), model.endog, model.exog, terms.resid)
    terms = replace(terms, has_robust_inference=terms.refusal is None, **facts)
    if getattr(fit, "regularized", False):
        terms = Terms(terms.resid, refusal=uncorrected.REGULARIZED)
    return statsmodels_expansion(
        model, replace(terms, family="regression"), used, static=not serial
    )


def glsar(fit: Any) -> ResidualExpansion:
    """Expand GLSAR. Iterating between its two steps is joint least squares, to first order."""
    model, results = fit.model, unwrapped(fit)
    params, names = check_estimates(fit.params), list(model.exog_names)
    endog, exog = np.asarray(model.endog, dtype=float), np.asarray(model.exog, dtype=float)
    iterated = hasattr(fit, "history") or hasattr(fit, "converged")
    # The model's own rho belongs to its latest fit, which need not be this one.
    history = fit.history["rho"] if iterated else [_rho_of_plain_fit(results, exog)]
    rho = np.atleast_1d(model.rho if history[-1] is None else history[-1])
    target, design = _whitened(endog, rho), _whitened(exog, rho)
    terms = refused_unless_solved(*_linear_terms(target, design, params, names))
    if history[-1] is None:
        terms = not_reproduced(terms.resid)
    elif len(history) > 1 and len(rho) and terms.refusal is None:
        design = np.column_stack([design, _lagged(endog - exog @ params, len(rho))])
        names += [f"rho.L{lag}" for lag in range(1, len(rho) + 1)]
        terms, distance = _linear_terms(target, design, np.append(params, 0 * rho), names)
        remedy = _NOT_LEAST_SQUARES if fit.converged else _ITERATE_FURTHER
        cautions = optimum_cautions(distance, remedy)
        terms = replace(terms, cautions=cautions, least_squares=False, n_arma_terms=len(rho))
    elif rho.any():
        terms = terms.remarked(cautions=(_SUPPLIED_RHO,))
    elif len(rho):
        terms = terms.remarked(notes=(_RHO_IS_ZERO,))
    terms = replace(terms, residual="whitened residuals", family="regression")
    return statsmodels_expansion(model, terms)


def _rho_of_plain_fit(results: Any, exog: Array) -> Array | None:
    """Return the model's rho, or the zeros that it began with, if the result was fitted so."""
    latest, stored = np.atleast_1d(results.model.rho), np.diag(results.normalized_cov_params)
    for rho in (latest, 0.0 * latest):
        variances = (np.linalg.pinv(_whitened(exog, rho)) ** 2).sum(axis=1)
        if np.allclose(variances, stored, rtol=1e-4, atol=0):
            return rho
    return None


def _lagged(values: Array, order: int) -> Array:
    return np.stack([values[order - lag : -lag] for lag in range(1, order + 1)], axis=-1)


def _whitened(values: Array, rho: Array) -> Array:
    return values[len(rho) :] - _lagged(values, len(rho)) @ rho if len(rho) else values


def autoregression(fit: Any) -> ResidualExpansion:
    """Expand AutoReg, ARDL or UECM."""
    model, results = fit.model, unwrapped(fit)
    # The design is private, but older UECM results compute `resid` wrongly.
    target, design = np.asarray(model._y).reshape(-1), np.asarray(model._x)
    # The wrapper cannot label parameters that do not match the design.
    params = check_estimates(results.params)
    if len(params) != design.shape[1]:
        raise WhiteNoiseError(
            f"The result has {len(params)} parameters for {design.shape[1]} regressors, so it has "
            "no residuals. Older statsmodels does this when apply or append turns an ARDL or UECM "
            "into an AutoReg. Build the model on the new data and fit it, or upgrade statsmodels."
        )
    terms, distance = _linear_terms(target, design, params, model.exog_names)
    if "different dataset" in results._summary_text:
        terms = carried_over(terms.resid)
        # The result keeps no trace of having come from UECM, other than how badly it fits.
        if type(model).__name__ == "ARDL" and distance > max(5, 0.5 * np.sqrt(len(target))):
            terms = terms.remarked(cautions=(_MISREAD,))
    elif distance > MAX_DISTANCE:
        terms = origin_unknown(terms.resid)
    elif "statsmodels.tsa.ardl.model.UECM" not in class_paths(model):
        terms = replace(terms, has_robust_inference=True)
    label = type(model).__name__
    if label == "AutoReg":
        label += f"({max(model.ar_lags or [0])})"
    period = declared_period(model.period, *_deterministic_periods(model.deterministic))
    terms = replace(terms, model=label, family="autoregression", period=period)
    return statsmodels_expansion(model, terms)


def _linear_terms(
    target: Array, design: Array, params: Array, names: Sequence[str] | None
) -> tuple[Terms, float]:
    return projection_terms(Regression.linear(target, design, params, names))


def projection_terms(regression: Regression) -> tuple[Terms, float]:
    """Return the terms, and the distance to the least-squares solution in standard errors.

    For residuals e ``(n,)`` and a design X ``(n, k)``, the Jacobian is -X, the scores are X e, and
    the bread is (X'X / n)^-1 (formulas.md, "Least squares and Gaussian likelihoods").
    """
    resid, design, whitener, names = regression
    jacobian = -design
    scores, bread, distance = least_squares_terms(resid, jacobian, whitener)
    terms = Terms(resid, jacobian, scores, bread, param_names=names or None, least_squares=True)
    return terms, distance


def refused_unless_solved(terms: Terms, distance: float) -> Terms:
    """Return the terms, or a refusal if they are not at the least-squares solution."""
    if distance <= MAX_DISTANCE:
        return terms
    return Terms(
        terms.resid,
        refusal="The parameters do not solve this model's least-squares problem: they come "
        "from another estimator, the data changed after the fit, or the regressors need rescaling. "
        "Centre and scale the regressors, build a new model, and pass the result of its fit().",
    )


def _deterministic_periods(process: Any) -> Iterator[float]:
    """Yield the period in rows of each seasonal term of a DeterministicProcess, or of None."""
    from statsmodels.tsa import deterministic

    for term in () if process is None else process.terms:
        if isinstance(term, deterministic.Seasonality | deterministic.Fourier):
            yield term.period
        elif isinstance(term, deterministic.CalendarSeasonality):
            yield term.in_sample(process.index[:1]).shape[1]
        elif isinstance(term, deterministic.CalendarFourier):
            cycles = pd.date_range("2001-01-01", periods=49, freq=term.freq)
            yield _mean_spacing(cycles) / _mean_spacing(process.index)


def _mean_spacing(index: Any) -> Any:
    times = index.to_timestamp() if isinstance(index, pd.PeriodIndex) else index
    return (times.max() - times.min()) / (len(times) - 1)
