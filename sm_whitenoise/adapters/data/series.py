"""Plain series, in whatever container they come."""

import re
from collections.abc import Sequence
from itertools import count
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from sm_whitenoise.adapters.data.time_index import judge_index
from sm_whitenoise.adapters.data.values import as_floats, refuse_columns
from sm_whitenoise.errors import WhiteNoiseError
from sm_whitenoise.expansion import ResidualExpansion
from sm_whitenoise.expansion.arrays import observed_rows
from sm_whitenoise.expansion.checks import check_variation
from sm_whitenoise.numerics import Array
from sm_whitenoise.support.limits import MIN_OBSERVATIONS, check_length, check_series_count

_RESIDUALS = re.compile(r"(?<![a-z])(w|std)?resid(ual)?s?(?![a-z])")


class Series(NamedTuple):
    """Floats in time order, NaN where missing, with what the container said about them."""

    values: Array
    labels: Any
    name: str | None
    notes: tuple[str, ...]
    cautions: tuple[str, ...]


def is_array_like(data: Any) -> bool:
    """Return whether ``data`` is a container of values rather than a model."""
    if isinstance(data, np.generic | type):
        return False
    return isinstance(data, list | tuple | range) or hasattr(data, "__array__")


def is_long_frame(data: Any) -> bool:
    """Return whether ``data`` stacks series by ``unique_id`` and ``ds``, as forecasters do."""
    if not is_frame(data):
        return False
    levels = data.index.names if isinstance(data, pd.DataFrame) else ()
    return "ds" in list(data.columns) and "unique_id" in [*data.columns, *levels]


def in_time_order(data: Any) -> tuple[Any, tuple[str, ...], tuple[str, ...]]:
    """Return the rows oldest first, with the notes and cautions that their index calls for."""
    if not isinstance(data, pd.Series | pd.DataFrame):
        return data, (), ()
    reverse, notes, cautions = judge_index(data.index, "series")
    return data.iloc[::-1] if reverse else data, notes, cautions


def read_series(data: Any) -> Series:
    """Return one series as floats, or say what is wrong with it and where."""
    if getattr(data, "ndim", 1) == 0:
        raise WhiteNoiseError("The data are a single number. Pass a series of them.")
    check_length(len(data))
    data = _only_column(data)
    ordered, notes, cautions = in_time_order(data)
    # Converting the rows as given keeps the positions in error messages the user's own.
    values = as_floats(data)
    name = getattr(data, "name", None)
    name = None if name is None or name is pd.NA else str(name) or None
    return Series(
        values if ordered is data else values[::-1],
        ordered.index if isinstance(data, pd.Series) else None,
        name,
        notes + _residual_notes([name]),
        cautions,
    )


def series_expansion(data: Any, demean: bool, joint: bool = False) -> ResidualExpansion:
    """Return the expansion of a series, or with ``joint`` of columns, less any estimated mean."""
    columns = _columns(data) if joint else []
    names = distinct_names([label for label, _ in columns]) if len(columns) > 1 else None
    series = read_series(data) if names is None else _read_columns(data, columns, names)
    values, notes = series.values, series.notes
    present = ~np.isnan(values)
    if names is None:
        check_variation(values if present.all() else values[present])
    rows = observed_rows(present)
    ends = int(rows.argmax() + rows[::-1].argmax())
    if ends:
        notes += (f"Missing values at the ends of the series were trimmed ({ends}).",)
    fields: dict[str, Any] = {"index": series.labels, "name": series.name, "names": names}
    fields |= {"model": None, "notes": notes, "cautions": series.cautions}
    fields["refittable"] = names is None
    if not demean:
        return ResidualExpansion(values, residual="values, whose mean is taken as zero", **fields)
    if names is None:
        scores = resid = _deviations(values)
        fields["removed_mean"] = values[rows.argmax()] - resid[rows.argmax()]
    else:
        resid = np.column_stack([_deviations(column) for column in values.T])
        # Scores are averaged over all rows, and a column's mean over its own.
        scores = resid * (rows.sum() / present.sum(axis=0))
    return ResidualExpansion(
        resid,
        np.full((len(resid), 1), -1.0),
        scores[..., None],
        [[1.0]],
        param_names=["mean"],
        residual="deviations from the mean",
        least_squares=True,
        **fields,
    )


def distinct_names(labels: Sequence[object]) -> tuple[str, ...]:
    """Return the labels as text, numbering any that repeat: "a", "a (2)"."""
    texts = [str(label) for label in labels]
    names: list[str] = []
    for text in texts:
        numbered = (f"{text} ({number})" for number in count(2))
        free = (name for name in numbered if name not in texts and name not in names)
        names.append(next(free) if text in names else text)
    return tuple(names)


def _deviations(values: Array) -> Array:
    present = ~np.isnan(values)
    known = values if present.all() else values[present]
    # A power of two rescales exactly and keeps the sum finite. The second pass removes the
    # first one's rounding error, which matters when the mean dwarfs the spread.
    unit = 2.0 ** (np.frexp(np.abs(known).max())[1] - 1)
    mean = (known / unit).mean() * unit
    return (values - mean) - ((known - mean) / unit).mean() * unit


def _columns(data: Any) -> list[tuple[object, Any]]:
    """Return the label and values of each column of a frame or a 2-D array."""
    if is_long_frame(data):
        raise WhiteNoiseError(
            "This frame stacks its series, and joint=True needs them side by side. In pandas, pass "
            "data.pivot(index='ds', columns='unique_id', values='y')."
        )
    if is_frame(data):
        check_series_count(len(data.columns))
        if isinstance(data, pd.DataFrame):
            return list(data.items())
        return [(label, data[label]) for label in data.columns]
    # As objects, so that one stray entry in a list does not turn every number into text.
    table = np.asanyarray(data, dtype=object if isinstance(data, list | tuple) else None)
    if table.ndim != 2:
        return []
    if table.shape[1] > table.shape[0] > 1 and table.shape[1] >= MIN_OBSERVATIONS:
        raise WhiteNoiseError(
            f"The array has shape {table.shape}, and joint=True takes a row for each time and a "
            "column for each series. Transpose it."
        )
    check_series_count(table.shape[1])
    return [(f"y{at + 1}", table[:, at]) for at in range(table.shape[1])]


def _read_columns(data: Any, columns: list[tuple[object, Any]], names: tuple[str, ...]) -> Series:
    check_length(len(data))
    ordered, notes, cautions = in_time_order(data)
    floats = []
    for name, (_, column) in zip(names, columns, strict=True):
        try:
            floats.append(as_floats(column))
            check_variation(floats[-1][~np.isnan(floats[-1])])
        except WhiteNoiseError as error:
            raise WhiteNoiseError(f"In column {name!r}: {error}") from None
    values = np.column_stack(floats)
    return Series(
        values if ordered is data else values[::-1],
        ordered.index if isinstance(data, pd.DataFrame) else None,
        None,
        notes + _residual_notes(names),
        cautions,
    )


def is_frame(data: object) -> bool:
    """Return whether ``data`` is a table with named columns, from pandas, polars or the like."""
    # A pandas Series offers its labels as attributes.
    return hasattr(data, "columns") and not isinstance(data, pd.Series)


def _residual_notes(names: Sequence[str | None]) -> tuple[str, ...]:
    words = (re.sub("(?<=[a-z])(?=[A-Z])", " ", name).lower() for name in names if name)
    if not any(map(_RESIDUALS.search, words)):
        return ()
    return (
        "The name suggests a model's residuals. If so, pass the fitted result itself: as a plain "
        "series their estimation is not allowed for, and the test can miss autocorrelation.",
    )


def _only_column(data: Any) -> Any:
    if not is_frame(data):
        return data
    if is_long_frame(data):
        raise WhiteNoiseError(
            "This frame stacks its series by unique_id. Pass it to whitenoise_table, which tests "
            "each, or select one series' column."
        )
    columns = list(data.columns)
    if len(columns) != 1:
        shown = ", ".join(map(repr, columns[:6])) + (", ..." if len(columns) > 6 else "")
        refuse_columns(f"{len(columns)} columns ({shown})")
    return data.iloc[:, 0] if isinstance(data, pd.DataFrame) else data[columns[0]]
