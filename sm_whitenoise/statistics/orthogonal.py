"""Delgado and Velasco's transform, which removes the effect of estimation from the correlations.

See ``orthogonal_test`` in docs/formulas.md, 'The remaining tests'.
"""

import numpy as np

from sm_whitenoise.expansion.standardized import StandardizedExpansion
from sm_whitenoise.numerics import Array


def estimation_directions(
    standardized: StandardizedExpansion, acf: Array, whitener: Array
) -> Array:
    """Return an orthonormal basis (lags, rank) of the ways in which estimation moves ``acf``.

    ``acf`` is (lags,), and ``whitener`` (lags, lags) standardizes it. The derivative is that of the
    correlation, not the covariance. A variance parameter scales every covariance, so the
    covariance's derivative is parallel to the correlations themselves, and projecting on it would
    erase what is being tested.
    """
    if not standardized.jacobian.size:
        return np.empty((len(acf), 0))
    variance_slope = -2 * standardized.resid @ standardized.slopes / standardized.nobs
    slopes = whitener @ (standardized.sensitivity(len(acf)) - np.outer(acf, variance_slope))
    spread = np.linalg.qr(standardized.influence, mode="r") / np.sqrt(standardized.nobs)
    directions, effects, _ = np.linalg.svd(slopes @ spread.T, full_matrices=False)
    # The effects are in standard errors. That of an ARMA parameter is near 1, and one that is only
    # noise shrinks like n^(-1/2). Ignoring a real effect only makes the test a little cautious.
    return directions[:, effects > min(0.5, 2 * standardized.nobs**-0.25)]


def recursive_residual_matrix(directions: Array) -> Array:
    """Return the matrix (lags - rank, lags) that turns correlations into recursive residuals.

    Each is the standardized error in predicting one lag from the later ones, with ``directions``
    (lags, rank) as the regressors. The matrix's rows are orthonormal, orthogonal to ``directions``,
    and row h is zero before lag h. That fixes them up to sign, so a QR factorization gives them
    without the ill-conditioned inverses of the recursive formula.
    """
    lags, rank = directions.shape
    if rank == 0:
        return np.eye(lags)
    complement = np.linalg.qr(directions, mode="complete")[0][:, rank:]
    rows = np.linalg.qr(complement.T)[1]
    return rows * np.where(np.diag(rows) < 0, -1.0, 1.0)[:, None]
