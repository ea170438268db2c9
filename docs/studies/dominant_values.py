"""Designs for size in which one value is far too large, as a typo or a total row makes it."""

from functools import partial

import numpy as np
import statsmodels.api as sm
from design import Design
from ingredients import on_trend
from statsmodels.tsa.api import VAR
from statsmodels.tsa.arima.model import ARIMA

from sm_whitenoise.processes import arma, iid

NOBS = 96
# Sizes are in standard deviations. About n / 4 is the hardest, and the largest here is 2n.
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


def _design(label, process, size, place, **options):
    name = f"{label}, {size} sd, {place}"
    return Design(name, NOBS, partial(process, size=size, place=place), **options)


DESIGNS = [
    *(_design("Mean", mean, 24, place) for place in ("first", "last")),
    _design("Mean", mean, 192, "inside"),
    _design("Trend", regression, 24, "first"),
    _design("Trend", regression, 192, "last"),
    _design("ARIMA(1,0,0)", arima, 24, "first", samples=300, model_df=1),
    *(
        _design("ARIMA(0,1,1)", integrated_ma, size, place, samples=300, model_df=1)
        for size, place in ((10, "first"), (24, "first"), (192, "first"), (192, "last"))
    ),
    _design("VAR(1)", var, 24, "first", samples=500, several=True),
    *(_design("In a regressor", persistent_regressor, size, "inside") for size in (24, 192)),
    _design("Squares", mean, 10, "first", squared=True),
    _design("Squares after a trend", regression, 192, "last", squared=True),
    Design("A total row", 97, with_its_total),
    Design("A start-up value", 300, start_up_value),
]
