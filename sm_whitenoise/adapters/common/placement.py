"""Putting a fit's residuals at their places in time."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from sm_whitenoise.adapters.common.facts import model_facts
from sm_whitenoise.adapters.common.fits import Terms, class_paths
from sm_whitenoise.adapters.common.model_rows import (
    discarded_dates,
    dropped_rows,
    formula_times,
    row_labels,
    text_column_cautions,
)
from sm_whitenoise.adapters.data.series import distinct_names, suggests_residuals
from sm_whitenoise.adapters.data.time_index import FrameTimes, date_labels, judge_index, rival_notes
from sm_whitenoise.expansion import ResidualExpansion
from sm_whitenoise.expansion.arrays import observed_rows
from sm_whitenoise.expansion.estimators import with_gaps
from sm_whitenoise.numerics import Array, Mask

_LAG_TAKING = (
    "statsmodels.tsa.base.tsa_model.TimeSeriesModel",
    "statsmodels.regression.linear_model.GLSAR",
)
_NO_COLUMNS = FrameTimes()
_CLOSED_UP = (
    "The model dropped rows with missing values and then took its lags across the gaps, so the "
    "test also takes the remaining rows as consecutive. To keep time intact, fit {} with the "
    "NaN left in."
)
_EARLIER_STAGE = (
    "The outcome's name suggests the residuals of an earlier fit. Only this model's estimation is "
    "allowed for, so the test can miss autocorrelation. Fit both stages at once, as ARIMA does "
    "with exog."
)
_DATES_DISCARDED = (
    "The dates given to the model run newest first or are out of order, so it was fitted backwards "
    "in time or across it. Sort the data and their dates, oldest first, and fit again."
)


def placed(
    terms: Terms,
    used: Mask,
    labels: Any,
    *,
    dropped: Sequence[int] = (),
    static: bool = False,
    names: Sequence[str] | None = None,
    times: FrameTimes = _NO_COLUMNS,
) -> ResidualExpansion:
    """Put each row at its time, and reopen a gap at each position that the model dropped.

    ``used`` and ``labels`` cover the model's own rows. Only a ``static`` model still makes
    sense with its rows reversed. For several series, which have ``names``, ``used`` may mark each
    cell; ``terms`` then hold the rows in which any is used. ``times`` are those in the columns of
    a formula's frame, which count as an index would.
    """
    if used.ndim == 2:
        cells, used = used, observed_rows(used)
        terms = replace(terms, resid=np.where(cells[used], terms.resid, np.nan))
    if terms.observed is not None:
        marked = np.where(terms.observed.T, terms.resid.T, np.nan).T
        terms = replace(terms, resid=marked, observed=None)
    kept = np.ones(len(used) + len(dropped), dtype=bool)
    kept[list(dropped)] = False
    observed = kept.copy()
    observed[kept] = used
    terms = _with_rows(terms, lambda rows: with_gaps(rows, observed))
    adjacent = np.diff(np.flatnonzero(kept)) == 1 if len(dropped) else None
    reverse, notes, cautions = judge_index(
        labels if times.index is None else times.index,
        "static fit" if static else "dynamic fit",
        adjacent,
        times.columns,
    )
    notes += rival_notes(times.rivals)
    if times.index is not None and (dates := date_labels(times.index)) is not None:
        labels = dates
    if labels is not None and len(dropped):
        # The label of a dropped row is lost, so its gap borrows a neighbour's.
        labels = labels[np.maximum(np.cumsum(kept) - 1, 0)]
    if reverse:
        terms, labels = _with_rows(terms, lambda rows: rows[::-1]), labels[::-1]
    terms = replace(terms, index=labels).remarked(notes=notes, cautions=cautions)
    if names is None:
        return terms.expansion()
    fields: dict[str, Any] = {**vars(terms), "name": None, "names": names}
    return ResidualExpansion(**fields)


def _with_rows(terms: Terms, move: Callable[[Array], Array]) -> Terms:
    """Rearrange every array that has one row per residual."""
    jacobian, scores = (
        None if rows is None else move(rows) for rows in (terms.jacobian, terms.scores)
    )
    return replace(terms, resid=move(terms.resid), jacobian=jacobian, scores=scores)


def statsmodels_expansion(
    model: Any,
    terms: Terms,
    used: Mask | None = None,
    *,
    static: bool = False,
    names: Sequence[str] | None = None,
) -> ResidualExpansion:
    """Place rows among a statsmodels model's data: its last rows, or those marked ``used``.

    Several series take the model's names, unless the result has ``names`` of its own.
    """
    # Some models cut their `endog` short, as MarkovAutoregression does by its order.
    data, length = model.data, len(model.data.orig_endog)
    dropped = dropped_rows(data, length)
    times = formula_times(model, dropped)
    if len(dropped) and _takes_own_lags(model):
        # Its residuals are white in closed-up time, and reopening the gaps would correlate them.
        kept = np.setdiff1d(np.arange(length + len(dropped)), dropped)
        inside = kept[-1] - kept[0] + 1 - length
        if inside:
            caution = _CLOSED_UP.format("ARIMA or SARIMAX" if terms.resid.ndim == 1 else "VARMAX")
            terms = terms.remarked(cautions=(caution,))
        dropped = [*range(kept[0]), *range(kept[0] + length, length + len(dropped) - inside)]
    if used is None:
        used = np.arange(length) >= length - len(terms.resid)
    elif len(used) < length:
        used = np.concatenate([np.zeros((length - len(used), *used.shape[1:]), dtype=bool), used])
    labels = row_labels(model, length)
    if discarded_dates(model, labels):
        terms = terms.remarked(cautions=(_DATES_DISCARDED,))
    terms = replace(terms, **model_facts(model)).remarked(cautions=text_column_cautions(model))
    name = None
    if terms.resid.ndim == 2:
        names = names or distinct_names(model.endog_names)
    elif isinstance(data.orig_endog, pd.Series | pd.DataFrame):
        name = model.endog_names
    if suggests_residuals(name):
        terms = terms.remarked(notes=(_EARLIER_STAGE,))
    return placed(
        replace(terms, model=terms.model or type(model).__name__, name=terms.name or name),
        used,
        labels,
        dropped=dropped,
        static=static,
        names=names,
        times=times,
    )


def _takes_own_lags(model: Any) -> bool:
    paths = class_paths(model)
    if "statsmodels.regression.recursive_ls.RecursiveLS" in paths:
        return False
    return not set(_LAG_TAKING).isdisjoint(paths)
