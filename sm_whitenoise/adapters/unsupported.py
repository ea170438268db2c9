"""Why an object that no adapter reads cannot be tested, and what to pass instead."""

from numbers import Real
from typing import Any

import numpy as np

from sm_whitenoise.adapters.common.fits import class_paths

_STL = (
    "The two-sided smoother of a decomposition such as STL itself correlates the remainder, so "
    "a test {} rejects even a correct model. Fit a model with seasonal terms to the series, "
    "such as ARIMA with a seasonal_order or ETSModel, and pass that."
)
_THETA = (
    "The theta method keeps no one-step errors of its own: an inner fit is only its smoothing "
    "step. Fit its equivalent, statsmodels' ARIMA(y, order=(0, 1, 1), trend='t'), to the "
    "seasonally adjusted series, and pass that."
)
_PANEL = (
    "This is a fit to a panel, whose rows are not one series in time. The panel test takes a fit "
    "of PanelOLS, RandomEffects, PooledOLS or FirstDifferenceOLS, but not of BetweenOLS or "
    "FamaMacBeth. Only whitenoise_test, check_residuals and correlogram run that test."
)
_EQUATIONS = (
    "This {name} models several equations. Fit each equation on its own, as by OLS or IV2SLS, "
    "and pass that."
)
_CATEGORIES = (
    "This {name} has a residual for each category, not one series. Fit Logit to one category "
    "against the rest, and pass that."
)
_ESTIMATES_ONLY = (
    "This {name} holds a fit's estimates, but not its residuals. Give the estimates with a "
    "function for the residuals. After curve_fit, pass "
    "ResidualExpansion.from_functions(popt, lambda p: y - f(x, *p)). For a line or a polynomial, "
    "fit statsmodels' OLS, and pass that."
)
_ROLLING = (
    "A rolling regression is a different fit in each window. To test each of them, call "
    "rolling_whitenoise_test(data, window, fit=lambda rows: OLS.from_formula(formula, rows).fit())."
    " To test its one-step forecast errors, fit it to pandas data and pass "
    "y - (X * result.params.shift()).sum(axis=1, min_count=1)."
)
_LEARNER = (
    "This {name} keeps no residuals, and its errors on the rows that it learned from would "
    "mislead the test. Train it on the earlier rows, and pass its errors on the later ones, "
    "y_test - model.predict(X_test). If it is a linear regression, fit statsmodels' OLS to the "
    "same columns, and pass that."
)
# The most specific class of the object decides, and then that of its model.
_REASONS = {
    "darts.timeseries.TimeSeries": "Pass the values of a darts TimeSeries: series.to_series().",
    "darts.models.forecasting.theta.Theta": _THETA,
    "darts.models.forecasting.theta.FourTheta": _THETA,
    "linearmodels.iv.absorbing.AbsorbingLS": (
        "Absorbing effects correlates the residuals within each group, as in a panel. Fit PanelOLS "
        "and pass that. If the rows are one series in time, fit OLS with the effects as dummies."
    ),
    "linearmodels.panel.results.PanelResults": _PANEL,
    "linearmodels.system.results.SystemResults": _EQUATIONS,
    "numpy.poly1d": _ESTIMATES_ONLY,
    "numpy.polynomial._polybase.ABCPolyBase": _ESTIMATES_ONLY,
    "pandas.core.window.rolling.BaseWindow": (
        "To test windows, pass the series itself and their length to rolling_whitenoise_test."
    ),
    "polars.dataframe.group_by.GroupBy": (
        "Of polars' groups, pass a dict of their columns to whitenoise_table, as in "
        "{{key: group['y'] for key, group in data.group_by('id')}}."
    ),
    "polars.lazyframe.frame.LazyFrame": "Call collect() on a LazyFrame, and pass the result.",
    "scipy.stats._stats_mstats_common.LinregressResult": _ESTIMATES_ONLY,
    "scipy.stats._stats_py.LinregressResult": _ESTIMATES_ONLY,
    "sklearn.base.BaseEstimator": _LEARNER,
    "pyfixest.estimation.models.feols_.Feols": (
        "A pyfixest fit is tested as a panel. Pass it to whitenoise_test, check_residuals or "
        "correlogram with panel=(entity, time), the names of those two columns."
    ),
    "sktime.forecasting.theta.ThetaForecaster": _THETA,
    "sktime.forecasting.trend._stl_forecaster.STLForecaster": _STL.format("of its residuals"),
    "sm_whitenoise.inference.result.RobustInference": (
        "This is the result of robust_inference, which keeps the fit's residuals and already "
        "allows for their autocorrelation, so there is nothing to check again. To test or change "
        "the model, pass the fit itself."
    ),
    "sm_whitenoise.results.display.ShowsSummary": (
        "This {name} is a result of this package. Pass the fitted model itself, such as the fit "
        "of a Suggestion."
    ),
    "statsforecast.core._StatsForecast": (
        "A StatsForecast holds many fits. After fit(df), pass one ARIMA or AutoARIMA: "
        "fitted_[i, j] is that of series uids[i] under model j."
    ),
    "statsforecast.models.AutoTheta": _THETA,
    "statsforecast.models.MSTL": _STL.format("of its residuals"),
    "statsforecast.models._TS": (
        "Of statsforecast's models only ARIMA and AutoARIMA can be tested, not {name}. For "
        "exponential smoothing, fit statsmodels' ETSModel and pass that."
    ),
    "statsmodels.discrete.conditional_models.ConditionalMNLogit": _CATEGORIES,
    "statsmodels.discrete.discrete_model.MultinomialModel": _CATEGORIES,
    "statsmodels.genmod.generalized_estimating_equations.NominalGEE": _CATEGORIES,
    "statsmodels.genmod.generalized_estimating_equations.OrdinalGEE": _CATEGORIES,
    "statsmodels.miscmodels.ordinal_model.OrderedModel": _CATEGORIES,
    "statsmodels.regression.rolling.RollingWLS": _ROLLING,
    "statsmodels.tsa.forecasting.stl.STLForecastResults": _STL.format("of the inner model"),
    "statsmodels.tsa.forecasting.theta.ThetaModelResults": _THETA,
    "statsmodels.tsa.seasonal.DecomposeResult": _STL.format("of the remainder"),
    "statsmodels.tsa.seasonal._seasonal.DecomposeResult": _STL.format("of the remainder"),
}
# Wrappers whose inner fit is the whole model, and the attribute that holds it.
_INNER_FITS = {
    "darts": dict.fromkeys(("ARIMA", "AutoARIMA", "ExponentialSmoothing"), "model"),
    "sktime": {
        **dict.fromkeys(("ARIMA", "AutoARIMA", "StatsForecastAutoARIMA"), "_forecaster"),
        **dict.fromkeys(
            ("AutoETS", "AutoREG", "ExponentialSmoothing", "SARIMAX", "StatsModelsARIMA"),
            "_fitted_forecaster",
        ),
    },
}


def known_reason(data: Any) -> TypeError | None:
    """Return the error for an object that is known not to be testable as it is."""
    # A wrapper's own message comes before that of the model inside it.
    owner, reason = data, _listed_reason(data) or _wrapper_reason(data)
    if reason is None and holds_only_estimates(data):
        reason = _ESTIMATES_ONLY
    elif reason is None:
        owner = getattr(data, "model", None)
        reason = _listed_reason(owner)
    return TypeError(reason.format(name=type(owner).__name__)) if reason else None


def holds_only_estimates(data: Any) -> bool:
    """Return whether something that looks like a series is the output of a fitting function.

    curve_fit, leastsq, nnls and lstsq return a tuple that starts with the estimates, and has
    their covariance or a single number among its next two items.
    """
    if not isinstance(data, tuple):
        return isinstance(data, np.poly1d)
    if _listed_reason(data):
        return True
    if not (2 <= len(data) <= 5 and isinstance(data[0], np.ndarray) and data[0].ndim == 1):
        return False
    square = (len(data[0]),) * 2
    return any(isinstance(item, Real) or getattr(item, "shape", ()) == square for item in data[1:3])


def unknown_type(data: Any) -> TypeError:
    """Return the error for an object that no adapter knows."""
    message = (
        f"Cannot test an object of type {type(data).__name__}. Pass a series, a fitted "
        "statsmodels or arch result, or a ResidualExpansion; whitenoise_table takes several "
        "at once, and register_adapter adds a type."
    )
    if hasattr(data, "predict") or hasattr(data, "forecast"):
        message += (
            " As a series, pass this model's errors on later rows that it has not seen. Its "
            "errors on the rows that it learned from would mislead the test."
        )
    return TypeError(message)


def not_fitted(model: Any) -> TypeError:
    """Return the error for a model that was passed before its fit."""
    return TypeError(
        f"This {type(model).__name__} has not been fitted. Call its fit() and pass the result."
    )


def _listed_reason(data: Any) -> str | None:
    return next((_REASONS[path] for path in class_paths(data) if path in _REASONS), None)


def _wrapper_reason(data: Any) -> str | None:
    library, name = type(data).__module__.partition(".")[0], type(data).__name__
    if library not in _INNER_FITS:
        return None
    if name not in _INNER_FITS[library]:
        return (
            f"This {name} of {library} holds no fit that can be tested. Test its out-of-sample "
            "one-step forecast errors as a series, or fit the model with statsmodels."
        )
    inner = f"forecaster.{_INNER_FITS[library][name]}"
    if library == "sktime" and hasattr(data, "forecasters_"):
        inner += ", for each forecaster in the frame forecasters_"
    return f"This {name} of {library} wraps another library's fit. After fit(), pass that: {inner}."
