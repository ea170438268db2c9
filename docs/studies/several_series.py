"""Designs for the residuals of several series, and the portmanteau test to compare with.

Each design is a name, a sample size, a function ``(n, rng) -> fitted result``, and a number of
samples. Shocks of different series are correlated 0.5.
"""

from functools import partial

import numpy as np
from scipy.stats import chi2
from statsmodels.tsa.api import VAR, VARMAX, VECM, DynamicFactor

from sm_whitenoise.processes import arma, bilinear, garch, iid

LAGS, BURN_IN = 10, 100
SAMPLES, NULL_SAMPLES, FEWER = 1000, 500, 300
volatile = partial(garch, omega=0.05, alpha=0.2, beta=0.75)


def mixing(count):
    return np.linalg.cholesky(0.5 + 0.5 * np.eye(count))


def each(process):
    """Return shocks that mix an independent run of a process per series."""

    def shocks(n, count, rng):
        return np.column_stack([process(n, rng=rng) for _ in range(count)]) @ mixing(count).T

    return shocks


normal, own_garch = each(iid), each(volatile)


def variance_break(n, count, rng):
    """Return shocks whose standard deviation triples in the middle of the rows that are kept."""
    return np.where(np.arange(n) < (n + BURN_IN) // 2, 1, 3)[:, None] * normal(n, count, rng)


def varma(n, rng, ar=(), ma=(), shocks=normal):
    errors = shocks(n + BURN_IN, len([*ar, *ma][0]), rng)
    rows = errors.copy()
    for lag, matrix in enumerate(ma, 1):
        rows[lag:] += errors[:-lag] @ matrix.T
    if ar:
        oldest_first = np.hstack(ar[::-1])
        for t in range(len(ar), len(rows)):
            rows[t] += oldest_first @ rows[t - len(ar) : t].ravel()
    return rows[BURN_IN:]


def var(n, rng, shocks=normal, count=3, order=1, omitted=()):
    """Fit a VAR to a VAR(1), or to one with ``omitted`` as its further lags."""
    first = 0.5 * np.eye(count) + 0.2 * np.eye(count, k=1) - 0.1 * np.eye(count, k=-1)
    return VAR(varma(n, rng, ar=[first, *omitted], shocks=shocks)).fit(order)


def vecm(n, rng, shocks=normal, k_ar_diff=1, gamma=0.3):
    """Fit three series with one relation, whose changes are AR(1) with coefficient ``gamma``."""
    first = (1 + gamma) * np.eye(3) + np.outer([-0.3, 0.1, 0], [1, -1, 0])
    rows = varma(n, rng, ar=[first, -gamma * np.eye(3)], shocks=shocks)
    return VECM(rows, k_ar_diff=k_ar_diff, coint_rank=1, deterministic="co").fit()


def likelihood_fit(model, truth):
    """Start from the truth, which saves most of the optimizer's time."""
    return model.fit(start_params=truth, maxiter=500, disp=False, cov_type="none")


def varmax(n, rng, shocks=normal, omitted=()):
    """Fit a moving average of order one to two series."""
    first = np.array([[0.5, 0.2], [-0.1, 0.3]])
    rows = varma(n, rng, ma=[first, *omitted], shocks=shocks)
    model = VARMAX(rows, order=(0, 1), enforce_invertibility=False)
    return likelihood_fit(model, [0, 0, *first.ravel(), *mixing(2)[np.tril_indices(2)]])


def dynamic_factor(n, rng):
    """Fit one AR(1) factor to three series that lack 10% of their cells and 3% of their rows."""
    loadings = [1, 0.8, 0.7]
    rows = np.outer(arma(n, [0.6], rng=rng), loadings) + rng.normal(size=(n, 3))
    rows[(rng.random((n, 3)) < 0.1) | (rng.random((n, 1)) < 0.03)] = np.nan
    return likelihood_fit(DynamicFactor(rows, 1, 1), [*loadings, 1, 1, 1, 0.6])


def portmanteau(fit):
    """Return the p-value of statsmodels' test, or of Hosking's where statsmodels has none."""
    if hasattr(fit, "test_whiteness"):
        return fit.test_whiteness(LAGS).pvalue
    resid = np.nan_to_num(fit.resid - np.nanmean(fit.resid, axis=0))
    white = np.linalg.qr(resid)[0]
    n, count = white.shape
    statistic = n**2 * sum(
        np.sum((white[lag:].T @ white[:-lag]) ** 2) / (n - lag) for lag in range(1, LAGS + 1)
    )
    dynamic_params = sum(name.startswith("L") for name in fit.model.param_names)
    return chi2.sf(statistic, count**2 * LAGS - dynamic_params)


ONE_ENTRY = 0.25 * np.eye(3, k=-2)
ALL_ENTRIES = 0.09 * np.array([[1, -1, 1], [-1, 1, 1], [1, 1, -1]])

NULLS = [
    ("VAR(1), normal errors", 300, var, NULL_SAMPLES),
    ("VAR(1), bilinear errors", 300, partial(var, shocks=each(bilinear)), NULL_SAMPLES),
    ("VAR(1), variance break", 300, partial(var, shocks=variance_break), NULL_SAMPLES),
    ("VAR(4) on VAR(1) data", 150, partial(var, order=4), NULL_SAMPLES),
    ("VAR(2) of six series", 200, partial(var, count=6, order=2), NULL_SAMPLES),
    ("VECM, GARCH errors", 300, partial(vecm, shocks=own_garch), NULL_SAMPLES),
    ("VARMAX(0, 1), GARCH errors", 200, partial(varmax, shocks=own_garch), FEWER),
    ("DynamicFactor, missing values", 200, dynamic_factor, FEWER),
]
ALTERNATIVES = [
    ("VAR(1), one entry 0.25 at lag 2", 300, partial(var, omitted=[ONE_ENTRY]), SAMPLES),
    ("VAR(1), own lags 0.15 at lag 2", 300, partial(var, omitted=[0.15 * np.eye(3)]), SAMPLES),
    ("VAR(1), all entries ±0.09 at lag 2", 300, partial(var, omitted=[ALL_ENTRIES]), SAMPLES),
    ("VECM, lagged changes 0.15 left out", 300, partial(vecm, k_ar_diff=0, gamma=0.15), SAMPLES),
    ("VARMAX(0, 1), own lags 0.2 at lag 2", 200, partial(varmax, omitted=[0.2 * np.eye(2)]), FEWER),
]
