"""The front door for checking a model."""

from sm_whitenoise.methods.core.seasons import Period
from sm_whitenoise.panels.reading.keys import PanelChoice
from sm_whitenoise.panels.run import is_panel_call, panel_check
from sm_whitenoise.pipeline.check import check
from sm_whitenoise.pipeline.options import bootstrap_options
from sm_whitenoise.results.check import ResidualCheck
from sm_whitenoise.support.arguments import check_integer
from sm_whitenoise.support.seeds import RandomSource
from sm_whitenoise.support.spelling import explains_options


@explains_options()
def check_residuals(
    data: object,
    *,
    lags: int | None = None,
    min_lag: int = 1,
    period: Period | None = None,
    panel: PanelChoice = False,
    joint: bool = False,
    signif: float = 0.05,
    n_resamples: int = 1999,
    correct: bool = True,
    rng: RandomSource = None,
) -> ResidualCheck:
    """Report what is left in a model's residuals and their squares, and what to try next.

    The verdicts come from the omnibus test, which is this package's own and unpublished. The
    report also gives Hill and Motegi's published test, to cite, and the textbook tests that
    apply: Ljung-Box, Breusch-Godfrey and Durbin-Watson.

    Parameters
    ----------
    data : array_like, fitted result or ResidualExpansion
        A fitted model, or a series. Pass the result itself, not its residuals, so that estimation
        can be allowed for.
    lags : int, optional
        The last lag of every test but Durbin-Watson. By default each test has its own rule.
    min_lag : int, default 1
        The first lag tested. Errors of forecasts q steps ahead need ``min_lag=q``, since even the
        best are correlated at earlier lags. The verdicts then come from the studentized
        max-correlation test (unpublished), and no textbook test applies.
    period : int or sequence of int, optional
        The seasonal period; ``()`` means none. The default is the model's and the index's.
    panel : bool or pair, default False
        The entity and the time of a panel, as for `whitenoise_test`; a panel fit of linearmodels
        or a ``MixedLM`` knows its own. The report then has Wooldridge's test beside ours, and no
        test of the squares. Its next step, which may be a warning, is about the standard errors.
    joint : bool, default False
        Test the columns of a frame or a 2-D array together. A fit of several series needs no flag.
    signif : float, default 0.05
        The level of each test.
    n_resamples : int, default 1999
        The number of draws.
    correct : bool, default True
        False ignores that parameters were estimated.
    rng : int or numpy.random.Generator, optional
        The source of the draws. Without it, ``levels.seed`` repeats the run.

    Returns
    -------
    ResidualCheck
        Print it for the report, and call its ``plot`` for the figure.

    See Also
    --------
    whitenoise_test : One test, with every option.

    Notes
    -----
    **Null.** No autocorrelation in the residuals; and, tested apart, none in their squares [1]_.
    Each test has level `signif`, with no adjustment for there being two.

    **Statistic.** The omnibus statistic scales each lag by its own standard error, then pools the
    evidence for one large correlation, many small ones, a persistent one and a season. It is
    referred to the dependent wild bootstrap [2]_, with the correction for estimation of [3]_. The
    test to cite is the default of `whitenoise_test`, and is left out for several series.

    **Assumptions.** A stationary series with finite fourth moments and fading dependence; eighth
    moments for the squares. The evidence for the omnibus test is simulation only.

    References
    ----------
    .. [1] McLeod, A. I. and Li, W. K. (1983). Diagnostic checking ARMA time series models using
       squared-residual autocorrelations. *Journal of Time Series Analysis*, 4, 269-273.
       https://doi.org/10.1111/j.1467-9892.1983.tb00373.x
    .. [2] Shao, X. (2011). A bootstrap-assisted spectral test of white noise under unknown
       dependence. *Journal of Econometrics*, 162, 213-224.
    .. [3] Hill, J. B. and Motegi, K. (2020). A max-correlation white noise test for weakly
       dependent time series. *Econometric Theory*. Preprint: arXiv:1602.04107.

    Examples
    --------
    An AR(3) misses the eleven-year cycle of the sunspots:

    >>> from statsmodels.datasets import sunspots
    >>> from statsmodels.tsa.ar_model import AutoReg
    >>> from sm_whitenoise import check_residuals
    >>> y = sunspots.load_pandas().data["SUNACTIVITY"]
    >>> check_residuals(AutoReg(y, 3).fit(), rng=0).levels.conclusion
    'reject'
    """
    if is_panel_call(locals()):
        return panel_check(locals())
    method = "omnibus" if check_integer("min_lag", min_lag) == 1 else "studentized"
    options = bootstrap_options(locals() | {"method": method})
    return check(options.expand(data), options)
