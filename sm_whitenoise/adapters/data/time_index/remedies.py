"""The pandas code that sorts the user's rows, or that puts their dates on a regular grid."""

from collections.abc import Hashable
from typing import Any

import pandas as pd

from sm_whitenoise.adapters.data.time_index.date_numbers import (
    PARTS_OF_YEARS,
    SERIAL_DAYS,
    UNIX_SECONDS,
)
from sm_whitenoise.adapters.data.time_index.date_text import QUARTERS
from sm_whitenoise.adapters.data.time_index.spacing import Spacing
from sm_whitenoise.adapters.data.time_index.times import DAY, HOUR, YEAR, Times

_UNITS = (("D", DAY), ("h", HOUR), ("min", 60.0), ("s", 1.0), ("ms", 1e-3), ("us", 1e-6))
# A step of more than this many units is rounded to them, and not stated in a finer unit.
_MANY_UNITS = 20
# How far from a whole number of units a mean step may lie, as when months differ in length.
_SLACK = 0.03
_NUMBER_OPTIONS = {SERIAL_DAYS: ", unit='D', origin='1899-12-30'", UNIX_SECONDS: ", unit='s'"}


def sorting(index: Any, times: Times, columns: tuple[Hashable, ...]) -> str:
    """Say how to put the rows in time order."""
    if index.nlevels > 1 and not columns:
        return "Sort the rows by time, as by sort_index(level=...) with the levels that give it"
    if index.nlevels > 1:
        return f"Sort the rows by time, as by sort_values({list(columns)!r})"
    is_text = times.form is not None and index.dtype.kind not in "iuf"
    if is_text or isinstance(index, pd.CategoricalIndex):
        return f"First {_conversion(index, times, columns)}, then call sort_index() on the data"
    return f"Call {f'sort_values({columns[0]!r})' if columns else 'sort_index()'} on the data"


def leaving_gaps(index: Any, times: Times, spacing: Spacing, columns: tuple[Hashable, ...]) -> str:
    """Say how to give each absent date a row of NaN."""
    rule, on_grid = _frequency(times, spacing)
    remedy = f"call data.asfreq({rule!r})" if on_grid else f"call data.resample({rule!r}).mean()"
    if isinstance(index, pd.DatetimeIndex | pd.TimedeltaIndex) and not columns:
        return remedy
    return f"{_conversion(index, times, columns)} and {remedy}"


def _conversion(index: Any, times: Times, columns: tuple[Hashable, ...]) -> str:
    """Say how to make the times a DatetimeIndex."""
    if index.nlevels > 1 or times.form in (QUARTERS, PARTS_OF_YEARS):
        return "give the data a DatetimeIndex"
    labels = f"data.pop({columns[0]!r})" if columns else "data.index"
    if isinstance(index, pd.PeriodIndex):
        return f"set data.index = {labels}{'.dt' if columns else ''}.to_timestamp()"
    if isinstance(index, pd.TimedeltaIndex):
        return f"set data.index = pandas.to_timedelta({labels})"
    options = ""
    if times.form in _NUMBER_OPTIONS:
        options = _NUMBER_OPTIONS[times.form]
    elif times.form is not None:
        options = f", format={times.form!r}"
        if index.dtype.kind in "iuf":
            # pandas applies a format to text only.
            labels += ".astype(int).astype(str)"
    if isinstance(index, pd.CategoricalIndex):
        labels = f"list({labels})"
    if getattr(times.dates, "tz", None) is not None:
        options += ", utc=True"
    return f"set data.index = pandas.to_datetime({labels}{options})"


def _frequency(times: Times, spacing: Spacing) -> tuple[str, bool]:
    """Return the frequency of the usual step, and whether ``asfreq`` would keep every row."""
    months = spacing.step / (YEAR / 12)
    count, unit = _whole_units(spacing.step)
    rule = f"{count if count > 1 else ''}{unit}"
    dates = _timestamps(times.dates)
    if dates is None:
        return pd.offsets.MonthBegin(round(months)).freqstr if _is_whole(months) else rule, False
    wall = dates.tz_localize(None)
    same_time = (wall - wall.normalize()).nunique() == 1
    if _is_whole(months):
        return _monthly(wall, round(months), same_time)
    if rule == "D" and same_time and wall.day_of_week.max() < 5:
        return "B", True
    elapsed = wall - wall[0] if unit == "D" else dates - dates[0]
    return rule, not (elapsed % pd.Timedelta(count, unit)).asi8.any()


def _timestamps(dates: Any) -> Any:
    try:
        dates = dates.to_timestamp() if isinstance(dates, pd.PeriodIndex) else dates
    except pd.errors.OutOfBoundsDatetime:
        return None
    return dates if isinstance(dates, pd.DatetimeIndex) else None


def _monthly(wall: Any, months: int, same_time: bool) -> tuple[str, bool]:
    """Do as `_frequency` does, for local dates that are a whole number of months apart."""
    in_step = same_time and ((12 * wall.year + wall.month) % months).nunique() == 1
    if in_step and (wall.day == wall.days_in_month).all():
        return pd.offsets.MonthEnd(months).freqstr, True
    return pd.offsets.MonthBegin(months).freqstr, in_step and bool((wall.day == 1).all())


def _whole_units(step: float) -> tuple[int, str]:
    for unit, seconds in _UNITS:
        if _is_whole(step / seconds) or step / seconds > _MANY_UNITS:
            return round(step / seconds), unit
    return max(1, round(step * 1e9)), "ns"


def _is_whole(count: float) -> bool:
    return count > 0.5 and abs(count - round(count)) < _SLACK
