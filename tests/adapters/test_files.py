"""Frames as read_csv gives them: dates in a column, and files that were misread."""

import io
import re

import numpy as np
import pandas as pd
import polars as pl
import pytest
import statsmodels.formula.api as smf
from statsmodels.tsa.ar_model import AutoReg

import sm_whitenoise as wn
from sm_whitenoise import WhiteNoiseError, WhiteNoiseWarning
from sm_whitenoise.adapters.data.time_index import seasonal_periods
from sm_whitenoise.adapters.dispatch import expand
from sm_whitenoise.errors import collect_cautions
from sm_whitenoise.processes import arma, iid
from tests.adapters.calendars import DAYS, EXCEL, HOURS, MONTHS
from tests.adapters.helpers import assert_alike, notes, run

DATES = MONTHS[:96].rename("date")
SERIES = pd.Series(np.round(100 + 10 * arma(96, [0.4], rng=0), 2), DATES, name="sales")
FRAME = SERIES.reset_index()
TEXT = FRAME.to_csv(index=False)
QUICK = {"n_resamples": 99, "rng": 0}


def read(text, **options):
    return pd.read_csv(io.StringIO(text), **options)


def with_time(**columns):
    return pd.DataFrame({**columns, "sales": SERIES.to_numpy()})


def remarks(data):
    expansion = expand(data)
    return expansion.notes + expansion.cautions


FRAMES = {
    "text": read(TEXT),
    "parsed": FRAME,
    "dates last": FRAME[["sales", "date"]],
    "day first": with_time(when=DATES.strftime("%d/%m/%Y")),
    "padded text": with_time(when=DATES.strftime(" %b %Y ")),
    "periods": with_time(month=DATES.to_period("M")),
    "objects": with_time(day=DATES.date),
    "newest first": read(FRAME[::-1].to_csv(index=False)),
    "shuffled": FRAME.sample(frac=1, random_state=0),
    "saved with its row numbers": read(FRAME.to_csv()),
    "an empty column and empty rows": read(TEXT.replace("\n", ",\n") + ",,\n" * 30),
    "a footer": read(TEXT + "Source: the shop,\n"),
    "year and month": with_time(Year=DATES.year, Month=DATES.month),
    "year and month's name": with_time(year=DATES.year, month=DATES.month_name()),
    "a date with its parts": with_time(date=DATES, year=DATES.year, month=DATES.month),
    "a date of download": with_time(date=DATES, saved="2024-05-01"),
    "as R saves it": with_time(rownames=range(1, 97), time=1960 + np.arange(96) / 12),
    "196001": with_time(date=100 * DATES.year + DATES.month),
    "serial days": with_time(date=(DATES - EXCEL).days),
    "polars": pl.from_pandas(FRAME),
}


@pytest.mark.parametrize("name", FRAMES)
def test_a_frame_of_dates_and_values_is_a_dated_series(name):
    expansion = expand(FRAMES[name])
    np.testing.assert_allclose(expansion.resid, SERIES - SERIES.mean(), atol=1e-10)
    assert expansion.index.astype(str).str[:7].equals(DATES.strftime("%Y-%m"))
    assert seasonal_periods(expansion.index) == (12,)
    assert (expansion.name, expansion.cautions) == ("sales", ())
    assert len(expansion.notes) == (name in ("newest first", "shuffled"))


CALLS = {
    "whitenoise_test": lambda data: wn.whitenoise_test(data, method="omnibus", **QUICK).pvalue,
    "check_residuals": lambda data: wn.check_residuals(data, **QUICK).to_frame(),
    "correlogram": lambda data: wn.correlogram(data, **QUICK).to_frame(),
    "table": lambda data: wn.whitenoise_table(data, "omnibus", **QUICK),
    "rolling": lambda data: wn.rolling_whitenoise_test(data, 60, step=18, **QUICK).to_frame(),
    "acorr_maxcorr": lambda data: wn.acorr_maxcorr(data, 3, **QUICK),
    "bob_test": lambda data: wn.bob_test(data, 2, double=False, **QUICK).pvalue,
    "hong_test": lambda data: wn.hong_test(data).pvalue,
}


@pytest.mark.filterwarnings("ignore::sm_whitenoise.WhiteNoiseWarning")
@pytest.mark.parametrize("name", CALLS)
def test_every_function_takes_the_frame_as_the_series(name):
    assert str(CALLS[name](FRAMES["newest first"].iloc[::-1])) == str(CALLS[name](SERIES))


def test_several_columns_share_the_dates():
    wide = SERIES.to_frame().assign(costs=iid(96, rng=1))
    file = read(wide[::-1].to_csv())
    assert_alike(run(file, joint=True), run(wide, joint=True))
    table = wn.whitenoise_table(file, "omnibus", **QUICK)
    assert table["series"].tolist() == ["sales", "costs"]
    assert table["pvalue"].equals(wn.whitenoise_table(wide, "omnibus", **QUICK)["pvalue"])
    assert table["notes"].str.contains("column 'date' runs newest first").all()
    rolling = wn.rolling_whitenoise_test(file, 90, step=6, joint=True, lags=2, **QUICK)
    assert rolling.to_frame().index.tolist() == [DATES[89], DATES[95]]


def test_a_fit_in_each_window_keeps_the_column_of_dates():
    seen = []

    def fit(rows):
        seen.append(rows["date"].iloc[-1])
        return smf.ols("sales ~ 1", rows).fit()

    rolling = wn.rolling_whitenoise_test(FRAMES["newest first"], 60, step=36, fit=fit, **QUICK)
    assert (
        rolling.to_frame().index.strftime("%Y-%m-%d").tolist()
        == seen
        == ["1964-12-01", "1967-12-01"]
    )


def test_a_fit_to_one_column_gets_the_season_of_another():
    def fit(rows):
        return AutoReg(rows["sales"], 1).fit()

    def rolling(data):
        options = {"step": 6, "method": "omnibus", **QUICK}
        return wn.rolling_whitenoise_test(data, 90, fit=fit, **options).to_frame()["statistic"]

    assert rolling(FRAMES["text"]).tolist() == rolling(SERIES.to_frame()).tolist()


@pytest.mark.parametrize("name", ["time", "t", "day", "hour", "period", "date"])
def test_a_measurement_is_not_taken_for_the_time_by_its_name(name):
    counts = np.random.default_rng(0).poisson(9, 96)
    for frame in (FRAME, FRAME[["sales"]]):
        table = wn.whitenoise_table(frame.rename(columns={"date": "ds"}).assign(**{name: counts}))
        assert table["series"].tolist() == ["sales", name]


def test_a_day_and_its_hour_are_one_time():
    hours = HOURS[:400]
    for finer in ({"hr": hours.hour}, {"time": hours.strftime("%H:%M")}):
        expansion = expand(pd.DataFrame({"day": hours.date, **finer, "y": iid(400, rng=0)}))
        assert (expansion.index == hours).all()
        assert expansion.notes + expansion.cautions == ()


def test_of_several_columns_of_dates_none_is_guessed():
    frame = FRAME[::-1].assign(paid=DAYS[:96])
    for make in (lambda rows: rows, lambda rows: smf.ols("sales ~ 1", rows).fit()):
        expansion = expand(make(frame))
        assert "could be the time ('date', 'paid')" in expansion.notes[0]
        assert expansion.index.equals(frame.index)
        assert expand(make(frame.set_index("date"))).index.equals(DATES)


@pytest.mark.parametrize("name", ["text", "day first", "newest first", "year and month"])
def test_a_formula_reads_its_frames_dates(name):
    frame = FRAMES[name].copy()
    frame.loc[frame["sales"] == SERIES.iloc[30], "sales"] = np.nan
    dated = smf.ols("sales ~ 1", SERIES.mask(DATES[30] == DATES).to_frame()).fit()
    fit = smf.ols("sales ~ 1", frame).fit()
    assert_alike(run(fit, method="omnibus", lags=24), run(dated, method="omnibus", lags=24))
    assert expand(fit).index[-1] == DATES[-1]


def test_a_frame_that_changed_after_the_fit_gives_no_wrong_dates():
    frame = FRAME.copy()
    fit = smf.ols("sales ~ 1", frame).fit()
    frame.sort_values("sales", inplace=True)
    assert expand(fit).index.equals(DATES)
    frame.reset_index(drop=True, inplace=True)
    assert remarks(fit) == ()


def test_rows_that_share_a_date_are_averaged_as_advised():
    shocks = np.repeat(iid(96, rng=1), 8)
    data = pd.DataFrame({"date": DAYS[:96].repeat(8).strftime("%d/%m/%Y"), "x": iid(768, rng=2)})
    data["y"] = data["x"] + shocks + iid(768, rng=3)
    with pytest.warns(WhiteNoiseWarning, match=r"column 'date' has repeated dates.*panel=") as said:
        assert run(smf.ols("y ~ x", data).fit()).conclusion == "reject"
    averaged = eval(re.search(r"data\.groupby.*?True\)", str(said[0].message))[0])
    result = run(smf.ols("y ~ x", averaged).fit())
    assert (result.nobs, result.conclusion) == (96, "fail to reject")


@pytest.mark.parametrize(
    "time", [{"date": DATES[:24]}, {"year": range(1990, 2014)}, {"t": range(24)}]
)
def test_a_stacked_frame_is_a_panel(time):
    frame = pd.concat([pd.DataFrame(time)] * 4, ignore_index=True).assign(y=iid(96, rng=0))
    for data in (frame, smf.ols("y ~ 1", frame).fit()):
        with pytest.warns(WhiteNoiseWarning, match="a panel.*panel="):
            run(data)
    frame["firm"] = np.repeat(list("abcd"), 24)
    with pytest.raises(WhiteNoiseError, match=r"2 columns.*panel="):
        run(frame)
    keys = ["firm", *time]
    with collect_cautions() as cautions:
        indexed = wn.whitenoise_test(frame.set_index(keys)["y"], panel=True, **QUICK)
        assert wn.whitenoise_test(frame, panel=tuple(keys), **QUICK).pvalue == indexed.pvalue
        fit = smf.ols("y ~ 1", frame).fit()
        assert wn.whitenoise_test(fit, panel=tuple(keys), **QUICK).nobs == 96
    assert not any("panel=" in caution for caution in cautions)


def test_the_year_of_each_month_is_no_repeated_date():
    (note,) = expand(with_time(year=DATES.year.astype(float))).notes
    assert "period=" in note


def test_labels_outlive_an_edit_of_the_frame():
    frame = FRAME.copy()
    expansion = expand(frame)
    frame.loc[3, "date"] = DATES[50]
    assert expansion.index.equals(DATES)
    assert "out of order" in expand(frame).cautions[0]
    assert remarks(FRAME) == ()


@pytest.mark.parametrize("name", ["parsed", "day first", "periods", "196001", "serial days"])
def test_a_columns_remedies_work(name):
    def followed(message, data):
        names = {"data": data.copy(), "pandas": pd}
        if conversion := re.search(r"set (data\.index = .*?\))(, then| and) call", message):
            exec(conversion[1], names)
        return eval("data." + re.search(r"(sort_\w+|asfreq)\(.*?\)", message)[0], names)

    frame = FRAMES[name]
    absent = frame.drop([10, 70])
    mended = followed(remarks(absent)[0], absent)
    assert np.flatnonzero(mended["sales"].isna()).tolist() == [10, 70]
    assert remarks(mended) == ()
    swapped = frame.iloc[[*range(50, 96), *range(50)]]
    (remark,) = remarks(smf.ols("sales ~ 1", swapped).fit())
    assert_alike(run(smf.ols("sales ~ 1", followed(remark, swapped)).fit()), run(SERIES))


@pytest.mark.parametrize("options", [{}, {"index_col": 0}])
def test_a_total_below_the_dates_is_named(options):
    total = read(f"{TEXT}Total,{SERIES.sum()}\n", **options)
    assert re.search(r"position 96 .* cannot be read \('Total'\)", expand(total).cautions[0])
    assert remarks(total[:-1]) == ()


@pytest.mark.parametrize(
    ("dates", "periods"),
    [(DATES, (12,)), (DATES[:24], (12,)), (DATES[::3], (4,)), (DAYS[:96], (7, 365))],
)
def test_days_taken_for_months(dates, periods):
    text = pd.Series(SERIES.to_numpy()[: len(dates)], dates.strftime("%d/%m/%Y")).to_csv()
    misread = read(text, index_col=0)
    misread.index = pd.to_datetime(misread.index, format="mixed")
    (note,) = remarks(misread)
    assert "dayfirst=True" in note
    assert seasonal_periods(misread.index) == periods
    assert remarks(read(text, index_col=0, parse_dates=True, dayfirst=True)) == ()


@pytest.mark.parametrize(("count", "options"), [(1, {}), (2, {}), (1, {"index_col": 0})])
@pytest.mark.parametrize(
    ("sep", "decimal"), [(";", "."), (";", ","), ("\t", "."), ("\t", ","), ("|", "."), (" ", ".")]
)
def test_a_file_that_was_not_split_names_its_options(sep, decimal, count, options):
    text = FRAME[["date", *["sales"] * count]].to_csv(index=False, sep=sep, decimal=decimal)
    misread = read(text, **options)
    for data in (misread, *([misread.iloc[:, 0]] if misread.size else [])):
        for call in (run, wn.whitenoise_table):
            with pytest.raises(WhiteNoiseError, match="not split") as caught:
                call(data)
    code = re.search(r"pandas.read_csv\(.*\)", str(caught.value))[0]
    again = eval(code, {"pandas": pd, "path": io.StringIO(text)})
    assert_alike(run(again[["date", "sales"]]), run(SERIES))


@pytest.mark.parametrize("name", ["sales; net", "sales, net", "net sales", "a|b"])
def test_a_name_may_hold_a_separator(name):
    for index in (DATES, DATES.strftime("%b %d, %Y"), pd.RangeIndex(96)):
        assert "split" not in notes(run(SERIES.rename(name).set_axis(index)))


def test_a_title_above_the_header_is_named():
    text = "Monthly sales,\n\nin euros,\n" + TEXT
    with pytest.raises(WhiteNoiseError, match="header=2"):
        run(read(text))
    assert_alike(run(read(text, header=2)), run(SERIES))


@pytest.mark.parametrize("scale", [0.01, 1, 97.3])
def test_a_lone_column_with_decimal_commas_is_doubted(scale):
    text = np.round(scale * (SERIES - 100), 2).to_csv(index=False, sep=";", decimal=",")
    with pytest.warns(WhiteNoiseWarning, match="sep=';', decimal=','"):
        run(read(text))
    assert remarks(read(text, sep=";", decimal=",")) == ()


def test_counts_with_their_row_numbers_are_not_taken_for_decimals():
    counts = pd.Series(np.random.default_rng(0).poisson(9, 96))
    for rows in (counts[::-1], counts.sort_values(), counts[counts > 7], pd.concat([counts] * 2)):
        assert "decimal" not in " ".join(remarks(rows))


def test_whatever_else_a_formulas_frame_holds_is_no_obstacle():
    frame = FRAME.assign(month=[[2]] * 96, year=np.nan, time="a", day=pd.NA, t=np.inf)
    assert expand(smf.ols("sales ~ 1", frame).fit()).index.equals(DATES)


@pytest.mark.parametrize("name", ["month", "time", "city"])
def test_an_unused_column_of_bytes_is_ignored(name):
    frame = FRAME.assign(**{name: "f\xe9vr".encode("latin-1")})
    assert expand(smf.ols("sales ~ 1", frame).fit()).index.equals(DATES)


NUMBERED = {
    "yyyymmdd": with_time(date=DATES.strftime("%Y%m%d").astype(int)),
    "under a longer name": with_time(trade_date=DATES.strftime("%Y%m%d").astype(int)),
    "yyyymm": with_time(month=DATES.strftime("%Y%m").astype(int)),
    "parts of years": with_time(date=DATES.year + (DATES.month - 1) / 12),
    "serial days": with_time(date=(DATES - pd.Timestamp("1899-12-30")).days),
    "Unix seconds": with_time(timestamp=1_700_000_000 + 3600 * np.arange(96)),
    "years": with_time(year=np.arange(1900, 1996)),
}


@pytest.mark.parametrize("name", NUMBERED)
def test_dates_written_as_numbers_are_checked_for_order_as_real_dates_are(name):
    shuffled = NUMBERED[name].sample(frac=1, random_state=0).reset_index(drop=True)
    assert np.allclose(expand(shuffled).resid, SERIES - SERIES.mean())
    (caution,) = expand(smf.ols("sales ~ 1", shuffled).fit()).cautions
    assert "out of order, so neighbouring rows are not neighbours in time" in caution
    assert f"sort_values({shuffled.columns[0]!r})" in caution
    with pytest.raises(WhiteNoiseError, match="out of order"):
        expand(shuffled.set_index(shuffled.columns[0])["sales"])


def test_measurements_in_the_range_of_serial_days_are_no_dates():
    frame = with_time(day=40_000 + np.round(500 * iid(96, rng=0)))
    assert remarks(smf.ols("sales ~ day", frame).fit()) == ()


@pytest.mark.parametrize(
    "rows", [np.arange(96)[::-1], np.arange(96) * 37 % 96, np.tile(np.arange(24), 4)]
)
def test_a_formula_reads_a_polars_frame_as_it_does_one_of_pandas(rows):
    frame = FRAME.iloc[rows].reset_index(drop=True)
    frame.loc[7, "sales"] = np.nan
    polars = pl.DataFrame(
        {label: frame[label].to_numpy("M8[us]" if label == "date" else float) for label in frame}
    )
    polars = polars.with_columns(both=pl.struct("sales", copy=pl.col("sales")))
    expected, found = (expand(smf.ols("sales ~ 1", data).fit()) for data in (frame, polars))
    assert found.notes + found.cautions == expected.notes + expected.cautions != ()
    assert np.array_equal(found.resid, expected.resid)


def test_a_repeated_day_is_named_without_a_time():
    assert f"first {DATES[3].date()}." in remarks(SERIES.iloc[[0, 1, 2, 3, *range(3, 96)]])[0]


def test_quarters_keep_their_spelling():
    quarters = pd.period_range("1959Q2", periods=96, freq="Q")
    assert expand(with_time(quarter=quarters.astype(str))).index.equals(quarters)


@pytest.mark.parametrize("form", ["Q%q%Y", "Q%q %Y", "q%q-%Y", "%Y-Q%q"])
def test_a_quarter_is_read_before_or_after_its_year(form):
    quarters = pd.period_range("2005", periods=96, freq="Q")
    assert expand(with_time(when=quarters.strftime(form))).index.equals(quarters)


@pytest.mark.parametrize("labels", [["store 12"], ["Jan 12", "lot 12", "Mar 13"]])
def test_a_long_column_of_text_that_only_looks_like_dates_is_no_time(labels):
    frame = pd.DataFrame({"sales": iid(2000, rng=0), "shop": np.resize(labels, 2000)})
    assert remarks(smf.ols("sales ~ 1", frame).fit()) == ()
