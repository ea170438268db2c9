"""Maximum likelihood for a regression with ARIMA errors, in a few milliseconds and in any units.

The search screens ARIMA candidates with it, and starts statsmodels' own fit at its estimates. The
likelihood is the exact one of the differenced data, by a banded Cholesky factor (Ansley, 1979).
The regression coefficients and the variance are solved for, so the optimizer sees no units.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import optimize, signal
from scipy.linalg import lapack

from sm_whitenoise.numerics import Array

# A partial autocorrelation stays this far inside the unit circle, where statsmodels can start.
_EDGE = 0.9995
# Each gap costs a column, so later ones are interpolated instead.
_MOST_GAP_COLUMNS = 100
# The errors of an impossible model, for data with a standard deviation of one.
_IMPOSSIBLE = 1e3


class ArmaEstimate(NamedTuple):
    """The estimates, with statsmodels' signs, and the one-step errors that they give."""

    slopes: Array
    coefficients: list[Array]
    """Those of the AR, MA, seasonal AR and seasonal MA lags."""
    variance: float
    errors: Array
    """One for each differenced row, divided by its spread."""
    spreads: Array
    """Each error's standard deviation, over that of a shock."""


def differenced(values: Array, steps: Sequence[int]) -> Array:
    """Take a difference at each of these lags, which shortens the rows by their sum."""
    for step in steps:
        values = values[step:] - values[:-step]
    return values


def estimate_arma(
    y: Array, design: Array, steps: Sequence[int], lags: Sequence[Sequence[int]]
) -> ArmaEstimate:
    """Estimate a model of y (n,), which may have gaps, on the design (n, k).

    ``steps`` are the lags of the differences. ``lags`` are the AR, MA, seasonal AR and seasonal MA
    lags, all counted in rows. A gap gets a dummy, whose determinant makes the likelihood exact.
    """
    rows, present = np.arange(len(y)), np.isfinite(y)
    gaps = rows[~present][:_MOST_GAP_COLUMNS]
    filled = np.interp(rows, rows[present], y[present])
    table = differenced(np.column_stack([filled, design, rows[:, None] == gaps]), steps)
    units = np.sqrt((table**2).mean(axis=0))
    units[0] = table[:, 0].std() or units[0]
    units[units == 0] = 1.0
    table, count = table / units, len(table) - len(gaps)

    def solved(angles: Array) -> tuple[Array, Array, Array, float]:
        """Return the errors, their spreads, the slopes, and half the log determinant."""
        white, spreads = _whitened(table, *polynomials(_coefficients(angles, lags), lags))
        errors, columns, half_log = white[:, 0], white[:, 1:], np.log(spreads).sum()
        slopes = np.linalg.lstsq(columns, errors, rcond=None)[0] if columns.size else np.empty(0)
        if len(gaps):
            singular = np.linalg.svd(columns[:, -len(gaps) :], compute_uv=False)
            half_log += np.log(singular[singular > 1e-8 * singular[0]]).sum()
        return errors - columns @ slopes, spreads, slopes, half_log

    def misfit(angles: Array) -> Array:
        """Return terms whose sum of squares is least where the likelihood is greatest."""
        try:
            errors, _, _, half_log = solved(angles)
        except np.linalg.LinAlgError:
            return np.full(len(table), _IMPOSSIBLE)
        return errors * np.exp(half_log / count)

    # At zero, an AR term and an MA term would be the same thing.
    angles = np.full(sum(map(len, lags)), 0.1)
    if len(angles):
        angles = optimize.leastsq(misfit, angles, ftol=1e-7, epsfcn=1e-12, full_output=True)[0]
    errors, spreads, slopes, _ = solved(angles)
    errors, slopes = errors * units[0], (slopes * units[0] / units[1:])[: design.shape[1]]
    variance = errors @ errors / count
    return ArmaEstimate(slopes, _coefficients(angles, lags), variance, errors, spreads)


def _coefficients(angles: Array, lags: Sequence[Sequence[int]]) -> list[Array]:
    """Turn any numbers into a stationary and invertible model, by Durbin and Levinson's steps."""
    partials, found = iter((_EDGE * np.sin(angles)).tolist()), []
    for sign, part in zip((1, -1, 1, -1), lags, strict=True):
        values: list[float] = []
        for _ in part:
            last = sign * next(partials)
            values = [a - last * b for a, b in zip(values, values[::-1], strict=True)] + [last]
        found.append(sign * np.array(values))
    return found


def polynomials(
    coefficients: Sequence[Array], lags: Sequence[Sequence[int]]
) -> tuple[Array, Array]:
    """Return the AR and the MA lag polynomial, each multiplied by its seasonal one."""
    factors = []
    for sign, values, part in zip((-1, 1, -1, 1), coefficients, lags, strict=True):
        factor = np.zeros(max(part, default=0) + 1)
        factor[0], factor[list(part)] = 1.0, sign * values
        factors.append(factor)
    return np.convolve(factors[0], factors[2]), np.convolve(factors[1], factors[3])


def _whitened(table: Array, ar: Array, ma: Array) -> tuple[Array, Array]:
    """Return each column's standardized one-step errors (n, m), and their spreads (n,).

    With the AR filter applied to all but the first p rows, the covariance matrix is a band.
    ``band[h, t]`` is the covariance of rows t and t + h.
    """
    p, q = len(ar) - 1, len(ma) - 1
    width = max(p, q) + 1
    band = np.zeros((width, len(table)), order="F")
    band[: q + 1] = np.correlate(ma, ma, "full")[q:, None]
    if p:
        # cross[h] is the covariance of a filtered row with the unfiltered row h before it.
        cross = np.zeros(width)
        cross[: q + 1] = np.correlate(ma, signal.lfilter([1.0], ar, ma), "full")[q:]
        lag, equations = np.arange(p + 1), np.zeros((p + 1, p + 1))
        np.add.at(equations, (lag[:, None], np.abs(lag[:, None] - lag)), ar)
        autocovariances = np.zeros(width)
        autocovariances[: p + 1] = np.linalg.solve(equations, cross[: p + 1])
        is_unfiltered = np.arange(width)[:, None] + lag[:p] < p
        band[:, :p] = np.where(is_unfiltered, autocovariances[:, None], cross[:, None])
        table = np.vstack([table[:p], signal.lfilter(ar, [1.0, 0.0], table, axis=0)[p:]])
    factor, failure = lapack.dpbtrf(band, lower=True)
    if failure or not np.isfinite(factor[0]).all():
        raise np.linalg.LinAlgError("The model is not stationary.")
    return lapack.dtbtrs(factor, table, uplo="L")[0], factor[0]
