"""Recognizing an outcome that is a sum over several rows, such as a return over twelve months."""

import numpy as np

from sm_whitenoise.numerics import Array, Mask
from sm_whitenoise.numerics.lagged import lagged_sums

# Sums over two rows look like any MA(1). The longest is a year of business days.
_SHORTEST, _LONGEST = 3, 260
# The changes of a sum over h rows have a correlation of -0.5 at lag h. We ask for this much of it,
# and for this many standard errors.
_LEAST_DIP, _LEAST_DIP_IN_ERRORS = 0.3, 3.5
# The dip must be sharp, unlike that of a cycle. A true overlap has a second difference of 1 there.
_LEAST_SHARPNESS = 0.4
# The sums themselves have a correlation of (h - 1) / h at lag 1. We ask for this share of it.
_LEAST_PERSISTENCE = 0.7


def overlap_length(resid: Array, observed: Mask) -> int | None:
    """Return the number of rows that each outcome seems to span, or None if they do not overlap.

    ``resid`` (n,) is zero wherever ``observed`` (n,) is False. See
    docs/methods/robust-inference.md, 'Overlapping outcomes'.
    """
    nobs = int(observed.sum())
    longest = min(nobs // 4, _LONGEST)
    adjacent = observed[1:] & observed[:-1]
    changes = np.diff(resid) * adjacent
    if longest < _SHORTEST or not changes.any():
        return None
    peak = np.abs(resid).max()
    resid, changes = resid / peak, changes / peak
    # A gap takes away products, so each lag's sum is scaled to the pairs that it has.
    pairs = np.maximum(lagged_sums(1.0 * adjacent, 1.0 * adjacent, longest + 1), 1)
    acf = lagged_sums(changes, changes, longest + 1) / pairs / np.mean(changes[adjacent] ** 2)
    length = 2 + int(acf[1:longest].argmin())
    before, dip, after = acf[length - 2 : length + 1]
    first = resid[1:] @ resid[:-1] / np.count_nonzero(adjacent) / np.mean(resid[observed] ** 2)
    is_overlap = (
        length >= _SHORTEST
        and dip < -max(_LEAST_DIP, _LEAST_DIP_IN_ERRORS / np.sqrt(nobs))
        and before + after - 2 * dip > _LEAST_SHARPNESS
        and first > _LEAST_PERSISTENCE * (length - 1) / length
    )
    return length if is_overlap else None
