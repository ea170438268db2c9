"""The base of the tests that search every lag up to a bound."""

from dataclasses import dataclass
from numbers import Integral

from sm_whitenoise.errors import WhiteNoiseError
from sm_whitenoise.expansion.standardized import StandardizedExpansion
from sm_whitenoise.methods.core.base import Details
from sm_whitenoise.methods.core.bootstrap import BootstrapMethod
from sm_whitenoise.methods.core.seasons import Period, Seasons
from sm_whitenoise.statistics.lag_selection import default_max_lag
from sm_whitenoise.support.arguments import check_lags, check_periods, reject_unused


@dataclass(frozen=True, eq=False, kw_only=True)
class SearchingMethod(BootstrapMethod):
    """A test that looks through every lag up to a search bound."""

    gives_bands = True
    takes_several_series = True

    max_lag: int | None = None
    period: Period | None = None

    def seasons(self, standardized: StandardizedExpansion) -> Seasons:
        """Return the periods that were passed, or else those that are known."""
        return Seasons.of(standardized, self.period)

    def periods_to_cover(self, seasons: Seasons) -> tuple[int, ...]:
        """Return the periods of which the search bound must cover two seasons."""
        return seasons.declared

    def details(self, standardized: StandardizedExpansion) -> Details:
        """Name the season."""
        return super().details(standardized) + self.seasons(standardized).details(index_role=None)

    def check_options(self, signif: float) -> None:
        """Refuse ``lags`` together with ``max_lag``, and a period that lies past the last lag."""
        super().check_options(signif)
        if self.lags is not None:
            reject_unused("when lags is given", max_lag=self.max_lag)
        longest = 1 if self.period is None else max(check_periods(self.period), default=1)
        last = self.max_lag if self.lags is None else self.lags
        if isinstance(last, Integral) and 0 < int(last) < longest:
            raise WhiteNoiseError(
                f"period={longest} lies past the last lag, {last}. Test more lags, or leave "
                "period out."
            )

    def check_sample_size(self, nobs: int) -> None:
        """Check the search bound too."""
        super().check_sample_size(nobs)
        if self.max_lag is not None:
            check_lags("max_lag", self.max_lag, nobs)

    def default_lags(self, standardized: StandardizedExpansion) -> int:
        """Return the search bound."""
        if self.max_lag is None:
            longest = max(self.periods_to_cover(self.seasons(standardized)), default=None)
            return self.past_exempt_lags(
                default_max_lag(standardized.nobs, longest), standardized.nobs
            )
        return check_lags("max_lag", self.max_lag, standardized.nobs)
