"""ARIMA, SARIMAX, pmdarima's ARIMA, and a bare series, which starts as white noise."""

import copy
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import signal

from sm_whitenoise.adapters.common.fits import class_paths, unwrapped
from sm_whitenoise.suggest.criterion import Likelihood
from sm_whitenoise.suggest.family import (
    LOGS,
    Change,
    Family,
    Kind,
    Lags,
    lag_argument,
    not_served,
    up_to,
    with_lag,
)
from sm_whitenoise.suggest.sample import Sample, own_frame, require_unchanged, spread
from sm_whitenoise.suggest.scan import Scan, best_orders, lagged, peak_lag
from sm_whitenoise.suggest.script import Script, Traced
from sm_whitenoise.suggest.terms import Terms, is_dated, term_changes, term_neighbours, write_terms

MAX_ITERATIONS = 200
# The cost of a fit grows with the cube of its longest lag. Longer seasons get Fourier terms.
_LONGEST_LAG = 24
# The limits of a typical change in y, and of that change times the largest value.
_TINY, _LARGE = 1e-2, 1e5
_TRENDS = {(): "n", (0,): "c", (1,): "t", (0, 1): "ct"}
_DEFAULTS = {
    "enforce_stationarity": True,
    "enforce_invertibility": True,
    "concentrate_scale": False,
    "trend_offset": 1,
    "measurement_error": False,
    "simple_differencing": False,
    "hamilton_representation": False,
    "use_exact_diffuse": False,
}


@dataclass(frozen=True)
class Orders:
    """A seasonal ARIMA model. Seasonal lags are counted in seasons."""

    ar: Lags
    d: int
    ma: Lags
    seasonal_ar: Lags
    seasonal_d: int
    seasonal_ma: Lags
    powers: tuple[int, ...]
    """The powers of time in the trend of the undifferenced series. A drift is 1."""
    log: bool = False
    terms: Terms = ()

    @property
    def differences(self) -> int:
        """The number of differences of both kinds."""
        return self.d + self.seasonal_d

    def differenced(self, **fields: Any) -> "Orders":
        """Change some fields, and drop the terms that the differences then remove."""
        new = replace(self, **fields)
        terms = tuple(term for term in new.terms if is_dated(term) or not new.seasonal_d)
        powers = tuple(power for power in new.powers if power >= new.differences)
        return replace(new, powers=powers, terms=terms)


class Arima(Family[Orders]):
    """One more or one fewer term, a swap, the peak lag, differences, logs, and dated terms."""

    def __init__(self, fit: Any, periods: Sequence[int], sample: Sample | None = None) -> None:
        self.from_pmdarima = type(fit).__module__.startswith("pmdarima.")
        results = _results(fit)
        model = results.model
        if model.state_regression:
            raise not_served("keeps its regression coefficients in its state")
        # ARIMA regresses the series on its trend; SARIMAX puts the trend after the differences.
        self.is_arima = "statsmodels.tsa.arima.model.ARIMA" in class_paths(model)
        self.sample = sample or _sample(model, self.is_arima)
        super().__init__(self.sample.values, self.sample.labels, periods)
        own = model._spec_arima if self.is_arima else model._spec
        d, seasonal_d = model.order[1], model.seasonal_order[1]
        offset = 0 if self.is_arima else d + seasonal_d
        self.start = Orders(
            tuple(own.ar_lags),
            d,
            tuple(own.ma_lags),
            tuple(own.seasonal_ar_lags),
            seasonal_d,
            tuple(own.seasonal_ma_lags),
            tuple(int(power) + offset for power in own.trend_terms),
        )
        short = [period for period in self.periods if period <= _LONGEST_LAG]
        self.season = model.seasonal_periods or max(short, default=0)
        self.options = {
            name: getattr(model, name)
            for name, default in _DEFAULTS.items()
            if getattr(model, name, default) != default
        }
        self.covariance = {} if results.cov_type == "opg" else {"cov_type": results.cov_type}
        values = dict(zip(model.param_names, results.params, strict=True))
        self.fixed = {name: float(values[name]) for name in results.fixed_params}

    def neighbours(self, spec: Orders, fit: Any) -> Iterator[Orders]:
        """List the models one step away."""
        scan = arima_scan(fit, self.length, spec.powers)
        yield from self._other_lags(spec, one_step(fit, self.length).errors)
        yield from self._long_autoregression(spec)
        yield from self._other_differences(spec)
        if self.can_take_logs:
            yield replace(spec, log=not spec.log)
        power = max(spec.powers, default=spec.differences - 1) + 1
        if power <= 1:
            yield replace(spec, powers=(*spec.powers, power))
        if spec.powers and spec.powers[-1] not in self.start.powers:
            yield replace(spec, powers=spec.powers[:-1])
        for terms in term_neighbours(spec.terms, scan, self, trend=False):
            yield spec.differenced(terms=terms)

    def _other_lags(self, spec: Orders, errors: Any) -> Iterator[Orders]:
        pairs = [("ar", "ma"), *([("seasonal_ar", "seasonal_ma")] if self.season else [])]
        for name, twin in [*pairs, *(pair[::-1] for pair in pairs)]:
            lags = getattr(spec, name)
            moves: list[dict[str, Any]] = [{name: with_lag(lags)}]
            if lags:
                moves += [{name: lags[:-1]}, {name: lags[:-1], twin: with_lag(getattr(spec, twin))}]
            yield from filter(self._is_valid, (replace(spec, **move) for move in moves))
        peak = peak_lag(errors, min(self.bound, _LONGEST_LAG))
        if peak is not None and peak != self.season:
            ar, ma = with_lag(spec.ar, peak), with_lag(spec.ma, peak)
            yield from filter(self._is_valid, (replace(spec, ar=ar), replace(spec, ma=ma)))

    def _long_autoregression(self, spec: Orders) -> Iterator[Orders]:
        """Jump to the best pure AR order, since one lag at a time can stall on the way."""
        y = self.outcome(spec.log)
        for step in [1] * spec.d + [self.season] * spec.seasonal_d:
            y = y - lagged(y, step)
        bound = min(self.bound, (self.season or _LONGEST_LAG // 2 + 1) - 1)
        order = min(best_orders(y, np.ones((self.length, 1)), y, bound), default=0)
        if order > len(spec.ar) + 1:
            yield replace(spec, ar=up_to(order), ma=())

    def _is_valid(self, spec: Orders) -> bool:
        """Return whether no lag is both ordinary and seasonal, and the sample is long enough."""
        pairs = ((spec.ar, spec.seasonal_ar), (spec.ma, spec.seasonal_ma))
        return all(
            not {self.season * lag for lag in seasonal} & set(ordinary)
            and self.season * (max(seasonal, default=0) + spec.seasonal_d) < self.length / 2
            for ordinary, seasonal in pairs
        )

    def _other_differences(self, spec: Orders) -> Iterator[Orders]:
        if spec.d < 2 and spec.differences < 2:
            # A difference takes the place of an AR term near one, and often needs an MA term.
            yield spec.differenced(d=spec.d + 1, ar=spec.ar[:-1])
            yield spec.differenced(d=spec.d + 1, ar=spec.ar[:-1], ma=with_lag(spec.ma, 1))
        if spec.d and spec.ma:
            # An MA term near minus one undoes a needless difference.
            powers = (spec.differences - 1, *spec.powers) if spec.differences <= 2 else spec.powers
            yield replace(spec, d=spec.d - 1, ma=spec.ma[:-1], powers=powers)
        if self.season and not spec.seasonal_d and spec.d < 2:
            seasonal = spec.differenced(seasonal_d=1, seasonal_ar=(), seasonal_ma=(1,))
            yield from filter(self._is_valid, [seasonal])

    def write(self, spec: Orders, script: Script) -> Traced:
        """Fit the model with the class that the user chose."""
        y, X = self.sample.write(script, log=spec.log)
        if spec.terms:
            if X is not None and len(self.sample.columns) == 1:
                # The model stores one regressor as a frame, though the user's may be a series.
                X = script.module("pd").DataFrame(X)
            write_terms(spec.terms, script, X := own_frame(script, y, X), self.labels)
        options: dict[str, Any] = {"order": (lag_argument(spec.ar), spec.d, lag_argument(spec.ma))}
        seasonal = (lag_argument(spec.seasonal_ar), spec.seasonal_d, lag_argument(spec.seasonal_ma))
        if any(seasonal):
            options["seasonal_order"] = (*seasonal, self.season)
        powers = tuple(power - (0 if self.is_arima else spec.differences) for power in spec.powers)
        options["trend"] = _TRENDS.get(powers) or [
            int(at in powers) for at in range(powers[-1] + 1)
        ]
        options |= self.options
        if self._needs_concentrating(spec, X is not None):
            options["concentrate_scale"] = True
        data = (y,) if X is None else (y, X)
        if self.from_pmdarima:
            model = script.module("pm").ARIMA(
                **options, with_intercept=False, maxiter=MAX_ITERATIONS
            )
            return script.let("new_model", model).fit(*data, **self.covariance)
        if self.is_arima:
            build = script.imported("statsmodels.tsa.arima.model", "ARIMA")
            settings: dict[str, Any] = {"method_kwargs": {"maxiter": MAX_ITERATIONS}}
        else:
            build = script.imported("statsmodels.tsa.statespace.sarimax", "SARIMAX")
            settings = {"maxiter": MAX_ITERATIONS, "disp": False}
        model = script.let("new_model", build(*data, **options))
        if self.fixed:
            return model.fit_constrained(self.fixed, **settings, **self.covariance)
        return model.fit(**settings, **self.covariance)

    def _needs_concentrating(self, spec: Orders, has_regressors: bool) -> bool:
        """Return whether the units of y would spoil a fit, unless the variance is solved for.

        The optimizer's steps are too coarse for tiny errors. And a differenced model starts its
        filter with a variance of 1e6, which is too small for large values.
        """
        lags = spec.ar + spec.ma + spec.seasonal_ar + spec.seasonal_ma
        if self.fixed or not (lags or spec.powers or has_regressors):
            return False
        y = self.outcome(spec.log)
        y = y[np.isfinite(y)]
        size = np.diff(y).std()
        return bool(size < _TINY or (spec.differences and size * np.abs(y).max() > _LARGE))

    def needs_refit(self) -> bool:
        """Return whether the units of y have spoilt the likelihood of the user's own fit."""
        is_concentrated = "concentrate_scale" in self.options
        has_regressors = self.sample.X is not None
        return not is_concentrated and self._needs_concentrating(self.start, has_regressors)

    def likelihood(self, spec: Orders, fit: Any) -> Likelihood:
        """Return the Kalman filter's likelihood."""
        found = one_step(fit, self.length)
        return replace(found, remainder=found.remainder + self.log_jacobian(spec.log))

    def n_params(self, fit: Any) -> int:
        """Count the free parameters, and the variance even where it is solved for."""
        results = _results(fit)
        return len(results.params) + int(results.model.concentrate_scale) - len(self.fixed)

    def converged(self, fit: Any) -> bool:
        """Ask the optimizer."""
        return super().converged(_results(fit))

    def changes(self, spec: Orders) -> list[Change]:
        """Say how a model differs from the user's."""
        start, found = self.start, [LOGS] * spec.log
        if spec.d > start.d:
            times = "" if spec.d == start.d + 1 else " twice"
            found.append(Change("difference", f"difference the series{times}"))
        elif spec.d < start.d:
            found.append(Change("fewer_terms", "undo a difference"))
        if spec.seasonal_d > start.seasonal_d:
            words = f"take a seasonal difference, at lag {self.season}"
            found.append(Change("seasonal_difference", words))
        found += self.lag_changes("ar", "AR {}", start.ar, spec.ar)
        found += self.lag_changes("ma", "MA {}", start.ma, spec.ma)
        found += self._seasonal_changes("seasonal_ar", "AR", start.seasonal_ar, spec.seasonal_ar)
        found += self._seasonal_changes("seasonal_ma", "MA", start.seasonal_ma, spec.seasonal_ma)
        for power in sorted(set(spec.powers) - set(start.powers)):
            name = (
                "a constant" if not power else "a drift" if spec.differences else "a linear trend"
            )
            found.append(Change("trend", f"add {name}"))
        if any(power >= spec.differences for power in set(start.powers) - set(spec.powers)):
            found.append(Change("fewer_terms", "drop the trend"))
        return found + term_changes(spec.terms, self.labels)

    def _seasonal_changes(self, kind: Kind, name: str, *lags: Lags) -> list[Change]:
        """Name seasonal lags in rows. The season is known, so they were not searched for."""
        before, after = (tuple(self.season * lag for lag in each) for each in lags)
        found = self.lag_changes(kind, f"seasonal {name} {{}}", before, after)
        return [change._replace(choices=1) for change in found]


def _results(fit: Any) -> Any:
    """Return the statsmodels results, from inside pmdarima's AutoARIMA and ARIMA if need be."""
    return unwrapped(getattr(getattr(fit, "model_", fit), "arima_res_", fit))


def _sample(model: Any, is_arima: bool) -> Sample:
    if model.simple_differencing:
        y, X = model.orig_endog, model.orig_exog
    else:
        y, X = model.data.orig_endog, model._input_exog if is_arima else model.data.orig_exog
        require_unchanged(y, model.endog)
    count = 0 if X is None else np.size(X) // len(X)
    names = [f"x{number + 1}" for number in range(count)]
    return Sample.of(model, y, X if count else None, names)


def one_step(fit: Any, length: int) -> Likelihood:
    """Return the likelihood of a state-space fit, without the rows that only start the filter."""
    results = _results(fit)
    if results.forecasts_error_cov is None:
        # A fit with low_memory=True has not kept its variances.
        model = copy.deepcopy(results.model)
        model.ssm.set_conserve_memory(0)
        results = model.filter(results.params, cov_type="none")
    errors, variances = results.forecasts_error[0], results.forecasts_error_cov[0, 0]
    starting = np.arange(len(errors)) < max(results.loglikelihood_burn, results.nobs_diffuse)
    # After an early gap, a forecast can still rest on the filter's arbitrary starting variance.
    starting |= variances > 1e4 * np.median(variances[~starting])
    missing = np.isnan(results.model.endog[:, 0])
    spreads = np.where(starting | missing, np.nan, np.sqrt(variances))
    return Likelihood(
        spread(errors / spreads, None, length), spread(-np.log(spreads), None, length)
    )


def arima_scan(fit: Any, length: int, powers: Sequence[int] = ()) -> Scan:
    """Return the scan of a regression with ARIMA errors, whose AR and MA terms are held fixed."""
    results = _results(fit)
    model, ar, ma = results.model, results.polynomial_reduced_ar, results.polynomial_reduced_ma
    steps = [1] * model.order[1] + [model.seasonal_periods] * model.seasonal_order[1]
    for step in steps:
        ar = np.convolve(ar, np.r_[1.0, np.zeros(step - 1), -1.0])
    if len(ma) > 1 and np.abs(np.roots(ma)).min(initial=np.inf) < 0.999:
        # A filter that cannot be inverted would blow up.
        ma = np.ones(1)
    design = np.arange(1.0, length + 1)[:, None] ** np.array(powers)
    if model.exog is not None and len(model.exog) == length:
        design = np.column_stack([design, model.exog])
    if design.size:
        design = signal.lfilter(ar, ma, design, axis=0)
    return Scan(one_step(fit, length).errors, design, ar=ar, ma=ma)
