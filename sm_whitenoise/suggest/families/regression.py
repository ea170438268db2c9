"""Regressions: what all of them can add, and then least squares in particular."""

from abc import abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from sm_whitenoise.adapters.common.fits import unwrapped
from sm_whitenoise.adapters.common.model_rows import dropped_rows
from sm_whitenoise.errors import WhiteNoiseError
from sm_whitenoise.numerics import Array
from sm_whitenoise.results.formatting import format_name
from sm_whitenoise.suggest.covariance import covariance_of_regression
from sm_whitenoise.suggest.criterion import Likelihood
from sm_whitenoise.suggest.families import arima
from sm_whitenoise.suggest.family import LOGS, Change, Family, NotServed, up_to, with_lag
from sm_whitenoise.suggest.interfaces import Arrays, Equation, Formula
from sm_whitenoise.suggest.sample import CHANGED_DATA, spread
from sm_whitenoise.suggest.scan import Scan, best_orders
from sm_whitenoise.suggest.script import Script, Traced, value_of
from sm_whitenoise.suggest.terms import CONSTANT, is_dated, term_changes, term_neighbours

_LAGGED_REGRESSORS = 2
# The most AR terms that one step adds.
_LONGEST_JUMP = 26
# A constant is surely missing if it would explain this share of the sum of squares.
_CLEAR_SHARE = 0.5


class Regression(Family[Equation]):
    """Lags of the outcome, a lag or the square of one regressor, and deterministic terms."""

    def __init__(self, fit: Any, periods: Sequence[int], extras: dict[str, Array]) -> None:
        model = fit.model
        formula = getattr(model, "formula", None)
        if formula is not None and not isinstance(formula, str):
            raise NotServed("has a formula that is not text")
        if model.exog is None:
            raise NotServed("has no regressors, not even a constant")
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
        y = np.log(self.values) if spec.log else self.values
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
        # What an early step added may have become needless.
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
        shares = {at: scan.share(squares[:, at]) for at in usable}
        if any(shares.values()):
            best = max(shares, key=shares.__getitem__)
            yield replace(spec, squares=tuple(sorted({*spec.squares, best})))

    def converged(self, fit: Any) -> bool:
        """Ask the optimizer, and also refuse a new column that only repeats the others."""
        return (
            bool(getattr(fit, "converged", True))
            and arima.optimizer_converged(fit)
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


class LeastSquares(Regression):
    """OLS, WLS and GLSAR, which can also take AR errors, differences and logs."""

    def __init__(self, fit: Any, periods: Sequence[int]) -> None:
        weights = np.broadcast_to(getattr(fit.model, "weights", 1.0), len(fit.model.endog))
        super().__init__(fit, periods, {"weights": weights} if (weights != 1).any() else {})
        weights = self.data.extras.get("weights", np.ones(self.length))
        self.root_weights = np.sqrt(np.where(weights > 0, weights, np.nan))
        self.has_gaps = bool(np.diff(self.data.kept).max() > 1)
        if self.name == "GLSAR":
            if self.has_gaps:
                raise NotServed("took its lags across gaps in the data")
            self.name, self.start = "OLS", Equation(ar_errors=fit.model.order)
        else:
            self.require_repeatable(fit)

    def neighbours(self, spec: Equation, fit: Any) -> Iterator[Equation]:
        """List the models one step away."""
        scan = self.scan(spec, fit)
        if spec == self.start and scan.share(np.ones(self.length)) > _CLEAR_SHARE:
            # A forgotten constant comes first, since a lag or a difference would stand in for it.
            yield replace(spec, terms=(CONSTANT,))
            return
        errors = self.likelihood(spec, fit).errors
        more = best_orders(
            errors, np.ones((self.length, 1)), errors, min(self.bound, _LONGEST_JUMP)
        )
        if np.isfinite(self.root_weights).all():
            for order in sorted({1, *more, -1}):
                yield replace(spec, ar_errors=max(spec.ar_errors + order, 0))
        for order in sorted(more):
            if not spec.outcome_lags and not spec.ar_errors:
                yield replace(spec, outcome_lags=up_to(order))
        if set(self.data.random) <= set(self.data.usable):
            yield from self._other_differences(spec)
        if self.can_take_logs:
            yield replace(spec, log=not spec.log)
        yield from self.with_other_columns(spec, scan)

    def _other_differences(self, spec: Equation) -> Iterator[Equation]:
        if spec.difference:
            yield replace(spec, difference=False, without_constant=False)
        else:
            # A difference takes the place of an AR term near one, and makes a trend a constant.
            terms = tuple(term for term in spec.terms if term.kind != "trend")
            spec = replace(spec, difference=True, ar_errors=0, outcome_lags=(), terms=terms)
        yield replace(spec, without_constant=False)
        # A trend or a season stays as it is, and needs the constant beside it.
        fixed = set(range(len(self.data.names))) - set(self.data.random)
        if self.data.random and fixed == {self.data.constant} and all(map(is_dated, spec.terms)):
            yield replace(spec, without_constant=True)

    def write(self, spec: Equation, script: Script) -> Traced:
        """Fit the model, through the user's interface wherever statsmodels allows it."""
        data, past = self.data, self.past(script)
        if not spec.ar_errors:
            extras = {name: data.extra(script, name) for name in data.extras}
            model = data.model(self.name, spec, script, past, **extras)
            return script.let("model", model).fit(**self.settings)
        if not data.extras and not self.has_gaps:
            model = data.model("GLSAR", spec, script, past, rho=spec.ar_errors)
        else:
            y, X = data.arrays(spec, script, past)
            if data.extras:
                # GLSAR takes no weights, so the rows are weighted first.
                root = script.let("root", script.module("np").sqrt(data.extra(script, "weights")))
                y, X = script.let("y_new", y * root), script.let("X_new", X.mul(root, axis=0))
            if self.has_gaps:
                return self._across_gaps(spec, script, y, X)
            model = script.module("sm").GLSAR(y, X, rho=spec.ar_errors, missing="drop")
        return script.let("model", model).iterative_fit(maxiter=100, **self.settings)

    def _across_gaps(self, spec: Equation, script: Script, y: Traced, X: Traced) -> Traced:
        """Fit AR errors with ARIMA, which keeps gaps in their place where GLSAR closes them."""
        build = script.imported("statsmodels.tsa.arima.model", "ARIMA")
        y = script.let("y_new", y.where(X.notna().all(axis=1)))
        model = script.let("model", build(y, X.fillna(0), order=(spec.ar_errors, 0, 0), trend="n"))
        robust = {"cov_type": "robust"} if "cov_type" in self.settings else {}
        return model.fit(method_kwargs={"maxiter": arima.MAX_ITERATIONS}, **robust)

    def _is_arima(self, spec: Equation) -> bool:
        return bool(spec.ar_errors) and self.has_gaps

    def likelihood(self, spec: Equation, fit: Any) -> Likelihood:
        """Return the normal likelihood of the whitened residuals."""
        jacobian = np.log(self.root_weights) + self.log_jacobian(spec.log)
        if self._is_arima(spec):
            found = arima.one_step(fit, self.length)
            return replace(found, remainder=found.remainder + jacobian)
        return Likelihood(self.placed(fit, unwrapped(fit).wresid) + 0 * jacobian, jacobian)

    def n_params(self, fit: Any) -> int:
        """Count the coefficients and the AR terms, but not the variance that all models have."""
        if hasattr(fit.model, "k_ar"):
            return len(fit.params) - 1
        return len(fit.params) + int(getattr(fit.model, "order", 0))

    def scan(self, spec: Equation, fit: Any) -> Scan:
        """Return the fit as a least-squares problem."""
        if self._is_arima(spec):
            return arima.arima_scan(fit, self.length)
        ar = np.r_[1.0, -fit.model.rho] if spec.ar_errors else None
        errors, design = self.likelihood(spec, fit).errors, self.placed(fit, fit.model.wexog)
        return Scan(errors, design, self.root_weights, ar, differenced=spec.difference)

    def changes(self, spec: Equation) -> list[Change]:
        """Say how a model differs from the user's."""
        found, order = super().changes(spec), spec.ar_errors
        if order > self.start.ar_errors:
            how = ", fitted by ARIMA because of the gaps" * self.has_gaps
            found.append(Change("ar_errors", f"let the errors follow an AR({order}){how}"))
        elif order < self.start.ar_errors:
            found.append(Change("fewer_terms", f"reduce the errors to an AR({order})"))
        return found
