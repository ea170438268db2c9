"""Shao's subsampled Cramer-von Mises test.

Its definition is in docs/formulas.md, 'The remaining tests'.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from sm_whitenoise.errors import WhiteNoiseError
from sm_whitenoise.expansion.standardized import StandardizedExpansion
from sm_whitenoise.methods.core.base import Evaluation, Method
from sm_whitenoise.methods.core.null_distribution import NullDistribution
from sm_whitenoise.methods.core.requirements import check_no_gaps
from sm_whitenoise.numerics import Array
from sm_whitenoise.numerics.lagged import lagged_sums
from sm_whitenoise.statistics import functionals
from sm_whitenoise.support.arguments import check_integer
from sm_whitenoise.support.limits import MAX_SUBSAMPLE_WORK, batches, check_size


@dataclass(frozen=True, eq=False, kw_only=True)
class Subsampling(Method):
    """The Cramer-von Mises statistic against its value on every run of the series."""

    name = "subsampling_test"
    title = "Subsampled Cramer-von Mises"
    estimation = "refuses"
    instead = "cvm"

    window: int | None = None

    def evaluate(self, standardized: StandardizedExpansion, signif: float) -> Evaluation:
        """Refer the statistic to those of the runs."""
        check_no_gaps(standardized, self.name)
        nobs = standardized.nobs
        window = self._checked_window(nobs, signif)
        acf = standardized.acf(nobs - 1)
        statistic = float(functionals.cramer_von_mises(np.sqrt(nobs) * acf))
        covariances = subsample_covariances(
            standardized.resid, window, demean=standardized.anything_estimated
        )
        draws = np.concatenate([functionals.cramer_von_mises(batch) for batch in covariances])
        null = NullDistribution.from_draws(
            f"{len(draws):,} runs of {window}", draws, statistic, block_size=window, random=False
        )
        overlapping = (
            f"window={window} is a large share of the sample, so the runs mostly overlap and the "
            "p-value is unreliable. Use a shorter window."
        )
        cautions = (overlapping,) if 2 * window > nobs else ()
        return Evaluation(statistic=statistic, null=null, acf=acf, cautions=cautions)

    def _checked_window(self, nobs: int, signif: float) -> int:
        window = int(2 * np.sqrt(nobs)) if self.window is None else self.window
        window = check_integer("window", window, 3, nobs - 1)
        runs = nobs - window + 1
        if 1 / (runs + 1) > signif:
            raise WhiteNoiseError(
                f"window={window} leaves {runs} runs, too few to reject at signif={signif:g}. Use "
                "a shorter window, a larger signif, or whitenoise_test(data, method='cvm')."
            )
        remedy = "Pass a shorter window, or use whitenoise_test(data, method='cvm')."
        check_size("The number of runs times window", runs * window, MAX_SUBSAMPLE_WORK, remedy)
        return window


def subsample_covariances(resid: Array, window: int, *, demean: bool) -> Iterator[Array]:
    """Yield sqrt(window) times the autocovariances of each run of ``resid`` (n,).

    There are n - window + 1 runs, and they come in batches of shape (runs, window - 1).
    """
    subsamples = sliding_window_view(resid, window)
    for batch in batches(len(subsamples), 4 * window):
        values = subsamples[batch]
        if demean:
            values = values - values.mean(axis=1, keepdims=True)
        yield lagged_sums(values, values, window - 1) / np.sqrt(window)
