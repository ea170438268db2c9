import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose
from scipy import stats
from statsmodels.othermod.betareg import BetaModel

from sm_whitenoise import WhiteNoiseError, WhiteNoiseWarning, residual_expansion
from sm_whitenoise.processes import iid
from tests.adapters.helpers import assert_alike, notes, run
from tests.zoo import fitted, outcomes

ROWS = outcomes.overdispersed(300, np.random.default_rng(0))
Y, X = ROWS[:, 0], ROWS[:, 1:]
EVENTS = 1.0 * (Y > 3)
families, links = sm.families, sm.families.links


def quiet(model, **options):
    return model.fit(disp=False, **options)


@pytest.mark.parametrize(
    "name", ["poisson", "negative_binomial", "logit", "probit", "glm_binomial", "glm_gamma", "beta"]
)
def test_the_residuals_are_pearsons(name):
    assert_allclose(residual_expansion(fitted(name)).resid, fitted(name).resid_pearson, atol=1e-10)


@pytest.mark.parametrize(
    "model",
    [
        lambda: sm.Poisson(Y, X, exposure=outcomes.cycle(Y)),
        lambda: sm.Logit(EVENTS, X),
        lambda: sm.NegativeBinomial(Y, X),
        lambda: BetaModel((Y + 1) / (Y + 4), X),
    ],
)
def test_the_influence_gives_the_librarys_sandwich(model):
    fit = quiet(model(), cov_type="HC0")
    expansion = residual_expansion(fit)
    influence = expansion.scores @ expansion.bread.T / len(Y)
    assert_allclose(np.linalg.norm(influence, axis=0), fit.bse, rtol=1e-4)


@pytest.mark.parametrize(
    "family",
    [
        families.Poisson(links.Sqrt()),
        families.Gamma(),
        families.InverseGaussian(links.Log()),
        families.NegativeBinomial(alpha=0.3),
        families.Tweedie(var_power=1.2),
    ],
)
def test_every_family_has_its_jacobian_and_the_librarys_information(family):
    fit = sm.GLM(Y + 1, X[:, :2], family).fit(scale=1.0, tol=1e-12)
    expansion = residual_expansion(fit)
    for column, step in enumerate(1e-7 * np.eye(2)):
        above, below = (outcomes.glm_pearson(fit, fit.params + side * step) for side in (1, -1))
        assert_allclose(expansion.jacobian[:, column], (above - below) / 2e-7, rtol=1e-4, atol=1e-6)
    assert_allclose(expansion.bread / len(Y), fit.cov_params(), rtol=1e-4)


def test_one_model_through_two_classes():
    assert_alike(run(quiet(sm.Poisson(Y, X))), run(sm.GLM(Y, X, families.Poisson()).fit()))
    probit = sm.GLM(EVENTS, X, families.Binomial(links.Probit())).fit(tol=1e-13)
    assert_alike(run(quiet(sm.Probit(EVENTS, X))), run(probit), 1e-5)
    assert_alike(
        run(quiet(sm.NegativeBinomial(Y, X))), run(quiet(sm.NegativeBinomialP(Y, X))), 1e-3
    )


def test_a_rate_with_weights_is_a_count_with_exposure():
    exposure = outcomes.cycle(Y)
    rates = sm.GLM(Y / exposure, X, families.Poisson(), var_weights=exposure).fit()
    assert_alike(run(rates), run(quiet(sm.Poisson(Y, X, exposure=exposure))))


def test_dropped_rows_and_zero_weights_keep_their_place():
    frame = pd.DataFrame({"y": Y, "past": X[:, 1]}, pd.date_range("2020", periods=len(Y)))
    weights = np.arange(len(Y)) % 50 != 7
    weighted = smf.glm("y ~ past", frame, family=families.Poisson(), var_weights=1.0 * weights)
    dropped = quiet(smf.poisson("y ~ past", frame.assign(y=np.where(weights, Y, np.nan))))
    assert_alike(run(weighted.fit()), run(dropped))
    assert (residual_expansion(dropped).observed == weights).all()
    forward, backward = (quiet(smf.poisson("y ~ past", rows)) for rows in (frame, frame[::-1]))
    assert_alike(run(forward), run(backward))


def test_successes_and_failures_in_a_frame():
    frame = pd.DataFrame({"won": Y, "lost": Y[::-1] + 1})
    fit = sm.GLM(frame, X, families.Binomial()).fit()
    total = frame.sum(axis=1)
    assert_alike(run(fit), run(sm.GLM(Y / total, X, families.Binomial(), var_weights=total).fit()))
    assert residual_expansion(fit).name == "won"


def test_collinear_regressors_change_nothing():
    time = np.linspace(0, 1, len(Y))
    centred, years = (np.column_stack([X, t, t**2, t**3]) for t in (time, 2000 + 25 * time))
    expected = run(sm.GLM(Y, centred, families.Poisson()).fit())
    for design in (years / years.max(axis=0), np.column_stack([centred, X[:, 1] - time])):
        assert_alike(run(sm.GLM(Y, design, families.Poisson()).fit()), expected, 1e-4)


@pytest.mark.parametrize(
    "model",
    [
        lambda x, **spec: sm.Poisson(Y, x, **spec),
        lambda x, **spec: sm.Logit(EVENTS, x, **spec),
        lambda x, **spec: sm.GLM(Y, x, families.Poisson(), **spec),
    ],
)
def test_a_constrained_fit_is_the_smaller_model(model):
    constrained = model(X).fit_constrained("x2 = 0.1")
    assert_alike(run(constrained), run(quiet(model(X[:, :2], offset=0.1 * X[:, 2]))), 1e-5)


@pytest.mark.parametrize("model", [sm.NegativeBinomial, sm.NegativeBinomialP])
def test_alpha_at_zero_is_the_poisson_fit(model):
    steady = np.random.default_rng(0).binomial(8, 0.4, len(Y))
    start = np.append(quiet(sm.Poisson(steady, X)).params, 0.01)
    options = {"use_transparams": True} if model is sm.NegativeBinomialP else {}
    # NegativeBinomialP does not leave this start for alpha.
    start[-1] = np.log(1e-6) if options else start[-1]
    result = run(quiet(model(steady, X), start_params=start, maxiter=200, **options))
    assert "alpha" in notes(result)
    assert_alike(result, run(quiet(sm.Poisson(steady, X))), 1e-2)


@pytest.mark.parametrize("model", [sm.Poisson, sm.NegativeBinomial])
def test_a_fit_cut_short_warns_until_it_is_finished(model):
    start = np.full(3 + (model is sm.NegativeBinomial), 0.2)
    with pytest.warns(WhiteNoiseWarning, match="larger maxiter"):
        run(quiet(model(Y, X), start_params=start, method="bfgs", maxiter=1))
    assert not residual_expansion(quiet(model(Y, X), start_params=start, method="bfgs")).cautions


def test_separation():
    with pytest.raises(WhiteNoiseError, match="perfect separation"):
        run(sm.GLM(1.0 * (X[:, 2] > 0), X, families.Binomial()).fit())
    # A dummy that gives away a few outcomes only takes those rows out.
    dummy = (np.arange(len(Y)) < 30) & (EVENTS == 0)
    partly = residual_expansion(sm.GLM(EVENTS, np.c_[X, dummy], families.Binomial()).fit())
    without = sm.GLM(EVENTS, X, families.Binomial(), var_weights=1.0 - dummy).fit()
    assert_allclose(partly.resid, np.where(dummy, 0, without.resid_pearson), atol=1e-3)
    assert not partly.cautions


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("model", [sm.Logit, sm.Probit])
@pytest.mark.parametrize("method", ["bfgs", "lbfgs", "nm"])
def test_separation_wherever_the_optimizer_stopped(model, method):
    fit = model(1.0 * (X[:, 1] + X[:, 2] > 0), X).fit(method=method, maxiter=500, disp=False)
    with pytest.raises(WhiteNoiseError, match="perfect separation"):
        run(fit)


@pytest.mark.filterwarnings("ignore::RuntimeWarning:statsmodels")
@pytest.mark.parametrize("far", [-5000, 5000])
def test_a_regressor_far_in_the_logistic_tail(far):
    x = np.append(far, iid(199, rng=0))
    events = 1.0 * (x + iid(200, rng=1) > 0)
    logit = sm.Logit(events, sm.add_constant(x)).fit(method="lbfgs", pgtol=1e-9, disp=False)
    assert_alike(run(logit), run(sm.GLM(events, logit.model.exog, families.Binomial()).fit()), 1e-2)
    mirrored = sm.Logit(1 - events, logit.model.exog).fit(method="lbfgs", pgtol=1e-9, disp=False)
    assert_alike(run(mirrored), run(logit), 1e-2)


def test_a_mean_out_of_range():
    fit = sm.GLM(EVENTS, X, families.Binomial(links.Identity())).fit()
    with pytest.raises(WhiteNoiseError, match="no Pearson residual"):
        run(fit)


def test_a_subclass_with_another_link_is_right():
    class Cauchit(sm.Probit):
        cdf, pdf = staticmethod(stats.cauchy.cdf), staticmethod(stats.cauchy.pdf)

    glm = sm.GLM(EVENTS, X, families.Binomial(links.Cauchy())).fit(tol=1e-13)
    own = quiet(Cauchit(EVENTS, X), start_params=glm.params, maxiter=0, method="bfgs")
    assert_alike(run(own), run(glm), 1e-5)


@pytest.mark.parametrize("parent", [sm.Poisson, sm.NegativeBinomialP])
def test_a_subclass_with_another_likelihood_is_refused(parent):
    class Shrunk(parent):
        def loglike(self, params):
            return super().loglike(params) - 100 * params[1] ** 2

    with pytest.raises(WhiteNoiseError, match=r"Shrunk replaces loglike.*from_functions"):
        run(quiet(Shrunk(Y, X), method="nm", maxiter=500))


def test_a_negative_alpha_points_to_poisson():
    steady = np.random.default_rng(0).binomial(8, 0.4, len(Y))
    with pytest.raises(WhiteNoiseError, match=r"alpha is negative.*fit Poisson"):
        run(quiet(sm.NegativeBinomialP(steady, X)))


def test_the_scale_of_pearson_residuals_is_not_corrected_for():
    """Without regressors the intercept only shifts and rescales them, as a sample mean does."""
    assert_alike(run(quiet(sm.Poisson(Y, np.ones(len(Y))))), run(Y), 1e-6)


@pytest.mark.parametrize("unit", [1e-7, 1e7])
def test_the_units_of_a_positive_outcome_do_not_matter(unit):
    family = families.InverseGaussian(links.Log())
    start = sm.GLM(Y + 1, X, family).fit(tol=1e-12)
    params = start.params + np.log(unit) * np.eye(3)[0]
    assert_alike(run(sm.GLM(unit * (Y + 1), X, family).fit(params)), run(start), 1e-4)


def test_two_outcomes_on_the_wrong_side_are_no_separation():
    x = np.resize([-1.0, 1.0], 40) * np.repeat(np.linspace(0.02, 1, 20), 2)
    events = 1.0 * (x > 0)
    events[:2] = 1.0, 0.0
    fit = quiet(sm.Logit(events, sm.add_constant(x)))
    assert 0.5 < np.abs(fit.resid_response).max() < 0.75
    assert_allclose(residual_expansion(fit).resid, fit.resid_pearson, atol=1e-6)


def test_a_subclass_that_solves_the_same_equations_has_the_same_test():
    class Doubled(sm.Poisson):
        def loglike(self, params):
            return 2 * super().loglike(params)

    assert_alike(run(quiet(Doubled(Y, X))), run(quiet(sm.Poisson(Y, X))))
