"""Results with a row for each lag, from one set of draws: correlograms and running maxima."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from sm_whitenoise.errors import WhiteNoiseError, warn
from sm_whitenoise.expansion import ResidualExpansion
from sm_whitenoise.interpret.findings import Findings, default_test_notes, find_by_lag, marked_cells
from sm_whitenoise.methods.core.base import Dominant, Evaluation
from sm_whitenoise.methods.core.bootstrap import BootstrapMethod
from sm_whitenoise.methods.core.by_lag import LagEvidence
from sm_whitenoise.methods.core.draws import Draws
from sm_whitenoise.numerics import Array, Mask
from sm_whitenoise.pipeline.options import Options
from sm_whitenoise.pipeline.prepare import Prepared, prepare
from sm_whitenoise.resampling import pvalues
from sm_whitenoise.results.correlogram import Correlogram
from sm_whitenoise.results.frames import cell_index
from sm_whitenoise.results.panels import BandPanel
from sm_whitenoise.statistics.lag_selection import default_portmanteau_lags
from sm_whitenoise.support.arguments import check_integer, check_lags

# Building these labels takes pandas longer than building the table.
_COLUMNS = pd.Index(LagEvidence._fields)


class Banded(NamedTuple):
    """The test of all lags together, each lag's evidence, and the lags that carry a rejection."""

    prepared: Prepared
    options: Options[BootstrapMethod]
    test: Evaluation
    evidence: LagEvidence
    marked: Mask

    def findings(self) -> Findings:
        """Return what is to be said of the correlogram."""
        test, signif = self.test, self.options.signif
        own, adjusted = self.evidence.pvalue <= signif, self.evidence.adj_pvalue <= signif
        # A few lags leave the pointwise band by chance. They call for scrutiny only in numbers.
        suspect = own if own.mean() >= 4 * signif else adjusted
        lags = np.unique(np.nonzero(suspect)[0]) + test.min_lag
        case = self.prepared.case(self.options)
        return find_by_lag(case, test, lags, test.dominant, rejects=test.pvalue <= signif)

    def panel(self, title: str) -> BandPanel:
        """Return the correlogram for a figure."""
        names, nobs = self.prepared.expansion.names, self.prepared.standardized.nobs
        frame = lag_frame(self.evidence, names)
        return BandPanel(title, frame, self.marked.ravel(), names, nobs, self.options.signif)


def lag_frame(evidence: LagEvidence, names: tuple[str, ...] | None) -> pd.DataFrame:
    """Return the table of `Correlogram.to_frame`."""
    acf, *tested = evidence
    exempt = np.full(acf.size - evidence.pvalue.size, np.nan)
    columns = np.column_stack([acf.ravel(), *(np.append(exempt, values) for values in tested)])
    frame = pd.DataFrame(columns, cell_index(len(acf), names), _COLUMNS.copy())
    return frame.assign(exempt=np.arange(acf.size) < len(exempt)) if len(exempt) else frame


def banded(expansion: ResidualExpansion, options: Options[BootstrapMethod]) -> Banded:
    """Test an expansion and each of its lags. Nothing warns yet."""
    prepared = prepare(expansion, options)
    test, evidence = options.method.run_by_lag(prepared.standardized, options.signif)
    periods = options.method.seasons(prepared.standardized).periods
    marked = marked_cells(test, evidence, options.signif, periods)
    return Banded(prepared, options, test, evidence, marked)


def bands(expansion: ResidualExpansion, options: Options[BootstrapMethod]) -> Correlogram:
    """Return the correlogram of an expansion."""
    options = options.suited_to(expansion)
    found, method = banded(expansion, options), options.method
    prepared, test, findings = found.prepared, found.test, found.findings()
    notes = findings.cautions + prepared.notes + findings.notes
    has_automatic_lag = method.is_maximum and method.lags is None and expansion.names is None
    if test.pvalue > options.signif and has_automatic_lag:
        default = method.restarted(test.null.seed).run(prepared.standardized, options.signif)
        notes += default_test_notes(prepared.case(options), default)
    warn(findings.cautions)
    return Correlogram(
        nobs=prepared.standardized.nobs,
        signif=float(options.signif),
        pvalue=test.pvalue,
        min_lag=test.min_lag,
        names=expansion.names,
        seed=test.null.seed,
        notes=notes,
        _subject=prepared.subject + (", squared" if options.squared else ""),
        _details=(("Method", method.heading), *test.details),
        _frame=lag_frame(found.evidence, expansion.names),
        _marked=found.marked.ravel(),
    )


def running_maxima(
    expansion: ResidualExpansion,
    lags: int | Sequence[int] | None,
    options: Options[BootstrapMethod],
) -> pd.DataFrame:
    """Return the test of the lags up to h, for each h that ``lags`` asks for."""
    prepared = prepare(expansion, options)
    asked = _requested_lags(lags, options.method, prepared.standardized.nobs)
    method = replace(options.method, lags=int(asked.max()))
    draws = method.draws(prepared.standardized)
    rows, sizes = asked - draws.min_lag, _largest_by_lag(draws.observed[None])[0]
    found = _running_pvalues(draws)[rows]
    rejected, dominant = found <= options.signif, None
    if rejected.any() and (aside := method.set_aside(prepared.standardized)) is not None:
        try:
            without = _running_pvalues(method.restarted(draws.seed).draws(aside.rest))[rows]
        except WhiteNoiseError:
            # Too little is left to test, so nothing but these values speaks against white noise.
            without = np.ones(len(rows))
        weakest = np.where(rejected, without, -1).argmax()
        dominant = Dominant(aside.rows, found[weakest], without[weakest], aside.in_regressors)
    peaks = np.unique([sizes[: row + 1].argmax() + draws.min_lag for row in rows[rejected]])
    findings = find_by_lag(prepared.case(options), draws, peaks, dominant, rejects=len(peaks) > 0)
    warn(findings.cautions)
    statistics = np.maximum.accumulate(sizes)[rows]
    frame = pd.DataFrame({"mc_stat": statistics, "mc_pvalue": found}, index=asked)
    frame.attrs.update(notes=findings.cautions + prepared.notes + findings.notes, seed=draws.seed)
    return frame


def _running_pvalues(draws: Draws) -> Array:
    """Return the p-value of the largest score up to each lag."""
    statistics = np.maximum.accumulate(_largest_by_lag(draws.observed[None])[0])
    counts = np.zeros(len(statistics), dtype=int)
    for batch in draws:
        maxima = np.maximum.accumulate(_largest_by_lag(batch), axis=1)
        counts += pvalues.exceeds(maxima, statistics).sum(axis=0)
    return pvalues.pvalue_from_count(counts, draws.scheme.n_resamples)


def _largest_by_lag(scores: Array) -> Array:
    return np.abs(scores) if scores.ndim == 2 else np.abs(scores).max(axis=(2, 3))


def _requested_lags(lags: int | Sequence[int] | None, method: BootstrapMethod, nobs: int) -> Array:
    if lags is None:
        lags = method.past_exempt_lags(default_portmanteau_lags(nobs), nobs)

    def checked(lag: object) -> int:
        return check_integer("lags", check_lags("lags", lag, nobs), method.min_lag)

    if isinstance(lags, Iterable) and np.ndim(lags) == 1 and len(lags):
        return np.array([checked(lag) for lag in lags])
    return np.arange(method.min_lag, checked(lags) + 1)
