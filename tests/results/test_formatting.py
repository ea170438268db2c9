import pickle
import re

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf

import sm_whitenoise as wn
from sm_whitenoise.processes import iid
from sm_whitenoise.results.display import Advice, Code, Item
from sm_whitenoise.results.formatting import format_lag_set, format_row
from sm_whitenoise.results.summary import Summary


@pytest.mark.parametrize(
    ("labels", "expected"),
    [
        (pd.date_range("2020", periods=9, tz="Asia/Tokyo"), "2020-01-07"),
        (pd.date_range("2020", periods=9).to_numpy(), "2020-01-07"),
        (pd.date_range("2020", periods=9, freq="4h"), "2020-01-02 00:00:00"),
        (pd.period_range("1984", periods=9, freq="M"), "1984-07"),
        (pd.Index(np.float32(1947 + np.arange(9) / 100).astype(float)), "1947.06"),
        (pd.Index(0.1 * np.arange(9)), "0.6"),
        (pd.Index(1871.0 + np.arange(9)), "1877"),
        (pd.Index(np.repeat([1984, 1985], 12)), "1984 (row 7 of 12)"),
        (pd.MultiIndex.from_product([[1984, 1985], [1, 2, 3, 4]]), "(1985, 3)"),
        (list("abcdefgh"), "g"),
    ],
)
def test_a_row_is_named_so_that_it_can_be_found(labels, expected):
    assert format_row(labels, 6) == expected


@pytest.mark.filterwarnings("ignore::sm_whitenoise.WhiteNoiseWarning")
@pytest.mark.parametrize(
    ("times", "row", "span"),
    [
        ({"year": np.repeat(np.arange(1981, 1991), 12)}, "1984 (row 7 of 12)", "1981 to 1990"),
        (
            {"date": [float(np.float32(1981 + t // 12 + (t % 12 + 1) / 100)) for t in range(120)]},
            "1984-07-01",
            "1981-01-01 to 1990-12-01",
        ),
    ],
)
def test_a_report_names_a_july_and_not_only_its_year(times, row, span):
    data = pd.DataFrame({**times, "y": iid(120, rng=0), "x": iid(120, rng=1)})
    # The gap borrows the label of July.
    data.loc[[42, 43], "y"] = 40, np.nan
    text = str(wn.check_residuals(smf.ols("y ~ x", data).fit(), n_resamples=99, rng=0))
    assert f"at {row}\n" in text
    assert f"residuals, {span}\n" in text


@pytest.mark.parametrize(
    ("lags", "expected"),
    [
        ([4], "lag 4"),
        ([2, 3, 4, 5, 9, 10], "lags 2 to 5, 9 and 10"),
        ([1, 3, 5, 7, 9, 11, 13, 14, 15], "lags 1, 3, 5, 7, 9, 11 and 3 more"),
    ],
)
def test_lags_are_named_by_their_runs(lags, expected):
    assert format_lag_set(lags) == expected


def test_code_is_monospaced_in_a_notebook_and_prose_is_not():
    codes = ["robust_inference(fit)", "min_lag=12", "f(np.log(y), k='a').g()", ".best.fit"]
    sentence = "An AR(1) with p = 0.5 fits. Use {}, or {}. Then {}, as in {}.".format(*codes)
    html = Summary("Title", [[("a", "b")]], [sentence, Item("x"), Item("y"), Code("z")]).as_html()
    marked = html.split('style="font-family:monospace">')[1:]
    assert [part.split("</")[0] for part in marked] == [*codes, "z"]
    assert "<ul><li>x</li><li>y</li></ul>" in html


def test_a_table_for_a_paper_keeps_findings_and_notes_but_not_advice():
    paragraphs = ["Found.", Advice("Refit."), Code("refit()"), "Note: gaps.", Code("a\nb")]
    summary = Summary("Title", [[("a", "b")]], paragraphs)
    assert re.findall(r"0.9.linewidth}}{(.*)}", summary.as_latex()) == [
        *("Title", "Found.", "Note: gaps.", "a", "b")
    ]
    assert all(text in summary.as_text() for text in paragraphs)


def test_a_numeric_table_aligns_its_numbers_right_in_every_format():
    groups = [[("", "coef", "95% interval"), ("x-1", "-10.25", "-1 to 2")], [("All",), ("z", "3")]]
    summary = pickle.loads(pickle.dumps(Summary("Title", groups, numeric=True)))
    rows = [line for line in summary.as_text().splitlines()[2:] if line != "-" * 78]
    assert rows == ["       coef  95% interval", "x-1  -10.25       -1 to 2", "All", "z         3"]
    assert summary.as_html().count("text-align:right") == 6
    assert "{lrr}" in summary.as_latex()
    assert r"x-1 & $-$10.25 & $-$1 to 2 \\" in summary.as_latex()
