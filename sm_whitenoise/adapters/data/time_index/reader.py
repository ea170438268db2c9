"""The one reading of an index that series and fits share."""

from collections.abc import Hashable, Sized
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from sm_whitenoise.adapters.data.time_index.date_numbers import WHOLE_YEARS
from sm_whitenoise.adapters.data.time_index.date_text import QUARTERS
from sm_whitenoise.adapters.data.time_index.levels import Layout, Panel, read_levels
from sm_whitenoise.adapters.data.time_index.spacing import (
    Spacing,
    periods_by_counting,
    periods_of_step,
    read_spacing,
)
from sm_whitenoise.adapters.data.time_index.times import (
    Order,
    Times,
    clock_changes,
    direction,
    read_dates,
    read_times,
    with_day_and_month_swapped,
)
from sm_whitenoise.numerics import Mask

# The series of a table share their dates, so the readings of short indexes are remembered.
_LONGEST_REMEMBERED = 10_000


class Timeline(NamedTuple):
    """What an index says about its rows."""

    order: Order = "forward"
    times: Times | None = None
    spacing: Spacing | None = None
    panel: Panel = "no"
    # The levels that name a panel's series.
    entities: tuple[int, ...] = ()
    # The first row whose date is missing, and the first whose date repeats its neighbour's.
    undated: int | None = None
    repeated: int | None = None
    # Whether the times are those of the labels with their days and months changed over.
    swapped: bool = False

    @property
    def can_be_sorted(self) -> bool:
        """Whether the rows are out of order, and each has a date of its own."""
        times = self.times
        if times is None or self.order != "shuffled" or self.undated is not None:
            return False
        return times.certain and len(pd.unique(times.ticks)) == len(times.ticks)


def read_index(labels: Any, adjacent: Mask | None = None) -> Timeline:
    """Read any labels. ``adjacent`` is False at each step across rows that a model dropped."""
    if _says_nothing(labels):
        return Timeline()
    if _has_frequency(labels):
        return Timeline("forward" if labels.freq.n > 0 else "reversed", read_times(labels))
    index = _as_index(labels)
    if adjacent is None and (known := _by_content(index)) is not None:
        return _remembered_timeline(known)
    return _read_rows(index, adjacent)


def _read_rows(index: Any, adjacent: Mask | None = None) -> Timeline:
    times, panel, entities = _layout(index)
    if times is None or panel != "no":
        return Timeline(times=times, panel=panel, entities=entities)
    if times.dates is not None and times.dates.hasnans:
        return Timeline("shuffled", times, undated=int(times.dates.isna().argmax()))
    timeline = _timeline(times, adjacent)
    # read_csv takes 01/02/2024 for 2 January, so the months of a year become twelve days.
    if _count_faults(timeline) and (swapped := with_day_and_month_swapped(times)) is not None:
        other = _timeline(swapped, adjacent)
        if _count_faults(other) < _count_faults(timeline) / 2:
            return other._replace(swapped=True)
    return timeline


def _count_faults(timeline: Timeline) -> float:
    if timeline.order == "shuffled":
        return np.inf
    return 0 if timeline.spacing is None else timeline.spacing.breaks


def _timeline(times: Times, adjacent: Mask | None) -> Timeline:
    order = direction(times)
    if order == "shuffled":
        return Timeline(order, times, panel="yes" if times.certain and times.are_stacked else "no")
    if times.unit is None:
        return Timeline(order, times)
    moves = times.ticks[1:] != times.ticks[:-1]
    ties = np.flatnonzero(~moves if moves.all() else ~moves & ~clock_changes(times))
    spacing = read_spacing(times, moves if adjacent is None else moves & adjacent)
    return Timeline(order, times, spacing, repeated=int(ties[0]) + 1 if len(ties) else None)


def time_order(index: Any) -> Any:
    """Return the positions that sort a pandas index by time, or None if none are needed."""
    times = read_index(index).times
    if times is None or direction(times) == "forward":
        return None
    return np.argsort(times.ticks, kind="stable")


def date_labels(index: Any) -> Any:
    """Return labels for rows whose times came from columns, or None if these are not in order."""
    timeline = read_index(index)
    times = timeline.times
    if times is None or timeline.order == "shuffled" or timeline.panel != "no":
        return None
    if times.form == QUARTERS:
        return times.dates.to_period("Q").rename(index.name)
    if isinstance(times.dates, pd.Index) and times.form != WHOLE_YEARS:
        return times.dates.rename(index.name)
    if index.nlevels > 1:
        return None
    # Years that were read as floats are shown as 1871, not as 1871.0.
    return index.astype(int) if index.dtype.kind == "f" and not (index % 1).any() else index


def seasonal_periods(labels: Any) -> tuple[int, ...]:
    """Return the seasonal periods that an index implies, in rows, shortest first.

    Quarters give 4, months 12, weeks 52, business days 5, and days 7 and 365. Finer steps give
    the rows of a day and of a week. A row that repeats a label is taken for a gap.
    """
    if _says_nothing(labels):
        return ()
    if _has_frequency(labels):
        freq = labels.freq
        if type(freq) is pd.offsets.BusinessDay and abs(freq.n) == 1:
            return (5,)
        if not isinstance(freq, pd.offsets.BusinessDay | pd.offsets.BusinessHour):
            span = abs(int(labels.asi8[-1]) - int(labels.asi8[0]))
            tick = np.timedelta64(1, labels.unit) / np.timedelta64(1, "s")
            return periods_of_step(span * tick / (len(labels) - 1))
    index = _as_index(labels)
    known = _by_content(index)
    return _periods(_read_rows(index)) if known is None else _remembered_periods(known)


def _periods(timeline: Timeline) -> tuple[int, ...]:
    times, spacing = timeline.times, timeline.spacing
    if times is None or spacing is None:
        return ()
    dated = np.append(True, times.ticks[1:] != times.ticks[:-1])
    if timeline.repeated is not None:
        spacing = read_spacing(times, dated[:-1] & dated[1:])
    if spacing is None or spacing.breaks > spacing.steps / 2:
        return ()
    if spacing.closes:
        return periods_by_counting(times, dated, spacing.step)
    return periods_of_step(spacing.step)


@dataclass(frozen=True)
class _ByContent:
    """An index that can be a cache's key: it equals any other with the same name and labels."""

    content: Hashable
    index: Any = field(compare=False)


def _by_content(index: Any) -> _ByContent | None:
    if index.nlevels > 1 or len(index) > _LONGEST_REMEMBERED:
        return None
    if isinstance(index, pd.DatetimeIndex | pd.PeriodIndex):
        labels = index.asi8.tobytes()
    elif index.inferred_type in ("string", "date", "integer", "floating"):
        labels = tuple(index.tolist())
    else:
        return None
    return _ByContent((index.dtype, index.name, labels), index)


@lru_cache(maxsize=8)
def _remembered_timeline(known: _ByContent) -> Timeline:
    return _read_rows(known.index)


@lru_cache(maxsize=8)
def _remembered_periods(known: _ByContent) -> tuple[int, ...]:
    return _periods(_remembered_timeline(known))


def _says_nothing(labels: object) -> bool:
    if isinstance(labels, pd.RangeIndex | range) and labels.step > 0:
        return True
    return not isinstance(labels, Sized) or len(labels) < 2


def _has_frequency(labels: object) -> bool:
    # A PeriodIndex has a frequency even if its periods are shuffled.
    return isinstance(labels, pd.DatetimeIndex | pd.TimedeltaIndex) and labels.freq is not None


def _as_index(labels: Any) -> Any:
    if isinstance(labels, pd.Index):
        return labels
    try:
        return pd.Index(labels)
    except (TypeError, ValueError, NotImplementedError):
        # A user's labels need only be something that can be sliced.
        return pd.RangeIndex(len(labels))


def _layout(index: Any) -> Layout:
    if index.nlevels > 1:
        return read_levels(index)
    return Layout(read_dates(index.get_level_values(0)))
