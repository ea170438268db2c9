"""Fits from the arch package: any mean model, volatility process and error distribution."""

import copy
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.linalg import block_diag

from sm_whitenoise.adapters.common.bounds import Bounds
from sm_whitenoise.adapters.common.fits import (
    Terms,
    check_estimates,
    check_imperfect,
    class_paths,
    fixed_notes,
    library_changed,
    not_reproduced,
)
from sm_whitenoise.adapters.common.likelihood import (
    Filter,
    Slopes,
    density_moments,
    likelihood_terms,
    numerical_slopes,
    reproduces,
)
from sm_whitenoise.adapters.common.placement import placed
from sm_whitenoise.adapters.data.series import suggests_residuals
from sm_whitenoise.errors import WhiteNoiseError
from sm_whitenoise.expansion import ResidualExpansion
from sm_whitenoise.expansion.arrays import check_variation
from sm_whitenoise.numerics import Array

_REMEDY = (
    "Rescale the data (returns in percent, or rescale=True) and fit again; if they are scaled "
    "already, try other starting_values or a simpler model."
)
_EARLIER_STAGE = (
    "Only this model's estimation is allowed for. If its data are the residuals of an earlier fit, "
    "that stage is not, and the test can miss autocorrelation. Fit both stages at once, as in "
    "arch_model(y, mean='AR', lags=1)."
)
# Beyond this a t law is as good as normal, and the likelihood is flat in its shape.
_LIGHT_TAILS = 100.0


def arch_fit(fit: Any) -> ResidualExpansion:
    """Expand the standardized residuals over the estimation window."""
    model = fit.model
    recomputable = hasattr(model, "_fitted_resids_variance")
    if "arch.univariate.mean.ARCHInMean" in class_paths(model) and not recomputable:
        raise WhiteNoiseError(
            "In this version of arch, ARCHInMean's residuals omit the in-mean term, so even "
            "correct=False would test the wrong series. Upgrade arch and fit again."
        )
    params, names = check_estimates(fit.params), list(fit.params.index)
    errors, spread = np.asarray(fit._resid), np.asarray(fit._volatility)
    if len(errors) < len(model._y):
        # Older versions' fix() does not pad its residuals, and then cannot label them.
        margins = (model._fit_indices[0], len(model._y) - model._fit_indices[1])
        errors, spread = (
            np.pad(part, margins, constant_values=np.nan) for part in (errors, spread)
        )
    used = ~np.isnan(errors)
    data = np.asarray(model._y)[used]
    check_variation(data)
    check_imperfect(errors[used], data)
    resid = errors[used] / spread[used]
    if type(fit).__name__ == "ARCHModelFixedResult":
        terms = Terms(resid, notes=fixed_notes(names))
    else:
        terms = _estimated_terms(fit, params, names, resid)
    terms = replace(
        terms,
        model=f"{model.name}, {model.volatility}, {model.distribution.name} errors",
        name=getattr(model.y, "name", None),
        residual="standardized residuals",
        family="garch",
        n_arma_terms=_count_lag_terms(model),
    )
    if _may_follow_another_fit(model, data):
        terms = terms.remarked(notes=(_EARLIER_STAGE,))
    labels = model.y.index if isinstance(model.y, pd.Series | pd.DataFrame) else None
    return placed(terms, used, labels)


def _count_lag_terms(model: Any) -> int:
    """Return the number of autoregressive or moving-average terms in the mean."""
    lags = getattr(model, "lags", None)
    if lags is None:
        return 0
    return model._lags.shape[1] if hasattr(model, "_lags") else int(lags)


def _may_follow_another_fit(model: Any, data: Array) -> bool:
    """Return whether the data may be residuals, by their name or by a mean of zero."""
    if suggests_residuals(getattr(model.y, "name", None)):
        return True
    if model.num_params > 1:
        return False
    return not model.num_params or abs(data.mean()) < 0.02 * data.std() / np.sqrt(len(data))


def _estimated_terms(fit: Any, params: Array, names: list[str], resid: Array) -> Terms:
    model = _model_as_fitted(fit, params)
    law, first_shape = model.distribution, len(params) - model.distribution.num_params
    # The recursion starts from the residuals at the starting values, not at the estimates.
    initial = np.asarray(model.resids(model.starting_values()))
    # The model's own backcast may be the user's choice, or left by a later fit.
    for backcast in (model._backcast, None):
        run = _filter(model, initial, backcast)
        fitted = run(params)
        if reproduces(np.divide(*fitted), resid, 1.0):
            break
    else:
        return not_reproduced(resid)
    is_shape = np.arange(len(params)) >= first_shape
    free = ~(is_shape & (params >= _LIGHT_TAILS))
    slopes = numerical_slopes(run, params, fitted, ~is_shape)
    mean, volatility = slopes.location[:, : model.num_params], slopes.scale[:, model.num_params :]
    if any(part.size and not part.any() for part in (mean, volatility)):
        raise library_changed("The model's mean or volatility does not respond to its parameters.")
    moments = None
    if type(law).__name__ != "Normal":
        shape_free = free[is_shape]

        def log_density(values: Array, point: Array) -> Array:
            shape = params[is_shape]
            shape[shape_free] = point
            return law.loglikelihood(shape, values, np.ones(len(values)), individual=True)

        padding = ((0, 0), (0, int(shape_free.sum())))
        slopes = Slopes(slopes.resid, *(np.pad(part, padding) for part in slopes[1:]))
        moments = density_moments(slopes, log_density, params[is_shape & free])
    estimated = [name for name, is_free in zip(names, free, strict=True) if is_free]
    bounds = _bounds(model, params, initial, resid).of(free)
    terms = likelihood_terms(slopes, estimated, bounds, _REMEDY, moments)
    flat = ", ".join(name for name in names if name not in estimated)
    note = f"The errors are as good as normal, so {flat} is held at its estimate, as at a bound."
    return terms.remarked(notes=(note,) if flat else ())


def _filter(model: Any, initial: Array, backcast: Any) -> Filter:
    """Return the model's errors and volatility as a function of all of its parameters."""
    volatility, first = model.volatility, model.num_params
    backcast = volatility.backcast(initial) if backcast is None else backcast
    variance_bounds = volatility.variance_bounds(initial)

    def run(point: Array) -> tuple[Array, Array]:
        if hasattr(model, "_fitted_resids_variance"):
            errors, variance = model._fitted_resids_variance(point, backcast, variance_bounds)
        else:
            errors = np.asarray(model.resids(point[:first]))
            own, scratch = point[first : first + volatility.num_params], np.zeros(len(errors))
            variance = volatility.compute_variance(own, errors, scratch, backcast, variance_bounds)
        return np.array(errors), np.sqrt(variance)

    return run


def _model_as_fitted(fit: Any, params: Array) -> Any:
    """Return the model on its estimation window. Evaluating it touches only scratch space."""
    if tuple(fit.model._fit_indices) == (fit.fit_start, fit.fit_stop):
        return fit.model
    # A call to fix() on the result's model has reset its sample.
    model = copy.deepcopy(fit.model)
    model.fix(params)
    model.fix(params, fit.fit_start - model._fit_indices[0], fit.fit_stop)
    return model


def _bounds(model: Any, params: Array, initial: Array, resid: Array) -> Bounds:
    parts = (model, model.volatility, model.distribution)
    normals, floors = [], []
    for part in parts:
        matrix, floor = part.constraints()
        floors.append(np.ravel(floor) if np.size(matrix) else np.empty(0))
        normals.append(np.reshape(matrix, (len(floors[-1]), part.num_params)))
    limits = [*model.bounds(), *parts[1].bounds(initial), *parts[2].bounds(resid)]
    linear = Bounds.linear(params, block_diag(*normals), np.concatenate(floors))
    return Bounds.box(params, limits).joined(linear)
