"""Default numbers of lags, and the rules that choose one from the data."""

import math
from typing import NamedTuple

import numpy as np

from sm_whitenoise.numerics import Array

# The constants that switch each rule from a BIC-like to an AIC-like penalty.
_HILL_MOTEGI_Q = 3.0
_ESCANCIANO_LOBATO_Q = 2.4
# The first lags, which are searched for every draw. This affects the speed alone.
_NEAR_LAGS = 6


def default_max_lag(nobs: int, period: int | None) -> int:
    """Return Hill and Motegi's search bound, raised to cover two seasons."""
    return min(max(int(10 * math.sqrt(nobs) / math.log(nobs)), 2 * (period or 0)), nobs // 2)


def default_portmanteau_lags(nobs: int) -> int:
    """Return the default of statsmodels' ``acorr_ljungbox``."""
    return min(10, nobs // 5)


class AutomaticMax(NamedTuple):
    """Three arrays of shape (draws,).

    They hold the statistic at the automatic lag, that lag, and the largest magnitude over all lags.
    """

    statistics: Array
    lags: Array
    largest: Array


def automatic_max(magnitudes: Array, nobs: int) -> AutomaticMax:
    """Choose a lag for each row of ``magnitudes`` (draws, lags), which is sqrt(n) |rho(h)|.

    These are equations (12) to (14) of Hill and Motegi (docs/formulas.md,
    'The max-correlation test'). The penalized statistic rises with the statistic and falls with the
    lag, so it peaks where a new maximum is set. Each lag can therefore be scored by its own
    magnitude, without a running maximum.
    """
    lags, log_n = np.arange(1.0, magnitudes.shape[-1] + 1), np.log(nobs)
    bic_penalty, aic_penalty = np.sqrt(lags * log_n), np.sqrt(2 * lags)
    switch, largest = np.sqrt(_HILL_MOTEGI_Q * log_n), magnitudes.max(axis=1)
    # A later lag pays a larger penalty, so most draws choose one of the first. The later lags are
    # searched only in the draws whose largest magnitude could pay it.
    near = magnitudes[:, :_NEAR_LAGS]
    gains = near - bic_penalty[:_NEAR_LAGS]
    chosen = gains.argmax(axis=1)
    needed_to_win = np.minimum(gains.max(axis=1) + bic_penalty[near.shape[1] - 1], switch)
    if (doubtful := np.flatnonzero(largest > needed_to_win)).size:
        rest = magnitudes[doubtful]
        chosen[doubtful] = (rest - np.where(rest > switch, aic_penalty, bic_penalty)).argmax(axis=1)
    return AutomaticMax(magnitudes[np.arange(len(chosen)), chosen], chosen + 1, largest)


def automatic_portmanteau(squares: Array, nobs: int) -> tuple[float, int]:
    """Return Escanciano and Lobato's statistic and its lag, from `robust_squares` (lags,).

    See ``auto_portmanteau`` in docs/formulas.md, 'The remaining tests'.
    """
    log_n = np.log(nobs)
    sums = np.cumsum(squares)
    penalty = log_n if squares.max() <= _ESCANCIANO_LOBATO_Q * log_n else 2.0
    chosen = int(np.argmax(sums - penalty * np.arange(1, len(sums) + 1)))
    return float(sums[chosen]), chosen + 1
