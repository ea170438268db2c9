"""Sums of squares over many pairs of series."""

import numpy as np
import pytest
from statsmodels.tsa.api import VAR

from sm_whitenoise import ResidualExpansion, WhiteNoiseError, whitenoise_test
from sm_whitenoise.processes import arma

pytestmark = pytest.mark.filterwarnings("ignore::sm_whitenoise.WhiteNoiseWarning")


def rejection_rate(samples, method):
    results = [
        whitenoise_test(x, method=method, joint=True, n_resamples=99, rng=0) for x in samples
    ]
    return np.mean([result.pvalue <= 0.05 for result in results])


@pytest.mark.parametrize("method", ["box_pierce", "ljung_box"])
def test_far_more_scores_than_blocks_still_leave_power(method):
    rng = np.random.default_rng(0)
    samples = (
        np.column_stack([arma(500, {2: 0.2}, rng=rng) for _ in range(10)]) for _ in range(10)
    )
    assert rejection_rate(samples, method) >= 0.9


def test_the_draws_share_the_bias_that_seasonal_dummies_leave():
    rng, months = np.random.default_rng(0), np.eye(12)[np.arange(72) % 12, 1:]
    fits = (VAR(rng.normal(size=(72, 3)), exog=months).fit(1) for _ in range(100))
    assert rejection_rate(fits, "ljung_box") <= 0.1


def test_multipliers_that_have_no_power_are_refused():
    rows = np.random.default_rng(0).normal(size=(100, 3))
    with pytest.raises(WhiteNoiseError, match="Leave multiplier out"):
        whitenoise_test(rows, joint=True, method="ljung_box", multiplier="normal")


@pytest.mark.parametrize(
    ("options", "size"), [({}, 5), ({"block_size": 3}, 3), ({"bootstrap": "wild"}, 1)]
)
def test_blocks_are_the_cube_root_of_the_sample_unless_the_user_chooses(options, size):
    rows = np.random.default_rng(0).normal(size=(125, 2))
    result = whitenoise_test(rows, joint=True, method="ljung_box", n_resamples=19, **options)
    assert result.block_size == size


def test_estimated_scales_do_not_move_the_draws_of_two_series():
    resid = np.random.default_rng(0).exponential(size=(100, 2)) - 1
    scores = resid**2 - np.mean(resid**2, axis=0)
    scaled = ResidualExpansion(resid, -resid[..., None] * np.eye(2), scores, np.eye(2) / 2)
    found, expected = (
        whitenoise_test(each, method="ljung_box", n_resamples=19, rng=0).null_distribution
        for each in (scaled, ResidualExpansion(resid))
    )
    assert found == pytest.approx(expected)
