import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy.integrate import trapezoid

from sm_whitenoise import WhiteNoiseError, WhiteNoiseWarning, residual_expansion
from sm_whitenoise.errors import collect_cautions
from sm_whitenoise.processes import iid
from tests.adapters.helpers import assert_alike, notes, run
from tests.zoo import fitted
from tests.zoo.switching import switching_mean

Y = switching_mean(200, np.random.default_rng(0))


@pytest.mark.parametrize("order", [1, 2])
def test_the_residual_is_standardized_by_the_predictive_density(order):
    params = np.array([0.9, 0.2, 0.0, 4.0, 0.5, 2.0, *[0.4, 0.1, 0.2, -0.1][: 2 * order]])

    def model(last):
        return sm.tsa.MarkovAutoregression(
            np.append(Y[:30], last), 2, order, switching_variance=True
        )

    grid = np.linspace(-12, 16, 113)
    density = np.exp([model(value).loglikeobs(params)[-1] for value in grid])
    mean = trapezoid(grid * density, grid)
    spread = np.sqrt(trapezoid((grid - mean) ** 2 * density, grid))
    with collect_cautions():
        expansion = residual_expansion(model(1.5).smooth(params, cov_type="none"))
    assert expansion.resid[-1] == pytest.approx((1.5 - mean) / spread, abs=1e-6)


@pytest.mark.parametrize("name", ["markov_regression", "markov_autoregression"])
def test_the_bread_is_the_librarys_covariance(name):
    expansion = residual_expansion(fitted(name))
    assert_allclose(np.sqrt(np.diag(expansion.bread) / expansion.nobs), fitted(name).bse, rtol=1e-2)


def test_the_units_do_not_matter():
    fit = sm.tsa.MarkovRegression(Y, 2).fit()
    small = sm.tsa.MarkovRegression(Y / 1e4, 2).fit(
        fit.params / [1, 1, 1e4, 1e4, 1e8], em_iter=0, maxiter=0
    )
    assert_alike(run(small), run(fit), 1e-4)


def test_dates_follow_the_rows_that_the_lags_leave():
    series = pd.Series(Y, pd.period_range("1970Q1", periods=len(Y), freq="Q"), name="growth")
    expansion = residual_expansion(sm.tsa.MarkovAutoregression(series, 2, 2).fit())
    assert expansion.index.equals(series.index[2:])
    assert (expansion.name, expansion.family, expansion.n_dropped) == ("growth", "switching", 2)


def test_a_fit_without_a_likelihood_has_failed():
    gapped = np.where(np.arange(len(Y)) == 150, np.nan, Y)
    for data, variance in ((Y, -1), (gapped, 1)):
        fit = sm.tsa.MarkovRegression(data, 2).smooth([0.9, 0.1, 0, 4, variance], cov_type="none")
        with pytest.raises(WhiteNoiseError, match="The fit failed"):
            run(fit, correct=False)


def test_varying_transition_probabilities():
    drivers = sm.add_constant(iid(len(Y), rng=1))
    fit = sm.tsa.MarkovRegression(Y, 2, exog_tvtp=drivers).fit([2, -2, 0, 0, 0, 4, 1])
    bread = residual_expansion(fit).bread
    assert_allclose(np.sqrt(np.diag(bread) / len(Y)), fit.bse, rtol=1e-2)


def test_a_transition_that_never_happens_is_held_at_zero():
    y = 5 * (np.arange(300) // 10 % 3) + iid(300, rng=0)
    start = [0.8, 0.05, 0.15, 0.15, 0.8, 0.05, 0, 5, 10, 1]
    assert "on or next to a bound" in notes(run(sm.tsa.MarkovRegression(y, 3).fit(start)))


def test_a_fit_cut_short_warns_until_it_is_finished():
    model = sm.tsa.MarkovRegression(Y, 2)
    with pytest.warns(WhiteNoiseWarning, match="search_reps=20"):
        residual_expansion(model.fit([0.5, 0.5, 1.9, 2.1, Y.var()], em_iter=0, maxiter=0))
    assert not residual_expansion(model.fit(search_reps=20)).cautions


def test_supplied_parameters_are_taken_as_given():
    with pytest.warns(WhiteNoiseWarning, match="supplied, not fitted"):
        run(sm.tsa.MarkovRegression(Y, 2).smooth([0.9, 0.1, 0, 4, 1]))


def test_a_model_changed_after_its_fit_is_refused():
    fit = sm.tsa.MarkovRegression(Y, 2).fit()
    fit.model.initialize_known([0.99, 0.01])
    with pytest.raises(WhiteNoiseError, match="cannot be reproduced"):
        run(fit)


def test_a_subclass_with_another_density_is_refused():
    class Laplace(sm.tsa.MarkovRegression):
        def _conditional_loglikelihoods(self, params):
            return -np.sqrt(self._resid(params) ** 2 / params[-1]) - np.log(4 * params[-1]) / 2

    fit = Laplace(Y, 2).fit(maxiter=3)
    with pytest.raises(WhiteNoiseError, match=r"Laplace replaces.*correct=False"):
        run(fit)
    with collect_cautions():
        assert run(fit, correct=False).nobs == len(Y)
