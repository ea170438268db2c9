"""Which columns of a frame give the time, when its index does not."""

import re
from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from sm_whitenoise.adapters.data.time_index.date_numbers import WHOLE_YEARS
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
    "count": "t|time|period|ds|date|datetime|timestamp|yyyymm|yyyymmdd|year_?month",
    "row": "unnamed: 0|rownames|index|obs|",
}
_NAME = re.compile("|".join(f"(?P<{role}>{words})" for role, words in _NAMES.items()))
_LARGEST = {"quarter": 4, "month": 12, "week": 53, "day": 366, "hour": 24, "minute": 59}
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
        if role := _role(_as_index(frame, position), name.lastgroup if name else None):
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
    if values.dtype.kind in "iuf":
        # A year that is missing from a row or two is still a year.
        return _role_of_numbers(values.dropna(), named) if values.isna().mean() < 0.1 else None
    if values.isna().mean() >= 0.1 or (values.dtype.kind == "m" and named != "count"):
        return None
    times = read_times(values)
    if times is not None and times.unit is not None:
        # One date on every row, such as that of a download, is no time but no measurement either.
        return "date" if (times.ticks != times.ticks[0]).any() else "row"
    if named is None or (spelt := spelt_out(values.dropna().astype(str).unique())) is None:
        return None
    return "clock" if spelt[0] == "second" else named if named == spelt[0] else None


def _role_of_numbers(values: Any, named: str | None) -> str | None:
    numbers = np.asarray(values, dtype=float)
    if not np.isfinite(numbers).all():
        return None
    times, steps = read_dates(values), np.diff(numbers)
    whole = (numbers == np.floor(numbers)).all()
    if named == "row":
        return "row" if whole and ((steps > 0).all() or (steps < 0).all()) else None
    if times is not None and times.unit is not None and times.form != WHOLE_YEARS:
        # Measurements can lie in the range of serial days, but they do not run one way.
        return "date" if max((steps >= 0).mean(), (steps <= 0).mean()) > 0.7 else None
    years = named == "year" and whole and numbers.min() >= 1500 and numbers.max() <= 2200
    if years or (times is not None and times.form == WHOLE_YEARS):
        return "year"
    # A count moves evenly, though it may start again, as for each series of a panel.
    usual = np.median(steps)
    even = np.isclose(steps, usual, rtol=0.01).mean() > 0.7
    in_range = whole and numbers.min() >= 0 and numbers.max() <= _LARGEST.get(named or "", -1)
    if in_range and (steps != 1).any() and (even or named in ("month", "quarter")):
        return named
    return "count" if even and usual > 0 else None
