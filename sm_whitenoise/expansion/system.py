"""Several series in standard units (docs/formulas.md, 'Several series').

What is (lags,) for one series is (lags, K, K) here. Entry ``[h - 1, i, j]`` concerns series i at
time t and series j at time t - h.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from sm_whitenoise.errors import WhiteNoiseError
from sm_whitenoise.expansion.standardized import StandardizedExpansion
from sm_whitenoise.numerics import Array
from sm_whitenoise.numerics.lagged import cross_lagged_sums
from sm_whitenoise.support.limits import MAX_PRODUCTS, check_size
from sm_whitenoise.support.parallel import with_progress


@dataclass(frozen=True, eq=False, kw_only=True)
class StandardizedSystem(StandardizedExpansion):
    """K series, whitened so that they are uncorrelated with each other at the same time.

    ``resid`` (n, K) is ``series @ whitener``. The Jacobian and the influence terms are those of
    ``series``, before whitening. They are (n, K, k), with an axis of length 1 for what the series
    share: the regressors of a VAR, or the parameters of a state-space model.
    """

    series: Array
    whitener: Array

    @property
    def slopes(self) -> Array:
        """The part of the Jacobian that enters the correction."""
        # Shared regressors are orthogonal to every series already.
        if not self.scale_free or self.jacobian.shape[1] == 1:
            return self.jacobian
        along = np.einsum("ti,tik->ik", self.series, self.jacobian) / self.nobs
        return self.jacobian - self.series[..., None] * along

    def unmixed(self) -> Self:
        """Return the expansion of the series before they were whitened."""
        return replace(self, resid=self.series, whitener=np.eye(self.n_series), _sums={})

    def expanded_products(self, lags: int) -> Iterator[Array]:
        """Yield E_t(h) as ``(K, K, n)``, one lag at a time."""
        count, length = self.n_series, len(self.resid)
        remedy = "Test fewer series, or a shorter stretch of them."
        check_size("n times the number of pairs of series", length * count**2, MAX_PRODUCTS, remedy)
        resid = np.ascontiguousarray(self.resid.T)
        slopes, influence = (
            np.ascontiguousarray(part.transpose(1, 2, 0)) for part in (self.slopes, self.influence)
        )

        def effect(sums: Array) -> Array:
            """Turn sums of slopes times residuals (K, k, K) into their term of E_t(h)."""
            unmixed = (sums.swapaxes(1, 2) / self.nobs) @ influence
            unmixed = np.broadcast_to(unmixed, (count, count, length))
            return (self.whitener @ unmixed.reshape(count, -1)).reshape(unmixed.shape)

        for lag in with_progress(range(1, lags + 1), lags, "Lags", None):
            # Estimation moves the later residual of each product, and also the earlier one.
            terms = effect(slopes[..., lag:] @ self.resid[:-lag])
            terms += effect(slopes[..., :-lag] @ self.resid[lag:]).swapaxes(0, 1)
            terms[..., lag:] += resid[:, None, lag:] * resid[:, :-lag]
            yield terms

    def expanded_square_sums(self, lags: int) -> Array:
        """Return the sum over t of E_t(h)^2, as (lags, K, K)."""
        return np.array(
            [np.einsum("ijt,ijt->ij", terms, terms) for terms in self.expanded_products(lags)]
        )

    def _product_sums(self, values: Array, lags: int) -> Array:
        return cross_lagged_sums(values, values, lags)


def symmetric_whitener(series: Array, names: tuple[str, ...]) -> Array:
    """Return the inverse root (K, K) of the correlation matrix of ``series`` (n, K).

    The columns must have equal mean squares. The root is the symmetric one, which does not depend
    on their order.
    """
    products = series.T @ series
    values, vectors = np.linalg.eigh(products / products[0, 0])
    vanishing = values < 1e-11 * values[-1]
    if vanishing.any():
        involved = np.abs(vectors[:, vanishing]).max(axis=1) > 1e-4
        listed = ", ".join(repr(name) for name, is_in in zip(names, involved, strict=True) if is_in)
        raise WhiteNoiseError(
            f"The covariance of the series tested is singular: one of {listed} is a linear "
            "combination of the others, as with a copy, a total or shares that sum to 1. Leave "
            f"out {np.count_nonzero(vanishing)} of them."
        )
    return (vectors / np.sqrt(values)) @ vectors.T
