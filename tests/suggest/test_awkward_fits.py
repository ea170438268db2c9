"""Fits whose true neighbour is easily lost to a technical failure, and fits that are refused."""

import pickle

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from statsmodels.tsa.api import ARIMA, VAR

from sm_whitenoise import WhiteNoiseError, suggest_models
from sm_whitenoise.processes import arma, iid
from sm_whitenoise.suggest.families.glm import Glm
from tests.suggest.cases import pasted

N = 100
X = arma(N + 2, ar={1: 0.6}, rng=0)
DATA = pd.DataFrame(
    {"x": X[2:], "y": X[2:] + X[1:-1] + 2 * X[:-2] + iid(N, rng=1) / 2},
    pd.period_range("1990Q1", periods=N, freq="Q"),
)
outside = DATA["x"].to_numpy()


@pytest.mark.parametrize(
    ("formula", "data"),
    [
        ("y ~ outside", DATA),
        ("y ~ outside", DATA.to_dict("list")),
        ("y ~ np.where(x > 9, 9, x)", DATA),
        ("y ~ x", DATA.astype("Float64")),
    ],
    ids=["array", "dictionary", "array-valued", "nullable"],
)
def test_a_term_that_is_no_series_of_floats_can_be_lagged(formula, data):
    try:
        fit = smf.ols(formula, data).fit()
    except TypeError:
        pytest.skip("This formula library cannot read nullable columns.")
    best = suggest_models(fit, max_steps=1, rng=0).best
    assert best.kinds == ("lagged_regressor",)
    expected = smf.ols("y ~ x + x.shift(1) + x.shift(2)", DATA).fit().params.to_numpy()
    again = pasted(best.code, {"data": data, "outside": outside})
    for each in (best.fit, again):
        assert each.params.to_numpy() == pytest.approx(expected)
    if "outside" not in formula:
        del data  # statsmodels would find it here, which a later session cannot.
        assert pickle.loads(pickle.dumps(best)).code == best.code


@pytest.mark.filterwarnings("ignore")
def test_a_negative_binomial_fit_may_end_as_a_poisson_one():
    # Binomial counts vary less than Poisson's, so the dispersion is estimated at zero.
    counts = np.random.default_rng(0).binomial(10, 0.5, N)
    fit = sm.NegativeBinomial(counts, sm.add_constant(outside)).fit(disp=0, maxiter=500)
    family = Glm(fit, ())
    fit.mle_retvals["converged"] = False
    assert family.converged(fit)
    fit.mle_retvals["gopt"] += 1
    assert not family.converged(fit)


def test_a_negative_binomial_fit_of_arrays_gets_its_shift():
    means = np.where(np.arange(N) >= 60, 40, 5)
    y, design = np.random.default_rng(0).negative_binomial(8, 8 / (8 + means)), np.ones((N, 1))
    best = suggest_models(sm.NegativeBinomial(y, design).fit(disp=0), max_steps=1, rng=0).best
    assert (best.kinds, best.dates) == (("level_shift",), (60,))
    assert pasted(best.code, {"y": y, "X": design}).llf == pytest.approx(best.fit.llf)


@pytest.mark.parametrize("how", ["low_memory", "append"])
def test_an_arima_is_served_however_it_was_stored(how):
    y = DATA["x"]
    plain = ARIMA(y).fit()
    fit = ARIMA(y).fit(low_memory=True)
    if how == "append":
        fit = ARIMA(y[:50]).smooth(plain.params).append(y[50:])
    best, expected = (suggest_models(each, max_steps=1, rng=0).best for each in (fit, plain))
    assert best.bic_change == pytest.approx(expected.bic_change)
    assert pasted(best.code, {"y": y}).llf == pytest.approx(expected.fit.llf)


@pytest.mark.parametrize("regressor", [DATA["x"], DATA[["x"]]], ids=["series", "frame"])
def test_a_column_can_be_added_to_one_regressor_of_an_arima(regressor):
    y, before = DATA["x"] + iid(N, rng=2) + 5 * (np.arange(N) >= 60), regressor.copy()
    best = suggest_models(ARIMA(y, regressor).fit(), max_steps=1, rng=0).best
    assert best.kinds == ("level_shift",)
    assert pasted(best.code, {"y": y, "X": regressor}).llf == pytest.approx(best.fit.llf)
    assert regressor.equals(before)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: VAR(DATA).fit(1).reorder(["y", "x"]), "has been reordered"),
        (lambda: smf.ols("y ~ x", DATA).fit_regularized(alpha=0.1), "checked. A regularized"),
        (lambda: smf.glm("y > 0 ~ x", DATA, family=sm.families.Binomial()).fit(), "as 1 and 0"),
    ],
)
def test_a_refusal_names_its_own_cause(make, message):
    with pytest.raises(WhiteNoiseError, match=message):
        suggest_models(make())
