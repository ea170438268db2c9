"""Step 5: assemble the result."""

import numpy as np

from sm_whitenoise.methods.core.null_distribution import REPORTED_LEVELS
from sm_whitenoise.pipeline.advice import explain
from sm_whitenoise.pipeline.run import Run
from sm_whitenoise.results.formatting import format_lags
from sm_whitenoise.results.hypothesis import WhiteNoiseTestResults
from sm_whitenoise.results.labels import labelled_acf


def report(run: Run) -> WhiteNoiseTestResults:
    """Return the result of a finished test."""
    evaluation, null, acf = run.evaluation, run.evaluation.null, run.evaluation.acf
    prepared, method = run.prepared, run.options.method
    names, (peak_row, *pair) = prepared.expansion.names, evaluation.peak
    rejects = null.pvalue <= run.options.signif
    finding, advice = explain(prepared, method, evaluation) if rejects else (None, None)
    smallest = 0.0 if null.n_draws is None else 1 / (null.n_draws + 1)
    monte_carlo_se = float(np.sqrt(null.pvalue * (1 - null.pvalue) * smallest))
    return WhiteNoiseTestResults(
        statistic=float(evaluation.statistic),
        pvalue=null.pvalue,
        crit_value=run.crit_value,
        df=None if null.law is None else null.law.df,
        signif=float(run.options.signif),
        method=run.options.method.label,
        title=f"{run.options.method.heading} white noise test",
        h0=_null_hypothesis(run),
        lags=run.lags,
        min_lag=evaluation.min_lag,
        peak_lag=peak_row + 1,
        peak_pair=None if names is None else (names[pair[0]], names[pair[1]]),
        pattern=evaluation.pattern,
        advice=advice,
        nobs=run.prepared.standardized.nobs,
        acf=labelled_acf(
            acf if names is None else prepared.standardized.unmixed().acf(len(acf)), names
        ),
        null_distribution=null.draws,
        pvalue_se=monte_carlo_se if null.random else None,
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
        notes=run.notes,
        _details=_details(run),
        _law=null.law,
        _finding=finding,
        _inconclusive=run.findings.inconclusive,
    )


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
