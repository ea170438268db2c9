"""Sums of lagged products, such as the sum over t of e[t] e[t - h] for every lag h.

These give rho(h), V(h) and D(h) of docs/formulas.md, 'The expansion'. One Fourier transform gives
all lags at once. The series are padded with zeros first, so that the end does not wrap around to
the start. Small problems are summed directly, which is faster for them.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from sm_whitenoise.numerics import Array
from sm_whitenoise.support.limits import batches

# Up to this many products, summing them directly is faster than a Fourier transform.
_FEW_PRODUCTS = 200_000


def lagged_sums(left: Array, right: Array, lags: int) -> Array:
    """Return the sum over t of ``left[..., t] * right[..., t - h]`` for h = 1..lags.

    The inputs are (..., n), and the result is (..., lags).
    """
    if left.ndim == right.ndim == 1 and len(left) * lags <= _FEW_PRODUCTS:
        return np.correlate(np.concatenate([left[1:], np.zeros(lags)]), right)
    size = fft.next_fast_len(left.shape[-1] + lags, real=True)
    spectrum = fft.rfft(right, size)
    spectrum = (spectrum if left is right else fft.rfft(left, size)) * spectrum.conj()
    return fft.irfft(spectrum, size)[..., 1 : lags + 1]


def column_lagged_sums(columns: Array, series: Array, lags: int, *, both_ways: bool) -> Array:
    """Return `lagged_sums` of each of ``columns`` (n, k) against ``series`` (n,), as (lags, k).

    With ``both_ways``, the sums in which the column is lagged, and not the series, are added.
    """
    sums = np.empty((lags, columns.shape[1]))
    if len(series) * lags <= _FEW_PRODUCTS:
        for column, row in zip(columns.T, sums.T, strict=True):
            row[:] = lagged_sums(column, series, lags)
            if both_ways:
                row += lagged_sums(series, column, lags)
        return sums
    size = fft.next_fast_len(len(series) + lags, real=True)
    conjugate = fft.rfft(series, size).conj() if sums.size else np.empty(0)
    for batch in batches(columns.shape[1], size):
        circular = fft.irfft(fft.rfft(columns[:, batch].T, size) * conjugate, size)
        sums[:, batch] = circular[:, 1 : lags + 1].T
        if both_ways:
            # The negative lags are at the far end of a circular correlation.
            sums[:, batch] += circular[:, : -lags - 1 : -1].T
    return sums


def cross_lagged_sums(left: Array, right: Array, lags: int) -> Array:
    """Return the sum over t of ``left[t, i] * right[t - h, j]`` for every pair of columns.

    The inputs are (n, I) and (n, J), and the result is (lags, I, J).
    """
    sums = np.empty((lags, left.shape[1], right.shape[1]))
    size = fft.next_fast_len(len(left) + lags, real=True)
    conjugates = fft.rfft(right.T, size).conj()
    for batch in batches(left.shape[1], size * right.shape[1]):
        spectra = fft.rfft(left[:, batch].T, size)[:, None] * conjugates
        sums[:, batch] = fft.irfft(spectra, size)[..., 1 : lags + 1].transpose(2, 0, 1)
    return sums


def block_contexts(series: Array, lags: int, block_size: int) -> Array:
    """Cut ``series`` (n,) into blocks, each preceded by the ``lags`` values before it.

    The result is a view of shape (blocks, lags + block_size). Values outside the sample are zero.
    """
    padded = np.concatenate([np.zeros(lags), series, np.zeros(-len(series) % block_size)])
    shape = ((len(padded) - lags) // block_size, lags + block_size)
    # This is a sliding window view, without the checks that would cost more than a short series.
    return np.ndarray(shape, float, padded, strides=(block_size * padded.itemsize, padded.itemsize))


def block_lagged_sums(contexts: Array, lags: int) -> Array:
    """Return each block's sum of ``e[t] * e[t - h]``, as (blocks, lags), from `block_contexts`."""
    block_values = contexts[:, lags:]
    if block_values.shape[1] == 1:
        return block_values * contexts[:, lags - 1 :: -1]
    if block_values.size * lags <= _FEW_PRODUCTS:
        earlier = sliding_window_view(contexts[:, :-1], block_values.shape[1], axis=1)
        return np.einsum("bht,bt->bh", earlier, block_values)[:, ::-1]
    size = fft.next_fast_len(contexts.shape[1], real=True)
    spectrum = fft.rfft(contexts, size) * fft.rfft(block_values, size).conj()
    return fft.irfft(spectrum, size)[:, lags - 1 :: -1]


def lagged_products(series: Array, lags: int) -> Array:
    """Return ``e[t] * e[t - h]`` as ``(n, lags)``, zero where t - h precedes the sample."""
    return block_lagged_sums(block_contexts(series, lags, 1), lags)
