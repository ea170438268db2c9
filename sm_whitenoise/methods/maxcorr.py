"""Hill and Motegi's max-correlation test (docs/formulas.md, 'The max-correlation test')."""

from dataclasses import dataclass, replace

import numpy as np

from sm_whitenoise.errors import WhiteNoiseError
from sm_whitenoise.expansion.standardized import StandardizedExpansion
from sm_whitenoise.methods.core.base import Details, Evaluation
from sm_whitenoise.methods.core.draws import Draws
from sm_whitenoise.methods.core.searching import SearchingMethod
from sm_whitenoise.methods.omnibus import Omnibus
from sm_whitenoise.methods.weighted import WeightedMethod
from sm_whitenoise.numerics import Array
from sm_whitenoise.resampling.pvalues import pvalue_from_draws
from sm_whitenoise.statistics import functionals
from sm_whitenoise.statistics.lag_selection import automatic_max
from sm_whitenoise.support.limits import MAX_RESAMPLES
from sm_whitenoise.support.seeds import for_a_second_test

# A rejection is remarked on if its correlation is below this many times 1 / sqrt(n).
_PINNED = 0.5
# The omnibus test, run as a cross-check, is reported only if it rejects at this share of the level.
# That keeps it from adding many false alarms.
_CROSS_CHECK_SHARE = 0.2


@dataclass(frozen=True, eq=False, kw_only=True)
class MaxCorrelation(SearchingMethod, WeightedMethod):
    """The largest correlation up to a lag that is given, or that each draw chooses anew."""

    name = "maxcorr"
    title = "Max-correlation"
    is_maximum = True

    def statistic(self, scores: Array) -> Array:
        """Return the largest magnitude."""
        return functionals.max_abs(scores)

    def details(self, standardized: StandardizedExpansion) -> Details:
        """Name a season from the index too, if the cross-check uses it."""
        role = ", for the cross-check alone" if self._is_cross_checked else None
        return WeightedMethod.details(self, standardized) + self.seasons(standardized).details(role)

    def evaluate(self, standardized: StandardizedExpansion, signif: float) -> Evaluation:
        """Take the maximum up to the lag that was given, or else up to the automatic one."""
        if self.lags is not None:
            return super().evaluate(standardized, signif)
        if standardized.n_series > 1:
            raise WhiteNoiseError(
                "The automatic lag of method='maxcorr' is defined for one series. For several, "
                "give lags, or leave method out for the omnibus test (unpublished)."
            )
        return self._at_automatic_lag(self.draws(standardized))

    def run(self, standardized: StandardizedExpansion, signif: float) -> Evaluation:
        """Run the test. Cross-check a pass, and remark on a rejection by a tiny correlation."""
        return self.run_beside(standardized, signif, None)

    def run_beside(
        self, standardized: StandardizedExpansion, signif: float, omnibus: Evaluation | None
    ) -> Evaluation:
        """Do as `run` does, taking the cross-check from an omnibus test that was already run."""
        evaluation = super().run(standardized, signif)
        if evaluation.pvalue <= signif:
            return replace(evaluation, notes=self._pinned_notes(standardized, evaluation))
        if not self._is_cross_checked:
            return evaluation
        level = _CROSS_CHECK_SHARE * signif
        if omnibus is None:
            return replace(
                evaluation, cross_check=self._cross_check(standardized, evaluation, level)
            )
        is_clear = omnibus.pvalue <= level * (1 + 1e-12)
        return replace(evaluation, cross_check=omnibus) if is_clear else evaluation

    @property
    def _is_cross_checked(self) -> bool:
        return self.lags is None and self.min_lag == 1

    def _at_automatic_lag(self, draws: Draws) -> Evaluation:
        """Return the test in which the sample, and each draw, chooses its own number of lags."""
        nobs, statistics, maxima = draws.standardized.nobs, [], []
        for batch in draws:
            found = automatic_max(np.abs(batch, out=batch), nobs)
            statistics.append(found.statistics)
            maxima.append(found.largest)
        sizes = np.abs(draws.observed)
        chosen = int(automatic_max(sizes[None], nobs).lags[0]) - 1
        return replace(
            self.evaluation(draws, statistics, float(sizes[chosen])),
            chosen_lag=chosen + draws.min_lag,
            decisive=chosen,
            pvalue_all_lags=float(pvalue_from_draws(np.concatenate(maxima), sizes.max())),
        )

    def _cross_check(
        self, standardized: StandardizedExpansion, passed: Evaluation, level: float
    ) -> Evaluation | None:
        """Run the omnibus test from the same seed, leaving a user's generator where it is."""
        omnibus = Omnibus(
            max_lag=self.max_lag,
            period=self.period,
            # Enough draws that one of them may exceed the sample without silencing the check.
            n_resamples=min(max(self.n_resamples, int(2 / level)), MAX_RESAMPLES),
            rng=for_a_second_test(self.rng, passed.null.seed),
        )
        return omnibus.clear_rejection(standardized, level)

    def _pinned_notes(
        self, standardized: StandardizedExpansion, rejection: Evaluation
    ) -> tuple[str, ...]:
        """Remark on a rejection by a correlation that estimation has forced close to zero."""
        value, several = rejection.acf[rejection.peak], standardized.jacobian.shape[-1] > 1
        if (
            self.weights is not None
            or not several
            or np.sqrt(standardized.nobs) * abs(value) > _PINNED
        ):
            return ()
        return (
            f"The rejection rests on a very small correlation ({value:.2g}) at a lag that "
            "estimation pins near zero, where this test rejects too often. Confirm it with "
            "method='omnibus' (unpublished).",
        )
