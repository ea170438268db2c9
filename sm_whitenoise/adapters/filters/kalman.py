"""A private, re-runnable Kalman filter for a fitted statsmodels model."""

import copy
from collections.abc import Iterator
from typing import Any

import numpy as np
from statsmodels.tsa.statespace import kalman_filter as flags

from sm_whitenoise.adapters.common.fits import library_changed
from sm_whitenoise.errors import WhiteNoiseError
from sm_whitenoise.numerics import Array

UNIVARIATE_TOLERANCE = 1e-10
"""The forecast variance that the filter takes for zero when it reads one series at a time."""

# Twice the variance that the usual filter takes for zero, to allow for rounding.
_CONVENTIONAL_TOLERANCE = 2e-12
_CACHES = (
    "_representations",
    "_statespaces",
    "_kalman_filters",
    "_kalman_smoothers",
    "_simulators",
)
_FORECASTS_ONLY = (
    flags.MEMORY_NO_PREDICTED
    | flags.MEMORY_NO_FILTERED
    | flags.MEMORY_NO_GAIN
    | flags.MEMORY_NO_SMOOTHING
)


def working_copy(model: Any) -> Any:
    """Return a copy of the model that responds to new parameters.

    A plain deep copy, like an unpickled model, keeps compiled filters that are cut off from
    its matrices and ignore every update. ``clone`` loses the initialization, and subclasses
    need not support it. So the copy starts with its caches empty.
    """
    caches: dict[int, Any] = {id(getattr(model.ssm, name)): {} for name in _CACHES}
    for block in initialization_blocks(model.ssm.initialization):
        caches |= {id(block._representations): {}, id(block._initializations): {}}
    duplicate = copy.deepcopy(model, caches)
    # By default the filter stops updating its variances once their change is below a fixed
    # tolerance, which happens too early if the data are small numbers.
    duplicate.ssm.tolerance = 0
    duplicate.ssm.set_conserve_memory(_FORECASTS_ONLY)
    return duplicate


def forecast_errors(model: Any, params: Array) -> tuple[Array, Array]:
    """Return the one-step errors and their variances; complex if the parameters are."""
    output = run_filter(model, params)
    errors, variances = output.forecasts_error[0], output.forecasts_error_cov[0, 0]
    return (errors, variances) if np.iscomplexobj(params) else (errors.real, variances.real)


def check_responsive(model: Any, params: Array) -> None:
    """Refuse a working copy whose compiled filter is cut off from its matrices.

    Such a filter still sees a new initial state, so its derivatives are wrong without being
    zero. A shift in the intercept must move the first error by as much.
    """
    first = np.isnan(model.endog).all(axis=1).argmin()
    before = run_filter(model, params).forecasts_error[0, first]
    intercept, shift = model.ssm.obs_intercept.copy(), 1 + abs(before)
    model.ssm.obs_intercept = intercept + shift
    after = model.ssm.filter().forecasts_error[0, first]
    model.ssm.obs_intercept = intercept
    if abs(before - after - shift) > shift / 2:
        raise library_changed("A copy of the model's Kalman filter ignores new parameters.")


def run_filter(model: Any, params: Array) -> Any:
    """Return the filter's own output at these parameters."""
    complex_step = np.iscomplexobj(params)
    return model.filter(params, includes_fixed=True, complex_step=complex_step, return_ssm=True)


def initialization_blocks(initialization: Any) -> Iterator[Any]:
    """Yield an initialization and every block nested in it."""
    if initialization is not None:
        yield initialization
        for block in initialization.blocks.values():
            yield from initialization_blocks(block)


def smallest_variance(model: Any) -> float:
    """Return the absolute tolerance below which the filter stops updating."""
    if model.ssm.filter_concentrated:
        return 0.0
    return UNIVARIATE_TOLERANCE if model.ssm.filter_univariate else _CONVENTIONAL_TOLERANCE


def check_variances(variances: Array, smallest: float) -> None:
    """Refuse one-step forecast variances that are no larger than the filter's tolerance."""
    if not (variances > smallest).all():
        raise WhiteNoiseError(
            "The model's forecast variance is so small that statsmodels' filter takes it for zero "
            "and ignores the data. Rescale the data so that the residuals are of order one, and "
            "fit again."
        )
