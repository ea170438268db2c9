import numpy as np
import pandas as pd
import polars as pl
import pytest
from statsmodels.tsa.ar_model import AutoReg

from sm_whitenoise import (
    WhiteNoiseError,
    WhiteNoiseWarning,
    check_residuals,
    whitenoise_table,
    whitenoise_test,
)
from sm_whitenoise.adapters.data.containers import named_inputs
from sm_whitenoise.processes import arma

DATES = pd.date_range("2020-01-01", periods=80, name="ds")
WIDE = pd.DataFrame({name: arma(80, [0.2 * at], rng=at) for at, name in enumerate("abc")}, DATES)
LONG = WIDE.reset_index().melt("ds", var_name="unique_id", value_name="y")
MIXED = LONG.sample(frac=1, random_state=0)
PLAIN = LONG.rename(columns={"unique_id": "firm", "ds": "date"})
OPTIONS = {"lags": 4, "n_resamples": 99, "rng": 0}
EXPECTED = [whitenoise_test(WIDE[name], **OPTIONS).statistic for name in WIDE]


def names(data):
    return [name for name, _ in named_inputs(data)]


BY_ID = {
    "long": LONG,
    "long, shuffled": MIXED,
    "long, ids in the index": MIXED.set_index("unique_id"),
    "long, categories": MIXED.astype({"unique_id": pd.CategoricalDtype(list("abcd"))}),
    "long, counted": MIXED.assign(ds=MIXED["ds"].dt.day_of_year),
    "long, text": MIXED.assign(ds=MIXED["ds"].dt.strftime("%d/%m/%Y")),
    "long, polars": pl.from_pandas(MIXED),
    "long, polars dates": pl.from_pandas(MIXED).with_columns(pl.col("ds").cast(pl.Date)),
    "series by column": PLAIN.groupby("firm")["y"],
    "series by level": PLAIN.set_index(["firm", "date"])["y"].groupby(level="firm"),
    "series by inner level": WIDE.stack().groupby(level=1),
    "frame by column": PLAIN.set_index("date").groupby("firm"),
    "frame by a list": PLAIN.set_index("date").groupby(["firm"]),
    "frame by its own column": PLAIN.groupby(PLAIN["firm"]),
    "frame by level": PLAIN.set_index(["firm", "date"]).groupby(level=0),
    "frame with a column of dates": PLAIN.sample(frac=1, random_state=0).groupby("firm"),
    "selected columns": PLAIN.assign(other=1).groupby("firm")[["y"]],
    "list": [WIDE[name] for name in WIDE],
    "series of series": pd.Series({name: WIDE[name].to_numpy() for name in WIDE}),
}


@pytest.mark.parametrize("kind", BY_ID)
def test_each_series_is_tested_on_its_own(kind):
    table = whitenoise_table(BY_ID[kind], **OPTIONS)
    assert table["series"].tolist() == list("abc")
    assert table["statistic"].tolist() == pytest.approx(EXPECTED)
    assert not table["notes"].str.contains("index|dates").any()


def test_a_long_frame_is_indexed_by_ds_and_left_alone():
    given = MIXED.copy()
    assert all(rows.index.equals(DATES) for _, rows in named_inputs(given))
    pd.testing.assert_frame_equal(given, MIXED)


def test_several_columns_are_named_with_their_group():
    expected = [(name, column) for name in "abc" for column in "yz"]
    assert names(LONG.assign(z=1.0)) == expected
    assert names(PLAIN.assign(z=1.0).groupby("firm")) == expected


def test_several_keys():
    assert names(PLAIN.assign(k=1).groupby(["firm", "k"])) == [("a", 1), ("b", 1), ("c", 1)]


def test_rows_without_an_id_are_not_lost():
    assert len(names(LONG.assign(unique_id=LONG["unique_id"].where(LONG.index >= 80)))) == 3


def test_nothing_but_keys():
    with pytest.raises(WhiteNoiseError, match="holds no series"):
        whitenoise_table(LONG[["unique_id", "ds"]])


@pytest.mark.parametrize("kind", [list, tuple, pd.Series])
def test_a_list_of_any_fits(kind):
    import pmdarima

    fits = [pmdarima.ARIMA((1, 0, 0)).fit(WIDE["c"]), AutoReg(WIDE["c"], 1).fit()]
    items = np.empty(2, dtype=object)
    items[:] = fits
    table = whitenoise_table(kind(items), **OPTIONS)
    assert table["series"].tolist() == [0, 1]
    assert table["pvalue"].tolist() == [whitenoise_test(fit, **OPTIONS).pvalue for fit in fits]


def test_a_list_of_unequal_series_and_a_failed_fit():
    with pytest.warns(WhiteNoiseWarning, match="1 of 3 rows could not be tested"):
        table = whitenoise_table([None, WIDE["a"].tolist(), WIDE["a"][:60]], **OPTIONS)
    assert table["nobs"].tolist()[1:] == [80, 60]


@pytest.mark.parametrize("data", [[None, *WIDE["a"]], WIDE[["a"]].to_numpy().tolist(), ["1,5"] * 9])
def test_a_list_of_values_is_one_series(data):
    assert names(data) == ["series"]


@pytest.mark.parametrize(
    "hold", [lambda fits: (fit for fit in fits), np.array, lambda x: dict(enumerate(x)).values()]
)
def test_fits_in_any_collection_are_a_list_of_them(hold):
    fits = [AutoReg(WIDE[name], 1).fit() for name in WIDE]
    assert whitenoise_table(hold(fits), **OPTIONS).equals(whitenoise_table(fits, **OPTIONS))


def test_polars_groups_are_told_what_to_pass():
    groups = pl.from_pandas(LONG).group_by("unique_id", maintain_order=True)
    with pytest.raises(TypeError, match=r"\{key: group\['y'\] for key, group in"):
        whitenoise_table(groups)
    table = whitenoise_table({key: group["y"] for key, group in groups}, **OPTIONS)
    np.testing.assert_allclose(table["statistic"], EXPECTED)


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (WIDE, r"check_residuals\(data, joint=True\)"),
        (LONG, "stacks its series.*whitenoise_table"),
        ([AutoReg(WIDE["a"], 1).fit()] * 2, "a list to whitenoise_table"),
        (WIDE["a"].rolling(40), "rolling_whitenoise_test"),
        (pl.from_pandas(WIDE).lazy(), "collect"),
    ],
    ids=lambda value: type(value).__name__,
)
def test_one_check_of_many_things_says_where_they_go(data, words):
    with pytest.raises((WhiteNoiseError, TypeError), match=words):
        check_residuals(data)
