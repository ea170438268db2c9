"""The standard errors, against their formulas, their limits and their invariances."""

import numpy as np
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from sm_whitenoise import robust_inference
from sm_whitenoise.inference.calibration import Calibration
from sm_whitenoise.processes import arma, iid
from sm_whitenoise.statistics.overlap import overlap_length
from tests.inference import literal
from tests.inference.samples import months, ols

pytestmark = pytest.mark.filterwarnings("ignore::sm_whitenoise.WhiteNoiseWarning")


@pytest.mark.parametrize(("n", "tolerance"), [(12, 1e-8), (64, 1e-8), (299, 1e-8), (701, 0.01)])
@pytest.mark.parametrize("rho", [-0.8, 0.0, 0.95])
def test_it_equals_the_literal_formula(n, tolerance, rho):
    design = np.column_stack([np.ones(n), np.arange(n) > n / 3, arma(n, [0.5], rng=n)])
    fit = sm.OLS(arma(n, [rho], rng=0), design).fit()
    robust, contrast = robust_inference(fit), np.array([0.5, -1.0, 2.0])
    expected = [literal.standard_error(design, fit.resid, row) for row in np.eye(3)]
    assert_allclose(np.column_stack([robust.bse, robust.df]), expected, rtol=tolerance)
    error = literal.standard_error(design, fit.resid, contrast)[0]
    assert_allclose(robust.t_test(contrast).sd, error, rtol=tolerance)


def test_it_gives_the_figures_of_an_independent_prototype():
    nile = robust_inference(smf.ols("volume ~ year", sm.datasets.nile.load().data).fit())
    assert (round(nile.bse["year"], 4), round(nile.df["year"], 2)) == (0.8371, 4.33)
    phillips = robust_inference(smf.ols("infl ~ unemp", sm.datasets.macrodata.load().data).fit())
    assert (round(phillips.bse["unemp"], 4), round(phillips.df["unemp"], 2)) == (0.3831, 3.45)


@pytest.mark.parametrize("errors", [{"ar": [0.6]}, {"ma": [0, 0, 0, 0, 0, 0.8]}, {"ma": [-0.5]}])
def test_in_a_long_sample_it_is_near_the_true_error_of_a_mean(errors):
    true = (1 + sum(errors.get("ma", []))) / (1 - sum(errors.get("ar", []))) / np.sqrt(10_000)
    # With 150 cosines, the estimate itself has a relative error of 6%.
    assert robust_inference(arma(10_000, **errors, rng=0)).bse["mean"] == pytest.approx(true, 0.18)


def test_in_a_long_sample_it_allows_for_changing_variance():
    x = iid(10_000, rng=0)
    fit = sm.OLS(x * iid(10_000, rng=1), sm.add_constant(x)).fit()
    assert robust_inference(fit).bse["x1"] == pytest.approx(np.sqrt(3 / 10_000), rel=0.18)


def false_share(design, coefficients):
    rng = np.random.default_rng(0)
    fits = (sm.OLS(arma(len(design), coefficients, rng=rng), design).fit() for _ in range(150))
    return np.mean([robust_inference(fit).pvalues.iloc[1] <= 0.05 for fit in fits])


def test_a_trend_with_ar_errors_is_seldom_significant():
    assert 0.01 < false_share(sm.add_constant(np.arange(40.0)), [0.6]) < 0.11


def test_a_seasonal_dummy_with_seasonal_errors_is_seldom_significant():
    december = sm.add_constant(1.0 * (np.arange(120) % 12 == 11))
    assert false_share(december, [0] * 11 + [0.7]) < 0.11


def test_a_season_is_found_across_gaps_without_dates():
    design = sm.add_constant(1.0 * (np.arange(240) % 12 == 11))
    y = arma(240, [0] * 11 + [0.8], rng=0)
    gapped = np.where(np.arange(240) % 7 == 3, np.nan, y)
    whole, part = (robust_inference(sm.OLS(each, design, "drop").fit()) for each in (y, gapped))
    assert part.bse["x1"] == pytest.approx(whole.bse["x1"], rel=0.4)
    assert part.bse["x1"] > 1.5 * part.to_frame().loc["x1", "usual_std_err"]


def test_a_refit_with_another_column_is_exact():
    short, full = ols("y ~ x"), ols("y ~ x + t")
    design = full.model.exog
    estimate = Calibration(design, design, short.resid.to_numpy()).estimate(np.eye(3)[1])
    assert short.params["x"] + estimate.shift == pytest.approx(full.params["x"])
    assert estimate.error == pytest.approx(robust_inference(full).bse["x"])


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.integers(-100, 100), st.integers(-5, 5), st.floats(-1e3, 1e3), st.booleans())
def test_units_origin_and_direction_do_not_matter(y_power, x_power, origin, backwards):
    data = months(60).reset_index(drop=True)
    moved = data.assign(y=data["y"] * 10.0**y_power, x=(data["x"] + origin) * 10.0**x_power)
    moved = moved[::-1].reset_index(drop=True) if backwards else moved
    first, second = (robust_inference(ols("y ~ x + step", each)) for each in (data, moved))
    assert_allclose(first.pvalues[1:], second.pvalues[1:], rtol=1e-4)
    assert first.f_test("x, step").pvalue == pytest.approx(second.f_test("x, step").pvalue, 1e-4)


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.floats(0.2, 1.4), st.floats(1e-3, 1e3))
def test_a_joint_test_does_not_depend_on_how_it_is_written(angle, scale):
    robust, plain = robust_inference(ols()), np.eye(4)[2:]
    mixed = np.array([[scale * np.cos(angle), scale * np.sin(angle)], [1, 0]]) @ plain
    assert robust.f_test(mixed).pvalue == pytest.approx(robust.f_test(plain).pvalue, rel=1e-6)


def test_in_a_long_white_sample_a_joint_test_is_near_the_classical_one():
    design = sm.add_constant(iid(15_000, rng=0).reshape(-1, 3) @ [[1, 1, 0], [0, 1, 1], [0, 0, 1]])
    fit = sm.OLS(0.04 * design[:, 1] + iid(5000, rng=1), design).fit()
    ours = robust_inference(fit).f_test(np.eye(4)[1:])
    assert ours.fvalue == pytest.approx(fit.fvalue, rel=0.25)


@pytest.mark.parametrize("length", [3, 12, 52])
@pytest.mark.parametrize("missing", [0, 0.1])
def test_an_overlap_is_found_at_its_length(length, missing):
    values, observed = arma(600, ma=[1] * (length - 1), rng=0), np.arange(600) % 97 >= 97 * missing
    assert overlap_length((values - values.mean()) * observed, observed) == length


@pytest.mark.parametrize("process", [{}, {"ar": [0.95]}, {"ma": [1]}, {"ar": [0, 0, 0, -0.8]}])
def test_other_autocorrelation_is_no_overlap(process):
    assert overlap_length(arma(600, **process, rng=0), np.ones(600, dtype=bool)) is None
