"""Tests of a flat spectrum that do not use the multiplier bootstrap."""

from sm_whitenoise.methods.hong import Alternative, Hong
from sm_whitenoise.methods.spectral import Deo
from sm_whitenoise.methods.subsampling import Subsampling
from sm_whitenoise.pipeline.options import Options
from sm_whitenoise.pipeline.single import single_test
from sm_whitenoise.results.hypothesis import WhiteNoiseTestResults
from sm_whitenoise.support.spelling import explains_options


@explains_options()
def hong_test(
    data: object,
    lags: int | None = None,
    *,
    alternative: Alternative = "greater",
    correct: bool = True,
    demean: bool = True,
    squared: bool = False,
    signif: float = 0.05,
) -> WhiteNoiseTestResults:
    """Run Hong's test with a truncated kernel: a standardized Ljung-Box statistic.

    Its bootstrap version is ``whitenoise_test(data, lags, method="ljung_box")``.

    Parameters
    ----------
    data : array_like, fitted result or ResidualExpansion
        A series. This test cannot allow for estimation, so a fit needs ``correct=False``.
    lags : int, optional
        Test lags 1 to `lags`. The default is the search bound of `whitenoise_test`.
    alternative : {"greater", "two-sided"}, default "greater"
        Autocorrelation only ever raises the statistic. "two-sided" tests its magnitude.
    correct, demean, squared, signif
        As for `whitenoise_test`.

    Returns
    -------
    WhiteNoiseTestResults
        The statistic is referred to the standard normal.

    Notes
    -----
    **Null.** No autocorrelation at lags 1 to `lags`.

    **Statistic.** The Ljung-Box statistic, centred and divided by ``sqrt(2 * lags)`` [1]_. Its
    normal limit needs many lags.

    **Assumptions.** Independent noise. Under GARCH the test rejects too often.

    References
    ----------
    .. [1] Hong, Y. (1996). Consistent testing for serial correlation of unknown form.
       *Econometrica*, 64, 837-864. https://doi.org/10.2307/2171847

    Examples
    --------
    >>> from sm_whitenoise import hong_test, processes
    >>> hong_test(processes.arma(500, ar=[0.4], rng=0), 10).conclusion
    'reject'
    """
    method = Hong(lags=lags, alternative=alternative)
    return single_test(data, Options(method, correct, demean, squared, signif))


@explains_options()
def deo_test(
    data: object,
    *,
    correct: bool = True,
    demean: bool = True,
    squared: bool = False,
    signif: float = 0.05,
) -> WhiteNoiseTestResults:
    """Run Deo's Cramer-von Mises test, corrected for conditional heteroskedasticity.

    Parameters
    ----------
    data : array_like, fitted result or ResidualExpansion
        A series. This test cannot allow for estimation, so a fit needs ``correct=False``.
    correct, demean, squared, signif
        As for `whitenoise_test`.

    Returns
    -------
    WhiteNoiseTestResults
        The statistic uses every lag and is referred to the limiting Cramer-von Mises law.

    Notes
    -----
    **Null.** No autocorrelation at any lag.

    **Statistic.** The sum over lags h of the squared autocorrelation, over its own variance and
    over ``(pi * h) ** 2`` [1]_, as given in [2]_.

    **Assumptions.** A stationary martingale difference whose products at different lags have finite
    variances and are uncorrelated.

    References
    ----------
    .. [1] Deo, R. S. (2000). Spectral tests of the martingale hypothesis under conditional
       heteroscedasticity. *Journal of Econometrics*, 99, 291-315.
    .. [2] Shao, X. (2011). A bootstrap-assisted spectral test of white noise under unknown
       dependence. *Journal of Econometrics*, 162, 213-224.

    Examples
    --------
    >>> from sm_whitenoise import deo_test, processes
    >>> round(deo_test(processes.garch(500, rng=0)).crit_value, 3)
    0.461
    """
    method = Deo()
    return single_test(data, Options(method, correct, demean, squared, signif))


@explains_options()
def subsampling_test(
    data: object,
    window: int | None = None,
    *,
    correct: bool = True,
    demean: bool = True,
    squared: bool = False,
    signif: float = 0.05,
) -> WhiteNoiseTestResults:
    """Refer the Cramer-von Mises statistic to its values on every run of the series.

    Parameters
    ----------
    data : array_like, fitted result or ResidualExpansion
        A series without gaps. This test cannot allow for estimation, so a fit needs
        ``correct=False``.
    window : int, optional
        The length of each run. The test's size is sensitive to it. The default,
        ``int(2 * sqrt(n))``, was the most accurate in Shao's (2011) simulations.
    correct, demean, squared, signif
        As for `whitenoise_test`.

    Returns
    -------
    WhiteNoiseTestResults
        ``null_distribution`` holds one statistic per run, and ``block_size`` the window.

    Notes
    -----
    **Null.** No autocorrelation at any lag.

    **Statistic.** That of ``method="cvm"`` in `whitenoise_test` [1]_. Its null distribution comes
    from subsampling [2]_.

    **Assumptions.** A stationary series with finite fourth moments and fading dependence, and a
    window that is long, yet a small share of the sample.

    References
    ----------
    .. [1] Shao, X. (2011). A bootstrap-assisted spectral test of white noise under unknown
       dependence. *Journal of Econometrics*, 162, 213-224.
    .. [2] Politis, D. N., Romano, J. P. and Wolf, M. (1999). *Subsampling*. Springer.

    Examples
    --------
    >>> from sm_whitenoise import processes, subsampling_test
    >>> subsampling_test(processes.garch(400, rng=0)).n_resamples
    361
    """
    method = Subsampling(window=window)
    return single_test(data, Options(method, correct, demean, squared, signif))
