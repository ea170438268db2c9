"""The screens for one more regressor and for one more lag, against refits."""

import numpy as np
import pytest
import statsmodels.api as sm
from scipy.signal import lfilter

from sm_whitenoise.suggest.scan import Scan, peak_lag


def test_a_share_and_its_gain_are_those_of_a_refit_with_the_filtered_column(rng):
    y, first, second = rng.normal(size=(3, 60))
    design, weights, ar = sm.add_constant(rng.normal(size=60)), rng.uniform(1, 2, 60), [1, -0.5]
    columns = [weights * lfilter(ar, [1], each) for each in (first, second)]
    fits = [sm.OLS(y, np.column_stack([design, *columns[:count]])).fit() for count in range(3)]
    scan = Scan(fits[0].resid, design * [1e-12, 1e12], weights, np.array(ar))
    assert scan.share(first) == pytest.approx(1 - fits[1].ssr / fits[0].ssr)
    assert scan.gain(scan.share(first)) == pytest.approx(2 * (fits[1].llf - fits[0].llf))
    wider = scan.with_column(first)
    assert wider.share(second) == pytest.approx(1 - fits[2].ssr / fits[1].ssr)
    assert (wider.share(1e9 * first), wider.freedom) == (0, fits[1].df_resid)


def test_a_step_that_the_model_has_already_explains_nothing(rng):
    design = sm.add_constant(1.0 * (np.arange(60) >= 25))
    shares = Scan(rng.normal(size=60), design).shares_by_delay(np.ones(60))
    assert np.flatnonzero(shares == 0).tolist() == [0, 25]


@pytest.mark.parametrize(("size", "expected"), [(0.19, None), (0.21, 6)])
def test_a_peak_lag_is_offered_if_its_square_repays_the_search(size, expected):
    # Two spikes, of 1 and a, have a correlation of a / (1 + a^2): 0.183 or 0.201. The limit for 100
    # rows and 6 lags is the root of 2 ln(6) / 100, which is 0.189. A mirror image centres them.
    y = np.full(100, 5.0)
    y[[10, 16, 60, 66]] += [1, size, -1, -size]
    assert peak_lag(y, 6) == expected
