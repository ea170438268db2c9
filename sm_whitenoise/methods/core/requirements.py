"""What several tests require of the sample: pairs, no gaps, enough rows or blocks."""

import numpy as np

from sm_whitenoise.errors import WhiteNoiseError
from sm_whitenoise.expansion.standardized import StandardizedExpansion
from sm_whitenoise.statistics.lag_selection import default_portmanteau_lags
from sm_whitenoise.support.arguments import check_lags
from sm_whitenoise.support.limits import MAX_CELLS, MAX_LAGS, MAX_MATRIX_LAGS, check_size

_FEW_BLOCKS = 7


def check_no_gaps(standardized: StandardizedExpansion, test: str) -> None:
    """Refuse gaps, for a test that resamples runs of consecutive observations."""
    if standardized.has_gaps:
        raise WhiteNoiseError(
            f"{test} resamples runs of consecutive observations, and this series has missing "
            "values inside it. Use whitenoise_test, which allows for gaps."
        )


def check_paired_lags(
    standardized: StandardizedExpansion, lags: int | None, limit: int = MAX_LAGS
) -> int:
    """Return a number of lags for a test whose reference law counts every one of them."""
    lags = default_portmanteau_lags(standardized.nobs) if lags is None else lags
    count = check_lags("lags", lags, standardized.nobs, limit)
    empty = np.flatnonzero(standardized.pairs(count, at_least=0) == 0)
    if len(empty):
        raise WhiteNoiseError(
            f"Because of gaps, no two observations lie {empty[0] + 1} apart, and this test needs "
            "pairs at every lag. Pass fewer lags, or use whitenoise_test, which allows for that."
        )
    return count


def check_matrix_lags(standardized: StandardizedExpansion, lags: int | None) -> int:
    """Return a number of lags for a test that holds a row of lagged values per observation."""
    count = check_paired_lags(standardized, lags, MAX_MATRIX_LAGS)
    cells = len(standardized.resid) * count
    check_size("n times lags", cells, MAX_CELLS, "Pass fewer lags, or use whitenoise_test.")
    return count


def large_matrix_cautions(nobs: int, lags: int) -> tuple[str, ...]:
    """Warn when a covariance matrix has too many entries for the sample."""
    if lags == 1 or nobs >= 10 * lags:
        return ()
    return (
        f"A {lags} by {lags} covariance is poorly estimated from {nobs} observations, so the "
        "p-value is unreliable. Use fewer lags, or whitenoise_test.",
    )


def few_blocks_cautions(nobs: int, size: int) -> tuple[str, ...]:
    """Warn of blocks so long that the draws have too little variety."""
    if nobs >= _FEW_BLOCKS * size or size * size <= nobs:
        return ()
    return (
        f"block_size={size} splits {nobs} observations into fewer than {_FEW_BLOCKS} blocks, "
        "so the p-value is unreliable. Use a smaller block_size.",
    )
