"""Maximum likelihood for any model whose residual is an error over its standard deviation.

State-space, smoothing and ARCH models all have the residual z_t = v_t / sigma_t, where v_t is the
one-step error. With n rows and k parameters, two ``(n, k)`` arrays of derivatives then give the
whole expansion: g = dv / sigma, called ``location``, and s = d ln(sigma), called ``scale``. The
Jacobian of z is g - z s (formulas.md, "Least squares and Gaussian likelihoods").
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from sm_whitenoise.adapters.common.bounds import Bounds, bread_within_bounds
from sm_whitenoise.adapters.common.fits import Terms, library_changed
from sm_whitenoise.expansion.estimators import optimum_cautions
from sm_whitenoise.numerics import Array, Mask
from sm_whitenoise.numerics.derivatives import differentiate
from sm_whitenoise.numerics.linalg import column_peaks, diagonal_scale

Filtered = tuple[Array, Array]
"""The errors v and their standard deviations sigma."""

Filter = Callable[[Array], Filtered]

# Two runs of one filter differ by rounding, and by when each takes its variances to have settled.
_SAME_ERRORS = 1e-5
# Steps for a density's curvature. A peaked law, such as Laplace's, has a kink at zero, which the
# wide step in location smooths over.
_LOCATION_STEP, _RELATIVE_STEP = 0.05, 1e-3


class Slopes(NamedTuple):
    """Standardized residuals ``(n,)``, and the derivatives g and s, each ``(n, k)``."""

    resid: Array
    location: Array
    scale: Array

    def with_common_scale(self) -> "Slopes":
        """Add a parameter for the log of a scale that the likelihood concentrates out."""
        location = np.column_stack([self.location, np.zeros(len(self.resid))])
        return Slopes(self.resid, location, np.column_stack([self.scale, np.ones(len(self.resid))]))


def numerical_slopes(
    run: Filter, params: Array, fitted: Filtered, free: Mask, *, complex_step: bool = False
) -> Slopes:
    """Return g and s by differentiating a filter in the parameters that are marked ``free``.

    ``fitted`` is ``run(params)``: the errors and their standard deviations, each ``(n,)``.
    """
    errors, spread = fitted

    def outputs(point: Array) -> Array:
        moved = params.astype(point.dtype)
        moved[free] = point
        moved_errors, moved_spread = run(moved)
        # At the estimates, sigma over its fitted value has the derivative of ln(sigma).
        return np.stack([moved_errors, moved_spread]) / spread

    centre = np.stack([errors / spread, np.ones(len(errors))])
    location, scale = differentiate(outputs, params[free], centre=centre, complex_step=complex_step)
    if free.any() and not (location.any() or scale.any()):
        raise library_changed("The model's residuals do not respond to its parameters.")
    return Slopes(centre[0], location, scale)


def gaussian_moments(slopes: Slopes) -> tuple[Array, Array]:
    """Return the Gaussian scores ``(n, k)`` and the expected information ``(k, k)``.

    The scores are (z^2 - 1) s - z g, and the information is the mean of g'g + 2 s's. The observed
    Hessian is not used, because it can be indefinite at a bound.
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

    ``moments`` holds the scores ``(n, k)`` and the information ``(k, k)``. The last of the
    ``names`` may be a scale that was concentrated out, which ``bounds`` need not cover.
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
    if errors.shape != stored.shape:
        return False
    return bool((np.abs(errors - stored) <= _SAME_ERRORS * spread).all())


def observed_moments(
    scores_at: Callable[[Array], Array], params: Array, bounds: Bounds
) -> tuple[Array, Array]:
    """Return the scores ``(n, k)``, and minus their mean derivative: the observed information.

    A library's own Hessian is not taken on trust. That of NegativeBinomialP is wrong unless p is
    1 or 2, and a numerical one takes steps that suit neither a small variance nor a bound.
    """
    scores = scores_at(params)
    units = column_peaks(scores)

    def scaled_scores(point: Array) -> Array:
        if (bounds.normals @ (point - params) < -np.abs(bounds.slack)).any():
            raise ValueError("outside the parameter space")
        return scores_at(point) / units

    slopes = differentiate(scaled_scores, params, centre=scores / units).mean(axis=0)
    hessian = units[:, None] * slopes
    return scores, -(hessian + hessian.T) / 2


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


def density_moments(
    slopes: Slopes, log_density: Callable[[Array, Array], Array], shape: Array
) -> tuple[Array, Array]:
    """Return the scores and expected information under a non-normal error law.

    The log-likelihood of row t is ``log_density(z_t, shape) - ln(sigma_t)``. The parameters reach
    it through three channels: the error's location, its log scale, and the law's shape, whose
    parameters come last in ``slopes``. The curvature in the channels is averaged over time, and
    then mapped to the parameters. It is taken from the sample, so it stays right when the assumed
    law is not the true one. The scores are ``(n, k)``, and the information is ``(k, k)``
    (formulas.md, "Other likelihoods, and instruments").
    """
    from statsmodels.tools.numdiff import approx_hess3

    resid, (nobs, count) = slopes.resid, slopes.location.shape
    selectors = np.eye(count)[count - len(shape) :]
    channels = np.stack(
        [slopes.location, slopes.scale, *(np.tile(row, (nobs, 1)) for row in selectors)], axis=1
    )

    def contributions(point: Array) -> Array:
        return log_density((resid + point[0]) * np.exp(-point[1]), point[2:]) - point[1]

    origin = np.concatenate([[0.0, 0.0], shape])
    gradients = differentiate(contributions, origin)
    shape_steps = _RELATIVE_STEP * np.maximum(np.abs(shape), 0.1)
    steps = np.concatenate([[_LOCATION_STEP, _RELATIVE_STEP], shape_steps])
    curvature = -approx_hess3(origin, lambda point: contributions(point).mean(), steps)
    if not (np.isfinite(curvature).all() and np.linalg.eigvalsh(curvature)[0] > 0):
        curvature = gradients.T @ gradients / nobs
    information = channels.reshape(-1, count).T @ (curvature @ channels).reshape(-1, count)
    return np.einsum("tc,tck->tk", gradients, channels), information / nobs
