"""The omnibus test where a few large values decide each lag: rare events, spikes and crashes."""

import itertools
import tracemalloc
from functools import partial

import numpy as np
import pytest
import statsmodels.api as sm
from arch import arch_model
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from statsmodels.tsa.ar_model import AutoReg

import sm_whitenoise as wn
from sm_whitenoise.expansion.dominant import set_aside_dominant
from sm_whitenoise.expansion.standardize import standardize
from sm_whitenoise.methods.core.shuffles import Shuffles
from sm_whitenoise.methods.omnibus import Omnibus
from sm_whitenoise.processes import arma, garch, iid
from sm_whitenoise.statistics.regressor_bias import share_of_variance_kept
from tests import literal_omnibus as literal

omnibus = partial(wn.whitenoise_test, method="omnibus", rng=0)


def events(seed, shape=1500, rate=0.01):
    return (np.random.default_rng(seed).random(shape) < rate).astype(float)


def at(positions, length=1500):
    return np.isin(np.arange(length), positions).astype(float)


# Fifteen events, of which only two are neighbours. By signs alone, this is a rejection.
ONE_PAIR = at([*range(50, 1400, 100), 51])


def standardized(data, squared=False, **options):
    return standardize(wn.residual_expansion(data, **options), correct=True, squared=squared)


def log_evidence(z):
    return np.log(sum(literal.evidence(z, ()).values()))


@pytest.fixture
def shuffled(monkeypatch):
    """Return a list that gains the size of each batch of shuffles."""
    sizes, original = [], Shuffles.__iter__

    def counting(self):
        for batch in original(self):
            sizes.append(len(batch))
            yield batch

    monkeypatch.setattr(Shuffles, "__iter__", counting)
    return sizes


@pytest.mark.parametrize("count", [1, 2])
def test_the_shuffles_equal_the_formulas_and_keep_gaps_in_place(count):
    y = np.exp(iid(60 * count, rng=0)).reshape(60, count)
    y[[7, 8, 30]] = np.nan
    expansion = wn.residual_expansion(y.squeeze(), joint=count > 1)
    shuffles = Shuffles(
        Omnibus(lags=5, n_resamples=3).draws(standardize(expansion, correct=True)), 0.5, 0
    )
    e, present = literal.whitened(expansion)[0], ~np.isnan(y[:, 0])
    assert_allclose(shuffles.observed.ravel(), literal.quick_scores(e, present, 5).ravel())
    rng = np.random.default_rng(0)
    for scores in np.concatenate(list(shuffles)):
        moved = np.zeros_like(e)
        moved[present] = e[rng.permutation(np.flatnonzero(present))]
        assert_allclose(scores.ravel(), literal.quick_scores(moved, present, 5).ravel(), atol=1e-10)


def test_the_pvalue_is_that_of_every_placing_of_the_events():
    def evidence(positions):
        y = at(positions, 20)
        e = (y - y.mean()) / y.std()
        return log_evidence(literal.quick_scores(e[:, None], np.ones(20, dtype=bool), 2))

    sample = (3, 4, 5, 15)
    placings = [evidence(each) for each in itertools.combinations(range(20), 4)]
    exact = np.mean(np.array(placings) >= evidence(sample) - 1e-9)
    method = Omnibus(lags=2, n_resamples=9999)
    shuffles = Shuffles(method.draws(standardized(at(sample, 20))), 0.05, 0)
    assert method.judge(shuffles, shuffles).pvalue == pytest.approx(exact, abs=0.01)


@pytest.mark.parametrize(
    "sample",
    [
        events,
        lambda seed: wn.residual_expansion(events(seed, (500, 2), 0.02), joint=True),
        lambda seed: AutoReg(events(seed), 1).fit(),
    ],
    ids=["one series", "two series", "AR(1)"],
)
@pytest.mark.filterwarnings("ignore::sm_whitenoise.WhiteNoiseWarning")
def test_rare_events_hold_the_size(sample):
    pvalues = [omnibus(sample(seed), 10, n_resamples=99, rng=seed).pvalue for seed in range(150)]
    assert np.mean(np.array(pvalues) <= 0.05) <= 0.08


def test_every_kind_of_call_takes_the_second_opinion(monkeypatch):
    result = omnibus(ONE_PAIR)
    # Fifteen events in 1,500 rows include neighbours in one sample of eight.
    assert 0.07 < result.pvalue < 0.16
    assert "shuffles" in str(result)
    assert result.statistic < result.crit_value
    assert result.pvalue == pytest.approx(
        np.mean(result.null_distribution >= result.statistic), abs=0.005
    )
    assert wn.check_residuals(ONE_PAIR, rng=0).levels.pvalue == result.pvalue
    assert wn.whitenoise_table(ONE_PAIR, "omnibus", rng=0)["pvalue"][0] == result.pvalue
    window = wn.rolling_whitenoise_test(ONE_PAIR, 1500, method="omnibus", rng=0).to_frame()
    assert window["pvalue"].item() > 0.07
    bands = wn.correlogram(ONE_PAIR, method="omnibus", rng=0)
    frame = bands.to_frame()
    assert bands.pvalue == result.pvalue
    assert frame["acf"].between(frame["sim_lower"], frame["sim_upper"]).all()
    assert frame["pvalue"][1] > 0.05
    assert Omnibus(rng=0).clear_rejection(standardized(ONE_PAIR), 0.05) is None
    monkeypatch.setattr("sm_whitenoise.methods.omnibus.has_few_large_products", lambda _: False)
    assert omnibus(ONE_PAIR).pvalue < 0.05


def test_events_that_cluster_are_found_at_their_lag():
    result = omnibus(at([*range(50, 1400, 100), 53, 353, 753, 1053]))
    assert (result.pvalue < 0.005, result.peak_lag) == (True, 3)


@given(scale=st.sampled_from([1e-100, -2.0, 1e100]), shift=st.integers(-5, 5))
def test_the_coding_of_the_events_does_not_matter(scale, shift):
    test = partial(omnibus, lags=5, n_resamples=39)
    assert test(scale * (ONE_PAIR + shift)).statistic == pytest.approx(test(ONE_PAIR).statistic)


def test_shuffles_leave_a_users_generator_where_signs_do(shuffled):
    rare, ordinary = np.random.default_rng(0), np.random.default_rng(0)
    omnibus(ONE_PAIR, rng=rare)
    omnibus(iid(1500, rng=0), rng=ordinary)
    assert shuffled
    assert rare.random() == ordinary.random()


@pytest.mark.parametrize(
    "data",
    [
        arma(200, [0.2], rng=0),
        at(range(50, 1500, 100)),
        at([start + step for start in range(50, 1500, 100) for step in (0, 1)]),
    ],
    ids=["light tails", "a clear pass", "overwhelming evidence"],
)
def test_nothing_is_shuffled_where_that_cannot_change_the_outcome(data, shuffled):
    omnibus(data)
    assert not shuffled


def test_shuffles_stop_early_but_leave_a_critical_value(shuffled):
    y = at([*range(50, 1400, 100), 52])
    assert omnibus(y).n_resamples == sum(shuffled) < 1999
    strict = omnibus(y, signif=0.0005)
    assert strict.crit_value == strict.null_distribution.max()


def test_a_long_series_gets_few_shuffles_in_small_batches(shuffled):
    y = at([*range(500, 100_000, 1000), 501], 100_000)
    tracemalloc.start()
    omnibus(y, 10, n_resamples=499)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert 0 < sum(shuffled) <= 49
    assert peak < 100e6


def test_an_autoregression_keeps_the_known_share_of_each_variance():
    fit = AutoReg(arma(20_000, [0.6], rng=0), 1).fit()
    # Box and Pierce's variances: 1 - (1 - phi^2) phi^(2h - 2).
    expected = 1 - 0.64 * 0.36 ** np.arange(4)
    assert_allclose(share_of_variance_kept(standardized(fit), 4), expected, atol=0.02)


def garch_with_a_crash(seed):
    def shocks(length, rng):
        return np.where(np.arange(length) == length - 600, -12, iid(length, rng=rng))

    return arch_model(garch(1000, 0.05, 0.1, 0.85, errors=shocks, rng=seed)).fit(disp="off")


def test_a_crash_is_named_and_is_no_changing_variance():
    found = 0
    for seed in range(12):
        fit = garch_with_a_crash(seed)
        squares = omnibus(fit, squared=True, n_resamples=199)
        found += squares.pvalue <= 0.05
        assert "one value far larger than the rest, at position 400" in squares.notes[-1]
    assert found <= 1
    bands = wn.correlogram(fit, method="omnibus", squared=True, n_resamples=199, rng=0).to_frame()
    assert bands[["sim_lower", "sim_upper"]].abs().max(axis=None) < 0.2


def test_squares_are_set_aside_by_an_exact_refit_of_the_levels():
    design = sm.add_constant(np.arange(80.0))
    y = iid(80, rng=0) + 100 * at([79], 80)
    rest = set_aside_dominant(standardized(sm.OLS(y, design).fit(), squared=True)).rest
    squares = sm.OLS(y[:79], design[:79]).fit().resid ** 2
    squares -= squares.mean()
    assert_allclose(rest.resid, np.append(squares, 0) / np.sqrt(squares @ squares / 80), atol=1e-9)


@pytest.mark.parametrize("coding", [lambda y: y, lambda y: 1 - y], ids=["rare", "common"])
def test_the_events_of_a_logit_are_not_dominant_values(coding):
    for seed in range(10):
        design = sm.add_constant(
            np.column_stack([arma(1500, [0.8], rng=seed + k) for k in (0, 50)])
        )
        fit = sm.Logit(coding(events(seed, rate=0.005)), design).fit(disp=False)
        assert omnibus(fit, n_resamples=99).notes == ()


def test_a_small_negative_correlation_in_skewed_data_is_doubted():
    def counts(length, rng):
        return (rng.poisson(0.03, length) - 0.03) / np.sqrt(0.03)

    # This is white noise, but its variance rises after each large value.
    samples = [garch(3000, 0.05, 0.1, 0.85, errors=counts, rng=seed) for seed in range(20)]
    with pytest.warns(wn.WhiteNoiseWarning):
        results = [omnibus(y, n_resamples=99) for y in samples]
    rejections = [each for each in results if each.pvalue <= 0.05]
    doubted = [each for each in rejections if "in very skewed data" in " ".join(each.notes)]
    assert len(doubted) >= len(rejections) - 2 > 0
    # A clear negative correlation, or a positive one, draws no warning.
    for ar in (-0.5, 0.15):
        y = arma(500, [ar], errors=lambda n, rng: np.exp(iid(n, rng=rng)), rng=0)
        assert omnibus(y).conclusion == "reject"
