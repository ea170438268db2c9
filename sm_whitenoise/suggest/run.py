"""A call of `suggest_models`, from the user's fit to the result."""

import copy
from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from sm_whitenoise.adapters.data.time_index import index_fault, seasonal_periods, time_order
from sm_whitenoise.adapters.dispatch import expand, is_series
from sm_whitenoise.errors import WhiteNoiseError, warn
from sm_whitenoise.expansion import ResidualExpansion
from sm_whitenoise.results.suggestions import Suggestions
from sm_whitenoise.suggest.families import SERVED, builder_for
from sm_whitenoise.suggest.families.arima import Arima
from sm_whitenoise.suggest.family import Family, NotServed
from sm_whitenoise.suggest.report import report
from sm_whitenoise.suggest.sample import Sample
from sm_whitenoise.suggest.script import Script, value_of
from sm_whitenoise.suggest.search import Search, quietly, scored
from sm_whitenoise.suggest.verdict import checked
from sm_whitenoise.support.arguments import check_periods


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
    before = checked(fit, settings)
    periods = _periods(expansion, settings["period"])
    with quietly():
        try:
            family, fit = (
                _white_noise(fit, periods) if build is None else (build(fit, periods), fit)
            )
        except NotServed as reason:
            raise WhiteNoiseError(
                f"Cannot suggest models for this fit, because it {reason}. {SERVED}"
            ) from None
        _require_time_order(family)
        start = scored(family, family.start, fit)
    search = Search(
        family, start, partial(checked, settings=settings), {start: before}, n_jobs, progress
    )
    found = report(search, search.run(max_steps), _subject(expansion))
    warn(before.cautions)
    return found


def _periods(expansion: ResidualExpansion, period: object) -> tuple[int, ...]:
    known = (*expansion.periods, *seasonal_periods(expansion.index))
    return tuple(each for each in check_periods(known if period is None else period) if each > 1)


def _white_noise(series: Any, periods: tuple[int, ...]) -> tuple[Family[Any], Any]:
    """Return the ARIMA family of a bare series, and its simplest member: a constant mean."""
    from statsmodels.tsa.arima.model import ARIMA

    is_pandas = isinstance(series, pd.Series | pd.DataFrame)
    try:
        sample = Sample(copy.deepcopy(series) if is_pandas else np.array(np.ravel(series)))
        y = value_of(sample.write(Script())[0])
    except (TypeError, ValueError):
        raise NotServed("holds values that are not numbers. Convert them to floats") from None
    if np.ma.is_masked(series):
        raise NotServed("is a masked array. Pass series.filled(np.nan)")
    fit = ARIMA(y).smooth([y.mean(), y.var(ddof=0)])
    return Arima(fit, periods, sample), fit


def _require_time_order(family: Family[Any]) -> None:
    """Refuse rows that are not one series, oldest first, since their lags would mean nothing."""
    labels = family.labels[np.isfinite(family.values.reshape(family.length, -1)).any(axis=1)]
    if (fault := index_fault(labels)) and (labels.nlevels > 1 or not labels.is_unique):
        raise WhiteNoiseError(f"{fault} {SERVED}")
    if fault and time_order(labels) is not None:
        raise WhiteNoiseError(
            "The rows are not in time order, oldest first, so their lags would mean nothing. Sort "
            "the data by date, as with sort_index(), and fit again."
        )


def _subject(expansion: ResidualExpansion) -> str:
    if expansion.model is None:
        return expansion.name or "a series"
    return expansion.model if expansion.name is None else f"{expansion.model} for {expansion.name}"
