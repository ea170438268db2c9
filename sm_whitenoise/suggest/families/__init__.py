"""A file for each family of models, and the choice among them."""

from collections.abc import Callable, Sequence
from typing import Any

from sm_whitenoise.suggest import SERVED
from sm_whitenoise.suggest.families.arima import Arima
from sm_whitenoise.suggest.families.autoregression import Autoregression
from sm_whitenoise.suggest.families.garch import Garch
from sm_whitenoise.suggest.families.glm import Glm
from sm_whitenoise.suggest.families.least_squares import LeastSquares
from sm_whitenoise.suggest.families.smoothing import Smoothing
from sm_whitenoise.suggest.families.var import Var
from sm_whitenoise.suggest.family import Family

Builder = Callable[[Any, Sequence[int]], Family[Any]]

# Only these very classes are served: a subclass may fit in a way that the code would not repeat.
_STATSMODELS: dict[str, Builder] = {
    **dict.fromkeys(("OLS", "WLS", "GLSAR"), LeastSquares),
    **dict.fromkeys(("GLM", "Poisson", "NegativeBinomial", "Logit", "Probit"), Glm),
    **dict.fromkeys(("AutoReg", "ARDL"), Autoregression),
    **dict.fromkeys(("ARIMA", "SARIMAX"), Arima),
    "VAR": Var,
    "ETSModel": Smoothing,
}


def builder_for(fit: Any) -> Builder:
    """Return the family that serves a fit, or say what is served."""
    if _library(fit) == "pmdarima" and hasattr(getattr(fit, "model_", fit), "arima_res_"):
        return Arima
    model = getattr(fit, "model", None)
    if _library(model) == "arch":
        return Garch
    if _library(model) == "statsmodels" and type(model).__name__ in _STATSMODELS:
        return _STATSMODELS[type(model).__name__]
    if (
        hasattr(fit, "fit")
        and type(fit).__name__ in _STATSMODELS
        and _library(fit) == "statsmodels"
    ):
        raise TypeError(f"This {type(fit).__name__} is not fitted. Pass the result of its fit().")
    name = type(model if hasattr(model, "fit") else fit).__name__
    raise TypeError(f"Cannot suggest models for this {name}. {SERVED}")


def _library(instance: object) -> str:
    return type(instance).__module__.partition(".")[0]
