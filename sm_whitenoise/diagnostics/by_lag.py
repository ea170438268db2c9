"""Results with one row per lag, each from a single set of draws."""

from collections.abc import Sequence

import pandas as pd

from sm_whitenoise.methods.core.registry import MethodChoice
from sm_whitenoise.methods.core.seasons import Period
from sm_whitenoise.methods.weighted import Weights
from sm_whitenoise.panels.reading.keys import PanelChoice
from sm_whitenoise.panels.run import is_panel_call, panel_correlogram
from sm_whitenoise.pipeline.bands import bands, running_maxima
from sm_whitenoise.pipeline.options import bootstrap_options, check_method_suits
from sm_whitenoise.resampling.engine import BlockSize, BootstrapName
from sm_whitenoise.resampling.multipliers import MultiplierName
from sm_whitenoise.results.correlogram import Correlogram
from sm_whitenoise.support.seeds import RandomSource
from sm_whitenoise.support.spelling import explains_options


@explains_options("max_lag")
def acorr_maxcorr(
    data: object,
    lags: int | Sequence[int] | None = None,
    *,
    method: MethodChoice | None = None,
    min_lag: int = 1,
    joint: bool = False,
    weights: Weights | None = None,
    bootstrap: BootstrapName = "dependent_wild",
    block_size: BlockSize | None = None,
    multiplier: MultiplierName | None = None,
    n_resamples: int = 1999,
    correct: bool = True,
    demean: bool = True,
    squared: bool = False,
    signif: float = 0.05,
    rng: RandomSource = None,
) -> pd.DataFrame:
    """Run the max-correlation test up to each of several lags, as ``acorr_ljungbox`` does.

    Parameters
    ----------
    data : array_like, fitted result or ResidualExpansion
        The input, as for `whitenoise_test`.
    lags : int or sequence of int, optional
        An int gives a row for each lag from 1 to `lags`; a sequence gives those rows. The
        default is ``min(10, n // 5)``.
    method : {"maxcorr", "studentized"}, default "maxcorr"
        The second is this package's own, and unpublished.
    min_lag, joint, weights
        What is tested, as for `whitenoise_test`.
    bootstrap, block_size, multiplier, n_resamples
        How to draw, as for `whitenoise_test`.
    correct, demean, squared, signif, rng
        As for `whitenoise_test`.

    Returns
    -------
    pandas.DataFrame
        Columns ``mc_stat`` and ``mc_pvalue``. Row h tests the lags up to h. ``attrs`` holds the
        ``notes`` and the ``seed``.

    Notes
    -----
    **Null.** In row h, no autocorrelation at lags `min_lag` to h.

    **Statistic.** By default, sqrt(n) times the largest absolute autocorrelation at those lags
    [1]_. Every row is referred to the same draws [2]_, and the p-values are not adjusted for the
    number of rows. Estimation is allowed for in the draws, so there is no ``model_df``.

    **Assumptions.** A stationary series with finite fourth moments and fading dependence.

    References
    ----------
    .. [1] Hill, J. B. and Motegi, K. (2020). A max-correlation white noise test for weakly
       dependent time series. *Econometric Theory*. Preprint: arXiv:1602.04107.
    .. [2] Shao, X. (2011). A bootstrap-assisted spectral test of white noise under unknown
       dependence. *Journal of Econometrics*, 162, 213-224.

    Examples
    --------
    >>> from statsmodels.stats.diagnostic import acorr_ljungbox
    >>> from sm_whitenoise import acorr_maxcorr, processes
    >>> y = processes.garch(500, rng=0)
    >>> list(acorr_ljungbox(y, 5).join(acorr_maxcorr(y, 5, rng=0)).columns)
    ['lb_stat', 'lb_pvalue', 'mc_stat', 'mc_pvalue']
    """
    options = bootstrap_options(locals() | {"lags": None})
    check_method_suits("acorr_maxcorr", options.method, lambda method: method.is_maximum)
    return running_maxima(options.expand(data), lags, options)


@explains_options()
def correlogram(
    data: object,
    lags: int | None = None,
    *,
    method: MethodChoice | None = None,
    max_lag: int | None = None,
    period: Period | None = None,
    min_lag: int = 1,
    panel: PanelChoice = False,
    joint: bool = False,
    weights: Weights | None = None,
    bootstrap: BootstrapName = "dependent_wild",
    block_size: BlockSize | None = None,
    multiplier: MultiplierName | None = None,
    n_resamples: int = 1999,
    correct: bool = True,
    demean: bool = True,
    squared: bool = False,
    signif: float = 0.05,
    rng: RandomSource = None,
) -> Correlogram:
    """Return autocorrelations with bootstrap bands and p-values, to find the lags at fault.

    Parameters
    ----------
    data : array_like, fitted result or ResidualExpansion
        The input, as for `whitenoise_test`.
    lags : int, optional
        The last lag. The default is the search bound of `whitenoise_test`.
    method : {"maxcorr", "omnibus", "studentized"}, optional
        The default is "maxcorr" for one series, whose simultaneous band has one width at every
        lag, and "omnibus" for several or a panel. "omnibus" and "studentized" give each lag a
        width of its own; both are unpublished.
    max_lag, period, min_lag, panel, joint, weights
        What is tested, as for `whitenoise_test`.
    bootstrap, block_size, multiplier, n_resamples
        How to draw, as for `whitenoise_test`.
    correct, demean, squared, signif, rng
        As for `whitenoise_test`.

    Returns
    -------
    Correlogram
        See its ``to_frame`` and ``plot``.

    Notes
    -----
    **Null.** No autocorrelation at any lag from `min_lag` on.

    **Statistic.** Each autocorrelation is referred to its own draws for the pointwise band, and to
    the draws' maximum over lags for the simultaneous band. The draws allow for dependence [1]_ and
    for estimation [2]_. Adjusted p-values follow the step-down method of [3]_.

    **Assumptions.** A stationary series with finite fourth moments and fading dependence.

    References
    ----------
    .. [1] Shao, X. (2011). A bootstrap-assisted spectral test of white noise under unknown
       dependence. *Journal of Econometrics*, 162, 213-224.
    .. [2] Hill, J. B. and Motegi, K. (2020). A max-correlation white noise test for weakly
       dependent time series. *Econometric Theory*. Preprint: arXiv:1602.04107.
    .. [3] Westfall, P. H. and Young, S. S. (1993). *Resampling-Based Multiple Testing: Examples and
       Methods for p-Value Adjustment*. Wiley.

    Examples
    --------
    >>> from sm_whitenoise import correlogram, processes
    >>> y = processes.arma(1000, ma=[0, 0, 0, 0.4], rng=0)
    >>> correlogram(y, 12, rng=0).significant_lags
    [4]
    """
    if is_panel_call(locals()):
        return panel_correlogram(locals())
    options = bootstrap_options(locals())
    check_method_suits("correlogram", options.method, lambda method: method.gives_bands)
    return bands(options.expand(data), options)
