"""The designs of the study of `robust_inference`. They were fixed before any was run.

The exception is the December dummy, a failure that led to the step for seasonal errors.

A design maps (n, rng) to a fit in which the tested coefficients are truly zero. The last column is
the one tested, or in a joint test every column after the constant.
"""

from functools import partial

import numpy as np
import statsmodels.api as sm
from linearmodels.iv import IV2SLS
from scipy.signal import lfilter

BURN_IN = 200


# Series. Each maps (n, rng) to an array with n rows.


def arma(n, rng, ar=(), ma=(), shocks=None):
    draws = rng.standard_normal(n + BURN_IN) if shocks is None else shocks(n + BURN_IN, rng)
    return lfilter([1, *ma], [1, *(-np.array(ar, dtype=float))], draws)[BURN_IN:]


def ar(coefficient, shocks=None):
    return partial(arma, ar=[coefficient], shocks=shocks)


def unit_ar(n, rng, coefficient):
    return arma(n, rng, [coefficient]) * np.sqrt(1 - coefficient**2)


def walk(n, rng, drift=0.0):
    return np.cumsum(drift + rng.standard_normal(n))


def long_memory(n, rng):
    lags = np.arange(1, BURN_IN)
    return arma(n, rng, ma=np.cumprod((lags - 0.7) / lags))


def garch(n, rng):
    values, variance = rng.standard_normal(n), 1.0
    for t in range(n):
        values[t] *= np.sqrt(variance)
        variance = 0.05 + 0.15 * values[t] ** 2 + 0.8 * variance
    return values


def skewed(n, rng):
    return rng.exponential(size=n) - 1


def heavy(n, rng):
    return rng.standard_t(3, n)


def louder_later(n, rng):
    return arma(n, rng, [0.4]) * np.where(np.arange(n) < n / 2, 1, 2.5)


def nothing(n, rng):
    return np.empty((n, 0))


def trend(n, rng):
    return np.arange(n) / n


def step(n, rng, at=0.5):
    return 1.0 * (np.arange(n) >= at * n)


def trend_and_step(n, rng):
    return np.column_stack([trend(n, rng), step(n, rng, 0.6)])


def interruption(n, rng):
    return np.column_stack([trend_and_step(n, rng), np.maximum(trend(n, rng) - 0.6, 0)])


def quarters(n, rng):
    return np.eye(4)[np.arange(n) % 4, 1:]


def spells(n, rng):
    return 1.0 * (np.argsort(np.argsort(arma(n, rng, [0.85]))) >= 0.6 * n)


def several(count, coefficient):
    return lambda n, rng: np.column_stack([arma(n, rng, [coefficient]) for _ in range(count)])


# Data. Each maps (n, rng) to the outcome (n,) and the regressors after the constant.


def unrelated(regressors, errors):
    return lambda n, rng: (errors(n, rng), regressors(n, rng))


def variance_follows_x(n, rng):
    x = unit_ar(n, rng, 0.6)
    return arma(n, rng, [0.5]) * (0.5 + np.abs(x)), x


def local_projection(n, rng):
    """The change over four periods, on a shock that has no effect and on the latest change."""
    changes = arma(n + 5, rng, [0.3])
    return np.convolve(changes[2:], np.ones(4), "valid"), np.column_stack(
        [changes[1 : n + 1], arma(n, rng, [0.2])]
    )


def counts(regressors, persistence, mean=5.0):
    def data(n, rng):
        rates = mean * np.exp(0.4 * unit_ar(n, rng, persistence))
        return rng.poisson(rates), regressors(n, rng)

    return data


def events(regressors, persistence, threshold=0.0):
    return lambda n, rng: (1 * (unit_ar(n, rng, persistence) > threshold), regressors(n, rng))


# Fits.


def fitted(data, model=sm.OLS, missing=0.0, **options):
    def design(n, rng):
        y, x = data(n, rng)
        y = y.astype(float)
        y[rng.choice(n, round(missing * n), replace=False)] = np.nan
        return model(y, np.column_stack([np.ones(n), x]), missing="drop").fit(**options)

    return design


def instrumented(instruments, persistence):
    def design(n, rng):
        z, errors = np.column_stack([instruments(n, rng)]), unit_ar(n, rng, persistence)
        x = 2 * ((z - z.mean(axis=0)) / z.std(axis=0)).sum(axis=1) + 0.5 * errors + arma(n, rng)
        return IV2SLS(errors, np.ones(n), x, z).fit(cov_type="unadjusted")

    return design


white = arma
LINEAR = {
    "Mean; white noise": unrelated(nothing, white),
    "Mean; AR 0.5": unrelated(nothing, ar(0.5)),
    "Mean; AR 0.8": unrelated(nothing, ar(0.8)),
    "Mean; long memory, d = 0.3": unrelated(nothing, long_memory),
    "Mean; AR 0.3, skewed": unrelated(nothing, ar(0.3, skewed)),
    "Trend; white noise": unrelated(trend, white),
    "Trend; AR 0.6": unrelated(trend, ar(0.6)),
    "Trend; AR 0.9": unrelated(trend, ar(0.9)),
    "Trend; ARMA 0.8, -0.4": unrelated(trend, partial(arma, ar=[0.8], ma=[-0.4])),
    "Trend; AR(2) cycle": unrelated(trend, partial(arma, ar=[1.2, -0.5])),
    "Step; AR 0.6": unrelated(step, ar(0.6)),
    "Step; AR -0.5": unrelated(step, ar(-0.5)),
    "Step; the variance rises there": unrelated(step, louder_later),
    "Late step; AR 0.5, t(3)": unrelated(partial(step, at=0.8), ar(0.5, heavy)),
    "Step beside a trend; AR 0.6": unrelated(trend_and_step, ar(0.6)),
    "Change of slope; AR 0.4": unrelated(interruption, ar(0.4)),
    "Quarterly dummy; seasonal AR 0.4": unrelated(quarters, partial(arma, ar=[0, 0, 0, 0.4])),
    "Spells; AR 0.7": unrelated(spells, ar(0.7)),
    "White x; white noise": unrelated(white, white),
    "White x; AR 0.8": unrelated(white, ar(0.8)),
    "AR 0.5 x; MA -0.6": unrelated(ar(0.5), partial(arma, ma=[-0.6])),
    "AR 0.7 x; AR 0.7": unrelated(ar(0.7), ar(0.7)),
    "AR 0.7 x; AR 0.4, GARCH": unrelated(ar(0.7), ar(0.4, garch)),
    "AR 0.6 x; variance follows x": variance_follows_x,
    "Skewed AR 0.6 x; AR 0.6": unrelated(ar(0.6, skewed), ar(0.6)),
    "AR 0.9 x; sums of six": unrelated(ar(0.9), partial(arma, ma=[1] * 5)),
    "AR 0.95 x; AR 0.9": unrelated(ar(0.95), ar(0.9)),
    "Four AR 0.8 x; AR 0.6": unrelated(several(4, 0.8), ar(0.6)),
    "Local projection": local_projection,
    "Unrelated random walks": unrelated(walk, walk),
}
# Regressors, and the persistence of the errors or of the hidden series behind the outcome.
SETTINGS = {
    "white x; 0": (white, 0.0),
    "AR 0.7 x; 0.7": (ar(0.7), 0.7),
    "AR 0.9 x; 0.5": (ar(0.9), 0.5),
    "trend; 0.3": (trend, 0.3),
    "trend; 0.7": (trend, 0.7),
    "step; 0.6": (step, 0.6),
    "spells; 0.8": (spells, 0.8),
    "two AR 0.6 x; 0.6": (several(2, 0.6), 0.6),
}
JOINT = {
    "Trend and step; AR 0.6": unrelated(trend_and_step, ar(0.6)),
    "Trend, step and slope; AR 0.4": unrelated(interruption, ar(0.4)),
    "Quarterly dummies; AR 0.6": unrelated(quarters, ar(0.6)),
    "Two AR 0.7 x; AR 0.7": unrelated(several(2, 0.7), ar(0.7)),
    "Three white x; white noise": unrelated(several(3, 0.0), white),
    "Five AR 0.8 x; AR 0.5": unrelated(several(5, 0.8), ar(0.5)),
    "Three AR 0.5 x; AR 0.3, GARCH": unrelated(several(3, 0.5), ar(0.3, garch)),
    "Two random walks; a third": unrelated(several(2, 1.0), walk),
}


def of_counts(model):
    return {name: fitted(counts(*each), model, disp=0) for name, each in SETTINGS.items()}


GROUPS = {
    "Least squares": {name: fitted(data) for name, data in LINEAR.items()},
    "A tenth missing": {name: fitted(data, missing=0.1) for name, data in LINEAR.items()},
    "Poisson": of_counts(sm.Poisson),
    "Logit": {name: fitted(events(*each), sm.Logit, disp=0) for name, each in SETTINGS.items()},
    "Instruments": {name: instrumented(*each) for name, each in SETTINGS.items()},
    "Joint tests": {name: fitted(data) for name, data in JOINT.items()},
}


# Cases that the method is not expected to serve well, and those that its extensions must.


def cointegrated(n, rng):
    """The regressor's changes are correlated with the errors, which biases its coefficient."""
    changes = rng.standard_normal(n)
    errors = lfilter([1], [1, -0.5], 0.8 * changes + 0.6 * rng.standard_normal(n))
    return errors, np.cumsum(changes)


def three_rows(n, rng):
    return 1.0 * (np.abs(np.arange(n) - n // 2) < 2)


def decembers(n, rng):
    return 1.0 * (np.arange(n) % 12 == 11)


def with_typo(n, rng):
    values = arma(n, rng, [0.5])
    values[rng.integers(n)] += 30
    return values


drifting = partial(walk, drift=0.5)
LIMITS = {
    "Two drifting series, and no trend in the model": fitted(unrelated(drifting, drifting)),
    "Cointegration, with a regressor that reacts to the errors": fitted(cointegrated),
    "The mean of an AR 0.97": fitted(unrelated(nothing, ar(0.97))),
    "A dummy for three rows; AR 0.5": fitted(unrelated(three_rows, ar(0.5))),
    "A December dummy; seasonal AR 0.7": fitted(
        unrelated(decembers, partial(arma, ar=[0] * 11 + [0.7]))
    ),
    "A typo of 30 in the outcome": fitted(unrelated(ar(0.5), with_typo)),
    "A typo of 30 in the regressor": fitted(unrelated(with_typo, ar(0.5))),
    "Logit of 5% events": fitted(events(ar(0.5), 0.5, 1.645), sm.Logit, disp=0),
    "Negative binomial, AR 0.7 x": of_counts(sm.NegativeBinomial)["AR 0.7 x; 0.7"],
    "Negative binomial with p = 1, step": of_counts(partial(sm.NegativeBinomialP, p=1))[
        "step; 0.6"
    ],
}
