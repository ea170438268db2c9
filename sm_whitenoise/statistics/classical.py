"""The textbook tests that a report shows beside its own (docs/formulas.md, 'The textbook tests').

They are computed from the expansion, so they allow gaps and need no second regression fit.
"""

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
    nobs, fitted = expansion.nobs, min(expansion.n_arma_terms, expansion.n_params)
    # Ten lags or two seasons, within a fifth of the sample, but three past the fitted terms.
    usual = max(min(2 * (period or 0), nobs // 5), default_portmanteau_lags(nobs))
    usual = min(max(usual, -(-fitted // resid.shape[1] ** 2) + 3), nobs - 1)
    tests = [ljung_box(resid, observed, lags or usual, fitted)]
    is_regression = expansion.family in ("regression", "autoregression", "glm")
    if is_regression and expansion.least_squares and expansion.names is None:
        basis = expansion.jacobian @ orthonormalizer(expansion.jacobian)[0]
        tests.append(breusch_godfrey(resid[:, 0], basis, observed[:, 0], lags or 1))
        if expansion.lagged_outcome is False:
            tests.append(durbin_watson(resid[:, 0], basis, observed[:, 0]))
    return [test for test in tests if test is not None]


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
    explained = resid @ earlier @ orthonormalizer(earlier)[0]
    statistic = nobs * (explained @ explained) / (resid @ resid)
    return (
        _by_chi_square("breusch_godfrey", statistic, len(explained), lags)
        if earlier.any()
        else None
    )


def durbin_watson(resid: Array, basis: Array, observed: Mask) -> ClassicalTest | None:
    """Return d = e'Ae / e'e, with its two-sided p-value under independent normal errors.

    ``resid`` is (n,), and ``basis`` (n, k) is orthonormal. A is D'D, where D takes the difference
    of each two neighbours that are both observed. The result is None if d cannot vary.
    """
    neighbours = observed[1:] & observed[:-1]
    nobs, n_pairs = int(np.count_nonzero(observed)), int(np.count_nonzero(neighbours))
    free = nobs - basis.shape[1]
    if free < 2 or not n_pairs:
        return None
    statistic = float(np.sum(np.diff(resid)[neighbours] ** 2) / (resid @ resid))
    basis_steps = np.diff(basis, axis=0) * neighbours[:, None]
    if nobs <= _LONGEST_EXACT:
        # The non-zero eigenvalues of MAM are those of DMD', where M projects out the basis.
        adjacent = np.diff(np.flatnonzero(neighbours)) == 1
        steps = basis_steps[neighbours]
        matrix = 2 * np.eye(n_pairs) - np.diag(1.0 * adjacent, -1) - steps @ steps.T
        values = np.append(np.zeros(free), np.linalg.eigvalsh(matrix, UPLO="L"))[-free:]
        below = _chance_below_zero((values - statistic) * np.sign(values.mean() - statistic))
        tail = min(below, 1 - below)
    else:
        inner = basis_steps.T @ basis_steps
        moved = np.diff(basis_steps, axis=0, prepend=0, append=0)
        trace = 2 * n_pairs - inner.trace()
        of_square = 4 * n_pairs + 2 * np.count_nonzero(neighbours[1:] & neighbours[:-1])
        of_square += np.sum(inner**2) - 2 * np.sum(moved**2)
        variance = 2 * (of_square - trace**2 / free) / (free * (free + 2))
        tail = special.ndtr(-abs(statistic - trace / free) / np.sqrt(variance))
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
