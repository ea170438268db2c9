"""Known ways in which a verdict can mislead, detected from the sample and put into words.

The thresholds come from the simulations on the manual's calibration page.
"""

import numpy as np

from sm_whitenoise.expansion.estimators import optimum_cautions
from sm_whitenoise.expansion.standardized import StandardizedExpansion
from sm_whitenoise.interpret import Case
from sm_whitenoise.interpret.anomalies import (
    hidden_correlation,
    name_rows,
    products_behind,
    responsible_stretch,
)
from sm_whitenoise.interpret.remedies import leave_out
from sm_whitenoise.methods.core.base import Evaluation
from sm_whitenoise.numerics import Array
from sm_whitenoise.results.formatting import format_name, format_pair
from sm_whitenoise.statistics.regressor_bias import regressor_bias

# The shortest samples on which the omnibus test, and the others, hold their size.
_SHORTEST_FOR_OMNIBUS, _SHORTEST = 15, 50
# In standard errors: the least bias that matters.
_NOTABLE = 0.5
# A correlation is large at this size, if it is also this many classical standard errors.
_LARGE, _LARGE_IN_ERRORS = 0.3, 4.0
_CELLS_EXAMINED = 20
# With fewer observations for each parameter, the first-order correction shrinks the draws too far.
_ROWS_PER_PARAMETER = 8
# From this skewness on, chance makes correlations of this size, with log evidence up to this.
_VERY_SKEWED, _SMALL, _OVERWHELMING_EVIDENCE = 2.5, 0.2, 5.0
# A mean matters if it adds this many standard errors to every correlation.
_NOTABLE_MEAN = 0.25
# A series looks integrated if its lag-1 correlation r is over the first of these. It also does if r
# is over the second and n (1 - r) is under the third, as in nearly every short random walk.
_NEAR_ONE, _PERSISTENT, _RANDOM_WALK_BOUND = 0.95, 0.75, 25
# A variance has collapsed below this share of that of independent noise: for one lag, and for the
# lowest of several, where a lowish one is to be expected.
_COLLAPSED_ALONE, _COLLAPSED_AMONG_MANY = 0.5, 0.35
# The bias of fitting is blamed if it explains this share of the correlations found.
_SHARE_FROM_BIAS = 0.15


def input_cautions(case: Case) -> tuple[str, ...]:
    """Return what is wrong with the input, whatever the verdict."""
    expansion, standardized = case.expansion, case.standardized
    remedy = "The residuals were moved there before the test. Finish the fit, or check the scores."
    cautions = list(expansion.cautions or optimum_cautions(standardized.step_length, remedy))
    nobs, observed = standardized.nobs, standardized.observed
    counts = expansion.observed.reshape(len(observed), -1).sum(axis=0)
    if counts.min() < (least := shortest_sample(case)):
        which = "The sample"
        if expansion.names is not None and counts.min() < nobs:
            which = f"The series {format_name(expansion.names[counts.argmin()])}"
        cautions.append(
            f"{which} is short ({counts.min()} observations), so the p-value is a rough guide. Use "
            f"at least {least} where you can."
        )
    if standardized.has_gaps and np.count_nonzero(observed[1:] & observed[:-1]) < nobs / 2:
        cautions.append(
            "Most observations have no observed neighbour, so the test has little to go on at "
            "short lags. Drop the missing values if the series is observed at a lower frequency."
        )
    for series in standardized.unmixed().resid.reshape(len(observed), -1).T:
        # With unit mean square, the squared mean is what the mean adds to every autocorrelation.
        mean = float(series.sum() / nobs)
        matters = np.sqrt(nobs) * mean**2 > _NOTABLE_MEAN
        if matters and is_clear_mean(mean, series - mean * observed, nobs):
            remedy = "Add a constant if the model has none; otherwise check how its mean is fitted."
            return (
                *cautions,
                "The values tested have a mean clearly different from zero. That adds about "
                f"{mean**2:.2g} to every autocorrelation and alone can cause rejection. "
                + ("Leave demean=True." if expansion.model is None else remedy),
            )
    return tuple(cautions)


def shortest_sample(case: Case) -> int:
    """Return the fewest observations for which this method's p-value can be trusted."""
    return _SHORTEST_FOR_OMNIBUS if case.method.corrects_bias_and_skewness else _SHORTEST


def is_clear_mean(mean: float, deviations: Array, nobs: int) -> bool:
    """Return whether a mean is three standard errors from zero, allowing for autocorrelation."""
    sums = np.add.reduceat(deviations, np.arange(0, len(deviations), round(nobs ** (1 / 3))))
    return bool(abs(mean) > 3 * np.hypot.reduce(sums) / nobs)


def rejection_cautions(case: Case, lags: Array, min_lag: int) -> tuple[str, ...]:
    """Return reasons to distrust a rejection that rests on these lags."""
    if not len(lags) or case.method.assumes_independence or case.method.corrects_bias_and_skewness:
        return ()
    remedy = (
        "The omnibus test (unpublished) allows for that: use whitenoise_test with method='omnibus'."
        if min_lag == 1
        else "Confirm it on a longer sample."
    )
    causes = _sparse_cautions(case.standardized, lags) + _fitting_cautions(case.standardized, lags)
    return tuple(f"{cause} {remedy}" for cause in causes)


def skewness_cautions(case: Case, rejection: Evaluation) -> tuple[str, ...]:
    """Doubt an omnibus rejection by a small negative correlation in very skewed data.

    If the variance follows the large values, a lag's sum is usually negative, and is balanced only
    by rare meetings of those values, which most samples lack.
    """
    standardized, (row, *pair) = case.standardized, rejection.peak
    is_omnibus = rejection.pattern is not None
    if not is_omnibus or standardized.squared or rejection.statistic > _OVERWHELMING_EVIDENCE:
        return ()
    skewness = np.atleast_1d((standardized.resid**3).sum(axis=0) / standardized.nobs)
    of_products, value = skewness[pair or [0, 0]].prod(), rejection.acf[rejection.peak]
    if abs(of_products) < _VERY_SKEWED**2 or value * of_products > 0 or abs(value) > _SMALL:
        return ()
    return (
        f"The rejection rests on a small correlation ({value:.2f} at lag {row + 1}) in very skewed "
        "data. That arises by chance if the variance changes and the largest values happen not to "
        "meet. Trust it only if other data show it too.",
    )


def unit_root_remarks(case: Case, min_lag: int) -> tuple[str, ...]:
    """Point out a series that looks integrated."""
    own, names = own_lags(case.standardized.unmixed().acf(min_lag))[-1], case.expansion.names
    first = own.max()
    is_like_a_walk = case.standardized.nobs * (1 - first) < _RANDOM_WALK_BOUND
    if not (first > _NEAR_ONE or (first > _PERSISTENT and is_like_a_walk)):
        return ()
    of = "" if names is None else f" of {format_name(names[own.argmax()])}"
    return (
        f"The lag-{min_lag} autocorrelation{of} is {first:.2f}, as for a price level or other near "
        "unit root, where these tests are unreliable. The series may need differencing.",
    )


def inconclusive_cautions(
    case: Case, acf: Array, min_lag: int, *, cross_check_rejects: bool
) -> tuple[str, ...]:
    """Warn when a robust test passes a large correlation, or when outliers hide one."""
    standardized, method = case.standardized, case.method
    cell = None if method.assumes_independence else _large_cell(standardized, acf, min_lag)
    if cell is None:
        return _outlier_cautions(case, range(min_lag, len(acf) + 1))
    cause = "not significant by this test, which bursts of volatility or many lags can weaken"
    remedy = "Do not read this as white noise: see what check_residuals finds."
    if method.corrects_bias_and_skewness or min_lag > 1:
        remedy = "Do not read this as white noise: plot the values, and try allowing for that lag."
    if (stretch := responsible_stretch(case, cell)) is not None:
        rival = "chance" if standardized.squared else "a burst of volatility"
        cause = (
            f"most of it comes from one stretch, {stretch}, which this test cannot tell "
            f"from {rival}"
        )
        remedy = f"Model that stretch, or {leave_out(case.expansion, 'it')}, and test again."
    elif (season := unknown_season(case, cell[0] + 1, acf[cell])) and min_lag == 1:
        cause = "not significant among so many lags"
        remedy += f" If the data have a season of {season}, give check_residuals period={season}."
    if cross_check_rejects:
        remedy = "The omnibus cross-check (unpublished) does reject: see the notes."
    return (
        f"The result is inconclusive: the correlation at lag {cell[0] + 1}"
        f"{format_pair(case.expansion.names, cell[1:])} is large ({acf[cell]:.2f}), but {cause}. "
        f"{remedy}",
    )


def unknown_season(case: Case, lag: int, correlation: float) -> int | None:
    """Return the season that a correlation at this lag suggests, if the test knew of none."""
    # Values half a season apart move in opposite directions.
    season, standardized = lag if correlation > 0 else 2 * lag, case.standardized
    is_possible = 4 <= lag <= season <= standardized.nobs // 2
    return season if is_possible and not case.method.seasons(standardized).periods else None


def _outlier_cautions(case: Case, lags: range) -> tuple[str, ...]:
    expansion, standardized = case.expansion, case.standardized
    hidden = None if standardized.squared or not lags else hidden_correlation(expansion, lags)
    if hidden is None or abs(hidden.correlation) < _least_large(standardized):
        return ()
    count, first = len(hidden.rows), name_rows(expansion, hidden.rows[:1])
    of = "" if expansion.names is None else f" of {format_name(expansion.names[hidden.column])}"
    outliers = f"one outlier{of}, at" if count == 1 else f"{count} outliers{of}, the first at"
    return (
        f"The result is inconclusive: most of the variance comes from {outliers} {first}. Among "
        f"the other values the correlation at lag {hidden.lag} is large "
        f"({hidden.correlation:.2f}). Correct any such value, or {leave_out(expansion, 'it')}, "
        "and test again.",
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


def own_lags(by_pair: Array) -> Array:
    """Return each series' entries with itself, as ``(lags, K)``."""
    return by_pair[:, None] if by_pair.ndim == 1 else by_pair.diagonal(axis1=1, axis2=2)


def _sparse_cautions(standardized: StandardizedExpansion, lags: Array) -> tuple[str, ...]:
    """Find a lag at which no two large values meet, so that its estimated variance collapses."""
    last = int(lags.max())
    variance = (standardized.squared_product_sums(last) / standardized.pairs(last))[lags - 1]
    least = _COLLAPSED_ALONE if variance.size == 1 else _COLLAPSED_AMONG_MANY
    collapsed = (variance < least) & (standardized.acf(last)[lags - 1] < 0)
    if not collapsed.any():
        return ()
    return (
        f"Large values almost never meet at lag {lags[np.argwhere(collapsed)[0, 0]]}, as happens "
        "by chance with rare events or very skewed data. The variance there is then "
        "underestimated, and a rejection that rests on that lag may be spurious.",
    )


def _fitting_cautions(standardized: StandardizedExpansion, lags: Array) -> tuple[str, ...]:
    """Doubt a rejection that many parameters, such as seasonal dummies, can themselves cause."""
    nobs, count, last = standardized.nobs, standardized.jacobian.shape[-1], int(lags.max())
    if count <= _NOTABLE * np.sqrt(nobs):
        return ()
    acf = standardized.acf(last)[lags - 1]
    bias = own_lags(regressor_bias(standardized, last).bias / nobs)[lags - 1].mean(axis=1)
    found, worst = own_lags(acf).mean(axis=1), int(np.abs(bias).argmax())
    explains_much = bias @ found > _SHARE_FROM_BIAS * (found @ found)
    if np.sqrt(nobs) * abs(bias[worst]) > _NOTABLE and explains_much:
        return (
            f"Fitting {count} parameters to {nobs} observations itself gives the residuals a "
            f"correlation of about {bias[worst]:.2f} at lag {lags[worst]}, so the rejection may be "
            "spurious.",
        )
    if count <= nobs / _ROWS_PER_PARAMETER or np.sqrt(nobs) * np.abs(acf).max() > _LARGE_IN_ERRORS:
        return ()
    return (
        f"With {count} parameters for {nobs} observations, this test can reject too often, so "
        "the rejection may be spurious.",
    )
