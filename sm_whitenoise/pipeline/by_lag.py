"""The test of a maximum up to each of several lags, from a single set of draws."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from sm_whitenoise.errors import warn
from sm_whitenoise.expansion import ResidualExpansion
from sm_whitenoise.methods.core.bootstrap import BootstrapMethod
from sm_whitenoise.numerics import Array
from sm_whitenoise.pipeline.findings import find_by_lag
from sm_whitenoise.pipeline.options import Options
from sm_whitenoise.pipeline.prepare import prepare
from sm_whitenoise.resampling import pvalues
from sm_whitenoise.statistics.lag_selection import default_portmanteau_lags
from sm_whitenoise.support.arguments import check_integer, check_lags


def running_maxima(
    expansion: ResidualExpansion,
    lags: int | Sequence[int] | None,
    options: Options[BootstrapMethod],
) -> pd.DataFrame:
    """Return the test of the lags up to h, for each h that ``lags`` asks for."""
    prepared = prepare(expansion, options)
    asked = _requested_lags(lags, options.method, prepared.standardized.nobs)
    draws = replace(options.method, lags=int(asked.max())).draws(prepared.standardized)
    rows, sizes = asked - draws.min_lag, _largest_by_lag(draws.observed[None])[0]
    statistics = np.maximum.accumulate(sizes)
    counts = np.zeros(len(statistics), dtype=int)
    for batch in draws:
        counts += pvalues.exceeds(np.maximum.accumulate(_largest_by_lag(batch), 1), statistics).sum(
            axis=0
        )
    found = pvalues.pvalue_from_count(counts[rows], draws.scheme.n_resamples)
    frame = pd.DataFrame({"mc_stat": statistics[rows], "mc_pvalue": found}, index=asked)
    peaks = np.unique(
        [sizes[: row + 1].argmax() + draws.min_lag for row in rows[found <= options.signif]]
    )
    findings = find_by_lag(prepared, options.method, draws, peaks, rejects=len(peaks) > 0)
    warn(findings.cautions)
    frame.attrs.update(notes=findings.cautions + findings.notes, seed=draws.seed)
    return frame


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
