"""Dates that were written as numbers: years, 202401, 2024.083 and a spreadsheet's serial days."""

import re
from typing import Any

import numpy as np
import pandas as pd

from sm_whitenoise.numerics import Array

# The ways of writing that no strptime format describes.
PARTS_OF_YEARS, SERIAL_DAYS, UNIX_SECONDS = "parts of years", "serial days", "Unix seconds"
WHOLE_YEARS = "%Y"

_YEAR_NAME = re.compile(r"f?years?|yr|date|ds")
_DAY_NAME = re.compile(r"(.*[ _])?(date|datetime|day|week|month|ds)")
_INSTANT_NAME = re.compile(r"(.*[ _])?(date|datetime|time|timestamp|ds)")
_DATE_NAME = re.compile(r"(.*[ _])?(date|datetime|timestamp|ds)")
_SPREADSHEET_EPOCH = np.datetime64("1899-12-30", "s")
# The ranges in which numbers are taken for dates. pandas' nanoseconds end in the year 2262.
FIRST_YEAR, LAST_YEAR = 1500, 2261
_SERIAL_DAYS_1927, _SERIAL_DAYS_2119 = 10_000, 80_000
_UNIX_SECONDS_1973, _UNIX_SECONDS_2128 = 1e8, 5e9
_SECONDS_A_DAY = 86_400


def number_dates(numbers: Array, name: object) -> tuple[str, Any] | None:
    """Return how the numbers spell dates, and those dates, if their pattern or name shows it."""
    low, high, word = numbers.min(), numbers.max(), str(name).strip().lower()
    whole = bool((numbers == np.floor(numbers)).all())
    if low == high:
        return None
    if low >= FIRST_YEAR and high < LAST_YEAR + 1:
        if whole:
            return _whole_years(numbers) if _YEAR_NAME.fullmatch(word) else None
        dates = _fractional_years(numbers)
        return None if dates is None else (PARTS_OF_YEARS, dates)
    if low >= _SERIAL_DAYS_1927 and high < _SERIAL_DAYS_2119:
        seconds = np.rint(numbers * _SECONDS_A_DAY).astype("m8[s]")
        dates = pd.DatetimeIndex(_SPREADSHEET_EPOCH + seconds)
        # Without a telling name, only the uneven lengths of months set them apart from row numbers.
        monthly = whole and (dates.is_month_start.all() or dates.is_month_end.all())
        return (SERIAL_DAYS, dates) if monthly or _DAY_NAME.fullmatch(word) else None
    if low >= _UNIX_SECONDS_1973 and high < _UNIX_SECONDS_2128 and _INSTANT_NAME.fullmatch(word):
        return UNIX_SECONDS, pd.DatetimeIndex(np.rint(numbers * 1e3).astype("M8[ms]"))
    if whole and low // 100 >= FIRST_YEAR and high // 100 <= LAST_YEAR:
        return _years_and_months(numbers)
    if whole and low // 10_000 >= FIRST_YEAR and high // 10_000 <= LAST_YEAR:
        return _digits(numbers, "%Y%m%d")
    return None


def are_surely_dates(form: str, dates: Any, name: object) -> bool:
    """Return whether numbers that spell these dates can be nothing else, in whatever order."""
    if form == WHOLE_YEARS:
        # A year that repeats may be a trait of its row, such as a year of birth.
        return bool(dates.is_unique)
    if form in ("%Y%m", "%Y%m%d") and dates.month.nunique() > 1:
        # Neither a count nor a measurement would skip every number that is no date.
        return True
    return _DATE_NAME.fullmatch(str(name).strip().lower()) is not None


def _whole_years(years: Array) -> tuple[str, Any] | None:
    runs = np.diff(np.flatnonzero(np.diff(years)))
    # Such runs are the quarters, months, weeks or days of one series, and are no repeated dates.
    if len(runs) and (set(runs) in ({4}, {12}) or set(runs) <= {52, 53, 365, 366}):
        return None
    return WHOLE_YEARS, month_starts(years, 1)


def _years_and_months(numbers: Array) -> tuple[str, Any] | None:
    years, parts = np.divmod(numbers, 100)
    if years.min() == years.max():
        return None
    if set(parts) == {1, 2, 3, 4}:
        return PARTS_OF_YEARS, month_starts(years, 3 * parts - 2)
    return _digits(numbers * 100 + 1, "%Y%m")


def _digits(numbers: Array, form: str) -> tuple[str, Any] | None:
    """Read numbers such as 20240131, if every one is a date."""
    years, rest = np.divmod(numbers.astype(np.int64), 10_000)
    months, days = np.divmod(rest, 100)
    dates = month_starts(years, months) + (days - 1).astype("m8[D]")
    return (form, dates) if ((dates.month == months) & (dates.day == days)).all() else None


def _fractional_years(numbers: Array) -> Any:
    """Read 2024.25 as April, unless the decimals count quarters (2024.2) or months (2024.04)."""
    years, fractions = np.divmod(numbers, 1)
    # Rounded, since single precision turns 1947.02 into 1947.02002.
    hundredths = set(np.round(100 * fractions, 1))
    if hundredths == {10, 20, 30, 40}:
        return month_starts(years, 3 * np.rint(10 * fractions) - 2)
    if hundredths == set(range(1, 13)):
        return month_starts(years, np.rint(100 * fractions))
    steps = np.diff(np.unique(numbers))
    # Rounding to two decimals moves a month's step by up to a fifth, and a gap doubles it.
    usual = steps[np.abs(steps / np.median(steps) - 1) < 0.3]
    if len(usual) < max(len(steps) / 2, 1):
        return None
    rows_a_year = 1 / usual.mean()
    if np.isclose(rows_a_year, (2, 4, 6, 12), rtol=0.03).any():
        # A quarter of a month allows for rounding, and for dates at the middle of the month.
        return month_starts(years, np.floor(12 * fractions + 0.25) + 1)
    if np.isclose(rows_a_year, (24, 26, 52, 365), rtol=0.02).any():
        days = (numbers - 1970) * 365.2425
        return pd.DatetimeIndex(np.rint(days * _SECONDS_A_DAY).astype("M8[s]"))
    return None


def month_starts(years: Array, months: Array | int) -> Any:
    """Return the first day of each of these months, as a DatetimeIndex."""
    count = np.asarray(12 * (years - 1970) + months - 1).astype(np.int64)
    return pd.DatetimeIndex(count.astype("M8[M]").astype("M8[s]"))
