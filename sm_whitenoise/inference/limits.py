"""The known ways in which robust standard errors can mislead, detected and put into words.

A caution is also issued as a warning, so it is kept for a result that is probably wrong.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

from sm_whitenoise.adapters.common.facts import is_set_by_the_calendar
from sm_whitenoise.adapters.common.lags import has_two_values
from sm_whitenoise.expansion.dominant import dominant_rows
from sm_whitenoise.expansion.standardize import standardize
from sm_whitenoise.expansion.standardized import StandardizedExpansion
from sm_whitenoise.inference.calibration import Calibration
from sm_whitenoise.inference.effects import LagStructure, has_bounded_effects
from sm_whitenoise.inference.equation import Equation
from sm_whitenoise.interpret.anomalies import name_rows
from sm_whitenoise.interpret.remedies import SPURIOUS
from sm_whitenoise.numerics import Array, Mask
from sm_whitenoise.numerics.linalg import orthonormalizer
from sm_whitenoise.results.formatting import format_list, format_name

_MOST_NAMES = 4
# A coefficient rests on few rows if their effective number is under this, and under this share.
_FEW_ROWS, _FEW_ROWS_SHARE = 6, 1 / 6
# A regressor drifts if a trend explains this share of what the other regressors leave of it.
_LEAST_DRIFT = 0.2
# A model has a trend already if its regressors leave less than this share of one unexplained.
_HAS_TREND = 1e-6
# Beside a lagged outcome, this many lags of the errors are tested, at this level in all. The level
# is low because a warning must be rare on good data.
_LAGS_TESTED, _LEVEL_FOR_BIAS = 4, 0.02
# With fewer of the rarer outcome than this, a normal approximation to the estimates is poor.
_FEWEST_EVENTS = 10


class Inferred(NamedTuple):
    """A fit's equation and its robust results. ``pvalues`` (k,) are NaN where there is none."""

    equation: Equation
    calibration: Calibration
    seasons: Array | None
    lags: LagStructure
    pvalues: Array
    signif: float


class Remarks(NamedTuple):
    """Sentences about one limit."""

    cautions: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()


def name_coefficients(names: Sequence[str], chosen: Mask) -> str:
    """List the chosen names, and count any past the first few."""
    shown = [format_name(name) for name, is_chosen in zip(names, chosen, strict=True) if is_chosen]
    if len(shown) > _MOST_NAMES + 1:
        shown[_MOST_NAMES:] = [f"{len(shown) - _MOST_NAMES} more"]
    return format_list(shown)


def find_limits(inferred: Inferred) -> Remarks:
    """Return all that should be said against these results."""
    standardized = standardize(inferred.equation.expansion, correct=True)
    found = [
        _lagged_outcome(inferred, standardized),
        _shared_trend(inferred),
        _dominant_values(inferred, standardized),
        _few_events(inferred.equation),
        _bare_residuals(inferred.equation),
        _wandering(inferred.equation),
        _persistent_mean(inferred.equation, standardized),
        _few_rows(inferred),
        _total_effects(inferred),
    ]
    return Remarks(
        tuple(caution for each in found for caution in each.cautions),
        tuple(note for each in found for note in each.notes),
    )


def _lagged_outcome(inferred: Inferred, standardized: StandardizedExpansion) -> Remarks:
    """Test the errors from the outcome's nearest lag on. Earlier lags bias nothing."""
    lags, expansion = inferred.lags.outcome_lags, inferred.equation.expansion
    is_instrumented = expansion.family == "instruments" and not expansion.lagged_outcome
    if not lags.any() or is_instrumented:
        return Remarks()
    first = min(int(lags[lags > 0].min()), standardized.nobs // 2)
    last = min(first + _LAGS_TESTED - 1, standardized.nobs // 2)
    acf = standardized.acf(last)
    # Bartlett's factor allows for any correlation at the earlier lags.
    variances = standardized.expanded_square_sums(last) * (1 + 2 * np.sum(acf[: first - 1] ** 2))
    critical = -special.ndtri(_LEVEL_FOR_BIAS / 2 / _LAGS_TESTED)
    is_large = standardized.nobs * np.abs(acf) > critical * np.sqrt(variances)
    if not is_large[first - 1 :].any():
        note = (
            "A lagged outcome is among the regressors, so the coefficients are biased if any "
            "autocorrelation is left in the errors. check_residuals(fit) tests for that."
        )
        return Remarks(notes=(note,))
    caution = (
        f"The residuals are autocorrelated at lag {first + is_large[first - 1 :].argmax()}, and a "
        "lagged outcome is among the regressors. That biases the coefficients themselves, which no "
        "standard error mends. Add further lags until check_residuals(fit) finds nothing."
    )
    return Remarks(cautions=(caution,))


def _shared_trend(inferred: Inferred) -> Remarks:
    """Refit with a linear trend, and name the drifting regressors that lose their significance."""
    equation, calibration = inferred.equation, inferred.calibration
    design, trend = equation.design, equation.trend
    basis = design @ orthonormalizer(design)[0]
    left = trend - basis @ (basis.T @ trend)
    if left @ left < _HAS_TREND * len(trend) * trend.var():
        return Remarks()
    suspect = inferred.pvalues <= inferred.signif
    for column in np.flatnonzero(suspect):
        # The weights a are the part of this regressor that the others do not explain.
        weights = calibration.row_weights(np.eye(len(suspect))[column])
        explained = (weights / np.hypot.reduce(weights) @ trend) ** 2
        drifts = explained > _LEAST_DRIFT * (explained + left @ left)
        suspect[column] = drifts and not _counts_time(equation.regressors[:, column])
    if not suspect.any():
        return Remarks()
    strengths = _strengths_with(inferred, trend[:, None], np.append(suspect, True))
    lost = suspect & (strengths[:-1] < 1)
    if not lost.any():
        return Remarks()
    remark = (
        f"With a linear trend in the model, {name_coefficients(equation.names, lost)} would not be "
        "significant. The result may rest on a trend that the outcome and a regressor merely "
        "share. Add a trend and fit again, unless you know that none belongs."
    )
    # Even a real step loses precision beside a trend, so it only warns if the trend does better.
    is_step = np.array([has_two_values(column) for column in equation.regressors.T])
    if (is_step & (strengths[:-1] > strengths[-1]))[lost].all():
        return Remarks(notes=(remark,))
    return Remarks(cautions=(remark,))


def _counts_time(column: Array) -> bool:
    """Return whether a regressor is a constant or itself a trend. A step is neither."""
    return not has_two_values(column) and is_set_by_the_calendar(column)


def _strengths_with(inferred: Inferred, added: Array, chosen: Mask) -> Array:
    """Add the columns (n, j), and return the size of each ``chosen`` estimate over its margin.

    That is 1 or more where it is significant, and 0 where it was not chosen or has no estimate. The
    refit is one least-squares step, which is exact for a linear model.
    """
    equation = inferred.equation
    design, strengths = np.hstack([equation.design, added]), np.zeros(len(chosen))
    if len(design) < design.shape[1] + 2:
        return strengths
    instruments = np.hstack([equation.instruments, added])
    refit = Calibration(design, instruments, equation.resid, inferred.seasons)
    params = np.append(equation.params, np.zeros(added.shape[1]))
    for column in np.flatnonzero(chosen):
        contrast = np.eye(len(params))[column]
        if refit.is_determined(contrast):
            found = refit.estimate(contrast)
            strengths[column] = abs(params[column] + found.shift) / found.margin(inferred.signif)
    return strengths


def _dominant_values(inferred: Inferred, standardized: StandardizedExpansion) -> Remarks:
    """Name any dominant value, and warn if a dummy for it changes a conclusion."""
    equation, rows = inferred.equation, dominant_rows(standardized)
    if not rows:
        return Remarks()
    dummies = np.flatnonzero(equation.expansion.observed)[:, None] == np.array(rows)
    known = ~np.isnan(inferred.pvalues)
    without = _strengths_with(inferred, dummies.astype(float), known) >= 1
    changed = known & (without != (inferred.pvalues <= inferred.signif))
    values, them = ("a dominant value", "it") if len(rows) == 1 else ("dominant values", "them")
    found = f"The sample has {values}, at {name_rows(equation.expansion, rows)}"
    remedy = f"Correct {them} if wrong, or else give the model a dummy there, and fit again."
    if equation.expansion.model is None:
        remedy = f"Correct {them} if wrong, or else report the mean with and without {them}."
    if not changed.any():
        return Remarks(notes=(f"{found}, which can move the estimates a long way. {remedy}",))
    names = name_coefficients(equation.names, changed)
    return Remarks(cautions=(f"{found}. Without {them}, the verdict on {names} changes. {remedy}",))


def _few_events(equation: Equation) -> Remarks:
    """Doubt a model of an outcome that has one value in all but a few rows."""
    outcome = equation.outcome
    events = min(np.count_nonzero(outcome != end) for end in (outcome.min(), outcome.max()))
    if events >= min(_FEWEST_EVENTS, len(outcome) / 4):
        return Remarks()
    caution = (
        f"The outcome has the same value in all but {events} of its rows. With so few events, no "
        "standard error is reliable. Use a longer sample, or an exact test such as "
        "scipy.stats.binomtest or scipy.stats.fisher_exact if the rows are independent."
    )
    return Remarks(cautions=(caution,))


def _bare_residuals(equation: Equation) -> Remarks:
    if equation.expansion.model or abs(equation.params[0]) > 1e-10 * np.ptp(equation.resid):
        return Remarks()
    note = (
        "The mean of this series is zero. If these are a model's residuals, pass the fit itself, "
        "to get the standard errors of its coefficients."
    )
    return Remarks(notes=(note,))


def _wandering(equation: Equation) -> Remarks:
    if equation.expansion.may_be_spurious:
        note = (
            f"{SPURIOUS} The intervals are widened for that. A regression in differences is "
            "likely to be more precise."
        )
        return Remarks(notes=(note,))
    return Remarks()


def _persistent_mean(equation: Equation, standardized: StandardizedExpansion) -> Remarks:
    is_mean = not np.ptp(equation.regressors, axis=0).any()
    if not is_mean or standardized.acf(1)[0] < 1 / np.sqrt(standardized.nobs):
        return Remarks()
    note = (
        "A swing that is slower than the whole sample moves the mean, and leaves no trace in the "
        "residuals. If the series has long memory, or is close to a random walk, even this "
        "interval is too narrow."
    )
    return Remarks(notes=(note,))


def _few_rows(inferred: Inferred) -> Remarks:
    """Name the coefficients whose effective number of rows, (sum a^2)^2 / sum a^4, is small."""
    equation = inferred.equation
    few, least = ~np.isnan(inferred.pvalues), min(_FEW_ROWS, _FEW_ROWS_SHARE * len(equation.resid))
    for column in np.flatnonzero(few):
        weights = inferred.calibration.row_weights(np.eye(len(few))[column])
        squares = (weights / np.abs(weights).max()) ** 2
        few[column] = squares.sum() ** 2 < least * (squares @ squares)
    if not few.any():
        return Remarks()
    note = (
        f"Only a few rows carry the estimate of {name_coefficients(equation.names, few)}. The "
        "interval of such a coefficient is a rough guide. It is usually too wide, but it cannot "
        "allow for errors that are larger in those very rows."
    )
    return Remarks(notes=(note,))


def _total_effects(inferred: Inferred) -> Remarks:
    lags, params = inferred.lags, inferred.equation.params
    if not lags.outcome_lags.any():
        return Remarks()
    if not lags.feedback.any():
        note = (
            "The lagged outcome enters through a transformation, so .effects leaves out what is "
            "passed on through it, and adds up each regressor's own lags only."
        )
        return Remarks(notes=(note,) if lags.groups else ())
    if has_bounded_effects(inferred.calibration, params, lags.feedback, inferred.signif):
        return Remarks()
    note = (
        f"The coefficients of the outcome's lags add up to {lags.feedback @ params:.3f}, which is "
        "not significantly below 1. An effect may then never die out, so the total effects are "
        "unbounded. A t test is not a valid test of such a unit root."
    )
    return Remarks(notes=(note,))
