"""Which fits `suggest_models` serves. A report advises the search only where this says so."""

from typing import Any

import numpy as np

from sm_whitenoise.adapters.common.fits import unwrapped
from sm_whitenoise.adapters.common.formulas import formula_design
from sm_whitenoise.adapters.common.model_rows import dropped_rows

# Only these very classes are served: a subclass may fit in a way that the code would not repeat.
STATSMODELS_FAMILIES = {
    **dict.fromkeys(("OLS", "WLS", "GLSAR"), "least_squares"),
    **dict.fromkeys(("GLM", "Poisson", "NegativeBinomial", "Logit", "Probit"), "glm"),
    **dict.fromkeys(("AutoReg", "ARDL"), "autoregression"),
    **dict.fromkeys(("ARIMA", "SARIMAX"), "arima"),
    "VAR": "var",
    "ETSModel": "smoothing",
}
_ARCH_PARTS = (
    ("ConstantMean", "ZeroMean", "ARX", "HARX", "LS"),
    ("ConstantVariance", "ARCH", "GARCH", "EGARCH"),
    ("Normal", "StudentsT", "SkewStudent", "GeneralizedError"),
)


def library_of(instance: object) -> str:
    """Return the name of the package that defines an object's class."""
    return type(instance).__module__.partition(".")[0]


def arima_results(fit: Any) -> Any:
    """Return the statsmodels results, from inside pmdarima's AutoARIMA and ARIMA if need be."""
    return unwrapped(getattr(getattr(fit, "model_", fit), "arima_res_", fit))


def family_of(fit: Any) -> str | None:
    """Return the name of the family of suggestions for this class of fit, if there is one."""
    if library_of(fit) == "pmdarima":
        return "arima" if hasattr(getattr(fit, "model_", fit), "arima_res_") else None
    model = getattr(fit, "model", None)
    if library_of(model) == "arch":
        return "garch"
    if library_of(model) == "statsmodels":
        return STATSMODELS_FAMILIES.get(type(model).__name__)
    return None


def mark_as_suggested(fit: Any) -> None:
    """Mark a fit that the search has made, so that its report does not advise another search."""
    fit._sm_whitenoise_suggested = True


def is_worth_searching(fit: Any) -> bool:
    """Return whether the search serves the fit, and has not found it itself."""
    is_suggested = getattr(fit, "_sm_whitenoise_suggested", False)
    return not is_suggested and family_of(fit) is not None and obstacle(fit) is None


def obstacle(fit: Any) -> str | None:
    """Name a feature that the fit's neighbours could not keep, in words to follow "because it"."""
    family = family_of(fit)
    if family == "least_squares":
        return _in_regression(fit)
    if family == "glm":
        return _in_glm(fit.model) or _in_regression(fit)
    if family == "arima":
        return _in_arima(arima_results(fit).model)
    if family == "garch":
        return _in_arch(fit)
    if family == "smoothing" and fit.model.initialization_method == "known":
        return "was given its initial states, which other models do not share"
    if family == "var" and list(unwrapped(fit).names) != list(fit.model.endog_names):
        return (
            "has been reordered. Pass the fit as it was before reorder(), or put the columns in "
            "that order and fit again"
        )
    return None


def _in_regression(fit: Any) -> str | None:
    model = fit.model
    if model.exog is None:
        return "has no regressors, not even a constant"
    if hasattr(fit, "constraints"):
        return "has constraints. Substitute them into the regression, and fit that"
    if type(model).__name__ == "GLSAR":
        dropped = list(dropped_rows(model.data, len(model.endog)))
        kept = np.delete(np.arange(len(model.endog) + len(dropped)), dropped)
        if np.diff(kept).max() > 1:
            return "took its lags across gaps in the data. Pass the OLS fit instead"
    return None if getattr(model, "formula", None) is None else _in_formula(model)


def _in_formula(model: Any) -> str | None:
    if not isinstance(model.formula, str):
        return "has a formula that is not text"
    design = formula_design(model)
    has_all_terms = len(design.column_names) == model.exog.shape[1]
    if library_of(design) == "patsy":
        from patsy import ModelDesc

        has_all_terms &= len(ModelDesc.from_formula(model.formula).rhs_termlist) == len(
            design.terms
        )
    else:
        outside = {name.partition(".")[0] for name in design.variables_by_source.get("context", ())}
        if unknown := sorted(outside - {"np", "pd"}):
            return (
                f"has a formula that uses {unknown[0]}, of which formulaic keeps no record. Work "
                "that term out as a column of the data, and fit again"
            )
    return None if has_all_terms else "used drop_cols. Leave those terms out of the formula instead"


def _in_glm(model: Any) -> str | None:
    if np.shape(model.data.orig_endog)[1:] > (1,):
        return (
            "has two columns for its outcome. A formula makes two of an outcome that is True and "
            "False, or text: code it as 1 and 0. For counts of successes and failures, give the "
            "share of successes, with the number of trials as var_weights"
        )
    if type(model).__name__ == "GLM":
        for part in (model.family, model.family.link):
            if library_of(part) != "statsmodels" or type(part).__name__ == "CDFLink":
                return f"uses {type(part).__name__}, which cannot be written down as code"
    return None


def _in_arima(model: Any) -> str | None:
    if model.state_regression:
        return "keeps its regression coefficients in its state"
    for name in ("initialization", "loglikelihood_burn"):
        if name in model._init_keys:
            return f"was given its own {name}, which other orders cannot share. Fit it without that"
    return None


def _in_arch(fit: Any) -> str | None:
    model = fit.model
    if not hasattr(fit, "convergence_flag"):
        return "has fixed parameters, not estimated ones"
    for part, served in zip(
        (model, model.volatility, model.distribution), _ARCH_PARTS, strict=True
    ):
        if type(part).__name__ not in served:
            return f"uses {type(part).__name__}"
    if type(model).__name__ == "HARX" and model.lags is not None and model._lags[0].any():
        return "has rotated lags, or ranges of lags"
    if model._backcast is not None and tuple(model._fit_indices) == (fit.fit_start, fit.fit_stop):
        usual = model.volatility.backcast(np.asarray(model.resids(model.starting_values())))
        if not np.allclose(model._backcast, usual, rtol=1e-6, atol=0):
            return "was given its own backcast, which other models do not share. Fit it without"
    return None
