"""The standard errors of the correlations, and the weights that tests put on each lag.

Unless a function says otherwise, it returns (lags,) for one series and (lags, K, K) for K series,
or a shape that broadcasts against that.
"""

import numpy as np

from sm_whitenoise.expansion.standardized import StandardizedExpansion
from sm_whitenoise.numerics import Array

# Estimation can force a correlation, and so its variance, close to zero. This share of V(h) is
# added to every variance, so that such a lag cannot dominate a test.
_VARIANCE_FLOOR = 0.1
# The variance at lag h is raised by this share for each unit of ln h.
_LAG_DISCOUNT = 0.625


def ljung_box_weights(standardized: StandardizedExpansion, lags: int) -> Array:
    """Return sqrt((n + 2) / N(h)), the weights that turn Box-Pierce into Ljung-Box."""
    return np.sqrt((standardized.nobs + 2) / standardized.pairs(lags))


def inverse_sd_weights(standardized: StandardizedExpansion, lags: int) -> Array:
    """Return one over a heteroskedasticity-robust standard deviation at each lag."""
    variance = floored_variance(standardized, lags)
    return inverse_root(variance / (1 + _VARIANCE_FLOOR))


def lag_discount(lags: int, min_lag: int = 1) -> Array:
    """Return 1 + 0.625 ln h, as (lags,), with h counted from ``min_lag``.

    Multiplying the variances by this makes a test more sensitive at near lags than at remote ones
    (docs/methods/omnibus.md, 'The studentized test').
    """
    return 1 + _LAG_DISCOUNT * np.log(np.maximum(np.arange(lags) + 2 - min_lag, 1))


def block_shortfall(
    standardized: StandardizedExpansion, min_lag: int, block_size: float, *, centred: bool
) -> float:
    """Return the factor by which the draws must be widened if the first lags may be correlated.

    By Bartlett's formula, products that lie k apart then have a covariance of about rho(k)^2.
    Blocks miss the share k / block_size of that, and centring them takes away one block's worth
    more (docs/formulas.md, 'Forecast errors').
    """
    acf = standardized.acf(min_lag - 1)
    squares = (acf**2).reshape(min_lag - 1, -1).sum(axis=1) / standardized.n_series
    share_in_blocks = np.maximum(1 - np.arange(1, min_lag) / block_size, 0)
    share_after_centring = 1 - block_size / standardized.nobs if centred else 1.0
    ratio = (1 + 2 * squares.sum()) / (1 + 2 * squares @ share_in_blocks)
    return float(np.sqrt(ratio / share_after_centring))


def robust_squares(standardized: StandardizedExpansion, acf: Array) -> Array:
    """Return n rho(h)^2 / tau(h) for one series (docs/formulas.md, 'The remaining tests').

    Here tau(h) is the mean squared lagged product. ``acf`` and the result are (lags,).
    """
    # The divisor is n - h even with gaps, which must shrink tau as they shrink the correlation.
    tau = standardized.squared_product_sums(len(acf)) / (
        standardized.nobs - np.arange(1, len(acf) + 1)
    )
    return standardized.nobs * (acf * inverse_root(tau)) ** 2


def moments_of_products(standardized: StandardizedExpansion) -> tuple[Array, Array]:
    """Return mu_2 and mu_3, the means of (e[t] e[u])^2 and (e[t] e[u])^3 over all t other than u.

    Each has no axis for one series, and is (K, K) for several.
    """
    resid, nobs = standardized.resid.reshape(len(standardized.resid), -1), standardized.nobs

    def mean_over_pairs(powers: Array) -> Array:
        totals = powers.sum(axis=0)
        return (np.outer(totals, totals) - powers.T @ powers) / (nobs * (nobs - 1))

    squares = resid * resid
    second, third = mean_over_pairs(squares), mean_over_pairs(squares * resid)
    np.fill_diagonal(third, np.maximum(third.diagonal(), 0))
    if standardized.resid.ndim == 1:
        return second[0, 0], third[0, 0]
    return second, third


def inverse_root(variance: Array) -> Array:
    """Return ``variance ** -0.5`` in the same shape, with zero where the variance is zero."""
    return np.where(variance > 0, variance, np.inf) ** -0.5


def floored_variance(standardized: StandardizedExpansion, lags: int) -> Array:
    """Return sigma(h)^2 / n, the variance of sqrt(n) times each correlation.

    It is zero at a lag where every product is zero (docs/methods/omnibus.md, 'The studentized
    test').
    """
    raw = standardized.squared_product_sums(lags)
    floored = standardized.expanded_square_sums(lags) + _VARIANCE_FLOOR * raw
    return np.where(raw > 0, floored, 0.0) / standardized.nobs
