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
    number of periods that the entity of a typical row spans.
    """

    panel: PanelExpansion
    fitted: Within
    counted: Mask
    length: int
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
        return "date" if self.length >= LONG_PANEL else "entity"

    @cached_property
    def dominant(self) -> DominantEntities:
        """The entities that could decide the test on their own."""
        entity, (resid, _, common, _) = self.panel.entity, self.fitted
        shares = np.bincount(entity, resid**2) / len(resid)
        # That is a tenth of the sum of squares, or among few entities four times a fair share.
        large = shares > np.clip(4 / len(shares), 0.1, 0.8)
        has_outlier = shares[large].sum() > 0.9 and np.max(resid**2) > len(resid) / 5
        leverage = np.einsum("tk,tk->t", common, common)
        # A dummy for one row fits that row exactly, and bends nothing else.
        stands_out = (leverage > max(0.4, 20 * leverage.mean())) & (np.abs(resid) > 1e-8)
        bending = np.bincount(entity, stands_out) > 0
        return DominantEntities(large | bending, bending, bool(has_outlier or bending.any()))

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
    if not fitted.informative.any():
        raise WhiteNoiseError(_too_short(panel, fitted))
    counted = fitted.informative[panel.entity]
    length = int(np.median(panel.spans[panel.entity[counted]]))
    return StandardizedPanel(panel=panel, fitted=fitted, counted=counted, length=length)


def _too_short(panel: PanelExpansion, fitted: Within) -> str:
    longest, terms = np.bincount(panel.entity).max(), fitted.own.shape[1]
    if panel.differenced:
        return "No entity has two differences to correlate. That takes at least three periods."
    if longest == 1 or not terms:
        return (
            "Every entity has one row, so there is no correlation over time to test. Check that "
            "panel= names the entity first and the time second."
        )
    remedy = "Use more periods, or test a fit in first differences, which needs three."
    if panel.model is None:
        remedy = "Use more periods, or pass demean=False if no entity's mean was removed."
    return (
        f"The entities are too short to test: the longest has {longest} rows, and one with "
        f"{'its own mean' if terms == 1 else f'{terms} terms of its own'} needs "
        f"{least_rows(terms)}. With fewer, correlation cannot be told from changing variance. "
        f"{remedy}"
    )


def _sums_by_lag(standardized: StandardizedPanel, lags: int) -> Array:
    """Return a row for each lag: its correlation, variance and pairs, then each cluster's share."""
    panel, (resid, own, common, _) = standardized.panel, standardized.fitted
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
