"""What least squares and generalized linear models share: the columns that they can add."""

from abc import abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from sm_whitenoise.adapters.common.model_rows import dropped_rows
from sm_whitenoise.errors import WhiteNoiseError
from sm_whitenoise.numerics import Array
from sm_whitenoise.results.formatting import format_name
from sm_whitenoise.suggest.covariance import covariance_of_regression
from sm_whitenoise.suggest.family import LOGS, Change, Family, not_served, with_lag
from sm_whitenoise.suggest.interfaces.arrays import Arrays
from sm_whitenoise.suggest.interfaces.base import Equation
from sm_whitenoise.suggest.interfaces.formula import Formula
from sm_whitenoise.suggest.sample import CHANGED_DATA, spread
from sm_whitenoise.suggest.scan import Scan
from sm_whitenoise.suggest.script import Script, Traced, value_of
from sm_whitenoise.suggest.terms import is_dated, term_changes, term_neighbours

_LAGGED_REGRESSORS = 2
_ONE_ROW = 0.95


class Regression(Family[Equation]):
    """Lags of the outcome, a lag or the square of one regressor, and deterministic terms."""

    def __init__(self, fit: Any, periods: Sequence[int], extras: dict[str, Array]) -> None:
        model = fit.model
        formula = getattr(model, "formula", None)
        if formula is not None and not isinstance(formula, str):
            raise not_served("has a formula that is not text")
        if model.exog is None:
            raise not_served("has no regressors, not even a constant")
        self.name = type(model).__name__
        self.data = Arrays(model, extras) if formula is None else Formula(model, extras)
        # A formula's fit is rebuilt when it is unpickled, without the user's variables.
        self.can_be_sent = formula is None
        super().__init__(self.data.y, self.data.labels, periods)
        self.start, self.redundant = Equation(), _redundant_columns(model)
        self.settings, self.notes = covariance_of_regression(fit, "LS" in self.name)

    @abstractmethod
    def scan(self, spec: Equation, fit: Any) -> Scan:
        """Return the fit as a least-squares problem."""

    def past(self, script: Script) -> Callable[..., Traced]:
        """Return the function of the outcome whose lags may be added."""
        return lambda y, known: y

    def require_repeatable(self, fit: Any) -> None:
        """Refuse a fit that our own code for the same model does not reproduce."""
        try:
            again = value_of(self.write(self.start, Script()))
            ours, theirs = (np.asarray(each.fittedvalues) for each in (again, fit))
            same = np.allclose(ours, theirs, rtol=1e-3, atol=1e-3 * theirs.std())
        except Exception as error:
            raise WhiteNoiseError(CHANGED_DATA) from error
        if not same:
            raise WhiteNoiseError(CHANGED_DATA)

    def placed(self, fit: Any, values: Array) -> Array:
        """Put a fit's last rows among all the rows of the user's y."""
        dropped = dropped_rows(fit.model.data, len(fit.model.endog))
        positions = np.delete(np.arange(self.length), list(dropped))
        return spread(np.asarray(values), positions[len(positions) - len(values) :], self.length)

    def neighbours(self, spec: Equation, fit: Any) -> Iterator[Equation]:
        """List the models one step away."""
        return self.with_other_columns(spec, self.scan(spec, fit))

    def with_other_columns(self, spec: Equation, scan: Scan) -> Iterator[Equation]:
        """List the models with one more lag, square or deterministic term, or one fewer."""
        yield replace(spec, outcome_lags=with_lag(spec.outcome_lags))
        y = self.outcome(spec.log)
        yield replace(
            spec, outcome_lags=with_lag(spec.outcome_lags, self._best_lag(spec, scan, y)[1])
        )
        yield from self._with_a_regressor_changed(spec, scan)
        lags = max(spec.outcome_lags, default=0)
        for terms in term_neighbours(spec.terms, scan, self, lags=lags, trend=not spec.difference):
            needs_constant = not all(map(is_dated, terms))
            yield replace(
                spec, terms=terms, without_constant=spec.without_constant and not needs_constant
            )
        # What an early step added may have become needless, even a whole run of lags.
        for order in range(min(len(spec.outcome_lags), 2)):
            yield replace(spec, outcome_lags=spec.outcome_lags[:order])
        for name in ("outcome_lags", "regressor_lags", "squares"):
            for item in (held := getattr(spec, name)):
                fewer: dict[str, Any] = {name: tuple(each for each in held if each != item)}
                yield replace(spec, **fewer)

    def _best_lag(self, spec: Equation, scan: Scan, values: Array) -> tuple[float, int]:
        """Return the lag of these values that gains most, net of the search, and that gain."""
        values = np.diff(values, prepend=np.nan) if spec.difference else values
        gains = scan.gain(scan.shares_by_delay(values - np.nanmean(values))[1 : self.bound + 1])
        gains[1:] -= 2 * np.log(self.bound)
        return float(gains.max()), 1 + int(gains.argmax())

    def _with_a_regressor_changed(self, spec: Equation, scan: Scan) -> Iterator[Equation]:
        X, usable = self.data.X, self.data.usable
        lags = {at: self._best_lag(spec, scan, X[:, at]) for at in usable if at in self.data.random}
        for at in sorted(lags, key=lags.__getitem__, reverse=True)[:_LAGGED_REGRESSORS]:
            held = tuple(sorted({*spec.regressor_lags, (at, lags[at][1])}))
            yield replace(spec, regressor_lags=held)
        squares = np.diff(X**2, axis=0, prepend=np.nan) if spec.difference else X**2
        # A square that one row dominates is only a dummy for that row, as after a typing error.
        spreads = np.nan_to_num(squares - np.nanmedian(squares, axis=0)) ** 2
        is_broad = spreads.max(axis=0) < _ONE_ROW * spreads.sum(axis=0)
        shares = {at: scan.share(squares[:, at]) for at in usable if is_broad[at]}
        if any(shares.values()):
            best = max(shares, key=shares.__getitem__)
            yield replace(spec, squares=tuple(sorted({*spec.squares, best})))

    def converged(self, fit: Any) -> bool:
        """Ask the optimizer, and also refuse a new column that only repeats the others."""
        return (
            bool(getattr(fit, "converged", True))
            and super().converged(fit)
            and _redundant_columns(fit.model) <= self.redundant
        )

    def changes(self, spec: Equation) -> list[Change]:
        """Say how a model differs from the user's."""
        found, count = [LOGS] * spec.log, max(len(self.data.random), 1)
        if spec.difference:
            constant = ", without the constant, which cancels" * spec.without_constant
            found.append(Change("difference", f"regress changes on changes{constant}"))
        found += self.lag_changes("lagged_outcome", "{} of the outcome", (), spec.outcome_lags)
        for at, lag in spec.regressor_lags:
            words = f"add lag {lag} of {format_name(self.data.names[at])}"
            is_next = lag == 1 or (at, lag - 1) in spec.regressor_lags
            choices = count if is_next else count * self.bound
            found.append(Change("lagged_regressor", words, choices=choices))
        for at in spec.squares:
            words = f"add the square of {format_name(self.data.names[at])}"
            found.append(Change("square", words, choices=count))
        return found + term_changes(spec.terms, self.labels)


def _redundant_columns(model: Any) -> int:
    # A regression has counted its rank already. ARIMA has not, and is only given known columns.
    if not hasattr(model, "df_model"):
        return 0
    rank = getattr(model, "rank", None) or model.df_model + 1
    return int(model.exog.shape[1] - rank)
