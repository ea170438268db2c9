"""From a `ResidualExpansion` to the standard units in which it is tested.

The formulas are in docs/formulas.md, 'The expansion'. One series is the case K = 1 here: residuals
are ``(n, K)``, and the Jacobian and the influence terms A m_t are ``(n, K, k)``, with an axis of
length 1 for what all series share.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sm_whitenoise.errors import WhiteNoiseError
from sm_whitenoise.expansion.arrays import check_each_varies, observed_rows
from sm_whitenoise.expansion.residuals import ResidualExpansion
from sm_whitenoise.expansion.standardized import Levels, StandardizedExpansion
from sm_whitenoise.expansion.system import StandardizedSystem, symmetric_whitener
from sm_whitenoise.numerics import Array, Mask
from sm_whitenoise.numerics.linalg import column_peaks

# The lengths of a step to the optimum, in standard errors, at which it is taken. A shorter one is
# the optimizer's tolerance. Over a longer one the linear expansion cannot be trusted.
_SHORTEST_STEP, _LONGEST_STEP = 0.01, 4.0
# Squares that vary by less than this differ only by rounding.
_ROUNDING = 1e-12


class _Parts(NamedTuple):
    resid: Array
    jacobian: Array
    influence: Array


def standardize(
    expansion: ResidualExpansion,
    *,
    correct: bool,
    squared: bool = False,
    index_periods: tuple[int, ...] = (),
) -> StandardizedExpansion:
    """Standardize an expansion or its squares. Estimation terms are dropped unless ``correct``."""
    rows, nobs = observed_rows(expansion.observed), expansion.nobs
    present = expansion.observed.reshape(len(rows), -1)
    scaled = _scaled(expansion, present, nobs, correct)
    parts, step_length = _one_step(scaled, nobs, expansion.common_scale)
    levels = StandardizedExpansion(
        resid=parts.resid[:, 0],
        jacobian=parts.jacobian[:, 0],
        influence=parts.influence[:, 0],
        observed=rows,
        nobs=nobs,
        least_squares=expansion.least_squares,
        scale_free=expansion.common_scale,
        anything_estimated=expansion.n_params > 0,
        step_length=step_length,
        model_periods=expansion.periods,
        index_periods=index_periods,
        has_starting_values=_has_starting_values(expansion),
        allows_for_model=expansion.model is not None and scaled.jacobian.size > 0,
        models_variance=_models_variance(expansion),
        has_rare_outcomes=expansion.family == "glm" and _are_rare_outcomes(expansion.resid),
    )
    if squared:
        check_each_varies(parts.resid**2, present, expansion.names)
    if expansion.names is not None:
        # The squares are whitened on their own, so their levels need not be.
        names = expansion.names
        whitener = np.eye(len(names)) if squared else symmetric_whitener(parts.resid, names)
        system = StandardizedSystem(**vars(levels), series=parts.resid, whitener=whitener)
        levels = _with_parts(system, parts, whitener)
    return squares_of(Levels(levels, present, correct), expansion.names) if squared else levels


def squares_of(levels: Levels, names: tuple[str, ...] | None = None) -> StandardizedExpansion:
    """Return the expansion of the centred squares. An error calls several series by ``names``."""
    sample, length = levels.sample, len(levels.present)
    parts = _Parts(sample.unmixed().resid.reshape(length, -1), sample.jacobian, sample.influence)
    if not isinstance(sample, StandardizedSystem):
        parts = _Parts(parts.resid, sample.jacobian[:, None], sample.influence[:, None])
    if not levels.correct:
        parts = _Parts(parts.resid, np.empty((length, 1, 0)), np.empty((length, 1, 0)))
    parts = _centred_squares(parts, levels.present, sample.nobs, levels.correct)
    squares = replace(sample, levels=levels, least_squares=False, anything_estimated=True, _sums={})
    if isinstance(squares, StandardizedSystem):
        whitener = symmetric_whitener(parts.resid, names or ("",) * sample.n_series)
        return _with_parts(squares, parts, whitener)
    resid, jacobian, influence = (part[:, 0] for part in parts)
    return replace(squares, resid=resid, jacobian=jacobian, influence=influence)


def _with_parts(system: StandardizedSystem, parts: _Parts, whitener: Array) -> StandardizedSystem:
    return replace(
        system,
        resid=parts.resid @ whitener,
        series=parts.resid,
        whitener=whitener,
        jacobian=parts.jacobian,
        influence=parts.influence,
    )


def _models_variance(expansion: ResidualExpansion) -> bool:
    """Return whether this is one series of residuals over their own standard deviations."""
    is_scaled = expansion.family in ("garch", "glm", "switching") and not expansion.least_squares
    return is_scaled and expansion.names is None


def _are_rare_outcomes(resid: Array) -> bool:
    """Return whether Pearson residuals are small and negative, but for several large ones."""
    # With the outcomes coded the other way round, the large ones are negative.
    resid = resid * np.sign(resid.flat[np.abs(resid).argmax()])
    events = resid[resid > 0]
    return bool(len(events) > 1 and events.min() > -resid.min())


def _has_starting_values(expansion: ResidualExpansion) -> bool:
    """Return whether the residuals may come from a recursion, and not from each row's own data."""
    if expansion.family == "var":
        # The family has both VAR, fitted by least squares, and VARMAX, which runs a filter.
        return not expansion.least_squares
    row_by_row = ("regression", "autoregression", "glm", "instruments")
    return expansion.model is not None and expansion.family not in row_by_row


def _scaled(expansion: ResidualExpansion, present: Mask, nobs: int, correct: bool) -> _Parts:
    """Scale each series to a mean square of 1, and each parameter to a largest slope of 1.

    ``present`` (n, K) marks the observations. Each series is divided by its largest value first, so
    that squaring cannot overflow.
    """
    length = len(present)
    resid = expansion.resid.reshape(length, -1)
    peaks = column_peaks(resid)
    resid = resid / peaks
    spreads = _root_mean_squares(resid, nobs)
    resid /= spreads
    if not (correct and expansion.n_params):
        return _Parts(resid, np.empty((length, 1, 0)), np.empty((length, 1, 0)))
    count = expansion.jacobian.shape[-1]
    jacobian = expansion.jacobian.reshape(length, -1, count)
    scores = expansion.scores.reshape(length, -1, expansion.scores.shape[-1])
    with np.errstate(all="ignore"):
        if jacobian.shape[1] > 1:
            jacobian, peaks, spreads = (
                jacobian / peaks[:, None] / spreads[:, None],
                np.ones(1),
                np.ones(1),
            )
        units = column_peaks(jacobian.reshape(-1, count))
        breads = expansion.bread.T * (units / spreads[:, None] / peaks[:, None])[:, None]
        influence = (scores.swapaxes(0, 1) @ breads).swapaxes(0, 1)
    if not np.isfinite(influence).all():
        raise WhiteNoiseError("The data are at the limit of floating point. Rescale them.")
    jacobian = jacobian / units
    if present.shape[1] > 1 and not (present == present[:, :1]).all():
        jacobian = jacobian * present[..., None]
    return _Parts(resid, jacobian, influence)


def _root_mean_squares(resid: Array, nobs: int) -> Array:
    return np.sqrt([column @ column / nobs for column in resid.T])


def _rescaled(parts: _Parts, nobs: int) -> _Parts:
    """Scale each series to a mean square of 1 again, after its residuals have changed."""
    resid, jacobian, influence = parts
    spreads = _root_mean_squares(resid, nobs)
    if jacobian.shape[1] == resid.shape[1]:
        return _Parts(resid / spreads, jacobian / spreads[:, None], influence)
    return _Parts(resid / spreads, jacobian, influence / spreads[:, None])


def _one_step(parts: _Parts, nobs: int, common_scale: bool) -> tuple[_Parts, float]:
    """Move the residuals by one Newton step, to where a fully converged fit would have them.

    The second value is the length of the step in standard errors, or 0 if none was taken
    (docs/formulas.md, 'The one-step residual').
    """
    resid, jacobian, influence = parts
    step = influence.sum(axis=0) / nobs
    # No slope exceeds 1, so this bounds the step's length, and spares most fits the work below.
    if np.sqrt(resid.size) * np.abs(step).sum() <= _SHORTEST_STEP:
        return parts, 0.0
    shift = (jacobian.swapaxes(0, 1) @ step[..., None])[..., 0].T
    if common_scale:
        shift = shift - resid * (resid * shift).sum(axis=0) / nobs
    length = float(np.linalg.norm(shift))
    if not _SHORTEST_STEP < length <= _LONGEST_STEP:
        return parts, 0.0
    at_optimum = influence - step * influence.any(axis=2, keepdims=True)
    return _rescaled(_Parts(resid + shift, jacobian, at_optimum), nobs), length


def _centred_squares(parts: _Parts, present: Mask, nobs: int, correct: bool) -> _Parts:
    """Return the squares less their means, which become further estimated parameters."""
    resid, jacobian, influence = parts
    counts = present.sum(axis=0)
    squares = (resid**2 - nobs / counts) * present
    if _root_mean_squares(squares, nobs).min() < _ROUNDING:
        raise WhiteNoiseError("The squares are constant, so they have no autocorrelation.")
    if not correct:
        return _rescaled(_Parts(squares, jacobian, influence), nobs)
    slopes = 2 * resid[..., None] * jacobian
    # An error in the other estimates also moves each mean, by the mean slope.
    mean_slopes = (slopes.sum(axis=0) / counts[:, None])[..., None]
    influence_on_means = (
        squares * (nobs / counts) + (influence.swapaxes(0, 1) @ mean_slopes)[..., 0].T
    )
    if influence.shape[1] == resid.shape[1]:
        new_slopes, new_influence = -1.0 * present[..., None], influence_on_means[..., None]
    else:
        new_slopes, new_influence = (
            present[..., None] * -np.eye(len(counts)),
            influence_on_means[:, None],
        )
    jacobian = np.concatenate([slopes, new_slopes], axis=2)
    influence = np.concatenate([influence, new_influence], axis=2)
    return _rescaled(_Parts(squares, jacobian, influence), nobs)
