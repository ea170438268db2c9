"""The residuals of a panel that its figure shows."""

import numpy as np

from sm_whitenoise.numerics import Array
from sm_whitenoise.panels.expansion import PanelExpansion
from sm_whitenoise.results.panels import EntityTrace

# More lines than this cannot be told apart, and more points add nothing to a Q-Q plot.
_ENTITIES_SHOWN, _POOLED = 40, 20_000


def entity_trace(panel: PanelExpansion, resid: Array) -> EntityTrace:
    """Return entities of every size, the largest included, from the residuals (n,) of all."""
    by_size, counts = np.argsort(np.bincount(panel.entity, resid**2)), np.bincount(panel.period)
    count = min(len(by_size), _ENTITIES_SHOWN)
    column = np.full(len(by_size), -1)
    column[by_size[np.linspace(len(by_size) - 1, 0, count).astype(int)]] = np.arange(count)
    rows = column[panel.entity] >= 0
    values = np.full((len(counts), count), np.nan)
    values[panel.period[rows], column[panel.entity[rows]]] = resid[rows]
    spread = np.sqrt(np.bincount(panel.period, resid**2) / np.where(counts, counts, np.nan))
    shown = f"{count} of the {len(by_size):,} entities" if count < len(by_size) else "each entity"
    # The golden ratio spreads the selection without falling in step with the periods.
    chosen = (np.arange(_POOLED) * 0.6180339887 % 1 * len(resid)).astype(int)
    pooled = resid if len(resid) <= _POOLED else resid[chosen]
    title = f"{'Residuals' if panel.model else 'Values'} of {shown}"
    return EntityTrace(title, panel.period_labels[: len(counts)], values, spread, pooled)
