"""One run of the multiplier bootstrap: the sample's score at each lag, and its draws.

The formulas are in docs/formulas.md, 'The bootstrap'.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import NamedTuple, Protocol

import numpy as np

from sm_whitenoise.errors import WhiteNoiseError
from sm_whitenoise.expansion.standardized import StandardizedExpansion
from sm_whitenoise.expansion.system import StandardizedSystem
from sm_whitenoise.methods.core.null_distribution import NullDistribution
from sm_whitenoise.numerics import Array
from sm_whitenoise.resampling.block_sums import ExpandedProducts, PairProducts
from sm_whitenoise.resampling.engine import Products, Scheme, draw_correlations
from sm_whitenoise.resampling.pvalues import critical_value
from sm_whitenoise.resampling.random_weighting import ReweightedProducts
from sm_whitenoise.support.parallel import with_progress
from sm_whitenoise.support.seeds import RandomSource, seeded


class Correlations(Protocol):
    """A sample that has autocorrelations: one series, several, or a panel."""

    @property
    def nobs(self) -> int:
        """The number of observations."""

    def acf(self, lags: int) -> Array:
        """Return the correlations at lags 1 to ``lags``, as (lags,) or (lags, K, K)."""


class Scoring(NamedTuple):
    """The factors that turn sqrt(n) times a correlation into a score, at each lag drawn.

    Each array broadcasts against the correlations, (lags,) or (lags, K, K). ``bias`` is removed
    first from the sums of products, in the sample and in the draws. With ``sample_keeps_bias`` the
    sample is left as it is, and the bias is added to each draw instead.
    """

    sample_weights: Array
    draw_weights: Array
    bias: Array | None = None
    sample_keeps_bias: bool = False


class ScoreDraws(ABC):
    """The sample's scores from ``min_lag`` on, and a source of their draws under white noise.

    ``observed`` holds the sample's scores, as (lags tested,) or (lags tested, K, K).
    """

    def __init__(
        self,
        sample: Correlations,
        lags: int,
        min_lag: int,
        scoring: Scoring,
        scheme: Scheme,
        rng: RandomSource,
    ) -> None:
        self.acf, self.nobs = sample.acf(lags), sample.nobs
        self.min_lag, self.scheme = min_lag, scheme
        self.seed: int | None = None
        self.scoring, self._rng = scoring, rng
        self._tested = tested = slice(min_lag - 1, len(scoring.sample_weights))
        self._score_per_correlation = np.sqrt(self.nobs) * scoring.sample_weights[tested]
        bias = 0.0 if scoring.bias is None else scoring.bias[tested] / self.nobs
        self._centre: Array | float = 0.0 if scoring.sample_keeps_bias else bias
        self._shift = bias * self._score_per_correlation if scoring.sample_keeps_bias else None
        self.observed = (self.acf[tested] - self._centre) * self._score_per_correlation
        self._first_lag: list[Array] = []

    @abstractmethod
    def products(self, lags: int) -> tuple[Products, int]:
        """Return the products at lags 1 to ``lags``, and the number of rows that they have."""

    def __iter__(self) -> Iterator[Array]:
        """Yield the scores in batches ``(draws, *observed.shape)``, which a caller may change."""
        generator, self.seed = seeded(self._rng)
        weights = self.scoring.draw_weights[self._tested]
        unweighted, varied = (weights == 1).all(), False
        products, length = self.products(self._tested.stop)
        batches = draw_correlations(products, length, self.nobs, self.scheme, generator)
        for flat in with_progress(batches, self.scheme.n_resamples, "Draws", None, size=len):
            batch = flat.reshape(len(flat), -1, *self.acf.shape[1:])[:, self._tested]
            varied = varied or bool(np.abs(batch[:1]).max() > 1e-9 or np.abs(batch).max() > 1e-9)
            if not unweighted:
                batch *= weights
            if self._shift is not None:
                batch += self._shift
            self._first_lag.append(batch[:, 0].copy())
            yield batch
        if not varied:
            raise WhiteNoiseError(
                "No two non-zero values lie within the lags tested, or estimation has fixed "
                "those correlations exactly, so there is nothing to resample. Test more lags."
            )

    def null_distribution(self, statistics: list[Array], statistic: float) -> NullDistribution:
        """Refer the sample's statistic to those of the batches."""
        scheme = self.scheme
        return NullDistribution.from_draws(
            scheme.describe(),
            np.concatenate(statistics),
            statistic,
            block_size=scheme.block_size,
            seed=self.seed,
        )

    def band(self, thresholds: Array | float) -> tuple[Array, Array]:
        """Return the autocorrelations, low and high, at which each score meets a threshold."""
        half_widths = np.broadcast_to(
            thresholds / np.maximum(self._score_per_correlation, 1e-100), self.observed.shape
        )
        return np.maximum(self._centre - half_widths, -1.0), np.minimum(
            self._centre + half_widths, 1.0
        )

    def first_lag(self, signif: float) -> tuple[float, float, float]:
        """Return the correlation at the first lag tested, and its band, once the draws are made.

        For several series it is that of the strongest pair, with a band that covers every pair.
        """
        sizes = np.abs(np.concatenate(self._first_lag))
        band = self.band(critical_value(sizes.reshape(len(sizes), -1).max(axis=1), signif))
        pair = np.abs(self.observed[0]).argmax()
        value, lower, upper = (
            float(np.ravel(rows[0])[pair]) for rows in (self.acf[self._tested], *band)
        )
        return value, lower, upper


class Draws(ScoreDraws):
    """The draws of one series or several, with any ``cautions`` about their blocks."""

    def __init__(
        self,
        standardized: StandardizedExpansion,
        lags: int,
        min_lag: int,
        scoring: Scoring,
        scheme: Scheme,
        rng: RandomSource,
        cautions: tuple[str, ...],
    ) -> None:
        super().__init__(standardized, lags, min_lag, scoring, scheme, rng)
        self.standardized, self.cautions = standardized, cautions

    def products(self, lags: int) -> tuple[Products, int]:
        """Return the products, which have a row for each time."""
        products = series_products(self.standardized, lags, self.scheme, self.scoring.bias)
        return products, len(self.standardized.resid)


def series_products(
    standardized: StandardizedExpansion, lags: int, scheme: Scheme, bias: Array | None = None
) -> Products:
    """Return the object that sums the products, for this kind of sample and of bootstrap.

    An uncentred scheme removes ``bias``, which has the shape of the correlations, from the sums.
    """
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
