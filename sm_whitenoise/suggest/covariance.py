"""The arguments of ``fit`` that give a new model the user's kind of standard errors."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from sm_whitenoise.adapters.common.fits import unwrapped

Settings = tuple[dict[str, Any], tuple[str, ...]]

_SIMPLE = ("HC0", "HC1", "HC2", "HC3")
NOT_KEPT = (
    "Your kind of standard errors could not be carried over, so the suggested models have their "
    "library's default. Add your own cov_type to the code's last line."
)


def covariance_of_regression(fit: Any, usually_t: bool) -> Settings:
    """Return the arguments, and a note if they cannot be written down."""
    kind, given = getattr(fit, "cov_type", "nonrobust"), getattr(fit, "cov_kwds", None) or {}
    settings: dict[str, Any] = {"cov_type": kind}
    kernel = getattr(given.get("weights_func"), "__name__", "weights_bartlett")
    if kind == "nonrobust":
        settings = {}
    elif kind.upper() == "HAC" and kernel in ("weights_bartlett", "weights_uniform"):
        settings["cov_kwds"] = {"maxlags": given["maxlags"]}
        if given.get("use_correction"):
            settings["cov_kwds"]["use_correction"] = True
        if kernel == "weights_uniform":
            settings["cov_kwds"]["kernel"] = "uniform"
    elif kind.upper() not in _SIMPLE:
        return {}, (NOT_KEPT,)
    if bool(fit.use_t) != (usually_t and kind == "nonrobust"):
        settings["use_t"] = bool(fit.use_t)
    return settings, ()


def covariance_of_autoregression(fit: Any, bound: int, usually_t: bool) -> Settings:
    """Find the arguments by trial, since AutoReg and ARDL keep no record of them."""
    from statsmodels.regression.linear_model import OLS

    model, use_t = fit.model, {} if fit.use_t == usually_t else {"use_t": bool(fit.use_t)}
    if not model._x.size:
        return use_t, ()
    wanted, plain = np.diag(unwrapped(fit).cov_params()), OLS(model._y, model._x).fit()
    usual = np.diag(plain.cov_params())
    if any(np.allclose(wanted, usual * each, 1e-7, 0) for each in (1, plain.df_resid / plain.nobs)):
        return use_t, ()
    for settings in _robust_settings(2 * bound):
        robust = plain.get_robustcov_results(settings["cov_type"], **settings.get("cov_kwds", {}))
        if np.allclose(wanted, np.diag(robust.cov_params()), 1e-7, 0):
            return settings | use_t, ()
    return use_t, (NOT_KEPT,)


def _robust_settings(bound: int) -> Iterator[dict[str, Any]]:
    yield from ({"cov_type": kind} for kind in _SIMPLE)
    for lags in range(1, bound + 1):
        for extra in ({}, {"use_correction": True}):
            yield {"cov_type": "HAC", "cov_kwds": {"maxlags": lags, **extra}}
