"""Any served fit, read as one weighted linear regression with its rows in time order."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from sm_whitenoise.adapters.common.fits import class_paths, library_changed, unwrapped
from sm_whitenoise.adapters.data.series import distinct_names
from sm_whitenoise.adapters.regression import dispersion, glm
from sm_whitenoise.adapters.regression.instruments import as_columns, combined_instruments
from sm_whitenoise.expansion import ResidualExpansion
from sm_whitenoise.numerics import Array, Mask
from sm_whitenoise.numerics.linalg import orthonormalizer

_RESPONSES = {
    "statsmodels.genmod.generalized_linear_model.GLM": glm.glm_response,
    "statsmodels.discrete.discrete_model.Poisson": glm.poisson_response,
    "statsmodels.discrete.discrete_model.BinaryModel": glm.binary_response,
    "statsmodels.discrete.discrete_model.CountModel": dispersion.negative_binomial_response,
}


@dataclass(frozen=True, eq=False)
class Equation:
    """A regression with n rows, its gaps closed up, and k coefficients.

    ``outcome`` (n,) and ``regressors`` (n, k) are the user's own. The next four arrays are weighted
    as the estimator weights them: ``resid`` (n,), ``design`` (n, k), the ``instruments`` to which
    the residuals are orthogonal, and a linear ``trend`` (n,) in time. Without instruments of the
    user's, ``instruments`` is ``design``. ``reported`` has the fit's own results, by coefficient.
    """

    outcome: Array
    regressors: Array
    resid: Array
    design: Array
    instruments: Array
    trend: Array
    reported: pd.DataFrame
    expansion: ResidualExpansion

    @cached_property
    def names(self) -> list[str]:
        """The name of each coefficient."""
        return list(self.reported.index)

    @cached_property
    def params(self) -> Array:
        """The fit's coefficients, as (k,)."""
        return self.reported["coef"].to_numpy()


class _ModelRows(NamedTuple):
    """A model's data in its own order. ``weigh`` weights any columns (n, k) as the model does."""

    outcome: Array
    regressors: Array
    resid: Array
    weigh: Callable[[Array], Array]
    instruments: Array | None = None


def read_equation(fit: Any, expansion: ResidualExpansion, signif: float) -> Equation:
    """Return the equation of a fit, whose rows take the places that its expansion gave them."""
    if expansion.model is None:
        rows, reported = _series_rows(expansion), _reported_mean(expansion, signif)
    else:
        rows = _READERS[expansion.family](fit)
        reported = _reported(fit, expansion, rows.regressors.shape[1], signif)
    order = _time_order(rows.resid, expansion)
    times = np.flatnonzero(expansion.observed)[order].astype(float)
    design = rows.weigh(rows.regressors)[order]
    return Equation(
        outcome=rows.outcome[order],
        regressors=rows.regressors[order],
        resid=rows.resid[order],
        design=design,
        instruments=design if rows.instruments is None else rows.instruments[order],
        trend=rows.weigh(times[:, None])[order, 0],
        reported=reported,
        expansion=expansion,
    )


def _time_order(resid: Array, expansion: ResidualExpansion) -> slice:
    """Return how the adapter ordered the model's rows: as they stand, or turned round."""
    placed = expansion.resid[expansion.observed]
    for order in (slice(None), slice(None, None, -1)):
        if len(placed) == len(resid) and np.abs(resid[order] - placed).max() <= 1e-6 * np.ptp(
            placed
        ):
            return order
    raise library_changed("The model's data do not give the residuals of its fit.")


def _by_row(weights: Array) -> Callable[[Array], Array]:
    return lambda columns: weights[:, None] * columns


def _series_rows(expansion: ResidualExpansion) -> _ModelRows:
    resid = expansion.resid[expansion.observed]
    ones = np.ones(len(resid))
    return _ModelRows(resid + (expansion.removed_mean or 0.0), ones[:, None], resid, _by_row(ones))


def _least_squares_rows(fit: Any) -> _ModelRows:
    model = fit.model
    outcome, regressors = np.asarray(model.endog, float), np.asarray(model.exog, float)
    errors = outcome - regressors @ np.asarray(unwrapped(fit).params, float)
    if "statsmodels.regression.linear_model.WLS" not in class_paths(model):
        return _ModelRows(outcome, regressors, model.whiten(errors), model.whiten)
    weights = np.broadcast_to(np.asarray(model.weights, float), len(outcome))
    used: Mask = weights > 0
    roots = np.sqrt(weights[used])
    return _ModelRows(outcome[used], regressors[used], roots * errors[used], _by_row(roots))


def _autoregression_rows(fit: Any) -> _ModelRows:
    # statsmodels keeps the lagged design in private attributes only.
    outcome, regressors = np.asarray(fit.model._y, float).ravel(), np.asarray(fit.model._x, float)
    resid = outcome - regressors @ np.asarray(unwrapped(fit).params, float)
    return _ModelRows(outcome, regressors, resid, _by_row(np.ones(len(resid))))


def _glm_rows(fit: Any) -> _ModelRows:
    """Return the weighted regression that the model's estimates solve, with Pearson residuals."""
    model = fit.model
    response = next(_RESPONSES[path] for path in class_paths(model) if path in _RESPONSES)(fit)
    weights = np.broadcast_to(response.weights, len(response.mean))
    used: Mask = weights > 0
    outcome, regressors = np.asarray(model.endog, float)[used], np.asarray(model.exog, float)[used]
    precision = np.sqrt(weights[used] / response.variance[used])
    resid = precision * (outcome - response.mean[used])
    return _ModelRows(outcome, regressors, resid, _by_row(precision * response.mean_slope[used]))


def _instrumented_rows(fit: Any) -> _ModelRows:
    model = fit.model
    regressors = as_columns(model.exog, model.endog)
    weigh = _by_row(np.sqrt(as_columns(model.weights)[:, 0]))
    design = weigh(regressors)
    instruments = combined_instruments(fit, design @ orthonormalizer(design)[0])
    outcome, resid = as_columns(model.dependent)[:, 0], np.asarray(fit.wresids, float)
    return _ModelRows(outcome, regressors, resid, weigh, instruments)


_READERS: dict[str, Callable[[Any], _ModelRows]] = {
    "regression": _least_squares_rows,
    "autoregression": _autoregression_rows,
    "glm": _glm_rows,
    "instruments": _instrumented_rows,
}


def _reported(fit: Any, expansion: ResidualExpansion, count: int, signif: float) -> pd.DataFrame:
    """Return the fit's own results for its first ``count`` parameters, which omits a dispersion."""
    # A collinear column can have a variance that is zero or slightly negative.
    with np.errstate(all="ignore"):
        if expansion.family == "instruments":
            names, errors, bounds = fit.params.index, fit.std_errors, fit.conf_int(1 - signif)
        else:
            names, errors, bounds = fit.model.exog_names, fit.bse, fit.conf_int(signif)
        values = np.column_stack([fit.params, errors, fit.pvalues, bounds])
    return _reported_frame(values[:count], distinct_names(list(names)[:count]))


def _reported_mean(expansion: ResidualExpansion, signif: float) -> pd.DataFrame:
    """Return the textbook t test of a series' mean."""
    mean, freedom = expansion.removed_mean or 0.0, expansion.nobs - 1
    error = np.hypot.reduce(expansion.resid) / np.sqrt(freedom * expansion.nobs)
    pvalue = 2 * special.stdtr(freedom, -abs(mean) / error)
    margin = -special.stdtrit(freedom, signif / 2) * error
    values = [[mean, error, pvalue, mean - margin, mean + margin]]
    return _reported_frame(np.array(values), ("mean",))


def _reported_frame(values: Array, names: tuple[str, ...]) -> pd.DataFrame:
    return pd.DataFrame(values, list(names), ["coef", "std_err", "pvalue", "lower", "upper"])
