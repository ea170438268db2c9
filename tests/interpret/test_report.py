"""The report agrees with itself and with its figure, and does not mislead."""

import re
from functools import partial

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from matplotlib.colors import to_rgba
from statsmodels.tsa.api import ARIMA, AutoReg
from statsmodels.tsa.arima.datasets.brockwell_davis_2002.data.lake import lake

import sm_whitenoise as wn
from sm_whitenoise.errors import collect_cautions
from sm_whitenoise.processes import arma, garch, iid
from sm_whitenoise.results.canvas import DATA
from sm_whitenoise.results.formatting import format_lag_set
from sm_whitenoise.statistics.classical import ClassicalTest
from tests.samples import EVERY_TEST, dated, prose

check = partial(wn.check_residuals, n_resamples=499, rng=0)
quietly = pytest.mark.filterwarnings("ignore::sm_whitenoise.WhiteNoiseWarning")


def named_lags(report):
    """Return the lags in the report's first row."""
    row = re.search(r"= Autocorrelation .*? at lag (.*?) Changing variance", prose(report))[1]
    runs = re.findall(r"(\d+)(?: to (\d+))?", row)
    return sorted(lag for first, last in runs for lag in range(int(first), int(last or first) + 1))


def coloured_lags(report):
    dots = report.plot().axes[1].collections[-1]
    plain = (dots.get_facecolors() == to_rgba(DATA)).all(axis=1)
    return dots.get_offsets()[~plain, 0].astype(int).tolist()


def first(reports, wanted):
    return next(report for report in reports if wanted(report))


def test_only_lags_with_a_significant_step_down_pvalue_are_named():
    beyond = 0
    for seed in range(30):
        y = arma(1000, ma={1: 0.4, 2: -0.3}, rng=seed)
        lags = named_lags(check(y, n_resamples=199))
        assert lags == wn.correlogram(y, method="omnibus", n_resamples=199, rng=0).significant_lags
        beyond += lags != [1, 2]
    assert beyond <= 6


def test_the_table_the_text_and_the_figure_point_to_the_same_lags(sunspots):
    report = check(AutoReg(sunspots, 1).fit())
    assert named_lags(report) == coloured_lags(report)
    assert "0.57 at lag 1;" in prose(report)
    assert "resemble the one just before" in prose(report)
    assert "clearest" not in prose(report)
    assert set(re.findall(r"at lag (\d+)", prose(report.levels))) == {str(report.levels.peak_lag)}


def test_lags_that_count_only_together_are_marked():
    samples = (arma(300, ma=[0.07] * 8, rng=seed) for seed in range(60))
    shown = partial(wn.correlogram, method="omnibus", n_resamples=499, rng=0)
    y = first(samples, lambda y: (found := shown(y)).pvalue < 0.03 and not found.significant_lags)
    report = check(y)
    assert len(named_lags(report)) >= 2
    assert named_lags(report) == coloured_lags(report)
    assert "significant together at 5%" in report.plot().axes[1].get_legend_handles_labels()[1]


def test_runs_of_lags():
    assert format_lag_set([3]) == "lag 3"
    assert format_lag_set([1, 2, 4, 5, 6, 9]) == "lags 1, 2, 4 to 6 and 9"
    assert format_lag_set(range(1, 20, 2)) == "lags 1, 3, 5, 7, 9, 11 and 4 more"


def test_the_mean_comes_before_the_variance():
    passengers = np.log(pytest.importorskip("pmdarima.datasets").load_airpassengers())
    report = check(ARIMA(passengers, order=(0, 1, 1), seasonal_order=(1, 0, 0, 12)).fit())
    step = prose(report).split("Next step:")[1]
    assert step.index("suggest_models(fit)") < step.index("GARCH")


def test_the_mean_comes_first_even_when_the_variance_changes_more():
    report = check(arma(1500, [0.15], errors=partial(garch, alpha=0.15, beta=0.8), rng=0))
    assert re.search(
        "Next step: Run suggest_models.* if it still changes, try a GARCH", prose(report)
    )


def test_a_regression_with_both_faults_gets_one_remedy_for_its_standard_errors():
    macro = sm.datasets.macrodata.load().data
    growth, change = macro["realgdp"].pct_change()[1:], macro["unemp"].diff()[1:]
    report = check(sm.OLS(change, sm.add_constant(growth)).fit())
    assert report.squares.conclusion == "reject"
    assert prose(report).count("robust_inference(fit)") == 1
    assert "cov_type" not in prose(report)
    assert "Breusch-Godfrey, 1 lag <0.0001" in prose(report)


def test_bare_residuals_have_a_mean_of_zero_and_are_sent_back_for_their_fit():
    y = 5 + iid(100, rng=0)
    resid = sm.OLS(y, sm.add_constant(np.arange(100))).fit().resid
    assert "Mean 0. If these are a model's residuals, pass the fit" in prose(check(resid))
    assert "pass the fit" not in prose(check(y))


def test_on_the_lynx_both_tests_are_shown_and_the_evidence_is_mixed():
    lynx = np.log(pytest.importorskip("pmdarima.datasets").load_lynx())
    report = check(AutoReg(lynx, 2).fit(), n_resamples=1999)
    assert report.classical.loc["ljung_box", "pvalue"] < 0.05 < report.levels.pvalue
    assert "The evidence is mixed: the Ljung-Box test rejects" in prose(report)
    assert "Nothing here" not in prose(report)


DUMMIES = np.eye(12)[np.arange(60) % 12]


@quietly
@pytest.mark.parametrize(
    ("data", "rejecting", "words"),
    [
        (garch(1000, 0.05, 0.2, 0.78, rng=0), ["ljung_box"], "can mistake changing variance"),
        (sm.OLS(iid(60, rng=0), DUMMIES).fit(), ["ljung_box"], "misled by so many fitted terms"),
        # Breusch-Godfrey allows for the regressors, so they do not explain its rejection.
        (sm.OLS(iid(60, rng=0), DUMMIES).fit(), ["ljung_box", "breusch_godfrey"], "is mixed"),
        (iid(60, rng=0), ["ljung_box"], "is mixed"),
    ],
)
def test_a_textbook_rejection_gets_only_a_reason_that_applies(data, rejecting, words, monkeypatch):
    tests = [ClassicalTest(name, 30.0, 0.001, 1) for name in rejecting]
    monkeypatch.setattr("sm_whitenoise.pipeline.check.classical_tests", lambda *_: tests)
    report = check(data)
    assert report.levels.pvalue > 0.05
    assert words in prose(report)


@pytest.mark.parametrize(("coefficient", "link"), [(0.5, "resemble"), (-0.5, "reverse")])
def test_the_sign_of_a_correlation_is_put_in_words(coefficient, link):
    assert f"tends to {link} the one just before" in prose(check(arma(300, [coefficient], rng=0)))


def test_a_crash_that_dominates_only_the_squares_is_named_and_marked():
    values = dated(iid(1500, rng=0) - 13 * (np.arange(1500) == 35), "D")
    report = check(values)
    assert f"Dominant value found at {values.index[35].date()}" in prose(report)
    assert report.squares.conclusion == "fail to reject"
    assert report._trace.dominant == (35,)


def test_a_textbook_pass_is_put_down_to_its_lags():
    report = check(sm.OLS(arma(300, ma={4: 0.5}, rng=1), np.ones(300)).fit())
    assert "Durbin-Watson tests miss this, by looking only at earlier lags" in prose(report)


def test_a_pass_in_a_short_sample_says_what_it_could_have_missed():
    design = sm.add_constant(iid(60, rng=99).reshape(20, 3))
    reports = [check(sm.OLS(arma(20, [0.7], rng=seed), design).fit()) for seed in range(10)]
    passes = [report for report in reports if report.levels.pvalue > 0.05]
    assert passes
    assert all("could have missed a correlation as large as 0.9" in prose(each) for each in passes)
    assert "could have missed" not in prose(check(iid(1000, rng=0)))


@quietly
def test_a_correlation_of_that_size_is_sometimes_missed_but_usually_found():
    size = float(re.search(r"as large as (0\.\d)", prose(check(iid(50, rng=1))))[1])
    test = partial(wn.whitenoise_test, method="omnibus", n_resamples=99, rng=0)
    assert 0.65 < np.mean([test(arma(50, [size], rng=s)).pvalue <= 0.05 for s in range(150)]) < 0.92


def test_a_verdict_within_monte_carlo_error_is_borderline():
    fit = AutoReg(lake.to_numpy(), 1).fit()
    level = check(fit, n_resamples=19_999).levels.pvalue
    reports = [check(fit, signif=level, rng=seed) for seed in range(8)]
    assert len({report.levels.conclusion for report in reports}) == 2
    assert sum("Autocorrelation borderline" in prose(report) for report in reports) >= 7
    assert "The verdict is borderline" in prose(reports[0].levels)
    assert "borderline" not in prose(check(fit, signif=4 * level).levels)


def test_the_mean_of_a_series_is_given():
    biased = 0.9 + iid(300, rng=0)
    assert f"Mean {biased.mean():.4g}, removed" in prose(check(biased))
    assert "the forecasts are biased" in prose(check(biased))
    assert "Next step: If these are forecast errors, correct their bias" in prose(check(biased))
    assert not any("biased" in prose(check(y)) for y in (biased - 0.9, biased + 100))


def test_an_undated_season_is_told_of_period():
    def report(seed, **options):
        with collect_cautions():
            return check(np.tile(3 * iid(12, rng=seed), 5) + iid(60, rng=seed + 50), **options)

    seed = first(range(100), lambda seed: "Autocorrelation inconclusive" in prose(report(seed)))
    assert "period=12" in prose(report(seed))
    assert "volatility" not in prose(report(seed))
    assert "Autocorrelation found" in prose(report(seed, period=12))


def test_a_warning_points_at_the_users_line():
    with pytest.warns(wn.WhiteNoiseWarning, match="short") as caught:
        wn.check_residuals(iid(12, rng=0), rng=0)
    assert {warning.filename for warning in caught} == {__file__}


def test_the_omnibus_test_needs_no_caution_from_15_observations():
    report = check(iid(15, rng=0))
    assert not report.notes
    assert "short" in report.published.notes[0]
    assert "in doubt: under 50 observations" in prose(report)


def test_a_joint_column_with_few_values_is_short():
    frame = pd.DataFrame(iid(600, rng=0).reshape(300, 2), columns=["full", "sparse"])
    frame.loc[12:, "sparse"] = np.nan
    with collect_cautions() as cautions:
        check(frame, joint=True)
    assert cautions[0].startswith("The series sparse is short (12 observations)")


def test_lags_reach_every_test():
    fit = sm.OLS(arma(200, [0.3], rng=0), np.ones(200)).fit()
    report = check(fit, lags=4)
    assert report.levels.pvalue == wn.whitenoise_test(fit, 4, method="omnibus", **check.keywords)[1]
    assert report.published.to_dict() == wn.whitenoise_test(fit, 4, **check.keywords).to_dict()
    assert len(report.squares.acf) == 4
    assert "Ljung-Box, 4 lags" in prose(report)
    assert "Breusch-Godfrey, 4 lags" in prose(report)


def test_min_lag_uses_the_studentized_test_and_names_it():
    errors = arma(400, ma=[0.8, 0.6], rng=0)
    report = check(errors, min_lag=np.int8(3))
    single = wn.whitenoise_test(errors, method="studentized", min_lag=3, **check.keywords)
    assert report.levels.to_dict() == single.to_dict()
    assert re.search(
        r"Autocorrelation not found .* at lags 3 to .* Studentized \(unp", prose(report)
    )
    assert report.classical.empty
    assert (report.squares.min_lag, report.published.min_lag) == (3, 3)
    assert named_lags(check(errors, min_lag=2)) == coloured_lags(check(errors, min_lag=2)) == [2]
    with pytest.raises(wn.WhiteNoiseError, match="min_lag must be"):
        check(errors, min_lag=0)


def test_a_total_row_is_named_and_marked_without_a_warning():
    y = 100 + 10 * iid(96, rng=0)
    report = check(dated(np.append(y, y.sum()), "MS"))
    assert report.levels.conclusion == "fail to reject"
    assert "Dominant value found at 2008-01-01" in prose(report)
    assert "far larger than the rest, at 2008-01-01" in report.notes[0]
    ring = report.plot().axes[0].lines[-1]
    assert (ring.get_label(), *ring.get_xdata()) == ("dominant value", np.datetime64("2008-01-01"))


def test_a_typo_in_a_regressor_is_called_that():
    x = arma(100, [0.9], rng=0)
    y, x[40] = x + 0.3 * iid(100, rng=1), 300
    report = check(sm.OLS(y, sm.add_constant(x)).fit())
    assert "at position 40 of the values tested (regressors)" in prose(report)
    assert "extreme regressor" in report.notes[0]


def test_a_pass_that_a_dominant_value_causes_is_inconclusive():
    y = dated(arma(400, [0.22], rng=0), "D")
    y.iloc[100] = 500
    with collect_cautions() as cautions:
        report = check(y)
    assert "Autocorrelation inconclusive" in prose(report)
    assert "the pass rests on one value far larger than the rest, at 2000-04-10" in cautions[0]
    assert check(y.mask(y == 500)).levels.conclusion == "reject"


def with_a_pair():
    """Noise, whose one large product is that of two neighbouring typos."""
    y = dated(iid(200, rng=3), "D")
    y.iloc[[0, 1]] = 40, 30
    return y


def with_a_start(seed):
    y = dated(iid(100, rng=seed), "D")
    y.iloc[0] = 100
    return y


FEW = {"n_resamples": 199, "rng": 0}
CALLS = {
    "test": lambda y: wn.whitenoise_test(y, **FEW).notes,
    "correlogram": lambda y: wn.correlogram(y, 1, **FEW).notes,
    "by lag": lambda y: wn.acorr_maxcorr(y, 3, **FEW).attrs["notes"],
    "table": lambda y: wn.whitenoise_table(y, **FEW)["notes"],
    "windows": lambda y: wn.rolling_whitenoise_test(y, 100, block_size=10, **FEW).to_frame().notes,
}


@pytest.mark.parametrize("name", CALLS)
def test_a_rejection_that_rests_on_a_dominant_value_warns_and_names_it(name):
    def words(y):
        with collect_cautions() as cautions:
            notes = " ".join(CALLS[name](y))
        return notes if cautions else ""

    y = first(map(with_a_start, range(40)), words)
    assert "The rejection rests on one value far larger than the rest, at 2000-01-01" in words(y)
    assert not words(y.mask(y == 100))


def test_the_tests_without_draws_warn_too():
    with pytest.warns(wn.WhiteNoiseWarning, match="rests on 2 values .* 2000-01-01 and 2000-01-02"):
        result = EVERY_TEST["hong_test"](with_a_pair())
    assert result.conclusion == "reject"
    assert "suggest_models" not in result.advice


def test_the_last_axes_is_a_qq_plot():
    y = iid(200, rng=0)
    ax = check(y).plot().axes[-1]
    assert ax.get_title() == "Normal Q-Q plot"
    assert ax.lines[0].get_ydata() == pytest.approx(np.sort(y - y.mean()) / y.std())


def test_in_a_notebook_the_verdicts_stand_out():
    html = check(garch(1000, rng=0))._repr_html_()
    colours = dict(map(reversed, re.findall(r'background:(#\w+)">([\w ]+)<', html)))
    assert colours.keys() == {"found", "not found"}
    assert len(set(colours.values())) == 2


def test_a_row_of_an_index_with_two_levels_is_named_plainly():
    index = pd.MultiIndex.from_product([range(2000, 2020), [1, 2, 3, 4]], names=["year", "quarter"])
    y = pd.Series(iid(80, rng=0), index)
    y[2010, 3] = 500
    text = prose(check(y))
    assert "at (2010, 3)" in text
    assert "(2000, 1) to (2019, 4)" in text
