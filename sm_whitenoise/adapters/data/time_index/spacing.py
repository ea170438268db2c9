"""How far apart the rows are, which steps break that rhythm, and the seasons it implies."""

from typing import NamedTuple

import numpy as np

from sm_whitenoise.adapters.data.time_index.times import DAY, WEEK, YEAR, Times
from sm_whitenoise.numerics import Array, Mask

# The share of steps that may break the rhythm without a note. It is larger for a calendar that
# closes at night or at weekends, because such a calendar also has holidays.
_TOLERATED = 0.02
_TOLERATED_WITH_HOLIDAYS = 0.1
# A step is scheduled if it recurs in this share of days or weeks. Rows that are absent at random
# repeat a step in at most 4/27 of them, give or take 0.4 times the root of their number.
_RECURRENCE, _RECURRENCE_NOISE = 0.3, 0.4
# The rows from which a day or a week is counted off. The golden ratio spreads them without falling
# in step with a season.
_PROBES, _GOLDEN_RATIO = 200, 0.6180339887
# Steps between these lengths count as a day, which has 23 or 25 hours when the clocks change.
_SHORTEST_DAY, _LONGEST_DAY = 0.9 * DAY, 1.1 * DAY
_SHORTEST_MONTH = 25 * DAY
# Times closer than this, in seconds, are numbers such as 202012, which pandas took for nanoseconds.
_SHORTEST_STEP = 1e-4


class Spacing(NamedTuple):
    """The rhythm of a series of times."""

    # The usual step, in seconds.
    step: float
    # Whether longer steps recur by the clock or the week, as nights and weekends do.
    closes: bool = False
    # The steps that are neither usual nor scheduled, and all the steps.
    breaks: int = 0
    steps: int = 1

    @property
    def is_broken(self) -> bool:
        """Return whether there are more breaks than holidays or a rare closure explain."""
        if self.step > _SHORTEST_MONTH:
            # One absent month puts a whole season of pairs out of step.
            return self.breaks > 0
        if not self.closes:
            return self.breaks > max(2, _TOLERATED * self.steps)
        # Holidays cluster, so a short sample can hold more than its share.
        return self.breaks > _TOLERATED_WITH_HOLIDAYS * self.steps + 2


def read_spacing(times: Times, adjacent: Mask) -> Spacing | None:
    """Return the rhythm of ordered dates, from the steps that are marked ``adjacent``."""
    # In floats, since three centuries of nanoseconds overflow an integer.
    ticks = times.ticks.astype(float)
    steps = np.abs(ticks[1:] - ticks[:-1])
    if times.unit is None or not adjacent.any():
        return None
    counted = steps if adjacent.all() else steps[adjacent]
    count, shortest = len(counted), counted.min()
    if counted.max() * times.unit < _SHORTEST_STEP:
        return None
    # A step is usual if it rounds to one step, and not to none or two.
    if counted.max() < 1.5 * shortest:
        return Spacing(counted.sum() / count * times.unit, steps=count)
    # The lower quartile is the true step even if most rows are absent.
    quartile = np.partition(counted, count // 4)[count // 4]
    usual = (steps > 0.5 * quartile) & (steps < 1.5 * quartile) & adjacent
    step = steps[usual].sum() / np.count_nonzero(usual) * times.unit
    odd = np.flatnonzero(adjacent & ~usual)
    scheduled = np.zeros(len(odd), dtype=bool)
    for cycle in (DAY, WEEK):
        # A cycle must hold about two steps or more for some of them to be skipped.
        if len(odd) > 1 and step < 0.6 * cycle:
            scheduled |= _recurring(times, odd, step, cycle, count / len(steps))
    closures = int(np.count_nonzero(scheduled))
    return Spacing(step, closures > 0, len(odd) - closures, count)


def _recurring(times: Times, odd: Array, step: float, cycle: float, share: float) -> Mask:
    """Mark the odd steps that often start at the same point of a cycle and last as long.

    ``odd`` holds their positions. ``step`` and ``cycle``, a day or a week, are in seconds, and
    ``share`` is the share of all steps that were counted.
    """
    clock = times.ticks
    if step < _SHORTEST_DAY and getattr(times.dates, "tz", None) is not None:
        clock = times.dates.tz_localize(None).asi8
    start, end = (np.abs(clock[rows] - float(clock[0])) * times.unit for rows in (odd, odd + 1))
    cycles = (start + step / 2) / cycle
    whole = np.floor(cycles)
    keys = np.rint((end - start) / step) * np.ceil(cycle / step)
    keys += np.floor((cycles - whole) * (cycle / step))
    # A long closure holds no cycles in which a step could have recurred.
    closed = np.maximum(end - start - cycle, 0).sum()
    covered = (abs(clock[-1] - float(clock[0])) * times.unit - closed) / cycle
    ordered = np.sort(keys)
    repeats = ordered.searchsorted(keys, "right") - ordered.searchsorted(keys)
    needed = share * (_RECURRENCE * covered + _RECURRENCE_NOISE * abs(covered) ** 0.5)
    return repeats >= max(2, round(needed))


def periods_of_step(step: float) -> tuple[int, ...]:
    """Return the seasonal periods of rows that are ``step`` seconds apart."""
    if step > _LONGEST_DAY:
        return (round(YEAR / step),) if YEAR / step > 1.9 else ()
    if step > _SHORTEST_DAY:
        return (7, 365)
    # A day or a week is a season only if it holds a whole number of rows, or very nearly.
    rows = (DAY / step, WEEK / step)
    return tuple(round(count) for count in rows if abs(count - round(count)) < 0.05 + count / 1000)


def periods_by_counting(times: Times, dated: Mask, step: float) -> tuple[int, ...]:
    """Return how many rows usually lie in a day and in a week, by the rows marked ``dated``."""
    rows = np.flatnonzero(dated)
    seconds = np.abs(times.ticks[rows] - float(times.ticks[0])) * times.unit
    probes = (np.arange(_PROBES) * _GOLDEN_RATIO % 1 * len(rows)).astype(int)
    periods = set()
    for cycle in (DAY, WEEK) if step < _SHORTEST_DAY else (WEEK,):
        targets = seconds[probes] + cycle
        found = np.minimum(seconds.searchsorted(targets - step / 4), len(rows) - 1)
        distances = (rows[found] - rows[probes])[np.abs(seconds[found] - targets) <= step / 4]
        if len(distances):
            periods.add(int(np.bincount(np.abs(distances)).argmax()))
    return tuple(sorted(periods - {0, 1}))
