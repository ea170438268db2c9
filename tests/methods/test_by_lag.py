"""Each lag's bands and p-values, and how those of two runs are combined."""

import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose

import sm_whitenoise as wn
from sm_whitenoise.expansion.standardize import standardize
from sm_whitenoise.methods.core.by_lag import LagEvidence
from sm_whitenoise.methods.omnibus import Omnibus
from sm_whitenoise.processes import iid

pytestmark = pytest.mark.filterwarnings("ignore::sm_whitenoise.WhiteNoiseWarning")


def one_lag(acf, centre, half_width, pvalue):
    """Return lag 2, past an exempt one, with a simultaneous band twice as wide as its own."""
    edges = [np.array([centre + side * half_width]) for side in (-1, 1, -2, 2)]
    return LagEvidence(np.array([0.9, acf]), *edges, np.array([pvalue]), np.array([2 * pvalue]))


@pytest.mark.parametrize(
    ("other", "expected"),
    [
        # The other's bands move by the difference of the correlations, and only ever widen ours.
        ((0.4, 0.0, 0.3, 0.02), (-0.2, 0.4, -0.5, 0.7, 0.02, 0.04)),
        ((0.5, 0.0, 0.05, 0.001), (-0.1, 0.1, -0.2, 0.2, 0.01, 0.02)),
        ((0.1, 0.0, 0.9, 0.3), (-0.5, 1.0, -1.0, 1.0, 0.3, 0.6)),
        ((0.9, 0.0, 0.7, 0.02), (-1.0, 0.3, -1.0, 1.0, 0.02, 0.04)),
    ],
)
def test_a_lag_counts_only_as_much_as_in_the_second_run(other, expected):
    found = one_lag(0.5, 0.0, 0.1, 0.01).confirmed_by(one_lag(*other))
    assert_allclose(np.ravel(found[1:]), expected)


@pytest.mark.parametrize("acf", [-0.21, -0.19, 0.05])
@pytest.mark.parametrize("other", [0.09, 0.11])
def test_a_lag_on_opposite_sides_of_the_two_centres_does_not_count(acf, other):
    found = one_lag(acf, -0.2, 0.3, 0.01).confirmed_by(one_lag(other, 0.1, 0.3, 0.02))
    same_side = (acf > -0.2) == (other > 0.1)
    assert (found.pvalue, found.adj_pvalue) == ((0.02, 0.04) if same_side else (1, 1))


def test_no_lag_counts_for_more_than_the_test_of_all_lags():
    evidence = one_lag(0.5, 0.0, 0.1, 0.01)
    assert [evidence.given_overall(each).adj_pvalue for each in (0.001, 0.3)] == [0.02, 0.3]


def test_the_omnibus_correlogram_marks_no_lag_that_rests_on_a_dominant_value():
    y = iid(96, rng=0)
    y[0] = 900

    def pvalues(data):
        return wn.correlogram(data, 12, method="omnibus", n_resamples=499, rng=0).to_frame()[
            "pvalue"
        ]

    dummy = sm.OLS(y, np.column_stack([np.ones(96), np.eye(96)[0]])).fit()
    assert (pvalues(y) >= pvalues(dummy) - 0.02).all()


def test_a_lag_without_pairs_has_the_widest_bands_that_a_correlation_can():
    y = np.where(np.arange(120) % 2, np.nan, iid(120, rng=0))
    frame = wn.correlogram(y, 4, method="omnibus", n_resamples=99, rng=0).to_frame()
    assert_allclose(frame.loc[[1, 3], ["sim_lower", "sim_upper"]], [[-1, 1], [-1, 1]])


def test_a_window_of_several_series_shows_its_strongest_pair_in_a_band_for_every_pair():
    rows = np.random.default_rng(0).normal(size=(200, 3))
    rows[1:, 2] -= 0.5 * rows[:-1, 0]
    sample = standardize(wn.residual_expansion(rows, joint=True), correct=True)
    draws = Omnibus(lags=3, n_resamples=199, rng=0).draws(sample)
    largest = np.sort([np.abs(draw[0]).max() for batch in draws for draw in batch])
    # Of 199 draws, the tenth largest is the critical value at 5%.
    lower, upper = draws.band(largest[-10])
    assert_allclose(draws.first_lag(0.05), [each[0, 2, 0] for each in (draws.acf, lower, upper)])
