import sys

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_rgb
from numpy.testing import assert_allclose

import sm_whitenoise as wn
from sm_whitenoise.processes import arma, garch, iid
from sm_whitenoise.results import canvas

# Invalid as mathematics, so drawing fails if the name is parsed.
NAME = r"US$ \frac <b> in A$"
DAYS = pd.date_range("2020-01-01", periods=200)
SERIES = pd.Series(garch(200, rng=0), DAYS, name=NAME)


def test_the_correlogram_draws_both_bands_and_the_classical_lines():
    result, (figure, ax) = wn.correlogram(SERIES, 8, rng=0), plt.subplots()
    assert result.plot(ax=ax) is figure
    figure.canvas.draw()
    assert NAME in ax.get_title()
    bands = [patch.get_data().values for patch in ax.patches]
    assert_allclose(bands, result.to_frame()[["sim_upper", "upper"]].T)
    assert_allclose(
        [line.get_ydata()[0] * np.sqrt(200) for line in ax.lines], [1.96, -1.96, 0], 1e-4
    )


@pytest.mark.parametrize("test", [wn.whitenoise_test, wn.deo_test, wn.auto_portmanteau])
def test_the_null_distribution_marks_the_statistic(test):
    result = test(SERIES)
    (ax,) = result.plot().axes
    assert [line.get_xdata()[0] for line in ax.lines] == [result.crit_value, result.statistic]


@pytest.mark.parametrize(
    ("index", "expected"),
    [
        (DAYS, DAYS),
        (DAYS.to_period(), DAYS),
        (DAYS.tz_localize("Asia/Tokyo"), DAYS),
        (DAYS.strftime("%Y-%m-%d"), DAYS),
        (np.arange(1800, 2000), np.arange(1800, 2000)),
        ([f"$row {at}" for at in range(200)], np.arange(200)),
        (pd.MultiIndex.from_product([range(1950, 2000), range(1, 5)]), np.arange(200)),
    ],
)
def test_the_overview_puts_residuals_over_their_dates(index, expected):
    figure = wn.plot_diagnostics(SERIES.set_axis(index), n_resamples=99)
    assert (figure.axes[0].lines[0].get_xdata() == expected).all()


def test_the_overview_draws_and_warns_once():
    with pytest.warns(wn.WhiteNoiseWarning, match="short") as caught:
        figure = wn.plot_diagnostics(SERIES[:40], method="cvm", rng=0)
    figure.canvas.draw()
    assert len(caught) == 1
    assert figure.texts[0].get_text() == NAME


def test_the_rolling_plot():
    rolling = wn.rolling_whitenoise_test(SERIES, 100, step=20, rng=0)
    figure = rolling.plot()
    figure.canvas.draw()
    drawn = [line.get_ydata() for ax in figure.axes for line in ax.lines][:4]
    assert_allclose(drawn, rolling.to_frame()[["acf1", "crit_value", "statistic", "pvalue"]].T)


def test_figsize():
    rolling = wn.rolling_whitenoise_test(SERIES, 100, step=50, rng=0)
    for figure in (
        wn.plot_diagnostics(SERIES, figsize=(8, 6), rng=0),
        rolling.plot(figsize=(8, 6)),
    ):
        assert tuple(figure.get_size_inches()) == (8, 6)
    with pytest.raises(wn.WhiteNoiseError, match="figsize does not apply when fig is given"):
        rolling.plot(figure, figsize=(8, 6))


def test_without_matplotlib(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setitem(sys.modules, "matplotlib", None)
        patch.setitem(sys.modules, "matplotlib.pyplot", None)
        for draw in (lambda: wn.plot_diagnostics(SERIES), wn.whitenoise_test(SERIES).plot):
            with pytest.raises(ImportError, match="pip install matplotlib"):
                draw()


def test_red_lags_have_a_legend_only_when_there_are_any():
    for values, explained in ((arma(300, [0.5], rng=0), True), (iid(300, rng=0), False)):
        (ax,) = wn.correlogram(values, 10, rng=0).plot().axes
        assert ("significant at 5%" in ax.get_legend_handles_labels()[1]) == explained


@pytest.mark.parametrize("lags", [10, 100, 500])
def test_the_first_lag_stands_clear_of_the_axis_and_of_the_second(lags):
    (ax,) = wn.correlogram(iid(1000, rng=0), lags, n_resamples=99, rng=0).plot().axes
    ax.figure.canvas.draw()
    first, second = ax.transData.transform([(1, 0), (2, 0)])[:, 0]
    assert min(first - ax.bbox.x0, second - first) > 5


def test_a_figure_that_a_notebook_has_shown_is_not_drawn_again(monkeypatch):
    monkeypatch.setattr(plt, "get_backend", lambda: "module://matplotlib_inline.backend_inline")
    figure = wn.correlogram(SERIES, 4, rng=0).plot()
    assert plt.fignum_exists(figure.number)
    figure._repr_mimebundle_()
    assert not plt.fignum_exists(figure.number)


@pytest.mark.filterwarnings("ignore::sm_whitenoise.WhiteNoiseWarning")
def test_the_rolling_plot_shades_just_the_rejected_windows():
    y = np.concatenate([iid(200, rng=0), arma(200, [0.7], rng=0), iid(200, rng=1)])
    rolling = wn.rolling_whitenoise_test(y, 100, step=40, n_resamples=99, rng=0)
    pvalues, (shade,) = rolling.to_frame()["pvalue"], rolling.plot().axes[2].collections
    shaded = [any(p.contains_point((end, 0.5)) for p in shade.get_paths()) for end in pvalues.index]
    assert 0 < sum(shaded) < len(shaded)
    assert shaded[1:-1] == list(pvalues <= 0.05)[1:-1]


@pytest.mark.parametrize("style", ["default", "ggplot", "dark_background"])
@pytest.mark.parametrize("name", ["DATA", "ALERT", "JOINTLY", "GUIDE"])
def test_every_colour_stands_out_from_light_and_dark_backgrounds(style, name):
    def luminance(colour):
        rgb = np.array(to_rgb(colour))
        linear = np.where(rgb <= 0.04045, rgb / 12.92, ((rgb + 0.055) / 1.055) ** 2.4)
        return linear @ [0.2126, 0.7152, 0.0722]

    with plt.style.context(style):
        colours = (getattr(canvas, name), plt.rcParams["axes.facecolor"])
    darker, lighter = sorted(map(luminance, colours))
    # The contrast ratio of the web's accessibility guidelines, which ask for 3 in graphics.
    assert (lighter + 0.05) / (darker + 0.05) > (2.5 if style == "ggplot" else 3)


def test_a_series_of_events_gets_no_normal_quantile_plot():
    noise = iid(300, rng=0)
    for values, expected in ((noise, True), (noise > 0.5, False)):
        figure = wn.check_residuals(values, n_resamples=99, rng=0).plot()
        assert ("Normal Q-Q plot" in [ax.get_title() for ax in figure.axes]) == expected
