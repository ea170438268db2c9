"""Frames of forecasts with the dates at which they were made."""

import numpy as np
import pandas as pd
import pytest

from sm_whitenoise import WhiteNoiseError, whitenoise_table, whitenoise_test
from sm_whitenoise.adapters.data.backtests import read_backtest
from sm_whitenoise.processes import iid

WALK = iid(300, rng=0).cumsum()
DAYS = pd.date_range("2020-01-01", periods=300)
QUICK = {"n_resamples": 199, "rng": 0}


def backtest(steps, every):
    """Forecast a random walk by its last value, which is the best that can be done."""
    rows = [
        ("a", DAYS[made + step], DAYS[made], WALK[made + step], WALK[made])
        for made in range(0, 290, every)
        for step in steps
    ]
    return pd.DataFrame(rows, columns=["unique_id", "ds", "cutoff", "y", "Naive"])


WEEKLY = backtest(range(1, 8), 7)
ERRORS = (WEEKLY["y"] - WEEKLY["Naive"]).set_axis(WEEKLY["ds"])


@pytest.mark.parametrize(
    ("steps", "every", "horizon"),
    [(range(1, 8), 7, 7), (range(1, 8), 1, 1), (range(1, 8), 3, 3), ([7], 1, 7), ([6], 2, 3)],
)
def test_the_horizon_is_the_first_lag_at_which_errors_share_no_shock(steps, every, horizon):
    found = read_backtest(backtest(steps, every).sample(frac=1, random_state=0))
    assert found.horizon == horizon
    assert found.errors["ds"].is_unique


@pytest.mark.parametrize(
    "frame",
    [
        WEEKLY,
        WEEKLY.assign(**{"Naive-lo-80": 0.0, "Naive-hi-80": 1.0}).set_index("unique_id"),
        WEEKLY.astype({"ds": str, "cutoff": str}),
        WEEKLY.drop(columns="unique_id").rename(columns={"Naive": "yhat"}).assign(yhat_lower=0.0),
        WEEKLY[["unique_id", "ds", "cutoff"]].assign(y=ERRORS.to_numpy()),
        WEEKLY.drop(columns="Naive").assign(error=ERRORS.to_numpy()),
    ],
)
def test_the_errors_are_tested_from_their_horizon(frame):
    (row,) = whitenoise_table(frame, **QUICK).itertuples()
    assert row.pvalue == whitenoise_test(ERRORS, min_lag=7, **QUICK).pvalue > 0.05
    assert "min_lag=7" in row.notes


def test_each_series_and_model_has_a_row():
    frame = pd.concat([WEEKLY, WEEKLY.assign(unique_id="b")]).assign(Zero=0.0)
    table = whitenoise_table(frame, **QUICK)
    assert table["series"].tolist() == [(id, f"y - {m}") for id in "ab" for m in ("Naive", "Zero")]
    assert table["conclusion"].tolist() == ["fail to reject", "reject"] * 2


def test_overlapping_windows_give_their_one_step_errors():
    (row,) = whitenoise_table(backtest(range(1, 8), 1), **QUICK).itertuples()
    assert row.statistic == pytest.approx(whitenoise_test(np.diff(WALK[:291]), **QUICK).statistic)
    assert "latest forecast" in row.notes


def test_a_min_lag_of_the_users_own_is_kept():
    assert whitenoise_table(WEEKLY, min_lag=1, **QUICK)["conclusion"].tolist() == ["reject"]


def test_where_the_horizon_cannot_be_allowed_for():
    with pytest.raises(WhiteNoiseError, match="classical_ljung_box has no min_lag"):
        whitenoise_table(WEEKLY, "classical_ljung_box")
    for call, data in ((whitenoise_test, WEEKLY), (whitenoise_table, WEEKLY.groupby("unique_id"))):
        with pytest.raises(WhiteNoiseError, match=r"backtest.*frame itself to whitenoise_table"):
            call(data)
    with pytest.raises(WhiteNoiseError, match=r"21 errors.*too few.*step_size=1"):
        whitenoise_table(WEEKLY[:21])
