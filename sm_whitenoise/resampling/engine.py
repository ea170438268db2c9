"""The multiplier bootstrap, from which every test draws (docs/formulas.md, 'The bootstrap')."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from sm_whitenoise.expansion.clusters import Cluster, StandardizedPanel
from sm_whitenoise.expansion.standardized import StandardizedExpansion
from sm_whitenoise.expansion.system import StandardizedSystem
from sm_whitenoise.numerics import Array
from sm_whitenoise.resampling.block_sums import ExpandedProducts
from sm_whitenoise.resampling.cluster_sums import ClusterProducts
from sm_whitenoise.resampling.multipliers import MultiplierKind, draw_multipliers
from sm_whitenoise.resampling.pair_sums import PairProducts
from sm_whitenoise.resampling.random_weighting import ReweightedProducts
from sm_whitenoise.support.limits import batch_rows

BootstrapName = Literal["dependent_wild", "wild", "random_weighting"]
BlockSize = int | Literal["random"]
_Products = ClusterProducts | ExpandedProducts | PairProducts | ReweightedProducts

# The number of draws in the first batch of a run that may stop early.
_FIRST_BATCH = 100
# Random blocks are between these multiples of sqrt(n) long.
_RANDOM_SIZES = (0.5, 1.5)

BOOTSTRAPS: dict[BootstrapName, str] = {
    "dependent_wild": "dependent wild bootstrap",
    "wild": "wild bootstrap",
    "random_weighting": "random weighting bootstrap",
}


@dataclass(frozen=True)
class Scheme:
    """The settings of the bootstrap.

    With ``uncentred``, E_t(h) is summed over every t, and its mean is not removed. With
    ``may_stop_early``, the same draws come in batches that start small, so that a caller can stop
    once its answer is settled. A panel has a multiplier for each ``cluster``.
    """

    bootstrap: BootstrapName
    block_size: BlockSize
    multiplier: MultiplierKind
    n_resamples: int
    uncentred: bool = False
    may_stop_early: bool = False
    cluster: Cluster | None = None

    def typical_size(self, nobs: int) -> float:
        """Return the block size, or the mean of random ones."""
        return float(np.sqrt(nobs)) if self.block_size == "random" else self.block_size

    def describe(self) -> str:
        """Return the scheme in words."""
        blocks = f", blocks of {self.block_size}"
        if self.block_size == "random":
            blocks = ", random block size"
        elif self.bootstrap == "wild":
            blocks = "" if self.cluster is None else f", clustered by {self.cluster}"
        return f"{BOOTSTRAPS[self.bootstrap]}, {self.n_resamples:,} draws{blocks}"


def shortest_block(block_size: BlockSize, nobs: int) -> int:
    """Return the block size, or the least of random ones."""
    return int(_RANDOM_SIZES[0] * np.sqrt(nobs)) if block_size == "random" else block_size


def draw_correlations(
    standardized: StandardizedExpansion,
    lags: int,
    scheme: Scheme,
    rng: np.random.Generator,
    bias: Array | None = None,
) -> Iterator[Array]:
    """Yield draws of sqrt(n) times the correlations, in batches of shape (draws, lags).

    For K series a batch is (draws, lags * K * K). An uncentred scheme removes ``bias``, which has
    the shape of the correlations, from the sums of products.
    """
    pending: list[Array] = []
    rows, full = 0, batch_rows(lags * standardized.n_series**2) // 2
    for sums in _draw_sums(standardized, _products(standardized, lags, scheme, bias), scheme, rng):
        pending.append(sums)
        rows += len(sums)
        # Random block sizes give many small groups, cheaper to reduce together.
        if rows >= full or scheme.may_stop_early:
            yield sums if len(pending) == 1 else np.concatenate(pending)
            pending, rows = [], 0
    if pending:
        yield np.concatenate(pending)


def _products(
    standardized: StandardizedExpansion, lags: int, scheme: Scheme, bias: Array | None
) -> _Products:
    """Return the object that sums the products, for this kind of sample and of bootstrap."""
    if isinstance(standardized, StandardizedPanel):
        return ClusterProducts(standardized, lags)
    if scheme.bootstrap == "random_weighting":
        return ReweightedProducts(standardized, standardized.acf(lags))
    if isinstance(standardized, StandardizedSystem):
        assert scheme.uncentred
        return PairProducts(standardized, lags, bias)
    truncate = not scheme.uncentred
    centre = truncate and scheme.bootstrap == "dependent_wild"
    many_sizes = scheme.block_size == "random"
    return ExpandedProducts(
        standardized, lags, bias=bias, centre=centre, truncate=truncate, many_sizes=many_sizes
    )


def _draw_sums(
    standardized: StandardizedExpansion,
    products: _Products,
    scheme: Scheme,
    rng: np.random.Generator,
) -> Iterator[Array]:
    """Yield the sums under random multipliers, over sqrt(n), for one block size after another."""
    length = len(products.table if isinstance(products, ClusterProducts) else standardized.resid)
    for block_size, count in _draws_by_block_size(standardized.nobs, scheme, rng):
        apply, width = products.summer(block_size, 1 / np.sqrt(standardized.nobs))
        blocks = -(-length // block_size)
        for rows in _batch_sizes(count, batch_rows(width), scheme.may_stop_early):
            yield apply(draw_multipliers(scheme.multiplier, rng, (rows, blocks)))


def _batch_sizes(count: int, most: int, growing: bool) -> Iterator[int]:
    """Split ``count`` draws into batches of at most ``most``, which double if ``growing``."""
    size = _FIRST_BATCH if growing else most
    while count:
        rows = min(size, most, count)
        yield rows
        count, size = count - rows, 2 * rows


def _draws_by_block_size(
    nobs: int, scheme: Scheme, rng: np.random.Generator
) -> list[tuple[int, int]]:
    """Return each block size that is used, with the number of draws that use it."""
    if scheme.block_size != "random":
        return [(scheme.block_size, scheme.n_resamples)]
    sizes = (rng.uniform(*_RANDOM_SIZES, scheme.n_resamples) * np.sqrt(nobs)).astype(int)
    return [(size, count) for size, count in enumerate(np.bincount(sizes).tolist()) if count]
