"""Designs for size: correct models of one series, each through a real fit() call."""

from functools import partial

import numpy as np
import statsmodels.api as sm
from arch.univariate import EGARCH, ConstantMean, Normal
from design import Design
from ingredients import ar_fit, arch, dummies, seasonal_lags, unit_t
from scipy.signal import lfilter
from statsmodels.tsa.arima.model import ARIMA
from statsmodels.tsa.deterministic import Fourier
from statsmodels.tsa.exponential_smoothing.ets import ETSModel
from statsmodels.tsa.holtwinters import ExponentialSmoothing

from sm_whitenoise.processes import arma, garch, iid

# The samples for a slow fit.
FEWER = 500


def arima(y, order, **spec):
    return ARIMA(y, order=order, **spec).fit(cov_type="none")


def arma_fit(n, rng):
    return arima(arma(n, [0.6], [0.3], errors=garch, rng=rng), (1, 0, 1))


def airline(n, rng):
    changes = arma(n, ma=np.convolve([1, -0.4], [1, *seasonal_lags(12, -0.6)])[1:], rng=rng)
    y = lfilter([1], [1, *seasonal_lags(12, -1)], np.cumsum(changes))
    return arima(y, (0, 1, 1), seasonal_order=(0, 1, 1, 12))


def arma_errors(n, rng):
    x = arma(n, [0.8], rng=rng)
    return arima(1 + 2 * x + arma(n, [0.6], [0.3], rng=rng), (1, 0, 1), exog=x)


def ar_garch_t(n, rng):
    shocks = partial(garch, omega=0.1, alpha=0.1, beta=0.8, errors=unit_t)
    return arch(arma(n, [0.5], errors=shocks, rng=rng), mean="AR", lags=1, dist="t")


def egarch(n, rng):
    source = ConstantMean(None, volatility=EGARCH(1, 1, 1), distribution=Normal(seed=rng))
    return arch(source.simulate([0, 0, 0.2, -0.1, 0.9], n)["data"], vol="EGARCH", o=1)


def smoothed(n, rng, seasons=0.0):
    shocks = iid(n, rng=rng)
    past = np.cumsum(shocks) - shocks
    season = lfilter([0, 0, 0, 0, seasons], [1, 0, 0, 0, -1], shocks)
    return 50 + 0.4 * past + season + (seasons > 0) * np.resize([3, -1, 0, -2], n) + shocks


def local_level(n, rng):
    y = np.cumsum(0.5 * iid(n, rng=rng)) + iid(n, rng=rng)
    return sm.tsa.UnobservedComponents(y, "llevel").fit(disp=False, cov_type="none")


def lagged_regression(model, n, rng, errors=iid):
    y = arma(n + 1, [0.5], errors=errors, rng=rng)
    return model(y[1:], sm.add_constant(y[:-1]))


def glsar(n, rng):
    x = sm.add_constant(arma(n, [0.8], rng=rng))
    return sm.GLSAR(x.sum(axis=1) + arma(n, [0.6], rng=rng), x, 1).iterative_fit(10)


def on_fourier_terms(n, rng):
    return sm.OLS(iid(n, rng=rng), sm.add_constant(Fourier(52, 10).in_sample(np.arange(n)))).fit()


def on_weekly_dummies(n, rng):
    return sm.OLS(iid(n, rng=rng), dummies(np.arange(n) % 52)).fit()


def on_random_walks(n, rng):
    walks = rng.standard_normal((n, 8)).cumsum(axis=0)
    return sm.OLS(iid(n, rng=rng), sm.add_constant(walks)).fit()


def over_differenced(n, rng):
    return arima(iid(n, rng=rng), (0, 1, 1))


def seasonal_ets(n, rng):
    return ETSModel(smoothed(n, rng, 0.2), seasonal="add", seasonal_periods=4).fit(disp=False)


def simple_smoothing(n, rng):
    return ExponentialSmoothing(smoothed(n, rng)).fit()


def median(n, rng):
    return lagged_regression(sm.QuantReg, n, rng).fit(0.5)


def robust(n, rng):
    return lagged_regression(sm.RLM, n, rng, unit_t).fit()


def garch_fit(n, rng, process=garch):
    return arch(process(n, rng=rng))


integrated = partial(garch, omega=0.05, alpha=0.1, beta=0.9)
squares = partial(Design, model_df=2, squared=True)

DESIGNS = [
    Design("ARMA(1,1), GARCH errors", 500, arma_fit, FEWER, model_df=2),
    Design("Regression with ARMA(1,1) errors", 500, arma_errors, FEWER, model_df=2),
    Design("Airline model", 144, airline, FEWER, model_df=2),
    Design("AR(4) on AR(1) data", 200, ar_fit(4, [0.5]), model_df=4),
    Design("Over-differenced MA(1)", 500, over_differenced, FEWER, model_df=1),
    Design("Regression on 10 Fourier pairs", 156, on_fourier_terms),
    Design("Regression on 52 weekly dummies", 260, on_weekly_dummies),
    Design("Regression on 8 random walks", 100, on_random_walks),
    Design("GLSAR", 500, glsar, model_df=1),
    Design("Local level", 500, local_level, FEWER, model_df=1),
    Design("ETS(A,N,A)", 300, seasonal_ets, FEWER, model_df=2),
    Design("Simple smoothing", 300, simple_smoothing, model_df=1),
    Design("Median regression", 500, median, FEWER, model_df=1),
    Design("RLM, t errors", 500, robust, model_df=1),
    Design("AR(1)-GARCH, t errors", 1000, ar_garch_t, FEWER, model_df=1),
    Design("EGARCH", 1000, egarch, FEWER),
    Design("Integrated GARCH", 1000, partial(garch_fit, process=integrated), FEWER),
    squares("Squares: GARCH", 1000, garch_fit),
    squares("Squares: AR(1)-GARCH, t errors", 1000, ar_garch_t),
]
