"""Exponential smoothing, as statsmodels' ETSModel fits it."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from sm_whitenoise.suggest.criterion import Likelihood
from sm_whitenoise.suggest.family import Change, Family, not_served
from sm_whitenoise.suggest.sample import Sample, require_unchanged
from sm_whitenoise.suggest.script import Script, Traced

_LONGEST_SEASON = 24
_FORMS = {"add": "additive", "mul": "multiplicative"}


@dataclass(frozen=True)
class Components:
    """An ETS model, under the names of its arguments."""

    error: str
    trend: str | None
    damped_trend: bool
    seasonal: str | None


class Smoothing(Family[Components]):
    """A trend, its damping and a season; and additive or multiplicative errors and seasons."""

    def __init__(self, fit: Any, periods: Sequence[int]) -> None:
        model = fit.model
        if model.initialization_method == "known":
            raise not_served("was given its initial states, which other models do not share")
        require_unchanged(model.data.orig_endog, model.endog)
        self.sample = Sample.of(model, model.data.orig_endog, None, ())
        super().__init__(self.sample.values, self.sample.labels, periods)
        self.start = Components(model.error, model.trend, model.damped_trend, model.seasonal)
        short = [period for period in self.periods if period <= _LONGEST_SEASON]
        self.season = model.seasonal_periods if model.has_seasonal else max(short, default=0)
        self.options: dict[str, Any] = {}
        if model.initialization_method != "estimated":
            self.options["initialization_method"] = model.initialization_method
        # The fit has added bounds of no width, for the parameters that are fixed or absent.
        bounds = {name: (low, high) for name, (low, high) in model.bounds.items() if low < high}
        if bounds:
            self.options["bounds"] = bounds
        values = dict(zip(model.param_names, np.asarray(fit.params), strict=True))
        self.fixed = {name: float(values[name]) for name in fit.fixed_params}

    def neighbours(self, spec: Components, fit: Any) -> Iterator[Components]:
        """List the models one step away."""
        forms = ["add", "mul"] if self.can_take_logs else ["add"]
        yield from (replace(spec, error=form) for form in forms)
        for damped in (False, True):
            yield replace(spec, trend=spec.trend or "add", damped_trend=damped)
        yield replace(spec, trend=None, damped_trend=False)
        if self.season:
            yield from (replace(spec, seasonal=form) for form in (None, *forms))
            yield replace(spec, error=forms[-1], seasonal=forms[-1])

    def write(self, spec: Components, script: Script) -> Traced:
        """Fit the model."""
        options = {name: value for name, value in asdict(spec).items() if value}
        if spec.seasonal:
            options["seasonal_periods"] = self.season
        build = script.imported("statsmodels.tsa.exponential_smoothing.ets", "ETSModel")
        model = script.let(
            "new_model", build(self.sample.write(script)[0], **options, **self.options)
        )
        return (
            model.fit_constrained(self.fixed, disp=False) if self.fixed else model.fit(disp=False)
        )

    def likelihood(self, spec: Components, fit: Any) -> Likelihood:
        """Return the likelihood. A multiplicative error's spread is the forecast itself."""
        forecasts = np.asarray(fit.fittedvalues)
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
            found.append(Change("trend", f"add a {'damped ' * spec.damped_trend}trend"))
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
