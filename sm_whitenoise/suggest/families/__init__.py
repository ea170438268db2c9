"""A file for each family of models, and the choice among them."""

from collections.abc import Callable, Sequence
from typing import Any

from sm_whitenoise.adapters.searchable import STATSMODELS_FAMILIES, family_of, library_of, obstacle
from sm_whitenoise.errors import WhiteNoiseError
from sm_whitenoise.suggest import SERVED
from sm_whitenoise.suggest.families.arima import Arima
from sm_whitenoise.suggest.families.autoregression import Autoregression
from sm_whitenoise.suggest.families.garch import Garch
from sm_whitenoise.suggest.families.glm import Glm
from sm_whitenoise.suggest.families.least_squares import LeastSquares
from sm_whitenoise.suggest.families.smoothing import Smoothing
from sm_whitenoise.suggest.families.var import Var
from sm_whitenoise.suggest.family import ModelFamily

Builder = Callable[[Any, Sequence[int]], ModelFamily[Any]]

_BUILDERS: dict[str, Builder] = {
    "least_squares": LeastSquares,
    "glm": Glm,
    "autoregression": Autoregression,
    "arima": Arima,
    "var": Var,
    "smoothing": Smoothing,
    "garch": Garch,
}


def builder_for(fit: Any) -> Builder:
    """Return the family for this class of fit, or say what is served."""
    if (family := family_of(fit)) is not None:
        return _BUILDERS[family]
    name, model = type(fit).__name__, getattr(fit, "model", None)
    if library_of(fit) == "statsmodels" and name in STATSMODELS_FAMILIES:
        raise TypeError(f"This {name} is not fitted. Pass the result of its fit().")
    if hasattr(model, "fit"):
        name = type(model).__name__
    raise TypeError(f"Cannot suggest models for this {name}. {SERVED}")


def require_served(fit: Any) -> None:
    """Refuse a model with a feature that its neighbours could not keep."""
    if reason := obstacle(fit):
        raise WhiteNoiseError(f"Cannot suggest models for this fit, because it {reason}. {SERVED}")
