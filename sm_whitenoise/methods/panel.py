"""The omnibus test of a panel, whose draws flip the signs of whole clusters. It is unpublished."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Self, cast

import numpy as np

from sm_whitenoise.errors import WhiteNoiseError
from sm_whitenoise.expansion.clusters import (
    LONG_PANEL,
    ClusterSums,
    StandardizedPanel,
    standardize_panel,
)
from sm_whitenoise.expansion.dominant import SetAside
from sm_whitenoise.expansion.standardized import StandardizedExpansion
from sm_whitenoise.expansion.within import overlap_factors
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
_LONGEST_OVERLAP = 300
# From this skewness of the residuals on, the floor under a lag's variance applies in full.
_FULL_SKEWNESS = 3.0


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
        sums = panel.cluster_sums(lags)
        if not sums.variances.any():
            raise WhiteNoiseError(
                f"No entity has informative residuals {lags} or fewer periods apart, so there is "
                "nothing to test. Check the times, test more lags, or give each entity fewer "
                "terms of its own."
            )
        weights = inverse_root(panel.nobs * sums.variances)
        scoring = Scoring(inverse_root(panel.nobs * _sample_variances(panel, sums)), weights)
        scheme = Scheme("wild", 1, "signs", self.n_resamples, uncentred=True, cluster=panel.cluster)
        return Draws(panel, lags, 1, scoring, scheme, self.rng, ())

    def judge(self, draws: Draws, batches: Iterable[Array]) -> Evaluation:
        """Name lag 1 where it stands out, and not a far lag that is negative on its account."""
        test = super().judge(draws, batches)
        # An entity's products sum to zero over all lags, once its mean has been removed.
        is_echo = draws.acf[test.peak] < 0 and draws.observed[0] > _CLEAR_SCORE
        return replace(test, decisive=0) if is_echo else test

    def set_aside(self, standardized: StandardizedExpansion) -> SetAside | None:
        """Return the panel without its dominant entities, whose numbers stand in for rows."""
        panel = _panel(standardized)
        entities = panel.dominant.entities
        if entities.all() or not entities.any():
            return None
        try:
            rest = standardize_panel(panel.panel.of_entities(~entities))
        except WhiteNoiseError:
            # The other entities hold nothing to test.
            return None
        numbers, bending = (tuple(np.flatnonzero(each).tolist()) for each in panel.dominant[:2])
        return SetAside(numbers, bending, rest)

    def retested(
        self,
        standardized: StandardizedExpansion,
        signif: float,
        first: Evaluation,
        evaluate: Callable[[Self, StandardizedExpansion, float], Evaluation] | None = None,
    ) -> Evaluation:
        """Test again without dominant entities. The larger p-value counts if they can mislead."""
        panel = _panel(standardized)
        _check_enough_clusters(panel, len(first.acf), signif)
        same_lags = replace(self, lags=len(first.acf), max_lag=None)
        if panel.dominant.can_mislead:
            return Omnibus.retested(same_lags, panel, signif, first, evaluate)
        if first.pvalue <= signif:
            return first
        return replace(first, dominant=Omnibus.retested(same_lags, panel, signif, first).dominant)


def _sample_variances(panel: StandardizedPanel, sums: ClusterSums) -> Array:
    """Return the variances (lags,) for the sample's scores, which cover what the signs miss."""
    # With rare events, a lag at which no two of them meet has a negative sum and a tiny variance.
    typical = sums.variances @ sums.pairs / np.count_nonzero(sums.pairs) / np.maximum(sums.pairs, 1)
    skewness = panel.resid**2 @ panel.resid / len(panel.resid)
    floor = min(skewness**2 / _FULL_SKEWNESS**2, 1.0) * typical * (sums.acf < 0)
    variances = np.maximum(sums.variances, floor)
    if panel.cluster == "date":
        return variances * _date_overlap(panel, len(variances))
    if not panel.panel.time_effects:
        return variances
    # Removing the mean of m entities at each date correlates their sums by 1 / (m - 1)^2.
    per_date = np.mean(np.bincount(panel.panel.period)[panel.panel.period])
    return variances * per_date / max(per_date - 1, 1)


def _date_overlap(panel: StandardizedPanel, lags: int) -> Array | float:
    """Return the factors (lags,) by which several own terms make the dates' sums move together."""
    own, entity = panel.fitted.own, panel.panel.entity
    distance = np.where(panel.fitted.informative, np.abs(panel.panel.spans - panel.length), np.inf)
    rows = np.flatnonzero(entity == distance.argmin())
    # With a mean alone, or in a long entity, the factors are close to 1.
    if own.shape[1] < 2 or len(rows) > _LONGEST_OVERLAP:
        return 1.0
    return np.maximum(overlap_factors(own[rows], panel.panel.time[rows], lags), 1.0)


def _check_enough_clusters(panel: StandardizedPanel, lags: int, signif: float) -> None:
    count = cluster_count(panel, lags)
    if smallest_pvalue(count) <= signif:
        return
    units, remedy = "dates", "more periods"
    if panel.cluster == "entity":
        units, remedy = "entities", f"more entities or at least {LONG_PANEL} periods"
    raise WhiteNoiseError(
        f"There are too few clusters to test: with {count} {units}, the p-value cannot fall below "
        f"{smallest_pvalue(count):.2g}, so the test could never reject at signif={signif:g}. Use "
        f"{remedy}, or a larger signif."
    )


def cluster_count(panel: StandardizedPanel, lags: int) -> int:
    """Return the number of clusters that enter a test of these lags."""
    return len(panel.cluster_sums(lags).table)


def smallest_pvalue(clusters: int) -> float:
    """Return the chance that a draw flips no cluster or all, which leaves the statistic as is."""
    return float(np.ldexp(2.0, -clusters))


def _panel(standardized: StandardizedExpansion) -> StandardizedPanel:
    return cast(StandardizedPanel, standardized)
