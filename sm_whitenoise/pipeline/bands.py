"""The correlogram: each lag's band and p-value, from the draws of a test."""

from dataclasses import replace

import numpy as np
import pandas as pd

from sm_whitenoise.errors import warn
from sm_whitenoise.expansion import ResidualExpansion
from sm_whitenoise.methods.core.base import Evaluation
from sm_whitenoise.methods.core.bootstrap import BootstrapMethod
from sm_whitenoise.methods.core.draws import Draws
from sm_whitenoise.numerics import Array
from sm_whitenoise.pipeline.findings import find_by_lag, notes_on_a_pass
from sm_whitenoise.pipeline.options import Options
from sm_whitenoise.pipeline.prepare import Prepared, prepare
from sm_whitenoise.resampling.pvalues import tail_rank
from sm_whitenoise.resampling.tally import Tally
from sm_whitenoise.results.correlogram import Correlogram
from sm_whitenoise.results.labels import cell_index
from sm_whitenoise.support.limits import MAX_CELLS, check_size
from sm_whitenoise.support.seeds import root_seed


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
    lags, shown = method.lag_count(standardized), standardized.unmixed()
    held = max(
        method.n_resamples, 3 * tail_rank(method.n_resamples, signif) * standardized.n_series**2
    )
    check_size("lags times n_resamples", lags * held, MAX_CELLS, "Pass fewer of either.")
    # Several series are shown as they are but tested after whitening, which takes a second run.
    twice = shown is not standardized and not method.is_maximum
    if twice:
        method = replace(method, rng=root_seed(method.rng))
    draws = method.draws(shown)
    draws.tally = tally = Tally(
        draws.observed, draws.scheme.n_resamples, signif, method.band_weights(draws)
    )
    test = method.judge(draws)
    if twice:
        test = method.evaluate(standardized, signif)
    # A lag counts only if the test of all lags rejects, so the picture agrees with the verdict.
    own, adjusted = tally.pvalues(), np.maximum(tally.step_down_pvalues(), test.pvalue)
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
        _frame=_frame(draws, tally, own, adjusted, prepared.expansion.names),
    )
    return correlogram, test


def _frame(
    draws: Draws, tally: Tally, own: Array, adjusted: Array, names: tuple[str, ...] | None
) -> pd.DataFrame:
    lower, upper = draws.band(tally.pointwise().reshape(draws.observed.shape))
    sim_lower, sim_upper = draws.band(tally.simultaneous().reshape(draws.observed.shape))
    tested = {
        "lower": lower,
        "upper": upper,
        "sim_lower": sim_lower,
        "sim_upper": sim_upper,
        "pvalue": own,
        "adj_pvalue": adjusted,
    }
    exempt = np.full(draws.acf.size - own.size, np.nan)
    columns = {"acf": draws.acf.ravel()} | {
        name: np.append(exempt, values) for name, values in tested.items()
    }
    if len(exempt):
        columns["exempt"] = np.arange(draws.acf.size) < len(exempt)
    return pd.DataFrame(columns, index=cell_index(len(draws.acf), names))
