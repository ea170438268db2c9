"""Inverses and orthonormal bases that do not depend on the units of the parameters.

They give the bread A of docs/formulas.md, 'The expansion', and the basis U of
docs/methods/omnibus.md, 'One score per lag'.
"""

import numpy as np

from sm_whitenoise.numerics import Array

# A matrix with at most this many entries fits in the processor's cache, so a copy is cheap.
_IN_CACHE = 2**16
# A direction is taken to be parallel to the residuals if removing them leaves less than this share
# of its squared length.
_LEAST_SHARE = 1e-6
# A singular value below this share of the largest is rounding noise. Through the Gram matrix,
# whose eigenvalues are their squares, only a share above the second number can be trusted.
_NOISE, _LEAST_TRUSTED = 1e-13, 1e-4


def column_peaks(matrix: Array) -> Array:
    """Return the largest magnitude in each column of (n, k), as (k,), with 1 for all zeros."""
    if matrix.size <= _IN_CACHE:
        # NumPy reduces a few long columns faster when each is contiguous.
        peaks = np.abs(matrix, order="F").max(axis=0)
    else:
        peaks = np.maximum(matrix.max(axis=0), -matrix.min(axis=0))
    return np.where(peaks > 0, peaks, 1.0)


def diagonal_scale(symmetric: Array) -> Array:
    """Return the divisors (k,) of the rows and columns that give (k, k) a unit diagonal."""
    scale = np.sqrt(np.abs(np.diag(symmetric)))
    return np.where(scale > 0, scale, 1.0)


def scaled_inverse(symmetric: Array) -> Array:
    """Return a generalized inverse of a symmetric matrix (k, k).

    The matrix is scaled to a unit diagonal first, so that a parameter with small units is not
    mistaken for a lack of rank.
    """
    if symmetric.size == 0:
        return symmetric
    scale = diagonal_scale(symmetric)
    outer = np.outer(scale, scale)
    return np.linalg.pinv(symmetric / outer, 1e-12, hermitian=True) / outer


def basis_beside(slopes: Array, resid: Array) -> Array:
    """Return U, an orthonormal basis of the slopes once their part along the residuals is removed.

    ``slopes`` is (n, width, k) and the result is (n, width, rank), where the first two axes
    together count as the rows. The columns of ``resid`` (n, K) must be orthogonal, and of equal
    length.
    """
    length, width, count = slopes.shape
    stacked = slopes.reshape(length * width, count)
    basis = stacked @ orthonormalizer(stacked)[0]
    if not basis.size:
        return basis.reshape(length, width, 0)
    wide, squared_length = basis.reshape(length, -1), resid[:, 0] @ resid[:, 0]
    along = resid.T @ wide / squared_length
    # Least-squares residuals are orthogonal to their slopes already, so nothing is to be removed.
    if np.abs(along).max() * np.sqrt(squared_length) > 1e-9:
        basis = (wide - resid @ along).reshape(basis.shape)
        shares, directions = np.linalg.eigh(basis.T @ basis)
        kept = shares > _LEAST_SHARE
        basis = basis @ (directions[:, kept] / np.sqrt(shares[kept]))
    return basis.reshape(length, width, basis.shape[1])


def orthonormalizer(design: Array) -> tuple[Array, float]:
    """Return W (k, rank), such that ``design @ W`` has orthonormal columns. ``design`` is (n, k).

    The second value is the condition number of the design, after its columns are scaled alike.
    """
    if not design.any():
        return np.zeros((design.shape[1], 0)), 1.0
    peaks = column_peaks(design)
    scaled = design / peaks
    squares, vectors = np.linalg.eigh(scaled.T @ scaled)
    if squares[0] > _LEAST_TRUSTED**2 * squares[-1]:
        singular = np.sqrt(squares)
    else:
        # The Gram matrix squares the condition number, so it cannot settle the rank.
        _, singular, rows = np.linalg.svd(np.linalg.qr(scaled, mode="r"), full_matrices=False)
        kept = singular > _NOISE * singular[0]
        singular, vectors = singular[kept], rows[kept].T
    return vectors / singular / peaks[:, None], float(singular.max() / singular.min())
