"""Where a panel's notes and cautions begin."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from sm_whitenoise import whitenoise_test
from sm_whitenoise.panels.reading.doubts import other_effects_cautions
from sm_whitenoise.panels.reading.periods import label_numbers, read_periods
from sm_whitenoise.panels.reading.reader import expand_panel
from tests.panels.samples import stacked
from tests.samples import prose

pytestmark = pytest.mark.filterwarnings("ignore::sm_whitenoise.WhiteNoiseWarning")


@pytest.mark.parametrize(
    ("present", "absent", "is_gap"), [(4, 2, True), (4, 3, False), (12, 4, True), (12, 5, False)]
)
def test_two_absent_periods_are_a_gap_and_so_are_a_third_as_many_as_appear(present, absent, is_gap):
    months = np.delete(np.arange(present + absent), slice(2, 2 + absent))
    dates = pd.date_range("2001-01-01", periods=20, freq="MS")[months]
    found = read_periods(np.arange(present), dates)
    assert found.places.tolist() == list(months if is_gap else range(present))
    assert bool(found.notes) != is_gap


@pytest.mark.parametrize("labels", [["wave 1", "wave 2", "final"], ["1a", "1b"], ["a1", "b2"]])
def test_labels_that_differ_in_more_than_a_number_have_no_order(labels):
    assert label_numbers(pd.Index(labels)) is None


@pytest.mark.parametrize(("entities", "warns"), [(15, False), (16, True)])
def test_absorbed_effects_warn_from_a_bias_of_three_tenths_of_a_standard_error(entities, warns):
    # In each entity concerned, one pair loses 1/3 and another 1/3. The limit is 0.3 sqrt(1,200).
    panel = expand_panel(stacked(np.random.default_rng(0).normal(size=(300, 5))), True)
    groups = np.arange(1500).reshape(300, 5)
    groups[:entities, :3] = groups[:entities, :1]
    assert bool(other_effects_cautions(panel, [groups.ravel()])) == warns


@pytest.mark.parametrize("entities", [60, 2000])
@pytest.mark.parametrize("excess", [0.85, 1.15])
def test_common_shocks_must_be_both_significant_and_large(entities, excess):
    noise = np.random.default_rng(0).choice([-1.0, 1.0], size=(entities // 2, 6))
    noise = np.vstack([noise, -noise])
    # The dates' squared t-ratios sum to about n s^2, for shocks of size s in noise of size 1.
    limit = max(stats.chi2.isf(0.005, 6), 6 + np.sqrt(noise.size) / 2)
    shocks = np.sqrt(excess * limit / noise.size) * np.array([1, 1, -1, 1, -1, -1])
    result = whitenoise_test(stacked(noise + shocks), panel=True, demean=False, rng=0)
    assert ("common time shocks" in prose(result)) == (excess > 1)


def test_a_small_panel_says_what_it_could_have_missed():
    values = np.random.default_rng(1).normal(size=(16, 5))
    result = whitenoise_test(stacked(values), panel=True, demean=False, rng=0)
    products = (values[:, 1:] * values[:, :-1]).sum(axis=1)
    error = (
        np.linalg.norm(products) / np.linalg.norm(values[:, 1:]) / np.linalg.norm(values[:, :-1])
    )
    assert f"as large as {(1.25 + 1.96) * error:.1f}." in prose(result)


def test_a_negative_typo_is_placed_and_a_gap_makes_a_panel_unbalanced():
    values = np.random.default_rng(0).normal(size=(40, 6))
    assert "unbalanced" not in prose(whitenoise_test(stacked(values), panel=True, rng=0))
    values[7, 3], values[9, 1] = -1000, np.nan
    text = prose(whitenoise_test(stacked(values), panel=True, rng=0))
    assert "unbalanced" in text
    assert "Check the row of 7 at 2003" in text
