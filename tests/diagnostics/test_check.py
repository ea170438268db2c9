import json
import pickle
from functools import partial

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from matplotlib.colors import to_rgba
from statsmodels.tsa.api import VAR, AutoReg

import sm_whitenoise as wn
from sm_whitenoise.errors import collect_cautions
from sm_whitenoise.processes import arma, garch, iid
from sm_whitenoise.results.canvas import DATA
from tests.samples import dated, dipped, led, prose

check = partial(wn.check_residuals, n_resamples=499, rng=0)


def marked_lags(ax):
    dots = ax.collections[-1]
    plain = (dots.get_facecolors() == to_rgba(DATA)).all(axis=1)
    return dots.get_offsets()[~plain, 0].astype(int).tolist()


def test_each_part_is_the_single_test(sunspots):
    fit = AutoReg(sunspots, 3).fit()
    report = wn.check_residuals(fit, period=11, signif=0.1)
    single = partial(wn.whitenoise_test, fit, period=11, signif=0.1, rng=report.levels.seed)
    parts = {
        "levels": single(method="omnibus"),
        "squares": single(method="omnibus", squared=True),
        "published": single(),
    }
    for name, expected in parts.items():
        assert report.to_dict()[name] == expected.to_dict()
        assert report.to_frame().loc[name, "pvalue"] == expected.pvalue
        assert f" {expected.pvalue:.4f} " in prose(report)
    assert list(report.to_frame().index) == list(parts)
    assert "Omnibus (unpublished)" in prose(report)


def test_it_pickles_and_gives_plain_python():
    report = check(dated(garch(300, rng=0), "B"))
    again = pickle.loads(pickle.dumps(report))
    assert str(again) == str(report)
    assert len(again.plot().axes) == 4
    assert json.loads(json.dumps(again.to_dict())) == report.to_dict()


@pytest.mark.parametrize(
    ("values", "step"),
    [
        (iid(300, rng=0), "Nothing here calls for a change"),
        (garch(1000, rng=0), "Try a GARCH model"),
        (arma(300, [0.8], rng=0), "Run suggest_models(y)"),
    ],
)
def test_the_next_step(values, step):
    assert f"Next step: {step}" in prose(check(values))


def test_a_rejection_by_the_published_test_alone_is_not_called_a_pass():
    reports = (check(arma(100, [0.2], rng=seed)) for seed in range(40))
    mixed = next(each for each in reports if each.published.pvalue <= 0.05 < each.levels.pvalue)
    assert "The evidence is mixed: the max-correlation" in prose(mixed)
    assert "Some autocorrelation may be left. Run suggest_models(y)" in prose(mixed)


def test_a_rejection_that_the_published_test_doubts_is_not_acted_on():
    reports = (check(AutoReg(arma(200, [0.5], rng=seed), 4).fit()) for seed in range(40))
    report = next(each for each in reports if each.published.notes and each.levels.pvalue > 0.05)
    assert "in doubt: rejects a tiny correlation" in prose(report)
    assert "Next step: Nothing here" in prose(report)
    assert "pins near zero" in report.published.notes[0]


def test_an_unresolved_correlation_is_not_called_a_pass():
    y = iid(200, rng=0)
    y[50:53] = 12
    with pytest.warns(wn.WhiteNoiseWarning, match="positions 50 to 52"):
        report = check(y)
    assert "Autocorrelation inconclusive" in prose(report)
    assert "Next step: Nothing is settled yet" in prose(report)


def test_the_sp500_is_sent_to_garch_and_its_squares_are_red(sp500):
    report = check(sp500)
    assert "ry a GARCH model" in prose(report)
    squares = report.plot().axes[2]
    assert squares.get_title() == "Changing variance: found (p = 0.0020)"
    assert set(range(1, 11)) <= set(marked_lags(squares))
    assert "significant at 5%" in [text.get_text() for text in squares.get_legend().get_texts()]


def test_the_figure_marks_lags_just_where_the_report_rejects():
    verdicts = set()
    for seed in range(8):
        report = check(arma(300, ma=[0.06] * 8, errors=garch, rng=seed))
        for test, ax in zip((report.levels, report.squares), report.plot().axes[1:3], strict=True):
            verdicts.add(test.conclusion)
            assert bool(marked_lags(ax)) == (test.conclusion == "reject")
            assert f"(p = {test.pvalue:.4f})" in ax.get_title()
    assert len(verdicts) == 2


def troubled(name):
    """A short regression with gaps, a mean and a dip."""
    y = dipped(0).model.data.orig_endog[70:115].rename(name) + 20
    y.iloc[[3, 9]] = np.nan
    return sm.OLS(y, np.arange(45.0), missing="drop").fit()


def with_long_names(name):
    frame = led(count=7).cumsum().cumsum().set_axis([f"{name} {at}" for at in range(7)], axis=1)
    frame.iloc[100:104, 0] += 1e5
    return VAR(frame.set_axis([f"{name} {at:03}" for at in range(300)])).fit(0)


@pytest.mark.parametrize(
    "name", ["y", "gross domestic product " * 30, "x" * 500, "a\n" * 50], ids=len
)
@pytest.mark.parametrize("make", [troubled, with_long_names])
def test_the_report_fits_30_lines_and_loses_no_warning(make, name):
    with collect_cautions() as cautions:
        report = check(make(name), n_resamples=99)
    lines, html = str(report).splitlines(), report._repr_html_()
    assert len(lines) <= 30
    assert max(map(len, lines)) <= 78
    assert html.count("<tr>") + html.count("<p>") <= 30
    assert report.notes
    assert set(cautions) <= set(report.notes)
    hidden = sum(" ".join(note.split())[:60] not in prose(report) for note in report.notes)
    assert not hidden or f"See .notes for {hidden} more" in prose(report)


def test_the_next_step_outlasts_findings_that_do_not_fit():
    values = np.column_stack([iid(4000, rng=0), garch(4000, rng=1)])
    values[4:, 0] = np.abs(values[:-4, 1]) * np.sign(values[4:, 0]) + 0.15 * values[:-4, 1]
    words = "a long description " * 9
    expansion = wn.ResidualExpansion(
        values, names=[words + "1", words + "2"], residual=words, period=4, notes=["A remark."]
    )
    report = check(expansion, n_resamples=99)
    assert str(report).count("\n") < 30
    assert report.levels.advice in prose(report)
    assert report.squares.advice[1:] in prose(report)


def test_notes_that_do_not_fit_are_counted():
    notes = [f"Remark {at}." for at in range(40)]
    report = check(wn.ResidualExpansion(iid(200, rng=0), notes=notes))
    assert str(report).count("\n") == 29
    assert prose(report).endswith(
        f"Note: See .notes for {40 - prose(report).count('Note: Remark')} more."
    )


@pytest.mark.parametrize("low", [0, -1])
@pytest.mark.parametrize("ones", [100, 60])
def test_two_values_have_no_squares_to_test(low, ones):
    values = np.where(np.random.default_rng(0).permutation(200) < ones, 1, low).repeat(2)
    report = check(values)
    assert (report.levels.conclusion, report.squares) == ("reject", None)
    assert "with two values" in report.notes[-1]
    assert list(report.to_frame().index) == ["levels", "published"]
    assert len(report.plot().axes) == 2


def test_squares_that_cannot_be_tested_leave_the_levels():
    report = check(led().assign(sign=np.random.default_rng(0).permutation(300) % 2), joint=True)
    assert (report.levels.conclusion, report.squares) == ("reject", None)
    assert "could not be tested. The values of 'sign' are constant" in report.notes[-1]


def test_several_series():
    report = check(VAR(led()).fit(1))
    assert report.published is None
    assert "at lag 2 (money leading gdp)" in prose(report)
    assert "of gdp tends to resemble that of money 2 periods earlier" in prose(report)
    maps = [ax for ax in report.plot().axes if ax.images]
    cells = [[(*text.get_position(), text.get_text()) for text in ax.texts] for ax in maps]
    assert cells == [[(1, 0, "2")], []]


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (np.ones(100), {}, "constant"),
        (iid(5, rng=0), {}, "too few observations"),
        (pd.Series([], dtype=float), {}, "nothing to test"),
        (led(), {}, "joint=True"),
        (iid(100, rng=0), {"period": 60}, "needs two full seasons"),
        (iid(100, rng=0), {"signif": 5}, "signif must be"),
        (iid(100, rng=0), {"n_resamples": 5}, "raise n_resamples"),
        (iid(100, rng=0), {"rng": "junk"}, "rng must be"),
    ],
)
def test_bad_input(data, options, message):
    with pytest.raises(wn.WhiteNoiseError, match=message):
        check(data, **options)
