"""The deterministic terms that any family can add: trends, seasons, shifts, breaks and outliers."""

import re
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from sm_whitenoise.adapters.data.time_index import date_labels
from sm_whitenoise.numerics import Array
from sm_whitenoise.results.formatting import format_count, format_label, format_row
from sm_whitenoise.suggest.family import Change, Kind, ModelFamily
from sm_whitenoise.suggest.scan import Scan
from sm_whitenoise.suggest.script import Script, Traced, equal, free_name, value_of

_MOST_DUMMIES, _MOST_HARMONICS = 12, 3
# The rows, and the share of the sample, that are needed on each side. A slope needs more than a
# level, and forecasts carry its error ever further.
_SIDES = {"level_shift": (4, 0.05), "trend_break": (8, 0.15)}
# A value is dominant if it holds this share of the sum of squares, and its t-ratio is this large.
_DOMINANT_SHARE, _DOMINANT_T = 0.3, 5.5
_LONGEST_ECHO = 4
_CALENDAR = {4: "quarter", 5: "day_of_week", 7: "day_of_week", 12: "month", 24: "hour"}
# A year is not a whole number of weeks or of days.
_TRUE_YEAR = {52: 52.18, 365: 365.25}


class Term(NamedTuple):
    """One deterministic term."""

    kind: Kind
    at: int = 0
    """A trend's power of time, a season's period, or the row of a shift, a break or an outlier."""
    extent: int = 0
    """A season's harmonics (0 means dummies), or the further rows that an outlier disturbs."""
    cycle: float = 0.0
    """The length of a season's waves, if it is not the period."""


AddedTerms = tuple[Term, ...]
TERM_KINDS: tuple[Kind, ...] = ("trend", "season", "level_shift", "trend_break", "outlier")
CONSTANT, TREND = Term("trend", 0), Term("trend", 1)


def term_neighbours(
    terms: AddedTerms, scan: Scan, family: ModelFamily[Any], *, lags: int = 0, trend: bool = True
) -> Iterator[AddedTerms]:
    """List the sets of terms that are one step from ``terms`` and look worth a fit.

    ``lags`` is the number of lags of the outcome, through which a wrong value disturbs later
    rows. ``trend`` says whether a trend may be added as a column.
    """
    ones, rows = np.ones(family.length), np.arange(family.length, dtype=float)
    added = [*_seasons(terms, scan, family), *_dated(scan, "level_shift"), *_outliers(scan, lags)]
    if trend and scan.share(ones) > 0:
        yield _joined(terms, CONSTANT)
    if trend and scan.share(rows) > 0:
        yield _joined(terms, TREND)
        # A line that bends needs both slopes at once.
        for term in _dated(scan.with_column(rows), "trend_break"):
            yield _joined(terms, TREND, term)
    elif not scan.differenced or scan.share(ones) == 0:
        # In a regression of changes, the constant is the trend.
        added += _dated(scan, "trend_break")
    for term in added:
        replaced = [old for old in terms if old[:2] == term[:2]]
        yield _joined([old for old in terms if old not in replaced], term)
    for term in terms:
        if term != TREND or not has_break(terms):
            yield tuple(other for other in terms if other != term)


def has_break(terms: AddedTerms) -> bool:
    """Return whether the terms bend a trend, which the model must then have."""
    return any(term.kind == "trend_break" for term in terms)


def _joined(terms: Iterable[Term], *added: Term) -> AddedTerms:
    return tuple(sorted({*terms, *added}))


def _seasons(terms: AddedTerms, scan: Scan, family: ModelFamily[Any]) -> Iterator[Term]:
    """List dummies and one more harmonic for each period, if the residuals show that season."""
    for period in family.periods:
        skipped = skipped_steps(family.labels, period)
        steps = np.delete(np.arange(family.length + len(skipped)), skipped)
        harmonics = range(1, min(period // 2, _MOST_DUMMIES // 2) + 1)
        cycle = _TRUE_YEAR.get(period, period)
        gains = _gains_of_waves(scan, 2 * np.pi * steps / cycle, harmonics)
        if cycle != period:
            # Some calendars do have years of exactly 52 weeks, but the data must show it.
            whole = _gains_of_waves(scan, 2 * np.pi * steps / period, harmonics)
            if sum(whole) > sum(gains) + np.log(family.length):
                cycle, gains = period, whole
        if period <= _MOST_DUMMIES and sum(gains) > period:
            yield Term("season", period)
        held = max((term.extent for term in terms if term[:2] == ("season", period)), default=0)
        most = _MOST_HARMONICS if period <= _MOST_DUMMIES else len(harmonics)
        surplus = np.cumsum(np.array(gains[held:most]) - np.log(family.length))
        if period > 4 and len(surplus) and surplus.max() > 0:
            count = held + 1 + int(surplus.argmax())
            if 2 * count < period - 1:
                yield Term("season", period, count, cycle)


def _gains_of_waves(scan: Scan, angles: Array, harmonics: range) -> list[Array]:
    return [
        scan.gain(scan.share(np.sin(each * angles)) + scan.share(np.cos(each * angles)))
        for each in harmonics
    ]


def skipped_steps(labels: Any, period: int) -> list[int]:
    """Return the steps of a season that have no row, such as holidays, counted from the first."""
    dates = date_labels(labels) if period in _CALENDAR else None
    if not isinstance(dates, pd.DatetimeIndex | pd.PeriodIndex) or dates.hasnans:
        return []
    if isinstance(dates, pd.DatetimeIndex):
        # A change of the clocks leaves no row out.
        dates = dates if period != 24 or dates.tz is None else dates.tz_convert("UTC")
    moves = np.diff(np.asarray(getattr(dates, _CALENDAR[period]), dtype=int)) % period
    # Otherwise the season is not this one of the calendar.
    if (moves == 1).mean() < 0.75 or (period == 5 and dates.day_of_week.max() > 4):
        return []
    steps = np.cumsum(np.r_[0, np.where(moves == 0, period, moves)])
    return [] if (moves == 1).all() else np.setdiff1d(np.arange(steps[-1]), steps).tolist()


def _dated(scan: Scan, kind: Kind) -> list[Term]:
    """Return the shift or break at its best date, unless even that explains little."""
    length, used = len(scan.rows), np.flatnonzero(scan.rows)
    least_rows, least_share = _SIDES[kind]
    side = max(least_rows, int(least_share * len(used)))
    dates = used[side : len(used) - side + 1]
    if not len(dates):
        return []
    shape = np.ones(length) if kind == "level_shift" else np.arange(length, dtype=float)
    gains = scan.gain(_shares_by_date(scan, shape)[dates])
    # The scan holds any AR terms fixed, so the fit can gain far more than it shows.
    return [Term(kind, int(dates[gains.argmax()]))] if gains.max() > np.log(length) else []


def _outliers(scan: Scan, lags: int) -> list[Term]:
    shares = _shares_by_date(scan, np.eye(1, len(scan.rows))[0])
    row = int(shares.argmax())
    share, freedom = shares[row], scan.freedom - 1
    if freedom < 1 or share < _DOMINANT_SHARE or freedom * share < _DOMINANT_T**2 * (1 - share):
        return []
    echo = min(lags, _LONGEST_ECHO, len(shares) - 1 - row)
    return [Term("outlier", row, count) for count in sorted({0, echo})]


def _shares_by_date(scan: Scan, shape: Array) -> Array:
    return scan.shares_by_delay(np.diff(shape, prepend=0) if scan.differenced else shape)


def is_dated(term: Term) -> bool:
    """Return whether a term belongs to one date."""
    return term.kind not in ("trend", "season")


def needs_constant(terms: AddedTerms) -> bool:
    """Return whether a regression of changes must keep its constant beside these terms."""
    return has_break(terms) or not all(map(is_dated, terms))


def term_changes(terms: AddedTerms, family: ModelFamily[Any]) -> list[Change]:
    """Describe each term."""
    found, labels = [], family.labels
    for kind, at, count, cycle in terms:
        if kind == "trend":
            found.append(Change(kind, "add a linear trend" if at else "add a constant", n_terms=1))
        elif kind == "season":
            form = f"{format_count(count, 'pair')} of Fourier terms" if count else "dummies"
            found.append(Change(kind, f"add {form} for a season of {cycle or at:g}", n_terms=1))
        else:
            date = (
                f"row {at}" if _is_position(labels, at) else format_row(labels, at, family.present)
            )
            words = {
                "level_shift": f"shift the level from {date} on",
                "trend_break": f"change the slope of the trend after {date}",
                "outlier": f"add a dummy for the extreme value at {date}",
            }[kind]
            if count:
                after = "next row" if count == 1 else f"next {count} rows"
                words += f", and for the {after}, whose lags hold it"
            found.append(Change(kind, words, at, len(labels), n_terms=1))
    return found


def _is_position(labels: Any, row: int) -> bool:
    return bool(labels.dtype.kind in "iu" and labels[row] == row)


def write_terms(
    terms: AddedTerms, script: Script, frame: Traced, labels: Any, taken: Iterable[object] = ()
) -> dict[str, Term]:
    """Add the terms' columns to a frame, and return the term that each new name belongs to."""
    if not terms:
        return {}
    numpy = script.module("np")
    row = script.let("row", numpy.arange(Traced("len", len)(frame)))
    written: dict[str, Term] = {}

    def named(name: str, term: Term) -> str:
        name = free_name(name, [*value_of(frame).columns, *taken, *written])
        written[name] = term
        return name

    def dated(stem: str, at: int, term: Term) -> str:
        date = re.sub(r"\W+", "_", format_label(labels[at]), flags=re.ASCII).strip("_")
        return named(f"{stem}_{date}", term)

    for term in terms:
        kind, at, count, cycle = term
        step = row
        if kind == "season" and (skipped := skipped_steps(labels, at)):
            every = numpy.arange(Traced("len", len)(frame) + len(skipped))
            step = script.let("step", numpy.delete(every, script.let("absent", skipped)))
        if kind == "trend":
            script.put(frame, named("trend" if at else "const", term), row if at else 1.0)
        elif kind == "level_shift":
            script.put(frame, dated("shift", at, term), numpy.where(row >= at, 1.0, 0.0))
        elif kind == "trend_break":
            script.put(frame, dated("break", at, term), numpy.maximum(row - at, 0.0))
        elif kind == "outlier":
            for each in range(at, at + count + 1):
                dummy = numpy.where(equal(row, each), 1.0, 0.0)
                script.put(frame, dated("outlier", each, term), dummy)
        elif not count:
            names = [named(f"season_{each}", term) for each in range(2, at + 1)]
            if value_of(frame).columns.is_unique:
                script.put(frame, names, numpy.eye(at)[step % at, 1:])
            else:
                # pandas cannot add several columns at once beside a repeated name.
                for each, name in enumerate(names, start=1):
                    script.put(frame, name, numpy.eye(at)[step % at, each])
        else:
            for harmonic in range(1, count + 1):
                for wave in ("sin", "cos"):
                    values = getattr(numpy, wave)(numpy.pi * (2 * harmonic) * step / (cycle or at))
                    script.put(frame, named(f"{wave}{harmonic}_{at}", term), values)
    return written


def term_columns(terms: AddedTerms, labels: Any, ahead: Any = ()) -> tuple[Array, list[Term]]:
    """Return the columns that `write_terms` adds, run on over ``ahead``, and their terms."""
    length = len(labels) + len(ahead)
    if not terms:
        return np.empty((length, 0)), []
    dates = date_labels(labels) if len(ahead) else None
    if dates is not None and dates.dtype == ahead.dtype:
        labels = dates.append(ahead)
    frame = pd.DataFrame(index=range(length))
    written = write_terms(terms, Script(), Traced("X", frame), labels)
    return frame.to_numpy(dtype=float), list(written.values())


def as_trend_option(trend: str, terms: AddedTerms) -> tuple[str, AddedTerms]:
    """Move a constant and a trend into a model's ``trend=``, which forecasts by itself."""
    for before, term, after in (("n", CONSTANT, "c"), ("c", TREND, "ct")):
        if trend == before and term in terms:
            trend, terms = after, tuple(other for other in terms if other != term)
    return trend, terms
