"""The rows of each library's fit to a panel, in the library's own order."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from sm_whitenoise.adapters.common.fits import check_estimates, class_paths
from sm_whitenoise.adapters.common.formulas import formula_errors
from sm_whitenoise.adapters.common.model_rows import (
    dropped_rows,
    formula_frame,
    row_labels,
    text_column_cautions,
)
from sm_whitenoise.adapters.data.frames import in_pandas
from sm_whitenoise.adapters.data.values import as_floats
from sm_whitenoise.errors import WhiteNoiseError
from sm_whitenoise.numerics import Array
from sm_whitenoise.panels.reading.keys import (
    PanelChoice,
    RowOrigin,
    first_few,
    for_rows_in_use,
    named_values,
)
from sm_whitenoise.support.limits import MAX_CELLS, check_size

_MOST_COLUMNS_SHOWN = 6
_MIXED_LOSES_COLUMNS = (
    "With missing='drop', a MixedLM keeps only the columns of its formula. For any other,"
)


@dataclass(frozen=True, eq=False, kw_only=True)
class PanelRows:
    """What a fit says of its n rows. No array is multiplied by the weights.

    ``resid`` (n,) may still hold the effects. ``absorbed`` holds the groups (n,) of each set of
    effects that is not among the ``regressors`` (n, p). Each of the ``groups`` (n,) has random
    coefficients on the ``random_terms`` (n, k). ``differences`` is set for a fit in first
    differences, and holds its residuals; the other arrays are then still in levels.
    """

    resid: Array
    regressors: Array
    origin: RowOrigin
    outcome: Array | None = None
    weights: Array | None = None
    regressor_names: tuple[str, ...] = ()
    absorbed: tuple[Array, ...] = ()
    groups: Array | None = None
    random_terms: Array | None = None
    differences: Array | None = None
    # Whether the fit itself takes the index as (entity, time).
    index_is_panel: bool = False
    model: str | None = None
    name: str | None = None
    cautions: tuple[str, ...] = ()


def linearmodels_rows(fit: Any) -> PanelRows:
    """Read PanelOLS, RandomEffects, PooledOLS or FirstDifferenceOLS.

    Only the ``resids`` of PanelOLS and PooledOLS are y less all that was fitted. Those of
    RandomEffects keep a part of each effect, and those of FirstDifferenceOLS are differences.
    """
    model, index = fit.model, fit.model.dependent.index
    kinds = {path.rpartition(".")[2] for path in class_paths(model)}
    outcome, regressors = model.dependent.values2d[:, 0], model.exog.values2d
    resid = outcome - regressors @ check_estimates(fit.params)
    entity, time = (np.asarray(codes) for codes in index.codes)
    absorbed = []
    if "PanelOLS" in kinds:
        resid = np.asarray(fit.resids, dtype=float)
        if model.entity_effects:
            absorbed.append(entity)
        if model.time_effects:
            absorbed.append(time)
        if model.other_effects:
            absorbed += list(model._other_effect_cats.values2d.T)
    kept = np.array(model.not_null)
    if kept.sum() != len(resid):
        # Singletons were dropped as well, and only a private attribute says which.
        kept[kept] = ~model._singleton_index
    random = "RandomEffects" in kinds
    return PanelRows(
        resid=resid,
        regressors=regressors,
        origin=RowOrigin(kept, index),
        outcome=outcome,
        weights=model.weights.values2d[:, 0],
        regressor_names=tuple(map(str, model.exog.vars)),
        absorbed=tuple(absorbed),
        groups=entity if random else None,
        random_terms=np.ones((len(resid), 1)) if random else None,
        differences=np.asarray(fit.resids) if "FirstDifferenceOLS" in kinds else None,
        index_is_panel=True,
        model=type(model).__name__,
        name=str(model.dependent.vars[0]),
    )


def least_squares_rows(fit: Any) -> PanelRows:
    """Read statsmodels' OLS or WLS."""
    model = fit.model
    fields = _statsmodels_fields(model, fit.params)
    weights = np.broadcast_to(np.asarray(model.weights, dtype=float), fields["resid"].shape)
    return PanelRows(**fields, weights=weights)


def mixed_rows(fit: Any) -> PanelRows:
    """Read statsmodels' MixedLM. Its ``resid`` is not used, as it holds shrunken effects."""
    model = fit.model
    fields = _statsmodels_fields(model, fit.fe_params)
    fields["origin"] = fields["origin"]._replace(lost_columns=_MIXED_LOSES_COLUMNS)
    terms = [np.empty((len(model.endog), 0)) if model.exog_re is None else model.exog_re]
    for matrices in model.exog_vc.mats:
        width = max(matrix.shape[1] for matrix in matrices)
        remedy = "Fit the model to a sample of the groups, or with fewer variance components."
        check_size("Rows times random effects", len(model.endog) * width, MAX_CELLS, remedy)
        terms.append(np.zeros((len(model.endog), width)))
        for label, matrix in zip(model.group_labels, matrices, strict=True):
            dense = matrix.toarray() if hasattr(matrix, "toarray") else matrix
            terms[-1][model.row_indices[label], : matrix.shape[1]] = dense
    return PanelRows(
        **fields,
        groups=np.asarray(model.groups),
        random_terms=np.hstack(terms).astype(float),
    )


def _statsmodels_fields(model: Any, params: Any) -> dict[str, Any]:
    if model.endog is None:
        raise WhiteNoiseError(
            "remove_data() has cleared this model's data, and the test needs them. Fit again."
        )
    if np.ndim(model.endog) > 1:
        raise WhiteNoiseError("This fit has several outcomes. Fit each on its own, and pass that.")
    outcome, regressors = (np.asarray(each, dtype=float) for each in (model.endog, model.exog))
    dropped = dropped_rows(model.data, len(outcome))
    kept = np.ones(len(outcome) + len(dropped), dtype=bool)
    kept[list(dropped)] = False
    named = isinstance(model.data.orig_endog, pd.Series | pd.DataFrame)
    return {
        "resid": outcome - regressors @ check_estimates(params),
        "regressors": regressors,
        "outcome": outcome,
        "origin": RowOrigin(kept, row_labels(model, len(outcome)), formula_frame(model.data)),
        "regressor_names": tuple(map(str, model.exog_names)),
        "cautions": text_column_cautions(model),
        "model": type(model).__name__,
        "name": str(model.endog_names) if named else None,
    }


def check_frame_unchanged(fit: Any, rows: PanelRows) -> None:
    """Refuse to read keys off a formula's table whose rows are no longer those of the fit."""
    frame = rows.origin.frame
    # Only statsmodels keeps the user's own table. pyfixest keeps a copy.
    if frame is None or rows.outcome is None or not hasattr(fit, "model"):
        return
    if rows.name in frame.columns:
        then, now = rows.outcome, frame[rows.name]
    else:
        # The outcome is transformed, and statsmodels can evaluate only the regressors again.
        try:
            predicted = fit.predict(
                frame if frame.index.is_unique else frame.reset_index(drop=True)
            )
        except formula_errors():
            return
        then, now = rows.outcome - rows.resid, pd.Series(np.asarray(predicted), frame.index)
    now = for_rows_in_use(now, rows.origin, "table of the formula")[0].to_numpy(
        float, na_value=np.nan
    )
    if not np.allclose(now, then, rtol=1e-6, atol=1e-6 * np.ptp(then)):
        raise WhiteNoiseError(
            "The table has changed since the fit, as when it is sorted in place, so its entities "
            "and times may not match the residuals. Fit again."
        )


def pyfixest_rows(fit: Any) -> PanelRows:
    """Read pyfixest's feols, which keeps all but its residuals in private attributes.

    Its ``_X`` and ``_u_hat`` are weighted and free of the effects. It renumbers the rows.
    """
    if not hasattr(fit, "_data"):
        raise WhiteNoiseError(
            "This pyfixest fit has dropped its data, and the test needs them. Fit again without "
            "lean=True and store_data=False."
        )
    frame, weights = fit._data, np.asarray(fit._weights, dtype=float).ravel()
    kept = np.zeros(len(frame) + len(fit._na_index), dtype=bool)
    kept[frame.index] = True
    roots = np.sqrt(weights)
    return PanelRows(
        resid=np.ravel(fit._u_hat) / roots,
        regressors=np.reshape(fit._X, (len(frame), -1)) / roots[:, None],
        origin=RowOrigin(kept, None, frame),
        outcome=np.asarray(fit._Y_untransformed, dtype=float).ravel(),
        weights=weights,
        regressor_names=tuple(map(str, fit._coefnames)),
        absorbed=() if fit._fe is None else tuple(np.asarray(fit._fe).T),
        model="feols",
        name=str(fit._depvar),
    )


def bare_rows(data: Any, panel: PanelChoice) -> PanelRows:
    """Read values that no fit comes with: one series, or a table that also holds the keys."""
    frame = None
    if hasattr(data, "columns"):
        frame = in_pandas(data)
        keys = [key for key in panel if np.ndim(key) == 0] if np.iterable(panel) else []
        others = [column for column in frame.columns if column not in keys]
        if len(others) != 1:
            # A misspelt key leaves its column over, and is the fault to name.
            for key in keys:
                named_values(key, RowOrigin(np.ones(len(frame), dtype=bool), frame.index, frame))
            shown = first_few(others, _MOST_COLUMNS_SHOWN)
            raise WhiteNoiseError(
                f"A panel has one column of values beside its entity and time, and this table has "
                f"{len(others)} ({shown}). Select one, and name the entity and the time in "
                "panel=. If each column is an entity, pass data.stack() with panel=(1, 0)."
            )
        data = frame[others[0]]
    values = as_floats(data)
    index = data.index if isinstance(data, pd.Series) else None
    kept = ~np.isnan(values)
    name = getattr(data, "name", None)
    return PanelRows(
        resid=values[kept],
        regressors=np.empty((int(kept.sum()), 0)),
        origin=RowOrigin(kept, None if index is None else index[kept], frame),
        name=None if name in (None, "") else str(name),
    )
