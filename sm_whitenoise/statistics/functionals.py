"""Statistics that reduce a set of correlations to one number.

``scaled`` is sqrt(n) times the correlations, with shape (..., lags), and each result has shape
(...). The formulas are in docs/formulas.md, 'Other statistics on the same draws'.
"""

import numpy as np
from scipy import fft

from sm_whitenoise.numerics import Array

# The ARMA(1,1) roots over which sup-LM takes its maximum.
_SUP_LM_GRID = np.linspace(-0.8, 0.8, 161)
# Lag h enters sup-LM with a root to the power h - 1, which past this lag is below rounding error.
SUP_LM_REACH = 170


def max_abs(scaled: Array) -> Array:
    """Return the max-correlation statistic."""
    return np.abs(scaled).max(axis=-1)


def sum_of_squares(scaled: Array) -> Array:
    """Return the Box-Pierce statistic."""
    return np.einsum("...h,...h->...", scaled, scaled)


def sum_abs(scaled: Array) -> Array:
    """Return the sum of absolute correlations."""
    return np.abs(scaled).sum(axis=-1)


def cramer_von_mises(scaled: Array) -> Array:
    """Return the integral over [0, pi] of the squared spectral process, in closed form."""
    return sum_of_squares(scaled / _lag_numbers(scaled)) / (2 * np.pi)


def kolmogorov_smirnov(scaled: Array) -> Array:
    """Return the largest magnitude of the spectral process, on a grid of frequencies."""
    intervals = fft.next_fast_len(max(1024, 4 * scaled.shape[-1]), real=True)
    # The sine transform gives twice the sum of x_h sin(h lambda) / h at every grid point.
    process = fft.dst(scaled / _lag_numbers(scaled), type=1, n=intervals - 1, axis=-1)
    return max_abs(process) / (2 * np.pi)


def sup_lm(scaled: Array) -> Array:
    """Return Andrews and Ploberger's sup-LM statistic against ARMA(1,1) alternatives."""
    near = scaled[..., :SUP_LM_REACH]
    powers = np.vander(_SUP_LM_GRID, near.shape[-1], increasing=True).T
    return max_abs(near @ (powers * np.sqrt(1 - _SUP_LM_GRID**2))) ** 2


def _lag_numbers(scaled: Array) -> Array:
    return np.arange(1.0, scaled.shape[-1] + 1)
