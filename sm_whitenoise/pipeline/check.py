"""Calls that test both the residuals and their squares: the check, and the overview figure."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sm_whitenoise.errors import WhiteNoiseError, warn
from sm_whitenoise.expansion import ResidualExpansion
from sm_whitenoise.expansion.dominant import dominant_rows
from sm_whitenoise.interpret.anomalies import has_dates, name_rows
from sm_whitenoise.interpret.findings import Findings, read
from sm_whitenoise.interpret.report import Judged, compose, dominant_values
from sm_whitenoise.methods.core.bootstrap import BootstrapMethod
from sm_whitenoise.methods.maxcorr import MaxCorrelation
from sm_whitenoise.numerics import Array
from sm_whitenoise.pipeline.bands import Banded, banded
from sm_whitenoise.pipeline.options import Options
from sm_whitenoise.pipeline.prepare import prepare
from sm_whitenoise.pipeline.single import Run, conclude, result_of
from sm_whitenoise.resampling.multipliers import sharing_multipliers
from sm_whitenoise.results.check import ResidualCheck, classical_frame
from sm_whitenoise.results.display import Rows
from sm_whitenoise.results.hypothesis import WhiteNoiseTestResults
from sm_whitenoise.results.panels import NullPanel, Overview, trace_of
from sm_whitenoise.statistics.classical import ClassicalTest, classical_tests
from sm_whitenoise.support.seeds import root_seed


class _Part(NamedTuple):
    """One test of a check: as run, as the report reads it, and as the user gets it."""

    run: Run
    judged: Judged
    result: WhiteNoiseTestResults


def check(expansion: ResidualExpansion, options: Options[BootstrapMethod]) -> ResidualCheck:
    """Return the check of an expansion, and issue its warnings."""
    result, cautions = check_quietly(expansion, options)
    warn(cautions)
    return result


@sharing_multipliers()
def check_quietly(
    expansion: ResidualExpansion, options: Options[BootstrapMethod]
) -> tuple[ResidualCheck, tuple[str, ...]]:
    """Return the check and its cautions. Each test equals the single call with the same seed."""
    options = _seeded(options)
    of_levels = banded(expansion, options)
    levels = _with_bands(of_levels)
    prepared, findings = levels.run.prepared, levels.run.findings
    trace = trace_of(expansion, ())
    of_squares, untested = _squares(expansion, options, trace.values)
    squares = None if of_squares is None else _with_bands(of_squares)
    if dominant := dominant_values(levels.judged, None if squares is None else squares.judged):
        trace = trace._replace(dominant=dominant.rows)
    published = _published(of_levels) if expansion.names is None else None
    classical = _classical(of_levels)
    report = compose(
        prepared.subject,
        _about(of_levels),
        levels.judged,
        None if squares is None else squares.judged,
        None if published is None else published.judged,
        classical,
    )
    on_squares = () if squares is None else _in_squares(squares.run.findings)
    # Autocorrelation shows in the squares too, so beside it their doubts are no cause for alarm.
    cautions = findings.cautions + (() if levels.judged.rejects else on_squares)
    shown = [part for part in (of_levels, of_squares) if part is not None]
    result = ResidualCheck(
        levels=levels.result,
        squares=None if squares is None else squares.result,
        published=None if published is None else published.result,
        classical=classical_frame(classical),
        notes=findings.cautions + on_squares + prepared.notes + findings.notes + untested,
        _report=report,
        _trace=trace,
        _bands=tuple(
            part.panel(verdict.title) for part, verdict in zip(shown, report.verdicts, strict=False)
        ),
    )
    return result, cautions


def overview(expansion: ResidualExpansion, options: Options[BootstrapMethod]) -> Overview:
    """Return the four panels of `plot_diagnostics`, all from one seed."""
    options = _seeded(options.suited_to(expansion))
    method = options.method
    shared = {name: getattr(method, name) for name in BootstrapMethod.option_names({})}
    by_lag = replace(options, method=method if method.gives_bands else MaxCorrelation(**shared))
    prepared = prepare(expansion, options)
    test = conclude(prepared, options, method.run(prepared.standardized, options.signif))
    levels, squares = (banded(expansion, replace(by_lag, squared=each)) for each in (False, True))
    cautions = test.findings.cautions + levels.findings().doubts + _in_squares(squares.findings())
    warn(dict.fromkeys(cautions))
    evaluation = test.evaluation
    return Overview(
        prepared.subject,
        trace_of(expansion, dominant_rows(prepared.standardized)),
        NullPanel(
            test.title,
            np.asarray(evaluation.null.draws),
            evaluation.statistic,
            evaluation.pvalue,
            test.crit_value,
            options.signif,
            None if evaluation.cross_check is None else evaluation.cross_check.pvalue,
        ),
        levels.panel("Autocorrelations"),
        squares.panel("Autocorrelations of the squares"),
    )


def _seeded(options: Options[BootstrapMethod]) -> Options[BootstrapMethod]:
    return replace(options, method=replace(options.method, rng=root_seed(options.method.rng)))


def _part(run: Run, marked: Sequence[tuple[int, ...]] = ()) -> _Part:
    reading = read(run.case, run.evaluation, run.findings)
    judged = Judged(run.case, run.evaluation, run.findings, reading, marked)
    return _Part(run, judged, result_of(run, reading))


def _with_bands(found: Banded) -> _Part:
    marked = list(map(tuple, np.argwhere(found.marked).tolist()))
    return _part(conclude(found.prepared, found.options, found.test), marked)


def _squares(
    expansion: ResidualExpansion, options: Options[BootstrapMethod], values: Array
) -> tuple[Banded | None, tuple[str, ...]]:
    """Return the test of the squares, or a note on why there is none."""
    if not ((values > np.nanmin(values, axis=0)) & (values < np.nanmax(values, axis=0))).any():
        return None, ("The variance is not tested, since with two values it follows the mean.",)
    try:
        return banded(expansion, replace(options, squared=True)), ()
    except WhiteNoiseError as error:
        # The other tests are still worth a report.
        return None, (f"The squares could not be tested. {error}",)


def _in_squares(findings: Findings) -> tuple[str, ...]:
    return tuple(f"In the squares: {doubt}" for doubt in findings.doubts)


def _published(levels: Banded) -> _Part:
    """Run the default test. Its cautions stay in its notes, since the verdict is not its own."""
    prepared, options = levels.prepared, levels.options
    shared = {name: getattr(options.method, name) for name in options.method.option_names({})}
    method = MaxCorrelation(**shared)
    evaluation = method.run_beside(prepared.standardized, options.signif, levels.test)
    return _part(conclude(prepared, replace(options, method=method), evaluation))


def _classical(levels: Banded) -> list[ClassicalTest]:
    """Return the textbook tests. None of them can exempt the first lags."""
    prepared, method = levels.prepared, levels.options.method
    if method.min_lag > 1:
        return []
    periods = method.seasons(prepared.standardized).periods
    return classical_tests(prepared.expansion, method.lags, min(periods, default=None))


def _about(levels: Banded) -> Rows:
    """Return the rows that describe the input."""
    prepared, standardized = levels.prepared, levels.prepared.standardized
    seasons = levels.options.method.seasons(standardized).reached_by(len(levels.test.acf))
    tested = f"{standardized.nobs:,} {prepared.tested}"
    if has_dates(prepared.expansion):
        tested += ", " + name_rows(prepared.expansion, (0, len(standardized.resid) - 1), span=True)
    return [("Tested", tested), ("Estimation", prepared.estimation), *seasons.details()]
