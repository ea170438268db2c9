"""Scores and bread of least squares and of GMM, from arrays or from the user's functions.

See docs/formulas.md, 'Least squares and Gaussian likelihoods'.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import norm

from sm_whitenoise.errors import WhiteNoiseError
from sm_whitenoise.numerics import Array, Mask
from sm_whitenoise.numerics.derivatives import differentiate
from sm_whitenoise.numerics.linalg import column_peaks, orthonormalizer, scaled_inverse


def least_squares_terms(
    resid: Array, jacobian: Array, whitener: Array
) -> tuple[Array, Array, float]:
    """Return the scores (n, k), the bread (k, k), and how far the fit is from its minimum.

    ``resid`` is (n,), ``jacobian`` is (n, k), and ``whitener`` is the Jacobian's `orthonormalizer`.
    The distance is in standard errors.
    """
    scores = -jacobian * resid[:, None]
    spread = norm(resid) / np.sqrt(len(resid)) or 1.0
    distance = norm(scores.sum(axis=0) @ whitener / spread)
    return scores, len(resid) * whitener @ whitener.T, float(distance)


def distance_from_zero(terms: Array) -> float:
    """Return how far the sum of the rows of ``terms`` (n, q) lies from zero, in standard errors."""
    total = terms.sum(axis=0)
    return float(np.sqrt(abs(total @ scaled_inverse(terms.T @ terms) @ total)))


def optimum_cautions(distance: float, remedy: str) -> tuple[str, ...]:
    """Warn when the estimates lie more than a standard error from the estimator's solution."""
    if distance <= 1:
        return ()
    return (
        f"The fit stopped short of its optimum: the scores put it {distance:.3g} standard errors "
        f"away, so the p-value may be wrong. {remedy}",
    )


def terms_from_functions(
    params: ArrayLike,
    resid_fn: Callable[[Array], ArrayLike],
    moment_fn: Callable[[Array], ArrayLike] | None,
    weight_matrix: ArrayLike | None,
) -> dict[str, Any]:
    """Return the fields of a `ResidualExpansion` for a user's own estimator."""
    theta = np.array(params, dtype=float, ndmin=1)
    if theta.ndim != 1 or not theta.size or not np.isfinite(theta).all():
        raise WhiteNoiseError("params must be a 1-D array of finite estimates.")
    resid = np.array(resid_fn(theta.copy()), dtype=float)
    observed = ~np.isnan(resid)
    if resid.ndim != 1 or np.isinf(resid).any() or not resid[observed].any():
        raise WhiteNoiseError(
            "resid_fn must return a 1-D array of finite residuals (NaN for a gap), not all zero."
        )
    unit = np.abs(resid[observed]).mean()
    jacobian = unit * _finite_slopes(
        "resid_fn", lambda point: np.asarray(resid_fn(point), dtype=float)[observed] / unit, theta
    )
    notes: tuple[str, ...] = ()
    if moment_fn is None:
        if weight_matrix is not None:
            raise WhiteNoiseError("weight_matrix applies only with moment_fn. Leave it out.")
        whitener, _ = orthonormalizer(jacobian)
        scores, bread, distance = least_squares_terms(resid[observed], jacobian, whitener)
    else:
        scores, bread, distance = _gmm_terms(theta, moment_fn, weight_matrix, observed)
        if weight_matrix is None and scores.shape[1] > len(theta):
            notes = (
                "The estimator is taken to be efficient GMM, weighted by the inverse covariance "
                "of the moments. Pass weight_matrix if it was weighted otherwise.",
            )
    remedy = "Check that params solves the problem that the functions describe."
    return {
        "resid": resid,
        "jacobian": with_gaps(jacobian, observed),
        "scores": with_gaps(scores, observed),
        "bread": bread,
        "least_squares": moment_fn is None,
        "model": "Nonlinear least squares" if moment_fn is None else "M or GMM estimator",
        "notes": notes,
        "cautions": optimum_cautions(distance, remedy),
    }


def with_gaps(rows: Array, observed: Mask) -> Array:
    """Spread rows over the observed times, with NaN at the others."""
    if observed.all():
        return rows
    spread = np.full((len(observed), *rows.shape[1:]), np.nan)
    spread[observed] = rows
    return spread


def _gmm_terms(
    theta: Array,
    moment_fn: Callable[[Array], ArrayLike],
    weight_matrix: ArrayLike | None,
    observed: Mask,
) -> tuple[Array, Array, float]:
    """Return the scores (n, q), the bread (k, q), and how far the fit is from its solution.

    With G the mean derivative of the moments and W their weight, the bread is -(G'WG)^-1 G'W.
    """

    def moments(point: Array) -> Array:
        values = np.asarray(moment_fn(point), dtype=float)
        if values.ndim not in (1, 2) or len(values) != len(observed):
            raise WhiteNoiseError(
                f"moment_fn must return one row per residual, shape ({len(observed)}, q); "
                f"got {values.shape}."
            )
        return values.reshape(len(observed), -1)[observed]

    scores = moments(theta.copy())
    count = scores.shape[1]
    if count < len(theta) or not np.isfinite(scores).all():
        raise WhiteNoiseError(
            f"moment_fn must return finite values, with at least one column for each of the "
            f"{len(theta)} parameters; got {count} columns."
        )
    units = column_peaks(scores)
    # Smooth moments have the same derivative at two step sizes. Signs and indicators do not.
    fine, coarse = (
        _finite_slopes("moment_fn", lambda point: moments(point) / units, theta, change).mean(0)
        for change in (1e-7, 1e-4)
    )
    if not (np.linalg.norm(fine - coarse, axis=0) < 0.1 * np.linalg.norm(fine, axis=0)).all():
        raise WhiteNoiseError(
            "The mean of moment_fn has no stable derivative in every parameter, as with signs "
            "or indicators. Build ResidualExpansion(resid, jacobian, scores, bread) directly, "
            "with a density estimate in the bread."
        )
    slope = fine * units[:, None]
    if weight_matrix is None:
        weight = scaled_inverse(scores.T @ scores / len(scores))
    else:
        weight = np.asarray(weight_matrix, dtype=float)
        if weight.shape != (count, count) or not np.isfinite(weight).all():
            raise WhiteNoiseError(f"weight_matrix must be finite, of shape ({count}, {count}).")
    bread = -scaled_inverse(slope.T @ weight @ slope) @ slope.T @ weight
    return scores, bread, distance_from_zero(scores @ bread.T)


def _finite_slopes(
    name: str, function: Callable[[Array], Array], theta: Array, change: float = 1e-6
) -> Array:
    """Differentiate a user's function, which an error calls ``name``, at ``theta`` (k,)."""
    slopes = differentiate(function, theta, change)
    if not np.isfinite(slopes).all():
        raise WhiteNoiseError(f"{name} is not finite near params. It must be differentiable there.")
    return slopes
