"""What the search asks of a family of models."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from typing import Any, Generic, Literal, NamedTuple, TypeVar

import numpy as np

from sm_whitenoise.errors import WhiteNoiseError
from sm_whitenoise.numerics import Array
from sm_whitenoise.results.formatting import format_lags, format_list
from sm_whitenoise.statistics.lag_selection import default_max_lag
from sm_whitenoise.suggest import SERVED
from sm_whitenoise.suggest.criterion import Likelihood
from sm_whitenoise.suggest.script import Script, Traced

Kind = Literal[
    "ar",
    "ma",
    "seasonal_ar",
    "seasonal_ma",
    "difference",
    "seasonal_difference",
    "log",
    "trend",
    "season",
    "level_shift",
    "trend_break",
    "outlier",
    "lagged_outcome",
    "lagged_regressor",
    "ar_errors",
    "square",
    "garch",
    "asymmetry",
    "distribution",
    "fewer_terms",
]
Lags = tuple[int, ...]
Spec = TypeVar("Spec")


class Change(NamedTuple):
    """One way in which a model differs from the user's."""

    kind: Kind
    words: str
    row: int | None = None
    """The position of a shift, a break or an outlier."""
    choices: float = 1.0
    """How many alternatives it was picked from. The criterion charges for them."""


LOGS = Change("log", "take logs of the outcome")


def not_served(reason: str) -> WhiteNoiseError:
    """Return the error for a model with a feature that its neighbours could not keep."""
    return WhiteNoiseError(f"Cannot suggest models for this fit, because it {reason}. {SERVED}")


class Family(ABC, Generic[Spec]):
    """The user's model and its relatives. A ``Spec`` is a hashable description of one of them."""

    start: Spec
    """The user's own model."""
    models_variance = False
    """Whether the squared residuals must pass the check too."""
    can_be_sent = True
    """Whether its fits survive the trip to another process and back."""
    notes: tuple[str, ...] = ()
    """What the user must be told about every suggestion."""

    def __init__(self, values: Array, labels: Any, periods: Sequence[int]) -> None:
        self.values, self.labels, self.length = values, labels, len(values)
        nobs = int(np.isfinite(values.reshape(len(values), -1)).all(axis=1).sum())
        self.periods = tuple(period for period in periods if 2 * period <= nobs)
        # A long lag costs as many rows, which a short sample cannot spare.
        self.bound = max(min(default_max_lag(nobs, max(self.periods, default=None)), nobs // 4), 1)
        self.can_take_logs = values.ndim == 1 and bool(np.nanmin(values) > 0)

    @abstractmethod
    def neighbours(self, spec: Spec, fit: Any) -> Iterable[Spec]:
        """List the models that are one step from this one, which has been fitted."""

    @abstractmethod
    def write(self, spec: Spec, script: Script) -> Traced:
        """Fit a model through the script, and return the library's result."""

    @abstractmethod
    def likelihood(self, spec: Spec, fit: Any) -> Likelihood:
        """Return the fit's one-step likelihood, with a row for each row of the user's y."""

    @abstractmethod
    def changes(self, spec: Spec) -> list[Change]:
        """Say how a model differs from the user's."""

    def n_params(self, fit: Any) -> int:
        """Return the number of estimated parameters."""
        return int(np.size(fit.params))

    def converged(self, fit: Any) -> bool:
        """Return whether the optimizer, if there was one, found its optimum."""
        return bool((getattr(fit, "mle_retvals", None) or {}).get("converged", True))

    def needs_refit(self) -> bool:
        """Return whether the user's model must be fitted as its neighbours are, to compare them."""
        return False

    def choices(self, spec: Spec) -> float:
        """Return how many alternatives a model's dates and lags were picked from."""
        return math.prod(change.choices for change in self.changes(spec))

    def outcome(self, log: bool) -> Array:
        """Return y, or ln y for a model in logs."""
        return np.log(self.values) if log else self.values

    def log_jacobian(self, log: bool) -> Array | float:
        """Return what turns a likelihood of ln y into one of y."""
        return -np.log(self.values) if log else 0.0

    def lag_changes(self, kind: Kind, name: str, before: Lags, after: Lags) -> list[Change]:
        """Describe a change in a set of lags. A lag that stands alone was searched for."""
        found = []
        if added := [lag for lag in after if lag not in before]:
            expected = {1, *self.periods, *(lag + 1 for lag in after)}
            choices = self.bound ** sum(lag not in expected for lag in added)
            found.append(Change(kind, f"add {name.format(name_lags(added))}", choices=choices))
        if dropped := [lag for lag in before if lag not in after]:
            found.append(Change("fewer_terms", f"drop {name.format(name_lags(dropped))}"))
        return found


def name_lags(lags: Sequence[int]) -> str:
    """Name lags, as in "lag 2", "lags 1 to 9" or "lags 1 and 12"."""
    if len(lags) != 2 and lags[-1] - lags[0] == len(lags) - 1:
        return format_lags(lags[0], lags[-1])
    return f"lags {format_list(lags)}"


def up_to(order: int) -> Lags:
    """Return the lags from 1 to ``order``."""
    return tuple(range(1, order + 1))


def with_lag(lags: Lags, lag: int | None = None) -> Lags:
    """Add a lag, by default the first that is missing."""
    first_missing = min(set(up_to(len(lags) + 1)) - set(lags))
    return tuple(sorted({*lags, first_missing if lag is None else lag}))


def lag_argument(lags: Lags) -> int | list[int]:
    """Return lags as the libraries take them: an order, or a list if some are skipped."""
    return len(lags) if lags == up_to(len(lags)) else list(lags)
