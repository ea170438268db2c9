"""Sums of the adjusted products E_t(h) = e_t e_{t-h} - D(h)' A m_t under block multipliers.

The formulas are in docs/formulas.md, 'The bootstrap'. All the rows of a block share a multiplier.
So E_t(h) is summed once within each block, and a batch of draws is then one matrix product: the
multipliers (draws, blocks) times that table (blocks, lags).
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sm_whitenoise.expansion.standardized import StandardizedExpansion
from sm_whitenoise.expansion.system import StandardizedSystem
from sm_whitenoise.numerics import Array
from sm_whitenoise.numerics.lagged import block_contexts, block_lagged_sums, lagged_sums
from sm_whitenoise.support.limits import MAX_CELLS, batches, check_size

# The most entries in a table of block sums, which is 128 MB.
TABLE_CELLS = 2**24
# The most entries in the table of running sums, from which random block sizes take their tables.
RUNNING_CELLS = 2**21
_FEW_LAGS = 1000

Summer = tuple[Callable[[Array], Array], int]
"""A function from multipliers (draws, blocks) to sums (draws, lags), and the number of array
entries that it needs for each draw, from which the size of a batch is chosen."""


def per_observation(multipliers: Array, block_size: int, length: int) -> Array:
    """Expand multipliers (draws, blocks) to (draws, length). The last block may be short."""
    return np.repeat(multipliers, block_size, axis=1)[:, :length]


def table_summer(table: Array) -> Summer:
    """Return the `Summer` that applies multipliers to a table of block sums (blocks, lags)."""
    if table.shape[1] > _FEW_LAGS:
        return lambda xi: xi @ table, max(table.shape)
    # With few lags, a reduction over them is faster when each lag is contiguous.
    return lambda xi: (table.T @ xi.T).T, max(table.shape)


class ExpandedProducts:
    """The terms E_t(h) of one series, kept as e_t e_{t-h} less ``row_terms[t] @ lag_terms[h]``.

    ``row_terms`` (n, k) holds A m_t, and ``lag_terms`` (lags, k) holds D(h). Removing a mean from
    each lag adds one column to both, so no array of shape (n, lags) is ever needed.

    With ``truncate`` the sums run over t > h only, as in Hill and Motegi's equation (10).
    ``centre`` then removes each lag's mean. Otherwise ``bias`` (lags,), spread evenly over the
    observations, is removed. ``many_sizes`` says that many block sizes will be asked for.
    """

    def __init__(
        self,
        standardized: StandardizedExpansion,
        lags: int,
        *,
        bias: Array | None,
        centre: bool,
        truncate: bool,
        many_sizes: bool,
    ) -> None:
        self.resid = standardized.resid
        self.lags = lags
        self.truncate = truncate
        self.share_running_sums = many_sizes and len(self.resid) * self.lags <= RUNNING_CELLS
        self.row_terms = standardized.influence
        self.lag_terms = standardized.sensitivity(self.lags)
        means = None if bias is None else bias / standardized.nobs
        if centre:
            # Row h - 1 is the sum of A m_t over t > h.
            totals = self.row_terms.sum(axis=0) - np.cumsum(self.row_terms[:lags], axis=0)
            means = (
                standardized.acf(lags) - (self.lag_terms * totals).sum(axis=1) / standardized.nobs
            )
        if means is not None:
            self.row_terms = np.column_stack([self.row_terms, standardized.observed])
            self.lag_terms = np.column_stack([self.lag_terms, means])

    def summer(self, block_size: int, scale: float) -> Summer:
        """Return the `Summer` that gives ``scale`` times the sums, for blocks of this size.

        It uses a table of block sums, unless that would take too much memory.
        """
        length = len(self.resid)
        blocks = -(-length // block_size)
        if blocks * self.lags > TABLE_CELLS:
            return lambda xi: self.weighted_sums(
                per_observation(scale * xi, block_size, length)
            ), 4 * length
        if self.share_running_sums:
            edges = self._running_sums[: blocks * block_size + 1 : block_size]
            table = edges[1:] - edges[:-1]
        else:
            table = self.block_sums(block_size)
        table *= scale
        return table_summer(table)

    @cached_property
    def _running_sums(self) -> Array:
        """Cumulative sums of E_t(h) down the rows, whose differences are any block's sums."""
        running = np.cumsum(self.block_sums(1), axis=0)
        # Repeating the total lets a short last block be read at a regular stride.
        spare = np.broadcast_to(running[-1], (int(2 * np.sqrt(len(running))), self.lags))
        return np.concatenate([np.zeros((1, self.lags)), running, spare])

    def block_sums(self, block_size: int) -> Array:
        """Return the sum of E_t(h) over each block, as ``(blocks, lags)``."""
        starts = np.arange(0, len(self.resid), block_size)
        lags = np.arange(1, self.lags + 1)
        by_block = np.add.reduceat(self.row_terms, starts, axis=0)
        contexts = block_contexts(self.resid, self.lags, block_size)
        table = np.empty((len(starts), self.lags))
        # The factor of 16 makes the batches small enough to stay in the processor's cache.
        for batch in batches(len(starts), 16 * contexts.shape[1]):
            table[batch] = block_lagged_sums(contexts[batch], self.lags)
            table[batch] -= by_block[batch] @ self.lag_terms.T
            if self.truncate and starts[batch.start] < self.lags:
                table[batch][starts[batch, None] + block_size <= lags] = 0.0
        if self.truncate:
            # For each lag, one block has rows on both sides of t = h. The correction was subtracted
            # from all of its rows, so it is added back for those with t <= h.
            block = lags // block_size
            head = np.cumsum(self.row_terms[: self.lags], axis=0)
            head = np.concatenate([np.zeros((1, head.shape[1])), head])
            early = head[lags] - head[block * block_size]
            table[block, lags - 1] += (early * self.lag_terms).sum(axis=1)
        return table

    def weighted_sums(self, weights: Array) -> Array:
        """Return the sum over t of ``weights[:, t] * E_t(h)``, as (draws, lags).

        ``weights`` is (draws, n). This needs no table, but costs a Fourier transform for each draw.
        """
        sums = lagged_sums(weights * self.resid, self.resid, self.lags)
        sums -= (weights @ self.row_terms) @ self.lag_terms.T
        if self.truncate:
            for row_term, lag_term in zip(self.row_terms.T, self.lag_terms.T, strict=True):
                sums += (
                    np.cumsum(weights[:, : self.lags] * row_term[: self.lags], axis=1) * lag_term
                )
        return sums


@dataclass(frozen=True, eq=False)
class PairProducts:
    """`ExpandedProducts` for K series, whose uncentred sums are (draws, lags * K * K).

    A block's multiplier is the same for every pair (docs/formulas.md, 'Several series'). ``bias``
    is (lags, K, K).
    """

    system: StandardizedSystem
    lags: int
    bias: Array | None

    def summer(self, block_size: int, scale: float) -> Summer:
        """Return the map from multipliers to scaled sums, for blocks of this size."""
        system, count = self.system, self.system.n_series
        starts = np.arange(0, len(system.resid), block_size)
        cells = len(starts) * self.lags * count**2
        remedy = "Pass fewer lags or a larger block_size, or test fewer series."
        check_size("Blocks times lags times pairs of series", cells, MAX_CELLS, remedy)
        table = np.empty((len(starts), self.lags, count, count))
        # Each lag's bias is spread evenly over the observations.
        shares = np.add.reduceat(system.observed / system.nobs, starts)[:, None, None]
        for row, terms in enumerate(system.expanded_products(self.lags)):
            table[:, row] = np.add.reduceat(terms, starts, axis=-1).transpose(2, 0, 1)
            if self.bias is not None:
                table[:, row] -= shares * self.bias[row]
        table *= scale
        return table_summer(table.reshape(len(starts), -1))
