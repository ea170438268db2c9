"""Compare models by the one-step likelihood of the user's y, on the rows that they share.

docs/suggestions.md, 'How the search works', gives the reasons for each rule.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import stats

from sm_whitenoise.numerics import Array, Mask

# A term that is added to a model that passes must be significant at this level, which is low
# because a step tries about ten. A searched term divides the level by its number of choices, up to
# 20. In a long sample the limits of |t| are then 3.1 and 3.9.
_ROBUST_LEVEL, _MOST_CHOICES = 0.002, 20


@dataclass(frozen=True, eq=False)
class Likelihood:
    """A model's log likelihood of each row of y, given the rows before it.

    It has a normal part, whose variance is estimated again on whichever rows are compared, and a
    remainder. A model with a law of its own, such as GARCH, has only the remainder.
    """

    errors: Array
    """Shape (n,), or (n, K) for K series. NaN where the model predicts nothing."""
    remainder: Array | float = 0.0
    """Shape (n,). It holds the Jacobians of logs, weights and changing variances."""
    least_variance: float = 0.0
    """Counts are never taken to vary less than their law says."""

    @classmethod
    def exact(cls, terms: Array) -> "Likelihood":
        """Return a likelihood that is known in full."""
        return cls(0 * terms, terms, 1.0)

    @property
    def rows(self) -> Mask:
        """Which rows the model predicts."""
        return np.isfinite(self.errors.reshape(len(self.errors), -1).sum(axis=1) + self.remainder)

    def is_finite(self) -> bool:
        """Return whether it can be worked out, which it cannot if some errors are collinear."""
        try:
            return bool(np.isfinite(self.on(self.rows)).all())
        except np.linalg.LinAlgError:
            return False

    def on(self, rows: Mask) -> Array:
        """Return the log likelihood of each of these rows, up to a constant."""
        errors = self.errors.reshape(len(rows), -1)[rows]
        covariance = errors.T @ errors / len(errors)
        least = max(self.least_variance, np.finfo(float).tiny)
        np.fill_diagonal(covariance, np.maximum(covariance.diagonal(), least))
        root = np.linalg.cholesky(covariance)
        squares = (np.linalg.solve(root, errors.T) ** 2).sum(axis=0)
        remainder = np.broadcast_to(self.remainder, len(rows))[rows]
        return remainder - squares / 2 - np.log(root.diagonal()).sum()


@dataclass(frozen=True, eq=False)
class Score:
    """All that the criterion knows of a model."""

    likelihood: Likelihood
    n_params: int
    choices: float = 1.0
    """How many alternatives its dates and lags were picked from, multiplied together."""

    def freedom(self, rows: Mask) -> float:
        """Return the degrees of freedom that each equation has left on these rows."""
        return max(rows.sum() - self.n_params / self.likelihood.errors[0].size, 1.0)


def shared_rows(scores: Sequence[Score]) -> Mask:
    """Return the rows that every one of the models predicts."""
    return np.logical_and.reduce([score.likelihood.rows for score in scores])


def changes(base: Score, others: Sequence[Score], *, aic: bool = False) -> Array:
    """Return each model's BIC, or AIC, less that of ``base``, all on the same rows.

    A search among m choices costs 2 ln m. For a date that is the price of two parameters.
    """
    rows = shared_rows([base, *others])
    price = 2.0 if aic else np.log(rows.sum())
    values = np.array(
        [
            price * score.n_params + 2 * np.log(score.choices) - 2 * score.likelihood.on(rows).sum()
            for score in (base, *others)
        ]
    )
    return values[1:] - values[0]


def gain_is_robust(base: Score, other: Score) -> bool:
    """Return whether ``other`` fits better by more than a changing variance could explain.

    With d the gain in log likelihood at each row, 2 sum(d) / sqrt(sum((d - mean(d))^2)) is, to
    first order, the heteroskedasticity-robust t-ratio of an added term. Unlike that ratio, it
    exists for every kind of change.
    """
    rows = shared_rows([base, other])
    gains = other.likelihood.on(rows) - base.likelihood.on(rows)
    level = _ROBUST_LEVEL / np.clip(other.choices / base.choices, 1, _MOST_CHOICES)
    added, freedom = max(other.n_params - base.n_params, 1), other.freedom(rows)
    limit = added * stats.f.isf(level, added, freedom)
    # The ratio runs high in a short sample, so the exact F test must agree with it.
    cells = other.likelihood.errors[rows].size
    usual = np.expm1(min(2 * gains.sum() / cells, 100)) * freedom * cells / len(gains)
    spread = np.linalg.norm(gains - gains.mean())
    return bool(usual > limit and 2 * gains.sum() > np.sqrt(limit) * spread)
