"""The omnibus test of a panel, whose draws flip the signs of whole clusters. It is unpublished."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Self, cast

import numpy as np

from sm_whitenoise.errors import WhiteNoiseError
from sm_whitenoise.expansion.clusters import LONG_PANEL, StandardizedPanel
from sm_whitenoise.expansion.standardized import StandardizedExpansion
from sm_whitenoise.methods.core.base import Evaluation
from sm_whitenoise.methods.core.draws import Draws, Scoring
from sm_whitenoise.methods.core.seasons import Seasons
from sm_whitenoise.methods.omnibus import Omnibus
from sm_whitenoise.numerics import Array
from sm_whitenoise.resampling.engine import Scheme
from sm_whitenoise.statistics.lag_selection import default_max_lag
from sm_whitenoise.statistics.weights import inverse_root
from sm_whitenoise.support.arguments import check_integer

_CLEAR_SCORE = 2.0


class PanelOmnibus(Omnibus):
    """The omnibus evidence, with each lag scored by its clusters (docs/formulas.md, 'Panels')."""

    title = "Panel omnibus"

    def seasons(self, standardized: StandardizedExpansion) -> Seasons:
        """Return the periods that were passed, which a typical entity must span twice."""
        seasons, length = super().seasons(standardized), _panel(standardized).length
        if seasons.declared and 2 * seasons.declared[-1] > length:
            raise WhiteNoiseError(
                f"period={seasons.declared[-1]} needs two full seasons, and a typical entity spans "
                f"{length} periods. Pass a shorter period, or leave it out."
            )
        return seasons

    def lag_count(self, standardized: StandardizedExpansion) -> int:
        """Return the lags that were asked for, or those that a typical entity can support."""
        panel = _panel(standardized)
        for name, given in (("lags", self.lags), ("max_lag", self.max_lag)):
            if given is None:
                continue
            if check_integer(name, given) >= (longest := int(panel.panel.spans.max())):
                raise WhiteNoiseError(
                    f"{name}={given} is too many: no entity spans more than {longest} periods. "
                    f"Pass at most {longest - 1}, or leave {name} out."
                )
            return given
        season = max(self.seasons(panel).declared, default=None)
        return max(1, min(default_max_lag(panel.length, season), panel.length - 3))

    def draws(self, standardized: StandardizedExpansion) -> Draws:
        """Divide each lag by the root of its clusters' sum of squares."""
        panel, lags = _panel(standardized), self.lag_count(standardized)
        variances = panel.cluster_sums(lags).variances
        if not variances.any():
            raise WhiteNoiseError(
                f"No entity has informative residuals {lags} or fewer periods apart, so there is "
                "nothing to test. Check the times, test more lags, or give each entity fewer "
                "terms of its own."
            )
        weights = inverse_root(panel.nobs * variances)
        scheme = Scheme(
            "wild", 1, "rademacher", self.n_resamples, uncentred=True, cluster=panel.cluster
        )
        return Draws(panel, lags, 1, Scoring(weights, weights), scheme, self.rng, ())

    def judge(self, draws: Draws, batches: Iterable[Array]) -> Evaluation:
        """Name lag 1 where it stands out, and not a far lag that is negative on its account."""
        test = super().judge(draws, batches)
        # An entity's products sum to zero over all lags, once its mean has been removed.
        is_echo = draws.acf[test.peak] < 0 and draws.observed[0] > _CLEAR_SCORE
        return replace(test, decisive=0) if is_echo else test

    def retested(
        self,
        standardized: StandardizedExpansion,
        signif: float,
        first: Evaluation,
        evaluate: Callable[[Self, StandardizedExpansion, float], Evaluation] | None = None,
    ) -> Evaluation:
        """Return the first test, as no single value can bias it, unless it could never reject."""
        panel = _panel(standardized)
        count = cluster_count(panel, len(first.acf))
        if smallest_pvalue(count) <= signif:
            return first
        units = "dates" if panel.cluster == "date" else "entities"
        remedy = "more periods" if panel.cluster == "date" else "more entities"
        if panel.cluster == "entity":
            remedy += f" or at least {LONG_PANEL} periods"
        raise WhiteNoiseError(
            f"There are too few clusters to test: with {count} {units}, the p-value cannot fall "
            f"below {smallest_pvalue(count):.2g}, so the test could never reject at "
            f"signif={signif:g}. Use {remedy}, or a larger signif."
        )


def cluster_count(panel: StandardizedPanel, lags: int) -> int:
    """Return the number of clusters that enter a test of these lags."""
    return len(panel.cluster_sums(lags).table)


def smallest_pvalue(clusters: int) -> float:
    """Return the chance that a draw flips no cluster or all, which leaves the statistic as is."""
    return float(np.ldexp(2.0, -clusters))


def _panel(standardized: StandardizedExpansion) -> StandardizedPanel:
    return cast(StandardizedPanel, standardized)
