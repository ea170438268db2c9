"""The user's regressors and row labels, and how they go on after the sample."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from sm_whitenoise.adapters.common.lags import exact_lags, transformed_lags
from sm_whitenoise.adapters.data.series import distinct_names
from sm_whitenoise.adapters.data.time_index import date_labels
from sm_whitenoise.errors import WhiteNoiseError
from sm_whitenoise.inference.effects import grouped_lags
from sm_whitenoise.numerics import Array, Mask
from sm_whitenoise.results.formatting import format_count, format_label, format_list
from sm_whitenoise.suggest.sample import inferred_rule
from sm_whitenoise.suggest.scan import lagged, random_columns

_DATES = (pd.DatetimeIndex, pd.PeriodIndex)
# The rhythm is read from this many of the last labels.
_RECENT = 12
# Two episodes, each with a start and an end, make four changes.
_LEAST_CHANGES = 5
# What statsmodels calls the columns of an array.
_AUTOMATIC_NAME = re.compile(r"const|x\d+")


def future_labels(labels: Any, steps: int, exog: Any = None) -> Any:
    """Continue the labels. If they have no rhythm, take the dates of ``exog``, or count rows."""
    past = _as_dates(labels)
    continued = _continued(past[-_RECENT:], steps)
    ahead = pd.RangeIndex(len(past), len(past) + steps) if continued is None else continued
    if exog is None:
        return ahead
    has_column = past.name is not None and past.name in list(exog.columns)
    given = _as_dates(pd.Index(exog[past.name]) if has_column else exog.index)
    if isinstance(given, pd.DatetimeIndex) and isinstance(past, pd.DatetimeIndex):
        given = given.as_unit(past.unit)
    if not isinstance(given, _DATES) or given.dtype != past.dtype:
        # Row numbers may start anywhere, so only a repeat of the last rows is surely wrong.
        follows = not (past.is_unique and given.equals(past[-steps:]))
    elif continued is None or _is_daily(past):
        # Days may skip a holiday, which only the user knows of.
        follows, ahead = given[0] > past[-1] and given.is_monotonic_increasing, given
    else:
        follows = given.equals(continued)
    if not follows:
        raise WhiteNoiseError(
            f"exog must hold the rows that follow your last one, {format_label(past[-1])}, in "
            f"order. It runs from {format_label(given[0])} to {format_label(given[-1])}. If your "
            "data end with the rows to forecast, fit the model without them."
        )
    return ahead


def _as_dates(labels: Any) -> Any:
    dates = date_labels(labels)
    return labels if dates is None else dates


def _is_daily(dates: Any) -> bool:
    return isinstance(dates, pd.DatetimeIndex) and dates[-1] - dates[-2] < pd.Timedelta(days=6)


def exog_frame(exog: Any, steps: int) -> pd.DataFrame:
    """Return the user's future values as a frame, with a row for each step."""
    exog = exog.to_pandas() if hasattr(exog, "to_pandas") else exog
    if isinstance(exog, pd.Series):
        is_row = steps == 1 and (len(exog) > 1 or exog.index.inferred_type == "string")
        exog = exog.to_frame().T.reset_index(drop=True).infer_objects() if is_row else exog
    try:
        if steps == 1 and isinstance(exog, dict):
            exog = {name: np.ravel(value) for name, value in exog.items()}
        elif steps == 1 and not isinstance(exog, pd.Series | pd.DataFrame):
            exog = np.atleast_2d(exog)
        frame = pd.DataFrame(exog)
    except ValueError:
        raise WhiteNoiseError(
            "exog must be a DataFrame or an array, with a row for each step."
        ) from None
    if len(frame) != steps:
        raise WhiteNoiseError(
            f"exog needs a row for each of the {steps} steps; it has {len(frame)}."
        )
    return frame


def _continued(recent: Any, steps: int) -> Any:
    ahead = np.arange(1, steps + 1)
    if isinstance(recent, pd.PeriodIndex):
        return pd.period_range(recent[-1] + 1, periods=steps, name=recent.name)
    if isinstance(recent, pd.DatetimeIndex):
        rule = recent.freq or inferred_rule(recent)
        if rule is None and (recent[1:] - recent[:-1]).median() == pd.Timedelta(days=1):
            rule = "B" if recent.day_of_week.max() < 5 else "D"
        if rule is not None:
            dates = pd.date_range(recent[-1], periods=steps + 1, freq=rule, name=recent.name)
            return dates[1:].as_unit(recent.unit)
    elif recent.dtype.kind in "iuf":
        values = recent.to_numpy(dtype=float)
        step = (values[-1] - values[0]) / (len(values) - 1)
        if step > 0 and np.allclose(np.diff(values), step, rtol=0.02, atol=0):
            return pd.Index(values[-1] + step * ahead, name=recent.name).astype(recent.dtype)
    return None


@dataclass(frozen=True, eq=False)
class Regressors:
    """The user's regressors, and the way from ``exog`` to their future values."""

    values: Array
    """Shape (n, k)."""
    names: list[str]
    outcome_lags: dict[int, int]
    """The columns that are lags of the outcome, each with its lag."""
    other_lags: dict[int, int] = field(default_factory=dict)
    """Those that only come from such a lag: they are transformed, rounded, or cross absent rows."""
    n_built_in: int = 0
    """How many of the last columns the model made itself, as AutoReg makes its trend."""
    from_formula: Callable[[Any, list[int]], Array] | None = None
    """Turns future variables into the k columns, and is told which of those are needed."""

    @classmethod
    def of(cls, values: Array, names: Sequence[object], outcome: Array) -> "Regressors":
        """Return the regressors of an outcome, whose lags among them are found by their values."""
        outcome_lags = {}
        for at, lag in enumerate(exact_lags(outcome, values).tolist()):
            differences = np.abs(values[:, at] - lagged(outcome, lag))
            if lag and np.nanmax(differences) == 0:
                outcome_lags[at] = lag
        rows = np.isfinite(outcome + values.sum(axis=1))
        complete = outcome[rows], values[rows]
        lags = np.maximum(exact_lags(*complete), transformed_lags(*complete)).tolist()
        other_lags = {at: lag for at, lag in enumerate(lags) if lag and at not in outcome_lags}
        return cls(values, list(distinct_names(list(names))), outcome_lags, other_lags)

    @property
    def groups(self) -> dict[str, list[int]]:
        """Each regressor's column and those of its lags, as `robust_inference` groups them."""
        complete = self.values[np.isfinite(self.values).all(axis=1)]
        varying = np.flatnonzero(np.ptp(complete, axis=0) > 0).tolist()
        return grouped_lags(
            complete, self.names, [at for at in varying if at not in self.outcome_lags]
        )

    @property
    def background(self) -> tuple[str, ...]:
        """The names of those that are only a trend or a season, whose total effect means little."""
        random = random_columns(self.values)
        # Holidays break the rhythm of weekdays, which remain dummies that take turns.
        is_dummy = np.isin(np.nan_to_num(self.values), (0, 1)).all(axis=0)
        dummies = np.flatnonzero(is_dummy & self.changes_often)
        if len(dummies) > 2 and np.nansum(self.values[:, dummies], axis=1).max() == 1:
            random = [at for at in random if at not in dummies]
        return tuple(name for at, name in enumerate(self.names) if at not in random)

    @property
    def changes_often(self) -> Mask:
        """Whether each column changes more often than a step or an episode does."""
        return (np.abs(np.diff(self.values, axis=0)) > 0).sum(axis=0) >= _LEAST_CHANGES

    @property
    def needed(self) -> list[int]:
        """The columns that only the user can continue."""
        return [at for at in random_columns(self.values) if at not in self.outcome_lags]

    def future(self, steps: int, exog: pd.DataFrame | None) -> Array:
        """Return the next rows (steps, k). What they hold for lags of the outcome is never used."""
        for at in self.needed:
            if (lag := self.other_lags.get(at, steps)) < steps:
                raise WhiteNoiseError(
                    f"{self.names[at]} comes from lag {lag} of the outcome, but is no exact copy, "
                    f"so the forecasts cannot be fed back into it. Forecast at most "
                    f"{format_count(lag, 'step')}, or use plain lags of the outcome instead."
                )
        future = self._by_recurrence(steps)
        if exog is not None:
            given = self._given(exog)
            future = np.where(np.isnan(given), future, given)
        if absent := [at for at in self.needed if not np.isfinite(future[:, at]).all()]:
            names = format_list([self.names[at] for at in absent])
            raise WhiteNoiseError(
                f"A forecast needs the future values of {names}. Pass them as exog, with a row for "
                "each step and none missing."
            )
        return future

    def _by_recurrence(self, steps: int) -> Array:
        """Continue a constant, trends and seasons, each row of which follows from the last."""
        future = np.full((steps, len(self.names)), np.nan)
        fixed = np.setdiff1d(np.arange(len(self.names)), random_columns(self.values))
        table = np.column_stack([self.values[:, fixed], np.ones(len(self.values))])
        units = np.fmax(np.nanmax(np.abs(table), axis=0), np.finfo(float).tiny)
        now, earlier = table / units, lagged(table / units, 1)
        rows = np.flatnonzero(np.isfinite(now + earlier).all(axis=1))
        transition, state = np.linalg.lstsq(earlier[rows], now[rows], rcond=None)[0], now[rows[-1]]
        for step in range(rows[-1] + 1 - len(now), steps):
            state = state @ transition
            if step >= 0:
                future[step, fixed] = (state * units)[:-1]
        return future

    def _given(self, exog: pd.DataFrame) -> Array:
        """Return the columns that ``exog`` gives, by name or else by place, among those of NaN."""
        if self.from_formula is not None:
            return self.from_formula(exog, self.needed)
        own = self.names[: len(self.names) - self.n_built_in]
        labels, names = exog.columns, list(distinct_names(list(exog.columns)))
        # The columns of an array are numbered from 0, which says nothing of what they hold.
        if isinstance(labels, pd.RangeIndex) or set(names).isdisjoint(own):
            names = self._names_by_place(labels, own)
        try:
            return exog.set_axis(names, axis=1).reindex(columns=self.names).to_numpy(dtype=float)
        except (TypeError, ValueError):
            raise WhiteNoiseError("exog must hold only numbers, as your regressors do.") from None

    def _names_by_place(self, labels: Any, own: list[str]) -> list[str]:
        """Take columns for all of the user's ``own`` regressors, or else for the needed ones."""
        needed = [self.names[at] for at in self.needed]
        names = own if len(labels) == len(own) else needed
        if len(labels) != len(names):
            raise WhiteNoiseError(
                f"exog has {format_count(len(labels), 'column')}, and your model needs "
                f"{len(needed)}. Give only your own regressors, or leave exog out if none."
            )
        is_named = not all(map(_AUTOMATIC_NAME.fullmatch, own))
        if is_named and labels.inferred_type == "string":
            raise WhiteNoiseError(
                f"No column of exog is named as a regressor. Name them {format_list(names)}."
            )
        return names
