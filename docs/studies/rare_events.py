"""Designs in which a few large values decide each lag: rare events, spikes and crashes."""

from functools import partial

import numpy as np
import statsmodels.api as sm
from design import Design
from ingredients import arch
from statsmodels.tsa.ar_model import AutoReg

from sm_whitenoise import residual_expansion
from sm_whitenoise.processes import arma, garch, iid


def events(n, rng, rate=0.01):
    return (rng.random(n) < rate).astype(float)


def two_series(n, rng):
    return residual_expansion(np.column_stack([events(n, rng), events(n, rng)]), joint=True)


def autoregression(n, rng):
    return AutoReg(events(n, rng), 1).fit()


def logit(n, rng):
    x = 0.6 * arma(n, [0.8], rng=rng)
    return sm.Logit(events(n, rng, 0.01 * np.exp(x / 2)), sm.add_constant(x)).fit(disp=False)


def drifting(n, rng):
    return events(n, rng, np.linspace(0.005, 0.02, n))


def clustered(n, rng):
    """An event has the chance 0.008, or 0.2 just after another."""
    values = [0.0]
    for uniform in rng.random(n).tolist():
        values.append(float(uniform < (0.2 if values[-1] else 0.008)))
    return np.array(values[1:])


def spikes(n, rng):
    values = iid(n, rng=rng)
    values[rng.choice(n, 10, replace=False)] = 8
    return values


def garch_with_a_crash(n, rng, size):
    def shocks(length, rng):
        values = iid(length, rng=rng)
        # The simulator keeps the last n of its shocks.
        values[length - 1 - rng.integers(n)] = -size
        return values

    return arch(garch(n, 0.05, 0.1, 0.85, errors=shocks, rng=rng))


DESIGNS = [
    Design("3% events", 500, partial(events, rate=0.03)),
    Design("1% events", 1500, events),
    Design("1.2% events", 2500, partial(events, rate=0.012)),
    Design("1% events in two series", 1500, two_series, 500, several=True),
    Design("1% events, by an AR(1)", 1500, autoregression, 500, model_df=1),
    Design("1% events, by a logit", 1500, logit, 500),
    Design("Events whose rate drifts from 0.5% to 2%", 1500, drifting),
    Design("Squares: ten spikes of 8 sd", 1000, spikes, squared=True),
    *(
        Design(
            f"Squares: GARCH with one shock of {size} sd",
            1000,
            partial(garch_with_a_crash, size=size),
            500,
            model_df=2,
            squared=True,
        )
        for size in (8, 12)
    ),
    Design("Power: 1% events that cluster", 1500, clustered, 500),
]
