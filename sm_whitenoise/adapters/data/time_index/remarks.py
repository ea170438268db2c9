"""What the user is told about an index, and whether the rows are turned round."""

from typing import Any, Literal, NamedTuple

import pandas as pd

from sm_whitenoise.adapters.data.time_index.date_text import QUARTERS
from sm_whitenoise.adapters.data.time_index.frequency import frequency
from sm_whitenoise.adapters.data.time_index.reader import Timeline, read_index
from sm_whitenoise.adapters.data.time_index.spacing import Spacing
from sm_whitenoise.adapters.data.time_index.times import Times
from sm_whitenoise.errors import WhiteNoiseError
from sm_whitenoise.numerics import Mask
from sm_whitenoise.support.limits import MIN_OBSERVATIONS

# Only a static fit, which takes no lags, still makes sense with its rows reversed.
Source = Literal["series", "static fit", "dynamic fit"]

_REVERSED = "The index runs newest first, so the data were put in time order."


class Verdict(NamedTuple):
    """Whether to reverse the rows, and what to say about them."""

    reverse: bool = False
    notes: tuple[str, ...] = ()
    cautions: tuple[str, ...] = ()


def judge_index(index: Any, source: Source, adjacent: Mask | None = None) -> Verdict:
    """Judge a pandas index, or None. Rows that are not one series in time refuse a series.

    A fit gets a caution instead. ``adjacent`` is False at each step across dropped rows.
    """
    timeline = read_index(index, adjacent)
    if timeline.panel == "perhaps":
        return Verdict(cautions=(_panel(index, timeline, source),))
    fault = _fault(index, timeline, source)
    if fault is not None and source == "series":
        raise WhiteNoiseError(fault)
    if fault is not None or timeline.times is None:
        return Verdict(cautions=() if fault is None else (fault,))
    reverse, notes, cautions = _order(index, timeline, timeline.times, source)
    if timeline.repeated is not None:
        cautions += (_repeated(timeline.repeated, timeline.times),)
    elif timeline.spacing is not None and timeline.spacing.is_broken:
        notes += (_uneven(index, timeline.times, timeline.spacing, source),)
    return Verdict(reverse, notes, cautions)


def index_fault(index: Any) -> str | None:
    """Say why the rows of a fit are surely not one series in time, if they are not."""
    return _fault(index, read_index(index), "dynamic fit")


def _fault(index: Any, timeline: Timeline, source: Source) -> str | None:
    if timeline.panel == "yes":
        return _panel(index, timeline, source)
    if timeline.undated is not None:
        return (
            f"The date at position {timeline.undated} of the index is missing, so that row has no "
            f"place in time. Fill the date in, or drop the rows that have none{_refit(source)}."
        )
    if timeline.order == "shuffled" and timeline.times is not None and timeline.times.certain:
        return (
            "The dates in the index are out of order, so neighbouring rows are not neighbours in "
            f"time. {_sorting(index, timeline.times)}{_refit(source)}."
        )
    return None


def _order(index: Any, timeline: Timeline, times: Times, source: Source) -> Verdict:
    dated = times.unit is not None
    if timeline.order == "reversed" and dated and source != "dynamic fit":
        return Verdict(True, notes=(_REVERSED,))
    if timeline.order == "reversed" and dated:
        caution = (
            "The index runs newest first, so the model was fitted backwards in time. "
            f"{_sorting(index, times)}{_refit(source)}."
        )
        return Verdict(cautions=(caution,))
    # Numbers that count down to zero are the row numbers of a file that was turned round.
    backwards = timeline.order == "reversed" and source == "dynamic fit" and times.ticks[-1] > 1
    if timeline.order != "shuffled" and not backwards:
        return Verdict()
    note = (
        f"The index {'runs downwards' if backwards else 'is out of order'}, and the rows were "
        "taken as they stand. If it counts time, the test can miss autocorrelation. "
        f"{_sorting(index, times)}{_refit(source)}."
    )
    if len(pd.unique(times.ticks)) <= len(index) / 2:
        note = (
            "The index starts again or repeats, as in a panel, and the rows were taken as one "
            "series. If they are several, pass a groupby, or a fit of each, to whitenoise_table."
        )
    return Verdict(notes=(note,))


def _refit(source: Source) -> str:
    return "" if source == "series" else ", and fit again"


def _sorting(index: Any, times: Times) -> str:
    if index.nlevels > 1:
        return "Sort the rows by time, as by sort_index(level=...) with the levels that give it"
    if times.form is None and not isinstance(index, pd.CategoricalIndex):
        return "Call sort_index() on the data"
    return f"First {_conversion(index, times)}, then call sort_index() on the data"


def _conversion(index: Any, times: Times) -> str:
    if index.nlevels > 1 or times.form == QUARTERS:
        return "give the data a DatetimeIndex"
    if isinstance(index, pd.PeriodIndex):
        return "set data.index = data.index.to_timestamp()"
    labels = "list(data.index)" if isinstance(index, pd.CategoricalIndex) else "data.index"
    options = "" if times.form is None else f", format={times.form!r}"
    options += ", utc=True" if getattr(times.dates, "tz", None) is not None else ""
    return f"set data.index = pandas.to_datetime({labels}{options})"


def _panel(index: Any, timeline: Timeline, source: Source) -> str:
    levels = [_level_label(index, level) for level in timeline.entities]
    by = f"level={levels[0] if len(levels) == 1 else levels!r}" if levels else "ids"
    found = "marks" if timeline.panel == "yes" else "may mark"
    remedy = f"Test each series on its own, as by whitenoise_table(data.groupby({by}))."
    if source != "series":
        remedy = "Fit each series on its own, and pass the fits to whitenoise_table."
    if timeline.times is not None and len(pd.unique(timeline.times.ticks)) < MIN_OBSERVATIONS:
        remedy = (
            "Its series are too short to pass as a groupby to whitenoise_table: use a test made "
            "for panels, such as Wooldridge's."
        )
    return (
        f"The index {found} a panel of several series, whose rows are not one sequence in time. "
        f"{remedy} If the rows are one series in time order, call reset_index(drop=True) on the "
        f"data{_refit(source)}."
    )


def _level_label(index: Any, level: int) -> str | int:
    name = index.names[level]
    return name if isinstance(name, str) and index.names.count(name) == 1 else level


def _repeated(row: int, times: Times) -> str:
    date = f"at position {row}" if times.dates is None else times.dates[row]
    return (
        f"The index has repeated dates, first {date}. Rows are taken as consecutive times. Remove "
        "duplicates, or if this is a panel, pass a groupby, or a fit of each series, to "
        "whitenoise_table."
    )


def _uneven(index: Any, times: Times, spacing: Spacing, source: Source) -> str:
    rule, on_grid = frequency(times, spacing)
    remedy = f"call data.asfreq({rule!r})" if on_grid else f"call data.resample({rule!r}).mean()"
    if not isinstance(index, pd.DatetimeIndex | pd.TimedeltaIndex):
        remedy = f"{_conversion(index, times)} and {remedy}"
    refit = {
        "series": "",
        "static fit": " Then fit again with missing='drop'.",
        "dynamic fit": " Then fit a model that takes NaN, such as ARIMA.",
    }
    return (
        f"The dates are unevenly spaced ({spacing.breaks:,} of {spacing.steps:,} steps), and lags "
        f"count rows, which can hide a correlation. To leave a gap at each absent date, {remedy}."
        f"{refit[source]}"
    )
