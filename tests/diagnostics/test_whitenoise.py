import numpy as np
import pytest
import statsmodels.api as sm
from arch import arch_model
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from statsmodels.stats.diagnostic import acorr_ljungbox
from statsmodels.tsa.ar_model import AutoReg
from statsmodels.tsa.arima.model import ARIMA
from statsmodels.tsa.exponential_smoothing.ets import ETSModel
from statsmodels.tsa.holtwinters import ExponentialSmoothing

from sm_whitenoise import WhiteNoiseError, WhiteNoiseWarning, whitenoise_test
from sm_whitenoise.errors import collect_cautions
from sm_whitenoise.methods.core.registry import bootstrap_methods
from sm_whitenoise.processes import arma, garch, iid
from tests import literal

NOISE = iid(200, rng=0)


@pytest.mark.parametrize(
    ("method", "lags", "published"),
    [
        ("maxcorr", 5, 0.094),
        ("maxcorr", 79, 0.162),
        ("maxcorr", 159, 0.169),
        ("maxcorr", 199, 0.177),
        ("maxcorr", 399, 0.171),
        ("sup_lm", 5, 0.034),
        ("sup_lm", 79, 0.032),
        ("sup_lm", None, 0.028),
        ("cvm", None, 0.034),
    ],
)
def test_sp500_pvalues_of_the_supplements_table_8(sp500, method, lags, published):
    # Both figures have Monte Carlo error; theirs come from 5,000 draws.
    error = np.sqrt(published * (1 - published) * (1 / 5000 + 1 / 9999))
    result = whitenoise_test(sp500, lags, method=method, n_resamples=9999, rng=0)
    assert result.nobs == 3230
    assert result.pvalue == pytest.approx(published, abs=3.5 * error)


def test_portmanteau_statistics_equal_statsmodels(sp500):
    expected = acorr_ljungbox(sp500, [10], boxpierce=True).iloc[0]
    for method, column in (("ljung_box", "lb_stat"), ("box_pierce", "bp_stat")):
        assert whitenoise_test(sp500, method=method).statistic == pytest.approx(expected[column])
    weighted = whitenoise_test(sp500, method="box_pierce", weights="ljung_box")
    assert weighted.statistic == pytest.approx(expected["lb_stat"])


def test_weights_and_sums():
    e = NOISE - NOISE.mean()
    scaled = np.sqrt(200) * literal.autocorrelations(e, 3)
    assert whitenoise_test(NOISE, 3, method="sum_abs").statistic == pytest.approx(abs(scaled).sum())
    given_weights = whitenoise_test(NOISE, 3, weights=[1, 20, 3])
    assert given_weights.statistic == pytest.approx(max(abs(scaled * [1, 20, 3])))
    products = literal.lagged_products(NOISE, 3)
    t_ratios = products.sum(axis=0) / np.sqrt((products**2).sum(axis=0))
    robust = whitenoise_test(NOISE, 3, weights="inverse_sd", demean=False)
    assert robust.statistic == pytest.approx(max(abs(t_ratios)))


def test_a_callable_is_applied_to_the_sample_and_the_draws():
    own = whitenoise_test(NOISE, 4, method=lambda x: (x**2).sum(axis=-1), rng=0)
    built_in = whitenoise_test(NOISE, 4, method="box_pierce", rng=0)
    assert own.statistic == pytest.approx(built_in.statistic)
    assert_allclose(own.null_distribution, built_in.null_distribution)


def test_default_lags():
    found = {
        method: whitenoise_test(NOISE, method=method, n_resamples=19)
        for method in bootstrap_methods()
    }
    assert {method: len(result.acf) for method, result in found.items()} == {
        **dict.fromkeys(["maxcorr", "omnibus", "studentized"], 26),
        **dict.fromkeys(["box_pierce", "ljung_box", "sum_abs"], 10),
        **dict.fromkeys(["cvm", "ks", "sup_lm"], 199),
    }


def ar_regression(model, y):
    return model(y[1:], y[:-1]).fit()


@pytest.mark.parametrize(
    ("process", "fit"),
    [
        ("ar", lambda y: ar_regression(sm.OLS, y)),
        ("ar", lambda y: ar_regression(sm.GLM, y)),
        ("ar", lambda y: sm.GLSAR(y, None, 1).iterative_fit()),
        ("ar", lambda y: AutoReg(y, 1).fit()),
        ("ar", lambda y: ARIMA(y, order=(1, 0, 0)).fit()),
        ("ar", lambda y: arch_model(y, mean="AR", lags=1).fit(disp="off")),
        ("ar", lambda y: arch_model(y, mean="AR", lags=1, dist="ged").fit(disp="off")),
        ("ma", lambda y: ARIMA(y, order=(0, 0, 1)).fit()),
        ("ma", lambda y: ETSModel(y.cumsum()).fit(disp=False)),
        ("ma", lambda y: ExponentialSmoothing(y.cumsum()).fit()),
    ],
)
@pytest.mark.parametrize("bootstrap", ["dependent_wild", "wild", "random_weighting"])
def test_lag_1_draws_shrink_to_the_coefficient(process, fit, bootstrap):
    """Box and Pierce (1970): the first residual correlation has s.d. |coefficient| / sqrt(n)."""
    fitted = fit(arma(2000, **{process: [-0.4]}, rng=0))
    options = {"bootstrap": bootstrap, "n_resamples": 499, "rng": 0}
    if bootstrap != "wild":
        options["block_size"] = 5
    for correct, expected in ((True, 0.4), (False, 1.0)):
        draws = whitenoise_test(fitted, 1, correct=correct, **options).null_distribution
        assert np.sqrt(np.mean(draws**2)) == pytest.approx(expected, rel=0.2)


def test_seeds_repeat_a_run():
    unseeded = whitenoise_test(NOISE)
    repeated = whitenoise_test(NOISE, rng=unseeded.seed)
    assert_array_equal(repeated.null_distribution, unseeded.null_distribution)
    assert whitenoise_test(NOISE).seed != unseeded.seed
    from_generator = whitenoise_test(NOISE, rng=np.random.default_rng(unseeded.seed))
    assert (from_generator.pvalue, from_generator.seed) == (unseeded.pvalue, None)


@given(
    st.sampled_from(list(bootstrap_methods())),
    st.floats(-150, 150),
    st.floats(-1e4, 1e4),
    st.sampled_from([-1, 1]),
    st.booleans(),
)
def test_invariance_to_scale_and_shift(method, exponent, shift, sign, squared):
    options = {"method": method, "squared": squared, "n_resamples": 99, "rng": 0}
    moved = whitenoise_test(sign * 10**exponent * (NOISE + shift), **options)
    assert tuple(moved) == pytest.approx(tuple(whitenoise_test(NOISE, **options)))


def rejection_share(process, test, samples):
    with collect_cautions():
        return np.mean([test(process(seed), seed).pvalue <= 0.05 for seed in range(samples)])


def test_squares_keep_their_size_and_find_left_over_arch():
    def squares(volatility):
        return lambda y, seed: whitenoise_test(
            arch_model(y, vol=volatility).fit(disp="off"), squared=True, n_resamples=199, rng=seed
        )

    assert rejection_share(lambda s: garch(1000, rng=s), squares("GARCH"), 150) < 0.11
    assert rejection_share(lambda s: garch(2000, 0.1, 0.1, 0.85, rng=s), squares("ARCH"), 30) > 0.6


def test_studentized_finds_a_remote_lag_more_often():
    def power(method):
        return rejection_share(
            lambda seed: arma(500, ma=[0] * 23 + [0.25], rng=seed),
            lambda y, seed: whitenoise_test(y, method=method, n_resamples=199, rng=seed),
            100,
        )

    assert power("studentized") > 0.75 > 0.6 > power("maxcorr")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        *[
            ({"lags": bad}, "lags must be an integer from 1 to 199")
            for bad in (0, -1, 2.5, 200, True)
        ],
        *[({"block_size": bad}, "block_size must be .* 1 to 199") for bad in (0, -1, 2.5, 200)],
        ({"block_size": "auto"}, "block_size must be .*'random'"),
        ({"max_lag": 200}, "max_lag must be"),
        *[
            ({"signif": bad}, "signif must be .* between 0 and 1")
            for bad in (0, 1, 5, np.nan, "5%")
        ],
        ({"signif": 1e-4}, "raise n_resamples to at least 9,999"),
        ({"n_resamples": 10**12}, "n_resamples must be .* to 1,000,000"),
        ({"method": "ljungbox"}, "Did you mean 'ljung_box'"),
        ({"bootstrap": "block"}, "bootstrap must be one of"),
        ({"multiplier": "gauss"}, "multiplier must be one of"),
        ({"correct": "no"}, "correct must be True or False"),
        ({"rng": "seed"}, "rng must be"),
        ({"lags": 5, "max_lag": 9}, "max_lag does not apply when lags"),
        ({"method": "cvm", "max_lag": 9}, "max_lag does not apply"),
        ({"method": "studentized", "weights": "ljung_box"}, "weights does not apply"),
        ({"bootstrap": "wild", "block_size": 4}, "block_size does not apply"),
        ({"bootstrap": "random_weighting", "multiplier": "normal"}, "positive weights"),
        ({"bootstrap": "random_weighting", "method": "studentized"}, "does not apply"),
        *[
            ({"lags": 2, "weights": bad}, "weights must be")
            for bad in ([1], [1, 0], [1, np.nan], "x")
        ],
        ({"method": np.sum}, "axis=-1"),
        ({"method": lambda x: np.nan * x[..., 0]}, "NaN or infinity"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(WhiteNoiseError, match=message):
        whitenoise_test(NOISE, **options)


def test_too_few_blocks_warn_at_the_users_line():
    with pytest.warns(WhiteNoiseWarning, match="fewer than 7 blocks") as caught:
        result = whitenoise_test(NOISE, block_size=80)
    assert caught[0].filename == __file__
    assert str(caught[0].message) in result.notes


def test_size_limits_refuse_before_taking_memory():
    with pytest.raises(WhiteNoiseError, match="past the limit of 20,000,000"):
        whitenoise_test(np.broadcast_to(1.0, 10**11))
    with pytest.raises(WhiteNoiseError, match="past the limit of 1,000,000"):
        whitenoise_test(iid(1_000_002, rng=0), 1_000_001, method="cvm")
