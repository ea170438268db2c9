"""One column of values as floats, or what is wrong with it and where."""

from decimal import Decimal
from numbers import Real
from typing import Any, NoReturn

import numpy as np
import pandas as pd

from sm_whitenoise.adapters.data.number_text import conversion_advice
from sm_whitenoise.errors import WhiteNoiseError
from sm_whitenoise.numerics import Array


def refuse_columns(found: str, *remarks: str) -> NoReturn:
    """Refuse several columns where one is expected, adding any remarks on their rows."""
    message = (
        f"Expected one series; got {found}. Select one column, with its dates if it has any. Or "
        "test each with whitenoise_table, or all together with whitenoise_test(data, joint=True) "
        "or check_residuals(data, joint=True)."
    )
    raise WhiteNoiseError(" ".join((message, *remarks)))


def as_floats(data: Any) -> Array:
    """Return one column of numbers as floats, NaN where missing."""
    try:
        # NumPy's probes for attributes are slow on a Series, which looks for them in its index.
        values = np.asarray(data.array if isinstance(data, pd.Series) else data)
    except ValueError:
        raise WhiteNoiseError(
            "Expected one series; got rows of unequal length. If each is a series, pass them to "
            "whitenoise_table."
        ) from None
    if values.ndim > 2 and values.size:
        raise WhiteNoiseError(
            f"Expected one series; got an array of shape {values.shape}. Select one series of it."
        )
    if values.ndim != 1 and values.shape[1:] != (1,):
        refuse_columns(f"an array of shape {values.shape}, with several columns")
    if values.dtype.kind in "US":
        # NumPy turns a list's numbers into text if any one entry is text.
        values = np.asarray(data, dtype=object)
    values = values.reshape(-1)
    hidden = np.ma.getmaskarray(data).reshape(-1) if np.ma.isMaskedArray(data) else None
    if values.dtype.kind in "biuf":
        floats = values.astype(float, copy=False)
    elif values.dtype.kind == "O":
        floats = _objects_to_floats(values if hidden is None else np.where(hidden, np.nan, values))
    elif len(values):
        position = int(np.argmax(values.imag != 0)) if values.dtype.kind == "c" else 0
        _refuse_value(values, position)
    else:
        floats = np.empty(0)
    if hidden is not None:
        floats = np.where(hidden, np.nan, floats)
    infinite = np.isinf(floats)
    if infinite.any():
        raise WhiteNoiseError(
            f"The series has an infinite value at position {infinite.argmax()}, as from a "
            "division by zero or the log of zero. Correct it, or replace it with NaN."
        )
    return floats


def _objects_to_floats(values: Array) -> Array:
    missing = pd.isna(values)
    strays = [
        position
        for position, value in enumerate(values)
        if not (missing[position] or isinstance(value, Real | Decimal | np.bool_))
    ]
    if strays:
        # One unreadable entry makes a file's whole column text: point at that one.
        position = next((at for at in strays if not _reads_as_number(values[at])), strays[0])
        _refuse_value(values, position)
    return np.where(missing, np.nan, values).astype(float)


def _reads_as_number(value: Any) -> bool:
    try:
        return isinstance(value, str) and not np.isnan(float(value))
    except ValueError:
        return False


def _refuse_value(values: Array, position: int) -> NoReturn:
    value = values[position]
    if isinstance(value, str):
        kind, remedy = "text", conversion_advice(text for text in values if isinstance(text, str))
    elif isinstance(value, bytes):
        kind, remedy = "bytes", "Decode them, and convert the text with pandas.to_numeric."
    elif isinstance(value, complex | np.complexfloating):
        kind, remedy = "complex numbers", "Test the real and imaginary parts separately."
    elif isinstance(value, np.datetime64 | np.timedelta64 | pd.Period) or any(
        hasattr(value, part) for part in ("isoformat", "total_seconds")
    ):
        kind, remedy = "dates or times", "Pass the measurements, with the dates as their index."
    else:
        kind = f"{type(value).__name__} objects"
        remedy = "Pass real numbers. If these are fits, pass one, or a list to whitenoise_table."
    raise WhiteNoiseError(
        f"The series holds {kind}, first at position {position}: {str(value)[:40]!r}. {remedy}"
    )
