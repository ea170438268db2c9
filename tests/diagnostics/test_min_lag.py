"""Errors of forecasts several steps ahead, whose first lags are exempt."""

from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_allclose

import sm_whitenoise as wn
from sm_whitenoise.processes import arma, rejection_rate
from tests import literal
from tests.samples import led, prose

three_step_errors = partial(arma, 400, ma=[0.8, 0.6])
ERRORS = three_step_errors(rng=0)
run = partial(wn.whitenoise_test, min_lag=3, rng=0)


@pytest.mark.parametrize(
    ("options", "statistic"),
    [
        ({"lags": 9}, lambda scores: np.abs(scores).max()),
        ({"max_lag": 9}, lambda scores: literal.automatic_lag(scores, 400)[0]),
        ({"lags": 9, "method": "box_pierce"}, lambda scores: scores @ scores),
        (
            {"lags": 9, "method": "ljung_box"},
            lambda scores: scores**2 @ (402 / (400 - np.arange(3, 10))),
        ),
        (
            {"lags": 9, "weights": np.arange(1, 8)},
            lambda scores: np.abs(scores * np.arange(1, 8)).max(),
        ),
    ],
)
def test_it_equals_the_formulas_without_the_first_lags(options, statistic):
    expansion, result = wn.residual_expansion(ERRORS), run(ERRORS, n_resamples=39, **options)
    multipliers = np.random.default_rng(0).standard_normal((39, 20))
    draws = literal.bootstrap_correlations(expansion, 9, multipliers, 20)
    sample = 20 * literal.autocorrelations(expansion.resid, 9)
    # Blocks of 20 part k in 20 of the products k apart, and centring costs one block in 20.
    first, second = (sample[:2] / 20) ** 2
    whole, in_blocks = 1 + 2 * (first + second), 1 + 2 * (19 * first + 18 * second) / 20
    draws *= np.sqrt(whole / in_blocks * 20 / 19)
    assert result.statistic == pytest.approx(statistic(sample[2:]))
    assert_allclose(result.null_distribution, [statistic(draw[2:]) for draw in draws])


@pytest.mark.filterwarnings("ignore:.* of 30 samples.*inconclusive")
@pytest.mark.parametrize("method", ["maxcorr", "studentized", "ljung_box"])
def test_right_forecasts_pass_and_too_short_a_horizon_does_not(method):
    def rate(min_lag, count, lags=None):
        test = partial(
            wn.whitenoise_test, lags=lags, method=method, min_lag=min_lag, n_resamples=99
        )
        return rejection_rate(three_step_errors, test, n_samples=count, rng=0).iloc[0, 0]

    assert 0.02 <= rate(3, 300) <= 0.1
    assert rate(2, 30, lags=3) > 0.9


def test_the_summary_shows_what_is_exempt():
    result = run(ERRORS, 10)
    assert result.h0 == "H_0: no autocorrelation at lags 3 to 10 (lags 1 to 2 exempt)"
    assert result.h0.removeprefix("H_0: ") in prose(result)
    assert f"at lag {result.acf[2:].abs().idxmax()} Statistic" in prose(result)
    assert "no significant autocorrelation from lag 3 on" in prose(result)
    assert (result.min_lag, result.notes, result.pvalue_omnibus) == (3, (), None)


def test_a_rejection_asks_about_the_horizon():
    result = run(ERRORS, min_lag=2)
    assert result.peak_lag == 2
    assert "errors of forecasts q steps ahead need min_lag=q" in result.advice


def test_the_correlogram_shows_what_is_exempt():
    result = wn.correlogram(ERRORS, 8, min_lag=3, rng=0)
    frame, (ax,) = result.to_frame(), result.plot().axes
    assert (
        frame.index[frame["exempt"]].tolist()
        == frame.index[frame["pvalue"].isna()].tolist()
        == [1, 2]
    )
    assert_allclose(frame["acf"], literal.autocorrelations(ERRORS - ERRORS.mean(), 8))
    assert (result.significant_lags, result.pvalue) == ([], run(ERRORS, 8).pvalue)
    assert "3 to 8; lags 1 to 2 exempt" in prose(result)
    assert "exempt from the test" in ax.get_legend_handles_labels()[1]


def test_tables_rows_by_lag_and_windows():
    expected = run(ERRORS, 6)
    assert wn.whitenoise_table(ERRORS, lags=6, min_lag=3, rng=0)["pvalue"][0] == expected.pvalue
    by_lag = wn.acorr_maxcorr(ERRORS, 6, min_lag=3, rng=0)
    assert (by_lag.index.tolist(), by_lag["mc_pvalue"][6]) == ([3, 4, 5, 6], expected.pvalue)
    rolling = wn.rolling_whitenoise_test(ERRORS, 400, lags=6, min_lag=3, rng=0)
    assert_allclose(
        rolling.to_frame()[["statistic", "acf1"]], [[expected.statistic, expected.acf[3]]]
    )
    assert "from 3 on; lags 1 to 2 exempt" in prose(rolling)


def test_several_series():
    assert run(led(), 6, method="maxcorr", joint=True, min_lag=2).peak_lag == 2
    assert run(led(), 6, method="maxcorr", joint=True).conclusion == "fail to reject"


def test_blocks_span_twice_a_long_horizon():
    with pytest.warns(wn.WhiteNoiseWarning, match="400 observations are few"):
        assert run(ERRORS, min_lag=15).block_size == 30


@pytest.mark.parametrize(
    ("options", "message"),
    [
        *(({"method": name}, "does not apply") for name in ("omnibus", "cvm", "ks", "sup_lm")),
        *(({"min_lag": value}, "must be an integer") for value in (0, 2.0, None, True, 101)),
        ({"lags": 2}, "past the last lag"),
        ({"max_lag": 2}, "past the last lag"),
        ({"bootstrap": "wild"}, "cut through the correlation"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(wn.WhiteNoiseError, match=message):
        run(ERRORS, **options)


@pytest.mark.parametrize("min_lag", [2, 3])
def test_a_horizon_needs_long_blocks_and_35_rows_for_each_step(min_lag):
    enough = run(ERRORS[: 35 * min_lag], method="studentized", min_lag=min_lag)
    assert enough.block_size == int(np.sqrt(35 * min_lag))
    with pytest.warns(wn.WhiteNoiseWarning, match=f"Use at least {35 * min_lag},"):
        run(ERRORS[: 35 * min_lag - 1], method="studentized", min_lag=min_lag)
