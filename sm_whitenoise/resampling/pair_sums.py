"""Block sums of E_t(h) for every pair of several series (docs/formulas.md, 'Several series')."""

from dataclasses import dataclass

import numpy as np

from sm_whitenoise.expansion.system import StandardizedSystem
from sm_whitenoise.numerics import Array
from sm_whitenoise.resampling.block_sums import Summer, table_summer
from sm_whitenoise.support.limits import MAX_CELLS, check_size


@dataclass(frozen=True, eq=False)
class PairProducts:
    """`ExpandedProducts` for K series, whose uncentred sums are (draws, lags * K * K).

    A block's multiplier is the same for every pair. ``bias`` is (lags, K, K).
    """

    system: StandardizedSystem
    lags: int
    bias: Array | None

    def summer(self, block_size: int, scale: float) -> Summer:
        """Return the map from multipliers to scaled sums, for blocks of this size."""
        system, count = self.system, self.system.n_series
        starts = np.arange(0, len(system.resid), block_size)
        cells = len(starts) * self.lags * count**2
        remedy = "Pass fewer lags or a larger block_size, or test fewer series."
        check_size("Blocks times lags times pairs of series", cells, MAX_CELLS, remedy)
        table = np.empty((len(starts), self.lags, count, count))
        # Each lag's bias is spread evenly over the observations.
        shares = np.add.reduceat(system.observed / system.nobs, starts)[:, None, None]
        for row, terms in enumerate(system.expanded_products(self.lags)):
            table[:, row] = np.add.reduceat(terms, starts, axis=-1).transpose(2, 0, 1)
            if self.bias is not None:
                table[:, row] -= shares * self.bias[row]
        table *= scale
        return table_summer(table.reshape(len(starts), -1))
