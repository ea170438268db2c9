"""Checking a GARCH fit in levels and in squares."""

# %% garch-models
import pandas as pd
from arch import arch_model
from arch.data import sp500

import sm_whitenoise as wn

returns = 100 * sp500.load()["Adj Close"].pct_change().dropna().rename("S&P 500 returns")
models = {
    "ARCH(1)": arch_model(returns, vol="ARCH"),
    "GARCH(1,1)": arch_model(returns),
    "AR(1)-GARCH(1,1)": arch_model(returns, mean="AR", lags=1),
}
fits = {name: model.fit(disp="off") for name, model in models.items()}
pvalues = {
    label: wn.whitenoise_table(fits, "studentized", squared=squared, rng=0)["pvalue"].to_numpy()
    for label, squared in (("levels", False), ("squares", True))
}
print(pd.DataFrame(pvalues, index=list(fits)))

# %% arch-diagnostics
wn.plot_diagnostics(fits["ARCH(1)"], method="studentized", rng=0)

# %% garch-diagnostics
wn.plot_diagnostics(fits["AR(1)-GARCH(1,1)"], method="studentized", rng=0)

# %%
import matplotlib.pyplot as plt

plt.show()
