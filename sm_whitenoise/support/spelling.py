"""Errors that name the right spelling of an option, for those who know another library's."""

import difflib
import inspect
from collections.abc import Callable, Collection
from functools import wraps
from typing import ParamSpec, TypeVar

from sm_whitenoise.support.arguments import reject_unused

Parameters = ParamSpec("Parameters")
Returned = TypeVar("Returned")

_SPELLINGS = {
    "signif": ("alpha", "level", "significance", "size"),
    "rng": ("seed", "random_state", "random_seed"),
    "lags": ("nlags", "n_lags", "lag", "maxlag", "maxlags", "max_lags", "max_lag"),
    "max_lag": ("lags", "nlags", "n_lags", "lag", "maxlag", "maxlags"),
    "n_resamples": ("nboot", "n_boot", "n_bootstrap", "reps", "n_draws", "nsim", "B"),
    "period": ("periods", "season", "seasonal_periods", "season_length", "m", "sp", "freq"),
    "min_lag": ("horizon", "h", "steps"),
    "methods": ("method", "test", "tests"),
    "method": ("methods", "test", "type"),
}
_NOT_NEEDED = {
    "model_df": "None is needed: pass the fitted result, and estimation is allowed for.",
    "fitdf": "None is needed: pass the fitted result, and estimation is allowed for.",
    "boxpierce": "For that statistic, use whitenoise_test(data, method='box_pierce').",
    "auto_lag": "whitenoise_test chooses the lag unless lags is given.",
    "return_df": "acorr_maxcorr and whitenoise_table return frames.",
}
# Each public function's options, so that one can point to another that has what was asked for.
_OPTIONS: dict[str, frozenset[str]] = {}


def no_such_option(function: str, name: str, known: Collection[str]) -> str:
    """Say that a function has no such option, and what was probably meant."""
    if meant := _meant(name, known):
        hint = f"Use {meant}= instead."
    elif name in _NOT_NEEDED:
        hint = _NOT_NEEDED[name]
    elif _meant(name, ["rng"]):
        hint = "It draws nothing at random, so leave that out."
    else:
        hint = f"Its options are {', '.join(sorted(known))}."
        if meant := _meant(name, _OPTIONS.get("whitenoise_test", ())):
            hint += f" whitenoise_test takes {meant}=."
    return f"{function}() has no option {name!r}. {hint}"


def _meant(name: str, known: Collection[str]) -> str | None:
    if name in known:
        return name
    meant = [option for option, others in _SPELLINGS.items() if name in others and option in known]
    # Only a slip of a letter or two counts as a misspelling.
    meant += difflib.get_close_matches(name, list(known), n=1, cutoff=0.8)
    return meant[0] if meant else None


def explains_options(
    *inapplicable: str,
    **hints: str,
) -> Callable[[Callable[Parameters, Returned]], Callable[Parameters, Returned]]:
    """Make a function explain an unknown keyword. ``inapplicable`` ones may be passed as None.

    ``hints`` holds what to say of particular keywords.
    """

    def decorate(function: Callable[Parameters, Returned]) -> Callable[Parameters, Returned]:
        known = _OPTIONS[function.__name__] = frozenset(inspect.signature(function).parameters)

        @wraps(function)
        def checked(*args: Parameters.args, **kwargs: Parameters.kwargs) -> Returned:
            for name in sorted(kwargs.keys() - known):
                if name in hints:
                    raise TypeError(f"{function.__name__}() has no option {name!r}. {hints[name]}")
                if name not in inapplicable:
                    raise TypeError(no_such_option(function.__name__, name, known - {"data"}))
                reject_unused(f"to {function.__name__}", **{name: kwargs.pop(name)})
            return function(*args, **kwargs)

        return checked

    return decorate
