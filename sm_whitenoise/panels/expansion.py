"""The one form that every panel takes before it is tested."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal, NamedTuple, Self

import numpy as np

from sm_whitenoise.numerics import Array, Mask

# What each entity has for itself alone. "slopes" stands for any other terms of its own.
OwnKind = Literal["nothing", "mean", "trend", "slopes"]


class Refits(NamedTuple):
    """Code in the fit's own library for the next step, which is only ever shown.

    ``already_robust`` says that the fit's standard errors allow for correlation within entities.
    """

    clustered: str | None = None
    differenced: str | None = None
    already_robust: bool = False


@dataclass(frozen=True, eq=False, kw_only=True)
class PanelExpansion:
    """The residuals of a panel, in rows sorted by entity and then by time.

    ``entity`` (n,) numbers the entities from 0, and ``period`` (n,) the distinct times; both index
    their labels. ``places`` (periods,) puts each period on an evenly spaced grid, on which lags
    are counted. ``own`` (n, k) holds the terms whose coefficients differ between entities, such as
    a constant, and ``regressors`` (n, p) those whose coefficients are common. These two and
    ``resid`` (n,) are not yet multiplied by ``root_weights`` (n,).
    """

    resid: Array
    entity: Array
    period: Array
    own: Array
    regressors: Array
    root_weights: Array
    places: Array
    entity_labels: Any
    period_labels: Any
    own_kind: OwnKind
    time_effects: bool
    # Whether the rows are first differences.
    differenced: bool
    model: str | None
    name: str | None
    refits: Refits
    notes: tuple[str, ...] = ()
    cautions: tuple[str, ...] = ()

    @cached_property
    def time(self) -> Array:
        """Each row's place on the grid of times."""
        return self.places[self.period]

    @cached_property
    def spans(self) -> Array:
        """The number of periods from each entity's first row to its last, gaps included."""
        ends = np.cumsum(np.bincount(self.entity))
        return self.time[ends - 1] - self.time[np.append(0, ends[:-1])] + 1

    def pairs(self, lag: int) -> tuple[Array, Array]:
        """Return the later and the earlier row of each pair that lies ``lag`` periods apart."""
        return self._neighbours if lag == 1 else self._pairs(lag)

    @cached_property
    def _neighbours(self) -> tuple[Array, Array]:
        earlier = np.flatnonzero((np.diff(self.time) == 1) & (np.diff(self.entity) == 0))
        return earlier + 1, earlier

    def _pairs(self, lag: int) -> tuple[Array, Array]:
        # On one long time line, the entities lie too far apart to form pairs with each other.
        line = self.entity * (self.places[-1] + lag + 1) + self.time
        earlier = np.searchsorted(line, line - lag)
        later = np.flatnonzero(line[earlier] == line - lag)
        return later, earlier[later]

    def of_entities(self, kept: Mask) -> Self:
        """Return the panel of the entities that are marked in ``kept``."""
        rows = kept[self.entity]
        return replace(
            self,
            resid=self.resid[rows],
            entity=(np.cumsum(kept) - 1)[self.entity[rows]],
            period=self.period[rows],
            own=self.own[rows],
            regressors=self.regressors[rows],
            root_weights=self.root_weights[rows],
            entity_labels=self.entity_labels[kept],
        )
