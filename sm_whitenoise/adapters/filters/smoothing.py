"""Exponential smoothing outside the state-space classes: ETSModel and Holt-Winters."""

import copy
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import boxcox

from sm_whitenoise.adapters.common.bounds import Bounds
from sm_whitenoise.adapters.common.fits import (
    Terms,
    check_estimates,
    check_imperfect,
    declared_period,
    fixed_notes,
    not_reproduced,
    origin_unknown,
    unwrapped,
    was_optimized,
)
from sm_whitenoise.adapters.common.likelihood import (
    Filter,
    likelihood_terms,
    numerical_slopes,
    reproduces,
)
from sm_whitenoise.adapters.common.placement import statsmodels_expansion
from sm_whitenoise.errors import WhiteNoiseError
from sm_whitenoise.expansion import ResidualExpansion
from sm_whitenoise.expansion.arrays import check_variation
from sm_whitenoise.numerics import Array, Mask

_REMEDY = (
    "Rescale the data so that their changes are of order one, and fit again; if that fails, try "
    "other start_params."
)


def ets(fit: Any) -> ResidualExpansion:
    """Expand ETSModel. With multiplicative errors, sigma is proportional to the forecast."""
    model, results = copy.copy(fit.model), unwrapped(fit)
    params, names = check_estimates(fit.params), list(model.param_names)
    data = np.asarray(model.endog, dtype=float).reshape(-1)
    check_variation(data)

    def run(point: Array) -> tuple[Array, Array]:
        forecasts = np.asarray(model.smooth(point, return_raw=True)[0])
        return data - forecasts, np.abs(forecasts) if model.error == "mul" else np.ones(len(data))

    fitted = was_optimized(fit)
    limits, coupled = _ets_search(model, fit.mle_settings if fitted else None)
    free = np.array([name in limits for name in names])
    bounds = Bounds.box(params, [limits.get(name, (None, None)) for name in names])
    terms = _terms(
        run,
        params,
        names,
        free,
        bounds.joined(_admissible(params, names, coupled)),
        data,
        data - np.asarray(results.fittedvalues),
        None if fitted else origin_unknown,
    )
    # The last seasonal state is always pinned, to identify the rest.
    pinned = set(model._internal_param_names[:-1]) - set(limits) if fitted else set()
    fixed = [name for name in names if name in pinned or name in results.fixed_params]
    kind = "relative one-step" if model.error == "mul" else "one-step"
    terms = _described(
        terms, model, f"ETS({model.short_name})", f"standardized {kind} forecast errors"
    )
    return statsmodels_expansion(fit.model, terms.remarked(notes=fixed_notes(fixed)))


def _ets_search(
    model: Any, settings: Any
) -> tuple[dict[str, tuple[float | None, float | None]], list[str]]:
    """Return the limits of each parameter that a fit searched over, and the coupled weights.

    They come from the optimizer's settings, which belong to the result. The model's ``bounds``
    will not do: fixing a parameter pins it there, for earlier results and for later fits alike.
    """
    if settings is None:
        return {}, []
    _, _, is_fixed, _, trend_coupled, seasonal_coupled = settings["fargs"]
    pins = zip(model._internal_param_names, is_fixed, strict=True)
    limits = dict(zip([name for name, pin in pins if not pin], settings["bounds"], strict=True))
    coupled = {"smoothing_trend": trend_coupled, "smoothing_seasonal": seasonal_coupled}
    return limits, [name for name in limits if coupled.get(name)]


def holt_winters(fit: Any) -> ResidualExpansion:
    """Expand Holt-Winters smoothing, fitted by least squares within bounds."""
    # Predicting overwrites the model's `params`.
    model, results = copy.copy(fit.model), unwrapped(fit)
    settings, bias = _holt_winters_settings(model, results)
    table = results.params_formatted
    names, free = list(table.index), table["optimized"].to_numpy(dtype=bool)
    scalars = [name for name in names if name in settings]
    seasons = settings["initial_seasons"] if model.has_seasonal else []
    params = check_estimates([*(settings[name] for name in scalars), *seasons])
    power = settings["lamda"]

    def transformed(values: ArrayLike) -> Array:
        values = np.asarray(values, dtype=float).reshape(-1)
        return values if power is None else boxcox(values, power)

    data = transformed(model.endog)
    check_variation(data)

    def run(point: Array) -> tuple[Array, Array]:
        moved = settings | dict(zip(scalars, point, strict=False))
        if model.has_seasonal:
            moved["initial_seasons"] = point[len(scalars) :]
        return data - transformed(model._predict(h=0, **moved).fittedvalues), np.ones(len(data))

    limits = dict(zip(model._ordered_names(), model._construct_bounds(), strict=True))
    box = [limits[name.replace("seasons", "seasonal")] for name in names]
    terms = _terms(
        run,
        params,
        names,
        free,
        Bounds.box(params, box).joined(_admissible(params, names, names)),
        data,
        data - transformed(results.fittedvalues - bias),
        _estimated_power if _power_was_estimated(settings["use_boxcox"], power) else None,
    )
    given = [name for name in table.index[~free] if not name.startswith("initial")]
    residual = "standardized one-step forecast errors"
    if power is not None:
        residual += ", Box-Cox"
    terms = _described(terms, model, "Holt-Winters smoothing", residual)
    return statsmodels_expansion(fit.model, terms.remarked(notes=fixed_notes(given)))


def _power_was_estimated(option: object, power: float | None) -> bool:
    """Return whether the Box-Cox power in use is another than the one that was asked for."""
    return power is not None and option != "log" and (option is True or option != power)


def _estimated_power(resid: Array) -> Terms:
    refusal = (
        "The Box-Cox power was estimated, as statsmodels does for use_boxcox=True and for any "
        "integer but 0. Fix it with a float, as in use_boxcox=0.0 for logarithms."
    )
    return Terms(resid, refusal=refusal)


def _holt_winters_settings(model: Any, results: Any) -> tuple[dict[str, Any], float]:
    """Return the values that were really estimated, and the bias added to the fitted values."""
    settings = dict(results.params) | {"remove_bias": False}
    bias = float(np.mean(results.resid)) if results.params["remove_bias"] else 0.0
    if not (model.has_trend or model.has_seasonal) and settings["lamda"] is None:
        # Here the fitted values are the levels themselves, so the first level got the bias too.
        settings["initial_level"] -= bias
    if model.trend == "mul" and model.damped_trend:
        # statsmodels reports the damped trend over phi, which undoes only additive damping.
        phi = settings["damping_trend"]
        settings["initial_trend"] = (settings["initial_trend"] * phi) ** (1 / phi)
    return settings, bias


def _terms(
    run: Filter,
    params: Array,
    names: list[str],
    free: Mask,
    bounds: Bounds,
    data: Array,
    stored: Array,
    uncorrected: Callable[[Array], Terms] | None,
) -> Terms:
    """Return the terms of a smoother, whose ``run`` must give the errors that the fit ``stored``.

    ``uncorrected`` turns the residuals into terms, for a fit whose estimation cannot be expanded.
    """
    errors, shape = run(params)
    if not np.isfinite(errors).all():
        raise WhiteNoiseError(
            "The fit failed: its forecasts become NaN or infinite, as they do after a missing "
            "value. If the data have gaps, fit a model that takes NaN, such as ARIMA or "
            "UnobservedComponents."
        )
    check_imperfect(errors, data)
    scale = np.sqrt(np.mean((errors / shape) ** 2))
    if not reproduces(errors, stored, scale * shape):
        return not_reproduced(stored / shape / scale)
    if uncorrected:
        return uncorrected(errors / shape / scale)

    def scaled_run(point: Array) -> tuple[Array, Array]:
        moved_errors, moved_shape = run(point)
        return moved_errors, scale * moved_shape

    slopes = numerical_slopes(scaled_run, params, (errors, scale * shape), free).with_common_scale()
    estimated = [name for name, is_free in zip(names, free, strict=True) if is_free]
    return likelihood_terms(slopes, [*estimated, "log scale"], bounds.of(free), _REMEDY)


def _admissible(params: Array, names: list[str], coupled: list[str]) -> Bounds:
    """Return beta <= alpha and gamma <= 1 - alpha, for those weights that are coupled."""
    unit = dict(zip(names, np.eye(len(names)), strict=True))
    alpha, normals, floors = unit["smoothing_level"], [], []
    for name, sign, floor in (("smoothing_trend", 1, 0.0), ("smoothing_seasonal", -1, -1.0)):
        if name in coupled:
            normals.append(sign * alpha - unit[name])
            floors.append(floor)
    return Bounds.linear(params, np.reshape(normals, (-1, len(names))), np.array(floors))


def _described(terms: Terms, model: Any, label: str, residual: str) -> Terms:
    period = declared_period(model.seasonal_periods) if model.has_seasonal else None
    return replace(
        terms, model=label, residual=residual, family="smoothing", period=period, common_scale=True
    )
