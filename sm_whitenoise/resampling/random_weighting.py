"""Zhu and Li's block-wise random weighting, as Hill and Motegi (2016, section 5.1) state it.

See docs/formulas.md, 'The bootstrap'. Each row has the weight 1 + xi, where xi is its block's
multiplier.
"""

import numpy as np

from sm_whitenoise.expansion.standardized import StandardizedExpansion
from sm_whitenoise.numerics import Array
from sm_whitenoise.numerics.lagged import lagged_sums
from sm_whitenoise.numerics.linalg import orthonormalizer
from sm_whitenoise.resampling.block_sums import Summer, per_observation


class ReweightedProducts:
    """Lagged products of residuals that are re-estimated under each set of weights."""

    def __init__(self, standardized: StandardizedExpansion, acf: Array) -> None:
        self.standardized = standardized
        self.acf = acf
        self.slopes = standardized.slopes
        self.basis = standardized.jacobian @ orthonormalizer(standardized.jacobian)[0]

    def summer(self, block_size: int, scale: float) -> Summer:
        """Return the `Summer` that gives ``scale`` times the centred sums, for this block size."""
        length = len(self.standardized.resid)
        width = length * (4 + self.basis.shape[1])
        return lambda xi: scale * self._sums(per_observation(xi, block_size, length)), width

    def _sums(self, xi: Array) -> Array:
        """Return the centred sums of products (draws, lags), from the multipliers (draws, n)."""
        standardized, lags = self.standardized, len(self.acf)
        resid = self._refitted_resid(xi)
        sums = lagged_sums((1 + xi) * resid, resid, lags)
        xi = xi * standardized.observed
        later_xi = xi.sum(axis=1, keepdims=True) - np.cumsum(xi[:, :lags], axis=1)
        return sums - (standardized.nobs + later_xi) * self.acf

    def _refitted_resid(self, xi: Array) -> Array:
        """Return the residuals (draws, n) after the model is refitted with each draw's weights."""
        standardized = self.standardized
        if not standardized.least_squares:
            newton_step = xi @ standardized.influence / standardized.nobs
            return standardized.resid + newton_step @ self.slopes.T
        weighted = (1 + xi)[:, None, :] * self.basis.T
        shift = np.linalg.solve(weighted @ self.basis, (weighted @ standardized.resid)[..., None])
        return standardized.resid - shift[..., 0] @ self.basis.T
