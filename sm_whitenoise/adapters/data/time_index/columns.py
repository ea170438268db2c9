"""Which columns of a frame give the time, when its index does not."""

import re
from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from sm_whitenoise.adapters.data.time_index.date_numbers import FIRST_YEAR, LAST_YEAR, WHOLE_YEARS
from sm_whitenoise.adapters.data.time_index.roles import spelt_out
from sm_whitenoise.adapters.data.time_index.times import read_dates, read_times

# A column of numbers is taken for a measurement unless its whole name is one of these.
_NAMES = {
    "year": "f?years?|yr",
    "quarter": "quarter|qtr",
    "month": "month|mo|mnth",
    "week": "week",
    "day": "day",
    "hour": "hour|hr",
    "minute": "minute",
    "count": "t|time|period|ds|(?:.*[ _]|data)?date|datetime|timestamp|yyyymm(?:dd)?|year_?month",
    "row": "unnamed: 0|rownames|index|obs|",
}
_NAME = re.compile("|".join(f"(?P<{role}>{words})" for role, words in _NAMES.items()))
_LARGEST = {"quarter": 4, "month": 12, "week": 53, "day": 366, "hour": 24, "minute": 59}
# A column with more of its values missing than this share gives no time.
_MOST_MISSING = 0.1
# The share of a column's steps that must agree. The rest may be gaps, or a panel's restarts.
_MOST_STEPS = 0.7
# The finer parts that complete a year or a date. The first list that a frame has in full is used.
_WITHIN = {
    "year": (
        ("month", "day", "hour", "minute"),
        ("month", "day", "hour"),
        ("month", "day"),
        *((part,) for part in ("day", "week", "month", "quarter")),
    ),
    "date": (("hour", "minute"), ("hour",), ("clock",)),
}


class FrameTimes(NamedTuple):
    """What the columns of a frame say about its rows."""

    # The times as a pandas index, or None if no column is known to give them.
    index: Any = None
    # The labels of the columns that give them.
    columns: tuple[Hashable, ...] = ()
    # The positions of all the columns that hold dates, their parts or row numbers.
    set_aside: tuple[int, ...] = ()
    # The labels of several columns of which any could be the time.
    rivals: tuple[Hashable, ...] = ()


def frame_times(frame: Any) -> FrameTimes:
    """Find the time among the columns of a pandas frame. An index of dates comes before them."""
    if len(frame) < 2:
        return FrameTimes()
    own_times = frame.index.nlevels > 1 or _is_dated(frame.index)
    found: dict[str, list[int]] = {}
    for position, (label, dtype) in enumerate(zip(frame.columns, frame.dtypes, strict=True)):
        name = _NAME.fullmatch(label.strip().lower()) if isinstance(label, str) else None
        if dtype.kind in "biufc" and (name is None or own_times):
            continue
        if role := _role(_as_index(frame, position), None if name is None else name.lastgroup):
            found.setdefault(role, []).append(position)
    set_aside = tuple(sorted(position for positions in found.values() for position in positions))
    if "date" not in found and "year" not in found:
        # With no calendar beside it, a column named "day" or "hour" may well be a measurement.
        set_aside = tuple(sorted(found.get("count", []) + found.get("row", [])))
    role = next((role for role in ("date", "year", "count") if role in found), None)
    if own_times or role is None:
        return FrameTimes(set_aside=set_aside)
    named_ds = [position for position in found[role] if frame.columns[position] == "ds"]
    first, *others = candidates = named_ds or found[role]
    index = _as_index(frame, first)
    if not all(index.equals(_as_index(frame, position)) for position in others):
        return FrameTimes(set_aside=set_aside, rivals=tuple(frame.columns[candidates]))
    complete = (parts for parts in _WITHIN.get(role, ()) if found.keys() >= set(parts))
    parts = () if index.is_unique else next(complete, ())
    positions = [first, *(found[part][0] for part in parts)]
    if parts:
        levels = [_as_index(frame, position) for position in positions]
        index = pd.MultiIndex.from_arrays(levels, names=[role, *parts])
    return FrameTimes(index, tuple(frame.columns[positions]), set_aside)


def _as_index(frame: Any, position: int) -> Any:
    # A copy, since the user may edit the frame while a result still holds these labels.
    return pd.Index(frame.iloc[:, position], copy=True)


def _is_dated(index: Any) -> bool:
    times = None if isinstance(index, pd.RangeIndex) else read_dates(index)
    return times is not None and times.unit is not None


def _role(values: Any, named: str | None) -> str | None:
    """Return "date", "clock" or a key of _NAMES, if the values bear that out."""
    if values.isna().mean() >= _MOST_MISSING:
        return None
    if values.dtype.kind in "iuf":
        return _role_of_numbers(values.dropna(), named)
    if values.dtype.kind == "m" and named != "count":
        return None
    times = read_times(values)
    if times is not None and times.unit is not None:
        # One date on every row, such as that of a download, is no time but no measurement either.
        return "date" if (times.ticks != times.ticks[0]).any() else "row"
    # Each value as it prints, since bytes in an unknown encoding cannot be decoded.
    if (
        named is None
        or (spelt := spelt_out(list(dict.fromkeys(map(str, values.dropna()))))) is None
    ):
        return None
    if spelt[0] == "second":
        return "clock"
    return named if named == spelt[0] else None


def _role_of_numbers(values: Any, named: str | None) -> str | None:
    numbers = np.asarray(values, dtype=float)
    if not np.isfinite(numbers).all():
        return None
    times, steps = read_dates(values), np.diff(numbers)
    whole = (numbers == np.floor(numbers)).all()
    if named == "row":
        return "row" if whole and ((steps > 0).all() or (steps < 0).all()) else None
    if times is not None and times.form == WHOLE_YEARS:
        return "year"
    if times is not None and times.unit is not None:
        # Measurements can lie in the range of serial days, but they do not run one way.
        one_way = max((steps >= 0).mean(), (steps <= 0).mean()) > _MOST_STEPS
        return "date" if times.certain or one_way else None
    if named == "year" and whole and numbers.min() >= FIRST_YEAR and numbers.max() <= LAST_YEAR:
        return "year"
    usual = np.median(steps)
    even = np.isclose(steps, usual, rtol=0.01).mean() > _MOST_STEPS
    in_range = whole and numbers.min() >= 0 and numbers.max() <= _LARGEST.get(named or "", -1)
    if in_range and (steps != 1).any() and (even or named in ("month", "quarter")):
        return named
    return "count" if even and usual > 0 else None
