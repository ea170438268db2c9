"""The omnibus test of a panel, whose draws flip the signs of whole clusters. It is unpublished."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from sm_whitenoise.errors import WhiteNoiseError
from sm_whitenoise.methods.core.base import UNPUBLISHED, Evaluation
from sm_whitenoise.methods.core.by_lag import LagEvidence
from sm_whitenoise.methods.core.draws import ScoreDraws, Scoring
from sm_whitenoise.methods.core.seasons import Seasons
from sm_whitenoise.methods.omnibus import Omnibus
from sm_whitenoise.numerics import Array
from sm_whitenoise.panels.clusters import (
    LONG_PANEL,
    ClusterSums,
    StandardizedPanel,
    standardize_panel,
)
from sm_whitenoise.panels.products import ClusterProducts
from sm_whitenoise.panels.within import overlap_factors
from sm_whitenoise.panels.wooldridge import as_verdict
from sm_whitenoise.resampling.engine import Products, Scheme
from sm_whitenoise.resampling.tally import Tally
from sm_whitenoise.statistics.evidence import omnibus_statistic, strongest
from sm_whitenoise.statistics.lag_selection import default_max_lag
from sm_whitenoise.statistics.weights import inverse_root, lag_discount
from sm_whitenoise.support.arguments import check_integer, check_periods

# A lag stands out on its own from this score on.
_CLEAR_SCORE = 2.0
# In a longer entity the dates' sums hardly overlap, and computing by how much would be slow.
_LONGEST_OVERLAP = 300
# Values are called events if fewer than this share of the rows differ from their entity's median.
_RARE = 0.1
# From this skewness of the residuals on, the floor under a lag's variance applies in full.
_FULL_SKEWNESS = 3.0


class PanelOmnibus(Omnibus):
    """The options of the omnibus test, under the title that it has for a panel."""

    title = "Panel omnibus"


class PanelWooldridge(PanelOmnibus):
    """The same options, under the name of the test that stands in if entities have three rows."""

    title = "Wooldridge's panel"

    @property
    def label(self) -> str:
        """The short name in results."""
        return "wooldridge"


class ClusterDraws(ScoreDraws):
    """Each lag divided by the root of its clusters' sum of squares, and draws of their signs."""

    def __init__(self, panel: StandardizedPanel, lags: int, method: PanelOmnibus) -> None:
        sums = panel.cluster_sums(lags)
        if not sums.variances.any():
            _check_enough_events(panel)
            raise WhiteNoiseError(
                f"No entity has informative residuals {lags} or fewer periods apart, so there is "
                "nothing to test. Check the times, test more lags, or give each entity fewer "
                "terms of its own."
            )
        weights = inverse_root(panel.nobs * sums.variances)
        scoring = Scoring(inverse_root(panel.nobs * _sample_variances(panel, sums)), weights)
        scheme = Scheme(
            "wild", 1, "signs", method.n_resamples, uncentred=True, cluster=panel.cluster
        )
        super().__init__(panel, lags, 1, scoring, scheme, method.rng)
        self._panel = panel

    def products(self, lags: int) -> tuple[Products, int]:
        """Return the products, which have a row for each cluster."""
        products = ClusterProducts(self._panel, lags)
        return products, len(products.table)


def run_test(
    panel: StandardizedPanel, method: PanelOmnibus, signif: float
) -> tuple[Evaluation, LagEvidence]:
    """Test all lags together and each alone, and then again without any dominant entities.

    The larger p-value counts only if those entities can mislead (docs/methods/panels.md, 'Panels').
    """
    lags = _lag_count(panel, method)
    method.check_tally_size(lags, 1, signif)
    test, evidence = _evaluate(panel, lags, method, signif)
    if not panel.by_wooldridge:
        _check_enough_clusters(panel, lags, signif)
    can_mislead = panel.dominant.can_mislead
    rest = _without_dominant(panel) if can_mislead or test.pvalue > signif else None
    if rest is not None:
        try:
            second, confirmation = _evaluate(rest, lags, method.restarted(test.null.seed), signif)
        except WhiteNoiseError:
            # Too little is left to test, so nothing but these entities speaks against white noise.
            second, confirmation = None, None
        entities, bending = (tuple(np.flatnonzero(each).tolist()) for each in panel.dominant[:2])
        test = test.beside(second, entities, bending, larger_counts=can_mislead)
        if can_mislead and confirmation is not None:
            evidence = evidence.confirmed_by(confirmation)
    return test, evidence.given_overall(test.pvalue)


def seasons(panel: StandardizedPanel, method: PanelOmnibus) -> Seasons:
    """Return the periods that were passed, which a typical entity must span twice."""
    if method.period is None:
        return Seasons()
    periods = tuple(each for each in check_periods(method.period) if each > 1)
    if periods and 2 * periods[-1] > panel.length:
        raise WhiteNoiseError(
            f"period={periods[-1]} needs two full seasons, and a typical entity spans "
            f"{panel.length} periods. Pass a shorter period, or leave it out."
        )
    return Seasons(periods, passed=True)


def _lag_count(panel: StandardizedPanel, method: PanelOmnibus) -> int:
    """Return the lags that were asked for, or those that a typical entity can support."""
    for name, given in (("lags", method.lags), ("max_lag", method.max_lag)):
        if given is None:
            continue
        if check_integer(name, given) > 1 and panel.by_wooldridge:
            raise WhiteNoiseError(
                f"{name}={given} is too many: with three rows for each entity, only Wooldridge's "
                f"test of lag 1 applies. Leave {name} out."
            )
        if given >= (longest := int(panel.panel.spans.max())):
            raise WhiteNoiseError(
                f"{name}={given} is too many: no entity spans more than {longest} periods. "
                f"Pass at most {longest - 1}, or leave {name} out."
            )
        return given
    season = max(seasons(panel, method).declared, default=None)
    if panel.by_wooldridge:
        return 1
    return max(1, min(default_max_lag(panel.length, season), panel.length - 3))


def _evaluate(
    panel: StandardizedPanel, lags: int, method: PanelOmnibus, signif: float
) -> tuple[Evaluation, LagEvidence]:
    """Run the test once, and count the same draws lag by lag."""
    if panel.by_wooldridge:
        return as_verdict(panel.panel, signif)
    draws = ClusterDraws(panel, lags, method)
    # The simultaneous band favours near lags, as the evidence does.
    tally = Tally(draws.observed, method.n_resamples, signif, lag_discount(lags) ** -0.5)
    test = judge(draws, tally.counting(draws), seasons(panel, method).reached_by(lags))
    return test, LagEvidence.of(draws, tally)


def judge(draws: ClusterDraws, batches: Iterable[Array], known: Seasons) -> Evaluation:
    """Compare the sample's evidence with that of the drawn scores (draws, lags) in ``batches``."""
    statistics = [omnibus_statistic(batch, known.periods) for batch in batches]
    statistic = float(omnibus_statistic(draws.observed[None], known.periods)[0])
    pattern, decisive = strongest(draws.observed, known.periods)
    test = Evaluation(
        statistic=statistic,
        null=draws.null_distribution(statistics, statistic),
        acf=draws.acf,
        pattern=pattern,
        decisive=decisive,
        details=(*known.details(), UNPUBLISHED),
    )
    # An entity's products sum to zero over all lags, once its mean has been removed. So where lag 1
    # stands out, a far lag that is negative is only its echo.
    is_echo = draws.acf[test.peak] < 0 and draws.observed[0] > _CLEAR_SCORE
    return replace(test, decisive=0) if is_echo else test


def _without_dominant(panel: StandardizedPanel) -> StandardizedPanel | None:
    """Return the panel without its dominant entities, if it has any and others are left."""
    entities = panel.dominant.entities
    if entities.all() or not entities.any():
        return None
    try:
        rest = standardize_panel(panel.panel.of_entities(~entities))
    except WhiteNoiseError:
        # The other entities hold nothing to test.
        return None
    return rest if rest.by_wooldridge == panel.by_wooldridge else None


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
    _check_enough_events(panel)
    units, remedy = "dates", "more periods"
    if panel.cluster == "entity":
        units, remedy = "entities", f"more entities or at least {LONG_PANEL} periods"
    raise WhiteNoiseError(
        f"There are too few clusters to test: with {count} {units}, the p-value cannot fall below "
        f"{smallest_pvalue(count):.2g}, so the test could never reject at signif={signif:g}. Use "
        f"{remedy}, or a larger signif."
    )


def _check_enough_events(panel: StandardizedPanel) -> None:
    """Name rare events as the reason why a panel cannot be tested, if they are."""
    usual = pd.Series(panel.resid).groupby(panel.panel.entity).transform("median").to_numpy()
    events = np.count_nonzero(np.abs(panel.resid - usual) > 1e-8)
    if events < _RARE * len(usual):
        raise WhiteNoiseError(
            f"There are too few events to test: only {events:,} of the {len(usual):,} rows differ "
            "from their entity's usual value. A correlation shows only where one entity has "
            "several events. Use more data, or a less rare kind of event."
        )


def cluster_count(panel: StandardizedPanel, lags: int) -> int:
    """Return the number of clusters that enter a test of these lags."""
    if panel.by_wooldridge:
        return len(np.unique(panel.panel.entity[panel.counted]))
    return len(panel.cluster_sums(lags).table)


def smallest_pvalue(clusters: int) -> float:
    """Return the chance that a draw flips no cluster or all, which leaves the statistic as is."""
    return float(np.ldexp(2.0, -clusters))
