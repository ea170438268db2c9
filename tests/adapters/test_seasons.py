import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sm_whitenoise.adapters.data.time_index import seasonal_periods
from tests.adapters.calendars import DAYS, GOOD, MONTHS


@pytest.mark.parametrize("name", GOOD)
def test_periods_of_each_calendar(name):
    index, periods = GOOD[name]
    assert seasonal_periods(index) == periods
    assert seasonal_periods(index[::-1]) == periods


@pytest.mark.parametrize("name", ["months", "days", "business days", "market hours", "hours"])
@given(st.integers(0, 1000))
def test_gaps_that_borrowed_a_label(name, seed):
    index, periods = GOOD[name]
    kept = np.random.default_rng(seed).random(len(index)) > 0.25
    assert seasonal_periods(index[np.maximum.accumulate(kept * np.arange(len(index)))]) == periods


@pytest.mark.parametrize("kind", [list, tuple, np.asarray, pd.Series, lambda x: list(x.date)])
def test_a_users_own_labels(kind):
    assert seasonal_periods(kind(MONTHS)) == (12,)


@pytest.mark.parametrize(
    "labels",
    [
        None,
        [],
        DAYS[:1],
        DAYS[:1].repeat(20),
        range(50),
        [1, "a", None],
        ["2020-01-01", 3, None],
        [[1, 2], [3]],
        np.ones((20, 2)),
        DAYS.insert(5, pd.NaT),
        DAYS[np.random.default_rng(0).permutation(800)],
        DAYS[0] + pd.to_timedelta(np.random.default_rng(0).exponential(size=500).cumsum(), "h"),
        pd.MultiIndex.from_product([["a", "b"], MONTHS]),
        pd.MultiIndex.from_product([MONTHS, ["a", "b"]]),
    ],
)
def test_labels_without_a_season(labels):
    assert seasonal_periods(labels) == ()


def test_months_written_as_integers():
    codes = 100 * MONTHS.year + MONTHS.month
    assert seasonal_periods(codes) == seasonal_periods(codes[::-1]) == (12,)
    quarters = [100 * year + quarter for year in range(2000, 2020) for quarter in (1, 2, 3, 4)]
    assert seasonal_periods(quarters) == seasonal_periods(codes[::3]) == (4,)
    for others in (np.arange(200_001, 200_300), np.arange(200_001, 200_013)):
        assert seasonal_periods(others) == ()
