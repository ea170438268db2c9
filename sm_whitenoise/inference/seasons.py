"""Finding a season that the errors follow, which an AR(1) in the order of time cannot describe."""

import numpy as np

from sm_whitenoise.adapters.data.time_index import seasonal_periods
from sm_whitenoise.inference.equation import Equation
from sm_whitenoise.numerics import Array, Mask
from sm_whitenoise.numerics.lagged import lagged_sums

# A season must come round this often to be judged, and must have lags on both sides to compare.
_FEWEST_CYCLES, _SHORTEST_PERIOD = 4, 2
# The errors follow a season if its lag's correlation exceeds its neighbours' by this many standard
# errors. It is a low bar, since a false find only widens an interval a little.
_LEAST_PEAK = 1.5
# Sums of products are computed by Fourier transforms, which leave about this much of a zero.
_ROUNDING = 1e-10


def seasons_of_errors(equation: Equation) -> Array | None:
    """Return each row's season (n,), if the residuals resemble those one season earlier.

    The periods tried are those of the model, of its dates, and of any regressor that repeats. See
    docs/methods/robust-inference.md, 'Seasonal errors'.
    """
    expansion = equation.expansion
    known = {*expansion.periods, *seasonal_periods(expansion.index)}
    longest = expansion.nobs // _FEWEST_CYCLES
    known.update(_period(column, expansion.observed, longest) for column in equation.regressors.T)
    periods = np.array(sorted(each for each in known if _SHORTEST_PERIOD <= each <= longest))
    if not len(periods):
        return None
    resid = expansion.resid / np.abs(expansion.resid).max()
    acf = lagged_sums(resid, resid, periods[-1] + 1) / (resid @ resid)
    peaks = acf[periods - 1] - (acf[periods - 2] + acf[periods]) / 2
    if peaks.max() < _LEAST_PEAK / np.sqrt(expansion.nobs):
        return None
    return np.flatnonzero(expansion.observed) % periods[peaks.argmax()]


def _period(column: Array, observed: Mask, longest: int) -> int:
    """Return the first lag at which a column equals itself, or 0. Its gaps are opened again."""
    if not np.ptp(column):
        return 0
    values, present = np.zeros(len(observed)), observed.astype(float)
    values[observed] = (column - column[0]) / np.ptp(column)
    squares = lagged_sums(values**2, present, longest) + lagged_sums(present, values**2, longest)
    distances = squares - 2 * lagged_sums(values, values, longest)
    repeats = (distances < _ROUNDING * squares) & (squares > _ROUNDING)
    return int(repeats.argmax()) + 1 if repeats.any() else 0
