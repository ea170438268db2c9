"""What least squares and generalized linear models share: the columns that they can add."""

from abc import abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from sm_whitenoise.adapters.common.fits import unwrapped
from sm_whitenoise.adapters.common.formulas import formula_errors
from sm_whitenoise.adapters.common.model_rows import dropped_rows
from sm_whitenoise.errors import WhiteNoiseError
from sm_whitenoise.numerics import Array
from sm_whitenoise.results.formatting import format_list, format_name
from sm_whitenoise.suggest.covariance import covariance_of_regression
from sm_whitenoise.suggest.family import (
    LOGS,
    Change,
    EstimationError,
    Kind,
    Lags,
    ModelFamily,
    up_to,
    with_lag,
)
from sm_whitenoise.suggest.interfaces.arrays import Arrays
from sm_whitenoise.suggest.interfaces.base import Additions
from sm_whitenoise.suggest.interfaces.formula import Formula
from sm_whitenoise.suggest.linear import Column, LinearEquation
from sm_whitenoise.suggest.sample import CHANGED_DATA, spread
from sm_whitenoise.suggest.scan import Scan, basis
from sm_whitenoise.suggest.script import Script, Traced, value_of
from sm_whitenoise.suggest.terms import (
    TERM_KINDS,
    is_dated,
    needs_constant,
    term_changes,
    term_columns,
    term_neighbours,
)

# Each step tries lags of this many regressors, those that look most useful.
_LAGGED_REGRESSORS = 2
# A square is only a dummy for one row, as after a typing error, if that row holds this share of it.
_ONE_ROW = 0.95
# Lags of the outcome must sum to this many standard errors below one, or an effect has no total.
_LEAST_PULL = 2.0
# "Error correction" is the name for a model of levels, whose lag-1 correlation is above this.
_WANDERING = 0.7


class RegressionFamily(ModelFamily[Additions]):
    """Lags of the outcome, a lag or the square of one regressor, and deterministic terms."""

    kinds: tuple[Kind, ...] = ("lagged_outcome", "lagged_regressor", "square", *TERM_KINDS)
    has_linear_feedback = True
    """Whether an effect, divided by one minus the sum of the outcome's lags, is its total."""

    def __init__(self, fit: Any, periods: Sequence[int], extras: dict[str, Array]) -> None:
        model = fit.model
        formula = getattr(model, "formula", None)
        self.name = type(model).__name__
        self.data = Arrays(model, extras) if formula is None else Formula(model, extras)
        # A formula's fit is rebuilt when it is unpickled, without the user's variables.
        self.can_be_sent = formula is None
        super().__init__(self.data.y, self.data.labels, periods, self.data.outcome_name)
        data, self.regressors = self.data, self.data.regressors()
        self.own_lags = tuple(sorted(self.regressors.outcome_lags.values()))
        # The lag of a step, such as a new law, would only be a dummy for one row.
        background, changes_often = self.regressors.background, self.regressors.changes_often
        self.moving = [
            at
            for at, name in enumerate(self.regressors.names)
            if changes_often[at]
            and name not in background
            and at not in self.regressors.outcome_lags
        ]
        self.to_lag = [at for at in self.moving if at in data.usable]
        if not data.can_transform_outcome:
            self.untried = ("lagged_outcome",)
        self.start, self.redundant = Additions(), _redundant_columns(model)
        self.settings, self.notes = covariance_of_regression(fit, "LS" in self.name)

    @abstractmethod
    def scan(self, spec: Additions, fit: Any) -> Scan:
        """Return the fit as a least-squares problem."""

    def past(self, script: Script) -> Callable[..., Traced]:
        """Return the function of the outcome whose lags may be added."""
        return lambda y, known: y

    def require_repeatable(self, fit: Any) -> None:
        """Refuse a fit whose data our own code for the same model does not reproduce."""
        failures: tuple[type[Exception], ...] = (EstimationError, *formula_errors())
        try:
            again = value_of(self.write(self.start, Script()))
        except failures as error:
            raise WhiteNoiseError(CHANGED_DATA) from error
        ours, theirs = (each.model for each in (again, fit))
        for name in ("endog", "exog"):
            new, old = getattr(ours, name), getattr(theirs, name)
            if new.shape != old.shape or not np.allclose(new, old, rtol=1e-9, atol=0):
                raise WhiteNoiseError(CHANGED_DATA)

    def placed(self, fit: Any, values: Array) -> Array:
        """Put a fit's last rows among all the rows of the user's y."""
        dropped = dropped_rows(fit.model.data, len(fit.model.endog))
        positions = np.delete(np.arange(self.length), list(dropped))
        return spread(np.asarray(values), positions[len(positions) - len(values) :], self.length)

    def neighbours(self, spec: Additions, fit: Any) -> Iterator[Additions]:
        """List the models one step away."""
        return self.with_other_columns(spec, self.scan(spec, fit))

    def with_other_columns(self, spec: Additions, scan: Scan) -> Iterator[Additions]:
        """List the models with one more lag, square or deterministic term, or one fewer."""
        if self.data.can_transform_outcome:
            held = (*self.own_lags, *spec.outcome_lags)
            for lag in (None, self._best_lag(spec, scan, self.outcome(spec.log))[1]):
                yield self.with_outcome_lags(spec, with_lag(held, lag))
        yield from self._with_a_regressor_changed(spec, scan)
        lags = max((*self.own_lags, *spec.outcome_lags), default=0)
        for terms in term_neighbours(spec.terms, scan, self, lags=lags, trend=not spec.difference):
            without_constant = spec.without_constant and not needs_constant(terms)
            yield replace(spec, terms=terms, without_constant=without_constant)
        # What an early step added may have become needless, even a whole run of lags.
        for order in range(min(len(spec.outcome_lags), 2)):
            yield replace(spec, outcome_lags=spec.outcome_lags[:order])
        for name in ("outcome_lags", "regressor_lags", "squares"):
            for item in (held := getattr(spec, name)):
                fewer: dict[str, Any] = {name: tuple(each for each in held if each != item)}
                yield replace(spec, **fewer)

    def with_outcome_lags(self, spec: Additions, lags: Lags) -> Additions:
        """Return the model with these lags of the outcome, some of which may be the user's own."""
        return replace(spec, outcome_lags=tuple(lag for lag in lags if lag not in self.own_lags))

    def _best_lag(self, spec: Additions, scan: Scan, values: Array) -> tuple[float, int]:
        """Return the lag of these values that gains most, net of the search, and that gain."""
        values = np.diff(values, prepend=np.nan) if spec.difference else values
        gains = scan.gain(scan.shares_by_delay(values - np.nanmean(values))[1 : self.bound + 1])
        gains[1:] -= 2 * np.log(self.bound)
        return float(gains.max()), 1 + int(gains.argmax())

    def _with_a_regressor_changed(self, spec: Additions, scan: Scan) -> Iterator[Additions]:
        X, usable = self.data.X, self.data.usable
        lags = {at: self._best_lag(spec, scan, X[:, at]) for at in self.to_lag}
        for at in sorted(lags, key=lags.__getitem__, reverse=True)[:_LAGGED_REGRESSORS]:
            for added in ([lags[at][1]], up_to(lags[at][1])):
                held = {*spec.regressor_lags, *((at, lag) for lag in added)}
                yield replace(spec, regressor_lags=tuple(sorted(held)))
        squares = np.diff(X**2, axis=0, prepend=np.nan) if spec.difference else X**2
        spreads = np.nan_to_num(squares - np.nanmedian(squares, axis=0)) ** 2
        is_broad = spreads.max(axis=0) < _ONE_ROW * spreads.sum(axis=0)
        is_broad[list(self.regressors.outcome_lags)] = False
        shares = {at: scan.share(squares[:, at]) for at in usable if is_broad[at]}
        if any(shares.values()):
            best = max(shares, key=shares.__getitem__)
            yield replace(spec, squares=tuple(sorted({*spec.squares, best})))

    def converged(self, fit: Any) -> bool:
        """Return whether the iterations, or the optimizer, came to an end."""
        return bool(getattr(fit, "converged", True)) and super().converged(fit)

    def is_sensible(self, spec: Additions, fit: Any) -> bool:
        """Refuse a column that repeats the others, and lags whose sum cannot be told from one."""
        if _redundant_columns(fit.model) > self.redundant:
            return False
        if not spec.outcome_lags or not self.has_linear_feedback:
            return True
        total, error = self.equation(spec, fit).sum_over(None)
        return bool(total + _LEAST_PULL * error < 1)

    def fed_back(self, spec: Additions) -> Array:
        """Return the values of the outcome as the model takes their lags."""
        y = self.outcome(spec.log)
        return np.diff(y, prepend=np.nan) if spec.difference else y

    def estimates(self, spec: Additions, fit: Any) -> tuple[Array, Array, Array]:
        """Return the fit's regressors among all the rows, its coefficients and their covariance."""
        results, count = unwrapped(fit), fit.model.exog.shape[1]
        # A fit whose Hessian could not be inverted has no covariance.
        covariance = np.full((count, count), np.nan)
        if results.normalized_cov_params is not None or hasattr(results, "cov_params_default"):
            covariance = np.asarray(results.cov_params())[:count, :count]
        return self.placed(fit, fit.model.exog), np.asarray(results.params)[:count], covariance

    def equation(self, spec: Additions, fit: Any) -> LinearEquation:
        """Return the fit in terms of the user's regressors, and then of the added terms."""
        data, changed = self.data, spec.difference
        added, terms = term_columns(spec.terms, self.labels)
        own_lags = self.regressors.outcome_lags if self.has_linear_feedback else {}
        columns = [Column(None, lag) for lag in (*own_lags.values(), *spec.outcome_lags)]
        for at in range(len(data.names)):
            if at not in own_lags and not (spec.without_constant and at == data.constant):
                columns.append(Column(at, differenced=changed and at in data.random))
        columns += [Column(at, lag, differenced=changed) for at, lag in spec.regressor_lags]
        columns += [Column(at, squared=True, differenced=changed) for at in spec.squares]
        for at, term in enumerate(terms, len(data.names)):
            columns.append(Column(at, differenced=changed and is_dated(term)))
        inputs = np.column_stack([data.X, added])
        return LinearEquation.matching(
            columns, self.fed_back(spec), inputs, self.estimates(spec, fit)
        )

    def effects(self, spec: Additions, fit: Any) -> dict[str, float]:
        """Return each regressor's total effect, over its own lags and those of the outcome."""
        data, equation, found = self.data, self.equation(spec, fit), {}
        has_no_total = spec.log or (spec.outcome_lags and not self.has_linear_feedback)
        for name, columns in self.regressors.groups.items():
            # Beside changes, a trend or a season means something else.
            is_lost = has_no_total or (spec.difference and columns[0] not in data.random)
            found[name] = np.nan if is_lost else equation.total_effect(columns)
        return found

    def corrects_errors(self, spec: Additions) -> bool:
        """Return whether a model in levels has the first lag of the outcome and each regressor."""
        has_all = bool(self.moving) and {(at, 1) for at in self.moving} <= set(spec.regressor_lags)
        return has_all and 1 in spec.outcome_lags and not spec.difference

    def changes(self, spec: Additions) -> list[Change]:
        """Say how a model differs from the user's."""
        found = [LOGS] if spec.log else []
        count, outcome_lags = max(len(self.data.random), 1), self.own_lags
        known_lags: Lags = ()
        if spec.difference:
            constant = ", without the constant, which cancels" if spec.without_constant else ""
            found.append(Change("difference", f"regress changes on changes{constant}"))
        if self.corrects_errors(spec):
            names = format_list([format_name(self.data.names[at]) for at in self.moving])
            centred = self.values - np.nanmean(self.values)
            wanders = np.nansum(centred[1:] * centred[:-1]) > _WANDERING * np.nansum(centred**2)
            verb = "use error correction, with" if wanders else "add"
            words = f"{verb} lag 1 of the outcome and of {names}"
            found.append(Change("lagged_outcome", words, n_terms=1))
            found.append(Change("lagged_regressor", "", n_terms=1))
            outcome_lags, known_lags = (*outcome_lags, 1), (1,)
        every = tuple(sorted({*outcome_lags, *spec.outcome_lags}))
        found += self.lag_changes("lagged_outcome", "LAGS of the outcome", outcome_lags, every)
        for at in self.to_lag:
            lags = tuple(lag for column, lag in spec.regressor_lags if column == at)
            words = f"LAGS of {format_name(self.data.names[at])}"
            for change in self.lag_changes("lagged_regressor", words, known_lags, lags):
                found.append(change._replace(choices=count * change.choices))
        for at in spec.squares:
            words = f"add the square of {format_name(self.data.names[at])}"
            found.append(Change("square", words, choices=count, n_terms=1))
        return found + term_changes(spec.terms, self)


def _redundant_columns(model: Any) -> int:
    """Count the columns that only repeat the others, whatever their units."""
    design = model.exog[np.isfinite(np.ravel(model.endog))]
    return design.shape[1] - basis(design).shape[1]
