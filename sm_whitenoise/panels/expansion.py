"""The one form that every panel takes before it is tested."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal, NamedTuple, Self

import numpy as np

from sm_whitenoise.numerics import Array, Mask

# What each entity has for itself alone. "slopes" stands for any other terms of its own.
OwnKind = Literal["nothing", "mean", "trend", "slopes"]


class Refits(NamedTuple):
    """What a fit's standard errors are, and its library's code for others, which is only shown.

    ``clustered`` clusters by entity, and ``with_time_effects`` adds time effects too. Each is empty
    where it would take more than a few lines, and ``remark`` is said before either. ``by_date``
    names the option that gives Driscoll and Kraay's errors.

    ``clusters`` is a Series of each entity's cluster, if the fit or the code has clusters of whole
    entities, and ``is_clustered`` says that the fit has. ``has_other_errors`` says that its errors
    allow for something else, as those of a kernel or of clusters by date do.
    """

    clustered: str = ""
    with_time_effects: str = ""
    by_date: str = ""
    remark: str = ""
    clusters: Any = None
    is_clustered: bool = False
    has_other_errors: bool = False

    @property
    def has_wider_clusters(self) -> bool:
        """Whether a cluster holds several entities."""
        return self.clusters is not None and not self.clusters.is_unique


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
    # The names of the first regressors. Any others are a mixed model's shared random terms.
    regressor_names: tuple[str, ...] = ()
    # Whether the fit took the entities' own terms as random, and so also compares entities.
    random_effects: bool = False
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
