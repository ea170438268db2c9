"""The entity and the time meet the right rows in every library, or the call is refused."""

import numpy as np
import pytest
import statsmodels
import statsmodels.formula.api as smf
from linearmodels import PanelOLS

from sm_whitenoise import WhiteNoiseError, whitenoise_test
from tests.panels.samples import frame, indexed

KEYS = ("firm", "year")
DATA = frame(30, 6, ar=0.4).eval("y = y + 30")
SHUFFLED = DATA.sort_values("x")


def statistic(fit, panel):
    return whitenoise_test(fit, panel=panel, n_resamples=19, rng=0).statistic


def ols(data, outcome="y"):
    return smf.ols(f"{outcome} ~ x + C(firm)", data).fit()


def feols(data):
    return pytest.importorskip("pyfixest").feols("y ~ x | firm", data)


def panel_ols(data):
    return PanelOLS.from_formula("y ~ x + EntityEffects", indexed(data)).fit()


EXPECTED = pytest.approx(statistic(ols(DATA), KEYS))


@pytest.mark.parametrize("fitted", [ols, feols, panel_ols])
def test_series_in_the_order_of_the_fit_are_taken(fitted):
    assert statistic(fitted(SHUFFLED), (SHUFFLED["firm"], SHUFFLED["year"])) == EXPECTED


def test_series_in_another_order_are_matched_by_label():
    assert statistic(ols(SHUFFLED), (DATA["firm"], DATA["year"])) == EXPECTED


@pytest.mark.parametrize("fitted", [feols, panel_ols])
def test_series_in_another_order_are_refused_if_the_fit_lacks_their_labels(fitted):
    fit = fitted(SHUFFLED)
    with pytest.raises(WhiteNoiseError, match="differs from the input's own 'firm'"):
        statistic(fit, (DATA["firm"], DATA["year"]))
    assert statistic(fit, KEYS) == EXPECTED


def test_a_series_that_cannot_be_confirmed_is_said_to_be_matched_by_position():
    result = whitenoise_test(feols(DATA), panel=("firm", DATA["year"].rename("t")), rng=0)
    assert "so it was matched by position" in result.notes[0]


def test_labels_that_repeat_are_not_matched():
    data = DATA.set_index(DATA["year"].to_numpy())
    with pytest.raises(WhiteNoiseError, match="its labels repeat"):
        statistic(ols(data.sort_values("x")), (data["firm"], data["year"]))


@pytest.mark.parametrize("outcome", ["y", "np.log(y)"])
def test_a_table_that_was_sorted_after_the_fit_is_not_misread(outcome):
    data = DATA.assign(x=DATA["x"].where(DATA.index != 3))
    fit = ols(data, outcome)
    expected = statistic(fit, KEYS)
    data.sort_values("y", inplace=True)
    with pytest.raises(WhiteNoiseError, match=r"another order.*sort_index"):
        statistic(fit, KEYS)
    data.sort_index(inplace=True)
    assert statistic(fit, KEYS) == pytest.approx(expected)
    data.sort_values(["year", "firm"], inplace=True)
    data.index = range(len(data))
    for panel in (KEYS, (data["firm"], data["year"])):
        with pytest.raises(WhiteNoiseError, match="changed since the fit"):
            statistic(fit, panel)


def test_a_table_that_has_lost_a_regressor_still_gives_its_keys():
    data = DATA.copy()
    fit = ols(data, "np.log(y)")
    expected = statistic(fit, KEYS)
    del data["x"]
    assert statistic(fit, KEYS) == expected


@pytest.mark.skipif(statsmodels.__version__ < "0.15", reason="formulas take polars from 0.15 on")
@pytest.mark.parametrize("outcome", ["y", "np.log(y)"])
def test_a_formula_on_a_polars_frame_has_its_columns(outcome):
    data = SHUFFLED.assign(x=SHUFFLED["x"].where(SHUFFLED.index != 3))
    fit = ols(pytest.importorskip("polars").from_pandas(data), outcome)
    assert statistic(fit, KEYS) == pytest.approx(statistic(ols(data, outcome), KEYS))


def test_a_mixed_model_that_kept_only_its_formulas_columns_says_so():
    data = DATA.assign(x=np.where(DATA.index == 3, np.nan, DATA["x"]))
    fit = smf.mixedlm("y ~ x", data, groups="firm", missing="drop").fit()
    with pytest.raises(WhiteNoiseError, match=r"keeps only the columns.*pass the values"):
        statistic(fit, KEYS)
    expected = pytest.approx(statistic(ols(data), KEYS))
    assert statistic(fit, (data["firm"], data["year"])) == expected
