"""A call of `suggest_models`, from the user's fit to the result."""

from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from sm_whitenoise.adapters.data.series import read_series
from sm_whitenoise.adapters.data.time_index import read_index, seasonal_periods
from sm_whitenoise.adapters.dispatch import expand, is_series
from sm_whitenoise.errors import WhiteNoiseError, warn
from sm_whitenoise.expansion import ResidualExpansion
from sm_whitenoise.results.suggestions import Suggestions
from sm_whitenoise.suggest import SERVED
from sm_whitenoise.suggest.families import builder_for
from sm_whitenoise.suggest.families.arima import Arima
from sm_whitenoise.suggest.family import Family
from sm_whitenoise.suggest.report import report
from sm_whitenoise.suggest.sample import Sample
from sm_whitenoise.suggest.script import Script, value_of
from sm_whitenoise.suggest.search import Search, attempt, quietly, scored
from sm_whitenoise.suggest.verdict import checked
from sm_whitenoise.support.arguments import check_periods

_NOT_IN_ORDER = (
    "The rows are not in time order, oldest first, so their lags would mean nothing. Sort the data "
    "by date, as with sort_index() or sort_values(), and fit again. If they stack several series, "
    "fit each on its own: suggest_models does not serve panels."
)
_NOT_PLAIN = (
    "statsmodels cannot fit these values as they stand. Pass them as a pandas Series or a NumPy "
    "array of floats, with NaN where one is missing."
)


def suggest(
    fit: Any,
    settings: Mapping[str, Any],
    max_steps: int,
    n_jobs: int | None,
    progress: bool | None,
) -> Suggestions:
    """Search from a fit or a series. ``settings`` are the arguments of every check."""
    build = None if is_series(fit) else builder_for(fit)
    expansion = expand(fit)
    if expansion.refusal is not None:
        raise WhiteNoiseError(
            f"Cannot suggest models for this fit, because it cannot be checked. {expansion.refusal}"
        )
    before = checked(fit, settings)
    periods = _periods(expansion, settings["period"])
    with quietly():
        family, fit = _white_noise(fit, periods) if build is None else (build(fit, periods), fit)
        _require_time_order(family)
        refitted = attempt(family, family.start) if family.needs_refit() else None
        start = refitted or scored(family, family.start, fit)
    check, verdict = partial(checked, settings=settings), before
    if refitted and not before.passes(with_variance=False):
        # The model may be right, and only its fit at fault.
        with quietly(), suppress(WhiteNoiseError):
            if (again := check(refitted.fit)).passes(with_variance=False):
                verdict = again
    search = Search(family, start, check, {start: verdict}, n_jobs, progress)
    trials = search.run(max_steps)
    found = report(search, trials, before, _subject(expansion))
    warn(search.verdicts[trials[0] if trials else start].cautions)
    return found


def _periods(expansion: ResidualExpansion, period: object) -> tuple[int, ...]:
    known = (*expansion.periods, *seasonal_periods(expansion.index))
    return tuple(each for each in check_periods(known if period is None else period) if each > 1)


def _white_noise(series: Any, periods: tuple[int, ...]) -> tuple[Family[Any], Any]:
    """Return the ARIMA family of a bare series, and its simplest member: a constant mean."""
    from statsmodels.tsa.arima.model import ARIMA

    read = read_series(series)
    if isinstance(series, pd.DataFrame) and series.shape[1] > 1:
        column = list(map(str, series.columns)).index(str(read.name))
        sample = Sample(series.copy(), column=column, times=read.labels)
    elif isinstance(series, pd.Series | pd.DataFrame):
        sample = Sample(series.copy())
    else:
        sample = Sample(np.array(np.ravel(series)))
    try:
        y = value_of(sample.write(Script())[0])
    except (TypeError, ValueError):
        raise WhiteNoiseError(_NOT_PLAIN) from None
    # The check can read much that the suggested code could not.
    if not np.array_equal(y, read.values, equal_nan=True):
        is_reversed = np.array_equal(y[::-1], read.values, equal_nan=True)
        raise WhiteNoiseError(_NOT_IN_ORDER if is_reversed else _NOT_PLAIN)
    fit = ARIMA(y).smooth([y.mean(), y.var(ddof=0)])
    return Arima(fit, periods, sample), fit


def _require_time_order(family: Family[Any]) -> None:
    """Refuse rows that are not one series, oldest first, since their lags would mean nothing."""
    present = np.isfinite(family.values.reshape(family.length, -1)).any(axis=1)
    timeline = read_index(family.labels[present])
    if timeline.panel == "yes":
        raise WhiteNoiseError(f"The index or the dates mark a panel of several series. {SERVED}")
    if timeline.order != "forward" and timeline.times and timeline.times.unit is not None:
        raise WhiteNoiseError(_NOT_IN_ORDER)


def _subject(expansion: ResidualExpansion) -> str:
    if expansion.model is None:
        return expansion.name or "a series"
    return expansion.model if expansion.name is None else f"{expansion.model} for {expansion.name}"
