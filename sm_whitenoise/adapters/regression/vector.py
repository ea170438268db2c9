"""Several equations on the same regressors: VAR, SVAR and VECM."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from sm_whitenoise.adapters.common.fits import Terms, check_estimates, declared_period, unwrapped
from sm_whitenoise.adapters.common.placement import statsmodels_expansion
from sm_whitenoise.adapters.data.series import distinct_names
from sm_whitenoise.adapters.regression.least_squares import (
    Regression,
    projection_terms,
    refused_unless_solved,
)
from sm_whitenoise.errors import WhiteNoiseError
from sm_whitenoise.expansion import ResidualExpansion
from sm_whitenoise.expansion.arrays import check_count
from sm_whitenoise.numerics import Array
from sm_whitenoise.support.limits import MAX_CELLS, check_series_count, check_size

_KNOWN_RELATIONS = (
    "The cointegrating relations are taken as known, since their estimates converge faster than "
    "the others."
)


def vector_autoregression(fit: Any) -> ResidualExpansion:
    """Expand a VAR, or the reduced form of an SVAR."""
    # The wrapper cannot label the parameters once its model has been fitted at another order.
    results = unwrapped(fit)
    check_series_count(results.neqs)
    # After reorder(), the result's series are in another order than its model's.
    names = distinct_names(results.names)
    target, design = results.endog[results.k_ar :], results.endog_lagged
    terms = _equations(target, design, results.params, names, results.exog_names)
    terms = replace(terms, model=f"{type(fit.model).__name__}({results.k_ar})")
    terms = replace(terms, n_arma_terms=len(names) ** 2 * results.k_ar)
    if hasattr(fit.model, "svar_type"):
        terms = replace(terms, residual="reduced-form residuals")
    return statsmodels_expansion(fit.model, terms, names=names)


def error_correction(fit: Any) -> ResidualExpansion:
    """Expand a VECM. Given its cointegrating relations, each equation is least squares."""
    names = series_labels(fit.model)
    # The regressors are private, but `resid` fails at rank 0 with a term inside the relation.
    relations = np.vstack([fit.beta, fit.det_coef_coint]).real.T @ fit._y_lag1
    design = np.vstack([relations, fit._delta_x]).T
    params = np.hstack([fit.alpha, fit.gamma, fit.det_coef]).real.T
    terms = _equations(fit._delta_y_1_T.T, design, params, names, _vecm_regressors(fit, names))
    label = f"VECM(k_ar_diff={fit.k_ar - 1}, coint_rank={fit.coint_rank})"
    terms = replace(terms, model=label, period=declared_period(fit.seasons))
    terms = replace(terms, n_arma_terms=fit.gamma.size + fit.alpha.size)
    notes = (_KNOWN_RELATIONS,) if 0 < fit.coint_rank < len(fit._y_lag1) else ()
    return statsmodels_expansion(fit.model, terms.remarked(notes=notes))


def series_labels(model: Any) -> tuple[str, ...]:
    """Return a distinct name for each series of a model, which must not have too many."""
    check_series_count(model.endog.shape[1])
    return distinct_names(model.endog_names)


@contextmanager
def naming_perfect_fit(name: str) -> Iterator[None]:
    """Say which series it is that `check_imperfect` refuses."""
    try:
        yield
    except WhiteNoiseError:
        raise WhiteNoiseError(
            f"The model fits {name!r} perfectly: its residuals are zero or rounding noise, as for "
            "a trend, a lag of another series or a copy of a regressor. Leave that series out, "
            "and fit again."
        ) from None


def _equations(
    target: Array, design: Array, params: Array, names: Sequence[str], regressors: Sequence[str]
) -> Terms:
    """Return the terms of each column's regression on one design, or refuse if any is unsolved.

    With K series and k regressors, ``target`` is ``(n, K)``, ``design`` is ``(n, k)`` and
    ``params`` is ``(k, K)``. The scores are ``(n, K, k)`` (formulas.md, "Several series").
    """
    params = check_estimates(params)
    _check_shape(design, len(names))
    target, design = np.asarray(target, dtype=float), np.asarray(design, dtype=float)
    resid, scores, distances = np.empty_like(target), [], []
    for at, name in enumerate(names):
        with naming_perfect_fit(name):
            regression = Regression.linear(target[:, at], design, params[:, at], regressors)
        terms, distance = projection_terms(regression)
        resid[:, at] = terms.resid
        scores.append(np.asarray(terms.scores))
        distances.append(distance)
    terms = refused_unless_solved(
        replace(terms, resid=resid, scores=np.stack(scores, axis=1)), max(distances)
    )
    return replace(terms, family="var")


def _check_shape(design: Array, count: int) -> None:
    """Refuse a fit that is too short for its regressors, or whose scores would be too large."""
    length, width = design.shape
    check_count(length)
    remedy = "Fit fewer lags or fewer series."
    check_size("n times the number of coefficients", count * design.size, MAX_CELLS, remedy)
    if length - width < count:
        raise WhiteNoiseError(
            f"There are too few observations for this model: {length} rows, less "
            f"{width} regressors, cannot give the covariance of {count} series. {remedy}"
        )


def _vecm_regressors(fit: Any, names: Sequence[str]) -> list[str]:
    return [
        *(f"ec{at + 1}" for at in range(fit.coint_rank)),
        *(f"L{lag}.D.{name}" for lag in range(1, fit.k_ar) for name in names),
        *["const"] * fit.const.shape[1],
        *(f"season{at + 1}" for at in range(fit.seasonal.shape[1])),
        *["trend"] * fit.lin_trend.shape[1],
        *(f"exog{at + 1}" for at in range(fit.exog_coefs.shape[1])),
    ]
