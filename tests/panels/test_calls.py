"""The public calls on a panel: their numbers, invariances, results and refusals."""

import pickle

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from hypothesis import given, settings
from hypothesis import strategies as st
from linearmodels import BetweenOLS, PanelOLS

import sm_whitenoise as wn
from sm_whitenoise import WhiteNoiseError, WhiteNoiseWarning, whitenoise_test
from sm_whitenoise.adapters import dispatch
from sm_whitenoise.statistics.evidence import omnibus_statistic
from sm_whitenoise.support import limits
from tests.panels import literal
from tests.panels.samples import frame, indexed, stacked

KEYS = ("firm", "year")
DATA = frame(40, 8, ar=0.5)
FIT = PanelOLS.from_formula("y ~ x + EntityEffects", indexed(DATA)).fit()
VALUES = np.random.default_rng(0).normal(size=(30, 8))


@pytest.mark.parametrize(("shape", "lags", "by_date"), [((11, 7), 3, False), ((5, 12), 6, True)])
def test_the_p_value_is_that_of_every_pattern_of_signs(shape, lags, by_date):
    values = np.random.default_rng(1).normal(size=shape)
    table = literal.cluster_table(values, lags, by_date)
    table = table[table.any(axis=1)] / np.linalg.norm(table, axis=0)
    signs = 1 - 2 * (np.arange(2**11)[:, None] >> np.arange(11) & 1)
    statistics = omnibus_statistic(signs @ table, ())
    result = whitenoise_test(stacked(values), panel=True, n_resamples=19_999, rng=0)
    assert result.lags == lags
    assert result.statistic == pytest.approx(statistics[0])
    assert result.pvalue == pytest.approx(np.mean(statistics >= statistics[0] - 1e-9), abs=0.012)


@pytest.mark.filterwarnings("ignore::sm_whitenoise.WhiteNoiseWarning")
@settings(max_examples=20, deadline=None, derandomize=True)
@given(
    seed=st.integers(0, 999),
    periods=st.sampled_from([6, 13]),
    scale=st.sampled_from([-1.0, 1e-150, 3.0, 1e150]),
)
def test_row_order_labels_scale_and_effects_change_nothing(seed, periods, scale):
    rng, data = np.random.default_rng(seed), frame(25, periods, missing=0.15, seed=seed)
    other = data.assign(
        y=scale * (data["y"] + 100 * rng.normal(size=25)[data["firm"]]),
        firm=[f"firm {label}" for label in rng.permutation(25)[data["firm"]]],
        year=5 * data["year"] - 3,
    ).sample(frac=1, random_state=seed)
    first, second = (
        whitenoise_test(each[["firm", "year", "y"]], panel=KEYS, n_resamples=199, rng=0)
        for each in (data, other)
    )
    assert second.statistic == pytest.approx(first.statistic)
    assert second.pvalue == first.pvalue


def test_the_three_calls_agree_and_survive_pickling():
    test, bands = whitenoise_test(FIT, rng=0), wn.correlogram(FIT, rng=0)
    check = wn.check_residuals(FIT, rng=0)
    assert test.pvalue == bands.pvalue == check.levels.pvalue < 0.01
    assert test.method == "omnibus"
    assert bands.significant_lags[0] == 1
    assert list(check.classical.index) == ["wooldridge"]
    assert check.squares is check.published is None
    for result in (test, bands, check):
        copy = pickle.loads(pickle.dumps(result))
        assert str(copy) == str(result)
        for words in ("40 (firm)", "8 (year), 2000 to 2007", "40 entities; assumes", "unpublished"):
            assert words in str(copy)


def test_the_figure_shows_each_entity_over_time():
    pyplot = pytest.importorskip("matplotlib.pyplot")
    figure = wn.check_residuals(FIT, rng=0).plot()
    lines = [line for line in figure.axes[0].lines if len(line.get_xdata()) == 8]
    pyplot.close(figure)
    assert len(lines) >= 40
    assert list(lines[0].get_xdata()) == list(range(2000, 2008))


MONTHS = pd.date_range("2019-09-01", periods=8, freq="MS")
WAVES = ["first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth"]
TIMES = {
    "months": MONTHS,
    "periods": MONTHS.to_period("M"),
    "ISO text": MONTHS.strftime("%Y-%m-%d"),
    "names of months": MONTHS.strftime("%b %Y"),
    "numbers as text": [str(step) for step in range(7, 15)],
    "numbered words": [f"wave {step}" for step in range(7, 15)],
    "ordered categories": pd.Categorical(WAVES, WAVES, ordered=True),
    "months as digits": MONTHS.strftime("%Y%m").astype(int),
    "trading days": pd.bdate_range("2024-01-04", periods=8),
    "uneven weeks": [f"week {step}" for step in (0, 2, 4, 8, 12, 26, 52, 104)],
    "quarters before years": [f"Q{step % 4 + 1}{2010 + step // 4}" for step in range(3, 11)],
    "uneven days": [f"day {step}" for step in (10, 14, 21, 28, 42, 56, 70, 84)],
    "uneven years": [1950, 1961, 1970, 1981, 1987, 2001, 2011, 2022],
}


@pytest.mark.parametrize("name", TIMES)
def test_times_of_every_kind_are_put_in_order(name):
    order = np.random.default_rng(0).permutation(VALUES.size)
    entity, step = (each.ravel()[order] for each in np.indices(VALUES.shape))
    result = whitenoise_test(VALUES.ravel()[order], panel=(entity, pd.Index(TIMES[name])[step]))
    assert result.statistic == pytest.approx(whitenoise_test(stacked(VALUES), panel=True).statistic)
    is_uneven = name in (
        "months as digits",
        "trading days",
        "uneven weeks",
        "uneven days",
        "uneven years",
    )
    assert any("unevenly spaced" in note for note in result.notes) == is_uneven


@pytest.mark.parametrize(
    "times",
    [
        [f"FY{year % 100:02d}" for year in range(96, 104)],
        np.arange(96, 104) % 100,
        MONTHS.strftime("%m%Y"),
        MONTHS.strftime("%m%Y").astype(int),
        MONTHS.strftime("%m%Y").astype(float),
        MONTHS.strftime("%m%y"),
        MONTHS.strftime("%d%m%Y").astype(int),
        [f"Q{step % 4 + 1}{10 + step // 4}" for step in range(8)],
    ],
    ids=lambda times: repr(times[0]),
)
def test_digits_that_may_be_a_code_are_refused_until_they_are_given_an_order(times):
    entity, step = (each.ravel() for each in np.indices(VALUES.shape))
    with pytest.raises(WhiteNoiseError, match="cannot be put in order"):
        whitenoise_test(VALUES.ravel(), panel=(entity, np.asarray(times)[step]))
    ordered = pd.Categorical.from_codes(step, times, ordered=True)
    result = whitenoise_test(VALUES.ravel(), panel=(entity, ordered))
    assert result.statistic == pytest.approx(whitenoise_test(stacked(VALUES), panel=True).statistic)


def test_a_period_that_no_entity_has_is_a_gap():
    holed = np.where(np.arange(8) == 3, np.nan, VALUES)
    table = literal.cluster_table(holed, 4, False)
    expected = omnibus_statistic((table.sum(axis=0) / np.linalg.norm(table, axis=0))[None], ())
    result = whitenoise_test(stacked(holed).dropna(), panel=True)
    assert result.statistic == pytest.approx(expected[0])


def test_time_may_be_the_first_level():
    wide = pd.DataFrame(VALUES.T, MONTHS)
    result = whitenoise_test(wide.stack(), panel=True)
    assert result.statistic == pytest.approx(whitenoise_test(stacked(VALUES), panel=True).statistic)
    assert "first level was taken as the time" in result.notes[0]


def test_a_doubtful_order_of_levels_warns_and_its_remedy_works():
    visits = pd.DataFrame(VALUES, columns=[f"v{at}" for at in range(VALUES.shape[1])]).stack()
    with pytest.warns(WhiteNoiseWarning, match=r"first level was taken as the time.*\(0, 1\)"):
        whitenoise_test(visits, panel=True)
    expected = whitenoise_test(stacked(VALUES), panel=True).statistic
    assert whitenoise_test(visits, panel=(0, 1)).statistic == pytest.approx(expected)


def test_a_wide_table_is_told_how_to_stack():
    wide = pd.DataFrame(VALUES.T)
    with pytest.raises(WhiteNoiseError, match=r"5, \.\.\.\).*stack\(\) with panel=\(1, 0\)"):
        whitenoise_test(wide, panel=True)
    expected = whitenoise_test(stacked(VALUES), panel=True).statistic
    assert whitenoise_test(wide.stack(), panel=(1, 0)).statistic == pytest.approx(expected)


def test_entities_that_never_overlap_are_their_own_clusters():
    entity, step = (each.ravel() for each in np.indices(VALUES.shape))
    result = whitenoise_test(VALUES.ravel(), panel=(entity, 8 * entity + step))
    assert result.statistic == pytest.approx(whitenoise_test(stacked(VALUES), panel=True).statistic)


def test_visits_at_times_of_their_own_are_counted_in_order():
    times = np.random.default_rng(0).exponential(size=VALUES.shape).cumsum(axis=1)
    result = whitenoise_test(VALUES.ravel(), panel=(np.arange(240) // 8, times.ravel()))
    assert result.statistic == pytest.approx(whitenoise_test(stacked(VALUES), panel=True).statistic)
    assert "times of their own" in result.notes[0]


def test_bare_residuals_of_trends_are_recognised():
    white = np.random.default_rng(0).normal(size=(300, 7))
    white -= white @ np.outer(np.arange(-3, 4), np.arange(-3, 4)) / 28
    result = whitenoise_test(stacked(white), panel=True, rng=0)
    assert "mean and trend" in str(result)
    assert abs(result.acf[1]) < 0.05


def test_a_season_raises_the_lags_and_is_found():
    values = np.random.default_rng(0).normal(size=(30, 28))
    result = whitenoise_test(stacked(values[:, 4:] + values[:, :-4]), panel=True, period=4, rng=0)
    assert (result.conclusion, result.peak_lag) == ("reject", 4)
    assert "4, as given" in str(result)


@pytest.mark.parametrize(
    "option",
    [
        {"method": "maxcorr"},
        {"method": np.max},
        {"weights": np.ones(3)},
        {"bootstrap": "wild"},
        {"block_size": 2},
        {"multiplier": "normal"},
        {"min_lag": 2},
        {"joint": True},
        {"squared": True},
        {"correct": False},
        {"demean": False},
        {"lags": 8},
        {"max_lag": 8},
        {"period": 5},
        {"panel": "firm"},
        {"panel": ("firm", "month")},
    ],
    ids=str,
)
def test_what_has_no_meaning_is_refused_by_name(option):
    with pytest.raises(WhiteNoiseError, match=f"^{next(iter(option))}"):
        whitenoise_test(FIT, **option)


def with_year(year):
    return DATA[["firm", "y"]].assign(year=year)


@pytest.mark.parametrize(
    ("data", "panel", "message"),
    [
        (with_year(DATA["year"].clip(upper=2006)), KEYS, "duplicate.*entity 0 at time 2006"),
        (with_year(DATA["year"].where(DATA.index > 0)), KEYS, "time is missing in 1 of"),
        (with_year(WAVES * 40), KEYS, "cannot be put in order"),
        (DATA, KEYS, "one column of values"),
        (with_year(DATA["year"]), ("Firm", "year"), "names 'Firm', which is no column"),
        (DATA["y"], True, "index of two levels"),
        (DATA["y"].to_numpy(), (DATA["firm"][1:], DATA["year"]), "has 319 values"),
        (stacked(VALUES[:, :2]), True, "too short.*longest has 2 rows"),
        (stacked(VALUES[:7, :3]), True, "too short.*at least 8 with three"),
        (stacked(np.eye(60, 30) * (np.arange(30) < 9)), True, "too few events.*9 of the 1,800"),
        (stacked(np.eye(60, 8) + np.eye(60, 8, 6)), True, "too few events.*10 of the 480"),
        (stacked(VALUES[:5]), True, "too few clusters.*5 entities"),
        (stacked(VALUES.reshape(1, -1)), True, "one entity"),
        (stacked(VALUES[:, :1] + 0 * VALUES), True, "Nothing varies within an entity"),
        (VALUES.ravel(), (range(240), range(240)), "Nothing varies|one row"),
    ],
)
def test_bad_panels_are_refused_with_the_cause(data, panel, message):
    with pytest.raises(WhiteNoiseError, match=message):
        whitenoise_test(data, panel=panel)


def test_demean_false_tests_the_values_as_they_are():
    raised = stacked(VALUES + VALUES[:, :1])
    assert whitenoise_test(raised, panel=True, demean=False, rng=0).conclusion == "reject"
    with pytest.raises(WhiteNoiseError, match="sum to zero"):
        whitenoise_test(FIT.resids, panel=True, demean=False)


def test_other_fits_and_other_functions_point_to_what_works():
    for fit in (
        smf.glm("y ~ x", DATA).fit(),
        BetweenOLS.from_formula("y ~ x", indexed(DATA)).fit(),
    ):
        with pytest.raises(TypeError, match="panel= does not apply"):
            whitenoise_test(fit, panel=KEYS)
    with pytest.raises(TypeError, match="check_residuals"):
        wn.residual_expansion(FIT)
    with pytest.raises(WhiteNoiseError, match="panel=True"):
        whitenoise_test(FIT.resids)


def test_a_panel_past_the_limit_is_refused():
    lags = limits.MAX_PANEL_PRODUCTS // 40_000 + 1
    entity, time = np.indices((2, 20_000)).reshape(2, -1)
    with pytest.raises(WhiteNoiseError, match="rows times lags"):
        whitenoise_test(np.sin(time**2.0 + entity), lags, panel=(entity, time))


def test_earlier_calls_still_take_the_rows_as_one_series(monkeypatch):
    mixed = sm.MixedLM(DATA["y"], DATA[["x"]], DATA["firm"]).fit()
    with pytest.warns(WhiteNoiseWarning, match="taken as one series"):
        assert whitenoise_test(mixed, correct=False, rng=0).method == "maxcorr"
    monkeypatch.setitem(
        dispatch.REGISTERED, PanelOLS, lambda fit: wn.ResidualExpansion(fit.resids.to_numpy())
    )
    assert whitenoise_test(FIT, rng=0).method == "maxcorr"
