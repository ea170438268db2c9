"""The report of `check_residuals`: the verdicts, the other tests beside them, and the next step."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

from sm_whitenoise.interpret import Case
from sm_whitenoise.interpret.anomalies import name_rows
from sm_whitenoise.interpret.cautions import is_clear_mean, shortest_sample, unit_root_remarks
from sm_whitenoise.interpret.findings import Findings, missable_correlation
from sm_whitenoise.interpret.next_step import Reading
from sm_whitenoise.interpret.remedies import KEEP_THE_MODEL, SPURIOUS, can_keep, roads
from sm_whitenoise.methods.core.base import Dominant, Evaluation
from sm_whitenoise.results.check import Comparison, Report, Verdict
from sm_whitenoise.results.display import Rows
from sm_whitenoise.results.formatting import (
    format_count,
    format_lag_set,
    format_lags,
    format_level,
    format_list,
    format_name,
    format_pair,
)
from sm_whitenoise.statistics.classical import ClassicalTest

# Each textbook test's title, and what it assumes that ours do not.
_TEXTBOOK = {
    "ljung_box": ("Ljung-Box", "assumes independent errors"),
    "breusch_godfrey": ("Breusch-Godfrey", "assumes constant variance"),
    "durbin_watson": ("Durbin-Watson", "assumes normality, constant variance"),
}
# In standard deviations. Smaller values often dominate the squares of a short, clean sample.
_CRASH = 6


class Judged(NamedTuple):
    """One test of a check. ``marked`` holds the index in ``acf`` of each correlation marked."""

    case: Case
    test: Evaluation
    findings: Findings
    reading: Reading
    marked: Sequence[tuple[int, ...]] = ()

    @property
    def rejects(self) -> bool:
        """Whether the test rejects, and not by a dominant value alone."""
        return self.test.pvalue <= self.case.signif and self.findings.outcome != "inconclusive"


class _Other(NamedTuple):
    """A test beside the verdict: its row, its short name, and the last lag that it looks at."""

    row: Comparison
    title: str
    reach: int


def compose(
    subject: str,
    about: Rows,
    levels: Judged,
    squares: Judged | None,
    published: Judged | None,
    classical: Sequence[ClassicalTest],
) -> Report:
    """Decide everything that the report says. ``about`` holds rows that describe the input."""
    case, test = levels.case, levels.test
    verdicts = [_verdict("Autocorrelation", levels)]
    if squares is not None:
        verdicts.append(_verdict("Changing variance", squares))
    if dominant := dominant_values(levels, squares):
        where = name_rows(case.expansion, dominant.rows)
        if dominant.rows == dominant.in_regressors:
            where += " (regressors)"
        verdicts.append(Verdict("Dominant value", "found", None, f"at {where}"))
    own = case.method.name.capitalize()
    if case.method.unpublished:
        own += " (unpublished)"
    others = [_textbook(each) for each in classical]
    if published is not None:
        others.insert(0, _cited(published))
    dissent = [other for other in others if (other.row.pvalue <= case.signif) != levels.rejects]
    why, is_mixed = _disagreement(levels, squares, published, classical, dissent)
    findings = [" ".join([*_finding(levels), *levels.reading.remarks]), why]
    if squares is not None and (squares.rejects or squares.findings.outcome == "borderline"):
        changes = "changes" if squares.findings.outcome == "found" else "may change"
        spells = f"The variance {changes} in a way that earlier values predict."
        findings.append(" ".join([spells, *squares.reading.remarks]))
    return Report(
        subject,
        tuple(verdicts),
        (
            Comparison(own, test.pvalue, f"gives the verdict, at {format_level(case.signif)}"),
            *(each.row for each in others),
        ),
        (*about, *_mean_rows(levels)),
        tuple(filter(None, findings)),
        _next_step(levels, squares, is_mixed),
    )


def dominant_values(levels: Judged, squares: Judged | None) -> Dominant | None:
    """Return the values that dominate the residuals, or a crash that dominates their squares."""
    if levels.test.dominant is not None or squares is None or squares.test.dominant is None:
        return levels.test.dominant
    largest = np.abs(levels.case.standardized.resid[list(squares.test.dominant.rows)]).max()
    return squares.test.dominant if largest > _CRASH else None


def _lead(judged: Judged) -> tuple[tuple[int, ...], float]:
    """Return the index and the value of the largest marked correlation, as the figure shows it."""
    acf = judged.case.standardized.unmixed().acf(len(judged.test.acf))
    cell = max(judged.marked, key=lambda cell: abs(acf[cell]))
    return cell, float(acf[cell])


def _verdict(topic: str, judged: Judged) -> Verdict:
    test, outcome = judged.test, judged.findings.outcome
    evidence = f"at {format_lags(test.min_lag, len(test.acf))}"
    if outcome == "inconclusive":
        evidence = "see the note below"
    elif judged.rejects:
        (row, *pair), value = _lead(judged)
        evidence = f"{value:.2f} at lag {row + 1}{format_pair(judged.case.expansion.names, pair)}"
        if rest := sorted({cell[0] + 1 for cell in judged.marked} - {row + 1}):
            evidence += f"; also {format_lag_set(rest)}"
    return Verdict(topic, outcome, test.pvalue, evidence)


def _finding(levels: Judged) -> list[str]:
    """Put the largest marked correlation in words, or say what a pass could have missed."""
    case, names = levels.case, levels.case.expansion.names
    if not levels.rejects:
        sentences = [SPURIOUS] if case.expansion.may_be_spurious else []
        if levels.findings.outcome != "inconclusive" and (size := _could_miss(levels)):
            sentences.append(
                f"With {case.standardized.nobs} observations, the test could have missed a "
                f"correlation as large as {size:.1f}."
            )
        return sentences
    (row, *pair), value = _lead(levels)
    later, earlier = "value" if case.expansion.model is None else "residual", "the one"
    if names is not None:
        later += f" of {format_name(names[pair[0]])}"
        earlier = f"that of {format_name(names[pair[1]])}" if pair[0] != pair[1] else earlier
    link = "resemble" if value > 0 else "reverse"
    when = f"{row + 1} periods earlier" if row else "just before"
    return [f"Each {later} tends to {link} {earlier} {when}."]


def _could_miss(levels: Judged) -> float | None:
    """Return the AR(1) coefficient that is missed in one sample of five (formulas.md, 'A pass')."""
    test, standardized = levels.test, levels.case.standardized
    count, free = standardized.n_series, standardized.nobs - standardized.jacobian.shape[-1] - 5
    widening = 1 + 2 * np.sum(test.acf[: test.min_lag - 1] ** 2) / count
    return missable_correlation(np.sqrt(widening / max(free, 1)), levels.case.signif / count**2)


def _mean_rows(levels: Judged) -> Rows:
    case = levels.case
    mean, resid = case.expansion.removed_mean, case.expansion.resid
    if mean is None:
        return []
    if _is_events(case):
        return [("Events", _rate_of_events(levels, mean))]
    if abs(mean) < 1e-10 * np.ptp(resid):
        return [("Mean", "0. If these are a model's residuals, pass the fit instead")]
    text = f"{mean:.4g}, removed before the tests"
    if _may_be_biased(case):
        text += ". It is clearly not zero: if these are forecast errors, the forecasts are biased"
    return [("Mean", text)]


def _is_events(case: Case) -> bool:
    """Return whether the input is one plain series of zeros and ones."""
    expansion = case.expansion
    if expansion.removed_mean is None:
        return False
    values = expansion.resid[expansion.observed] + expansion.removed_mean
    return bool(np.isin(values.round(9), (0, 1)).all())


def _rate_of_events(levels: Judged, rate: float) -> str:
    """Give the rate, with Clopper and Pearson's exact interval unless the events may cluster."""
    nobs, signif = levels.case.expansion.nobs, levels.case.signif
    count = round(rate * nobs)
    text = f"{count:,}, a rate of {100 * rate:.3g}%"
    if levels.rejects or levels.test.min_lag > 1:
        return text
    lower = 100 * special.betaincinv(count, nobs - count + 1, signif / 2)
    upper = 100 * special.betaincinv(count + 1, nobs - count, 1 - signif / 2)
    return f"{text} ({format_level(1 - signif)} interval {lower:.3g}% to {upper:.3g}%)"


def _may_be_biased(case: Case) -> bool:
    mean, resid = case.expansion.removed_mean, case.expansion.resid
    # Values that never change sign are no forecast errors.
    if mean is None or not resid.min() < -mean < resid.max():
        return False
    return is_clear_mean(mean, resid, case.expansion.nobs)


def _doubt(published: Judged) -> str | None:
    """Return in a few words the first reason to doubt the published test. Its notes have more."""
    case, test, standardized = published.case, published.test, published.case.standardized
    if standardized.nobs < shortest_sample(case):
        return f"under {shortest_sample(case)} observations"
    if test.notes:
        return "rejects a tiny correlation"
    if not published.findings.doubts:
        return None
    if test.dominant is not None:
        return "a dominant value"
    if test.pvalue > case.signif and unit_root_remarks(case, test.min_lag):
        return "a possible unit root"
    if test.pvalue > case.signif:
        return "passes a large correlation"
    return "many fitted terms" if _has_many_terms(case, 0) else "rare large values"


def _has_many_terms(case: Case, exempt: int) -> bool:
    """Return whether fitting all but ``exempt`` of the terms can itself correlate the residuals."""
    count = case.standardized.jacobian.shape[-1] - exempt
    return bool(count > np.sqrt(case.expansion.nobs) / 2)


def _cited(published: Judged) -> _Other:
    test, doubt = published.test, _doubt(published)
    remark = "the test to cite" if doubt is None else f"in doubt: {doubt}"
    row = Comparison("Max-correlation (Hill, Motegi)", test.pvalue, remark)
    return _Other(row, "max-correlation", test.lags)


def _textbook(test: ClassicalTest) -> _Other:
    title, remark = _TEXTBOOK[test.name]
    detail = format_count(test.lags, "lag")
    if test.name == "durbin_watson":
        detail = f"d = {test.statistic:.2f}"
        remark = "approximate; needs constant variance" if test.is_approximate else remark
    return _Other(Comparison(f"{title}, {detail}", test.pvalue, remark), title, test.lags)


def _disagreement(
    levels: Judged,
    squares: Judged | None,
    published: Judged | None,
    classical: Sequence[ClassicalTest],
    dissent: Sequence[_Other],
) -> tuple[str, bool]:
    """Say why other tests differ from the verdict, and whether that leaves the evidence mixed."""
    if not dissent or levels.findings.outcome == "inconclusive":
        return "", False
    titles = format_list([other.title for other in dissent])
    if len(dissent) == 1:
        miss, reject = f"{titles} test misses", f"{titles} test rejects"
    else:
        miss, reject = f"{titles} tests miss", f"{titles} tests reject"
    if levels.rejects:
        if max(other.reach for other in dissent) < levels.marked[0][0] + 1:
            return f"The {miss} this, by looking only at earlier lags.", False
        return "", False
    if reason := _why_misled(levels, squares, published, classical):
        return f"The {reject}, but {reason}.", False
    own = f"the {levels.case.method.name} test"
    return f"The evidence is mixed: the {reject}, and {own} does not.", True


def _why_misled(
    levels: Judged,
    squares: Judged | None,
    published: Judged | None,
    classical: Sequence[ClassicalTest],
) -> str | None:
    """Return a known reason why other tests reject where the verdict is a pass."""
    case = levels.case
    rejecting = {test.name for test in classical if test.pvalue <= case.signif}
    if published is not None and published.rejects and _doubt(published) is None:
        return None
    if levels.test.dominant is not None:
        return "can be misled by a dominant value"
    if not rejecting:
        return "can reject too often here, for the reason beside it"
    if squares is not None and squares.findings.outcome == "found":
        return "can mistake changing variance for autocorrelation"
    # The other textbook tests allow for the regressors.
    if rejecting == {"ljung_box"} and _has_many_terms(case, case.expansion.n_arma_terms):
        return "can be misled by so many fitted terms"
    return None


def _next_step(levels: Judged, squares: Judged | None, is_mixed: bool) -> str:
    """Mend the mean first, since autocorrelation also shows in the squares."""
    if levels.findings.outcome == "inconclusive":
        step = "Nothing is settled yet. Follow the note below, and check again."
        # No standard error mends a typo.
        if can_keep(levels.case.expansion) and levels.test.dominant is None:
            return f"{step} {KEEP_THE_MODEL}"
        return step
    steps = []
    if dominant_values(levels, squares):
        steps.append("See whether the dominant value is an error, or an event to model.")
    if levels.rejects:
        steps.append(_after_a_rejection(levels, squares))
    else:
        steps += _after_a_pass(levels, squares, is_mixed)
    if steps:
        return " ".join(steps)
    if _may_be_biased(levels.case):
        return "If these are forecast errors, correct their bias. Nothing else calls for a change."
    return "Nothing here calls for a change, though a pass does not prove a model right."


def _after_a_rejection(levels: Judged, squares: Judged | None) -> str:
    step = levels.reading.advice or ""
    if _is_events(levels.case) and levels.test.min_lag == 1:
        return (
            "The events are not independent, which fails the backtest of a risk model. For an "
            "interval of their rate that allows for that, run robust_inference(y)."
        )
    # Robust errors allow for changing variance too, and a changed model is checked afresh.
    if squares is None or not squares.rejects or can_keep(levels.case.expansion):
        return step
    step, variance = f"{step} Then check the variance again", squares.reading.advice or ""
    if abs(_lead(squares)[1]) <= abs(_lead(levels)[1]):
        return f"{step}, since autocorrelation can make it seem to change."
    return f"{step}, and if it still changes, {variance[0].lower()}{variance[1:]}"


def _after_a_pass(levels: Judged, squares: Judged | None, is_mixed: bool) -> list[str]:
    expansion, steps = levels.case.expansion, []
    variance = squares.reading.advice if squares is not None and squares.rejects else None
    if can_keep(expansion) and levels.test.min_lag > 1:
        return [
            "Outcomes that overlap have correlated errors at the lags left out, so the usual "
            f"standard errors are too small. {KEEP_THE_MODEL}"
        ]
    if _is_events(levels.case):
        steps.append("If this is a backtest, see whether the promised rate lies in the interval.")
    elif is_mixed or levels.findings.outcome == "borderline":
        steps.append(f"Some autocorrelation may be left. {roads(expansion)}")
        if can_keep(expansion):
            variance = None
    elif can_keep(expansion) and _could_miss(levels) and not variance:
        steps.append(
            "Nothing here calls for another model. But a missed correlation would make the usual "
            "standard errors too small, so robust_inference(fit) is still the safe choice."
        )
    if variance:
        steps.append(variance)
    if squares is not None and squares.findings.outcome == "inconclusive":
        steps.append("Whether the variance changes is not settled. Follow the note below.")
    return steps
