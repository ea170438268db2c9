"""What the search asks of a family of models."""

import math
import re
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, Generic, Literal, NamedTuple, TypeVar

import numpy as np

from sm_whitenoise.numerics import Array
from sm_whitenoise.results.formatting import format_lags, format_list
from sm_whitenoise.statistics.lag_selection import default_max_lag
from sm_whitenoise.suggest.criterion import Likelihood, Score
from sm_whitenoise.suggest.future import Regressors
from sm_whitenoise.suggest.script import Script, Traced

if TYPE_CHECKING:
    from sm_whitenoise.suggest.forecast import Forecaster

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

# Logs of values within a narrower range than this ratio are nearly a straight line.
_LEAST_RANGE_FOR_LOGS = 1.5
_NAME_OF_A_LOG = re.compile(r"(?<![a-z])(log|ln)(?!i)", re.IGNORECASE)


class Change(NamedTuple):
    """One way in which a model differs from the user's."""

    kind: Kind
    words: str
    """Empty if another change's words cover this one."""
    row: int | None = None
    """The position of a shift, a break or an outlier."""
    choices: float = 1.0
    """How many alternatives it was picked from. The criterion charges for them."""
    n_terms: int = 0
    """How many terms a reader would count. A short sample gets few."""
    lone_lags: Lags = ()
    """The added lags that follow neither the lag before them nor a season."""


LOGS = Change("log", "take logs of the outcome")


class EstimationError(Exception):
    """A model does not suit the data. It is the only error for which the search skips a model."""


def estimated(method: Traced, *args: object, **kwargs: object) -> Traced:
    """Call a library's method of fitting, and translate the errors that mean a failure to fit."""
    from statsmodels.tools.sm_exceptions import PerfectSeparationError

    try:
        return method(*args, **kwargs)
    # The optimizers raise a ValueError when they meet a NaN or a singular matrix.
    except (ValueError, ArithmeticError, PerfectSeparationError) as error:
        raise EstimationError(str(error)) from error


def rounded(values: Iterable[float], digits: int = 6) -> list[float]:
    """Round starting values, which the code will show, to some significant digits."""
    return [float(f"{value:.{digits}g}") for value in values]


class ModelFamily(ABC, Generic[Spec]):
    """The user's model and its relatives. A ``Spec`` is a hashable description of one of them."""

    start: Spec
    """The user's own model."""
    kinds: tuple[Kind, ...]
    """The kinds of change that it offers. Every family can also offer "fewer_terms"."""
    models_variance = False
    """Whether the squared residuals must pass the check too."""
    can_be_sent = True
    """Whether its fits survive the trip to another process and back."""
    notes: tuple[str, ...] = ()
    """What the user must be told about every suggestion."""
    untried: tuple[Kind, ...] = ()
    """The kinds of change that the family offers, but cannot write down for this model."""
    no_forecast = ""
    """If there is no `forecaster`, the library's own call, where ``fit`` is the suggestion's."""

    def __init__(self, values: Array, labels: Any, periods: Sequence[int], name: object) -> None:
        self.values, self.labels, self.length = values, labels, len(values)
        self.present = np.isfinite(values.reshape(len(values), -1).sum(axis=1))
        self.nobs = int(self.present.sum())
        self.periods = tuple(period for period in periods if 2 * period <= self.nobs)
        longest = default_max_lag(self.nobs, max(self.periods, default=None))
        # A long lag costs as many rows, which a short sample cannot spare.
        self.bound = max(min(longest, self.nobs // 4), 1)
        self.regressors = Regressors(np.empty((self.length, 0)), [], {})
        self.is_positive = bool(np.nanmin(values) > 0)
        self._suits_logs = _suits_logs(values, name)

    @cached_property
    def can_take_logs(self) -> bool:
        """Whether the outcome suits logs, and no regressor would have to go into logs with it."""
        regressors = self.regressors
        background, columns = regressors.background, regressors.values.T
        return self._suits_logs and not any(
            _suits_logs(column, name) and name not in background
            for column, name in zip(columns, regressors.names, strict=True)
        )

    @abstractmethod
    def neighbours(self, spec: Spec, fit: Any) -> Iterable[Spec]:
        """List the models that are one step from this one, which has been fitted."""

    @abstractmethod
    def write(self, spec: Spec, script: Script) -> Traced:
        """Fit a model through the script and `estimated`, and return the library's result."""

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

    def screen(self, spec: Spec) -> Score | None:
        """Return the score that a model's fit would have, if it can be had without that fit."""
        return None

    def is_sensible(self, spec: Spec, fit: Any) -> bool:
        """Return whether an expert would accept the estimates. ``fit`` is None after a screen."""
        return True

    def effects(self, spec: Spec, fit: Any) -> dict[str, float]:
        """Return the total effect of each of the user's regressors, or NaN if it has none."""
        return {}

    def forecaster(self, spec: Spec, fit: Any) -> "Forecaster | None":
        """Return what forecasts from this fit, or None if the user must ask its library."""
        return None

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
        """Describe a change in a set of lags, which take the place of "LAGS" in ``name``."""
        found = []
        if added := [lag for lag in after if lag not in before]:
            expected = {1, *self.periods, *(lag + 1 for lag in after)}
            lone = tuple(lag for lag in added if lag not in expected)
            words = f"add {name.replace('LAGS', name_lags(added), 1)}"
            # A lag that stands alone was searched for.
            found.append(Change(kind, words, None, self.bound ** len(lone), len(added), lone))
        if dropped := [lag for lag in before if lag not in after]:
            words = f"drop {name.replace('LAGS', name_lags(dropped), 1)}"
            found.append(Change("fewer_terms", words))
        return found


def _suits_logs(values: Array, name: object) -> bool:
    """Return whether values are positive, range widely, and are not called logs already."""
    is_wide = 0 < _LEAST_RANGE_FOR_LOGS * np.nanmin(values) < np.nanmax(values)
    return bool(is_wide) and not _NAME_OF_A_LOG.search(str(name))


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
