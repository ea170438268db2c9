"""Tests of a flat spectrum: Shao's and Deo's Cramer-von Mises tests, and Kolmogorov-Smirnov.

The bootstrapped ones are in docs/formulas.md, 'Other statistics on the same draws', and Deo's is in
docs/formulas.md, 'The remaining tests'.
"""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from sm_whitenoise.expansion.standardized import StandardizedExpansion
from sm_whitenoise.methods.core.base import SYMMETRIC_MARTINGALE, Evaluation, Method
from sm_whitenoise.methods.core.bootstrap import BootstrapMethod
from sm_whitenoise.methods.core.draws import Draws
from sm_whitenoise.numerics import Array
from sm_whitenoise.statistics import functionals, laws
from sm_whitenoise.statistics.weights import robust_squares

# Lag h enters with weight 1 / h, so later ones cost much and add almost nothing.
_MOST_LAGS = 10_000


class SpectralMethod(BootstrapMethod):
    """A statistic of every lag. The sample and the draws stop at the same one in a long series."""

    takes_min_lag = False

    def default_lags(self, standardized: StandardizedExpansion) -> int:
        """Return every lag that matters."""
        return min(standardized.nobs - 1, _MOST_LAGS)

    def judge(self, draws: Draws, batches: Iterable[Array]) -> Evaluation:
        """Run the test, and say exactly what any lags left out would have added."""
        evaluation, standardized = super().judge(draws, batches), draws.standardized
        every = standardized.nobs - 1
        if self.lags is not None or len(draws.acf) == every:
            return evaluation
        whole = float(self.statistic(np.sqrt(standardized.nobs) * standardized.acf(every)))
        note = (
            f"Lags past {len(draws.acf):,} are left out of the statistic and its draws alike. They "
            f"would change the statistic by {whole - evaluation.statistic:.1e}."
        )
        return replace(evaluation, notes=(note,))


class CramerVonMises(SpectralMethod):
    """The integrated squared distance of the spectral distribution from that of white noise."""

    name = "cvm"
    title = "Cramer-von Mises bootstrap"

    def statistic(self, scores: Array) -> Array:
        """Return the integral."""
        return functionals.cramer_von_mises(scores)


class KolmogorovSmirnov(SpectralMethod):
    """The largest distance of the spectral distribution from that of white noise."""

    name = "ks"
    title = "Kolmogorov-Smirnov bootstrap"

    def statistic(self, scores: Array) -> Array:
        """Return the supremum over frequencies."""
        return functionals.kolmogorov_smirnov(scores)


class Deo(Method):
    """The Cramer-von Mises statistic of correlations corrected for heteroskedasticity."""

    name = "deo_test"
    title = "Deo's corrected Cramer-von Mises"
    estimation = "refuses"
    instead = "cvm"

    def evaluate(self, standardized: StandardizedExpansion, signif: float) -> Evaluation:
        """Refer the statistic over every lag to its limiting law."""
        acf = standardized.acf(standardized.nobs - 1)
        weights = (np.pi * np.arange(1, len(acf) + 1)) ** -2
        statistic = float(robust_squares(standardized, acf) @ weights)
        return Evaluation.by_law(laws.cramer_von_mises(), statistic, acf, SYMMETRIC_MARTINGALE)
