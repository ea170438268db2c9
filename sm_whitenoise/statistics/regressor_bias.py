"""The bias that fitting leaves in the residuals' lagged products.

In a regression with hat matrix H and equal variances, the products at lag h sum on average to minus
the sum of H[t, t - h]. That is large with many seasonal or trend terms, and the expansion misses
it. The formulas are in docs/methods/omnibus.md, 'One score per lag', and
docs/formulas.md, 'Several series'.

Throughout, ``resid`` is (n, K) and whitened, with K = 1 for one series. ``basis`` is U, as
(n, width, rank). Its width is 1 where the equations share their regressors, and K where they share
their parameters.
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
# A residual that the fit forces to zero says nothing of its error's variance. So one less a row's
# leverage, by which the squared residual is divided, is kept above this.
_LEAST_FREEDOM = 0.05


class RegressorBias(NamedTuple):
    """B(h), in the shape of the correlations, and the factor f by which fitting widens them."""

    bias: Array
    inflation: float


class _Design(NamedTuple):
    """What the bias needs to know of one set of regressors."""

    basis: Array
    # H(h), as (width, width, lags).
    hat: Array
    # G(h), how the regressors depend on past errors, as (width * K * lags, rank).
    feedback: Array
    # The degrees of freedom n - k, and the factor f.
    freedom: float
    inflation: float


def regressor_bias(
    standardized: StandardizedExpansion, lags: int, *, equal_variances: bool = True
) -> RegressorBias:
    """Return the bias B(h) of the sums of products, as (lags,) or (lags, K, K), and the factor f.

    Without ``equal_variances``, each row's variance is estimated from its own residual.
    """
    if not isinstance(standardized, StandardizedSystem):
        return _of_whitened(standardized, lags, equal_variances)
    # The formulas need uncorrelated series, but a correlogram passes them in unwhitened. So they
    # are whitened here, and the bias is transformed back.
    values, vectors = np.linalg.eigh(standardized.resid.T @ standardized.resid / standardized.nobs)
    root, inverse = ((vectors * values**power) @ vectors.T for power in (0.5, -0.5))
    whitened = replace(
        standardized, resid=standardized.resid @ inverse, whitener=standardized.whitener @ inverse
    )
    bias, inflation = _of_whitened(whitened, lags, equal_variances)
    return RegressorBias(root @ bias @ root, inflation)


def bias_of_the_mean(standardized: StandardizedExpansion, lags: int) -> Array:
    """Return the B(h) of an estimated mean alone, which takes about one from each sum.

    It is (lags,), or (lags, K, K) for K series, and zero if no estimate is allowed for.
    """
    resid, nobs = standardized.resid, standardized.nobs
    correlation = resid.T @ resid / nobs
    if not standardized.jacobian.size:
        correlation = np.zeros_like(correlation)
    return -standardized.pairs(lags, at_least=0) / nobs * correlation


def share_of_variance_kept(standardized: StandardizedExpansion, lags: int) -> Array:
    """Return 1 - |G(h)|^2, the share of a sum's variance that fitting leaves in independent data.

    It is (lags,), or (lags, K, K) for K series, and near zero at the lags of an autoregression.
    """
    resid, nobs = standardized.resid.reshape(len(standardized.resid), -1), standardized.nobs
    count = resid.shape[1]
    feedback = [
        _design(basis_beside(slopes, resid), resid, nobs, lags).feedback
        for slopes in _slopes(standardized)
    ]
    taken = np.concatenate([np.square(each).sum(axis=1) for each in feedback])
    taken = np.broadcast_to(taken.reshape(-1, count, lags), (count, count, lags))
    return 1 - _like_correlations(taken, standardized)


def _of_whitened(
    standardized: StandardizedExpansion, lags: int, equal_variances: bool
) -> RegressorBias:
    """Do the work of `regressor_bias` for one series, or for several that are uncorrelated."""
    resid, nobs = standardized.resid.reshape(len(standardized.resid), -1), standardized.nobs
    count = resid.shape[1]
    designs = [
        _design(basis_beside(slopes, resid), resid, nobs, lags) for slopes in _slopes(standardized)
    ]
    if equal_variances:
        each = [_bias(design, _equal_hat(design, count, nobs)) for design in designs]
        bias = np.mean(each, axis=0)
    elif designs[0].basis.shape[1] == count:
        # There is one series, or the equations share their parameters.
        bias = _bias(designs[0], _weighted_hat(designs[0].basis, resid, lags))
    else:
        # Each equation has parameters of its own, and gives one row of B.
        by_equation = designs if len(designs) == count else designs * count
        bias = np.concatenate(
            [
                _bias(design, _weighted_hat_row(design.basis[:, 0], resid, equation, lags))
                for equation, design in enumerate(by_equation)
            ]
        )
    inflation = sum(design.inflation for design in designs) / len(designs)
    return RegressorBias(_like_correlations(bias, standardized), inflation)


def _like_correlations(by_pair: Array, standardized: StandardizedExpansion) -> Array:
    """Turn (K, K, lags) into the shape of the correlations: (lags,) or (lags, K, K)."""
    return by_pair[0, 0] if standardized.resid.ndim == 1 else by_pair.transpose(2, 0, 1)


def _slopes(standardized: StandardizedExpansion) -> list[Array]:
    """Return one Jacobian (n, width, k), or one for each equation that has slopes of its own."""
    jacobian = standardized.jacobian
    if not isinstance(standardized, StandardizedSystem):
        return [jacobian[:, None]]
    if jacobian.shape[1] > 1 and standardized.influence.shape[1] == 1:
        return [standardized.whitener @ jacobian]
    return np.split(jacobian, jacobian.shape[1], axis=1)


def _design(basis: Array, resid: Array, nobs: int, lags: int) -> _Design:
    """Return H(h) = sum of U[t]'U[t - h], G(h) = sum of U[t]'e[t - h] / sqrt(n), and f.

    Both are lagged sums, so one Fourier transform of the basis serves them.
    """
    (length, width, rank), count = basis.shape, resid.shape[1]
    reach = min(max(lags, _REACH * rank // width), length - 1)
    size = fft.next_fast_len(length + reach, real=True)
    conjugates = fft.rfft(resid.T, size).conj()
    power = np.zeros((width, width, size // 2 + 1), dtype=complex)
    feedback = np.empty((width, count, lags, rank))
    for batch in batches(rank, size * width * count):
        spectra = fft.rfft(basis[..., batch].T, size)
        power += (spectra[:, :, None] * spectra[:, None].conj()).sum(axis=0)
        circular = fft.irfft(spectra[:, :, None] * conjugates, size)
        feedback[..., batch] = circular[..., 1 : lags + 1].transpose(1, 2, 3, 0)
    hat = fft.irfft(power, size)[..., 1 : reach + 1]
    # This sum runs past the lags tested, because for seasonal dummies H(h) is large at every
    # multiple of the period. Only all of those together give the known f^2 = n / (n - k).
    widening = (hat.trace() / width) ** 2 @ (length / (length - np.arange(1, reach + 1)))
    freedom = max(nobs - rank / width, 1.0)
    return _Design(
        basis,
        hat[..., :lags],
        feedback.reshape(width * count * lags, rank) / np.sqrt(nobs),
        freedom,
        float(np.sqrt(1 + 2 * widening / freedom**2)),
    )


def _bias(design: _Design, hat: Array) -> Array:
    """Return B = -(Hw - G G' Hw), in the shape of ``hat``: (equations, K, lags)."""
    # Equations with parameters of their own are corrected one by one, each as a row of this matrix.
    # Equations that share their parameters are corrected together, as a single row.
    flat = hat.reshape(-1, len(design.feedback))
    return (flat @ design.feedback @ design.feedback.T - flat).reshape(hat.shape)


def _equal_hat(design: _Design, count: int, nobs: int) -> Array:
    """Return Hw (K, K, lags) where every row has the variance n / (n - k)."""
    hat = design.hat * (nobs / design.freedom)
    # Equations that share their regressors have the same H(h), and no bias between two of them.
    return hat if len(hat) == count else hat * np.eye(count)[..., None]


def _weighted_hat(basis: Array, resid: Array, lags: int) -> Array:
    """Return Hw (K, K, lags) for one series, or for equations that share their parameters."""
    errors = resid / np.sqrt(_freedoms(basis))
    pulls = np.einsum("ti,tik->tk", errors, basis)
    # Omega is the sum of the pulls' outer products, and this is U[t] Omega.
    spread = (basis.reshape(resid.size, -1) @ (pulls.T @ pulls)).reshape(basis.shape)
    back, ahead = _sums_both_ways(2 * errors[..., None] * pulls[:, None] - spread, basis, lags)
    return (back + ahead.swapaxes(0, 1)) / 2


def _weighted_hat_row(basis: Array, resid: Array, equation: int, lags: int) -> Array:
    """Return one equation's row of Hw, (1, K, lags), from the basis (n, rank) of its regressors."""
    covariances = resid * (resid[:, equation] / _freedoms(basis))[:, None]
    weighted = covariances.T[..., None] * basis
    weighted = 2 * weighted - basis @ (basis.T @ weighted)
    back, ahead = _sums_both_ways(weighted.swapaxes(0, 1), basis[:, None], lags)
    return (back + ahead).swapaxes(0, 1) / 2


def _freedoms(basis: Array) -> Array:
    """Return one less each residual's leverage: the share of its error's variance that it keeps."""
    return np.maximum(1 - np.einsum("...k,...k->...", basis, basis), _LEAST_FREEDOM)


def _sums_both_ways(left: Array, right: Array, lags: int) -> tuple[Array, Array]:
    """Return the sums over t of ``left[t, i] @ right[t - h, j]``, and of the same with t + h.

    The inputs are (n, I, rank) and (n, J, rank), and each result is (I, J, lags).
    """
    size = fft.next_fast_len(len(left) + lags, real=True)
    cross = np.zeros((left.shape[1], right.shape[1], size // 2 + 1), dtype=complex)
    for batch in batches(left.shape[2], size * left.shape[1] * right.shape[1]):
        spectra, others = (fft.rfft(each[..., batch].T, size) for each in (left, right))
        cross += (spectra[:, :, None] * others[:, None].conj()).sum(axis=0)
    circular = fft.irfft(cross, size)
    return circular[..., 1 : lags + 1], circular[..., : -lags - 1 : -1]
