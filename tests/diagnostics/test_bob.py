import numpy as np
import pytest
from numpy.testing import assert_allclose

from sm_whitenoise import WhiteNoiseError, bob_test
from sm_whitenoise.errors import collect_cautions
from sm_whitenoise.processes import arma, iid
from tests.literal_bob import double_bootstrap


@pytest.mark.parametrize("prewhiten", [False, True])
@pytest.mark.parametrize(("lags", "block_size", "ma"), [(1, 5, 0.0), (3, 7, 0.25), (2, 1, 0.15)])
def test_block_moments_and_stopping_rules_equal_the_literal_bootstrap(
    prewhiten, lags, block_size, ma
):
    y = 5 + arma(100, ma=[ma], rng=lags)
    statistic, outer, adjusted = double_bootstrap(y, lags, block_size, 59, 99, prewhiten, 0)
    options = {"prewhiten": prewhiten, "block_size": block_size, "n_resamples": 59, "rng": 0}
    with collect_cautions():
        double = bob_test(y, lags, n_inner=99, **options)
    assert double.statistic == pytest.approx(statistic)
    assert_allclose(double.null_distribution, outer, rtol=1e-7, atol=1e-10)
    assert double.pvalue == adjusted
    single = bob_test(y, lags, double=False, **options)
    assert single.pvalue == (1 + np.sum(outer >= statistic)) / 60


def test_adjusted_critical_values_agree_with_the_adjusted_pvalue():
    verdicts = set()
    for seed in range(15):
        result = bob_test(arma(150, ma=[0.17], rng=seed), 1, n_resamples=199, rng=seed)
        verdicts.add(result.conclusion)
        for label, level in (("5%", 0.05), ("10%", 0.1)):
            assert (result.statistic > result.critical_values[label]) == (result.pvalue <= level)
    assert len(verdicts) == 2


def test_progress_bar(capsys):
    bob_test(iid(100, rng=0), 1, n_resamples=99, rng=0, progress=True)
    assert "99/99" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"lags": 30}, "too few of the 100"),
        ({"lags": 2, "double": False, "n_inner": 99}, "n_inner does not apply"),
        ({"lags": 2, "n_inner": 5}, "raise n_inner to at least 19"),
        ({"lags": 2, "block_size": 0}, "block_size must be an integer"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(WhiteNoiseError, match=message):
        bob_test(iid(100, rng=0), **options)
