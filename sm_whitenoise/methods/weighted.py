"""The base of the tests whose lags the user may weight."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from sm_whitenoise.errors import WhiteNoiseError
from sm_whitenoise.expansion.standardized import StandardizedExpansion
from sm_whitenoise.methods.core.base import Details
from sm_whitenoise.methods.core.bootstrap import BootstrapMethod
from sm_whitenoise.methods.core.draws import Scoring
from sm_whitenoise.numerics import Array
from sm_whitenoise.statistics.weights import inverse_sd_weights, ljung_box_weights
from sm_whitenoise.support.arguments import check_choice

Weights = Literal["ljung_box", "inverse_sd"] | ArrayLike

_NAMED_WEIGHTS = {"ljung_box": ljung_box_weights, "inverse_sd": inverse_sd_weights}


@dataclass(frozen=True, eq=False, kw_only=True)
class WeightedMethod(BootstrapMethod):
    """A test whose lags the user may weight."""

    weights: Weights | None = None

    def check_options(self, signif: float) -> None:
        """Check the name of the weights."""
        super().check_options(signif)
        if isinstance(self.weights, str):
            check_choice("weights", self.weights, _NAMED_WEIGHTS)

    def scoring(self, standardized: StandardizedExpansion, lags: int) -> Scoring:
        """Weight the sample and the draws alike."""
        if self.weights is None:
            return super().scoring(standardized, lags)
        if isinstance(self.weights, str):
            values = _NAMED_WEIGHTS[self.weights](standardized, lags)
        else:
            values = np.append(
                np.ones(self.min_lag - 1), _user_weights(self.weights, lags - self.min_lag + 1)
            )
            values = standardized.per_lag(values)
        return Scoring(values, values)

    def details(self, standardized: StandardizedExpansion) -> Details:
        """Name the weights."""
        if self.weights is None:
            return ()
        return (
            ("Lag weights", self.weights if isinstance(self.weights, str) else "given by the user"),
        )


def _user_weights(choice: ArrayLike, lags: int) -> Array:
    """Return the user's weights as floats (lags,), once they prove finite and positive."""
    values = np.asarray(choice)
    real = values.dtype.kind in "fiu"
    if values.shape != (lags,) or not (real and np.isfinite(values).all() and (values > 0).all()):
        raise WhiteNoiseError(
            f"weights must be None, 'ljung_box', 'inverse_sd', or one positive number for each "
            f"of the {lags} lags; got {np.array2string(values, threshold=6)}."
        )
    return values.astype(float)
