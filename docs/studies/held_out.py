"""Designs that played no part in choosing the omnibus test's constants.

They were fixed before any test was run on them. Do not tune the test on them, or them on the test.
"""

import numpy as np
import pandas as pd
import statsmodels.api as sm
from design import Design
from ingredients import calendar, dated, dummies, on_trend, stochastic_volatility, unit_t
from scipy.signal import lfilter
from statsmodels.tsa.ar_model import AutoReg

from sm_whitenoise.processes import arma, iid


def daily_sales(n, rng):
    """Overdispersed counts, whose mean and variance follow the weekday and promotions."""
    weekday, promotion = calendar(n, "D").dayofweek, rng.random(n) < 0.08
    mean = np.array([8, 7, 8, 10, 16, 28, 4])[weekday] + 15 * promotion
    sales = dated(rng.negative_binomial(5, 5 / (5 + mean)), "D")
    return sm.OLS(sales, np.column_stack([dummies(weekday), promotion])).fit()


def quarterly_growth(n, rng):
    """An AR(1) with a leading indicator. Its shocks halve midway, and one is 8 times as large."""
    scale = np.where(np.arange(n) < n // 2, 1.0, 0.5)
    scale[rng.integers(n)] *= 8
    indicator = arma(n, [0.7], rng=rng)
    y = lfilter([1], [1, -0.4], 0.5 + 0.4 * indicator + scale * iid(n, rng=rng))
    return AutoReg(dated(y, "QS"), 1, exog=dated(indicator, "QS")).fit()


def intermittent_demand(n, rng):
    """No order in 70% of weeks, and else one of skewed size."""
    return dated((rng.random(n) < 0.3) * rng.geometric(0.2, n), "W")


def hourly_returns(n, rng):
    """Volatility that follows the hour and falls at weekends, with a jump about once a week."""
    hours = calendar(n, pd.offsets.Hour())
    scale = np.exp(0.6 * np.cos(2 * np.pi * (hours.hour - 14) / 24) - 0.7 * (hours.dayofweek > 4))
    jumps = 5 * (rng.random(n) < 1 / 168) * iid(n, rng=rng)
    return pd.Series(scale.to_numpy() * unit_t(n, rng=rng) + jumps, hours)


def calm_and_crisis(n, rng):
    """Calm spells of 100 days and crises of 20 on average, and 4% of days missing."""
    spells = rng.geometric(np.resize([1 / 100, 1 / 20], n))
    scale = np.repeat(np.resize([1, 3], n), spells)[:n]
    return dated(0.05 + scale * unit_t(n, rng=rng), "B").mask(rng.random(n) < 0.04)


def bid_ask_bounce(n, rng):
    """Trades fall at random on either side of the true price, as in Roll's model."""
    side = rng.choice([-0.75, 0.75], n + 1)
    return stochastic_volatility(n, rng) + np.diff(side)


def long_memory(n, rng):
    """Fractional noise with d = 0.1, from the first n terms of its moving average."""
    lags = np.arange(1, n + 1)
    return arma(n, ma=np.cumprod((lags - 0.9) / lags), rng=rng)


def trading_days(n, rng):
    """Monthly output that depends on the number of weekdays, fitted by a trend alone."""
    starts = calendar(n + 1, "MS").to_numpy("datetime64[D]")
    weekdays = np.busday_count(starts[:-1], starts[1:])
    return on_trend(dated(0.05 * np.arange(n) + 0.6 * weekdays + iid(n, rng=rng), "MS"))


def measurement_error(n, rng):
    """An AR(1) that is observed with noise is an ARMA(1,1)."""
    return AutoReg(arma(n, [0.8], rng=rng) + 1.5 * iid(n, rng=rng), 1).fit()


def quiet_weekends(n, rng):
    """Poisson admissions, 20 a day in the week and 17 at weekends."""
    return dated(rng.poisson(np.where(calendar(n, "D").dayofweek < 5, 20, 17)), "D")


FITS = [
    Design("Daily sales on weekdays and promotions", 730, daily_sales),
    Design("Quarterly ARX, falling variance, an outlier", 160, quarterly_growth, model_df=1),
]
WHITE_NOISE = [
    Design("Weekly intermittent demand", 156, intermittent_demand),
    Design("Hourly returns, periodic volatility and jumps", 672, hourly_returns),
    Design("Daily returns, calm and crisis, 4% missing", 750, calm_and_crisis),
]
ALTERNATIVES = [
    Design("Bid-ask bounce, stochastic volatility", 1000, bid_ask_bounce, ljung_box_valid=False),
    Design("Long memory, d = 0.1", 400, long_memory),
    Design("Trading days left out of a monthly trend", 180, trading_days),
    Design("AR(1) on an AR(1) measured with error", 150, measurement_error, model_df=1),
    Design("Daily counts, 15% lower at weekends", 364, quiet_weekends),
]
