"""One huge value must not decide a verdict."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy.stats import zscore
from statsmodels.tsa.api import VAR, ETSModel
from statsmodels.tsa.ar_model import AutoReg
from statsmodels.tsa.arima.model import ARIMA

import sm_whitenoise as wn
from sm_whitenoise.expansion.dominant import set_aside_dominant
from sm_whitenoise.expansion.standardize import standardize
from sm_whitenoise.processes import arma, iid

pytestmark = pytest.mark.filterwarnings("ignore::sm_whitenoise.WhiteNoiseWarning")

N = 96
TREND = sm.add_constant(np.arange(N, dtype=float))
omnibus = partial(wn.whitenoise_test, method="omnibus", n_resamples=99, rng=0)


def spoiled(values, size, row):
    values = np.array(values, dtype=float)
    values.reshape(len(values), -1)[row, 0] += size
    return values


def set_aside(data, **options):
    expansion = wn.residual_expansion(data, **options)
    return set_aside_dominant(standardize(expansion, correct=True))


def with_its_total(rng):
    values = 100 + 10 * iid(N, rng=rng)
    return np.append(values, values.sum())


def typo_in_a_regressor(rng):
    x = arma(N, [0.8], rng=rng)
    return sm.OLS(x + iid(N, rng=rng), sm.add_constant(spoiled(x, 50, 40))).fit()


def typo_in_a_poisson_regressor(rng):
    x = 0.3 * arma(N, [0.8], rng=rng)
    design = sm.add_constant(spoiled(x, 30, 40))
    return sm.GLM(rng.poisson(np.exp(2 + x)), design, family=sm.families.Poisson()).fit()


FAULTS = {
    "a total row": (with_its_total, {}),
    "first": (lambda rng: spoiled(iid(N, rng=rng), 900, 0), {}),
    "inside": (lambda rng: spoiled(iid(N, rng=rng), 90, 48), {}),
    "n / 4 in a long series": (lambda rng: spoiled(iid(400, rng=rng), 100, 200), {}),
    "beside gaps": (
        lambda rng: np.where(np.arange(N) % 9 == 4, np.nan, spoiled(iid(N, rng=rng), 90, -1)),
        {},
    ),
    "after a trend": (lambda rng: sm.OLS(spoiled(iid(N, rng=rng), 90, -1), TREND).fit(), {}),
    "one of three series": (lambda rng: spoiled(rng.normal(size=(N, 3)), 90, -1), {"joint": True}),
    "squares": (lambda rng: spoiled(iid(N, rng=rng), 10, -1), {"squared": True}),
    "a start-up value": (lambda rng: np.diff(100 + iid(300, rng=rng).cumsum(), prepend=0), {}),
    "the first lag": (lambda rng: AutoReg(spoiled(arma(N, [0.5], rng=rng), 50, 0), 1).fit(), {}),
    "a regressor": (typo_in_a_regressor, {}),
    "a regressor of a GLM": (typo_in_a_poisson_regressor, {}),
}


@pytest.mark.parametrize("name", FAULTS)
def test_white_noise_with_a_fault_is_rarely_rejected(name):
    process, options = FAULTS[name]
    rng = np.random.default_rng(0)
    rejections = sum(omnibus(process(rng), **options).pvalue <= 0.05 for _ in range(60))
    # At a true rate of 5%, more than 8 in 60 has a chance of 0.3%.
    assert rejections <= 8


def test_the_cross_check_and_the_bands_are_not_fooled_either():
    for seed in range(10):
        y = with_its_total(seed)
        assert wn.whitenoise_test(y, rng=0).pvalue_omnibus is None
        frame = wn.correlogram(y, method="omnibus", n_resamples=199, rng=0).to_frame()
        assert frame["adj_pvalue"].min() > 0.05
        outside = (frame["acf"] < frame["lower"]) | (frame["acf"] > frame["upper"])
        assert outside.equals(frame["pvalue"] <= 0.05)


@pytest.mark.parametrize("rows", [(0,), (95,), (40, 7)])
def test_the_retest_is_the_regression_with_a_dummy_for_each_value(rows):
    y = arma(N, [0.3], rng=1)
    y[list(rows)] += [400, -60][: len(rows)]
    found = set_aside(sm.OLS(y, TREND).fit())
    resid = sm.OLS(y, np.column_stack([TREND, np.eye(N)[:, list(rows)]])).fit().resid
    assert (found.rows, found.in_regressors) == (rows, ())
    assert_allclose(found.rest.resid, resid / np.sqrt(np.mean(resid**2)), atol=1e-9)


def test_several_series_share_the_dummy():
    series = spoiled(np.random.default_rng(0).normal(size=(N, 2)), 90, -1)
    found = set_aside(VAR(series).fit(1))
    resid = VAR(series, exog=np.eye(N)[:, -1:]).fit(1).resid
    assert found.rows == (N - 2,)
    assert_allclose(found.rest.series, resid / np.sqrt(np.mean(resid**2, axis=0)), atol=1e-9)


def test_the_pvalue_is_the_larger_of_those_with_and_without_the_value():
    larger = []
    for seed, ar in enumerate([0.0, 0.3] * 6):
        y = spoiled(arma(400, [ar], rng=seed), 100, 200)
        dummy = np.column_stack([np.ones(400), np.eye(400)[200]])
        found, without = omnibus(y), omnibus(sm.OLS(y, dummy).fit())
        # The dummy's own column adds next to nothing to the bias, so the two nearly agree.
        assert found.pvalue >= without.pvalue - 0.011
        larger.append(found.pvalue > without.pvalue + 0.011)
    assert 0 < sum(larger) < len(larger)


@pytest.mark.parametrize(("share", "found"), [(0.32, False), (0.35, True)])
def test_a_value_is_dominant_from_a_third_of_the_sum_of_squares(share, found):
    y = np.resize([1.0, -1, -1, 1], N)
    y[10] = np.sqrt((N - 1) * share / (1 - share))
    assert (set_aside(y, demean=False) is not None) == found


def test_an_ordinary_value_in_a_tiny_sample_is_not_dominant():
    assert set_aside([2.5, -1, 1, -1, 0.5, -0.5, 0.2, -1, 0.3, -1.0]) is None


@pytest.mark.parametrize(
    ("stretch", "found"),
    [([90, 40, 35], False), ([40, 90, 35], False), ([90, 40], True), ([90, -40, 35], True)],
)
@pytest.mark.parametrize("start", [0, 50, 93])
def test_a_run_of_three_large_values_is_autocorrelation_and_no_typo(stretch, found, start):
    y = iid(N, rng=0)
    y[start : start + len(stretch)] = stretch
    assert (set_aside(y) is not None) == found


def test_at_most_five_values_are_set_aside_the_largest_first():
    y = iid(N, rng=0)
    y[10:80:10] = 10.0 ** np.arange(2, 9)
    assert set_aside(y).rows == (70, 60, 50, 40, 30)


def test_the_pvalue_is_one_if_nothing_is_left_beside_the_values():
    y = np.zeros(N)
    y[[40, 43, 46]] = 1.0, 1.5, 2.0
    result = omnibus(y, demean=False)
    assert result.pvalue == 1
    assert result.critical_values["5%"] == np.inf
    assert "fail to reject" in str(result.summary()).lower()
    bands = wn.correlogram(y, method="omnibus", demean=False, n_resamples=99, rng=0)
    assert (bands.pvalue, len(bands.significant_lags)) == (1, 0)


def test_a_typo_in_a_regressor_is_told_from_a_large_residual():
    found = set_aside(typo_in_a_regressor(np.random.default_rng(0)))
    assert found.rows == found.in_regressors == (40,)


def test_a_far_row_that_lies_on_the_line_is_left_alone():
    x = spoiled(iid(N, rng=0), 50, 40)
    assert set_aside(sm.OLS(x + iid(N, rng=1), sm.add_constant(x)).fit()) is None


@pytest.mark.parametrize("model", [sm.OLS, partial(ARIMA, trend="n")], ids=["OLS", "ARIMA"])
def test_a_users_own_dummy_is_not_a_dominant_regressor(model):
    y, design = spoiled(iid(N, rng=0), 90, 40), np.column_stack([np.ones(N), np.eye(N)[40]])
    assert set_aside(model(y, design).fit()) is None


@pytest.mark.parametrize("seed", range(8))
def test_the_starting_level_of_a_smoother_is_not_a_dominant_regressor(seed):
    y = pd.Series(100 + arma(144, {12: 0.7}, rng=seed).cumsum())
    fit = ETSModel(y).fit(disp=False)
    assert set_aside(fit) is None
    assert omnibus(fit, period=12).pvalue == 0.01


def test_a_typo_returns_as_the_next_rows_lag_in_an_arima_model():
    found = set_aside(ARIMA(spoiled(arma(N, [0.6], rng=0), 24, 40), order=(1, 0, 0)).fit())
    assert (found.rows, found.in_regressors) == ((40, 41), (41,))


def test_many_regressors_alone_make_no_row_dominant():
    rng = np.random.default_rng(0)
    fits = (sm.OLS(rng.normal(size=80), rng.normal(size=(80, 30))).fit() for _ in range(20))
    assert all(set_aside(fit) is None for fit in fits)


def test_a_typo_that_a_recursion_spreads_over_its_first_rows_is_found():
    shares = []
    for seed in range(12):
        fit = ARIMA(spoiled(arma(N, ma=[-0.6], rng=seed).cumsum(), 10, 0), order=(0, 1, 1)).fit()
        squares = wn.residual_expansion(fit).resid ** 2
        assert (set_aside(fit) is not None) == (squares[:5].sum() > squares.sum() / 3)
        shares.append(squares.max() / squares.sum())
    assert min(shares) < 1 / 3


def test_a_run_that_a_recursion_makes_of_its_first_value_is_set_aside():
    rng = np.random.default_rng(1)
    y = spoiled(0.5 * rng.normal(size=N).cumsum() + rng.normal(size=N), 30, 0)
    fit = ARIMA(y, order=(0, 1, 1)).fit()
    assert set_aside(fit).rows[:2] == (0, 1)
    assert set_aside(wn.residual_expansion(fit).resid) is None


@pytest.mark.parametrize("family", [sm.families.Poisson(), None], ids=["GLM", "OLS"])
def test_a_rejection_that_survives_is_doubted_unless_the_refit_is_exact(family, recwarn):
    y = spoiled(np.round(50 + 5 * arma(N, [0.8], rng=0)), 80, 40)
    fit = sm.OLS(y, TREND).fit() if family is None else sm.GLM(y, TREND, family=family).fit()
    assert omnibus(fit).pvalue <= 0.05
    doubts = [each for each in recwarn if "value at position 40" in str(each.message)]
    assert len(doubts) == (family is not None)


def test_the_published_pvalue_stays_as_the_paper_defines_it():
    y = spoiled(iid(100, rng=0), 100, 0)
    result = wn.whitenoise_test(y, 5, n_resamples=99, rng=0)
    assert result.statistic == pytest.approx(10 * np.abs(sm.tsa.acf(y, nlags=5)[1:]).max())
    assert result.pvalue == (1 + np.sum(result.null_distribution >= result.statistic)) / 100


@pytest.mark.parametrize(("square", "found"), [(8.8, False), (9.2, True)])
def test_in_a_short_sample_a_value_must_also_be_over_three_deviations(square, found):
    y = np.resize([1.0, -1, -1, 1], 20)
    y[10] = np.sqrt(19 * square / (20 - square))
    assert (set_aside(y, demean=False) is not None) == found


def pull(fit, row):
    """Return the sum of squares by which leaving a row out moves the others' residuals."""
    y, design, resid = (
        np.delete(each, row, 0) for each in (fit.model.endog, fit.model.exog, fit.resid)
    )
    return np.sum((sm.OLS(y, design).fit().resid - resid) ** 2) / np.mean(fit.resid**2)


def test_a_far_row_is_dominant_if_it_moves_the_others_by_two_standard_errors():
    x, noise = spoiled(iid(N, rng=0), 10, 40), iid(N, rng=1)
    sizes = np.arange(-5, 0, 0.25)
    fits = [sm.OLS(spoiled(noise, size, 40), sm.add_constant(x)).fit() for size in sizes]
    moves = np.array([pull(fit, 40) for fit in fits])
    assert [set_aside(fit) is not None for fit in fits] == list(moves > 4)
    assert ((moves > 4) & (moves < 6)).any()


def test_of_two_far_rows_the_one_that_bends_the_fit_more_goes_first():
    design = np.column_stack([spoiled(iid(N, rng=row), 50, row) for row in (20, 70)])
    fit = sm.OLS(spoiled(spoiled(iid(N, rng=1), 20, 20), 40, 70), design).fit()
    assert pull(fit, 70) > pull(fit, 20) > 4
    assert set_aside(fit).in_regressors == (70, 20)


def test_the_retest_allows_for_estimation_as_the_regression_on_the_other_rows_does():
    y = spoiled(arma(N, [0.3], rng=1), 400, 40)
    design = np.column_stack([TREND, iid(N, rng=2)])
    rest = set_aside(sm.OLS(y, design).fit()).rest
    design[40] = 0.0
    hat = design @ np.linalg.pinv(design)
    assert_allclose(rest.jacobian @ rest.influence.T, -N * hat * rest.resid, atol=1e-9)


def test_without_the_correction_the_retest_still_takes_the_mean_anew():
    y = spoiled(iid(N, rng=0), 90, 40)
    rest = set_aside_dominant(standardize(wn.residual_expansion(y), correct=False)).rest
    assert_allclose(np.delete(rest.resid, 40), zscore(np.delete(y, 40)) * np.sqrt(N / (N - 1)))


def test_a_typo_that_bends_one_equation_of_a_var_is_found():
    series = np.column_stack([arma(N, [0.8], rng=0), iid(N, rng=1)])
    exog = spoiled(series[:, :1], 50, 40)
    series[:, 0] += 0.1 * iid(N, rng=2)
    series[40, 1] = np.delete(series[:, 1], 40).mean()
    found = set_aside(VAR(series, exog=exog).fit(0))
    assert found.rows == found.in_regressors == (40,)


@pytest.mark.parametrize("count", [1, 2])
def test_a_series_that_is_constant_but_for_one_value_is_not_rejected(count):
    rows = np.column_stack([np.eye(N)[40], iid(N, rng=0)])[:, :count].squeeze()
    assert set_aside(rows, joint=count > 1).rows == (40,)
    assert omnibus(rows, joint=count > 1).pvalue > 0.05
