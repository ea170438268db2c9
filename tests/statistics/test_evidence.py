import numpy as np
import pytest
from numpy.testing import assert_allclose

from sm_whitenoise.statistics.evidence import log_evidence, strongest
from tests import literal_omnibus as literal


def scores(by_lag):
    return np.array([by_lag.get(lag, 0.0) for lag in range(1, 25)])


@pytest.mark.parametrize(("ratio", "lag"), [(0.9, 2), (1.1, 20)])
def test_the_peak_is_the_largest_term_of_the_evidence_for_a_single_lag(ratio, lag):
    # The term of lag h is proportional to exp(0.45 z^2) / h^1.5.
    far = np.sqrt(5**2 + np.log(ratio * 10**1.5) / 0.45)
    assert strongest(scores({2: 5.0, 20: -far}), ())[1] + 1 == lag


def test_a_seasonal_peak_is_the_largest_score_at_a_multiple_of_any_period():
    assert strongest(scores({3: 4.5, 7: 3.8, 14: 4.0, 21: 3.0}), (5, 7)) == ("seasonal", 13)


@pytest.mark.parametrize("count", [2, 3])
def test_each_pattern_of_several_series_equals_its_formula(count):
    z = np.random.default_rng(0).normal(size=(13, count, count))
    expected = list(literal.evidence(z, (4, 6)).values())
    assert_allclose(np.exp(log_evidence(z[None], (4, 6))[:, 0]), expected)
