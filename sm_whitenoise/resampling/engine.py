"""The multiplier bootstrap, from which every test draws (docs/formulas.md, 'The bootstrap')."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, Protocol

import numpy as np

from sm_whitenoise.numerics import Array
from sm_whitenoise.resampling.block_sums import Summer
from sm_whitenoise.resampling.multipliers import MultiplierKind, draw_multipliers
from sm_whitenoise.support.limits import batch_rows

BootstrapName = Literal["dependent_wild", "wild", "random_weighting"]
BlockSize = int | Literal["random"]

# The number of draws in the first batch of a run that may stop early.
_FIRST_BATCH = 100
# Random blocks are between these multiples of sqrt(n) long.
_RANDOM_SIZES = (0.5, 1.5)

BOOTSTRAPS: dict[BootstrapName, str] = {
    "dependent_wild": "dependent wild bootstrap",
    "wild": "wild bootstrap",
    "random_weighting": "random weighting bootstrap",
}


class Products(Protocol):
    """The lagged products of a sample, which the draws multiply block by block."""

    def summer(self, block_size: int, scale: float) -> Summer:
        """Return the `Summer` that gives ``scale`` times the sums, for blocks of this size."""


@dataclass(frozen=True)
class Scheme:
    """The settings of the bootstrap.

    With ``uncentred``, E_t(h) is summed over every t, and its mean is not removed. With
    ``may_stop_early``, the same draws come in batches that start small, so that a caller can stop
    once its answer is settled. ``cluster`` names what shares a multiplier, if that is no block.
    """

    bootstrap: BootstrapName
    block_size: BlockSize
    multiplier: MultiplierKind
    n_resamples: int
    uncentred: bool = False
    may_stop_early: bool = False
    cluster: str | None = None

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
    products: Products, length: int, nobs: int, scheme: Scheme, rng: np.random.Generator
) -> Iterator[Array]:
    """Yield draws of sqrt(n) times the correlations, in batches of shape (draws, lags).

    The products have ``length`` rows, which are cut into blocks, and n is ``nobs``. For K series a
    batch is (draws, lags * K * K).
    """
    pending: list[Array] = []
    rows = 0
    for sums in _draw_sums(products, length, nobs, scheme, rng):
        pending.append(sums)
        rows += len(sums)
        # Random block sizes give many small groups, cheaper to reduce together.
        if rows >= batch_rows(sums.shape[1]) // 2 or scheme.may_stop_early:
            yield sums if len(pending) == 1 else np.concatenate(pending)
            pending, rows = [], 0
    if pending:
        yield np.concatenate(pending)


def _draw_sums(
    products: Products, length: int, nobs: int, scheme: Scheme, rng: np.random.Generator
) -> Iterator[Array]:
    """Yield the sums under random multipliers, over sqrt(n), for one block size after another."""
    for block_size, count in _draws_by_block_size(nobs, scheme, rng):
        apply, width = products.summer(block_size, 1 / np.sqrt(nobs))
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
