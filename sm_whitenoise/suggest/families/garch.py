"""Models from the arch package."""

import copy
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from sm_whitenoise.suggest.criterion import Likelihood
from sm_whitenoise.suggest.family import (
    Change,
    Lags,
    ModelFamily,
    estimated,
    lag_argument,
    with_lag,
)
from sm_whitenoise.suggest.sample import Sample
from sm_whitenoise.suggest.scan import peak_lag
from sm_whitenoise.suggest.script import Script, Traced

_LAWS = {
    "Normal": "normal",
    "StudentsT": "Student's t",
    "SkewStudent": "skewed t",
    "GeneralizedError": "generalized",
}
_HIGHEST_ORDER = 3
# Outside these variances of y, arch's optimizer often stops far from the optimum.
_GOOD_VARIANCES = (0.1, 1e4)
_RESCALED = (
    "arch cannot fit data of this size well, so the code passes rescale=True. The estimates are "
    "for your y times fit.scale."
)


@dataclass(frozen=True)
class Volatility:
    """The lags of the mean, the orders of the variance, and the law of the errors."""

    lags: Lags
    p: int
    o: int
    q: int
    exponential: bool
    law: str


class Garch(ModelFamily[Volatility]):
    """Lags in the mean; p, o and q; EGARCH; and t or skewed t errors."""

    kinds = ("ar", "garch", "asymmetry", "distribution")
    models_variance = True
    no_forecast = (
        "Call fit.forecast(horizon=steps), which gives the mean and the variance. Beyond one step, "
        "an EGARCH, or a power other than 2, also needs method='simulation'."
    )

    def __init__(self, fit: Any, periods: Sequence[int]) -> None:
        model = fit.model
        process = model.volatility
        self.mean, kind, law = (
            type(each).__name__ for each in (model, process, model.distribution)
        )
        X = getattr(model, "_x_original", model.x)
        names = [] if X is None else list(model._x_names)
        self.sample = Sample(*copy.deepcopy((model.y, X)), names)
        super().__init__(self.sample.values, self.sample.labels, periods, self.sample.name)
        lags = () if model.lags is None else tuple(sorted(map(int, model._lags[1])))
        p, o, q = (getattr(process, name, 0) for name in "poq")
        self.start = Volatility(lags, p, o, q, kind == "EGARCH", law)
        self.constant, self.power = model.constant, getattr(process, "power", 2.0)
        self.hold_back, self.rescale = model.hold_back, model.rescale
        if not self.rescale and not _GOOD_VARIANCES[0] <= self.values.var() < _GOOD_VARIANCES[1]:
            self.rescale, self.notes = True, (_RESCALED,)
        first = fit.fit_start - model._hold_back
        self.settings: dict[str, Any] = {"first_obs": first} if first else {}
        if fit.fit_stop < self.length:
            self.settings["last_obs"] = fit.fit_stop
        # With a constant variance, arch stores a description in place of the name.
        if "classic" in fit.cov_type.lower():
            self.settings["cov_type"] = "classic"

    def neighbours(self, spec: Volatility, fit: Any) -> Iterator[Volatility]:
        """List the models one step away."""
        if self.mean != "HARX":
            peak = peak_lag(np.asarray(fit.std_resid), self.bound)
            for lags in (with_lag(spec.lags), with_lag(spec.lags, peak), spec.lags[:-1]):
                yield replace(spec, lags=lags)
        orders = (spec.p, spec.o, spec.q)
        steps = [np.add(orders, step) for step in (*np.eye(3, dtype=int), *-np.eye(3, dtype=int))]
        for p, o, q in [*steps, (1, spec.o, 1)]:
            if min(p, o, q) >= 0 and p + o > 0 and max(p, o, q) <= max(_HIGHEST_ORDER, *orders):
                yield replace(spec, p=int(p), o=int(o), q=int(q))
        if spec.q:
            yield replace(spec, exponential=not spec.exponential, p=max(spec.p, 1))
        for law in ("StudentsT", "SkewStudent", self.start.law):
            yield replace(spec, law=law)

    def write(self, spec: Volatility, script: Script) -> Traced:
        """Fit the model from arch's classes, since `arch_model` cannot build every mean."""

        def part(name: str) -> Traced:
            return script.imported("arch.univariate", name)

        y, X = self.sample.write(script)
        mean = "ARX" if spec.lags and self.mean != "HARX" else self.mean
        options: dict[str, Any] = {"lags": lag_argument(spec.lags)} if spec.lags else {}
        if not self.constant and mean != "ZeroMean":
            options["constant"] = False
        if self.hold_back is not None:
            options["hold_back"] = max(self.hold_back, *spec.lags, 0)
        if spec.p + spec.o:
            power = {} if spec.exponential or self.power == 2 else {"power": self.power}
            process = part("EGARCH" if spec.exponential else "GARCH")
            options["volatility"] = process(p=spec.p, o=spec.o, q=spec.q, **power)
        options["distribution"] = part(spec.law)()
        if self.rescale is not None:
            options["rescale"] = self.rescale
        model = script.let("new_model", part(mean)(*((y,) if X is None else (y, X)), **options))
        return estimated(model.fit, disp="off", **self.settings)

    def likelihood(self, spec: Volatility, fit: Any) -> Likelihood:
        """Return the likelihood in the units of y, even if arch rescaled it."""
        law, params = fit.model.distribution, np.asarray(fit.params)
        errors, variances = np.asarray(fit.resid), np.asarray(fit.conditional_volatility) ** 2
        used, terms = np.isfinite(errors), np.full(self.length, np.nan)
        shape = params[len(params) - law.num_params :]
        terms[used] = law.loglikelihood(shape, errors[used], variances[used], individual=True)
        return Likelihood.exact(terms + np.log(fit.scale))

    def converged(self, fit: Any) -> bool:
        """Return whether the optimizer reports success."""
        return bool(fit.convergence_flag == 0)

    def effects(self, spec: Volatility, fit: Any) -> dict[str, float]:
        """Return each regressor's total effect on the mean, in the units of y."""
        params, first = np.asarray(fit.params), int(bool(self.constant))
        end = first + len(spec.lags)
        pull = 1 - params[first:end].sum()
        totals = params[end:] / fit.scale / (pull if pull > 0 else np.nan)
        return dict(zip(self.sample.names, totals, strict=False))

    def changes(self, spec: Volatility) -> list[Change]:
        """Say how a model differs from the user's."""
        start = self.start
        found = self.lag_changes("ar", "LAGS in the mean", start.lags, spec.lags)
        name = f"{'EGARCH' if spec.exponential else 'GARCH'}({spec.p}, {spec.q})"
        if spec.p > start.p or spec.q > start.q or spec.exponential != start.exponential:
            found.append(Change("garch", f"model the variance as {name}"))
        elif (spec.p, spec.q) != (start.p, start.q):
            found.append(Change("fewer_terms", f"reduce the variance to {name}"))
        if spec.o > start.o:
            words = f"let falls and rises move the variance differently (o={spec.o})"
            found.append(Change("asymmetry", words))
        elif spec.o < start.o:
            found.append(Change("fewer_terms", f"reduce the asymmetry to o={spec.o}"))
        if spec.law != start.law:
            found.append(Change("distribution", f"use {_LAWS[spec.law]} errors"))
        return found
