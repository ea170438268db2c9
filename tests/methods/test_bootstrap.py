"""Defaults and outcomes that every test on the multiplier bootstrap shares."""

import numpy as np
import pytest

from sm_whitenoise import whitenoise_test
from sm_whitenoise.methods.maxcorr import MaxCorrelation
from sm_whitenoise.methods.omnibus import Omnibus
from sm_whitenoise.processes import arma


@pytest.mark.parametrize(
    ("method", "n_series", "block_size"),
    [
        (MaxCorrelation(), 1, "random"),
        (MaxCorrelation(block_size=7), 1, 7),
        (MaxCorrelation(), 2, None),
        (MaxCorrelation(bootstrap="wild"), 1, None),
        (MaxCorrelation(min_lag=2), 1, None),
        (Omnibus(), 1, None),
    ],
)
def test_windows_take_random_blocks_unless_the_test_needs_its_own(method, n_series, block_size):
    assert method.for_windows(n_series).block_size == block_size


def test_the_peak_of_a_maximum_can_be_negative():
    y = arma(1000, ma={2: 0.15, 5: -0.5}, rng=0)
    assert whitenoise_test(y, 8, n_resamples=99, rng=0).peak_lag == 5


def test_each_critical_value_cuts_off_the_share_of_draws_that_it_names():
    result = whitenoise_test(arma(200, rng=0), 5, n_resamples=999, rng=0)
    reached = {
        label: np.count_nonzero(result.null_distribution >= value)
        for label, value in result.critical_values.items()
    }
    assert reached == {"10%": 100, "5%": 50, "1%": 10}


def test_weights_of_which_one_is_1_scale_the_draws_as_they_scale_the_sample():
    y = arma(200, rng=0)
    found, scaled = (
        whitenoise_test(y, 3, weights=factor * np.array([1, 2, 3]), n_resamples=19, rng=0)
        for factor in (1, 5)
    )
    assert 5 * found.null_distribution == pytest.approx(scaled.null_distribution)
