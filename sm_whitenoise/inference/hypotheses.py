"""Tests of linear restrictions on the coefficients, returned in statsmodels' own type."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import special

from sm_whitenoise.errors import WhiteNoiseError
from sm_whitenoise.inference.calibration import Calibration
from sm_whitenoise.numerics import Array
from sm_whitenoise.numerics.linalg import orthonormalizer

# The correlation of p scores is estimated from nu sums, and is shrunk by p / (p + nu / this).
_SUMS_PER_RESTRICTION = 4


def read_restrictions(
    restrictions: Any, names: Sequence[str], calibration: Calibration
) -> tuple[Array, Array]:
    """Return R (p, k) and q (p,) of the hypothesis R b = q, in any form that statsmodels takes."""
    from patsy import DesignInfo, PatsyError

    try:
        parsed = DesignInfo(list(names)).linear_constraint(restrictions)
    except (PatsyError, ValueError) as error:
        raise WhiteNoiseError(
            f"The hypothesis cannot be read: {str(error).splitlines()[0]}. Write it with the names "
            f"of the coefficients, as in '{names[-1]} = 0', or give a matrix with a column for "
            f"each of the {len(names)}. Their names are in .params.index."
        ) from None
    matrix, values = np.asarray(parsed.coefs, float), np.asarray(parsed.constants, float).ravel()
    if not (np.isfinite(matrix).all() and np.isfinite(values).all() and matrix.any(axis=1).all()):
        raise WhiteNoiseError(
            "Each restriction must be finite, and must involve at least one coefficient. Remove "
            "any row of zeros or NaN."
        )
    if not all(map(calibration.is_determined, matrix)):
        raise WhiteNoiseError(
            "The regressors are collinear, so the data do not determine this combination of the "
            "coefficients. Drop a redundant regressor, and fit again."
        )
    return matrix, values


def separate_tests(calibration: Calibration, params: Array, matrix: Array, values: Array) -> Any:
    """Return the t test of each row of ``matrix @ params = values``."""
    from statsmodels.stats.contrast import ContrastResults

    estimates = [calibration.estimate(row) for row in matrix]
    errors, df = np.array([(each.error, each.df) for each in estimates]).T
    effects = matrix @ params
    return ContrastResults(effect=effects, t=(effects - values) / errors, sd=errors, df_denom=df)


def joint_test(calibration: Calibration, params: Array, matrix: Array, values: Array) -> Any:
    """Return the test of all rows together (docs/methods/robust-inference.md, 'Joint tests')."""
    from statsmodels.stats.contrast import ContrastResults

    count = len(matrix)
    if orthonormalizer((matrix / calibration.column_units).T)[0].shape[1] < count:
        raise WhiteNoiseError(
            "One of these restrictions follows from the others, or contradicts them. Remove it."
        )
    rotation = calibration.uncorrelated(matrix)
    estimates = [calibration.estimate(row) for row in rotation @ matrix]
    errors, df = np.array([(each.error, each.df) for each in estimates]).T
    tvalues = rotation @ (matrix @ params - values) / errors
    tails = np.maximum(special.stdtr(df, -np.abs(tvalues)), np.finfo(float).tiny)
    scores = -np.sign(tvalues) * special.ndtri(tails)
    sums = np.array([each.sums / np.linalg.norm(each.sums) for each in estimates])
    shrinkage = count / (count + calibration.n_cosines / _SUMS_PER_RESTRICTION)
    correlation = (1 - shrinkage) * sums @ sums.T + shrinkage * np.eye(count)
    statistic = float(scores @ np.linalg.solve(correlation, scores))
    result = ContrastResults(F=statistic / count, df_num=count, df_denom=np.inf)
    # That F law is a chi-square over its degrees of freedom, which SciPy evaluates only so.
    result.pvalue = float(special.chdtrc(count, statistic))
    return result
