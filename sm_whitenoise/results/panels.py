"""What the plots draw."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from sm_whitenoise.expansion import ResidualExpansion
from sm_whitenoise.numerics import Array, Mask
from sm_whitenoise.results.formatting import format_level
from sm_whitenoise.statistics.laws import Law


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
