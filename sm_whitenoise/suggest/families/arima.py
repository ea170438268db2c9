"""ARIMA, SARIMAX, pmdarima's ARIMA, and a bare series, which starts as white noise."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from sm_whitenoise.adapters.common.fits import class_paths
from sm_whitenoise.adapters.searchable import arima_results, library_of
from sm_whitenoise.numerics import Array
from sm_whitenoise.suggest.arma import ArmaEstimate, differenced, estimate_arma, polynomials
from sm_whitenoise.suggest.criterion import Likelihood, Score
from sm_whitenoise.suggest.family import (
    LOGS,
    Change,
    Kind,
    Lags,
    ModelFamily,
    estimated,
    lag_argument,
    up_to,
    with_lag,
)
from sm_whitenoise.suggest.forecast import ArimaForecaster
from sm_whitenoise.suggest.future import Regressors
from sm_whitenoise.suggest.sample import Sample, own_frame, require_unchanged, spread
from sm_whitenoise.suggest.scan import best_orders, lagged, peak_lag
from sm_whitenoise.suggest.script import Script, Traced
from sm_whitenoise.suggest.statespace import (
    arima_scan,
    has_awkward_units,
    has_converged,
    one_step,
    start_values,
)
from sm_whitenoise.suggest.terms import (
    TERM_KINDS,
    AddedTerms,
    has_break,
    is_dated,
    term_changes,
    term_columns,
    term_neighbours,
    write_terms,
)

_MAX_ITERATIONS = 200
# The cost of a fit grows with the cube of its longest lag. Longer seasons get Fourier terms.
_LONGEST_LAG = 24
# With a root of one, n times (1 less the AR coefficient) is below this in 95% of samples.
_NEAR_ONE = 14.0
_LAG_KINDS: tuple[Kind, ...] = ("ar", "ma", "seasonal_ar", "seasonal_ma")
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
# With any other of those options, the likelihood is not the one that the screen works out.
_SCREENED_OPTIONS = set(_DEFAULTS) - {"enforce_stationarity", "measurement_error"}
# The start of the name of a parameter, and the field that must stay if that parameter is fixed.
_FIELDS = {"ar.L": "ar", "ma.L": "ma", "ar.S": "seasonal_ar", "ma.S": "seasonal_ma"}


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
    terms: AddedTerms = ()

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


class Arima(ModelFamily[Orders]):
    """One more or one fewer term, a swap, the peak lag, differences, logs, and dated terms."""

    kinds = (*_LAG_KINDS, "difference", "seasonal_difference", "log", *TERM_KINDS)
    no_forecast = (
        "Call fit.get_forecast(steps). With simple_differencing=True it forecasts the differences. "
        "A lag of the outcome among the regressors is known for only that many steps."
    )

    def __init__(self, fit: Any, periods: Sequence[int], sample: Sample | None = None) -> None:
        self.from_pmdarima = library_of(fit) == "pmdarima"
        results = arima_results(fit)
        model = results.model
        # ARIMA regresses the series on its trend; SARIMAX puts the trend after the differences.
        self.is_arima = "statsmodels.tsa.arima.model.ARIMA" in class_paths(model)
        self.sample = sample or _sample(model, self.is_arima)
        super().__init__(self.sample.values, self.sample.labels, periods, self.sample.name)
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
        if own.trend_offset != 1:
            self.options["trend_offset"] = own.trend_offset
        self.covariance = (
            {} if results.cov_type in ("opg", "none") else {"cov_type": results.cov_type}
        )
        values = dict(zip(model.param_names, results.params, strict=True))
        self.fixed = {name: float(values[name]) for name in results.fixed_params}
        self.regressors = Regressors.of(self.sample.regressors, self.sample.columns, self.values)
        self.can_screen = (
            set(self.options) <= _SCREENED_OPTIONS
            and self.nobs == self.length
            and (self.is_arima or set(own.trend_terms) <= {0})
            and not self.fixed
        )
        self._estimates: dict[Orders, ArmaEstimate] = {}

    def neighbours(self, spec: Orders, fit: Any) -> Iterator[Orders]:
        """List the models one step away."""
        return filter(self._is_valid, self._neighbours(spec, fit))

    def _neighbours(self, spec: Orders, fit: Any) -> Iterator[Orders]:
        scan = arima_scan(fit, self.length, spec.powers)
        yield from self._other_lags(spec, one_step(fit, self.length).errors)
        yield from self._long_autoregression(spec)
        yield from self._other_differences(spec, fit)
        # A fixed value would stay in the old units.
        if self.can_take_logs and not self.fixed:
            yield replace(spec, log=not spec.log)
        power = max(spec.powers, default=spec.differences - 1) + 1
        if power <= 1 and scan.share(np.arange(1.0, self.length + 1) ** power) > 0:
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
            yield from (replace(spec, **move) for move in moves)
        peak = peak_lag(errors, min(self.bound, _LONGEST_LAG))
        if peak is not None and peak != self.season:
            ar, ma = with_lag(spec.ar, peak), with_lag(spec.ma, peak)
            yield from (replace(spec, ar=ar), replace(spec, ma=ma))

    def _long_autoregression(self, spec: Orders) -> Iterator[Orders]:
        """Jump to the best pure AR order, since one lag at a time can stall on the way."""
        y = self.outcome(spec.log)
        for step in self._steps(spec):
            y = y - lagged(y, step)
        bound = min(self.bound, (self.season or _LONGEST_LAG // 2 + 1) - 1)
        order = min(best_orders(y, np.ones((self.length, 1)), y, bound), default=0)
        if order > len(spec.ar) + 1:
            yield replace(spec, ar=up_to(order), ma=())

    def _is_valid(self, spec: Orders) -> bool:
        """Return whether statsmodels can build a model, and it makes sense."""
        for ordinary, seasonal in ((spec.ar, spec.seasonal_ar), (spec.ma, spec.seasonal_ma)):
            longest = self.season * (max(seasonal, default=0) + spec.seasonal_d)
            if set(self._in_rows(seasonal)) & set(ordinary) or longest >= self.length / 2:
                return False
        has_own_constant = (np.ptp(self.regressors.values, axis=0) == 0).any()
        if has_own_constant and 0 in self._written_powers(spec):
            return False
        # Only a trend can bend, and after two differences the slope is free already.
        if has_break(spec.terms) and (1 not in spec.powers or spec.differences > 1):
            return False
        # In logs a trend is exponential growth, which the past rarely proves and forecasts badly.
        if spec.log and (1 in spec.powers or spec.d > 1):
            return False
        # statsmodels fixes all of a kind of lag or none, and a trend depends on the differences.
        fields = [_FIELDS[name[:4]] for name in self.fixed if name[:4] in _FIELDS]
        if {"const", "intercept", "drift"} & set(self.fixed):
            fields += ["d", "seasonal_d", "powers"]
        return all(getattr(spec, name) == getattr(self.start, name) for name in fields)

    def _other_differences(self, spec: Orders, fit: Any) -> Iterator[Orders]:
        # AR lags that the search has added give way to a difference only if they sum to nearly one.
        distance = self.nobs * arima_results(fit).polynomial_ar.sum()
        may_have_root = len(spec.ar) <= len(self.start.ar) or distance < _NEAR_ONE
        if may_have_root and spec.d < 2 and spec.differences < 2:
            # A difference takes the place of an AR term near one, and often needs an MA term.
            yield spec.differenced(d=spec.d + 1, ar=spec.ar[:-1])
            yield spec.differenced(d=spec.d + 1, ar=spec.ar[:-1], ma=with_lag(spec.ma, 1))
        if spec.d and spec.ma:
            # An MA term near minus one undoes a needless difference.
            powers = (spec.differences - 1, *spec.powers) if spec.differences <= 2 else spec.powers
            yield replace(spec, d=spec.d - 1, ma=spec.ma[:-1], powers=powers)
        if self.season and not spec.seasonal_d and spec.d < 2:
            yield spec.differenced(seasonal_d=1, seasonal_ar=(), seasonal_ma=(1,))

    def _steps(self, spec: Orders) -> list[int]:
        return [1] * spec.d + [self.season] * spec.seasonal_d

    def _in_rows(self, seasonal: Lags) -> Lags:
        return tuple(self.season * lag for lag in seasonal)

    def _lags(self, spec: Orders) -> tuple[Lags, ...]:
        return spec.ar, spec.ma, self._in_rows(spec.seasonal_ar), self._in_rows(spec.seasonal_ma)

    def _written_powers(self, spec: Orders) -> tuple[int, ...]:
        return tuple(power - (0 if self.is_arima else spec.differences) for power in spec.powers)

    def _powers_of_time(self, powers: Sequence[int], lag: int = 0) -> Array:
        times = np.arange(self.length, dtype=float) - lag + self.options.get("trend_offset", 1)
        return times[:, None] ** np.array(powers)

    def _estimate(self, spec: Orders) -> ArmaEstimate:
        if spec not in self._estimates:
            added = term_columns(spec.terms, self.labels)[0]
            columns = [self._powers_of_time(spec.powers), self.regressors.values, added]
            self._estimates[spec] = estimate_arma(
                self.outcome(spec.log),
                np.column_stack(columns),
                self._steps(spec),
                self._lags(spec),
            )
        return self._estimates[spec]

    def screen(self, spec: Orders) -> Score | None:
        """Return the score of the quick estimate, where its likelihood is the Kalman filter's."""
        if not self.can_screen:
            return None
        found = self._estimate(spec)
        errors, spreads = (spread(each, None, self.length) for each in found[-2:])
        likelihood = Likelihood(errors, self.log_jacobian(spec.log) - np.log(spreads))
        count = len(found.slopes) + sum(map(len, found.coefficients)) + 1
        return Score(likelihood, count, self.choices(spec))

    def _start_values(self, spec: Orders, with_variance: bool) -> list[float]:
        found, count = self._estimate(spec), len(spec.powers)
        if count and not self.is_arima:
            # SARIMAX's trend is what the differences and the AR terms leave of the series' own.
            trend = self._powers_of_time(spec.powers) @ found.slopes[:count]
            ar = polynomials(found.coefficients, self._lags(spec))[0]
            left = np.convolve(differenced(trend, self._steps(spec)), ar, "valid")
            times = self._powers_of_time(self._written_powers(spec), lag=1)[-len(left) :]
            slopes = np.r_[np.linalg.lstsq(times, left, rcond=None)[0], found.slopes[count:]]
            found = found._replace(slopes=slopes)
        return start_values(found, self.outcome(spec.log), with_variance=with_variance)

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
        powers = self._written_powers(spec)
        options["trend"] = _TRENDS.get(powers) or [
            int(at in powers) for at in range(powers[-1] + 1)
        ]
        options |= self.options
        has_coefficients = any(self._lags(spec)) or powers or X is not None
        is_awkward = has_awkward_units(self.outcome(spec.log), spec.differences)
        if not has_coefficients:
            # With the variance solved for, statsmodels would have nothing to fit.
            options.pop("concentrate_scale", None)
        elif is_awkward and not self.fixed:
            options["concentrate_scale"] = True
        start: dict[str, Any] = {}
        if not self.fixed and "measurement_error" not in options:
            values = self._start_values(spec, "concentrate_scale" not in options)
            start["start_params"] = script.let("start", values)
        limit = {} if self.can_screen else {"maxiter": _MAX_ITERATIONS}
        data = (y,) if X is None else (y, X)
        if self.from_pmdarima:
            model = script.module("pm").ARIMA(**options, with_intercept=False, **start, **limit)
            return estimated(script.let("new_model", model).fit, *data, **self.covariance)
        if self.is_arima:
            build = script.imported("statsmodels.tsa.arima.model", "ARIMA")
            settings = {**start, "method_kwargs": limit} if limit else start
        else:
            build = script.imported("statsmodels.tsa.statespace.sarimax", "SARIMAX")
            settings = {**start, **limit, "disp": False}
        model = script.let("new_model", build(*data, **options))
        if self.fixed:
            return estimated(model.fit_constrained, self.fixed, **settings, **self.covariance)
        return estimated(model.fit, **settings, **self.covariance)

    def likelihood(self, spec: Orders, fit: Any) -> Likelihood:
        """Return the Kalman filter's likelihood."""
        found = one_step(fit, self.length)
        return replace(found, remainder=found.remainder + self.log_jacobian(spec.log))

    def n_params(self, fit: Any) -> int:
        """Count the free parameters, and the variance even where it is solved for."""
        results = arima_results(fit)
        return len(results.params) + int(results.model.concentrate_scale) - len(self.fixed)

    def converged(self, fit: Any) -> bool:
        """Return whether the optimizer ended within its limit of iterations."""
        return has_converged(fit)

    def effects(self, spec: Orders, fit: Any) -> dict[str, float]:
        """Return each regressor's coefficient, which with ARIMA errors is its whole effect."""
        slopes = np.asarray(arima_results(fit).params)[len(spec.powers) :]
        is_lost = spec.log or self.regressors.outcome_lags
        return {
            name: np.nan if is_lost else slopes[columns].sum()
            for name, columns in self.regressors.groups.items()
        }

    def forecaster(self, spec: Orders, fit: Any) -> ArimaForecaster | None:
        """Return what forecasts from the fit, unless it would need the outcome's future."""
        if self.regressors.outcome_lags or "simple_differencing" in self.options:
            return None
        return ArimaForecaster(self.labels, self.regressors, spec.terms, spec.log)

    def changes(self, spec: Orders) -> list[Change]:
        """Say how a model differs from the user's."""
        start, found = self.start, [LOGS] if spec.log else []
        if spec.d > start.d:
            times = "" if spec.d == start.d + 1 else " twice"
            found.append(Change("difference", f"difference the series{times}"))
        elif spec.d < start.d:
            found.append(Change("fewer_terms", "undo a difference"))
        if spec.seasonal_d > start.seasonal_d:
            words = f"take a seasonal difference, at lag {self.season}"
            found.append(Change("seasonal_difference", words))
        found += self.lag_changes("ar", "AR LAGS", start.ar, spec.ar)
        found += self.lag_changes("ma", "MA LAGS", start.ma, spec.ma)
        found += self._seasonal_changes("seasonal_ar", "AR", start.seasonal_ar, spec.seasonal_ar)
        found += self._seasonal_changes("seasonal_ma", "MA", start.seasonal_ma, spec.seasonal_ma)
        for power in sorted(set(spec.powers) - set(start.powers)):
            name = (
                "a constant" if not power else "a drift" if spec.differences else "a linear trend"
            )
            found.append(Change("trend", f"add {name}", n_terms=1))
        if any(power >= spec.differences for power in set(start.powers) - set(spec.powers)):
            found.append(Change("fewer_terms", "drop the trend"))
        return found + term_changes(spec.terms, self)

    def _seasonal_changes(self, kind: Kind, name: str, *lags: Lags) -> list[Change]:
        """Name seasonal lags in rows. The season is known, so they were not searched for."""
        before, after = map(self._in_rows, lags)
        found = self.lag_changes(kind, f"seasonal {name} LAGS", before, after)
        return [change._replace(choices=1, lone_lags=()) for change in found]


def _sample(model: Any, is_arima: bool) -> Sample:
    if model.simple_differencing:
        y, X = model.orig_endog, model.orig_exog
    else:
        y, X = model.data.orig_endog, model._input_exog if is_arima else model.data.orig_exog
        require_unchanged(y, model.endog)
    count = 0 if X is None else np.size(X) // len(X)
    names = [f"x{number + 1}" for number in range(count)]
    return Sample.of(model, y, X if count else None, names)
