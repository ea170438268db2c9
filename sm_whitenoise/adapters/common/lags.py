"""Finding, from their values alone, the columns of a regression that are lags of another."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from sm_whitenoise.numerics import Array

# These bound the work, whatever the length of the sample.
_ROWS_COMPARED, _LAGS_COMPARED = 200, 60
# A row that the model dropped breaks the match of its neighbours, so a match need not be perfect.
# It must close this share of the distance from agreeing by chance to agreeing always.
_LEAST_MATCH = 0.75
# A lag may have been stored with fewer digits. It may be off by this share of a typical change.
_ROUNDING = 0.01
# Sorted by a series, a transformation of it moves one way at this share of the steps at least.
_LEAST_MONOTONE = 0.9
# A series that hardly ever turns is a monotone function of any trend, so it must turn this often.
_FEWEST_TURNS = 4


def exact_lags(series: Array, columns: Array) -> Array:
    """Return the lag at which each of ``columns`` (n, k) repeats ``series`` (n,), or 0 for none."""
    earlier, later = _windows(series, columns)
    if not earlier.size or not later.size:
        return np.zeros(columns.shape[1], dtype=int)
    tolerance, chance = _tolerance_and_chance(earlier[0])
    repeats = (np.abs(earlier[:, None] - later.T) <= tolerance).mean(axis=2)
    return np.where(_is_match(repeats.max(axis=0), chance), repeats.argmax(axis=0) + 1, 0)


def transformed_lags(series: Array, columns: Array) -> Array:
    """Return the lag at which each column is a monotone function of the series, or 0 for none.

    That covers a lag that was rescaled or put in logs. So does a lagged level beside a
    differenced series, whose changes repeat the series. The shapes are as in `exact_lags`.
    """
    lags = np.zeros(columns.shape[1], dtype=int)
    earlier, later = _windows(series, columns)
    if not earlier.size or not later.size:
        return lags
    tolerance, ties = _tolerance_and_chance(earlier[0])
    repeats = np.abs(np.diff(later, axis=0) - earlier[0, 1:, None]) <= tolerance
    lags[_is_match(repeats.mean(axis=0), ties)] = 1
    # A monotone function rises and falls together with its argument, or always against it.
    moves, column_moves = np.sign(np.diff(earlier, axis=1)), np.sign(np.diff(later, axis=0))
    if min(np.count_nonzero(moves[0] > 0), np.count_nonzero(moves[0] < 0)) < _FEWEST_TURNS:
        return lags
    together = np.abs(moves @ column_moves)
    counts = np.maximum(np.abs(moves).sum(axis=1)[:, None], np.abs(column_moves).sum(axis=0))
    chance = np.abs(np.outer(moves.sum(axis=1), column_moves.sum(axis=0))) / moves.shape[1]
    for row, column in np.argwhere(_is_match(together / counts, chance / counts)):
        if _is_monotone(earlier[row], later[:, column]):
            lags[column] = row + 1
    return lags


def has_two_values(values: Array) -> bool:
    """Return whether a column (n,) takes exactly two values, as a dummy does."""
    low, high = values.min(), values.max()
    return bool(low < high and np.isin(values, (low, high)).all())


def is_periodic(values: Array) -> bool:
    """Return whether a column (n,) repeats itself. A step does not."""
    changes = np.diff(values[-_ROWS_COMPARED:])
    if np.count_nonzero(changes) <= _FEWEST_TURNS:
        return False
    earlier, later = _windows(changes, changes[:, None])
    tolerance, chance = _tolerance_and_chance(earlier[0])
    return bool(_is_match((np.abs(earlier - later[:, 0]) <= tolerance).mean(axis=1), chance).any())


def _tolerance_and_chance(values: Array) -> tuple[float, float]:
    """Return the distance within which values agree, and how often any two of these do."""
    steps = np.sort(np.abs(np.diff(values)))
    steps = steps[steps > 0]
    tolerance = _ROUNDING * steps[len(steps) // 2] if len(steps) else 0.0
    return tolerance, float(np.mean(np.abs(values[:, None] - values) <= tolerance))


def _windows(series: Array, columns: Array) -> tuple[Array, Array]:
    """Return the series at lags 1 to L as (L, m), and the columns on the same m rows as (m, k)."""
    series, columns = series[-_ROWS_COMPARED:], columns[-_ROWS_COMPARED:]
    lags = min(len(series) // 3, _LAGS_COMPARED)
    if not lags:
        return np.zeros((0, len(series))), columns
    return sliding_window_view(series[:-1], len(series) - lags)[::-1], columns[lags:]


def _is_match(agreement: Array, chance: Array | float) -> Array:
    return agreement > chance + _LEAST_MATCH * (1 - chance)


def _is_monotone(argument: Array, values: Array) -> bool:
    order = np.argsort(argument, kind="stable")
    expected, found = np.sign(np.diff(argument[order])), np.sign(np.diff(values[order]))
    return bool(max(np.mean(found == expected), np.mean(found == -expected)) > _LEAST_MONOTONE)
