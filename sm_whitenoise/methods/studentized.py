"""A studentized max-correlation test. It is this project's own, and unpublished."""

import numpy as np

from sm_whitenoise.expansion.standardized import StandardizedExpansion
from sm_whitenoise.methods.core.base import UNPUBLISHED, Details
from sm_whitenoise.methods.core.draws import Draws, Scoring
from sm_whitenoise.methods.core.searching import SearchingMethod
from sm_whitenoise.numerics import Array
from sm_whitenoise.statistics import functionals
from sm_whitenoise.statistics.weights import (
    floored_variance,
    inverse_root,
    lag_discount,
)


class Studentized(SearchingMethod):
    """The largest correlation in units of its own standard error, discounted by its lag."""

    name = "studentized"
    title = "Studentized max-correlation"
    default_multiplier = "rademacher"
    uncentred = True
    is_maximum = True
    unpublished = True

    def statistic(self, scores: Array) -> Array:
        """Return the largest magnitude."""
        return functionals.max_abs(scores)

    def default_block_size(self, nobs: int) -> int:
        """Return short blocks, which leave enough of them for two-point multipliers."""
        return round(nobs ** (1 / 3))

    def details(self, standardized: StandardizedExpansion) -> Details:
        """Say that the test is unpublished."""
        return (*super().details(standardized), UNPUBLISHED)

    def draws(self, standardized: StandardizedExpansion) -> Draws:
        """Drop the rescaling term from the correction of squares."""
        # It vanishes as n grows, but in data as skewed as squares it shrinks the variance at
        # just those lags where the correlation is negative.
        return super().draws(
            standardized.at_unit_variance() if standardized.squared else standardized
        )

    def scoring(self, standardized: StandardizedExpansion, lags: int) -> Scoring:
        """Divide by each lag's standard error."""
        raw = standardized.squared_product_sums(lags)
        discount = lag_discount(lags, self.min_lag)
        weights = inverse_root(
            floored_variance(standardized, lags) * standardized.per_lag(discount)
        )
        # In skewed data a lag that misses the large values has both a small variance and a bias.
        shrinkage = np.minimum(1.0, raw / standardized.pairs(lags)) ** 0.25
        return Scoring(shrinkage * weights, weights)
