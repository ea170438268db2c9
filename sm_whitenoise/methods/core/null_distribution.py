"""Where a statistic stands under white noise, by a limiting law or among draws."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np

from sm_whitenoise.numerics import Array
from sm_whitenoise.resampling.engine import BlockSize
from sm_whitenoise.resampling.pvalues import critical_position, pvalue_from_draws
from sm_whitenoise.statistics.laws import Law

REPORTED_LEVELS = {"10%": 0.10, "5%": 0.05, "1%": 0.01}


@dataclass(frozen=True, eq=False)
class NullDistribution:
    """A null distribution, with the p-value of the sample's statistic."""

    description: str
    pvalue: float
    critical_value: Callable[[float], float]
    law: Law | None = None
    draws: Array | None = None
    random: bool = False
    block_size: BlockSize | None = None
    seed: int | None = None

    @classmethod
    def from_law(cls, law: Law, statistic: float) -> Self:
        """Refer a statistic to a limiting law."""
        pvalue = max(float(law.sf(statistic)), float(np.finfo(float).tiny))
        return cls(law.name, pvalue, law.isf, law=law)

    @classmethod
    def from_draws(
        cls,
        description: str,
        draws: Array,
        statistic: float,
        *,
        block_size: BlockSize,
        seed: int | None = None,
        random: bool = True,
    ) -> Self:
        """Refer a statistic to resampled ones."""
        pvalue = float(pvalue_from_draws(draws, statistic))
        draws.flags.writeable = False

        rising = np.sort(draws)

        def threshold(level: float) -> float:
            return float(rising[critical_position(len(rising), level)])

        return cls(description, pvalue, threshold, None, draws, random, block_size, seed)

    @property
    def n_draws(self) -> int | None:
        """The number of draws, or None for a law."""
        return None if self.draws is None else len(self.draws)
