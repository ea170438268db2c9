"""A panel in standard units: the sums of its lagged products in each cluster.

The formulas are in docs/methods/panels.md, 'Panels'.
"""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from sm_whitenoise.errors import WhiteNoiseError
from sm_whitenoise.numerics import Array, Mask
from sm_whitenoise.numerics.groups import group_sums
from sm_whitenoise.panels.expansion import PanelExpansion
from sm_whitenoise.panels.within import CorrectedProducts, Within, least_rows, within
from sm_whitenoise.support.limits import MAX_CELLS, MAX_PANEL_PRODUCTS, check_size

Cluster = Literal["date", "entity"]

# From this many periods on, there are enough dates to serve as clusters.
LONG_PANEL = 10
# The share of its variance that a lag keeps, so that one pinned to zero cannot dominate.
_VARIANCE_FLOOR = 0.1
# An entity is large if it holds this many times a fair share of the sum of squares. Among many
# entities it takes the least share below, and among two or three the greatest is enough.
_TIMES_FAIR_SHARE = 4
_LEAST_LARGE_SHARE, _GREATEST_LARGE_SHARE = 0.1, 0.8
# One value bends the common slopes if the large entities hold the first of these shares of the sum
# of squares, and its row the second.
_OUTLYING_ENTITIES_SHARE, _OUTLYING_ROW_SHARE = 0.9, 0.2
# So does a row with this leverage, unless many regressors give every row a twentieth as much.
_HIGH_LEVERAGE, _TIMES_MEAN_LEVERAGE = 0.4, 20
# With fewer entities than this as clusters, the p-value can hardly fall below 1%.
_FEW_ENTITIES = 8


class ClusterSums(NamedTuple):
    """Each cluster's share of each correlation, as ``table`` (clusters, lags).

    ``acf`` (lags,) holds the correlations, and ``variances`` (lags,) their estimated variances,
    which are zero at a lag that says nothing. ``pairs`` (lags,) counts the pairs of rows.
    """

    table: Array
    acf: Array
    variances: Array
    pairs: Array


class DominantEntities(NamedTuple):
    """Masks (entities,) of all dominant entities, and of those with an extreme regressor.

    Entities that are merely large can hide a correlation. One extreme value also bends the common
    slopes, which can make up a correlation; ``can_mislead`` says that there is such a value.
    """

    entities: Mask
    in_regressors: Mask
    can_mislead: bool


@dataclass(frozen=True, eq=False, kw_only=True)
class StandardizedPanel:
    """A panel as the test reads it. Its lagged products are read through `cluster_sums` only.

    ``counted`` (n,) marks the rows of the entities that are long enough to count. ``length`` is the
    number of periods that the entity of a typical row spans. With ``by_wooldridge`` the entities
    have three rows, which is too few for any test but his.
    """

    panel: PanelExpansion
    fitted: Within
    counted: Mask
    length: int
    by_wooldridge: bool
    # The rows of `_sums_by_lag` that have been computed so far.
    _sums: list[Array] = field(default_factory=list)

    @property
    def resid(self) -> Array:
        """The weighted residuals (n,), with a mean square of 1."""
        return self.fitted.resid

    @cached_property
    def nobs(self) -> int:
        """The number of rows that count."""
        return int(self.counted.sum())

    @property
    def cluster(self) -> Cluster:
        """What is taken to be independent, or for dates uncorrelated, in the draws."""
        return "date" if self.length >= LONG_PANEL and not self.by_wooldridge else "entity"

    @cached_property
    def dominant(self) -> DominantEntities:
        """The entities that could decide the test on their own."""
        entity, resid, common = self.panel.entity, self.resid, self.fitted.common
        row_shares = resid**2 / len(resid)
        shares = np.bincount(entity, row_shares)
        bound = np.clip(_TIMES_FAIR_SHARE / len(shares), _LEAST_LARGE_SHARE, _GREATEST_LARGE_SHARE)
        large = shares > bound
        has_outlier = (
            shares[large].sum() > _OUTLYING_ENTITIES_SHARE
            and row_shares.max() > _OUTLYING_ROW_SHARE
        )
        leverage = np.einsum("tk,tk->t", common, common)
        stands_out = leverage > max(_HIGH_LEVERAGE, _TIMES_MEAN_LEVERAGE * leverage.mean())
        # A dummy for one row fits that row exactly, and bends nothing else.
        bending = np.bincount(entity, stands_out & (np.abs(resid) > 1e-8)) > 0
        # Wooldridge's slope is that of any one large entity, and its standard error hides this.
        can_mislead = bool(has_outlier or bending.any() or self.by_wooldridge)
        return DominantEntities(large | bending, bending, can_mislead)

    def acf(self, lags: int) -> Array:
        """Return the correlations at lags 1 to ``lags``, less what fitting alone gives them."""
        return self.cluster_sums(lags).acf

    def cluster_sums(self, lags: int) -> ClusterSums:
        """Return the sums of the clusters that have a pair of rows at any of these lags."""
        if len(self._sums) < lags:
            self._sums[:] = _sums_by_lag(self, lags)
        sums = np.array(self._sums[:lags]).T
        table = sums[3:]
        sizes = np.einsum("ch,ch->c", table, table)
        return ClusterSums(table[sizes > 1e-26 * sizes.max()], *sums[:3])


def standardize_panel(panel: PanelExpansion) -> StandardizedPanel:
    """Return the panel as the test reads it."""
    fitted = within(panel)
    entities, lengths = fitted.informative, np.bincount(panel.entity)
    by_wooldridge = panel.own_kind == "mean" and bool(
        entities.sum() < _FEW_ENTITIES <= np.sum(lengths == 3)
    )
    if by_wooldridge:
        entities = lengths >= 3
    if not entities.any():
        raise WhiteNoiseError(_too_short(panel, fitted))
    counted = entities[panel.entity]
    length = int(np.median(panel.spans[panel.entity[counted]]))
    return StandardizedPanel(
        panel=panel, fitted=fitted, counted=counted, length=length, by_wooldridge=by_wooldridge
    )


def _too_short(panel: PanelExpansion, fitted: Within) -> str:
    longest, terms = np.bincount(panel.entity).max(), fitted.own.shape[1]
    if panel.differenced:
        return "No entity has two differences to correlate. That takes at least three periods."
    if longest == 1 or not terms:
        return (
            "Every entity has one row, so there is no correlation over time to test. Check that "
            "panel= names the entity first and the time second."
        )
    needs = f"one with {terms} terms of its own needs {least_rows(terms)}"
    if panel.own_kind == "mean":
        needs = f"it takes entities with four rows, or at least {_FEW_ENTITIES} with three"
    remedy = "Use more periods."
    if panel.model is None:
        remedy = "Use more periods, or pass demean=False if no entity's mean was removed."
    return (
        f"The entities are too short to test: the longest has {longest} rows, and {needs}. {remedy}"
    )


def _sums_by_lag(standardized: StandardizedPanel, lags: int) -> Array:
    """Return a row for each lag: its correlation, variance and pairs, then each cluster's share."""
    panel, (resid, own, common, *_) = standardized.panel, standardized.fitted
    cluster = panel.period if standardized.cluster == "date" else panel.entity
    count = int(cluster.max()) + 1
    remedy = "Pass fewer lags, or test a sample of the entities."
    check_size("The panel's rows times lags", len(resid) * lags, MAX_PANEL_PRODUCTS, remedy)
    check_size("The panel's clusters times lags", count * lags, MAX_CELLS, remedy)
    corrected = CorrectedProducts(standardized.fitted, panel.entity)
    # Without entity effects a regressor may depend on past errors, as a lagged outcome does.
    scores = None if own.size else group_sums(common * resid[:, None], cluster)
    sums = np.zeros((lags, 3 + count))
    for lag, row in enumerate(sums, start=1):
        later, earlier = panel.pairs(lag)
        if standardized.nobs < len(resid):
            counted = standardized.counted[later]
            later, earlier = later[counted], earlier[counted]
        products = corrected(later, earlier)
        now, before = resid[later], resid[earlier]
        # At a lag that the entities' own terms fix exactly, only rounding error is left.
        if products @ products <= 1e-12 * np.sum((now * before) ** 2) + 1e-24:
            continue
        shares = np.bincount(cluster[later], products, count)
        total, least = shares.sum(), _VARIANCE_FLOOR * (shares @ shares)
        if scores is not None:
            shares -= scores @ (before @ common[later] + now @ common[earlier])
        scale = max(np.linalg.norm(now) * np.linalg.norm(before), abs(total))
        row[:3] = total / scale, max(shares @ shares, least) / scale**2, len(later)
        row[3:] = shares / scale
    return sums
