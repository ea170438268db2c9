"""What the adapters for fitted models share: placing residuals in time, and common wording."""

from typing import Any

import numpy as np
import pandas as pd

from sm_whitenoise.adapters.time_order import REVERSED_NOTE, SHUFFLED, read_order
from sm_whitenoise.errors import WhiteNoiseError
from sm_whitenoise.estimators import with_gaps
from sm_whitenoise.expansion import ResidualExpansion
from sm_whitenoise.numerics import Array, Mask

Terms = dict[str, Any]
"""Keyword arguments of ResidualExpansion. Its per-observation arrays have no gaps yet."""

_ROW_FIELDS = ("resid", "jacobian", "scores")
_LAG_TAKING = (
    "statsmodels.tsa.base.tsa_model.TimeSeriesModel",
    "statsmodels.regression.linear_model.GLSAR",
)

CARRIED_OVER = {
    "notes": (
        "The parameters were not estimated on this sample and are taken as given. If it largely "
        "repeats their estimation sample, the test is conservative: refit instead.",
    )
}
ORIGIN_UNKNOWN = {
    "cautions": (
        "The parameters were supplied, not fitted, and are taken as given. If they were estimated "
        "on this sample the p-value is wrong: pass the result of fit() instead.",
    )
}
NOT_REPRODUCED = {
    "refusal": "This fit's residuals cannot be reproduced from its model and parameters; the "
    "model may have been changed since the fit."
}
_CLOSED_UP = (
    "The model dropped rows with missing values and then took its lags across the gaps, so the "
    "test also takes the remaining rows as consecutive. To keep time intact, fit ARIMA or "
    "SARIMAX with the NaN left in."
)


def merged(*parts: Terms) -> Terms:
    """Combine fields; notes and cautions add up, and otherwise the last one wins."""
    terms: Terms = {"notes": (), "cautions": ()}
    for part in parts:
        sentences = {key: terms[key] + tuple(part.get(key, ())) for key in ("notes", "cautions")}
        terms |= part | sentences
    return terms


def fixed_note(names: list[str]) -> Terms:
    """Say which parameters the user fixed."""
    note = f"Fixed parameters are taken as given, not as estimated: {', '.join(names)}."
    return {"notes": (note,) if names else ()}


def class_paths(instance: Any) -> list[str]:
    """Return the qualified names of an object's classes, most specific first."""
    return [f"{cls.__module__}.{cls.__name__}" for cls in type(instance).__mro__]


def unwrapped(fit: Any) -> Any:
    """Return the results inside a statsmodels wrapper, whose arrays carry no labels."""
    return getattr(fit, "_results", fit)


def check_estimates(params: Any) -> Array:
    """Return the parameters as floats, which must be finite."""
    values = np.asarray(params, dtype=float)
    if not np.isfinite(values).all():
        raise WhiteNoiseError(
            "The fit's parameters are NaN or infinite, usually because the data are. Clean the "
            "data and fit again; a regression can also take missing='drop'."
        )
    return values


def check_imperfect(resid: Array, magnitude: Array) -> None:
    """Refuse residuals that are no larger than the rounding error of terms of this magnitude."""
    if np.abs(resid).sum() <= 100 * np.finfo(float).eps * np.abs(magnitude).sum():
        raise WhiteNoiseError(
            "The model fits perfectly: its residuals are zero or rounding noise, so there is "
            "nothing to test. Check that the data vary and are not among their own regressors."
        )


def placed(
    terms: Terms, used: Mask, labels: Any, *, dropped: Any = (), static: bool = False
) -> ResidualExpansion:
    """Put each row at its time, and reopen a gap at each position that the model dropped.

    ``used`` and ``labels`` cover the model's own rows. Only a ``static`` model still makes
    sense with its rows reversed.
    """
    kept = np.ones(len(used) + len(dropped), dtype=bool)
    kept[list(dropped)] = False
    observed = kept.copy()
    observed[kept] = used
    rows = {key: with_gaps(terms[key], observed) for key in _ROW_FIELDS if key in terms}
    order, cautions = read_order(labels)
    if labels is not None and len(dropped):
        # The label of a dropped row is lost, so its gap borrows a neighbour's.
        labels = labels[np.maximum(np.cumsum(kept) - 1, 0)]
    notes: tuple[str, ...] = ()
    if order == "reversed" and static:
        rows = {key: values[::-1] for key, values in rows.items()}
        labels, notes = labels[::-1], (REVERSED_NOTE,)
    elif order == "reversed":
        cautions += (
            "The index runs newest first, so the model was fitted backwards in time. Call "
            "sort_index() on the data and fit again.",
        )
    elif order == "shuffled":
        cautions += (SHUFFLED,)
    extras = {"index": labels, "notes": notes, "cautions": cautions}
    return ResidualExpansion(**merged(terms, rows, extras))


def statsmodels_expansion(
    model: Any, terms: Terms, used: Mask | None = None, *, static: bool = False
) -> ResidualExpansion:
    """Place rows among a statsmodels model's data: its last rows, or those marked ``used``."""
    data, length = model.data, len(model.endog)
    dropped = getattr(data, "missing_row_idx", ())
    if len(dropped) and _takes_own_lags(model):
        # Its residuals are white in closed-up time, and reopening the gaps would correlate them.
        kept = np.setdiff1d(np.arange(length + len(dropped)), dropped)
        inside = kept[-1] - kept[0] + 1 - length
        terms = merged(terms, {"cautions": (_CLOSED_UP,) if inside else ()})
        dropped = [*range(kept[0]), *range(kept[0] + length, length + len(dropped) - inside)]
    if used is None:
        used = np.arange(length) >= length - len(terms["resid"])
    labels, name = None, None
    if isinstance(data.orig_endog, pd.Series | pd.DataFrame):
        labels, name = data.orig_endog.index[-length:], model.endog_names
    return placed(
        merged({"model": type(model).__name__, "name": name}, terms),
        used,
        labels,
        dropped=dropped,
        static=static,
    )


def _takes_own_lags(model: Any) -> bool:
    paths = class_paths(model)
    if "statsmodels.regression.recursive_ls.RecursiveLS" in paths:
        return False
    return not set(_LAG_TAKING).isdisjoint(paths)


def declared_period(*periods: Any) -> int | None:
    """Return the longest of a model's seasonal periods, if it has any."""
    longest = max((int(period) for period in periods if period), default=0)
    return longest if longest > 1 else None
