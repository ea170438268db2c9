"""Panels for the tests."""

import numpy as np
import pandas as pd
from scipy.signal import lfilter


def frame(entities=40, periods=6, ar=0.0, missing=0.0, seed=0):
    """Return the columns firm, year, x, w and y, where y = x + an entity effect + AR(1) errors."""
    rng = np.random.default_rng(seed)
    shape = (entities, periods)
    effects = rng.normal(size=(entities, 1))
    x = rng.normal(size=shape).cumsum(axis=1) + effects
    y = x + effects + lfilter([1], [1, -ar], rng.normal(size=shape))
    firm, year = np.indices(shape).reshape(2, -1)
    data = pd.DataFrame(
        {"firm": firm, "year": year + 2000, "x": x.ravel(), "y": y.ravel()}
        | {"w": rng.uniform(0.5, 2, x.size)}
    )
    return data[rng.random(x.size) >= missing]


def indexed(data):
    return data.set_index(["firm", "year"])


def stacked(values):
    """Return a table (entities, T) as a Series indexed by entity and year."""
    labels = [range(len(values)), range(2000, 2000 + values.shape[1])]
    return pd.Series(values.ravel(), pd.MultiIndex.from_product(labels, names=["firm", "year"]))
