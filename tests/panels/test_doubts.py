"""What can mislead the test of a panel is named, and its remedy works."""

import numpy as np
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from linearmodels import FirstDifferenceOLS, PanelOLS, PooledOLS

from sm_whitenoise import WhiteNoiseError, WhiteNoiseWarning, check_residuals, whitenoise_test
from sm_whitenoise.statistics.evidence import omnibus_statistic
from tests.panels import literal
from tests.panels.samples import frame, indexed, stacked

KEYS = ("firm", "year")


def fixed_effects(data, terms="x"):
    return PanelOLS.from_formula(f"y ~ {terms} + EntityEffects", indexed(data)).fit()


def lagged(data, lag=1):
    return data.assign(past=data.groupby("firm")["y"].shift(lag)).dropna()


@pytest.mark.parametrize(
    "data",
    [lagged(frame(50, 8)), lagged(frame(50, 8), 2), lagged(frame(50, 8)).eval("y = y - past")],
    ids=["first lag", "second lag", "growth on the lagged level"],
)
def test_a_lagged_outcome_with_effects_is_named(data):
    with pytest.warns(WhiteNoiseWarning, match="'past' is a lagged outcome.*Nickell") as caught:
        check = check_residuals(fixed_effects(data, "x + past + TimeEffects"), rng=0)
    assert caught[0].filename == __file__
    assert "inconclusive" in str(check)
    assert check.levels.advice is None


def test_a_pooled_lagged_outcome_keeps_its_size():
    rng, pvalues = np.random.default_rng(0), []
    for _ in range(60):
        y = rng.normal(size=(60, 5))
        for step in range(1, 5):
            y[:, step] += 0.3 * y[:, step - 1]
        keys = [each.ravel() for each in np.indices((60, 4))]
        fit = sm.OLS(y[:, 1:].ravel(), y[:, :-1].ravel()).fit()
        pvalues.append(whitenoise_test(fit, panel=keys, n_resamples=99, rng=0).pvalue)
    assert np.mean(pvalues) == pytest.approx(0.5, abs=0.11)


def test_common_shocks_in_a_short_panel_ask_for_time_effects():
    data = frame(200, 6)
    data["y"] += np.array([1, 0.5, 0, -1, -0.5, 0.5])[data["year"] - 2000]
    with pytest.warns(WhiteNoiseWarning, match="common time shocks.*Add time effects"):
        assert "inconclusive" in str(check_residuals(fixed_effects(data), rng=0))
    assert whitenoise_test(fixed_effects(data, "x + TimeEffects"), rng=0).pvalue > 0.05


def test_few_clusters_warn_and_many_periods_make_up_for_few_entities():
    with pytest.warns(WhiteNoiseWarning, match="too few clusters.*7 entities"):
        whitenoise_test(fixed_effects(frame(7, 8)), rng=0)
    with pytest.warns(WhiteNoiseWarning, match="Too few clusters carry 'x'"):
        result = whitenoise_test(fixed_effects(frame(2, 60, ar=0.6), "x + TimeEffects"), rng=0)
    assert result.conclusion == "reject"


def test_short_entities_are_counted_and_change_nothing():
    values = np.random.default_rng(0).normal(size=(30, 6))
    values[:4, 3:] = np.nan
    result = whitenoise_test(stacked(values), panel=True, rng=0)
    assert "4 of the 30 entities are too short to count, with fewer than 4 rows." in result.notes
    assert result.nobs == 26 * 6
    assert result.pvalue == whitenoise_test(stacked(values[4:]), panel=True, rng=0).pvalue


@pytest.mark.parametrize("size", [300, 1e6])
@pytest.mark.parametrize("periods", [6, 14])
def test_a_typo_that_hides_a_correlation_is_named(size, periods):
    data = frame(60, periods, ar=0.5)
    data.loc[2 * periods + 3, "y"] += size
    with pytest.warns(WhiteNoiseWarning, match="inconclusive. Entity 2 holds.*2 at 2003"):
        whitenoise_test(fixed_effects(data, "x + TimeEffects"), rng=0)


def test_a_typo_in_white_noise_gets_a_note_only():
    data = frame(60, 6)
    data.loc[15, "y"] += 1e6
    result = whitenoise_test(fixed_effects(data), rng=0)
    assert result.pvalue > 0.05
    assert result.notes[0].startswith("Entity 2 holds")


def test_a_typo_in_a_regressor_does_not_make_a_rejection():
    data = frame(60, 6)
    data.loc[15, "x"] += 1000
    result = whitenoise_test(fixed_effects(data), rng=0)
    assert result.pvalue > 0.05
    assert result.notes[0].startswith("Entity 2 has an extreme regressor. With it, p = 0.00")
    assert "row of 2 at 2003" in result.notes[0]


def test_rare_events_that_never_meet_are_no_negative_correlation():
    events = np.zeros((100, 8))
    for entity, times in enumerate([(0, 2), (1, 4), (2, 6), (3, 5), (4, 7), (1, 5)] * 2):
        events[entity, times] = 1
    events[np.arange(12, 44), np.arange(32) % 8] = 1
    result = whitenoise_test(stacked(events), panel=True, rng=0)
    table = literal.cluster_table(events, 1, by_date=False)
    assert table.sum() / np.linalg.norm(table) < -3
    assert result.pvalue > 0.05


def test_time_effects_widen_the_score_of_few_entities():
    values = np.random.default_rng(0).normal(size=(10, 4))
    values -= values.mean(axis=0)
    table = literal.cluster_table(values, 1, by_date=False)
    score = table.sum() / np.linalg.norm(table) * np.sqrt(9 / 10)
    expected = omnibus_statistic(np.array([[score]]), ())[0]
    assert whitenoise_test(stacked(values), panel=True).statistic == pytest.approx(expected)


def test_changing_variance_fools_only_wooldridge():
    values = np.random.default_rng(0).normal(size=(200, 6)) * [1, 1, 1, 1, 2.5, 2.5]
    check = check_residuals(stacked(values), panel=True, rng=0)
    assert check.classical.loc["wooldridge", "pvalue"] < 0.001 < 0.05 < check.levels.pvalue
    assert "variance changes over time" in " ".join(str(check).split())


def test_an_omitted_entity_effect_is_suspected():
    fit = PooledOLS.from_formula("y ~ 1 + x", indexed(frame(200, 6))).fit()
    assert "an effect that the model lacks" in " ".join(str(whitenoise_test(fit, rng=0)).split())


def test_absorbed_spells_warn_and_their_dummies_are_allowed_for():
    data = frame(40, 12).eval("spell = 2 * firm + (year > 2005)")
    panel = indexed(data)
    with pytest.warns(WhiteNoiseWarning, match="absorbs 80 effects"):
        whitenoise_test(PanelOLS(panel["y"], panel[["x"]], other_effects=panel["spell"]).fit())
    result = whitenoise_test(smf.ols("y ~ x + C(spell)", data).fit(), panel=KEYS, rng=0)
    assert result.pvalue > 0.05


def test_an_index_of_time_and_entity_in_linearmodels_warns():
    data = indexed(frame(30, 12)).swaplevel().sort_index()
    with pytest.warns(WhiteNoiseWarning, match="swaplevel"):
        whitenoise_test(PanelOLS.from_formula("y ~ x + TimeEffects", data).fit())


def test_swapped_names_warn():
    with pytest.warns(WhiteNoiseWarning, match="seem to be swapped"):
        whitenoise_test(frame(30, 12)[["firm", "year", "y"]], panel=("year", "firm"))


def test_shuffled_rows_in_a_mixed_model_warn():
    fit = smf.mixedlm("y ~ x", frame(30, 6).sample(frac=1, random_state=0), groups="firm").fit()
    with pytest.warns(WhiteNoiseWarning, match="not in the order of 'year'"):
        whitenoise_test(fit)
    with pytest.raises(WhiteNoiseError, match="several of the model's groups"):
        whitenoise_test(fit, panel=("year", "firm"))


def test_differences_that_were_not_taken_over_time_are_refused():
    fit = FirstDifferenceOLS.from_formula("y ~ x", indexed(frame(30, 6))).fit()
    with pytest.raises(WhiteNoiseError, match="did not take its differences"):
        whitenoise_test(fit, panel=("year", "firm"))
