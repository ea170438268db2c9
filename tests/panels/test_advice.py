"""The next step follows from the data, and its code runs and does what it says."""

import ast
import re

import numpy as np
import pandas as pd
import pytest
import statsmodels
import statsmodels.api as sm
import statsmodels.formula.api as smf
from linearmodels import FirstDifferenceOLS, PanelOLS, PooledOLS, RandomEffects
from scipy import stats
from scipy.signal import lfilter

from sm_whitenoise import WhiteNoiseError, WhiteNoiseWarning, check_residuals, whitenoise_test
from sm_whitenoise.panels.dependence import comovement
from sm_whitenoise.panels.reading.reader import expand_panel
from tests.panels.samples import frame, indexed, stacked
from tests.samples import prose

pytestmark = pytest.mark.filterwarnings(
    "ignore::linearmodels.shared.exceptions.MissingValueWarning",
    "ignore::linearmodels.panel.utility.AbsorbingEffectWarning",
    "ignore::statsmodels.tools.sm_exceptions.ConvergenceWarning",
)

KEYS = ("firm", "year")
CLUSTER = "Cluster the standard errors by entity."
KEEP = "Keep the fit's standard errors"


def report(fit, panel=False):
    return check_residuals(fit, panel=panel, n_resamples=99, rng=0)._report


def followed(code, **names):
    """Run code as a notebook would, and return its last value."""
    *statements, last = ast.parse(code).body
    exec(compile(ast.Module(statements, []), "advice", "exec"), names)
    return eval(compile(ast.Expression(last.value), "advice", "eval"), names)


def slope(fit):
    """Return the slope of x, and its standard error."""
    if hasattr(fit, "coef"):
        return fit.coef()["x"], fit.se()["x"]
    params, errors = fit.params, fit.bse if hasattr(fit, "bse") else fit.std_errors
    return (params["x"], errors["x"]) if hasattr(params, "index") else (params[-1], errors[-1])


def shocks(data, seed):
    return lfilter([1], [1, -0.6], np.random.default_rng(seed).normal(size=40))[data["year"] - 2000]


def feols(*args, **options):
    return pytest.importorskip("pyfixest").feols(*args, **options)


def polars(data):
    if statsmodels.__version__ < "0.15":
        pytest.skip("formulas take polars from 0.15 on")
    return pytest.importorskip("polars").from_pandas(data)


def fixed(data, terms="x", **options):
    return PanelOLS.from_formula(f"y ~ {terms} + EntityEffects", indexed(data), **options)


def by_year(data):
    return data.set_index(data["year"].to_numpy())


def arrays(data):
    columns = pd.get_dummies(data["firm"]).assign(x=data["x"]).to_numpy(float)
    return sm.OLS(data["y"].to_numpy(), columns, missing="drop").fit()


WHOLE = frame(40, 12, ar=0.5).assign(firm=lambda data: 100 - 7 * data["firm"])
DATA = WHOLE.assign(x=WHOLE["x"].where(WHOLE.index != 15)).sample(frac=1, random_state=1)
FORMULA = "y ~ x + C(firm)"
# Each takes a table, and returns a fit and its panel=.
ROUTES = {
    "PanelOLS": lambda d: (fixed(d).fit(), False),
    "weighted PanelOLS": lambda d: (fixed(d, weights=indexed(d)["w"]).fit(), False),
    "PooledOLS": lambda d: (PooledOLS.from_formula("y ~ 1 + x", indexed(d)).fit(), False),
    "OLS": lambda d: (smf.ols(FORMULA, d).fit(), KEYS),
    "OLS of a subset": lambda d: (smf.ols(FORMULA, d, subset=d["year"] > 2000).fit(), KEYS),
    "OLS with repeated labels": lambda d: (smf.ols(FORMULA, by_year(d)).fit(), KEYS),
    "OLS of polars": lambda d: (smf.ols(FORMULA, polars(d)).fit(), KEYS),
    "OLS with a list": lambda d: (smf.ols(FORMULA, d).fit(), (d["firm"].tolist(), "year")),
    "WLS": lambda d: (smf.wls(FORMULA, d.dropna(), weights=d.dropna()["w"]).fit(), KEYS),
    "feols": lambda d: (feols("y ~ x | firm", d, vcov="iid"), KEYS),
    "pooled, weighted feols": lambda d: (feols("y ~ x", d, vcov="iid", weights="w"), KEYS),
    "feols with arrays": lambda d: (
        feols("y ~ x | firm", d, vcov="iid"),
        (d["firm"].to_numpy(), d["year"].to_numpy()),
    ),
}
# These have code for clustering, but none for time effects.
OTHER_ROUTES = {
    "RandomEffects": lambda d: (RandomEffects.from_formula("y ~ 1 + x", indexed(d)).fit(), False),
    "time first": lambda d: (
        PanelOLS.from_formula("y ~ x + TimeEffects", indexed(d).swaplevel()).fit(),
        (1, 0),
    ),
    "OLS with an index": lambda d: (smf.ols("y ~ x", indexed(d)).fit(), True),
    "OLS matched by label": lambda d: (
        smf.ols(FORMULA, d).fit(),
        (d["firm"].sort_index(), d["year"].sort_index()),
    ),
    "OLS of arrays": lambda d: (arrays(d), (d["firm"], d["year"])),
}


def follow(route, data):
    fit, panel = route(data)
    advice = report(fit, panel)
    names = {"fit": fit}
    if "entity is the first item of your panel=" in advice.next_step:
        names["entity"] = panel[0]
    return fit, panel, advice, names


@pytest.mark.parametrize("name", ROUTES | OTHER_ROUTES)
def test_the_code_clusters_the_same_fit_by_entity(name):
    fit, panel, advice, names = follow((ROUTES | OTHER_ROUTES)[name], DATA)
    assert advice.next_step.startswith(CLUSTER)
    one_line = whitenoise_test(fit, panel=panel, rng=0).advice.partition(" Run: ")[2]
    assert ast.dump(ast.parse(one_line)) == ast.dump(ast.parse(advice.code))
    before = slope(fit)
    clustered = followed(advice.code, **names)
    assert slope(clustered)[0] == pytest.approx(before[0])
    assert slope(clustered)[1] != pytest.approx(before[1], rel=0.01)
    assert report(clustered, panel).next_step.startswith(KEEP)


@pytest.mark.parametrize("name", ROUTES)
def test_shared_shocks_call_for_time_effects_and_the_code_adds_them(name):
    data = DATA.assign(y=DATA["y"] + shocks(DATA, 0), x=DATA["x"] + shocks(DATA, 1))
    _, _, advice, names = follow(ROUTES[name], data)
    assert "Add time effects, and cluster by entity. Driscoll-Kraay" in advice.next_step
    mended = followed(advice.code, **names)
    weights = data["w"] if "weighted" in name or "WLS" in name else 1.0 + 0 * data["w"]
    weights = weights * (data["year"] > 2000) if "subset" in name else weights
    effects = "" if "pooled" in name.lower() else " + C(firm)"
    expected = smf.wls(f"y ~ x + C(year){effects}", data, weights=weights).fit()
    assert slope(mended)[0] == pytest.approx(expected.params["x"])
    assert report(mended, KEYS).next_step.startswith(KEEP)


def test_first_differences_are_clustered_and_given_time_effects():
    def differenced(data, **options):
        return FirstDifferenceOLS.from_formula("y ~ x", indexed(data)).fit(**options)

    data = frame(60, 12, missing=0.1).sort_values("year")
    # Without clusters, the library makes each row a cluster.
    fit = differenced(data, cov_type="clustered")
    assert report(fit).next_step == CLUSTER
    assert report(followed(report(fit).code, fit=fit)).next_step.startswith(KEEP)
    fit = differenced(data.assign(y=data["y"] + shocks(data, 0)))
    mended = followed(report(fit).code, fit=fit)
    assert (mended.included_effects, mended.nobs) == (["Time"], fit.nobs)
    assert slope(mended)[0] == pytest.approx(1, abs=0.15)


@pytest.mark.parametrize("with_formula", [True, False])
def test_a_mixed_model_is_sent_to_a_gee_that_is_close_to_it_and_is_told_so(with_formula):
    fit = smf.mixedlm("y ~ x", WHOLE, groups="firm").fit()
    if not with_formula:
        fit = sm.MixedLM(fit.model.endog, fit.model.exog, fit.model.groups).fit()
    advice = report(fit)
    assert "another estimator" in advice.next_step
    gee = followed(advice.code, fit=fit)
    assert (gee.cov_type, gee.model.num_group) == ("robust", 40)
    assert np.asarray(gee.params) == pytest.approx(np.asarray(fit.fe_params), abs=0.005)


@pytest.mark.parametrize("cov_type", ["cluster", "cluster-crv3", "cluster-jk"])
def test_clusters_are_judged_by_the_rows_that_they_hold(cov_type):
    if cov_type != "cluster" and statsmodels.__version__ < "0.15":
        pytest.skip("these came with statsmodels 0.15")

    def next_step(groups):
        fit = smf.ols("y ~ x", WHOLE).fit(cov_type=cov_type, cov_kwds={"groups": groups})
        return report(fit, KEYS).next_step

    assert next_step(np.arange(480) // 12).startswith(KEEP)
    assert next_step(np.arange(480)).partition(" Few")[0] == CLUSTER
    assert next_step(np.arange(480) % 12).startswith(f"{CLUSTER} Report the larger")
    with pytest.warns(WhiteNoiseWarning, match="Too few clusters carry 'x'"):
        next_step(np.arange(480) // 168)


def test_kernel_errors_are_not_endorsed():
    fit = fixed(WHOLE).fit(cov_type="kernel", bandwidth=0)
    assert report(fit).next_step.startswith(f"{CLUSTER} Report the larger")


def treating(count, ar=0.6):
    data = frame(27, 12, ar=ar).eval("y = y - x")
    return data.assign(policy=1.0 * ((data["firm"] < count) & (data["year"] > 2005)))


def effective_clusters(treated, entities=27):
    """Return the closed form for a policy beside entity and time effects."""
    shares = (np.arange(entities) < treated) - treated / entities
    return np.sum(shares**2) ** 2 / np.sum(shares**4)


@pytest.mark.parametrize("treated", [1, 3])
@pytest.mark.parametrize("options", [{}, {"cov_type": "clustered", "cluster_entity": True}])
def test_a_regressor_that_few_entities_carry_is_named(treated, options):
    fit = fixed(treating(treated), "policy + TimeEffects").fit(**options)
    message = f"carry 'policy': .* {effective_clusters(treated):.1f} .*randomization inference"
    with pytest.warns(WhiteNoiseWarning, match=message):
        advice = report(fit)
    assert (advice.code, advice.verdicts[0].outcome) == ("", "found")
    assert "will not do" in advice.next_step


def test_random_effects_count_the_entities_that_carry_a_regressor_that_never_changes():
    data = indexed(treating(0).eval("capital = 1.0 * (firm == 0)"))
    with pytest.warns(WhiteNoiseWarning, match="carry 'capital':"):
        advice = report(RandomEffects.from_formula("y ~ 1 + w + capital", data).fit())
    assert advice.next_step.startswith(CLUSTER)
    assert "does not serve every regressor" in advice.next_step


def test_a_few_more_entities_get_a_larger_critical_value():
    step = report(fixed(treating(6), "policy + TimeEffects").fit()).next_step
    assert f"exceed {stats.t.isf(0.025, effective_clusters(6) - 1):.1f} for 'policy'." in step


def test_after_a_pass_one_treated_entity_is_warned_of_only_if_the_fit_is_clustered():
    model = fixed(treating(1, ar=0.0), "policy + TimeEffects")
    advice = report(model.fit())
    assert advice.next_step.startswith("Nothing here calls for a change. Too few entities")
    with pytest.warns(WhiteNoiseWarning, match="carry 'policy'"):
        report(model.fit(cov_type="clustered", cluster_entity=True))


def test_a_pass_still_advises_clustering_or_time_effects():
    data = frame(60, 12)
    assert report(fixed(data).fit()).next_step.startswith("Still cluster")
    shared = np.random.default_rng(0).normal(size=12)[data["year"] - 2000]
    advice = report(fixed(data.assign(y=data["y"] + shared / 2)).fit())
    assert advice.verdicts[0].outcome == "not found"
    assert "Add time effects" in advice.next_step


def test_a_regressor_that_time_effects_would_absorb_is_named():
    data = WHOLE.assign(y=WHOLE["y"] + shocks(WHOLE, 0), oil=shocks(WHOLE, 1))
    fit = fixed(data, "x + oil").fit()
    with pytest.warns(WhiteNoiseWarning, match="would absorb 'oil'.*Driscoll-Kraay"):
        advice = report(fit)
    assert list(followed(advice.code, fit=fit).params.index) == ["x"]


@pytest.mark.parametrize(
    ("fitted", "code"),
    [
        (lambda d: fixed(d, "oil").fit(), "fit.model.fit(cov_type={}).std_errors"),
        (
            lambda d: smf.ols("y ~ oil + C(firm)", d).fit(),
            "fit.model.fit(cov_type={}, cov_kwds=dict(time=time, maxlags=2)).bse",
        ),
        (
            lambda d: feols("y ~ oil | firm", d),
            "fit.vcov({}, dict(time_id='year', panel_id='firm', lag=2)).se()",
        ),
    ],
    ids=["linearmodels", "statsmodels", "pyfixest"],
)
def test_each_library_has_the_driscoll_kraay_errors_that_the_warning_names(fitted, code):
    data = WHOLE.assign(y=WHOLE["y"] - WHOLE["x"] + 2 * shocks(WHOLE, 0), oil=shocks(WHOLE, 1))
    fit = fitted(data)
    with pytest.warns(WhiteNoiseWarning, match="would absorb 'oil'") as caught:
        report(fit, KEYS)
    name = re.search(r'\(the \w+ (".*?")\)', str(caught[0].message))[1]
    errors = followed(code.format(name), fit=fit, time=data["year"].to_numpy() - 2000)
    assert errors["oil"] > 2 * smf.ols("y ~ oil + C(firm)", data).fit().bse["oil"]


def differences(data):
    return FirstDifferenceOLS.from_formula("y ~ x", data).fit()


def dated(data):
    return PanelOLS.from_formula("y ~ x + TimeEffects", data).fit()


@pytest.mark.parametrize(
    ("fitted", "data"),
    [(differences, indexed(WHOLE)[3:]), (dated, indexed(WHOLE).swaplevel())],
    ids=["periods that first appear out of order", "time first"],
)
def test_a_call_that_an_error_or_a_warning_prints_mends_the_data(fitted, data):
    # Each of the library's versions either sorts the periods itself, or needs the call.
    try:
        report(fitted(data))
    except (WhiteNoiseError, WhiteNoiseWarning) as problem:
        data = followed("data." + re.search(r"[Cc]all (\S+) on", str(problem))[1], data=data)
    assert report(fitted(data)).next_step.startswith(CLUSTER)


def test_shocks_that_time_effects_do_not_remove_are_named():
    data, rng = frame(30, 30, ar=0.3), np.random.default_rng(0)
    loadings = rng.normal(size=30)[data["firm"]]
    x = rng.normal(size=900) + loadings * shocks(data, 1)
    data = data.assign(x=x, y=data["y"] - data["x"] + loadings * shocks(data, 2))
    with pytest.warns(WhiteNoiseWarning, match="move together in 'x' and in the errors"):
        report(fixed(data, "x + TimeEffects").fit())


def test_comovement_follows_a_loop_over_pairs_of_dates():
    x, e = np.random.default_rng(0).normal(size=(2, 5, 7))
    products = np.array([[x[:, t] @ e[:, u] for u in range(7)] for t in range(7)])
    spread = sum(np.var(products.diagonal(lag)) * (7 - abs(lag)) for lag in range(-6, 7))
    expected = spread / sum((x[i] @ x[i]) * (e[i] @ e[i]) for i in range(5))
    panel = expand_panel(stacked(e), True)
    assert comovement(panel, x.ravel(), e.ravel())[0] == pytest.approx(expected)


def test_a_lagged_outcome_is_not_taken_for_entities_that_move_together():
    y = lfilter([1], [1, -0.5], np.random.default_rng(0).normal(size=(400, 20)))[:, 7:]
    fit = sm.OLS(stacked(y[:, 1:]), stacked(y[:, :-1])).fit()
    assert len(check_residuals(fit, panel=True, rng=0).notes) == 1


def test_bare_residuals_get_no_claim_about_their_fit():
    structure = sm.cov_struct.Autoregressive(grid=True)
    gee = smf.gee("y ~ x", "firm", WHOLE, cov_struct=structure).fit()
    text = prose(check_residuals(gee.resid, panel=(WHOLE["firm"], WHOLE["year"]), rng=0))
    assert "no advice on standard errors" in text
    assert "Cluster the" not in text
