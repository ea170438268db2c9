"""The one place that decides what to say about a test's numbers.

`findings` judges one test, with help from `cautions` and `anomalies`. `next_step` explains a
rejection, and `report` weighs the tests of `check_residuals` against each other. A *note* says that
something was done or assumed. A *caution* says that the p-value may be wrong, and also warns.
"""

from typing import NamedTuple

from sm_whitenoise.expansion import ResidualExpansion
from sm_whitenoise.expansion.standardized import StandardizedExpansion
from sm_whitenoise.methods.core.base import Method


class Case(NamedTuple):
    """What was tested, as given and in standard units; by which method; and at which level."""

    expansion: ResidualExpansion
    standardized: StandardizedExpansion
    method: Method
    signif: float
