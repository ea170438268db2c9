"""Each library's fit gives the same test of the same model."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from linearmodels import FirstDifferenceOLS, PanelOLS, PooledOLS, RandomEffects

from sm_whitenoise import check_residuals, whitenoise_test
from sm_whitenoise.panels.reading.reader import expand_panel
from tests.panels.samples import frame, indexed

pytestmark = pytest.mark.filterwarnings(
    "ignore::linearmodels.shared.exceptions.MissingValueWarning",
    "ignore:Too few clusters carry",
    "ignore::statsmodels.tools.sm_exceptions.ConvergenceWarning",
)

KEYS = ("firm", "year")
DATA = frame(30, 8, ar=0.3, missing=0.1).sample(frac=1, random_state=0)
DATA.loc[DATA.index[:3], "x"] = np.nan
PANEL, WHOLE = indexed(DATA), DATA.dropna()
# The test does not depend on the variance components, so their search can stop early.
BRIEF = {"method": ["lbfgs"], "maxiter": 2}


def feols(*args, **options):
    return pytest.importorskip("pyfixest").feols(*args, **options)


def panel_ols(terms, **options):
    return PanelOLS.from_formula(f"y ~ 1 + x + {terms}", PANEL, **options).fit()


def run(fit, panel=False):
    return whitenoise_test(fit, panel=panel, n_resamples=199, rng=0)


SAME_MODEL = {
    "y ~ x + C(firm)": {
        "PanelOLS": lambda: (panel_ols("EntityEffects"),),
        "without singletons": lambda: (panel_ols("EntityEffects", singletons=False), KEYS),
        "RandomEffects": lambda: (RandomEffects.from_formula("y ~ 1 + x", PANEL).fit(), True),
        "MixedLM": lambda: (smf.mixedlm("y ~ x", WHOLE, groups="firm").fit(), KEYS),
        "MixedLM that dropped rows": lambda: (
            smf.mixedlm("y ~ x", DATA, groups="firm", missing="drop").fit(),
            (DATA["firm"], DATA["year"]),
        ),
        "other contrasts": lambda: (smf.ols("y ~ x + C(firm, Sum)", DATA).fit(), KEYS),
        "demeaned by hand": lambda: (
            smf.ols("y ~ x - 1", indexed(WHOLE) - indexed(WHOLE).groupby("firm").mean()).fit(),
            True,
        ),
        "arrays": lambda: (
            sm.OLS(
                DATA["y"].to_numpy(),
                pd.get_dummies(DATA["firm"]).assign(x=DATA["x"]).to_numpy(float),
                missing="drop",
            ).fit(),
            (DATA["firm"].to_numpy(), DATA["year"].tolist()),
        ),
        "pyfixest": lambda: (feols("y ~ x | firm", DATA), KEYS),
    },
    "y ~ x + C(firm) + C(year)": {
        "PanelOLS": lambda: (panel_ols("EntityEffects + TimeEffects"),),
        "pyfixest": lambda: (feols("y ~ x | year + firm", DATA), (DATA["firm"], DATA["year"])),
    },
    "y ~ x + C(year)": {"PanelOLS": lambda: (panel_ols("TimeEffects"),)},
    "y ~ x": {"PooledOLS": lambda: (PooledOLS.from_formula("y ~ 1 + x", PANEL).fit(),)},
    "y ~ x * C(firm)": {
        "random slopes": lambda: (
            smf.mixedlm("y ~ x", WHOLE, groups="firm", re_formula="~x").fit(**BRIEF),
            KEYS,
        ),
        "variance components": lambda: (
            smf.mixedlm(
                "y ~ x", WHOLE, groups="firm", re_formula="1", vc_formula={"slope": "0 + x"}
            ).fit(**BRIEF),
            KEYS,
        ),
    },
    "y ~ x + year * C(firm)": {
        "random trends": lambda: (
            smf.mixedlm("y ~ x", WHOLE, groups="firm", re_formula="~I(year - 2004)").fit(**BRIEF),
            KEYS,
        ),
    },
}


@pytest.mark.parametrize(
    ("formula", "route"),
    [(formula, route) for formula in SAME_MODEL for route in SAME_MODEL[formula]],
)
def test_every_route_equals_least_squares_with_dummies(formula, route):
    expected = run(smf.ols(formula, DATA).fit(), KEYS)
    result = run(*SAME_MODEL[formula][route]())
    assert result.acf.to_numpy() == pytest.approx(expected.acf.to_numpy(), abs=1e-5)
    assert result.statistic == pytest.approx(expected.statistic, abs=1e-4)


def test_weights_are_those_of_weighted_least_squares():
    expected = run(smf.wls("y ~ x + C(firm)", DATA, weights=DATA["w"]).fit(), KEYS)
    result = run(panel_ols("EntityEffects", weights=PANEL["w"]))
    assert result.statistic == pytest.approx(expected.statistic)
    assert result.statistic != pytest.approx(run(panel_ols("EntityEffects")).statistic, rel=0.01)


def test_a_row_without_weight_is_a_gap():
    weights = 1.0 * (np.arange(len(WHOLE)) % 9 > 0) * (WHOLE["year"] < 2007)
    weighted = smf.wls("y ~ x + C(firm)", WHOLE, weights=weights).fit()
    dropped = smf.ols("y ~ x + C(firm)", WHOLE[weights > 0]).fit()
    assert run(weighted, KEYS).statistic == pytest.approx(run(dropped, KEYS).statistic)


def test_a_mixed_model_takes_its_rows_as_time():
    data = frame(30, 6).sort_values("year")
    fit = smf.mixedlm("y ~ x", data, groups="firm").fit()
    assert run(fit).statistic == pytest.approx(run(fit, KEYS).statistic)
    assert "taken to be in time order" in run(fit).notes[0]


def test_first_differences_are_tested_as_they_are_and_say_so():
    white, walks = (indexed(frame(100, 7, ar=ar)) for ar in (0.0, 1.0))
    check = check_residuals(FirstDifferenceOLS.from_formula("y ~ x", white).fit(), rng=0)
    assert check.levels.acf[1] == pytest.approx(-0.5, abs=0.07)
    assert "differenced errors" in check.levels.h0
    assert "a fit in levels" in " ".join(str(check).split())
    check = check_residuals(FirstDifferenceOLS.from_formula("y ~ x", walks).fit(), rng=0)
    assert check.levels.pvalue > 0.05 < check.classical.loc["wooldridge", "pvalue"]


def test_weighted_differences_are_the_librarys():
    data = indexed(frame(40, 6))
    weights = data["w"] ** 6
    fit = FirstDifferenceOLS.from_formula("y ~ x", data, weights=weights).fit()
    panel = expand_panel(fit, False)
    ratio = panel.root_weights * panel.resid / fit.wresids.sort_index().to_numpy()
    assert ratio == pytest.approx(np.full(200, ratio[0]))


def test_a_mixed_model_loses_only_the_effects_that_it_fitted():
    data = frame(40, 6).eval("industry = firm % 5")
    by_industry = run(smf.mixedlm("y ~ x", data, groups="industry").fit(**BRIEF), KEYS)
    expected = run(smf.ols("y ~ x + C(industry)", data).fit(), KEYS)
    assert by_industry.statistic == pytest.approx(expected.statistic)
    assert by_industry.conclusion == "reject"


@pytest.mark.parametrize(
    ("groups", "components", "formula"),
    [
        ("one", {"firm": "0 + C(firm)", "year": "0 + C(year)"}, "y ~ x + C(firm) + C(year)"),
        ("industry", {"firm": "0 + C(firm)"}, "y ~ x + C(firm)"),
    ],
    ids=["crossed", "nested"],
)
def test_a_mixed_models_components_may_be_crossed_or_nested(groups, components, formula):
    data = frame(30, 6).assign(one=1).eval("industry = firm % 5")
    fit = smf.mixedlm("y ~ x", data, groups=groups, vc_formula=components).fit(**BRIEF)
    expected = run(smf.ols(formula, data).fit(), KEYS)
    assert run(fit, KEYS).acf.to_numpy() == pytest.approx(expected.acf.to_numpy(), abs=0.005)


def test_results_whose_residuals_are_not_known_are_refused():
    class Trimmed(sm.OLS):
        def fit(self):
            return super().fit()

    with pytest.raises(TypeError, match="does not apply to this Trimmed"):
        run(Trimmed(WHOLE["y"], WHOLE["x"]).fit(), (WHOLE["firm"], WHOLE["year"]))
    data = frame(20, 6).eval("treated = (firm % 2 == 1) & (year > 2002)")
    did2s = pytest.importorskip("pyfixest").did2s
    fit = did2s(data, "y", "~ 0 | firm + year", "~ treated", "treated", "firm")
    with pytest.raises(TypeError, match="does not apply to this did2s fit"):
        run(fit, KEYS)
