"""Hill and Motegi's simulations: Tables 2 to 5 of the 2019 paper, 1 to 6 of the 2018 supplement."""

from functools import partial
from statistics import median_low

import numpy as np
import pandas as pd
from arch import arch_model
from report import compare_rates, parse_options, publish, seed_for
from statsmodels.tsa.ar_model import AutoReg

from sm_whitenoise import residual_expansion, whitenoise_test
from sm_whitenoise.errors import collect_cautions
from sm_whitenoise.processes import arma, bilinear, garch, iid

PUBLISHED_SAMPLES = 1000

# Each error process with its variance, by which scenarios 5 and 6 standardize it.
ERRORS = {
    "iid": (iid, 1),
    "GARCH": (garch, 1 / (1 - 0.2 - 0.5)),
    "MA(2)": (partial(arma, ma=[0.5, 0.25]), 1 + 0.5**2 + 0.25**2),
    "AR(1)": (partial(arma, ar=0.7), 1 / (1 - 0.7**2)),
}


def simple(nobs, errors, rng):
    return ERRORS[errors][0](nobs, rng=rng)


def bilinear_series(nobs, errors, rng):
    return bilinear(nobs, errors=ERRORS[errors][0], rng=rng)


def fitted_ar(nobs, errors, rng, order):
    series = arma(nobs, ar=[0.3, -0.15], errors=ERRORS[errors][0], rng=rng)
    return residual_expansion(AutoReg(series, order, trend="n").fit())


def garch_series(nobs, errors, rng):
    process, variance = ERRORS[errors]
    return garch(nobs, errors=lambda nobs, rng: process(nobs, rng=rng) / variance**0.5, rng=rng)


def unfiltered_garch(nobs, errors, rng):
    return residual_expansion(garch_series(nobs, errors, rng), demean=False)


def fitted_garch(nobs, errors, rng):
    # Rescaling keeps the optimizer working on the huge values that AR(1) errors produce.
    model = arch_model(garch_series(nobs, errors, rng), mean="Zero", rescale=True)
    return residual_expansion(model.fit(disp="off", show_warning=False))


def remote_ma(nobs, errors, rng, lag):
    return arma(nobs, ma={lag: 0.25}, errors=ERRORS[errors][0], rng=rng)


SCENARIOS = {
    1: ("simple", simple),
    2: ("bilinear", bilinear_series),
    3: ("AR(2), AR(2) fit", partial(fitted_ar, order=2)),
    4: ("AR(2), AR(1) fit", partial(fitted_ar, order=1)),
    5: ("GARCH, no fit", unfiltered_garch),
    6: ("GARCH, GARCH fit", fitted_garch),
    7: ("MA(6)", partial(remote_ma, lag=6)),
    8: ("MA(12)", partial(remote_ma, lag=12)),
    9: ("MA(24)", partial(remote_ma, lag=24)),
}

# At n = 100, then n = 500: the median automatic lag, and the rates at 5% of max-correlation and
# Cramér-von Mises.
PUBLISHED_2019 = {
    ("iid", 1): [(1, 0.068, 0.081), (1, 0.047, 0.051)],
    ("iid", 2): [(1, 0.047, 0.076), (1, 0.036, 0.072)],
    ("iid", 3): [(1, 0.061, 0.086), (1, 0.045, 0.059)],
    ("iid", 4): [(2, 0.197, 0.338), (2, 0.803, 0.882)],
    ("iid", 5): [(1, 0.031, 0.077), (1, 0.033, 0.053)],
    ("iid", 6): [(1, 0.091, 0.087), (1, 0.053, 0.072)],
    ("iid", 7): [(1, 0.084, 0.098), (6, 0.812, 0.087)],
    ("iid", 8): [(1, 0.067, 0.110), (12, 0.673, 0.092)],
    ("iid", 9): [(1, 0.065, 0.098), (1, 0.097, 0.071)],
    ("GARCH", 1): [(1, 0.026, 0.081), (1, 0.031, 0.066)],
    ("GARCH", 2): [(1, 0.021, 0.030), (2, 0.029, 0.038)],
    ("GARCH", 3): [(1, 0.054, 0.086), (1, 0.032, 0.051)],
    ("GARCH", 4): [(2, 0.150, 0.287), (2, 0.588, 0.802)],
    ("GARCH", 5): [(1, 0.003, 0.049), (2, 0.005, 0.052)],
    ("GARCH", 6): [(1, 0.090, 0.100), (1, 0.046, 0.072)],
    ("MA(2)", 1): [(1, 0.901, 0.984), (1, 1.000, 1.000)],
    ("MA(2)", 2): [(1, 0.769, 0.743), (1, 0.965, 0.966)],
    ("MA(2)", 3): [(1, 0.068, 0.113), (1, 0.086, 0.144)],
    ("MA(2)", 4): [(1, 0.601, 0.805), (2, 0.999, 1.000)],
    ("MA(2)", 5): [(1, 0.707, 0.908), (1, 0.874, 0.994)],
    ("MA(2)", 6): [(1, 0.966, 0.927), (1, 1.000, 0.998)],
    ("AR(1)", 1): [(1, 0.752, 0.996), (1, 1.000, 1.000)],
    ("AR(1)", 2): [(1, 0.637, 0.567), (1, 0.819, 0.630)],
    ("AR(1)", 3): [(1, 0.128, 0.193), (1, 0.512, 0.592)],
    ("AR(1)", 4): [(1, 0.636, 0.741), (1, 1.000, 1.000)],
    ("AR(1)", 5): [(1, 0.345, 0.818), (1, 0.176, 0.852)],
    ("AR(1)", 6): [(1, 0.991, 0.970), (1, 1.000, 1.000)],
}
TESTS_2019 = {
    "Max": partial(whitenoise_test, n_resamples=499),
    "CvM": partial(whitenoise_test, method="cvm", n_resamples=499),
}

SUPPLEMENT_NOBS = 250
SUPPLEMENT_PROCESSES = {
    "iid": iid,
    "GARCH": garch,
    "Bilinear": bilinear,
    "MA(1)": partial(arma, ma=0.2),
    "AR(1)": partial(arma, ar=0.2),
    "MA(12)": partial(arma, ma={12: 0.2}),
}
SUPPLEMENT_TESTS = {
    "Lag 1": {"lags": 1},
    "Max, 5 lags": {"lags": 5},
    "Max, 18 lags": {"lags": 18},
    "Max, 45 lags": {"lags": 45},
    "sup-LM": {"method": "sup_lm"},
    "CvM": {"method": "cvm"},
}
# The rates at 5% on the six processes, in order.
PUBLISHED_SUPPLEMENT = {
    ("Lag 1", "fixed"): [0.069, 0.062, 0.092, 0.860, 0.845, 0.075],
    ("Lag 1", "random"): [0.063, 0.046, 0.079, 0.869, 0.843, 0.064],
    ("Max, 5 lags", "fixed"): [0.068, 0.048, 0.061, 0.673, 0.684, 0.063],
    ("Max, 5 lags", "random"): [0.054, 0.030, 0.055, 0.664, 0.686, 0.065],
    ("Max, 18 lags", "fixed"): [0.036, 0.032, 0.031, 0.467, 0.500, 0.427],
    ("Max, 18 lags", "random"): [0.030, 0.030, 0.029, 0.481, 0.495, 0.433],
    ("Max, 45 lags", "fixed"): [0.032, 0.028, 0.022, 0.344, 0.392, 0.347],
    ("Max, 45 lags", "random"): [0.032, 0.023, 0.017, 0.333, 0.389, 0.342],
    ("sup-LM", "fixed"): [0.049, 0.061, 0.066, 0.728, 0.724, 0.081],
    ("sup-LM", "random"): [0.042, 0.047, 0.050, 0.727, 0.723, 0.070],
    ("CvM", "fixed"): [0.063, 0.062, 0.085, 0.857, 0.819, 0.076],
    ("CvM", "random"): [0.054, 0.055, 0.077, 0.849, 0.815, 0.064],
}


def median_lag(design, process, n_samples):
    rng = np.random.default_rng(seed_for(design, "lag"))
    # The run for the rates has already counted this design's warnings.
    with collect_cautions():
        return median_low(
            whitenoise_test(process(rng=rng), n_resamples=19, rng=rng).lags
            for _ in range(n_samples)
        )


def table_2019(compare, lag_samples):
    rows = []
    for (errors, number), published in PUBLISHED_2019.items():
        name, scenario = SCENARIOS[number]
        row = {"Errors": errors, "Scenario": f"{number}: {name}"}
        lags = []
        for nobs, (lag, *rates) in zip((100, 500), published, strict=True):
            design, process = f"2019 {errors} {number} {nobs}", partial(scenario, nobs, errors)
            cells = compare(design, process, TESTS_2019, rates)
            row |= {f"{test}, n = {nobs}": cell for test, cell in cells.items()}
            lags.append(f"{median_lag(design, process, lag_samples)} ({lag})")
        rows.append(row | {"Median lags": ", ".join(lags)})
    return pd.DataFrame(rows)


def supplement_table(compare):
    tests = {
        (name, blocks): partial(
            whitenoise_test,
            block_size="random" if blocks == "random" else None,
            n_resamples=999,
            **SUPPLEMENT_TESTS[name],
        )
        for name, blocks in PUBLISHED_SUPPLEMENT
    }
    published = zip(*PUBLISHED_SUPPLEMENT.values(), strict=True)
    columns = {
        name: compare(f"supplement {name}", partial(process, SUPPLEMENT_NOBS), tests, rates)
        for (name, process), rates in zip(SUPPLEMENT_PROCESSES.items(), published, strict=True)
    }
    return pd.DataFrame(columns).rename_axis(["Test", "Block size"])


def run(options):
    n_samples, lag_samples = (5, 1) if options.quick else (1000, 201)
    compare = partial(
        compare_rates, n_samples=n_samples, published_samples=PUBLISHED_SAMPLES, jobs=options.jobs
    )
    publish("replication", "hill-motegi-2019", table_2019(compare, lag_samples), options.quick)
    publish("replication", "supplement", supplement_table(compare), options.quick)


if __name__ == "__main__":
    run(parse_options(__doc__))
