"""The user's y and X, recovered from a fit, and the lines of code that turn them into pandas."""

import copy
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

import numpy as np
import pandas as pd

from sm_whitenoise.adapters.common.model_rows import dropped_rows, row_labels
from sm_whitenoise.errors import WhiteNoiseError
from sm_whitenoise.numerics import Array
from sm_whitenoise.suggest.script import Script, Traced, value_of

_FLOAT = Traced("float", float)
CHANGED_DATA = (
    "This fit cannot be repeated from the data that its model holds, so other models cannot be "
    "compared with it. Either the data have changed since, or the fit had constraints or a "
    "penalty. Build the model again, and pass the result of its fit()."
)


@dataclass(frozen=True, eq=False)
class Sample:
    """A copy of the data, in the containers that the user gave them in."""

    y: Any
    X: Any = None
    names: Sequence[str] = ()
    """What the model calls the columns of X, which matters if X has no names of its own."""
    dates: Any = None
    """The labels of the rows, if the model was given them apart from the data."""
    incomplete: Literal["blank", "drop"] | None = None
    """What the model did with incomplete rows: a regression leaves gaps, and others close up."""
    y_names: Sequence[str] = field(default=(), kw_only=True)
    """The names of several series. Empty for one."""
    column: int = field(default=0, kw_only=True)
    """Where a series stands in its frame, whose other columns can only hold its dates."""
    times: Any = field(default=None, kw_only=True)
    """The labels that those other columns give."""

    @classmethod
    def of(cls, model: Any, y: Any, X: Any, names: Sequence[str], **fields: Any) -> "Sample":
        """Return the data of a statsmodels time series model."""
        labels = row_labels(model, len(y))
        dates = labels if labels is not None and not hasattr(y, "index") else None
        dropped = len(dropped_rows(model.data, len(model.endog)))
        y, X = copy.deepcopy((y, X))
        return cls(
            y, X, names, None if _is_pandas(X) else dates, "drop" if dropped else None, **fields
        )

    def write(self, script: Script, *, log: bool = False) -> tuple[Traced, Traced | None]:
        """Return y as a series of floats (a frame, for several), and X as a frame or None."""
        y = given = script.given("y", self.y)
        X = None if self.X is None else script.given("X", self.X)
        if (
            _may_be_polars(self.y)
            and self.y.ndim == 1
            and (self.incomplete or not _holds_floats(self.y))
        ):
            y = script.module("pd").Series(script.module("np").array(y, _FLOAT), name=y.name)
        elif not _is_pandas(self.y):
            index = {"index": index_of(X)} if X is not None and _is_pandas(self.X) else {}
            if self.dates is not None:
                index = {"index": script.given("dates", self.dates)}
            if self.y_names:
                y = script.module("pd").DataFrame(y, columns=list(self.y_names), **index)
            else:
                y = script.module("pd").Series(script.module("np").ravel(y), name="y", **index)
        elif self.y.ndim == 2 and not self.y_names:
            # append() and extend() store a series as a frame, so the user's y may be either.
            y = y.squeeze() if self.y.shape[1] == 1 else y.iloc[:, self.column]
        if not _holds_floats(value_of(y)):
            y = y.astype(_FLOAT)
        if log:
            y = script.module("np").log(y)
        if y is not given:
            y = script.let("y_new", y)
        if X is not None and self.incomplete and isinstance(self.X, pd.DataFrame):
            X = own_frame(script, y, X) if _may_be_polars(self.X) else X
        if X is not None and not isinstance(self.X, pd.DataFrame):
            labels = {}
            if not _is_pandas(self.X):
                # Some libraries keep only the values of a frame, so the user's X may still be one.
                X = script.module("np").asarray(X)
                labels = {"index": index_of(y), "columns": list(self.names)}
            X = script.let("X_new", script.module("pd").DataFrame(X, **labels))
        return (y, X) if self.incomplete is None else self._complete_rows(script, y, X)

    def _complete_rows(
        self, script: Script, y: Traced, X: Traced | None
    ) -> tuple[Traced, Traced | None]:
        """Leave out all of an incomplete row, since the fit has kept none of its values."""
        present = y.notna().all(axis=1) if self.y_names else y.notna()
        complete = script.let("complete", present if X is None else present & X.notna().all(axis=1))
        if self.incomplete == "drop":
            y = script.let("y_new", y[complete])
            return y, None if X is None else script.let("X_new", X[complete])
        y = script.let("y_new", y.where(complete))
        return y, None if X is None else script.let("X_new", X.where(complete, axis=0))

    @cached_property
    def _as_pandas(self) -> Any:
        return value_of(self.write(Script()))

    @property
    def values(self) -> Array:
        """The values of y."""
        return self._as_pandas[0].to_numpy()

    @property
    def labels(self) -> Any:
        """The labels of the rows."""
        return self._as_pandas[0].index if self.times is None else self.times

    @property
    def name(self) -> Any:
        """The name of y, if it is one series."""
        return None if self.y_names else self._as_pandas[0].name

    @property
    def regressors(self) -> Array:
        """The values of X, with no columns if there is none."""
        if self.X is None:
            return np.empty((len(self.values), 0))
        return self._as_pandas[1].to_numpy(dtype=float)

    @property
    def columns(self) -> list[Any]:
        """The labels of the regressors."""
        return [] if self.X is None else list(self._as_pandas[1].columns)


def own_frame(script: Script, y: Traced, X: Traced | None) -> Traced:
    """Return a frame of regressors to which columns can be added without changing the user's."""
    if X is None:
        return script.let("X_new", script.module("pd").DataFrame(index=index_of(y)))
    if _may_be_polars(value_of(X)):
        values = script.module("np").array(X, _FLOAT)
        return script.let("X_new", script.module("pd").DataFrame(values, columns=X.columns))
    return script.let("X_new", X.astype(_FLOAT))


def index_of(y: Traced) -> Traced:
    """Return the labels of y's rows."""
    if _may_be_polars(value_of(y)):
        return Traced("range", range)(Traced("len", len)(y))
    return y.index


def _may_be_polars(data: Any) -> bool:
    """Return whether the user's own object may be of polars, which statsmodels converts unseen."""
    has_row_numbers = _is_pandas(data) and isinstance(data.index, pd.RangeIndex)
    return has_row_numbers and data.index.equals(pd.RangeIndex(len(data)))


def with_dropped_rows(kept: Any, dropped: Sequence[int]) -> Any:
    """Return a copy of an array, series or frame, with NaN where the model dropped a row."""
    if not len(dropped):
        return copy.deepcopy(kept)
    length = len(kept) + len(dropped)
    positions = np.delete(np.arange(length), dropped)
    if not _is_pandas(kept):
        return spread(np.asarray(kept, dtype=float), positions, length)
    whole = kept.astype(float).set_axis(positions).reindex(range(length))
    return whole.set_axis(with_lost_labels(kept.index, positions, length))


def spread(values: Array, positions: Any, length: int) -> Array:
    """Put rows at their positions among ``length`` rows of NaN. None means the last positions."""
    whole = np.full((length, *np.shape(values)[1:]), np.nan)
    whole[slice(length - len(values), None) if positions is None else positions] = values
    return whole


def require_unchanged(given: Any, used: Array) -> None:
    """Refuse data that are no longer what the model was built from."""
    given, used = (np.asarray(each, dtype=float).ravel() for each in (given, used))
    if not np.array_equal(given, used, equal_nan=True):
        raise WhiteNoiseError(CHANGED_DATA)


def with_lost_labels(labels: Any, positions: Any, length: int) -> Any:
    """Continue regular labels over the dropped rows. Failing that, a gap borrows a neighbour's."""
    first, whole = int(positions[0]), None
    if isinstance(labels, pd.PeriodIndex):
        whole = pd.period_range(labels[0] - first, periods=length)
    elif labels.dtype.kind in "iuf":
        step = (labels[1] - labels[0]) / (positions[1] - first)
        whole = pd.Index(labels[0] + step * (np.arange(length) - first)).astype(labels.dtype)
    elif isinstance(labels, pd.DatetimeIndex):
        run = max(np.split(positions, np.flatnonzero(np.diff(positions) > 1) + 1), key=len)
        if len(run) > 2 and (rule := inferred_rule(labels[np.isin(positions, run)])):
            start = pd.date_range(end=labels[0], periods=first + 1, freq=rule)[0]
            whole = pd.date_range(start, periods=length, freq=rule).as_unit(labels.unit)
    if whole is not None and whole[positions].equals(labels):
        return whole.rename(labels.name)
    return labels[np.maximum(np.searchsorted(positions, np.arange(length), side="right") - 1, 0)]


def inferred_rule(dates: Any) -> Any:
    """Return the frequency of three or more dates, as a pandas offset, or None."""
    return pd.DatetimeIndex(dates, freq="infer").freq


def _is_pandas(data: object) -> bool:
    return isinstance(data, pd.Series | pd.DataFrame)


def _holds_floats(data: Any) -> bool:
    return all(dtype == np.float64 for dtype in (data.dtypes if data.ndim == 2 else [data.dtype]))
