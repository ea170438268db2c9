"""Known ways in which a verdict can mislead, detected from the sample and put into words.

The thresholds come from the simulations on the manual's calibration page.
"""

import numpy as np

from sm_whitenoise.expansion import ResidualExpansion
from sm_whitenoise.expansion.standardized import StandardizedExpansion
from sm_whitenoise.methods.core.base import Method
from sm_whitenoise.numerics import Array
from sm_whitenoise.pipeline.outliers import hidden_correlation
from sm_whitenoise.pipeline.stretch import products_behind, responsible_stretch, row_label
from sm_whitenoise.results.formatting import format_name, format_pair
from sm_whitenoise.statistics.regressor_bias import regressor_bias

# In standard errors: the least bias that matters.
_NOTABLE = 0.5
# A correlation is large at this size, if it is also this many classical standard errors.
_LARGE, _LARGE_IN_ERRORS = 0.3, 4.0
_CELLS_EXAMINED = 20
# With fewer observations for each parameter, the first-order correction shrinks the draws too far.
_ROWS_PER_PARAMETER = 8


def rejection_cautions(
    standardized: StandardizedExpansion, method: Method, lags: Array, min_lag: int
) -> tuple[str, ...]:
    """Return reasons to distrust a rejection that rests on these lags."""
    if not len(lags) or method.assumes_independence or method.second_order:
        return ()
    remedy = (
        "The omnibus test (unpublished) allows for that: use whitenoise_test with method='omnibus'."
        if min_lag == 1
        else "Confirm it on a longer sample."
    )
    causes = _sparse_cautions(standardized, lags) + (
        _bias_cautions(standardized, lags) or _crowding_cautions(standardized, lags)
    )
    return tuple(f"{cause} {remedy}" for cause in causes)


def unit_root_notes(
    expansion: ResidualExpansion, standardized: StandardizedExpansion, min_lag: int
) -> tuple[str, ...]:
    """Point out a series that looks integrated."""
    own = _own(standardized.unmixed().acf(min_lag))[-1]
    first = own.max()
    if first <= 0.95 and (first <= 0.75 or standardized.nobs * (1 - first) >= 25):
        return ()
    of = "" if expansion.names is None else f" of {format_name(expansion.names[own.argmax()])}"
    return (
        f"The lag-{min_lag} autocorrelation{of} is {first:.2f}, as for a price level or other near "
        "unit root, where these tests are unreliable. The series may need differencing.",
    )


def inconclusive_cautions(
    expansion: ResidualExpansion,
    standardized: StandardizedExpansion,
    method: Method,
    acf: Array,
    min_lag: int,
    *,
    cross_check_rejects: bool = False,
) -> tuple[str, ...]:
    """Warn when a robust test passes a large correlation, or when outliers hide one."""
    cell = None if method.assumes_independence else _large_cell(standardized, acf, min_lag)
    if cell is None:
        return _outlier_cautions(expansion, standardized, range(min_lag, len(acf) + 1))
    stretch = responsible_stretch(expansion, standardized, cell)
    cause = "not significant by this test, which bursts of volatility or many lags can weaken"
    if stretch is not None:
        rival = "chance" if standardized.squared else "a burst of volatility"
        cause = f"most of it comes from one stretch, {stretch}, which this test cannot tell from "
        cause += rival
    if cross_check_rejects:
        remedy = "The omnibus cross-check (unpublished) does reject: see the notes."
    elif stretch is not None:
        remedy = "Model that stretch, or set it to NaN, and test again."
    elif method.second_order or min_lag > 1:
        remedy = "Do not read this as white noise: plot the values, and try allowing for that lag."
    else:
        remedy = "Do not read this as white noise: see what check_residuals finds."
    return (
        f"The result is inconclusive: the correlation at lag {cell[0] + 1}"
        f"{format_pair(expansion.names, cell[1:])} is large ({acf[cell]:.2f}), but {cause}. "
        f"{remedy}",
    )


def _outlier_cautions(
    expansion: ResidualExpansion, standardized: StandardizedExpansion, lags: range
) -> tuple[str, ...]:
    hidden = None if standardized.squared or not lags else hidden_correlation(expansion, lags)
    if hidden is None or abs(hidden.correlation) < _least_large(standardized):
        return ()
    count, first = len(hidden.rows), row_label(expansion, int(hidden.rows[0]))
    of = "" if expansion.names is None else f" of {format_name(expansion.names[hidden.column])}"
    outliers = f"one outlier{of}, at" if count == 1 else f"{count} outliers{of}, the first at"
    return (
        f"The result is inconclusive: most of the variance comes from {outliers} {first}. Among "
        f"the other values the correlation at lag {hidden.lag} is large "
        f"({hidden.correlation:.2f}). Correct any such value, or set it to NaN, and test again.",
    )


def _least_large(standardized: StandardizedExpansion) -> float:
    # Each further pair of series is another chance of a large value.
    squared_errors = _LARGE_IN_ERRORS**2 + 4 * np.log(standardized.n_series)
    return max(_LARGE, np.sqrt(squared_errors / standardized.nobs))


def _large_cell(
    standardized: StandardizedExpansion, acf: Array, min_lag: int
) -> tuple[int, ...] | None:
    """Return the index in ``acf`` of the largest correlation that calls for a warning, if any."""
    sizes, nobs = np.abs(acf[min_lag - 1 :]), standardized.nobs
    large = _least_large(standardized)
    if sizes.max() < large:
        return None
    bias = regressor_bias(standardized, len(acf)).bias / nobs
    sizes = np.minimum(sizes, np.abs(acf - bias)[min_lag - 1 :])
    for position in np.argsort(-sizes, axis=None)[:_CELLS_EXAMINED]:
        if sizes.flat[position] < large:
            break
        row, *pair = map(int, np.unravel_index(position, sizes.shape))
        cell = (row + min_lag - 1, *pair)
        if not _is_two_outliers(standardized, cell, large):
            return cell
    return None


def _is_two_outliers(
    standardized: StandardizedExpansion, cell: tuple[int, ...], large: float
) -> bool:
    """Any two outliers give squares, or two series, a large correlation at the lag between them."""
    if not (standardized.squared or standardized.n_series > 1):
        return False
    # Neighbours in one series are a stretch.
    if cell[0] == 0 and len(set(cell[1:])) < 2:
        return False
    products = products_behind(standardized, cell)
    return products.sum() - products.max() < standardized.nobs * large / 2


def _own(by_pair: Array) -> Array:
    """Return each series' entries with itself, as ``(lags, K)``."""
    return by_pair[:, None] if by_pair.ndim == 1 else by_pair.diagonal(axis1=1, axis2=2)


def _sparse_cautions(standardized: StandardizedExpansion, lags: Array) -> tuple[str, ...]:
    """Find a lag at which no two large values meet, so that its estimated variance collapses."""
    last = int(lags.max())
    # Relative to independent noise. Among many lags, a lowish one is to be expected.
    variance = (standardized.squared_product_sums(last) / standardized.pairs(last))[lags - 1]
    collapsed = (variance < (0.5 if variance.size == 1 else 0.35)) & (
        standardized.acf(last)[lags - 1] < 0
    )
    if not collapsed.any():
        return ()
    return (
        f"Large values almost never meet at lag {lags[np.argwhere(collapsed)[0, 0]]}, as happens "
        "by chance with rare events or very skewed data. The variance there is then "
        "underestimated, and a rejection that rests on that lag may be spurious.",
    )


def _bias_cautions(standardized: StandardizedExpansion, lags: Array) -> tuple[str, ...]:
    """Find the second-order bias that seasonal dummies and other smooth regressors leave."""
    nobs, count, last = standardized.nobs, standardized.jacobian.shape[-1], int(lags.max())
    if count <= _NOTABLE * np.sqrt(nobs):
        return ()
    bias, found = (
        _own(values)[lags - 1].mean(axis=1)
        for values in (regressor_bias(standardized, last).bias / nobs, standardized.acf(last))
    )
    worst = int(np.abs(bias).argmax())
    if np.sqrt(nobs) * abs(bias[worst]) <= _NOTABLE or bias @ found <= 0.15 * (found @ found):
        return ()
    return (
        f"Fitting {count} parameters to {nobs} observations itself gives the residuals "
        f"a correlation of about {bias[worst]:.2f} at lag {lags[worst]}, so the rejection may be "
        "spurious.",
    )


def _crowding_cautions(standardized: StandardizedExpansion, lags: Array) -> tuple[str, ...]:
    """Doubt a modest correlation after a fit with many parameters for its sample."""
    nobs, count = standardized.nobs, standardized.jacobian.shape[-1]
    if count <= max(_NOTABLE * np.sqrt(nobs), nobs / _ROWS_PER_PARAMETER):
        return ()
    if np.sqrt(nobs) * np.abs(standardized.acf(int(lags.max()))[lags - 1]).max() > _LARGE_IN_ERRORS:
        return ()
    return (
        f"With {count} parameters for {nobs} observations, this test can reject too often, so "
        "the rejection may be spurious.",
    )
