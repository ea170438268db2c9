"""Whether the levels of a MultiIndex spell out one calendar or mark the series of a panel."""

from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from sm_whitenoise.adapters.data.time_index.roles import PARTS, Level, read_roles
from sm_whitenoise.adapters.data.time_index.times import (
    DAY,
    HOUR,
    WEEK,
    YEAR,
    Times,
    direction,
)

Panel = Literal["no", "perhaps", "yes"]

# The rows are one series if this share of them have a time of their own. The rest may be repeats.
_NEARLY_ALL = 0.9
_SECONDS = {"week": WEEK, "day": DAY, "hour": HOUR, "minute": 60.0, "second": 1.0}
_IN_A_YEAR = {"quarter": 4, "month": 12, "week": 52}


class Layout(NamedTuple):
    """The times of the rows, whether they are a panel, and the levels that name its series."""

    times: Times | None
    panel: Panel = "no"
    entities: tuple[int, ...] = ()


def read_levels(index: Any) -> Layout:
    """Return the times of a MultiIndex, and whether its rows belong to several series."""
    levels, length = read_roles(index), len(index)
    for level in levels:
        if level.role == "date" and level.size > _NEARLY_ALL * length:
            return Layout(level.times)
    parts = [level for level in levels if level.is_time and level.size > 1]
    # A constant level is one entity, and one that never repeats only numbers the rows.
    others = [level for level in levels if not level.is_time and 1 < level.size < length]
    if not parts:
        return _without_calendar(levels, others, length)
    times = _combined(levels, parts)
    if not others or (times is not None and len(pd.unique(times.ticks)) > _NEARLY_ALL * length):
        return Layout(times)
    # The other levels may still be parts of the time. An unnamed number may count hours within a
    # day, or years around a month, and 4 or 12 words within a year may be its seasons or months.
    could_be_time = all(
        level.role == "number" or (level.role == "text" and _may_be_seasons(level, parts))
        for level in others
    )
    in_order = times is not None and direction(times) != "shuffled"
    cyclic = not any(part.role in ("date", "year", "count") for part in parts)
    unsure = could_be_time and (in_order or cyclic)
    return Layout(times, "perhaps" if unsure else "yes", _positions(others))


def _positions(levels: list[Level]) -> tuple[int, ...]:
    return tuple(level.position for level in levels)


def _may_be_seasons(level: Level, parts: list[Level]) -> bool:
    return level.size in (4, 12) and [part.role for part in parts] == ["year"]


def _without_calendar(levels: list[Level], others: list[Level], length: int) -> Layout:
    named = any(level.role == "entity" for level in others)
    if len(others) < 2:
        counters = (level.times for level in levels if level.size == length)
        return Layout(next(counters, None), "perhaps" if named else "no", _positions(others))
    # The innermost number is taken to count time. Two labelled parts may be one series, split.
    counter = next((level for level in reversed(others) if level.role == "number"), others[-1])
    entities = [level for level in others if level is not counter]
    many = any(level.role == "text" and level.size > 2 for level in entities)
    sure = counter.role == "number" and (named or many)
    return Layout(counter.times, "yes" if sure else "perhaps", _positions(entities))


def _combined(levels: list[Level], parts: list[Level]) -> Times | None:
    """Join the parts of a time: into dates if they spell them, or else into a rank."""
    roles = ["date", *PARTS]
    parts = sorted(parts, key=lambda part: roles.index(part.role))
    first = parts[0].times
    if len(parts) == 1 or first is None or parts[1].role == "date":
        return first
    if first.certain and (first.dates.hasnans or direction(first) == "shuffled"):
        return first
    known = [(part.role, part.times) for part in parts if part.times is not None]
    if len(known) < len(parts):
        # Words that cannot be put in order, such as foreign months, are taken as they stand.
        return Times(np.arange(len(first.ticks)))
    constant = [level for level in levels if level.role in ("year", "month") and level.size == 1]
    by_role = {level.role: level.times for level in constant if level.times} | dict(known)
    dated = _calendar(by_role) if len(dict(known)) == len(known) else None
    if dated is not None and direction(dated) == "shuffled":
        return _shifted_year(by_role) or dated
    return dated or _rank([times for _, times in known])


def _rank(parts: list[Times]) -> Times:
    rank = np.zeros(len(parts[0].ticks))
    for times in parts:
        values, codes = np.unique(times.ticks, return_inverse=True)
        rank = rank * len(values) + codes
    return Times(rank)


def _shifted_year(parts: dict[str, Times]) -> Times | None:
    """Return even times if the months count on while the year turns late, as a fiscal one does."""
    role = next((role for role in _IN_A_YEAR if set(parts) == {"year", role}), None)
    if role is None or direction(parts["year"]) != "forward":
        return None
    counts, cycle = parts[role].ticks, _IN_A_YEAR[role]
    follows = (np.diff(counts) == 1) | ((counts[1:] == 1) & (counts[:-1] >= cycle))
    return Times(np.arange(len(counts)), YEAR / cycle) if follows.all() else None


def _calendar(parts: dict[str, Times]) -> Times | None:
    """Return the dates that the parts spell, if they do."""
    parts = dict(parts)
    if "month" in parts:
        parts.pop("quarter", None)
    if "date" in parts and (date := parts.pop("date")).unit:
        if not set(parts) <= {"hour", "minute", "second"}:
            return None
        seconds = date.ticks * date.unit
    elif "year" in parts and not {"month", "week"} <= set(parts):
        months = 12 * (parts.pop("year").ticks - 1970)
        for role, length in (("quarter", 3), ("month", 1)):
            if role in parts:
                months = months + length * (parts.pop(role).ticks - 1)
        seconds = months.astype(int).astype("M8[M]").astype("M8[s]").astype(float)
    else:
        return None
    if not set(parts) <= set(_SECONDS) or {"week", "day"} <= set(parts):
        return None
    for role, part in parts.items():
        first = 1 if role in ("week", "day") else 0
        seconds = seconds + _SECONDS[role] * (part.ticks - first)
    ticks = np.rint(seconds).astype(np.int64)
    return Times(ticks, 1.0, pd.DatetimeIndex(ticks.astype("M8[s]")))
