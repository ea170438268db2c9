"""After a rejection: what was found, and what to try with the model in hand."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sm_whitenoise.expansion import ResidualExpansion
from sm_whitenoise.methods.core.base import Evaluation, Method
from sm_whitenoise.numerics import Array
from sm_whitenoise.pipeline.prepare import Prepared
from sm_whitenoise.pipeline.remedies import REMEDIES, Remedies
from sm_whitenoise.pipeline.stretch import responsible_stretch
from sm_whitenoise.results.formatting import format_list, format_name
from sm_whitenoise.statistics.evidence import Pattern, strongest
from sm_whitenoise.statistics.weights import lag_discount

# Below this, no lag accounts for 1% of the variance.
_TINY = 0.1
# Past this, a lone lag is more likely a season than the end of a short memory.
_NEAR_LAGS = 3
_REMOTE_LAG = 24
_LAGS_EXAMINED = 1000
# A smaller correlation can come from one stretch by mere chance.
_LARGE = 0.5
# One difference too many makes the correlations sum to -0.5.
_OVERDIFFERENCED = -0.25
# Past this lag-1 correlation, HAC errors are far too small.
_MOST_FOR_HAC = 0.8


class Explanation(NamedTuple):
    """The two things that a rejection ends with."""

    finding: str
    advice: str


class _Shape(NamedTuple):
    """The pattern of a rejection, the lag and correlation that stand for it, and its season."""

    pattern: Pattern
    lag: int
    value: float
    period: int | None


def explain(prepared: Prepared, method: Method, rejection: Evaluation) -> Explanation:
    """Describe the correlations, and suggest a change to the model."""
    rejection = _with_a_credible_peak(rejection)
    shape = _shape(prepared, method, rejection)
    finding = " ".join([_peak(prepared, rejection), *_spread(prepared, rejection, shape)])
    if prepared.standardized.squared:
        advice = _variance_advice(prepared.expansion, shape)
    elif rejection.min_lag > 1:
        advice = (
            f"What was known {rejection.min_lag} steps earlier predicts these values. Try using "
            f"the value at lag {shape.lag} in the forecast, and check the horizon: errors of "
            "forecasts q steps ahead need min_lag=q."
        )
    else:
        advice = _mean_advice(prepared.expansion, shape, float(_own_mean(rejection.acf)[0]))
        if abs(rejection.acf[rejection.peak]) >= _LARGE and (
            stretch := responsible_stretch(
                prepared.expansion, prepared.standardized, rejection.peak
            )
        ):
            finding += f" Most of it comes from one stretch, {stretch}."
            advice = (
                "If that stretch is an event, model it or set it to NaN. If not, "
                f"{advice[0].lower()}{advice[1:]}"
            )
    largest = np.abs(rejection.tested).max()
    if largest < _TINY:
        advice += (
            f" Though significant, the correlation is tiny (at most {largest:.3f}): no lag "
            "explains 1% of the variance, so it may not matter."
        )
    return Explanation(finding, advice)


def _with_a_credible_peak(rejection: Evaluation) -> Evaluation:
    """Favour near lags where a sum over many has its largest term far out, as chance would."""
    if rejection.decisive is not None or rejection.acf.ndim > 1 or rejection.peak[0] < _REMOTE_LAG:
        return rejection
    sizes = np.abs(rejection.acf[rejection.min_lag - 1 : rejection.chosen_lag])
    return replace(rejection, decisive=int((sizes**2 / lag_discount(len(sizes))).argmax()))


def _shape(prepared: Prepared, method: Method, rejection: Evaluation) -> _Shape:
    acf, standardized = rejection.acf[:_LAGS_EXAMINED], prepared.standardized
    seasons = method.seasons(standardized)
    lag, value = rejection.peak[0] + 1, float(rejection.acf[rejection.peak])
    periods = seasons.reached_by(len(acf)).periods
    pattern = rejection.pattern or "single"
    if rejection.pattern is None and rejection.min_lag == 1:
        pattern = strongest(np.sqrt(standardized.nobs) * acf, periods)[0]
    if pattern == "persistent":
        return _Shape(pattern, lag, float(_own_mean(acf) @ 0.75 ** np.arange(len(acf))), None)
    if pattern == "seasonal":
        period = max(periods, key=lambda each: (lag == each, np.abs(acf[each - 1]).max()))
        return _Shape(pattern, lag, float(_own_mean(acf)[period - 1]), period)
    # A longer season is the better guess, as 12 is for lag 12 beside a season of 6.
    in_season = [period for period in seasons.periods if period > 1 and lag in (period, 2 * period)]
    return _Shape(pattern, lag, value, max(in_season, default=None))


def _own_mean(acf: Array) -> Array:
    return acf if acf.ndim == 1 else acf.trace(axis1=1, axis2=2) / acf.shape[1]


def _peak(prepared: Prepared, rejection: Evaluation) -> str:
    (row, *pair), value = rejection.peak, rejection.acf[rejection.peak]
    names = prepared.expansion.names
    if names is None:
        return f"There is evidence of autocorrelation, clearest at lag {row + 1} ({value:.3f})."
    later, earlier = (format_name(names[position]) for position in pair)
    link = f"{later} follows its own past" if pair[0] == pair[1] else f"{earlier} leads {later}"
    return (
        f"There is evidence of correlation over time, clearest where {link} at lag {row + 1} "
        f"({value:.3f}, net of the series' correlation at the same time)."
    )


def _spread(prepared: Prepared, rejection: Evaluation, shape: _Shape) -> list[str]:
    """Say how the correlation lies over the other lags."""
    if shape.period is not None:
        verb = "also shows at" if shape.lag % shape.period else "follows"
        return [f"It {verb} the season of {shape.period}."]
    if shape.pattern == "persistent" and shape.lag <= _NEAR_LAGS:
        return [
            f"It is {'positive' if shape.value > 0 else 'negative'} over the first lags as a whole."
        ]
    if shape.pattern == "single":
        return []
    tested = np.abs(rejection.tested[:_LAGS_EXAMINED])
    sizes = np.sqrt(prepared.standardized.nobs) * tested.reshape(len(tested), -1).max(axis=1)
    # Each further lag or pair of series is another chance of a large value.
    sizes /= np.sqrt(1.5**2 * lag_discount(len(sizes)) + 4 * np.log(prepared.standardized.n_series))
    rows = [row for row in np.argsort(-sizes)[:4] if sizes[row] > 1 and row + 1 != shape.lag]
    others = sorted(int(row) + 1 for row in rows[:3])
    return (
        [f"It also shows at lag{'s' * (len(others) > 1)} {format_list(others)}."] if others else []
    )


def _remedies(expansion: ResidualExpansion) -> Remedies:
    if expansion.model is None:
        return REMEDIES["series" if expansion.names is None else "several series"]
    if expansion.family == "state_space" and expansion.names is not None:
        return REMEDIES["several states"]
    return REMEDIES[expansion.family]


def _mean_advice(expansion: ResidualExpansion, shape: _Shape, first_correlation: float) -> str:
    remedies, lag = _remedies(expansion), shape.lag
    if shape.period is not None:
        has_it = shape.period in expansion.periods
        advice = (
            f"Try {remedies.more_season if has_it and remedies.more_season else remedies.season}."
        )
    elif shape.pattern != "persistent" or shape.value < 0:
        advice = f"Try {remedies.lags}{_alternative(shape)}."
    elif lag > _NEAR_LAGS:
        advice = f"Try {remedies.lags}; if the values drift, try a trend or a break."
    else:
        advice = f"Try {remedies.drift}."
    bandwidth = _bandwidth(expansion.nobs, shape.period or lag, first_correlation)
    if remedies.robust_errors and bandwidth is not None:
        advice += f" {remedies.robust_errors}"
    # A negative seasonal correlation is a moving average's, as after a seasonal difference.
    ar = int(shape.value > 0)
    return advice.format(
        lag=lag,
        reach=f", at least up to lag {lag}" * (lag > 1),
        period=shape.period,
        ar=ar,
        ma=1 - ar,
        order="P or D" if ar else "Q",
        bandwidth=bandwidth,
    )


def _bandwidth(nobs: int, lag: int, first_correlation: float) -> int | None:
    """Return the lags that HAC errors need, or None if the sample cannot bear that many."""
    if abs(first_correlation) > _MOST_FOR_HAC:
        return None
    # Andrews' (1991) rule for an AR(1). Bartlett's weights fade, so reach well past a remote lag.
    for_first = 1.1447 * (nobs * (2 * first_correlation / (1 - first_correlation**2)) ** 2) ** (
        1 / 3
    )
    bandwidth = max(round(for_first), 3 * lag)
    return bandwidth if bandwidth <= nobs / 10 else None


def _alternative(shape: _Shape) -> str:
    if shape.value < _OVERDIFFERENCED and (shape.pattern == "persistent" or shape.lag == 1):
        return "; if the data were differenced, try one difference fewer"
    if shape.pattern == "single" and shape.lag > _NEAR_LAGS:
        return "; if {lag} is the length of a season or cycle, try a seasonal term"
    return ""


def _variance_advice(expansion: ResidualExpansion, shape: _Shape) -> str:
    advice = _remedies(expansion).variance.format(
        lag=shape.lag, each=" for each series" * (expansion.names is not None)
    )
    if shape.period is None:
        return advice
    return (
        f"{advice} If the variance has a season of {shape.period}, first divide the data by each "
        "season's standard deviation."
    )
