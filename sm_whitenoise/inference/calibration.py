"""The standard error of any combination of a regression's coefficients, from arrays alone.

The symbols are those of docs/methods/robust-inference.md, 'The standard error'. There are n rows,
k coefficients, r of them independent, nu cosines, and g values of rho. A name that ends in
``_waves`` holds cosine transforms, which that page writes with a tilde.
"""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft, linalg, special

from sm_whitenoise.numerics import Array, Mask
from sm_whitenoise.numerics.linalg import column_peaks, orthonormalizer

# More cosines than this would add little precision, and the work grows with their square.
_MOST_COSINES = 150
# The grid of artanh(rho) starts at a rho of -0.96, and has steps of this size.
_GRID_START, _GRID_STEP = -2.0, 1 / 8
# A direction of the regressors counts among the low frequencies if this share of it lies there.
_LEAST_LOW_SHARE = 0.05
# A value of rho is dropped if its weight is under this share of the largest.
_LEAST_WEIGHT = 1e-3
# Past this many rows, neighbouring frequencies share one d_j, in bands whose ends have this ratio.
_MOST_ROWS_UNBANDED, _BAND_RATIO = 300, 1.2
# A combination is determined by the data if less than this share of it lies outside the design.
_UNDETERMINED = 1e-7
# Of two estimates, the one with the wider interval at this level counts.
_LEVEL_COMPARED = 0.05


class Estimate(NamedTuple):
    """A combination's standard error and degrees of freedom.

    ``shift`` is a'e, the step that a refit would take. It is zero unless the regression has gained
    columns or lost rows since the fit. ``sums`` (nu,) are the cosine sums W'e, in any units.
    """

    error: float
    df: float
    shift: float
    sums: Array

    def margin(self, signif: float) -> float:
        """Return half the width of the confidence interval."""
        return float(-special.stdtrit(self.df, signif / 2) * self.error)


class Calibration:
    """What all combinations share: the regressors, the residuals, and a weight for each rho.

    ``design`` is (n, k), ``instruments`` is (n, at least r), and ``resid`` is (n,). If the errors
    follow a season, ``seasons`` (n,) gives that of each row.
    """

    def __init__(
        self, design: Array, instruments: Array, resid: Array, seasons: Array | None = None
    ) -> None:
        self.by_season = None
        if seasons is not None:
            # With all Januaries first, then all Februaries, a seasonal AR(1) is a plain one.
            order = np.argsort(seasons, kind="stable")
            self.by_season = Calibration(design[order], instruments[order], resid[order])
        # The second factorization restores the accuracy that near-collinear columns cost the first.
        basis = np.linalg.qr(instruments @ orthonormalizer(instruments)[0])[0]
        self.column_units, self.resid_unit = column_peaks(design), float(np.abs(resid).max())
        self.coordinates = basis.T @ (design / self.column_units)
        self.basis_waves = _transform(basis)
        resid_waves = _transform(resid / self.resid_unit)
        self.resid_in_basis = self.basis_waves.T @ resid_waves
        # The step moves the residuals along the design, which instruments do not span.
        step = np.linalg.lstsq(self.coordinates, self.resid_in_basis, rcond=None)[0]
        self.resid_waves = resid_waves - _transform(design / self.column_units @ step)
        nobs, rank = basis.shape
        # The small constant keeps an exact cube, such as 1,000, from rounding down.
        low = min(int(nobs ** (2 / 3) + 1e-9), _MOST_COSINES)
        self.n_cosines = min(low, nobs - rank - 1)
        self.rhos, self.weights, self.scales = self._weigh_rhos(min(nobs, low + rank))

    def is_determined(self, contrast: Array) -> bool:
        """Return whether collinear columns leave the combination ``contrast`` (k,) unambiguous."""
        if len(self.coordinates) >= len(contrast):
            return True
        scaled = contrast / self.column_units
        missed = self.coordinates.T @ self._loadings(contrast) - scaled
        return bool(np.abs(missed).max() <= _UNDETERMINED * np.abs(scaled).max())

    def row_weights(self, contrast: Array) -> Array:
        """Return a (n,), such that the combination's estimation error is a'u."""
        return fft.idct(self.basis_waves @ self._loadings(contrast), norm="ortho")

    def estimate(self, contrast: Array) -> Estimate:
        """Return the standard error of the combination ``contrast`` (k,) of the coefficients."""
        found = self._estimate_in_order(contrast)
        if self.by_season is None:
            return found
        other = self.by_season.estimate(contrast)
        if other.margin(_LEVEL_COMPARED) <= found.margin(_LEVEL_COMPARED):
            return found
        return found._replace(error=other.error, df=other.df)

    def _estimate_in_order(self, contrast: Array) -> Estimate:
        spectra = self._spectra()
        loadings = self._loadings(contrast)
        length = np.hypot.reduce(loadings)
        weight_waves = self.basis_waves @ (loadings / length)
        probes = _times_cosines(weight_waves, self.n_cosines)
        probes -= self.basis_waves @ (self.basis_waves.T @ probes)
        sums = self.resid_waves @ probes
        trace, squared_trace = _traces(probes, spectra)
        correction, half_df = spectra @ weight_waves**2 / trace, trace**2 / squared_trace / 2
        # For each rho, this is an unbiased estimate of the log of the true variance.
        variance = max(sums @ sums, np.finfo(float).tiny)
        logs = np.log(variance * correction * half_df) - special.digamma(half_df)
        mean = self.weights @ logs
        half = _inverse_trigamma(self.weights @ ((logs - mean) ** 2 + _trigamma(half_df)))
        error = np.exp((mean - np.log(half) + special.digamma(half)) / 2)
        unit = self.resid_unit
        return Estimate(
            error * length * unit, 2 * half, loadings @ self.resid_in_basis * unit, sums
        )

    def _spectra(self) -> Array:
        """Return d (g, n), the variance of each cosine transform of AR(1) errors."""
        return _ar_spectra(self.rhos, len(self.resid_waves), len(self.resid_waves))

    def uncorrelated(self, contrasts: Array) -> Array:
        """Return T (p, p), such that the rows of ``T @ contrasts`` have uncorrelated estimates.

        They are so both under white noise and under the mean working model, which makes T the same
        however the p independent rows of ``contrasts`` (p, k) were scaled or combined.
        """
        loadings = np.column_stack([self._loadings(row) for row in contrasts])
        lengths = np.hypot.reduce(loadings, axis=0)
        directions, triangle = np.linalg.qr(loadings / lengths)
        waves = self.basis_waves @ directions
        spectrum = (self.weights * self.scales) @ self._spectra()
        rotation = np.linalg.eigh(waves.T @ (spectrum[:, None] * waves))[1]
        return linalg.solve_triangular(triangle, rotation).T / lengths

    def _loadings(self, contrast: Array) -> Array:
        """Return U'a (r,), which solves X'a = c."""
        return np.linalg.lstsq(self.coordinates.T, contrast / self.column_units, rcond=None)[0]

    def _weigh_rhos(self, count: int) -> tuple[Array, Array, Array]:
        """Return the likely rhos, their weights and their shocks' variances, each as (g,).

        The weights come from the restricted likelihood of the first ``count`` transforms.
        """
        nobs = len(self.resid_waves)
        rhos = np.tanh(np.arange(_GRID_START, np.log(4 * nobs) / 2, _GRID_STEP))
        spectra, resid = _ar_spectra(rhos, nobs, count), self.resid_waves[:count]
        vectors, singular, _ = np.linalg.svd(self.basis_waves[:count], full_matrices=False)
        is_low: Mask = singular**2 > _LEAST_LOW_SHARE
        low = vectors[:, is_low]
        weighted = low.T / spectra[:, None, :]
        gram = weighted @ low
        fitted = (low @ np.linalg.solve(gram, (weighted @ resid)[..., None]))[..., 0]
        squares = np.maximum(((resid - fitted) ** 2 / spectra).sum(axis=1), np.finfo(float).tiny)
        freedom = count - low.shape[1]
        deviance = np.log(spectra).sum(axis=1) + np.linalg.slogdet(gram)[1]
        deviance += freedom * np.log(squares) - np.log(1 - rhos**2)
        weights = np.exp((deviance.min() - deviance) / 2)
        kept = weights >= _LEAST_WEIGHT
        return rhos[kept], weights[kept] / weights[kept].sum(), squares[kept] / freedom


def _transform(values: Array) -> Array:
    return fft.dct(values, axis=0, norm="ortho")


def _ar_spectra(rhos: Array, nobs: int, count: int) -> Array:
    """Return the first ``count`` values of d_j for each of ``rhos`` (g,), as (g, count)."""
    rho = rhos[:, None]
    spectra = 1 / (1 - 2 * rho * np.cos(np.pi * np.arange(count) / nobs) + rho**2)
    # This is 1 + 2 sum (1 - h / n) rho^h in closed form.
    long_run = (1 + rhos) / (1 - rhos) - 2 * rhos * (1 - rhos**nobs) / (nobs * (1 - rhos) ** 2)
    spectra[:, 0] = long_run / (1 - rhos**2)
    return spectra


def _times_cosines(waves: Array, count: int) -> Array:
    """Return the transforms (n, count) of a series times each cosine, from its own ``waves`` (n,).

    Since 2 cos(i) cos(j) = cos(i + j) + cos(i - j), each is the mean of two shifted copies.
    """
    plain = np.concatenate([waves[:1] * np.sqrt(2), waves[1:]])
    # The cosine sums are even about frequency 0, and odd about frequency n.
    extended = np.concatenate([plain[count:0:-1], plain, [0.0], -plain[:-count:-1]]) / 2
    shifted = sliding_window_view(extended, 2 * count + 1)
    products = shifted[:, count + 1 :] + shifted[:, count - 1 :: -1]
    products[0] /= np.sqrt(2)
    return products


def _traces(probes: Array, spectra: Array) -> tuple[Array, Array]:
    """Return tr B and tr B^2, each (g,), where B = W' diag(d) W and ``probes`` (n, nu) is W."""
    nobs, masses = len(probes), np.einsum("jc,jc->j", probes, probes)
    if nobs <= _MOST_ROWS_UNBANDED:
        return spectra @ masses, (spectra @ (probes @ probes.T) ** 2 * spectra).sum(axis=1)
    # d changes quickly only near the lowest frequency and, for a negative rho, near the highest.
    count = int(np.log(nobs / 2) / np.log(_BAND_RATIO))
    near = np.geomspace(1, nobs // 2, count).astype(int)
    starts = np.unique(np.concatenate([[0], near, nobs - near]))
    grams = np.stack([(band.T @ band).ravel() for band in np.split(probes, starts[1:])])
    traces = np.add.reduceat(spectra * masses, starts, axis=1)
    levels = traces / np.maximum(np.add.reduceat(masses, starts), np.finfo(float).tiny)
    return traces.sum(axis=1), ((levels @ grams) ** 2).sum(axis=1)


def _trigamma(values: Array | float) -> Array:
    return special.zeta(2, values)


def _inverse_trigamma(value: float) -> float:
    """Solve psi'(x) = value by Newton's method on 1 / psi'(x), which is nearly linear."""
    root = 0.5 + 1 / value
    for _ in range(50):
        trigamma = float(_trigamma(root))
        step = trigamma * (1 - trigamma / value) / (-2 * special.zeta(3, root))
        root += step
        if abs(step) < 1e-10 * root:
            break
    return root
