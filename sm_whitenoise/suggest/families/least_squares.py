"""OLS, WLS and GLSAR."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from sm_whitenoise.adapters.common.fits import unwrapped
from sm_whitenoise.suggest.criterion import Likelihood
from sm_whitenoise.suggest.families import arima
from sm_whitenoise.suggest.families.regression import Regression
from sm_whitenoise.suggest.family import Change, not_served, up_to
from sm_whitenoise.suggest.interfaces.base import Equation
from sm_whitenoise.suggest.scan import Scan, best_orders
from sm_whitenoise.suggest.script import Script, Traced, equal
from sm_whitenoise.suggest.terms import CONSTANT, is_dated

# The most AR terms that one step adds.
_LONGEST_JUMP = 26
# A constant is surely missing if it would explain this share of the sum of squares.
_CLEAR_SHARE = 0.5


class LeastSquares(Regression):
    """OLS, WLS and GLSAR, which can also take AR errors, differences and logs."""

    def __init__(self, fit: Any, periods: Sequence[int]) -> None:
        weights = np.broadcast_to(getattr(fit.model, "weights", 1.0), len(fit.model.endog))
        super().__init__(fit, periods, {"weights": weights} if (weights != 1).any() else {})
        weights = self.data.extras.get("weights", np.ones(self.length))
        self.root_weights = np.sqrt(np.where(weights > 0, weights, np.nan))
        # A row with no weight is as good as missing.
        self.has_zero_weights = bool((weights <= 0).any())
        self.has_gaps = self.has_zero_weights or bool(np.diff(self.data.kept).max() > 1)
        if self.name == "GLSAR":
            if self.has_gaps:
                raise not_served("took its lags across gaps in the data")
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
        orders = {max(spec.ar_errors + step, 0) for step in (1, *more, -1)}
        for order in sorted(orders | {0, min(spec.ar_errors, 1)}):
            yield replace(spec, ar_errors=order)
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
            return script.let("new_model", model).fit(**self.settings)
        if not data.extras and not self.has_gaps:
            model = data.model("GLSAR", spec, script, past, rho=spec.ar_errors)
        else:
            y, X = data.arrays(spec, script, past)
            if data.extras:
                # GLSAR takes no weights, so the rows are weighted first.
                root = script.let("root", script.module("np").sqrt(data.extra(script, "weights")))
                y, X = script.let("y_new", y * root), script.let("X_new", X.mul(root, axis=0))
                if self.has_zero_weights:
                    y = script.let("y_new", y.mask(equal(root, 0)))
            if self.has_gaps:
                return self._across_gaps(spec, script, y, X)
            model = script.module("sm").GLSAR(y, X, rho=spec.ar_errors, missing="drop")
        return script.let("new_model", model).iterative_fit(maxiter=100, **self.settings)

    def _across_gaps(self, spec: Equation, script: Script, y: Traced, X: Traced) -> Traced:
        """Fit AR errors with ARIMA, which keeps gaps in their place where GLSAR closes them."""
        build = script.imported("statsmodels.tsa.arima.model", "ARIMA")
        y = script.let("y_new", y.where(X.notna().all(axis=1)))
        model = script.let(
            "new_model", build(y, X.fillna(0), order=(spec.ar_errors, 0, 0), trend="n")
        )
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
            words = f"reduce the errors to an AR({order})" if order else "drop the AR errors"
            found.append(Change("fewer_terms", words))
        return found
