"""The fast draws against loops over the papers' formulas, on the same multipliers."""

import tracemalloc

import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from statsmodels.tsa.arima.model import ARIMA

from sm_whitenoise import residual_expansion, whitenoise_test
from sm_whitenoise.expansion.standardize import standardize
from sm_whitenoise.methods.core.draws import series_products
from sm_whitenoise.processes import arma, iid
from sm_whitenoise.resampling import block_sums
from sm_whitenoise.resampling.engine import Scheme, draw_correlations
from sm_whitenoise.resampling.multipliers import MULTIPLIERS
from tests import literal

DRAWS = 39


@pytest.fixture(scope="module", params=["complete", "gaps"])
def expansion(request):
    y = arma(96, [0.6], [0.3], rng=0)
    if request.param == "gaps":
        y[[5, 40, 41]] = np.nan
    return residual_expansion(ARIMA(y, order=(1, 0, 1)).fit())


def multipliers(expansion, block_size, kind="normal"):
    blocks = -(-len(expansion.resid) // block_size)
    return MULTIPLIERS[kind](np.random.default_rng(0), (DRAWS, blocks))


def engine_draws(expansion, lags, scheme):
    sample = standardize(expansion, correct=True)
    products, rng = series_products(sample, lags, scheme), np.random.default_rng(0)
    batches = draw_correlations(products, len(sample.resid), sample.nobs, scheme, rng)
    return np.concatenate(list(batches))


@pytest.mark.parametrize("block_size", [1, 8, 9, 50], ids=["1", "even", "short last", "two"])
@pytest.mark.parametrize("lags", [1, 20, 90])
@pytest.mark.parametrize("route", ["table", "transform per draw"])
def test_draws_equal_equation_10(expansion, block_size, lags, route, monkeypatch):
    if route != "table":
        monkeypatch.setattr(block_sums, "TABLE_CELLS", 0)
    expected = literal.bootstrap_correlations(
        expansion, lags, multipliers(expansion, block_size), block_size
    )
    scheme = Scheme("dependent_wild", block_size, "normal", DRAWS)
    assert_allclose(engine_draws(expansion, lags, scheme), expected, atol=1e-10)


def test_sensitivity_equals_equation_9(expansion):
    expected = [literal.sensitivity(expansion, h) for h in range(1, 31)]
    assert_allclose(expansion.sensitivity(30), expected, atol=1e-12)


def test_the_whole_test_equals_the_paper(expansion):
    n, result = expansion.nobs, whitenoise_test(expansion, n_resamples=DRAWS, rng=0)
    bound = int(10 * np.sqrt(n) / np.log(n))
    draws = literal.bootstrap_correlations(expansion, bound, multipliers(expansion, 9), 9)
    scaled = np.sqrt(n) * literal.autocorrelations(expansion.resid, bound)
    statistic, lag = literal.automatic_lag(scaled, n)
    null = np.array([literal.automatic_lag(draw, n)[0] for draw in draws])
    assert (result.statistic, result.lags) == (pytest.approx(statistic), lag)
    assert_allclose(result.null_distribution, null, atol=1e-10)
    assert result.pvalue == (1 + np.sum(null >= statistic)) / (1 + DRAWS)
    beyond = np.sum(np.abs(draws).max(axis=1) >= np.abs(scaled).max())
    assert result.pvalue_all_lags == (1 + beyond) / (1 + DRAWS)


def test_the_wild_bootstrap_is_uncentred(expansion):
    xi = multipliers(expansion, 1, "rademacher")
    expected = literal.bootstrap_correlations(expansion, 6, xi, 1, centre=False)
    assert_allclose(engine_draws(expansion, 6, Scheme("wild", 1, "rademacher", DRAWS)), expected)


@pytest.mark.parametrize("running_cells", [0, 10**6])
def test_random_block_sizes(expansion, running_cells, monkeypatch):
    monkeypatch.setattr(block_sums, "RUNNING_CELLS", running_cells)
    rng, expected = np.random.default_rng(0), []
    sizes = [int(c * np.sqrt(expansion.nobs)) for c in rng.uniform(0.5, 1.5, DRAWS)]
    for size in sorted(set(sizes)):
        xi = rng.normal(size=(sizes.count(size), -(-len(expansion.resid) // size)))
        expected.extend(literal.bootstrap_correlations(expansion, 7, xi, size))
    draws = engine_draws(expansion, 7, Scheme("dependent_wild", "random", "normal", DRAWS))
    assert_allclose(draws, expected, atol=1e-10)


def test_studentized_equals_its_definition(expansion):
    n, lags, e = expansion.nobs, 12, expansion.resid
    block_size = round(n ** (1 / 3))
    xi = np.repeat(multipliers(expansion, block_size, "rademacher"), block_size, axis=1)
    statistics, draws = [], []
    for h, products in enumerate(literal.lagged_products(e, lags).T, start=1):
        terms, raw = literal.expanded_products(expansion, h), products @ products
        pairs = np.sum(expansion.observed[h:] & expansion.observed[:-h])
        weight = ((terms @ terms + 0.1 * raw) * (1 + 0.625 * np.log(h))) ** -0.5
        shrinkage = min(1, raw / (pairs * (e @ e / n) ** 2)) ** 0.25
        statistics.append(shrinkage * weight * abs(products.sum()))
        draws.append(weight * np.abs(xi[:, : len(e)] @ terms))
    result = whitenoise_test(expansion, lags, method="studentized", n_resamples=DRAWS, rng=0)
    assert result.statistic == pytest.approx(max(statistics))
    assert_allclose(result.null_distribution, np.max(draws, axis=0))


def reweighted(expansion, refit, lags, block_size):
    e, n = expansion.resid, expansion.nobs
    for xi in multipliers(expansion, block_size, "mammen"):
        weights = 1 + np.repeat(xi, block_size)[: len(e)]
        new, excess = refit(weights), (weights - 1) * expansion.observed
        yield [
            ((weights * new)[h:] @ new[:-h] - (n + excess[h:].sum()) * (e[h:] @ e[:-h]) / n)
            / (e @ e / np.sqrt(n))
            for h in range(1, lags + 1)
        ]


def test_random_weighting_refits_least_squares():
    y = arma(101, [0.5], rng=0)
    target, design = y[1:], sm.add_constant(y[:-1])
    expansion = residual_expansion(sm.OLS(target, design).fit())
    expected = reweighted(expansion, lambda w: sm.WLS(target, design, w).fit().resid, 5, 9)
    draws = engine_draws(expansion, 5, Scheme("random_weighting", 9, "mammen", DRAWS))
    assert_allclose(draws, list(expected), atol=1e-10)


def test_random_weighting_takes_a_newton_step_elsewhere(expansion):
    def step(weights):
        change = expansion.bread @ ((weights - 1) @ expansion.scores) / expansion.nobs
        e, shift = expansion.resid, expansion.jacobian @ change
        return e + shift - expansion.common_scale * e * (e @ shift) / (e @ e)

    draws = engine_draws(expansion, 5, Scheme("random_weighting", 9, "mammen", DRAWS))
    assert_allclose(draws, list(reweighted(expansion, step, 5, 9)), atol=1e-10)


@pytest.mark.parametrize(("kind", "skew"), [("normal", 0), ("rademacher", 0), ("mammen", 1)])
def test_multiplier_moments(kind, skew, rng):
    values = MULTIPLIERS[kind](rng, (1000, 1000))
    assert_allclose([np.mean(values**power) for power in (1, 2, 3)], [0, 1, skew], atol=0.02)


@pytest.mark.parametrize(
    ("n", "options"),
    [
        (50_000, {"method": "cvm", "n_resamples": 99}),
        (20_000, {"method": "ks", "n_resamples": 99}),
        (20_000, {"method": "cvm", "bootstrap": "wild", "n_resamples": 99}),
        (1_000_000, {}),
    ],
)
def test_memory_is_bounded(n, options):
    x = iid(n, rng=0)
    tracemalloc.start()
    whitenoise_test(x, rng=0, **options)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 150e6
