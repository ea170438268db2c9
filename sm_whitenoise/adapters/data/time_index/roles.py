"""What each level of a MultiIndex stands for, by its name and its values."""

import re
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from sm_whitenoise.adapters.data.time_index.date_numbers import FIRST_YEAR, LAST_YEAR
from sm_whitenoise.adapters.data.time_index.times import Times, read_times

# The parts of a time, coarsest first, with the words that name them.
PARTS = {
    "year": "years?|yr|fyear",
    "season": "season|half|semester",
    "quarter": "quarter|qtr|q",
    "month": "month|mon|mo",
    "week": "week|wk|weekofyear",
    "day": "day|doy|dayofyear",
    "weekday": "weekday|dow|dayofweek",
    "hour": "hour|hr",
    "minute": "minute|min",
    "second": "second|sec",
    "count": "t|time|date|ds|period|step|wave|slot|session|interval|bar",
}
_ENTITY = (
    "ids?|entity|unit|firm|company|country|state|region|county|city|store|shop|item|product|sku|"
    "ticker|symbol|asset|stock|permno|gvkey|subject|person|individual|patient|user|customer|"
    "station|site|sensor|group|series|variable"
)
_WORDS = (
    ("month", "jan feb mar apr may jun jul aug sep oct nov dec", r"[a-z]{0,6}\.?"),
    ("quarter", "q1 q2 q3 q4", ""),
    ("weekday", "mon tue wed thu fri sat sun", "([a-z]{0,3}day)?"),
    ("season", "h1 h2 winter spring summer autumn fall", ""),
    ("count", "am pm morning day afternoon evening night", ""),
)
# What an unnamed level that counts from 1 to this number, within a coarser level, stands for.
_WITHIN_YEAR = {4: "quarter", 12: "month", 52: "week", 53: "week", 365: "day", 366: "day"}


class Level(NamedTuple):
    """One level, with its time in each row and its number of distinct labels."""

    position: int
    # A key of PARTS, or "date", "entity", "text" or "number".
    role: str
    times: Times | None
    size: int

    @property
    def is_time(self) -> bool:
        """Return whether the level is a date or a part of one."""
        return self.role == "date" or self.role in PARTS


def read_roles(index: Any) -> list[Level]:
    """Return each level of a MultiIndex with its role."""
    index = index.remove_unused_levels()
    levels: list[Level] = []
    for position in range(index.nlevels):
        levels.append(_level(index, position, levels))
    # Identifiers can look like years, and they come before them.
    for level in [level for level in levels if level.role == "year"][:-1]:
        if _role_by_name(index.names[level.position]) is None:
            levels[level.position] = level._replace(role="number")
    return levels


def _level(index: Any, position: int, coarser: list[Level]) -> Level:
    labels, codes = index.levels[position], index.codes[position]
    if not len(labels):
        return Level(position, "text", None, 0)
    if isinstance(labels, pd.TimedeltaIndex) and any(level.role == "date" for level in coarser):
        return Level(
            position, "second", Times(np.asarray(labels.total_seconds())[codes]), len(labels)
        )
    times = read_times(labels) or _digits(labels)
    if times is not None and times.unit is not None:
        return Level(position, "date", read_times(index.get_level_values(position)), len(labels))
    role = _role_by_name(index.names[position])
    if times is not None:
        numbers = times.ticks
        if role in (None, "count"):
            # Grouping by the year and month of an index named "date" names both levels so.
            role = _role_by_values(numbers, coarser) or role
        role = role or "number"
    elif role != "entity" and (spelt := spelt_out(labels)) is not None:
        role, numbers = spelt
    else:
        return Level(position, role or "text", None, len(labels))
    return Level(position, role, Times(numbers[codes]), len(labels))


def _digits(labels: Any) -> Times | None:
    if all(isinstance(label, str) and label.isdecimal() for label in labels):
        return Times(np.array([float(label) for label in labels]))
    return None


def _role_by_name(name: object) -> str | None:
    words = re.findall("[a-z]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", str(name)).lower())
    # The first word decides, as in day_of_year.
    for word in words:
        for role, pattern in (*PARTS.items(), ("entity", _ENTITY)):
            if re.fullmatch(pattern, word):
                return role
    return None


def _role_by_values(numbers: Any, coarser: list[Level]) -> str | None:
    low, high, within = numbers.min(), numbers.max(), coarser[-1].role if coarser else None
    if low >= FIRST_YEAR and high <= LAST_YEAR:
        return "year"
    if within == "year" and low == 1 and high in _WITHIN_YEAR:
        return _WITHIN_YEAR[high]
    # One or two years need not show every month.
    if within == "year" and coarser[-1].size <= 2 and low >= 1 and high <= 12:
        return "month"
    if within == "month" and low == 1 and 28 <= high <= 31:
        return "day"
    if within in ("date", "day") and (low, high) in ((0, 23), (1, 24)):
        return "hour"
    return None


def spelt_out(labels: Any) -> tuple[str, Any] | None:
    """Return the part of time that words such as "Jan" or "09:30" give, and their numbers."""
    # No part of a time takes more values than the minutes of a day.
    if len(labels) > 24 * 60:
        return None
    words = [str(label).strip().lower() for label in labels]
    clocks = [re.fullmatch(r"(\d\d?):(\d\d)(?::(\d\d))?", word) for word in words]
    if all(clocks):
        fields = [clock.groups("0") for clock in clocks if clock]
        return "second", np.array(fields, dtype=int) @ [3600, 60, 1]
    for role, stems, ending in _WORDS:
        pattern = re.compile(f"({stems.replace(' ', '|')}){ending}")
        matches = [match for word in words if (match := pattern.fullmatch(word))]
        if len(matches) == len(words):
            return role, np.array([stems.split().index(match[1]) + 1 for match in matches])
    return None
