"""The S&P 500 column of Table 9 in Hill and Motegi's 2018 supplement."""

import numpy as np
import pandas as pd
from arch.data import sp500
from report import parse_options, publish, seed_for

from sm_whitenoise import rolling_whitenoise_test

WINDOWS = (240, 480, 720)
LABELS = {"maxcorr": "Max", "sup_lm": "sup-LM", "cvm": "CvM"}

# By method and the delta of the lag rule (None for every lag): the share of windows rejected at 5%.
PUBLISHED = {
    ("maxcorr", 0.0): [0.088, 0.040, 0.092],
    ("maxcorr", 0.2): [0.031, 0.011, 0.008],
    ("maxcorr", 0.4): [0.016, 0.008, 0.005],
    ("maxcorr", 0.5): [0.014, 0.005, 0.098],
    ("maxcorr", 1.0): [0.007, 0.032, 0.090],
    ("sup_lm", 0.0): [0.164, 0.226, 0.382],
    ("sup_lm", 0.2): [0.164, 0.236, 0.386],
    ("sup_lm", 0.4): [0.159, 0.237, 0.386],
    ("sup_lm", 0.5): [0.158, 0.236, 0.386],
    ("sup_lm", 1.0): [0.158, 0.236, 0.386],
    ("sup_lm", None): [0.158, 0.234, 0.387],
    ("cvm", None): [0.213, 0.266, 0.443],
}


def lag_rule(window, delta):
    return window - 1 if delta is None else max(5, int(delta * window / np.log(window)))


def run(options):
    returns = np.log(sp500.load()["Adj Close"]).diff()["2003-01-01":"2015-10-29"]
    rows = []
    for (method, delta), published in PUBLISHED.items():
        lags = [lag_rule(window, delta) for window in WINDOWS]
        row = {"Test": LABELS[method], "Lags": ", ".join(map(str, lags))}
        for window, window_lags, theirs in zip(WINDOWS, lags, published, strict=True):
            result = rolling_whitenoise_test(
                returns,
                window,
                step=500 if options.quick else 1,
                method=method,
                lags=window_lags,
                n_resamples=999,
                n_jobs=options.jobs,
                rng=seed_for("rolling", method, delta, window),
            )
            row[f"{window} days"] = f"{result.rejection_rate:.3f} ({theirs:.3f})"
        rows.append(row)
    publish("replication", "rolling-sp500", pd.DataFrame(rows), options.quick)


if __name__ == "__main__":
    run(parse_options(__doc__))
