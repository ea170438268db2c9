"""Fits whose residuals can be read but whose estimation cannot be allowed for."""

from typing import Any

import numpy as np

from sm_whitenoise.adapters.common.fits import (
    Terms,
    check_estimates,
    check_likelihood,
    class_paths,
    unwrapped,
)
from sm_whitenoise.adapters.common.placement import statsmodels_expansion
from sm_whitenoise.expansion import ResidualExpansion
from sm_whitenoise.numerics import Array, Mask

REGULARIZED = (
    "A regularized fit has no first-order expansion, since the penalty selects and shrinks "
    "parameters; an unpenalized fit has one."
)
_PENALIZED = (
    "The penalty shrinks this fit's coefficients, and its estimation is not allowed for. Fit a "
    "plain GLM on the same columns, or on a smaller spline basis, and pass that."
)
_GROUPED = (
    "{} models the correlation within groups, so its rows are a panel, and its residuals are "
    "correlated by design. whitenoise_test, check_residuals and correlogram test a panel: "
    "pass one of them a MixedLM, or an OLS fit or bare residuals with panel=(entity, time)."
)
_TWO_PARTS = (
    "{} has a likelihood of its own for the zeros, whose expansion is not implemented; "
    "NegativeBinomial's is."
)
_REASONS = {
    "statsmodels.base._penalized.PenalizedMixin": _PENALIZED,
    "statsmodels.discrete.count_model.GenericZeroInflated": _TWO_PARTS,
    "statsmodels.discrete.truncated_model.HurdleCountModel": _TWO_PARTS,
    "statsmodels.genmod.generalized_estimating_equations.GEE": _GROUPED,
    "statsmodels.regression.mixed_linear_model.MixedLM": _GROUPED,
}
# What a subclass would replace in order to estimate something else.
_ESTIMATION = {
    *("loglike", "loglikeobs", "nloglikeobs", "score", "score_obs", "score_factor", "hessian"),
    *("fit", "predict", "predict_conditional", "_conditional_loglikelihoods", "transform_params"),
}


def other_estimator(model: Any) -> str | None:
    """Say why a subclass may not estimate what its parent in statsmodels does."""
    name = type(model).__name__
    for path, cls in zip(class_paths(model), type(model).__mro__, strict=True):
        if path in _REASONS:
            return _REASONS[path].format(name)
        own = not path.startswith(("statsmodels.", "builtins."))
        if own and (replaced := sorted(_ESTIMATION & vars(cls).keys())):
            return (
                f"{name} replaces {', '.join(replaced)}, so its estimator is not known. Describe "
                "it with ResidualExpansion.from_functions."
            )
    return None


def group_cautions(model: Any) -> tuple[str, ...]:
    """Warn if the model itself says that its rows are several groups of more than one."""
    if not any(_REASONS.get(path) is _GROUPED for path in class_paths(model)):
        return ()
    if not 1 < len(model.group_labels) < len(model.endog):
        return ()
    caution = (
        f"The model's {len(model.group_labels):,} groups mark a panel, and its rows were taken as "
        "one series. For the test of a panel, pass whitenoise_test a MixedLM without "
        "correct=False, or bare residuals with panel=(entity, time)."
    )
    if hasattr(model, "exog_re") and hasattr(model, "formula"):
        caution += " Rows that its formula dropped leave no gap, since it keeps no record of them."
    return (caution,)


def is_regularized(fit: Any) -> bool:
    """Return whether a result comes from `fit_regularized`."""
    paths = class_paths(unwrapped(fit))
    return (
        "statsmodels.base.elastic_net.RegularizedResults" in paths
        or any(path.startswith("statsmodels.discrete.discrete_model.L1") for path in paths)
        or bool(getattr(fit, "regularized", False))
    )


def regularized(fit: Any) -> ResidualExpansion:
    """Read a penalized regression's residuals."""
    if "statsmodels.base.elastic_net.RegularizedResults" not in class_paths(unwrapped(fit)):
        return other_model(fit, REGULARIZED)
    resid = fit.model.endog - fit.model.predict(check_estimates(fit.params))
    return statsmodels_expansion(fit.model, Terms(resid, refusal=REGULARIZED), static=True)


def markov_switching(fit: Any) -> ResidualExpansion:
    """Read one-step errors. The result's own `resid` looks ahead, through smoothing."""
    model = fit.model
    check_likelihood(fit)
    forecasts = np.asarray(model.predict(check_estimates(fit.params), probabilities="predicted"))
    return _refused(fit, model.endog - forecasts, "one-step forecast errors")


def other_model(fit: Any, refusal: str | None = None) -> ResidualExpansion:
    """Read whichever residuals a statsmodels result offers."""
    for attribute, residual in (("resid_pearson", "Pearson residuals"), ("resid", "residuals")):
        try:
            resid = np.asarray(getattr(unwrapped(fit), attribute), dtype=float)
        except (AttributeError, NotImplementedError, ValueError):
            continue
        if resid.ndim == 1:
            return _refused(fit, resid, residual, refusal)
    raise TypeError(
        f"A fitted {type(fit.model).__name__} offers no single series of residuals. Pass a "
        "series, or describe the estimator with ResidualExpansion.from_functions."
    )


def _refused(
    fit: Any, resid: Array, residual: str, refusal: str | None = None
) -> ResidualExpansion:
    label = type(fit.model).__name__
    if hasattr(fit.model, "family"):
        label += f" ({type(fit.model.family).__name__})"
    unknown = f"The expansion of the estimator behind {label} is not implemented."
    refusal = refusal or other_estimator(fit.model) or unknown
    terms = Terms(resid, model=label, residual=residual, refusal=refusal)
    terms = terms.remarked(cautions=group_cautions(fit.model))
    return statsmodels_expansion(fit.model, terms, _untruncated_rows(fit.model))


def _untruncated_rows(model: Any) -> Mask | None:
    """Mark the rows that a truncated count model kept. The others are gaps in time."""
    if "statsmodels.discrete.truncated_model.TruncatedLFGeneric" not in class_paths(model):
        return None
    return np.ravel(model.data.endog) > model.trunc
