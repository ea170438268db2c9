"""Escanciano and Lobato's automatic portmanteau test.

Its definition is in docs/formulas.md, 'The remaining tests'.
"""

from dataclasses import dataclass, replace

from sm_whitenoise.expansion.standardized import StandardizedExpansion
from sm_whitenoise.methods.core.base import MARTINGALE, Evaluation, Method
from sm_whitenoise.statistics import laws
from sm_whitenoise.statistics.lag_selection import automatic_portmanteau
from sm_whitenoise.statistics.weights import robust_squares
from sm_whitenoise.support.arguments import check_lags

DEFAULT_BOUND = 10


@dataclass(frozen=True, eq=False, kw_only=True)
class AutomaticPortmanteau(Method):
    """A heteroskedasticity-robust Box-Pierce statistic, at a lag that it chooses."""

    name = "auto_portmanteau"
    title = "Automatic portmanteau"
    estimation = "refuses"

    max_lag: int = DEFAULT_BOUND

    def evaluate(self, standardized: StandardizedExpansion, signif: float) -> Evaluation:
        """Refer the statistic to a chi-square with one degree of freedom."""
        nobs = standardized.nobs
        # A bound that the user chose must fit the sample, but the default shrinks to fit.
        bound = min(self.max_lag, nobs - 1) if self.max_lag == DEFAULT_BOUND else self.max_lag
        acf = standardized.acf(check_lags("max_lag", bound, nobs))
        statistic, lag = automatic_portmanteau(robust_squares(standardized, acf), nobs)
        return replace(
            Evaluation.by_law(laws.chi_square(1), statistic, acf, MARTINGALE), chosen_lag=lag
        )
