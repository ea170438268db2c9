"""The omnibus test, which averages the evidence for four patterns. It is unpublished."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from sm_whitenoise.expansion.standardized import StandardizedExpansion
from sm_whitenoise.methods.core.base import UNPUBLISHED, Evaluation
from sm_whitenoise.methods.core.draws import Draws, Scoring
from sm_whitenoise.methods.core.searching import SearchingMethod
from sm_whitenoise.methods.core.seasons import Seasons
from sm_whitenoise.numerics import Array
from sm_whitenoise.resampling.pvalues import exceeds, tail_rank
from sm_whitenoise.statistics.evidence import omnibus_statistic, strongest
from sm_whitenoise.statistics.regressor_bias import regressor_bias
from sm_whitenoise.statistics.weights import floored_variance, inverse_root, lag_discount

_MOST_BLOCKS = 500
# In a plain series, evidence below this over the level almost never has a p-value under the level.
# After a fit it can, since a lag that estimation pins near zero counts as evidence for white noise.
_LEAST_EVIDENCE = 0.01


class Omnibus(SearchingMethod):
    """Scores corrected for bias and skewness, weighed as a Bayes factor would weigh them."""

    name = "omnibus"
    title = "Omnibus"
    default_multiplier = "rademacher"
    uncentred = True
    second_order = True
    unpublished = True
    takes_min_lag = False

    def statistic(self, scores: Array, periods: tuple[int, ...] = ()) -> Array:
        """Return the log of the weighted evidence."""
        return omnibus_statistic(scores, periods)

    def periods_to_cover(self, seasons: Seasons) -> tuple[int, ...]:
        """Cover the index's seasons too."""
        return seasons.declared + seasons.from_index

    def default_block_size(self, nobs: int) -> int:
        """Return blocks too short for a persistent correlation to hide in."""
        return max(2, round(nobs ** (1 / 3) / 2), -(-nobs // _MOST_BLOCKS))

    def draws(self, standardized: StandardizedExpansion) -> Draws:
        """Leave the rescaling out of the correction."""
        return super().draws(standardized.at_unit_variance())

    def scoring(self, standardized: StandardizedExpansion, lags: int) -> Scoring:
        """Divide by each lag's standard error, and correct the sample's score."""
        bias, inflation = regressor_bias(standardized, lags)
        weights = inverse_root(floored_variance(standardized, lags))
        sums = standardized.nobs * standardized.acf(lags) - bias
        return Scoring(weights * _skewness_factor(standardized, sums) / inflation, weights, bias)

    def band_weights(self, draws: Draws) -> Array:
        """Favour near lags, as the evidence does."""
        return draws.standardized.per_lag(lag_discount(len(draws.acf)) ** -0.5)

    def judge(self, draws: Draws, batches: Iterable[Array]) -> Evaluation:
        """Refer the evidence to that of each draw, and name the pattern that gives most."""
        periods = self._periods(draws.standardized, len(draws.acf))
        return self._outcome(draws, [self.statistic(batch, periods) for batch in batches], periods)

    def _outcome(
        self, draws: Draws, statistics: list[Array], periods: tuple[int, ...]
    ) -> Evaluation:
        statistic = float(self.statistic(draws.observed[None], periods)[0])
        pattern, decisive = strongest(draws.observed, periods)
        seasons = self.seasons(draws.standardized).reached_by(len(draws.acf))
        evaluation = self.evaluation(draws, statistics, statistic)
        return replace(
            evaluation,
            pattern=pattern,
            decisive=decisive,
            details=(*seasons.details(), UNPUBLISHED),
        )

    def clear_rejection(
        self, standardized: StandardizedExpansion, level: float
    ) -> Evaluation | None:
        """Return the test if it rejects at this level, sparing most of the work where it cannot."""
        if standardized.is_plain_series and self._rough_evidence(standardized) < np.log(
            _LEAST_EVIDENCE / level
        ):
            return None
        draws, room = self.draws(standardized), tail_rank(self.n_resamples, level * (1 + 1e-12))
        draws.scheme = replace(draws.scheme, may_stop_early=True)
        periods, statistics = self._periods(standardized, len(draws.acf)), []
        statistic = self.statistic(draws.observed[None], periods)
        for batch in draws:
            statistics.append(self.statistic(batch, periods))
            room -= int(np.count_nonzero(exceeds(statistics[-1], statistic)))
            if room <= 0:
                return None
        return self._outcome(draws, statistics, periods)

    def _rough_evidence(self, standardized: StandardizedExpansion) -> float:
        """Return the statistic of scores that err on the large side, and are quick to get."""
        lags, nobs = self.lag_count(standardized), standardized.nobs
        raw, pairs = standardized.squared_product_sums(lags), standardized.pairs(lags)
        # An estimated mean takes about one from each sum, and W(h) is at least min(V(h), pairs).
        sums = nobs * standardized.acf(lags) + standardized.jacobian.shape[1] * pairs / nobs
        scores = sums * inverse_root(np.minimum(raw, raw / 3 + 2 * pairs / 3))
        return float(self.statistic(scores[None], self._periods(standardized, lags))[0])

    def _periods(self, standardized: StandardizedExpansion, lags: int) -> tuple[int, ...]:
        return self.seasons(standardized).reached_by(lags).periods


def _skewness_factor(standardized: StandardizedExpansion, sums: Array) -> Array:
    """Return the factor that cancels the first-order skewness of a self-normalized sum.

    In skewed data V(h) rises and falls with the sum itself. W(h) is V(h) without that part.
    """
    resid, nobs = standardized.resid.reshape(len(standardized.resid), -1), standardized.nobs
    squares = resid * resid
    second, third = (
        (np.outer(totals := powers.sum(axis=0), totals) - powers.T @ powers) / (nobs * (nobs - 1))
        for powers in (squares, squares * resid)
    )
    np.fill_diagonal(third, np.maximum(third.diagonal(), 0))
    second, third = second.reshape(sums.shape[1:]), third.reshape(sums.shape[1:])
    raw, independent = (
        standardized.squared_product_sums(len(sums)),
        standardized.pairs(len(sums), at_least=0) * second,
    )
    steady = raw - sums * third / np.maximum(second, 1e-100)
    steady = np.minimum(
        np.maximum(steady, np.minimum(raw, independent)), np.maximum(raw, independent)
    )
    return np.sqrt(raw) * inverse_root(raw / 3 + 2 * steady / 3)
