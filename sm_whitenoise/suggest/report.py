"""Put what a search found into words: each change, what it costs, and what is still wrong."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from sm_whitenoise.errors import WhiteNoiseError
from sm_whitenoise.inference.run import infer
from sm_whitenoise.results.check import verdicts_and_panels
from sm_whitenoise.results.formatting import format_list, format_name
from sm_whitenoise.results.suggestions import Outlook, Suggestion, Suggestions, shown_effects
from sm_whitenoise.suggest.families.glm import Glm
from sm_whitenoise.suggest.search import CLEAR_GAIN, LEAST_GAIN, Checked, Search, Trial, changes
from sm_whitenoise.suggest.terms import skipped_steps

# Below this many rows, the causes are hard to tell apart.
_SHORT_SAMPLE = 50
# The plot looks two seasons ahead, within these limits.
_FEWEST_STEPS, _MOST_STEPS = 8, 48
# Two ways to work out one effect agree to this share of it, even in an ill-conditioned design.
_SAME_EFFECT = 1e-3
_DATED = (
    "A date that a search has picked is a clue, not a proof: look for what happened then. "
    "Forecasts take it as known."
)
_DIFFERENCED = "With a difference, the model explains changes, and a shock never fades."
_COSTS = {
    "square": "With a square, the regressor's effect depends on its level.",
    "log": (
        "Logs change the units: a coefficient of 0.01 now means about 1%. The change in BIC and "
        ".best.forecast() allow for this."
    ),
    "difference": _DIFFERENCED,
    "seasonal_difference": _DIFFERENCED,
    "level_shift": _DATED,
    "trend_break": _DATED,
    "outlier": "Look at the extreme value. If it is a typing error, correct it and start again.",
}
_TOTAL_EFFECTS = (
    "With lags, one coefficient is no longer the whole effect. The effects above are totals, for "
    "a change that lasts."
)
_ABSENT_DATES = (
    "Some dates are absent. Seasonal columns follow the calendar, but lags count rows. To make "
    "lags follow it too, give the absent dates rows of NaN, as asfreq() does."
)
_SEARCHED = "A search flatters the model that it finds. Confirm it on new data if you can."
ABOUT_EVENTS = (
    "No search was run: this series has only two values, which ARIMA models do not describe.",
    "Code it as 0 and 1, and search from a logit, as in "
    "suggest_models(sm.Logit(y, np.ones(len(y))).fit()). That tries earlier events, seasons and "
    "shifts in the rate.",
)


def about_overlap(span: int, *, was_given: bool) -> tuple[str, ...]:
    """Say why an outcome that spans several rows gets no search, and what to do instead."""
    verb = "spans" if was_given else "seems to span"
    advice = (
        f"No search was run: the outcome {verb} {span} rows, as a return over {span} periods does, "
        "so neighbouring rows overlap.",
        "That alone correlates the errors. Lags and differences would fit better only by using "
        "part of the outcome itself, and would make regressors look far too significant.",
        "Keep your model, and report robust_inference(fit). To look for correlation beyond the "
        f"overlap, run check_residuals(fit, min_lag={span}).",
    )
    return advice if was_given else (*advice, "If the rows do not overlap, pass min_lag=1.")


def without_search(before: Checked, subject: str, advice: tuple[str, ...]) -> Suggestions:
    """Return the result for a model that should not be searched from."""
    return Suggestions(
        ranked=(),
        check=before.check,
        n_fits=0,
        n_failed=0,
        subject=subject,
        advice=advice,
        notes=before.cautions,
    )


def report(
    search: Search, trials: list[Trial], given: Trial, before: Checked, subject: str
) -> Suggestions:
    """Return the result of a search whose best models are ``trials``.

    ``given`` is the user's fit, which the search may have had to repeat. ``before`` is its check.
    """
    family, last = search.family, trials[0] if trials else search.start
    yours = _effects_of_user(search, before.check.levels.signif) if trials else None
    bics = changes(search.start, trials)
    ranked = tuple(_suggestion(search, *pair, yours) for pair in zip(trials, bics, strict=True))
    is_refitted = search.start is not given
    advice = list(_advice(search, last, ranked))
    if is_refitted:
        advice.insert(
            1 if ranked else 0,
            "Your estimates are not the best for these data: they come from other rows, or the "
            "fit stopped short, as it can in awkward units. So your model was fitted again, and "
            "what is said of it here is about that fit.",
        )
    notes = [*(family.notes if trials or is_refitted else ()), *search.verdicts[last].cautions]
    if any(skipped_steps(family.labels, period) for period in family.periods):
        notes.append(_ABSENT_DATES)
    if untried := search.untried_kinds():
        notes.append(
            f"No model with {format_list([repr(kind) for kind in untried])} could be written down "
            "or estimated, so the search has not ruled that out."
        )
    return Suggestions(
        ranked=ranked,
        check=before.check,
        n_fits=search.n_fits,
        n_failed=search.n_failed,
        subject=subject,
        advice=tuple(advice),
        notes=tuple(dict.fromkeys(notes)),
        _refit_code=search.start.code if is_refitted else "",
        _outlook=_outlook(search, ranked[0]) if ranked else None,
    )


def _effects_of_user(search: Search, signif: float) -> pd.DataFrame:
    """Return the effects in the user's model, with their robust intervals where there are any."""
    effects = search.family.effects(search.start.spec, search.start.fit)
    frame = pd.DataFrame(
        {"yours": pd.Series(effects, dtype=float), "lower": np.nan, "upper": np.nan}
    )
    if not effects:
        return frame
    try:
        robust = infer(search.start.fit, signif).effects
    except WhiteNoiseError:
        # It does not serve GLSAR, ARIMA or arch.
        return frame
    return robust.rename(columns={"effect": "yours"})


def _comparable_effects(search: Search, trial: Trial, yours: pd.Series) -> pd.Series:
    """Return the effects in a suggestion, or NaN where they would not mean what ``yours`` do."""
    family = search.family
    before, after = (
        pd.Series(family.effects(each.spec, each.fit), dtype=float).reindex(yours.index)
        for each in (search.start, trial)
    )
    # The family cannot total the feedback through a column that is no exact lag of the outcome.
    adds_lags = any(change.kind == "lagged_outcome" for change in family.changes(trial.spec))
    if adds_lags and family.regressors.other_lags:
        return after * np.nan
    # robust_inference can, if it is only rounded. It also gives collinear regressors no effect.
    return after.where(np.isclose(before, yours, rtol=_SAME_EFFECT, atol=0, equal_nan=True))


def _suggestion(search: Search, trial: Trial, bic_change: float, yours: Any) -> Suggestion:
    family = search.family
    found = family.changes(trial.spec)
    phrases = [change.words for change in found if change.words]
    is_nested = any(" and " in phrase or "," in phrase for phrase in phrases)
    words = "; ".join(phrases) if is_nested else format_list(phrases)
    rows = sorted(change.row for change in found if change.row is not None)
    return Suggestion(
        fit=trial.fit,
        code=trial.code,
        description=words[0].upper() + words[1:],
        kinds=tuple(dict.fromkeys(change.kind for change in found)),
        dates=tuple(family.labels[rows].tolist()),
        bic_change=float(bic_change),
        check=search.verdicts[trial].check,
        effects=yours.assign(suggested=_comparable_effects(search, trial, yours["yours"])),
        _background=family.regressors.background,
        _forecaster=family.forecaster(trial.spec, trial.fit) or family.no_forecast,
    )


def _outlook(search: Search, best: Suggestion) -> Outlook | None:
    """Return both models' forecasts, if they need no regressors of the user's."""
    family, start = search.family, search.start
    forecaster = family.forecaster(start.spec, start.fit)
    if forecaster is None or forecaster.regressors.needed:
        return None
    steps = int(np.clip(2 * min(family.periods, default=0), _FEWEST_STEPS, _MOST_STEPS))
    signif = best.check.levels.signif
    try:
        forecasts = forecaster(start.fit, steps, None, signif), best.forecast(steps, None, signif)
    except WhiteNoiseError:
        # The last rows are missing.
        return None
    return Outlook(pd.Series(family.values, family.labels), *forecasts, signif)


def _advice(search: Search, last: Trial, ranked: tuple[Suggestion, ...]) -> Iterator[str]:
    """Say what to make of ``last``, which is the best model, or the user's if none is better."""
    yield _conclusion(search, last, ranked)
    if ranked:
        yield from _about_effects(ranked[0])
        yield from dict.fromkeys(_COSTS[kind] for kind in ranked[0].kinds if kind in _COSTS)
    if search.fails(last) and search.ran_out_of_steps:
        yield "The search used all its steps, so a larger max_steps may help."
    elif search.fails(last):
        yield (
            "The cause may be one that the search cannot try, such as a missing variable, a "
            "season that the dates do not show (pass period=), or another kind of model."
        )
    elif search.verdicts[last].fails(with_variance=True):
        yield _about_variance(search, last)
    if 2 * search.n_failed > search.n_fits:
        yield "Most models could not be estimated, as with very few rows, so the search was narrow."
    if len(ranked) > 1 and ranked[1].bic_change < ranked[0].bic_change + LEAST_GAIN:
        yield "Model 2 fits about as well, so let your knowledge of the subject choose."
    if ranked and ranked[0].check.levels.nobs < _SHORT_SAMPLE:
        yield "With so few rows, causes are hard to tell apart. Take the ranking as a hint."
    if ranked:
        yield _SEARCHED


def _about_variance(search: Search, last: Trial) -> str:
    checked = search.verdicts[last]
    is_clear = verdicts_and_panels(checked.check)[1][0].outcome == "found"
    sentences = [f"The variance {'changes' if is_clear else 'may change'} over time."]
    if checked.has_robust_inference:
        fit = "fit" if last is search.start else "found.best.fit"
        sentences.append(f"For standard errors that allow for it, run robust_inference({fit}).")
    if not isinstance(search.family, Glm):
        sentences.append("To model it, fit a GARCH model with the arch package.")
    return " ".join(sentences)


def _conclusion(search: Search, last: Trial, ranked: tuple[Suggestion, ...]) -> str:
    state = _state(search, last)
    if not ranked:
        keep = "Keep your model. It" if search.passes(last) else "Your model"
        return f"{keep} {state}, and no change that was tried is clearly better."
    gain = -ranked[0].bic_change
    if gain < LEAST_GAIN:
        return f"Model 1 {state}, but it fits no better than yours, once its terms are paid for."
    better = "a little better" if gain < CLEAR_GAIN else "clearly better"
    if not search.passes(last):
        return f"Model 1 fits {better} than yours, but it {state}."
    if search.passes(search.start):
        return f"Your model {_state(search, search.start)}, but model 1 fits {better}."
    return f"Model 1 fits {better} than yours, and it {state}."


def _about_effects(best: Suggestion) -> Iterator[str]:
    has_lags = bool({"lagged_outcome", "lagged_regressor"} & set(best.kinds))
    effects = shown_effects(best)
    if moved := [format_name(str(name)) for name in effects.index[effects["is_outside"]]]:
        words = (
            f"Model 1 changes your answer: for {format_list(moved)}, the effect leaves the robust "
            "interval of your own estimate."
        )
        if not has_lags and {"difference", "ar_errors"} & set(best.kinds):
            words += (
                " Differences and AR errors should not do that. It suggests a regressor that "
                "reacts to the errors, or an effect that takes time."
            )
        yield f"{words} Understand why before you report either."
    if has_lags and effects["suggested"].notna().any():
        yield _TOTAL_EFFECTS
    elif has_lags and not effects.empty:
        yield "With lags, one coefficient is no longer the whole effect."


def _state(search: Search, trial: Trial) -> str:
    if search.fails(trial):
        return "fails the check"
    if not search.passes(trial):
        return "has an inconclusive check"
    if search.verdicts[trial].passes(with_variance=True):
        return "passes the check"
    return "shows no autocorrelation"
