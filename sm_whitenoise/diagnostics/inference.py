"""Standard errors for a model that you keep, though its errors are autocorrelated."""

from sm_whitenoise.errors import WhiteNoiseError, warn
from sm_whitenoise.inference.refusals import PANEL
from sm_whitenoise.inference.result import RobustInference
from sm_whitenoise.inference.run import infer_with_cautions
from sm_whitenoise.panels.reading.reader import knows_its_panel
from sm_whitenoise.support.arguments import check_signif
from sm_whitenoise.support.spelling import explains_options

_TUNING_OPTIONS = ("lags", "min_lag", "maxlags", "bandwidth", "cov_type")
_NO_TUNING = "There is nothing to tune, so leave that out."


@explains_options(panel=PANEL, **dict.fromkeys(_TUNING_OPTIONS, _NO_TUNING))
def robust_inference(fit: object, *, signif: float = 0.05) -> RobustInference:
    """Return standard errors, p-values and intervals that allow for autocorrelation (unpublished).

    The coefficients stay as they are. Unlike Newey-West errors, these allow for the slow swings
    that the fit has absorbed, and for their own uncertainty. They also allow for changing
    variance. There is nothing to tune, and nothing is drawn at random.

    Parameters
    ----------
    fit : fitted result or array_like
        The result of OLS, WLS, GLS, AutoReg, ARDL, GLM, Poisson, Logit, Probit, a negative
        binomial model, or linearmodels' instrumental variables. A series gives its mean.
    signif : float, default 0.05
        The level of the tests, and one less the confidence level of the intervals.

    Returns
    -------
    RobustInference
        Print it to see the fit's own standard errors beside these, and which conclusions change.

    See Also
    --------
    check_residuals : Find out whether the errors are autocorrelated.
    suggest_models : Change the model instead.

    Notes
    -----
    **Null.** Each p-value tests that one coefficient is zero. `RobustInference.t_test` and
    `RobustInference.f_test` test other hypotheses.

    **Statistic.** The variance comes from the cosine estimator [1]_. Its bias and its degrees of
    freedom are worked out for your regressors [2]_ under AR(1) errors, and averaged over the AR
    coefficients that the data allow. The AR(1) only calibrates: in a long sample, the errors can
    be of any kind.

    **Assumptions.** The errors are unrelated to the regressors, or to the instruments. No standard
    error mends a biased coefficient. The evidence for this method is simulation only.

    References
    ----------
    .. [1] Lazarus, E., Lewis, D. J., Stock, J. H. and Watson, M. W. (2018). HAR inference:
       recommendations for practice. *Journal of Business & Economic Statistics*, 36, 541-559.
    .. [2] Bell, R. M. and McCaffrey, D. F. (2002). Bias reduction in standard errors for linear
       regression with multi-stage samples. *Survey Methodology*, 28, 169-181.

    Examples
    --------
    Has the Nile's flow declined? The usual p-value of the trend is far too small:

    >>> import statsmodels.formula.api as smf
    >>> from statsmodels.datasets import nile
    >>> from sm_whitenoise import robust_inference
    >>> fit = smf.ols("volume ~ year", nile.load().data).fit()
    >>> robust = robust_inference(fit)
    >>> print(f"{fit.pvalues['year']:.6f} {robust.pvalues['year']:.3f}")
    0.000001 0.028
    """
    if knows_its_panel(fit):
        raise WhiteNoiseError(PANEL)
    result, cautions = infer_with_cautions(fit, check_signif(signif))
    warn(cautions)
    return result
