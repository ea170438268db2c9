"""What the adapters for fitted models share: their findings, checks and wording."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from sm_whitenoise.errors import WhiteNoiseError
from sm_whitenoise.expansion.residuals import Family, ResidualExpansion, StandardErrors
from sm_whitenoise.numerics import Array, Mask
from sm_whitenoise.support.limits import MAX_LAGS


@dataclass(frozen=True, eq=False)
class Terms:
    """What an adapter has found so far: the arguments of `ResidualExpansion`, not yet checked.

    The rows are the model's own, without gaps, until they are placed in time. Change a field
    with `dataclasses.replace`, and add sentences with `remarked`.
    """

    resid: Array
    jacobian: Array | None = None
    scores: Array | None = None
    bread: Array | None = None
    _: KW_ONLY
    observed: Mask | None = None
    index: Any = None
    param_names: Sequence[str] | None = None
    name: str | None = None
    model: str | None = None
    residual: str = "residuals"
    family: Family = "other"
    period: int | Sequence[int] | None = None
    n_dropped: int = 0
    least_squares: bool = False
    common_scale: bool = False
    standard_errors: StandardErrors | None = None
    lagged_outcome: bool | None = None
    may_be_spurious: bool = False
    has_robust_inference: bool = False
    n_arma_terms: int = 0
    notes: tuple[str, ...] = ()
    cautions: tuple[str, ...] = ()
    refusal: str | None = None

    def remarked(self, *, notes: tuple[str, ...] = (), cautions: tuple[str, ...] = ()) -> "Terms":
        """Return these terms with further notes and cautions."""
        return replace(self, notes=self.notes + notes, cautions=self.cautions + cautions)

    def expansion(self) -> ResidualExpansion:
        """Return the checked expansion."""
        return ResidualExpansion(**vars(self))


def was_optimized(fit: Any) -> bool:
    """Return whether a statsmodels result comes from an optimizer, not from given parameters."""
    return hasattr(fit, "mle_retvals") or hasattr(fit, "mle_settings")


def carried_over(resid: Array) -> Terms:
    """Return the terms of parameters that were estimated on another sample."""
    note = (
        "The parameters were not estimated on this sample and are taken as given. If it largely "
        "repeats their estimation sample, the test is conservative: pass refit=True to apply or "
        "append instead."
    )
    return Terms(resid, notes=(note,))


def origin_unknown(resid: Array) -> Terms:
    """Return the terms of parameters that the user supplied."""
    caution = (
        "The parameters were supplied, not fitted, and are taken as given. If they were estimated "
        "on this sample the p-value is wrong: pass the result of fit() instead."
    )
    return Terms(resid, cautions=(caution,))


def not_reproduced(resid: Array) -> Terms:
    """Return the terms of a fit whose stored residuals its model no longer gives."""
    refusal = (
        "This fit's residuals cannot be reproduced from its model and parameters; the "
        "model may have been changed since the fit. Build a new model and fit that."
    )
    return Terms(resid, refusal=refusal)


def fixed_notes(names: Sequence[str]) -> tuple[str, ...]:
    """Say which parameters the user fixed, if any."""
    note = f"Fixed parameters are taken as given, not as estimated: {', '.join(names)}."
    return (note,) if names else ()


def class_paths(instance: object) -> list[str]:
    """Return the qualified names of an object's classes, most specific first."""
    return [f"{cls.__module__}.{cls.__name__}" for cls in type(instance).__mro__]


def unwrapped(fit: Any) -> Any:
    """Return the results inside a statsmodels wrapper, whose arrays carry no labels."""
    return getattr(fit, "_results", fit)


def check_estimates(params: ArrayLike) -> Array:
    """Return the parameters as floats, which must be finite."""
    values = np.asarray(params, dtype=float)
    if not np.isfinite(values).all():
        raise WhiteNoiseError(
            "The fit's parameters are NaN or infinite, usually because the data are. Clean the "
            "data and fit again; a regression can also take missing='drop'."
        )
    return values


def check_likelihood(fit: Any) -> None:
    """Refuse a fit whose filter broke down. Its NaN residuals would pass for gaps in the data."""
    if not np.isfinite(unwrapped(fit).llf):
        raise WhiteNoiseError(
            "The fit failed: its log-likelihood is NaN or infinite, so it has no residuals to "
            "test. Check that the data are finite and of moderate scale, and fit again from other "
            "starting values or with a simpler model."
        )


def check_imperfect(resid: Array, magnitude: Array) -> None:
    """Refuse residuals that are no larger than the rounding error of terms of this magnitude."""
    if np.abs(resid).sum() <= 100 * np.finfo(float).eps * np.abs(magnitude).sum():
        raise WhiteNoiseError(
            "The model fits perfectly: its residuals are zero or rounding noise, so there is "
            "nothing to test. Check that the data vary and are not among their own regressors."
        )


def library_changed(finding: str) -> WhiteNoiseError:
    """Return the error for a library that no longer behaves as an adapter assumes."""
    return WhiteNoiseError(
        f"{finding} Either the model is a subclass that ignores its parameters, or this version "
        "of its library works in a way that sm_whitenoise does not know. Upgrade sm_whitenoise, "
        "or describe the estimator with ResidualExpansion.from_functions."
    )


def declared_period(*periods: float | None) -> tuple[int, ...]:
    """Return a model's seasonal periods as whole numbers of rows, without those that are none."""
    rounded = {round(period) for period in periods if period}
    return tuple(sorted(period for period in rounded if 1 < period <= MAX_LAGS))
