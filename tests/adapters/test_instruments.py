import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose

from sm_whitenoise import ResidualExpansion, WhiteNoiseError, WhiteNoiseWarning, residual_expansion
from tests.adapters.helpers import assert_alike, run

iv = pytest.importorskip("linearmodels.iv")
from tests.zoo.instruments import simultaneous  # noqa: E402

ROWS = simultaneous(300, np.random.default_rng(0))
FRAME = pd.DataFrame(
    ROWS, pd.date_range("2000", periods=300), ["y", "one", "past", "x", "first", "second"]
)
FORMULA = "y ~ 1 + past + [x ~ first + second]"
BLOCKS = ROWS[:, 0], ROWS[:, 1:3], ROWS[:, 3], ROWS[:, 4:]


@pytest.mark.parametrize("model", [iv.IV2SLS, iv.IVLIML, iv.IVGMM, iv.IVGMMCUE])
def test_the_influence_gives_the_librarys_sandwich(model):
    fit = model(*BLOCKS, weights=1.0 + np.arange(300) % 3).fit(cov_type="robust")
    expansion = residual_expansion(fit)
    influence = expansion.scores @ expansion.bread.T / 300
    assert_allclose(np.linalg.norm(influence, axis=0), fit.std_errors, rtol=5e-3)
    assert not expansion.cautions


def test_two_stages_are_gmm_by_hand():
    fit, instruments = iv.IV2SLS(*BLOCKS).fit(), ROWS[:, [1, 2, 4, 5]]

    def resid(params):
        return ROWS[:, 0] - ROWS[:, 1:4] @ params

    by_hand = ResidualExpansion.from_functions(
        fit.params,
        resid,
        lambda params: instruments * resid(params)[:, None],
        weight_matrix=np.linalg.inv(instruments.T @ instruments),
    )
    assert_alike(run(fit), run(by_hand))


def test_without_instruments_it_is_least_squares():
    expected = run(sm.OLS(ROWS[:, 0], ROWS[:, 1:4]).fit())
    assert_alike(run(iv.IV2SLS(ROWS[:, 0], ROWS[:, 1:4], None, None).fit()), expected)
    assert_alike(run(iv.IVGMM(ROWS[:, 0], ROWS[:, 1:4], None, None).fit()), expected)
    assert_alike(run(iv.IVLIML(*BLOCKS, kappa=0).fit()), expected)


@pytest.mark.parametrize("model", [iv.IV2SLS, iv.IVGMM])
def test_units_and_the_direction_of_time_do_not_matter(model):
    expected = run(model.from_formula(FORMULA, FRAME).fit())
    rescaled = FRAME.assign(x=1e4 * FRAME.x, first=FRAME["first"] / 100)
    assert_alike(run(model.from_formula(FORMULA, rescaled[::-1]).fit()), expected)


@pytest.mark.filterwarnings("ignore::linearmodels.shared.exceptions.MissingValueWarning")
def test_dropped_rows_keep_their_place():
    frame = FRAME.assign(x=FRAME.x.mask(np.arange(300) % 50 == 7))
    model = iv.IV2SLS(frame.y, frame[["one", "past"]], frame.x, frame[["first", "second"]])
    expansion = residual_expansion(model.fit())
    assert (expansion.observed == frame.x.notna()).all()
    assert (expansion.name, expansion.model) == ("y", "IV2SLS")


def test_a_subclass_with_another_estimator_is_refused():
    class Shrunk(iv.IV2SLS):
        def estimate_parameters(self, *args):
            return 0.9 * super().estimate_parameters(*args)

    with pytest.raises(WhiteNoiseError, match="another estimator"):
        run(Shrunk(*BLOCKS).fit())


def test_panels_systems_and_unfitted_models_are_refused():
    import linearmodels

    panel = FRAME.set_axis(pd.MultiIndex.from_product([range(30), range(10)]))
    groups = pd.DataFrame({"group": pd.Categorical(np.arange(300) // 10)}, FRAME.index)
    refused = [
        (linearmodels.BetweenOLS.from_formula("y ~ x", panel).fit(), "panel.*PanelOLS"),
        (linearmodels.FamaMacBeth.from_formula("y ~ x", panel).fit(), "panel"),
        (iv.AbsorbingLS(FRAME.y, FRAME.x, absorb=groups).fit(), "Absorbing.*dummies"),
        (linearmodels.SUR.from_formula({"a": "y ~ past", "b": "x ~ first"}, FRAME).fit(), "equat"),
        (iv.IV2SLS(*BLOCKS), "not been fitted"),
    ]
    for fit, reason in refused:
        with pytest.raises(TypeError, match=reason):
            run(fit)


@pytest.mark.parametrize("model", [iv.IV2SLS, iv.IVLIML, iv.IVGMM])
def test_weak_instruments_warn_with_the_first_stages_f(model):
    y, exog, x, strong = BLOCKS
    weak = strong + 8 * np.random.default_rng(1).normal(size=strong.shape)
    both = np.column_stack([exog, weak])
    statistic = sm.OLS(x, both).fit().compare_f_test(sm.OLS(x, exog).fit())[0]
    with pytest.warns(WhiteNoiseWarning, match=f"weak .first-stage F of {statistic:.3g},"):
        run(model(y, exog, x, weak).fit())
    assert not residual_expansion(sm.OLS(y, both).fit()).cautions


def test_a_k_class_estimator_between_least_squares_and_two_stages():
    fit = iv.IVLIML(*BLOCKS, kappa=0.5).fit()
    design, instruments = ROWS[:, 1:4], ROWS[:, [1, 2, 4, 5]]
    mixed = (design + instruments @ np.linalg.pinv(instruments) @ design) / 2
    expansion = residual_expansion(fit)
    expected = np.linalg.solve(mixed.T @ design / 300, mixed.T * fit.resids.to_numpy())
    assert_allclose(expansion.bread @ expansion.scores.T, expected, atol=1e-9)


@pytest.mark.filterwarnings("ignore:The instruments are weak")
def test_instruments_are_weak_below_a_first_stage_f_of_ten():
    y, exog, x, strong = BLOCKS
    noise, statistics = np.random.default_rng(1).normal(size=strong.shape), []
    for size in np.arange(2, 4.01, 0.1):
        diluted = strong + size * noise
        first_stage = sm.OLS(x, np.column_stack([exog, diluted])).fit()
        statistics.append(first_stage.compare_f_test(sm.OLS(x, exog).fit())[0])
        fit = iv.IV2SLS(y, exog, x, diluted).fit()
        assert bool(residual_expansion(fit).cautions) == (statistics[-1] < 10)
    assert min(statistics) < 10 < max(statistics)
