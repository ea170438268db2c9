"""OLS, WLS and GLSAR."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from sm_whitenoise.adapters.common.fits import unwrapped
from sm_whitenoise.numerics import Array
from sm_whitenoise.suggest import statespace
from sm_whitenoise.suggest.arma import estimate_arma
from sm_whitenoise.suggest.criterion import Likelihood
from sm_whitenoise.suggest.families.regression import RegressionFamily
from sm_whitenoise.suggest.family import Change, estimated, up_to, with_lag
from sm_whitenoise.suggest.forecast import LinearForecaster
from sm_whitenoise.suggest.interfaces.base import Additions
from sm_whitenoise.suggest.scan import Scan, best_orders, lagged
from sm_whitenoise.suggest.script import Script, Traced, equal, value_of
from sm_whitenoise.suggest.terms import CONSTANT, has_break, needs_constant

# The most AR terms that one step adds.
_LONGEST_JUMP = 26
# A constant is surely missing if it would explain this share of the sum of squares.
_CLEAR_SHARE = 0.5
# The level of Engle and Granger's test, its most lagged changes, and the most series in its table.
_COINTEGRATION_LEVEL, _LAGGED_CHANGES, _MOST_SERIES = 0.05, 4, 6


class LeastSquares(RegressionFamily):
    """OLS, WLS and GLSAR, which can also take AR errors, differences and logs."""

    kinds = (*RegressionFamily.kinds, "ar_errors", "difference", "log")

    def __init__(self, fit: Any, periods: Sequence[int]) -> None:
        weights = np.broadcast_to(getattr(fit.model, "weights", 1.0), len(fit.model.endog))
        super().__init__(fit, periods, {"weights": weights} if (weights != 1).any() else {})
        weights = self.data.extras.get("weights", np.ones(self.length))
        self.root_weights = np.sqrt(np.where(weights > 0, weights, np.nan))
        # A row with no weight is as good as missing.
        self.has_zero_weights = bool((weights <= 0).any())
        self.has_gaps = self.has_zero_weights or bool(np.diff(self.data.kept).max() > 1)
        if self.name == "GLSAR":
            self.name, self.start = "OLS", Additions(ar_errors=fit.model.order)
        else:
            self.require_repeatable(fit)
        # Differences would throw away a relation that holds in the long run.
        self.can_difference = not _returns_to_zero(self.placed(fit, fit.resid), len(self.moving))
        data = self.data
        if self.can_difference and not (
            data.can_transform_outcome and set(data.random) <= set(data.usable)
        ):
            self.can_difference, self.untried = False, (*self.untried, "difference")

    def neighbours(self, spec: Additions, fit: Any) -> Iterator[Additions]:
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
        if self.data.can_transform_outcome:
            if not spec.outcome_lags and not spec.ar_errors:
                yield from (self.with_outcome_lags(spec, up_to(order)) for order in sorted(more))
            if self.moving and self.moving == self.to_lag and not self.own_lags:
                yield self._with_error_correction(spec)
        if self.can_difference:
            yield from self._other_differences(spec)
        if self.can_take_logs and self.data.can_transform_outcome:
            yield replace(spec, log=not spec.log)
        yield from self.with_other_columns(spec, scan)

    def _with_error_correction(self, spec: Additions) -> Additions:
        """Lag the outcome and each regressor, in place of a difference or of AR errors."""
        if spec.difference:
            spec = Additions(log=spec.log, terms=() if needs_constant(spec.terms) else spec.terms)
        lags = tuple(sorted({*spec.regressor_lags, *((at, 1) for at in self.moving)}))
        outcome_lags = with_lag(spec.outcome_lags, 1)
        return replace(spec, ar_errors=0, outcome_lags=outcome_lags, regressor_lags=lags)

    def _other_differences(self, spec: Additions) -> Iterator[Additions]:
        if spec.difference:
            if not has_break(spec.terms):
                yield replace(spec, difference=False, without_constant=False)
        else:
            # A difference takes the place of an AR term near one, and makes a trend a constant.
            terms = tuple(term for term in spec.terms if term.kind != "trend")
            spec = replace(spec, difference=True, ar_errors=0, outcome_lags=(), terms=terms)
        yield replace(spec, without_constant=False)
        # A trend or a season stays as it is, and needs the constant beside it.
        fixed = set(range(len(self.data.names))) - set(self.data.random)
        if self.data.random and fixed == {self.data.constant} and not needs_constant(spec.terms):
            yield replace(spec, without_constant=True)

    def write(self, spec: Additions, script: Script) -> Traced:
        """Fit the model, through the user's interface wherever statsmodels allows it."""
        data, past = self.data, self.past(script)
        if not spec.ar_errors:
            extras = {name: data.extra(script, name) for name in data.extras}
            model = data.model(self.name, spec, script, past, **extras)
            return estimated(script.let("new_model", model).fit, **self.settings)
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
        return estimated(script.let("new_model", model).iterative_fit, maxiter=100, **self.settings)

    def _across_gaps(self, spec: Additions, script: Script, y: Traced, X: Traced) -> Traced:
        """Fit AR errors with ARIMA, which keeps gaps in their place where GLSAR closes them."""
        build = script.imported("statsmodels.tsa.arima.model", "ARIMA")
        y = script.let("y_new", y.where(X.notna().all(axis=1)))
        X, values = X.fillna(0), value_of(y).to_numpy()
        found = estimate_arma(
            values, value_of(X).to_numpy(), (), (up_to(spec.ar_errors), (), (), ())
        )
        options = {"concentrate_scale": True} if statespace.has_awkward_units(values, 0) else {}
        start = statespace.start_values(found, values, with_variance=not options)
        model = script.let("new_model", build(y, X, (spec.ar_errors, 0, 0), trend="n", **options))
        robust = {"cov_type": "robust"} if "cov_type" in self.settings else {}
        return estimated(model.fit, start_params=start, **robust)

    def converged(self, fit: Any) -> bool:
        """Return whether the iterations, or the optimizer, came to an end."""
        if hasattr(fit.model, "k_ar"):
            return statespace.has_converged(fit)
        return super().converged(fit)

    def _rho(self, spec: Additions, fit: Any) -> Array:
        if not spec.ar_errors:
            return np.empty(0)
        return np.asarray(fit.arparams if self._is_arima(spec) else fit.model.rho)

    def is_sensible(self, spec: Additions, fit: Any) -> bool:
        """Also refuse AR errors that would never die away."""
        roots = np.roots(np.r_[1.0, -self._rho(spec, fit)])
        return bool((np.abs(roots) < 1).all()) and super().is_sensible(spec, fit)

    def estimates(self, spec: Additions, fit: Any) -> tuple[Array, Array, Array]:
        """Undo the weighting and the filling of gaps that AR errors needed."""
        design, params, covariance = super().estimates(spec, fit)
        if spec.ar_errors:
            is_gap = np.isnan(self.placed(fit, np.ravel(fit.model.endog)))
            design = design / np.where(is_gap, np.nan, self.root_weights)[:, None]
        return design, params, covariance

    def forecaster(self, spec: Additions, fit: Any) -> LinearForecaster:
        """Return what runs the equation forward."""
        last_level = self.outcome(spec.log)[-1] if spec.difference else None
        rows = (self.labels, self.regressors, spec.terms, spec.log)
        # A dropped row has lost its weight.
        root_weights = np.where(self.present, self.root_weights, np.nan)
        equation = self.equation(spec, fit)
        return LinearForecaster(*rows, equation, self._rho(spec, fit), root_weights, last_level)

    def _is_arima(self, spec: Additions) -> bool:
        return bool(spec.ar_errors) and self.has_gaps

    def likelihood(self, spec: Additions, fit: Any) -> Likelihood:
        """Return the normal likelihood of the whitened residuals."""
        jacobian = np.log(self.root_weights) + self.log_jacobian(spec.log)
        if self._is_arima(spec):
            found = statespace.one_step(fit, self.length)
            return replace(found, remainder=found.remainder + jacobian)
        return Likelihood(self.placed(fit, unwrapped(fit).wresid) + 0 * jacobian, jacobian)

    def n_params(self, fit: Any) -> int:
        """Count the coefficients and the AR terms, but not the variance that all models have."""
        if hasattr(fit.model, "k_ar"):
            return len(fit.params) - int(not fit.model.concentrate_scale)
        return len(fit.params) + int(getattr(fit.model, "order", 0))

    def scan(self, spec: Additions, fit: Any) -> Scan:
        """Return the fit as a least-squares problem."""
        if self._is_arima(spec):
            return statespace.arima_scan(fit, self.length)
        ar = np.r_[1.0, -fit.model.rho] if spec.ar_errors else None
        errors, design = self.likelihood(spec, fit).errors, self.placed(fit, fit.model.wexog)
        return Scan(errors, design, self.root_weights, ar, differenced=spec.difference)

    def changes(self, spec: Additions) -> list[Change]:
        """Say how a model differs from the user's."""
        found, order = super().changes(spec), spec.ar_errors
        if order > self.start.ar_errors:
            how = ", fitted by ARIMA because of the gaps" if self.has_gaps else ""
            words = f"let the errors follow an AR({order}){how}"
            found.append(Change("ar_errors", words, n_terms=order - self.start.ar_errors))
        elif order < self.start.ar_errors:
            words = f"reduce the errors to an AR({order})" if order else "drop the AR errors"
            found.append(Change("fewer_terms", words))
        return found


def _returns_to_zero(resid: Array, n_regressors: int) -> bool:
    """Return whether Engle and Granger's test rejects a unit root in a regression's residuals."""
    from statsmodels.regression.linear_model import OLS
    from statsmodels.tsa.adfvalues import mackinnonp

    resid = resid / np.nanstd(resid)
    change = resid - lagged(resid, 1)
    level = lagged(resid, 1)
    order = min(best_orders(change, level[:, None], change, _LAGGED_CHANGES), default=0)
    table = np.column_stack([change, level, *(lagged(change, lag) for lag in up_to(order))])
    table = table[np.isfinite(table).all(axis=1)]
    if len(table) <= 2 * table.shape[1]:
        return False
    ratio = OLS(table[:, 0], table[:, 1:]).fit().tvalues[0]
    return bool(mackinnonp(ratio, "c", min(1 + n_regressors, _MOST_SERIES)) < _COINTEGRATION_LEVEL)
