"""Backtests, as statsforecast's and Prophet's cross_validation return them.

Each row is a forecast for the date ``ds``, made at the date ``cutoff``. Errors of forecasts from
before an earlier row's date share that row's shock, so even the best are correlated at short lags.
"""

import re
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from pandas.api.types import is_numeric_dtype

from sm_whitenoise.adapters.data.frames import has_columns, in_pandas
from sm_whitenoise.adapters.data.time_index.times import read_times
from sm_whitenoise.errors import WhiteNoiseError
from sm_whitenoise.numerics import Array

_KEYS = ("unique_id", "ds", "cutoff")
_INTERVAL = re.compile(r".*(-(lo|hi)-[\d.]+|_lower|_upper)")
_ERROR = re.compile(r"(?i)(?<![a-z])(e|err|errors?|resid(ual)?s?)(?![a-z])")


class Backtest(NamedTuple):
    """A long frame of errors with one row a date, and the first lag at which they are white."""

    errors: Any
    horizon: int
    # The number of errors in the longest series.
    length: int
    notes: tuple[str, ...]


def is_backtest(data: Any) -> bool:
    """Return whether ``data`` holds forecasts with the dates at which they were made."""
    return has_columns(data, "ds", "cutoff")


def refuse_backtest(data: Any) -> None:
    """Refuse a backtest where its horizon cannot be allowed for."""
    if is_backtest(data):
        raise WhiteNoiseError(
            "This frame is a backtest, since it has ds and cutoff. Pass the frame itself to "
            "whitenoise_table, which forms each model's errors and allows for their horizon."
        )


def read_backtest(data: Any) -> Backtest:
    """Return the errors of each date's latest forecast."""
    frame = in_pandas(data)
    frame = frame.reset_index(
        [key for key in _KEYS if key in frame.index.names and key not in frame]
    )
    frame = frame if "unique_id" in frame else frame.assign(unique_id="series")
    times = read_times(pd.Index(pd.concat([frame["ds"], frame["cutoff"]])))
    if not len(frame) or times is None or frame[["ds", "cutoff"]].isna().any(axis=None):
        raise WhiteNoiseError("ds and cutoff must both hold dates, or both numbers, on every row.")
    due, made = np.split(times.ticks, 2)
    kept, horizon = [], 1
    for rows in frame.groupby("unique_id", observed=True, dropna=False).indices.values():
        latest, overlap = _latest_forecasts(due[rows], made[rows])
        kept.append(rows[latest])
        horizon = max(horizon, overlap)
    rows = np.concatenate(kept)
    note = "The backtest's windows overlap, so only the latest forecast of each date is tested."
    errors = _errors(frame.iloc[rows])
    return Backtest(errors, horizon, max(map(len, kept)), (note,) if len(rows) < len(frame) else ())


def _latest_forecasts(due: Array, made: Array) -> tuple[Array, int]:
    """Return one row for each date, in time order, and the most rows that any of them spans."""
    order = np.lexsort((made, due))
    rows = order[np.append(due[order][1:] != due[order][:-1], True)]
    spans = np.arange(1, len(rows) + 1) - np.searchsorted(due[rows], made[rows], side="right")
    earlier = made[rows] < made.max()
    if len(rows) < len(due) and earlier.any():
        # No later window replaces the far end of the last one, which would lengthen the horizon.
        near = spans <= spans[earlier].max()
        rows, spans = rows[near], spans[near]
    return rows, int(spans.max())


def _errors(frame: Any) -> Any:
    """Subtract each model's forecasts from ``y``. Without ``y``, the columns are errors already."""
    labels = [
        label
        for label in frame
        if label not in _KEYS
        and is_numeric_dtype(frame[label])
        and not _INTERVAL.fullmatch(str(label))
    ]
    errors = frame[["unique_id", "ds"]].copy()
    for label in labels:
        if "y" not in labels or len(labels) == 1 or _ERROR.search(str(label)):
            errors[label] = frame[label]
        elif label != "y":
            errors[f"y - {label}"] = frame["y"] - frame[label]
    return errors
