"""The second-order bias that fitting leaves in the residuals' lagged products.

In a regression with hat matrix H, the products at lag h sum on average to minus the sum of
H[t, t - h]. That is large with many seasonal or trend terms, and the expansion misses it.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import fft

from sm_whitenoise.expansion.standardized import StandardizedExpansion
from sm_whitenoise.expansion.system import StandardizedSystem
from sm_whitenoise.numerics import Array
from sm_whitenoise.numerics.linalg import basis_beside
from sm_whitenoise.support.limits import batches

# Past this many lags per parameter, H(h) widens a score's variance by under 1%.
_REACH = 100


class RegressorBias(NamedTuple):
    """B(h), in the shape of the correlations, and the factor by which fitting widens them."""

    bias: Array
    inflation: float


def regressor_bias(standardized: StandardizedExpansion, lags: int) -> RegressorBias:
    """Return the bias of the sums of products."""
    if not isinstance(standardized, StandardizedSystem):
        return _of_whitened(standardized, lags)
    # The formulas need uncorrelated series, and a correlogram shows them as they are.
    values, vectors = np.linalg.eigh(standardized.resid.T @ standardized.resid / standardized.nobs)
    root, inverse = ((vectors * values**power) @ vectors.T for power in (0.5, -0.5))
    whitened = replace(
        standardized, resid=standardized.resid @ inverse, whitener=standardized.whitener @ inverse
    )
    bias, inflation = _of_whitened(whitened, lags)
    return RegressorBias(root @ bias @ root, inflation)


def _of_whitened(standardized: StandardizedExpansion, lags: int) -> RegressorBias:
    resid = standardized.resid.reshape(len(standardized.resid), -1)
    each = [
        _bias(basis_beside(slopes, resid), resid, standardized.nobs, lags)
        for slopes in _slopes(standardized)
    ]
    bias = sum(part.bias for part in each) / len(each)
    inflation = sum(part.inflation for part in each) / len(each)
    return RegressorBias(np.reshape(bias, (lags, *standardized.resid.shape[1:] * 2)), inflation)


def _slopes(standardized: StandardizedExpansion) -> list[Array]:
    """Return the Jacobians to average over: ``(n, K, k)`` for a system, else ``(n, 1, k)``."""
    jacobian = standardized.jacobian
    if not isinstance(standardized, StandardizedSystem):
        return [jacobian[:, None]]
    if jacobian.shape[1] > 1 and standardized.influence.shape[1] == 1:
        return [standardized.whitener @ jacobian]
    return np.split(jacobian, jacobian.shape[1], axis=1)


def _bias(basis: Array, resid: Array, nobs: int, lags: int) -> RegressorBias:
    (length, width, rank), count = basis.shape, resid.shape[1]
    reach = min(max(lags, _REACH * rank // width), length - 1)
    hat, moved = _lagged_sums(basis, resid, lags, reach)
    # Seasonal dummies widen the variance by n / (n - k), which takes all their lags to see.
    widening = (hat.trace() / width) ** 2 @ (length / (length - np.arange(1, reach + 1)))
    hat = hat[..., :lags]
    # Equations that share their regressors have the same hat matrix, and none across.
    if width < count:
        moved = moved[0].reshape(count * lags, rank)
        own = np.einsum("jhk,h->jk", moved.reshape(count, lags, rank), hat[0, 0])
        explained = (own @ moved.T).reshape(count, count, lags)
        hat = hat * np.eye(count)[..., None]
    else:
        moved = moved.reshape(hat.size, rank)
        explained = (moved @ (hat.ravel() @ moved)).reshape(hat.shape)
    free = max(nobs - rank / width, 1.0)
    return RegressorBias(
        ((explained / nobs - hat) * (nobs / free)).transpose(2, 0, 1),
        float(np.sqrt(1 + 2 * widening / free**2)),
    )


def _lagged_sums(basis: Array, resid: Array, lags: int, reach: int) -> tuple[Array, Array]:
    """Return H as ``(i, j, reach)``, and sqrt(n) G as ``(i, j, lags, k)``."""
    length, width, rank = basis.shape
    size = fft.next_fast_len(length + reach, real=True)
    conjugates = fft.rfft(resid.T, size).conj()
    power = np.zeros((width, width, size // 2 + 1), dtype=complex)
    moved = np.empty((width, len(conjugates), lags, rank))
    for batch in batches(rank, size * width * len(conjugates)):
        spectra = fft.rfft(basis[..., batch].T, size)
        power += (spectra[:, :, None] * spectra[:, None].conj()).sum(axis=0)
        circular = fft.irfft(spectra[:, :, None] * conjugates, size)
        moved[..., batch] = circular[..., 1 : lags + 1].transpose(1, 2, 3, 0)
    return fft.irfft(power, size)[..., 1 : reach + 1], moved
