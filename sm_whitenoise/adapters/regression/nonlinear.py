"""The result of scipy.optimize.least_squares, which keeps its residuals and their Jacobian."""

from dataclasses import replace
from typing import Any

import numpy as np

from sm_whitenoise.adapters.common.fits import Terms, check_estimates
from sm_whitenoise.adapters.regression.least_squares import Regression, projection_terms
from sm_whitenoise.expansion import ResidualExpansion
from sm_whitenoise.expansion.estimators import optimum_cautions
from sm_whitenoise.numerics import Array

_REMEDY = "Fit again from result.x, with x_scale='jac', gtol=None and a larger max_nfev."
_ROBUST = (
    "Under a robust loss the result's Jacobian is reweighted, and the loss itself is not kept. "
    "Fit with loss='linear', or give the estimating equations to "
    "ResidualExpansion.from_functions."
)
_ONE_SERIES = "The values of the residual function are taken as one series, in time order."


def least_squares(result: Any) -> ResidualExpansion:
    """Expand nonlinear least squares. A parameter on a bound is held there."""
    if not hasattr(result, "cost"):
        raise TypeError(
            "Of scipy's optimizers only least_squares keeps the residuals and their Jacobian. "
            "Use that, or pass result.x and your own functions to ResidualExpansion.from_functions."
        )
    if not hasattr(result, "jac"):
        raise TypeError(
            "The result of lsq_linear does not keep its matrix A. With the same bounds, pass "
            "scipy.optimize.least_squares(lambda x: A @ x - b, result.x, bounds=bounds)."
        )
    resid = np.asarray(result.fun, dtype=float)
    if np.isclose(2 * result.cost, resid @ resid, rtol=1e-6, atol=0):
        terms = _terms(result, resid)
    else:
        terms = Terms(resid, refusal=_ROBUST)
    terms = replace(terms, model="Nonlinear least squares", family="regression")
    return terms.remarked(notes=(_ONE_SERIES,)).expansion()


def _terms(result: Any, resid: Array) -> Terms:
    params, free = check_estimates(result.x), np.asarray(result.active_mask) == 0
    names = np.array([f"x[{position}]" for position in range(len(params))])
    # The product also serves a sparse matrix and a linear operator.
    jacobian = np.asarray(result.jac @ np.eye(len(params)), dtype=float)
    magnitude = np.abs(jacobian) @ np.abs(params)
    regression = Regression.checked(resid, -jacobian[:, free], magnitude, names[free].tolist())
    terms, distance = projection_terms(regression)
    note = (
        f"The estimates are on a bound, and are held there. It involves {', '.join(names[~free])}."
    )
    notes = () if free.all() else (note,)
    return terms.remarked(notes=notes, cautions=optimum_cautions(distance, _REMEDY))
