"""The benchmark's rows for `suggest_models`."""

from functools import partial

import statsmodels.api as sm
from statsmodels.tsa.api import ARIMA

from sm_whitenoise import check_residuals, suggest_models
from sm_whitenoise.processes import arma, iid


def regression(n):
    """Ten regressors and a constant, with AR(1) errors that the model lacks."""
    design = sm.add_constant(iid(10 * n, rng=0).reshape(n, 10))
    return sm.OLS(design.sum(axis=1) + arma(n, [0.5], rng=1), design).fit()


def suggestion_rows(shrink, row):
    """Yield the rows of the benchmark, each made by its function ``row``."""
    small, large = (regression(n // shrink) for n in (10_000, 100_000))
    search, longer = (partial(suggest_models, fit, progress=False, rng=0) for fit in (small, large))
    work = "`suggest_models`, OLS, 10 regressors, n = {:,.0f}"
    check = partial(check_residuals, small, rng=0)
    yield row(work.format(small.nobs), search, "`check_residuals`", check, 3)
    yield row(work.format(large.nobs), longer, "a tenth of it", search, 2, memory=False)
    model = partial(ARIMA, arma(300, [0.6], [0.5], rng=0), order=(1, 0, 0))
    search = partial(suggest_models, model().fit(), progress=False, rng=0)
    yield row("`suggest_models`, AR(1), n = 300", search, "the fit", lambda: model().fit(), 3)
