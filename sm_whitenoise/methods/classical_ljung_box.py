"""The textbook Ljung-Box test, which tables show for comparison."""

from dataclasses import dataclass

from sm_whitenoise.expansion.standardized import StandardizedExpansion
from sm_whitenoise.methods.core.base import Evaluation, Method
from sm_whitenoise.methods.core.null_distribution import NullDistribution
from sm_whitenoise.methods.core.requirements import check_paired_lags
from sm_whitenoise.statistics import functionals, laws
from sm_whitenoise.statistics.weights import ljung_box_weights
from sm_whitenoise.support.arguments import check_integer


@dataclass(frozen=True, eq=False, kw_only=True)
class ClassicalLjungBox(Method):
    """What ``acorr_ljungbox`` gives at its last lag, with gaps allowed."""

    name = "classical_ljung_box"
    title = "Classical Ljung-Box"
    estimation = "ignores"
    assumes_independence = True

    lags: int | None = None
    model_df: int = 0

    def evaluate(self, standardized: StandardizedExpansion, signif: float) -> Evaluation:
        """Refer the statistic to a chi-square."""
        lags = check_paired_lags(standardized, self.lags)
        acf, df = (
            standardized.acf(lags),
            lags - check_integer("model_df", self.model_df, 0, lags - 1),
        )
        weighted = acf * ljung_box_weights(standardized, lags)
        statistic = float(standardized.nobs * functionals.sum_of_squares(weighted))
        null = NullDistribution.from_law(laws.chi_square(df), statistic)
        note = f"For comparison only: assumes independent noise, with {df} degrees of freedom."
        return Evaluation(statistic=statistic, null=null, acf=acf, notes=(note,))
