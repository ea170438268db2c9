"""From a model that fails its check to one that passes."""

from collections.abc import Iterable
from typing import get_args

from sm_whitenoise.methods.core.seasons import Period
from sm_whitenoise.results.suggestions import Suggestions
from sm_whitenoise.suggest import SERVED
from sm_whitenoise.support.arguments import check_choice, check_flags, check_integer
from sm_whitenoise.support.parallel import check_jobs
from sm_whitenoise.support.seeds import RandomSource, root_seed
from sm_whitenoise.support.spelling import explains_options


@explains_options(panel=SERVED)
def suggest_models(
    fit: object,
    *,
    exclude: str | Iterable[str] = (),
    min_lag: int | None = None,
    period: Period | None = None,
    max_steps: int = 6,
    signif: float = 0.05,
    n_jobs: int | None = None,
    progress: bool | None = None,
    rng: RandomSource = None,
) -> Suggestions:
    """Fit the neighbours of a model, and report the best of them with its check and its code.

    A break, a missing square and a missing lag can all leave the same autocorrelation. This
    function tells them apart by fitting each, with your own library, and comparing likelihoods.
    The method is this package's own, and unpublished.

    Parameters
    ----------
    fit : fitted result or array_like
        A result of OLS, WLS, GLSAR, GLM, Poisson, NegativeBinomial, Logit, Probit, AutoReg, ARDL,
        VAR, ARIMA, SARIMAX, ETSModel, pmdarima's ARIMA, or arch. A series gets an ARIMA model.
        Neither the fit nor its data are changed.
    exclude : str or sequence of str, optional
        Kinds of change not to try, such as ``["log", "difference"]``. `Suggestion` lists them.
        A kind that is never tried for your model is an error.
    min_lag : int, optional
        For a regression, the number of rows that its outcome spans: 12 for a yearly return in
        monthly rows. Such an outcome gets no search, since its lags hold part of itself. By
        default an overlap is looked for, and 1 says that there is none.
    period : int or sequence of int, optional
        The seasonal period; ``()`` means none. The default is the model's and the index's.
    max_steps : int, default 6
        The most changes to make, one after another. Each step fits at most 30 models.
    signif : float, default 0.05
        The level of each check.
    n_jobs : int, optional
        The number of workers; -1 uses every core. The result does not depend on it. A model
        written as a formula is always fitted in this process.
    progress : bool, optional
        Whether to show a progress bar. By default, a slow step shows one in a terminal or a
        notebook.
    rng : int or numpy.random.Generator, optional
        The source of the checks' draws. Without it, ``check.levels.seed`` repeats the run.

    Returns
    -------
    Suggestions
        Print it for the report. Its ``best`` is None if your model should stay.

    See Also
    --------
    check_residuals : The check that each model is given.

    Notes
    -----
    Each step moves to the neighbour that lowers BIC most, if it does so by more than 2. BIC comes
    from the one-step likelihood of your y, on the rows that the models share, so lags, differences
    and logs can be compared. A date or a lag that was searched for is charged extra. If no
    neighbour gains enough and the check still fails, AIC takes the step. While the check passes,
    an added term must also be significant when the variance is allowed to change.

    A search flatters the model that it finds. Confirm it on new data if you can.

    Examples
    --------
    The flow of the Nile fell around 1899, when the first Aswan dam was begun:

    >>> import statsmodels.api as sm
    >>> import statsmodels.formula.api as smf
    >>> from sm_whitenoise import suggest_models
    >>> data = sm.datasets.nile.load_pandas().data.astype({"year": int}).set_index("year")
    >>> best = suggest_models(smf.ols("volume ~ 1", data).fit(), rng=0).best
    >>> best.kinds, best.dates, best.check.levels.conclusion
    (('level_shift',), (1899,), 'fail to reject')
    """
    # The search needs parts of SciPy that take longer to import than most tests take to run.
    from sm_whitenoise.suggest.family import Kind
    from sm_whitenoise.suggest.run import suggest

    check_jobs(n_jobs)
    if progress is not None:
        check_flags(progress=progress)
    listed = (
        exclude if isinstance(exclude, Iterable) and not isinstance(exclude, str) else [exclude]
    )
    return suggest(
        fit,
        {"period": period, "signif": signif, "rng": root_seed(rng)},
        check_integer("max_steps", max_steps),
        None if min_lag is None else check_integer("min_lag", min_lag),
        exclude=frozenset(check_choice("exclude", kind, get_args(Kind)) for kind in listed),
        n_jobs=n_jobs,
        progress=progress,
    )
