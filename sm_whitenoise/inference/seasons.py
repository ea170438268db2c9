"""Finding a season that the errors follow, which an AR(1) in the order of time cannot describe."""

import numpy as np

from sm_whitenoise.adapters.common.lags import own_period
from sm_whitenoise.adapters.data.time_index import seasonal_periods
from sm_whitenoise.inference.equation import Equation
from sm_whitenoise.numerics import Array
from sm_whitenoise.numerics.lagged import lagged_sums

# A season must come round this often to be judged, and must have lags on both sides to compare.
_FEWEST_CYCLES, _SHORTEST_PERIOD = 4, 2
# The errors follow a season if its lag's correlation exceeds its neighbours' by this many standard
# errors. It is a low bar, since a false find only widens an interval a little.
_LEAST_PEAK = 1.5


def seasons_of_errors(equation: Equation) -> Array | None:
    """Return each row's season (n,), if the residuals resemble those one season earlier.

    The periods tried are those of the model, of its dates, and of any regressor that repeats. See
    docs/methods/robust-inference.md, 'Seasonal errors'.
    """
    expansion = equation.expansion
    known = {*expansion.periods, *seasonal_periods(expansion.index)}
    known.update(own_period(column) for column in equation.regressors.T)
    longest = expansion.nobs // _FEWEST_CYCLES
    periods = np.array(sorted(each for each in known if _SHORTEST_PERIOD <= each <= longest))
    if not len(periods):
        return None
    resid = expansion.resid / np.abs(expansion.resid).max()
    acf = lagged_sums(resid, resid, periods[-1] + 1) / (resid @ resid)
    peaks = acf[periods - 1] - (acf[periods - 2] + acf[periods]) / 2
    if peaks.max() < _LEAST_PEAK / np.sqrt(expansion.nobs):
        return None
    return np.flatnonzero(expansion.observed) % periods[peaks.argmax()]
