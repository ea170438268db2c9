"""Fits of every family, each with the variables that its user would have."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from arch import arch_model
from statsmodels.tsa.api import ARDL, ARIMA, SARIMAX, VAR, AutoReg, ETSModel
from statsmodels.tsa.deterministic import DeterministicProcess

from sm_whitenoise import processes

N = 64
DATES = pd.period_range("1990Q1", periods=N, freq="Q")
AWKWARD = ['it\'s "x"\\', "class", "größe $a_b$", 7, "shift_1998Q1", "trend", "season_2"]


def table(names=("x", "z"), gaps=False):
    rng = np.random.default_rng(5)
    X = pd.DataFrame(rng.normal(size=(N, len(names))), DATES, list(names))
    y = 20 + X.iloc[:, 0] + processes.arma(N, ar=[0.5], rng=rng) + 3 * (np.arange(N) >= 32)
    if gaps:
        X.iloc[[0, 20], 1] = y.iloc[41] = np.nan
    return y.rename("the y"), X


def halve(values):
    return values / 2


def counts():
    y, X = table()
    rng = np.random.default_rng(6)
    exposure = rng.uniform(1, 4, N)
    return pd.Series(rng.poisson(exposure * np.exp(y - 21)), DATES, name="count"), X, exposure


def ols():
    y, X = table(AWKWARD)
    X = sm.add_constant(X)
    return sm.OLS(y, X).fit(cov_type="HAC", cov_kwds={"maxlags": 3}), {"y": y, "X": X}


def ols_repeated_names():
    y, X = table(["x", "x"])
    X = sm.add_constant(X)
    return sm.OLS(y, X).fit(), {"y": y, "X": X}


def ols_with_gaps():
    y, X = table(gaps=True)
    X = sm.add_constant(X)
    return sm.OLS(y, X, missing="drop").fit(), {"y": y, "X": X}


def wls_of_lists():
    y, X = table()
    y, X, weights = y.tolist(), sm.add_constant(X.to_numpy()), np.linspace(1, 3, N)
    return sm.WLS(y, X, weights).fit(cov_type="HC1"), {"y": y, "X": X, "weights": weights}


def glsar():
    y, X = table()
    X = sm.add_constant(X)
    return sm.GLSAR(y, X, rho=1).iterative_fit(20), {"y": y, "X": X}


def formula():
    y, X = table(["my x", "z", "shift_1998Q1", "trend"])
    data = X.assign(**{"the y": y, "quarter": DATES.quarter})
    text = """Q("the y") ~ Q('my x') + halve(z) + shift_1998Q1 + C(quarter)"""
    return smf.ols(text, data).fit(), {"data": data, "halve": halve}


def formula_with_gaps_and_weights():
    y, X = table(gaps=True)
    data = X.assign(y=y, w=np.linspace(1, 3, N))
    return smf.wls("y ~ x + z", data, weights=data["w"]).fit(), {"data": data}


def glm():
    y, X, exposure = counts()
    X = sm.add_constant(X)
    fit = sm.GLM(y, X, sm.families.Poisson(), exposure=exposure).fit(scale="X2")
    return fit, {"y": y, "X": X, "exposure": exposure}


def glm_formula():
    y, X = table(gaps=True)
    data, offset = X.assign(y=y), np.linspace(0, 0.1, N)
    family = sm.families.Gamma(sm.families.links.Log())
    fit = smf.glm("y ~ x * z", data, family=family, offset=offset).fit(cov_type="HC0")
    return fit, {"data": data, "offset": offset}


def negative_binomial():
    y, X, exposure = counts()
    data = X.assign(y=y, people=exposure)
    fit = smf.negativebinomial("y ~ x", data, exposure=data["people"]).fit(disp=0, maxiter=200)
    return fit, {"data": data}


def probit():
    y, X = table()
    y, X = (y > 21.5).astype(int), sm.add_constant(X)
    return sm.Probit(y, X).fit(disp=0), {"y": y, "X": X}


def autoreg():
    y, X = table(AWKWARD[:3] + AWKWARD[4:])
    fit = AutoReg(y, [2], exog=X).fit()
    return fit, {"y": y, "X": X}


def autoreg_with_deterministic():
    y = table()[0]
    deterministic = DeterministicProcess(DATES, constant=True, fourier=1, period=4)
    fit = AutoReg(y, 1, trend="n", deterministic=deterministic, hold_back=3).fit()
    return fit, {"y": y, "deterministic": deterministic}


def ardl():
    y, X = table(AWKWARD[:3])
    X, fixed = X.iloc[:, :2], X.iloc[:, 2:]
    return ARDL(y, 1, X, 2, fixed=fixed).fit(), {"y": y, "X": X, "fixed": fixed}


def ardl_of_arrays():
    y, X = (part.to_numpy() for part in table())
    return ARDL(y, 1, X, {0: 1}, causal=True).fit(), {"y": y, "X": X}


def var():
    y, X = table(AWKWARD[:3])
    y, X = pd.concat([y, X.iloc[:, 1]], axis=1), X.iloc[:, [0, 2]]
    return VAR(y, exog=X).fit(1), {"y": y, "X": X}


def arima():
    y, X = table(AWKWARD[:1])
    y.iloc[30] = np.nan
    return ARIMA(y, X, order=(1, 0, 0)).fit(cov_type="oim"), {"y": y, "X": X}


def sarimax_constrained():
    y = table()[0].to_numpy()
    model = SARIMAX(y, order=(0, 1, 1), trend="c", dates=DATES)
    return model.fit_constrained({"ma.L1": -0.4}, disp=False), {"y": y, "dates": DATES}


def pmdarima():
    y, X = table()
    return pytest.importorskip("pmdarima").ARIMA((0, 1, 0)).fit(y, X), {"y": y, "X": X}


def ets():
    y = table()[0]
    return ETSModel(y, bounds={"smoothing_level": (0.1, 0.9)}).fit(disp=False), {"y": y}


def garch_rescaled():
    y = pd.Series(processes.garch(400, rng=1) / 100, name="r's")
    X = pd.DataFrame({"class": processes.iid(400, rng=2)})
    model = arch_model(y, X, mean="LS", vol="ARCH", rescale=True)
    return model.fit(disp="off", first_obs=10, last_obs=390), {"y": y, "X": X}


def garch_zero_mean():
    y = processes.garch(400, rng=1)
    return arch_model(y, mean="Zero", power=1.0).fit(disp="off", cov_type="classic"), {"y": y}


def garch_with_lags():
    y = processes.garch(400, rng=1)
    return arch_model(y, mean="AR", lags=[2, 4], dist="t").fit(disp="off"), {"y": y}


def har():
    y = processes.garch(400, rng=1)
    return arch_model(y, mean="HAR", lags=[1, 5], vol="Constant").fit(disp="off"), {"y": y}


CASES = [
    *(ols, ols_repeated_names, ols_with_gaps, wls_of_lists, glsar),
    *(formula, formula_with_gaps_and_weights, glm, glm_formula, negative_binomial, probit),
    *(autoreg, autoreg_with_deterministic, ardl, ardl_of_arrays, var),
    *(
        arima,
        sarimax_constrained,
        pmdarima,
        ets,
        garch_rescaled,
        garch_zero_mean,
        garch_with_lags,
        har,
    ),
]


def pasted(code, variables):
    """Run code as its user would, and return the fit that it assigns."""
    namespace = dict(variables)
    exec(code, namespace)
    return namespace["new"]


def results(fit):
    return getattr(fit, "arima_res_", fit)
