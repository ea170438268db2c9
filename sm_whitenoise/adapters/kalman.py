"""A private, re-runnable Kalman filter for a fitted statsmodels model."""

import copy
from collections.abc import Iterator
from typing import Any

import numpy as np
from statsmodels.tsa.statespace import kalman_filter as flags

from sm_whitenoise.numerics import Array, Mask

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
    caches: dict[int, Any] = {id(getattr(model.ssm, name, {})): {} for name in _CACHES}
    for block in _blocks(model.ssm.initialization):
        caches |= {id(block._representations): {}, id(block._initializations): {}}
    duplicate = copy.deepcopy(model, caches)
    # The default test for a steady state is absolute, and fires too early on small data.
    duplicate.ssm.tolerance = 0
    duplicate.ssm.set_conserve_memory(_FORECASTS_ONLY)
    return duplicate


def forecast_errors(model: Any, params: Array) -> tuple[Array, Array]:
    """Return the one-step errors and their variances; complex if the parameters are."""
    output = _filtered(model, params)
    errors, variances = output.forecasts_error[0], output.forecasts_error_cov[0, 0]
    return (errors, variances) if np.iscomplexobj(params) else (errors.real, variances.real)


def exact_diffuse_run(model: Any, params: Array) -> tuple[Mask, Array | None]:
    """Return which observations only serve to start the filter, and the exact residuals.

    The model's own burn-in counts rows, so it falls short when early rows are missing. The
    residuals are None unless the model approximates its diffuse start by a large variance.
    """
    kinds = {block.initialization_type for block in _blocks(model.ssm.initialization)}
    if not kinds & {"diffuse", "approximate_diffuse"}:
        return np.zeros(len(model.endog), dtype=bool), None
    exact = working_copy(model)
    for block in _blocks(exact.ssm.initialization):
        if block.initialization_type == "approximate_diffuse":
            block.set(None, "diffuse")
    output = _filtered(exact, params)
    starting = output.forecasts_error_diffuse_cov[0, 0].real > 1e-8
    if "approximate_diffuse" not in kinds:
        return starting, None
    with np.errstate(all="ignore"):
        return starting, (output.forecasts_error[0] / output.forecasts_error_cov[0, 0] ** 0.5).real


def _filtered(model: Any, params: Array) -> Any:
    complex_step = np.iscomplexobj(params)
    return model.filter(params, includes_fixed=True, complex_step=complex_step, return_ssm=True)


def _blocks(initialization: Any) -> Iterator[Any]:
    if initialization is not None:
        yield initialization
        for block in initialization.blocks.values():
            yield from _blocks(block)
