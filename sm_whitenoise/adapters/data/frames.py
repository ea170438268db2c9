"""A series or a frame as it came from a file: its time, its measurements, and how it was read."""

import re
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from sm_whitenoise.adapters.data.time_index import (
    FrameTimes,
    date_labels,
    frame_times,
    judge_index,
    read_index,
    rival_notes,
    time_order,
)
from sm_whitenoise.errors import WhiteNoiseError

_ROWS_EXAMINED = 10
# Numbers in a file seldom have over three decimals. Larger values are more likely to be counts.
_LARGEST_DECIMALS = 999
_SEPARATORS = {";": "';'", "\t": r"'\t'", "|": "'|'", ",": "','", " ": r"r'\s+'"}
_DECIMALS = (
    "The index does not number the rows, and the values are small whole numbers. If the file "
    "is one column with decimal commas, these are the digits before and after the comma, and only "
    "the latter were tested. Read it again with sep=';', decimal=','. If the values are right and "
    "in time order, call reset_index(drop=True)."
)


class Measurements(NamedTuple):
    """Measurements in the order that they were given, with what their times say about them."""

    values: Any
    # The positions of the rows, oldest first.
    order: Any = slice(None)
    # The label of each row in that order, or None.
    labels: Any = None
    notes: tuple[str, ...] = ()
    cautions: tuple[str, ...] = ()


def is_frame(data: object) -> bool:
    """Return whether ``data`` is a table with named columns, from pandas, polars or the like."""
    # A pandas Series offers its labels as attributes.
    return hasattr(data, "columns") and not isinstance(data, pd.Series)


def has_columns(data: Any, *names: str) -> bool:
    """Return whether ``data`` is a frame with all of these columns, or levels of its index."""
    if not is_frame(data):
        return False
    if isinstance(data, pd.DataFrame):
        return all(name in data.columns or name in data.index.names for name in names)
    return all(name in list(data.columns) for name in names)


def is_long_frame(data: Any) -> bool:
    """Return whether ``data`` stacks series by ``unique_id`` and ``ds``, as forecasters do."""
    return has_columns(data, "unique_id", "ds") and "ds" in list(data.columns)


def in_pandas(frame: Any) -> Any:
    """Return any frame as one of pandas."""
    if isinstance(frame, pd.DataFrame):
        return frame
    # Through NumPy, since polars' own conversion needs pyarrow.
    columns = {label: frame[label].to_numpy() for label in frame.columns}
    # A column of structs or arrays has several values in each row.
    return pd.DataFrame(
        {label: values if values.ndim == 1 else list(values) for label, values in columns.items()}
    )


def read_rows(data: Any) -> Measurements:
    """Separate the measurements from their times, which may be an index or columns of a frame."""
    if isinstance(data, Measurements):
        return data
    if is_frame(data):
        rows = _frame_rows(in_pandas(data))
        # Only pandas has labels of its own.
        unlabelled = not isinstance(data, pd.DataFrame) and isinstance(rows.labels, pd.RangeIndex)
        return rows._replace(labels=None) if unlabelled else rows
    if not isinstance(data, pd.Series):
        return Measurements(data)
    _check_separator(data, data.name)
    return _ordered(data, FrameTimes())


def measurements(frame: Any, times: FrameTimes) -> Any:
    """Return the frame without its times, its row numbers and its empty, unnamed columns."""
    kept = np.ones(frame.shape[1], dtype=bool)
    kept[list(times.set_aside)] = False
    for position, label in enumerate(frame.columns):
        if _is_unnamed(label) and frame.iloc[:, position].isna().all():
            kept[position] = False
    return frame if kept.all() or not kept.any() else frame.iloc[:, kept]


def _frame_rows(frame: Any) -> Measurements:
    if frame.shape[1] <= 1:
        _check_separator(frame, frame.columns[0] if frame.shape[1] else frame.index.name)
    _check_header(frame)
    # A spreadsheet saves its empty rows. Beside dates they are no gaps, since they have no time.
    filled = np.ones(len(frame), dtype=bool)
    if frame.shape[1] > 1 and frame.iloc[:, 0].hasnans:
        filled = frame.notna().any(axis=1).to_numpy()
    times = frame_times(frame if filled.all() else frame[filled])
    if len(times.set_aside) == frame.shape[1]:
        times = FrameTimes()
    if times.index is not None and not filled.all():
        rows = _ordered(measurements(frame[filled], times), times)
        return rows._replace(
            values=measurements(frame, times), order=np.flatnonzero(filled)[rows.order]
        )
    return _ordered(measurements(frame, times), times)


def _ordered(values: Any, times: FrameTimes) -> Measurements:
    if not times.set_aside and _may_be_decimals(values):
        return Measurements(values, labels=values.index, cautions=(_DECIMALS,))
    index = values.index if times.index is None else times.index
    order: Any = slice(None)
    notes, timeline = rival_notes(times.rivals), read_index(index)
    if timeline.times is not None and timeline.undated is not None:
        # A footer, such as the name of the source, has neither a date nor a value.
        empty = pd.isna(values).to_numpy().reshape(len(values), -1).all(axis=1)
        order = np.flatnonzero(~(empty & timeline.times.dates.isna()))
        timeline = read_index(index[order])
    if times.columns and timeline.can_be_sorted:
        order = np.arange(len(index))[order][time_order(index[order])]
        notes += (f"The rows were sorted by their dates, in {times.columns[0]!r}.",)
    if not isinstance(order, slice):
        index = index[order]
    judgement = judge_index(index, "series", columns=times.columns)
    labels = date_labels(index) if times.columns else index
    if labels is None:
        labels = values.index[order]
    if judgement.reverse:
        order, labels = np.arange(len(values))[order][::-1], labels[::-1]
    return Measurements(values, order, labels, notes + judgement.notes, judgement.cautions)


def _may_be_decimals(values: Any) -> bool:
    """Return whether read_csv seems to have split a lone column at its decimal commas."""
    index = values.index
    if index.name is not None or index.dtype.kind != "i" or len(index) < 2:
        return False
    # Returns such as 0,012 leave an index of zeros, which is the only one in order that counts.
    if (index.is_monotonic_increasing or index.is_monotonic_decreasing) and index.any():
        return False
    cells = values.to_numpy()
    if cells.size != len(index) or cells.dtype.kind != "i" or not 0 <= cells.min() < cells.max():
        return False
    # Row numbers out of order are a shuffled range, or several ranges in a row.
    shuffled_rows = index.is_unique and np.ptp(index) < 2 * len(index)
    counted = (np.diff(index) == 1).mean() > 0.5
    return bool(cells.max() <= _LARGEST_DECIMALS and not shuffled_rows and not counted)


def _is_unnamed(label: object) -> bool:
    return isinstance(label, str) and label.startswith("Unnamed: ")


def _check_separator(data: Any, header: object) -> None:
    """Refuse a single column whose name and rows both hold a separator that was not split on."""
    if not isinstance(header, str) or not any(mark in header for mark in _SEPARATORS):
        return
    head = data.iloc[:_ROWS_EXAMINED]
    # read_csv makes an index of whatever comes before a row's last comma, so join that on again.
    split = not isinstance(head.index, pd.RangeIndex) and bool(head.size)
    cells = pd.DataFrame(head).to_numpy().tolist()
    if split or not head.size:
        cells = [[*np.ravel(label), *row] for label, row in zip(head.index, cells, strict=True)]
    lines = [",".join(map(str, row)) for row in cells]
    for mark, option in _SEPARATORS.items():
        count = _count_fields(header, mark)
        if count == 1 or (split and mark in ", "):
            continue
        if sum(_count_fields(line, mark) == count for line in lines) > len(lines) / 2:
            commas = mark != "," and any(re.search(r"\d,\d", line) for line in lines)
            decimal = ", decimal=','" if commas else ""
            raise WhiteNoiseError(
                f"The file was not split into its columns: its header was read as one name, "
                f"{header[:60]!r}. Read it again with pandas.read_csv(path, sep={option}{decimal})."
            )


def _count_fields(line: str, mark: str) -> int:
    return len(line.split(None if mark == " " else mark))


def _check_header(frame: Any) -> None:
    """Refuse a frame whose real header is among its rows, below a title."""
    if frame.shape[1] < 2 or not all(map(_is_unnamed, frame.columns[1:])):
        return
    for row, cells in enumerate(frame.iloc[:_ROWS_EXAMINED].to_numpy()):
        if all(isinstance(cell, str) and not re.match(r"[-+.]?\d", cell) for cell in cells):
            raise WhiteNoiseError(
                f"The names of the columns, such as {cells[0][:40]!r}, were read as data, because "
                f"the file has a title above them. Read it again with header={row + 1}."
            )
