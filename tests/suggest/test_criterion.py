"""The criterion and the scans, against the libraries' own numbers and against refits."""

import numpy as np
import pytest
import statsmodels.api as sm
from scipy import stats
from scipy.signal import lfilter
from statsmodels.tsa.api import VAR
from statsmodels.tsa.ar_model import ar_select_order

from sm_whitenoise import processes
from sm_whitenoise.suggest.criterion import Likelihood, Score, changes, gain_is_robust
from sm_whitenoise.suggest.families import builder_for
from sm_whitenoise.suggest.scan import Scan, best_orders
from tests.suggest import cases


@pytest.mark.parametrize(
    "case", [cases.ols, cases.wls_of_lists, cases.var, cases.arima, cases.ets, cases.autoreg]
)
def test_a_normal_likelihood_is_the_librarys(case):
    fit = case()[0]
    family = builder_for(fit)(fit, ())
    likelihood = family.likelihood(family.start, fit)
    constant = likelihood.errors[likelihood.rows].size * np.log(2 * np.pi) / 2
    assert likelihood.on(likelihood.rows).sum() - constant == pytest.approx(fit.llf, abs=1e-3)


def test_a_rescaled_arch_likelihood_is_in_the_units_of_y():
    fit = cases.garch_rescaled()[0]
    family = builder_for(fit)(fit, ())
    likelihood = family.likelihood(family.start, fit)
    assert (fit.scale, likelihood.rows.sum()) == (100, 380)
    expected = fit.loglikelihood + 380 * np.log(100)
    assert likelihood.on(likelihood.rows).sum() == pytest.approx(expected)


def score(fit):
    return Score(Likelihood(fit.resid), len(fit.params))


def test_changes_are_those_of_bic_and_aic(rng):
    y, X = rng.normal(size=80), rng.normal(size=(80, 3))
    small, large = sm.OLS(y, X[:, :1]).fit(), sm.OLS(y, X).fit()
    assert changes(score(small), [score(large)]) == pytest.approx([large.bic - small.bic])
    assert changes(score(small), [score(large)], aic=True) == pytest.approx([large.aic - small.aic])


def test_the_guard_follows_the_robust_t_ratio_where_the_usual_one_misleads(rng):
    seen = set()
    for slope in np.linspace(0, 0.25, 40):
        x = rng.normal(size=2000)
        y = slope * x + x * rng.normal(size=2000)
        fit = sm.OLS(y, x).fit()
        usual, robust = abs(fit.tvalues[0]), abs(fit.params[0] / fit.HC0_se[0])
        if abs(robust - 3.1) > 0.1:
            assert gain_is_robust(Score(Likelihood(y), 0), score(fit)) == (robust > 3.1)
            seen.add((usual > 3.1, robust > 3.1))
    assert len(seen) == 3


@pytest.mark.parametrize("shape", [np.ones(60), np.arange(60.0), np.eye(60)[0]])
def test_one_pass_gives_what_a_refit_at_each_date_gives(shape, rng):
    y, weights, ar = rng.normal(size=60), rng.uniform(1, 2, 60), np.array([1, -0.5])
    design = sm.add_constant(rng.normal(size=(60, 2)))
    y[[0, 17]] = np.nan
    base = sm.OLS(y, design, missing="drop").fit()
    shares = Scan(y - design @ base.params, design, weights, ar).shares_by_delay(shape)
    for date in range(2, 58):
        column = weights * lfilter(ar, [1], np.r_[np.zeros(date), shape[:-date]])
        refit = sm.OLS(y, np.column_stack([design, column]), missing="drop").fit()
        assert shares[date] == pytest.approx(1 - refit.ssr / base.ssr, abs=1e-7)


@pytest.mark.parametrize("seed", range(3))
def test_orders_are_those_that_statsmodels_selects(seed):
    y, constant = processes.arma(200, ar=[0.3], ma=[0.7], rng=seed), np.ones((200, 1))
    expected = {len(ar_select_order(y, 12, ic).ar_lags) for ic in ("bic", "aic")}
    assert best_orders(y, constant, y, 12) == expected
    both = np.column_stack([y, processes.arma(200, ma=[0.8], rng=seed + 9)])
    chosen = VAR(both).select_order(8)
    assert best_orders(both, constant, both, 8) == {chosen.bic, chosen.aic}


def test_a_search_among_m_choices_costs_twice_the_log_of_m(rng):
    likelihood = Likelihood(rng.normal(size=40))
    found = changes(Score(likelihood, 1, 3), [Score(likelihood, 1, 30)])
    assert found == pytest.approx([2 * np.log(10)])


def test_only_the_rows_that_every_model_predicts_are_compared(rng):
    errors, remainder = rng.normal(size=(2, 40))
    gappy = Likelihood(np.where(np.arange(40) < 3, np.nan, errors), remainder)
    assert changes(Score(gappy, 1), [Score(Likelihood(errors, remainder), 2)]) == pytest.approx(
        [np.log(37)]
    )


@pytest.mark.parametrize(("added", "choices"), [(1, 1), (3, 1), (1, 5), (1, 500)])
@pytest.mark.parametrize("count", [1, 2])
@pytest.mark.parametrize("excess", [0.98, 1.02])
def test_where_every_row_gains_alike_the_guard_is_the_f_test(added, choices, count, excess, rng):
    errors, freedom = rng.normal(size=(20, count)), 20 - (2 + added) / count
    f = excess * stats.f.isf(0.002 / min(choices, 20), added, freedom)
    smaller = errors / np.sqrt(1 + f * added / (freedom * count))
    base, other = (
        Score(Likelihood(errors), 2, 7),
        Score(Likelihood(smaller), 2 + added, 7 * choices),
    )
    assert gain_is_robust(base, other) == (excess > 1)


def test_an_order_as_long_as_the_bound_can_be_chosen_beside_a_regressor_with_gaps():
    errors, x = processes.arma(300, ar={4: 0.6}, rng=0), processes.iid(300, rng=1)
    design = np.column_stack([np.ones(300), np.where(np.arange(300) % 40 == 9, np.nan, x)])
    assert best_orders(errors + 100 * x, design, errors, 4) == {4}
