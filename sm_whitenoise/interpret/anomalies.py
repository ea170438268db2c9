"""Finding and naming the few rows that decide a verdict: wild values, or one stretch of time."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sm_whitenoise.expansion import ResidualExpansion
from sm_whitenoise.expansion.arrays import observed_rows
from sm_whitenoise.expansion.standardized import StandardizedExpansion
from sm_whitenoise.interpret import Case
from sm_whitenoise.numerics import Array, Mask
from sm_whitenoise.numerics.lagged import lagged_sums
from sm_whitenoise.numerics.linalg import column_peaks
from sm_whitenoise.results.formatting import format_label, format_list, format_row

# In median absolute deviations, of which ten are 6.7 normal standard deviations.
_WILD = 10
# A fit's residuals are smooth between rare events, so more than a few of those are no outliers.
_MOST_IN_A_FIT, _LARGEST_SHARE_OF_A_SERIES = 3, 0.05
# What a perfect fit leaves of values whose largest is one.
_ROUNDING = 1e-10
# A longer part of the sample is a regime to model, and no episode to set aside.
_LONGEST_STRETCH_SHARE = 0.2
# How many times the usual size a stretch's products must be. A random walk's swings fall short.
_LEAST_CONTRAST = 20
# In standard deviations of the rest: a value that belongs to a stretch.
_UNUSUAL = 2.5


def name_rows(expansion: ResidualExpansion, rows: Sequence[int], *, span: bool = False) -> str:
    """Name rows by their labels, or else by position. A ``span`` runs from one to the other."""
    index, rows = expansion.index, sorted(rows)
    if index is None:
        shown = [str(row) for row in rows]
    elif span and rows == [0, len(index) - 1]:
        # The whole sample needs no more than its first label and its last.
        shown = [format_label(getattr(index, "iloc", index)[row]) for row in rows]
    else:
        shown = [format_row(index, row, observed_rows(expansion.observed)) for row in rows]
    listed = " to ".join(shown) if span else format_list(shown)
    if index is None:
        return f"{'position' if len(rows) == 1 else 'positions'} {listed} of the values tested"
    if has_dates(expansion):
        return listed
    return f"{'row' if len(rows) == 1 else 'rows'} {listed}"


def has_dates(expansion: ResidualExpansion) -> bool:
    """Return whether the rows have labels that do more than number them from zero or one."""
    index = expansion.index
    if index is None:
        return False
    return getattr(index, "inferred_type", "") != "integer" or index[0] > expansion.n_dropped + 1


class Hidden(NamedTuple):
    """The wild rows of one column, and the largest autocorrelation without them."""

    column: int
    rows: list[int]
    lag: int
    correlation: float


def hidden_correlation(expansion: ResidualExpansion, lags: range) -> Hidden | None:
    """Return the largest autocorrelation at these lags that outliers hide, in any series."""
    # The Pearson residuals of rare outcomes are wild by design.
    if expansion.family == "glm":
        return None
    columns, present = (a.reshape(len(a), -1).T for a in (expansion.resid, expansion.observed))
    slopes, found = expansion.jacobian, []
    for column, (values, observed) in enumerate(zip(columns, present, strict=True)):
        most = _MOST_IN_A_FIT if expansion.model else _LARGEST_SHARE_OF_A_SERIES * observed.sum()
        scaled = values / np.abs(values).max()
        wild = _wild(scaled, observed)
        if wild is None or wild.sum() > max(most, 1):
            continue
        rest = _refitted(
            scaled, slopes[:, column] if slopes.ndim == 3 else slopes, observed & ~wild
        )
        if np.abs(rest).max() > _ROUNDING:
            acf = lagged_sums(rest, rest, lags[-1])[lags[0] - 1 :] / (rest @ rest)
            peak, rows = int(np.abs(acf).argmax()), np.flatnonzero(wild).tolist()
            found.append(Hidden(column, rows, lags[peak], float(acf[peak])))
    return max(found, key=lambda hidden: abs(hidden.correlation), default=None)


def _wild(values: Array, observed: Mask) -> Mask | None:
    """Mark the values far from the median, if they hold half of the sum of squares."""
    squares = values**2
    # So few values that hold so much would leave a larger kurtosis, which is quick to get.
    kurtosis = np.count_nonzero(observed) * (squares @ squares) / squares.sum() ** 2
    if kurtosis < 0.5**2 / _LARGEST_SHARE_OF_A_SERIES:
        return None
    distances = np.abs(values - np.median(values[observed]))
    usual = np.median(distances[observed])
    wild = observed & (distances > _WILD * usual)
    return wild if usual > 0 and squares[wild].sum() >= squares.sum() / 2 else None


def _refitted(values: Array, slopes: Array, tame: Mask) -> Array:
    """Undo the outliers' pull on the estimates, by least squares on the other rows."""
    design = np.column_stack([np.ones(len(values)), slopes])[tame]
    design /= column_peaks(design)
    kept, rest = values[tame] / np.abs(values[tame]).max(), np.zeros(len(values))
    rest[tame] = kept - design @ np.linalg.lstsq(design, kept, rcond=None)[0]
    return rest


def products_behind(standardized: StandardizedExpansion, cell: tuple[int, ...]) -> Array:
    """Return the products of the correlation at this index of ``acf``, with a positive sum."""
    columns = standardized.resid.reshape(len(standardized.resid), -1)
    lag, (later, earlier) = cell[0] + 1, cell[1:] or (0, 0)
    products = columns[lag:, later] * columns[:-lag, earlier]
    return products * np.sign(products.sum())


def responsible_stretch(case: Case, cell: tuple[int, ...]) -> str | None:
    """Name the short stretch, if there is one, that gives half or more of this correlation."""
    resid, products = case.standardized.resid, products_behind(case.standardized, cell)
    # The run whose products most exceed twice their mean.
    gains = np.concatenate([[0.0], np.cumsum(products - 2 * products.mean())])
    stop = int((gains - np.minimum.accumulate(gains)).argmax())
    first, last = int(gains[: stop + 1].argmin()), stop + cell[0]
    inside, outside = products[first:stop], np.delete(products, slice(first, stop))
    if (
        last - first >= _LONGEST_STRETCH_SHARE * len(resid)
        or inside.sum() < products.sum() / 2
        or inside.mean() < _LEAST_CONTRAST * np.abs(outside).mean()
    ):
        return None
    # Drop ordinary values at either end, whose products are large only through their partners.
    squares = resid.reshape(len(resid), -1)[:, list(cell[1:] or (0,))] ** 2
    usual = np.delete(squares, slice(first, last + 1), axis=0).mean(axis=0)
    unusual = first + np.flatnonzero((squares[first : last + 1] > _UNUSUAL**2 * usual).any(axis=1))
    ends = unusual[[0, -1]].tolist() if len(unusual) > 1 else [first, last]
    return name_rows(case.expansion, ends, span=True)
