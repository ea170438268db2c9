"""Strong autocorrelation never passes in silence, and good data rarely get a remark."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from arch.data import sp500
from statsmodels.tsa.ar_model import AutoReg
from statsmodels.tsa.arima.model import ARIMA

import sm_whitenoise as wn
from sm_whitenoise.errors import collect_cautions
from sm_whitenoise.processes import arma, iid, student_t
from tests import literal
from tests.samples import EVERY_TEST, dated, dipped, prose, raised

run = partial(wn.whitenoise_test, rng=0)
inconclusive = partial(pytest.warns, wn.WhiteNoiseWarning, match="inconclusive")


def test_the_squares_of_the_sp500():
    returns = sp500.load()["Adj Close"].pct_change().dropna()
    with inconclusive(match="cross-check .unpublished. does reject"):
        result = run(returns, squared=True)
    assert (result.conclusion, result.advice) == ("fail to reject", None)
    assert result.pvalue_omnibus == 1 / 2000
    assert "Do not take this for white noise" in prose(result)
    assert "Try a GARCH model" in result.notes[-1]
    assert "and test again" not in prose(result)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("make", "dates"),
    [(raised, "2001-05-15 to 2001-06-03"), (dipped, "2008-0[34]-01 to 2008-0[678]-01")],
)
def test_the_stretch_behind_a_pass_is_named(make, dates, seed):
    with inconclusive(match=f"one stretch, {dates}"):
        result = run(make(seed))
    assert result.conclusion == "fail to reject"
    assert "Do not take this for white noise" in prose(result)


@pytest.mark.parametrize("test", [wn.correlogram, wn.acorr_maxcorr])
def test_results_by_lag_name_the_stretch_too(test):
    with inconclusive(match="positions 500 to 519"):
        test(raised(0).to_numpy(), rng=0)


def test_tests_without_draws_name_it_too():
    with inconclusive(match="one stretch"):
        assert wn.robust_portmanteau(dipped(0).resid, 8).conclusion == "fail to reject"


def test_a_rejection_names_the_stretch_but_not_a_random_walks_widest_swing():
    assert "one stretch, 2001-05-15 to 2001-06-03" in prose(run(raised(0), method="omnibus"))
    walks = [run(iid(200, rng=seed).cumsum(), 1, n_resamples=99) for seed in range(60)]
    assert sum("stretch" in prose(walk) for walk in walks) <= 1


def weekly(seed):
    return ARIMA(dated(arma(260, [0] * 51 + [0.6], rng=seed), "W"), order=(1, 0, 0)).fit()


def hourly(seed):
    values = dated(arma(12 * 168, [0] * 167 + [0.4], rng=seed), "h")
    return sm.OLS(values, np.eye(24)[values.index.hour]).fit()


@pytest.mark.parametrize(("make", "season", "searched"), [(weekly, 52, 28), (hourly, 168, 59)])
def test_a_season_past_the_published_search_is_read_off_the_index(make, season, searched):
    result = run(make(0))
    assert (result.conclusion, len(result.acf)) == ("fail to reject", searched)
    assert result.pvalue_omnibus == 1 / 2000
    assert f"{season}, from the dates, for the cross-check alone" in prose(result)
    assert f"follows the season of {season}" in result.notes[-1]


def test_the_cross_check_leaves_the_published_test_and_a_generator_alone(sunspots):
    fit, generators = AutoReg(sunspots, 3).fit(), [np.random.default_rng(0) for _ in range(2)]
    checked = run(fit, rng=generators[0])
    unchecked = run(fit, len(checked.acf), rng=generators[1])
    assert checked.pvalue_omnibus <= 0.01
    assert unchecked.pvalue_omnibus is None
    assert checked.pvalue_all_lags == unchecked.pvalue
    assert generators[0].random() == generators[1].random()


def test_the_cross_check_speaks_only_at_a_fifth_of_the_level(sunspots):
    fit = AutoReg(sunspots, 3).fit()
    assert 0.001 < run(fit, method="omnibus").pvalue <= 0.01
    assert run(fit).pvalue_omnibus is not None
    assert run(fit, signif=0.005).pvalue_omnibus is None


def test_pictures_and_tables_carry_the_cross_check(sunspots):
    fit = AutoReg(sunspots, 3).fit()
    result, correlogram = run(fit), wn.correlogram(fit, rng=0)
    assert not correlogram.significant_lags
    assert correlogram.notes == result.notes
    assert wn.whitenoise_table(fit, rng=0)["notes"][0] == " ".join(result.notes)
    for ax in (result.plot().axes[0], wn.plot_diagnostics(fit, rng=0).axes[1]):
        assert f"(unpublished) rejects: p = {result.pvalue_omnibus:.4f}" in ax.get_xlabel()


def test_a_blank_correlogram_says_when_the_default_test_rejects():
    samples = (arma(300, [0.13], rng=seed) for seed in range(20))
    pairs = [(run(y), wn.correlogram(y, rng=0)) for y in samples]
    split = [(test, shown) for test, shown in pairs if test.pvalue <= 0.05 < shown.pvalue]
    assert split
    for test, shown in split:
        assert f"does reject, at lag {test.peak_lag} (p = {test.pvalue:.4f})" in shown.notes[0]


def test_few_passes_on_independent_noise_have_a_note():
    results = [run(dated(iid(150, rng=seed), "MS"), n_resamples=199) for seed in range(200)]
    assert sum(result.pvalue > 0.05 and bool(result.notes) for result in results) <= 10


def test_two_outliers_do_not_make_the_squares_inconclusive():
    apart, adjacent = iid(200, rng=0), iid(200, rng=0)
    apart[[50, 57]] = adjacent[[50, 51]] = 9, -9
    result = run(apart, squared=True, method="omnibus")
    assert result.acf[7] > 0.4
    assert [note[:24] for note in result.notes] == ["The sample has 2 values "]
    assert "at positions 50 and 51" in run(adjacent, squared=True, method="omnibus").notes[0]
    with collect_cautions() as cautions:
        for seed in range(100):
            run(student_t(100, 3, rng=seed), squared=True, method="omnibus", n_resamples=99)
    assert len(cautions) <= 3


def test_the_overview_says_which_warning_is_about_the_squares():
    returns = sp500.load()["Adj Close"].pct_change().dropna()
    with inconclusive(match="^In the squares: "):
        wn.plot_diagnostics(returns, n_resamples=199, rng=0)


@pytest.mark.parametrize("name", EVERY_TEST)
def test_every_summary_shows_one_correlation(name):
    y = arma(300, ma=[0, 0, -0.2], rng=0)
    result = EVERY_TEST[name](y)
    acf = literal.autocorrelations(y - y.mean(), len(result.acf))
    lag = np.abs(acf).argmax() + 1
    label = "Clearest" if result.conclusion == "reject" else "Largest"
    assert prose(result).count(" corr. ") == 1
    assert f"{label} corr. {acf[lag - 1]:.3f} at lag {lag} " in prose(result)


def test_a_unit_root_among_several_series_is_named():
    frame = pd.DataFrame({"return": iid(200, rng=0), "price": iid(200, rng=1).cumsum()})
    assert "autocorrelation of price is 0.9" in run(frame, joint=True).notes[0]


def coded(values, rows):
    """Put a code for "missing" among the values."""
    values = dated(values.copy(), "MS")
    values.iloc[rows] = -999
    return values


@pytest.mark.parametrize(
    ("rows", "words"), [([100], "one outlier, at"), ([100, 131, 170, 222], "4 outliers, the first")]
)
@pytest.mark.parametrize("test", [wn.whitenoise_test, wn.check_residuals])
def test_outliers_that_hide_a_correlation_are_named(rows, words, test):
    y = coded(arma(240, [0.6], rng=0), rows)
    with collect_cautions() as cautions:
        test(y, rng=0)
    assert words in cautions[0]
    assert f"{y.index[100]:%Y-%m}" in cautions[0]
    mended = run(y.replace(-999, np.nan))
    assert f"at lag 1 is large ({mended.acf[1]:.2f})" in cautions[0]
    assert mended.conclusion == "reject"


def test_an_outlier_hides_a_correlation_from_a_fit_and_among_several_series():
    y = coded(arma(240, [0.6], rng=0), [100])
    with inconclusive(match="one outlier"):
        assert "Do not take this for white noise" in prose(run(AutoReg(y, 1).fit()))
    with inconclusive(match="one outlier"):
        run(sm.OLS(y, sm.add_constant(iid(240 * 3, rng=1).reshape(240, 3))).fit())
    with inconclusive(match="one outlier of b"):
        run(pd.DataFrame({"a": iid(240, rng=1), "b": y}), joint=True)


def test_outliers_that_hide_nothing_get_no_remark():
    assert not run(coded(iid(240, rng=0), [100])).notes
    # The outlier tilts the trend, which is no correlation of the errors.
    assert not run(sm.OLS(coded(iid(240, rng=0), [9]), sm.add_constant(np.arange(240))).fit()).notes
    assert not run(coded(arma(240, ma=[0.9], rng=0), [100]), min_lag=2).notes


def test_one_outlier_in_each_of_two_series_is_not_inconclusive():
    pair = iid(400, rng=0).reshape(200, 2)
    pair[50, 0] = pair[57, 1] = 20
    result = run(pair, joint=True)
    assert np.abs(np.asarray(result.acf)).max() > 0.6
    assert result.conclusion == "fail to reject"
    assert [note[:24] for note in result.notes] == ["The sample has 2 values "]


def test_false_rejections_after_many_regressors_are_doubted():
    def fit(y, seed):
        return sm.OLS(y, sm.add_constant(iid(80 * 30, rng=seed).reshape(80, 30))).fit()

    with collect_cautions():
        results = [run(fit(iid(80, rng=at), 100 + at), n_resamples=99) for at in range(60)]
    rejected = [result for result in results if result.conclusion == "reject"]
    assert len(rejected) > 6
    assert all("may be spurious" in " ".join(result.notes) for result in rejected)
    plain = sm.OLS(arma(400, [0.6], rng=0), iid(400 * 60, rng=1).reshape(400, 60)).fit()
    assert "spurious" not in prose(run(plain))
