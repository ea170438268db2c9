"""A Kalman filter's diffuse start: the rows that it uses up, and whether it can be trusted.

An approximate start gives the unknown states a large variance, which distorts the residuals if
the data are not small beside it. An exact start has no such limit, but breaks down when the
first rows can hardly tell the states apart, as with several harmonics of a long season.
"""

from typing import Any, NamedTuple

import numpy as np

from sm_whitenoise.adapters.filters import kalman
from sm_whitenoise.numerics import Array, Mask

DIFFUSE_TOLERANCE = 1e-10
"""The diffuse part of a forecast variance that statsmodels takes for zero."""

# The range for the start's variance over the later ones. A smaller ratio is not diffuse, and with
# a larger one rounding error shows in the residuals.
_VARIANCE_RATIOS = (1e2, 1e12)
# A sound run leaves no doubt about which rows are diffuse, so it has no variance in this range.
_AMBIGUOUS = (0.1 * DIFFUSE_TOLERANCE, 100 * DIFFUSE_TOLERANCE)
DISTORTED = (
    "The data's scale does not suit the model's approximate diffuse start, which distorts the "
    "residuals and the estimates. Subtract the data's first value, and rescale them so that "
    "their changes are of order one."
)
_OR_EXACT = " SARIMAX and UnobservedComponents can take use_exact_diffuse=True instead."
_BROKEN_DOWN = (
    "The model's exact diffuse start has lost its precision, as it does with several harmonics "
    "of a long season, so the residuals and the estimates may be wrong. Fit with the approximate "
    "start (use_exact_diffuse=False)."
)


class Start(NamedTuple):
    """The rows that only serve to start the filter, and any reason to distrust the others."""

    rows: Mask
    cautions: tuple[str, ...] = ()


def read_start(model: Any, params: Array, errors: Array, variances: Array) -> Start:
    """Examine the start of a working copy, whose one-step errors and variances are given.

    The model's own burn-in counts rows, so it falls short when early rows are missing.
    """
    blocks = kalman.initialization_blocks(model.ssm.initialization)
    kinds = {block.initialization_type for block in blocks}
    burnt = np.arange(len(errors)) < model.loglikelihood_burn
    if not kinds & {"diffuse", "approximate_diffuse"}:
        return Start(burnt)
    exact = kalman.run_filter(with_exact_start(model), params)
    diffuse = exact.forecasts_error_diffuse_cov[0, 0].real
    sound = not ((diffuse > _AMBIGUOUS[0]) & (diffuse < _AMBIGUOUS[1])).any()
    rows = burnt | (diffuse > DIFFUSE_TOLERANCE)
    if "approximate_diffuse" not in kinds:
        return Start(rows, () if sound else (_BROKEN_DOWN,))
    observed = ~np.isnan(model.endog[:, 0])
    if not sound:
        rows = np.cumsum(observed) <= max(model.loglikelihood_burn, 1)
    if _is_roomy(errors, variances, observed & rows, observed & ~rows):
        return Start(rows)
    if not sound:
        return Start(rows, (DISTORTED,))
    with np.errstate(all="ignore"):
        exact_resid = (exact.forecasts_error[0] / exact.forecasts_error_cov[0, 0] ** 0.5).real
        # The start matters if it moves the residuals, all together, by as much as a typical one.
        distorted = np.nansum((exact_resid - errors / variances**0.5)[~rows] ** 2) > 1
    return Start(rows, (DISTORTED + _OR_EXACT,) if distorted else ())


def with_exact_start(model: Any) -> Any:
    """Return a working copy whose approximate diffuse start is made exact."""
    exact = kalman.working_copy(model)
    for block in kalman.initialization_blocks(exact.ssm.initialization):
        if block.initialization_type == "approximate_diffuse":
            block.set(None, "diffuse")
    return exact


def _is_roomy(errors: Array, variances: Array, starting: Mask, later: Mask) -> bool:
    """Return whether the first values lie well within an approximate start's variance.

    The residuals are then white, even where they differ from the exact filter's.
    """
    room, later_variance = variances[starting].max(initial=0), variances[later].min(initial=np.inf)
    low, high = _VARIANCE_RATIOS
    return bool(
        np.sum(errors[starting] ** 2) < room and low * later_variance < room < high * later_variance
    )
