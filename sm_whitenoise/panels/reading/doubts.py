"""Cautions about a fit to a panel, for what would make a correct model fail or a wrong one pass."""

from collections.abc import Hashable, Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from sm_whitenoise.adapters.data.time_index import frame_times
from sm_whitenoise.errors import WhiteNoiseError
from sm_whitenoise.numerics import Array
from sm_whitenoise.numerics.groups import less_group_means
from sm_whitenoise.numerics.linalg import column_peaks
from sm_whitenoise.panels.expansion import PanelExpansion
from sm_whitenoise.panels.reading.keys import Key, RowOrigin, likeness_to_time
from sm_whitenoise.panels.reading.periods import read_periods

# A few thousand rows show a lagged outcome as well as all do, and few models go past four lags.
_ROWS_COMPARED, _LAGS_COMPARED = 5000, 4
# Two columns with a larger correlation than this are the same, but for rounding.
_SAME = 0.999
# A bias of this many standard errors lifts a rejection rate of 5% to about 6%.
_HARMFUL_BIAS = 0.3
_TIME_NAMES = ("time", "t", "date", "year", "period", "wave", "visit", "day", "days", "week")


def lagged_outcome_cautions(panel: PanelExpansion, outcome: Array) -> tuple[str, ...]:
    """Warn of a regressor that repeats earlier values of the ``outcome`` (n,).

    Changes are compared, less each date's mean, since a library may have removed the effects.
    """
    later, earlier = (rows[:_ROWS_COMPARED] for rows in panel.pairs(1))
    if not len(later):
        return ()
    before = np.full(later[-1] + 1, -1)
    before[later] = earlier
    changes = panel.regressors[later] - panel.regressors[earlier]
    # The lagged level of an outcome in differences changes by the outcome's last value.
    candidates = [(np.ones(len(later), dtype=bool), outcome[earlier])]
    for _ in range(_LAGS_COMPARED):
        further = np.where(earlier >= 0, before[earlier], -1)
        candidates.append((further >= 0, outcome[earlier] - outcome[further]))
        earlier = further
    for known, values in candidates:
        column = _matching_column(changes[known], values[known], panel.period[later[known]])
        if column is not None:
            name = panel.regressor_names[column]
            return (
                f"The regressor {name!r} is a lagged outcome. With entity effects, or in "
                "differences, its coefficient is biased (Nickell, 1981), so the test can reject "
                "even if the errors are uncorrelated; the shorter the panel, the more often. Fit "
                "the model by Arellano and Bond's GMM and use their test, or leave the lag out.",
            )
    return ()


def _matching_column(columns: Array, values: Array, period: Array) -> int | None:
    if not columns.size or len(values) < len(np.unique(period)) + 4:
        return None
    both = np.column_stack([values, columns])
    both = less_group_means(both / column_peaks(both), period)
    lengths = np.linalg.norm(both, axis=0)
    both /= np.where(lengths > 1e-9, lengths, np.inf)
    sizes = np.abs(both[:, 0] @ both[:, 1:])
    return int(sizes.argmax()) if sizes.max() > _SAME else None


def other_effects_cautions(panel: PanelExpansion, absorbed: Sequence[Array]) -> tuple[str, ...]:
    """Warn of many absorbed effects that last from one period to the next, and are not allowed for.

    Fitting a group of m rows takes 1/m from the product of any two of them.
    """
    later, earlier = panel.pairs(1)
    same_entity = np.diff(panel.entity) == 0
    for groups in absorbed:
        if panel.own.size and (np.diff(groups) == 0)[same_entity].all():
            continue
        shared = groups[later][groups[later] == groups[earlier]]
        if (1 / np.bincount(groups)[shared]).sum() > _HARMFUL_BIAS * np.sqrt(len(later)):
            return (
                f"The fit absorbs {groups.max() + 1:,} effects that are neither the entities' nor "
                "the dates'. Removing them correlates the residuals negatively, which the test "
                "does not allow for. Enter them as dummy regressors instead, or name their groups "
                "as the entity in panel= if each has one row per period.",
            )
    return ()


def swapped_cautions(entity: Key, time: Key, *, by_the_fit: bool) -> tuple[str, ...]:
    """Warn if the entities look like times, and the times do not."""
    if not likeness_to_time(entity) >= 2 > likeness_to_time(time):
        return ()
    remedy = "The order is panel=(entity, time)."
    if by_the_fit:
        remedy = "linearmodels takes the entity first: call swaplevel() on the data, and fit again."
    return (
        f"The entity and the time seem to be swapped, since {entity.labels[0]} was taken as an "
        f"entity and {time.labels[0]} as a time. {remedy} If that is right, give the times the "
        "name 'time'.",
    )


def row_order_cautions(origin: RowOrigin, entity: Array) -> tuple[str, ...]:
    """Warn if rows that are taken in their own order have times beside them that say otherwise."""
    for name, values in _possible_times(origin):
        values = values[origin.kept] if len(values) == len(origin.kept) else values
        if len(values) != len(entity) or values.hasnans:
            continue
        try:
            steps = pd.Series(read_periods(*pd.factorize(values)).period).groupby(entity).diff()
        except WhiteNoiseError:
            continue
        if (steps < 0).any() and (steps > 0).any():
            return (
                f"Within a group the rows are not in the order of {name}, so the test can miss a "
                "correlation over time. Pass panel=(entity, time) to say which is the time.",
            )
    return ()


def _possible_times(origin: RowOrigin) -> Iterator[tuple[str, Any]]:
    """Yield the columns and the index levels that are dates, or have the name of a time."""
    candidates: list[Any] = []
    dated: tuple[Hashable, ...] = ()
    if origin.frame is not None:
        candidates = [pd.Index(values, name=name) for name, values in origin.frame.items()]
        dated = frame_times(origin.frame).columns
    if origin.index is not None:
        candidates += map(origin.index.get_level_values, range(origin.index.nlevels))
    for values in candidates:
        is_date = isinstance(values, pd.DatetimeIndex | pd.PeriodIndex) or values.name in dated
        if is_date or str(values.name).lower() in _TIME_NAMES:
            yield "the index" if values.name is None else repr(values.name), values
