"""What the plots draw."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from sm_whitenoise.expansion import ResidualExpansion
from sm_whitenoise.expansion.panel import PanelExpansion
from sm_whitenoise.numerics import Array, Mask
from sm_whitenoise.results.formatting import format_level
from sm_whitenoise.statistics.laws import Law

_ENTITIES_SHOWN, _POOLED = 40, 20_000


class Trace(NamedTuple):
    """Residuals over time, NaN at a gap, and the positions of any dominant values."""

    title: str
    labels: Any
    values: Array
    names: tuple[str, ...] | None
    dominant: tuple[int, ...] = ()


def trace_of(expansion: ResidualExpansion, dominant: tuple[int, ...]) -> Trace:
    """Return an expansion's residuals."""
    resid = np.where(expansion.observed, expansion.resid, np.nan)
    return Trace(expansion.residual, expansion.index, resid, expansion.names, dominant)


class EntityTrace(NamedTuple):
    """A panel's residuals, in standard deviations.

    ``values`` (periods, entities) holds some entities, with NaN at a gap. ``spread`` (periods,) is
    the root mean square of all of them, and ``pooled`` holds all residuals or an even selection.
    """

    title: str
    labels: Any
    values: Array
    spread: Array
    pooled: Array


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


class NullPanel(NamedTuple):
    """A statistic in its null distribution, which is a law or draws."""

    title: str
    distribution: Law | Array
    statistic: float
    pvalue: float
    crit_value: float
    signif: float
    pvalue_omnibus: float | None


class BandPanel(NamedTuple):
    """Autocorrelations and their bands, in the columns of `Correlogram.to_frame`.

    ``marked`` says which rows carry a rejection: each alone, or else together.
    """

    title: str
    frame: pd.DataFrame
    marked: Mask
    names: tuple[str, ...] | None
    nobs: int
    signif: float

    @property
    def each_alone(self) -> bool:
        """Whether the marked rows, if there are any, are significant each on its own."""
        return bool((self.frame["adj_pvalue"][self.marked] <= self.signif).all())

    @property
    def meaning(self) -> str:
        """What the marks mean, for a legend."""
        return f"significant{'' if self.each_alone else ' together'} at {format_level(self.signif)}"


class Overview(NamedTuple):
    """The panels of the diagnostic figure."""

    title: str
    trace: Trace
    null: NullPanel
    levels: BandPanel
    squares: BandPanel
