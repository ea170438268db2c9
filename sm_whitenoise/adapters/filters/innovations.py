"""An ARIMA model's one-step errors by the innovations algorithm.

It gives the Kalman filter's exact errors in a small part of the time, but only for a regression
with ARIMA errors and no gaps. The caller checks them against the fit's own.
"""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.signal import lfilter
from statsmodels.tsa.innovations.arma_innovations import arma_innovations
from statsmodels.tsa.statespace.tools import diff

from sm_whitenoise.adapters.common.likelihood import Filter, Filtered
from sm_whitenoise.numerics import Array

_MODELS = ("statsmodels.tsa.arima.model", "statsmodels.tsa.statespace.sarimax")
_ROUNDING = 1e-13
# The exact algorithm is first tried on this share of the sample, if that holds so many multiples
# of the model's order that the start may be forgotten by its end.
_HEAD_SHARE, _ORDERS_TO_FORGET = 1 / 8, 8
_FACTORS = ("ar", "ar.S", "ma", "ma.S")
_COEFFICIENT = re.compile(r"(?P<factor>(ar|ma)(\.S)?)\.L(?P<lag>\d+)")


def exact_errors(values: Array, ar: Array, ma: Array) -> Filtered:
    """Return the errors under these lag polynomials, for unit shocks and a stationary start.

    ``values`` is ``(n,)``, or ``(n, m)`` to filter several columns alike. The errors have its
    shape, and their standard deviations are ``(n,)``.
    """
    head = int(len(values) * _HEAD_SHARE)
    if head > _ORDERS_TO_FORGET * max(len(ar), len(ma)):
        # Once the start is forgotten, the plain recursion gives the same errors much sooner.
        errors, variances = arma_innovations(values[:head], -ar[1:], ma[1:])
        plain = lfilter(ar, ma, values, axis=0)
        gap = np.abs(plain[head - len(ma) : head] - errors[-len(ma) :])
        forgotten = (gap <= _ROUNDING * np.abs(errors).max(axis=0)).all()
        if forgotten and abs(variances[-1] - 1) < _ROUNDING:
            plain[:head] = errors
            return plain, np.concatenate([np.sqrt(variances), np.ones(len(values) - head)])
    errors, variances = arma_innovations(values, -ar[1:], ma[1:])
    return errors, np.sqrt(variances)


def arima_filter(model: Any, param_names: Sequence[str], estimates: Array) -> Filter | None:
    """Return the errors after differencing as a function of the parameters, if it can be done."""
    if type(model).__module__ not in _MODELS or np.isnan(model.endog).any():
        return None
    columns = model.endog if model.exog is None else np.column_stack([model.endog, model.exog])
    count = columns.shape[1] - 1
    *names, last = param_names
    matches = [_COEFFICIENT.fullmatch(name) for name in names[count:]]
    terms = [(_FACTORS.index(each["factor"]), int(each["lag"])) for each in matches if each]
    if last != "sigma2" or len(terms) != len(names) - count:
        return None
    if not model.simple_differencing:
        columns = diff(columns, model.k_diff, model.k_seasonal_diff, model.seasonal_periods)
    orders = [max((lag for of, lag in terms if of == at), default=0) for at in range(len(_FACTORS))]

    def polynomials(params: Array) -> tuple[Array, Array]:
        factors = [np.append(1.0, np.zeros(order, params.dtype)) for order in orders]
        for (at, lag), value in zip(terms, params[count:-1], strict=True):
            factors[at][lag] = -value if _FACTORS[at].startswith("ar") else value
        return np.convolve(factors[0], factors[1]), np.convolve(factors[2], factors[3])

    try:
        with np.errstate(all="ignore"):
            filtered, unit_spread = exact_errors(columns, *polynomials(estimates))
    except ValueError:
        # The autoregression is not stationary.
        return None

    def run(params: Array) -> Filtered:
        weights, scale = np.append(1.0, -params[:count]), np.sqrt(params[-1])
        # The errors are linear in the data, so only an ARMA coefficient needs another pass.
        if (params[count:-1] == estimates[count:-1]).all():
            return filtered @ weights, unit_spread * scale
        errors, spread = exact_errors(columns @ weights, *polynomials(params))
        return errors, spread * scale

    return run
