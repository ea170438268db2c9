"""The inputs that `robust_inference` does not serve, and what to use for each."""

from typing import Any

from sm_whitenoise.adapters.common.fits import class_paths
from sm_whitenoise.adapters.common.model_rows import dropped_rows, formula_times
from sm_whitenoise.adapters.data.time_index import read_index
from sm_whitenoise.errors import WhiteNoiseError
from sm_whitenoise.expansion import ResidualExpansion
from sm_whitenoise.support.limits import check_size

# Memory is about 3 kB a row, and time grows with the rows times the coefficients.
MAX_ROWS, MAX_COEFFICIENTS, MAX_ROWS_TIMES_COEFFICIENTS = 500_000, 500, 10_000_000
# The cosine sums need a residual degree of freedom each, and the weights of rho need more.
_LEAST_SPARE_ROWS = 3

PANEL = (
    "robust_inference is for one series in time, and this is a panel. Run check_residuals(fit) "
    "with panel=(entity, time), which says what standard errors suit your data. If the rows are "
    "one series, give them distinct dates in time order, and fit again."
)
_SERVED = (
    "It serves the result of fit() for OLS, WLS, GLS, AutoReg, ARDL, GLM, Poisson, Logit, Probit, "
    "negative binomial and linearmodels' instrumental variables, and the mean of a series."
)
_MODELS_ITS_ERRORS = (
    "This model describes its errors' autocorrelation itself, and its standard errors rest on "
    "that description. Test it with check_residuals(fit), and improve it if that fails. To rely on "
    "no such description, fit the same regressors by OLS, and pass that."
)
_BY_CLASS = {
    "statsmodels.regression.linear_model.GLSAR": _MODELS_ITS_ERRORS,
    "statsmodels.tsa.ardl.model.UECM": (
        "Fit the same model as an ARDL, and pass that. Its .effects are the long-run coefficients."
    ),
    "statsmodels.genmod.generalized_estimating_equations.GEE": (
        "For one series, fit the same model as a GLM, and pass that. For a panel, run "
        "check_residuals(fit) on a linear model, with panel=(entity, time)."
    ),
}
_BY_FAMILY = {
    "arima": _MODELS_ITS_ERRORS,
    "state_space": _MODELS_ITS_ERRORS,
    "smoothing": _MODELS_ITS_ERRORS,
    "switching": _MODELS_ITS_ERRORS,
    "garch": (
        "For the coefficients of the mean, fit that equation by OLS or AutoReg, and pass that. For "
        "those of the variance, test the model with check_residuals(fit) before you use its own."
    ),
    "var": "Fit each equation as an ARDL, and pass that.",
    "glm": (
        "Fit a GLM without constraints or penalties, and pass that. A coefficient that you hold "
        "fixed can go into its offset."
    ),
}
_OTHERWISE = "Fit the same equation by one of those, and pass that."


def check_served(fit: Any, expansion: ResidualExpansion) -> None:
    """Refuse a fit that is not a regression on one series in time, solved on these data."""
    if isinstance(fit, ResidualExpansion):
        raise WhiteNoiseError(
            "robust_inference needs the coefficients and the regressors, which an expansion does "
            "not keep. Pass the fitted result itself."
        )
    if expansion.model is not None and not expansion.has_robust_inference:
        paths = class_paths(getattr(fit, "model", fit))
        by_class = [_BY_CLASS[path] for path in paths if path in _BY_CLASS]
        remedy = by_class[0] if by_class else _BY_FAMILY.get(expansion.family, _OTHERWISE)
        reason = f"robust_inference does not serve this {expansion.model} fit."
        raise WhiteNoiseError(" ".join(filter(None, [reason, expansion.refusal, _SERVED, remedy])))
    if _is_panel(fit, expansion):
        raise WhiteNoiseError(PANEL)


def check_shape(expansion: ResidualExpansion) -> None:
    """Refuse a regression that is too large, or has too few rows."""
    nobs, count = expansion.nobs, expansion.n_params
    if not count:
        raise WhiteNoiseError("This model has no coefficients. Add a constant, and fit again.")
    shorten = "Average the data over longer periods, or use a part of them."
    check_size("The number of rows", nobs, MAX_ROWS, shorten)
    check_size("The number of coefficients", count, MAX_COEFFICIENTS, "Use fewer regressors.")
    what = "The number of rows times the number of coefficients"
    check_size(what, nobs * count, MAX_ROWS_TIMES_COEFFICIENTS, shorten)
    if nobs < count + _LEAST_SPARE_ROWS:
        reason = (
            f"With {count} coefficients for {nobs} rows, the residuals say too little about the "
            "errors. Use fewer regressors."
        )
        raise WhiteNoiseError(" ".join([reason, *expansion.cautions]))


def _is_panel(fit: Any, expansion: ResidualExpansion) -> bool:
    """Return whether the labels of the rows, or the columns of a formula's frame, show a panel."""
    index = expansion.index
    if expansion.model is not None and expansion.family != "instruments":
        data = fit.model.data
        in_columns = formula_times(fit.model, dropped_rows(data, len(data.orig_endog))).index
        index = index if in_columns is None else in_columns
    timeline = read_index(index)
    if timeline.panel == "yes" or timeline.times is None:
        return timeline.panel == "yes"
    # A year that repeats in order may only be the year of monthly data.
    return timeline.times.are_stacked and (
        timeline.order == "shuffled" or timeline.repeated is not None
    )
