"""Designs with the 15 to 60 rows that a student has, and two with heavy tails."""

from functools import partial

import numpy as np
import statsmodels.api as sm
from design import Design
from ingredients import ar_fit, lognormal

from sm_whitenoise.processes import arma, garch, iid, nonlinear_ma


def trend_and_two_regressors(n, rng, errors=iid):
    persistent = [arma(n, [0.8], rng=rng) for _ in range(2)]
    design = sm.add_constant(np.column_stack([np.arange(n), *persistent]))
    return sm.OLS(design.sum(axis=1) + errors(n, rng=rng), design).fit()


def spreading_errors(n, rng):
    """The errors' standard deviation grows fivefold with the regressor."""
    size = np.linspace(1, 5, n)
    return sm.OLS(size + size * iid(n, rng=rng), sm.add_constant(size)).fit()


def spurious(n, rng):
    return sm.OLS(iid(n, rng=rng).cumsum(), sm.add_constant(arma(n, [0.5], rng=rng))).fit()


DESIGNS = [
    *(Design("Size: iid normal", n, iid) for n in (15, 30, 60)),
    Design("Size: nonlinear MA", 50, nonlinear_ma),
    *(Design("Size: trend and two regressors", n, trend_and_two_regressors) for n in (25, 50)),
    Design("Size: regression with spreading errors", 40, spreading_errors),
    Design("Size: AR(1) fit", 20, ar_fit(1, [0.6], trend="c"), model_df=1),
    Design("Power: AR 0.9", 20, partial(arma, ar=[0.9])),
    Design("Power: AR 0.6", 30, partial(arma, ar=[0.6])),
    Design("Power: AR -0.5", 30, partial(arma, ar=[-0.5])),
    Design("Power: a random walk regressed on an unrelated AR", 30, spurious),
    Design(
        "Power: AR 0.8 errors, trend and two regressors",
        25,
        partial(trend_and_two_regressors, errors=partial(arma, ar=[0.8])),
    ),
    Design("Power: AR 0.3, lognormal", 100, partial(arma, ar=[0.3], errors=lognormal)),
    Design(
        "Power: squares of ARCH 0.4",
        200,
        partial(garch, omega=0.6, alpha=0.4, beta=0.0),
        squared=True,
    ),
]
