"""Values so large that one of them can decide a test, and the expansion without them.

The formulas are in docs/methods/omnibus.md, 'Dominant values'. To set a row aside is to refit with
a dummy for it, which makes its residual zero.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sm_whitenoise.errors import WhiteNoiseError
from sm_whitenoise.expansion.standardize import squares_of
from sm_whitenoise.expansion.standardized import Levels, StandardizedExpansion
from sm_whitenoise.expansion.system import StandardizedSystem, symmetric_whitener
from sm_whitenoise.numerics import Array
from sm_whitenoise.numerics.linalg import basis_beside, orthonormalizer

_MOST_VALUES = 5
# A dominant row holds more than this share of a sum of squares.
_LEAST_SHARE = 1 / 3
# In a very short sample an ordinary value can hold that share, so its square must also exceed this.
_LEAST_SQUARE = 9.0
# If the other residuals have a root mean square below this, they are only rounding error.
_ROUNDING = 1e-12
# A row's regressors matter if they move the other residuals by two standard errors. This is 2^2.
_LEAST_PULL = 4.0
# A regressor with less than this share of its sum of squares outside one row is a dummy for it.
_OWN_DUMMY = 1e-10
# With k regressors and n rows, the odds h / (1 - h) of an average leverage are k / (n - k). Those
# of a dominant row must be this many times as large, or many regressors alone would give one.
_LEAST_ODDS_RATIO = 5.0
# In a fit by iteration, a row whose leverage is this close to 1 has a residual that is only the
# optimizer's tolerance.
_LEAST_FREEDOM = 1e-3


class SetAside(NamedTuple):
    """The positions of the dominant values, and the expansion with a dummy for each.

    ``in_regressors`` has those of the rows whose regressors stand out, and not their residuals.
    """

    rows: tuple[int, ...]
    in_regressors: tuple[int, ...]
    rest: StandardizedExpansion


def dominant_rows(standardized: StandardizedExpansion) -> tuple[int, ...]:
    """Return the positions of the dominant values in the order found, the largest first."""
    found = set_aside_dominant(standardized)
    return () if found is None else found.rows


def set_aside_dominant(standardized: StandardizedExpansion) -> SetAside | None:
    """Give each dominant value a dummy, one after another. Return None if there is none."""
    if standardized.has_rare_outcomes:
        return None
    rows: list[int] = []
    in_regressors: list[int] = []
    rest = standardized
    has_regressors = standardized.jacobian.size and not (
        standardized.squared or standardized.is_plain_series
    )
    while len(rows) < _MOST_VALUES:
        if (row := dominant_row(rest)) is None:
            if not has_regressors or (row := _dominant_regressors(rest, rows)) is None:
                break
            in_regressors.append(row)
        rows.append(row)
        if (refitted := _with_dummy(rest, row)) is None:
            break
        rest = refitted
    return SetAside(tuple(rows), tuple(in_regressors), rest) if rows else None


def dominant_row(standardized: StandardizedExpansion) -> int | None:
    """Return the position of a lone value that holds over a third of the sum of squares."""
    values = standardized.resid.reshape(len(standardized.resid), -1)
    if isinstance(standardized, StandardizedSystem):
        # A value can stand out in one series, or only in a combination such as a spread.
        values = np.hstack([standardized.series, values])
    row, column = divmod(int(np.abs(values).argmax()), values.shape[1])
    least = max(_LEAST_SHARE * standardized.nobs, _LEAST_SQUARE)
    square = values[row, column] ** 2
    # A recursion spreads a typo in its first value over the next residuals, so they count together.
    if standardized.has_starting_values and not standardized.squared and not values[:row].any():
        spread = np.square(values[row : row + _MOST_VALUES, column]).sum()
        return row if square > _LEAST_SQUARE and spread > least else None
    if square <= least:
        return None
    return None if _is_in_a_run(values[:, column], row, standardized.has_starting_values) else row


def _is_in_a_run(values: Array, row: int, has_starting_values: bool) -> bool:
    """Return whether this value is one of three in a row with its sign and a third of its size.

    Such a run, as in a recession, is not a typo. It is the autocorrelation to be found.
    """
    # A recursion hands an error in its first value on to the next ones, so that run does not count.
    # The rows that were set aside already are zero.
    earlier = values[:row][values[:row] != 0]
    if has_starting_values and (earlier / values[row] > _LEAST_SHARE).all():
        return False
    is_large = values[max(row - 2, 0) : row + 3] / values[row] > _LEAST_SHARE
    return bool((is_large[:-2] & is_large[1:-1] & is_large[2:]).any())


def _dominant_regressors(standardized: StandardizedExpansion, found: list[int]) -> int | None:
    """Return the row, if any, that holds over a third of a regressor and so bends the fit.

    A typo in a regressor, or in the first value of an autoregression, leaves no large residual.
    With leverage h, a row moves the other residuals by a sum of squares of e^2 h / (1 - h).
    ``found`` has the rows that were set aside already.
    """
    # In a recursion, the first rows have a high leverage because they decide the starting values.
    # So only the rows after a dominant value count, where that value returns as a lagged one.
    is_recursion = standardized.has_starting_values
    if is_recursion and not found:
        return None
    for slopes, resid in _equations(standardized):
        basis = _design(slopes, resid)
        leverages, rank = np.square(basis).sum(axis=1), basis.shape[1]
        rows = np.flatnonzero(leverages > _LEAST_SHARE)
        if is_recursion:
            rows = rows[(rows > min(found)) & (1 - leverages[rows] > _LEAST_FREEDOM)]
        if standardized.models_variance:
            # The slopes grow with the residual, so a large one has a high leverage of itself.
            rows = rows[resid[rows, 0] ** 2 <= _LEAST_SQUARE]
        if not len(rows):
            continue
        rows = rows[np.square(slopes[rows] @ orthonormalizer(slopes)[0]).sum(1) < 1 - _OWN_DUMMY]
        odds = leverages[rows] / np.maximum(1 - leverages[rows], _OWN_DUMMY)
        stands_out = odds * (standardized.nobs - rank) > _LEAST_ODDS_RATIO * rank
        pulls = np.where(stands_out, np.square(resid[rows]).max(axis=1) * odds, 0.0)
        if (pulls > _LEAST_PULL).any():
            return int(rows[pulls.argmax()])
    return None


def _equations(standardized: StandardizedExpansion) -> list[tuple[Array, Array]]:
    """Return the slopes (n, k) and the residuals (n, K) of each group that shares its slopes."""
    series = standardized.unmixed().resid.reshape(len(standardized.resid), -1)
    jacobian = standardized.jacobian
    if not isinstance(standardized, StandardizedSystem):
        jacobian = jacobian[:, None]
    if standardized.anything_estimated and not jacobian.size:
        # With correct=False the Jacobian is gone, but the value has still pulled the mean.
        jacobian = (series != 0)[..., None].astype(float)
    groups = np.split(series, jacobian.shape[1], axis=1)
    return [(jacobian[:, each], group) for each, group in enumerate(groups)]


def _design(slopes: Array, resid: Array) -> Array:
    """Return U (n, rank), a basis of the slopes without the part that rescales the residuals."""
    return basis_beside(slopes[:, None], resid @ orthonormalizer(resid)[0])[:, 0]


def _with_dummy(standardized: StandardizedExpansion, row: int) -> StandardizedExpansion | None:
    """Refit without one row, whose residual becomes zero. Return None if nothing else varies.

    The refit is least squares on the Jacobian, series by series, which is exact for a regression.
    """
    if standardized.levels is not None:
        return _without_square(standardized.levels, row)
    nobs = standardized.nobs
    fits = [_refit(slopes, resid, row) for slopes, resid in _equations(standardized)]
    resid = np.hstack([resid for resid, _ in fits])
    spreads = np.sqrt((resid**2).sum(axis=0) / nobs)
    if spreads.min() < _ROUNDING:
        return None
    resid, bases = resid / spreads, np.stack([basis for _, basis in fits], axis=1)
    # For least squares on an orthonormal basis U, J is -U and A m_t is n U_t e_t.
    jacobian, influence = -bases, nobs * bases * resid[..., None]
    rest = replace(standardized, least_squares=True, step_length=0.0, _sums={})
    if not isinstance(rest, StandardizedSystem):
        return replace(rest, resid=resid[:, 0], jacobian=jacobian[:, 0], influence=influence[:, 0])
    try:
        whitener = symmetric_whitener(resid, ("",) * rest.n_series)
    except WhiteNoiseError:
        return None
    return replace(
        rest,
        resid=resid @ whitener,
        series=resid,
        whitener=whitener,
        jacobian=jacobian,
        influence=influence,
    )


def _without_square(levels: Levels, row: int) -> StandardizedExpansion | None:
    """Set a row of the ``levels`` aside, and square the others. Return None if they do not vary.

    The squares' own slopes grow with the squares, so regressing on them would leave only noise.
    """
    sample = levels.sample
    rest = _without_refit(sample, row) if sample.models_variance else _with_dummy(sample, row)
    if rest is None:
        return None
    present = levels.present.copy()
    present[row] = False
    try:
        return squares_of(levels._replace(sample=rest, present=present))
    except WhiteNoiseError:
        return None


def _without_refit(standardized: StandardizedExpansion, row: int) -> StandardizedExpansion | None:
    """Make one residual zero. Its row keeps its pull on the estimates, for which the draws allow.

    This serves a model of the variance, which no least-squares step can refit.
    """
    resid = standardized.resid.copy()
    resid[row] = 0.0
    spread = np.sqrt(resid @ resid / standardized.nobs)
    if spread < _ROUNDING:
        return None
    jacobian = standardized.jacobian / spread
    return replace(standardized, resid=resid / spread, jacobian=jacobian, _sums={})


def _refit(slopes: Array, resid: Array, row: int) -> tuple[Array, Array]:
    """Regress ``resid`` (n, K) on ``slopes`` (n, k) and a dummy for the row.

    Return the new residuals (n, K), and an orthonormal basis (n, k) of the slopes on the other
    rows, with columns of zeros for any rank that they lack.
    """
    design, resid = _design(slopes, resid).copy(), resid.copy()
    design[row] = resid[row] = 0.0
    shares, directions = np.linalg.eigh(design.T @ design)
    basis = design @ (directions / np.sqrt(np.where(shares > _OWN_DUMMY, shares, np.inf)))
    padding = ((0, 0), (0, slopes.shape[1] - basis.shape[1]))
    return resid - basis @ (basis.T @ resid), np.pad(basis, padding)
