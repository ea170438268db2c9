"""Choosing an AR order for the yearly sunspots."""

# %% sunspot-orders
import pandas as pd
from statsmodels.datasets import sunspots
from statsmodels.tsa.arima.model import ARIMA

import sm_whitenoise as wn

spots = sunspots.load().data["SUNACTIVITY"].rename("sunspots")
fits = {order: ARIMA(spots, order=(order, 0, 0)).fit() for order in (1, 2, 3, 6, 8, 9)}
rows = {}
for order, fit in fits.items():
    default = wn.whitenoise_test(fit, rng=0)
    rows[f"AR({order})"] = {
        "automatic lag": default.lags,
        "p": default.pvalue,
        "p, all lags": default.pvalue_all_lags,
        "p, studentized": wn.whitenoise_test(fit, method="studentized", rng=0).pvalue,
    }
print(pd.DataFrame.from_dict(rows, orient="index"))

# %% sunspot-bands
import matplotlib.pyplot as plt

figure, axes = plt.subplots(1, 2, figsize=(11, 4), sharey=True, layout="constrained")
for ax, correct in zip(axes, (False, True), strict=True):
    wn.correlogram(fits[3], 20, correct=correct, rng=0).plot(ax)
    ax.set_title(f"AR(3) residuals, correct={correct}")

# %% sunspot-note
print(wn.whitenoise_test(fits[3], rng=0))

# %%
plt.show()
