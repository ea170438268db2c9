"""Why Ljung-Box rejects S&P 500 returns far too confidently."""

# %% returns-two-ways
import numpy as np
from arch.data import sp500

import sm_whitenoise as wn

returns = 100 * np.log(sp500.load()["Adj Close"]).diff()["2003":"2015-10-29"]
returns.name = "S&P 500 returns"
table = wn.whitenoise_table(returns, ["classical_ljung_box", "ljung_box"], lags=10, rng=0)
print(table[["method", "statistic", "crit_value", "pvalue"]])

# %% returns-correlogram
wn.correlogram(returns, 20, rng=0).plot()

# %% five-lines
from functools import partial

from statsmodels.stats.diagnostic import acorr_ljungbox

from sm_whitenoise import processes, whitenoise_test

noise = partial(processes.garch, 3000, 0.02, 0.1, 0.88)
tests = {"Ljung-Box": acorr_ljungbox, "max-correlation": whitenoise_test}
print(processes.rejection_rate(noise, tests, n_samples=500, rng=0).round(3))

# %% returns-by-method
table = wn.whitenoise_table(returns, ["maxcorr", "studentized", "cvm"], rng=0)
print(table[["method", "lags", "pvalue"]])

# %%
import matplotlib.pyplot as plt

plt.show()
