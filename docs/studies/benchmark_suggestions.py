"""The benchmark's rows for `suggest_models`."""

import time
from functools import partial
from unittest import mock

import numpy as np
import statsmodels.api as sm
from statsmodels.tsa.api import ARIMA

from sm_whitenoise import check_residuals, suggest_models
from sm_whitenoise.processes import arma, iid


def regression(n):
    """Ten regressors and a constant, with AR(1) errors that the model lacks."""
    design = sm.add_constant(iid(10 * n, rng=0).reshape(n, 10))
    return sm.OLS(design.sum(axis=1) + arma(n, [0.5], rng=1), design).fit()


def arima_row(duration, repeats):
    """Time a search, and within the same run the part of it that is spent in `ARIMA.fit`."""
    fit, original = ARIMA(arma(300, [0.6], [0.5], rng=0), order=(1, 0, 0)).fit(), ARIMA.fit

    def once():
        inside = []

        def timed(*args, **kwargs):
            start = time.perf_counter()
            result = original(*args, **kwargs)
            inside.append(time.perf_counter() - start)
            return result

        with mock.patch.object(ARIMA, "fit", timed):
            start = time.perf_counter()
            suggest_models(fit, progress=False, rng=0)
            return time.perf_counter() - start, np.sum(inside), len(inside)

    whole, fits, count = min(once() for _ in range(repeats))
    return {
        "Work": "`suggest_models`, ARIMA, n = 300",
        "Time": duration(whole),
        "Peak MB": "",
        "Beside": f"its {count} full fits",
        "Its time": duration(fits),
        "Ratio": f"{whole / fits:.3g}",
    }


def suggestion_rows(shrink, row, duration):
    """Yield the rows. `row` and `duration` are those of benchmark.py."""
    small, large = (regression(n // shrink) for n in (10_000, 100_000))
    search, longer = (partial(suggest_models, fit, progress=False, rng=0) for fit in (small, large))
    work = "`suggest_models`, OLS, 10 regressors, n = {:,.0f}"
    check = partial(check_residuals, small, rng=0)
    yield row(work.format(small.nobs), search, "`check_residuals`", check, 3)
    yield row(work.format(large.nobs), longer, "a tenth of it", search, 2, memory=False)
    check = partial(check_residuals, large, rng=0)
    yield row(work.format(large.nobs), longer, "`check_residuals`", check, 2, memory=False)
    yield arima_row(duration, 3)
