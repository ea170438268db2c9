"""The single and double blocks-of-blocks bootstrap of Horowitz, Lobato, Nankervis and Savin.

See ``bob_test`` in docs/formulas.md, 'The remaining tests'. As in their paper, K is the number of
lags here. An outer draw resamples the data, and its inner draws resample that resample.

A resample's correlations depend only on the totals of its blocks' sums, squares and cross products.
Those come from running sums, so no inner series is ever built.
"""

import heapq
from collections.abc import Iterable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import sparse

from sm_whitenoise.numerics import Array
from sm_whitenoise.support.limits import batch_rows, batches
from sm_whitenoise.support.seeds import task_generator

# Fewer inner draws than this cost more in overhead than stopping early saves.
_MIN_INNER_BATCH = 40


class BlockMoments:
    """The sums that a resample needs from every possible block of consecutive rows.

    ``rows`` is (count, K + 1), and row t is (y_t, ..., y_{t+K}). A resample has ``length`` rows.
    ``whole`` has a row for each possible block, with the sums of its K + 1 values, K + 1 squares
    and K products with y_t. ``last`` has the same for a resample's last block, which may be
    shorter.
    """

    def __init__(self, rows: Array, block_size: int, length: int) -> None:
        count, self.width = rows.shape
        self.length = length
        self.choices = count - block_size + 1
        self.blocks = -(-length // block_size)
        running = np.zeros((count + 1, 3 * self.width - 1))
        moments = np.concatenate([rows, rows * rows, rows[:, :1] * rows[:, 1:]], axis=1)
        np.cumsum(moments, axis=0, out=running[1:])
        self.whole = running[block_size:] - running[: self.choices]
        last = length - (self.blocks - 1) * block_size
        self.last = running[last : last + self.choices] - running[: self.choices]
        # Rows near the ends fall in fewer blocks, so the centre is the mean over blocks.
        self.centre = self._correlations(self.whole.mean(axis=0) / block_size)

    def draw_starts(self, rng: np.random.Generator, draws: int) -> Array:
        """Return the first row of each block of each resample, as (draws, blocks)."""
        # One uniform per start, so that a stream can be advanced to any draw.
        return (rng.random((draws, self.blocks)) * self.choices).astype(np.intp)

    def statistics(self, starts: Array) -> Array:
        """Return each resample's centred Box-Pierce statistic (draws,), from `draw_starts`."""
        draws, full = len(starts), self.blocks - 1
        picks = sparse.csr_array(
            (np.ones(draws * full), starts[:, :full].ravel(), np.arange(draws + 1) * full),
            shape=(draws, self.choices),
        )
        totals = picks @ self.whole + self.last[starts[:, full]]
        deviations = self._correlations(totals / self.length) - self.centre
        return self.length * (deviations * deviations).sum(axis=1)

    def _correlations(self, moments: Array) -> Array:
        """Return the correlations (..., K), from the means (..., 3 K + 2) of a resample's rows."""
        means = moments[..., : self.width]
        variances = moments[..., self.width : 2 * self.width] - means * means
        covariances = moments[..., 2 * self.width :] - means[..., :1] * means[..., 1:]
        # A resample of sparse data can be constant; its correlations then count as zero.
        return covariances / np.sqrt(np.maximum(variances[..., :1] * variances[..., 1:], 1e-12))


class BlocksOfBlocks:
    """Both levels of the bootstrap for one series."""

    def __init__(
        self, series: Array, lags: int, block_size: int, *, prewhiten: bool, seed: int
    ) -> None:
        self.lags, self.block_size, self.prewhiten, self.seed = lags, block_size, prewhiten, seed
        self.length = len(series)
        if prewhiten:
            series = autoregression_resid(series, lags)
        # Prewhitening a resample needs the K values before each row too.
        self.rows = sliding_window_view(series, (2 * lags if prewhiten else lags) + 1)
        self.moments = BlockMoments(self.rows[:, -lags - 1 :], block_size, self.length)

    def outer_statistics(self, n_resamples: int) -> Array:
        """Return the statistic of each outer draw, as (n_resamples,)."""
        rng = np.random.Generator(np.random.PCG64(self.seed))
        sizes = (batch.stop - batch.start for batch in batches(n_resamples, self.moments.blocks))
        return np.concatenate(
            [self.moments.statistics(self.moments.draw_starts(rng, size)) for size in sizes]
        )

    def inner_counts(
        self, outer: Array, order: Iterable[int], n_inner: int, *, exact_to: int, smallest: int
    ) -> Array:
        """Count, for each outer draw, the inner statistics that exceed its own.

        Counting stops early once it can change nothing: every count up to ``exact_to`` is
        exact, and so are the ``smallest`` lowest counts. The rest are lower bounds. Taking
        the largest outer statistics first in ``order`` finds the low counts soonest.
        """
        counts = np.empty(len(outer), dtype=int)
        # A heap of the lowest counts so far. They are negated to put the highest of them on top.
        negated_lowest = [-n_inner] * smallest
        for draw in order:
            limit = max(exact_to, -negated_lowest[0])
            counts[draw] = self._count_exceedances(draw, outer[draw], n_inner, limit)
            heapq.heappushpop(negated_lowest, -int(counts[draw]))
        return counts

    def _outer_draw(self, draw: int) -> tuple[Array, np.random.Generator]:
        """Return an outer draw's starts again, and the stream of its inner draws."""
        stream = np.random.PCG64(self.seed).advance(int(draw) * self.moments.blocks)
        starts = self.moments.draw_starts(np.random.Generator(stream), 1)[0]
        return starts, task_generator(self.seed, int(draw))

    def _count_exceedances(self, draw: int, statistic: float, n_inner: int, limit: int) -> int:
        """Count one outer draw's inner statistics above its own, stopping once past ``limit``."""
        starts, rng = self._outer_draw(draw)
        rows = self.rows[(starts[:, None] + np.arange(self.block_size)).ravel()[: self.length]]
        if self.prewhiten:
            rows = prewhitened_rows(rows, self.lags)
        inner = BlockMoments(rows, self.block_size, self.length)
        count = done = 0
        while done < n_inner and count <= limit:
            # Enough draws to pass the limit at the rate of exceedance seen so far.
            wanted = int(1.2 * (limit + 1 - count) * (done + 2) / (count + 1))
            size = min(max(wanted, _MIN_INNER_BATCH), n_inner - done, batch_rows(inner.blocks))
            count += int((inner.statistics(inner.draw_starts(rng, size)) > statistic).sum())
            done += size
        return count


def autoregression_resid(series: Array, order: int) -> Array:
    """Return the residuals (n - order,) of a least-squares autoregression with a constant."""
    rows = sliding_window_view(series, order + 1)
    rows = rows - rows.mean(axis=0)
    return rows[:, -1] - rows[:, :-1] @ np.linalg.lstsq(rows[:, :-1], rows[:, -1], rcond=None)[0]


def prewhitened_rows(rows: Array, order: int) -> Array:
    """Regress each of a row's last K + 1 values on the K before it, with one pooled fit.

    ``order`` is K. ``rows`` is (n, 2 K + 1), and the residuals returned are (n, K + 1).
    """
    rows = rows - rows.mean(axis=0)
    window = np.arange(order + 1)[:, None] + np.arange(order + 1)
    gram = (rows.T @ rows)[window[:, :, None], window[:, None, :]].sum(axis=0)
    # The ridge is at rounding level; it only matters for a resample that is constant.
    ridge = (1e-14 * gram[0, 0] + 1e-300) * np.eye(order)
    coefficients = np.linalg.solve(gram[:-1, :-1] + ridge, gram[:-1, -1])
    filters = np.zeros((2 * order + 1, order + 1))
    filters[window, np.arange(order + 1)[:, None]] = np.append(-coefficients, 1.0)
    return rows @ filters
