"""A regression's cluster sums and dominant entities, against their formulas."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import orth
from scipy.stats import skew

from sm_whitenoise import WhiteNoiseWarning, whitenoise_test
from sm_whitenoise.methods.core.seasons import Seasons
from sm_whitenoise.panels.clusters import standardize_panel
from sm_whitenoise.panels.omnibus import ClusterDraws, PanelOmnibus, judge
from sm_whitenoise.panels.products import ClusterProducts
from sm_whitenoise.panels.reading.reader import expand_panel
from sm_whitenoise.panels.within import overlap_factors
from tests.panels import literal
from tests.panels.samples import stacked


def panel_of(values, **changes):
    return replace(expand_panel(stacked(values), True), **changes)


def dense_products(y, own, regressors):
    """Return e, Q and q(t, s), where ``own`` has columns for the terms of every entity."""
    m = literal.annihilator(own)
    q = orth(m @ regressors)
    e = m @ y - q @ (q.T @ y)
    first = np.linalg.solve(m * m, e**2) / (1 - (q**2).sum(axis=1))
    g = q @ (q.T * first) @ q / 2 - (m * first) @ q
    slopes = q @ g.T + g @ q.T
    w = np.linalg.solve(m * m, e**2 - slopes.diagonal())
    return e, q, np.outer(e, e) - slopes - (m * w) @ m


@pytest.mark.parametrize("has_effects", [True, False], ids=["entity effects", "pooled"])
def test_a_weighted_regressions_sums_equal_the_formulas(has_effects):
    rng = np.random.default_rng(0)
    values = rng.normal(size=(8, 7))
    values[[1, 4, 4], [3, 0, 5]] = np.nan
    y, roots = values[~np.isnan(values)], rng.uniform(0.5, 2, 53)
    regressors = np.column_stack([np.roll(y, 1), rng.normal(size=53).cumsum()])
    panel = panel_of(
        values,
        resid=y,
        own=np.full((53, int(has_effects)), 1e-12),
        regressors=regressors * [1e-90, 1e90],
        root_weights=roots,
    )
    members = np.eye(8)[panel.entity]
    e, q, products = dense_products(
        roots * y, roots[:, None] * members * has_effects, roots[:, None] * regressors
    )
    found = standardize_panel(panel).cluster_sums(2)
    for lag in (1, 2):
        pairs = members @ members.T * (panel.time[:, None] - panel.time == lag)
        rows = (products * pairs).sum(axis=1)
        scale = np.sqrt((e**2 @ pairs).sum() * (pairs @ e**2).sum())
        assert found.acf[lag - 1] == pytest.approx(rows.sum() / scale)
        if not has_effects:
            rows -= e * (q @ q.T @ (pairs + pairs.T) @ e)
        assert_allclose(found.table[:, lag - 1], rows @ members / scale)
        assert found.variances[lag - 1] == pytest.approx(np.sum((rows @ members / scale) ** 2))


@pytest.mark.parametrize(
    ("spans", "cluster"), [([10] * 4, "date"), ([9, 9, 9, 9, 30], "entity"), ([4, 4, 10], "date")]
)
def test_dates_are_the_clusters_if_the_median_row_is_of_an_entity_that_spans_ten(spans, cluster):
    values = np.random.default_rng(0).normal(size=(len(spans), max(spans)))
    values[np.arange(max(spans)) >= np.array(spans)[:, None]] = np.nan
    assert standardize_panel(panel_of(values)).cluster == cluster


def with_share(entities, share, first=(1, -1, 1, -1, 1, -1)):
    """Return a panel whose first entity has this shape, and this share of the sum of squares."""
    values = np.resize([1.0, -1], (entities, 6))
    values[0] = np.sqrt((entities - 1) * share / (1 - share)) * (first / np.std(first))
    return panel_of(values)


@pytest.mark.parametrize(("entities", "bound"), [(4, 0.8), (20, 0.2), (100, 0.1)])
@pytest.mark.parametrize("excess", [-0.01, 0.01])
def test_an_entity_is_large_from_four_times_its_fair_share(entities, bound, excess):
    marked, _, can_mislead = standardize_panel(with_share(entities, bound + excess)).dominant
    assert (np.flatnonzero(marked).tolist(), can_mislead) == ([0] * (excess > 0), False)


@pytest.mark.parametrize(
    ("share", "first", "expected"),
    [
        (0.91, (-5, 1, 1, 1, 1, 1), True),
        (0.89, (-5, 1, 1, 1, 1, 1), False),
        # The largest rows hold 23% and 19% of the sum of squares.
        (0.91, (1, -1, 1, -1, 0, 0), True),
        (0.99, (11, -11, 10, -10, 10, -10), False),
    ],
)
def test_a_large_entity_can_mislead_if_one_row_holds_a_fifth(share, first, expected):
    assert standardize_panel(with_share(20, share, first)).dominant.can_mislead == expected


@pytest.mark.parametrize(("entities", "bound"), [(6, 20 / 36), (30, 0.4)])
@pytest.mark.parametrize("excess", [-0.01, 0.01])
@pytest.mark.parametrize("sign", [-1, 1])
def test_a_row_bends_the_slopes_if_its_leverage_stands_out(entities, bound, excess, sign):
    values, x = sign * np.random.default_rng(0).normal(size=(entities, 6)), np.ones(6 * entities)
    x[0] = np.sqrt((len(x) - 1) * (bound + excess) / (1 - bound - excess))
    panel = panel_of(values, own=np.empty((len(x), 0)), regressors=x[:, None])
    _, bending, can_mislead = standardize_panel(panel).dominant
    assert (np.flatnonzero(bending).tolist(), can_mislead) == ([0] * (excess > 0), excess > 0)
    dummy = replace(panel, regressors=np.eye(len(x), 1))
    assert not standardize_panel(dummy).dominant.in_regressors.any()


def test_the_largest_of_many_clusters_keep_their_own_signs():
    standardized = standardize_panel(panel_of(np.random.default_rng(0).normal(size=(700, 4))))
    whole = standardized.nobs * standardized.cluster_sums(1).table[:, 0]
    kept = ClusterProducts(standardized, 1).table[:500, 0]
    assert_allclose(np.abs(kept), np.sort(np.abs(whole))[::-1][:500])


def test_a_panel_without_some_entities_is_the_panel_of_the_others():
    values, kept = np.random.default_rng(0).normal(size=(5, 6)), np.array([1, 0, 1, 0, 1]) == 1
    values[2, :2] = np.nan
    found, expected = panel_of(values).of_entities(kept), panel_of(values[kept])
    assert found.entity.tolist() == expected.entity.tolist()
    assert found.spans.tolist() == [6, 4, 6]
    assert_allclose(standardize_panel(found).acf(2), standardize_panel(expected).acf(2))


@pytest.mark.parametrize(("chance", "is_capped"), [(0.1, False), (0.04, True)])
def test_with_rare_events_a_negative_lag_has_a_floor_under_its_variance(chance, is_capped):
    values = 1.0 * (np.random.default_rng(1).random((40, 8)) < chance)
    values[:, 1:] *= 1 - values[:, :-1]
    sample = standardize_panel(panel_of(values))
    _, acf, variances, _ = sample.cluster_sums(4)
    pairs, share = 40 * (8 - np.arange(1, 5)), min(skew(sample.resid) ** 2 / 9, 1)
    floor = np.where(acf < 0, share * np.mean(variances * pairs) / pairs, 0)
    assert ((floor > variances).any(), share == 1) == (True, is_capped)
    expected = acf / np.sqrt(np.maximum(variances, floor))
    assert_allclose(ClusterDraws(sample, 4, PanelOmnibus()).observed, expected)


def test_trends_widen_the_scores_of_date_clusters_by_the_overlap_in_a_typical_entity():
    values = np.random.default_rng(0).uniform(size=(9, 16))
    values[1:, 12:] = values[1, 7:] = np.nan
    panel, trend = panel_of(values), np.vander(np.arange(16.0), 2)
    sample = standardize_panel(replace(panel, own=trend[panel.time]))
    _, acf, variances, _ = sample.cluster_sums(6)
    factors = overlap_factors(orth(trend[:12]), np.arange(12), 6)
    assert factors.min() < 1 < factors.max()
    expected = acf / np.sqrt(variances * np.maximum(factors, 1))
    assert_allclose(ClusterDraws(sample, 6, PanelOmnibus()).observed, expected)


def test_a_pooled_entity_counts_from_two_rows():
    values = np.random.default_rng(0).normal(size=(3, 8))
    values[0, 1:] = values[1, 2:] = np.nan
    sample = standardize_panel(panel_of(values, own=np.empty((11, 0))))
    assert sample.fitted.informative.tolist() == [False, True, True]


def test_a_lag_that_a_lagged_outcome_pins_keeps_a_tenth_of_its_variance():
    y = np.random.default_rng(0).normal(size=(200, 9))
    past = y[:, :-1].reshape(-1, 1)
    panel = panel_of(y[:, 1:], resid=y[:, 1:].ravel(), own=past[:, :0], regressors=past)
    sample = standardize_panel(replace(panel, regressors=np.where(panel.time[:, None], past, 0)))
    e = sample.resid.reshape(200, 8)
    products = (e[:, 1:] * e[:, :-1]).sum(axis=1)
    uncorrected = products @ products / np.sum(e[:, 1:] ** 2) / np.sum(e[:, :-1] ** 2)
    assert sample.cluster_sums(1).variances[0] == pytest.approx(uncorrected / 10, rel=0.02)


@pytest.mark.parametrize(
    ("first", "third", "peak"), [(2.1, -5, 1), (1.9, -5, 3), (-2.1, -5, 3), (2.1, 5, 3)]
)
def test_a_negative_far_lag_yields_the_peak_to_a_clearly_positive_first_lag(first, third, peak):
    sample = standardize_panel(panel_of(np.random.default_rng(0).normal(size=(30, 8))))
    draws = ClusterDraws(sample, 3, PanelOmnibus(n_resamples=19, rng=0))
    draws.observed = np.array([first, 0.0, third])
    draws.acf = draws.observed / 15
    assert judge(draws, draws, Seasons()).peak == (peak - 1,)


def test_six_clusters_allow_a_pvalue_of_two_sign_patterns_in_64():
    values = stacked(np.random.default_rng(0).normal(size=(6, 8)))
    with pytest.warns(WhiteNoiseWarning, match="hardly fall below 0.031,"):
        whitenoise_test(values, panel=True, rng=0)
