"""The omnibus test, which averages the evidence for four patterns. It is unpublished.

The formulas are in docs/methods/omnibus.md, 'The omnibus test'.
"""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from sm_whitenoise.expansion.dominant import dominant_row
from sm_whitenoise.expansion.standardized import StandardizedExpansion
from sm_whitenoise.methods.core.base import UNPUBLISHED, Evaluation
from sm_whitenoise.methods.core.by_lag import LagEvidence
from sm_whitenoise.methods.core.draws import Draws, Scoring
from sm_whitenoise.methods.core.searching import SearchingMethod
from sm_whitenoise.methods.core.seasons import Seasons
from sm_whitenoise.methods.core.shuffles import Shuffles, has_few_large_products, quick_scoring
from sm_whitenoise.numerics import Array
from sm_whitenoise.resampling.pvalues import exceeds, tail_rank
from sm_whitenoise.resampling.tally import Tally
from sm_whitenoise.statistics.evidence import omnibus_statistic, strongest
from sm_whitenoise.statistics.regressor_bias import RegressorBias, bias_of_the_mean, regressor_bias
from sm_whitenoise.statistics.weights import (
    floored_variance,
    inverse_root,
    lag_discount,
    moments_of_products,
)
from sm_whitenoise.support.seeds import for_a_second_test

_MOST_BLOCKS = 500
# In a shorter sample, a real correlation inflates the sums of even blocks of two.
_LEAST_ROWS_FOR_BLOCKS = 64
# A plain series is almost never rejected if its evidence is below this number divided by the level.
# That does not hold after a fit, where estimation can force a correlation close to zero, which
# lowers the evidence.
_LEAST_EVIDENCE = 0.01
# A larger p-value rejects at no usual level, so it needs no second opinion.
_LARGEST_DOUBTED = 0.1


class Omnibus(SearchingMethod):
    """Scores corrected for bias and skewness, weighed as a Bayes factor would weigh them."""

    name = "omnibus"
    title = "Omnibus"
    default_multiplier = "signs"
    uncentred = True
    corrects_bias_and_skewness = True
    unpublished = True
    discounts_dominant = True
    takes_min_lag = False

    def statistic(self, scores: Array, periods: tuple[int, ...] = ()) -> Array:
        """Return the log of the weighted evidence."""
        return omnibus_statistic(scores, periods)

    def periods_to_cover(self, seasons: Seasons) -> tuple[int, ...]:
        """Return the periods from the index as well as the declared ones."""
        return seasons.declared + seasons.from_index

    def default_block_size(self, nobs: int) -> int:
        """Return blocks too short for a persistent correlation to hide in."""
        if nobs < _LEAST_ROWS_FOR_BLOCKS:
            return 1
        return max(2, round(nobs ** (1 / 3) / 2), -(-nobs // _MOST_BLOCKS))

    def draws(self, standardized: StandardizedExpansion) -> Draws:
        """Draw without the common-scale term (docs/formulas.md, 'The common scale')."""
        return super().draws(standardized.without_common_scale())

    def scoring(self, standardized: StandardizedExpansion, lags: int) -> Scoring:
        """Return the weights and the bias that give z(h) for the sample and z*(h) for a draw.

        Each array is (lags,), or (lags, K, K) for K series (docs/methods/omnibus.md, 'One score
        per lag').
        """
        bias, inflation = _effects_of_fitting(standardized, lags)
        raw = standardized.squared_product_sums(lags)
        second, third = moments_of_products(standardized)
        independent = standardized.pairs(lags, at_least=0) * second
        # Where a few products dominate, V(h) can be tiny by chance, so N(h) mu_2 is its floor.
        floor = np.maximum(independent * inverse_root(raw) ** 2, 1.0)
        weights = inverse_root(floored_variance(standardized, lags) * floor)
        sums = standardized.nobs * standardized.acf(lags) - bias
        skewness = _skewness_factor(raw, independent, sums * third / np.maximum(second, 1e-100))
        # No draw can exceed the sum of the products' magnitudes. If the factor lifted the sample
        # above that, as it could with a single product, the p-value would always be the smallest.
        most = standardized.absolute_product_sums(lags) / np.maximum(np.abs(sums), 1e-100)
        skewness = np.minimum(skewness, np.maximum(most, 1.0))
        return Scoring(weights * skewness / inflation, weights, bias)

    def band_weights(self, draws: Draws) -> Array:
        """Favour near lags, as the evidence does."""
        return draws.standardized.per_lag(lag_discount(len(draws.acf)) ** -0.5)

    def evaluate(self, standardized: StandardizedExpansion, signif: float) -> Evaluation:
        """Test by signs, and by shuffles too where a rejection by signs is in doubt."""
        first = super().evaluate(standardized, signif)
        return _more_cautious(first, self._second_opinion(first, signif))

    def evaluate_by_lag(
        self, standardized: StandardizedExpansion, signif: float
    ) -> tuple[Evaluation, LagEvidence]:
        """Test as `evaluate` does. Where signs are in doubt, shuffles must confirm each lag."""
        first, evidence = super().evaluate_by_lag(standardized, signif)
        second = self._second_opinion(first, signif)
        has_stray_lag = first.pvalue > signif and (evidence.adj_pvalue <= signif).any()
        if second is not None or (has_stray_lag and has_few_large_products(standardized)):
            shuffles = None if second is None else second.draws
            # Several series are shown before whitening, so their bands need shuffles of their own.
            if not isinstance(shuffles, Shuffles) or standardized.n_series > 1:
                rng = for_a_second_test(self.rng, first.null.seed)
                shuffles = Shuffles(self.draws(standardized.unmixed()), signif, rng)
            scores = np.concatenate(shuffles.made or list(shuffles))
            tally = Tally(shuffles.observed, len(scores), signif, self.band_weights(shuffles))
            tally.add(scores)
            evidence = evidence.confirmed_by(LagEvidence.of(shuffles, tally))
        return _more_cautious(first, second), evidence

    def _second_opinion(self, first: Evaluation, signif: float) -> Evaluation | None:
        """Return the test by shuffles, or None where it could not change the outcome of ``first``.

        See docs/methods/omnibus.md, 'A second opinion from shuffles'.
        """
        signs, level = first.draws, max(signif, _LARGEST_DOUBTED)
        assert signs is not None
        if first.pvalue > level or not has_few_large_products(signs.standardized):
            return None
        shuffles = Shuffles(signs, signif, for_a_second_test(self.rng, first.null.seed))
        periods = self._periods(signs.standardized, len(signs.acf))
        statistic = self.statistic(shuffles.observed[None], periods)[0]
        # A shuffle's evidence is at most about 1 on average, so it rarely exceeds 1 / p.
        if statistic > -np.log(first.pvalue):
            return None
        statistics = []
        made, exceedances_left = 0, tail_rank(shuffles.scheme.n_resamples, level)
        for batch in shuffles:
            statistics.append(self.statistic(batch, periods))
            made += len(batch)
            exceedances_left -= int(np.count_nonzero(exceeds(statistics[-1], statistic)))
            # The p-value is now sure to be over the level, and signif has a critical value.
            if exceedances_left <= 0 and tail_rank(made, signif):
                break
        return self._outcome(shuffles, statistics, periods)

    def judge(self, draws: Draws, batches: Iterable[Array]) -> Evaluation:
        """Compare the evidence with that of each draw, and name the pattern that gives most."""
        periods = self._periods(draws.standardized, len(draws.acf))
        return self._outcome(draws, [self.statistic(batch, periods) for batch in batches], periods)

    def _outcome(
        self, draws: Draws, statistics: list[Array], periods: tuple[int, ...]
    ) -> Evaluation:
        """Return the outcome, from each batch's statistics (draws,), with its leading pattern."""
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
        """Return the test if it rejects at this level, and otherwise None.

        This serves the cross-check, and stops as soon as a rejection is out of reach
        (docs/formulas.md, 'The max-correlation test').
        """
        is_ordinary = standardized.is_plain_series and dominant_row(standardized) is None
        if is_ordinary and self.rough_evidence(standardized) < np.log(_LEAST_EVIDENCE / level):
            return None
        draws = self.draws(standardized)
        draws.scheme = replace(draws.scheme, may_stop_early=True)
        periods, statistics = self._periods(standardized, len(draws.acf)), []
        statistic = self.statistic(draws.observed[None], periods)
        exceedances_left = tail_rank(self.n_resamples, level * (1 + 1e-12))
        for batch in draws:
            statistics.append(self.statistic(batch, periods))
            exceedances_left -= int(np.count_nonzero(exceeds(statistics[-1], statistic)))
            if exceedances_left <= 0:
                return None
        first = self._outcome(draws, statistics, periods)
        first = _more_cautious(first, self._second_opinion(first, level))
        test = self.retested(standardized, level, first)
        return test if test.pvalue <= level * (1 + 1e-12) else None

    def rough_evidence(self, standardized: StandardizedExpansion) -> float:
        """Return a quick statistic for a plain series, from scores that err on the large side."""
        lags, nobs = self.lag_count(standardized), standardized.nobs
        weights, _, bias, _ = quick_scoring(standardized, lags)
        scores = weights * (nobs * standardized.acf(lags) - bias) / np.sqrt(nobs)
        return float(self.statistic(scores[None], self._periods(standardized, lags))[0])

    def _periods(self, standardized: StandardizedExpansion, lags: int) -> tuple[int, ...]:
        return self.seasons(standardized).reached_by(lags).periods


def _more_cautious(first: Evaluation, second: Evaluation | None) -> Evaluation:
    """Return the test with the larger p-value."""
    return second if second is not None and second.pvalue > first.pvalue else first


def _effects_of_fitting(standardized: StandardizedExpansion, lags: int) -> RegressorBias:
    """Return the bias B(h) and the factor f, as far as those of least squares suit this fit."""
    if standardized.squared:
        # Nothing was fitted to the squares but their mean.
        return RegressorBias(bias_of_the_mean(standardized, lags), 1.0)
    # Residuals that a model has scaled have equal variances, and slopes that grow with them.
    # Weighting those slopes by the squared residuals would let one large value decide the bias.
    return regressor_bias(standardized, lags, equal_variances=standardized.models_variance)


def _skewness_factor(raw: Array, independent: Array, along_the_sum: Array) -> Array:
    """Return sqrt(3 V / (V + 2 W)), which cancels the first-order skewness of a score.

    In skewed data V(h), here ``raw``, rises and falls with the sum itself. W(h) is V(h) without
    that part, kept between V(h) and the value ``independent`` that independent data would give.
    All arrays have the shape of the correlations.
    """
    steady = np.clip(
        raw - along_the_sum, np.minimum(raw, independent), np.maximum(raw, independent)
    )
    return np.sqrt(raw) * inverse_root(raw / 3 + 2 * steady / 3)
