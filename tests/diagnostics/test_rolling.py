import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from statsmodels.tsa.api import VAR
from statsmodels.tsa.ar_model import AutoReg

from sm_whitenoise import (
    WhiteNoiseError,
    WhiteNoiseWarning,
    correlogram,
    residual_expansion,
    rolling_whitenoise_test,
    whitenoise_test,
)
from sm_whitenoise.expansion.residuals import updated
from sm_whitenoise.processes import arma, iid
from sm_whitenoise.support.seeds import task_generator

SERIES = pd.Series(arma(300, [0.2], rng=0), pd.date_range("2020-01-01", periods=300), name="y")
QUICK = {"step": 50, "n_resamples": 199, "rng": 0}


def single(function, data, start, **options):
    rng = task_generator(0, start)
    return function(data, **{"block_size": "random", "n_resamples": 199, "rng": rng} | options)


@pytest.mark.parametrize("options", [{}, {"method": "cvm"}, {"lags": 5, "block_size": 7}])
def test_each_window_is_the_single_test(options):
    rolling = rolling_whitenoise_test(SERIES, 100, **QUICK, **options)
    frame = rolling.to_frame()
    assert frame.index.equals(SERIES.index[99::50])
    expected = single(whitenoise_test, SERIES[50:150], 50, **options)
    assert frame.iloc[1, :4].tolist() == pytest.approx(
        [expected.statistic, expected.crit_value, expected.pvalue, expected.lags]
    )
    assert rolling.rejection_rate == np.mean(frame["pvalue"] <= 0.05)


def test_the_lag_1_band_is_the_correlograms():
    row = rolling_whitenoise_test(SERIES, 100, **QUICK).to_frame().iloc[1]
    expected = single(correlogram, SERIES[50:150], 50).to_frame().loc[1]
    assert row[["acf1", "lower", "upper"]].tolist() == pytest.approx(expected.iloc[:3].tolist())


def test_refitting_in_each_window():
    frame = pd.DataFrame({"y": SERIES, "past": SERIES.shift()}).dropna()
    rolling = rolling_whitenoise_test(
        frame, 100, fit=lambda w: smf.ols("y ~ past", w).fit(), **QUICK
    )
    expected = single(whitenoise_test, smf.ols("y ~ past", frame[50:150]).fit(), 50)
    assert rolling.to_frame()["pvalue"].iloc[1] == expected.pvalue


def test_a_fit_cannot_alter_the_data():
    def careless(window):
        window -= window.mean()
        return window

    values = SERIES.to_numpy().copy()
    rolling_whitenoise_test(values, 100, fit=careless, **QUICK)
    assert (values == SERIES).all()


def test_dates_newest_first():
    forward, backward = (rolling_whitenoise_test(y, 100, **QUICK) for y in (SERIES, SERIES[::-1]))
    pd.testing.assert_frame_equal(backward.to_frame(), forward.to_frame(), check_freq=False)


def test_untestable_windows_are_marked_and_counted():
    y = SERIES.copy()
    y.iloc[:100] = 0.0
    with pytest.warns(WhiteNoiseWarning, match="1 of 5 windows could not be tested") as caught:
        rolling = rolling_whitenoise_test(y, 100, **QUICK)
    frame = rolling.to_frame()
    assert len(caught) == 1
    assert "constant" in frame["error"].iloc[0]
    assert frame["pvalue"].notna().tolist() == [False, True, True, True, True]
    assert rolling.rejection_rate == np.mean(frame["pvalue"][1:] <= 0.05)


def test_a_failing_fit_is_marked():
    def fit(window):
        if window.index[0] == SERIES.index[50]:
            raise np.linalg.LinAlgError("no luck")
        return AutoReg(window, 1).fit()

    with pytest.warns(WhiteNoiseWarning, match="fit raised LinAlgError: no luck"):
        assert (
            rolling_whitenoise_test(SERIES, 100, fit=fit, **QUICK).to_frame()["pvalue"].count() == 4
        )


def test_a_whole_sample_fit_needs_correct_false():
    fit = AutoReg(SERIES, 1).fit()
    with pytest.raises(WhiteNoiseError, match=r"fit=.*correct=False"):
        rolling_whitenoise_test(fit, 100)
    frame = rolling_whitenoise_test(fit, 100, correct=False, **QUICK).to_frame()
    assert frame.index[0] == SERIES.index[100]


def test_a_fixed_block_ripples_and_a_random_one_does_not():
    """Windows one block apart cut the data at the same places, so their bands are alike."""

    def unlikeness(block_size):
        options = {"lags": 1, "block_size": block_size, "n_resamples": 4999, "rng": 0}
        band = rolling_whitenoise_test(iid(250, rng=0), 100, **options).to_frame()["upper"]
        return band.diff(10).var() / band.diff(5).var()

    assert unlikeness(10) < 0.5
    assert unlikeness("random") > 1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"window": 301}, "window must be an integer from 10 to 300"),
        ({"step": 0}, "step must be"),
        ({"lags": 100}, "lags must be an integer from 1 to 99"),
        ({"block_size": 100}, "block_size must be"),
        ({"method": "cvn"}, "Did you mean 'cvm'"),
        ({"fit": lambda window: 1 / 0}, "fit raised ZeroDivisionError"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(WhiteNoiseError, match=message):
        rolling_whitenoise_test(SERIES, **{"window": 100} | arguments)


def test_a_window_keeps_the_models_season():
    y = arma(400, ma={48: 0.5}, rng=0)
    fit = AutoReg(y, 1, seasonal=True, period=48).fit()
    options = {"method": "omnibus", "correct": False, "n_resamples": 99, "rng": 0}
    (row,) = rolling_whitenoise_test(fit, 399, **options).to_frame().itertuples()
    single = whitenoise_test(fit, **options)
    assert (row.lags, row.statistic) == (96, pytest.approx(single.statistic))


def test_a_window_keeps_the_names_of_several_series():
    frame = pd.DataFrame(iid(400, rng=0).reshape(200, 2), columns=["wages", "prices"])
    resid = residual_expansion(VAR(frame).fit(1))
    gapped = updated(resid, observed=np.column_stack([np.ones(199), np.arange(199) > 99]) > 0)
    with pytest.warns(WhiteNoiseWarning, match="'prices'"):
        rolling_whitenoise_test(gapped, 99, step=100, correct=False, n_resamples=99, rng=0)
