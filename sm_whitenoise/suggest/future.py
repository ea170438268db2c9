"""The user's regressors and row labels, and how they go on after the sample."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from sm_whitenoise.adapters.common.lags import exact_lags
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


def future_labels(labels: Any, steps: int, exog: Any = None) -> Any:
    """Continue the labels. If they have no rhythm, take the dates of ``exog``, or count rows."""
    dates = date_labels(labels)
    past, given = labels if dates is None else dates, getattr(exog, "index", None)
    continued = _continued(past[-_RECENT:], steps)
    if not isinstance(given, _DATES) or given.dtype != past.dtype:
        return pd.RangeIndex(len(past), len(past) + steps) if continued is None else continued
    # Days may skip a holiday, which only the user knows of.
    is_daily = isinstance(past, pd.DatetimeIndex) and past[-1] - past[-2] < pd.Timedelta(days=6)
    if given[0] <= past[-1] or not (continued is None or is_daily or given.equals(continued)):
        raise WhiteNoiseError(
            f"exog must hold the rows that follow your last one, {format_label(past[-1])}, in "
            f"order. It runs from {format_label(given[0])} to {format_label(given[-1])}."
        )
    return given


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
        return cls(values, list(distinct_names(list(names))), outcome_lags)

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

    def future(self, steps: int, exog: Any) -> Array:
        """Return the next rows (steps, k). What they hold for lags of the outcome is never used."""
        future = self._by_recurrence(steps)
        if exog is not None:
            given = self._given(exog.to_pandas() if hasattr(exog, "to_pandas") else exog, steps)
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

    def _given(self, exog: Any, steps: int) -> Array:
        """Return the columns that ``exog`` gives, by name or else by place, among those of NaN."""
        frame = pd.DataFrame(np.reshape(exog, (1, -1)) if steps == np.ndim(exog) == 1 else exog)
        if len(frame) != steps:
            raise WhiteNoiseError(
                f"exog needs a row for each of the {steps} steps; it has {len(frame)}."
            )
        if self.from_formula is not None:
            return self.from_formula(frame, self.needed)
        names = distinct_names(list(frame.columns))
        has_names = isinstance(exog, pd.DataFrame | pd.Series | dict) and set(names) & set(
            self.names
        )
        if has_names:
            frame = frame.set_axis(names, axis=1)
        elif len(names) in (len(self.names), len(self.needed)):
            columns = range(len(names)) if len(names) == len(self.names) else self.needed
            frame = frame.set_axis([self.names[at] for at in columns], axis=1)
        else:
            raise WhiteNoiseError(
                f"exog has {format_count(len(names), 'column')}, and your model needs "
                f"{len(self.needed)}. Give only your own regressors, or leave exog out if none."
            )
        try:
            return frame.reindex(columns=self.names).to_numpy(dtype=float)
        except (TypeError, ValueError):
            raise WhiteNoiseError("exog must hold only numbers, as your regressors do.") from None
