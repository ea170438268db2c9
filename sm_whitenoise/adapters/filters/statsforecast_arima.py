"""ARIMA, AutoARIMA and AutoRegressive of statsforecast.

Its fit is a dictionary, without a residual function. So the same model is run again through
statsmodels, and must give the residuals that statsforecast stored.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy import stats
from scipy.signal import lfilter
from statsmodels.tsa.statespace.tools import diff

from sm_whitenoise.adapters.common.bounds import Bounds
from sm_whitenoise.adapters.common.fits import (
    Terms,
    check_estimates,
    check_imperfect,
    declared_period,
    fixed_notes,
)
from sm_whitenoise.adapters.common.likelihood import (
    Filter,
    Filtered,
    density_moments,
    likelihood_terms,
    numerical_slopes,
)
from sm_whitenoise.adapters.common.placement import placed
from sm_whitenoise.adapters.filters.innovations import exact_errors
from sm_whitenoise.errors import WhiteNoiseError
from sm_whitenoise.expansion import ResidualExpansion
from sm_whitenoise.expansion.arrays import check_count, check_variation
from sm_whitenoise.expansion.residuals import centred
from sm_whitenoise.numerics import Array

_REMEDY = "Fit the same orders with statsmodels' ARIMA, and pass that."
_NOT_REPRODUCED = (
    "statsforecast's residuals are not those of an ARIMA with the coefficients that it reports, "
    f"as happens next to a unit root. {_REMEDY}"
)
# statsforecast's filter starts from a finite variance of 1e6, so its residuals are off by a small
# share of the data's level, besides what its shortcuts cost.
_START_ERROR, _TOLERANCE = 1e-5, 1e-3
# Each error law of statsforecast as scipy has it, with the key of its shape in the fit.
_SHAPED_LAWS = {
    "t": (stats.t, "nu"),
    "skew-normal": (stats.skewnorm, "alpha_dist"),
    "ged": (stats.gennorm, "beta_dist"),
}


class _Orders(NamedTuple):
    """The orders, in statsforecast's sequence."""

    ar: int
    ma: int
    seasonal_ar: int
    seasonal_ma: int
    period: int
    differences: int
    seasonal_differences: int

    @property
    def plain(self) -> tuple[int, int, int]:
        return self.ar, self.differences, self.ma

    @property
    def seasonal(self) -> tuple[int, int, int, int]:
        orders = (self.seasonal_ar, self.seasonal_differences, self.seasonal_ma)
        return (*orders, self.period if any(orders) else 0)


def arima(forecaster: Any) -> ResidualExpansion:
    """Expand the standardized one-step errors, after the values that differencing uses up."""
    fit = forecaster.model_
    orders = _Orders(*map(int, fit["arma"]))
    series, stored = (np.asarray(fit[key], dtype=float) for key in ("x", "residuals"))
    # AutoARIMA skips missing values at the start.
    data = series[len(series) - len(stored) :]
    if np.isnan(data).any():
        raise WhiteNoiseError(f"statsforecast's ARIMA does not allow for missing values. {_REMEDY}")
    check_variation(data)
    start = orders.differences + orders.seasonal_differences * orders.period
    if _by_squares(fit):
        start = fit["n_cond"]
    check_count(max(len(data) - start, 0))
    check_imperfect(stored[start:], data[start:])
    label, law = str(orders.plain), _error_law(fit)
    if any(orders.seasonal):
        label += f"x{orders.seasonal}"
    if law != "normal":
        label += f", {law} errors"
    terms = replace(
        _terms(fit, orders, data, stored[start:]),
        model=f"{type(forecaster).__name__}{label}",
        residual="standardized one-step forecast errors",
        family="arima",
        n_arma_terms=orders.ar + orders.ma + orders.seasonal_ar + orders.seasonal_ma,
        period=declared_period(forecaster.season_length),
        common_scale=True,
    )
    expansion = placed(terms, np.arange(len(series)) >= len(series) - len(terms.resid), None)
    # Under another law, the intercept does not make the residuals' mean zero.
    return expansion if law == "normal" else centred(expansion)


def _error_law(fit: Any) -> str:
    """Return the ``distribution`` option, which statsforecast has from version 2.1."""
    law = fit.get("distribution", "normal")
    return str(getattr(law, "value", law))


def _log_density(fit: Any, resid: Array, scale: float) -> Callable[[Array, Array], Array] | None:
    """Return the fitted log density of ``resid``, which are the errors over ``scale``.

    The law's shape is held at its estimate. To first order it moves only the intercept, which
    centring the residuals undoes.
    """
    law, width = _error_law(fit), np.sqrt(fit["sigma2"]) / scale
    if law == "laplace":
        fitted = stats.laplace(scale=np.abs(resid).mean())
    elif law in _SHAPED_LAWS:
        family, shape = _SHAPED_LAWS[law]
        fitted = family(fit[shape], scale=width)
    else:
        return None
    return lambda values, _: fitted.logpdf(values)


def _terms(fit: Any, orders: _Orders, data: Array, stored: Array) -> Terms:
    names, params = list(fit["coef"]), check_estimates(list(fit["coef"].values()))
    free, scale = np.asarray(fit["mask"], dtype=bool), np.sqrt(np.mean(stored**2))
    run, bounds = _recursion(fit, orders, data, scale), _unit_root_bounds(orders, params)
    try:
        errors, spread = run(params)
    except ValueError:
        # The autoregression is not stationary.
        return Terms(stored / scale, refusal=_NOT_REPRODUCED)
    if not _agree(errors / spread, stored / scale, np.abs(data).max() / scale):
        return Terms(stored / scale, refusal=_NOT_REPRODUCED)
    slopes = numerical_slopes(run, params, (errors, spread), free).with_common_scale()
    estimated = [name for name, is_free in zip(names, free, strict=True) if is_free]
    moments = None
    if (law := _error_law(fit)) != "normal":
        if (log_density := _log_density(fit, slopes.resid, scale)) is None:
            refusal = f"The likelihood of distribution={law!r} is not known. {_REMEDY}"
            return Terms(slopes.resid, refusal=refusal)
        moments = density_moments(slopes, log_density, np.empty(0))
    terms = likelihood_terms(slopes, [*estimated, "log scale"], bounds.of(free), _REMEDY, moments)
    return terms.remarked(notes=fixed_notes([name for name in names if name not in estimated]))


def _agree(resid: Array, stored: Array, level: float) -> bool:
    """Compare residuals of unit size, from data as large as ``level``."""
    return bool((np.abs(resid - stored) <= _TOLERANCE + _START_ERROR * level).all())


def _recursion(fit: Any, orders: _Orders, data: Array, scale: float) -> Filter:
    """Return the errors and their standard deviations as a function of the coefficients."""
    count = sum(orders[:4])
    columns = [data, *_regressors(fit, len(data), len(fit["coef"]) - count)]
    changes = np.column_stack(columns) / scale
    changes = diff(changes, orders.differences, orders.seasonal_differences, orders.period)
    one_step = _conditional if _by_squares(fit) else exact_errors

    def run(point: Array) -> Filtered:
        ar, ma = _polynomials(orders, point[:count])
        return one_step(changes[:, 0] - changes[:, 1:] @ point[count:], ar, ma)

    return run


def _by_squares(fit: Any) -> bool:
    """Return whether the method was CSS, which never runs the filter or moves its state."""
    return bool(sum(fit["arma"][:4])) and not np.any(fit["model"]["a"])


def _regressors(fit: Any, length: int, count: int) -> list[Array]:
    """Return the regressors, of which the stored ones lack the intercept."""
    columns = [np.ones(length)] if "intercept" in fit["coef"] else []
    return columns if len(columns) == count else [*columns, *np.asarray(fit["xreg"], dtype=float).T]


def _polynomials(orders: _Orders, coefficients: Array) -> tuple[Array, Array]:
    """Return the AR and MA lag polynomials, each multiplied by its seasonal one."""
    ar, ma, seasonal_ar, seasonal_ma = np.split(coefficients, np.cumsum(orders[:3]))

    def product(plain: Array, seasonal: Array) -> Array:
        spaced = np.zeros(len(seasonal) * orders.period + 1)
        spaced[:: orders.period] = np.append(1.0, seasonal)
        return np.convolve(np.append(1.0, plain), spaced)

    return product(-ar, -seasonal_ar), product(ma, seasonal_ma)


def _conditional(values: Array, ar: Array, ma: Array) -> Filtered:
    """Return the errors of conditional least squares, where those before the sample are zero."""
    errors = lfilter([1.0], ma, np.convolve(values, ar, mode="valid"))
    return errors, np.ones(len(errors))


def _unit_root_bounds(orders: _Orders, params: Array) -> Bounds:
    """Return that no polynomial has a root beyond 1 or -1, where estimates pile up."""
    normals, floors, first = [], [], 0
    for order, sign in zip(orders[:4], (-1, 1, -1, 1), strict=True):
        if not order:
            continue
        for root in (1.0, -1.0):
            normal = np.zeros(len(params))
            normal[first : first + order] = sign * root ** np.arange(1, order + 1)
            # statsforecast can leave a moving average on the far side, which fits as well.
            side = 1.0 if normal @ params >= -1 else -1.0
            normals.append(side * normal)
            floors.append(-side)
        first += order
    return Bounds.linear(params, np.reshape(normals, (len(floors), len(params))), np.array(floors))
