"""A call of `suggest_models`, from the user's fit to the result."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from sm_whitenoise.adapters.common.lags import has_two_values
from sm_whitenoise.adapters.common.model_rows import discarded_dates, row_labels
from sm_whitenoise.adapters.data.series import read_series
from sm_whitenoise.adapters.data.time_index import read_index, seasonal_periods
from sm_whitenoise.adapters.dispatch import expand, is_series
from sm_whitenoise.adapters.searchable import arima_results, family_of, library_of
from sm_whitenoise.errors import WhiteNoiseError, warn
from sm_whitenoise.expansion import ResidualExpansion
from sm_whitenoise.results.formatting import format_list
from sm_whitenoise.results.suggestions import Suggestions
from sm_whitenoise.statistics.overlap import overlap_length
from sm_whitenoise.suggest import SERVED
from sm_whitenoise.suggest.families import builder_for, require_served
from sm_whitenoise.suggest.families.arima import Arima
from sm_whitenoise.suggest.families.regression import RegressionFamily
from sm_whitenoise.suggest.family import ModelFamily
from sm_whitenoise.suggest.quiet import quietly
from sm_whitenoise.suggest.report import ABOUT_EVENTS, about_overlap, report, without_search
from sm_whitenoise.suggest.sample import Sample
from sm_whitenoise.suggest.script import Script, value_of
from sm_whitenoise.suggest.search import Search, checked, scored
from sm_whitenoise.support.arguments import check_periods, reject_unused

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
    fit: Any, settings: dict[str, Any], max_steps: int, min_lag: int | None, **options: Any
) -> Suggestions:
    """Search from a fit or a series.

    ``settings`` are the arguments of every check, and ``options`` are those of `Search`.
    """
    with quietly():
        found, cautions = _search(fit, settings, max_steps, min_lag, options)
    warn(cautions)
    return found


def _search(
    fit: Any, settings: dict[str, Any], max_steps: int, min_lag: int | None, options: dict[str, Any]
) -> tuple[Suggestions, tuple[str, ...]]:
    build = None if is_series(fit) else builder_for(fit)
    if family_of(fit) not in ("least_squares", "glm"):
        reject_unused("to a model that is not a regression", min_lag=min_lag)
    require_served(fit)
    expansion = expand(fit)
    if expansion.refusal is not None:
        raise WhiteNoiseError(
            f"Cannot suggest models for this fit, because it cannot be checked. {expansion.refusal}"
        )
    subject, periods = _subject(expansion), _periods(expansion, settings["period"])
    family, model = _white_noise(fit, periods) if build is None else (build(fit, periods), fit)
    if foreign := sorted(options["exclude"] - {*family.kinds, "fewer_terms"}):
        raise WhiteNoiseError(
            f"exclude={foreign[0]!r} does not apply to this model. Its kinds of change are "
            f"{format_list([repr(kind) for kind in (*family.kinds, 'fewer_terms')])}."
        )
    _require_time_order(family, model)
    if isinstance(family, RegressionFamily) and min_lag != 1:
        span = min_lag or overlap_length(expansion.resid, expansion.observed)
        if span is not None:
            before = checked(fit, {**settings, "min_lag": min_lag or 1})
            advice = about_overlap(span, was_given=min_lag is not None)
            return without_search(before, subject, advice), before.cautions
    before = checked(fit, settings)
    if build is None and has_two_values(family.values[family.present]):
        return without_search(before, subject, ABOUT_EVENTS), before.cautions
    given = scored(family, family.start, model)
    check = partial(checked, settings=settings)
    search = Search.from_best_fit(family, given, before, check, **options)
    trials = search.run(max_steps)
    found = report(search, trials, given, before, subject)
    return found, search.verdicts[trials[0] if trials else search.start].cautions


def _periods(expansion: ResidualExpansion, period: object) -> tuple[int, ...]:
    known = (*expansion.periods, *seasonal_periods(expansion.index))
    return tuple(each for each in check_periods(known if period is None else period) if each > 1)


def _white_noise(series: Any, periods: tuple[int, ...]) -> tuple[ModelFamily[Any], Any]:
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
        is_reordered = np.array_equal(np.sort(y), np.sort(read.values), equal_nan=True)
        raise WhiteNoiseError(_NOT_IN_ORDER if is_reordered else _NOT_PLAIN)
    fit = ARIMA(y).smooth([y.mean(), y.var(ddof=0)])
    return Arima(fit, periods, sample), fit


def _require_time_order(family: ModelFamily[Any], fit: Any) -> None:
    """Refuse rows that are not one series, oldest first, since their lags would mean nothing."""
    model = arima_results(fit).model
    if library_of(model) == "statsmodels":
        labels = row_labels(model, len(model.data.orig_endog))
        if discarded_dates(model, labels):
            raise WhiteNoiseError(_NOT_IN_ORDER)
    timeline = read_index(family.labels[family.present])
    if timeline.panel == "yes":
        raise WhiteNoiseError(f"The index or the dates mark a panel of several series. {SERVED}")
    if timeline.order != "forward" and timeline.times and timeline.times.unit is not None:
        raise WhiteNoiseError(_NOT_IN_ORDER)


def _subject(expansion: ResidualExpansion) -> str:
    if expansion.model is None:
        return expansion.name or "a series"
    return expansion.model if expansion.name is None else f"{expansion.model} for {expansion.name}"
