"""A monthly regression with autocorrelated errors, which the tests of this folder share."""

import numpy as np
import pandas as pd
import statsmodels.formula.api as smf

from sm_whitenoise.processes import arma


def months(n=120, seed=0):
    rng = np.random.default_rng(seed)
    x, t = arma(n, [0.6], rng=rng), np.arange(n)
    columns = {"y": 1 + x + arma(n, [0.6], rng=rng), "x": x, "t": t, "step": 1.0 * (t >= 0.6 * n)}
    return pd.DataFrame(columns, pd.date_range("2000-01-01", periods=n, freq="MS"))


def ols(formula="y ~ x + t + step", data=None):
    return smf.ols(formula, months() if data is None else data).fit()
