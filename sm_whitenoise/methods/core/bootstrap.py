"""The base of the tests that use the multiplier bootstrap, with Hill and Motegi's defaults.

A score is sqrt(n) times a correlation, times any weight that the test gives its lag. See
docs/formulas.md, 'The bootstrap'.
"""

from abc import abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np

from sm_whitenoise.errors import WhiteNoiseError
from sm_whitenoise.expansion.standardized import StandardizedExpansion
from sm_whitenoise.methods.core.base import Details, Evaluation, Method
from sm_whitenoise.methods.core.by_lag import LagEvidence
from sm_whitenoise.methods.core.draws import Draws, Scoring
from sm_whitenoise.methods.core.requirements import few_blocks_cautions
from sm_whitenoise.numerics import Array
from sm_whitenoise.resampling.engine import (
    BOOTSTRAPS,
    BlockSize,
    BootstrapName,
    Scheme,
    shortest_block,
)
from sm_whitenoise.resampling.multipliers import MULTIPLIERS, MultiplierKind, MultiplierName
from sm_whitenoise.resampling.pvalues import tail_rank
from sm_whitenoise.resampling.tally import Tally
from sm_whitenoise.statistics.lag_selection import default_portmanteau_lags
from sm_whitenoise.statistics.regressor_bias import regressor_bias
from sm_whitenoise.statistics.weights import block_shortfall
from sm_whitenoise.support.arguments import (
    check_choice,
    check_integer,
    check_lags,
    check_resamples,
    reject_unused,
)
from sm_whitenoise.support.limits import MAX_CELLS, check_size
from sm_whitenoise.support.seeds import RandomSource, root_seed

# The observations needed for each step of a forecast's horizon, found by simulation.
_ROWS_PER_STEP = 35


@dataclass(frozen=True, eq=False, kw_only=True)
class BootstrapMethod(Method):
    """A statistic of one score per lag. A subclass overrides the defaults that do not suit it."""

    default_multiplier: ClassVar[MultiplierKind] = "normal"
    # Whether the draws sum the products E_t(h) as they are, without removing their mean.
    uncentred: ClassVar[bool] = False
    # Whether each lag's score stands on its own, so that a correlogram can show it.
    gives_bands: ClassVar[bool] = False
    # Whether the statistic is simply the largest score, so that one lag decides the test.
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
        """Map scores (draws, lags) to statistics (draws,). Large ones lead to rejection."""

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
        """Return each lag's weight in the sample and in the draws.

        If there are fewer weights than ``lags``, the later lags are left out of both.
        """
        ones = standardized.per_lag(np.ones(lags))
        return Scoring(ones, ones)

    def details(self, standardized: StandardizedExpansion) -> Details:
        """Return the method's own rows of the summary."""
        return ()

    def band_weights(self, draws: Draws) -> Array | float:
        """Return the weights on the scores whose maximum sets the simultaneous band."""
        return 1.0

    def for_windows(self, n_series: int) -> Self:
        """Return the method for moving windows, with a random block size where that is allowed.

        With blocks of a fixed size, the critical values rise and fall as the window slides across
        them.
        """
        own_blocks = self.bootstrap == "wild" or self.uncentred or self.min_lag > 1 or n_series > 1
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
        self.scheme(nobs, 1)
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
        scheme, cautions = self.scheme(standardized.nobs, standardized.n_series)
        if standardized.n_series > 1 and self.bootstrap == "random_weighting":
            raise WhiteNoiseError(
                "bootstrap='random_weighting' takes one series. Use 'dependent_wild' or 'wild'."
            )
        if self._has_draws_for_pairs(standardized.n_series):
            # The common-scale term cannot move a correlation.
            standardized = standardized.without_common_scale()
        scoring = self._adjusted_scoring(standardized, lags, scheme)
        return Draws(standardized, lags, self.min_lag, scoring, scheme, self.rng, cautions)

    def _adjusted_scoring(
        self, standardized: StandardizedExpansion, lags: int, scheme: Scheme
    ) -> Scoring:
        """Return the scoring, with what the draws miss under ``min_lag`` or for several series."""
        scoring = self.scoring(standardized, lags)
        if self.min_lag > 1:
            block_size = scheme.typical_size(standardized.nobs)
            factor = block_shortfall(
                standardized, self.min_lag, block_size, centred=not scheme.uncentred
            )
            scoring = scoring._replace(draw_weights=factor * scoring.draw_weights)
        if not self._has_draws_for_pairs(standardized.n_series):
            return scoring
        # The bias and the extra spread of fitting are small for one score, but add up over many.
        bias, inflation = regressor_bias(standardized, lags)
        return Scoring(
            scoring.sample_weights, scoring.draw_weights * inflation, bias, sample_keeps_bias=True
        )

    def evaluate(self, standardized: StandardizedExpansion, signif: float) -> Evaluation:
        """Set up the draws, and judge the sample by them."""
        draws = self.draws(standardized)
        return self.judge(draws, draws)

    def judge(self, draws: Draws, batches: Iterable[Array]) -> Evaluation:
        """Compare the sample's statistic with those of the drawn scores in ``batches``."""
        statistics = [self.statistic(batch.reshape(len(batch), -1)) for batch in batches]
        statistic = float(self.statistic(draws.observed.reshape(1, -1))[0])
        return self.evaluation(draws, statistics, statistic)

    def run_by_lag(
        self, standardized: StandardizedExpansion, signif: float
    ) -> tuple[Evaluation, LagEvidence]:
        """Test all lags together, and give each lag its bands and p-values from the same draws."""
        self.check_tally_size(self.lag_count(standardized), standardized.n_series, signif)
        analyses: list[LagEvidence] = []

        def evaluate(method: Self, sample: StandardizedExpansion, level: float) -> Evaluation:
            test, evidence = method.evaluate_by_lag(sample, level)
            analyses.append(evidence)
            return test

        test = self.retested(standardized, signif, evaluate(self, standardized, signif), evaluate)
        evidence = analyses[0]
        if self.discounts_dominant and len(analyses) > 1:
            # A dominant value dilutes the other values' correlations, and their bands with them.
            dilution = min(evidence.typical_width / analyses[1].typical_width, 1.0)
            evidence = evidence.confirmed_by(analyses[1], dilution)
        return test, evidence.given_overall(test.pvalue)

    def check_tally_size(self, lags: int, n_series: int, signif: float) -> None:
        """Refuse more lags and draws than can be counted lag by lag."""
        # The tally holds up to this many draws for each lag.
        kept = 3 * tail_rank(self.n_resamples, signif) * n_series**2
        cells = lags * max(self.n_resamples, kept)
        check_size("lags times n_resamples", cells, MAX_CELLS, "Pass fewer of either.")

    def evaluate_by_lag(
        self, standardized: StandardizedExpansion, signif: float
    ) -> tuple[Evaluation, LagEvidence]:
        """Run the test once, and count the same draws lag by lag for the correlogram."""
        shown = standardized.unmixed()
        method = self if shown is standardized else replace(self, rng=root_seed(self.rng))
        draws = method.draws(shown)
        tally = Tally(draws.observed, self.n_resamples, signif, self.band_weights(draws))
        if shown is standardized:
            return self.judge(draws, tally.counting(draws)), LagEvidence.of(draws, tally)
        # Several series are shown as they are but tested after whitening, which takes two runs.
        for batch in draws:
            tally.add(batch)
        whitened = method.draws(standardized)
        return self.judge(whitened, whitened), LagEvidence.of(draws, tally)

    def evaluation(self, draws: Draws, statistics: list[Array], statistic: float) -> Evaluation:
        """Return the outcome, from the sample's statistic and each batch's statistics (draws,)."""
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

    def scheme(self, nobs: int, n_series: int) -> tuple[Scheme, tuple[str, ...]]:
        """Return the settings of the bootstrap, and any cautions about its blocks."""
        block_size = 1 if self.bootstrap == "wild" else self.block_size
        cautions: tuple[str, ...] = ()
        if block_size is None and self.min_lag > 1:
            # The exempt correlations make the products dependent over twice the horizon.
            block_size = max(int(np.sqrt(nobs)), 2 * self.min_lag)
        elif block_size is None:
            block_size = self.default_block_size(nobs)
        elif block_size != "random":
            block_size = check_integer("block_size", block_size, high=nobs - 1)
            cautions = few_blocks_cautions(nobs, block_size)
        if self.min_lag > 1:
            cautions += self._horizon_cautions(nobs, block_size)
        default = "mammen" if self.bootstrap == "random_weighting" else self.default_multiplier
        multiplier, n_resamples = self.multiplier or default, int(self.n_resamples)
        scheme = Scheme(self.bootstrap, block_size, multiplier, n_resamples, self.uncentred)
        if self._has_draws_for_pairs(n_series):
            scheme = self._scheme_for_pairs(scheme, nobs)
        return scheme, cautions

    def _has_draws_for_pairs(self, n_series: int) -> bool:
        """Return whether Hill and Motegi's draws must give way to others, for several series."""
        return n_series > 1 and not self.uncentred

    def _scheme_for_pairs(self, scheme: Scheme, nobs: int) -> Scheme:
        """Flip the signs of short, uncentred blocks (docs/formulas.md, 'Several series').

        Several series have far more scores than blocks. Normal multipliers would then make the
        draws so wide that a sum of squares never rejects.
        """
        if self.multiplier not in (None, "rademacher"):
            raise WhiteNoiseError(
                f"For several series, method={self.name!r} loses its power with "
                f"multiplier={self.multiplier!r}. Leave multiplier out."
            )
        scheme = replace(scheme, multiplier="rademacher", uncentred=True)
        if self.block_size is None and self.bootstrap != "wild" and self.min_lag == 1:
            scheme = replace(scheme, block_size=round(nobs ** (1 / 3)))
        return scheme

    def _horizon_cautions(self, nobs: int, block_size: BlockSize) -> tuple[str, ...]:
        """Refuse blocks that are too short for ``min_lag``, and warn if the sample is too short."""
        check_integer("min_lag", self.min_lag, high=nobs // 4)
        if (shortest := shortest_block(block_size, nobs)) < self.min_lag:
            raise WhiteNoiseError(
                f"With min_lag={self.min_lag}, blocks of {shortest} cut through the correlation "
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
