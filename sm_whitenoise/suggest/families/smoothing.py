"""Exponential smoothing, as statsmodels' ETSModel fits it."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from sm_whitenoise.numerics import Array
from sm_whitenoise.suggest.criterion import Likelihood, Score
from sm_whitenoise.suggest.family import Change, EstimationError, ModelFamily, estimated, rounded
from sm_whitenoise.suggest.forecast import SmoothingForecaster
from sm_whitenoise.suggest.sample import Sample, require_unchanged
from sm_whitenoise.suggest.script import Script, Traced, value_of

# Each row of a season is one more state to estimate.
_LONGEST_SEASON = 24
# statsmodels finds a season's first states from this many rows, besides the season's own.
_ROWS_TO_START = 10
_FORMS = {"add": "additive", "mul": "multiplicative"}


@dataclass(frozen=True)
class Components:
    """An ETS model, under the names of its arguments."""

    error: str
    trend: str | None
    damped_trend: bool
    seasonal: str | None


class Smoothing(ModelFamily[Components]):
    """A trend, its damping and a season; and additive or multiplicative errors and seasons."""

    kinds = ("trend", "season", "distribution")

    def __init__(self, fit: Any, periods: Sequence[int]) -> None:
        model = fit.model
        require_unchanged(model.data.orig_endog, model.endog)
        self.sample = Sample.of(model, model.data.orig_endog, None, ())
        super().__init__(self.sample.values, self.sample.labels, periods, self.sample.name)
        self.start = Components(model.error, model.trend, model.damped_trend, model.seasonal)
        short = [period for period in self.periods if period <= _LONGEST_SEASON]
        short = [period for period in short if period + _ROWS_TO_START <= self.nobs]
        self.season = model.seasonal_periods if model.has_seasonal else max(short, default=0)
        self.options: dict[str, Any] = {}
        if model.initialization_method != "estimated":
            self.options["initialization_method"] = model.initialization_method
        values = dict(zip(model.param_names, np.asarray(fit.params), strict=True))
        self.fixed = {name: float(values[name]) for name in fit.fixed_params}
        # The fit has added bounds of its own, for the parameters that are fixed or absent.
        free = set(values) - set(self.fixed)
        self.bounds = {name: tuple(pair) for name, pair in model.bounds.items() if name in free}
        self.unit = float(self.values.std())
        self._estimates: dict[Components, Any] = {}

    def neighbours(self, spec: Components, fit: Any) -> Iterator[Components]:
        """List the models one step away."""
        forms = ["add", "mul"] if self.is_positive else ["add"]
        held = " ".join([*self.fixed, *self.bounds])
        yield from (replace(spec, error=form) for form in forms)
        # A part whose parameters the user has fixed or bounded must stay.
        if "damping" not in held:
            for damped in (False, True):
                yield replace(spec, trend=spec.trend or "add", damped_trend=damped)
        if "trend" not in held:
            yield replace(spec, trend=None, damped_trend=False)
        if self.season and "seasonal" not in held:
            yield from (replace(spec, seasonal=form) for form in (None, *forms))
            yield replace(spec, error=forms[-1], seasonal=forms[-1])

    def _arguments(self, spec: Components) -> dict[str, Any]:
        options = {name: value for name, value in asdict(spec).items() if value}
        if spec.seasonal:
            options["seasonal_periods"] = self.season
        return options | self.options

    def _fit(
        self, spec: Components, script: Script, y: Traced, unit: float, **start: Any
    ) -> Traced:
        """Fit the model to y, which is the user's series divided by ``unit``."""
        options, units = self._arguments(spec), partial(_unit_of, spec=spec, unit=unit)
        if self.bounds:
            options["bounds"] = {
                name: (low / units(name), high / units(name))
                for name, (low, high) in self.bounds.items()
            }
        build = script.imported("statsmodels.tsa.exponential_smoothing.ets", "ETSModel")
        model = script.let("new_model", build(y, **options))
        if self.fixed:
            fixed = {name: value / units(name) for name, value in self.fixed.items()}
            return estimated(model.fit_constrained, fixed, **start, disp=False)
        return estimated(model.fit, **start, disp=False)

    def _in_standard_units(self, spec: Components) -> Any:
        """Return the fit to y over its standard deviation. In other units the optimizer stalls."""
        if spec not in self._estimates:
            # Rounding makes the optimizer's path the same in any units.
            y = Traced("y", np.round(self.values / self.unit, 9))
            self._estimates[spec] = value_of(self._fit(spec, Script(), y, self.unit))
        return self._estimates[spec]

    def screen(self, spec: Components) -> Score:
        """Return the score of the fit in standard units."""
        fit = self._in_standard_units(spec)
        if not super().converged(fit):
            raise EstimationError("The optimizer did not converge.")
        return Score(self._likelihood(spec, self.unit * fit.fittedvalues), self.n_params(fit))

    def write(self, spec: Components, script: Script) -> Traced:
        """Fit the model in the user's units, from the estimates in standard units."""
        standard = self._in_standard_units(spec)
        units = [_unit_of(name, spec, self.unit) for name in standard.model.param_names]
        start = script.let("start", rounded(standard.params * units))
        return self._fit(spec, script, self.sample.write(script)[0], 1.0, start_params=start)

    def converged(self, fit: Any) -> bool:
        """Return True: it starts at the optimum, which the optimizer may fail to improve on."""
        return True

    def forecaster(self, spec: Components, fit: Any) -> SmoothingForecaster:
        """Return what forecasts from the fit."""
        return SmoothingForecaster(self.labels, self.regressors, (), False, self._arguments(spec))

    def likelihood(self, spec: Components, fit: Any) -> Likelihood:
        """Return the likelihood of the fit's one-step forecasts."""
        return self._likelihood(spec, np.asarray(fit.fittedvalues))

    def _likelihood(self, spec: Components, forecasts: Array) -> Likelihood:
        # A multiplicative error's spread is the forecast itself.
        spreads = np.abs(forecasts) if spec.error == "mul" else np.ones(self.length)
        return Likelihood((self.values - forecasts) / spreads, -np.log(spreads))

    def n_params(self, fit: Any) -> int:
        """Count the initial states too, since even the heuristic takes them from the data."""
        model = fit.model
        count = 2 + 2 * model.has_trend + model.damped_trend
        return int(count + model.has_seasonal * model.seasonal_periods - len(self.fixed))

    def changes(self, spec: Components) -> list[Change]:
        """Say how a model differs from the user's."""
        start, found = self.start, []
        if spec.trend and not start.trend:
            found.append(
                Change("trend", "add a damped trend" if spec.damped_trend else "add a trend")
            )
        elif start.trend and not spec.trend:
            found.append(Change("fewer_terms", "drop the trend"))
        elif spec.damped_trend and not start.damped_trend:
            found.append(Change("trend", "damp the trend"))
        elif start.damped_trend and not spec.damped_trend:
            found.append(Change("fewer_terms", "stop damping the trend"))
        if spec.seasonal and spec.seasonal != start.seasonal:
            words = f"use a season of {self.season} that is {_FORMS[spec.seasonal]}"
            found.append(Change("season", words))
        elif start.seasonal and not spec.seasonal:
            found.append(Change("fewer_terms", "drop the season"))
        if spec.error != start.error:
            found.append(Change("distribution", f"use {_FORMS[spec.error]} errors"))
        return found


def _unit_of(name: str, spec: Components, unit: float) -> float:
    """Return ``unit`` for a parameter in the units of y, which is a state that is added, else 1."""
    forms = {"initial_level": "add", "initial_trend": spec.trend, "initial_seasonal": spec.seasonal}
    return unit if forms.get(name.partition(".")[0]) == "add" else 1.0
