"""Which lags a report marks as carrying a rejection."""

from types import SimpleNamespace

import numpy as np
import pytest

from sm_whitenoise.interpret.findings import marked_cells
from sm_whitenoise.methods.core.by_lag import LagEvidence

LAGS = np.arange(1, 25)


def marked(scores, significant=(), pvalue=0.01, min_lag=1, pattern="many"):
    """Return the lags marked, given each one's distance from its band's centre, in half widths."""
    centre, half_width = -0.3 / LAGS, 1 / (LAGS + 2)
    acf = centre + half_width * [scores.get(lag, 0.1) for lag in LAGS]
    adjusted = np.where(np.isin(LAGS, significant), 0.05, 0.5)
    lower, upper, adjusted = (
        each[min_lag - 1 :] for each in (centre - half_width, centre + half_width, adjusted)
    )
    evidence = LagEvidence(acf, lower, upper, lower, upper, adjusted, adjusted)
    test = SimpleNamespace(pvalue=pvalue, min_lag=min_lag, peak=(min_lag - 1,), pattern=pattern)
    return LAGS[marked_cells(test, evidence, 0.05, (7,))].tolist()


def test_significant_lags_are_marked_and_no_others():
    assert marked({2: 1.5, 3: 1.4, 20: 1.3}, significant=[20]) == [20]


def test_nothing_is_marked_without_a_rejection():
    assert marked({2: 1.5}, pvalue=0.06) == []


@pytest.mark.parametrize("min_lag", [1, 2])
def test_otherwise_the_first_twelve_lags_are_marked_if_their_square_is_half_the_largest(min_lag):
    scores = {2: 0.7, 5: -1.0, 9: 0.72, 12: -0.9, 13: 2.0}
    assert marked(scores, min_lag=min_lag) == [5, 9, 12]


def test_a_lag_that_is_not_significant_alone_is_never_marked_alone():
    assert marked({5: 1.0, 8: 0.3}) == [5, 8]


def test_a_seasonal_pattern_rests_on_the_seasonal_lags():
    assert marked({1: 2.0, 7: 1.0, 21: 0.9}, pattern="seasonal") == [7, 21]
