"""Test three fits to real data beside Ljung-Box, then check one in full and take both roads."""

import numpy as np
import pandas as pd
import statsmodels.formula.api as smf
from arch import arch_model
from arch.data import sp500
from statsmodels.datasets import macrodata, nile
from statsmodels.tsa.arima.model import ARIMA

from sm_whitenoise import check_residuals, robust_inference, suggest_models, whitenoise_table

data = 100 * np.log(macrodata.load().data[["realcons", "realdpi"]]).diff()
returns = 100 * sp500.load()["Adj Close"].pct_change().dropna()
arima = ARIMA(nile.load().data["volume"], order=(1, 1, 1)).fit()
ols = smf.ols("realcons ~ realdpi", data).fit()
garch = arch_model(returns, mean="AR", lags=1).fit(disp="off")

# Only Ljung-Box needs to be told the number of AR and MA terms.
methods = ["maxcorr", "omnibus", "classical_ljung_box"]
table = pd.concat(
    whitenoise_table({name: fit}, methods, model_df=terms, rng=0)
    for name, fit, terms in [
        ("ARIMA, Nile flow", arima, 2),
        ("OLS, consumption on income", ols, 0),
        ("AR-GARCH, S&P 500", garch, 1),
    ]
)
print(table[["series", "method", "pvalue", "conclusion"]].round(4).to_string(index=False))
print("maxcorr is Hill and Motegi's test; omnibus is this package's own, and unpublished.\n")
print(check_residuals(ols, rng=0), end="\n\n")
print(robust_inference(ols), end="\n\n")
print(suggest_models(ols, rng=0))
