"""One input through every step, to a finished test and its result."""

from dataclasses import dataclass
from typing import NamedTuple

from sm_whitenoise.errors import warn
from sm_whitenoise.expansion import ResidualExpansion
from sm_whitenoise.interpret import Case
from sm_whitenoise.interpret.findings import Findings, find, monte_carlo_error, read
from sm_whitenoise.interpret.next_step import Reading
from sm_whitenoise.methods.core.base import Details, Evaluation, Method
from sm_whitenoise.methods.core.draws import Correlations
from sm_whitenoise.methods.core.null_distribution import REPORTED_LEVELS
from sm_whitenoise.pipeline.options import Options
from sm_whitenoise.pipeline.prepare import Prepared, prepare
from sm_whitenoise.results.formatting import format_lags
from sm_whitenoise.results.frames import labelled_acf
from sm_whitenoise.results.hypothesis import WhiteNoiseTestResults


@dataclass(frozen=True, eq=False)
class Run:
    """One finished test, from which a result or a row of a table is made."""

    options: Options[Method]
    prepared: Prepared
    evaluation: Evaluation
    findings: Findings

    @property
    def case(self) -> Case:
        """What `interpret` needs beside the evaluation."""
        return self.prepared.case(self.options)

    @property
    def notes(self) -> tuple[str, ...]:
        """The cautions, then the notes."""
        return self.findings.cautions + self.prepared.notes + self.findings.notes

    @property
    def title(self) -> str:
        """The test's full name."""
        return _title(self.options.method)

    @property
    def crit_value(self) -> float:
        """The critical value at the level asked for."""
        return float(self.evaluation.null.critical_value(self.options.signif))


class Words(NamedTuple):
    """All the text of a result: its null, its summary's first rows, its meaning and its notes."""

    h0: str
    details: Details
    reading: Reading
    notes: tuple[str, ...]


def single_test(data: object, options: Options[Method]) -> WhiteNoiseTestResults:
    """Return the result of one test on one series or fit."""
    test = run(options.expand(data), options)
    return result_of(test, read(test.case, test.evaluation, test.findings))


def run(expansion: ResidualExpansion, options: Options[Method]) -> Run:
    """Test an expansion, and issue the warnings."""
    options = options.suited_to(expansion)
    prepared = prepare(expansion, options)
    test = conclude(prepared, options, options.method.run(prepared.standardized, options.signif))
    warn(test.findings.cautions)
    return test


def conclude(prepared: Prepared, options: Options[Method], evaluation: Evaluation) -> Run:
    """Add the findings to an evaluation. Nothing warns yet."""
    return Run(options, prepared, evaluation, find(prepared.case(options), evaluation))


def result_of(run: Run, reading: Reading) -> WhiteNoiseTestResults:
    """Return the result of a finished test."""
    words = Words(_null_hypothesis(run), _details(run), reading, run.notes)
    sample, names = run.prepared.standardized.unmixed(), run.prepared.expansion.names
    return assemble_result(run.options, sample, run.evaluation, words, names)


def assemble_result(
    options: Options[Method],
    sample: Correlations,
    evaluation: Evaluation,
    words: Words,
    names: tuple[str, ...] | None = None,
) -> WhiteNoiseTestResults:
    """Put a test's numbers and its words together. Several series have ``names``."""
    null, acf, (peak_row, *pair) = evaluation.null, evaluation.acf, evaluation.peak
    smallest = 0.0 if null.n_draws is None else 1 / (null.n_draws + 1)
    return WhiteNoiseTestResults(
        statistic=float(evaluation.statistic),
        pvalue=null.pvalue,
        crit_value=float(null.critical_value(options.signif)),
        df=None if null.law is None else null.law.df,
        signif=float(options.signif),
        method=options.method.label,
        title=_title(options.method),
        h0=words.h0,
        lags=evaluation.lags,
        min_lag=evaluation.min_lag,
        peak_lag=peak_row + 1,
        peak_pair=None if names is None else (names[pair[0]], names[pair[1]]),
        pattern=evaluation.pattern,
        advice=words.reading.advice,
        nobs=sample.nobs,
        acf=labelled_acf(acf if names is None else sample.acf(len(acf)), names),
        null_distribution=null.draws,
        pvalue_se=monte_carlo_error(evaluation) if null.random else None,
        pvalue_all_lags=evaluation.pvalue_all_lags,
        pvalue_omnibus=None if evaluation.cross_check is None else evaluation.cross_check.pvalue,
        critical_values={
            label: float(null.critical_value(level))
            for label, level in REPORTED_LEVELS.items()
            if level >= smallest
        },
        block_size=null.block_size,
        n_resamples=null.n_draws,
        seed=null.seed,
        notes=words.notes,
        _details=words.details,
        _law=null.law,
        _clearest=words.reading.clearest,
        _meaning=words.reading.meaning,
    )


def _title(method: Method) -> str:
    return f"{method.heading} white noise test"


def _null_hypothesis(run: Run) -> str:
    min_lag, last = run.evaluation.min_lag, len(run.evaluation.acf)
    what = (
        "autocorrelation" if run.prepared.expansion.names is None else "auto- or cross-correlation"
    )
    exempt = f" ({format_lags(1, min_lag - 1)} exempt)" if min_lag > 1 else ""
    return f"H_0: no {what} at {format_lags(min_lag, last)}{exempt}"


def _details(run: Run) -> tuple[tuple[str, str], ...]:
    prepared, expansion, evaluation = run.prepared, run.prepared.expansion, run.evaluation
    dropped = f", {expansion.n_dropped:,} dropped" if expansion.n_dropped else ""
    chosen = f"{evaluation.chosen_lag}, chosen automatically from " if evaluation.chosen_lag else ""
    return (
        ("Data" if expansion.model is None else "Model", prepared.subject),
        ("Tested", prepared.tested),
        ("Observations", f"{prepared.standardized.nobs:,} used{dropped}"),
        ("Estimation", prepared.estimation),
        ("Lags", chosen + format_lags(evaluation.min_lag, len(evaluation.acf)).split(" ", 1)[1]),
        *evaluation.details,
        ("Compared with", evaluation.null.description),
    )
