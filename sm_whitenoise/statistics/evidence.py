"""The evidence, as a Bayes factor would measure it, for each pattern of autocorrelation.

The formulas are in docs/methods/omnibus.md, 'The evidence'. Scores are (draws, lags), or
(draws, lags, K, K) for K series. Everything is kept in logarithms, since the evidence itself
overflows for a strongly correlated series.
"""

from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np

from sm_whitenoise.numerics import Array

Pattern = Literal["single", "many", "persistent", "seasonal"]
PATTERNS: tuple[Pattern, ...] = ("single", "many", "persistent", "seasonal")

# The weights of the patterns, in the order of PATTERNS, for one series and for several.
_WEIGHTS_FOR_ONE = (0.6, 0.2, 0.2, 0.25)
_WEIGHTS_FOR_SEVERAL = (0.5, 0.3, 0.2, 0.25)
# A normal prior of variance 9 along a direction gives exp(0.45 z^2) / sqrt(10).
_GAIN, _LOG_COST = 0.45, np.log(10) / 2
# In the single pattern, the weight of lag h is h to the power of minus this.
_LAG_DECAY = 1.5
# The prior variance at lag 1 and its decay, for a few large correlations and for many small ones.
_SPREADS = ((5.0, 0.5), (1.5, 0.9))
# The persistent pattern fades at these rates per lag, and the seasonal one at this per season.
_PERSISTENCES = (0.6, 0.9)
_SEASONAL_PERSISTENCE = 0.6


class _Priors(NamedTuple):
    """The parts of the evidence that do not depend on the scores.

    A cell is one score: a lag, or a lag and a pair of series. Each pattern's evidence is a weighted
    sum of terms.
    """

    # (cells,): the weight of each score in the single pattern.
    cell_weights: Array
    # (2, cells): tau / (2 (1 + tau)), the factor on each squared score in the many pattern.
    shrinkages: Array
    # (directions, lags): the unit vectors u of the persistent and seasonal patterns.
    directions: Array
    # (terms,): the log of each term's weight, with its constant factor.
    log_weights: Array
    # (patterns,): the position of each pattern's first term.
    first_terms: Array


def log_evidence(scores: Array, periods: tuple[int, ...]) -> Array:
    """Return the log of each pattern's weighted evidence, as ``(patterns, draws)``."""
    count = 1 if scores.ndim == 2 else scores.shape[-1]
    priors = _priors(scores.shape[1], count, periods)
    squares = np.square(scores.reshape(len(scores), -1).T)
    many = priors.shrinkages @ squares
    # Taking out each draw's largest square keeps the exponentials from overflowing.
    largest = squares.max(axis=0)
    squares -= largest
    squares *= _GAIN
    single = _GAIN * largest + np.log(priors.cell_weights @ np.exp(squares, out=squares))
    terms = np.vstack([single, many, _GAIN * _projections(scores, priors.directions) ** 2])
    return np.logaddexp.reduceat(terms + priors.log_weights[:, None], priors.first_terms)


def omnibus_statistic(scores: Array, periods: tuple[int, ...]) -> Array:
    """Return the log of the evidence summed over the patterns, as ``(draws,)``."""
    return np.logaddexp.reduce(log_evidence(scores, periods))


def strongest(scores: Array, periods: tuple[int, ...]) -> tuple[Pattern, int]:
    """Return the pattern with the most evidence, and the position of its leading score.

    ``scores`` is the sample's alone, (lags,) or (lags, K, K). The position is in the flattened
    array.
    """
    pattern = PATTERNS[int(log_evidence(scores[None], periods).argmax())]
    squares = scores.reshape(len(scores), -1) ** 2
    if pattern == "seasonal":
        in_season = (np.arange(1, len(scores) + 1)[:, None] % periods == 0).any(axis=1)
        return pattern, int((squares * in_season[:, None]).argmax())
    priors = _priors(len(scores), 1 if scores.ndim == 1 else scores.shape[-1], periods)
    return pattern, int((_GAIN * squares.ravel() + np.log(priors.cell_weights)).argmax())


def _projections(scores: Array, directions: Array) -> Array:
    """Return u'z for each of the ``directions`` (directions, lags), as (terms, draws).

    One series has a term for each direction. K series have K + 1 for each: one for each series' own
    scores, and one for their sum.
    """
    if scores.ndim == 2:
        return directions @ scores.T
    own = np.einsum("ul,dlii->uid", directions, scores, optimize=True)
    pooled = own.sum(axis=1, keepdims=True) / np.sqrt(own.shape[1])
    return np.concatenate([own, pooled], axis=1).reshape(-1, len(scores))


@lru_cache(maxsize=16)
def _priors(lags: int, count: int, periods: tuple[int, ...]) -> _Priors:
    """Return the priors for ``count`` series, tested at this many lags with these seasons."""
    lag = np.arange(1.0, lags + 1)
    single, many, persistent, seasonal = _WEIGHTS_FOR_ONE if count == 1 else _WEIGHTS_FOR_SEVERAL
    # Half of the weight goes to each series' own lags, and half to the rest.
    pairs = np.where(np.eye(count, dtype=bool), 1.0, 1 / max(count - 1, 1)).ravel()
    cells = np.outer(lag**-_LAG_DECAY, pairs).ravel()
    variances = np.array([first * decay ** (lag - 1) / count for first, decay in _SPREADS])
    shapes = [persistence**lag for persistence in _PERSISTENCES]
    shapes += [(lag % period == 0) * _SEASONAL_PERSISTENCE ** (lag / period) for period in periods]
    by_direction = [persistent / len(_PERSISTENCES)] * len(_PERSISTENCES)
    by_direction += [seasonal / len(periods) for _ in periods]
    # With several series, half of a direction's weight goes to them singly, and half to their sum.
    shares = [1.0] if count == 1 else [0.5 / count] * count + [0.5]
    log_weights = [
        [np.log(single) - _LOG_COST],
        np.log(many / len(_SPREADS)) - count**2 * np.log1p(variances).sum(axis=1) / 2,
        np.log(np.outer(by_direction, shares)).ravel() - _LOG_COST,
    ]
    starts = np.cumsum([0, 1, len(_SPREADS), len(_PERSISTENCES) * len(shares)])
    return _Priors(
        cells / cells.sum(),
        np.repeat(variances / (2 * (1 + variances)), count**2, axis=1),
        shapes / np.linalg.norm(shapes, axis=1, keepdims=True),
        np.concatenate(log_weights),
        starts if periods else starts[:-1],
    )
