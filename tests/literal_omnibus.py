"""The omnibus test as the formulas page states it, in loops that share no code with the package.

Everything has an axis for the series, so that one series is the case K = 1.
"""

import itertools

import numpy as np
from scipy.linalg import block_diag, orth, sqrtm


def whitened(expansion, without_scales=False):
    """Return e (n, K), J (n, K, k) and A m_t (n, k), with every parameter spelt out."""
    e = expansion.resid.reshape(len(expansion.resid), -1)
    (length, count), influence = e.shape, expansion.scores @ expansion.bread.T
    jacobian = expansion.jacobian
    if influence.ndim == 3:
        jacobian = np.einsum("tk,ti,ij->tijk", jacobian, expansion.observed, np.eye(count))
    scale = np.sqrt((e**2).sum(axis=0) / expansion.nobs)
    e, jacobian = e / scale, jacobian.reshape(length, count, expansion.n_params) / scale[:, None]
    for i in range(count * without_scales):
        jacobian[:, i] -= np.outer(e[:, i], e[:, i] @ jacobian[:, i]) / expansion.nobs
    root = np.linalg.inv(sqrtm(e.T @ e / expansion.nobs))
    return e @ root, root @ jacobian, influence.reshape(length, expansion.n_params)


def expanded_products(e, jacobian, influence, n, h, i, j):
    """Return P_t and E_t for series i at t and series j at t - h."""
    products, slope = np.zeros(len(e)), np.zeros(jacobian.shape[2])
    for t in range(h, len(e)):
        products[t] = e[t, i] * e[t - h, j]
        slope -= (jacobian[t, i] * e[t - h, j] + e[t, i] * jacobian[t - h, j]) / n
    return products, products - influence @ slope


def mean_products(e, basis, cells):
    """Return what the residuals' products would sum to, had each row's errors its own variance."""
    length, count = e.shape
    flat = basis.reshape(e.size, -1)
    errors = e / np.sqrt(np.maximum(1 - (basis**2).sum(axis=2), 0.05))
    maker = np.eye(e.size) - flat @ flat.T
    covariance = maker @ block_diag(*(np.outer(row, row) for row in errors)) @ maker
    covariance = covariance.reshape(length, count, length, count)
    return np.array([np.trace(covariance[:, i, :, j], -h) for h, i, j in cells])


def effects_of_fitting(e, jacobian, n, lags, equal_variances=True):
    """Return the cells (h, i, j), B at each, and the widening factor. J loses its part along e."""
    length, count = e.shape
    before = np.linalg.norm(jacobian, axis=(0, 1))
    for i in range(count):
        jacobian[:, i] -= e @ (e.T @ jacobian[:, i]) / n
    basis = np.zeros((length, count, 0))
    if jacobian.size:
        basis = orth((jacobian / before).reshape(length * count, -1), 1e-4).reshape(
            length, count, -1
        )
    cells = list(itertools.product(range(1, lags + 1), range(count), range(count)))
    hat = np.array([np.sum(basis[h:, i] * basis[:-h, j]) for h, i, j in cells])
    moved = np.array([e[:-h, j] @ basis[h:, i] / np.sqrt(n) for h, i, j in cells])
    free = n - basis.shape[2] / count
    hat = hat * n / free if equal_variances else -mean_products(e, basis, cells)
    bias = -(hat - moved @ (moved.T @ hat))
    reach = min(max(lags, 100 * basis.shape[2] // count), length - 1)
    widening = sum(
        (np.sum(basis[h:] * basis[:-h]) / count) ** 2 * length / (length - h)
        for h in range(1, reach + 1)
    )
    return cells, bias, np.sqrt(1 + 2 * widening / free**2)


def scores(expansion, lags, multipliers, block_size, variances="unequal"):
    """Return z for the sample, (lags, K, K), and for each row of multipliers.

    The bias is that of least squares with "unequal" or "equal" variances, or for None the mean's.
    """
    e, jacobian, influence = whitened(expansion)
    (length, count), n = e.shape, expansion.nobs
    present = expansion.observed.reshape(length, -1).any(axis=1)
    cells, bias, inflation = effects_of_fitting(e, jacobian, n, lags, variances == "equal")
    if variances is None:
        bias = [-np.sum(present[h:] & present[:-h]) / n * (i == j) for h, i, j in cells]
        inflation = 1
    sample, draws = np.zeros(len(cells)), np.zeros((len(multipliers), len(cells)))
    for cell, (h, i, j) in enumerate(cells):
        products, terms = expanded_products(e, jacobian, influence, n, h, i, j)
        total, v = products.sum() - bias[cell], products @ products
        if v == 0:
            continue
        m2, m3 = (
            (np.sum(e[:, i] ** p) * np.sum(e[:, j] ** p) - np.sum((e[:, i] * e[:, j]) ** p))
            / (n * (n - 1))
            for p in (2, 3)
        )
        m3 = max(m3, 0) if i == j else m3
        independent = np.sum(present[h:] & present[:-h]) * m2
        w = np.clip(v - total * m3 / m2, *sorted([v, independent]))
        sigma = np.sqrt((terms @ terms + 0.1 * v) * max(1, independent / v))
        factor = min(np.sqrt(v / (v / 3 + 2 * w / 3)), max(1, np.abs(products).sum() / abs(total)))
        sample[cell] = total / sigma * factor / inflation
        for t in range(length):
            draws[:, cell] += (
                multipliers[:, t // block_size] * (terms[t] - present[t] * bias[cell] / n) / sigma
            )
    return sample.reshape(lags, count, count), draws.reshape(-1, lags, count, count)


def quick_scores(e, present, lags):
    """Return the quick scores (lags, K, K) of centred, whitened values (n, K), zero at gaps."""
    n, count = present.sum(), e.shape[1]
    z = np.zeros((lags, count, count))
    for h, i, j in itertools.product(range(1, lags + 1), range(count), range(count)):
        products, pairs = e[h:, i] * e[:-h, j], np.sum(present[h:] & present[:-h])
        mu_2 = (n * n - np.sum((e[:, i] * e[:, j]) ** 2)) / (n * (n - 1))
        variance = (max(products @ products, pairs * mu_2) + 2 * pairs * mu_2) / 3
        z[h - 1, i, j] = (products.sum() + (i == j) * pairs / n) / np.sqrt(variance)
    return z


def evidence(z, periods):
    """Return the weighted evidence for each pattern."""
    count, h = z.shape[1], np.arange(1, len(z) + 1)

    def single(value):
        return np.exp(0.45 * value**2) / np.sqrt(10)

    def along(direction):
        own = [direction @ z[:, i, i] / np.linalg.norm(direction) for i in range(count)]
        return (np.mean(single(np.array(own))) + single(sum(own) / np.sqrt(count))) / 2

    def spread(tau):
        tau = tau[:, None, None] / count
        return np.prod(np.exp(z**2 * tau / (2 * (1 + tau))) / np.sqrt(1 + tau))

    by_pair, diagonal = np.average(single(z), axis=0, weights=h**-1.5), np.eye(count, dtype=bool)
    many = (spread(5 * 0.5 ** (h - 1)) + spread(1.5 * 0.9 ** (h - 1))) / 2
    found = {"single": 0.6 * by_pair[0, 0], "many": 0.2 * many}
    if count > 1:
        halves = by_pair[diagonal].mean() + by_pair[~diagonal].mean()
        found = {"single": 0.5 * halves / 2, "many": 0.3 * many}
    found["persistent"] = 0.2 * (along(0.6**h) + along(0.9**h)) / 2
    if periods:
        found["seasonal"] = 0.25 * np.mean([along((h % s == 0) * 0.6 ** (h / s)) for s in periods])
    return found
