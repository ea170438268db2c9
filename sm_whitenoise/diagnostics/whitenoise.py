"""The main test."""

from sm_whitenoise.methods.core.registry import MethodChoice
from sm_whitenoise.methods.core.seasons import Period
from sm_whitenoise.methods.weighted import Weights
from sm_whitenoise.panels.reading.keys import PanelChoice
from sm_whitenoise.panels.run import is_panel_call, panel_test
from sm_whitenoise.pipeline.options import bootstrap_options
from sm_whitenoise.pipeline.single import single_test
from sm_whitenoise.resampling.engine import BlockSize, BootstrapName
from sm_whitenoise.resampling.multipliers import MultiplierName
from sm_whitenoise.results.hypothesis import WhiteNoiseTestResults
from sm_whitenoise.support.seeds import RandomSource
from sm_whitenoise.support.spelling import explains_options


@explains_options()
def whitenoise_test(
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
) -> WhiteNoiseTestResults:
    """Test whether a series, or a fitted model's residuals, are uncorrelated.

    The default is Hill and Motegi's max-correlation test. It stays valid when the noise is
    uncorrelated but dependent, allows for estimated parameters, and chooses its own lag. To
    check a model, use `check_residuals`, which runs this test beside a more powerful one.

    Parameters
    ----------
    data : array_like, fitted result or ResidualExpansion
        A series, or a fitted model. Pass the result itself, not its residuals, so that estimation
        can be allowed for.
    lags : int, optional
        The last lag to test. The default is the automatic lag for "maxcorr", `max_lag` for
        "omnibus" and "studentized", every lag for "sup_lm", every lag up to 10,000 for "cvm" and
        "ks" (a note gives the effect of the rest), and ``min(10, n // 5)`` lags otherwise.
    method : str or callable, optional
        "maxcorr", "omnibus", "studentized", "box_pierce", "ljung_box", "sum_abs", "cvm", "ks",
        "sup_lm", or a function from an array ``(..., lags)`` of sqrt(n) times the
        autocorrelations to an array ``(...)`` whose large values speak against white noise. The
        default is "maxcorr" for one series, and otherwise "omnibus". "omnibus" and
        "studentized" are this package's own, and unpublished.
    max_lag : int, optional
        The search bound of "maxcorr", "omnibus" and "studentized". The default is
        ``int(10 * sqrt(n) / log(n))``, raised to two seasons and at most ``n // 2``.
    period : int or sequence of int, optional
        The seasonal period, for those three methods; ``()`` means none. The default is the
        model's and the index's. One read off the index serves the omnibus test alone.
    min_lag : int, default 1
        The first lag to test. Errors of forecasts q steps ahead, and returns that overlap over q
        periods, need ``min_lag=q``. It is at most ``n // 4``, and warns with fewer than 35
        observations a step. Its correction of the draws is unpublished. Not for "omnibus", "cvm",
        "ks" or "sup_lm".
    panel : bool or pair, default False
        Test each entity of a panel for correlation over time, by the omnibus test with dates or
        entities as clusters (unpublished). True reads the entity and the time off an index of two
        levels. A pair ``(entity, time)`` names two columns or levels, or holds two arrays. Use it
        for OLS, WLS, pyfixest's ``feols`` or bare residuals. linearmodels' ``PanelOLS``,
        ``RandomEffects``, ``PooledOLS`` and ``FirstDifferenceOLS`` need neither, nor does a
        ``MixedLM`` whose rows are in time order within each group. Of the other options, a panel
        takes `lags`, `max_lag`, `period`, `n_resamples`, `demean`, `signif` and `rng`. With entity
        effects and three periods, Wooldridge's test is used instead.
    joint : bool, default False
        Test the columns of a frame or a 2-D array together, cross-correlations included. A fit
        of several series, such as a VAR, needs no flag.
    weights : {"ljung_box", "inverse_sd"} or array_like, optional
        A positive factor on each lag's correlation, for "maxcorr", "box_pierce", "sum_abs"
        or a callable.
    bootstrap : {"dependent_wild", "wild", "random_weighting"}, default "dependent_wild"
        The plain wild bootstrap is valid only for martingale differences.
    block_size : int or "random", optional
        The default is ``int(sqrt(n))``; "omnibus", "studentized", and every method on several
        series, have shorter blocks. "random" takes ``int(c * sqrt(n))`` in each draw,
        with c uniform on (0.5, 1.5).
    multiplier : {"normal", "rademacher", "mammen"}, optional
        The default is normal; Rademacher for the tests with shorter blocks; Mammen for random
        weighting.
    n_resamples : int, default 1999
        The number of draws.
    correct : bool, default True
        False ignores that parameters were estimated, for teaching and comparison.
    demean : bool, default True
        For a series, False takes its mean as known to be zero; for a panel of values, each
        entity's.
    squared : bool, default False
        Test the centred squares, for left-over ARCH effects.
    signif : float, default 0.05
        The significance level.
    rng : int or numpy.random.Generator, optional
        The source of the draws. Without it, the result's ``seed`` repeats the run.

    Returns
    -------
    WhiteNoiseTestResults
        Print it for a summary, or unpack it as ``statistic, pvalue``.

    Raises
    ------
    TypeError
        If `data` is not a supported kind of object.
    WhiteNoiseError
        If the data cannot be tested, or an option is invalid or does not apply.

    Warns
    -----
    WhiteNoiseWarning
        If the result should be read with care.

    See Also
    --------
    check_residuals : One report on a model.
    correlogram : Which lags are at fault.
    whitenoise_table : Several series or several tests at once.

    Notes
    -----
    **Null.** No autocorrelation at any lag tested; for several series, no cross-correlation at
    those lags either.

    **Statistic.** By default, sqrt(n) times the largest absolute autocorrelation up to a lag that
    the data choose [1]_. "studentized" scales each lag by its own standard error. "omnibus" pools
    the evidence for one large correlation, many small ones, a persistent one and a season.
    "box_pierce" and "ljung_box" [2]_ sum squares, and "sum_abs" magnitudes. "cvm" [3]_ and "ks"
    measure how far the spectrum is from flat, and "sup_lm" [4]_ looks for an ARMA(1,1). Each is
    referred to draws that multiply blocks of lagged products by random numbers [3]_, after a
    first-order correction for estimation [1]_. Random weighting [5]_ re-estimates instead.

    **Assumptions.** A stationary series with finite fourth moments and fading dependence; eighth
    moments with `squared`. The noise need not be independent. The evidence for "omnibus" and
    "studentized" is simulation only.

    References
    ----------
    .. [1] Hill, J. B. and Motegi, K. (2020). A max-correlation white noise test for weakly
       dependent time series. *Econometric Theory*. Preprint: arXiv:1602.04107.
    .. [2] Ljung, G. M. and Box, G. E. P. (1978). On a measure of lack of fit in time series models.
       *Biometrika*, 65, 297-303. https://doi.org/10.1093/biomet/65.2.297
    .. [3] Shao, X. (2011). A bootstrap-assisted spectral test of white noise under unknown
       dependence. *Journal of Econometrics*, 162, 213-224.
    .. [4] Andrews, D. W. K. and Ploberger, W. (1996). Testing for serial correlation against an
       ARMA(1,1) process. *Journal of the American Statistical Association*, 91, 1331-1342.
    .. [5] Zhu, K. and Li, W. K. (2015). A bootstrapped spectral test for adequacy in weak ARMA
       models. *Journal of Econometrics*, 187, 113-130.

    Examples
    --------
    An AR(1) is too small for the yearly sunspots, and an AR(9) leaves nothing behind:

    >>> from statsmodels.datasets import sunspots
    >>> from statsmodels.tsa.ar_model import AutoReg
    >>> from sm_whitenoise import whitenoise_test
    >>> y = sunspots.load_pandas().data["SUNACTIVITY"]
    >>> whitenoise_test(AutoReg(y, 1).fit(), rng=0).conclusion
    'reject'
    >>> whitenoise_test(AutoReg(y, 9).fit(), method="omnibus", rng=0).conclusion
    'fail to reject'
    """
    if is_panel_call(locals()):
        return panel_test(locals())
    return single_test(data, bootstrap_options(locals()))
