"""The seasonal periods that a test knows of, and their sources (docs/formulas.md, 'Seasons')."""

from collections.abc import Sequence
from typing import NamedTuple, Self

from sm_whitenoise.errors import WhiteNoiseError
from sm_whitenoise.expansion.standardized import StandardizedExpansion
from sm_whitenoise.support.arguments import check_periods

Period = int | Sequence[int]

_LONGEST_FROM_INDEX = 1000


class Seasons(NamedTuple):
    """Periods that the user passed or the model declared, and further ones read off the index."""

    declared: tuple[int, ...] = ()
    from_index: tuple[int, ...] = ()
    passed: bool = False

    @classmethod
    def of(cls, standardized: StandardizedExpansion, period: Period | None = None) -> Self:
        """Return the seasons that were passed, or else those of the model and the index."""
        half, declared = standardized.nobs // 2, standardized.model_periods
        if period is None:
            longest = min(half, _LONGEST_FROM_INDEX)
            return cls(
                declared,
                tuple(
                    each
                    for each in standardized.index_periods
                    if each <= longest and each not in declared
                ),
            )
        passed = tuple(each for each in check_periods(period) if each > 1)
        if passed and passed[-1] > half:
            raise WhiteNoiseError(
                f"period={passed[-1]} needs two full seasons, and there are {standardized.nobs} "
                "observations. Pass a shorter period, or period=() for none."
            )
        return cls(passed, (), True)

    @property
    def periods(self) -> tuple[int, ...]:
        """Every period, shortest first."""
        return tuple(sorted(self.declared + self.from_index))

    def reached_by(self, lags: int) -> Self:
        """Return the seasons that this many lags reach."""
        declared, from_index = (
            tuple(each for each in periods if 1 < each <= lags)
            for periods in (self.declared, self.from_index)
        )
        return self._replace(declared=declared, from_index=from_index)

    def details(self, index_role: str | None = "") -> tuple[tuple[str, str], ...]:
        """Return the summary's row on seasons, if there are any.

        ``index_role`` is text to put after the periods from the index. If it is None, they are left
        out.
        """
        sources = [(self.declared, "as given" if self.passed else "from the model")]
        if index_role is not None:
            sources.append((self.from_index, f"from the dates{index_role}"))
        parts = [f"{' and '.join(map(str, each))}, {source}" for each, source in sources if each]
        return (("Season", "; ".join(parts)),) if parts else ()
