"""Designs for size in which one value is far too large, as a typo or a total row makes it."""

from functools import partial
from itertools import product

import numpy as np
import statsmodels.api as sm
from design import Design
from ingredients import on_trend
from statsmodels.tsa.api import VAR
from statsmodels.tsa.arima.model import ARIMA

from sm_whitenoise.processes import arma, iid

NOBS = 96
# In standard deviations. About n / 4 is the hardest size, and the last is 2n.
SIZES = (10, 24, 192)
PLACES = {"first": 0.0, "inside": 0.5, "last": 1.0}


def spoiled(values, size, place):
    """Add `size` to one value; of several series, to the first."""
    values.reshape(len(values), -1)[round(PLACES[place] * (len(values) - 1)), 0] += size
    return values


def mean(n, rng, **fault):
    return spoiled(iid(n, rng=rng), **fault)


def regression(n, rng, **fault):
    return on_trend(spoiled(0.1 * np.arange(n) + iid(n, rng=rng), **fault))


def arima(n, rng, **fault):
    return ARIMA(spoiled(arma(n, [0.5], rng=rng), **fault), order=(1, 0, 0)).fit()


def integrated_ma(n, rng, **fault):
    """Its filter hands a typo on to the next residuals, so that no one of them holds it all."""
    return ARIMA(spoiled(arma(n, ma=[-0.6], rng=rng).cumsum(), **fault), order=(0, 1, 1)).fit()


def var(n, rng, **fault):
    series = np.column_stack([arma(n, [ar], rng=rng) for ar in (0.5, 0.3, -0.2)])
    return VAR(spoiled(series, **fault)).fit(1)


def persistent_regressor(n, rng, **fault):
    """The typo is in the regressor, where it leaves no large residual."""
    x = arma(n, [0.8], rng=rng)
    return sm.OLS(x + iid(n, rng=rng), sm.add_constant(spoiled(x.copy(), **fault))).fit()


def with_its_total(n, rng):
    values = 100 + 10 * iid(n - 1, rng=rng)
    return np.append(values, values.sum())


def start_up_value(n, rng):
    """The residuals of a random walk, as statsmodels gives them: the first is the level."""
    return np.diff(100 + iid(n, rng=rng).cumsum(), prepend=0)


def _design(label, nobs, process, size, place, **options):
    name = f"{label}, {size} sd, {place}"
    return Design(name, nobs, partial(process, size=size, place=place), **options)


_FITS = {
    "Mean": (mean, {}),
    "Trend": (regression, {}),
    "ARIMA(1,0,0)": (arima, {"samples": 500, "model_df": 1}),
    "ARIMA(0,1,1)": (integrated_ma, {"samples": 300, "model_df": 1}),
    "VAR(1)": (var, {"samples": 500, "several": True}),
}
DESIGNS = [
    *(
        _design(label, NOBS, process, size, place, **options)
        for (label, (process, options)), size, place in product(_FITS.items(), SIZES, PLACES)
    ),
    *(_design("In a regressor", NOBS, persistent_regressor, size, "inside") for size in SIZES),
    *(_design("Squares", NOBS, mean, 10, place, squared=True) for place in PLACES),
    *(_design("Mean", 20, mean, size, place) for size, place in ((10, "inside"), (40, "last"))),
    *(_design("Mean", 400, mean, size, "inside") for size in (10, 100, 800)),
    Design("A total row", 97, with_its_total),
    Design("A start-up value", 300, start_up_value),
]
