"""The correlogram: each lag's band and p-value, from the draws of a test."""

from dataclasses import replace

import numpy as np
import pandas as pd

from sm_whitenoise.errors import warn
from sm_whitenoise.expansion import ResidualExpansion
from sm_whitenoise.methods.core.base import Evaluation
from sm_whitenoise.methods.core.bootstrap import BootstrapMethod
from sm_whitenoise.methods.core.by_lag import LagEvidence
from sm_whitenoise.pipeline.findings import find_by_lag, notes_on_a_pass
from sm_whitenoise.pipeline.options import Options
from sm_whitenoise.pipeline.prepare import Prepared, prepare
from sm_whitenoise.results.correlogram import Correlogram
from sm_whitenoise.results.labels import cell_index


def bands(expansion: ResidualExpansion, options: Options[BootstrapMethod]) -> Correlogram:
    """Return the correlogram of an expansion."""
    options = options.suited_to(expansion)
    prepared = prepare(expansion, options)
    correlogram, test = bands_and_test(prepared, options)
    if test.pvalue <= options.signif:
        return correlogram
    return replace(correlogram, notes=correlogram.notes + notes_on_a_pass(prepared, options, test))


def bands_and_test(
    prepared: Prepared, options: Options[BootstrapMethod]
) -> tuple[Correlogram, Evaluation]:
    """Return the correlogram, and the test of all its lags together."""
    method, signif, standardized = options.method, options.signif, prepared.standardized
    test, evidence = method.run_by_lag(standardized, signif)
    draws, own, adjusted = test.draws, evidence.pvalue, evidence.adj_pvalue
    assert draws is not None
    # A few lags leave the pointwise band by chance. They call for scrutiny only in numbers.
    suspect = own <= signif if np.mean(own <= signif) >= 4 * signif else adjusted <= signif
    suspect_lags = (
        np.flatnonzero(suspect.reshape(len(draws.observed), -1).any(axis=1)) + draws.min_lag
    )
    findings = find_by_lag(prepared, method, draws, suspect_lags, rejects=test.pvalue <= signif)
    warn(findings.cautions)
    correlogram = Correlogram(
        nobs=standardized.nobs,
        signif=float(signif),
        pvalue=test.pvalue,
        min_lag=draws.min_lag,
        names=prepared.expansion.names,
        seed=draws.seed,
        notes=findings.cautions + findings.notes,
        _subject=prepared.subject + (", squared" if options.squared else ""),
        _peak_lag=test.peak[0] + 1,
        _details=(("Method", method.heading), *test.details),
        _frame=_frame(evidence, prepared.expansion.names),
    )
    return correlogram, test


def _frame(evidence: LagEvidence, names: tuple[str, ...] | None) -> pd.DataFrame:
    tested = evidence._asdict()
    acf = tested.pop("acf")
    exempt = np.full(acf.size - evidence.pvalue.size, np.nan)
    columns = {"acf": acf.ravel()} | {
        name: np.append(exempt, values) for name, values in tested.items()
    }
    if len(exempt):
        columns["exempt"] = np.arange(acf.size) < len(exempt)
    return pd.DataFrame(columns, index=cell_index(len(acf), names))
