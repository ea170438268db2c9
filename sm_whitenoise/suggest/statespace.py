"""Start and read statsmodels' state-space fits: ARIMA models, and AR errors across gaps."""

import copy
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import signal

from sm_whitenoise.adapters.searchable import arima_results
from sm_whitenoise.numerics import Array
from sm_whitenoise.suggest.arma import ArmaEstimate
from sm_whitenoise.suggest.criterion import Likelihood
from sm_whitenoise.suggest.family import EstimationError, rounded
from sm_whitenoise.suggest.sample import spread
from sm_whitenoise.suggest.scan import Scan

# The limits of a typical change in y, and of that change times the largest value.
_TINY, _LARGE = 1e-2, 1e5


def has_awkward_units(y: Array, differences: int) -> bool:
    """Return whether the units of y would spoil a fit, unless the variance is solved for.

    The optimizer's steps are too coarse for tiny errors. And a differenced model starts its filter
    with a variance of 1e6, which is too small for large values.
    """
    y = y[np.isfinite(y)]
    size = np.diff(y).std()
    return bool(size < _TINY or (differences and size * np.abs(y).max() > _LARGE))


def start_values(found: ArmaEstimate, y: Array, *, with_variance: bool) -> list[float]:
    """Return the estimates in statsmodels' order, with digits enough for the size of the errors."""
    if not found.variance > 0:
        raise EstimationError("The model fits perfectly.")
    digits = max(4 + int(np.log10(np.nanmax(np.abs(y)) / np.sqrt(found.variance))), 6)
    values = [*rounded(found.slopes, digits), *rounded(np.concatenate(found.coefficients))]
    return [*values, *rounded([found.variance])] if with_variance else values


def has_converged(fit: Any) -> bool:
    """Return whether the optimizer ended within its limit of iterations.

    From a start at the optimum, it may well report that it has found no better point.
    """
    # Before 0.15, statsmodels keeps an ARIMA's record only on the wrapper.
    record = getattr(fit, "arima_res_", fit).mle_retvals or {}
    return bool(record.get("warnflag") != 1)


def one_step(fit: Any, length: int) -> Likelihood:
    """Return the likelihood of a state-space fit, without the rows that only start the filter."""
    results = arima_results(fit)
    if results.forecasts_error_cov is None:
        # A fit with low_memory=True has not kept its variances.
        model = copy.deepcopy(results.model)
        model.ssm.set_conserve_memory(0)
        results = model.filter(results.params, cov_type="none")
    errors, variances = results.forecasts_error[0], results.forecasts_error_cov[0, 0]
    starting = np.arange(len(errors)) < max(results.loglikelihood_burn, results.nobs_diffuse)
    # After an early gap, a forecast can still rest on the filter's arbitrary starting variance.
    starting |= variances > 1e4 * np.median(variances[~starting])
    missing = np.isnan(results.model.endog[:, 0])
    spreads = np.where(starting | missing, np.nan, np.sqrt(variances))
    return Likelihood(
        spread(errors / spreads, None, length), spread(-np.log(spreads), None, length)
    )


def arima_scan(fit: Any, length: int, powers: Sequence[int] = ()) -> Scan:
    """Return the scan of a regression with ARIMA errors, whose AR and MA terms are held fixed."""
    results = arima_results(fit)
    model, ar, ma = results.model, results.polynomial_reduced_ar, results.polynomial_reduced_ma
    steps = [1] * model.order[1] + [model.seasonal_periods] * model.seasonal_order[1]
    for step in steps:
        ar = np.convolve(ar, np.r_[1.0, np.zeros(step - 1), -1.0])
    if len(ma) > 1 and np.abs(np.roots(ma)).min(initial=np.inf) < 0.999:
        # A filter that cannot be inverted would blow up.
        ma = np.ones(1)
    design = np.arange(1.0, length + 1)[:, None] ** np.array(powers)
    if model.exog is not None and len(model.exog) == length:
        design = np.column_stack([design, model.exog])
    if design.size:
        design = signal.lfilter(ar, ma, design, axis=0)
    return Scan(one_step(fit, length).errors, design, ar=ar, ma=ma)
