"""Options that are right one at a time must stay right when they meet."""

from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_allclose

import sm_whitenoise as wn
from sm_whitenoise.processes import arma, iid
from sm_whitenoise.resampling.multipliers import MULTIPLIERS
from tests import literal_omnibus as literal
from tests.samples import led

ERRORS = np.column_stack([arma(400, ma=[0.8, 0.6], rng=seed) for seed in range(3)])


def test_several_series_of_forecast_errors_equal_the_formulas():
    expansion = wn.residual_expansion(ERRORS, joint=True)
    e, jacobian, influence = literal.whitened(expansion)
    cells, biases, inflation = literal.effects_of_fitting(e, jacobian, 400, 5)
    signs = np.repeat(MULTIPLIERS["rademacher"](np.random.default_rng(0), (39, 20)), 20, axis=1)
    # Blocks of 20 part k in 20 of the products k apart. Nothing is centred, so no block is lost.
    first, second = (np.sum((e[lag:].T @ e[:-lag] / 400) ** 2) / 3 for lag in (1, 2))
    widening = np.sqrt((1 + 2 * (first + second)) / (1 + 2 * (19 * first + 18 * second) / 20))
    statistics = np.zeros(40)
    for (lag, *pair), bias in zip(cells, biases, strict=True):
        if lag >= 3:
            products, terms = literal.expanded_products(e, jacobian, influence, 400, lag, *pair)
            drawn = bias + widening * inflation * signs @ (terms - bias / 400)
            statistics += np.append(products.sum(), drawn) ** 2 * 402 / (400 * (400 - lag))
    result = wn.whitenoise_test(
        ERRORS, 5, joint=True, method="ljung_box", min_lag=3, n_resamples=39, rng=0
    )
    assert result.statistic == pytest.approx(statistics[0])
    assert_allclose(result.null_distribution, statistics[1:], rtol=1e-7)


def test_windows_over_several_series_keep_the_short_blocks_of_the_single_test():
    options = {"lags": 4, "joint": True, "method": "ljung_box", "n_resamples": 1999, "rng": 0}
    frame = led(216, count=6, strength=0.0)
    single = wn.whitenoise_test(frame, **options)
    window = wn.rolling_whitenoise_test(frame, 216, **options).to_frame().iloc[0]
    assert single.block_size == 6
    # Blocks of about 15, as one series would take, raise the critical value by a tenth.
    assert window["crit_value"] == pytest.approx(single.crit_value, rel=0.03)


@pytest.mark.parametrize("block_size", ["random", 20])
def test_random_and_fixed_blocks_meet_one_guard(block_size):
    with pytest.raises(wn.WhiteNoiseError, match="cut through the correlation"):
        wn.whitenoise_test(iid(900, rng=0), min_lag=25, block_size=block_size)


@pytest.mark.parametrize("kind", [np.int8, np.uint8, np.int16, np.uint64])
@pytest.mark.parametrize(
    ("function", "counts"),
    [
        (wn.whitenoise_test, {"min_lag": 6}),
        (wn.whitenoise_test, {"lags": 100, "block_size": 20, "n_resamples": 127}),
        (wn.whitenoise_test, {"max_lag": 127, "period": 100}),
        (partial(wn.whitenoise_test, method="omnibus"), {"period": 100}),
        (wn.correlogram, {"lags": 127, "n_resamples": 127}),
        (partial(wn.bob_test, double=False), {"lags": 12, "n_resamples": 127}),
        (wn.check_residuals, {"period": 100, "n_resamples": 127}),
    ],
)
def test_any_type_of_integer_serves(function, counts, kind):
    y = iid(1000, rng=0)
    small = {name: kind(value) for name, value in counts.items()}
    assert str(function(y, rng=0, **small)) == str(function(y, rng=0, **counts))


@pytest.mark.filterwarnings("ignore::sm_whitenoise.WhiteNoiseWarning")
@pytest.mark.parametrize("method", ["maxcorr", "studentized", "omnibus"])
def test_a_joint_correlogram_has_the_pvalue_of_the_joint_test(method):
    # The fault is in the small spread of two series, which only whitening brings out.
    common, spread = iid(300, rng=0), 0.1 * arma(300, [0.5], rng=1)
    both = np.column_stack([common, common + spread])
    options = {"joint": True, "method": method, "n_resamples": 199, "rng": 0}
    assert wn.correlogram(both, 5, **options).pvalue == 0.005
    assert wn.whitenoise_test(both, 5, **options).pvalue == 0.005


def test_the_omnibus_band_over_all_lags_widens_with_the_log_of_the_lag():
    frame = wn.correlogram(iid(20_000, rng=0), 30, method="omnibus", rng=0).to_frame()
    widths = frame["sim_upper"] - frame["sim_lower"]
    assert_allclose(widths / widths[1], np.sqrt(1 + 0.625 * np.log(frame.index)), rtol=0.03)
