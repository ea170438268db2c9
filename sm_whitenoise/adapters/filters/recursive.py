"""Recursive least squares."""

from typing import Any

import numpy as np

from sm_whitenoise.adapters.common.fits import Terms, unwrapped
from sm_whitenoise.adapters.common.placement import statsmodels_expansion
from sm_whitenoise.adapters.filters import kalman
from sm_whitenoise.adapters.filters.diffuse import DIFFUSE_TOLERANCE, with_exact_start
from sm_whitenoise.adapters.regression.least_squares import Regression
from sm_whitenoise.errors import WhiteNoiseError
from sm_whitenoise.expansion import ResidualExpansion
from sm_whitenoise.expansion.arrays import check_count
from sm_whitenoise.numerics import Array
from sm_whitenoise.numerics.linalg import orthonormalizer

_RESCALE_REGRESSORS = (
    "Drop any regressor that is redundant or zero until the last row, and rescale the others: "
    "subtract each one's first value, and divide by the size of its changes from row to row."
)
_EXACT_START = "Leave out initialization=, so that the start is exact, and fit again."


def recursive_least_squares(fit: Any) -> ResidualExpansion:
    """Read recursive residuals, which use only past data and so need no correction."""
    model, results = fit.model, unwrapped(fit)
    observed = ~np.isnan(model.endog[:, 0])
    squares = _least_squares(model.endog[observed, 0], model.exog[observed])
    # A row that brings a new direction, such as a dummy's first 1, has no residual. Only an exact
    # diffuse start tells which rows these are.
    start = model.ssm.initialization.initialization_type
    exact = results if start == "diffuse" else with_exact_start(model).ssm.filter()
    used = observed.copy()
    if start != "known":
        used &= exact.forecasts_error_diffuse_cov[0, 0] <= DIFFUSE_TOLERANCE
    used[: results.loglikelihood_burn] = False
    check_count(int(used.sum()))
    # The result comes from a second pass at the estimated variance, where the tolerance applies.
    kalman.check_variances(np.array([squares / used.sum()]), kalman.UNIVARIATE_TOLERANCE)
    resid = results.resid_recursive[used]
    if not np.isfinite(resid).all():
        raise WhiteNoiseError(
            "The diffuse phase of the recursion never ended, so the fit has no recursive "
            f"residuals. {_RESCALE_REGRESSORS}"
        )
    note = "Each recursive residual is estimated from earlier data alone, so none is corrected."
    terms = Terms(resid, residual="recursive residuals", family="regression", notes=(note,))
    # From an exact start, the recursive residuals have the same sum of squares as OLS's.
    if start != "known" and abs(resid @ resid - squares) > squares / len(resid):
        caution = "The recursion lost its precision at the start, so its residuals may be wrong."
        remedy = _RESCALE_REGRESSORS if start == "diffuse" else _EXACT_START
        terms = terms.remarked(cautions=(f"{caution} {remedy}",))
    return statsmodels_expansion(model, terms, used)


def _least_squares(target: Array, design: Array) -> float:
    """Return the least sum of squares, which must be more than rounding error."""
    design = np.asarray(design, dtype=float)
    whitener = orthonormalizer(design)[0]
    params = whitener @ (target @ (design @ whitener))
    resid = Regression.linear(target, design, params, None).resid
    return float(resid @ resid)
