"""Portmanteau tests that estimate the correlations' covariance instead of resampling."""

from sm_whitenoise.methods.auto_portmanteau import AutomaticPortmanteau
from sm_whitenoise.methods.robust_portmanteau import PortmanteauCovariance, RobustPortmanteau
from sm_whitenoise.pipeline.options import Options
from sm_whitenoise.pipeline.single import single_test
from sm_whitenoise.results.hypothesis import WhiteNoiseTestResults
from sm_whitenoise.support.spelling import explains_options


@explains_options()
def robust_portmanteau(
    data: object,
    lags: int,
    *,
    cov: PortmanteauCovariance = "hac",
    threshold: float | None = None,
    correct: bool = True,
    demean: bool = True,
    squared: bool = False,
    signif: float = 0.05,
) -> WhiteNoiseTestResults:
    """Run a chi-square portmanteau test with an estimated covariance of the correlations.

    Parameters
    ----------
    data : array_like, fitted result or ResidualExpansion
        A series. This test cannot allow for estimation, so a fit needs ``correct=False``.
    lags : int
        Test lags 1 to `lags`.
    cov : {"hac", "varhac", "diagonal", "full", "thresholded"}, default "hac"
        The long-run covariance by a prewhitened Bartlett kernel or by VARHAC (Q-tilde);
        variances alone (Q*); the full matrix for martingale differences (GP); or that
        matrix with its insignificant entries set to zero (Dalla, Giraitis and Phillips).
    threshold : float, optional
        For "thresholded", the t-ratio that an entry must exceed. The default is 2.576.
    correct, demean, squared, signif
        As for `whitenoise_test`.

    Returns
    -------
    WhiteNoiseTestResults
        The statistic is referred to a chi-square with `lags` degrees of freedom.

    Notes
    -----
    **Null.** No autocorrelation at lags 1 to `lags`.

    **Statistic.** ``n * r @ inv(C) @ r``, where r holds the autocorrelations and C estimates the
    covariance of sqrt(n) r.

    **Assumptions.** A stationary series with finite fourth moments. "hac" and "varhac" [1]_ allow
    any fading dependence, but need long samples. "full" [2]_ and "thresholded" [3]_ need a
    martingale difference. "diagonal" [4]_ also needs the products at different lags to be
    uncorrelated.

    References
    ----------
    .. [1] Lobato, I. N., Nankervis, J. C. and Savin, N. E. (2002). Testing for zero autocorrelation
       in the presence of statistical dependence. *Econometric Theory*, 18, 730-743.
    .. [2] Guo, B. B. and Phillips, P. C. B. (1998). Testing for autocorrelation and unit roots in
       the presence of conditional heteroskedasticity of unknown form. Unpublished manuscript, Yale
       University.
    .. [3] Dalla, V., Giraitis, L. and Phillips, P. C. B. (2022). Robust tests for white noise and
       cross-correlation. *Econometric Theory*, 38, 913-941.
       https://doi.org/10.1017/S0266466620000341
    .. [4] Lobato, I. N., Nankervis, J. C. and Savin, N. E. (2001). Testing for autocorrelation
       using a modified Box-Pierce Q test. *International Economic Review*, 42, 187-205.
       https://doi.org/10.1111/1468-2354.00106

    Examples
    --------
    >>> from sm_whitenoise import processes, robust_portmanteau
    >>> result = robust_portmanteau(processes.arma(500, ma=[0.4], rng=0), 5, cov="diagonal")
    >>> result.df, result.conclusion
    (5, 'reject')
    """
    method = RobustPortmanteau(lags=lags, cov=cov, threshold=threshold)
    return single_test(data, Options(method, correct, demean, squared, signif))


@explains_options()
def auto_portmanteau(
    data: object,
    max_lag: int = 10,
    *,
    correct: bool = True,
    demean: bool = True,
    squared: bool = False,
    signif: float = 0.05,
) -> WhiteNoiseTestResults:
    """Run Escanciano and Lobato's robust portmanteau test with an automatic lag.

    Parameters
    ----------
    data : array_like, fitted result or ResidualExpansion
        A series. This test cannot allow for estimation, so a fit needs ``correct=False``.
    max_lag : int, default 10
        The search bound.
    correct, demean, squared, signif
        As for `whitenoise_test`.

    Returns
    -------
    WhiteNoiseTestResults
        The statistic is referred to a chi-square with one degree of freedom, since under
        the null the chosen lag tends to 1.

    Notes
    -----
    **Null.** No autocorrelation at lags 1 to `max_lag`.

    **Statistic.** The sum of the squared autocorrelations, each over its own variance, up to the
    lag that maximizes this sum less a penalty. The penalty is BIC's, or AIC's if some correlation
    is large [1]_.

    **Assumptions.** A stationary martingale difference with finite fourth moments.

    References
    ----------
    .. [1] Escanciano, J. C. and Lobato, I. N. (2009). An automatic portmanteau test for serial
       correlation. *Journal of Econometrics*, 151, 140-149.
       https://doi.org/10.1016/j.jeconom.2009.03.001

    Examples
    --------
    >>> from sm_whitenoise import auto_portmanteau, processes
    >>> result = auto_portmanteau(processes.arma(1000, ma=[0, 0.4], rng=0))
    >>> result.lags >= 2, result.conclusion
    (True, 'reject')
    """
    method = AutomaticPortmanteau(max_lag=max_lag)
    return single_test(data, Options(method, correct, demean, squared, signif))
