"""Follow a panel report's next step, and count how often a zero slope comes out significant."""

import re
import warnings
from typing import NamedTuple

import numpy as np
import pandas as pd
import statsmodels.formula.api as smf
from linearmodels import PanelOLS, RandomEffects
from panels import autoregressive
from report import parse_options, publish, seed_for

from sm_whitenoise import WhiteNoiseWarning, check_residuals

SAMPLES, QUICK_SAMPLES, SWAPS, SIGNIF = 500, 2, 199, 0.05


class Design(NamedTuple):
    """The errors and the regressor are independent, and each is AR(1) with the coefficient `ar`."""

    name: str
    entities: int
    periods: int
    ar: float = 0.6
    # The size of the shocks that entities share, and how much their responses differ.
    shocks: float = 0.0
    loadings: float = 0.0
    # If not zero, the regressor is a policy that this many entities take up halfway.
    treated: int = 0
    # The standard deviation of the log of the entities' scales.
    sizes: float = 0.0
    time_effects: bool = False
    random_effects: bool = False


DESIGNS = [
    Design("Independent entities", 50, 10),
    Design("Uncorrelated errors", 50, 10, ar=0.0),
    Design("Three periods", 100, 3),
    Design("Random effects", 40, 8, random_effects=True),
    Design("Unequal sizes", 50, 10, sizes=0.7),
    Design("Shared shocks", 20, 30, shocks=1.0),
    Design("Weak shared shocks", 50, 6, shocks=0.3),
    Design("Shocks that hit unequally", 30, 30, shocks=1.0, loadings=1.0, time_effects=True),
    Design("Shocks that hit a little unequally", 30, 30, shocks=1.0, loadings=0.5),
    Design("Very unequal sizes", 10, 20, sizes=1.0),
    Design("Few entities", 8, 30),
    Design("Few entities", 8, 8),
    Design("One treated", 27, 20, treated=1, time_effects=True),
    Design("Three treated", 27, 20, treated=3, time_effects=True),
    Design("Six treated", 27, 20, treated=6, time_effects=True),
    Design("Random walks", 40, 20, ar=1.0),
    Design("Random walks", 8, 30, ar=1.0),
]


def draw(design, rng):
    """Return x and y, each as (entities, periods). The true slope is zero."""
    shape = (design.entities, design.periods)
    response = design.shocks * rng.normal(1, design.loadings, (design.entities, 1))
    scale = rng.lognormal(0, design.sizes, (design.entities, 1))
    x, y = (
        scale * autoregressive(shape, rng, design.ar)
        + response * autoregressive((1, design.periods), rng, design.ar)
        + rng.standard_normal((design.entities, 1))
        for _ in range(2)
    )
    if design.treated:
        x = np.zeros(shape)
        x[: design.treated, design.periods // 2 :] = 1
    return x, y


def fitted(design, x, y, with_statsmodels):
    """Return a fit with the usual standard errors, and the same fit clustered by entity."""
    firm, year = np.indices(x.shape).reshape(2, -1)
    data = pd.DataFrame({"firm": firm, "year": 2000 + year, "x": x.ravel(), "y": y.ravel()})
    if with_statsmodels and design.random_effects:
        return smf.mixedlm("y ~ x", data, groups="firm").fit(), None
    if with_statsmodels:
        dates = " + C(year)" if design.time_effects else ""
        model = smf.ols(f"y ~ x + C(firm){dates}", data)
        return model.fit(), model.fit(cov_type="cluster", cov_kwds={"groups": firm})
    data = data.set_index(["firm", "year"])
    if design.random_effects:
        model = RandomEffects(data["y"], data[["x"]].assign(const=1.0))
    else:
        effects = {"entity_effects": True, "time_effects": design.time_effects}
        model = PanelOLS(data["y"], data[["x"]], **effects)
    return model.fit(), model.fit(cov_type="clustered", cluster_entity=True)


def is_significant_after(report, fit):
    """Run the printed code, and use the printed critical value if there is one."""
    if report.code:
        imports, expression = re.fullmatch(
            r"(?s)((?:(?:import|from) .*?\n)*)(.*)", report.code
        ).groups()
        names = {"fit": fit}
        exec(imports, names)
        fit = eval(expression, names)
    if bar := re.search(r"exceed ([\d.]+) for 'x'", report.next_step):
        statistics = fit.tstats if hasattr(fit, "tstats") else fit.tvalues
        return abs(statistics["x"]) > float(bar[1])
    return fit.pvalues["x"] <= SIGNIF


def is_significant_by_swaps(design, x, y, rng):
    """Swap the entities' values of x at random, and rank the clustered t statistic."""
    x, y = (each - each.mean(axis=1, keepdims=True) for each in (x, y))
    if design.time_effects:
        x, y = (each - each.mean(axis=0) for each in (x, y))
    swapped = np.array([x, *(rng.permutation(x) for _ in range(SWAPS))])
    products, squares = (swapped * y).sum(axis=2), (swapped**2).sum(axis=2)
    scores = products - squares * (products.sum(axis=1) / squares.sum(axis=1))[:, None]
    statistics = np.abs(products.sum(axis=1)) / np.linalg.norm(scores, axis=1)
    return np.mean(statistics >= statistics[0] * (1 - 1e-9)) <= SIGNIF


def one_sample(design, number):
    rng = np.random.default_rng([seed_for(*design), number])
    x, y = draw(design, rng)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        fit, clustered = fitted(design, x, y, with_statsmodels=number % 2)
        check = check_residuals(fit, panel=("firm", "year"), n_resamples=199, rng=rng)
    said = [str(each.message) for each in caught if each.category is WhiteNoiseWarning]
    outcome = {"Usual": fit.pvalues["x"] <= SIGNIF, "Warned": bool(said)}
    if clustered is not None:
        outcome["Clustered"] = clustered.pvalues["x"] <= SIGNIF
    if not said:
        outcome["Advice"] = is_significant_after(check._report, fit)
    elif any("randomization inference" in each for each in said):
        outcome["Swaps"] = is_significant_by_swaps(design, x, y, rng)
    return outcome


def row(design, samples):
    outcomes = pd.DataFrame([one_sample(design, number) for number in range(samples)])
    outcomes = outcomes.reindex(columns=["Usual", "Clustered", "Warned", "Advice", "Swaps"])
    # A rate from under a tenth of the samples is mostly noise.
    rates = outcomes.astype(float).mean().where(outcomes.count() >= samples / 10)
    cells = {name: "-" if np.isnan(rate) else f"{rate:.2f}" for name, rate in rates.items()}
    cells = {"Design": f"{design.name}, {design.entities} x {design.periods}"} | cells
    print(*cells.values(), sep=" | ", flush=True)
    return cells


if __name__ == "__main__":
    options = parse_options(__doc__)
    rows = [row(design, QUICK_SAMPLES if options.quick else SAMPLES) for design in DESIGNS]
    publish("methods/panels", "advice", pd.DataFrame(rows), options.quick)
