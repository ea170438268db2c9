"""The functions around the main test, on the yearly sunspots and the S&P 500."""

# %% overview
import pandas as pd
from statsmodels.datasets import sunspots
from statsmodels.tsa.ar_model import AutoReg

import sm_whitenoise as wn

spots = sunspots.load().data["SUNACTIVITY"].rename("sunspots")
spots.index = pd.period_range("1700", periods=len(spots), freq="Y")
fit = AutoReg(spots, 3).fit()
wn.plot_diagnostics(fit, method="studentized", rng=0)

# %% beside-ljung-box
from statsmodels.stats.diagnostic import acorr_ljungbox

print(
    acorr_ljungbox(fit.resid, [5, 10], model_df=3)
    .join(wn.acorr_maxcorr(fit, [5, 10], rng=0))
    .round(3)
)

# %% attributes
result = wn.whitenoise_test(fit, method="studentized")
statistic, pvalue = result
again = wn.whitenoise_test(fit, method="studentized", rng=result.seed)
print(again.pvalue == pvalue, result.peak_lag)

# %% other-tests
import numpy as np
from arch.data import sp500

returns = np.log(sp500.load()["Adj Close"]).diff()["2003":"2015-10-29"].rename("S&P 500 returns")
print(f"{wn.whitenoise_test(returns, method='cvm', rng=0).pvalue:.3f}")
print(f"{wn.robust_portmanteau(returns, 5, cov='diagonal').pvalue:.3f}")
print(f"{wn.bob_test(returns, 5, double=False, rng=0).pvalue:.3f}")

# %% rolling
rolling = wn.rolling_whitenoise_test(returns, 240, step=5, rng=0)
print(rolling)
rolling.plot()

# %% rolling-fit
refitted = wn.rolling_whitenoise_test(
    returns, 500, step=250, fit=lambda window: AutoReg(window.to_numpy(), 1).fit(), rng=0
)
print(refitted.to_frame()[["statistic", "crit_value", "pvalue", "lags"]].tail(3).round(3))

# %% many-series
by_year = {year: returns[year] for year in ("2006", "2007", "2008", "2009")}
table = wn.whitenoise_table(by_year, adjust="holm", rng=0)
print(table[["series", "pvalue", "adj_pvalue", "conclusion"]])

# %% dask
from dask.distributed import Client
from joblib import parallel_config

# For a real cluster, give Client its scheduler's address instead.
client = Client(processes=False, protocol="tcp", dashboard_address="127.0.0.1:0")
with client, parallel_config(backend="dask"):
    remote = wn.rolling_whitenoise_test(returns, 240, step=5, n_jobs=-1, rng=0)
print(remote.to_frame().equals(rolling.to_frame()))

# %%
import matplotlib.pyplot as plt

plt.show()
