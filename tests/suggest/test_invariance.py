"""A search does not depend on the units, on unused columns or on the index's labels."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from arch import arch_model
from hypothesis import example, given, settings
from hypothesis import strategies as st
from statsmodels.tsa.api import ARDL, ARIMA, VAR, AutoReg, ETSModel

from sm_whitenoise import suggest_models
from sm_whitenoise.processes import arma, garch, iid
from tests.suggest.cases import pasted

pytestmark = pytest.mark.filterwarnings("ignore")
N = 80
x = arma(N, ar=[0.5], rng=0)
DATA = pd.DataFrame(
    {
        "x": x,
        "curved": 30 + x + x**2 + iid(N, rng=1) / 2,
        "y": 30 + x + arma(N, ar=[0.2, 0.6], rng=2),
        "seasonal": 30 + 3 * (np.arange(N) % 4 == 1) + iid(N, rng=3),
    }
)
GAP = np.arange(N) == 30
RETURNS = garch(500, alpha=0.2, beta=0.75, rng=1)
GAMMA = sm.families.Gamma(sm.families.links.Log())
# Each takes the data, with x in its new units already, and the unit of the outcome.
FITS = {
    "formula": lambda d, c: smf.ols("curved ~ x", d.assign(curved=c * d.curved)).fit(),
    "gaps": lambda d, c: smf.ols("y ~ x", d.assign(y=c * d.y.mask(GAP))).fit(),
    "arrays": lambda d, c: sm.OLS(c * d.y, sm.add_constant(d[["x"]])).fit(),
    "glm": lambda d, c: smf.glm("curved ~ x", d.assign(curved=c * d.curved), family=GAMMA).fit(),
    "autoreg": lambda d, c: AutoReg(c * d.y, 1).fit(),
    "ardl": lambda d, c: ARDL(c * d.y, 1, d[["x"]], 0).fit(),
    "var": lambda d, c: VAR(d[["y", "x"]] * [c, 1]).fit(1),
    "series": lambda d, c: c * d.y,
    "arima": lambda d, c: ARIMA(c * d.seasonal, d.x, (0, 1, 0)).fit(),
    "ets": lambda d, c: ETSModel(c * d.seasonal).fit(disp=False),
    "arch": lambda d, c: arch_model(c * RETURNS, vol="ARCH").fit(disp="off"),
}


def best(name, data=DATA, unit=1.0):
    return suggest_models(FITS[name](data, unit), period=4, max_steps=1, rng=0).best


plain = cache(best)


@pytest.mark.parametrize("name", FITS)
# Below this range, the check itself refuses an ARIMA, whose filter takes the variance for zero.
@settings(max_examples=1, deadline=None)
@given(power_of_y=st.floats(-5, 7), power_of_x=st.floats(-6, 6), first=st.integers(1, 3000))
@example(power_of_y=-5, power_of_x=6, first=7)
@example(power_of_y=7, power_of_x=-4, first=1)
def test_units_and_labels_do_not_matter(name, power_of_y, power_of_x, first):
    data = DATA.assign(x=10**power_of_x * x, I=1.0, pd="text", np=0).set_axis(first + np.arange(N))
    found = best(name, data, 10**power_of_y)
    assert found.description == plain(name).description
    assert found.bic_change == pytest.approx(plain(name).bic_change, abs=0.1)
    if "log" not in found.kinds and name != "glm":
        effects = found.effects["suggested"] * 10 ** (power_of_x - power_of_y)
        np.testing.assert_allclose(effects, plain(name).effects["suggested"], rtol=0.01)


def test_repeated_labels_do_not_matter():
    data = DATA.set_axis(np.arange(N) % 40)
    found = best("gaps", data)
    assert found.bic_change == pytest.approx(plain("gaps").bic_change)
    again = pasted(found.code, {"data": data.assign(y=data.y.mask(GAP))})
    assert again.llf == pytest.approx(found.fit.llf)


@pytest.mark.parametrize("name", ["I", "pd", "row", "a~b"])
def test_a_regressor_may_have_any_name(name):
    data, term = DATA.rename(columns={"x": name}), name if name.isidentifier() else f"Q('{name}')"
    found = suggest_models(smf.ols(f"curved ~ {term}", data).fit(), period=4, max_steps=1, rng=0)
    assert found.best.bic_change == pytest.approx(plain("formula").bic_change)


def test_the_code_leaves_the_formulas_own_variables_alone():
    data, row = DATA.assign(y=x + iid(N, rng=4) + 4 * (np.arange(N) >= 40)), x
    found = suggest_models(smf.ols("y ~ row", data).fit(), max_steps=1, rng=0).best
    assert found.kinds == ("level_shift",)
    assert pasted(found.code, {"data": data, "row": row}).params.equals(found.fit.params)


@pytest.mark.parametrize("model", [sm.OLS, lambda y, X: AutoReg(y, 1, exog=X, trend="n")])
def test_the_code_runs_on_polars(model):
    polars = pytest.importorskip("polars")
    y = polars.Series("y", x + iid(N, rng=4) + 4 * (np.arange(N) >= 40))
    X = polars.DataFrame({"const": np.ones(N), "x": x})
    try:
        fit = model(y, X).fit()
    except ValueError:
        pytest.skip("This statsmodels does not read polars.")
    found = suggest_models(fit, max_steps=1, rng=0).best
    np.testing.assert_allclose(pasted(found.code, {"y": y, "X": X}).params, found.fit.params)
