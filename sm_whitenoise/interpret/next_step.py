"""After a rejection: what was found, what it means for the model in hand, and what to do.

There are two roads: keep the model and correct its standard errors, or change it. A correlogram
cannot tell a missing lag from a break or a trend, so nothing here guesses at the cause.
`suggest_models` finds it by refitting.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sm_whitenoise.expansion import ResidualExpansion
from sm_whitenoise.interpret import Case
from sm_whitenoise.interpret.anomalies import responsible_stretch
from sm_whitenoise.interpret.cautions import unknown_season
from sm_whitenoise.interpret.remedies import (
    KEEP_THE_MODEL,
    SPURIOUS,
    can_keep,
    leave_out,
    roads,
    search_step,
)
from sm_whitenoise.methods.core.base import Evaluation
from sm_whitenoise.results.formatting import format_name, format_pair
from sm_whitenoise.statistics.overlap import overlap_length
from sm_whitenoise.statistics.weights import lag_discount

# A sum over many lags whose largest term lies past this one may have it there by chance.
_REMOTE_LAG = 24
# A smaller correlation can come from one stretch by mere chance.
_LEAST_FOR_A_STRETCH = 0.5
# A correlation is tiny if it explains less than this share of the variance.
_TINY_SHARE = 0.01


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
    season = _season_followed(case, rejection)
    remarks = [f"It follows the season of {season}."] if season > 1 else []
    if case.standardized.squared:
        advice = _for_the_variance(expansion)
        if season > 1 and not expansion.has_robust_inference:
            advice += " If it is seasonal, first divide by each season's standard deviation."
        return Reading(finding, tuple(remarks), advice, clearest)
    meaning, advice = _for_the_mean(expansion, rejection.min_lag)
    if abs(value) >= _LEAST_FOR_A_STRETCH and (stretch := responsible_stretch(case, cell)):
        remarks.append(f"Most of it comes from one stretch, {stretch}.")
        advice = f"If that stretch is an event, model it, or {leave_out(expansion, 'it')}. {advice}"
    elif value == largest and rejection.min_lag == 1 and unknown_season(case, lag, value):
        advice += f" If the data have a season of {lag}, pass period={lag}."
    if largest**2 < _TINY_SHARE and rejection.dominant is None:
        meaning = (
            "The correlation is tiny: no lag explains 1% of the variance, so it may not matter."
        )
    return Reading(finding, (*remarks, meaning), advice, clearest)


def _season_followed(case: Case, rejection: Evaluation) -> int:
    """Return the longest season that explains the clearest lag, or 0 if none does."""
    # A slow decay has large values at the seasonal lags too.
    if rejection.pattern in ("persistent", "many"):
        return 0
    lag, periods = rejection.peak[0] + 1, case.method.seasons(case.standardized).periods
    seasons = [period for period in periods if lag % period == 0]
    if rejection.pattern != "seasonal":
        seasons = [period for period in seasons if lag <= 2 * period]
    return max(seasons, default=0)


def _for_the_mean(expansion: ResidualExpansion, min_lag: int) -> tuple[str, str]:
    """Return what autocorrelation means for this model, and the advice."""
    search = search_step(expansion)
    if min_lag > 1:
        advice = "Use the latest known errors to improve the forecasts."
        if can_keep(expansion):
            advice = KEEP_THE_MODEL
        advice += " Also check the horizon: errors of forecasts q steps ahead need min_lag=q."
        return f"What was known {min_lag} steps earlier predicts these values.", advice
    if expansion.model is None:
        if expansion.removed_mean is not None:
            search += " For an interval of its mean, run robust_inference(y)."
        return "Past values help to predict later ones.", search
    if expansion.family not in ("regression", "glm", "instruments"):
        return "The model misses a pattern that could improve its forecasts.", search
    if expansion.lagged_outcome:
        return "Beside a lagged outcome, this can bias the coefficients themselves.", search
    meaning = "The fit's standard errors and p-values cannot be trusted."
    if expansion.standard_errors == "hac":
        meaning = "HAC and clustered standard errors, like this fit's, are often far too small."
    if expansion.may_be_spurious:
        meaning = f"{SPURIOUS} {meaning}"
    if can_keep(expansion) and (length := overlap_length(expansion.resid, expansion.observed)):
        return (
            f"The outcomes seem to overlap, as if each were a sum or a change over {length} rows. "
            f"That correlates the errors even of a right model. {meaning}",
            f"{KEEP_THE_MODEL} If the outcomes do overlap, test for correlation beyond that with "
            f"check_residuals(fit, min_lag={length}).",
        )
    return meaning, roads(expansion)


def _for_the_variance(expansion: ResidualExpansion) -> str:
    if expansion.family == "garch":
        return f"Try a richer model of the variance. {search_step(expansion)}"
    if expansion.family == "switching":
        return "Try another regime, or switching_variance=True if the model lacks it."
    if expansion.has_robust_inference and expansion.family != "autoregression":
        return (
            "For standard errors that allow for changing variance, run robust_inference(fit). "
            "Distrust the fit's forecast intervals."
        )
    each = "" if expansion.names is None else " for each series"
    return (
        f"Try a GARCH model (arch_model){each}, or logarithms if the variance grows with the "
        "level. Until then, distrust forecast intervals."
    )
