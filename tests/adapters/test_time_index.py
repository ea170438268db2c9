"""Order, spacing and panels, for series and fits alike. Each remedy is followed."""

import re
from functools import partial

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from arch import arch_model
from statsmodels.base.data import ModelData
from statsmodels.tsa.ar_model import AutoReg
from statsmodels.tsa.arima.model import ARIMA

from sm_whitenoise import (
    WhiteNoiseError,
    WhiteNoiseWarning,
    residual_expansion,
    rolling_whitenoise_test,
    whitenoise_table,
)
from sm_whitenoise.adapters.data.time_index import seasonal_periods
from sm_whitenoise.adapters.dispatch import expand
from sm_whitenoise.processes import arma, iid
from tests.adapters.calendars import (
    BUSINESS,
    DAYS,
    EXCEL,
    GOOD,
    HOURS,
    MONTHS,
    NEW_YORK,
    QUARTERS,
    TRADING,
    jittered,
    last_of_each,
    levels,
)
from tests.adapters.helpers import assert_alike, notes, run


def noise(index):
    return pd.Series(iid(len(index), rng=0), index)


def mean_fit(series, **options):
    return sm.OLS(series, np.ones(len(series)), **options).fit()


def remarks(data):
    expansion = expand(data)
    return expansion.notes + expansion.cautions


def shuffled(data):
    return data.sample(frac=1, random_state=0)


def thinned(data, share=0.25):
    return data[np.random.default_rng(0).random(len(data)) > share]


def followed(message, data):
    """Run the code that a message recommends."""
    names = {"data": data.copy(), "pandas": pd, "whitenoise_table": whitenoise_table}
    if conversion := re.search(r"set (data\.index = .*?\))(, then| and) call", message):
        exec(conversion[1], names)
    if "sort_index() on the data" in message:
        return names["data"].sort_index()
    call = r"data\.asfreq\(.*?\)|data\.resample\(.*?mean\(\)|whitenoise_table\(data.*?\)\)"
    return eval(re.search(call, message)[0], names)


@pytest.mark.parametrize("name", GOOD)
def test_good_indexes_are_silent(name):
    series = noise(GOOD[name][0])
    assert remarks(series) == ()
    assert remarks(mean_fit(series)) == ()
    np.testing.assert_allclose(expand(series).resid, series - series.mean(), atol=1e-12)


@pytest.mark.parametrize("length", [20, 60, 250])
def test_no_stretch_of_trading_days_is_remarked_on(length):
    for start in range(0, len(TRADING) - length, 37):
        assert remarks(noise(TRADING[start : start + length])) == ()


@pytest.mark.parametrize("name", ["days", "trading days", "market hours", "year, month"])
def test_rows_that_a_regression_dropped_are_not_absent(name):
    series = noise(GOOD[name][0])
    assert remarks(mean_fit(series.where(iid(len(series), rng=1) < 0.3), missing="drop")) == ()


@pytest.mark.parametrize("name", [name for name, (_, periods) in GOOD.items() if periods])
def test_every_calendar_is_turned_round(name):
    series = noise(GOOD[name][0])
    backwards = expand(series[::-1])
    assert "put in time order" in backwards.notes[0]
    np.testing.assert_allclose(backwards.resid, expand(series).resid, atol=1e-12)


FIRMS, YEARS = [f"firm {number}" for number in range(6)], range(1960, 2020)
product = pd.MultiIndex.from_product
PANELS = {
    "id, date": product([FIRMS, DAYS[:60]]),
    "date, id": product([DAYS[:60], FIRMS], names=["date", "ticker"]),
    "number, year": product([range(6), YEARS]),
    "year, firm": product([YEARS, range(1, 7)], names=["year", "firm_id"]),
    "year, country": product([YEARS, FIRMS]),
    "numbers like years, year": product([range(2001, 2007), YEARS]),
    "id, year as text": product([FIRMS, [str(year) for year in YEARS]]),
    "id, period": product([FIRMS, MONTHS[:60].to_period("M")]),
    "id, text": product([FIRMS, DAYS[:60].strftime("%m/%d/%Y")]),
    "id, count": product([FIRMS, range(60)]),
    "count, id": product([range(60), FIRMS]),
    "named numbers": product([range(6), range(60)], names=["i", "t"]),
    "id, year, month": product([FIRMS, range(2000, 2005), range(1, 13)]),
    "two ids, date": product([["a", "b"], [1, 2, 3], DAYS[:60]]),
    "unbalanced": product([FIRMS, DAYS[:99]])[40:-30],
}


@pytest.mark.parametrize("name", PANELS)
def test_a_panel_is_refused_and_its_groups_are_tested(name):
    data = noise(PANELS[name])
    if name.startswith(("date,", "year,", "count,")):
        # With time as the outer level, the rows may be one series.
        with pytest.warns(WhiteNoiseWarning, match="marks a panel.*panel="):
            message = run(data).notes[0]
    else:
        with pytest.raises(WhiteNoiseError, match=r"marks a panel.*panel=") as caught:
            run(data)
        message = str(caught.value)
    table = followed(message, data)
    assert len(table) == 6
    assert table["nobs"].sum() == len(data)
    assert remarks(data.reset_index(drop=True)) == ()
    with pytest.warns(WhiteNoiseWarning, match="marks a panel.*pass the fits"):
        run(mean_fit(data))


def test_fits_of_each_series_of_a_panel():
    groups = noise(PANELS["id, date"]).groupby(level=0)
    assert whitenoise_table([mean_fit(rows) for _, rows in groups])["nobs"].tolist() == [60] * 6


def test_a_short_panel_is_sent_elsewhere():
    data = noise(product([range(100), range(2000, 2005)], names=["firm", "year"]))
    within = data - data.groupby(level="firm").transform("mean")
    with pytest.raises(WhiteNoiseError, match=r"pass panel=True[^.]*\. If the rows are one"):
        run(within)
    with pytest.raises(WhiteNoiseError, match="panel"):
        rolling_whitenoise_test(within, 100)


def test_stacked_dates_are_a_panel():
    data = pd.concat([noise(DAYS[:60])] * 3)
    with pytest.raises(WhiteNoiseError, match=r"panel.*groupby\(ids\)"):
        run(data)
    assert len(whitenoise_table(data.groupby(np.repeat([1, 2, 3], 60)))) == 3


@pytest.mark.parametrize(
    "index",
    [
        product([range(20), range(10)]),
        product([["train", "test"], range(60)]),
        product([DAYS[:30], range(7)]),
        product([range(20), ["Mon", "Tue", "Wed", "Thu", "Fri"]]),
        product([YEARS, ["invierno", "primavera", "verano", "otono"]]),
        levels(np.repeat(range(20), 5), range(100), names=["firm", None]),
    ],
)
def test_what_may_be_a_panel_is_tested_with_a_warning(index):
    with pytest.warns(WhiteNoiseWarning, match="may mark a panel"):
        assert_alike(run(noise(index)), run(noise(index).reset_index(drop=True)))


def test_the_open_and_the_close_of_each_day_are_tested_with_a_warning():
    data = noise(product([DAYS[:100], ["open", "close"]]))
    with pytest.warns(WhiteNoiseWarning, match="reset_index"):
        assert_alike(run(data), run(data.reset_index(drop=True)))


def test_a_fiscal_year_is_in_order():
    index = product([YEARS, [*range(7, 13), *range(1, 7)]], names=["year", "month"])
    assert remarks(noise(index)) == ()
    assert seasonal_periods(index) == (12,)


def test_numbers_that_start_again():
    assert "as in a panel" in notes(run(noise(np.tile(np.arange(2000, 2020), 5))))


ABSENT = {
    "days": (DAYS, "asfreq('D')"),
    "days in New York": (DAYS.tz_localize(NEW_YORK), "asfreq('D')"),
    "business days": (BUSINESS, "asfreq('B')"),
    "weeks": (DAYS[::7], "asfreq('7D')"),
    "hours": (HOURS, "asfreq('h')"),
    "quarter hours": (GOOD["quarter hours"][0], "asfreq('15min')"),
    "months": (MONTHS, "asfreq('MS')"),
    "month ends": (GOOD["month ends"][0], "asfreq('M"),
    "quarters": (QUARTERS, "asfreq('3MS')"),
    "years": (GOOD["years"][0], "asfreq('12MS')"),
    "periods": (MONTHS.to_period("M"), "asfreq('MS')"),
    "text": (DAYS.strftime("%d/%m/%Y"), "asfreq('D')"),
    "objects": (pd.Index(DAYS.date), "asfreq('D')"),
    "last trading days": (last_of_each(TRADING, "M"), "resample('MS')"),
    "late readings": (jittered(HOURS + pd.Timedelta(minutes=5), 60), "resample('h')"),
    "months as 202401": (100 * MONTHS.year + MONTHS.month, "asfreq('MS')"),
    "serial days": ((DAYS - EXCEL).days.rename("date"), "asfreq('D')"),
    "named years": (pd.Index(np.arange(1900.0, 2000), name="year"), "asfreq('12MS')"),
    "durations": (HOURS - HOURS[0], "resample('h')"),
}


@pytest.mark.parametrize("share", [0.25, 0.55])
@pytest.mark.parametrize("name", ABSENT)
def test_absent_dates_become_gaps(name, share):
    index, call = ABSENT[name]
    whole = noise(index)
    data = thinned(whole, share)
    (note,) = expand(data).notes
    assert call in note
    mended = followed(note, data)
    kept = index.isin(data.index)
    np.testing.assert_array_equal(
        mended, whole.where(kept).iloc[kept.argmax() :].iloc[: len(mended)]
    )
    assert mended.count() == len(data)
    assert remarks(mended) == ()


def test_a_weekly_correlation_returns_once_gaps_are_left():
    data = thinned(pd.Series(arma(800, ma=[0] * 6 + [0.5], rng=0), DAYS))
    mended = followed(notes(run(data)), data)
    assert run(mended, lags=10).peak_lag == 7
    assert "missing='drop'" in notes(run(mean_fit(data)))
    assert_alike(run(mean_fit(mended, missing="drop")), run(mended))
    assert "such as ARIMA" in notes(run(AutoReg(data, 1).fit()))
    assert remarks(ARIMA(mended).fit()) == ()


@pytest.mark.parametrize("absent", [[40], [40, 41], [10, 70]])
def test_any_absent_month_is_noted(absent):
    data = noise(MONTHS[:96].delete(absent))
    (note,) = remarks(data)
    assert np.flatnonzero(followed(note, data).isna()).tolist() == absent
    assert seasonal_periods(data.index) == (12,)


def test_gaps_are_not_advised_where_they_would_swamp_the_data():
    bursts = DAYS[(DAYS.month % 4 == 0) & (DAYS.day > 18)]
    (note,) = remarks(noise(bursts))
    assert "would not help" in note
    assert "asfreq" not in note


def test_absent_months_of_a_split_calendar():
    data = thinned(noise(GOOD["year, month"][0]))
    assert "give the data a DatetimeIndex and call data.asfreq('MS')" in notes(run(data))
    assert remarks(data.set_axis(thinned(MONTHS)).asfreq("MS")) == ()


@pytest.mark.parametrize(
    "index",
    [
        DAYS,
        DAYS.to_period("D"),
        DAYS.strftime("%m/%d/%Y"),
        DAYS.strftime("%d.%m.%Y"),
        MONTHS.strftime("%b %Y"),
        pd.CategoricalIndex(MONTHS.strftime("%b %Y")),
        HOURS.tz_localize("UTC").tz_convert(NEW_YORK).astype(str),
    ],
)
def test_shuffled_dates_are_sorted_as_advised(index):
    data = noise(index)
    with pytest.raises(WhiteNoiseError, match="out of order") as caught:
        run(shuffled(data))
    assert_alike(run(followed(str(caught.value), shuffled(data))), run(data))


def test_shuffled_levels_are_sorted_as_advised():
    data = noise(GOOD["month, year"][0])
    assert "sort_index(level=...)" in notes(run(shuffled(data)))
    assert_alike(run(shuffled(data).sort_index(level=["year", "month"])), run(data))


def test_date_text_in_alphabetical_order():
    with pytest.raises(WhiteNoiseError, match="out of order"):
        run(noise(MONTHS.strftime("%m/%d/%Y")).sort_index())


@pytest.mark.parametrize("index", [range(300), np.arange(1700.0, 2000), DAYS[:300].strftime("%x")])
def test_rows_sorted_by_a_regressor(index):
    frame = pd.DataFrame({"y": arma(300, [0.6], rng=0), "x": iid(300, rng=1)}, index)
    by_x = frame.sort_values("x")
    (note,) = expand(smf.ols("y ~ x", by_x).fit()).notes
    assert "out of order" in note
    assert "out of order" in notes(run(by_x["y"]))
    assert run(smf.ols("y ~ x", followed(note, by_x)).fit()).conclusion == "reject"


def test_years_downwards_matter_only_to_a_dynamic_fit():
    data = noise(range(2020, 1900, -1))
    assert remarks(data) == ()
    (note,) = remarks(AutoReg(data, 1).fit())
    assert "runs downwards" in note
    assert remarks(AutoReg(followed(note, data), 1).fit()) == ()


def test_a_missing_date():
    data = noise(DAYS.insert(5, pd.NaT))
    with pytest.raises(WhiteNoiseError, match="position 5 of the index is missing"):
        run(data)
    assert remarks(data[data.index.notna()]) == ()


def test_a_repeated_date():
    data = noise(HOURS.insert(5, HOURS[5]))
    assert "repeated dates, first 2021-10-01 05:00" in remarks(data)[0]
    assert remarks(data[~data.index.duplicated()]) == ()


def test_dates_on_the_regressors_alone():
    design = pd.DataFrame({"const": 1.0, "x": iid(200, rng=1)}, DAYS[:200])
    y = iid(200, rng=0)
    with pytest.warns(WhiteNoiseWarning, match="out of order"):
        run(sm.OLS(y, shuffled(design)).fit())
    assert_alike(run(sm.OLS(y[::-1], design[::-1]).fit()), run(sm.OLS(y, design).fit()))
    with pytest.warns(WhiteNoiseWarning, match="backwards in time"):
        run(ARIMA(y, design[["x"]][::-1]).fit())


@pytest.mark.parametrize(
    "model", [ARIMA, sm.tsa.SARIMAX, partial(sm.tsa.UnobservedComponents, level="llevel")]
)
@pytest.mark.parametrize("kind", [np.asarray, pd.Series])
def test_dates_passed_apart(kind, model):
    y = kind(arma(200, [0.5], rng=0))
    assert residual_expansion(model(y, dates=DAYS[:200]).fit()).index[-1] == DAYS[199]
    with pytest.warns(WhiteNoiseWarning, match="backwards in time"):
        run(model(y, dates=DAYS[:200][::-1]).fit())


def test_rows_dropped_by_a_formula_that_keeps_no_record():
    frame = noise(DAYS[:99]).to_frame("y").assign(x=iid(99, rng=1))
    frame.iloc[50, 1] = np.nan
    expansion = expand(sm.RecursiveLS.from_formula("y ~ x", frame).fit())
    assert np.flatnonzero(~expansion.observed).tolist() == [50 - expansion.n_dropped]


def test_fitting_again_as_advised():
    data = noise(DAYS[:200])
    (caution,) = remarks(AutoReg(data[::-1], 1).fit())
    assert remarks(AutoReg(followed(caution, data[::-1]), 1).fit()) == ()
    data.iloc[50] = np.nan
    (caution,) = remarks(AutoReg(data, 1, missing="drop").fit())
    assert "NaN left in" in caution
    assert remarks(ARIMA(data, order=(1, 0, 0)).fit()) == ()


def test_a_volatility_model_of_a_panel():
    assert "panel" in remarks(arch_model(noise(PANELS["id, date"])).fit(disp="off"))[-1]


@pytest.mark.parametrize("record", [None, lambda rows: np.isin(range(99), rows), lambda _: [200]])
def test_a_changed_record_of_dropped_rows_is_loud(monkeypatch, record):
    original = ModelData.__init__

    def changed(self, *args, **kwargs):
        original(self, *args, **kwargs)
        rows = vars(self).pop("missing_row_idx", None)
        if record is not None and rows is not None:
            self.missing_row_idx = record(rows)

    monkeypatch.setattr(ModelData, "__init__", changed)
    frame = pd.DataFrame({"y": np.where(np.arange(99) == 9, np.nan, iid(99, rng=0))})
    for fit in (mean_fit(frame["y"], missing="drop"), smf.ols("y ~ 1", frame).fit()):
        with pytest.raises(WhiteNoiseError, match="missing_row_idx"):
            run(fit)


def test_rows_in_time_order_are_not_refused_for_half_a_clock_or_for_shifts():
    hours = pd.date_range("2020", periods=240, freq="h").strftime("%m/%d/%Y %I:%M")
    shifts = pd.MultiIndex.from_product([pd.date_range("2020", periods=120), ["day", "night"]])
    values = np.random.default_rng(0).normal(size=240)
    for index in (hours, shifts):
        assert run(pd.Series(values, index)).pvalue == run(values).pvalue
