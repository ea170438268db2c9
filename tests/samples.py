"""Inputs and helpers that the tests of several features share."""

from functools import partial

import numpy as np
import pandas as pd
import statsmodels.api as sm

import sm_whitenoise as wn
from sm_whitenoise.methods.core.registry import bootstrap_methods
from sm_whitenoise.processes import arma, iid

EVERY_TEST = {
    **{name: partial(wn.whitenoise_test, method=name, rng=0) for name in bootstrap_methods()},
    "auto_portmanteau": wn.auto_portmanteau,
    "bob_test": partial(wn.bob_test, lags=4, double=False, n_resamples=199, rng=0),
    "deo_test": wn.deo_test,
    "hong_test": wn.hong_test,
    "orthogonal_test": partial(wn.orthogonal_test, lags=4),
    "robust_portmanteau": partial(wn.robust_portmanteau, lags=4),
    "subsampling_test": wn.subsampling_test,
}
JOINT_METHODS = [name for name, cls in bootstrap_methods().items() if cls.takes_several_series]


def prose(result):
    """Return what a result prints, without its line breaks and padding."""
    return " ".join(str(result).split())


def dated(values, freq):
    return pd.Series(values, pd.date_range("2000-01-01", periods=len(values), freq=freq))


def raised(seed):
    """An AR(1) with 20 days raised by 15, from 2001-05-15 on."""
    y = arma(1000, [0.5], rng=seed)
    y[500:520] += 15
    return dated(y, "D")


def dipped(seed):
    """A trend fitted to ten years of months, with a dip from March to August 2008."""
    y = 0.1 * np.arange(120) + iid(120, rng=seed)
    y[98:104] -= [6, 14, 11, 8, 5, 3]
    return sm.OLS(dated(y, "MS"), sm.add_constant(np.arange(120.0))).fit()


def led(nobs=300, count=3, seed=0, strength=0.5):
    """Independent series, but that money leads gdp by two periods."""
    values = np.random.default_rng(seed).normal(size=(nobs, count))
    values[2:, 0] += strength * values[:-2, 1]
    return pd.DataFrame(values, columns=["gdp", "money", *(f"x{at}" for at in range(2, count))])
