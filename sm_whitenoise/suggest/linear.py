"""A fitted regression or autoregression as one equation, whose every column has a known meaning.

The libraries order and name their columns each in its own way. This form is the same for all of
them, so total effects and forecasts are worked out once.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import signal

from sm_whitenoise.numerics import Array
from sm_whitenoise.suggest.scan import basis, lagged


class Column(NamedTuple):
    """How a regressor is made from one of the inputs, or from the outcome if that is None."""

    source: int | None
    lag: int = 0
    squared: bool = False
    differenced: bool = False


def design_of(columns: list[Column], outcome: Array, inputs: Array) -> Array:
    """Return the regressors (n, k), from the outcome (n,) and the inputs (n, m)."""
    design = np.empty((len(outcome), len(columns)))
    for at, column in enumerate(columns):
        values = outcome if column.source is None else inputs[:, column.source]
        if column.squared:
            values = values**2
        if column.differenced:
            values = values - lagged(values, 1)
        design[:, at] = lagged(values, column.lag)
    return design


@dataclass(frozen=True, eq=False)
class LinearEquation:
    """The equation outcome = design @ coefficients + error."""

    columns: list[Column]
    outcome: Array
    inputs: Array
    coefficients: Array
    covariance: Array

    @classmethod
    def matching(
        cls,
        columns: list[Column],
        outcome: Array,
        inputs: Array,
        fitted: tuple[Array, Array, Array],
    ) -> "LinearEquation":
        """Restate a library's design (n, j), coefficients (j,) and covariance in our columns."""
        theirs, params, covariance = fitted
        ours = design_of(columns, outcome, inputs)
        rows = np.isfinite(ours).all(axis=1) & np.isfinite(theirs).all(axis=1)
        units = np.linalg.norm(ours[rows], axis=0)
        units[units == 0] = 1.0
        change = np.linalg.lstsq(ours[rows] / units, theirs[rows], rcond=None)[0] / units[:, None]
        return cls(columns, outcome, inputs, change @ params, change @ covariance @ change.T)

    def sum_over(self, source: int | None) -> tuple[float, float]:
        """Return the sum of the coefficients of an input and its lags, and its standard error."""
        chosen = np.array([float(column.source == source) for column in self.columns])
        return chosen @ self.coefficients, np.sqrt(chosen @ self.covariance @ chosen)

    def total_effect(self, sources: list[int]) -> float:
        """Return the long-run effect of a lasting rise of one in each of these inputs, or NaN."""
        feedback = self.sum_over(None)[0]
        if feedback >= 1 or any(each.squared and each.source in sources for each in self.columns):
            return np.nan
        return sum(self.sum_over(source)[0] for source in sources) / (1 - feedback)

    def forecast(
        self, future: Array, rho: Array, root_weights: Array, *, cumulated: bool
    ) -> tuple[Array, Array, int]:
        """Return the forecasts (h,), their standard errors (h,) and the degrees of freedom.

        ``future`` (h, m) continues the inputs, and ``rho`` holds the errors' AR coefficients.
        Future rows have the weight of the last one. ``cumulated`` sums the forecasts of changes.

        With A(L) the product of all the lag polynomials, the shocks reach the forecast through
        1 / A(L), and so do the errors in the coefficients, by way of the whitened regressors.
        """
        length, steps, order = len(self.outcome), len(future), len(rho)
        outcome = np.r_[self.outcome, np.zeros(steps)]
        design = design_of(self.columns, outcome, np.vstack([self.inputs, future]))
        errors = outcome - design @ self.coefficients
        errors[:length] *= root_weights / root_weights[np.isfinite(root_weights)][-1]
        whitening = np.r_[1.0, -rho]
        shocks = np.convolve(errors[:length], whitening, "valid")
        rank = basis(np.nan_to_num(design[:length])).shape[1]
        freedom = np.isfinite(shocks).sum() - rank - order
        own_lags = {at: each.lag for at, each in enumerate(self.columns) if each.source is None}
        for row in range(length, length + steps):
            for at, lag in own_lags.items():
                design[row, at] = outcome[row - lag]
            errors[row] = errors[row - order : row] @ rho[::-1]
            outcome[row] = design[row] @ self.coefficients + errors[row]
        feedback = np.eye(1, max(own_lags.values(), default=0) + 1)[0]
        np.subtract.at(feedback, list(own_lags.values()), self.coefficients[list(own_lags)])
        polynomial = np.convolve(np.convolve(feedback, whitening), [1, -1] if cumulated else [1])
        responses = signal.lfilter([1.0], polynomial, np.eye(1, steps)[0])
        variances = np.nansum(shocks**2) / freedom * np.cumsum(responses**2)
        if self.columns:
            whitened = signal.lfilter(whitening, [1.0], design[length - order :], axis=0)[order:]
            slopes = signal.lfilter([1.0], polynomial, whitened, axis=0)
            variances += ((slopes @ self.covariance) * slopes).sum(axis=1)
        means = outcome[length:].cumsum() if cumulated else outcome[length:]
        return means, np.sqrt(variances), int(freedom)
