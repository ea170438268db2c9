"""Limiting null distributions, each with an accurate upper tail.

The tests that use them are in docs/formulas.md, 'The remaining tests'.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial

import numpy as np
from scipy import special


@dataclass(frozen=True)
class Law:
    """A distribution's name, upper-tail probability, and the inverse of that.

    Results keep their law, so its functions must pickle: no lambdas.
    """

    name: str
    sf: Callable[[float], float]
    isf: Callable[[float], float]
    df: int | None = None


def chi_square(df: int) -> Law:
    """Return the chi-square law."""
    name = f"chi-square, {df} degree{'' if df == 1 else 's'} of freedom"
    return Law(name, partial(_chi_square_sf, df), partial(_chi_square_isf, df), df)


def normal_upper_tail() -> Law:
    """Return the standard normal law."""
    return Law("standard normal, upper tail", _normal_sf, _normal_isf)


def max_abs_normal(count: int) -> Law:
    """Return the law of the largest magnitude among independent standard normals."""
    name = f"largest of {count} absolute normals" if count > 1 else "absolute standard normal"
    return Law(name, partial(_max_abs_sf, count), partial(_max_abs_isf, count))


def cramer_von_mises() -> Law:
    """Return the law of the integral of a squared Brownian bridge."""
    return Law("limiting Cramer-von Mises law", _cramer_von_mises_sf, _cramer_von_mises_isf)


def _chi_square_sf(df: int, x: float) -> float:
    return special.chdtrc(df, x)


def _chi_square_isf(df: int, level: float) -> float:
    return special.chdtri(df, level)


def _normal_sf(x: float) -> float:
    return special.ndtr(-x)


def _normal_isf(level: float) -> float:
    return -special.ndtri(level)


def _max_abs_sf(count: int, x: float) -> float:
    return -special.expm1(count * special.log1p(-2 * _normal_sf(abs(x))))


def _max_abs_isf(count: int, level: float) -> float:
    return _normal_isf(-special.expm1(special.log1p(-level) / count) / 2)


def _cramer_von_mises_sf(x: float) -> float:
    """Return the probability above ``x``, by Smirnov's series.

    One less the distribution function would lose all its digits far out in the tail.
    """
    if x < 0.003:  # The probability below this is under 1e-17.
        return 1.0
    # Each term is an integral whose integrand is infinite at both ends. Substituting a cosine for
    # the variable removes that, and the midpoint rule over the angle is then accurate.
    angles = (np.arange(200) + 0.5) * np.pi / 200
    terms = np.arange(1, 41)[:, None]
    roots = np.pi * (2 * terms - 0.5 + 0.5 * np.cos(angles))
    integrand = np.exp(-x * roots**2 / 2) * np.sin(angles) / np.sqrt(-roots * np.sin(roots))
    return float(np.clip(np.pi * ((-1.0) ** (terms + 1) * integrand).mean(axis=1).sum(), 0, 1))


@cache
def _cramer_von_mises_isf(level: float) -> float:
    from scipy.optimize import brentq

    return brentq(lambda x: _cramer_von_mises_sf(x) - level, 0.0, 200.0)
