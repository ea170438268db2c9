"""Users' names stay text in every format."""

import csv
import io
import re

import pandas as pd
import pytest
from matplotlib.text import Text

import sm_whitenoise as wn
from sm_whitenoise.processes import iid
from sm_whitenoise.results.formatting import latex_text
from tests.samples import led, raised

# Markup in HTML, a command in LaTeX, a format field, and invalid mathematics to matplotlib.
NAME = r"<b>$\frac$ {0}&%"
OPTIONS = {"n_resamples": 99, "rng": 0}


def several(count):
    return led(count=count).rename(columns={"money": NAME})


def with_labels():
    y = raised(0)[400:700]
    return y.set_axis([f"{NAME}{at}" for at in range(300)]).rename(NAME)


RESULTS = {
    "check": lambda: wn.check_residuals(with_labels(), **OPTIONS),
    "joint test": lambda: wn.whitenoise_test(several(3), joint=True, **OPTIONS),
    "joint check": lambda: wn.check_residuals(several(3), joint=True, **OPTIONS),
    "grid": lambda: wn.correlogram(several(2), 4, joint=True, **OPTIONS),
    "heat map": lambda: wn.correlogram(several(7), 4, joint=True, **OPTIONS),
}


@pytest.fixture(scope="module", params=RESULTS)
def result(request):
    return RESULTS[request.param]()


def test_html_and_latex(result):
    count, html, latex = (
        str(result.summary().as_csv()).count(NAME),
        result._repr_html_(),
        result.summary().as_latex(),
    )
    assert count >= 2
    assert html.count(r"&lt;b&gt;$\frac$ {0}&amp;%") == count
    assert latex.count(r"\textless{}b\textgreater{}\$\textbackslash{}frac\$ \{0\}\&\%") == count
    assert "<b>" not in html + latex
    assert not re.search(r"(?<!\\)[$%#_]", latex)


def test_figures(result):
    figure = result.plot()
    figure.canvas.draw()
    named = [text for text in figure.findobj(Text) if "frac" in text.get_text()]
    assert named or isinstance(result, wn.WhiteNoiseTestResults)
    assert not any(text.get_parse_math() for text in named)


@pytest.mark.parametrize("name", ["=1+1", "+A1", "-A1", "@SUM(A1)", "\t=1", "\r=1", " =1", "-2+3"])
def test_a_name_is_no_formula_in_a_spreadsheet(name):
    y = pd.Series(iid(100, rng=0), name=name)
    test, check = (
        list(csv.reader(io.StringIO(run(y, **OPTIONS).summary().as_csv(), newline="")))
        for run in (wn.whitenoise_test, wn.check_residuals)
    )
    assert ["Data", f"'{name}"] in test
    assert check[0] == [f"Residual check: {name.strip()}", "", "", ""]


def test_a_negative_number_stays_a_number_in_a_spreadsheet():
    result = wn.whitenoise_test(iid(100, rng=0), method="omnibus", **OPTIONS)
    assert result.statistic < 0
    assert f"\nStatistic,{result.statistic:.4g}\n" in result.summary().as_csv()


def test_latex_joins_no_dashes_or_quotes():
    assert latex_text("a--b ''c ?`") == "a-{}-b '{}'c ?{}`"
