"""Horowitz, Lobato, Nankervis and Savin's blocks-of-blocks bootstrap of Box-Pierce.

Its definition is in docs/formulas.md, 'The remaining tests'.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from sm_whitenoise.errors import WhiteNoiseError
from sm_whitenoise.expansion.standardized import StandardizedExpansion
from sm_whitenoise.methods.core.base import Evaluation, Method
from sm_whitenoise.methods.core.null_distribution import REPORTED_LEVELS, NullDistribution
from sm_whitenoise.methods.core.requirements import (
    check_matrix_lags,
    check_no_gaps,
    few_blocks_cautions,
)
from sm_whitenoise.numerics import Array
from sm_whitenoise.numerics.lagged import lagged_sums
from sm_whitenoise.resampling.blocks_of_blocks import BlocksOfBlocks
from sm_whitenoise.resampling.pvalues import exceeds, pvalue_from_count, tail_rank
from sm_whitenoise.statistics import functionals
from sm_whitenoise.support.arguments import (
    check_flags,
    check_integer,
    check_resamples,
    reject_unused,
)
from sm_whitenoise.support.parallel import with_progress
from sm_whitenoise.support.seeds import RandomSource, seeded

DEFAULT_INNER = 249


@dataclass(frozen=True, eq=False, kw_only=True)
class BlocksOfBlocksBoxPierce(Method):
    """Box-Pierce against resampled blocks, with a second bootstrap to adjust the p-value."""

    name = "bob_test"
    estimation = "refuses"
    instead = "box_pierce"

    lags: int | None = None
    double: bool = True
    prewhiten: bool = True
    block_size: int | None = None
    n_resamples: int = 999
    n_inner: int = DEFAULT_INNER
    rng: RandomSource = None
    progress: bool | None = None

    @property
    def heading(self) -> str:
        """The title, with the number of levels."""
        return f"{'Double' if self.double else 'Single'} blocks-of-blocks Box-Pierce"

    def check_options(self, signif: float) -> None:
        """Check the flags and the draws at each level."""
        check_flags(double=self.double, prewhiten=self.prewhiten)
        check_resamples(self.n_resamples, signif)
        if self.double:
            check_resamples(self.n_inner, signif, "n_inner")
        elif self.n_inner != DEFAULT_INNER:
            reject_unused("with double=False", n_inner=self.n_inner)

    def evaluate(self, standardized: StandardizedExpansion, signif: float) -> Evaluation:
        """Refer the statistic to the first-level draws, and adjust by the second level."""
        check_no_gaps(standardized, self.name)
        nobs, lags = standardized.nobs, check_matrix_lags(standardized, self.lags)
        block_size = self._checked_block_size(nobs, lags)
        generator, seed = seeded(self.rng)
        series = standardized.resid - standardized.resid.mean()
        series /= series.std()
        bootstrap = BlocksOfBlocks(
            series,
            lags,
            block_size,
            prewhiten=self.prewhiten,
            seed=int(generator.integers(2**63)),
        )
        acf = lagged_sums(series, series, lags) / nobs
        statistic = float(nobs * functionals.sum_of_squares(acf))
        outer = bootstrap.outer_statistics(int(self.n_resamples))
        counts = f"{len(outer):,}" + (f" x {self.n_inner:,}" if self.double else "")
        description = f"{counts} draws, blocks of {block_size}"
        if self.prewhiten:
            description += ", prewhitened"
        null = NullDistribution.from_draws(
            description, outer, statistic, block_size=block_size, seed=seed
        )
        if self.double:
            null = self._adjusted(null, bootstrap, outer, statistic, signif)
        cautions = few_blocks_cautions(nobs, block_size)
        if np.isinf(null.critical_value(signif)):
            cautions += (
                "So many draws exceed all of their inner draws that no statistic could reject at "
                "this level. Raise n_inner, or use double=False.",
            )
        return Evaluation(statistic=statistic, null=null, acf=acf, cautions=cautions)

    def _checked_block_size(self, nobs: int, lags: int) -> int:
        block_size = round(nobs ** (1 / 3)) if self.block_size is None else self.block_size
        block_size = check_integer("block_size", block_size, high=nobs - 1)
        rows = nobs - lags * (3 if self.prewhiten else 1)
        if rows < max(2 * block_size, 2 * lags):
            raise WhiteNoiseError(
                f"lags={lags} and block_size={block_size} leave too few of the {nobs} "
                "observations to resample. Make either smaller."
            )
        return block_size

    def _adjusted(
        self,
        single: NullDistribution,
        bootstrap: BlocksOfBlocks,
        outer: Array,
        statistic: float,
        signif: float,
    ) -> NullDistribution:
        """Return the share of draws whose own p-value is at most the single bootstrap's.

        A draw's p-value is its count of larger inner statistics over ``n_inner``, and the
        sample's is its count of larger outer ones over ``n_outer``. Both stay integers here.
        """
        n_outer, n_inner, falling = len(outer), int(self.n_inner), np.argsort(-outer)
        threshold = n_inner * int(np.count_nonzero(exceeds(outer, statistic))) // n_outer
        counts = bootstrap.inner_counts(
            outer,
            with_progress(falling, n_outer, "Double bootstrap", self.progress),
            n_inner,
            exact_to=threshold,
            smallest=tail_rank(n_outer, max(signif, *REPORTED_LEVELS.values())),
        )
        counts.sort()

        def critical_value(level: float) -> float:
            # The test rejects if the sample's p-value is below the draws' quantile at this level.
            quantile = counts[tail_rank(n_outer, level) - 1]
            # That holds if fewer outer draws than this reach the statistic, and so if the
            # statistic exceeds the outer draw of this rank from the top.
            rank = math.ceil(quantile * n_outer / n_inner)
            return float(outer[falling[rank - 1]]) if rank else np.inf

        pvalue = float(pvalue_from_count(int(np.count_nonzero(counts <= threshold)), n_outer))
        return replace(single, pvalue=pvalue, critical_value=critical_value)
