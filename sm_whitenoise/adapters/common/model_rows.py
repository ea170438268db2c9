"""What a statsmodels model remembers of its rows: their labels, and those that it dropped."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from sm_whitenoise.adapters.data.frames import in_pandas, is_frame
from sm_whitenoise.adapters.data.number_text import are_measurements, conversion_advice
from sm_whitenoise.adapters.data.time_index import FrameTimes, frame_times
from sm_whitenoise.errors import WhiteNoiseError

# A formula's name for a dummy, as in price[T.1.5] or Q('a b')[T.1.5], but not C(price)[T.1.5].
_DUMMY = re.compile(r"""(?:^|:)(?:(\w+)|Q\(["'](.+?)["']\))\[""")


def row_labels(model: Any, length: int) -> Any:
    """Return the labels of a model's rows, wherever statsmodels keeps them."""
    given = (model.data.orig_endog, model.data.orig_exog)
    index = next((rows.index for rows in given if isinstance(rows, pd.Series | pd.DataFrame)), None)
    # The dates= argument matters only beside row numbers. Otherwise `dates` copies the index.
    if index is None or index.dtype.kind in "iuf":
        dates = getattr(_reader_of_dates(model).data, "dates", None)
        index = dates if isinstance(dates, pd.Index) and len(dates) >= length else index
    return None if index is None else index[-length:]


def formula_frame(data: Any) -> Any:
    """Return the frame behind a formula model's ``data``, as one of pandas, or else None."""
    frame = getattr(data, "frame", None)
    return in_pandas(frame) if is_frame(frame) else None


def formula_times(model: Any, dropped: Sequence[int]) -> FrameTimes:
    """Return the times of a formula's rows, if they are in columns of its frame."""
    frame, kept = formula_frame(model.data), model.data.orig_endog
    if frame is None or not isinstance(kept, pd.Series | pd.DataFrame):
        return FrameTimes()
    # The frame is the user's own, and may have been sorted or cut since the fit.
    if len(dropped) and len(frame) == len(kept) + len(dropped):
        frame = frame.iloc[np.delete(np.arange(len(frame)), dropped)]
    if not frame.index.equals(kept.index):
        if not frame.index.is_unique or not kept.index.isin(frame.index).all():
            return FrameTimes()
        frame = frame.loc[kept.index]
    outcome = model.endog_names
    if isinstance(outcome, str) and list(frame.columns).count(outcome) == 1:
        if not np.array_equal(frame[outcome], np.ravel(kept)):
            return FrameTimes()
        # An outcome is a measurement, even if its name is "time" or "year".
        frame = frame.drop(columns=outcome)
    return frame_times(frame)


def text_column_cautions(model: Any) -> tuple[str, ...]:
    """Name each column of numbers that a formula took for categories, because it holds text."""
    if getattr(model.data, "frame", None) is None:
        return ()
    dummies = (match for name in model.exog_names or () for match in _DUMMY.finditer(str(name)))
    labels = dict.fromkeys(match[1] or match[2] for match in dummies)
    frame = formula_frame(model.data) if labels else None
    cautions = []
    for label in labels:
        if frame is None or list(frame.columns).count(label) != 1:
            continue
        if isinstance(frame[label].dtype, pd.CategoricalDtype):
            continue
        texts = [entry for entry in frame[label] if isinstance(entry, str)]
        if are_measurements(texts):
            cautions.append(
                f"The column {label!r} holds numbers as text, so the formula gave each of its "
                f"{len(set(texts)):,} values a dummy, and fitted no slope. "
                f"{conversion_advice(texts, f'data[{label!r}]')} Then fit again. If the values "
                "are meant as categories, wrap the column in C()."
            )
    return tuple(cautions)


def _reader_of_dates(model: Any) -> Any:
    """Return the model that was handed ``dates=``, which for ARIMA and SARIMAX is an inner one."""
    specification = getattr(model, "_spec_arima", getattr(model, "_spec", None))
    return getattr(specification, "_model", model)


def discarded_dates(model: Any, labels: Any) -> bool:
    """Return whether statsmodels threw away ``dates=``, as it does unless they run forwards."""
    reader = _reader_of_dates(model)
    replaced = getattr(reader, "_index_generated", False) and not reader._index_none
    return replaced and (labels is None or isinstance(labels, pd.RangeIndex))


def dropped_rows(data: Any, length: int) -> Sequence[int]:
    """Return the positions of the rows that statsmodels dropped for their missing values."""
    if hasattr(data, "missing_row_idx"):
        rows = np.asarray(data.missing_row_idx)
        if rows.shape == (0,):
            return _dropped_by_formula(data)
        if _are_positions(rows, length):
            return rows.tolist()
    # Only a model that was never asked to drop rows may lack the record, and a formula always asks.
    elif getattr(data, "formula", None) is None and _records_dropped_rows():
        return _dropped_by_formula(data)
    raise WhiteNoiseError(
        "This release of statsmodels does not record dropped rows as expected (missing_row_idx), "
        "so the residuals cannot be placed in time. Upgrade sm_whitenoise, or use an earlier "
        "statsmodels."
    )


def _dropped_by_formula(data: Any) -> Sequence[int]:
    """Find the rows that a formula dropped, for models such as RecursiveLS that lose the record."""
    frame, kept = formula_frame(data), data.orig_endog
    if frame is None or not isinstance(kept, pd.Series | pd.DataFrame):
        return ()
    if len(frame) <= len(kept):
        return ()
    present = frame.index.isin(kept.index)
    # The frame is the user's own, and may have changed since.
    return np.flatnonzero(~present).tolist() if frame.index[present].equals(kept.index) else ()


def _are_positions(rows: Any, length: int) -> bool:
    if rows.ndim != 1 or rows.dtype.kind not in "iu":
        return False
    return bool(rows[0] >= 0 and rows[-1] < length + len(rows) and (rows[1:] > rows[:-1]).all())


def _records_dropped_rows() -> bool:
    from statsmodels.base.data import handle_data

    probe = handle_data(np.array([0.0, np.nan, 1.0]), None, missing="drop")
    return np.array_equal(getattr(probe, "missing_row_idx", ()), [1])
