"""Designs for size: series that are white noise."""

from functools import partial

import numpy as np
from design import Design
from ingredients import lognormal, stochastic_volatility, unit_t

from sm_whitenoise.processes import arma, bilinear, garch, iid, nonlinear_ma


def events(n, rng, mean):
    return rng.random(n) < mean


def variance_break(n, rng):
    return iid(n, rng=rng) * np.where(np.arange(n) < 0.8 * n, 1, 3)


DESIGNS = [
    Design("iid normal", 500, iid),
    Design("iid lognormal", 100, lognormal),
    Design("iid 0/1, mean 0.05", 1000, partial(events, mean=0.05)),
    Design("Squares: iid normal", 500, iid, squared=True),
    Design("Variance break", 500, variance_break),
    Design("GARCH(0.15, 0.8)", 500, partial(garch, omega=0.05, alpha=0.15, beta=0.8)),
    Design("Stochastic volatility", 500, stochastic_volatility),
    Design("Bilinear", 500, bilinear),
    Design("Nonlinear MA", 500, nonlinear_ma),
    Design("All-pass, t errors", 500, partial(arma, ar=[0.8], ma=[-1.25], errors=unit_t)),
]
