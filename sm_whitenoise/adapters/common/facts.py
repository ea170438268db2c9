"""Facts about a fit that no p-value depends on, but that the report must know."""

from typing import Any

import numpy as np

from sm_whitenoise.adapters.common.fits import class_paths
from sm_whitenoise.adapters.common.lags import exact_lags, has_two_values, transformed_lags
from sm_whitenoise.expansion.residuals import StandardErrors
from sm_whitenoise.numerics import Array

# The spellings of statsmodels and linearmodels, in lower case and without spaces or underscores.
_CLASSICAL_COVARIANCES = ("nonrobust", "unadjusted", "homo", "fixedscale")
_SERIAL_COVARIANCES = ("hac", "kernel", "cluster", "onewaycluster", "nw-")
# With a lag-1 correlation r, a series wanders if n (1 - r) is under the first of these, which is
# about the 5% point of Engle and Granger's test of a residual, and r is over the second.
_WANDERING_DISTANCE, _WANDERING_CORRELATION = 20, 0.6


def model_facts(model: Any) -> dict[str, Any]:
    """Return the fields of an expansion that any statsmodels model can fill."""
    paths = class_paths(model)
    facts: dict[str, Any] = {}
    if "statsmodels.tsa.statespace.sarimax.SARIMAX" in paths:
        kinds = ("ar", "ma", "seasonal_ar", "seasonal_ma")
        facts["n_arma_terms"] = sum(int(getattr(model, f"k_{kind}_params")) for kind in kinds)
    elif "statsmodels.tsa.ar_model.AutoReg" in paths:
        facts["n_arma_terms"] = len(model.ar_lags or ())
    elif "statsmodels.tsa.statespace.varmax.VARMAX" in paths:
        facts["n_arma_terms"] = model.k_endog**2 * (model.k_ar + model.k_ma)
    return facts


def regression_facts(
    cov_type: str, outcome: Array, regressors: Array, resid: Array
) -> dict[str, Any]:
    """Return the fields of a regression of ``outcome`` (n,) on ``regressors`` (n, k)."""
    outcome, regressors = np.asarray(outcome, dtype=float), np.asarray(regressors, dtype=float)
    return {
        "standard_errors": _covariance_kind(cov_type),
        "lagged_outcome": has_lagged_outcome(outcome, regressors),
        "may_be_spurious": _may_be_spurious(outcome, regressors, resid),
    }


def _covariance_kind(cov_type: str) -> StandardErrors:
    """Return what a ``cov_type`` of statsmodels or linearmodels is meant to allow for."""
    spelling = cov_type.lower().replace("_", "").replace(" ", "")
    if spelling.startswith(_SERIAL_COVARIANCES):
        return "hac"
    return "classical" if spelling.startswith(_CLASSICAL_COVARIANCES) else "robust"


def has_lagged_outcome(outcome: Array, regressors: Array) -> bool:
    """Return whether a column of ``regressors`` (n, k) follows from other rows of ``outcome`` (n,).

    The rows are not yet in time order, and may run newest first, so both directions are tried.
    """
    return any(
        find(outcome[::step], regressors[::step]).any()
        for find in (exact_lags, transformed_lags)
        for step in (1, -1)
    )


def _wanders(values: Array) -> bool:
    """Return whether a series (n,) returns to its mean so slowly that it may be a random walk."""
    if not np.ptp(values):
        return False
    values = (values - values[0]) / np.ptp(values)
    # This is half of the Durbin-Watson ratio, which is 1 - r.
    distance = np.mean(np.diff(values) ** 2) / (2 * values.var())
    return bool(distance < min(_WANDERING_DISTANCE / len(values), 1 - _WANDERING_CORRELATION))


def is_set_by_the_calendar(column: Array) -> bool:
    """Return whether a regressor (n,) is a constant, a dummy, a year, or a power of a trend."""
    if not np.ptp(column) or has_two_values(column):
        return True
    scaled = (column - column[0]) / np.ptp(column)
    # Differences of some order are zero at most rows, if not at a gap or a change of year.
    return any(np.mean(np.abs(np.diff(scaled, order)) < 1e-12) > 0.5 for order in (2, 4))


def _may_be_spurious(outcome: Array, regressors: Array, resid: Array) -> bool:
    if not (_wanders(resid) and _wanders(outcome)):
        return False
    return any(_wanders(column) and not is_set_by_the_calendar(column) for column in regressors.T)
