"""Estimates on the edge of the parameter space.

There the scores need not sum to zero, and a small change in the data moves the estimate only
along the edge. The bread is therefore the inverse information within the free directions.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.linalg import null_space

from sm_whitenoise.numerics import Array, Mask
from sm_whitenoise.numerics.linalg import column_peaks, diagonal_scale, scaled_inverse

# Distances to a bound in standard errors. Optimizers that work through a transform only creep
# towards one, so a near bound also counts when the likelihood still rises across it.
_AT_BOUND = 0.02
_NEAR_BOUND = 0.5
# Large enough to saturate the usual transforms, small enough for exp.
_FAR = 700.0
# A transform has saturated if going twice as far moves it by less than this share of a unit step.
_SATURATED = 1e-3


class Bounds(NamedTuple):
    """Inequalities on a step from the estimates: ``normals @ step >= -slack``.

    With b bounds on k parameters, ``normals`` is ``(b, k)``. ``slack`` is ``(b,)``, and says
    how far the estimates are from each bound.
    """

    normals: Array
    slack: Array

    @classmethod
    def linear(cls, params: Array, normals: Array, floors: Array) -> "Bounds":
        """Return the bounds ``normals @ params >= floors``."""
        return cls(normals, normals @ params - floors)

    @classmethod
    def box(cls, params: Array, limits: Sequence[Sequence[float | None]]) -> "Bounds":
        """Return the bounds of a (low, high) pair per parameter; None means no limit."""
        low, high = np.array(limits, dtype=float).reshape(-1, 2).T
        identity = np.eye(len(params))
        both = cls.linear(params, np.vstack([identity, -identity]), np.append(low, -high))
        finite = np.isfinite(both.slack)
        return cls(both.normals[finite], both.slack[finite])

    def joined(self, other: "Bounds") -> "Bounds":
        """Return both sets of bounds."""
        return Bounds(np.vstack([self.normals, other.normals]), np.append(self.slack, other.slack))

    def of(self, free: Mask) -> "Bounds":
        """Return the bounds on the free parameters alone."""
        return Bounds(self.normals[:, free], self.slack)


def bounds_of_transform(transform: Callable[[Array], Array], unconstrained: Array) -> Bounds:
    """Find the edges of a transform's range by moving one unconstrained coordinate at a time.

    A coordinate meets an edge where it saturates, as for a stationary root, or where it
    folds back at zero, as for a variance.
    """
    params, count = transform(unconstrained), len(unconstrained)

    def moved(position: int, value: float) -> Array:
        point = unconstrained.copy()
        point[position] = value
        return transform(point)

    directions, edges = np.empty((count, count)), []
    for position in range(count):
        origin, unit = moved(position, 0.0), moved(position, 1.0)
        directions[:, position] = unit - origin
        if np.array_equal(unit, moved(position, -1.0)):
            edges.append((position, 1.0, origin))
            continue
        for side in (-1.0, 1.0):
            limit = moved(position, side * _FAR)
            drift = np.abs(limit - moved(position, side * _FAR / 2)).max()
            if drift < _SATURATED * np.abs(unit - origin).max():
                edges.append((position, -side, limit))
    if not edges or not np.isfinite(directions).all():
        return Bounds(np.empty((0, count)), np.empty(0))
    coordinates = np.linalg.pinv(directions / column_peaks(directions))
    normals = np.array([sign * coordinates[position] for position, sign, _ in edges])
    # Rounding noise would make a bound seem to involve every parameter.
    normals[np.abs(normals) < 1e-10 * column_peaks(normals.T)[:, None]] = 0.0
    return Bounds(normals, (normals * (params - np.array([edge[2] for edge in edges]))).sum(1))


def bread_within_bounds(
    information: Array, mean_score: Array, nobs: int, bounds: Bounds
) -> tuple[Array, list[int]]:
    """Return the bread with the binding bounds held, and the parameters that they involve.

    This is an active-set search. It starts from the plain inverse information, holds the
    nearest bound that binds, inverts again along what is left, and stops when none binds.
    ``information`` and the bread are ``(k, k)``, and ``mean_score`` is ``(k,)`` (formulas.md,
    "Least squares and Gaussian likelihoods").
    """
    # In units that give the information a unit diagonal, one tolerance suits every parameter.
    scale = diagonal_scale(information)
    information, mean_score = information / np.outer(scale, scale), mean_score / scale
    bounds = _in_units(bounds, scale)
    held = np.zeros(len(bounds.slack), dtype=bool)
    inverse = scaled_inverse(information)
    while (binding := ~held & _binding(bounds, inverse, mean_score, nobs)).any():
        # Holding one bound can settle another, so take the nearest alone.
        held[np.where(binding, bounds.slack, np.inf).argmin()] = True
        inverse = _inverse_along(null_space(bounds.normals[held]), information)
    involved = (np.abs(bounds.normals[held]) > 1e-8).any(axis=0)
    return inverse / np.outer(scale, scale), np.flatnonzero(involved).tolist()


def _in_units(bounds: Bounds, scale: Array) -> Bounds:
    """Return the bounds on ``scale * params``, with unit normals.

    Parameters beyond those that the bounds cover are unbounded, and a bound that involves no
    free parameter is dropped.
    """
    normals = np.zeros((len(bounds.slack), len(scale)))
    normals[:, : bounds.normals.shape[1]] = bounds.normals
    normals /= scale
    lengths = np.linalg.norm(normals, axis=1)
    kept = lengths > 0
    return Bounds(normals[kept] / lengths[kept, None], bounds.slack[kept] / lengths[kept])


def _binding(bounds: Bounds, inverse: Array, mean_score: Array, nobs: int) -> Mask:
    """Mark each bound that the estimates are on, or are near with a Newton step across it."""
    normals, slack = bounds
    standard_errors = np.sqrt(np.abs((normals @ inverse * normals).sum(axis=1)) / nobs)
    distance = slack / np.maximum(standard_errors, 1e-100)
    crossed = slack + normals @ inverse @ mean_score < 0
    return distance < np.where(crossed, _NEAR_BOUND, _AT_BOUND)


def _inverse_along(directions: Array, information: Array) -> Array:
    """Return N (N' I N)^+ N', the inverse for an estimate that moves along the columns of N."""
    reduced = directions.T @ information @ directions
    inverse = np.linalg.pinv(reduced, 1e-12, hermitian=True) if directions.size else reduced
    return directions @ inverse @ directions.T
