"""AutoReg and ARDL."""

import copy
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from sm_whitenoise.adapters.common.fits import unwrapped
from sm_whitenoise.adapters.data.series import distinct_names
from sm_whitenoise.results.formatting import format_name
from sm_whitenoise.suggest.covariance import covariance_of_autoregression
from sm_whitenoise.suggest.criterion import Likelihood
from sm_whitenoise.suggest.family import (
    LOGS,
    Change,
    Lags,
    ModelFamily,
    estimated,
    lag_argument,
    up_to,
    with_lag,
)
from sm_whitenoise.suggest.forecast import LinearForecaster
from sm_whitenoise.suggest.future import Regressors
from sm_whitenoise.suggest.linear import Column, LinearEquation
from sm_whitenoise.suggest.sample import Sample, index_of, own_frame, require_unchanged, spread
from sm_whitenoise.suggest.scan import Scan, best_orders, lagged
from sm_whitenoise.suggest.script import Script, Traced, value_of
from sm_whitenoise.suggest.terms import (
    TERM_KINDS,
    AddedTerms,
    as_trend_option,
    term_changes,
    term_columns,
    term_neighbours,
    write_terms,
)

# Each step tries other lags of this many regressors, those that look most useful.
_MOST_REGRESSORS = 4


@dataclass(frozen=True)
class Dynamics:
    """The lags of the outcome and, for an ARDL, those of each regressor."""

    lags: Lags
    regressor_lags: tuple[Lags, ...] = ()
    log: bool = False
    terms: AddedTerms = ()


class Autoregression(ModelFamily[Dynamics]):
    """Every order up to the search bound, seasonal lags, logs, and deterministic terms."""

    kinds = ("ar", "lagged_regressor", "log", *TERM_KINDS)

    def __init__(self, fit: Any, periods: Sequence[int]) -> None:
        model = fit.model
        self.is_ardl = hasattr(model, "dl_lags")
        y, X = model.data.orig_endog, model.data.orig_exog
        require_unchanged(y, model.endog)
        if X is not None:
            require_unchanged(X, model.data.exog)
        count = 0 if X is None else np.size(X) // len(X)
        first = 0 if self.is_ardl else 1
        self.sample = Sample.of(model, y, X, [f"x{at + first}" for at in range(count)])
        super().__init__(self.sample.values, self.sample.labels, periods, self.sample.name)
        self.X = self.sample.regressors
        keys = self.sample.columns if isinstance(X, pd.DataFrame) else range(count)
        by_column = (tuple(model.dl_lags.get(key, ())) for key in keys) if self.is_ardl else ()
        self.start = Dynamics(tuple(map(int, model.ar_lags or ())), tuple(by_column))
        self.trend = model.trend
        self.options: dict[str, Any] = {}
        if model.seasonal:
            self.options |= {"seasonal": True, "period": model.period}
        if self.is_ardl and model.causal:
            self.options["causal"] = True
        self.hold_back = model.hold_back if model.hold_back > _longest(self.start) else 0
        self.deterministic = model.deterministic
        self.fixed = copy.deepcopy(getattr(model, "fixed", None))
        self.fixed_names = list(getattr(model, "_fixed_names", ()))
        self.settings, self.notes = covariance_of_autoregression(fit, self.is_ardl)
        # X, the fixed regressors, and the model's own trend and season.
        fixed = np.empty((self.length, 0)) if self.fixed is None else np.asarray(self.fixed, float)
        own = model._deterministics.in_sample()
        names = list(distinct_names([*self.sample.columns, *self.fixed_names, *own.columns]))
        values = np.column_stack([self.X, fixed, own.to_numpy(float)])
        self.regressors = Regressors(values, names, {}, n_built_in=own.shape[1])

    def neighbours(self, spec: Dynamics, fit: Any) -> Iterator[Dynamics]:
        """List the models one step away, but for those with more regressors than rows."""
        others = fit.model._x.shape[1] - self._count(spec)
        for each in self._neighbours(spec, fit):
            if others + self._count(each) < self.length - max(_longest(each), self.hold_back):
                yield each

    def _count(self, spec: Dynamics) -> int:
        added = term_columns(spec.terms, self.labels)[1]
        return len(spec.lags) + sum(map(len, spec.regressor_lags)) + len(added)

    def _neighbours(self, spec: Dynamics, fit: Any) -> Iterator[Dynamics]:
        design = spread(fit.model._x, None, self.length)
        y = self.outcome(spec.log)
        others = _without(design, y, spec.lags)
        for order in sorted(best_orders(y, others, y, self.bound)):
            yield replace(spec, lags=up_to(order))
        yield replace(spec, lags=with_lag(spec.lags))
        yield replace(spec, lags=spec.lags[:-1])
        for period in self.periods:
            if period < self.bound:
                yield replace(spec, lags=(seasonal := with_lag(spec.lags, period)))
                yield replace(spec, lags=with_lag(seasonal, period + 1))
        if self.can_take_logs:
            yield replace(spec, log=not spec.log)
        scan = Scan(self.likelihood(spec, fit).errors, design)
        for terms in term_neighbours(spec.terms, scan, self, lags=max(spec.lags, default=0)):
            yield replace(spec, terms=terms)
        yield from self._other_regressor_lags(spec, y, design, scan)

    def _other_regressor_lags(
        self, spec: Dynamics, y: Any, design: Any, scan: Scan
    ) -> Iterator[Dynamics]:
        """List the best orders of the few regressors whose lags look most useful."""

        def promise(at: int) -> float:
            column = self.X[:, at] - self.X[:, at].mean()
            return -float(scan.shares_by_delay(column)[1 : self.bound + 1].max())

        included = [at for at, lags in enumerate(spec.regressor_lags) if lags]
        for at in sorted(included, key=promise)[:_MOST_REGRESSORS]:
            lags, column = spec.regressor_lags[at], self.X[:, at]
            others = _without(design, column, [lag for lag in lags if lag])
            for order in sorted(best_orders(y, others, column, self.bound)):
                # The regressor itself always stays.
                if chosen := (0, *up_to(order)) if 0 in lags else up_to(order):
                    changed = (*spec.regressor_lags[:at], chosen, *spec.regressor_lags[at + 1 :])
                    yield replace(spec, regressor_lags=changed)

    def write(self, spec: Dynamics, script: Script) -> Traced:
        """Fit the model with the class that the user chose."""
        y, X = self.sample.write(script, log=spec.log)
        options: dict[str, Any] = {"lags": lag_argument(spec.lags), "trend": self.trend}
        terms = spec.terms
        if self.deterministic is None:
            options["trend"], terms = as_trend_option(self.trend, terms)
        if self.is_ardl:
            options |= self._ardl_regressors(spec, terms, script, y, X)
        elif terms:
            options["exog"] = own_frame(script, y, X)
            write_terms(terms, script, options["exog"], self.labels, ["trend"])
        elif X is not None:
            options["exog"] = X
        if self.hold_back:
            options["hold_back"] = max(self.hold_back, _longest(spec))
        if self.deterministic is not None:
            options["deterministic"] = script.given("deterministic", self.deterministic)
        build = script.imported("statsmodels.tsa.api", "ARDL" if self.is_ardl else "AutoReg")
        model = script.let("new_model", build(y, **options, **self.options))
        return estimated(model.fit, **self.settings)

    def _ardl_regressors(
        self, spec: Dynamics, terms: AddedTerms, script: Script, y: Traced, X: Traced | None
    ) -> dict[str, Any]:
        """Return the arguments for an ARDL's lagged regressors, and for those without lags."""
        options: dict[str, Any] = {}
        if X is not None:
            labels = [
                label if isinstance(label, str | int) else X.columns[at]
                for at, label in enumerate(value_of(X).columns)
            ]
            pairs = zip(labels, spec.regressor_lags, strict=True)
            options = {"exog": X, "order": {label: list(lags) for label, lags in pairs if lags}}
        if self.fixed is not None or terms:
            given = () if self.fixed is None else (script.given("fixed", self.fixed),)
            if given and not isinstance(self.fixed, pd.DataFrame):
                values = script.module("np").asarray(*given)
                frame = script.module("pd").DataFrame(values, index_of(y), self.fixed_names)
            else:
                frame = (
                    given[0].copy() if given else script.module("pd").DataFrame(index=index_of(y))
                )
            options["fixed"] = script.let("fixed_new", frame)
            write_terms(terms, script, options["fixed"], self.labels, ["trend"])
        return options

    def likelihood(self, spec: Dynamics, fit: Any) -> Likelihood:
        """Return the normal likelihood of the residuals."""
        errors = np.ravel(fit.model._y) - fit.model._x @ unwrapped(fit).params
        return Likelihood(spread(errors, None, self.length), self.log_jacobian(spec.log))

    def _equation(self, spec: Dynamics, fit: Any) -> LinearEquation:
        inputs = np.column_stack([self.regressors.values, term_columns(spec.terms, self.labels)[0]])
        columns = [Column(None, lag) for lag in spec.lags]
        columns += [Column(at, lag) for at, lags in enumerate(spec.regressor_lags) for lag in lags]
        columns += [Column(at) for at in range(len(spec.regressor_lags), inputs.shape[1])]
        results, design = unwrapped(fit), spread(fit.model._x, None, self.length)
        estimates = (design, results.params, results.cov_params() if columns else np.empty((0, 0)))
        return LinearEquation.matching(columns, self.outcome(spec.log), inputs, estimates)

    def effects(self, spec: Dynamics, fit: Any) -> dict[str, float]:
        """Return each regressor's total effect, over its own lags and those of the outcome."""
        equation, regressors = self._equation(spec, fit), self.regressors
        return {
            name: np.nan if spec.log else equation.total_effect(columns)
            for name, columns in regressors.groups.items()
            if columns[0] < len(regressors.names) - regressors.n_built_in
        }

    def forecaster(self, spec: Dynamics, fit: Any) -> LinearForecaster:
        """Return what runs the equation forward."""
        rows = (self.labels, self.regressors, spec.terms, spec.log)
        return LinearForecaster(*rows, self._equation(spec, fit), np.empty(0), np.ones(self.length))

    def changes(self, spec: Dynamics) -> list[Change]:
        """Say how a model differs from the user's."""
        found = [LOGS] if spec.log else []
        found += self.lag_changes("ar", "AR LAGS", self.start.lags, spec.lags)
        pairs = zip(self.start.regressor_lags, spec.regressor_lags, strict=True)
        for label, (before, after) in zip(self.sample.columns, pairs, strict=False):
            words = f"LAGS of {format_name(str(label))}"
            for change in self.lag_changes("lagged_regressor", words, before, after):
                choices = len(spec.regressor_lags) if change.kind != "fewer_terms" else 1
                found.append(change._replace(choices=choices))
        return found + term_changes(spec.terms, self)


def _longest(spec: Dynamics) -> int:
    return max((lag for lags in (spec.lags, *spec.regressor_lags) for lag in lags), default=0)


def _without(design: Any, series: Any, lags: Sequence[int]) -> Any:
    """Return the columns of a design that are not these lags of a series."""
    rows = np.isfinite(design).all(axis=1)
    kept = np.ones(design.shape[1], dtype=bool)
    for lag in lags:
        kept &= ~np.isclose(design[rows], lagged(series, lag)[rows, None], 1e-12, 0).all(axis=0)
    return design[:, kept]
