"""Horowitz et al.'s bootstrap with every resample built, on the package's random streams."""

import numpy as np


def correlations(rows):
    rows = rows - rows.mean(axis=0)
    squares = (rows**2).sum(axis=0)
    return rows[:, 0] @ rows[:, 1:] / np.sqrt(squares[0] * squares[1:])


def population_correlations(rows, size):
    """Weight each row by the number of blocks that hold it."""
    weights = np.convolve(np.ones(len(rows) - size + 1), np.ones(size))
    matrix = np.cov(rows.T, aweights=weights, ddof=0)
    return matrix[0, 1:] / np.sqrt(matrix[0, 0] * np.diag(matrix)[1:])


def resample(rows, size, n, rng):
    starts = (rng.random(-(-n // size)) * (len(rows) - size + 1)).astype(int)
    return rows[(starts[:, None] + np.arange(size)).ravel()[:n]]


def windows(series, width):
    return np.array([series[t : t + width] for t in range(len(series) - width + 1)])


def whitened(rows, lags):
    """Fit one AR(K) to each row's last K + 1 values, and return its residuals there."""
    rows = rows - rows.mean(axis=0)
    stacked = np.concatenate([rows[:, j : j + lags + 1] for j in range(lags + 1)])
    slopes = np.linalg.lstsq(stacked[:, :-1], stacked[:, -1], rcond=None)[0]
    return (stacked[:, -1] - stacked[:, :-1] @ slopes).reshape(lags + 1, -1).T


def double_bootstrap(y, lags, size, n_outer, n_inner, prewhiten, rng):
    """Return Box-Pierce, the first-level statistics, and the adjusted p-value."""
    n, seed = len(y), int(np.random.default_rng(rng).integers(2**63))
    e = y - y.mean()
    statistic = n * sum((e[h:] @ e[:-h] / (e @ e)) ** 2 for h in range(1, lags + 1))
    rows = windows(y, lags + 1)
    if prewhiten:
        design = np.column_stack([np.ones(len(rows)), rows[:, :-1]])
        resid = rows[:, -1] - design @ np.linalg.lstsq(design, rows[:, -1], rcond=None)[0]
        rows = windows(resid, 2 * lags + 1)
    centre = population_correlations(rows[:, -lags - 1 :], size)
    outer_stream, outer, inner_counts = np.random.default_rng(seed), [], []
    for draw in range(n_outer):
        first = resample(rows, size, n, outer_stream)
        outer.append(n * np.sum((correlations(first[:, -lags - 1 :]) - centre) ** 2))
        first = whitened(first, lags) if prewhiten else first
        inner_centre = population_correlations(first, size)
        stream = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(draw,)))
        inner = [
            n * np.sum((correlations(resample(first, size, n, stream)) - inner_centre) ** 2)
            for _ in range(n_inner)
        ]
        inner_counts.append(np.sum(np.array(inner) > outer[-1]))
    as_small = np.array(inner_counts) * n_outer <= np.sum(np.array(outer) >= statistic) * n_inner
    return statistic, np.array(outer), (1 + as_small.sum()) / (1 + n_outer)
