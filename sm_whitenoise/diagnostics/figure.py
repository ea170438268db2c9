"""The one-figure overview."""

from typing import TYPE_CHECKING

from sm_whitenoise.methods.core.registry import MethodChoice
from sm_whitenoise.methods.core.seasons import Period
from sm_whitenoise.methods.weighted import Weights
from sm_whitenoise.pipeline.check import overview
from sm_whitenoise.pipeline.options import bootstrap_options
from sm_whitenoise.resampling.engine import BlockSize, BootstrapName
from sm_whitenoise.resampling.multipliers import MultiplierName
from sm_whitenoise.results import plots
from sm_whitenoise.results.canvas import Size, pyplot
from sm_whitenoise.support.seeds import RandomSource
from sm_whitenoise.support.spelling import explains_options

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@explains_options("squared")
def plot_diagnostics(
    data: object,
    *,
    fig: "Figure | None" = None,
    figsize: Size | None = None,
    lags: int | None = None,
    method: MethodChoice | None = None,
    max_lag: int | None = None,
    period: Period | None = None,
    min_lag: int = 1,
    joint: bool = False,
    weights: Weights | None = None,
    bootstrap: BootstrapName = "dependent_wild",
    block_size: BlockSize | None = None,
    multiplier: MultiplierName | None = None,
    n_resamples: int = 1999,
    correct: bool = True,
    demean: bool = True,
    signif: float = 0.05,
    rng: RandomSource = None,
) -> "Figure":
    """Draw the residuals, the test's null distribution, and correlograms of levels and squares.

    Parameters
    ----------
    data : array_like, fitted result or ResidualExpansion
        The input, as for `whitenoise_test`.
    fig : matplotlib.figure.Figure, optional
        An empty figure to draw in.
    figsize : tuple of float, optional
        The width and height of a new figure, in inches.
    lags, method
        As for `whitenoise_test`.
    max_lag, period, min_lag, joint, weights
        What is tested, as for `whitenoise_test`.
    bootstrap, block_size, multiplier, n_resamples
        How to draw, as for `whitenoise_test`.
    correct, demean, signif, rng
        As for `whitenoise_test`.

    Returns
    -------
    matplotlib.figure.Figure
        A figure with four panels.

    See Also
    --------
    check_residuals : A report on a model, with a figure of its own.

    Notes
    -----
    **Null.** No autocorrelation in the residuals; in the last panel, none in their squares [1]_.

    **Statistic.** That of `whitenoise_test`, by default the max-correlation of [2]_. The bands are
    those of `correlogram`.

    **Assumptions.** A stationary series with finite fourth moments and fading dependence; eighth
    moments for the squares.

    References
    ----------
    .. [1] McLeod, A. I. and Li, W. K. (1983). Diagnostic checking ARMA time series models using
       squared-residual autocorrelations. *Journal of Time Series Analysis*, 4, 269-273.
       https://doi.org/10.1111/j.1467-9892.1983.tb00373.x
    .. [2] Hill, J. B. and Motegi, K. (2020). A max-correlation white noise test for weakly
       dependent time series. *Econometric Theory*. Preprint: arXiv:1602.04107.

    Examples
    --------
    >>> from sm_whitenoise import plot_diagnostics, processes
    >>> len(plot_diagnostics(processes.garch(500, rng=0), rng=0).axes)
    4
    """
    options = bootstrap_options(locals())
    pyplot()
    return plots.overview(overview(options.expand(data), options), fig, figsize)
