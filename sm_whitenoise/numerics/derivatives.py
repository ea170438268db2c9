"""Central differences whose step is set by its effect on the output.

A step fixed in advance, absolute or relative, fails somewhere: a GARCH intercept can be
1e-6, a mean 1e9, and a coefficient exactly zero.
"""

from collections.abc import Callable

import numpy as np

from sm_whitenoise.numerics import Array

_MAX_TRIALS = 8


def differentiate(
    function: Callable[[Array], Array], params: Array, change: float = 1e-6
) -> Array:
    """Return the derivatives of ``function``, with the parameters on a new last axis.

    The function's values must be of order one. Each step is sized to move them by about
    ``change`` in root mean square. At the edge of the function's domain the difference is
    one-sided, and where neither side can be evaluated the derivative is NaN.
    """
    centre = function(params)
    slopes = np.empty((*centre.shape, len(params)))
    for position in range(len(params)):
        slopes[..., position] = _slope(function, params, centre, position, change)
    return slopes


def _slope(
    function: Callable[[Array], Array], params: Array, centre: Array, position: int, change: float
) -> Array:
    step = change * (abs(params[position]) or 1.0)
    slope = np.full(centre.shape, np.nan)
    for _ in range(_MAX_TRIALS):
        (high, above), (low, below) = (
            _evaluate(function, params, centre, position, offset) for offset in (step, -step)
        )
        if high == low:
            if np.isfinite(slope).all():
                break
            step *= 1e-3
            continue
        slope = (above - below) / (high - low)
        effect = np.sqrt(np.mean((above - below) ** 2)) / (2 * change)
        if 0.02 < effect < 50:
            break
        step /= np.clip(effect, 1e-4, 1e8)
    return slope


def _evaluate(
    function: Callable[[Array], Array], params: Array, centre: Array, position: int, offset: float
) -> tuple[float, Array]:
    """Return the moved parameter and the values there, or the centre if they do not exist."""
    moved = params.copy()
    moved[position] += offset
    try:
        with np.errstate(all="ignore"):
            values = function(moved)
    except (ValueError, ArithmeticError):
        return params[position], centre
    return (moved[position], values) if np.isfinite(values).all() else (params[position], centre)
