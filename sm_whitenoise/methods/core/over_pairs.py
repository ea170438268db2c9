"""The base of the published statistics that extend to every pair of several series."""

from dataclasses import replace

from sm_whitenoise.errors import WhiteNoiseError
from sm_whitenoise.expansion.standardized import StandardizedExpansion
from sm_whitenoise.methods.core.bootstrap import BootstrapMethod
from sm_whitenoise.methods.core.draws import Draws, Scoring
from sm_whitenoise.resampling.engine import Scheme
from sm_whitenoise.statistics.regressor_bias import regressor_bias


class OverPairs(BootstrapMethod):
    """A test that keeps Hill and Motegi's draws for one series, and has its own for several.

    Several series have far more scores than blocks. Normal multipliers then make the draws so wide
    that a sum of squares never rejects, so these draws flip the signs of short, uncentred blocks.
    """

    takes_several_series = True

    def draws(self, standardized: StandardizedExpansion) -> Draws:
        """Draw several series without the common-scale term, which cannot move a correlation."""
        several = standardized.n_series > 1
        return super().draws(standardized.without_common_scale() if several else standardized)

    def scheme(self, nobs: int, n_series: int) -> tuple[Scheme, tuple[str, ...]]:
        """Return the draws that suit one series, or several."""
        scheme, cautions = super().scheme(nobs, n_series)
        if n_series == 1:
            return scheme, cautions
        if self.multiplier not in (None, "rademacher"):
            raise WhiteNoiseError(
                f"For several series, method={self.name!r} loses its power with "
                f"multiplier={self.multiplier!r}. Leave multiplier out."
            )
        scheme = replace(scheme, multiplier="rademacher", uncentred=True)
        if self.block_size is None and self.bootstrap != "wild" and self.min_lag == 1:
            scheme = replace(scheme, block_size=round(nobs ** (1 / 3)))
        return scheme, cautions

    def adjusted_scoring(
        self, standardized: StandardizedExpansion, lags: int, scheme: Scheme
    ) -> Scoring:
        """Give the draws of several series the bias and the extra spread that fitting causes.

        These are small for one score, but add up over many (docs/formulas.md, 'Several series').
        """
        scoring = super().adjusted_scoring(standardized, lags, scheme)
        if standardized.n_series == 1:
            return scoring
        bias, inflation = regressor_bias(standardized, lags)
        return Scoring(
            scoring.sample_weights, scoring.draw_weights * inflation, bias, sample_keeps_bias=True
        )
