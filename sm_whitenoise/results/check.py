"""The report on a model's residuals, and the records in which `interpret` hands it over."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from sm_whitenoise.results import plots
from sm_whitenoise.results.canvas import Size
from sm_whitenoise.results.display import Advice, Code, ShowsSummary, Tone
from sm_whitenoise.results.formatting import format_name, format_pvalue
from sm_whitenoise.results.hypothesis import WhiteNoiseTestResults
from sm_whitenoise.results.panels import BandPanel, EntityTrace, Trace
from sm_whitenoise.statistics.classical import ClassicalTest

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from sm_whitenoise.results.summary import Summary

Outcome = Literal["found", "not found", "borderline", "inconclusive"]

_TONES: dict[Outcome, Tone] = {
    "found": "alert",
    "not found": "calm",
    "borderline": "doubt",
    "inconclusive": "doubt",
}
_MOST_LINES = 30
_LONGEST_SUBJECT, _LONGEST_VALUE = 62, 128
_CLASSICAL_COLUMNS = pd.Index(["statistic", "pvalue"])
_COLUMNS = (
    "method",
    "statistic",
    "pvalue",
    "crit_value",
    "conclusion",
    "peak_lag",
    "pattern",
    "advice",
)


class Verdict(NamedTuple):
    """One of the report's first rows: what was looked for, and whether and where it was found."""

    topic: str
    outcome: Outcome
    pvalue: float | None
    evidence: str

    @property
    def shown_pvalue(self) -> str:
        """The p-value as the report prints it, if there is one."""
        return "" if self.pvalue is None else f"p = {format_pvalue(self.pvalue)}"

    @property
    def title(self) -> str:
        """The verdict as the title of its correlogram."""
        return f"{self.topic}: {self.outcome} ({self.shown_pvalue})"


class Comparison(NamedTuple):
    """One row in the table of the tests of autocorrelation."""

    label: str
    pvalue: float
    remark: str

    @property
    def shown_pvalue(self) -> str:
        """The p-value, with no exponent, so that the rows can be compared at a glance."""
        return "<0.0001" if self.pvalue < 1e-4 else format_pvalue(self.pvalue)


class Report(NamedTuple):
    """Everything that a check prints, but for its notes. ``code`` follows the next step."""

    subject: str
    verdicts: tuple[Verdict, ...]
    comparisons: tuple[Comparison, ...]
    about: tuple[tuple[str, str], ...]
    findings: tuple[str, ...]
    next_step: str
    code: str = ""


def classical_frame(tests: Sequence[ClassicalTest]) -> pd.DataFrame:
    """Return the table of `ResidualCheck.classical`."""
    rows = np.reshape([(test.statistic, test.pvalue) for test in tests], (-1, 2))
    index = pd.Index([test.name for test in tests], dtype=object, name="test")
    return pd.DataFrame(rows, index, _CLASSICAL_COLUMNS.copy())


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ResidualCheck(ShowsSummary):
    """What `check_residuals` found. It prints as one short report.

    Attributes
    ----------
    levels : WhiteNoiseTestResults
        The test of the residuals, which the report calls "Autocorrelation". It is the omnibus
        test, or with `min_lag` the studentized one. Both are unpublished.
    squares : WhiteNoiseTestResults or None
        The same test of their squares, which the report calls "Changing variance". None, with a
        note, if they are not tested.
    published : WhiteNoiseTestResults or None
        Hill and Motegi's test of the residuals, to cite. None for several series or a panel.
    classical : pandas.DataFrame
        The ``statistic`` and ``pvalue`` of each textbook test that applies: ``ljung_box``;
        ``breusch_godfrey`` for least-squares regressions; and ``durbin_watson`` for those without
        a lagged outcome. The Durbin-Watson p-value is two-sided, and exact up to 500 observations.
        A panel has only ``wooldridge``, unless its entities have trends or slopes of their own.
        The frame is empty with `min_lag`, and in a check stored by version 0.2.
    notes : tuple of str
        What else to know, including every warning that was issued.

    Examples
    --------
    >>> from sm_whitenoise import check_residuals, processes
    >>> check = check_residuals(processes.garch(1000, rng=0), rng=0)
    >>> check.to_frame()["conclusion"].to_dict()
    {'levels': 'fail to reject', 'squares': 'reject', 'published': 'fail to reject'}
    >>> list(check.classical.index)
    ['ljung_box']
    """

    levels: WhiteNoiseTestResults
    squares: WhiteNoiseTestResults | None
    published: WhiteNoiseTestResults | None
    classical: pd.DataFrame
    notes: tuple[str, ...]
    _report: Report
    _trace: Trace | EntityTrace
    _bands: tuple[BandPanel, ...]

    @classmethod
    def _added_since_first_release(cls, state: Mapping[str, object]) -> Mapping[str, object]:
        return {} if "_report" in state else _from_version_0_2(state)

    def to_frame(self) -> pd.DataFrame:
        """Return one row per test, with its statistic, p-value, conclusion, pattern and advice."""
        rows = {
            name: [getattr(test, column) for column in _COLUMNS]
            for name, test in self._tests().items()
        }
        return pd.DataFrame.from_dict(rows, orient="index", columns=_COLUMNS).rename_axis("test")

    def to_dict(self) -> dict[str, object]:
        """Return each test's `WhiteNoiseTestResults.to_dict`, the textbook tests and the notes."""
        return {name: test.to_dict() for name, test in self._tests().items()} | {
            "classical": self.classical.to_dict("index"),
            "notes": list(self.notes),
        }

    def plot(self, fig: "Figure | None" = None, figsize: Size | None = None) -> "Figure":
        """Draw the residuals, the correlograms of them and of their squares, and a Q-Q plot.

        Parameters
        ----------
        fig : matplotlib.figure.Figure, optional
            An empty figure to draw in.
        figsize : tuple of float, optional
            The width and height of a new figure, in inches.

        Returns
        -------
        matplotlib.figure.Figure
            A figure that marks the lags that the report names, and any dominant value. The Q-Q
            plot is its last axes. A series of two values has no Q-Q plot.
        """
        return plots.check(self._report.subject, self._trace, self._bands, fig, figsize)

    def summary(self) -> "Summary":
        """Return the report as a statsmodels ``SimpleTable``, with the notes that fit 30 lines."""
        for findings, notes in self._ever_shorter():
            summary = self._laid_out(findings, notes)
            if summary.as_text().count("\n") < _MOST_LINES:
                break
        return summary

    def _ever_shorter(self) -> Iterable[tuple[Sequence[str], Sequence[str]]]:
        """Drop later notes; then findings, whose gist is in the rows; and last the first note."""
        findings, notes = self._report.findings, self.notes
        for count in range(min(len(notes), _MOST_LINES), 0, -1):
            yield findings, notes[:count]
        for shown in (notes[:1], ()):
            for count in range(len(findings), -1, -1):
                yield findings[:count], shown

    def _laid_out(self, findings: Sequence[str], notes: Sequence[str]) -> "Summary":
        # Importing statsmodels takes longer than most tests do.
        from sm_whitenoise.results.summary import Summary

        report, hidden = self._report, len(self.notes) - len(notes)
        verdicts = [
            (row.topic, row.outcome, row.shown_pvalue, format_name(row.evidence, _LONGEST_VALUE))
            for row in report.verdicts
        ]
        tests = [(row.label, row.shown_pvalue, row.remark) for row in report.comparisons]
        about = [(label, format_name(value, _LONGEST_VALUE)) for label, value in report.about]
        paragraphs = [*findings, Advice(f"Next step: {report.next_step}")]
        if report.code:
            paragraphs.append(Code(report.code))
        paragraphs += [f"Note: {note}" for note in notes]
        if hidden:
            paragraphs.append(f"Note: See .notes for {hidden} more.")
        return Summary(
            f"Residual check: {format_name(' '.join(report.subject.split()), _LONGEST_SUBJECT)}",
            [verdicts, [("Test of autocorrelation", "p-value", "Remark"), *tests], about],
            paragraphs,
            {(0, at): _TONES[row.outcome] for at, row in enumerate(report.verdicts)}
            | {(1, 0): "heading"},
        )

    def _tests(self) -> dict[str, WhiteNoiseTestResults]:
        tests = {"levels": self.levels, "squares": self.squares, "published": self.published}
        return {name: test for name, test in tests.items() if test is not None}


def verdicts_and_panels(check: ResidualCheck) -> list[tuple[Verdict, BandPanel]]:
    """Return each of a check's correlograms with its verdict, for a result that holds checks."""
    return list(zip(check._report.verdicts, check._bands, strict=False))


def _from_version_0_2(state: Mapping[str, Any]) -> dict[str, object]:
    """Arrange what version 0.2 stored as a report. It kept its words in the tests themselves."""
    verdicts, bands, findings, steps = [], [], [], []
    for topic, test, correlogram in (
        ("Autocorrelation", state["levels"], state["_level_bands"]),
        ("Changing variance", state["squares"], state["_square_bands"]),
    ):
        if test is None:
            continue
        stored, marked = vars(test), vars(correlogram)["_marked"]
        passed: Outcome = "inconclusive" if stored["_inconclusive"] else "not found"
        verdicts.append(Verdict(topic, "found" if test.advice else passed, test.pvalue, ""))
        about = (correlogram.names, correlogram.nobs, correlogram.signif)
        bands.append(BandPanel(verdicts[-1].title, correlogram.to_frame(), marked, *about))
        if test.advice:
            findings.append(f"{topic}: {stored['_finding']}")
            steps.append(test.advice)
    labels = {"levels": "Omnibus (unpublished)", "published": "Max-correlation (Hill, Motegi)"}
    report = Report(
        vars(state["_level_bands"])["_subject"],
        tuple(verdicts),
        tuple(Comparison(labels[key], state[key].pvalue, "") for key in labels if state[key]),
        vars(state["levels"])["_details"][1:4],
        tuple(findings),
        " ".join(steps) or "The omnibus test gave no advice. See .published and any notes.",
    )
    return {"classical": classical_frame(()), "_report": report, "_bands": tuple(bands)}
