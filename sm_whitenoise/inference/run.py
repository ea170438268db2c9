"""The steps of `robust_inference`."""

from typing import Any

import numpy as np

from sm_whitenoise.adapters.dispatch import expand
from sm_whitenoise.adapters.regression.least_squares import KNOWN_COVARIANCE
from sm_whitenoise.expansion.arrays import check_count
from sm_whitenoise.inference.calibration import Calibration
from sm_whitenoise.inference.effects import find_lag_structure
from sm_whitenoise.inference.equation import Equation, read_equation
from sm_whitenoise.inference.limits import Inferred, find_limits, name_coefficients
from sm_whitenoise.inference.refusals import check_served, check_shape
from sm_whitenoise.inference.result import ModelNames, RobustInference, two_sided_pvalues
from sm_whitenoise.inference.seasons import seasons_of_errors
from sm_whitenoise.numerics import Array, Mask

# Where a GLM predicts some rows perfectly, their residuals vanish and a coefficient runs off to
# infinity. Its robust error then falls below this share of the one that the likelihood gives.
_SEPARATED = 0.05
_NO_DISPERSION = "The dispersion, alpha, is held at its estimate and gets no standard error."


def infer(fit: Any, signif: float = 0.05) -> RobustInference:
    """Return the robust results of a fit, without issuing its warnings."""
    return infer_with_cautions(fit, signif)[0]


def infer_with_cautions(fit: Any, signif: float) -> tuple[RobustInference, tuple[str, ...]]:
    """Return the robust results of a fit, and the cautions that are to be issued as warnings."""
    expansion = expand(fit)
    check_served(fit, expansion)
    check_count(expansion.nobs)
    check_shape(expansion)
    equation = read_equation(fit, expansion, signif)
    seasons = seasons_of_errors(equation)
    calibration = Calibration(equation.design, equation.instruments, equation.resid, seasons)
    errors, df, undefined = _standard_errors(equation, calibration)
    names = ModelNames(_outcome_name(fit, equation), equation.names)
    lags = find_lag_structure(equation, names.endog_names)
    pvalues = two_sided_pvalues(equation.params / errors, df)
    limits = find_limits(Inferred(equation, calibration, seasons, lags, pvalues, signif))
    cautions = (*expansion.cautions, *undefined, *limits.cautions)
    # That note is about the test of the residuals. These errors do not rest on the covariance.
    notes = [*limits.notes, *(note for note in expansion.notes if note != KNOWN_COVARIANCE)]
    if gaps := len(expansion.resid) - expansion.nobs:
        notes.append(f"The gaps inside the sample ({gaps} missing rows) were closed up.")
    has_dispersion = expansion.model is not None and len(fit.params) > len(equation.names)
    if has_dispersion:
        notes.append(_NO_DISPERSION)
    model = getattr(fit, "model", None) if expansion.model else None
    result = RobustInference(
        nobs=expansion.nobs,
        signif=signif,
        model=model if hasattr(model, "exog_names") and not has_dispersion else names,
        notes=(*cautions, *notes),
        _subject=_subject(equation, names),
        _names=names,
        _reported=equation.reported,
        _has_usual_errors=expansion.model is None or expansion.standard_errors == "classical",
        _is_doubted=bool(cautions),
        _errors=errors,
        _df=df,
        _calibration=calibration,
        _lags=lags,
    )
    return result, cautions


def _standard_errors(
    equation: Equation, calibration: Calibration
) -> tuple[Array, Array, list[str]]:
    """Return each coefficient's standard error and df, and a caution for any that has none."""
    count = len(equation.names)
    errors, df = np.full((2, count), np.nan)
    separated: Mask = np.zeros(count, dtype=bool)
    can_separate = equation.expansion.family == "glm" and not equation.expansion.least_squares
    for column, contrast in enumerate(np.eye(count)):
        if not calibration.is_determined(contrast):
            continue
        errors[column], df[column], *_ = calibration.estimate(contrast)
        if can_separate:
            plain = np.hypot.reduce(calibration.row_weights(contrast)) * equation.resid.std()
            separated[column] = errors[column] < _SEPARATED * plain
    cautions = []
    if (collinear := np.isnan(errors)).any():
        cautions.append(
            "The regressors are collinear, so the data do not determine the coefficient of "
            f"{name_coefficients(equation.names, collinear)}, and the results there are NaN. Drop "
            "a redundant regressor, and fit again."
        )
    if separated.any():
        cautions.append(
            "The model predicts some rows perfectly, as when a group has no events. So the "
            f"estimate of {name_coefficients(equation.names, separated)} runs off to infinity, and "
            "the results there are NaN. Merge that group with another, or drop its rows."
        )
    errors[separated] = df[separated] = np.nan
    return errors, df, cautions


def _outcome_name(fit: Any, equation: Equation) -> str:
    if equation.expansion.family == "autoregression":
        return str(fit.model.endog_names)
    return equation.expansion.name or "y"


def _subject(equation: Equation, names: ModelNames) -> str:
    if equation.expansion.model is None:
        return f"the mean of {names.endog_names}"
    return f"{equation.expansion.model} for {names.endog_names}"
