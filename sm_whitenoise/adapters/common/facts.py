"""Facts about a fit that no p-value depends on, but that the report must know."""

from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from sm_whitenoise.adapters.common.fits import class_paths
from sm_whitenoise.expansion.residuals import StandardErrors
from sm_whitenoise.numerics import Array

_REFITTABLE = frozenset(
    (
        *("OLS", "WLS", "GLSAR", "GLM", "Poisson", "NegativeBinomial", "Logit", "Probit"),
        *("AutoReg", "ARDL", "VAR", "ARIMA", "SARIMAX", "ETSModel"),
    )
)
_SERIAL_COVARIANCES = ("hac", "kernel", "cluster", "nw-")
_ROWS_COMPARED, _LAGS_COMPARED = 200, 60


def model_facts(model: Any) -> dict[str, Any]:
    """Return the fields of an expansion that any statsmodels model can fill."""
    paths = class_paths(model)
    facts: dict[str, Any] = {
        "refittable": paths[0].startswith("statsmodels.") and type(model).__name__ in _REFITTABLE
    }
    if "statsmodels.tsa.statespace.sarimax.SARIMAX" in paths:
        kinds = ("ar", "ma", "seasonal_ar", "seasonal_ma")
        facts["n_arma_terms"] = sum(int(getattr(model, f"k_{kind}_params")) for kind in kinds)
    elif "statsmodels.tsa.ar_model.AutoReg" in paths:
        facts["n_arma_terms"] = len(model.ar_lags or ())
    elif "statsmodels.tsa.statespace.varmax.VARMAX" in paths:
        facts["n_arma_terms"] = model.k_endog**2 * (model.k_ar + model.k_ma)
    return facts


def regression_facts(cov_type: str, outcome: Array, regressors: Array) -> dict[str, Any]:
    """Return the fields of a regression that can be fitted with another ``cov_type``."""
    kind: StandardErrors = "robust"
    if cov_type.lower().startswith(_SERIAL_COVARIANCES):
        kind = "hac"
    elif cov_type.lower() in ("nonrobust", "unadjusted", "homoskedastic", "fixed scale"):
        kind = "classical"
    return {"standard_errors": kind, "lagged_outcome": has_lagged_outcome(outcome, regressors)}


def has_lagged_outcome(outcome: Array, regressors: Array) -> bool:
    """Return whether a column of ``regressors`` (n, k) repeats earlier values of ``outcome`` (n,).

    A column whose changes repeat them counts too: it is the lagged level of a differenced outcome.
    """
    outcome = np.asarray(outcome, dtype=float)[-_ROWS_COMPARED:]
    columns = np.asarray(regressors, dtype=float)[-_ROWS_COMPARED:]
    lags = min(len(outcome) // 3, _LAGS_COMPARED)
    if not lags or not columns.size:
        return False
    earlier = sliding_window_view(outcome[:-1], len(outcome) - lags)
    tolerance = 1e-9 * np.ptp(outcome)
    repeats = (earlier[..., None] == columns[lags:]).mean(axis=1).max()
    changes = (np.abs(np.diff(columns, axis=0) - outcome[:-1, None]) < tolerance).mean(axis=0).max()
    # Counts agree by chance, and a dropped row breaks the match of its neighbour.
    chance = np.mean(outcome[:, None] == outcome)
    return bool(max(repeats, changes) > chance + 0.75 * (1 - chance))
