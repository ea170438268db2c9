"""Indexes of one series in time order, each with its seasonal periods."""

import numpy as np
import pandas as pd
from arch.data import sp500

DAYS = pd.date_range("2019-01-01", periods=800)
BUSINESS = pd.bdate_range("2019-01-01", periods=400)
MONTHS = pd.date_range("1960-01-01", periods=240, freq="MS")
QUARTERS = pd.date_range("1960-01-01", periods=120, freq="QS")
HOURS = pd.date_range("2021-10-01", periods=1200, freq="h")
TRADING = sp500.load().index
EXCEL = pd.Timestamp("1899-12-30")
NEW_YORK = "America/New_York"


def bare(index):
    """Forget the frequency."""
    return pd.DatetimeIndex(index, freq=None).copy()[np.arange(len(index))]


def sessions(days, minutes):
    offsets = pd.to_timedelta(np.tile(minutes, len(days)), unit="min")
    return days.repeat(len(minutes)) + offsets


def last_of_each(dates, period):
    return dates[~dates.to_period(period).duplicated(keep="last")]


def levels(*arrays, names=None):
    return pd.MultiIndex.from_arrays(arrays, names=names)


def jittered(index, seconds):
    noise = np.random.default_rng(0).integers(-seconds, seconds, len(index))
    return index + pd.to_timedelta(noise, unit="s")


WITH_FREQUENCY = {
    "years": (pd.date_range("1900", periods=100, freq="YS"), ()),
    "three centuries": (pd.date_range("1700", periods=320, freq="YS"), ()),
    "half years": (pd.date_range("1950", periods=100, freq="6MS"), (2,)),
    "quarters": (QUARTERS, (4,)),
    "months": (MONTHS, (12,)),
    "month ends": (pd.date_range("2000", periods=99, freq=pd.offsets.MonthEnd()), (12,)),
    "business month ends": (pd.date_range("2000", periods=99, freq=pd.offsets.BMonthEnd()), (12,)),
    "half months": (pd.date_range("2000", periods=99, freq="SMS"), (24,)),
    "fortnights": (pd.date_range("2000", periods=99, freq="2W"), (26,)),
    "weeks": (pd.date_range("2000", periods=260, freq="W"), (52,)),
    "business days": (BUSINESS, (5,)),
    "Sunday to Friday": (
        pd.bdate_range("2020", periods=99, freq="C", weekmask="Sun Mon Tue Wed Thu Fri"),
        (6,),
    ),
    "three days a week": (
        pd.bdate_range("2020", periods=99, freq="C", weekmask="Mon Wed Fri"),
        (3,),
    ),
    "days": (DAYS, (7, 365)),
    "days in London": (pd.date_range("2019", periods=800, tz="Europe/London"), (7, 365)),
    "seven hours": (pd.date_range("2020", periods=99, freq="7h"), (24,)),
    "hours": (HOURS, (24, 168)),
    "hours in New York": (pd.date_range("2021-10", periods=1200, freq="h", tz=NEW_YORK), (24, 168)),
    "business hours": (pd.date_range("2020", periods=400, freq=pd.offsets.BusinessHour()), (8, 40)),
    "quarter hours": (pd.date_range("2020", periods=400, freq="15min"), (96, 672)),
}
_MARKET_HOURS = sessions(TRADING[:300], np.arange(570, 960, 60))
_LOCAL_CLOCK = pd.date_range("2021-10-25", periods=2000, freq="15min", tz=NEW_YORK)
_LOCAL_CLOCK = _LOCAL_CLOCK.tz_localize(None)
GOOD = {
    **WITH_FREQUENCY,
    **{
        f"{name}, bare": (bare(index), periods) for name, (index, periods) in WITH_FREQUENCY.items()
    },
    "trading days": (TRADING, (5,)),
    "trading days of late 2001": (TRADING[TRADING > "2001-08-25"][:100], (5,)),
    "trading days in Tokyo": (TRADING[:600].tz_localize("Asia/Tokyo"), (5,)),
    "trading days in London": (TRADING[:600].tz_localize("Europe/London"), (5,)),
    "trading days as periods": (TRADING[:600].to_period("D"), (5,)),
    "trading days as objects": (pd.Index(TRADING[:600].date), (5,)),
    "last trading day of the week": (last_of_each(TRADING, "W"), (52,)),
    "last trading day of the month": (last_of_each(TRADING, "M"), (12,)),
    "market hours": (_MARKET_HOURS, (7, 35)),
    "market hours in New York": (_MARKET_HOURS.tz_localize(NEW_YORK), (7, 35)),
    "market hours in UTC": (_MARKET_HOURS.tz_localize(NEW_YORK).tz_convert("UTC"), (7, 35)),
    "a lunch break": (sessions(TRADING[:60], [540, 600, 660, 780, 840]), (5, 25)),
    "open and close": (sessions(TRADING[:200], [570, 960]), (2, 10)),
    "three days of five minutes": (sessions(TRADING[:3], np.arange(570, 960, 5)), (78,)),
    "round the clock on weekdays": (HOURS[HOURS.day_of_week < 5], (24, 120)),
    "a local clock": (_LOCAL_CLOCK, (96, 672)),
    "a local clock by the hour": (_LOCAL_CLOCK[::4], (24, 168)),
    "a late logger": (jittered(HOURS, 60), (24, 168)),
    "summers": (DAYS[DAYS.month.isin([6, 7, 8])], (7, 365)),
    "no leap day": (DAYS[DAYS != "2020-02-29"], (7, 365)),
    "monthly periods": (MONTHS.to_period("M"), (12,)),
    "quarterly periods": (QUARTERS.to_period("Q"), (4,)),
    "hourly periods": (HOURS.to_period("h"), (24, 168)),
    "elapsed hours": (HOURS - HOURS[0], (24, 168)),
    "categories": (pd.CategoricalIndex(MONTHS), (12,)),
    **{
        f"months as {form}": (MONTHS.strftime(form), (12,))
        for form in (
            "%Y-%m",
            "%m/%d/%Y",
            "%d/%m/%Y",
            "%m/%d/%y",
            "%b %Y",
            "%B %Y",
            "%YM%m",
            "%b-%y",
        )
    },
    **{
        f"days as {form}": (DAYS.strftime(form), (7, 365))
        for form in ("%Y/%m/%d", "%Y%m%d", "%m/%d/%Y", "%d.%m.%Y", "%d-%b-%y", "%B %d, %Y")
    },
    "hours as text": (HOURS.strftime("%m/%d/%Y %I:%M %p"), (24, 168)),
    "quarters as text": (QUARTERS.to_period("Q").astype(str), (4,)),
    "quarters first": (QUARTERS.to_period("Q").strftime("Q%q %Y"), (4,)),
    "year, month": (levels(MONTHS.year, MONTHS.month), (12,)),
    "year, month, both named date": (levels(MONTHS.year, MONTHS.month, names=["Date"] * 2), (12,)),
    "month, year": (levels(MONTHS.month, MONTHS.year, names=["month", "year"]), (12,)),
    "year, month's name": (levels(MONTHS.year, MONTHS.month_name()), (12,)),
    "year, quarter": (levels(QUARTERS.year, QUARTERS.quarter), (4,)),
    "year, Q1": (levels(QUARTERS.year, "Q" + QUARTERS.quarter.astype(str)), (4,)),
    "year, week": (pd.MultiIndex.from_product([range(2000, 2005), range(1, 53)]), (52,)),
    "year, month, day": (levels(DAYS.year, DAYS.month, DAYS.day), (7, 365)),
    "year and month as text": (levels(MONTHS.strftime("%Y"), MONTHS.strftime("%m")), (12,)),
    "part of a year, to the hour": (
        levels(HOURS.year, HOURS.month, HOURS.day, HOURS.hour),
        (24, 168),
    ),
    "date, local hour": (levels(_LOCAL_CLOCK[::4].date, _LOCAL_CLOCK[::4].hour), (24, 168)),
    "date, elapsed time": (levels(HOURS.normalize(), HOURS - HOURS.normalize()), (24, 168)),
    "numbers taken for nanoseconds": (pd.to_datetime(100 * MONTHS.year + MONTHS.month), ()),
    "date, hour": (levels(HOURS.normalize(), HOURS.hour), (24, 168)),
    "date, time": (levels(HOURS.date, HOURS.time), (24, 168)),
    "day, hour": (levels(HOURS.day_of_year, HOURS.hour, names=["day", "hour"]), ()),
    "year, date": (levels(DAYS.year, DAYS), (7, 365)),
    "one entity, date": (levels(["a"] * 240, MONTHS), (12,)),
    "one entity, year": (levels([7] * 99, range(1900, 1999), names=["firm", "year"]), ()),
    "one entity of many": (pd.MultiIndex.from_product([["a", "b"], MONTHS])[:240], (12,)),
    "one entity, year, month": (levels(["a"] * 240, MONTHS.year, MONTHS.month), (12,)),
    "contract, date": (levels(np.repeat(list("cab"), 80), MONTHS), (12,)),
    "decimal years": (pd.Index(1960 + np.arange(240) / 12), (12,)),
    "decimal years, rounded": (pd.Index(np.round(1960 + np.arange(240) / 12, 2)), (12,)),
    "decimal years at mid-month": (pd.Index(np.round(1960 + np.arange(0.5, 240) / 12, 3)), (12,)),
    "decimal years by quarters": (pd.Index(1960 + np.arange(99) / 4), (4,)),
    "decimal years by weeks": (pd.Index(1960 + np.arange(260) / 52), (52,)),
    "1960.01": (MONTHS.year + MONTHS.month / 100, (12,)),
    "1960.1": (QUARTERS.year + QUARTERS.quarter / 10, (4,)),
    "196001": (100 * MONTHS.year + MONTHS.month, (12,)),
    "20190101": (DAYS.strftime("%Y%m%d").astype(int), (7, 365)),
    "serial months": ((MONTHS - EXCEL).days, (12,)),
    "serial days, so named": ((DAYS - EXCEL).days.rename("Date"), (7, 365)),
    "Unix seconds": (pd.Index(1_600_000_000 + 3600 * np.arange(400), name="time"), (24, 168)),
    "row numbers like serial days": (pd.Index(np.arange(40_000, 40_099)), ()),
    "row numbers like months": (pd.Index(np.arange(200_001, 200_099)), ()),
    "the year of each month": (MONTHS.year.rename("year"), ()),
    "row numbers": (pd.RangeIndex(99), ()),
    "row numbers, some removed": (pd.Index([row for row in range(200) if row % 7 > 1]), ()),
    "row numbers of a reversed file": (pd.RangeIndex(99)[::-1], ()),
    "years as floats": (pd.Index(np.arange(1700.0, 1800)), ()),
    "names": (pd.Index([f"run {row}" for row in range(99)]), ()),
    "fiscal years": (pd.Index([f"{year}-{year % 100 + 1:02}" for year in range(1900, 1998)]), ()),
}
