"""The base of the published statistics that extend to every pair of several series."""

from dataclasses import replace

from sm_whitenoise.errors import WhiteNoiseError
from sm_whitenoise.expansion.standardized import StandardizedExpansion
from sm_whitenoise.methods.core.bootstrap import BootstrapMethod
from sm_whitenoise.methods.core.draws import Draws, Scoring
from sm_whitenoise.statistics.regressor_bias import regressor_bias


class OverPairs(BootstrapMethod):
    """A test that keeps Hill and Motegi's draws for one series, and has its own for several.

    Several series have far more scores than blocks. Normal multipliers then make the draws so wide
    that a sum of squares never rejects, so these draws flip the signs of short, uncentred blocks.
    """

    takes_several_series = True

    def draws(self, standardized: StandardizedExpansion) -> Draws:
        """Set up the draws that suit one series, or several."""
        if standardized.n_series == 1:
            return super().draws(standardized)
        if self.multiplier not in (None, "rademacher"):
            raise WhiteNoiseError(
                f"For several series, method={self.name!r} loses its power with "
                f"multiplier={self.multiplier!r}. Leave multiplier out."
            )
        standardized = standardized.at_unit_variance()
        draws = super().draws(standardized)
        scheme = replace(draws.scheme, multiplier="rademacher", uncentred=True)
        if self.block_size is None and self.bootstrap != "wild" and self.min_lag == 1:
            scheme = replace(scheme, block_size=round(standardized.nobs ** (1 / 3)))
        # Over so many scores, the small effects of fitting add up. The draws must share them.
        bias, inflation = regressor_bias(standardized, len(draws.acf))
        weights, draw_weights = draws.scoring.sample_weights, draws.scoring.draw_weights
        scoring = Scoring(weights, draw_weights * inflation, bias, sample_keeps_bias=True)
        return Draws(
            standardized, len(draws.acf), draws.min_lag, scoring, scheme, self.rng, draws.cautions
        )
