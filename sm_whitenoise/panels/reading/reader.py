"""Which inputs are panels, and the entity and time of their rows."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from sm_whitenoise.adapters.common.fits import class_paths
from sm_whitenoise.adapters.data.series import is_array_like
from sm_whitenoise.adapters.uncorrected import is_regularized
from sm_whitenoise.adapters.unsupported import not_fitted
from sm_whitenoise.errors import WhiteNoiseError
from sm_whitenoise.expansion.arrays import check_count
from sm_whitenoise.panels.expansion import PanelExpansion
from sm_whitenoise.panels.reading import fits
from sm_whitenoise.panels.reading.assembly import Keys, assemble
from sm_whitenoise.panels.reading.doubts import row_order_cautions, swapped_cautions
from sm_whitenoise.panels.reading.fits import Rows
from sm_whitenoise.panels.reading.keys import (
    Key,
    PanelChoice,
    check_frame_unchanged,
    index_keys,
    read_key,
)
from sm_whitenoise.support.limits import check_length

_LINEARMODELS = {
    f"linearmodels.panel.model.{name}"
    for name in ("PanelOLS", "RandomEffects", "PooledOLS", "FirstDifferenceOLS")
}
_MIXED = "statsmodels.regression.mixed_linear_model.MixedLM"
_READERS: dict[str, Callable[[Any], Rows]] = {
    **dict.fromkeys(_LINEARMODELS, fits.linearmodels_rows),
    _MIXED: fits.mixed_rows,
    "statsmodels.regression.linear_model.WLS": fits.least_squares_rows,
}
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
    if is_array_like(data):
        rows = fits.bare_rows(data, panel)
    elif not demean:
        raise WhiteNoiseError(
            "demean applies to bare values only; a fit says what was removed. Leave it out."
        )
    else:
        rows = _reader(data)(data)
    check_count(len(rows.resid))
    check_length(len(rows.resid))
    return assemble(rows, _keys(rows, panel), demean)


def _reader(fit: Any) -> Callable[[Any], Rows]:
    own, model = class_paths(fit), getattr(fit, "model", None)
    # pyfixest derives its other estimators from this class, so only the class itself will do.
    if own[0].startswith("pyfixest.") and type(fit).__name__ == "Feols":
        return fits.pyfixest_rows
    if not _READERS.keys().isdisjoint(own):
        raise not_fitted(fit)
    reader = next((_READERS[path] for path in class_paths(model) if path in _READERS), None)
    if reader is not None and not is_regularized(fit):
        return reader
    name = "regularized fit" if reader else type(fit if model is None else model).__name__
    raise TypeError(
        f"panel= does not apply to this {name}. The panel test takes linearmodels' PanelOLS, "
        "RandomEffects, PooledOLS and FirstDifferenceOLS, statsmodels' OLS, WLS and MixedLM, and "
        "pyfixest's feols without instruments. For another model, pass its residuals as a series "
        "with panel=, which allows for the entities' means only."
    )


def _keys(rows: Rows, panel: PanelChoice) -> Keys:
    source = rows.source
    is_pair = isinstance(panel, tuple | list)
    if is_pair or rows.index_is_panel:
        given = panel if isinstance(panel, tuple | list) else (0, 1)
        if any(isinstance(key, str) for key in given):
            check_frame_unchanged(source, rows.name, rows.outcome)
        entity, time = read_key(given[0], source, "entity"), read_key(given[1], source, "time")
        # Positions are how a user overrules our guess at the order of two levels.
        overruled = is_pair and all(type(key) is int for key in given)
        swapped = () if overruled else swapped_cautions(entity, time, by_the_fit=not is_pair)
        return Keys(entity, time, cautions=swapped)
    if rows.groups is None or (panel and getattr(source.index, "nlevels", 1) == 2):
        return Keys(*index_keys(source))
    entity = read_key(rows.groups, source, "entity")
    steps = pd.Series(entity.codes).groupby(entity.codes).cumcount().to_numpy()
    time = Key(steps, pd.Index(np.arange(1, steps.max() + 2), name="row in its group"))
    return Keys(entity, time, (_IN_ROW_ORDER,), row_order_cautions(source, entity.codes))
