"""Deo's Cramer-von Mises test."""

import numpy as np

from sm_whitenoise.expansion.standardized import StandardizedExpansion
from sm_whitenoise.methods.core.base import SYMMETRIC_MARTINGALE, Evaluation, Method
from sm_whitenoise.statistics import laws
from sm_whitenoise.statistics.weights import (
    robust_squares,
)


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
