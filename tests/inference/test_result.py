"""The result behaves as a statsmodels result does."""

import pickle

import numpy as np
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose
from scipy import stats
from scipy.signal import lfilter
from statsmodels.iolib.summary2 import summary_col
from statsmodels.tsa.api import ARDL

from sm_whitenoise import WhiteNoiseError, check_residuals, robust_inference
from sm_whitenoise.processes import arma, iid
from tests.inference.samples import months, ols
from tests.samples import prose

FIT = ols()
ROBUST = robust_inference(FIT)


def test_pvalues_and_intervals_follow_each_coefficients_t_law():
    assert_allclose(ROBUST.pvalues, 2 * stats.t.sf(np.abs(FIT.params / ROBUST.bse), ROBUST.df))
    expected = stats.t.interval(0.9, ROBUST.df, FIT.params, ROBUST.bse)
    assert_allclose(ROBUST.conf_int(0.1).T, expected)
    assert_allclose(robust_inference(FIT, signif=0.1).to_frame()[["lower", "upper"]].T, expected)
    assert_allclose(ROBUST.to_frame()[["usual_lower", "usual_upper"]], FIT.conf_int())
    assert ROBUST.model is FIT.model


def test_a_hypothesis_is_text_a_matrix_or_a_pair():
    assert_allclose(ROBUST.t_test(np.eye(4)).pvalue, ROBUST.pvalues)
    assert_allclose(ROBUST.t_test(np.eye(4)).conf_int(), ROBUST.conf_int())
    text = ROBUST.t_test("x + step = 1").pvalue
    assert ROBUST.t_test(([0, 1, 0, 1], 1)).pvalue == text
    assert ROBUST.f_test("x + step = 1").pvalue == pytest.approx(text)
    assert ROBUST.f_test("t = 0, step = 0").pvalue == ROBUST.f_test(np.eye(4)[2:]).pvalue


@pytest.mark.parametrize(
    ("hypothesis", "words"),
    [
        ("z = 0", "cannot be read"),
        ([1, 0], "a column for each of the 4"),
        ([0, 0, 0, 0], "at least one|cannot be read"),
        ("x = 0, 2 * x = 1", "follows from the others"),
    ],
)
def test_a_bad_hypothesis_is_explained(hypothesis, words):
    with pytest.raises(WhiteNoiseError, match=words):
        ROBUST.f_test(hypothesis)


def test_a_level_in_percent_is_refused():
    with pytest.raises(WhiteNoiseError, match="alpha must"):
        ROBUST.conf_int(95)


def test_summary_col_shows_it_beside_the_fit():
    table = summary_col([FIT, ROBUST, robust_inference(months()["y"])]).as_text()
    assert f"({ROBUST.bse['x']:.4f})" in table
    assert f"({FIT.bse['x']:.4f})" in table


def test_the_summary_names_the_conclusions_that_change():
    lake = smf.ols("infl ~ tbilrate + year", sm.datasets.macrodata.load().data).fit()
    robust = robust_inference(lake, signif=0.01)
    assert "(unpublished)" in prose(robust)
    assert "At 1%, tbilrate is no longer significant" in prose(robust)
    assert max(map(len, str(robust).splitlines())) <= 78


def test_a_stored_result_works_without_the_formulas_names():
    def squashed(values):
        return np.tanh(values)

    robust = robust_inference(smf.ols("y ~ squashed(x) + t", months()).fit())
    stored = pickle.loads(pickle.dumps(robust))
    assert str(stored) == str(robust)
    assert stored.f_test(np.eye(3)[1:]).pvalue == robust.f_test(np.eye(3)[1:]).pvalue
    assert "squashed" in summary_col([stored]).as_text()


def test_changing_what_it_returns_does_not_change_it():
    before, params, effects = str(ROBUST), ROBUST.params, ROBUST.effects
    params[:], effects.iloc[:] = 0, 0
    assert (str(ROBUST), ROBUST.effects.loc["x", "effect"]) == (before, FIT.params["x"])


def test_names_stay_text():
    name, data = "<b>$a_1$ & 5%", months()
    robust = robust_inference(sm.OLS(data["y"], data[["x"]].rename(columns={"x": name})).fit())
    assert "&lt;b&gt;$a_1$ &amp; 5%" in robust._repr_html_()
    assert r"\$a\_1\$ \& 5\%" in robust.summary().as_latex()
    label = robust.plot().axes[0].get_yticklabels()[0]
    assert (label.get_text(), label.get_parse_math()) == (name, False)


def test_the_plot_shows_both_intervals_in_usual_standard_errors():
    usual, ours = (
        np.array(each.get_segments())[..., 0] for each in ROBUST.plot().axes[0].collections
    )
    assert_allclose(usual, FIT.conf_int().div(FIT.bse, axis=0))
    assert_allclose(ours, ROBUST.conf_int().div(FIT.bse, axis=0))


def test_it_is_not_sent_round_again():
    with pytest.raises(TypeError, match="robust_inference"):
        check_residuals(ROBUST)


def dynamic(persistence=0.5, n=200):
    data = months(n)
    data["y"] = lfilter([1], [1, -persistence], lfilter([1, 0.5], [1], data["x"]) + iid(n, rng=1))
    return data


def test_without_lags_the_effects_are_the_coefficients():
    assert list(ROBUST.effects.index) == ["x", "t", "step"]
    assert_allclose(ROBUST.effects, ROBUST.to_frame().loc["x":, ["coef", "lower", "upper"]])


@pytest.mark.filterwarnings("ignore::sm_whitenoise.WhiteNoiseWarning")
def test_a_total_effect_ends_where_its_test_begins_to_reject():
    data = dynamic()
    fit = ARDL(data["y"], 2, data[["x"]], 1, trend="ct", seasonal=True).fit()
    robust, params = robust_inference(fit), fit.params
    (effect, *ends), own = robust.effects.loc["x"], params["x.L0"] + params["x.L1"]
    assert list(robust.effects.index) == ["x"]
    assert effect == pytest.approx(own / (1 - params["y.L1"] - params["y.L2"]))
    for end in ends:
        test = robust.t_test(f"x.L0 + x.L1 + {end} * y.L1 + {end} * y.L2 = {end}")
        assert test.pvalue == pytest.approx(0.05, abs=1e-5)
    assert "Over all lags" in prose(robust)


@pytest.mark.parametrize("dtype", ["float64", "float32"])
@pytest.mark.filterwarnings("ignore::sm_whitenoise.WhiteNoiseWarning")
def test_lags_made_by_hand_give_the_effect_of_an_ardl(dtype):
    data = dynamic()
    data[["a", "b"]] = data[["y", "x"]].shift().astype(dtype)
    expected = robust_inference(ARDL(data["y"], 1, data[["x"]], 1).fit()).effects
    by_hand = robust_inference(ols("y ~ b + a + x", data)).effects
    assert list(by_hand.index) == ["x"]
    assert_allclose(by_hand, expected, rtol=1e-4)


@pytest.mark.filterwarnings("ignore::sm_whitenoise.WhiteNoiseWarning")
def test_seasons_and_separate_steps_are_not_taken_for_lags():
    data = months().assign(later=lambda d: d["step"].shift(9, fill_value=0))
    data["step_lag"], angle = data["step"].shift(2, fill_value=0), np.pi * data["t"] / 6
    data = data.assign(
        s=np.sin(angle), c=np.cos(angle), q1=data["t"] % 4 == 1, q10=data["t"] % 4 == 2
    )
    fit = ols("y ~ step + step_lag + later + s + c + q1 + q10", data)
    effects = robust_inference(fit).effects["effect"]
    assert len(effects) == 6
    assert effects["step"] == pytest.approx(fit.params["step"] + fit.params["step_lag"])


def test_near_a_unit_root_the_total_effect_is_unbounded_and_says_so():
    data = months().assign(y=lambda d: np.cumsum(0.1 * d["x"] + arma(120, rng=1)))
    robust = robust_inference(ARDL(data["y"], 1, data[["x"]], 0).fit())
    assert robust.effects.loc["x", ["lower", "upper"]].tolist() == [-np.inf, np.inf]
    assert "total effects are unbounded" in prose(robust)
