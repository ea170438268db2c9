"""What can be added to a regression, and what both ways of writing one have in common."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from sm_whitenoise.adapters.common.model_rows import dropped_rows
from sm_whitenoise.numerics import Array
from sm_whitenoise.suggest.family import Lags
from sm_whitenoise.suggest.future import Regressors
from sm_whitenoise.suggest.sample import spread
from sm_whitenoise.suggest.scan import random_columns
from sm_whitenoise.suggest.script import Script, Traced
from sm_whitenoise.suggest.terms import AddedTerms

# The square of values beyond this size, or below its inverse, is lost beside the other columns.
_LARGEST_TO_SQUARE = 1e4
# Turns the outcome into what its lags are taken of, given a way to name an exposure or offset.
Past = Callable[[Traced, Callable[[str], Traced | None]], Traced]


@dataclass(frozen=True)
class Additions:
    """What has been added to the user's regression. A regressor is known by its column."""

    outcome_lags: Lags = ()
    regressor_lags: tuple[tuple[int, int], ...] = ()
    squares: tuple[int, ...] = ()
    ar_errors: int = 0
    difference: bool = False
    without_constant: bool = False
    """A difference cancels the constant. Where it is kept, it stands for a drift."""
    log: bool = False
    terms: AddedTerms = ()


class Interface(ABC):
    """The user's regression, with a row of NaN wherever the model dropped one.

    ``extras`` are the model's other arrays, such as weights, under the names of their arguments.
    """

    labels: Any
    outcome_name: str
    usable: list[int]
    """The columns that the code can refer to, in order to lag or square them."""
    can_transform_outcome = True
    """Whether the code can take the outcome's logs, lags and differences."""

    def __init__(self, model: Any, extras: dict[str, Array]) -> None:
        self.dropped = list(dropped_rows(model.data, len(model.endog)))
        self.length = len(model.endog) + len(self.dropped)
        self.kept = np.delete(np.arange(self.length), self.dropped)
        self.y, self.X = (self.placed(each) for each in (model.endog, model.exog))
        # A negative binomial model lists its dispersion after the regressors.
        self.names = [str(name) for name in model.exog_names[: self.X.shape[1]]]
        self.extras = {
            name: np.nan_to_num(self.placed(values), nan=1.0) for name, values in extras.items()
        }
        self.random = random_columns(self.X)
        self.constant: int = model.data.const_idx

    def placed(self, values: Array) -> Array:
        """Put the model's rows among all the rows."""
        return spread(np.asarray(values, dtype=float), self.kept, self.length)

    def extra(self, script: Script, name: str) -> Traced:
        """Return one of the model's other arrays."""
        return script.given(name, self.extras[name].copy())

    def can_lag(self, name: str) -> bool:
        """Return whether the model has an array of this name, whose lags the code can take."""
        return name in self.extras

    def regressors(self) -> Regressors:
        """Return the user's regressors, which a forecast must continue."""
        return Regressors.of(self.X, self.names, self.y)

    @abstractmethod
    def model(
        self, name: str, spec: Additions, script: Script, past: Past, **options: Any
    ) -> Traced:
        """Build the statsmodels model of this name."""

    @abstractmethod
    def arrays(self, spec: Additions, script: Script, past: Past) -> tuple[Traced, Traced]:
        """Return the outcome and the regressors, with every row in its place."""

    def _lags_and_squares(
        self, spec: Additions, past: Callable[[], Traced], column: Callable[[int], Traced]
    ) -> Iterator[tuple[int | None, str, Traced]]:
        """List each lag and square: its column (None for the outcome), its suffix and itself."""

        def changed(values: Traced) -> Traced:
            return values.diff() if spec.difference else values

        for lag in spec.outcome_lags:
            yield None, f"lag{lag}", past().shift(lag)
        for at, lag in spec.regressor_lags:
            yield at, f"lag{lag}", changed(column(at)).shift(lag)
        for at in spec.squares:
            size = np.nanmax(np.abs(self.X[:, at]))
            if 1 / _LARGEST_TO_SQUARE < size < _LARGEST_TO_SQUARE:
                yield at, "squared", changed(column(at) ** 2)
            else:
                unit = float(f"1e{np.floor(np.log10(size)):.0f}")
                yield at, "scaled_squared", changed((column(at) / unit) ** 2)
