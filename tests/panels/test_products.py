"""The products of a panel, against dense matrices and against their exact expectation."""

from dataclasses import replace

import numpy as np
import pytest

from sm_whitenoise.numerics.groups import group_bases
from sm_whitenoise.panels.clusters import standardize_panel
from sm_whitenoise.panels.products import ClusterProducts
from sm_whitenoise.panels.reading.reader import expand_panel
from sm_whitenoise.panels.within import CorrectedProducts, Within, overlap_factors, within
from tests.panels import literal
from tests.panels.samples import stacked

TIMES = np.array([0, 1, 2, 4, 5, 6, 9, 10])
ONES = np.ones(len(TIMES))
DESIGNS = {
    "mean": [ONES],
    "weighted mean": [np.sqrt(1.0 + TIMES)],
    "a leverage of one half": [np.sqrt([7.0, 1, 1, 1, 1, 1, 1, 1])],
    "trend in years": [ONES, 2000.0 + TIMES],
    "a dummy, and a repeated term": [ONES, 1.0 * (TIMES == 4), 2 * ONES],
    "two halves": [1.0 * (TIMES < 2), 1.0 * (TIMES >= 2)],
    "quadratic": [ONES, TIMES, TIMES**2],
}


def products(values, design, common=None):
    entity = np.zeros(len(values), dtype=int)
    own = group_bases(design, entity, 1e-10, rescale=True)
    common = np.empty((len(values), 0)) if common is None else common
    resid = literal.annihilator(np.hstack([design, common])) @ values
    corrected = CorrectedProducts(Within(resid, own, common, np.ones(1, dtype=bool), None), entity)
    table, pairs = np.zeros((len(values), len(values))), np.tril_indices(len(values), -1)
    table[pairs] = corrected(*pairs)
    return table


@pytest.mark.parametrize("name", DESIGNS)
def test_products_sum_to_the_quadratic_form_with_a_zero_diagonal(name):
    design, values = np.column_stack(DESIGNS[name]), np.random.default_rng(0).normal(size=8)
    ours = products(values, design)
    assert ours == pytest.approx(np.tril(literal.products(values, design), -1), abs=1e-5)
    for lag in (1, 2, 3):
        expected = literal.lag_sum(values, TIMES, design, lag)
        assert ours[TIMES[:, None] - TIMES == lag].sum() == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("name", DESIGNS)
def test_no_variance_enters_the_expectation_of_any_product(name):
    # The products are quadratic, so one error at a time gives the coefficient of its variance.
    for error in np.eye(8):
        assert np.abs(products(error, np.column_stack(DESIGNS[name]))).max() < 1e-5


def test_the_overlap_of_dates_is_that_of_the_quadratic_forms():
    times = np.arange(10)
    design = np.vander(times, 3).astype(float)
    # Each product is a quadratic form, whose matrix is read off one pair of errors at a time.
    units = np.eye(10)
    forms = np.array([literal.products(a + b, design) for a in units for b in units if a @ b == 0])
    terms = [np.diagonal(forms, lag, axis1=1, axis2=2) for lag in (1, 2)]
    expected = [np.sum(each.sum(axis=1) ** 2) / np.sum(each**2) for each in terms]
    assert expected[1] > 1.3
    assert overlap_factors(np.linalg.qr(design)[0], times, 2) == pytest.approx(expected)


def test_the_bias_of_persistent_regressors_is_removed():
    rng, ones = np.random.default_rng(0), np.ones((120, 1))
    walks = literal.annihilator(ones) @ rng.normal(size=(120, 6)).cumsum(axis=0)
    common, spreads = np.linalg.qr(walks)[0], np.linspace(1, 3, 120)
    uncorrected = np.trace(-common @ common.T * spreads**2, offset=1)
    left = sum(np.trace(products(error, ones, common), offset=-1) for error in np.diag(spreads))
    assert uncorrected < -20
    assert abs(left) < 0.1 * abs(uncorrected)


@pytest.mark.parametrize(("periods", "cluster"), [(9, "entity"), (14, "date")])
def test_cluster_sums_follow_a_literal_loop(periods, cluster):
    rng = np.random.default_rng(1)
    values = rng.normal(size=(30, periods))
    values[rng.random(values.shape) < 0.25] = np.nan
    values[3, 3:] = np.nan
    standardized = standardize_panel(expand_panel(stacked(values), True))
    table, acf, variances, _ = standardized.cluster_sums(3)
    expected = literal.cluster_table(values, 3, cluster == "date")
    expected = expected[expected.any(axis=1)]
    assert standardized.cluster == cluster
    assert table / np.sqrt(variances) == pytest.approx(expected / np.linalg.norm(expected, axis=0))
    assert table.sum(axis=0) == pytest.approx(acf)


def test_many_clusters_are_drawn_from_few_rows_with_the_same_covariance():
    values = np.random.default_rng(2).normal(size=(3000, 6))
    standardized = standardize_panel(expand_panel(stacked(values), True))
    whole = standardized.nobs * standardized.cluster_sums(3).table
    few = ClusterProducts(standardized, 3).table
    assert len(few) < 600
    assert few.T @ few == pytest.approx(whole.T @ whole)


def test_slopes_that_are_off_are_fitted_again():
    rng = np.random.default_rng(3)
    panel = expand_panel(stacked(rng.normal(size=(20, 5))), True)
    panel = replace(panel, regressors=rng.normal(size=(100, 2)))
    off = replace(panel, resid=panel.resid + panel.regressors @ [3, -1])
    assert within(off).resid == pytest.approx(within(panel).resid)
