"""The arguments of ``fit`` that give a new model the user's kind of standard errors."""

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
    if given.get("scaling_factor") is not None:
        settings.setdefault("cov_kwds", {})["scaling_factor"] = given["scaling_factor"]
    if bool(fit.use_t) != (usually_t and kind == "nonrobust"):
        settings["use_t"] = bool(fit.use_t)
    return settings, ()


def covariance_of_autoregression(fit: Any, usually_t: bool) -> Settings:
    """Return a note unless the errors are the usual ones: AutoReg and ARDL keep no record."""
    from statsmodels.regression.linear_model import OLS

    model, use_t = fit.model, {} if fit.use_t == usually_t else {"use_t": bool(fit.use_t)}
    if not model._x.size:
        return use_t, ()
    wanted, plain = np.diag(unwrapped(fit).cov_params()), OLS(model._y, model._x).fit()
    usual = np.diag(plain.cov_params())
    if any(np.allclose(wanted, usual * each, 1e-7, 0) for each in (1, plain.df_resid / plain.nobs)):
        return use_t, ()
    # A fit from apply() has the covariance of other data, which tells nothing of its kind.
    is_own = np.allclose(unwrapped(fit).params, plain.params, 1e-6, 0)
    return use_t, (NOT_KEPT,) if is_own else ()
