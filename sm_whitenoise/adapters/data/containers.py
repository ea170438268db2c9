"""Containers of many series or fits, each to be tested on its own."""

from collections.abc import Hashable, Mapping, ValuesView
from types import GeneratorType
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import is_scalar
from pandas.api.typing import DataFrameGroupBy, SeriesGroupBy

from sm_whitenoise.adapters.data.backtests import refuse_backtest
from sm_whitenoise.adapters.data.frames import (
    in_pandas,
    is_frame,
    is_long_frame,
    measurements,
    read_rows,
)
from sm_whitenoise.adapters.data.series import is_array_like
from sm_whitenoise.adapters.data.time_index import frame_times, time_order
from sm_whitenoise.adapters.dispatch import expand, is_series
from sm_whitenoise.errors import WhiteNoiseError

Named = list[tuple[Hashable, object]]


def named_inputs(data: Any, *, joint: bool = False) -> Named:
    """Return each series or fit that ``data`` holds, by name. ``joint`` keeps frames whole."""
    inputs = _inputs(data, joint)
    if not inputs:
        raise WhiteNoiseError("There is nothing to test: data holds no series.")
    return inputs


def _inputs(data: Any, joint: bool) -> Named:
    if isinstance(data, SeriesGroupBy | DataFrameGroupBy):
        return _groups(data, joint)
    if isinstance(data, GeneratorType | map | ValuesView):
        data = list(data)
    if isinstance(data, Mapping):
        return list(data.items())
    if not (isinstance(data, pd.DataFrame) or is_series(data)):
        expansion = expand(data)
        return [(expansion.name or expansion.model or "series", expansion)]
    if is_long_frame(data):
        return _stacked_series(in_pandas(data), joint)
    if joint and (is_frame(data) or getattr(data, "ndim", 1) == 2):
        return [("all columns", data)]
    if is_frame(data):
        # The columns share their times, which are read once.
        rows = read_rows(data)
        return [(label, rows._replace(values=column)) for label, column in rows.values.items()]
    if isinstance(data, pd.Series) and data.dtype == object and _holds_inputs(data):
        return list(data.items())
    is_objects = isinstance(data, np.ndarray) and data.dtype == object and data.ndim == 1
    if (is_objects or isinstance(data, list | tuple)) and _holds_inputs(data):
        return _listed(data)
    if isinstance(data, np.ndarray) and data.ndim == 2:
        return list(enumerate(data.T))
    name = getattr(data, "name", None)
    return [("series" if name is None else name, data)]


def _holds_inputs(items: Any) -> bool:
    """Return whether any item is more than one value. Fits are known only as not being values."""
    one_of_each_type = {type(item): item for item in items}.values()
    return not all(map(_is_value, one_of_each_type))


def _is_value(item: Any) -> bool:
    if is_array_like(item):
        return getattr(item, "ndim", 1) == 0 or len(item) == 1
    return item is None or is_scalar(item)


def _listed(items: Any) -> Named:
    """Name the items by their own names if these tell them apart, and else by position."""
    names = [getattr(item, "name", None) if is_array_like(item) else None for item in items]
    distinct = len({name for name in names if isinstance(name, str) and name}) == len(items)
    return list(zip(names, items, strict=True)) if distinct else list(enumerate(items))


def _groups(grouped: Any, joint: bool) -> Named:
    """Name each series by its group, and by its column too if there are several."""
    inputs: Named = []
    for key, group in grouped:
        if not len(group):
            continue
        name = key[0] if isinstance(key, tuple) and len(key) == 1 else key
        if isinstance(group, pd.Series):
            inputs.append((name, group))
            continue
        columns = _dated(group.loc[:, [label not in grouped.exclusions for label in group]])
        if joint:
            inputs.append((name, columns))
        else:
            inputs += _by_column(name, list(columns.items()))
    return inputs


def _stacked_series(frame: Any, joint: bool) -> Named:
    """Split a long frame as `_groups` would, but without building a frame for every series."""
    grouped = frame.groupby("unique_id", observed=True, dropna=False)
    if joint:
        return _groups(grouped, joint)
    dates = pd.Index(frame["ds"])
    columns = [item for item in frame.items() if item[0] not in ("unique_id", "ds")]
    # Group numbers follow the sorted names, and rows without a name come last.
    sizes, positions = grouped.size(), np.argsort(grouped.ngroup().to_numpy(), kind="stable")
    ends = np.cumsum(sizes.to_numpy())
    inputs: Named = []
    for name, rows in zip(sizes.index, np.split(positions, ends), strict=False):
        if (order := time_order(dates[rows])) is not None:
            rows = rows[order]
        series = [
            (label, pd.Series(column.array[rows], dates[rows], name=label))
            for label, column in columns
        ]
        inputs += _by_column(name, series)
    return inputs


def _by_column(name: Hashable, columns: Named) -> Named:
    return [((name, label) if len(columns) > 1 else name, values) for label, values in columns]


def _dated(frame: Any) -> Any:
    """Order and index a group's rows by their ``ds`` column, or by the column that is the time."""
    refuse_backtest(frame)
    if "ds" in frame.columns:
        frame = frame.set_index("ds")
    else:
        times = frame_times(frame)
        frame = measurements(frame, times)
        if times.index is None:
            return frame
        frame = frame.set_axis(times.index)
    order = time_order(frame.index)
    return frame if order is None else frame.iloc[order]
