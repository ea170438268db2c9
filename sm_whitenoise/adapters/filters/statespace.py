"""Univariate state-space models: ARIMA, SARIMAX, UnobservedComponents and the rest."""

from dataclasses import replace
from typing import Any

import numpy as np

from sm_whitenoise.adapters.common.bounds import Bounds, bounds_of_transform
from sm_whitenoise.adapters.common.fits import (
    Terms,
    carried_over,
    check_estimates,
    check_imperfect,
    class_paths,
    declared_period,
    fixed_notes,
    not_reproduced,
    origin_unknown,
    unwrapped,
    was_optimized,
)
from sm_whitenoise.adapters.common.likelihood import (
    Filter,
    Filtered,
    likelihood_terms,
    numerical_slopes,
    reproduces,
)
from sm_whitenoise.adapters.common.placement import statsmodels_expansion
from sm_whitenoise.adapters.filters import kalman
from sm_whitenoise.adapters.filters.diffuse import read_start
from sm_whitenoise.adapters.filters.innovations import arima_filter
from sm_whitenoise.expansion import ResidualExpansion
from sm_whitenoise.expansion.arrays import check_count, check_variation
from sm_whitenoise.expansion.residuals import Family
from sm_whitenoise.numerics import Array, Mask
from sm_whitenoise.support.limits import MIN_OBSERVATIONS

VARMAX = "statsmodels.tsa.statespace.varmax.VARMAX"
FACTORS = "statsmodels.tsa.statespace.dynamic_factor.DynamicFactor"
# A first residual beyond this many standard deviations shows a wrong start.
_FAR_START = 4.0
# A user's subclass may discard imaginary parts without a word, so it gets differences.
_COMPLEX_SAFE = (
    "statsmodels.tsa.arima.model",
    "statsmodels.tsa.statespace.sarimax",
    "statsmodels.tsa.statespace.structural",
)
_REMEDY = (
    "Rescale the data so that the residuals are of order one, and fit again by maximum likelihood "
    "with maxiter=2000; if that fails, add method='nm'. ARIMA takes both in method_kwargs."
)


def state_space(fit: Any) -> ResidualExpansion:
    """Expand the standardized one-step forecast errors."""
    params, values = check_estimates(fit.params), fit.model.endog[:, 0]
    check_variation(values[~np.isnan(values)])
    terms, used = _by_innovations(fit, params) or _by_kalman_filter(fit, params)
    terms = terms.remarked(cautions=varmax_start_cautions(fit.model, terms.resid))
    return statsmodels_expansion(fit.model, described(terms, fit.model), used)


def _by_innovations(fit: Any, params: Array) -> tuple[Terms, Mask] | None:
    """Use the quick innovations algorithm, or return None if it does not give the fit's errors."""
    model, results = fit.model, unwrapped(fit)
    stored = results.standardized_forecasts_error
    used = np.arange(len(model.endog)) >= model.loglikelihood_burn
    if stored is None or used.sum() < MIN_OBSERVATIONS:
        return None
    names = list(model.param_names)
    if not (run := arima_filter(model, names, params)):
        return None
    with np.errstate(all="ignore"):
        errors, spread = run(params)
        if not reproduces(errors / spread, stored[0, used], 1.0):
            return None
    check_imperfect(errors, model.endog[used, 0])
    return _terms(fit, model, names, run, params, (stored[0, used] * spread, spread)), used


def _by_kalman_filter(fit: Any, params: Array) -> tuple[Terms, Mask]:
    model = kalman.working_copy(fit.model)
    used = ~np.isnan(model.endog[:, 0])
    kalman.check_responsive(model, params)
    errors, variances = kalman.forecast_errors(model, params)
    start = read_start(model, params, errors, variances)
    used &= ~start.rows
    check_count(int(used.sum()))
    check_imperfect(errors[used], model.endog[used, 0])
    kalman.check_variances(variances[used], kalman.smallest_variance(model))
    spread = np.sqrt(variances[used])

    def run(point: Array) -> Filtered:
        moved_errors, moved_variances = kalman.forecast_errors(model, point)
        return moved_errors[used], np.sqrt(moved_variances[used])

    if _is_same_filter(fit, model, params, used, errors, spread):
        terms = _terms(fit, model, list(model.param_names), run, params, (errors[used], spread))
    else:
        terms = not_reproduced(np.asarray(unwrapped(fit).standardized_forecasts_error)[0, used])
    return terms.remarked(cautions=start.cautions), used


def _is_same_filter(
    fit: Any, model: Any, params: Array, used: Mask, errors: Array, spread: Array
) -> bool:
    stored = unwrapped(fit).forecasts_error
    if stored is None or reproduces(errors[used], stored[0, used], spread):
        return True
    # If the data are small numbers, the fit's filter stopped updating its variances early.
    hasty = kalman.working_copy(model)
    hasty.ssm.tolerance = fit.model.ssm.tolerance
    return reproduces(kalman.forecast_errors(hasty, params)[0][used], stored[0, used], spread)


def terms_unless_likelihood(fit: Any, resid: Array) -> Terms | None:
    """Return the fit's terms, or None if it is maximum likelihood or its equivalent."""
    if was_optimized(fit):
        return None
    details = getattr(fit, "fit_details", None)
    if details is None:
        return carried_over(resid) if _was_carried_over(fit) else origin_unknown(resid)
    # Read it as a dict: a copied Bunch keeps its keys but loses its attributes.
    estimator = details.get("arma_estimator")
    by_likelihood = "minimize_results" in details or estimator in ("statespace", "innovations_mle")
    if by_likelihood or not (fit.model.k_ma or fit.model.k_seasonal_ma):
        return None
    return Terms(
        resid,
        refusal="With moving-average terms, the innovations and Hannan-Rissanen estimators "
        "are not equivalent to maximum likelihood; fit with method='statespace'.",
    )


def _was_carried_over(fit: Any) -> bool:
    """Return whether a result comes from another's ``apply``, ``append`` or ``extend``."""
    if "different dataset" in fit.cov_kwds.get("description", ""):
        return True
    # VARMAX's extend leaves no such description. It does carry on the state and the trend's clock.
    start = fit.model.ssm.initialization.initialization_type
    return start == "known" and getattr(fit.model, "trend_offset", 1) > 1


def _terms(
    fit: Any, model: Any, all_names: list[str], run: Filter, params: Array, fitted: Filtered
) -> Terms:
    if other := terms_unless_likelihood(fit, fitted[0] / fitted[1]):
        return other
    fixed = set(fit.fixed_params)
    free = np.array([name not in fixed for name in all_names], dtype=bool)
    names = [name for name in all_names if name not in fixed]
    complex_safe = type(model).__module__ in _COMPLEX_SAFE
    slopes = numerical_slopes(run, params, fitted, free, complex_step=complex_safe)
    if model.ssm.filter_concentrated:
        slopes, names = slopes.with_common_scale(), [*names, "log scale"]
    terms = likelihood_terms(slopes, names, parameter_bounds(model, params).of(free), _REMEDY)
    return terms.remarked(notes=fixed_notes([name for name in all_names if name in fixed]))


def parameter_bounds(model: Any, params: Array) -> Bounds:
    """Return the bounds that the model's own transform puts on its parameters."""
    with np.errstate(all="ignore"):
        # An estimate that rounds to the edge has no unconstrained value, so step just inside.
        for point in (params, params * (1 - 1e-9), params * (1 + 1e-9)):
            unconstrained = np.asarray(model.untransform_params(point), dtype=float)
            if np.isfinite(unconstrained).all():
                break
        return bounds_of_transform(
            lambda values: np.asarray(model.transform_params(values), dtype=float), unconstrained
        )


def varmax_start_cautions(model: Any, resid: Array) -> tuple[str, ...]:
    """Warn if a VARMAX with regressors or a trend forecasts its first rows very badly.

    statsmodels starts it as if the second row's regressors had held for ever.
    """
    if VARMAX not in class_paths(model) or model.loglikelihood_burn:
        return ()
    varies = model.k_exog or model.polynomial_trend[1:].any()
    rows = max(model.k_ar, 1)
    worst = np.abs(resid[:rows]).max()
    if not varies or worst < _FAR_START:
        return ()
    return (
        "VARMAX does not start from the first row's own regressors and trend, so its first "
        f"forecasts are off by up to {worst:.1f} standard deviations, which distorts the estimates "
        f"and the test. Build the model with loglikelihood_burn={rows}, and fit again.",
    )


def described(terms: Terms, model: Any) -> Terms:
    """Return the terms with the model's label, family and seasons."""
    label, paths = type(model).__name__, class_paths(model)
    family: Family = "state_space"
    if "statsmodels.tsa.statespace.sarimax.SARIMAX" in paths:
        label += f"{tuple(model.order)}"
        if any(model.seasonal_order[:3]):
            label += f"x{tuple(model.seasonal_order)}"
        family, periods = "arima", [model.seasonal_periods]
    elif "statsmodels.tsa.statespace.exponential_smoothing.ExponentialSmoothing" in paths:
        family, periods = "smoothing", [model.seasonal_periods]
    elif "statsmodels.tsa.statespace.structural.UnobservedComponents" in paths:
        periods = [model.seasonal_periods, *model.freq_seasonal_periods]
    elif VARMAX in paths:
        label += f"({model.k_ar}, {model.k_ma})"
        periods = []
        if model.k_endog > 1:
            family = "var"
    elif FACTORS in paths:
        orders = f"k_factors={model.k_factors}, factor_order={model.factor_order}"
        label, periods = f"{label}({orders}, error_order={model.error_order})", []
    else:
        # A user's own class may follow statsmodels' naming.
        periods = [*np.ravel(getattr(model, "seasonal_periods", ()))]
        periods += getattr(model, "freq_seasonal_periods", ())
    return replace(
        terms,
        model=label,
        residual="standardized one-step forecast errors",
        family=family,
        period=declared_period(*periods),
        common_scale=True,
    )
