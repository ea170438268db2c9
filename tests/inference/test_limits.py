"""No known limit is passed in silence, and good data draw no warning."""

import warnings

import numpy as np
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from statsmodels.tsa.api import AutoReg

from sm_whitenoise import WhiteNoiseError, WhiteNoiseWarning, robust_inference
from sm_whitenoise.processes import arma, iid
from tests.inference.samples import months, ols
from tests.samples import prose


def warned(fit, words):
    with pytest.warns(WhiteNoiseWarning, match=words):
        robust = robust_inference(fit)
    assert "before you report them" in prose(robust)
    return robust


def test_a_shared_trend_warns_until_a_trend_is_added():
    data = months().assign(y=np.cumsum(1 + iid(120, rng=0)), x=np.cumsum(1 + iid(120, rng=1)))
    warned(ols("y ~ x", data), "With a linear trend in the model, x would not")
    assert robust_inference(ols("y ~ x + t", data)).pvalues["x"] > 0.05


def test_a_real_effect_of_a_drifting_regressor_does_not_warn():
    data = months().assign(x=np.cumsum(1 + iid(120, rng=1)))
    assert not robust_inference(ols("y ~ x", data.assign(y=data["x"] + iid(120, rng=0)))).notes


def test_a_step_that_needs_the_trend_left_out_warns_only_if_the_trend_does_better():
    data = months().assign(y=0.9 * np.sin(2.4 * np.arange(120)) + 0.7 * iid(120, rng=0))
    data["y"] = ols("y ~ t + step", data).resid
    warned(ols("y ~ step", data.assign(y=data["y"] + data["t"] / 100)), "step would not")
    real = robust_inference(ols("y ~ step", data.assign(y=data["y"] + 0.45 * data["step"])))
    assert "step would not be significant" in prose(real)


def test_the_year_of_monthly_data_is_itself_the_trend():
    data = months().assign(year=lambda d: d.index.year, y=lambda d: d["y"] + d["t"] / 10)
    assert not robust_inference(ols("y ~ year", data)).notes


def test_a_lagged_outcome_warns_until_the_errors_are_white():
    y = arma(300, [0.3, 0.5], rng=0)
    warned(AutoReg(y, 1).fit(), "biases the coefficients themselves")
    assert "check_residuals(fit) tests for that" in prose(robust_inference(AutoReg(y, 2).fit()))


def test_a_transformed_lag_counts_as_a_lagged_outcome():
    data = months().assign(y=np.exp(arma(120, [0.1, 0.7], rng=0) / 5))
    robust = warned(ols("y ~ x + np.log(y.shift())", data), "lagged outcome")
    assert "enters through a transformation" in prose(robust)
    assert list(robust.effects.index) == ["x"]


def test_an_overlap_shorter_than_the_outcomes_lag_biases_nothing():
    y = arma(600, ma=[1] * 5, rng=0)
    robust = robust_inference(sm.OLS(y[6:], sm.add_constant(y[:-6])).fit())
    assert "Report them" in prose(robust)


@pytest.mark.parametrize("column", ["y", "x"])
@pytest.mark.parametrize("row", [0, 57, 119])
def test_a_typo_that_changes_a_verdict_is_named_by_its_date(column, row):
    data = months()
    data.loc[data.index[row], column] = -999
    warned(ols("y ~ x", data), f"dominant value, at {data.index[row].date()}.* verdict on .*x")


def test_a_dominant_value_that_changes_no_verdict_gets_a_note():
    data = months().assign(y=lambda d: 50 + 9 * d["x"] + d["y"] + 25 * (d["t"] == 30))
    assert "dominant value, at 2002-07-01" in prose(robust_inference(ols("y ~ x", data)))


def test_a_coefficient_that_few_rows_carry_gets_a_note():
    robust = robust_inference(
        ols("y ~ x + strike", months().assign(strike=lambda d: d["t"] // 3 == 9))
    )
    assert "few rows carry the estimate of strike[T.True]." in prose(robust)


def test_collinear_columns_get_no_error_but_the_others_and_their_sum_do():
    data = months().assign(twice=lambda d: 2 * d["x"])
    robust = warned(ols("y ~ x + twice + step", data), "coefficient of x and twice")
    plain = robust_inference(ols("y ~ x + step", data))
    assert robust.bse.isna().tolist() == [False, True, True, False]
    assert robust.bse["step"] == pytest.approx(plain.bse["step"])
    assert robust.t_test("x + 2 * twice").pvalue == pytest.approx(plain.pvalues["x"])
    with pytest.raises(WhiteNoiseError, match="collinear"):
        robust.t_test("x")


@pytest.mark.parametrize("family", [sm.families.Poisson(), sm.families.Binomial()])
def test_a_group_without_events_is_not_called_significant(family):
    data = months().assign(y=lambda d: (d["y"] > 1) * (1 - d["step"]))
    robust = warned(smf.glm("y ~ step", data, family=family).fit(), "step runs off to infinity")
    assert robust.pvalues.isna().tolist() == [False, True]
    assert robust.effects.isna().all(axis=None)


def test_a_few_events_warn():
    warned(1.0 * (np.arange(500) % 101 == 7), "all but 5 of its rows")


def test_random_walks_are_called_spurious():
    fit = sm.OLS(iid(80, rng=0).cumsum(), sm.add_constant(iid(80, rng=1).cumsum())).fit()
    assert "spurious regression" in prose(robust_inference(fit))


def test_the_mean_of_a_persistent_series_and_of_bare_residuals_get_notes():
    assert "long memory" in prose(robust_inference(arma(100, [0.7], rng=0)))
    assert "pass the fit itself" in prose(robust_inference(ols().resid))


def test_good_data_seldom_warn():
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        for seed in range(60):
            robust_inference(ols("y ~ x + step", months(20 + 2 * seed, seed)))
    assert len(caught) <= 3
