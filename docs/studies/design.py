"""What the calibration needs to know about one row."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass


@dataclass(frozen=True)
class Design:
    """A way to draw samples. Its name and `nobs` set its seed."""

    name: str
    nobs: int
    # Called as process(nobs, rng=rng), it returns a series or a fit.
    process: Callable
    samples: int = 1000
    _: KW_ONLY
    # The degrees of freedom that classical Ljung-Box deducts.
    model_df: int = 0
    squared: bool = False
    min_lag: int = 1
    # Several series have no automatic lag, so a table of single series leaves that test out.
    several: bool = False
    # A panel has no ResidualExpansion, so its tests are given the sample itself.
    panel: bool = False
    # Whether Ljung-Box holds its size under this noise, so that its power is a fair mark.
    ljung_box_valid: bool = True
