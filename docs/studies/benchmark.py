"""Speed, as ratios within one run. Each time is the best of several, on one BLAS thread."""

import sys
import timeit
import tracemalloc
import warnings
from functools import partial
from unittest import mock

import numpy as np
import pandas as pd
import statsmodels.api as sm
from arch import arch_model
from arch.data import sp500
from benchmark_panels import panel_rows
from benchmark_suggestions import suggestion_rows
from report import MANUAL, parse_options, publish
from statsmodels.stats.diagnostic import acorr_ljungbox
from statsmodels.tsa.api import ARIMA, VAR

from sm_whitenoise import (
    bob_test,
    check_residuals,
    robust_inference,
    rolling_whitenoise_test,
    whitenoise_table,
    whitenoise_test,
)
from sm_whitenoise.methods.maxcorr import MaxCorrelation
from sm_whitenoise.processes import arma, garch, iid

BURST_SECONDS = 0.02


def seconds(*functions, repeats):
    """Return each function's best time. They take turns, so that a busy moment slows each alike.

    A turn is a burst of calls. A short call is far slower just after other code has filled the
    processor's caches, so single calls in turn would flatter the longer of two functions.
    """

    def turn(call):
        times = [timeit.timeit(call, number=1)]
        while sum(times) < BURST_SECONDS:
            times.append(timeit.timeit(call, number=1))
        return min(times)

    return np.min([[turn(call) for call in functions] for _ in range(repeats)], axis=0)


def megabytes(function):
    tracemalloc.start()
    function()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return f"{peak / 1e6:.3g}"


def duration(value):
    return f"{value:.3g} s" if value >= 1 else f"{1000 * value:.3g} ms"


def row(work, ours, baseline, theirs, repeats, per=(1, 1), memory=True):
    own, other = seconds(ours, theirs, repeats=repeats) / per
    return {
        "Work": work,
        "Time": duration(own),
        "Peak MB": megabytes(ours) if memory else "",
        "Beside": baseline,
        "Its time": duration(other),
        "Ratio": f"{own / other:.3g}" if own < 10 * other else f"{own / other:.0f}",
    }


def series_rows(shrink):
    small, large, huge = (iid(n, rng=0) for n in (1000, 100_000 // shrink, 1_000_000 // shrink))
    for x, repeats in ((small, 300 // shrink), (large, 5)):
        test, classical = partial(whitenoise_test, x), partial(acorr_ljungbox, x, 10)
        yield row(f"Series, n = {len(x):,}", test, "`acorr_ljungbox(x, 10)`", classical, repeats)
    tenth = partial(whitenoise_test, large)
    yield row(
        f"Series, n = {len(huge):,}", partial(whitenoise_test, huge), "a tenth of it", tenth, 9
    )
    for x, repeats in ((small, 300 // shrink), (huge, 5)):
        omnibus, default = (
            partial(whitenoise_test, x, method="omnibus"),
            partial(whitenoise_test, x),
        )
        yield row(f"`omnibus`, n = {len(x):,}", omnibus, "the default", default, repeats)
    for method in ("cvm", "ks"):
        whole, part = (partial(whitenoise_test, x, method=method) for x in (large, large[::10]))
        yield row(f"`{method}`, n = {len(large):,}", whole, "a tenth of it", part, 2)
    yield cross_check_row(400 // shrink)


def _no_check(*args):
    return None


def cross_check_row(count):
    """Average over many samples, since the cross-check's cost depends on the sample."""
    samples = iid(1000 * count, rng=0).reshape(count, 1000)

    def checked():
        return [whitenoise_test(x) for x in samples]

    unchecked = mock.patch.object(MaxCorrelation, "_cross_check", new=_no_check)(checked)
    work = f"{count} series of 1,000, each"
    return row(work, checked, "no cross-check", unchecked, 7, (count, count), memory=False)


def fit_rows(shrink):
    def beside_fit(work, fit, repeats):
        return row(work, partial(whitenoise_test, fit()), "the fit", fit, max(repeats // shrink, 1))

    y, returns = arma(1000, [0.6], [0.3], rng=0), garch(1000, rng=0)
    yield beside_fit("ARMA(1,1), n = 1,000", lambda: ARIMA(y, order=(1, 0, 1)).fit(), 40)
    fit = ARIMA(y, order=(1, 0, 1)).fit()
    check, refit = partial(check_residuals, fit), lambda: ARIMA(y, order=(1, 0, 1)).fit()
    yield row("`check_residuals` on that fit", check, "the fit", refit, 40 // shrink)
    yield beside_fit("GARCH(1,1), n = 1,000", lambda: arch_model(returns).fit(disp="off"), 40)
    var = VAR(iid(20_000, rng=0).reshape(1000, 20)).fit(2)
    work, joint = "VAR(2) of 20 series, n = 1,000", partial(whitenoise_test, var)
    yield row(work, joint, "`test_whiteness()`", var.test_whiteness, 3)
    for n in (1200 // shrink, 2400 // shrink):
        changes = arma(n, ma=[-0.4, *[0] * 10, -0.6, 0.24], rng=0)
        seasonal = changes.reshape(-1, 12).cumsum(axis=0).cumsum()
        model = partial(ARIMA, seasonal, order=(0, 1, 1), seasonal_order=(0, 1, 1, 12))
        yield beside_fit(f"Airline model, n = {n:,}", lambda model=model: model().fit(), 2)
    n = 100_000 // shrink
    design = iid(50 * n, rng=0).reshape(n, 50)
    model = partial(sm.OLS, design.sum(axis=1) + iid(n, rng=1), design)
    yield beside_fit(f"OLS, 50 regressors, n = {n:,}", lambda: model().fit(), 5)


def inference_rows(shrink):
    def regression(n):
        design = sm.add_constant(iid(5 * n, rng=0).reshape(n, 5))
        return sm.OLS(design.sum(axis=1) + arma(n, [0.5], rng=1), design).fit()

    small, large = regression(20_000 // shrink), regression(200_000 // shrink)
    work, robust = "`robust_inference`, 5 regressors, n = {:,.0f}", partial(robust_inference, small)
    check = partial(check_residuals, small)
    yield row(work.format(small.nobs), robust, "`check_residuals`", check, 5)
    yield row(work.format(large.nobs), partial(robust_inference, large), "a tenth of it", robust, 2)


def batch_rows(shrink):
    months = pd.date_range("2000-01-01", periods=120, freq="MS")
    frame = pd.DataFrame(iid(1_200_000 // shrink, rng=0).reshape(120, -1), months)

    def loop():
        return [acorr_ljungbox(series, 10) for _, series in frame.items()]

    work = f"A table of {frame.shape[1]:,} series of 120 months"
    table = partial(whitenoise_table, frame, progress=False)
    yield row(work, table, "an `acorr_ljungbox` loop", loop, 2, memory=False)

    returns = np.log(sp500.load()["Adj Close"]).diff()["2003-01-01":"2015-10-29"]
    roll = partial(rolling_whitenoise_test, returns, 240, step=shrink**2, progress=False)
    windows = len(roll().to_frame())
    count = 200 // shrink

    def singles():
        return [whitenoise_test(returns[:240]) for _ in range(count)]

    work = f"{windows:,} S&P 500 windows of 240 days, each"
    yield row(work, roll, "one test of 240 days", singles, 2, (windows, count), memory=False)
    # The first round starts the workers, which joblib then keeps.
    two = partial(roll, n_jobs=2)
    yield row("All those windows, two workers", two, "one worker", roll, 3, memory=False)

    sys.path.append(str(MANUAL.parent / "tests"))
    from literal_bob import double_bootstrap

    x, outer = garch(500, rng=0), 999 if shrink == 1 else 19
    yield row(
        f"`bob_test`, n = 500, K = 10, {outer} x 249 draws",
        partial(bob_test, x, 10, n_resamples=outer, rng=0, progress=False),
        "a literal NumPy version",
        partial(double_bootstrap, x, 10, 8, outer, 249, True, 0),
        1,
    )


def run(options):
    shrink = 10 if options.quick else 1
    warnings.simplefilter("ignore")
    rows = [*series_rows(shrink), *fit_rows(shrink), *inference_rows(shrink)]
    rows += [*panel_rows(shrink, row), *suggestion_rows(shrink, row), *batch_rows(shrink)]
    publish("speed", "benchmark", pd.DataFrame(rows), options.quick)


if __name__ == "__main__":
    run(parse_options(__doc__))
