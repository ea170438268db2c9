"""Hong's spectral test with a truncated kernel.

Its definition is in docs/formulas.md, 'The remaining tests'.
"""

from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np

from sm_whitenoise.expansion.standardized import StandardizedExpansion
from sm_whitenoise.methods.core.base import Evaluation, Method
from sm_whitenoise.methods.core.requirements import check_paired_lags
from sm_whitenoise.statistics import laws
from sm_whitenoise.statistics.lag_selection import default_max_lag
from sm_whitenoise.statistics.weights import ljung_box_weights
from sm_whitenoise.support.arguments import check_choice

Alternative = Literal["greater", "two-sided"]


@dataclass(frozen=True, eq=False, kw_only=True)
class Hong(Method):
    """A Ljung-Box statistic, standardized for a normal limit."""

    name = "hong_test"
    title = "Hong's spectral"
    estimation = "refuses"
    instead = "ljung_box"
    assumes_independence = True

    lags: int | None = None
    alternative: Alternative = "greater"

    def check_options(self, signif: float) -> None:
        """Check the alternative."""
        check_choice("alternative", self.alternative, get_args(Alternative))

    def evaluate(self, standardized: StandardizedExpansion, signif: float) -> Evaluation:
        """Refer the statistic to the standard normal."""
        nobs = standardized.nobs
        lags = (
            default_max_lag(nobs, max(standardized.model_periods, default=None))
            if self.lags is None
            else self.lags
        )
        acf = standardized.acf(check_paired_lags(standardized, lags))
        excess = nobs * acf**2 - standardized.share_of_pairs(lags)
        terms = ljung_box_weights(standardized, lags) ** 2 * excess
        statistic, law = float(terms.sum() / np.sqrt(2 * lags)), laws.normal_upper_tail()
        if self.alternative == "two-sided":
            statistic, law = abs(statistic), laws.max_abs_normal(1)
        return Evaluation.by_law(
            law, statistic, acf, "independent noise; it rejects too often under GARCH"
        )
