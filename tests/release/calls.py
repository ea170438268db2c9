"""Calls that the releases accepted. Add to them with each release, and never change one.

This file must keep running against every release, so later calls are added under a condition.
"""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
import statsmodels.api as sm
from arch import arch_model
from statsmodels.tsa.api import ARDL, VAR
from statsmodels.tsa.ar_model import AutoReg
from statsmodels.tsa.arima.model import ARIMA

import sm_whitenoise as wn
from sm_whitenoise import processes

DATES = pd.date_range("2001-01-01", periods=240, freq="MS")
NOISE = pd.Series(processes.garch(240, rng=1), DATES, name="noise")
AR = pd.Series(processes.arma(240, [0.5, 0.2], rng=2), DATES, name="output")
GAPPED = NOISE.where(np.arange(240) % 17 != 5)
FEW = {"n_resamples": 199, "rng": 0}


def autoregression():
    return AutoReg(AR, 1).fit()


def lagged_resid(params):
    y = AR.to_numpy()
    return y[1:] - params[0] - params[1] * y[:-1]


def own_expansion():
    e = NOISE.to_numpy() - NOISE.mean()
    return wn.ResidualExpansion(
        e,
        -np.ones((240, 1)),
        e[:, None],
        [[1.0]],
        observed=np.ones(240, dtype=bool),
        index=DATES,
        param_names=["mean"],
        name="noise",
        model="Own model",
        residual="deviations",
        period=12,
        n_dropped=2,
        least_squares=True,
        notes=["A note."],
        cautions=[],
        refusal=None,
    )


def third_largest(scaled):
    return np.sort(np.abs(scaled), axis=-1)[..., -3]


def main_test(data=NOISE, *lags, **options):
    return lambda: wn.whitenoise_test(data() if callable(data) else data, *lags, **FEW, **options)


# Each returns an object that users may have stored.
STORED = {
    "series expansion": lambda: wn.residual_expansion(GAPPED, demean=True),
    "own expansion": own_expansion,
    "autoregression expansion": lambda: wn.residual_expansion(autoregression()),
    "regression expansion": lambda: wn.residual_expansion(sm.OLS(AR, sm.add_constant(NOISE)).fit()),
    "arima expansion": lambda: wn.residual_expansion(ARIMA(AR, order=(2, 0, 0)).fit()),
    "garch expansion": lambda: wn.residual_expansion(arch_model(NOISE).fit(disp="off")),
    "function expansion": lambda: wn.ResidualExpansion.from_functions(
        autoregression().params.to_numpy(), lagged_resid, None, weight_matrix=None, model="Own AR"
    ),
    "default": main_test(),
    "rejection": main_test(AR),
    "random blocks": main_test(block_size="random", max_lag=8, signif=0.1),
    "correlogram": lambda: wn.correlogram(autoregression(), 12, **FEW),
    "rolling": lambda: wn.rolling_whitenoise_test(NOISE, 120, step=40, **FEW),
    "bob": lambda: wn.bob_test(NOISE, 3, n_inner=49, progress=False, **FEW),
    "chi-square law": lambda: wn.robust_portmanteau(NOISE, 4),
    "normal law": lambda: wn.hong_test(NOISE),
    "maximum law": lambda: wn.orthogonal_test(autoregression(), 6, statistic="max"),
    "Cramer-von Mises law": lambda: wn.deo_test(NOISE),
    "subsampling": lambda: wn.subsampling_test(NOISE, 30),
}

OTHERS = {
    **{
        f"{method}, {label}": main_test(data, method=method, **options)
        for method in (
            *("maxcorr", "studentized", "box_pierce", "ljung_box"),
            *("sum_abs", "cvm", "ks", "sup_lm"),
        )
        for label, data, options in (
            ("series", NOISE, {}),
            ("gaps", GAPPED, {"lags": 7}),
            ("squares", NOISE, {"squared": True}),
            ("fit", autoregression, {}),
            ("wild", autoregression, {"bootstrap": "wild", "multiplier": "mammen"}),
        )
    },
    "callable": main_test(NOISE, 6, method=third_largest, weights=np.arange(6.0, 0, -1)),
    "inverse sd": main_test(autoregression, weights="inverse_sd", block_size=6),
    "Ljung-Box weights": main_test(weights="ljung_box", demean=False),
    "random weighting": main_test(autoregression, bootstrap="random_weighting"),
    "uncorrected": main_test(autoregression, correct=False),
    "declared period": main_test(own_expansion),
    "by lag": lambda: wn.acorr_maxcorr(autoregression(), [2, 5], method="studentized", **FEW),
    "by lag, unused option": lambda: wn.acorr_maxcorr(NOISE, max_lag=None, **FEW),
    "studentized bands": lambda: wn.correlogram(NOISE, method="studentized", max_lag=9, **FEW),
    "single bob": lambda: wn.bob_test(NOISE, 2, double=False, prewhiten=False, block_size=5, **FEW),
    **{
        f"portmanteau, {cov}": partial(wn.robust_portmanteau, NOISE, 5, cov=cov)
        for cov in ("varhac", "diagonal", "full", "thresholded")
    },
    "automatic portmanteau": lambda: wn.auto_portmanteau(AR, 12, squared=True),
    "shortest portmanteau": lambda: wn.auto_portmanteau(NOISE[:10], max_lag=10),
    "two-sided Hong": lambda: wn.hong_test(NOISE, 5, alternative="two-sided"),
    "orthogonal, unused seed": lambda: wn.orthogonal_test(NOISE, 4, cov="identity", rng=3),
    "orthogonal bootstrap": lambda: wn.orthogonal_test(
        autoregression(), 6, bootstrap="wild", **FEW
    ),
    "table": lambda: wn.whitenoise_table(
        {"noise": NOISE, "fit": autoregression(), "constant": np.ones(50)},
        ["maxcorr", "studentized", "cvm", wn.hong_test, "bob_test", "classical_ljung_box"],
        adjust="holm",
        n_jobs=1,
        progress=False,
        max_lag=6,
        model_df=1,
        n_inner=29,
        **FEW,
    ),
    "rolling fit": lambda: wn.rolling_whitenoise_test(
        AR, 120, step=60, fit=lambda rows: AutoReg(rows, 1).fit(), method="studentized", **FEW
    ),
    "p-values": lambda: processes.simulate_pvalues(
        partial(processes.bilinear, 80),
        partial(wn.whitenoise_test, n_resamples=99),
        n_samples=6,
        rng=0,
    ),
    "rates": lambda: processes.rejection_rate(
        partial(processes.product, 80), {"Deo": wn.deo_test}, signif=0.4, n_samples=20, rng=0
    ),
    "processes": lambda: pd.DataFrame(
        {
            name: getattr(processes, name)(5, rng=0)
            for name in (
                *("iid", "student_t", "chi_square", "arma"),
                *("garch", "bilinear", "product", "nonlinear_ma"),
            )
        }
    ),
}

if wn.__version__ != "0.1.0":
    BOTH = pd.concat([AR, NOISE], axis=1)
    STORED |= {
        "VAR expansion": lambda: wn.residual_expansion(VAR(BOTH).fit(1)),
        "omnibus": main_test(autoregression, method="omnibus", period=(4, 12)),
        "forecast errors": main_test(AR, min_lag=3),
        "several series": main_test(BOTH, joint=True),
        "joint correlogram": lambda: wn.correlogram(BOTH, 4, joint=True, **FEW),
        "check": lambda: wn.check_residuals(autoregression(), **FEW),
        "joint check": lambda: wn.check_residuals(VAR(BOTH).fit(1), **FEW),
    }
    OTHERS |= {
        "joint Ljung-Box": main_test(BOTH, 5, joint=True, method="ljung_box"),
        "grouped table": lambda: wn.whitenoise_table(NOISE.groupby(DATES.year > 2010), **FEW),
    }

if wn.__version__ not in ("0.1.0", "0.2.0"):
    PANEL = pd.Series(NOISE.to_numpy(), pd.MultiIndex.from_product([range(40), range(6)]))
    TYPO = pd.DataFrame({"date": DATES, "value": NOISE.to_numpy() + 100 * (np.arange(240) == 9)})

    def regression():
        return sm.OLS(AR, sm.add_constant(NOISE)).fit()

    def suggestions():
        # A fit is its own library's to store, so it is left out.
        found = wn.suggest_models(regression(), max_steps=2, n_jobs=1, progress=False, rng=0)
        return replace(found, ranked=tuple(replace(each, fit=None) for each in found.ranked))

    STORED |= {
        "regression check": lambda: wn.check_residuals(regression(), lags=6, **FEW),
        "forecast check": lambda: wn.check_residuals(AR, min_lag=2, **FEW),
        "check with a typo": lambda: wn.check_residuals(TYPO, **FEW),
        "panel": main_test(PANEL, panel=True),
        "panel check": lambda: wn.check_residuals(PANEL, panel=True, **FEW),
        "panel correlogram": lambda: wn.correlogram(PANEL, panel=True, **FEW),
        "suggestions": suggestions,
    }
    OTHERS |= {"textbook tests": lambda: wn.check_residuals(regression(), **FEW).classical}

if wn.__version__ not in ("0.1.0", "0.2.0", "0.3.0"):
    SHORT_PANEL = pd.Series(NOISE.to_numpy(), pd.MultiIndex.from_product([range(80), range(3)]))

    def without_fits(found):
        return replace(found, ranked=tuple(replace(each, fit=None) for each in found.ranked))

    STORED |= {
        "robust regression": lambda: wn.robust_inference(regression(), signif=0.1),
        "robust effects": lambda: wn.robust_inference(ARDL(AR, 2, NOISE.to_frame(), 1).fit()),
        "robust mean": lambda: wn.robust_inference(GAPPED),
        "three periods": lambda: wn.check_residuals(SHORT_PANEL, panel=True, **FEW),
        "autoregression suggestions": lambda: without_fits(
            wn.suggest_models(AutoReg(AR, 0).fit(), max_steps=2, rng=0)
        ),
    }
    OTHERS |= {
        "total effects": lambda: STORED["robust effects"]().effects,
        "suggested effects": lambda: suggestions().best.effects,
        "forecast": lambda: wn.suggest_models(AutoReg(AR, 0).fit(), rng=0).best.forecast(3),
    }


def numbers(outcome):
    """Return the numbers that a call gave, by name."""
    if isinstance(outcome, wn.ResidualExpansion):
        return {name: getattr(outcome, name).ravel()[-5:].tolist() for name in ("resid", "bread")}
    if isinstance(outcome, wn.WhiteNoiseTestResults):
        names = ("statistic", "pvalue", "crit_value", "lags", "peak_lag", "nobs", "pvalue_all_lags")
        return {name: [float(getattr(outcome, name) or 0)] for name in names}
    frame = outcome if isinstance(outcome, pd.DataFrame) else outcome.to_frame()
    frame = frame.select_dtypes("number").astype(float).fillna(-1)
    return {str(name): column.tolist() for name, column in frame.items()}
