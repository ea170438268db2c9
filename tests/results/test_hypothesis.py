import csv
import dataclasses
import pickle

import pandas as pd
import pytest
from statsmodels.iolib.table import SimpleTable
from statsmodels.tsa.arima.model import ARIMA
from statsmodels.tsa.vector_ar.hypothesis_test_results import HypothesisTestResults

import sm_whitenoise as wn
from sm_whitenoise.processes import arma, iid

SERIES = pd.Series(arma(200, [0.5], rng=0).cumsum(), name="<b>$x$</b>")
RESULT = wn.whitenoise_test(ARIMA(SERIES, order=(1, 1, 0)).fit(), signif=0.025, rng=0)


def test_it_has_every_attribute_of_statsmodels_result():
    theirs = HypothesisTestResults(1.0, 2.0, 0.3, 1, 0.05, "f", "title", "H_0")
    assert [name for name in dir(theirs) if name[0] != "_" and not hasattr(RESULT, name)] == []
    assert RESULT.conclusion_str == theirs.conclusion_str
    assert isinstance(RESULT.summary(), SimpleTable)


@pytest.mark.parametrize(
    "result", [RESULT, wn.deo_test(iid(99, rng=0)), wn.hong_test(iid(99, rng=0))]
)
def test_it_is_frozen_unpacks_and_pickles(result):
    statistic, pvalue = result
    assert (statistic, pvalue) == (result.test_statistic, result[1])
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.pvalue = 0
    reloaded = pickle.loads(pickle.dumps(result))
    assert str(reloaded) == str(result) == str(pickle.loads(pickle.dumps(result.summary())))
    pd.testing.assert_series_equal(reloaded.to_series(), result.to_series())


def test_the_summary_says_what_was_done():
    text = str(RESULT)
    for expected in (
        "ARIMA(1, 1, 0) for <b>$x$</b>",
        "standardized one-step forecast errors",
        "199 used, 1 dropped",
        "allowed for (2 parameters)",
        "no autocorrelation at lags 1 to 26",
        f"{RESULT.pvalue:.4f}",
        f"{RESULT.pvalue_all_lags:.4f}",
        "fail to reject H_0 at 2.5% significance level",
        "does not prove",
    ):
        assert expected in text
    assert max(map(len, text.splitlines())) <= 78
    assert text.isascii()


def test_exports_keep_names_as_text_and_carry_the_warnings():
    with pytest.warns(wn.WhiteNoiseWarning, match="short"):
        result = wn.whitenoise_test(pd.Series(iid(30, rng=0), name=r'"a_b", $\x$ <5%'), rng=0)
    rows = list(csv.reader(result.summary().as_csv().splitlines()))
    assert {len(row) for row in rows} == {2}
    assert ["Data", r'"a_b", $\x$ <5%'] in rows
    assert rows[-1][1] == f"Note: {result.notes[-1]}"
    latex = result.summary().as_latex_tabular()
    assert r'Data & "a\_b", \$\textbackslash{}x\$ \textless{}5\% \\' in latex
    assert "Note: The sample is short" in latex


def test_a_pvalue_equal_to_the_level_rejects():
    result = wn.whitenoise_test(arma(500, [0.6], rng=0), n_resamples=19, rng=0)
    assert (result.pvalue, result.conclusion) == (0.05, "reject")
    assert list(result.critical_values) == ["10%", "5%"]
    assert "the smallest that 19 draws can give" in str(result)


def test_a_pvalue_never_prints_as_zero():
    result = wn.hong_test(arma(5000, [0.8], rng=0))
    assert result.pvalue > 0
    assert "< 1e-300" in str(result)


def test_monte_carlo_error():
    pvalues = pd.Series(
        [wn.whitenoise_test(SERIES.diff()[:60], 3, rng=s).pvalue for s in range(100)]
    )
    expected = wn.whitenoise_test(SERIES.diff()[:60], 3, rng=0).pvalue_se
    assert pvalues.std() == pytest.approx(expected, rel=0.3)


@pytest.mark.parametrize(
    "result",
    [
        RESULT,
        RESULT.summary(),
        wn.correlogram(SERIES.diff(), rng=0),
        wn.rolling_whitenoise_test(SERIES.diff(), 100, step=50, rng=0),
    ],
)
def test_a_name_stays_text_in_a_notebook(result):
    html = result._repr_html_()
    assert "&lt;b&gt;$x$&lt;/b&gt;" in html
    assert "<b>" not in html
    assert html.startswith('<div class="tex2jax_ignore')
