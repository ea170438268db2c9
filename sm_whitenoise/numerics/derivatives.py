"""Numerical derivatives whose step is set by its effect on the output.

A step fixed in advance, absolute or relative, fails somewhere: a GARCH intercept can be
1e-6, a mean 1e9, and a coefficient exactly zero. Nor can a complex step be made arbitrarily
small. A Kalman filter's stationary start goes through complex eigenvalues, which leave
rounding noise in the imaginary part.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from sm_whitenoise.numerics import Array

_MAX_TRIALS = 8
# A step will do if its effect lies between these multiples of the one that is wanted. A complex
# step subtracts nothing and so loses no digits, and its effect may be smaller.
_LEAST_EFFECT, _LEAST_COMPLEX_EFFECT, _MOST_EFFECT = 0.02, 1e-3, 50


def differentiate(
    function: Callable[[Array], Array],
    params: Array,
    change: float = 1e-6,
    *,
    centre: Array | None = None,
    complex_step: bool = False,
) -> Array:
    """Return the derivatives of ``function`` at ``params`` (k,), on a new last axis of length k.

    ``centre`` is the function's value at ``params``, if that is known already. The values must be
    of order one, and each step is sized to move them by about ``change`` in root mean square. At
    the edge of the function's domain the difference is one-sided, and where neither side can be
    evaluated the derivative is NaN.
    """
    if centre is None:
        centre = function(params)
    slopes = np.empty((*centre.shape, len(params)))
    for position in range(len(params)):
        slopes[..., position] = _slope(function, params, centre, position, change, complex_step)
    return slopes


def _slope(
    function: Callable[[Array], Array],
    params: Array,
    centre: Array,
    position: int,
    change: float,
    complex_step: bool,
) -> Array | float:
    """Return the derivative in the parameter at ``position``, in the shape of ``centre``.

    The step is resized until it moves the values by about ``change``. The result is NaN if the
    function could not be evaluated at any step.
    """
    evaluate = partial(_evaluate, function, params, centre, position)
    step, slope = change * (abs(params[position]) or 1.0), None
    for _ in range(_MAX_TRIALS):
        if complex_step:
            run, rise = (part.imag for part in evaluate(1j * step))
        else:
            (high, above), (low, below) = evaluate(step), evaluate(-step)
            run, rise = (high - low) / 2, (above - below) / 2
        if run == 0:
            # The function could not be evaluated at this step, so a shorter one is tried.
            if slope is not None:
                break
            step *= 1e-3
            continue
        slope = rise / run
        effect = np.sqrt(np.mean(rise**2)) / change
        if (_LEAST_COMPLEX_EFFECT if complex_step else _LEAST_EFFECT) < effect < _MOST_EFFECT:
            break
        # The effect may be zero, or far from linear, so one trial can resize the step only so far.
        step /= np.clip(effect, 1e-4, 1e8)
    return np.nan if slope is None else slope


def _evaluate(
    function: Callable[[Array], Array], params: Array, centre: Array, position: int, offset: complex
) -> tuple[Array, Array]:
    """Move one parameter by ``offset``, and return its new value and the function's values there.

    If the function fails or is not finite there, return the unmoved parameter and ``centre``.
    """
    moved = params.astype(np.result_type(params, offset))
    moved[position] += offset
    try:
        with np.errstate(all="ignore"):
            values = function(moved.copy())
    except (ValueError, ArithmeticError):
        return params[position], centre
    return (moved[position], values) if np.isfinite(values).all() else (params[position], centre)
