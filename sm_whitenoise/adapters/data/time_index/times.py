"""The labels of one index level, as numbers that can be compared and subtracted."""

from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sm_whitenoise.adapters.data.time_index.date_numbers import (
    are_surely_dates,
    month_starts,
    number_dates,
)
from sm_whitenoise.adapters.data.time_index.date_text import readings
from sm_whitenoise.numerics import Mask

Order = Literal["forward", "reversed", "shuffled"]

HOUR = 3600.0
DAY = 24 * HOUR
WEEK = 7 * DAY
YEAR = 365.25 * DAY
_TICKS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}
_PERIODS = (
    (pd.offsets.YearEnd, YEAR),
    (pd.offsets.QuarterEnd, YEAR / 4),
    (pd.offsets.MonthEnd, YEAR / 12),
    (pd.offsets.Week, WEEK),
    (pd.offsets.Day, DAY),
)


class Times(NamedTuple):
    """When each row was observed."""

    ticks: NDArray[Any]
    # Seconds in a tick; None for plain numbers.
    unit: float | None = None
    # The pandas dates, periods or durations behind the ticks.
    dates: Any = None
    # False if the labels may be no times, or may have been misread.
    certain: bool = False
    # How the dates are written, if the labels are text or numbers.
    form: str | None = None

    @property
    def are_stacked(self) -> bool:
        """Whether each time occurs twice or more on average, as in a panel."""
        return len(pd.unique(self.ticks)) <= len(self.ticks) / 2


def read_times(index: Any) -> Times | None:
    """Return the times of a flat pandas index, if it holds dates or numbers."""
    if isinstance(index, pd.DatetimeIndex | pd.TimedeltaIndex):
        return Times(index.asi8, _TICKS[index.unit], index, True)
    if isinstance(index, pd.PeriodIndex):
        return _periods(index)
    if isinstance(index, pd.IntervalIndex):
        return read_times(index.left)
    if isinstance(index, pd.CategoricalIndex):
        return read_times(pd.Index(np.asarray(index)))
    if index.dtype.kind in "iuf":
        return None if index.hasnans else Times(np.asarray(index, dtype=_widest(index)))
    if index.inferred_type == "string":
        return _text(index)
    if index.dtype.kind == "M" or index.inferred_type in ("date", "datetime"):
        return _objects(index)
    return Times(index.to_numpy(float)) if index.inferred_type == "integer" else None


def read_dates(index: Any) -> Times | None:
    """Return the times of a flat index, taking numbers for dates where they spell them."""
    times = read_times(index)
    if times is None or times.unit is not None or not np.isfinite(times.ticks).all():
        return times
    if (spelt := number_dates(times.ticks, index.name)) is None:
        return times
    form, dates = spelt
    certain = are_surely_dates(form, dates, index.name)
    return Times(dates.asi8, _TICKS[dates.unit], dates, certain, form)


def with_day_and_month_swapped(times: Times) -> Times | None:
    """Return the times that 1 February for 2 January gives, on every date that can be read so."""
    dates = times.dates
    if not isinstance(dates, pd.DatetimeIndex) or dates.tz is not None or times.form is not None:
        return None
    days, months = dates.day.to_numpy(), dates.month.to_numpy()
    days, months = np.where(days <= 12, (months, days), (days, months))
    midnights = month_starts(dates.year.to_numpy(), months) + (days - 1).astype("m8[D]")
    swapped = midnights + (dates - dates.normalize())
    return read_times(swapped)


def direction(times: Times) -> Order:
    """Return which way the rows run. Ties and the end of summer time go with either way."""
    ticks = times.ticks
    backward = ticks[-1] < ticks[0]
    earlier, later = (ticks[1:], ticks[:-1]) if backward else (ticks[:-1], ticks[1:])
    against = later < earlier
    if against.any() and (against & ~clock_changes(times)).any():
        return "shuffled"
    return "reversed" if backward else "forward"


def clock_changes(times: Times) -> Mask:
    """Mark the steps at which a local clock with no time zone repeats an hour."""
    changes = np.zeros(len(times.ticks) - 1, dtype=bool)
    dates = times.dates
    if not isinstance(dates, pd.DatetimeIndex) or dates.tz is not None or times.unit is None:
        return changes
    steps = np.diff(times.ticks)
    if times.ticks[-1] < times.ticks[0]:
        steps = -steps
    at = np.flatnonzero((steps[1:] <= 0) & (steps[:-1] - steps[1:] == round(HOUR / times.unit))) + 1
    when = dates[at]
    # Clocks go back early on a Sunday in autumn, which in the south is March or April.
    autumn = np.isin(when.month, (3, 4, 9, 10, 11))
    early_sunday = (when.day_of_week == 6) & (when.hour < 4)
    changes[at[autumn & early_sunday & (steps[at - 1] > 0)]] = True
    return changes


def _widest(index: Any) -> type:
    return np.int64 if index.dtype.kind == "i" else np.float64


def _periods(index: Any) -> Times:
    ticks, freq = index.asi8, index.freq
    if isinstance(freq, pd.offsets.BusinessDay):
        # Five business days take seven days.
        return Times(ticks // 5 * 7 + ticks % 5, DAY, index, True)
    unit = next((seconds for kind, seconds in _PERIODS if isinstance(freq, kind)), None)
    return Times(ticks, unit or freq.base.nanos * 1e-9, index, True)


def _objects(index: Any) -> Times | None:
    dates = pd.to_datetime(index.to_numpy(), utc=True, errors="coerce")
    if dates.hasnans and not index.hasnans:
        # Beyond the years that pandas can hold.
        return None
    zone = getattr(index[0], "tzinfo", None)
    return read_times(dates.tz_localize(None) if zone is None else dates.tz_convert(zone))


def _text(index: Any) -> Times | None:
    candidates = [
        Times(dates.asi8, _TICKS[dates.unit], dates, _is_plain(form, dates), form)
        for form, dates in readings(index)
    ]
    # 01/02/2020 has two readings. Take the one in order, or else with the more even steps.
    return min(candidates, key=_implausibility, default=None)


def _is_plain(form: str, dates: Any) -> bool:
    """Return whether every label was read, and none leaves out the century, or AM and PM."""
    half_days = "%H" in form and dates.hour.min() == 1 and dates.hour.max() == 12
    return "%y" not in form and not half_days and not dates.hasnans


def _implausibility(times: Times) -> tuple[int, bool, float]:
    unread = times.dates.isna()
    times = times._replace(ticks=times.ticks[~unread], dates=times.dates[~unread])
    steps = np.diff(np.unique(times.ticks)).astype(float)
    unevenness = steps.max() / steps.min() if len(steps) else 1.0
    return int(unread.sum()), direction(times) == "shuffled", unevenness
