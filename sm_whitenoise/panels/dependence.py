"""What clustering by entity relies on: many entities that carry each slope, and no shared shocks.

The formulas are in docs/methods/panels.md, 'The advice'.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse, special

from sm_whitenoise.numerics import Array
from sm_whitenoise.numerics.groups import less_group_means
from sm_whitenoise.panels.clusters import StandardizedPanel
from sm_whitenoise.panels.expansion import PanelExpansion
from sm_whitenoise.panels.within import within

# This many dates, evenly spread, show which entities move together. The cost grows with its square.
_DATES_COMPARED = 60


class SlopeWeights(NamedTuple):
    """A fit's weighted residuals (n,), and each row's weight (n,) in each slope, by its name."""

    resid: Array
    by_name: dict[str, Array]


def slope_weights(standardized: StandardizedPanel, time_effects: bool) -> SlopeWeights:
    """Return the weights of the slopes that the user's fit has, with or without time effects."""
    panel, fitted = standardized.panel, standardized.fitted
    names = panel.regressor_names
    if panel.random_effects:
        # Random effects also compare entities, so a regressor that never changes still counts.
        panel = replace(panel, own=panel.own[:, :0], regressors=panel.regressors[:, : len(names)])
    if panel.random_effects or time_effects != panel.time_effects:
        fitted = within(replace(panel, time_effects=time_effects))
    lengths = np.linalg.norm(fitted.loadings, axis=0)
    kept = np.flatnonzero(lengths)
    # These are the columns of X (X'X)^-1, each up to a factor.
    weights = fitted.common @ np.linalg.pinv(fitted.loadings[:, kept] / lengths[kept], 1e-7).T
    slopes = np.flatnonzero(np.ptp(panel.regressors[:, kept], axis=0))
    return SlopeWeights(fitted.resid, {names[kept[at]]: weights[:, at] for at in slopes})


def effective_clusters(panel: PanelExpansion, weights: SlopeWeights) -> dict[str, float]:
    """Return Carter, Schnepel and Steigerwald's G* for each slope, the smallest first.

    The clusters are the entities, unless the fit has its own.
    """
    cluster = panel.entity
    if panel.refits.clusters is not None:
        cluster = panel.refits.clusters.reindex(panel.entity_labels).to_numpy()[panel.entity]
    shares = {name: np.bincount(cluster, column**2) for name, column in weights.by_name.items()}
    counts = {name: float(each.sum() ** 2 / (each @ each)) for name, each in shares.items()}
    return dict(sorted(counts.items(), key=lambda item: item[1]))


def common_shocks(standardized: StandardizedPanel, acf: Array) -> tuple[float, float]:
    """Return the sum of the dates' squared t-ratios, less their number, and its p-value."""
    period = standardized.panel.period
    values = standardized.panel.root_weights * standardized.resid
    sums, squares = np.bincount(period, values), np.bincount(period, values**2)
    # A date at which a rare event happens not to occur would otherwise seem very precise.
    squares = np.maximum(squares, np.bincount(period) * np.mean(values**2))
    dates = np.count_nonzero(squares)
    statistic = np.sum(sums[squares > 0] ** 2 / squares[squares > 0])
    # Serial correlation links the dates' means, which widens the chi-square law (Satterthwaite).
    widening = 1 + 2 * acf @ acf
    return statistic - dates, special.chdtrc(dates / widening, statistic / widening)


def comovement(panel: PanelExpansion, weights: Array, resid: Array) -> tuple[float, float]:
    """Return the factor by which entities that move together raise a slope's variance, and its p.

    With the slope's ``weights`` (n,) and ``resid`` (n,) as tables X and E (entities, dates), the
    factor is |X'E|^2 / sum_i |X_i|^2 |E_i|^2, after each diagonal of X'E has lost its mean. It is
    at most about 1 if the entities are independent.
    """
    step = -(-len(panel.places) // _DATES_COMPARED)
    rows = panel.period % step == 0
    cells = (panel.entity[rows], panel.period[rows] // step)
    x, e = (sparse.csr_array((values[rows], cells)) for values in (weights, resid))
    x_squares, e_squares = (x**2).sum(axis=1), (e**2).sum(axis=1)
    if not x_squares @ e_squares:
        return 1.0, 1.0
    products = (x.T @ e).toarray()
    # What is the same at every date comes from the model's dynamics, such as a lagged outcome.
    later, earlier = np.indices(products.shape).reshape(2, -1)
    products = less_group_means(products.reshape(-1, 1), later - earlier + len(products))
    factor = np.sum(products**2) / (x_squares @ e_squares)
    # Each table has this many dimensions in effect, and X'E has their product (Satterthwaite).
    df = x_squares.sum() ** 2 / ((x.T @ x) ** 2).sum()
    df *= e_squares.sum() ** 2 / ((e.T @ e) ** 2).sum()
    return factor, special.chdtrc(df, factor * df)
