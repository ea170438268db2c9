"""A seeded random sample of designs in which there is nothing to find.

Each design combines a law for the shocks, a path for their variance, a length, a correct fit, gaps,
and levels or squares. Design number i depends on i alone, so a longer study extends a shorter one.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
import panels
import statsmodels.api as sm
from design import Design
from ingredients import arch, dummies
from report import seed_for
from scipy.signal import lfilter
from scipy.special import expit, logit
from statsmodels.tsa.api import VAR
from statsmodels.tsa.ar_model import AutoReg
from statsmodels.tsa.arima.model import ARIMA

from sm_whitenoise import residual_expansion
from sm_whitenoise.processes import arma

# Each law, and the range of its one parameter, which is drawn uniformly in logarithms.
LAWS = {
    "normal": (1, 1),
    "t": (2.5, 8),
    "lognormal": (0.5, 1.5),
    "events": (3, 100),
    "counts": (3, 100),
    "orders": (3, 100),
    "spikes": (1, 12),
    "rounded": (0.25, 1),
}
COUNTED = ("events", "counts", "orders", "spikes")
# Each fit's share of the designs, and the range of its length. Slow fits are rarer and shorter.
FITS = {
    "series": (0.22, 15, 5000),
    "several series": (0.07, 30, 2000),
    "trend": (0.08, 15, 5000),
    "regression": (0.14, 15, 5000),
    "AR": (0.12, 15, 5000),
    "ARIMA": (0.05, 30, 500),
    "GLM": (0.10, 30, 3000),
    "GARCH": (0.07, 200, 3000),
    "VAR": (0.07, 30, 1000),
    "panel": (0.08, 60, 3000),
}
TAKE_GAPS = ("series", "several series", "trend", "regression", "ARIMA", "GLM", "panel")
GAP_SHARE = 0.1


@dataclass(frozen=True)
class Null:
    """One combination. `form` is 0, 1 or 2, and picks among the variants of a fit."""

    fit: str
    form: int
    law: str
    parameter: float
    variance: str
    gaps: str

    def shocks(self, n, rng, share_of_sample=1.0):
        """Return independent shocks with mean 0 and variance 1."""
        value, rate = self.parameter, self.parameter * share_of_sample / n
        match self.law:
            case "t":
                return rng.standard_t(value, n) * np.sqrt(1 - 2 / value)
            case "lognormal":
                draws = np.exp(value * rng.standard_normal(n) - value**2 / 2)
                return (draws - 1) / np.sqrt(np.expm1(value**2))
            case "events":
                return ((rng.random(n) < rate) - rate) / np.sqrt(rate * (1 - rate))
            case "counts":
                return (rng.poisson(rate, n) - rate) / np.sqrt(rate)
            case "orders":
                draws = (rng.random(n) < rate) * rng.exponential(size=n)
                return (draws - rate) / np.sqrt(rate * (2 - rate))
            case "spikes":
                draws = rng.standard_normal(n) + 12 * ((rng.random(n) < rate) - rate)
                return draws / np.sqrt(1 + 144 * rate * (1 - rate))
            case "rounded":
                draws = np.round(value * rng.standard_normal(n))
                return draws / (np.sqrt(np.mean(draws**2)) or 1.0)
        return rng.standard_normal(n)

    def errors(self, n, rng, share_of_sample=1.0):
        """Return the shocks times their standard deviation, which is known a step ahead."""
        shocks = self.shocks(n, rng, share_of_sample)
        if self.variance == "break":
            return shocks * np.where(np.arange(n) < 0.7 * n, 1, 3)
        if self.variance == "constant":
            return shocks
        variances = [1.0]
        for growth in (0.1 * shocks[:-1] ** 2 + 0.85).tolist():
            variances.append(0.05 + growth * variances[-1])
        return shocks * np.sqrt(variances)

    def with_gaps(self, y, rng):
        y, n = np.array(y, dtype=float), len(y)
        if self.gaps == "scattered":
            y[rng.random(n) < GAP_SHARE] = np.nan
        elif self.gaps == "one":
            y[n // 3 : n // 3 + round(GAP_SHARE * n)] = np.nan
        return y

    def sample(self, n, rng):
        return _SAMPLERS[self.fit](self, n, rng)


def _series(null, n, rng):
    return null.with_gaps(null.errors(n, rng), rng)


def _columns(null, n, rng):
    """Return two or three series. In the last form, the second shares the shocks of the first."""
    columns = np.column_stack([null.errors(n, rng) for _ in range(2 + null.form % 2)])
    if null.form == 2:
        columns[:, 1] += columns[:, 0]
    return columns


def _several(null, n, rng):
    return residual_expansion(null.with_gaps(_columns(null, n, rng), rng), joint=True)


def _least_squares(null, regressors, rng):
    y = pd.Series(_series(null, len(regressors), rng))
    return sm.OLS(y, regressors, missing="drop").fit()


def _trend(null, n, rng):
    return _least_squares(null, np.vander(np.linspace(-1, 1, n), 2 + null.form), rng)


def _regressors(form, n, rng):
    """Return a constant with a persistent regressor; with three; or a trend and seasons."""
    if form == 2:
        period = 12 if n >= 72 else 4
        return np.column_stack([np.linspace(-1, 1, n), dummies(np.arange(n) % period)])
    persistent = [0.6 * arma(n, [0.8], rng=rng) for _ in range(1 + 2 * form)]
    return np.column_stack([np.ones(n), *persistent])


def _regression(null, n, rng):
    return _least_squares(null, _regressors(null.form, n, rng), rng)


def _autoregression(null, n, rng):
    coefficient, order = [(0.0, 1), (0.6, 1), (0.9, 2)][null.form]
    return AutoReg(lfilter([1], [1, -coefficient], null.errors(n, rng)), order).fit()


def _arima(null, n, rng):
    ar, ma, order = [(0.6, 0.0, (1, 0, 0)), (1.0, -0.5, (0, 1, 1)), (0.6, 0.3, (1, 0, 1))][
        null.form
    ]
    y = null.with_gaps(lfilter([1, ma], [1, -ar], null.errors(n, rng)), rng)
    return ARIMA(y, order=order).fit(cov_type="none")


def _glm(null, n, rng):
    regressors = _regressors(null.form, n, rng)
    index = 0.5 * regressors[:, 0 if null.form == 2 else 1]
    if null.law == "events":
        y = rng.random(n) < expit(logit(null.parameter / n) + index)
        family = sm.families.Binomial()
    elif null.law == "counts":
        y, family = rng.poisson(null.parameter / n * np.exp(index)), sm.families.Poisson()
    else:
        y = np.exp(index + null.parameter * rng.standard_normal(n))
        family = sm.families.Gamma(sm.families.links.Log())
    return sm.GLM(pd.Series(null.with_gaps(y, rng)), regressors, family, missing="drop").fit()


def _garch(null, n, rng):
    spec = [{}, {"mean": "AR", "lags": 1}, {"o": 1}][null.form]
    return arch(null.errors(n, rng), **spec)


def _var(null, n, rng):
    return VAR(lfilter([1], [1, -0.5], _columns(null, n, rng), axis=0)).fit(1 + null.form // 2)


def _panel(null, n, rng):
    def errors(shape, rng):
        return np.array([null.errors(shape[1], rng, 1 / shape[0]) for _ in range(shape[0])])

    return panels.within_fit(
        n,
        rng,
        periods=(5, 12, 30)[null.form],
        errors=errors,
        missing=0.0 if null.gaps == "none" else GAP_SHARE,
        time_effects=null.form == 1,
    )


_SAMPLERS = {
    "series": _series,
    "several series": _several,
    "trend": _trend,
    "regression": _regression,
    "AR": _autoregression,
    "ARIMA": _arima,
    "GLM": _glm,
    "GARCH": _garch,
    "VAR": _var,
    "panel": _panel,
}
_FORMS = {
    "several series": ("2 series", "3 series", "2 related series"),
    "trend": ("linear trend", "quadratic trend", "cubic trend"),
    "regression": ("OLS on 1 regressor", "OLS on 3 regressors", "OLS on trend and seasons"),
    "AR": ("AR(1) on noise", "AR(1)", "AR(2) near a unit root"),
    "ARIMA": ("ARIMA(1,0,0)", "ARIMA(0,1,1)", "ARIMA(1,0,1)"),
    "GLM": ("GLM on 1 regressor", "GLM on 3 regressors", "GLM on trend and seasons"),
    "GARCH": ("GARCH fit", "AR-GARCH fit", "GJR-GARCH fit"),
    "VAR": ("VAR(1) of 2", "VAR(1) of 3", "VAR(2) of 2 related"),
    "panel": ("panel of 5 periods", "panel of 12 periods", "panel of 30 periods"),
}


def _log_uniform(rng, low, high):
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def generated(number, samples):
    """Return the design with this number."""
    rng = np.random.default_rng(seed_for("generated null", number))
    pick = partial(_pick, rng)
    fit = pick(list(FITS), [share for share, _, _ in FITS.values()])
    nobs = round(_log_uniform(rng, *FITS[fit][1:]))
    law = pick(["events", "counts", "lognormal"] if fit == "GLM" else list(LAWS))
    parameter = _log_uniform(rng, *LAWS[law])
    parameter = min(round(parameter), nobs // 4) if law in COUNTED else round(parameter, 2)
    variance = "constant" if fit == "GLM" else pick(["constant", "GARCH", "break"], [2, 1, 1])
    gaps = pick(["none", "scattered", "one"], [4, 1, 1]) if fit in TAKE_GAPS else "none"
    # The squares are white noise only if the fit explains every change in the variance.
    is_explained = variance == "constant" or variance == fit
    squared = is_explained and fit != "panel" and rng.random() < 0.5
    null = Null(fit, int(rng.integers(3)), law, parameter, variance, gaps)
    name = f"{number}: {_describe(null, squared)}"
    return Design(name, nobs, null.sample, samples, squared=squared, panel=fit == "panel")


def _pick(rng, choices, weights=None):
    shares = None if weights is None else np.divide(weights, sum(weights))
    return choices[rng.choice(len(choices), p=shares)]


def _describe(null, squared):
    words = [_FORMS[null.fit][null.form] if null.fit in _FORMS else null.fit]
    if null.law in COUNTED:
        words.append(f"{null.law} ({null.parameter})")
    else:
        words.append("normal" if null.law == "normal" else f"{null.law}({null.parameter})")
    if null.variance != "constant":
        words.append("GARCH variance" if null.variance == "GARCH" else "variance break")
    if null.gaps != "none":
        words.append("gaps")
    if squared:
        words.append("squares")
    return ", ".join(words)
