"""Each regressor's total effect, over its own lags and those of the outcome."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from sm_whitenoise.adapters.common.lags import (
    exact_lags,
    has_two_values,
    is_periodic,
    transformed_lags,
)
from sm_whitenoise.inference.calibration import Calibration
from sm_whitenoise.inference.equation import Equation
from sm_whitenoise.numerics import Array

# AutoReg and ARDL end the name of a lagged column so.
_LAG_SUFFIX = re.compile(r"(.*)\.L(\d+)", re.DOTALL)
# The names that they give to their own trends and seasons, which are not the user's regressors.
_DETERMINISTIC = re.compile(r"trend(_squared|_cubed|\*\*\d+)?|(s|sin|cos)\(.*\)")
# Each side of Fieller's interval is searched for in steps that double, at most this many times.
_MOST_DOUBLINGS = 60


@dataclass(frozen=True, eq=False)
class LagStructure:
    """Which of the k columns belong together.

    ``groups`` gives each regressor's columns. ``outcome_lags`` (k,) gives the lag at which a column
    comes from the outcome, or 0. If those columns are the outcome itself in a linear model, the
    effects feed back through them, and ``feedback`` (k,) is 1 there. Otherwise it is all zeros.
    """

    groups: dict[str, list[int]]
    outcome_lags: Array
    feedback: Array

    @property
    def has_lags(self) -> bool:
        """Whether any total effect differs from a single coefficient."""
        return bool(self.feedback.any()) or any(len(each) > 1 for each in self.groups.values())


def find_lag_structure(equation: Equation, outcome_name: str) -> LagStructure:
    """Group the columns by their names in an AutoReg or ARDL, and by their values in any model."""
    regressors, labels = equation.regressors, list(equation.names)
    exact = exact_lags(equation.outcome, regressors)
    is_regressor = np.ptp(regressors, axis=0) > 0
    if equation.expansion.family == "autoregression":
        for column, name in enumerate(equation.names):
            if parts := _LAG_SUFFIX.fullmatch(name):
                labels[column] = parts[1]
                if parts[1] == outcome_name:
                    exact[column] = int(parts[2])
            elif _DETERMINISTIC.fullmatch(name):
                is_regressor[column] = False
    outcome_lags = np.where(exact > 0, exact, transformed_lags(equation.outcome, regressors))
    columns = np.flatnonzero(is_regressor & (outcome_lags == 0)).tolist()
    # A GLM's lagged outcome passes through its link, even the identity link of a count.
    is_linear = equation.expansion.family != "glm" or equation.expansion.least_squares
    feeds_back = is_linear and np.array_equal(exact, outcome_lags)
    feedback = np.where(feeds_back & (exact > 0), 1.0, 0.0)
    return LagStructure(grouped_lags(regressors, labels, columns), outcome_lags, feedback)


def grouped_lags(regressors: Array, labels: list[str], columns: list[int]) -> dict[str, list[int]]:
    """Put each of these columns under the label of the most recent column that it is a lag of."""
    owners = {column: (0, labels[column]) for column in columns}
    for source in columns:
        values = regressors[:, source]
        if is_periodic(values):
            # Seasonal dummies, and sines and cosines, are lags of one another by construction.
            continue
        is_dummy = has_two_values(values)
        for column, lag in zip(columns, exact_lags(values, regressors[:, columns]), strict=True):
            # So are any two steps or pulses, which therefore need names that belong together.
            is_related = not is_dummy or _is_named_after(labels[column], labels[source])
            if lag > owners[column][0] and is_related and column != source:
                owners[column] = (lag, labels[source])
    groups: dict[str, list[int]] = {}
    for column, (_, label) in owners.items():
        groups.setdefault(label, []).append(column)
    return groups


def _is_named_after(name: str, source: str) -> bool:
    """Return whether a name holds another, as "law_lag1" holds "law" but "m12" not "m1"."""
    return re.search(re.escape(source) + r"(?!(?<=\d)\d)", name) is not None


def has_bounded_effects(
    calibration: Calibration, params: Array, feedback: Array, signif: float
) -> bool:
    """Return whether the outcome's lags add up to significantly less than one."""
    if not feedback.any():
        return True
    if not calibration.is_determined(feedback):
        return False
    return bool(1 - feedback @ params > calibration.estimate(feedback).margin(signif))


def total_effects(
    calibration: Calibration, intervals: Array, lags: LagStructure, signif: float
) -> pd.DataFrame:
    """Return the frame of `RobustInference.effects`.

    ``intervals`` (k, 3) holds each coefficient and the ends of its interval, which may be NaN. See
    docs/methods/robust-inference.md, 'Total effects'.
    """
    params = intervals[:, 0]
    damping = 1 - lags.feedback @ params
    is_bounded = has_bounded_effects(calibration, params, lags.feedback, signif)
    rows = []
    for columns in lags.groups.values():
        own = np.isin(np.arange(len(params)), columns).astype(float)
        is_one_coefficient = len(columns) == 1 and not lags.feedback.any()
        if is_one_coefficient and not np.isnan(intervals[columns]).any():
            rows.append(tuple(intervals[columns[0]]))
        elif is_one_coefficient or not calibration.is_determined(own):
            rows.append((np.nan, np.nan, np.nan))
        elif not is_bounded:
            rows.append((own @ params / damping if damping > 0 else np.nan, -np.inf, np.inf))
        else:
            rows.append(_with_interval(calibration, params, own, lags.feedback, signif))
    index = pd.Index(list(lags.groups), dtype=object)
    return pd.DataFrame(rows, index, ["effect", "lower", "upper"], dtype=float)


def _with_interval(
    calibration: Calibration, params: Array, own: Array, feedback: Array, signif: float
) -> tuple[float, float, float]:
    """Return the effect, and the values of it between which a test does not reject (Fieller)."""
    # It is slow to import, and only a model with a lagged outcome needs it.
    from scipy import optimize

    damping = 1 - feedback @ params
    effect = own @ params / damping

    def margin(distance: float) -> float:
        estimate = calibration.estimate(own + (effect + distance) * feedback)
        return float(estimate.margin(signif) / damping)

    width = margin(0.0)
    if not feedback.any():
        return effect, effect - width, effect + width

    def end(direction: float) -> float:
        near, far = 0.0, direction * width
        for _ in range(_MOST_DOUBLINGS):
            if abs(far) > margin(far):
                found = optimize.brentq(
                    lambda at: abs(at) - margin(at), near, far, xtol=width / 1e6
                )
                return float(effect + found)
            near, far = far, 2 * far
        return direction * np.inf

    return effect, end(-1.0), end(1.0)
