"""The judgement of one test: its outcome, what to say beside it, and the lags that carry it."""

from typing import NamedTuple

import numpy as np
from scipy import special

from sm_whitenoise.interpret import Case
from sm_whitenoise.interpret.anomalies import name_rows
from sm_whitenoise.interpret.cautions import (
    inconclusive_cautions,
    input_cautions,
    rejection_cautions,
    skewness_cautions,
    unit_root_remarks,
)
from sm_whitenoise.interpret.next_step import Reading, explain
from sm_whitenoise.interpret.remedies import leave_out
from sm_whitenoise.methods.core.base import Dominant, Evaluation
from sm_whitenoise.methods.core.by_lag import LagEvidence
from sm_whitenoise.methods.core.draws import Draws
from sm_whitenoise.numerics import Array, Mask
from sm_whitenoise.results.check import Outcome
from sm_whitenoise.results.formatting import format_level, format_pvalue

# The lags on which a statistic other than a maximum is taken to rest.
_LEADING_LAGS = 12
# A correlation this many standard errors past its critical value is found four times in five.
_MARGIN_FOR_POWER = 1.25
# A missed correlation is not worth a mention below the first, and is shown as at most the second.
_LEAST_MISSED, _LARGEST_MISSED = 0.25, 0.9


class Findings(NamedTuple):
    """What is said of one test. ``doubts`` are those cautions that its verdict called for."""

    outcome: Outcome
    notes: tuple[str, ...]
    cautions: tuple[str, ...]
    doubts: tuple[str, ...]


def find(case: Case, test: Evaluation) -> Findings:
    """Judge a test that has one p-value."""
    rejects, cross_check = test.pvalue <= case.signif, test.cross_check
    lags = np.arange(test.min_lag, test.lags + 1)[:_LEADING_LAGS]
    if test.decisive is not None:
        lags = np.array([test.peak[0] + 1])
    found = find_by_lag(case, test, lags if rejects else lags[:0], test.dominant, rejects=rejects)
    notes = test.notes + found.notes + cross_check_notes(case, cross_check)
    if is_borderline(test, case.signif) and found.outcome != "inconclusive":
        return found._replace(outcome="borderline", notes=notes)
    return found._replace(notes=notes)


def find_by_lag(
    case: Case,
    test: Evaluation | Draws,
    suspect: Array,
    dominant: Dominant | None,
    *,
    rejects: bool,
) -> Findings:
    """Judge a result, in which a rejection at any of the ``suspect`` lags is to be examined."""
    unit_root = unit_root_remarks(case, test.min_lag)
    notes, unresolved = _on_dominant_values(case, dominant)
    is_explained = unresolved and dominant is not None and not dominant.in_regressors
    doubts = () if is_explained else rejection_cautions(case, suspect, test.min_lag)
    if rejects:
        notes += unit_root
        doubts += _rough_refit_cautions(case, dominant)
        if isinstance(test, Evaluation):
            doubts += skewness_cautions(case, test)
    # A correlation that a dominant value explains, however large, is not unresolved.
    elif dominant is None or not dominant.carries_rejection(case.signif):
        checked = isinstance(test, Evaluation) and test.cross_check is not None
        large = inconclusive_cautions(case, test.acf, test.min_lag, cross_check_rejects=checked)
        # The tests assume stationarity, so near a unit root a pass is not believable.
        doubts, unresolved = doubts + unit_root, large or unresolved
    outcome: Outcome = "found" if rejects else "not found"
    if unresolved:
        outcome = "inconclusive"
    doubts += unresolved
    return Findings(outcome, notes, input_cautions(case) + test.cautions + doubts, doubts)


def is_borderline(test: Evaluation, signif: float) -> bool:
    """Return whether other random draws could well give the other verdict."""
    return abs(test.pvalue - signif) < 2 * monte_carlo_error(test)


def missable_correlation(error: float, level: float) -> float | None:
    """Return the correlation that a pass could have missed, if that is large enough to mention.

    ``error`` is a correlation's standard error (docs/formulas.md, 'A pass').
    """
    size = (_MARGIN_FOR_POWER - special.ndtri(level / 2)) * error
    return min(float(size), _LARGEST_MISSED) if size >= _LEAST_MISSED else None


def monte_carlo_error(test: Evaluation) -> float:
    """Return the standard error of a p-value from random draws, or zero for any other."""
    pvalue, n_draws = test.pvalue, test.null.n_draws or 0
    return float(np.sqrt(pvalue * (1 - pvalue) / (n_draws + 1))) if test.null.random else 0.0


def _on_dominant_values(
    case: Case, dominant: Dominant | None
) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Return the notes, and the cautions if the verdict may be that of these values alone."""
    if dominant is None:
        return (), ()
    them, both = "it" if len(dominant.rows) == 1 else "them", []
    if own := [row for row in dominant.rows if row not in dominant.in_regressors]:
        count = "one value" if len(own) == 1 else f"{len(own)} values"
        both.append(f"{count} far larger than the rest, at {name_rows(case.expansion, own)}")
    if dominant.in_regressors:
        where = name_rows(case.expansion, dominant.in_regressors)
        both.append(f"an extreme regressor or lagged value that bends the fit, at {where}")
    values, without = ", and ".join(both), f"p = {format_pvalue(dominant.pvalue_without)}"
    doubt = (
        f"rests on {values}. Without {them}, {without}. Correct {them} if wrong, or else "
        f"{leave_out(case.expansion, them)}, and test again."
    )
    if not case.method.discounts_dominant:
        if dominant.carries_rejection(case.signif):
            return (), (f"The rejection {doubt}",)
        return (), ()
    # Even in normal noise a square is often dominant, so there it takes more to doubt a pass.
    level = case.signif / 5 if case.standardized.squared else case.signif
    if dominant.pvalue_without <= level and dominant.pvalue_with > case.signif:
        return (), (f"The result is inconclusive: the pass {doubt}",)
    if dominant.pvalue_with == dominant.pvalue_without:
        return (f"The sample has {values}.",), ()
    return (
        f"The sample has {values}. With {them}, p = {format_pvalue(dominant.pvalue_with)}; "
        f"without {them}, {without}. The larger p-value counts.",
    ), ()


def _rough_refit_cautions(case: Case, dominant: Dominant | None) -> tuple[str, ...]:
    """Doubt a rejection that survives the dominant values, if their pull was not fully undone."""
    standardized = case.standardized
    if dominant is None or dominant.pvalue_without > case.signif or standardized.squared:
        return ()
    is_fit = case.expansion.model is not None and standardized.anything_estimated
    # The second run refits by one least-squares step, which is exact for least squares alone.
    if not is_fit or (standardized.least_squares and standardized.jacobian.size):
        return ()
    values, them = ("value", "it") if len(dominant.rows) == 1 else ("values", "them")
    return (
        f"The rejection may be the work of the dominant {values} at "
        f"{name_rows(case.expansion, dominant.rows)}. The test also rejects without {them}, but "
        f"for this fit it can undo only part of the pull on the estimates. Correct {them} if "
        "wrong, or else give the model a dummy there, and fit again.",
    )


def cross_check_notes(case: Case, rejection: Evaluation | None) -> tuple[str, ...]:
    """Report the omnibus test, if it was run as a cross-check and rejected."""
    if rejection is None:
        return ()
    reading = explain(case, rejection)
    return (
        "As a cross-check, the omnibus test (unpublished) clearly rejects white noise "
        f"(p = {format_pvalue(rejection.pvalue)}). {reading.meaning} {reading.advice}",
        *skewness_cautions(case, rejection),
    )


def default_test_notes(case: Case, default: Evaluation) -> tuple[str, ...]:
    """Beside a blank correlogram, say so if `whitenoise_test` would have spoken up."""
    if default.chosen_lag is None or default.pvalue > case.signif:
        return cross_check_notes(case, default.cross_check)
    return (
        f"whitenoise_test, which favours the first lags, does reject, at lag {default.peak[0] + 1} "
        f"(p = {format_pvalue(default.pvalue)}).",
    )


def read(case: Case, test: Evaluation, findings: Findings) -> Reading:
    """Say what a test's verdict means."""
    if test.pvalue <= case.signif and findings.outcome == "inconclusive":
        advice = "First deal with the value that the note names."
        reading = Reading("The rejection may be the work of a dominant value.", advice=advice)
    elif test.pvalue <= case.signif:
        reading = explain(case, test)
    elif test.cross_check is not None:
        reading = Reading("Do not take this for white noise: a cross-check finds autocorrelation.")
    elif findings.outcome == "inconclusive":
        reading = Reading("Do not take this for white noise: see the note below.")
    elif test.pvalue_all_lags is not None and test.pvalue_all_lags <= case.signif:
        reading = Reading("The evidence is mixed: none at the lags chosen, but some further out.")
    else:
        where = f" from lag {test.min_lag} on" if test.min_lag > 1 else ""
        reading = Reading(
            f"There is no significant autocorrelation{where}. That does not prove there is none."
        )
    return with_borderline_remark(reading, findings, case.signif)


def with_borderline_remark(reading: Reading, findings: Findings, signif: float) -> Reading:
    """Return the reading, which says so if the verdict is borderline."""
    if findings.outcome != "borderline":
        return reading
    return reading._replace(
        remarks=(
            *reading.remarks,
            "The verdict is borderline: other random draws could put the p-value on the other "
            f"side of {format_level(signif)}.",
        )
    )


def marked_cells(
    test: Evaluation, evidence: LagEvidence, signif: float, periods: tuple[int, ...] = ()
) -> Mask:
    """Mark the correlations that carry a rejection, in the shape of ``evidence.acf``.

    They are those whose step-down p-value is significant. If none is, they are those that stand
    out most among the lags that the rejection can rest on.
    """
    marked = np.zeros(evidence.acf.shape, dtype=bool)
    tested = marked[test.min_lag - 1 :]
    tested[...] = evidence.adj_pvalue <= signif
    if test.pvalue > signif or tested.any():
        return marked
    lags = np.arange(test.min_lag, len(marked) + 1)
    counts = lags <= max(test.peak[0] + 1, _LEADING_LAGS // len(np.atleast_1d(marked[0])))
    if test.pattern == "seasonal" and periods:
        counts = (lags[:, None] % periods == 0).any(axis=1)
    centre, width = (evidence.upper + evidence.lower) / 2, evidence.upper - evidence.lower
    squares = ((evidence.acf[test.min_lag - 1 :] - centre) / np.maximum(width, 1e-100)) ** 2
    squares[~counts] = -1.0
    runner_up = np.sort(squares[counts], axis=None)[-2:][0]
    tested[...] = squares >= min(squares.max() / 2, runner_up)
    return marked
