"""Estimates of the covariance matrix of sqrt(n) times the correlations.

Each takes the lagged products (n, lags), and returns n times the estimate, as (lags, lags). None
centres the products, whose mean is zero under the null. See docs/formulas.md,
'The remaining tests'.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from sm_whitenoise.errors import WhiteNoiseError
from sm_whitenoise.numerics import Array
from sm_whitenoise.statistics.weights import inverse_root

# Andrews and Monahan's cap on the AR(1) coefficient. Undoing the prewhitening divides by one less
# that coefficient, so it must stay away from 1.
_MAX_PREWHITENING = 0.97
VARHAC_MAX_ORDER = 3


def diagonal(products: Array) -> Array:
    """Return the variances alone, with zeros off the diagonal, as the Q* test uses."""
    return np.diag((products**2).sum(axis=0))


def full(products: Array) -> Array:
    """Return the matrix that is consistent for martingale differences, as the GP test uses."""
    return products.T @ products


def thresholded(products: Array, threshold: float) -> Array:
    """Return Dalla, Giraitis and Phillips' matrix, with insignificant covariances set to zero."""
    squares = products**2
    cross = products.T @ products
    significant = np.abs(cross) > threshold * np.sqrt(squares.T @ squares)
    # Entry (j, k) is normalized over the times at which both products exist.
    lags = np.arange(products.shape[1])
    totals = squares.sum(axis=0)
    common = (totals - np.cumsum(squares[: len(lags)], axis=0))[np.maximum.outer(lags, lags), lags]
    correlation = np.where(significant, cross * inverse_root(common * common.T), 0.0)
    np.fill_diagonal(correlation, 1.0)
    return correlation * np.sqrt(np.outer(totals, totals))


def bartlett(products: Array, bandwidth: int) -> Array:
    """Return the Bartlett kernel estimate with weights 1 - j / (bandwidth + 1)."""
    from arch.covariance.kernel import Bartlett

    kernel = Bartlett(products, bandwidth=bandwidth, center=False)
    return len(products) * np.asarray(kernel.cov.long_run)


def short_bartlett(products: Array) -> Array:
    """Return Delgado and Velasco's estimate, whose weights reach zero at 2 (n / 100)^(1/3)."""
    return bartlett(products, max(round(2 * (len(products) / 100) ** (1 / 3)) - 1, 0))


def prewhitened_bartlett(products: Array) -> Array:
    """Return Lobato, Nankervis and Savin's estimate: AR(1) prewhitening, Newey-West bandwidth."""
    earlier, later = products[:-1], products[1:]
    slopes = (earlier * later).sum(axis=0) * inverse_root((earlier**2).sum(axis=0)) ** 2
    slopes = np.clip(slopes, -_MAX_PREWHITENING, _MAX_PREWHITENING)
    whitened = later - slopes * earlier
    long_run = bartlett(whitened, _newey_west_bandwidth(whitened.sum(axis=1)))
    return long_run / np.outer(1 - slopes, 1 - slopes)


def _newey_west_bandwidth(series: Array) -> int:
    """Return Newey and West's automatic bandwidth for the Bartlett kernel, from a series (n,)."""
    # arch's rule truncates at 4 (n / 100)^(2/9); Shao's study of this test uses half that.
    length = len(series)
    lags = np.arange(1, int(2 * (length / 100) ** (2 / 9)) + 1)
    covariances = np.array([series[lag:] @ series[:-lag] for lag in lags])
    level = series @ series + 2 * covariances.sum()
    ratio = 2 * (lags @ covariances) / level if level else 0.0
    return min(int(1.1447 * (ratio**2 * length) ** (1 / 3)), length - 2)


def varhac(products: Array) -> Array:
    """Return den Haan and Levin's estimate: a VAR whose order BIC picks for each equation."""
    length, width = products.shape
    # Orders that would use over half of the observations are not candidates.
    max_order = min(VARHAC_MAX_ORDER, length // (2 * width + 1))
    history = sliding_window_view(products, max_order + 1, axis=0)[:, :, ::-1]
    current, rows = history[:, :, 0], len(history)
    resid, persistence = current.copy(), np.zeros((width, width))
    best = (current**2).sum(axis=0)
    for order in range(1, max_order + 1):
        past = history[:, :, 1 : order + 1].reshape(rows, -1)
        coefficients = np.linalg.lstsq(past, current, rcond=None)[0]
        errors = current - past @ coefficients
        # This is exp(BIC / rows) up to a constant, so it ranks the orders as BIC does.
        exp_bic = (errors**2).sum(axis=0) * rows ** (order * width / rows)
        better = exp_bic < best
        best[better], resid[:, better] = exp_bic[better], errors[:, better]
        persistence[better] = coefficients.reshape(width, order, width).sum(axis=1).T[better]
    recoloured = resid @ np.linalg.pinv(np.eye(width) - persistence).T
    return recoloured.T @ recoloured * (length / rows)


def inverse_square_root(covariance: Array, remedy: str) -> Array:
    """Return the symmetric inverse root of a covariance matrix (lags, lags).

    A matrix that is not positive definite is an error, whose message ends with ``remedy``.
    """
    values, vectors = np.linalg.eigh(covariance)
    tolerance = 1e-11 * max(values[-1], 1e-6)
    if values[0] <= tolerance:
        fault = "indefinite" if values[0] < -tolerance else "singular"
        raise WhiteNoiseError(
            f"The estimated covariance of the {len(values)} autocorrelations is {fault}, so the "
            f"statistic is undefined. {remedy}"
        )
    return (vectors / np.sqrt(values)) @ vectors.T
