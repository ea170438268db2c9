"""What the user is told about an index, and whether the rows are turned round."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import pandas as pd

from sm_whitenoise.adapters.data.time_index import remedies
from sm_whitenoise.adapters.data.time_index.reader import Timeline, read_index
from sm_whitenoise.adapters.data.time_index.spacing import Spacing
from sm_whitenoise.adapters.data.time_index.times import Times, direction
from sm_whitenoise.errors import WhiteNoiseError
from sm_whitenoise.numerics import Mask
from sm_whitenoise.support.limits import MIN_OBSERVATIONS

# Only a static fit, which takes no lags, still makes sense with its rows reversed.
InputKind = Literal["series", "static fit", "dynamic fit"]

_SWAPPED = (
    "The day and the month seem to have changed places in the dates, which are far more regular "
    "the other way round, and were read so. Read the file with dayfirst=True (or without it, if "
    "you passed it)."
)
_AS_PANEL = "pass {} to whitenoise_test or check_residuals"
_NAMED_PANEL = "panel=(entity, time), with the names of those columns or with arrays,"
# A regular grid that is this many times longer than the data would be mostly gaps.
_SPARSE_GRID = 4


class IndexJudgement(NamedTuple):
    """Whether to reverse the rows, and what to say about them."""

    reverse: bool = False
    notes: tuple[str, ...] = ()
    cautions: tuple[str, ...] = ()


def judge_index(
    index: Any, source: InputKind, adjacent: Mask | None = None, columns: tuple[Hashable, ...] = ()
) -> IndexJudgement:
    """Judge a pandas index, or None. ``columns`` names those of a frame that it was made from.

    A series whose own index shows that it is not one series in time is refused. In every other
    case such rows get a caution. ``adjacent`` is False at each step across dropped rows.
    """
    timeline = read_index(index, adjacent)
    remarks = _Remarks(index, timeline, source, columns)
    fault = remarks.panel() if timeline.panel == "perhaps" else remarks.fault()
    if fault is not None and remarks.must_refuse():
        raise WhiteNoiseError(fault)
    if fault is not None:
        return IndexJudgement(cautions=(fault,))
    if timeline.times is None:
        return IndexJudgement()
    reverse, notes, cautions = remarks.order(timeline.times)
    if timeline.swapped:
        notes += (_SWAPPED,)
    if timeline.repeated is not None:
        cautions += (remarks.repeated(timeline.repeated, timeline.times),)
    elif timeline.spacing is not None and timeline.spacing.is_broken:
        notes += (remarks.uneven(timeline.times, timeline.spacing),)
    return IndexJudgement(reverse, notes, cautions)


def index_fault(index: Any) -> str | None:
    """Say why the rows of a fit are surely not one series in time, if they are not."""
    return _Remarks(index, read_index(index), "dynamic fit", ()).fault()


def rival_notes(rivals: tuple[Hashable, ...]) -> tuple[str, ...]:
    """Say that no time was read, if several columns could have given it."""
    if not rivals:
        return ()
    return (
        f"Several columns could be the time ({', '.join(map(repr, rivals))}), so none was used, "
        "and the rows were taken as they stand. To have their order and season checked, make the "
        "right one the index with set_index.",
    )


@dataclass(frozen=True)
class _Remarks:
    """An index that has been read, with the sentences that can be said about it."""

    index: Any
    timeline: Timeline
    source: InputKind
    columns: tuple[Hashable, ...]

    @property
    def place(self) -> str:
        """Where the user keeps the times."""
        if len(self.columns) > 1:
            return f"calendar in the columns {', '.join(map(repr, self.columns))}"
        return f"column {self.columns[0]!r}" if self.columns else "index"

    @property
    def refit(self) -> str:
        """The end of a remedy, for a fit."""
        return "" if self.source == "series" else ", and fit again"

    def must_refuse(self) -> bool:
        """Return whether the fault is certain, and leaves no reading of the rows as one series."""
        timeline, times = self.timeline, self.timeline.times
        if self.source != "series" or self.columns or timeline.panel == "perhaps":
            return False
        if timeline.panel == "yes":
            # With time as the outer level, the inner one may be parts of a day, as open and close.
            return times is None or direction(times) == "shuffled"
        return times is not None and times.certain

    def fault(self) -> str | None:
        """Say why the rows are not one series in time, if they are not."""
        timeline, times = self.timeline, self.timeline.times
        if timeline.panel == "yes":
            return self.panel()
        if (row := timeline.undated) is not None:
            label = self.index[row]
            found = f"cannot be read ({label[:40]!r})" if isinstance(label, str) else "is missing"
            return (
                f"The date at position {row} of the {self.place} {found}, so that row has no "
                f"place in time. Fill the date in, or drop the rows that have none{self.refit}."
            )
        if timeline.order == "shuffled" and times is not None and times.certain:
            return (
                f"The dates in the {self.place} are out of order, so neighbouring rows are not "
                f"neighbours in time. {self._sorting(times)}"
            )
        return None

    def order(self, times: Times) -> IndexJudgement:
        """Judge which way the rows run."""
        order, dated = self.timeline.order, times.unit is not None
        if order == "reversed" and dated and self.source != "dynamic fit":
            note = f"The {self.place} runs newest first, so the data were put in time order."
            return IndexJudgement(True, notes=(note,))
        if order == "reversed" and dated:
            caution = (
                f"The {self.place} runs newest first, so the model was fitted backwards in time. "
                f"{self._sorting(times)}"
            )
            return IndexJudgement(cautions=(caution,))
        # Numbers that count down to zero are the row numbers of a file that was turned round.
        backwards = order == "reversed" and self.source == "dynamic fit" and times.ticks[-1] > 1
        repeats = (bool(self.columns) or order == "shuffled") and times.are_stacked
        if order != "shuffled" and not backwards:
            if dated or not repeats:
                return IndexJudgement()
            note = (
                f"Several rows share each value of the {self.place}, and were taken as consecutive "
                "times. If they are the seasons of a year, pass their number as period=. If they "
                f"belong to several series, {_AS_PANEL.format(_NAMED_PANEL)}."
            )
            return IndexJudgement(notes=(note,))
        if not repeats:
            note = (
                f"The {self.place} {'runs downwards' if backwards else 'is out of order'}, and the "
                "rows were taken as they stand. If it counts time, the test can miss "
                f"autocorrelation. {self._sorting(times)}"
            )
            return IndexJudgement(notes=(note,))
        remark = (
            f"The {self.place} starts again or repeats, as in a panel, and the rows were taken "
            f"as one series. If they are several, {_AS_PANEL.format(_NAMED_PANEL)}."
        )
        if self.columns or (dated and self.index.dtype.kind in "iuf"):
            return IndexJudgement(cautions=(remark,))
        # Plain numbers in an index may only be what is left of the row numbers.
        return IndexJudgement(notes=(remark,))

    def panel(self) -> str:
        """Say that the rows belong to several series, or may."""
        timeline, index = self.timeline, self.index
        found = "marks" if timeline.panel == "yes" else "may mark"
        option = "panel=True" if index.nlevels == 2 and not self.columns else _NAMED_PANEL
        remedy = f"To test them as a panel, {_AS_PANEL.format(option)}."
        times = timeline.times
        if times is None or len(pd.unique(times.ticks)) >= MIN_OBSERVATIONS:
            levels = [_level_label(index, level) for level in timeline.entities]
            by = "ids"
            if levels:
                by = f"level={levels[0]!r}" if len(levels) == 1 else f"level={levels!r}"
            each = f"call whitenoise_table(data.groupby({by}))"
            if self.source != "series":
                each = "fit each, and pass the fits to whitenoise_table"
            remedy += f" To test each series on its own, {each}."
        one = f"drop that {self.place} from" if self.columns else "call reset_index(drop=True) on"
        return (
            f"The {self.place} {found} a panel of several series, whose rows are not one sequence "
            f"in time. {remedy} If the rows are one series in time order, {one} the "
            f"data{self.refit}."
        )

    def repeated(self, row: int, times: Times) -> str:
        """Say that several rows share a date."""
        date = f"at position {row}"
        if times.dates is not None:
            labels = times.dates if self.index.nlevels > 1 else self.index
            # Unlike one of its labels, an index of days prints without the time 00:00:00.
            date = labels[[row]].astype(str)[0]
        by = repr(list(self.columns)) if self.columns else f"level={[*range(self.index.nlevels)]}"
        return (
            f"The {self.place} has repeated dates, first {date}. Rows are taken as consecutive "
            "times, so whatever the rows of one date share looks like autocorrelation. Remove any "
            f"duplicates, or average each date with data.groupby({by}, sort=False)"
            f".mean(numeric_only=True){self.refit}. If the rows belong to several series, "
            f"{_AS_PANEL.format(_NAMED_PANEL)}."
        )

    def uneven(self, times: Times, spacing: Spacing) -> str:
        """Say that dates are absent, and how to leave gaps for them where that would help."""
        finding = (
            f"The dates are unevenly spaced ({spacing.breaks:,} of {spacing.steps:,} steps), and "
            "lags count rows, which can hide a correlation."
        )
        span = abs(float(times.ticks[-1]) - float(times.ticks[0])) * (times.unit or 0)
        if not spacing.closes and span / spacing.step > _SPARSE_GRID * len(self.index):
            return (
                f"{finding} Most dates of a regular calendar are absent, so leaving gaps for them "
                "would not help. Check that the dates were read as they were meant."
            )
        refit = {
            "series": "",
            "static fit": " Then fit again with missing='drop'.",
            "dynamic fit": " Then fit a model that takes NaN, such as ARIMA.",
        }
        remedy = remedies.leaving_gaps(self.index, times, spacing, self.columns)
        return f"{finding} To leave a gap at each absent date, {remedy}.{refit[self.source]}"

    def _sorting(self, times: Times) -> str:
        return f"{remedies.sorting(self.index, times, self.columns)}{self.refit}."


def _level_label(index: Any, level: int) -> str | int:
    name = index.names[level]
    return name if isinstance(name, str) and index.names.count(name) == 1 else level
