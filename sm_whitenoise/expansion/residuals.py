"""The one form that every input takes before it is tested."""

import dataclasses
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from sm_whitenoise.errors import WhiteNoiseError
from sm_whitenoise.expansion import arrays
from sm_whitenoise.expansion.estimators import terms_from_functions
from sm_whitenoise.numerics import Array, Mask
from sm_whitenoise.numerics.lagged import column_lagged_sums, cross_lagged_sums
from sm_whitenoise.support.arguments import (
    check_choice,
    check_integer,
    check_lags,
    check_periods,
)
from sm_whitenoise.support.limits import MAX_CELLS, check_size
from sm_whitenoise.support.stored import Stored

Family = Literal[
    "regression",
    "autoregression",
    "arima",
    "state_space",
    "smoothing",
    "garch",
    "glm",
    "switching",
    "instruments",
    "var",
    "other",
]
StandardErrors = Literal["classical", "robust", "hac"]


@dataclass(frozen=True, eq=False, repr=False, init=False)
class ResidualExpansion(Stored):
    """Residuals, with what is needed to allow for the estimation behind them.

    The estimator must satisfy ``estimate - truth ~ bread @ scores.mean(axis=0)``. Give all
    of `jacobian`, `scores` and `bread`, or none if nothing was estimated. The arrays are
    copied and made read-only.

    Parameters
    ----------
    resid : array_like, shape (n,) or (n, K)
        The residuals e_t in time order. NaN marks a gap, which keeps its place and is stored
        as zero in every array. Gaps at either end are trimmed.
    jacobian : array_like, shape (n, k), optional
        The derivative of each residual with respect to each estimated parameter.
    scores : array_like, shape (n, q), optional
        The estimating equations m_t.
    bread : array_like, shape (k, q), optional
        The matrix A. For maximum likelihood, the inverse of minus the mean Hessian.
    observed : array_like of bool, optional
        False marks further gaps. It has the shape of `resid`, or one entry per row.
    index : sequence, optional
        One label per residual, for plots.
    param_names : sequence of str, optional
        One name per column of `jacobian`.
    name, model, residual : str, optional
        For the summary: the series' name, the model (None for a plain series), and which of
        its residuals these are.
    names : sequence of str, optional
        For several series, the name of each.
    family : str, default "other"
        The kind of model, to which the advice after a rejection is fitted: "regression",
        "autoregression", "arima", "state_space", "smoothing", "garch", "glm", "switching",
        "instruments" or "var".
    period : int or sequence of int, optional
        The model's seasonal periods, kept as ``periods``; ``period`` is the longest. The default
        search bound covers two seasons.
    n_dropped : int, default 0
        Observations already left out, such as start-up values.
    least_squares : bool, default False
        Whether the estimates minimize the sum of squares of `resid`. Random weighting then
        refits instead of taking a Newton step.
    common_scale : bool, default False
        Whether the parameters can rescale every residual alike, as an error variance does. That
        cannot move a correlation, so that part of `jacobian` is left out of the correction.
    standard_errors : {"classical", "robust", "hac"}, optional
        For a regression, the kind that it was fitted with: "robust" is meant to allow for changing
        variance, and "hac" for autocorrelation too.
    lagged_outcome : bool, optional
        For a linear regression, whether a regressor is an earlier value of the outcome. The
        Durbin-Watson test is shown only where this is False.
    may_be_spurious : bool, default False
        For a regression, whether the outcome, a regressor and the residuals all wander as random
        walks do.
    refittable, has_robust_inference : bool, default False
        Whether `suggest_models` serves the fit, and whether `robust_inference` does, so that the
        advice may point to them.
    n_arma_terms : int, default 0
        The number of fitted AR and MA coefficients, over all equations. The textbook Ljung-Box
        test takes it from its degrees of freedom.
    removed_mean : float, optional
        For one plain series, the mean that was subtracted to give `resid`.
    notes, cautions : sequence of str, optional
        Sentences for the result's notes. Cautions are also issued as warnings.
    refusal : str, optional
        Why estimation cannot be allowed for. Tests then run only with ``correct=False``.

    See Also
    --------
    residual_expansion : Build one from a series or a fitted model.

    Notes
    -----
    For K series, `resid` has a column for each, and the other arrays take one of two forms. If the
    series share their parameters, `jacobian` is (n, K, k), and the rest is as above. If each
    equation has k parameters of its own on the same regressors, as in a VAR, `jacobian` is (n, k)
    and `scores` is (n, K, q); `bread` and `param_names` then serve every equation.

    Examples
    --------
    A series whose mean was estimated:

    >>> import numpy as np
    >>> from sm_whitenoise import ResidualExpansion
    >>> y = np.random.default_rng(0).normal(size=200)
    >>> e = y - y.mean()
    >>> ResidualExpansion(e, -np.ones((200, 1)), e[:, None], [[1.0]])
    <ResidualExpansion: 200 residuals, 1 estimated parameter>
    """

    resid: Array
    jacobian: Array
    scores: Array
    bread: Array
    _: KW_ONLY
    observed: Mask
    index: Any
    param_names: tuple[str, ...] | None
    name: str | None
    names: tuple[str, ...] | None
    model: str | None
    residual: str
    family: Family
    period: int | None
    n_dropped: int
    least_squares: bool
    common_scale: bool
    standard_errors: StandardErrors | None
    lagged_outcome: bool | None
    may_be_spurious: bool
    refittable: bool
    has_robust_inference: bool
    n_arma_terms: int
    removed_mean: float | None
    notes: tuple[str, ...]
    cautions: tuple[str, ...]
    refusal: str | None
    periods: tuple[int, ...] = field(init=False)

    def __init__(
        self,
        resid: ArrayLike,
        jacobian: ArrayLike | None = None,
        scores: ArrayLike | None = None,
        bread: ArrayLike | None = None,
        *,
        observed: ArrayLike | None = None,
        index: Any = None,
        param_names: Sequence[str] | None = None,
        name: str | None = None,
        names: Sequence[str] | None = None,
        model: str | None = "User-supplied expansion",
        residual: str = "residuals",
        family: Family = "other",
        period: int | Sequence[int] | None = None,
        n_dropped: int = 0,
        least_squares: bool = False,
        common_scale: bool = False,
        standard_errors: StandardErrors | None = None,
        lagged_outcome: bool | None = None,
        may_be_spurious: bool = False,
        refittable: bool = False,
        has_robust_inference: bool = False,
        n_arma_terms: int = 0,
        removed_mean: float | None = None,
        notes: Sequence[str] = (),
        cautions: Sequence[str] = (),
        refusal: str | None = None,
    ) -> None:
        values = arrays.residual_array(resid)
        present = ~np.isnan(values)
        if observed is not None:
            present &= arrays.mask_for(values, observed)
        rows = arrays.observed_rows(present)
        if not rows.any():
            arrays.check_count(0)
        if index is not None:
            arrays.check_one_per_row("index", index, len(values))
        span = slice(int(rows.argmax()), len(rows) - int(rows[::-1].argmax()))
        slopes, moments, matrix = arrays.estimation_arrays(values.shape, jacobian, scores, bread)
        if param_names is not None and len(param_names) != slopes.shape[-1]:
            raise WhiteNoiseError("param_names must have one name per column of jacobian.")
        if standard_errors is not None:
            check_choice("standard_errors", standard_errors, get_args(StandardErrors))
        periods = () if period is None else check_periods(period)
        present = present[span]
        present.flags.writeable = False
        vars(self).update(
            resid=arrays.stored("resid", values[span], present),
            jacobian=arrays.stored("jacobian", slopes[span], present, by_series=slopes.ndim == 3),
            scores=arrays.stored("scores", moments[span], present, by_series=moments.ndim == 3),
            bread=arrays.stored("bread", matrix, np.ones(len(matrix), dtype=bool)),
            observed=present,
            index=None if index is None else index[span],
            param_names=None if param_names is None else tuple(map(str, param_names)),
            name=None if name is None else str(name),
            names=arrays.series_names(values, names),
            model=model,
            residual=residual,
            family=check_choice("family", family, get_args(Family)),
            period=max(periods, default=None),
            periods=periods,
            n_dropped=n_dropped + len(values) - len(present),
            least_squares=least_squares,
            common_scale=common_scale,
            standard_errors=standard_errors,
            lagged_outcome=lagged_outcome,
            may_be_spurious=may_be_spurious,
            refittable=refittable,
            has_robust_inference=has_robust_inference,
            n_arma_terms=check_integer("n_arma_terms", n_arma_terms, 0),
            removed_mean=None if removed_mean is None else float(removed_mean),
            notes=_sentences(notes),
            cautions=_sentences(cautions),
            refusal=refusal,
        )

    @classmethod
    def from_functions(
        cls,
        params: ArrayLike,
        resid_fn: Callable[[Array], ArrayLike],
        moment_fn: Callable[[Array], ArrayLike] | None = None,
        *,
        weight_matrix: ArrayLike | None = None,
        **fields: Any,
    ) -> "ResidualExpansion":
        """Build the expansion of your own estimator by numerical differentiation.

        Parameters
        ----------
        params : array_like, shape (k,)
            The estimates.
        resid_fn : callable
            Maps parameters to the residuals, shape (n,).
        moment_fn : callable, optional
            Maps parameters to smooth estimating equations, shape (n, q) with q >= k. Without
            it the estimator is taken to be nonlinear least squares.
        weight_matrix : array_like, shape (q, q), optional
            The GMM weight. It matters only if q > k, and defaults to the inverse covariance
            of the moments.
        **fields
            Descriptive keyword fields of `ResidualExpansion`, such as ``model`` or ``index``.

        Returns
        -------
        ResidualExpansion
            The expansion, with a caution if `params` does not solve the stated problem.

        Examples
        --------
        >>> from scipy.optimize import least_squares
        >>> from sm_whitenoise import ResidualExpansion, processes
        >>> y = processes.arma(300, ar=[0.5], rng=0)
        >>> def resid(params):
        ...     return y[1:] - params[0] - params[1] * y[:-1]
        >>> ResidualExpansion.from_functions(least_squares(resid, [0, 0]).x, resid)
        <ResidualExpansion: 299 residuals, 2 estimated parameters>
        """
        terms = terms_from_functions(params, resid_fn, moment_fn, weight_matrix)
        for key in ("notes", "cautions"):
            terms[key] += _sentences(fields.pop(key, ()))
        return cls(**(terms | fields))

    @property
    def nobs(self) -> int:
        """The number of times with an observation, gaps excluded."""
        return int(np.count_nonzero(arrays.observed_rows(self.observed)))

    @property
    def n_params(self) -> int:
        """The number of estimated parameters, over all equations."""
        return self.jacobian.shape[-1] * (self.scores.shape[1] if self.scores.ndim == 3 else 1)

    def sensitivity(self, lags: int) -> Array:
        """Return D(h): minus the derivative of each autocovariance in each parameter.

        Parameters
        ----------
        lags : int
            The last lag.

        Returns
        -------
        ndarray, shape (lags, k)
            Row ``h - 1`` holds D(h). For K series the shape is (lags, K, K, n_params).

        Examples
        --------
        For an AR(1) with unit shocks, D(h) is near the coefficient to the power h - 1.

        >>> from statsmodels.tsa.ar_model import AutoReg
        >>> from sm_whitenoise import processes, residual_expansion
        >>> fit = AutoReg(processes.arma(50_000, ar=[0.6], rng=0), 1, trend="n").fit()
        >>> residual_expansion(fit).sensitivity(3).round(1).ravel()
        array([1. , 0.6, 0.4])
        """
        lags = check_lags("lags", lags, len(self.resid))
        if self.names is None:
            return -column_lagged_sums(self.jacobian, self.resid, lags, both_ways=True) / self.nobs
        count, jacobian = len(self.names), self.jacobian
        cells = count * self.n_params * (len(self.resid) + lags * count)
        check_size("The size of D(h) and its Jacobian", cells, MAX_CELLS, "Use fewer series.")
        if self.scores.ndim == 3:
            jacobian = np.einsum("tk,ti,ij->tijk", jacobian, self.observed, np.eye(count))
        flat = jacobian.reshape(len(jacobian), -1)
        shape = (lags, count, self.n_params, count)
        later = cross_lagged_sums(flat, self.resid, lags).reshape(shape).swapaxes(2, 3)
        return -(later + cross_lagged_sums(self.resid, flat, lags).reshape(later.shape)) / self.nobs

    @classmethod
    def _added_since_first_release(cls, state: Mapping[str, object]) -> Mapping[str, object]:
        return {
            "names": None,
            "family": "other",
            "standard_errors": None,
            "lagged_outcome": None,
            "may_be_spurious": False,
            "refittable": False,
            "has_robust_inference": False,
            "n_arma_terms": 0,
            "removed_mean": None,
            "periods": () if state["period"] is None else (state["period"],),
            # Only the state-space and smoothing adapters described their residuals so.
            "common_scale": re.match("standardized .*forecast errors", str(state["residual"]))
            is not None,
        }

    def __repr__(self) -> str:
        count = self.n_params
        series = "" if self.names is None else f" of {len(self.names)} series"
        parameters = f"{count} estimated parameter{'' if count == 1 else 's'}"
        return f"<ResidualExpansion: {self.nobs} residuals{series}, {parameters}>"


def updated(expansion: ResidualExpansion, **changes: Any) -> ResidualExpansion:
    """Return a copy with some fields changed. New notes and cautions follow the old ones."""
    current = {each.name: getattr(expansion, each.name) for each in dataclasses.fields(expansion)}
    current["period"] = current.pop("periods")
    for key in ("notes", "cautions"):
        changes[key] = current[key] + tuple(changes.get(key, ()))
    return ResidualExpansion(**(current | changes))


def centred(expansion: ResidualExpansion) -> ResidualExpansion:
    """Subtract the residuals' mean, which becomes one more estimated parameter."""
    resid = expansion.resid - expansion.resid.sum() / expansion.nobs
    # An error in the other estimates also moves the residuals' mean, by the mean Jacobian.
    mean_slope = expansion.jacobian.sum(axis=0) / expansion.nobs
    bread = np.block(
        [
            [expansion.bread, np.zeros((len(expansion.bread), 1))],
            [(mean_slope @ expansion.bread)[None, :], np.ones((1, 1))],
        ]
    )
    names = expansion.param_names
    return updated(
        expansion,
        resid=resid,
        jacobian=np.column_stack([expansion.jacobian, -np.ones(len(resid))]),
        scores=np.column_stack([expansion.scores, resid]),
        bread=bread,
        param_names=None if names is None else (*names, "residual mean"),
        least_squares=False,
    )


def _sentences(sentences: Sequence[str]) -> tuple[str, ...]:
    return (sentences,) if isinstance(sentences, str) else tuple(sentences)
