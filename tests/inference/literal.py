"""The standard error of docs/methods/robust-inference.md, with every matrix written out."""

import numpy as np
from scipy.optimize import brentq
from scipy.special import digamma, polygamma


def standard_error(design, resid, contrast):
    """Return the standard error and the degrees of freedom of ``contrast @ params``."""
    n, k = design.shape
    t, j = np.arange(1, n + 1), np.arange(n)
    cosines = np.cos(np.pi * np.outer(j, t - 0.5) / n)
    dct = cosines / np.linalg.norm(cosines, axis=1, keepdims=True)
    basis = np.linalg.qr(design)[0]
    a = design @ np.linalg.solve(design.T @ design, contrast)
    m = min(int(np.cbrt(n**2) + 1e-9), 150)
    nu, q = min(m, n - k - 1), min(n, m + k)
    w = (np.eye(n) - basis @ basis.T) @ (a * cosines[1 : nu + 1]).T
    v, w_waves = np.sum((w.T @ resid) ** 2), dct @ w
    vectors, singular, _ = np.linalg.svd((dct @ basis)[:q], full_matrices=False)
    low, e = vectors[:, singular**2 > 0.05], (dct @ resid)[:q]
    rows = []
    for rho in np.tanh(np.arange(-2, np.log(4 * n) / 2, 1 / 8)):
        d = 1 / (1 - 2 * rho * np.cos(np.pi * j / n) + rho**2)
        d[0] = (1 + 2 * np.sum((1 - j[1:] / n) * rho ** j[1:])) / (1 - rho**2)
        b = w_waves.T @ (d[:, None] * w_waves)
        kappa, eta = d @ (dct @ a) ** 2 / np.trace(b), np.trace(b) ** 2 / np.trace(b @ b)
        gram = low.T @ (low / d[:q, None])
        rss = np.sum((e - low @ np.linalg.solve(gram, low.T @ (e / d[:q]))) ** 2 / d[:q])
        weight = -np.log(d[:q]).sum() - np.linalg.slogdet(gram)[1]
        weight += np.log(1 - rho**2) - (q - low.shape[1]) * np.log(rss)
        rows.append((weight / 2, np.log(v * kappa * eta / 2) - digamma(eta / 2), eta))
    weights, logs, etas = np.transpose(rows)
    weights = np.exp(weights - weights.max())
    weights[weights < 0.001] = 0
    mean = np.average(logs, weights=weights)
    spread = np.average((logs - mean) ** 2 + polygamma(1, etas / 2), weights=weights)
    df = brentq(lambda df: polygamma(1, df / 2) - spread, 0.01, 1e4, xtol=1e-12)
    return np.exp((mean - np.log(df / 2) + digamma(df / 2)) / 2), df
