"""Tests on Delgado and Velasco's transformed correlations."""

from sm_whitenoise.methods.orthogonal import Orthogonal, Statistic, TransformCovariance
from sm_whitenoise.pipeline.options import Options
from sm_whitenoise.pipeline.single import single_test
from sm_whitenoise.resampling.engine import BlockSize, BootstrapName
from sm_whitenoise.resampling.multipliers import MultiplierName
from sm_whitenoise.results.hypothesis import WhiteNoiseTestResults
from sm_whitenoise.support.seeds import RandomSource
from sm_whitenoise.support.spelling import explains_options


@explains_options()
def orthogonal_test(
    data: object,
    lags: int,
    *,
    statistic: Statistic = "q",
    cov: TransformCovariance = "hac",
    bootstrap: BootstrapName | None = None,
    block_size: BlockSize | None = None,
    multiplier: MultiplierName | None = None,
    n_resamples: int | None = None,
    correct: bool = True,
    demean: bool = True,
    squared: bool = False,
    signif: float = 0.05,
    rng: RandomSource = None,
) -> WhiteNoiseTestResults:
    """Test correlations from which the effect of estimation has been projected out.

    The correlations are standardized by their covariance, then replaced by their recursive
    residuals on the directions in which estimation moves them. One is lost per direction. A
    parameter with no first-order effect, such as a mean or a variance, costs none.

    Parameters
    ----------
    data : array_like, fitted result or ResidualExpansion
        The input, as for `whitenoise_test`.
    lags : int
        Transform lags 1 to `lags`.
    statistic : {"q", "max"}, default "q"
        The sum of squares of the transformed correlations, or their largest magnitude.
    cov : {"hac", "identity"}, default "hac"
        A Bartlett kernel estimate, or the identity, which is right for independent noise.
    bootstrap : {"dependent_wild", "wild", "random_weighting"}, optional
        By default the statistic is referred to its limiting law.
    block_size, multiplier, n_resamples
        With `bootstrap` only, as for `whitenoise_test`.
    correct, demean, squared, signif, rng
        As for `whitenoise_test`.

    Returns
    -------
    WhiteNoiseTestResults
        For the chi-square test, ``df`` is the number of transformed correlations.

    Notes
    -----
    **Null.** No autocorrelation at lags 1 to `lags`.

    **Statistic.** With "q", the sum of squares of the transformed correlations [1]_, whose limit is
    a chi-square. With "max", their largest magnitude, as in the 2016 version of [2]_, whose limit
    is that of independent normals.

    **Assumptions.** A stationary series with finite fourth moments and fading dependence;
    independent noise with ``cov="identity"``. The kernel estimate needs many more observations than
    lags.

    References
    ----------
    .. [1] Delgado, M. A. and Velasco, C. (2011). An asymptotically pivotal transform of the
       residuals sample autocorrelations with application to model checking. *Journal of the
       American Statistical Association*, 106, 946-958.
    .. [2] Hill, J. B. and Motegi, K. (2020). A max-correlation white noise test for weakly
       dependent time series. *Econometric Theory*. Preprint: arXiv:1602.04107.

    Examples
    --------
    >>> from statsmodels.tsa.ar_model import AutoReg
    >>> from sm_whitenoise import orthogonal_test, processes
    >>> fit = AutoReg(processes.arma(500, ar=[0.5], rng=0), 1).fit()
    >>> orthogonal_test(fit, 6).df
    5
    """
    method = Orthogonal(
        lags=lags,
        statistic=statistic,
        cov=cov,
        bootstrap=bootstrap,
        block_size=block_size,
        multiplier=multiplier,
        n_resamples=n_resamples,
        rng=rng,
    )
    return single_test(data, Options(method, correct, demean, squared, signif))
