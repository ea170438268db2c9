"""Choose the adapter for an input."""

from collections.abc import Callable, Mapping
from importlib import import_module
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from sm_whitenoise.adapters.common.fits import class_paths, unwrapped
from sm_whitenoise.adapters.data.series import is_array_like, series_expansion
from sm_whitenoise.adapters.data.time_index import index_fault
from sm_whitenoise.adapters.searchable import is_worth_searching
from sm_whitenoise.adapters.uncorrected import is_regularized
from sm_whitenoise.adapters.unsupported import (
    holds_only_estimates,
    known_reason,
    not_fitted,
    unknown_type,
)
from sm_whitenoise.errors import WhiteNoiseError
from sm_whitenoise.expansion import ResidualExpansion
from sm_whitenoise.expansion.arrays import observed_rows
from sm_whitenoise.expansion.residuals import updated
from sm_whitenoise.support.arguments import check_flags

Adapter = Callable[[Any], ResidualExpansion]
AnyAdapter = TypeVar("AnyAdapter", bound=Adapter)

REGISTERED: dict[type, Adapter] = {}

# Keyed by name, so that importing this package does not import every model. The most specific
# class of a fit's model decides.
_BUILT_IN = {
    "arch.univariate.base.ARCHModel": "filters.arch_models.arch_fit",
    "linearmodels.iv.model._IVModelBase": "regression.instruments.instrumental_variables",
    "statsmodels.discrete.discrete_model.Logit": "regression.glm.binary",
    "statsmodels.discrete.discrete_model.NegativeBinomial": (
        "regression.dispersion.negative_binomial"
    ),
    "statsmodels.discrete.discrete_model.NegativeBinomialP": (
        "regression.dispersion.negative_binomial"
    ),
    "statsmodels.discrete.discrete_model.Poisson": "regression.glm.poisson",
    "statsmodels.discrete.discrete_model.Probit": "regression.glm.binary",
    "statsmodels.genmod.generalized_linear_model.GLM": "regression.glm.generalized_linear_model",
    "statsmodels.othermod.betareg.BetaModel": "regression.dispersion.beta",
    "statsmodels.regression.linear_model.GLS": "regression.least_squares.linear_model",
    "statsmodels.regression.linear_model.GLSAR": "regression.least_squares.glsar",
    "statsmodels.regression.linear_model.WLS": "regression.least_squares.linear_model",
    "statsmodels.regression.quantile_regression.QuantReg": "regression.robust.quantile_regression",
    "statsmodels.regression.recursive_ls.RecursiveLS": "filters.recursive.recursive_least_squares",
    "statsmodels.robust.robust_linear_model.RLM": "regression.robust.m_estimator",
    "statsmodels.tsa.ar_model.AutoReg": "regression.least_squares.autoregression",
    "statsmodels.tsa.exponential_smoothing.ets.ETSModel": "filters.smoothing.ets",
    "statsmodels.tsa.holtwinters.model.ExponentialSmoothing": "filters.smoothing.holt_winters",
    "statsmodels.tsa.regime_switching.markov_regression.MarkovRegression": (
        "filters.switching.markov_switching"
    ),
    "statsmodels.tsa.regime_switching.markov_switching.MarkovSwitching": (
        "uncorrected.markov_switching"
    ),
    "statsmodels.tsa.statespace.dynamic_factor_mq.DynamicFactorMQ": (
        "filters.vector_statespace.mixed_frequency"
    ),
    "statsmodels.tsa.statespace.mlemodel.MLEModel": "filters.statespace.state_space",
    "statsmodels.tsa.vector_ar.svar_model.SVAR": "regression.vector.vector_autoregression",
    "statsmodels.tsa.vector_ar.var_model.VAR": "regression.vector.vector_autoregression",
    "statsmodels.tsa.vector_ar.vecm.VECM": "regression.vector.error_correction",
    "statsmodels.base.model.Model": "uncorrected.other_model",
}
# Forecasters that are their own result, and keep it in `model_`.
_FORECASTERS = {"statsforecast.models.ARIMA", "statsforecast.models.AutoARIMA"}
_ESTIMATED_POWER = (
    "The Box-Cox power was estimated; fix it, as in BoxCoxEndogTransformer(lmbda=0.0)."
)


def register_adapter(cls: type) -> Callable[[AnyAdapter], AnyAdapter]:
    """Teach every test to read another library's results.

    Parameters
    ----------
    cls : type
        The class of the results, or of their ``model`` attribute. Subclasses are covered.
        A registered adapter takes precedence over the built-in ones.

    Returns
    -------
    callable
        A decorator for a function from such a result to a `ResidualExpansion`.

    Examples
    --------
    >>> import numpy as np
    >>> from sm_whitenoise import ResidualExpansion, register_adapter, whitenoise_test
    >>> class MeanFit:
    ...     def __init__(self, y):
    ...         self.y, self.mean = y, y.mean()
    >>> @register_adapter(MeanFit)
    ... def expand_mean_fit(fit):
    ...     return ResidualExpansion.from_functions([fit.mean], lambda p: fit.y - p[0])
    >>> whitenoise_test(MeanFit(np.random.default_rng(0).normal(size=200)), rng=0).nobs
    200
    """
    if not isinstance(cls, type):
        raise TypeError(f"register_adapter takes a class, as @register_adapter(MyResults): {cls!r}")

    def register(adapter: AnyAdapter) -> AnyAdapter:
        REGISTERED[cls] = adapter
        return adapter

    return register


def is_series(data: Any, registered: Mapping[type, Adapter] = REGISTERED) -> bool:
    """Return whether ``data`` holds raw values."""
    if not is_array_like(data) or holds_only_estimates(data):
        return False
    return _registered_adapter(data, registered) is None


def has_registered_adapter(data: Any) -> bool:
    """Return whether the user has said how to read this input."""
    return _registered_adapter(data, REGISTERED) is not None


def expand(
    data: Any,
    demean: bool = True,
    registered: Mapping[type, Adapter] = REGISTERED,
    *,
    joint: bool = False,
) -> ResidualExpansion:
    """Return the expansion of any input, which may refuse to allow for estimation."""
    check_flags(demean=demean, joint=joint)
    if is_series(data, registered):
        return series_expansion(data, demean, joint)
    if isinstance(data, ResidualExpansion):
        expansion = _with_index_checked(data)
    elif adapter := _registered_adapter(data, registered):
        expansion = _with_index_checked(_adapted(adapter, data))
    else:
        expansion = _expand_fit(data)
        # The expansion is new, so setting its field spares a copy of every array.
        refittable = expansion.refusal is None and is_worth_searching(data)
        object.__setattr__(expansion, "refittable", refittable)
    if not demean:
        raise WhiteNoiseError(
            "demean applies to a series only; residuals are never demeaned again. Leave it out."
        )
    if joint and expansion.resid.ndim == 1:
        raise WhiteNoiseError(
            "joint=True tests several series together, and these are the residuals of one. "
            "Leave it out."
        )
    return expansion


def _adapted(adapter: Adapter, data: Any) -> ResidualExpansion:
    expansion: object = adapter(data)
    if not isinstance(expansion, ResidualExpansion):
        raise TypeError(
            f"The adapter registered for {type(data).__name__} must return a ResidualExpansion; "
            f"it returned {type(expansion).__name__}."
        )
    return expansion


def _with_index_checked(expansion: ResidualExpansion) -> ResidualExpansion:
    """Warn if a user's labels are not one series in time. The rows stay as they were given."""
    # One of our own has been judged, and any fault is among its cautions.
    if expansion.cautions or not isinstance(expansion.index, pd.Index):
        return expansion
    fault = index_fault(expansion.index[observed_rows(expansion.observed)])
    return expansion if fault is None else updated(expansion, cautions=(fault,))


def _registered_adapter(data: Any, registered: Mapping[type, Adapter]) -> Adapter | None:
    if not registered:
        return None
    owners = (
        [data] if is_array_like(data) else [data, unwrapped(data), getattr(data, "model", data)]
    )
    classes = (cls for owner in owners for cls in type(owner).__mro__)
    return next((registered[cls] for cls in classes if cls in registered), None)


def _expand_fit(fit: Any) -> ResidualExpansion:
    if any(path.startswith("pmdarima.") for path in class_paths(fit)):
        return _inside_pmdarima(fit)
    module, function = _adapter_name(fit).rsplit(".", 1)
    return getattr(import_module(f"sm_whitenoise.adapters.{module}"), function)(fit)


def _inside_pmdarima(wrapper: Any) -> ResidualExpansion:
    if hasattr(wrapper, "model_") or hasattr(wrapper, "arima_res_"):
        return _expand_fit(wrapper.model_ if hasattr(wrapper, "model_") else wrapper.arima_res_)
    if not hasattr(wrapper, "steps_"):
        raise not_fitted(wrapper)
    *transformers, last = (step for _, step in wrapper.steps_)
    expansion = _expand_fit(last)
    box_cox = "pmdarima.preprocessing.endog.boxcox.BoxCoxEndogTransformer"
    if any(box_cox in class_paths(step) and step.lmbda is None for step in transformers):
        return updated(expansion, refusal=_ESTIMATED_POWER)
    return expansion


def _adapter_name(fit: Any) -> str:
    paths = class_paths(fit)
    if "scipy.optimize._optimize.OptimizeResult" in paths:
        return "regression.nonlinear.least_squares"
    if not _FORECASTERS.isdisjoint(paths):
        if not hasattr(fit, "model_"):
            raise not_fitted(fit)
        return "filters.statsforecast_arima.arima"
    if any(path in _BUILT_IN for path in paths):
        raise not_fitted(fit)
    if error := known_reason(fit):
        raise error
    return _adapter_of_model(fit, getattr(fit, "model", None))


def _adapter_of_model(fit: Any, model: Any) -> str:
    if getattr(model, "k_constraints", 0):
        raise WhiteNoiseError(
            "RecursiveLS with constraints is not supported. Substitute them into the regression, "
            "and fit that."
        )
    target = next((_BUILT_IN[path] for path in class_paths(model) if path in _BUILT_IN), None)
    estimates = "alpha" if target == "regression.vector.error_correction" else "params"
    if target is None or not hasattr(unwrapped(fit), estimates):
        raise unknown_type(fit)
    # arch has no `endog`, and that of linearmodels holds regressors.
    if target.startswith(("filters.arch_models.", "regression.instruments.")):
        return target
    if model.endog is None:
        raise WhiteNoiseError(
            "remove_data() has cleared this model's data, and the test needs them. Fit again, "
            "and keep residual_expansion(result) if you want something small to store."
        )
    if np.shape(model.endog)[1:] > (1,) and not target.startswith(
        ("regression.vector.", "filters.vector_statespace.")
    ):
        return _adapter_of_columns(model, target)
    # A linear model that was refitted after the penalty has whitened residuals to read.
    refitted = target == "regression.least_squares.linear_model" and hasattr(fit, "wresid")
    return "uncorrected.regularized" if is_regularized(fit) and not refitted else target


def _adapter_of_columns(model: Any, target: str) -> str:
    if target == "filters.statespace.state_space":
        return "filters.vector_statespace.vector_state_space"
    raise TypeError(
        f"This {type(model).__name__} has several outcomes. Fit each on its own and pass that, or "
        "fit them together as VAR(y, exog=x).fit(0)."
    )
