"""The panel test's formulas as plain loops over dense matrices."""

import numpy as np


def annihilator(design):
    return np.eye(len(design)) - design @ np.linalg.pinv(design)


def lag_sum(values, times, design, lag):
    """Return one entity's sum of e[t] e[t - h] - c[t] e[t]^2, where (M * M) c = diag(M A M)."""
    m = annihilator(design)
    e = m @ values
    a = (np.abs(times[:, None] - times) == lag) / 2
    c = np.linalg.lstsq(m * m, np.diag(m @ a @ m), rcond=1e-10)[0]
    return e @ a @ e - c @ e**2


def products(values, design):
    """Return one entity's q(t, s): e e' less M diag(w) M, where (M * M) w = e^2."""
    m = annihilator(design)
    e = m @ values
    w = np.linalg.lstsq(m * m, e**2, rcond=1e-10)[0]
    return np.outer(e, e) - m @ np.diag(w) @ m


def cluster_table(values, lags, by_date):
    """Return the sums (clusters, lags) of a table (entities, T) with NaN gaps, less its means."""
    table = np.zeros((values.shape[by_date], lags))
    for entity, row in enumerate(values):
        times = np.flatnonzero(~np.isnan(row))
        if len(times) < 4:
            continue
        q = products(row[times], np.ones((len(times), 1)))
        for later, t in enumerate(times):
            for earlier, s in enumerate(times):
                if 1 <= t - s <= lags:
                    table[t if by_date else entity, t - s - 1] += q[later, earlier]
    return table
