"""The quick scores of a sample, and of its rows in random order.

Where a lag's sum is one or two products, flipping signs cannot change its size. A shuffle can, and
for independent values it is exact whatever their law. The formulas are in docs/methods/omnibus.md,
'A second opinion from shuffles'.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from sm_whitenoise.expansion.standardized import StandardizedExpansion
from sm_whitenoise.methods.core.draws import Draws, Scoring
from sm_whitenoise.methods.core.null_distribution import NullDistribution
from sm_whitenoise.numerics import Array
from sm_whitenoise.numerics.lagged import lagged_sums
from sm_whitenoise.statistics.regressor_bias import bias_of_the_mean, share_of_variance_kept
from sm_whitenoise.statistics.weights import inverse_root, moments_of_products
from sm_whitenoise.support.limits import batch_rows
from sm_whitenoise.support.parallel import with_progress
from sm_whitenoise.support.seeds import RandomSource, seeded

# With kurtosis K, about n / K^2 products make up a lag's sum. Signs need at least this many.
_LEAST_PRODUCTS = 2.0
# A lag that estimation pins near zero is taken to keep this share of its variance.
_LEAST_SHARE_KEPT = 0.1
# A sample with more rows times pairs of series than this gets fewer shuffles, in proportion.
_LONG_SAMPLE = 10_000
# Small batches let a caller stop soon after its answer is settled.
_LARGEST_BATCH = 50


def has_few_large_products(standardized: StandardizedExpansion) -> bool:
    """Return whether any series has tails so heavy that a few products decide each lag."""
    squares = standardized.resid**2
    kurtosis = (squares * squares).sum(axis=0).max() / standardized.nobs
    return bool(standardized.nobs < _LEAST_PRODUCTS * kurtosis**2)


def quick_scoring(standardized: StandardizedExpansion, lags: int) -> Scoring:
    """Return the weights and the bias of the quick scores, which allow for the mean alone."""
    independent = standardized.pairs(lags) * moments_of_products(standardized)[0]
    weights = _quick_weights(standardized.squared_product_sums(lags), independent)
    weights *= np.sqrt(standardized.nobs)
    return Scoring(weights, weights, bias_of_the_mean(standardized, lags))


def _quick_weights(raw: Array, independent: Array) -> Array:
    """Return one over the root of (max(V, N mu_2) + 2 N mu_2) / 3, from V(h) and N(h) mu_2.

    That is the least that the omnibus test's floor and skewness factor together can divide by.
    """
    return inverse_root((np.maximum(raw, independent) + 2 * independent) / 3)


class Shuffles(Draws):
    """Shuffles of the sample that ``signs`` has scored, enough for a test at ``signif``.

    Gaps keep their place. ``made`` holds the batches that have been drawn.
    """

    def __init__(self, signs: Draws, signif: float, rng: RandomSource) -> None:
        sample, lags = signs.standardized, len(signs.acf)
        self._independent = sample.pairs(lags) * moments_of_products(sample)[0]
        scoring = quick_scoring(sample, lags)
        self._bias = scoring.bias
        if sample.allows_for_model:
            # A shuffle destroys what the fit did to the correlations, so the sample's scores are
            # put back on their own centre and scale.
            kept = np.maximum(share_of_variance_kept(sample, lags), _LEAST_SHARE_KEPT)
            weights = scoring.sample_weights / np.sqrt(kept)
            scoring = Scoring(weights, weights, signs.scoring.bias)
        asked = signs.scheme.n_resamples
        afforded = asked * _LONG_SAMPLE // (sample.resid.size * sample.n_series)
        # The least number lets one shuffle reach the sample without undoing a rejection.
        scheme = replace(signs.scheme, n_resamples=min(asked, max(afforded, int(2 / signif) - 1)))
        self.made: list[Array] = []
        super().__init__(sample, lags, 1, scoring, scheme, rng, signs.cautions)

    def __iter__(self) -> Iterator[Array]:
        """Yield the quick scores in batches ``(shuffles, *observed.shape)``."""
        generator, self.seed = seeded(self._rng)
        sample, count, lags = self.standardized, self.scheme.n_resamples, len(self.acf)
        series = sample.resid.reshape(len(sample.resid), -1).T
        rows = np.flatnonzero(sample.observed)
        most = min(_LARGEST_BATCH, batch_rows(series.size * len(series)))
        sizes = [min(most, count - done) for done in range(0, count, most)]
        for size in with_progress(sizes, count, "Shuffles", None, size=int):
            shuffled = np.zeros((size, *series.shape))
            for each in shuffled:
                each[:, rows] = series[:, generator.permutation(rows)]
            sums, raw = (
                _pair_sums(values, lags).reshape(size, *self.acf.shape)
                for values in (shuffled, shuffled**2)
            )
            batch = (sums - self._bias) * _quick_weights(raw, self._independent)
            self._first_lag.append(batch[:, 0])
            self.made.append(batch)
            yield batch

    def null_distribution(self, statistics: list[Array], statistic: float) -> NullDistribution:
        """Refer the sample's statistic to those of the shuffles that were made."""
        drawn = np.concatenate(statistics)
        description = f"{len(drawn):,} shuffles, since a few large values decide each lag"
        return NullDistribution.from_draws(
            description, drawn, statistic, block_size=1, seed=self.seed
        )


def _pair_sums(values: Array, lags: int) -> Array:
    """Return every pair's lagged sums (shuffles, lags, K, K), from values (shuffles, K, n)."""
    later = values[:, :, None]
    earlier = later if values.shape[1] == 1 else values[:, None]
    return np.moveaxis(lagged_sums(later, earlier, lags), -1, 1)
