"""A studentized max-correlation test. It is this project's own, and unpublished.

The formulas are in docs/methods/omnibus.md, 'The studentized test'.
"""

import numpy as np

from sm_whitenoise.expansion.standardized import StandardizedExpansion
from sm_whitenoise.methods.core.base import UNPUBLISHED, Details
from sm_whitenoise.methods.core.draws import Draws, Scoring
from sm_whitenoise.methods.core.searching import SearchingMethod
from sm_whitenoise.numerics import Array
from sm_whitenoise.statistics import functionals
from sm_whitenoise.statistics.weights import floored_variance, inverse_root, lag_discount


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
        """Return short blocks, since multipliers of +1 and -1 need many blocks to vary enough."""
        return round(nobs ** (1 / 3))

    def details(self, standardized: StandardizedExpansion) -> Details:
        """Say that the test is unpublished."""
        return (*super().details(standardized), UNPUBLISHED)

    def draws(self, standardized: StandardizedExpansion) -> Draws:
        """Draw squares without the common-scale term (docs/formulas.md, 'The common scale')."""
        # The term vanishes as n grows, but in data as skewed as squares it shrinks the
        # variance at just those lags where the correlation is negative.
        return super().draws(
            standardized.without_common_scale() if standardized.squared else standardized
        )

    def scoring(self, standardized: StandardizedExpansion, lags: int) -> Scoring:
        """Divide by each lag's standard error."""
        raw = standardized.squared_product_sums(lags)
        discount = lag_discount(lags, self.min_lag)
        weights = inverse_root(
            floored_variance(standardized, lags) * standardized.per_lag(discount)
        )
        # In skewed data, a lag at which no two large values meet has both a small variance and a
        # negative sum. The factor k(h) keeps such a lag from causing a rejection.
        shrinkage = np.minimum(1.0, raw / standardized.pairs(lags)) ** 0.25
        return Scoring(shrinkage * weights, weights)
