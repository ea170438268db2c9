"""After a rejection: what was found, what it means for the model in hand, and what to do.

A correlogram cannot tell a missing lag from a break or a trend, so nothing here guesses at the
cause. `suggest_models` finds it by refitting.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sm_whitenoise.expansion import ResidualExpansion
from sm_whitenoise.interpret import Case
from sm_whitenoise.interpret.anomalies import responsible_stretch
from sm_whitenoise.interpret.cautions import own_lags, unknown_season
from sm_whitenoise.methods.core.base import Evaluation
from sm_whitenoise.results.formatting import format_name, format_pair
from sm_whitenoise.statistics.weights import lag_discount

# A sum over many lags whose largest term lies past this one may have it there by chance.
_REMOTE_LAG = 24
# A smaller correlation can come from one stretch by mere chance.
_LEAST_FOR_A_STRETCH = 0.5
# Past this lag-1 correlation, HAC errors are far too small.
_MOST_FOR_HAC = 0.8


class Reading(NamedTuple):
    """A verdict in words. ``clearest`` is the correlation that a rejection's ``finding`` names."""

    finding: str
    remarks: tuple[str, ...] = ()
    advice: str | None = None
    clearest: str | None = None

    @property
    def meaning(self) -> str:
        """The finding and the remarks, as one paragraph."""
        return " ".join([self.finding, *self.remarks])


def explain(case: Case, rejection: Evaluation) -> Reading:
    """Describe a rejection by one lag, and say what follows from it."""
    if rejection.decisive is None and rejection.acf.ndim == 1 and rejection.peak[0] >= _REMOTE_LAG:
        sizes = rejection.acf[rejection.min_lag - 1 : rejection.chosen_lag] ** 2
        rejection = replace(rejection, decisive=int((sizes / lag_discount(len(sizes))).argmax()))
    expansion, cell = case.expansion, rejection.peak
    lag, value, largest = cell[0] + 1, rejection.acf[cell], np.abs(rejection.tested).max()
    shown = case.standardized.unmixed().acf(lag)[cell] if cell[1:] else value
    clearest = f"{shown:.3f} at lag {lag}{format_pair(expansion.names, cell[1:])}"
    finding = f"There is evidence of autocorrelation, clearest at lag {lag} ({value:.3f})."
    if expansion.names is not None:
        later, earlier = (format_name(expansion.names[position]) for position in cell[1:])
        link = f"{later} follows its own past" if cell[1] == cell[2] else f"{earlier} leads {later}"
        finding = (
            f"There is evidence of correlation over time, clearest where {link} at lag {lag} "
            f"({value:.3f}, net of the series' correlation at the same time)."
        )
    periods = case.method.seasons(case.standardized).periods
    # A slow decay has large values at the seasonal lags too.
    reach = {"seasonal": lag, "persistent": 0, "many": 0}.get(rejection.pattern or "", 2)
    season = max((each for each in periods if lag % each == 0 and lag <= reach * each), default=0)
    remarks = [f"It follows the season of {season}."] * (season > 1)
    if case.standardized.squared:
        advice = _for_the_variance(expansion)
        advice += " If it is seasonal, first divide by each season's standard deviation." * (
            season > 1
        )
        return Reading(finding, tuple(remarks), advice, clearest)
    meaning, advice = _for_the_mean(case, rejection)
    if abs(value) >= _LEAST_FOR_A_STRETCH and (stretch := responsible_stretch(case, cell)):
        remarks.append(f"Most of it comes from one stretch, {stretch}.")
        advice = f"If that stretch is an event, model it or set it to NaN. {advice}"
    elif value == largest and rejection.min_lag == 1 and unknown_season(case, lag, value):
        advice += f" If the data have a season of {lag}, pass period={lag}."
    if largest**2 < 0.01 and rejection.dominant is None:
        meaning = (
            "The correlation is tiny: no lag explains 1% of the variance, so it may not matter."
        )
    return Reading(finding, (*remarks, meaning), advice, clearest)


def search_step(expansion: ResidualExpansion) -> str:
    """Say how to look for a better model."""
    if expansion.refittable and expansion.model is None:
        return "Run suggest_models(y), which searches for a model of this series and checks it."
    if expansion.refittable:
        return "Run suggest_models(fit), which fits likely changes to this model and checks them."
    if expansion.model is None and expansion.names is not None:
        return "Fit a VAR, as by VAR(data).fit(ic='aic'), and check that."
    return "Look for what the model leaves out, such as a further lag, a break or a season."


def _for_the_mean(case: Case, rejection: Evaluation) -> tuple[str, str]:
    """Return what autocorrelation means for this model, and the advice."""
    expansion, search = case.expansion, search_step(case.expansion)
    if rejection.min_lag > 1:
        return (
            f"What was known {rejection.min_lag} steps earlier predicts these values.",
            "Use the latest known errors to improve the forecasts, and check the horizon: errors "
            "of forecasts q steps ahead need min_lag=q.",
        )
    if expansion.model is None:
        return "Past values help to predict later ones.", search
    if expansion.family not in ("regression", "glm", "instruments"):
        return "The model misses a pattern that could improve its forecasts.", search
    if expansion.lagged_outcome:
        return "Beside a lagged outcome, this can bias the coefficients themselves.", search
    search += " Adding a lagged outcome would change what the coefficients mean."
    if expansion.standard_errors == "hac":
        return "The fit's standard errors already allow for autocorrelation.", search
    meaning = "The fit's standard errors and p-values cannot be trusted."
    first = float(own_lags(rejection.acf)[0].mean())
    if expansion.standard_errors is None:
        return meaning, search
    beyond_hac = f"{meaning} Nor can HAC standard errors, with so much correlation for the sample."
    if abs(first) > _MOST_FOR_HAC:
        return beyond_hac, search
    # Andrews' (1991) rule for an AR(1). Bartlett's weights fade, so reach well past a remote lag.
    for_first = 1.1447 * (expansion.nobs * (2 * first / (1 - first**2)) ** 2) ** (1 / 3)
    bandwidth = max(round(for_first), 3 * (rejection.peak[0] + 1))
    if bandwidth > expansion.nobs / 5:
        return beyond_hac, search
    options = f"cov_type='HAC', cov_kwds={{'maxlags': {bandwidth}}}"
    if expansion.family == "instruments":
        options = f"cov_type='kernel', bandwidth={bandwidth}"
    return meaning, f"{search} To keep the model, mend its standard errors: fit({options})."


def _for_the_variance(expansion: ResidualExpansion) -> str:
    if expansion.family == "garch":
        return f"Try a richer model of the variance. {search_step(expansion)}"
    if expansion.family == "switching":
        return "Try another regime, or switching_variance=True if the model lacks it."
    if expansion.standard_errors == "classical":
        kind = "robust" if expansion.family == "instruments" else "HC3"
        return f"Use standard errors that allow for changing variance: fit(cov_type={kind!r})."
    if expansion.standard_errors is not None:
        return (
            "Keep the fit's standard errors, which allow for it, but distrust forecast intervals."
        )
    return (
        f"Try a GARCH model (arch_model){' for each series' * (expansion.names is not None)}, or "
        "logarithms if the variance grows with the level. Until then, distrust forecast intervals."
    )
