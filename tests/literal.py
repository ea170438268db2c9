"""The papers' formulas as plain loops, which share no code with the package."""

import numpy as np


def autocorrelations(e, lags):
    return np.array([e[h:] @ e[:-h] / (e @ e) for h in range(1, lags + 1)])


def sensitivity(expansion, h):
    """Hill and Motegi's equation (9)."""
    e, jacobian = expansion.resid, expansion.jacobian
    total = np.zeros(jacobian.shape[1])
    for t in range(h, len(e)):
        total -= jacobian[t] * e[t - h] + e[t] * jacobian[t - h]
    return total / expansion.nobs


def expanded_products(expansion, h):
    """E_t(h) at every t, with the product taken as zero before it exists."""
    e, slope = expansion.resid, sensitivity(expansion, h)
    return np.array(
        [
            (e[t] * e[t - h] if t >= h else 0.0) - slope @ expansion.bread @ expansion.scores[t]
            for t in range(len(e))
        ]
    )


def bootstrap_correlations(expansion, lags, multipliers, block_size, centre=True):
    """Hill and Motegi's equation (10), times sqrt(n), for each row of multipliers."""
    e, n = expansion.resid, expansion.nobs
    draws = np.zeros((len(multipliers), lags))
    for h in range(1, lags + 1):
        terms = expanded_products(expansion, h)
        mean = terms[h:].sum() / n if centre else 0.0
        for t in range(h, len(e)):
            draws[:, h - 1] += multipliers[:, t // block_size] * (
                terms[t] - mean * expansion.observed[t]
            )
    return np.sqrt(n) * draws / (e @ e)


def automatic_lag(scaled, n):
    """Equations (12) to (14): return the statistic and the smallest lag that maximizes it."""
    best = (-np.inf, None, None)
    for lag in range(1, len(scaled) + 1):
        statistic = np.abs(scaled[:lag]).max()
        penalty = (
            np.sqrt(lag * np.log(n)) if statistic <= np.sqrt(3 * np.log(n)) else np.sqrt(2 * lag)
        )
        if statistic - penalty > best[0]:
            best = (statistic - penalty, statistic, lag)
    return best[1:]


def lagged_products(e, lags):
    return np.column_stack([np.append(np.zeros(h), e[h:] * e[:-h]) for h in range(1, lags + 1)])


def bartlett(products, bandwidth):
    total = products.T @ products
    for j in range(1, bandwidth + 1):
        cross = products[j:].T @ products[:-j]
        total += (1 - j / (bandwidth + 1)) * (cross + cross.T)
    return total
