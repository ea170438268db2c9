"""Which inputs are panels, and the entity and time of their rows."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from sm_whitenoise.adapters.common.fits import class_paths
from sm_whitenoise.adapters.data.series import is_array_like
from sm_whitenoise.adapters.uncorrected import is_regularized
from sm_whitenoise.adapters.unsupported import not_fitted
from sm_whitenoise.errors import WhiteNoiseError
from sm_whitenoise.expansion.arrays import check_count
from sm_whitenoise.panels.expansion import PanelExpansion, Refits
from sm_whitenoise.panels.reading import fits, libraries
from sm_whitenoise.panels.reading.assembly import assemble
from sm_whitenoise.panels.reading.doubts import row_order_cautions, swapped_cautions
from sm_whitenoise.panels.reading.fits import PanelRows
from sm_whitenoise.panels.reading.keys import (
    Key,
    Keys,
    PanelChoice,
    index_keys,
    is_column,
    read_key,
)
from sm_whitenoise.support.limits import check_length


class _Library(NamedTuple):
    """How to read the rows of a library's fit, and how to write the code for its next step."""

    rows: Callable[[Any], PanelRows]
    refits: Callable[[Any, PanelRows, Keys], Refits]


_LINEARMODELS = {
    f"linearmodels.panel.model.{name}"
    for name in ("PanelOLS", "RandomEffects", "PooledOLS", "FirstDifferenceOLS")
}
_MIXED = "statsmodels.regression.mixed_linear_model.MixedLM"
_LIBRARIES = {
    **dict.fromkeys(_LINEARMODELS, _Library(fits.linearmodels_rows, libraries.linearmodels)),
    _MIXED: _Library(fits.mixed_rows, libraries.mixed),
    "statsmodels.regression.linear_model.WLS": _Library(
        fits.least_squares_rows, libraries.least_squares
    ),
}
# pyfixest returns the class Feols for did2s too, whose residuals are those of a second stage.
_PYFIXEST_LEAST_SQUARES = ("feols", "twfe", "saturated")
_IN_ROW_ORDER = (
    "The rows of each group were taken to be in time order, with no gaps. If they are not, pass "
    "panel=(entity, time)."
)


def knows_its_panel(data: Any, *, correct: bool = True) -> bool:
    """Return whether a fit is tested as a panel even without ``panel=``.

    With ``correct=False`` a MixedLM is read as one series, as it has been in every release.
    """
    paths = class_paths(getattr(data, "model", data))
    return not _LINEARMODELS.isdisjoint(paths) or (_MIXED in paths and correct)


def expand_panel(data: Any, panel: PanelChoice, demean: bool = True) -> PanelExpansion:
    """Return the expansion of a fit to a panel, or of bare values."""
    library = None
    if is_array_like(data):
        rows = fits.bare_rows(data, panel)
    elif not demean:
        raise WhiteNoiseError(
            "demean applies to bare values only; a fit says what was removed. Leave it out."
        )
    else:
        library = _library(data)
        rows = library.rows(data)
    check_count(len(rows.resid))
    check_length(len(rows.resid))
    if isinstance(panel, tuple | list) and any(_may_be_column(key, rows) for key in panel):
        fits.check_frame_unchanged(data, rows)
    keys = _keys(rows, panel)
    refits = Refits() if library is None else library.refits(data, rows, keys)
    return assemble(rows, keys, refits, demean)


def _may_be_column(key: Any, rows: PanelRows) -> bool:
    return is_column(
        key if pd.api.types.is_scalar(key) else getattr(key, "name", None), rows.origin
    )


def _library(fit: Any) -> _Library:
    """Return the readers of a fit whose residuals are known to be y less a linear fit."""
    own, model = class_paths(fit), getattr(fit, "model", None)
    if not _LIBRARIES.keys().isdisjoint(own):
        raise not_fitted(fit)
    # pyfixest derives its other estimators from this class, so only the class itself will do.
    if own[0].startswith("pyfixest.") and type(fit).__name__ == "Feols":
        if fit._method in _PYFIXEST_LEAST_SQUARES:
            return _Library(fits.pyfixest_rows, libraries.pyfixest)
        raise TypeError(
            f"panel= does not apply to this {fit._method} fit. Its effects were estimated from "
            "some of the rows only, which correlates the residuals of the others. Test a feols "
            "fit of the first stage, on the untreated rows."
        )
    if is_regularized(fit):
        raise _not_served("regularized fit")
    for path, cls in zip(class_paths(model), type(model).__mro__, strict=True):
        if path in _LIBRARIES:
            return _LIBRARIES[path]
        # A user's subclass with a fit of its own may estimate anything.
        if "fit" in vars(cls) and not path.startswith("statsmodels."):
            break
    raise _not_served(type(fit if model is None else model).__name__)


def _not_served(name: str) -> TypeError:
    return TypeError(
        f"panel= does not apply to this {name}. The panel test takes linearmodels' PanelOLS, "
        "RandomEffects, PooledOLS and FirstDifferenceOLS, statsmodels' OLS, WLS and MixedLM, and "
        "pyfixest's feols without instruments. For another model, pass its residuals as a series "
        "with panel=, which allows for the entities' means only."
    )


def _keys(rows: PanelRows, panel: PanelChoice) -> Keys:
    origin = rows.origin
    is_pair = isinstance(panel, tuple | list)
    if is_pair or rows.index_is_panel:
        given = panel if isinstance(panel, tuple | list) else (0, 1)
        entity, time = read_key(given[0], origin, "entity"), read_key(given[1], origin, "time")
        # Positions are how a user overrules our guess at the order of two levels.
        overruled = is_pair and all(type(key) is int for key in given)
        swapped = () if overruled else swapped_cautions(entity, time, by_the_fit=not is_pair)
        return Keys(entity, time, entity.notes or time.notes, swapped)
    if rows.groups is None or (panel and getattr(origin.index, "nlevels", 1) == 2):
        return index_keys(origin)
    entity = read_key(rows.groups, origin, "entity")
    steps = pd.Series(entity.codes).groupby(entity.codes).cumcount().to_numpy()
    time = Key(steps, pd.Index(np.arange(1, steps.max() + 2), name="row in its group"))
    return Keys(entity, time, (_IN_ROW_ORDER,), row_order_cautions(origin, entity.codes))
