"""What every test is to the pipeline, and what it hands back."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import ClassVar, Literal, Self

import numpy as np

from sm_whitenoise.expansion.standardized import StandardizedExpansion
from sm_whitenoise.methods.core.draws import Draws
from sm_whitenoise.methods.core.null_distribution import NullDistribution
from sm_whitenoise.methods.core.seasons import Seasons
from sm_whitenoise.numerics import Array
from sm_whitenoise.statistics.evidence import Pattern
from sm_whitenoise.statistics.laws import Law

Details = tuple[tuple[str, str], ...]

UNPUBLISHED = ("Source", "this package's own test, unpublished")
MARTINGALE = "martingale differences"
SYMMETRIC_MARTINGALE = "martingale differences with uncorrelated lagged products"


@dataclass(frozen=True, eq=False, kw_only=True)
class Evaluation:
    """A statistic, its null distribution, and the autocorrelations from which it came.

    ``chosen_lag`` is for a test that selects from the lags in ``acf``. ``decisive`` is the flat
    position, among the correlations tested, at which a statistic is attained. ``cross_check`` is
    a second test that rejects where this one does not. ``details`` are rows of the summary.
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
    def pvalue(self) -> float:
        """The statistic's standing in its null distribution."""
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


@dataclass(frozen=True, eq=False, kw_only=True)
class Method(ABC):
    """A test with its options, which are the fields of the dataclass."""

    name: ClassVar[str]
    title: ClassVar[str]
    # What the test does about estimated parameters. One that refuses names a method to use instead.
    estimation: ClassVar[Literal["allows", "refuses", "ignores"]] = "allows"
    instead: ClassVar[str] = "maxcorr"
    assumes_independence: ClassVar[bool] = False
    # Whether the test itself allows for rare events and for the bias of many regressors.
    second_order: ClassVar[bool] = False
    takes_several_series: ClassVar[bool] = False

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
        """Run the test."""
