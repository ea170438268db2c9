"""Values so large that one of them can decide a test, and the expansion without them.

The formulas are in docs/formulas.md, 'Dominant values'.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sm_whitenoise.errors import WhiteNoiseError
from sm_whitenoise.expansion.standardized import StandardizedExpansion
from sm_whitenoise.expansion.system import StandardizedSystem, symmetric_whitener
from sm_whitenoise.numerics import Array
from sm_whitenoise.numerics.linalg import basis_beside, orthonormalizer

_MOST_VALUES = 5
_LEAST_SHARE = 1 / 3
# In a very short sample, an ordinary value can hold a third of the sum of squares.
_LEAST_SQUARE = 9.0
# What is left beside the dominant values is rounding error below this root mean square.
_ROUNDING = 1e-12


class SetAside(NamedTuple):
    """The positions of the dominant values, and the expansion with a dummy for each."""

    rows: tuple[int, ...]
    rest: StandardizedExpansion


def dominant_rows(standardized: StandardizedExpansion) -> tuple[int, ...]:
    """Return the positions of the dominant values in the order found, the largest first."""
    found = set_aside_dominant(standardized)
    return () if found is None else found.rows


def set_aside_dominant(standardized: StandardizedExpansion) -> SetAside | None:
    """Give each dominant value a dummy, one after another. Return None if there is none."""
    rows: list[int] = []
    rest = standardized
    while len(rows) < _MOST_VALUES and (row := dominant_row(rest)) is not None:
        rows.append(row)
        refitted = _with_dummy(rest, row)
        if refitted is None:
            break
        rest = refitted
    return SetAside(tuple(rows), rest) if rows else None


def dominant_row(standardized: StandardizedExpansion) -> int | None:
    """Return the position of the largest value, if it holds over a third of the sum of squares."""
    values = standardized.resid
    if isinstance(standardized, StandardizedSystem):
        # A value can stand out in one series, or only in a combination such as a spread.
        values = np.abs(np.hstack([standardized.series, values])).max(axis=1)
    row = int(np.abs(values).argmax())
    least = max(_LEAST_SHARE * standardized.nobs, _LEAST_SQUARE)
    return row if values[row] ** 2 > least else None


def _with_dummy(standardized: StandardizedExpansion, row: int) -> StandardizedExpansion | None:
    """Refit without one row, whose residual becomes zero. Return None if nothing else varies.

    The refit is least squares on the Jacobian, series by series, which is exact for a regression.
    """
    several, nobs = isinstance(standardized, StandardizedSystem), standardized.nobs
    series = standardized.unmixed().resid.reshape(len(standardized.resid), -1)
    jacobian = standardized.jacobian if several else standardized.jacobian[:, None]
    if standardized.anything_estimated and not jacobian.size:
        # With correct=False the Jacobian is gone, but the value has still pulled the mean.
        jacobian = (series != 0)[..., None].astype(float)
    groups = np.split(series, jacobian.shape[1], axis=1)
    fits = [_refit(jacobian[:, each], group, row) for each, group in enumerate(groups)]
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


def _refit(slopes: Array, resid: Array, row: int) -> tuple[Array, Array]:
    """Regress ``resid`` (n, K) on ``slopes`` (n, k) and a dummy for the row.

    Return the new residuals (n, K), and an orthonormal basis (n, k) of the slopes on the other
    rows, with columns of zeros for any rank that they lack.
    """
    # The part of the slopes along the residuals only rescales them, and must not be fitted.
    design = basis_beside(slopes[:, None], resid @ orthonormalizer(resid)[0])[:, 0].copy()
    resid = resid.copy()
    design[row] = resid[row] = 0.0
    shares, directions = np.linalg.eigh(design.T @ design)
    basis = design @ (directions / np.sqrt(np.where(shares > 1e-10, shares, np.inf)))
    padding = ((0, 0), (0, slopes.shape[1] - basis.shape[1]))
    return resid - basis @ (basis.T @ resid), np.pad(basis, padding)
