"""Putting a panel's time labels in order, and on a grid on which lags can be counted."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from sm_whitenoise.adapters.data.time_index.roles import read_roles
from sm_whitenoise.errors import WhiteNoiseError
from sm_whitenoise.numerics import Array

# More absent periods than this, for each that appears, are a calendar of their own: weekends, say.
_MOST_ABSENT = 1 / 3
_YEAR = r"(1[89]|20)\d\d"
_UNEVEN = (
    "The periods are unevenly spaced, so lags count the periods that appear in the data, however "
    "far apart they are."
)


class Periods(NamedTuple):
    """Each row's period (n,), numbered in time order, and each period's label and grid place."""

    period: Array
    labels: Any
    places: Array
    notes: tuple[str, ...]


def read_periods(codes: Array, labels: Any) -> Periods:
    """Order the distinct ``labels``, to which each row's code (n,) points."""
    ticks, first, order = np.unique(_ticks(labels), return_index=True, return_inverse=True)
    places, notes = _places(ticks)
    if notes:
        _check_digits_give_the_order(labels[first])
    return Periods(order[codes], labels[first], places, notes)


def _ticks(labels: Any) -> Array:
    """Return a number for each label that rises with time."""
    times = read_roles(pd.MultiIndex.from_arrays([labels], names=["time"]))[0].times
    if isinstance(labels, pd.CategoricalIndex) and labels.ordered:
        # pandas orders text alphabetically unless it is told better, so dates overrule it.
        are_dates = times is not None and times.unit is not None
        # Numbers that keep the order also show any gaps.
        categories = labels.categories
        are_rising = categories.dtype.kind in "iufmM" and categories.is_monotonic_increasing
        if times is None or not (are_dates or are_rising):
            return labels.codes
    if times is not None and np.isfinite(times.ticks).all():
        return times.ticks
    if (numbers := label_numbers(labels)) is not None:
        return numbers
    raise WhiteNoiseError(
        f"The times cannot be put in order: they are labels such as {str(labels[0])[:40]!r}. Give "
        "numbers, dates or an ordered pandas.Categorical, and check that panel= names the entity "
        "first and the time second."
    )


def label_numbers(labels: Any) -> Array | None:
    """Return the numbers in labels that differ in one number only, as "wave 9" and "wave 10" do."""
    parts = labels.astype(str).str.extract(r"^(\D*)(\d+)(\D*)$")
    if parts[1].notna().all() and parts[0].nunique() == parts[2].nunique() == 1:
        return parts[1].to_numpy(dtype=float)
    return None


def _check_digits_give_the_order(labels: Any) -> None:
    """Refuse unevenly spaced labels whose digits may be a code, such as 012020 for a month."""
    if isinstance(labels, pd.CategoricalIndex) and labels.ordered:
        return
    is_text = pd.api.types.infer_dtype(np.asarray(labels)) == "string"
    text = pd.Index(
        [f"{label:.0f}" if isinstance(label, float) else str(label) for label in labels]
    )
    numbers = label_numbers(text)
    if numbers is None or not (is_text or (np.asarray(labels) == numbers).all()):
        return
    digits = text.str.extract(r"(\d+)", expand=False)
    ends_in_year = digits.str.fullmatch(rf"(0?[1-9]|1[0-2]|\d{{3,4}}){_YEAR}").all()
    # Years of two digits are evenly spaced once those after 99 are given their century. If some are
    # absent, text still shows the turn of the century by a jump of over 50.
    with_century = np.unique(np.where(numbers < 50, numbers + 100, numbers))
    jumps = is_text and np.diff(numbers).max() > 50 and numbers.max() > 80
    wraps = numbers.max() < 100 and (jumps or not _places(with_century)[1])
    # Uneven counts, as in "day 2" and "day 120", differ in width. A code such as 0120 has one.
    is_code = is_text and len(set(digits.str.len())) == 1 and len(digits[0]) > 2
    if ends_in_year or wraps or (is_code and not digits.str.match(_YEAR).all()):
        raise WhiteNoiseError(
            f"The times cannot be put in order: they run unevenly from {text[0][:40]!r} to "
            f"{text[-1][:40]!r}, so their digits may be a code, such as a month before its year or "
            "a year without its century. Give dates, or an ordered pandas.Categorical."
        )


def _places(ticks: Array) -> tuple[Array, tuple[str, ...]]:
    """Leave a gap for each period that no entity has, if the times are otherwise regular."""
    steps = np.diff(ticks.astype(float))
    if not len(steps):
        return np.zeros(1, dtype=int), ()
    multiples = steps / np.median(steps[steps < 1.5 * steps.min()])
    whole = np.rint(multiples)
    # Months differ in length by up to a tenth.
    regular = (np.abs(multiples - whole) < 0.12 * whole).all()
    if not regular or (whole - 1).sum() > max(_MOST_ABSENT * len(ticks), 2):
        return np.arange(len(ticks)), (_UNEVEN,)
    return np.append(0, np.cumsum(whole)).astype(int), ()
