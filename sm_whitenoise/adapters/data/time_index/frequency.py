"""The pandas frequency that puts unevenly spaced dates on a grid."""

from typing import Any

import pandas as pd

from sm_whitenoise.adapters.data.time_index.spacing import Spacing
from sm_whitenoise.adapters.data.time_index.times import DAY, HOUR, YEAR, Times

_UNITS = (("D", DAY), ("h", HOUR), ("min", 60.0), ("s", 1.0), ("ms", 1e-3), ("us", 1e-6))


def frequency(times: Times, spacing: Spacing) -> tuple[str, bool]:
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
    in_step = same_time and ((12 * wall.year + wall.month) % months).nunique() == 1
    if in_step and (wall.day == wall.days_in_month).all():
        return pd.offsets.MonthEnd(months).freqstr, True
    return pd.offsets.MonthBegin(months).freqstr, in_step and bool((wall.day == 1).all())


def _whole_units(step: float) -> tuple[int, str]:
    for unit, seconds in _UNITS:
        if _is_whole(step / seconds) or step / seconds > 20:
            return round(step / seconds), unit
    return max(1, round(step * 1e9)), "ns"


def _is_whole(count: float) -> bool:
    return count > 0.5 and abs(count - round(count)) < 0.03
