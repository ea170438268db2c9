"""The test over moving windows."""

from sm_whitenoise.methods.core.registry import MethodChoice
from sm_whitenoise.methods.core.seasons import Period
from sm_whitenoise.methods.weighted import Weights
from sm_whitenoise.pipeline.options import bootstrap_options
from sm_whitenoise.pipeline.windows import Fitter, windows
from sm_whitenoise.resampling.engine import BlockSize, BootstrapName
from sm_whitenoise.resampling.multipliers import MultiplierName
from sm_whitenoise.results.rolling import RollingResults
from sm_whitenoise.support.seeds import RandomSource
from sm_whitenoise.support.spelling import explains_options


@explains_options()
def rolling_whitenoise_test(
    data: object,
    window: int,
    *,
    step: int = 1,
    fit: Fitter | None = None,
    n_jobs: int | None = None,
    progress: bool | None = None,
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
    squared: bool = False,
    signif: float = 0.05,
    rng: RandomSource = None,
) -> RollingResults:
    """Run `whitenoise_test` over moving windows.

    Parameters
    ----------
    data : array_like
        One series, or several with ``joint=True``. With `fit`, anything whose rows can be
        sliced, such as a DataFrame. Dates, in the index or in a column, label the windows.
    window : int
        The number of rows in each window.
    step : int, default 1
        The number of rows between windows.
    fit : callable, optional
        Maps a window's rows to a fitted result, whose residuals are then tested.
    n_jobs : int, optional
        The number of joblib workers; -1 uses every core. Results do not depend on it.
    progress : bool, optional
        Show a progress bar. By default one appears on long runs in a terminal or notebook.
    lags, method
        As for `whitenoise_test`.
    max_lag, period, min_lag, joint, weights
        What is tested, as for `whitenoise_test`.
    bootstrap, block_size, multiplier, n_resamples
        As for `whitenoise_test`, but `block_size` defaults to "random", because a fixed one
        makes the bands ripple with its period. "omnibus", "studentized" and `min_lag` keep their
        own blocks.
    correct, demean, squared, signif, rng
        As for `whitenoise_test`.

    Returns
    -------
    RollingResults
        A window that cannot be tested is kept, with its reason.

    Notes
    -----
    **Null.** No autocorrelation within the window. Overlapping windows reject in runs, so the share
    that reject is not itself a test.

    **Statistic.** That of `whitenoise_test`, by default the max-correlation of [1]_, with the
    random block size of [2]_.

    **Assumptions.** Those of `whitenoise_test`, within each window.

    References
    ----------
    .. [1] Hill, J. B. and Motegi, K. (2020). A max-correlation white noise test for weakly
       dependent time series. *Econometric Theory*. Preprint: arXiv:1602.04107.
    .. [2] Hill, J. B. and Motegi, K. (2018). Supplemental material for "Testing the white noise
       hypothesis of stock returns". Draft of 3 August 2018.

    Examples
    --------
    >>> from statsmodels.tsa.ar_model import AutoReg
    >>> from sm_whitenoise import processes, rolling_whitenoise_test
    >>> y = processes.arma(400, ar=[0.6], rng=0)
    >>> rolling_whitenoise_test(y, 200, step=50, rng=0).rejection_rate
    1.0
    >>> refit = rolling_whitenoise_test(y, 200, step=50, fit=lambda w: AutoReg(w, 1).fit(), rng=0)
    >>> refit.to_frame().index.tolist()
    [199, 249, 299, 349, 399]
    """
    options = bootstrap_options(locals())
    return windows(data, window, step, fit, options, n_jobs=n_jobs, progress=progress)
