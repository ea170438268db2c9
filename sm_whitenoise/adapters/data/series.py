"""Plain series, in whatever container they come."""

import re
from collections.abc import Sequence
from itertools import count
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from sm_whitenoise.adapters.data.backtests import refuse_backtest
from sm_whitenoise.adapters.data.frames import Measurements, is_frame, is_long_frame, read_rows
from sm_whitenoise.adapters.data.values import as_floats, refuse_columns
from sm_whitenoise.errors import WhiteNoiseError
from sm_whitenoise.expansion import ResidualExpansion
from sm_whitenoise.expansion.arrays import check_count, check_variation, observed_rows
from sm_whitenoise.numerics import Array
from sm_whitenoise.support.limits import MIN_OBSERVATIONS, check_length, check_series_count

_COLUMNS_NAMED = 6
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


def read_series(data: Any) -> Series:
    """Return one series as floats, or say what is wrong with it and where."""
    if getattr(data, "ndim", 1) == 0:
        raise WhiteNoiseError("The data are a single number. Pass a series of them.")
    check_length(len(data.values if isinstance(data, Measurements) else data))
    _refuse_stacked(data, "Pass it to whitenoise_table, which tests each, or select one series.")
    rows = read_rows(data)
    column = _only_column(rows)
    name = getattr(column, "name", None)
    name = None if name is None or name is pd.NA or str(name) == "" else str(name)
    # Converting the rows as given keeps the positions in error messages the user's own.
    values = as_floats(column)[rows.order]
    return Series(values, rows.labels, name, rows.notes + _residual_notes([name]), rows.cautions)


def read_several(data: Any) -> tuple[Series, tuple[str, ...] | None]:
    """Return the columns of a frame or a 2-D array, with their names if there are several."""
    _refuse_stacked(
        data,
        "joint=True needs them side by side. In pandas, pass "
        "data.pivot(index='ds', columns='unique_id', values='y').",
    )
    rows = read_rows(data)
    columns = _columns(rows.values)
    if len(columns) < 2:
        return read_series(data), None
    check_length(len(data))
    names, floats = distinct_names([label for label, _ in columns]), []
    for name, (_, column) in zip(names, columns, strict=True):
        try:
            floats.append(as_floats(column)[rows.order])
            check_variation(floats[-1][~np.isnan(floats[-1])])
        except WhiteNoiseError as error:
            raise WhiteNoiseError(f"In column {name!r}: {error}") from None
    notes = rows.notes + _residual_notes(names)
    return Series(np.column_stack(floats), rows.labels, None, notes, rows.cautions), names


def series_expansion(data: Any, demean: bool, joint: bool = False) -> ResidualExpansion:
    """Return the expansion of a series, or with ``joint`` of columns, less any estimated mean."""
    series, names = read_several(data) if joint else (read_series(data), None)
    values, notes = series.values, series.notes
    present = ~np.isnan(values)
    if names is None:
        check_variation(values if present.all() else values[present])
    rows = observed_rows(present)
    ends = int(rows.argmax() + rows[::-1].argmax())
    if ends:
        notes += (f"Missing values at the ends of the series were trimmed ({ends}).",)
    fields: dict[str, Any] = {
        "index": series.labels,
        "name": series.name,
        "names": names,
        "model": None,
        "notes": notes,
        "cautions": series.cautions,
        "refittable": names is None,
    }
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


def _refuse_stacked(data: Any, remedy: str) -> None:
    refuse_backtest(data)
    if is_long_frame(data):
        raise WhiteNoiseError(f"This frame stacks its series by unique_id. {remedy}")


def _only_column(rows: Measurements) -> Any:
    data = rows.values
    if not is_frame(data):
        return data
    labels = list(data.columns)
    if len(data) < 2:
        # So few rows cannot show which column is the time.
        check_count(len(data))
    if len(labels) != 1:
        shown = ", ".join(map(repr, labels[:_COLUMNS_NAMED]))
        if len(labels) > _COLUMNS_NAMED:
            shown += ", ..."
        refuse_columns(f"{len(labels)} columns ({shown})", *rows.cautions)
    return data.iloc[:, 0]


def _columns(data: Any) -> list[tuple[object, Any]]:
    """Return the label and values of each column of a pandas frame or a 2-D array."""
    if isinstance(data, pd.DataFrame):
        check_series_count(data.shape[1])
        return list(data.items())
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


def suggests_residuals(name: object) -> bool:
    """Return whether the name of a series says that it holds the residuals of a fit."""
    words = re.sub("(?<=[a-z])(?=[A-Z])", " ", name).lower() if isinstance(name, str) else ""
    return _RESIDUALS.search(words) is not None


def _residual_notes(names: Sequence[str | None]) -> tuple[str, ...]:
    if not any(map(suggests_residuals, names)):
        return ()
    return (
        "The name suggests a model's residuals. If so, pass the fitted result itself: as a plain "
        "series their estimation is not allowed for, and the test can miss autocorrelation.",
    )
