"""The sums of a panel's products under one multiplier for each cluster."""

import numpy as np

from sm_whitenoise.numerics import Array
from sm_whitenoise.panels.clusters import StandardizedPanel
from sm_whitenoise.resampling.block_sums import Summer, table_summer

# The largest clusters keep their own multipliers. The sum over the rest is close to normal.
_MOST_CLUSTERS = 500
# A sum of this many random signs is close enough to normal to stand in for them.
_COPIES = 16


class ClusterProducts:
    """A table (blocks, lags) of n times each cluster's share of each correlation."""

    def __init__(self, panel: StandardizedPanel, lags: int) -> None:
        table = panel.nobs * panel.cluster_sums(lags).table
        # In order of size, the draws do not depend on the entities' labels or the rows' order.
        table = table[np.argsort(-np.einsum("ch,ch->c", table, table), kind="stable")]
        if len(table) > _MOST_CLUSTERS + _COPIES * lags:
            table = np.vstack([table[:_MOST_CLUSTERS], _condensed(table[_MOST_CLUSTERS:])])
        self.table = table

    def summer(self, block_size: int, scale: float) -> Summer:
        """Return the map from multipliers to scaled sums. A block is always one cluster."""
        return table_summer(scale * self.table)


def _condensed(table: Array) -> Array:
    """Return a few rows whose sum under random signs has the same covariance as the table's."""
    values, vectors = np.linalg.eigh(table.T @ table / _COPIES)
    root = (vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T
    return np.tile(root, (_COPIES, 1))
