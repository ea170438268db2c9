"""Maximum likelihood for any model whose residual is an error over its standard deviation.

State-space, smoothing and ARCH models all have z_t = v_t / sigma_t. Two arrays then give
everything: g = dv / sigma and s = d ln(sigma), per parameter. The Jacobian is g - z s.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from sm_whitenoise.adapters.common.bounds import Bounds, bread_within_bounds
from sm_whitenoise.adapters.common.fits import Terms, library_changed
from sm_whitenoise.expansion.estimators import optimum_cautions
from sm_whitenoise.numerics import Array, Mask
from sm_whitenoise.numerics.derivatives import differentiate
from sm_whitenoise.numerics.linalg import diagonal_scale

Filtered = tuple[Array, Array]
"""The errors v and their standard deviations sigma."""

Filter = Callable[[Array], Filtered]


class Slopes(NamedTuple):
    """Standardized residuals ``(n,)``, and the derivatives g and s, each ``(n, k)``."""

    resid: Array
    location: Array
    scale: Array

    def with_common_scale(self) -> "Slopes":
        """Add a parameter for the log of a scale that the likelihood concentrates out."""
        ones = np.ones(len(self.resid))
        location = np.column_stack([self.location, 0 * ones])
        return Slopes(self.resid, location, np.column_stack([self.scale, ones]))


def numerical_slopes(
    run: Filter, params: Array, fitted: Filtered, free: Mask, *, complex_step: bool = False
) -> Slopes:
    """Differentiate a filter in its free parameters. ``fitted`` is ``run(params)``."""
    errors, spread = fitted

    def outputs(point: Array) -> Array:
        moved = params.astype(point.dtype)
        moved[free] = point
        moved_errors, moved_spread = run(moved)
        # The ratio has the logarithm's derivative here.
        return np.stack([moved_errors, moved_spread]) / spread

    centre = np.stack([errors / spread, np.ones(len(errors))])
    location, scale = differentiate(outputs, params[free], centre=centre, complex_step=complex_step)
    if free.any() and not (location.any() or scale.any()):
        raise library_changed("The model's residuals do not respond to its parameters.")
    return Slopes(centre[0], location, scale)


def gaussian_moments(slopes: Slopes) -> tuple[Array, Array]:
    """Return the Gaussian scores and expected information.

    The observed Hessian can be indefinite at a bound and depends on the step at a kink.
    """
    resid, location, scale = slopes.resid[:, None], slopes.location, slopes.scale
    scores = (resid**2 - 1) * scale - resid * location
    return scores, (location.T @ location + 2 * scale.T @ scale) / len(resid)


def likelihood_terms(
    slopes: Slopes,
    names: Sequence[str],
    bounds: Bounds,
    remedy: str,
    moments: tuple[Array, Array] | None = None,
) -> Terms:
    """Return the terms of a maximum-likelihood fit; Gaussian unless ``moments`` are given.

    ``names`` may end with a concentrated scale, which ``bounds`` need not cover.
    """
    if not names:
        return Terms(slopes.resid)
    with np.errstate(all="ignore"):
        scores, information = moments or gaussian_moments(slopes)
    if not (np.isfinite(scores).all() and np.isfinite(information).all()):
        refusal = f"The likelihood cannot be differentiated at these estimates. {remedy}"
        return Terms(slopes.resid, refusal=refusal)
    mean_score, nobs = scores.mean(axis=0), len(scores)
    bread, held = bread_within_bounds(information, mean_score, nobs, bounds)
    distance = np.sqrt(nobs * abs(mean_score @ bread @ mean_score))
    listed = ", ".join(names[position] for position in held)
    note = f"The estimates are on or next to a bound, and are held there. It involves {listed}."
    return Terms(
        slopes.resid,
        slopes.location - slopes.resid[:, None] * slopes.scale,
        scores,
        bread,
        param_names=names,
        notes=(note,) if held else (),
        cautions=optimum_cautions(distance, remedy),
    )


def reproduces(errors: Array, stored: Array, spread: Array | float) -> bool:
    """Return whether recomputed errors are the fit's own, relative to their spread."""
    return errors.shape == stored.shape and bool((np.abs(errors - stored) <= 1e-5 * spread).all())


def observed_terms(
    run: Filter,
    params: Array,
    names: Sequence[str],
    moments: tuple[Array, Array],
    bounds: Bounds,
    remedy: str,
) -> Terms:
    """Return the terms of a likelihood that is not Gaussian, with Pearson residuals.

    ``moments`` holds the scores ``(n, k)`` and the observed information ``(k, k)``.
    """
    slopes = numerical_slopes(run, params, run(params), np.ones(len(params), dtype=bool))
    terms = likelihood_terms(slopes, names, bounds, remedy, moments)
    if terms.bread is None or _is_maximum(terms.bread):
        return terms
    # If the distribution is right, the variance of the scores also estimates the information.
    scores = moments[0]
    terms = likelihood_terms(
        slopes, names, bounds, remedy, (scores, scores.T @ scores / len(scores))
    )
    caution = (
        "The likelihood is flat or curves upwards at these estimates, so they are not a maximum "
        f"that the data determine, and the p-value may be wrong. {remedy}"
    )
    return terms if terms.cautions else terms.remarked(cautions=(caution,))


def _is_maximum(bread: Array) -> bool:
    scale = diagonal_scale(bread)
    return bool(np.linalg.eigvalsh(bread / np.outer(scale, scale))[0] > -1e-6)
