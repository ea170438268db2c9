"""State-space models of several series: VARMAX, DynamicFactor and the rest.

The residual is each series' one-step error over its own standard deviation. statsmodels'
standardized errors go through a Cholesky factor, so they depend on the order of the series.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from statsmodels.tsa.statespace import kalman_filter as flags

from sm_whitenoise.adapters.common.bounds import Bounds
from sm_whitenoise.adapters.common.fits import (
    Terms,
    check_estimates,
    check_imperfect,
    class_paths,
    fixed_notes,
    library_changed,
    not_reproduced,
    unwrapped,
)
from sm_whitenoise.adapters.common.likelihood import Slopes, likelihood_terms
from sm_whitenoise.adapters.common.placement import statsmodels_expansion
from sm_whitenoise.adapters.filters import diffuse, kalman, statespace
from sm_whitenoise.adapters.regression.vector import naming_perfect_fit, series_labels
from sm_whitenoise.errors import WhiteNoiseError
from sm_whitenoise.expansion import ResidualExpansion
from sm_whitenoise.expansion.arrays import check_each_varies, observed_rows
from sm_whitenoise.numerics import Array, Mask
from sm_whitenoise.numerics.derivatives import differentiate
from sm_whitenoise.support.limits import MAX_CELLS, check_size

_PREDICTIONS_ONLY = (
    flags.MEMORY_NO_FORECAST
    | flags.MEMORY_NO_FILTERED
    | flags.MEMORY_NO_GAIN
    | flags.MEMORY_NO_SMOOTHING
)
# A root further from the unit circle than this cannot bind, and may be zero, which has no angle.
_NEAR_THE_CIRCLE = 0.5
_REMEDY = (
    "Centre each series and any regressor, scale them so that the residuals are of order one, and "
    "fit again with maxiter=2000, by the default method. For VARMAX with a moving average, also "
    "pass enforce_invertibility=False."
)
_BY_EM = (
    "DynamicFactorMQ's EM algorithm also estimates the initial state, and stops short of the "
    "likelihood's optimum, so its estimates solve no equations that could be expanded. For series "
    "of one frequency, fit DynamicFactor instead."
)


class _Forecasts(NamedTuple):
    """One-step errors ``(n, K)`` and their covariances ``(n, K, K)``, zero where unobserved."""

    errors: Array
    covariances: Array

    @property
    def variances(self) -> Array:
        return np.diagonal(self.covariances, axis1=1, axis2=2)

    def spread(self, used: Mask) -> Array:
        """Return the standard deviations, with 1 in the cells that are not used."""
        return np.sqrt(np.where(used, self.variances, 1.0))

    def in_units(self, spread: Array) -> Array:
        """Return each row's errors above its covariances, as ``(n, 1 + K, K)``."""
        stacked = np.concatenate([self.errors[:, None], self.covariances / spread[..., None]], 1)
        return stacked / spread[:, None]


def vector_state_space(fit: Any) -> ResidualExpansion:
    """Expand the one-step forecast errors, each over its own standard deviation."""
    names, params = series_labels(fit.model), check_estimates(unwrapped(fit).params)
    used = ~np.isnan(fit.model.endog)
    check_each_varies(fit.model.endog, used, names)
    model = kalman.working_copy(fit.model)
    # Collapsing the series only saves time, and it hides their own errors from the next check.
    model.ssm.filter_collapsed = False
    kalman.check_responsive(model, params)
    model.ssm.set_conserve_memory(_PREDICTIONS_ONLY)
    fitted = _forecasts(kalman.run_filter(model, params), used)
    start = _read_start(model, params, fitted, used)
    used &= ~start.rows[:, None]
    if not _is_same_filter(fit, params):
        return _with_stored_errors(fit, used, not_reproduced(fitted.errors).refusal)
    _check_forecasts(model, fitted, used, names)
    resid = (fitted.errors / fitted.spread(used))[used.any(axis=1)]
    terms = statespace.terms_unless_likelihood(fit, resid) or _estimated_terms(
        model, params, fitted, used, set(fit.fixed_params)
    )
    cautions = start.cautions + statespace.varmax_start_cautions(model, resid)
    terms = statespace.described(terms.remarked(cautions=cautions), model)
    return statsmodels_expansion(fit.model, terms, used)


def mixed_frequency(fit: Any) -> ResidualExpansion:
    """Read the errors of a DynamicFactorMQ, whose estimation cannot be allowed for."""
    used = ~np.isnan(fit.model.endog)
    if used.shape[1] == 1:
        return _with_stored_errors(fit, used[:, 0], _BY_EM)
    check_each_varies(fit.model.endog, used, series_labels(fit.model))
    return _with_stored_errors(fit, used, _BY_EM)


def _forecasts(output: Any, observed: Mask) -> _Forecasts:
    """Form the forecasts from a filter's predicted states.

    Its own forecasts will not do: in the univariate filter, and during a diffuse start, each
    series' forecast has seen the current values of those before it.
    """
    states = output.predicted_state.T[: len(observed), :, None]
    means = (np.moveaxis(output.design, 2, 0) @ states)[..., 0] + output.obs_intercept.T
    covariances = _loaded(output, output.predicted_state_cov) + np.moveaxis(output.obs_cov, 2, 0)
    return _Forecasts(
        np.where(observed, output.endog.T - means, 0.0),
        np.where(observed[:, None] & observed[..., None], covariances, 0.0),
    )


def _loaded(output: Any, state_covariances: Array) -> Array:
    """Return Z P Z' for each row, where Z is the design."""
    design = np.moveaxis(output.design, 2, 0)
    return design @ np.moveaxis(state_covariances, 2, 0)[: output.nobs] @ design.swapaxes(1, 2)


def _read_start(model: Any, params: Array, fitted: _Forecasts, observed: Mask) -> diffuse.Start:
    """Find the rows that a diffuse start uses up, which come later for a series that does."""
    rows = np.arange(len(observed)) < model.loglikelihood_burn
    blocks = kalman.initialization_blocks(model.ssm.initialization)
    if not any(block.initialization_type in ("diffuse", "approximate_diffuse") for block in blocks):
        return diffuse.Start(rows)
    exact_model = diffuse.with_exact_start(model)
    exact_model.ssm.set_conserve_memory(_PREDICTIONS_ONLY)
    # The errors do not depend on the scale, which statsmodels cannot concentrate out here.
    exact_model.ssm.filter_concentrated = False
    output = kalman.run_filter(exact_model, params)
    unknown = np.diagonal(_loaded(output, output.predicted_diffuse_state_cov), axis1=1, axis2=2)
    rows |= (observed & (unknown > diffuse.DIFFUSE_TOLERANCE)).any(axis=1)
    used, exact = observed & ~rows[:, None], _forecasts(output, observed)
    with np.errstate(all="ignore"):
        gaps = ((exact.errors - fitted.errors) / fitted.spread(used))[used]
    return diffuse.Start(rows, (diffuse.DISTORTED,) if np.nansum(gaps**2) > 1 else ())


def _is_same_filter(fit: Any, params: Array) -> bool:
    """Return whether the model, with its own test for a steady state, gives the fit's errors."""
    hasty = kalman.working_copy(fit.model)
    hasty.ssm.tolerance = fit.model.ssm.tolerance
    # The likelihood is all that every fit stores, whatever its filter and memory options.
    return bool(np.isclose(kalman.run_filter(hasty, params).llf, fit.llf, rtol=1e-9, atol=1e-5))


def _check_forecasts(model: Any, fitted: _Forecasts, used: Mask, names: Sequence[str]) -> None:
    """Refuse a series that is fitted perfectly, or whose variance the filter cannot hold."""
    check_each_varies(model.endog, used, tuple(names))
    for at, (name, rows) in enumerate(zip(names, used.T, strict=True)):
        with naming_perfect_fit(name):
            check_imperfect(fitted.errors[rows, at], model.endog[rows, at])
        if not (fitted.variances[rows, at] > kalman.smallest_variance(model)).all():
            raise WhiteNoiseError(
                f"The forecast variance of {name!r} is too small for statsmodels' filter, or "
                f"negative. Leave the series out if the model fits it perfectly. {_REMEDY}"
            )


def _estimated_terms(
    model: Any, params: Array, fitted: _Forecasts, used: Mask, fixed: set[str]
) -> Terms:
    free = np.array([name not in fixed for name in model.param_names], dtype=bool)
    names = [name for name in model.param_names if name not in fixed]
    values, slopes = _differentiated(model, params, free, fitted, used)
    if model.ssm.filter_concentrated:
        along_scale = np.concatenate([np.zeros_like(values[:, :1]), 2 * values[:, 1:]], axis=1)
        slopes, names = np.append(slopes, along_scale[..., None], axis=3), [*names, "log scale"]
    resid = values[:, 0]
    # Given its moments, the likelihood of one series serves for the cells of several.
    location, scale = slopes[:, 0], np.einsum("tiik->tik", slopes[:, 1:]) / 2
    cells = Slopes(
        resid.ravel(), *(part.reshape(resid.size, len(names)) for part in (location, scale))
    )
    bounds = _bounds(model, params).of(free)
    terms = likelihood_terms(cells, names, bounds, _REMEDY, _gaussian_moments(values, slopes))
    jacobian = None if terms.jacobian is None else terms.jacobian.reshape(location.shape)
    notes = fixed_notes([name for name in model.param_names if name in fixed])
    return replace(terms, resid=resid, jacobian=jacobian).remarked(notes=notes)


def _bounds(model: Any, params: Array) -> Bounds:
    """Return the bounds on single parameters, such as variances, and on a moving average.

    Bounds that involve several parameters are left out, because probing the transform of a
    matrix finds edges that are not there. An autoregression needs no bound, since a stationary
    start keeps its estimates off the edge.
    """
    normals, slack = statespace.parameter_bounds(model, params)
    single = np.count_nonzero(normals, axis=1) == 1
    bounds = Bounds(normals[single], slack[single])
    if statespace.VARMAX in class_paths(model) and model.k_ma:
        return bounds.joined(_unit_circle(model, params))
    return bounds


def _unit_circle(model: Any, params: Array) -> Bounds:
    """Keep each root of a moving average on its side of the circle, where the likelihood folds."""
    count, positions = model.k_endog, np.arange(len(params))[model._params_ma]
    companion = np.eye(count * model.k_ma, k=-count)
    companion[:count] = -params[positions].reshape(count, -1)
    roots, right = np.linalg.eig(companion)
    # Root i moves with entry (r, c) by left[i, r] * right[c, i], and its modulus by the part of
    # that which points away from zero.
    left = np.exp(-1j * np.angle(roots))[:, None] * np.linalg.pinv(right)[:, :count]
    inward = (left[..., None] * right.T[:, None]).real.reshape(len(roots), -1)
    room, normals = 1 - np.abs(roots), np.zeros((len(roots), len(params)))
    normals[:, positions] = np.copysign(1, room)[:, None] * inward
    kept = (roots.imag >= 0) & (np.abs(room) < _NEAR_THE_CIRCLE)
    return Bounds(normals[kept], np.abs(room[kept]))


def _differentiated(
    model: Any, params: Array, free: Mask, fitted: _Forecasts, used: Mask
) -> tuple[Array, Array]:
    """Return the rows in use, in units of the fitted spread, and their derivatives."""
    rows, spread = used.any(axis=1), fitted.spread(used)
    values = fitted.in_units(spread)[rows]
    remedy = "Fit fewer series or a smaller model, or a shorter stretch of the data."
    cells = values.size * int(free.sum())
    check_size("The size of the forecast covariances' derivative", cells, MAX_CELLS, remedy)

    def run(point: Array) -> Array:
        moved = params.astype(point.dtype)
        moved[free] = point
        return _forecasts(kalman.run_filter(model, moved), used).in_units(spread)[rows]

    # A user's subclass may discard imaginary parts without a word, so it gets differences.
    complex_safe = class_paths(model)[0] in (statespace.VARMAX, statespace.FACTORS)
    slopes = differentiate(run, params[free], centre=values, complex_step=complex_safe)
    if free.any() and not slopes.any():
        raise library_changed("The model's residuals do not respond to its parameters.")
    return values, slopes


def _gaussian_moments(values: Array, slopes: Array) -> tuple[Array, Array]:
    """Return the scores and expected information of each row's observed series.

    With errors v and covariance F = LL', let z = L^-1 v, g = L^-1 dv and S = L^-1 dF L^-T. The
    score is (z'Sz - tr S) / 2 - z'g, and the information is the mean of g'g + tr(SS) / 2.
    ``values`` is ``(n, 1 + K, K)``, with each row's v above its F, and ``slopes`` adds an axis for
    the k parameters. The scores are ``(n, k)``, and the information is ``(k, k)``.
    """
    (length, _, count, size), identity = slopes.shape, np.eye(values.shape[2])
    # A missing cell becomes an error of zero and unit variance, which no parameter moves.
    correlations = np.where(identity == 1, 1.0, values[:, 1:])
    try:
        inverse = np.linalg.inv(np.linalg.cholesky(correlations))
    except np.linalg.LinAlgError:
        raise WhiteNoiseError(
            "The model's forecast covariance is singular: one series is a linear combination of "
            "the others, as with a copy, a total or shares that sum to 1. Leave it out, and fit "
            "again."
        ) from None
    z, location = inverse @ values[:, 0, :, None], inverse @ slopes[:, 0]
    half = inverse @ slopes[:, 1:].reshape(length, count, count * size)
    scale = (inverse[:, None] @ half.reshape(length, count, count, size)).reshape(
        length, count**2, size
    )
    surprise = (z * z.swapaxes(1, 2) - identity).reshape(length, 1, -1)
    scores = (surprise @ scale / 2 - z.swapaxes(1, 2) @ location)[:, 0]
    location, scale = location.reshape(length * count, size), scale.reshape(length * count**2, size)
    return scores, (location.T @ location + scale.T @ scale / 2) / length


def _with_stored_errors(fit: Any, used: Mask, refusal: str | None) -> ResidualExpansion:
    terms = Terms(np.asarray(unwrapped(fit).resid)[observed_rows(used)], refusal=refusal)
    terms = replace(statespace.described(terms, fit.model), residual="one-step forecast errors")
    return statsmodels_expansion(fit.model, terms, used)
