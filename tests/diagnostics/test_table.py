import numpy as np
import pandas as pd
import polars as pl
import pytest
from statsmodels.datasets import sunspots
from statsmodels.stats.diagnostic import acorr_ljungbox
from statsmodels.stats.multitest import multipletests
from statsmodels.tsa.api import VAR, AutoReg, acf

import sm_whitenoise as wn
from sm_whitenoise.adapters import dispatch
from sm_whitenoise.processes import arma

FRAME = pd.DataFrame({name: arma(200, ma=[0.08 * at], rng=at) for at, name in enumerate("abcd")})
FIT = AutoReg(FRAME["d"], 1).fit()


def test_rows_equal_single_tests():
    methods = ["cvm", "bob_test", wn.hong_test, "orthogonal_test", "classical_ljung_box"]
    table = wn.whitenoise_table(FRAME, methods, lags=4, n_resamples=99, double=False)
    y, drawn = FRAME["b"], {"n_resamples": 99, "rng": table.attrs["seed"]}
    expected = [
        wn.whitenoise_test(y, 4, method="cvm", **drawn).pvalue,
        wn.bob_test(y, 4, double=False, **drawn).pvalue,
        wn.hong_test(y, 4).pvalue,
        wn.orthogonal_test(y, 4).pvalue,
        acorr_ljungbox(y, 4)["lb_pvalue"][4],
    ]
    assert table.query("series == 'b'")["pvalue"].tolist() == pytest.approx(expected)
    assert len(table) == 20


def test_classical_ljung_box_on_a_fit():
    row = wn.whitenoise_table(FIT, "classical_ljung_box", model_df=1).iloc[0]
    assert row["pvalue"] == pytest.approx(acorr_ljungbox(FIT.resid, 10, model_df=1).iloc[-1, 1])


@pytest.mark.parametrize(
    ("data", "names"),
    [
        (FRAME["a"], ["a"]),
        (FRAME["a"].tolist(), ["series"]),
        (FIT, ["d"]),
        ([FIT, FIT], [0, 1]),
        ({"fit": FIT, ("x", 1): FRAME["a"]}, ["fit", ("x", 1)]),
        (FRAME.to_numpy(), [0, 1, 2, 3]),
        (FRAME.set_axis(list("aabb"), axis=1), list("aabb")),
        (pl.DataFrame(FRAME.to_dict("list")), list("abcd")),
    ],
)
def test_kinds_of_input(data, names):
    assert wn.whitenoise_table(data, n_resamples=99)["series"].tolist() == names


def test_bad_columns_do_not_lose_the_others():
    frame = FRAME.assign(flat=1.0, text="x")
    with pytest.warns(wn.WhiteNoiseWarning, match="4 of 12 rows could not be tested") as caught:
        table = wn.whitenoise_table(frame, ["maxcorr", "deo_test"], adjust="holm", rng=0)
    assert len(caught) == 1
    failed = table[table["error"].notna()]
    assert failed["error"].str.contains("constant|text").all()
    assert (failed["conclusion"] == "not tested").all()
    assert failed[["peak_lag", "peak_acf", "verdict"]].isna().all(axis=None)
    deo = table.query("method == 'deo_test'").dropna(subset="pvalue")
    assert deo["adj_pvalue"].tolist() == pytest.approx(
        multipletests(deo["pvalue"], method="holm")[1]
    )
    assert ((deo["conclusion"] == "reject") == (deo["adj_pvalue"] <= 0.05)).all()


def test_too_few_draws_for_the_adjustment_warn():
    data = {at: arma(100, [0.6], rng=at) for at in range(4)}
    with pytest.warns(wn.WhiteNoiseWarning, match="Raise n_resamples"):
        table = wn.whitenoise_table(data, adjust="bonferroni", n_resamples=39, rng=0)
    assert set(table["verdict"]) == {"inconclusive"}


@pytest.mark.filterwarnings("error::sm_whitenoise.WhiteNoiseWarning")
@pytest.mark.parametrize("method", [None, "omnibus"])
@pytest.mark.parametrize("adjust", ["holm", "fdr_by"])
def test_the_default_draws_rise_to_what_the_adjustment_needs(adjust, method):
    # At this level twelve series need what 120 do at 5%.
    data = [arma(400, [0.6 if at == 3 else 0], rng=at) for at in range(12)]
    table = wn.whitenoise_table(data, [method, "deo_test"], adjust=adjust, signif=0.005, rng=0)
    assert table.query("verdict == 'found'")["series"].tolist() == [3, 3]
    (draws,) = table["notes"].str.extract(r"n_resamples=(\d+)")[0].dropna().astype(int)
    single = wn.whitenoise_test(data[3], method=method, n_resamples=draws, rng=0)
    assert table["pvalue"][6] == single.pvalue < 0.005 / 12


def test_the_peak_and_the_verdict_say_what_is_wrong():
    data = {
        "noise": arma(400, rng=0),
        "lag 1": arma(400, [-0.5], rng=1),
        "lag 12": arma(400, ma=[0] * 11 + [0.4], rng=2),
        "VAR": VAR(FRAME).fit(1),
    }
    table = wn.whitenoise_table(data, "omnibus", rng=0).set_index("series")
    assert table["verdict"].tolist() == ["not found", "found", "found", "not found"]
    for name, lag in (("lag 1", 1), ("lag 12", 12)):
        assert table.loc[name, "peak_lag"] == lag
        assert table.loc[name, "peak_acf"] == pytest.approx(acf(data[name], nlags=lag)[lag])
    joint = wn.whitenoise_test(data["VAR"], rng=0)
    expected = joint.acf.loc[joint.peak_lag, joint.peak_pair]
    assert table.loc["VAR", "peak_acf"] == pytest.approx(expected)


def test_a_pass_that_the_cross_check_contradicts_is_inconclusive():
    fit = AutoReg(sunspots.load().data["SUNACTIVITY"], 3).fit()
    row = wn.whitenoise_table(fit, rng=0).iloc[0]
    assert (row["conclusion"], row["verdict"]) == ("fail to reject", "inconclusive")


def test_the_verdict_follows_the_adjusted_pvalue():
    data = [arma(400, [0.13 if at == 0 else 0], rng=at) for at in range(8)]
    alone, adjusted = (
        wn.whitenoise_table(data, "classical_ljung_box", lags=1, adjust=adjust).iloc[0]
        for adjust in (None, "bonferroni")
    )
    assert 0.05 / 8 < alone["pvalue"] < 0.05
    assert (alone["verdict"], adjusted["verdict"]) == ("found", "not found")


def test_the_columns_of_earlier_releases_keep_their_places():
    columns = "series method statistic pvalue crit_value lags nobs conclusion notes error"
    table = wn.whitenoise_table(FIT, n_resamples=99)
    assert list(table) == [*columns.split(), "peak_lag", "peak_acf", "verdict"]


def test_each_input_is_expanded_once(monkeypatch):
    calls = []

    def adapter(fit):
        calls.append(fit)
        return wn.ResidualExpansion(fit.resid)

    monkeypatch.setitem(dispatch.REGISTERED, AutoReg, adapter)
    wn.whitenoise_table({"one": FIT}, ["maxcorr", "cvm", "deo_test"])
    assert len(calls) == 1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"methods": "ljungbox"}, "Did you mean 'ljung_box'"),
        ({"methods": []}, "methods is empty"),
        ({"method": "cvm"}, "Use methods= instead"),
        ({"methods": "deo_test", "lags": 3}, "lags does not apply"),
        ({"adjust": "sidek"}, "adjust must be one of"),
        ({"lags": 0}, "lags must be"),
        ({"n_jobs": 0}, "n_jobs must be"),
        ({"data": {}}, "nothing to test"),
        ({"data": FIT, "demean": False}, "demean applies to a series"),
        ({"data": np.ones((50, 2))}, "constant"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(wn.WhiteNoiseError, match=message):
        wn.whitenoise_table(**{"data": FRAME} | arguments)
