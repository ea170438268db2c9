"""Designs for panels: regressions with entity effects, whose errors are drawn as (entities, T)."""

import warnings
from functools import partial
from typing import NamedTuple

import numpy as np
from design import Design
from sampling import DRAWS, SIGNIF, Verdict
from scipy.signal import lfilter
from statsmodels.regression.linear_model import WLS

from sm_whitenoise import WhiteNoiseWarning, check_residuals
from sm_whitenoise.processes import garch

_BURN = 30


class PanelFit(NamedTuple):
    fit: object
    panel: tuple


def autoregressive(shape, rng, ar):
    shocks = rng.standard_normal((shape[0], shape[1] + _BURN))
    return lfilter([1], [1, -ar], shocks)[:, _BURN:]


def independent(shape, rng):
    return rng.standard_normal(shape)


def late_spread(shape, rng):
    return independent(shape, rng) * np.where(np.arange(shape[1]) < shape[1] - 2, 1, 2.5)


def growing_spread(shape, rng):
    return independent(shape, rng) * np.linspace(1, 3, shape[1])


def unequal_entities(shape, rng):
    return independent(shape, rng) * rng.lognormal(size=(shape[0], 1))


def common_factor(shape, rng):
    loadings = rng.normal(1, 1, size=(shape[0], 1))
    return independent(shape, rng) + loadings * rng.standard_normal(shape[1])


def skewed(shape, rng):
    return rng.lognormal(size=shape) - np.exp(0.5)


def volatile(shape, rng):
    return np.array([garch(shape[1], rng=rng) for _ in range(shape[0])])


def one_typo(shape, rng):
    errors = independent(shape, rng)
    errors.flat[rng.integers(errors.size)] = 1000
    return errors


def heavy_and_growing(shape, rng):
    return rng.standard_t(4, shape) * np.linspace(1, 3, shape[1])


def random_walk(shape, rng):
    return independent(shape, rng).cumsum(axis=1)


def within_fit(
    nobs,
    rng,
    *,
    periods,
    errors,
    regressors=1,
    missing=0.0,
    latest_start=0,
    time_effects=False,
    trends=False,
    weighted=False,
):
    """Draw a panel, and fit it by least squares after removing each entity's mean or trend.

    That gives the residuals of PanelOLS in a small part of its time.
    """
    shape = (nobs // periods, periods)
    effects, steps = rng.standard_normal((shape[0], 1)), np.arange(periods) - (periods - 1) / 2
    x = np.stack([autoregressive(shape, rng, 0.8) + effects for _ in range(regressors)], axis=-1)
    y = x.sum(axis=-1) + effects + errors(shape, rng)
    entity, time = np.indices(shape)
    time = time + rng.integers(latest_start + 1, size=(shape[0], 1))
    if time_effects:
        x = np.concatenate([x, time[..., None] == np.arange(1, time.max() + 1)], axis=-1)
    weights = rng.lognormal(size=shape) if weighted else np.ones(shape)
    weights *= rng.random(shape) >= missing
    columns = np.concatenate([y[..., None], x], axis=-1)
    shares = weights / np.maximum(weights.sum(axis=1, keepdims=True), 1e-100)
    columns -= (shares[..., None] * columns).sum(axis=1, keepdims=True)
    if trends:
        columns -= np.outer(steps, steps / (steps @ steps)) @ columns
    kept = weights > 0
    fit = WLS(columns[kept][:, 0], columns[kept][:, 1:], weights[kept]).fit()
    return PanelFit(fit, (entity[kept], time[kept]))


def _design(name, entities, periods, errors, **options):
    process = partial(within_fit, periods=periods, errors=errors, **options)
    return Design(f"Panel {entities} x {periods}: {name}", entities * periods, process, panel=True)


def _ar(coefficient):
    return partial(autoregressive, ar=coefficient)


NULLS = [
    _design("independent errors", 200, 6, independent),
    _design("the last two periods 2.5 times as variable", 200, 6, late_spread),
    _design("entities of very different size", 200, 6, unequal_entities),
    _design("a quarter missing, growing variance", 200, 8, growing_spread, missing=0.25),
    _design("a common shock with unequal loadings", 48, 17, common_factor, time_effects=True),
    _design("a common shock with unequal loadings", 200, 6, common_factor, time_effects=True),
    _design("a trend for each entity", 18, 10, independent, trends=True),
    # These five were fixed before the test was first run.
    _design("entering at 26 dates, growing variance", 400, 5, growing_spread, latest_start=25),
    _design("lognormal errors, wrong weights", 30, 12, skewed, weighted=True),
    _design(
        "GARCH errors, time effects, five regressors",
        6,
        40,
        volatile,
        time_effects=True,
        regressors=5,
    ),
    _design("one value of 1,000 sd", 300, 5, one_typo, time_effects=True),
    _design("t(4) errors, growing variance", 1000, 10, heavy_and_growing),
]
ALTERNATIVES = [
    _design("AR 0.12", 200, 6, _ar(0.12)),
    _design("AR 0.12", 48, 17, _ar(0.12)),
    _design("AR 0.23", 10, 20, _ar(0.23)),
    _design("AR 0.6, a trend for each entity", 18, 10, _ar(0.6), trends=True),
    _design("AR 0.07", 300, 10, _ar(0.07)),
    _design("AR 0.25", 200, 4, _ar(0.25)),
    _design("random walks", 30, 5, random_walk),
]

_last = {}


def _check(sample):
    """Run one check for both columns of a sample, and say whether it warned."""
    if _last.get("sample") is not sample:
        fit, panel = sample.data
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", WhiteNoiseWarning)
            check = check_residuals(
                fit, panel=panel, signif=SIGNIF, n_resamples=DRAWS, rng=sample.seed
            )
        warned = any(warning.category is WhiteNoiseWarning for warning in caught)
        _last.update(sample=sample, outcome=(check, warned))
    return _last["outcome"]


def omnibus(design, sample):
    check, warned = _check(sample)
    return Verdict(check.levels.pvalue, warned)


def has_wooldridge(design):
    """Differences do not remove the entities' own trends, so that test does not apply to them."""
    return not design.process.keywords.get("trends")


def wooldridge(design, sample):
    return Verdict(_check(sample)[0].classical.loc["wooldridge", "pvalue"])
