"""Portmanteau tests that estimate the correlations' covariance instead of resampling.

Their definitions are in docs/formulas.md, 'The remaining tests'.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from numbers import Real
from typing import Literal

import numpy as np

from sm_whitenoise.errors import WhiteNoiseError
from sm_whitenoise.expansion.standardized import StandardizedExpansion
from sm_whitenoise.methods.core.base import MARTINGALE, SYMMETRIC_MARTINGALE, Evaluation, Method
from sm_whitenoise.methods.core.requirements import check_matrix_lags, large_matrix_cautions
from sm_whitenoise.numerics import Array
from sm_whitenoise.numerics.lagged import lagged_products
from sm_whitenoise.statistics import covariance, laws
from sm_whitenoise.support.arguments import check_choice, reject_unused

PortmanteauCovariance = Literal["diagonal", "full", "hac", "varhac", "thresholded"]

_DEFAULT_THRESHOLD = 2.576

# Each estimator, the test's name in the literature, and what it assumes under the null.
_COVARIANCES: dict[PortmanteauCovariance, tuple[Callable[..., Array], str, str]] = {
    "diagonal": (covariance.diagonal, "Q*", SYMMETRIC_MARTINGALE),
    "full": (covariance.full, "GP", MARTINGALE),
    "hac": (covariance.prewhitened_bartlett, "Q-tilde, kernel", "weak dependence"),
    "varhac": (covariance.varhac, "Q-tilde, VARHAC", "weak dependence"),
    "thresholded": (covariance.thresholded, "thresholded", MARTINGALE),
}


@dataclass(frozen=True, eq=False, kw_only=True)
class RobustPortmanteau(Method):
    """A quadratic form in the correlations, with one of several covariance estimates."""

    name = "robust_portmanteau"
    title = "Robust portmanteau"
    estimation = "refuses"
    instead = "box_pierce"

    lags: int | None = None
    cov: PortmanteauCovariance = "hac"
    threshold: float | None = None

    @property
    def heading(self) -> str:
        """The title, with the name that this form has in the literature."""
        return f"{self.title} ({_COVARIANCES[self.cov][1]})"

    def check_options(self, signif: float) -> None:
        """Check the estimator and its threshold."""
        threshold = self.threshold
        if check_choice("cov", self.cov, _COVARIANCES) != "thresholded":
            reject_unused(f"to cov={self.cov!r}", threshold=threshold)
        elif not (threshold is None or (isinstance(threshold, Real) and threshold >= 0)):
            raise WhiteNoiseError(f"threshold must be a number of at least 0; got {threshold!r}.")

    def evaluate(self, standardized: StandardizedExpansion, signif: float) -> Evaluation:
        """Refer the statistic to a chi-square."""
        estimator, _, assumption = _COVARIANCES[self.cov]
        nobs, remedy = standardized.nobs, "Use fewer lags."
        if self.cov == "thresholded":
            threshold = _DEFAULT_THRESHOLD if self.threshold is None else self.threshold
            estimator = partial(estimator, threshold=threshold)
            remedy = "Use fewer lags, or cov='full'."
        products = lagged_products(standardized.resid, check_matrix_lags(standardized, self.lags))
        acf = products.sum(axis=0) / nobs
        whitener = covariance.inverse_square_root(estimator(products) / nobs, remedy)
        statistic = float(nobs * np.sum((whitener @ acf) ** 2))
        return replace(
            Evaluation.by_law(laws.chi_square(len(acf)), statistic, acf, assumption),
            cautions=() if self.cov == "diagonal" else large_matrix_cautions(nobs, len(acf)),
        )
