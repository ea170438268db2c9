"""Each lag's bands and p-values (docs/formulas.md, 'The correlogram's bands')."""

from typing import NamedTuple, Self

import numpy as np

from sm_whitenoise.methods.core.draws import ScoreDraws
from sm_whitenoise.numerics import Array
from sm_whitenoise.resampling.tally import Tally


class LagEvidence(NamedTuple):
    """What a correlogram shows. Each array is ``(lags,)``, or ``(lags, K, K)`` for K series.

    ``acf`` starts at lag 1, and the others at the first lag tested. ``lower`` and ``upper`` bound
    each lag on its own; ``sim_lower`` and ``sim_upper`` bound all lags at once.
    """

    acf: Array
    lower: Array
    upper: Array
    sim_lower: Array
    sim_upper: Array
    pvalue: Array
    adj_pvalue: Array

    @classmethod
    def of(cls, draws: ScoreDraws, tally: Tally) -> Self:
        """Return the evidence of draws that the tally has counted."""
        shape = draws.observed.shape
        return cls(
            draws.acf,
            *draws.band(tally.pointwise().reshape(shape)),
            *draws.band(tally.simultaneous().reshape(shape)),
            tally.pvalues().reshape(shape),
            tally.step_down_pvalues().reshape(shape),
        )

    def given_overall(self, pvalue: float) -> Self:
        """Let a lag count only if the test of all lags rejects, so that the two agree."""
        return self._replace(adj_pvalue=np.maximum(self.adj_pvalue, pvalue))

    def confirmed_by(self, other: Self, scale: float = 1.0) -> Self:
        """Let a lag count only if it also counts in a second analysis of the same lags.

        A correlation of the other analysis is worth ``scale`` times as much in this one.
        """
        own_acf, other_acf = (each.acf[-len(self.pvalue) :] for each in (self, other))

        def moved(bound: Array) -> Array:
            """Return a bound that lies on the same side of this correlation as of the other."""
            return own_acf + scale * (bound - other_acf)

        # A lag that the two put on opposite sides of their bands' centres is not confirmed at all.
        opposed = self._deviations() * other._deviations() < 0
        return self._replace(
            lower=np.clip(moved(other.lower), -1.0, self.lower),
            upper=np.clip(moved(other.upper), self.upper, 1.0),
            sim_lower=np.clip(moved(other.sim_lower), -1.0, self.sim_lower),
            sim_upper=np.clip(moved(other.sim_upper), self.sim_upper, 1.0),
            pvalue=np.where(opposed, 1.0, np.maximum(self.pvalue, other.pvalue)),
            adj_pvalue=np.where(opposed, 1.0, np.maximum(self.adj_pvalue, other.adj_pvalue)),
        )

    @property
    def typical_width(self) -> float:
        """The mean width of the pointwise bands, kept above zero so that it can divide."""
        return max(float(np.mean(self.upper - self.lower)), np.finfo(float).eps)

    def _deviations(self) -> Array:
        """Return each tested correlation less the centre of its band."""
        return self.acf[-len(self.pvalue) :] - (self.lower + self.upper) / 2
