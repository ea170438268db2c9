"""The other tests, beside Horowitz et al. (2001), Shao (2011) and Hill and Motegi (2016)."""

from functools import partial

import pandas as pd
from hill_motegi import fitted_garch
from report import compare_rates, parse_options, publish
from statsmodels.stats.diagnostic import acorr_ljungbox

from sm_whitenoise import (
    bob_test,
    deo_test,
    hong_test,
    orthogonal_test,
    robust_portmanteau,
    subsampling_test,
    whitenoise_test,
)
from sm_whitenoise.processes import bilinear, garch, iid, nonlinear_ma, product

# Past this single-bootstrap p-value the study skips the double bootstrap, which is most of its
# cost: to reject, it would have to shrink that p-value fourfold.
SCREEN = 0.2


def box_pierce(series, lags):
    return acorr_ljungbox(series, [lags], boxpierce=True).bp_pvalue.item()


def screened_double_bob(series, lags, rng):
    test = partial(bob_test, series, lags, block_size=10, rng=rng.integers(2**63), progress=False)
    single = test(double=False)
    return single if single.pvalue > SCREEN else test()


HOROWITZ_PROCESSES = {"One-dependent": product, "Nonlinear MA": nonlinear_ma, "Bilinear": bilinear}
HOROWITZ_ASYMPTOTIC = {
    "Box-Pierce": box_pierce,
    "Q*": partial(robust_portmanteau, cov="diagonal"),
    "GP": partial(robust_portmanteau, cov="full"),
    "Q-tilde": partial(robust_portmanteau, cov="varhac"),
}
HOROWITZ_BOOTSTRAP = {
    "Single BOB": partial(bob_test, double=False, block_size=10),
    "Double BOB": screened_double_bob,
}
# Every published list holds rates at 5%, in the order of its tests: here, those of both dicts.
PUBLISHED_HOROWITZ = {
    ("One-dependent", 1): [0.248, 0.048, 0.048, 0.042, 0.081, 0.062],
    ("One-dependent", 5): [0.150, 0.045, 0.039, 0.043, 0.063, 0.049],
    ("One-dependent", 10): [0.116, 0.046, 0.034, 0.038, 0.058, 0.046],
    ("Nonlinear MA", 1): [0.389, 0.072, 0.072, 0.044, 0.122, 0.063],
    ("Nonlinear MA", 5): [0.312, 0.052, 0.040, 0.049, 0.096, 0.058],
    ("Nonlinear MA", 10): [0.246, 0.051, 0.033, 0.055, 0.071, 0.045],
    ("Bilinear", 1): [0.142, 0.077, 0.077, 0.063, 0.081, 0.059],
    ("Bilinear", 5): [0.155, 0.074, 0.066, 0.068, 0.077, 0.059],
    ("Bilinear", 10): [0.123, 0.066, 0.051, 0.054, 0.061, 0.046],
}

shao_bootstrap = partial(whitenoise_test, method="cvm", multiplier="mammen", n_resamples=499)
SHAO_TESTS = {
    "Deo": deo_test,
    **{f"CvM, blocks of {b}": partial(shao_bootstrap, block_size=b) for b in (1, 10, 20, 40)},
    **{f"Subsamples of {w}": partial(subsampling_test, window=w) for w in (10, 20, 40, 80)},
    **{f"Q-tilde, K = {k}": partial(robust_portmanteau, lags=k) for k in (1, 5, 10)},
}
PUBLISHED_SHAO = {
    "M1": [0.049, 0.052, 0.062, 0.074, 0.098, 0.066, 0.051, 0.049, 0.055, 0.045, 0.035, 0.019],
    "M2": [0.050, 0.052, 0.056, 0.062, 0.079, 0.051, 0.027, 0.022, 0.032, 0.044, 0.023, 0.010],
    "M3": [0.050, 0.053, 0.056, 0.057, 0.070, 0.048, 0.021, 0.021, 0.031, 0.041, 0.022, 0.010],
    "M5": [0.041, 0.049, 0.046, 0.059, 0.077, 0.116, 0.049, 0.024, 0.039, 0.030, 0.004, 0.006],
    "M8": [0.074, 0.077, 0.069, 0.073, 0.091, 0.078, 0.041, 0.034, 0.045, 0.064, 0.032, 0.019],
}
SHAO_PROCESSES = {"M1": iid, "M5": partial(product, powers=(2, 1)), "M8": bilinear}
SHAO_GARCH_PROCESSES = {
    "M2 as printed": partial(garch, omega=0.001, alpha=0.89, beta=0.09),
    "M2 swapped": partial(garch, omega=0.001, alpha=0.09, beta=0.89),
    "M3 as printed": partial(garch, omega=0.001, alpha=0.91, beta=0.09),
    "M3 swapped": partial(garch, omega=0.001, alpha=0.09, beta=0.91),
}

orthogonal_bootstrap = partial(orthogonal_test, bootstrap="dependent_wild", n_resamples=499)
ORTHOGONAL_TESTS = {
    "Orthogonal max": partial(orthogonal_bootstrap, statistic="max"),
    "Orthogonal Q": orthogonal_test,
    "Orthogonal Q, bootstrap": orthogonal_bootstrap,
}
TESTS_2016 = {
    "Max": partial(whitenoise_test, n_resamples=499),
    "Hong, two-sided": partial(hong_test, alternative="two-sided"),
    "Hong, one-sided": partial(hong_test, alternative="greater"),
    "Hong, bootstrap": partial(whitenoise_test, method="ljung_box", n_resamples=499),
    **ORTHOGONAL_TESTS,
}
# The paper does not say which tail Hong's test uses, so its one figure stands beside both.
PUBLISHED_2016 = {
    5: [0.051, 0.040, 0.040, 0.048, 0.045, 0.027, 0.055],
    10: [0.042, 0.047, 0.047, 0.029, 0.042, 0.012, 0.022],
    21: [0.030, 0.097, 0.097, 0.021, 0.018, 0.025, 0.001],
}


def at_lags(tests, lags):
    return {name: partial(test, lags=lags) for name, test in tests.items()}


def horowitz_table(compare, count):
    rows = []
    for (name, lags), rates in PUBLISHED_HOROWITZ.items():
        row, split = {"Process": name, "K": lags}, len(HOROWITZ_ASYMPTOTIC)
        for tests, published, n_samples, published_samples in [
            (HOROWITZ_ASYMPTOTIC, rates[:split], count(2000), 25_000),
            (HOROWITZ_BOOTSTRAP, rates[split:], count(500), 5000),
        ]:
            row |= compare(
                f"Horowitz {name} {lags}",
                partial(HOROWITZ_PROCESSES[name], 500),
                at_lags(tests, lags),
                published,
                n_samples=n_samples,
                published_samples=published_samples,
            )
        rows.append(row)
    return pd.DataFrame(rows)


def shao_table(compare, processes):
    columns = {
        name: compare(f"Shao {name}", partial(process, 400), SHAO_TESTS, PUBLISHED_SHAO[name[:2]])
        for name, process in processes.items()
    }
    return pd.DataFrame(columns).rename_axis("Test")


def table_2016(compare):
    columns = {
        f"{lags} lags": compare(f"2016 {lags}", partial(iid, 100), at_lags(TESTS_2016, lags), rates)
        for lags, rates in PUBLISHED_2016.items()
    }
    return pd.DataFrame(columns).rename_axis("Test")


def garch_fit_table(compare):
    tests = at_lags(ORTHOGONAL_TESTS, 5)
    columns = {
        f"{purpose}, n = {nobs}": compare(
            f"2016 GARCH {errors} {nobs}", partial(fitted_garch, nobs, errors), tests, [0, 0, 0]
        )
        for purpose, errors in [("Size", "iid"), ("Power", "MA(2)")]
        for nobs in (100, 500)
    }
    return pd.DataFrame(columns).rename_axis("Test")


def run(options):
    def count(n_samples):
        return 2 if options.quick else n_samples

    def show(name, frame):
        publish("replication", name, frame, options.quick)

    compare = partial(compare_rates, jobs=options.jobs)
    shao = partial(compare, n_samples=count(1000), published_samples=5000)
    show("shao", shao_table(shao, SHAO_PROCESSES))
    show("shao-garch", shao_table(shao, SHAO_GARCH_PROCESSES))
    hill_motegi = partial(compare, published_samples=1000)
    show("hill-motegi-2016", table_2016(partial(hill_motegi, n_samples=count(4000))))
    show("orthogonal-garch", garch_fit_table(partial(hill_motegi, n_samples=count(1000))))
    show("horowitz", horowitz_table(compare, count))


if __name__ == "__main__":
    run(parse_options(__doc__))
