"""P-values and critical values from draws, defined so that the two always agree.

The draws lie along the first axis, and any further axes hold separate tests. See docs/formulas.md,
'The bootstrap'.
"""

import numpy as np

from sm_whitenoise.numerics import Array

# With multipliers of +1 and -1, a draw can equal the statistic. Such a tie must count even if
# rounding puts the draw below the statistic by this share.
_TIE = 1e-12


def exceeds(draws: Array, statistic: float | Array) -> Array:
    """Return which draws are at least as large as the statistic."""
    return draws >= statistic - _TIE * np.abs(statistic)


def pvalue_from_count(count: int | Array, n_draws: int) -> Array:
    """Return (1 + count) / (1 + draws), which counts the sample itself and is never zero."""
    return np.asarray((1 + count) / (1 + n_draws))


def pvalue_from_draws(draws: Array, statistic: float | Array) -> Array:
    """Return the p-value of ``statistic`` against the draws on the first axis."""
    return pvalue_from_count(exceeds(draws, statistic).sum(axis=0), len(draws))


def is_smallest_pvalue(pvalue: float, n_draws: int | None) -> bool:
    """Return whether there were draws and none reached the statistic."""
    return n_draws is not None and pvalue * (n_draws + 1) < 1.5


def tail_rank(n_draws: int, level: float) -> int:
    """Return how many of the possible p-values are at most ``level``.

    A test rejects if fewer draws than this reach its statistic.
    """
    rank = int(level * (n_draws + 1)) + 1
    while rank / (n_draws + 1) > level:
        rank -= 1
    return rank


def critical_position(n_draws: int, level: float) -> int:
    """Return the place of the critical value among the draws in rising order."""
    return n_draws - tail_rank(n_draws, level)


def critical_value(draws: Array, level: float) -> Array:
    """Return the value that a statistic must exceed for its p-value to be at most ``level``."""
    position = critical_position(len(draws), level)
    return np.partition(draws, position, axis=0)[position]
