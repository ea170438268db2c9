import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from sm_whitenoise.resampling import pvalues


@given(st.integers(0, 1000), st.integers(99, 400), st.sampled_from([0.01, 0.025, 0.05, 0.1, 0.29]))
def test_critical_values_agree_with_pvalues_even_with_ties(seed, count, level):
    draws = np.random.default_rng(seed).integers(1, 60, count).astype(float)
    threshold = pvalues.critical_value(draws, level)
    for statistic in np.arange(40, 62, 0.5):
        assert (pvalues.pvalue_from_draws(draws, statistic) <= level) == (statistic > threshold)


def test_step_down_equals_westfall_and_youngs_loop(rng):
    draws, statistics = np.abs(rng.normal(size=(200, 6))), np.array([1, 3, 0.2, 2.4, 2.3, 1.8])
    remaining, expected, floor = list(np.argsort(-statistics)), np.empty(6), 0.0
    while remaining:
        beyond = np.sum(draws[:, remaining].max(axis=1) >= statistics[remaining[0]])
        expected[remaining.pop(0)] = floor = max(floor, (1 + beyond) / 201)
    assert_allclose(pvalues.step_down_pvalues(draws, statistics), expected)
