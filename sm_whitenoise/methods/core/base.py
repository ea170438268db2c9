"""`Method`, the base class of every test, and `Evaluation`, the outcome that a test returns."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields, replace
from typing import Any, ClassVar, Literal, NamedTuple, Self

import numpy as np

from sm_whitenoise.errors import WhiteNoiseError
from sm_whitenoise.expansion.dominant import SetAside, set_aside_dominant
from sm_whitenoise.expansion.standardized import StandardizedExpansion
from sm_whitenoise.methods.core.draws import Draws
from sm_whitenoise.methods.core.null_distribution import NullDistribution
from sm_whitenoise.methods.core.seasons import Seasons
from sm_whitenoise.numerics import Array
from sm_whitenoise.statistics.evidence import Pattern
from sm_whitenoise.statistics.laws import Law
from sm_whitenoise.support.seeds import for_a_second_test

Details = tuple[tuple[str, str], ...]

UNPUBLISHED = ("Source", "this package's own test, unpublished")
MARTINGALE = "martingale differences"
SYMMETRIC_MARTINGALE = "martingale differences with uncorrelated lagged products"


class Dominant(NamedTuple):
    """The positions of the dominant values, and the test's p-values with and without them.

    ``in_regressors`` has those of the rows whose regressors stand out, and not their residuals.
    """

    rows: tuple[int, ...]
    pvalue_with: float
    pvalue_without: float
    in_regressors: tuple[int, ...] = ()

    def carries_rejection(self, signif: float) -> bool:
        """Return whether the test rejects only while these values are in the sample."""
        return self.pvalue_with <= signif < self.pvalue_without


@dataclass(frozen=True, eq=False, kw_only=True)
class Evaluation:
    """A statistic, its null distribution, and the autocorrelations from which it came.

    ``chosen_lag`` is for a test that selects from the lags in ``acf``. ``decisive`` is the flat
    position, among the correlations tested, at which a statistic is attained. ``cross_check`` is
    a second test that rejects where this one does not. ``dominant`` is set where the test was
    repeated without dominant values. ``details`` are rows of the summary.
    """

    statistic: float
    null: NullDistribution
    acf: Array
    min_lag: int = 1
    chosen_lag: int | None = None
    decisive: int | None = None
    pattern: Pattern | None = None
    pvalue_all_lags: float | None = None
    cross_check: "Evaluation | None" = None
    dominant: Dominant | None = None
    draws: Draws | None = None
    details: Details = ()
    notes: tuple[str, ...] = ()
    cautions: tuple[str, ...] = ()

    @classmethod
    def by_law(cls, law: Law, statistic: float, acf: Array, assumes: str) -> Self:
        """Return the outcome of a test that has a limiting law under what it ``assumes``."""
        null = NullDistribution.from_law(law, statistic)
        return cls(statistic=statistic, null=null, acf=acf, details=(("Assumes", assumes),))

    @property
    def lags(self) -> int:
        """The number of lags that were chosen, or else tested."""
        return self.chosen_lag or len(self.acf)

    @property
    def pvalue(self) -> float:
        """The p-value of the statistic under its null distribution."""
        return self.null.pvalue

    @property
    def tested(self) -> Array:
        """The correlations that the null hypothesis covers."""
        return self.acf[self.min_lag - 1 :]

    @property
    def peak(self) -> tuple[int, ...]:
        """The index in ``acf`` of the decisive correlation, or else of the largest one used."""
        position = self.decisive
        if position is None:
            position = int(np.abs(self.acf[self.min_lag - 1 : self.chosen_lag]).argmax())
        row, *pair = map(int, np.unravel_index(position, self.tested.shape))
        return (row + self.min_lag - 1, *pair)

    def beside(
        self,
        second: "Evaluation | None",
        rows: tuple[int, ...],
        in_regressors: tuple[int, ...],
        larger_counts: bool,
    ) -> Self:
        """Record a ``second`` test, made without the dominant ``rows``, beside this one.

        It is None if too little was left to test. With ``larger_counts``, the test with the larger
        p-value gives the verdict.
        """
        without = 1.0 if second is None else second.pvalue
        first = replace(self, dominant=Dominant(rows, self.pvalue, without, in_regressors))
        if not larger_counts or without <= first.pvalue:
            return first
        if second is None:
            cannot_reject = replace(first.null, pvalue=1.0, critical_value=lambda level: np.inf)
            return replace(first, null=cannot_reject)
        return replace(
            first,
            statistic=second.statistic,
            null=second.null,
            pattern=second.pattern,
            decisive=second.decisive,
        )


@dataclass(frozen=True, eq=False, kw_only=True)
class Method(ABC):
    """A test with its options, which are the fields of the dataclass."""

    name: ClassVar[str]
    title: ClassVar[str]
    # Whether the test allows for estimated parameters, refuses a fit that has them, or ignores
    # them. A test that refuses tells the user to try the method named in ``instead``.
    estimation: ClassVar[Literal["allows", "refuses", "ignores"]] = "allows"
    instead: ClassVar[str] = "maxcorr"
    assumes_independence: ClassVar[bool] = False
    # Whether the test itself allows for rare events and for the bias of many regressors.
    corrects_bias_and_skewness: ClassVar[bool] = False
    takes_several_series: ClassVar[bool] = False
    # Whether the test is this package's own.
    unpublished: ClassVar[bool] = False
    # Whether the p-value is the larger of those with and without any dominant values.
    discounts_dominant: ClassVar[bool] = False

    def __post_init__(self) -> None:
        # Arithmetic on a small NumPy integer, such as an int8, would overflow.
        for name, value in vars(self).items():
            if isinstance(value, np.integer):
                vars(self)[name] = int(value)

    @property
    def label(self) -> str:
        """The short name in results and tables."""
        return self.name

    @property
    def heading(self) -> str:
        """The title, with any options that change what the test is called."""
        return self.title

    @classmethod
    def option_names(cls, given: Mapping[str, object]) -> set[str]:
        """Return the options that the test takes, beside the ones ``given``."""
        return {field.name for field in fields(cls)}

    def check_options(self, signif: float) -> None:  # noqa: B027
        """Make every check that does not need the data."""

    def seasons(self, standardized: StandardizedExpansion) -> Seasons:
        """Return the seasonal periods that are known."""
        return Seasons.of(standardized)

    @abstractmethod
    def evaluate(self, standardized: StandardizedExpansion, signif: float) -> Evaluation:
        """Compute the statistic and its p-value, as the test defines them."""

    def run(self, standardized: StandardizedExpansion, signif: float) -> Evaluation:
        """Evaluate the test, and find out whether its verdict rests on dominant values."""
        return self.retested(standardized, signif, self.evaluate(standardized, signif))

    def set_aside(self, standardized: StandardizedExpansion) -> SetAside | None:
        """Return the sample without its dominant values, if it has any."""
        return set_aside_dominant(standardized)

    def retested(
        self,
        standardized: StandardizedExpansion,
        signif: float,
        first: Evaluation,
        evaluate: Callable[[Self, StandardizedExpansion, float], Evaluation] | None = None,
    ) -> Evaluation:
        """Repeat the test that gave ``first`` without dominant values, and record both p-values.

        The second run uses ``evaluate`` if one is given (docs/methods/omnibus.md, 'Dominant
        values').
        """
        if first.pvalue > signif and not self.discounts_dominant:
            return first
        aside = self.set_aside(standardized)
        if aside is None:
            return first
        again = self.restarted(first.null.seed)
        try:
            second = (evaluate or type(self).evaluate)(again, aside.rest, signif)
        except WhiteNoiseError:
            # Too little is left to test, so nothing but these values speaks against white noise.
            second = None
        return first.beside(second, aside.rows, aside.in_regressors, self.discounts_dominant)

    def restarted(self, seed: int | None) -> Self:
        """Return the method for a second run from this seed, leaving a user's generator as is."""
        options: dict[str, Any] = vars(self)
        if "rng" not in options:
            return self
        changes: dict[str, Any] = {"rng": for_a_second_test(options["rng"], seed)}
        return replace(self, **changes)
