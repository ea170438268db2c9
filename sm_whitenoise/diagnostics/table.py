"""Many series or fits, by one or several tests."""

from collections.abc import Sequence

import pandas as pd

from sm_whitenoise.methods.core.seasons import Period
from sm_whitenoise.pipeline.table import Adjustment, TestChoice, table
from sm_whitenoise.support.seeds import RandomSource, root_seed


def whitenoise_table(
    data: object,
    methods: TestChoice | Sequence[TestChoice] | None = None,
    *,
    adjust: Adjustment | None = None,
    n_jobs: int | None = None,
    progress: bool | None = None,
    lags: int | None = None,
    period: Period | None = None,
    min_lag: int | None = None,
    joint: bool = False,
    n_resamples: int | None = None,
    correct: bool | None = None,
    demean: bool = True,
    squared: bool = False,
    signif: float = 0.05,
    rng: RandomSource = None,
    **options: object,
) -> pd.DataFrame:
    """Test one or many inputs, by one or several tests, and return one tidy frame.

    Parameters
    ----------
    data : array_like, fitted result, DataFrame, groupby, list or mapping
        One input; a table with a series in each column; a pandas ``groupby``; a long frame with
        the columns ``unique_id``, ``ds`` and ``y``; or a list or mapping of series and fits.
        A column of dates gives the time, and is not tested. A frame with ``ds`` and ``cutoff`` is a
        backtest: each model's errors are tested, with `min_lag` set to their horizon by default.
    methods : str, callable or sequence of them, optional
        Methods of `whitenoise_test`, names of the other tests such as "bob_test", or
        "classical_ljung_box" for the usual chi-square test. The default is that of
        `whitenoise_test`. "omnibus" and "studentized" are unpublished.
    adjust : str, optional
        Adjust each method's p-values across the inputs, by a method of statsmodels'
        ``multipletests`` such as "holm" or "fdr_bh". Adds ``adj_pvalue``, on which
        ``conclusion`` and ``verdict`` are then based. Unless `n_resamples` is given, an input whose
        p-value is too coarse for the adjustment is tested again with more draws.
    n_jobs : int, optional
        The number of joblib workers; -1 uses every core. Results do not depend on it.
    progress : bool, optional
        Show a progress bar. By default one appears on long runs in a terminal or notebook.
    lags, period, min_lag, n_resamples, correct
        As for `whitenoise_test`. Each is passed to those of the tests that take it, and some test
        must; all must take `min_lag`. `lags` defaults to ``min(10, n // 5)`` where it is required.
    joint : bool, default False
        Test the columns of a frame, or of each group, together.
    demean, squared, signif, rng
        As for `whitenoise_test`.
    **options
        Likewise, any other option of the tests, such as ``block_size``, ``cov``, or ``model_df``
        for classical Ljung-Box.

    Returns
    -------
    pandas.DataFrame
        One row per input and method: ``series``, ``method``, ``statistic``, ``pvalue``,
        ``crit_value``, ``lags``, ``nobs``, ``conclusion``, ``notes``, ``error``, ``peak_lag``,
        ``peak_acf`` (the autocorrelation at that lag) and ``verdict``. The verdict is "found",
        "not found", "borderline" or "inconclusive", as in `check_residuals`. A row that cannot be
        tested has none, and gives its reason in ``error``. Each row equals the single test with
        ``rng=frame.attrs["seed"]``, and with any ``n_resamples`` that its notes name.

    Notes
    -----
    **Null.** In each row, no autocorrelation in that input.

    **Statistic.** That of the row's method, by default the max-correlation of [1]_.
    "classical_ljung_box" [2]_ is referred to a chi-square with ``lags - model_df`` degrees of
    freedom; ``model_df`` is 0 unless you pass it.

    **Assumptions.** Those of each method. "classical_ljung_box" needs independent noise. `adjust`
    allows for the number of inputs, not for the number of methods.

    References
    ----------
    .. [1] Hill, J. B. and Motegi, K. (2020). A max-correlation white noise test for weakly
       dependent time series. *Econometric Theory*. Preprint: arXiv:1602.04107.
    .. [2] Ljung, G. M. and Box, G. E. P. (1978). On a measure of lack of fit in time series models.
       *Biometrika*, 65, 297-303. https://doi.org/10.1093/biomet/65.2.297

    Examples
    --------
    >>> from sm_whitenoise import processes, whitenoise_table
    >>> data = {"ar": processes.arma(300, ar=[0.5], rng=0), "iid": processes.iid(300, rng=0)}
    >>> table = whitenoise_table(data, ["maxcorr", "classical_ljung_box"], rng=0)
    >>> table[["series", "method", "conclusion"]]
      series               method      conclusion
    0     ar              maxcorr          reject
    1     ar  classical_ljung_box          reject
    2    iid              maxcorr  fail to reject
    3    iid  classical_ljung_box  fail to reject
    """
    named = {
        "lags": lags,
        "period": period,
        "min_lag": min_lag,
        "n_resamples": n_resamples,
        "correct": correct,
    }
    given: dict[str, object] = {name: value for name, value in named.items() if value is not None}
    given |= options | {"squared": squared, "signif": signif}
    return table(
        data,
        methods,
        given,
        demean=demean,
        joint=joint,
        seed=root_seed(rng),
        adjust=adjust,
        n_jobs=n_jobs,
        progress=progress,
    )
