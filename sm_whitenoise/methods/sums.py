"""Bootstrapped sums over the lags: Box-Pierce, Ljung-Box, absolute values and sup-LM.

The formulas are in docs/formulas.md, 'Other statistics on the same draws'.
"""

from sm_whitenoise.expansion.standardized import StandardizedExpansion
from sm_whitenoise.methods.core.bootstrap import BootstrapMethod
from sm_whitenoise.methods.core.draws import Scoring
from sm_whitenoise.methods.weighted import WeightedMethod
from sm_whitenoise.numerics import Array
from sm_whitenoise.statistics import functionals
from sm_whitenoise.statistics.weights import ljung_box_weights


class BoxPierce(WeightedMethod):
    """The sum of squared correlations over a few lags."""

    name = "box_pierce"
    title = "Box-Pierce bootstrap"
    takes_several_series = True

    def statistic(self, scores: Array) -> Array:
        """Return the sum of squares."""
        return functionals.sum_of_squares(scores)


class LjungBox(BootstrapMethod):
    """Box-Pierce, with each lag weighted for its number of pairs."""

    name = "ljung_box"
    title = "Ljung-Box bootstrap"
    takes_several_series = True

    def statistic(self, scores: Array) -> Array:
        """Return the sum of squares."""
        return functionals.sum_of_squares(scores)

    def scoring(self, standardized: StandardizedExpansion, lags: int) -> Scoring:
        """Return Ljung and Box's weights."""
        weights = ljung_box_weights(standardized, lags)
        return Scoring(weights, weights)


class SumOfMagnitudes(WeightedMethod):
    """A portmanteau that one large correlation dominates less."""

    name = "sum_abs"
    title = "Absolute-correlation bootstrap"

    def statistic(self, scores: Array) -> Array:
        """Return the sum of magnitudes."""
        return functionals.sum_abs(scores)


class SupLM(BootstrapMethod):
    """The largest score statistic against an ARMA(1,1)."""

    name = "sup_lm"
    title = "Sup-LM bootstrap"
    takes_min_lag = False

    def statistic(self, scores: Array) -> Array:
        """Return the supremum over roots."""
        return functionals.sup_lm(scores)

    def default_lags(self, standardized: StandardizedExpansion) -> int:
        """Return every lag."""
        return standardized.nobs - 1

    def scoring(self, standardized: StandardizedExpansion, lags: int) -> Scoring:
        """Leave out the lags that are too remote to affect the statistic."""
        return super().scoring(standardized, min(lags, functionals.SUP_LM_REACH))
