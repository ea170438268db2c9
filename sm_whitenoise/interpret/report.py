"""The report of `check_residuals`: the verdicts, the other tests beside them, and the next step."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sm_whitenoise.interpret import Case
from sm_whitenoise.interpret.anomalies import name_rows
from sm_whitenoise.interpret.cautions import is_clear_mean, shortest_sample
from sm_whitenoise.interpret.findings import Findings, missable_correlation
from sm_whitenoise.interpret.next_step import Reading, search_step
from sm_whitenoise.methods.core.base import Evaluation
from sm_whitenoise.results.check import Comparison, Report, Verdict
from sm_whitenoise.results.display import Rows
from sm_whitenoise.results.formatting import (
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
    verdicts += [] if squares is None else [_verdict("Changing variance", squares)]
    if test.dominant is not None:
        where = name_rows(case.expansion, test.dominant.rows)
        where += " (regressors)" * (test.dominant.rows == test.dominant.in_regressors)
        verdicts.append(Verdict("Dominant value", "found", None, f"at {where}"))
    own = case.method.name.capitalize() + " (unpublished)" * case.method.unpublished
    others = [*([] if published is None else [_cited(published)]), *map(_textbook, classical)]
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
        (*about, *_mean_rows(case)),
        tuple(filter(None, findings)),
        _next_step(levels, squares, is_mixed),
    )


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
        return [] if levels.findings.outcome == "inconclusive" else _could_miss(case, levels.test)
    (row, *pair), value = _lead(levels)
    later, earlier = "value" if case.expansion.model is None else "residual", "the one"
    if names is not None:
        later += f" of {format_name(names[pair[0]])}"
        earlier = f"that of {format_name(names[pair[1]])}" if pair[0] != pair[1] else earlier
    link = "resemble" if value > 0 else "reverse"
    when = f"{row + 1} periods earlier" if row else "just before"
    return [f"Each {later} tends to {link} {earlier} {when}."]


def _could_miss(case: Case, test: Evaluation) -> list[str]:
    """Give the AR(1) coefficient that is missed in one sample of four (formulas.md, 'A pass')."""
    count, standardized = case.standardized.n_series, case.standardized
    free = max(standardized.nobs - standardized.jacobian.shape[-1] - 5, 1)
    widening = 1 + 2 * np.sum(test.acf[: test.min_lag - 1] ** 2) / count
    size = missable_correlation(np.sqrt(widening / free), case.signif / count**2)
    if size is None:
        return []
    return [
        f"With {standardized.nobs} observations, the test could have missed a correlation as large "
        f"as {size:.1f}."
    ]


def _mean_rows(case: Case) -> Rows:
    mean, resid = case.expansion.removed_mean, case.expansion.resid
    if mean is None:
        return []
    if abs(mean) < 1e-10 * np.ptp(resid):
        return [("Mean", "0. If these are a model's residuals, pass the fit instead")]
    text = f"{mean:.4g}, removed before the tests"
    if _may_be_biased(case):
        text += ". It is clearly not zero: if these are forecast errors, the forecasts are biased"
    return [("Mean", text)]


def _may_be_biased(case: Case) -> bool:
    mean, resid = case.expansion.removed_mean, case.expansion.resid
    # Values that never change sign are no forecast errors.
    if mean is None or not resid.min() < -mean < resid.max():
        return False
    return is_clear_mean(mean, resid, case.expansion.nobs)


def _is_doubted(published: Judged) -> bool:
    is_short = published.case.standardized.nobs < shortest_sample(published.case)
    return bool(published.findings.doubts or published.test.notes or is_short)


def _cited(published: Judged) -> _Other:
    test = published.test
    remark = "in doubt: see .published.notes" if _is_doubted(published) else "the test to cite"
    row = Comparison("Max-correlation (Hill, Motegi)", test.pvalue, remark)
    return _Other(row, "max-correlation", test.lags)


def _textbook(test: ClassicalTest) -> _Other:
    title, remark = _TEXTBOOK[test.name]
    detail = f"{test.lags} lag{'s' * (test.lags > 1)}"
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
    expansion, one = levels.case.expansion, len(dissent) == 1
    tests = f"{format_list([other.title for other in dissent])} test{'s' * (not one)}"
    if levels.rejects:
        reason = "since tests differ in the patterns that they see best"
        if max(other.reach for other in dissent) < levels.marked[0][0] + 1:
            reason = "by looking only at earlier lags"
        return f"The {tests} miss{'es' * one} this, {reason}.", False
    rejecting = {test.name for test in classical if test.pvalue <= levels.case.signif}
    regressors = levels.case.standardized.jacobian.shape[-1] - expansion.n_arma_terms
    if published is not None and published.rejects and not _is_doubted(published):
        reason = ""
    elif levels.test.dominant is not None:
        reason = "can be misled by a dominant value"
    elif not rejecting:
        reason = "can reject too often here, as .published.notes explains"
    elif squares is not None and squares.findings.outcome == "found":
        reason = "can mistake changing variance for autocorrelation"
    elif rejecting == {"ljung_box"} and regressors > np.sqrt(expansion.nobs) / 2 > 1:
        reason = "can be misled by so many fitted terms"
    else:
        reason = ""
    if reason:
        return f"The {tests} reject{'s' * one}, but {reason}.", False
    own = f"the {levels.case.method.name} test"
    return f"The evidence is mixed: the {tests} reject{'s' * one}, and {own} does not.", True


def _next_step(levels: Judged, squares: Judged | None, is_mixed: bool) -> str:
    """Mend the mean first, since autocorrelation also shows in the squares."""
    variance = squares.reading.advice if squares is not None and squares.rejects else None
    if levels.findings.outcome == "inconclusive":
        return "Nothing is settled yet. Follow the note below, and check again."
    if levels.rejects and squares is not None and variance:
        step = f"{levels.reading.advice} Then check the variance again"
        # A regression's advice on the variance, if followed too, would undo its HAC errors.
        is_regression = levels.case.expansion.standard_errors is not None
        if is_regression or abs(_lead(squares)[1]) <= abs(_lead(levels)[1]):
            return f"{step}, since autocorrelation can make it seem to change."
        return f"{step}, and if it still changes, {variance[0].lower()}{variance[1:]}"
    steps = [levels.reading.advice, variance]
    if not levels.rejects and (is_mixed or levels.findings.outcome == "borderline"):
        steps[0] = f"A better model may exist. {search_step(levels.case.expansion)}"
    if squares is not None and squares.findings.outcome == "inconclusive" and not levels.rejects:
        steps.append("Whether the variance changes is not settled. Follow the note below.")
    if levels.test.dominant is not None:
        steps.insert(0, "See whether the dominant value is an error, or an event to model.")
    if not any(steps) and _may_be_biased(levels.case):
        return "If these are forecast errors, correct their bias. Nothing else calls for a change."
    nothing = "Nothing here calls for a change, though a pass does not prove a model right."
    return " ".join(filter(None, steps)) or nothing
