"""Screen many dates, lags or orders at once, so that only the best of them need be fitted."""

import numpy as np
from scipy import fft, linalg, signal

from sm_whitenoise.numerics import Array, Mask
from sm_whitenoise.numerics.lagged import lagged_sums

# A column is nothing new if the model's own columns leave less than this share of it.
_COLLINEAR = 1e-7
# The largest table of lags. For one series it only binds beyond some 50,000 rows.
_MOST_CELLS = 10_000_000


def basis(design: Array) -> Array:
    """Return orthonormal columns that span those of ``design``, whatever their units."""
    norms = np.linalg.norm(design, axis=0)
    if not norms.any():
        return design[:, :0]
    return linalg.orth(design[:, norms > 0] / norms[norms > 0], rcond=1e-9)


class Scan:
    """A fit seen as least squares, which tells how much one more regressor would explain.

    Parameters
    ----------
    resid : ndarray, shape (n,) or (n, K)
        The one-step errors, with equal variances. NaN marks a row that the model does not use.
    design : ndarray, shape (n, k)
        The regressors, already filtered and weighted as the errors are.
    weights : ndarray, shape (n,), optional
        What a new regressor must be multiplied by.
    ar, ma : ndarray, optional
        The lag polynomials of the filter ar(L) / ma(L) that a new regressor must pass through.
    differenced : bool, default False
        Whether the regression is of changes, so that a dated term must be differenced too.
    """

    def __init__(
        self,
        resid: Array,
        design: Array,
        weights: Array | float = 1.0,
        ar: Array | None = None,
        ma: Array | None = None,
        *,
        differenced: bool = False,
    ) -> None:
        self.differenced = differenced
        resid = resid.reshape(len(resid), -1)
        self.rows: Mask = np.isfinite(resid.sum(axis=1))
        self._resid, self._design = resid, design
        self._filter = tuple(np.ones(1) if part is None else part for part in (ar, ma))
        self._weights = np.where(self.rows, weights, 0.0)
        self._basis = basis(np.where(self.rows[:, None], design, 0.0))
        self.freedom = int(self.rows.sum()) - self._basis.shape[1]
        errors = np.where(self.rows[:, None], resid, 0.0)
        self._errors = basis(errors - self._basis @ (self._basis.T @ errors))
        self._size = fft.next_fast_len(2 * len(resid), real=True)
        columns = np.vstack([self._errors.T, self._basis.T]) * self._weights
        self._spectra = fft.rfft(columns, self._size)

    def with_column(self, column: Array) -> "Scan":
        """Return the scan of the model that has this regressor too."""
        design = np.column_stack([self._design, self._whitened(column)])
        return Scan(self._resid, design, self._weights, *self._filter, differenced=self.differenced)

    def share(self, column: Array) -> float:
        """Return the share of the sum of squares that this regressor would explain."""
        column = self._whitened(column)
        rest = column - self._basis @ (self._basis.T @ column)
        if rest @ rest <= _COLLINEAR**2 * (column @ column):
            return 0.0
        return float(((rest @ self._errors) ** 2).sum() / (rest @ rest))

    def shares_by_delay(self, column: Array) -> Array:
        """Return `share` for the column delayed by 0, 1, ..., n - 1 rows, with zeros before it.

        A delayed step is a level shift, a delayed ramp is a trend break, and a delayed regressor
        is its lag. Each inner product is a cross-correlation, so FFTs give all delays at once.
        """
        response, count = self._filtered(column), self._errors.shape[1]

        def correlated(spectra: Array, values: Array) -> Array:
            product = spectra * fft.rfft(values, self._size).conj()
            return fft.irfft(product, self._size)[..., : len(values)]

        products = correlated(self._spectra, response) ** 2
        norms = correlated(fft.rfft(self._weights**2, self._size), response**2)
        rest = norms - products[count:].sum(axis=0)
        # The second term is the rounding error of the FFTs.
        is_new = rest > _COLLINEAR * norms + 1e-13 * norms.max()
        return np.where(is_new, products[:count].sum(axis=0) / np.where(is_new, rest, 1.0), 0.0)

    def gain(self, share: Array | float) -> Array:
        """Return the fall in minus twice the log likelihood when this share is explained."""
        return -self.rows.sum() * np.log1p(-np.minimum(share, 1 - 1e-12))

    def _filtered(self, column: Array) -> Array:
        return signal.lfilter(*self._filter, np.nan_to_num(column))

    def _whitened(self, column: Array) -> Array:
        return self._weights * self._filtered(column)


def lagged(values: Array, lag: int) -> Array:
    """Return the values ``lag`` rows earlier, with NaN before the first."""
    kept = max(len(values) - lag, 0)
    return np.concatenate([np.full_like(values[:lag], np.nan), values[:kept]])


def random_columns(X: Array) -> list[int]:
    """Return the columns that are not a constant, a trend or a season.

    Those three are recognised by this: together, they can reproduce their own lags.
    """
    earlier = lagged(X, 1)
    rows = np.isfinite(X + earlier).all(axis=1)
    now, earlier = X[rows], earlier[rows]
    # A dummy for the last row has a lag of zeros, which anything reproduces.
    fixed = earlier.any(axis=0) | ~now.any(axis=0)
    while True:
        span = basis(np.column_stack([np.ones(len(now)), now[:, fixed]]))
        rest = np.linalg.norm(earlier - span @ (span.T @ earlier), axis=0)
        still = fixed & (rest <= 1e-8 * np.linalg.norm(earlier, axis=0))
        if (still == fixed).all():
            return np.flatnonzero(~fixed).tolist()
        fixed = still


def best_orders(target: Array, design: Array, series: Array, bound: int) -> set[int]:
    """Return how many lags of ``series``, up to ``bound``, BIC and AIC would add to a regression.

    The shapes are (n, K), (n, k) and (n, m), where K and m may be left out. One QR decomposition
    of [design, lag 1, lag 2, ..., target] gives the residual covariance at every order.
    """
    target, series = target.reshape(len(target), -1), series.reshape(len(series), -1)
    count, width = target.shape[1], series.shape[1]
    bound = min(bound, (len(target) // 2 - design.shape[1]) // (width + 1))
    bound = min(bound, max(_MOST_CELLS // series.size, 12))
    table = np.column_stack([*(lagged(series, lag) for lag in range(1, bound + 1)), target])
    rows = np.isfinite(table).all(axis=1) & np.isfinite(design).all(axis=1)
    if bound < 1 or rows.sum() <= table.shape[1] + design.shape[1]:
        return set()
    known = basis(design[rows])
    triangle = np.asarray(np.linalg.qr(table[rows] - known @ (known.T @ table[rows]), mode="r"))
    orders = np.arange(bound + 1)
    unexplained = (triangle[order * width :, -count:] for order in orders)
    misfit = rows.sum() * np.array([np.linalg.slogdet(part.T @ part)[1] for part in unexplained])
    prices = (np.log(rows.sum()), 2.0)
    return {int(np.argmin(misfit + price * count * width * orders)) for price in prices}


def peak_lag(resid: Array, bound: int) -> int | None:
    """Return the lag of the largest autocorrelation, if it could repay a search up to ``bound``."""
    centred = np.nan_to_num(resid - np.nanmean(resid))
    products = np.abs(lagged_sums(centred, centred, bound))
    gain = np.isfinite(resid).sum() * (products.max() / (centred @ centred)) ** 2
    return 1 + int(products.argmax()) if gain > 2 * np.log(bound) else None
