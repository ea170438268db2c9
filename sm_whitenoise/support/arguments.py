"""Checks on scalar arguments, so that every function words its errors alike."""

import difflib
from collections.abc import Collection
from numbers import Integral, Real
from typing import TypeVar, cast

import numpy as np

from sm_whitenoise.errors import WhiteNoiseError
from sm_whitenoise.support.limits import MAX_LAGS, MAX_RESAMPLES, check_size

Allowed = TypeVar("Allowed", bound=str)


def check_integer(name: str, value: object, low: int = 1, high: int | None = None) -> int:
    """Return ``value`` as an int in ``[low, high]``."""
    whole = int(value) if isinstance(value, Integral) and not isinstance(value, bool) else None
    if whole is None or whole < low or (high is not None and whole > high):
        valid = f"of at least {low}" if high is None else f"from {low} to {high:,}"
        raise WhiteNoiseError(f"{name} must be an integer {valid}; got {value!r}.")
    return whole


def check_lags(name: str, value: object, nobs: int, limit: int = MAX_LAGS) -> int:
    """Return a number of lags that the sample and the size limit allow."""
    if isinstance(value, list | tuple | range) or getattr(value, "ndim", 0) > 0:
        raise WhiteNoiseError(
            f"{name} must be an integer, the last lag to test; got {value!r}. For a row at each "
            "of several lags, as acorr_ljungbox gives, use acorr_maxcorr."
        )
    lags = check_integer(name, value, high=nobs - 1)
    check_size(name, lags, limit, f"Pass a smaller {name}.")
    return lags


def check_periods(period: object, low: int = 1) -> tuple[int, ...]:
    """Return one seasonal period or several, in rising order."""
    listed = period if isinstance(period, list | tuple | set | range | np.ndarray) else [period]
    return tuple(sorted({check_integer("period", each, low, MAX_LAGS) for each in listed}))


def check_choice(name: str, value: object, choices: Collection[Allowed]) -> Allowed:
    """Return ``value`` if it is one of ``choices``, else suggest the nearest."""
    if isinstance(value, str) and value in choices:
        return cast(Allowed, value)
    nearest = difflib.get_close_matches(str(value).lower(), list(choices), n=1)
    hint = f" Did you mean {nearest[0]!r}?" if nearest else ""
    valid = ", ".join(map(repr, choices))
    raise WhiteNoiseError(f"{name} must be one of {valid}; got {value!r}.{hint}")


def check_flags(**flags: object) -> None:
    """Refuse truthy stand-ins, since ``correct="no"`` would mean yes."""
    for name, value in flags.items():
        if not isinstance(value, bool | np.bool_):
            raise WhiteNoiseError(f"{name} must be True or False; got {value!r}.")


def check_signif(signif: object) -> float:
    """Return a significance level in (0, 1)."""
    if not isinstance(signif, Real) or not 0 < float(signif) < 1:
        raise WhiteNoiseError(
            f"signif must be a number strictly between 0 and 1, such as 0.05; got {signif!r}."
        )
    return float(signif)


def check_resamples(n_resamples: object, signif: float, name: str = "n_resamples") -> int:
    """Return a number of draws that is large enough to reject at ``signif``."""
    count = check_integer(name, n_resamples, high=MAX_RESAMPLES)
    if 1 / (count + 1) > signif:
        raise WhiteNoiseError(
            f"signif={signif:g} is below {1 / (count + 1):.3g}, the smallest p-value that "
            f"{name}={count} can give. Raise signif, or raise {name} to at least "
            f"{np.ceil(1 / signif) - 1:,.0f}."
        )
    return count


def reject_unused(context: str, **options: object) -> None:
    """Refuse any option that is set although it means nothing in ``context``."""
    for name, value in options.items():
        if value is not None:
            raise WhiteNoiseError(f"{name} does not apply {context}. Leave it out.")
