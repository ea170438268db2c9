"""Size through real fit() calls, and the studentized test beside the published one."""

import warnings
from functools import partial

import numpy as np
import pandas as pd
import statsmodels.api as sm
from arch import arch_model
from arch.univariate import EGARCH, ConstantMean, Normal
from report import parse_options, publish, seed_for
from scipy.signal import lfilter
from statsmodels.stats.diagnostic import acorr_ljungbox
from statsmodels.tsa.ar_model import AutoReg
from statsmodels.tsa.arima.model import ARIMA
from statsmodels.tsa.deterministic import Fourier
from statsmodels.tsa.exponential_smoothing.ets import ETSModel
from statsmodels.tsa.holtwinters import ExponentialSmoothing

from sm_whitenoise import residual_expansion, whitenoise_test
from sm_whitenoise.errors import collect_cautions
from sm_whitenoise.processes import (
    arma,
    bilinear,
    garch,
    iid,
    nonlinear_ma,
    product,
    rejection_rate,
    student_t,
)

SAMPLES, DRAWS = 1000, 499
unit_t = partial(student_t, df=6)


def arima(y, order, **spec):
    return ARIMA(y, order=order, **spec).fit(cov_type="none")


def arch(y, **spec):
    return arch_model(y, rescale=False, **spec).fit(disp="off", show_warning=False)


def seasonal_lags(period, value):
    return [0.0] * (period - 1) + [value]


def arma_fit(n, rng, errors=iid):
    return arima(arma(n, [0.6], [0.3], errors=errors, rng=rng), (1, 0, 1))


def with_gaps(n, rng):
    y = arma(n, [0.6], [0.3], rng=rng)
    return arima(np.where(rng.random(n) < 0.1, np.nan, y), (1, 0, 1))


def airline(n, rng):
    changes = arma(n, ma=np.convolve([1, -0.4], [1, *seasonal_lags(12, -0.6)])[1:], rng=rng)
    y = lfilter([1], [1, *seasonal_lags(12, -1)], np.cumsum(changes))
    return arima(y, (0, 1, 1), seasonal_order=(0, 1, 1, 12))


def arma_errors(n, rng):
    x = arma(n, [0.8], rng=rng)
    return arima(1 + 2 * x + arma(n, [0.6], [0.3], rng=rng), (1, 0, 1), exog=x)


def ar_garch_t(n, rng, df=6):
    shocks = partial(garch, omega=0.1, alpha=0.1, beta=0.8, errors=partial(student_t, df=df))
    return arch(arma(n, [0.5], errors=shocks, rng=rng), mean="AR", lags=1, dist="t")


def egarch(n, rng):
    source = ConstantMean(None, volatility=EGARCH(1, 1, 1), distribution=Normal(seed=rng))
    return arch(source.simulate([0, 0, 0.2, -0.1, 0.9], n)["data"], vol="EGARCH", o=1)


def smoothed(n, rng, seasons=0.0):
    shocks = iid(n, rng=rng)
    past = np.cumsum(shocks) - shocks
    season = lfilter([0, 0, 0, 0, seasons], [1, 0, 0, 0, -1], shocks)
    return 50 + 0.4 * past + season + (seasons > 0) * np.resize([3, -1, 0, -2], n) + shocks


def local_level(n, rng):
    y = np.cumsum(0.5 * iid(n, rng=rng)) + iid(n, rng=rng)
    return sm.tsa.UnobservedComponents(y, "llevel").fit(disp=False, cov_type="none")


def lagged_regression(model, n, rng, errors=iid):
    y = arma(n + 1, [0.5], errors=errors, rng=rng)
    return model(y[1:], sm.add_constant(y[:-1]))


def glsar(n, rng):
    x = sm.add_constant(arma(n, [0.8], rng=rng))
    return sm.GLSAR(x.sum(axis=1) + arma(n, [0.6], rng=rng), x, 1).iterative_fit(10)


def with_dummies(n, rng):
    return AutoReg(arma(n, [0.5], rng=rng), 1, seasonal=True, period=12).fit()


def on_fourier_terms(n, rng):
    return sm.OLS(iid(n, rng=rng), sm.add_constant(Fourier(52, 10).in_sample(np.arange(n)))).fit()


def variance_break(nobs, rng):
    return iid(nobs, rng=rng) * np.where(np.arange(nobs) < 0.8 * nobs, 1, 3)


def ar_fit(order, ar, errors=iid):
    return lambda n, rng: AutoReg(arma(n, ar, errors=errors, rng=rng), order, trend="n").fit()


def seasonal_ar(n, rng):
    ar = -np.convolve([1, -0.5], [1, *seasonal_lags(12, -0.3)])[1:]
    return AutoReg(arma(n, ar, rng=rng), 1).fit()


def arch_on_garch(n, rng):
    return arch(garch(n, 0.05, 0.15, 0.8, rng=rng), vol="ARCH")


# Each design: its name, n, the process, the ARMA terms that Ljung-Box deducts, and `squared`.
FITS = [
    ("ARMA(1,1)", 500, arma_fit, 2),
    ("ARMA(1,1), GARCH errors", 500, partial(arma_fit, errors=garch), 2),
    ("ARMA(1,1), GARCH errors", 2000, partial(arma_fit, errors=garch), 2),
    ("ARMA(1,1), 10% missing", 500, with_gaps, 2),
    ("Regression with ARMA(1,1) errors", 500, arma_errors, 2),
    ("Airline model", 144, airline, 2),
    ("AR(4) on AR(1) data", 200, ar_fit(4, [0.5]), 4),
    ("AR(4) on AR(1) data", 2000, ar_fit(4, [0.5]), 4),
    ("Over-differenced MA(1)", 500, lambda n, rng: arima(iid(n, rng=rng), (0, 1, 1)), 1),
    ("AR(1) with monthly dummies", 144, with_dummies, 1),
    ("Regression on 10 Fourier pairs", 156, on_fourier_terms, 0),
    ("GLSAR", 500, glsar, 1),
    ("Local level", 500, local_level, 1),
    ("ETS(A,N,N)", 500, lambda n, rng: ETSModel(smoothed(n, rng)).fit(disp=False), 1),
    (
        "ETS(A,N,A)",
        300,
        lambda n, rng: ETSModel(smoothed(n, rng, 0.2), seasonal="add", seasonal_periods=4).fit(
            disp=False
        ),
        2,
    ),
    ("Simple smoothing", 300, lambda n, rng: ExponentialSmoothing(smoothed(n, rng)).fit(), 1),
    ("Median regression", 500, lambda n, rng: lagged_regression(sm.QuantReg, n, rng).fit(), 1),
    ("Quantile 0.2", 500, lambda n, rng: lagged_regression(sm.QuantReg, n, rng).fit(0.2), 1),
    ("RLM, t errors", 500, lambda n, rng: lagged_regression(sm.RLM, n, rng, unit_t).fit(), 1),
    ("AR(1)-GARCH, t errors", 1000, ar_garch_t, 1),
    ("EGARCH", 1000, egarch, 0),
    ("GARCH on iid data", 500, lambda n, rng: arch(iid(n, rng=rng)), 0),
    ("GARCH-t on iid normal data", 500, lambda n, rng: arch(iid(n, rng=rng), dist="t"), 0),
    ("Integrated GARCH", 1000, lambda n, rng: arch(garch(n, 0.05, 0.1, 0.9, rng=rng)), 0),
    ("Squares: GARCH", 1000, lambda n, rng: arch(garch(n, rng=rng)), 2, True),
    ("Squares: AR(1)-GARCH, t errors", 1000, ar_garch_t, 2, True),
    ("Squares: AR(1)-GARCH, t(20) errors", 1000, partial(ar_garch_t, df=20), 2, True),
    ("Squares: GARCH on iid data", 500, lambda n, rng: arch(iid(n, rng=rng)), 2, True),
]
NULLS = [
    ("iid normal", 100, iid, 0),
    ("iid normal", 500, iid, 0),
    ("iid lognormal", 100, lambda n, rng: np.exp(iid(n, rng=rng)), 0),
    ("iid t(3)", 500, lambda n, rng: student_t(n, 3, rng=rng), 0),
    ("iid 0/1, mean 0.1", 500, lambda n, rng: rng.random(n) < 0.1, 0),
    ("iid 0/1, mean 0.05", 2000, lambda n, rng: rng.random(n) < 0.05, 0),
    ("Squares: iid normal", 500, iid, 0, True),
    ("Variance break", 500, variance_break, 0),
    ("GARCH(0.15, 0.8)", 500, lambda n, rng: garch(n, 0.05, 0.15, 0.8, rng=rng), 0),
    (
        "Stochastic volatility",
        500,
        lambda n, rng: np.exp(0.3 * arma(n, [0.9], rng=rng)) * iid(n, rng=rng),
        0,
    ),
    ("Bilinear", 500, bilinear, 0),
    ("Product of shocks", 500, product, 0),
    ("Nonlinear MA", 500, nonlinear_ma, 0),
    ("All-pass, t errors", 500, lambda n, rng: arma(n, [0.8], [-1.25], errors=unit_t, rng=rng), 0),
]
ALTERNATIVES = [
    ("Seasonal AR 0.3 left out of an AR(1)", 240, seasonal_ar, 1),
    ("MA(24) 0.25", 500, lambda n, rng: arma(n, ma=seasonal_lags(24, 0.25), rng=rng), 0),
    ("MA(1) 0.2", 500, lambda n, rng: arma(n, ma=[0.2], rng=rng), 0),
    ("AR(1) on AR(2) data", 500, ar_fit(1, [0.3, -0.15]), 1),
    ("AR(2) with AR(1) errors", 500, ar_fit(2, [0.3, -0.15], partial(arma, ar=[0.7])), 2),
    (
        "MA(5) 0.2, GARCH errors",
        500,
        lambda n, rng: arma(n, ma=seasonal_lags(5, 0.2), errors=garch, rng=rng),
        0,
    ),
    ("Ten small MA terms, 0.06", 500, lambda n, rng: arma(n, ma=[0.06] * 10, rng=rng), 0),
    ("Squares: ARCH(1) on GARCH data", 1000, arch_on_garch, 1, True),
]


def expanded(process, nobs, rng):
    with warnings.catch_warnings():
        # The libraries' own complaints are left for the scores to judge.
        warnings.simplefilter("ignore")
        return residual_expansion(process(nobs, rng=rng))


def ljung_box(expansion, model_df, squared):
    resid = expansion.resid[expansion.observed]
    return acorr_ljungbox(resid**2 if squared else resid, [10], model_df=model_df)


def unwarned(test, expansion, rng):
    """Return the test's p-value, or 1 if it warned."""
    with collect_cautions() as cautions:
        pvalue = test(expansion, rng=rng).pvalue
    return 1.0 if cautions else pvalue


def rates(options, uncorrected, name, nobs, process, model_df, squared=False):
    maxcorr = partial(whitenoise_test, n_resamples=DRAWS, squared=squared)
    ours = {"`maxcorr`": maxcorr, "`studentized`": partial(maxcorr, method="studentized")}
    others = {"`correct=False`": partial(maxcorr, correct=False)} if uncorrected else {}
    others["Ljung-Box"] = partial(ljung_box, model_df=model_df, squared=squared)
    quiet = {f"quiet {label}": partial(unwarned, test) for label, test in ours.items()}
    with warnings.catch_warnings():
        # The rates in brackets account for the warnings.
        warnings.simplefilter("ignore")
        found = rejection_rate(
            partial(expanded, process, nobs),
            ours | others | quiet,
            n_samples=2 if options.quick else SAMPLES,
            n_jobs=options.jobs,
            rng=seed_for(name, nobs),
        )
    rate, tested = found["rate"], found["n_samples"].min()
    cells = {label: f"{rate[label]:.3f}" for label in ours | others}
    for label in ours:
        if rate[label] - rate[f"quiet {label}"] > 0.0095:
            cells[label] += f" [{rate[f'quiet {label}']:.3f}]"
    design = name if options.quick or tested == SAMPLES else f"{name} ({tested} samples)"
    return {"Design": design, "n": nobs, **cells}


def run(options):
    for table, designs in (("fits", FITS), ("size", NULLS), ("power", ALTERNATIVES)):
        frame = pd.DataFrame([rates(options, table == "fits", *design) for design in designs])
        publish("calibration", table, frame, options.quick)


if __name__ == "__main__":
    run(parse_options(__doc__))
