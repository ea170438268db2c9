"""The base of the tests that the multiplier bootstrap serves, with Hill and Motegi's defaults."""

from abc import abstractmethod
from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np

from sm_whitenoise.errors import WhiteNoiseError
from sm_whitenoise.expansion.standardized import StandardizedExpansion
from sm_whitenoise.methods.core.base import Details, Evaluation, Method
from sm_whitenoise.methods.core.draws import Draws, Scoring
from sm_whitenoise.methods.core.requirements import few_blocks_cautions
from sm_whitenoise.numerics import Array
from sm_whitenoise.resampling.engine import BOOTSTRAPS, BlockSize, BootstrapName, Scheme
from sm_whitenoise.resampling.multipliers import MULTIPLIERS, MultiplierName
from sm_whitenoise.statistics.lag_selection import default_portmanteau_lags
from sm_whitenoise.statistics.weights import block_shortfall
from sm_whitenoise.support.arguments import (
    check_choice,
    check_integer,
    check_lags,
    check_resamples,
    reject_unused,
)
from sm_whitenoise.support.seeds import RandomSource

# The observations needed for each step of a forecast's horizon, found by simulation.
_ROWS_PER_STEP = 35


@dataclass(frozen=True, eq=False, kw_only=True)
class BootstrapMethod(Method):
    """A statistic of one score per lag. A subclass overrides the defaults that do not suit it."""

    default_multiplier: ClassVar[MultiplierName] = "normal"
    # Whether the draws sum the expanded products as they are, without removing their mean.
    uncentred: ClassVar[bool] = False
    # Whether each lag's score stands on its own, so that a correlogram can show it.
    gives_bands: ClassVar[bool] = False
    # Whether the statistic is the largest score. If not, a band's lags count only if it rejects.
    is_maximum: ClassVar[bool] = False
    takes_min_lag: ClassVar[bool] = True

    lags: int | None = None
    min_lag: int = 1
    bootstrap: BootstrapName = "dependent_wild"
    block_size: BlockSize | None = None
    multiplier: MultiplierName | None = None
    n_resamples: int = 1999
    rng: RandomSource = None

    @abstractmethod
    def statistic(self, scores: Array) -> Array:
        """Map scores ``(draws, lags)`` to one number per draw; large ones speak against H_0."""

    def default_lags(self, standardized: StandardizedExpansion) -> int:
        """Return the number of lags to use when none is given."""
        return self.past_exempt_lags(default_portmanteau_lags(standardized.nobs), standardized.nobs)

    def past_exempt_lags(self, count: int, nobs: int) -> int:
        """Return the last of ``count`` lags that start at ``min_lag``."""
        return min(count + self.min_lag - 1, nobs - 1)

    def default_block_size(self, nobs: int) -> int:
        """Return the block size to use when none is given."""
        return int(np.sqrt(nobs))

    def scoring(self, standardized: StandardizedExpansion, lags: int) -> Scoring:
        """Return the weights on the sample and on the draws. Lags without one are not drawn."""
        ones = standardized.per_lag(np.ones(lags))
        return Scoring(ones, ones)

    def details(self, standardized: StandardizedExpansion) -> Details:
        """Return the method's own rows of the summary."""
        return ()

    def band_weights(self, draws: Draws) -> Array | float:
        """Return the weights on the scores whose maximum sets the simultaneous band."""
        return 1.0

    def for_windows(self) -> Self:
        """Return the method for moving windows, where a fixed block size makes bands ripple."""
        own_blocks = self.bootstrap == "wild" or self.uncentred or self.min_lag > 1
        if self.block_size is None and not own_blocks:
            return replace(self, block_size="random")
        return self

    def check_options(self, signif: float) -> None:
        """Check the options of the bootstrap."""
        check_resamples(self.n_resamples, signif)
        if check_integer("min_lag", self.min_lag) > 1 and not self.takes_min_lag:
            raise WhiteNoiseError(
                f"min_lag does not apply to method={self.name!r}, which needs white noise at every "
                "lag. Use method='maxcorr' or 'ljung_box', and give lags for several series."
            )
        if self.multiplier is not None:
            check_choice("multiplier", self.multiplier, MULTIPLIERS)
        if isinstance(self.block_size, str) and self.block_size != "random":
            raise WhiteNoiseError(
                f"block_size must be None, a positive integer or 'random'; got {self.block_size!r}."
            )
        if check_choice("bootstrap", self.bootstrap, BOOTSTRAPS) == "wild":
            reject_unused("to bootstrap='wild', which has no blocks", block_size=self.block_size)
        if self.bootstrap != "random_weighting":
            return
        if self.multiplier not in (None, "mammen"):
            raise WhiteNoiseError(
                "bootstrap='random_weighting' needs positive weights, which only "
                "multiplier='mammen' gives. Leave multiplier out."
            )
        if self.uncentred:
            raise WhiteNoiseError(
                f"bootstrap='random_weighting' does not apply to method={self.name!r}, which is "
                "defined by its uncentred block sums. Use 'dependent_wild' or 'wild'."
            )

    def check_sample_size(self, nobs: int) -> None:
        """Refuse lags or blocks that no sample of this size can hold."""
        self._scheme(nobs)
        if self.lags is not None:
            check_lags("lags", self.lags, nobs)

    def lag_count(self, standardized: StandardizedExpansion) -> int:
        """Return the number of lags that were asked for, or the method's own."""
        lags = (
            self.default_lags(standardized)
            if self.lags is None
            else check_lags("lags", self.lags, standardized.nobs)
        )
        if lags < self.min_lag:
            raise WhiteNoiseError(
                f"min_lag={self.min_lag} is past the last lag, {lags}, so nothing is left to test. "
                "Lower min_lag, or test more lags."
            )
        return lags

    def draws(self, standardized: StandardizedExpansion) -> Draws:
        """Score the sample, and set up its draws."""
        lags = self.lag_count(standardized)
        scheme, cautions = self._scheme(standardized.nobs)
        if standardized.n_series > 1 and self.bootstrap == "random_weighting":
            raise WhiteNoiseError(
                "bootstrap='random_weighting' takes one series. Use 'dependent_wild' or 'wild'."
            )
        scoring = self.scoring(standardized, lags)
        if self.min_lag > 1:
            factor = block_shortfall(
                standardized,
                int(self.min_lag),
                scheme.typical_size(standardized.nobs),
                centred=not scheme.uncentred,
            )
            scoring = scoring._replace(draw_weights=factor * scoring.draw_weights)
        return Draws(standardized, lags, int(self.min_lag), scoring, scheme, self.rng, cautions)

    def evaluate(self, standardized: StandardizedExpansion, signif: float) -> Evaluation:
        """Set up the draws, and judge the sample by them."""
        return self.judge(self.draws(standardized))

    def judge(self, draws: Draws) -> Evaluation:
        """Refer the sample's statistic to that of each draw."""
        statistics = [self.statistic(batch.reshape(len(batch), -1)) for batch in draws]
        statistic = float(self.statistic(draws.observed.reshape(1, -1))[0])
        return self.evaluation(draws, statistics, statistic)

    def evaluation(self, draws: Draws, statistics: list[Array], statistic: float) -> Evaluation:
        """Gather the outcome of a run."""
        return Evaluation(
            statistic=statistic,
            null=draws.null_distribution(statistics, statistic),
            acf=draws.acf,
            min_lag=draws.min_lag,
            decisive=int(np.abs(draws.observed).argmax()) if self.is_maximum else None,
            draws=draws,
            details=self.details(draws.standardized),
            cautions=draws.cautions,
        )

    def _scheme(self, nobs: int) -> tuple[Scheme, tuple[str, ...]]:
        block_size = 1 if self.bootstrap == "wild" else self.block_size
        cautions: tuple[str, ...] = ()
        if block_size is None and self.min_lag > 1:
            # The exempt correlations make the products dependent over twice the horizon.
            block_size = max(int(np.sqrt(nobs)), 2 * int(self.min_lag))
        elif block_size is None:
            block_size = self.default_block_size(nobs)
        elif block_size != "random":
            block_size = check_integer("block_size", block_size, high=nobs - 1)
            cautions = few_blocks_cautions(nobs, block_size)
        if self.min_lag > 1:
            cautions += self._horizon_cautions(nobs, block_size)
        default = "mammen" if self.bootstrap == "random_weighting" else self.default_multiplier
        multiplier, n_resamples = self.multiplier or default, int(self.n_resamples)
        return Scheme(self.bootstrap, block_size, multiplier, n_resamples, self.uncentred), cautions

    def _horizon_cautions(self, nobs: int, block_size: BlockSize) -> tuple[str, ...]:
        check_integer("min_lag", self.min_lag, high=nobs // 4)
        if block_size != "random" and block_size < self.min_lag:
            raise WhiteNoiseError(
                f"With min_lag={self.min_lag}, blocks of {block_size} cut through the correlation "
                "that is exempt, and the p-value would be wrong. Leave bootstrap and block_size "
                "out."
            )
        if nobs >= _ROWS_PER_STEP * self.min_lag:
            return ()
        return (
            f"With min_lag={self.min_lag}, {nobs} observations are few, and the test can reject "
            f"too often. Use at least {_ROWS_PER_STEP * self.min_lag:,}, or trust only a p-value "
            "well below the level.",
        )
