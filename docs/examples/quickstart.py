"""Test an ARIMA, an OLS and a GARCH fit to real data, beside Ljung-Box."""

# %% arima
from statsmodels.datasets import nile
from statsmodels.tsa.arima.model import ARIMA

from sm_whitenoise import whitenoise_test

arima = ARIMA(nile.load().data["volume"], order=(1, 1, 1)).fit()
print(whitenoise_test(arima, rng=0))

# %% three-fits
import numpy as np
import statsmodels.formula.api as smf
from arch import arch_model
from arch.data import sp500
from statsmodels.datasets import macrodata

from sm_whitenoise import whitenoise_table

growth = 100 * np.log(macrodata.load().data[["realcons", "realdpi"]]).diff()
returns = 100 * sp500.load()["Adj Close"].pct_change().dropna()
fits = {
    "ARIMA, Nile flow": arima,
    "OLS, consumption on income": smf.ols("realcons ~ realdpi", growth).fit(),
    "AR-GARCH, S&P 500": arch_model(returns, mean="AR", lags=1).fit(disp="off"),
}
table = whitenoise_table(fits, ["maxcorr", "studentized", "classical_ljung_box"], rng=0)
print(table[["series", "method", "pvalue", "conclusion"]].round(4).to_string(index=False))
