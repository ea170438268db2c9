"""Put what a search found into words: each change, what it costs, and what is still wrong."""

from collections.abc import Iterator

from sm_whitenoise.results.formatting import format_list
from sm_whitenoise.results.suggestions import Suggestion, Suggestions
from sm_whitenoise.suggest.search import LEAST_GAIN, Search, Trial, changes
from sm_whitenoise.suggest.terms import skipped_steps
from sm_whitenoise.suggest.verdict import Verdict

_SHORT_SAMPLE = 50
_DATED = (
    "A date that a search has picked is a clue, not a proof: look for what happened then. Its "
    "t-ratio overstates the evidence."
)
_DIFFERENCED = "With a difference, the model explains changes, and a shock never fades."
_COSTS = {
    "lagged_outcome": (
        "With a lagged outcome, each other coefficient is the immediate effect, not the whole "
        "effect. In a linear model, divide it by one minus the lags' coefficients for the long run."
    ),
    "lagged_regressor": "A regressor's whole effect is now the sum of its coefficients.",
    "ar_errors": "With AR errors, the coefficients keep their meaning.",
    "square": "With a square, the regressor's effect depends on its level.",
    "log": (
        "Logs change the units: a coefficient of 0.01 now means about 1%, and forecasts need "
        "np.exp. The change in BIC allows for this, so it differs from the one that the fits print."
    ),
    "difference": _DIFFERENCED,
    "seasonal_difference": _DIFFERENCED,
    "level_shift": _DATED,
    "trend_break": _DATED,
    "outlier": "Look at the extreme value. If it is a typing error, correct it and start again.",
}
_ABSENT_DATES = (
    "Some dates are absent. Seasonal columns follow the calendar, but lags count rows. To make "
    "lags follow it too, give the absent dates rows of NaN, as asfreq() does."
)
_SPOILT = (
    "The units of your data have spoilt your fit. Build the same model with "
    "concentrate_scale=True, and fit it again. What follows is about that fit."
)
_SEARCHED = (
    "A search flatters the model that it finds: it passes a check too easily, and its standard "
    "errors are too small. Confirm it on new data if you can."
)


def report(search: Search, trials: list[Trial], before: Verdict, subject: str) -> Suggestions:
    """Return the result of a search whose best models are ``trials``.

    ``before`` is the check of the user's own fit, which the search may have had to repeat.
    """
    bics = changes(search.start, trials)
    ranked = tuple(_suggestion(search, *pair) for pair in zip(trials, bics, strict=True))
    last = trials[0] if trials else search.start
    notes = [*(search.family.notes if trials else ()), *search.verdicts[last].cautions]
    if any(skipped_steps(search.family.labels, period) for period in search.family.periods):
        notes.append(_ABSENT_DATES)
    spoilt = () if before is search.verdicts[search.start] else (_SPOILT,)
    return Suggestions(
        ranked=ranked,
        check=before.check,
        n_fits=search.n_fits,
        n_failed=search.n_failed,
        subject=subject,
        advice=(*spoilt, *_advice(search, last, ranked)),
        notes=tuple(dict.fromkeys(notes)),
    )


def _suggestion(search: Search, trial: Trial, bic_change: float) -> Suggestion:
    found = search.family.changes(trial.spec)
    phrases = [change.words for change in found]
    is_nested = any(" and " in phrase or "," in phrase for phrase in phrases)
    words = "; ".join(phrases) if is_nested else format_list(phrases)
    rows = sorted(change.row for change in found if change.row is not None)
    return Suggestion(
        fit=trial.fit,
        code=trial.code,
        description=words[0].upper() + words[1:],
        kinds=tuple(dict.fromkeys(change.kind for change in found)),
        dates=tuple(search.family.labels[rows].tolist()),
        bic_change=float(bic_change),
        check=search.verdicts[trial].check,
    )


def _advice(search: Search, last: Trial, ranked: tuple[Suggestion, ...]) -> Iterator[str]:
    """Say what to make of ``last``, which is the best model, or the user's if none is better."""
    state = _state(search, last)
    if not ranked:
        keep = "Keep your model. It" if search.passes(last) else "Your model"
        yield f"{keep} {state}, and no change that was tried is clearly better."
    elif ranked[0].bic_change > -LEAST_GAIN:
        yield f"Model 1 {state}, but BIC does not clearly prefer it to yours."
    elif not search.passes(last):
        yield f"Model 1 fits better than yours, but it {state}."
    elif search.passes(search.start):
        yield f"Your model {_state(search, search.start)}, but BIC clearly prefers model 1."
    else:
        yield f"Model 1 fits better than yours, and it {state}."
    if search.fails(last):
        yield (
            "The search used all its steps, so a larger max_steps may help."
            if search.ran_out_of_steps
            else "The cause may be one that the search cannot try, such as a missing variable, a "
            "season that the dates do not show (pass period=), or another kind of model."
        )
    if 2 * search.n_failed > search.n_fits:
        yield (
            "Most models could not be used, so the search was narrow. That happens with very few "
            "rows, and with data on a scale that suits the optimizer badly."
        )
    if len(ranked) > 1 and ranked[1].bic_change < ranked[0].bic_change + LEAST_GAIN:
        yield "Model 2 fits about as well, so let your knowledge of the subject choose."
    if not search.fails(last) and search.verdicts[last].fails(with_variance=True):
        yield (
            "The variance changes over time, which this kind of model cannot describe. Use robust "
            "standard errors, or fit a GARCH model with the arch package."
        )
    if ranked:
        kinds = ranked[0].kinds
        if {"lagged_outcome", "difference", "log"} & set(kinds):
            # The coefficients no longer keep their meaning.
            kinds = tuple(kind for kind in kinds if kind != "ar_errors")
        yield from dict.fromkeys(_COSTS[kind] for kind in kinds if kind in _COSTS)
        if ranked[0].check.levels.nobs < _SHORT_SAMPLE:
            yield "With so few rows, causes are hard to tell apart. Take the ranking as a hint."
        yield _SEARCHED


def _state(search: Search, trial: Trial) -> str:
    if search.fails(trial):
        return "fails the check"
    if not search.passes(trial):
        return "has an inconclusive check"
    if search.verdicts[trial].passes(with_variance=True):
        return "passes the check"
    return "shows no autocorrelation"
