"""Each lag's p-values and critical values, gathered batch by batch in bounded memory.

The definitions are in docs/formulas.md, 'The correlogram's bands'.
"""

from collections.abc import Iterable, Iterator
from itertools import pairwise

import numpy as np

from sm_whitenoise.numerics import Array
from sm_whitenoise.resampling.pvalues import critical_value, exceeds, pvalue_from_count, tail_rank


class Tally:
    """Counts of how often the draws' scores are at least as large as the sample's, in magnitude.

    ``scores`` is (lags,) or (lags, K, K), and a batch of draws has one more axis in front. Every
    result is flat, with one entry for each score. ``weights`` multiply the scores before a maximum
    is taken over them.
    """

    def __init__(
        self, scores: Array, n_draws: int, level: float, weights: Array | float = 1.0
    ) -> None:
        self._weights = np.broadcast_to(weights, scores.shape).ravel()
        self._sizes = np.abs(scores).ravel() * self._weights
        self._n_draws, self._level = n_draws, level
        self._rising = np.argsort(self._sizes, kind="stable")
        self._own_counts, self._step_down_counts = np.zeros((2, scores.size), dtype=int)
        self._rank = tail_rank(n_draws, level)
        self._largest_draws: list[Array] = []
        self._maxima: list[Array] = []

    def counting(self, batches: Iterable[Array]) -> Iterator[Array]:
        """Count each batch of draws on its way to another use."""
        for batch in batches:
            self.add(batch)
            yield batch

    def add(self, draws: Array) -> None:
        """Count a batch of draws."""
        sizes = np.abs(draws).reshape(len(draws), -1)
        sizes *= self._weights
        self._own_counts += exceeds(sizes, self._sizes).sum(axis=0)
        # The step-down compares each score with a draw's maximum over it and all smaller scores.
        running = _running_maxima(sizes.T[self._rising]).T
        self._step_down_counts += exceeds(running, self._sizes[self._rising]).sum(axis=0)
        self._maxima.append(running[:, -1].copy())
        self._largest_draws.append(sizes)
        # A critical value depends only on the largest draws, so the others are dropped.
        if sum(map(len, self._largest_draws)) > 3 * self._rank:
            self._largest_draws = [self._tail()]

    def pvalues(self) -> Array:
        """Return each score's own p-value."""
        return pvalue_from_count(self._own_counts, self._n_draws)

    def step_down_pvalues(self) -> Array:
        """Return Westfall and Young's p-values, adjusted for looking at every score."""
        stepwise = pvalue_from_count(self._step_down_counts, self._n_draws)
        adjusted = np.empty(len(stepwise))
        adjusted[self._rising] = np.maximum.accumulate(stepwise[::-1])[::-1]
        return adjusted

    def pointwise(self) -> Array:
        """Return each score's own critical value."""
        return self._tail()[0] / self._weights

    def simultaneous(self) -> Array:
        """Return the value of each score at which the weighted maximum is significant."""
        return critical_value(np.concatenate(self._maxima), self._level) / self._weights

    def _tail(self) -> Array:
        """Return each score's largest draws, as (rank, scores). Row 0 is the critical values."""
        kept = (
            self._largest_draws[0]
            if len(self._largest_draws) == 1
            else np.concatenate(self._largest_draws)
        )
        kept.partition(-self._rank, axis=0)
        return kept[-self._rank :].copy()


def _running_maxima(rows: Array) -> Array:
    """Replace each row of a matrix by the maximum of it and the rows above it.

    If the rows are long, a loop over them is ten times as fast as NumPy's ``accumulate``.
    """
    if len(rows) > rows.shape[1]:
        return np.maximum.accumulate(rows, out=rows)
    for earlier, row in pairwise(rows):
        np.maximum(earlier, row, out=row)
    return rows
