"""The textbook tests that a report shows beside its own (docs/formulas.md, 'The textbook tests').

They are computed from the expansion, so they allow gaps and need no second regression fit.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from sm_whitenoise.expansion import ResidualExpansion
from sm_whitenoise.expansion.arrays import observed_rows
from sm_whitenoise.numerics import Array, Mask
from sm_whitenoise.numerics.lagged import cross_lagged_sums, lagged_sums
from sm_whitenoise.numerics.linalg import column_peaks, orthonormalizer
from sm_whitenoise.statistics.lag_selection import default_portmanteau_lags
from sm_whitenoise.statistics.laws import chi_square
from sm_whitenoise.support.limits import MAX_CELLS, MAX_MATRIX_LAGS

# The exact Durbin-Watson p-value takes the eigenvalues of an n by n matrix.
_LONGEST_EXACT = 500
_SMALLEST_PVALUE = float(np.finfo(float).tiny)
# A sum of squares that is this small a share of its natural size is rounding noise.
_ROUNDING = 1e-12


class ClassicalTest(NamedTuple):
    """A row of `ResidualCheck.classical`, with the last lag that the test looks at."""

    name: str
    statistic: float
    pvalue: float
    lags: int
    is_approximate: bool = False


def classical_tests(
    expansion: ResidualExpansion, lags: int | None, period: int | None
) -> list[ClassicalTest]:
    """Return each textbook test that applies, with ``lags`` lags or else its customary number."""
    resid = expansion.resid.reshape(len(expansion.resid), -1)
    resid, observed = resid / column_peaks(resid), expansion.observed.reshape(resid.shape)
    fitted = min(expansion.n_arma_terms, expansion.n_params)
    last = lags or _usual_lags(expansion.nobs, period, fitted / resid.shape[1] ** 2)
    tests = [ljung_box(resid, observed, last, fitted)]
    is_regression = expansion.family in ("regression", "autoregression", "glm")
    if is_regression and expansion.least_squares and expansion.names is None:
        basis = expansion.jacobian @ orthonormalizer(expansion.jacobian)[0]
        resid, observed = resid[:, 0], observed[:, 0]
        if last - fitted >= expansion.nobs - basis.shape[1]:
            # Ljung-Box would count more degrees of freedom than the residuals have.
            tests.clear()
        tests.append(breusch_godfrey(resid, basis, observed, lags or 1))
        if expansion.lagged_outcome is False:
            # Closing the gaps, as the fit's own summary does, keeps d near 2 under the null.
            tests.append(durbin_watson(resid[observed], basis[observed]))
    return [test for test in tests if test is not None]


def _usual_lags(nobs: int, period: int | None, fitted_lags: float) -> int:
    """Return ten lags or two seasons, within a fifth of the sample, but three past those fitted."""
    lags = max(min(2 * (period or 0), nobs // 5), default_portmanteau_lags(nobs))
    return min(max(lags, math.ceil(fitted_lags) + 3), nobs - 1)


def ljung_box(resid: Array, observed: Mask, lags: int, fitted: int) -> ClassicalTest | None:
    """Return the Ljung-Box test of ``resid`` (n, K), which for K > 1 is Hosking's.

    ``fitted`` degrees of freedom are lost. The result is None if none is left.
    """
    count, rows = resid.shape[1], observed_rows(observed).astype(float)
    centred = (resid - resid.sum(axis=0) / observed.sum(axis=0)) * observed
    white = centred @ orthonormalizer(centred)[0]
    pairs, nobs = np.rint(lagged_sums(rows, rows, lags)), rows.sum()
    df = count**2 * int(np.count_nonzero(pairs)) - fitted
    if df < 1 or white.shape[1] < count:
        return None
    squares = (cross_lagged_sums(white, white, lags) ** 2).sum(axis=(1, 2))
    statistic = nobs * (nobs + 2 if count == 1 else nobs) * (squares / np.maximum(pairs, 1)).sum()
    return _by_chi_square("ljung_box", statistic, df, lags)


def breusch_godfrey(resid: Array, basis: Array, observed: Mask, lags: int) -> ClassicalTest | None:
    """Return n R^2 from regressing ``resid`` (n,) on its lags and the orthonormal ``basis`` (n, k).

    A lag that precedes the sample, or falls in a gap, is zero. The result is None if that
    regression has no degree of freedom left, or is too large.
    """
    nobs = int(np.count_nonzero(observed))
    if lags >= min(nobs - basis.shape[1], MAX_MATRIX_LAGS + 1) or len(resid) * lags > MAX_CELLS:
        return None
    earlier = np.zeros((len(resid), lags))
    for lag in range(1, lags + 1):
        earlier[lag:, lag - 1] = resid[:-lag] * observed[lag:]
    earlier -= basis @ (basis.T @ earlier)
    # Dummies can explain a lag wholly, and then what is left of it is rounding noise.
    earlier = earlier[:, np.sum(earlier**2, axis=0) > _ROUNDING * (resid @ resid)]
    if not earlier.size:
        return None
    explained = resid @ earlier @ orthonormalizer(earlier)[0]
    statistic = nobs * (explained @ explained) / (resid @ resid)
    return _by_chi_square("breusch_godfrey", statistic, len(explained), lags)


def durbin_watson(resid: Array, basis: Array) -> ClassicalTest | None:
    """Return d = e'Ae / e'e, with its two-sided p-value under independent normal errors.

    ``resid`` is (n,), and ``basis`` (n, k) is orthonormal. A is D'D, where D takes the difference
    of each two neighbours. The result is None if d cannot vary.
    """
    nobs, free = len(resid), len(resid) - basis.shape[1]
    if free < 2:
        return None
    statistic = float(np.sum(np.diff(resid) ** 2) / (resid @ resid))
    steps = np.diff(basis, axis=0)
    # M projects out the basis. The exact mean and variance of d follow from tr(MA) and tr(MAMA).
    inner, second_steps = steps.T @ steps, np.diff(steps, axis=0, prepend=0, append=0)
    trace = 2 * (nobs - 1) - inner.trace()
    trace_of_square = 6 * nobs - 8 + np.sum(inner**2) - 2 * np.sum(second_steps**2)
    mean = trace / free
    spread = trace_of_square / free - mean**2
    if spread < _ROUNDING:
        return None
    if nobs <= _LONGEST_EXACT:
        # The non-zero eigenvalues of MAM are those of DMD'.
        matrix = 2 * np.eye(nobs - 1) - np.eye(nobs - 1, k=-1) - steps @ steps.T
        values = np.append(np.zeros(free), np.linalg.eigvalsh(matrix, UPLO="L"))[-free:]
        below = _chance_below_zero((values - statistic) * np.sign(mean - statistic))
        tail = min(below, 1 - below)
    else:
        tail = special.ndtr(-abs(statistic - mean) / np.sqrt(2 * spread / (free + 2)))
    pvalue = max(2 * float(tail), _SMALLEST_PVALUE)
    return ClassicalTest("durbin_watson", statistic, pvalue, 1, nobs > _LONGEST_EXACT)


def _chance_below_zero(weights: Array) -> float:
    """Return P(sum of w_j z_j^2 < 0) for independent standard normals z_j.

    This inverts the moment generating function M along a line through the saddle point of
    M(s) / s. Unlike Imhof's integral, that keeps its relative accuracy far out in the tail.
    """
    if weights.min() >= 0:
        return 0.0 if weights.any() else 0.5
    candidates = special.expit(np.linspace(-8, 8, 65)) / (2 * weights.min())
    heights = -np.log1p(-2 * np.outer(candidates, weights)).sum(axis=1) / 2 - np.log(-candidates)
    saddle = candidates[heights.argmin()]
    width = (2 * np.sum((weights / (1 - 2 * saddle * weights)) ** 2) + saddle**-2) ** -0.5
    # With s = saddle + i width sinh(u), the trapezoid rule in u converges exponentially.
    step = 0.1
    nodes = np.arange(step / 2, 6 + 60 / len(weights), step)
    points = saddle + 1j * width * np.sinh(nodes)
    integrand = np.exp(-np.log(1 - 2 * np.outer(points, weights)).sum(axis=1) / 2) / -points
    return float(integrand.real @ np.cosh(nodes) * width * step / np.pi)


def _by_chi_square(name: str, statistic: float, df: int, lags: int) -> ClassicalTest:
    pvalue = max(float(chi_square(df).sf(statistic)), _SMALLEST_PVALUE)
    return ClassicalTest(name, float(statistic), pvalue, lags)
