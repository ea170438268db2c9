"""Autocovariances of every run of consecutive observations (Shao 2011, section 4).

See ``subsampling_test`` in docs/formulas.md, 'The remaining tests'.
"""

from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from sm_whitenoise.numerics import Array
from sm_whitenoise.numerics.lagged import lagged_sums
from sm_whitenoise.support.limits import batches


def subsample_covariances(resid: Array, window: int, *, demean: bool) -> Iterator[Array]:
    """Yield sqrt(window) times the autocovariances of each run of ``resid`` (n,).

    There are n - window + 1 runs, and they come in batches of shape (runs, window - 1).
    """
    subsamples = sliding_window_view(resid, window)
    for batch in batches(len(subsamples), 4 * window):
        values = subsamples[batch]
        if demean:
            values = values - values.mean(axis=1, keepdims=True)
        yield lagged_sums(values, values, window - 1) / np.sqrt(window)
