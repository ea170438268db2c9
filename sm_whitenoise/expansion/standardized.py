"""An expansion in standard units: the arrays on which resampling and statistics work.

The symbols are those of docs/formulas.md, 'The expansion'.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self

import numpy as np

from sm_whitenoise.numerics import Array, Mask
from sm_whitenoise.numerics.lagged import column_lagged_sums, lagged_sums


class Levels(NamedTuple):
    """What squares were made from: the ``sample``, and the mask (n, K) of the values to square.

    ``correct`` says whether the squares allow for estimation.
    """

    sample: "StandardizedExpansion"
    present: Mask
    correct: bool


@dataclass(frozen=True, eq=False, kw_only=True)
class StandardizedExpansion:
    """Residuals scaled to a mean square of 1, with what is needed to allow for estimation.

    ``resid`` and ``observed`` are (n,), gaps included, while ``nobs`` counts the real observations.
    ``jacobian`` is (n, k). ``influence`` (n, k) holds A m_t, the pull of each row on the estimates.
    With ``correct=False``, k is 0.

    With ``scale_free``, the part of the Jacobian that only rescales the residuals is left out of
    the correction, since it cannot move a correlation (docs/formulas.md, 'The common scale').
    """

    resid: Array
    jacobian: Array
    influence: Array
    observed: Mask
    nobs: int
    least_squares: bool
    scale_free: bool
    anything_estimated: bool
    # How far the residuals were moved to reach the estimator's optimum, in standard errors.
    step_length: float
    model_periods: tuple[int, ...]
    index_periods: tuple[int, ...]
    # Whether the residuals come from a recursion that had to be started, as in an ARIMA model.
    has_starting_values: bool = False
    # Whether the Jacobian is that of a fitted model, and not of a plain series' mean.
    allows_for_model: bool = False
    # Whether each residual was divided by a standard deviation that the model fitted for its row.
    models_variance: bool = False
    # Whether the fit is of rare events, whose Pearson residuals are large by design.
    has_rare_outcomes: bool = False
    # For squares, their source.
    levels: Levels | None = None
    # A cache of lagged sums. A copy shares it, so a copy with other residuals needs ``_sums={}``.
    _sums: dict[str, Array] = field(default_factory=dict)

    @property
    def squared(self) -> bool:
        """Whether these are the centred squares of some residuals."""
        return self.levels is not None

    @property
    def n_series(self) -> int:
        """The number of series."""
        return self.resid.size // len(self.resid)

    @property
    def has_gaps(self) -> bool:
        """Whether any time inside the sample lacks an observation."""
        return self.nobs < len(self.resid)

    @property
    def is_plain_series(self) -> bool:
        """Whether this is one series of which at most the mean was estimated."""
        if self.resid.ndim > 1 or self.jacobian.shape[1] > 1:
            return False
        slopes = self.jacobian[self.observed] if self.has_gaps else self.jacobian
        return bool((slopes == slopes[0]).all())

    @property
    def slopes(self) -> Array:
        """The part of the Jacobian that enters the correction, as (n, k)."""
        if not self.scale_free:
            return self.jacobian
        return self.jacobian - np.outer(self.resid, self.resid @ self.jacobian / self.nobs)

    def without_common_scale(self) -> Self:
        """Return the same expansion, with the common-scale term left out of the correction."""
        return replace(self, scale_free=True)

    def unmixed(self) -> Self:
        """Return the expansion before whitening. One series is not whitened, so this is itself."""
        return self

    def per_lag(self, values: Array) -> Array:
        """Reshape ``values`` (lags,) so that they broadcast against `acf`."""
        return values if self.resid.ndim == 1 else values[:, None, None]

    def acf(self, lags: int) -> Array:
        """Return rho(h) as (lags,), or (lags, K, K) for K series. No mean is removed."""
        return (
            self._kept("products", lags, lambda: self._product_sums(self.resid, lags)) / self.nobs
        )

    def sensitivity(self, lags: int) -> Array:
        """Return D(h) of Hill and Motegi's equation (9), in standard units, as (lags, k)."""
        sums = self._kept(
            "slopes",
            lags,
            lambda: column_lagged_sums(self.jacobian, self.resid, lags, both_ways=True),
        )
        if self.scale_free:
            sums = sums - 2 * self.acf(lags)[:, None] * (self.resid @ self.jacobian)
        return -sums / self.nobs

    def pairs(self, lags: int, at_least: float = 1.0) -> Array:
        """Return N(h), the number of observed pairs at each lag, shaped by `per_lag`.

        Where gaps leave fewer than ``at_least``, that is returned, so that it is safe to divide by.
        """
        if not self.has_gaps:
            return self.per_lag(self.nobs - np.arange(1.0, lags + 1))
        present = self.observed.astype(float)
        counts = self._kept("pairs", lags, lambda: np.rint(lagged_sums(present, present, lags)))
        return self.per_lag(np.maximum(counts, at_least))

    def share_of_pairs(self, lags: int) -> Array:
        """Return the factor by which gaps shrink each correlation's variance."""
        return self.pairs(lags) / self.per_lag(self.nobs - np.arange(1, lags + 1))

    def squared_product_sums(self, lags: int) -> Array:
        """Return V(h), the sum of the squared lagged products, in the shape of `acf`.

        A sum that is only the rounding error of the Fourier transform is returned as zero.
        """

        def sums() -> Array:
            squares = self.resid**2
            values = self._product_sums(squares, lags)
            return np.where(values > 1e-14 * np.vdot(squares, squares), values, 0.0)

        return self._kept("squares", lags, sums)

    def absolute_product_sums(self, lags: int) -> Array:
        """Return the sum of the lagged products' magnitudes, in the shape of `acf`."""
        return self._product_sums(np.abs(self.resid), lags)

    def expanded_square_sums(self, lags: int) -> Array:
        """Return the sum over t of E_t(h)^2, in the shape of `acf`.

        The square of P_t(h) - D(h)' A m_t is multiplied out, so no array (n, lags) is needed.
        """
        slopes, influence = self.sensitivity(lags), self.influence
        cross = column_lagged_sums(
            influence * self.resid[:, None], self.resid, lags, both_ways=False
        )
        correction = ((slopes @ (influence.T @ influence) - 2 * cross) * slopes).sum(axis=1)
        return np.maximum(self.squared_product_sums(lags) + correction, 0)

    def _product_sums(self, values: Array, lags: int) -> Array:
        return lagged_sums(values, values, lags)

    def _kept(self, name: str, lags: int, compute: Callable[[], Array]) -> Array:
        """Return the first ``lags`` of the cached sums, computing them if there are too few."""
        if len(self._sums.get(name, ())) < lags:
            self._sums[name] = compute()
        return self._sums[name][:lags]
