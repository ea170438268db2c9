"""The simulated designs of the study of `suggest_models`: a wrong or a right model for each."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd
import statsmodels.api as sm
from arch import arch_model
from scipy.signal import lfilter
from statsmodels.tsa.api import ARDL, ARIMA, VAR, AutoReg, ETSModel

from sm_whitenoise.processes import arma, garch

N = 160
TIME = np.arange(N)
QUARTERS = pd.period_range("1980Q1", periods=N, freq="Q")
SEASON = np.array([0.8, -0.2, -0.9, 0.3])[TIME % 4]


class Design(NamedTuple):
    name: str
    fit: Callable
    """From a random generator to a fitted model."""
    cause: str | None = None
    """The kind that the best suggestion should have, or None if the model is right."""
    n_samples: int = 100


def dated(values):
    return pd.Series(values, QUARTERS, name="y")


def normal(rng):
    return rng.normal(size=N)


def garch_errors(rng, n=N):
    values = garch(n, omega=0.1, alpha=0.25, beta=0.7, rng=rng)
    return values / np.sqrt(2)


def regressors(rng):
    """A constant, a persistent regressor x, and a regressor z that is noise."""
    columns = {"const": 1.0, "x": arma(N, ar=[0.7], rng=rng), "z": normal(rng)}
    return pd.DataFrame(columns, QUARTERS)


def regression(missing=lambda x, rng: 0.0, errors=normal, feedback=0.0):
    """Fit y on x and z, where the truth also has `missing`, and perhaps a lag of y."""

    def fit(rng):
        X = regressors(rng)
        x, z = X["x"].to_numpy(), X["z"].to_numpy()
        y = lfilter([1], [1, -feedback], x + 0.5 * z + missing(x, rng) + errors(rng))
        return sm.OLS(dated(30 + y), X).fit()

    return fit


def a_date(rng):
    return rng.integers(N // 4, 3 * N // 4)


def earlier(x, lag):
    return np.r_[np.zeros(lag), x[:-lag]]


def counts(missing=lambda rng: 0.0):
    """Fit Poisson's model, with an exposure, to counts that vary three times as much as it says."""

    def fit(rng):
        X, exposure = regressors(rng), rng.uniform(5, 15, N)
        mean = exposure * np.exp(0.2 * X["x"].to_numpy() + missing(rng))
        y = rng.negative_binomial(mean / 2, 1 / 3)
        return sm.GLM(dated(y), X, sm.families.Poisson(), exposure=exposure).fit(scale="X2")

    return fit


def two_series(second_lag):
    def fit(rng):
        first = np.array([[0.4, 0.2], [0.1, 0.3]])
        second = second_lag * np.array([[1.0, 0.0], [0.5, -1.0]])
        y = rng.normal(size=(N + 50, 2))
        for t in range(2, len(y)):
            y[t] += first @ y[t - 1] + second @ y[t - 2]
        return VAR(pd.DataFrame(y[50:], QUARTERS, ["a", "b"])).fit(1)

    return fit


def distributed_lag(rng):
    X = regressors(rng)[["x", "z"]]
    x = X["x"].to_numpy()
    y = lfilter([1], [1, -0.4], x + 0.9 * earlier(x, 2) + normal(rng))
    return ARDL(dated(y), 1, X, 0).fit()


def first_order(process):
    return lambda rng: ARIMA(dated(process(rng)), order=(1, 0, 0)).fit()


def returns(rng, asymmetry=0.0, n=1500):
    shocks, values, variance = rng.normal(size=n + 200), [], 1.0
    for shock in shocks:
        values.append(value := shock * np.sqrt(variance))
        weight = 0.12 + asymmetry * ((value < 0) - 0.5)
        variance = 0.03 + weight * value**2 + 0.85 * variance
    return np.array(values[200:])


def smoothing(season):
    def fit(rng):
        shocks = normal(rng)
        level = 50 + 0.4 * (np.cumsum(shocks) - shocks)
        return ETSModel(dated(level + season * SEASON + shocks)).fit(disp=False)

    return fit


def autoregressive(errors):
    return lambda rng: lfilter([1], [1, -0.6], errors(rng))


WRONG = [
    Design("OLS: AR(1) errors", regression(errors=autoregressive(normal)), "ar_errors"),
    Design("OLS: a lagged outcome", regression(feedback=0.5), "lagged_outcome"),
    Design("OLS: x at lag 2", regression(lambda x, rng: earlier(x, 2)), "lagged_regressor"),
    Design("OLS: the square of x", regression(lambda x, rng: 0.5 * x**2), "square"),
    Design("OLS: a shift", regression(lambda x, rng: 1.8 * (a_date(rng) <= TIME)), "level_shift"),
    Design("OLS: a trend", regression(lambda x, rng: 3 * TIME / N), "trend"),
    Design(
        "OLS: a trend that bends",
        regression(lambda x, rng: 0.02 * TIME - 0.07 * np.maximum(TIME - a_date(rng), 0)),
        "trend_break",
    ),
    Design("OLS: a season", regression(lambda x, rng: SEASON), "season"),
    Design("OLS: a unit root", regression(errors=lambda rng: normal(rng).cumsum()), "difference"),
    Design("Poisson: a shift", counts(lambda rng: 0.7 * (a_date(rng) <= TIME)), "level_shift"),
    Design("Poisson: a season", counts(lambda rng: 0.5 * SEASON), "season"),
    Design(
        "AutoReg(1): AR(4)",
        lambda rng: AutoReg(arma(N, ar=[0.3, 0.0, -0.2, 0.45], rng=rng), 1).fit(),
        "ar",
    ),
    Design("ARDL(1, 0): x at lag 2", distributed_lag, "lagged_regressor"),
    Design("VAR(1): VAR(2)", two_series(0.35), "ar"),
    Design("ARIMA(1,0,0): MA(1)", first_order(lambda rng: arma(N, ma=[0.8], rng=rng)), "ma", 40),
    Design(
        "ARIMA(1,0,0): a seasonal AR",
        first_order(lambda rng: arma(N, ar=[0.4, 0, 0, 0.6, -0.24], rng=rng)),
        "seasonal_ar",
        40,
    ),
    Design("ETS: a season", smoothing(1.5), "season", 40),
    Design(
        "ARCH(1): GARCH",
        lambda rng: arch_model(returns(rng), vol="ARCH").fit(disp="off"),
        "garch",
        40,
    ),
    Design(
        "ARCH(1): asymmetric GARCH",
        lambda rng: arch_model(returns(rng, 0.2), vol="ARCH").fit(disp="off"),
        "asymmetry",
        40,
    ),
]

RIGHT = [
    Design("OLS", regression(), n_samples=200),
    Design("OLS, t(5) errors", regression(errors=lambda rng: rng.standard_t(5, N)), None, 200),
    Design("Poisson, overdispersed", counts(), n_samples=200),
    Design(
        "AutoReg(1)", lambda rng: AutoReg(dated(autoregressive(normal)(rng)), 1).fit(), None, 200
    ),
    Design("VAR(1)", two_series(0.0), n_samples=200),
    Design("ARIMA(1,0,0)", first_order(autoregressive(normal))),
    Design("ETS", smoothing(0.0)),
    Design("GARCH(1,1)", lambda rng: arch_model(returns(rng)).fit(disp="off")),
    Design("OLS, GARCH errors", regression(errors=garch_errors), n_samples=200),
    Design(
        "AutoReg(1), GARCH errors",
        lambda rng: AutoReg(dated(autoregressive(garch_errors)(rng)), 1).fit(),
        n_samples=200,
    ),
    Design("ARIMA(1,0,0), GARCH errors", first_order(autoregressive(garch_errors))),
]
