"""Inverses that do not depend on the units of the parameters."""

import numpy as np

from sm_whitenoise.numerics import Array

_IN_CACHE = 2**16
# A direction with less than this share left beside the residuals only rescales them.
_LEAST_SHARE = 1e-6


def column_peaks(matrix: Array) -> Array:
    """Return each column's largest magnitude, or 1 for a column of zeros."""
    if matrix.size <= _IN_CACHE:
        # NumPy reduces a few long columns faster when each is contiguous.
        peaks = np.abs(matrix, order="F").max(axis=0)
    else:
        peaks = np.maximum(matrix.max(axis=0), -matrix.min(axis=0))
    return np.where(peaks > 0, peaks, 1.0)


def diagonal_scale(symmetric: Array) -> Array:
    """Return the factors that give a symmetric matrix a unit diagonal."""
    scale = np.sqrt(np.abs(np.diag(symmetric)))
    return np.where(scale > 0, scale, 1.0)


def scaled_inverse(symmetric: Array) -> Array:
    """Return a generalized inverse of a symmetric matrix, scaled to a unit diagonal first."""
    if symmetric.size == 0:
        return symmetric
    scale = diagonal_scale(symmetric)
    outer = np.outer(scale, scale)
    return np.linalg.pinv(symmetric / outer, 1e-12, hermitian=True) / outer


def basis_beside(slopes: Array, resid: Array) -> Array:
    """Return an orthonormal basis (n, width, rank) of what slopes hold beside the residuals.

    ``slopes`` is (n, width, k), and is orthonormalized over its first two axes together. The
    columns of ``resid`` (n, K) must be orthogonal, and of one length.
    """
    length, width, count = slopes.shape
    stacked = slopes.reshape(length * width, count)
    basis = stacked @ orthonormalizer(stacked)[0]
    if not basis.size:
        return basis.reshape(length, width, 0)
    wide, squared_length = basis.reshape(length, -1), resid[:, 0] @ resid[:, 0]
    along = resid.T @ wide / squared_length
    if np.abs(along).max() * np.sqrt(squared_length) > 1e-9:
        basis = (wide - resid @ along).reshape(basis.shape)
        shares, directions = np.linalg.eigh(basis.T @ basis)
        kept = shares > _LEAST_SHARE
        basis = basis @ (directions[:, kept] / np.sqrt(shares[kept]))
    return basis.reshape(length, width, basis.shape[1])


def orthonormalizer(design: Array) -> tuple[Array, float]:
    """Return W, one column per unit of rank, such that ``design @ W`` is orthonormal.

    The second value is the condition number of the design with its columns scaled.
    """
    if not design.any():
        return np.zeros((design.shape[1], 0)), 1.0
    peaks = column_peaks(design)
    scaled = design / peaks
    squares, vectors = np.linalg.eigh(scaled.T @ scaled)
    if squares[0] > 1e-8 * squares[-1]:
        singular = np.sqrt(squares)
    else:
        # The Gram matrix squares the condition number, so it cannot settle the rank.
        _, singular, rows = np.linalg.svd(np.linalg.qr(scaled, mode="r"), full_matrices=False)
        kept = singular > 1e-13 * singular[0]
        singular, vectors = singular[kept], rows[kept].T
    return vectors / singular / peaks[:, None], float(singular.max() / singular.min())
