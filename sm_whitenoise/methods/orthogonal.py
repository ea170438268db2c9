"""Tests on Delgado and Velasco's transform, which removes estimation's effect on the correlations.

Their definitions are in docs/formulas.md, 'The remaining tests'.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Literal, get_args

import numpy as np

from sm_whitenoise.errors import WhiteNoiseError
from sm_whitenoise.expansion.standardized import StandardizedExpansion
from sm_whitenoise.methods.core.base import Evaluation, Method
from sm_whitenoise.methods.core.bootstrap import BootstrapMethod
from sm_whitenoise.methods.core.requirements import check_matrix_lags, large_matrix_cautions
from sm_whitenoise.numerics import Array
from sm_whitenoise.numerics.lagged import lagged_products
from sm_whitenoise.resampling.engine import BlockSize, BootstrapName
from sm_whitenoise.resampling.multipliers import MultiplierName
from sm_whitenoise.statistics import covariance, functionals, laws
from sm_whitenoise.support.arguments import check_choice, reject_unused
from sm_whitenoise.support.seeds import RandomSource, seeded

Statistic = Literal["q", "max"]
TransformCovariance = Literal["hac", "identity"]

_STATISTICS = {
    "q": (functionals.sum_of_squares, laws.chi_square, "Delgado-Velasco Q"),
    "max": (functionals.max_abs, laws.max_abs_normal, "Max-transformed correlation"),
}
_BOOTSTRAP_OPTIONS = ("block_size", "multiplier", "n_resamples")


@dataclass(frozen=True, eq=False, kw_only=True)
class _Transformed(BootstrapMethod):
    """The bootstrap of a statistic of the transformed correlations."""

    functional: Callable[[Array], Array]

    def statistic(self, scores: Array) -> Array:
        return self.functional(scores)


@dataclass(frozen=True, eq=False, kw_only=True)
class Orthogonal(Method):
    """A statistic of correlations from which the effect of estimation is projected out."""

    name = "orthogonal_test"

    lags: int | None = None
    statistic: Statistic = "q"
    cov: TransformCovariance = "hac"
    bootstrap: BootstrapName | None = None
    block_size: BlockSize | None = None
    multiplier: MultiplierName | None = None
    n_resamples: int | None = None
    rng: RandomSource = None

    @property
    def heading(self) -> str:
        """The name of the statistic."""
        return _STATISTICS[self.statistic][2]

    @classmethod
    def option_names(cls, given: Mapping[str, object]) -> set[str]:
        """Take the options of a bootstrap only with one."""
        unused = _BOOTSTRAP_OPTIONS if given.get("bootstrap") is None else ()
        return super().option_names(given).difference(unused)

    def check_options(self, signif: float) -> None:
        """Check the choices, and any bootstrap."""
        check_choice("statistic", self.statistic, _STATISTICS)
        check_choice("cov", self.cov, get_args(TransformCovariance))
        if self.bootstrap is None:
            # Nothing is drawn, but a valid rng has always been accepted.
            seeded(self.rng)
            reject_unused(
                "without a bootstrap", **{name: getattr(self, name) for name in _BOOTSTRAP_OPTIONS}
            )
        else:
            self._resampled(self.bootstrap, _STATISTICS[self.statistic][0]).check_options(signif)

    def evaluate(self, standardized: StandardizedExpansion, signif: float) -> Evaluation:
        """Refer the statistic to its limiting law, or to draws."""
        functional, law, _ = _STATISTICS[self.statistic]
        nobs, lags = standardized.nobs, check_matrix_lags(standardized, self.lags)
        acf = standardized.acf(lags)
        transform = self._transform(standardized, acf)
        if self.bootstrap is None:
            value = float(functional(np.sqrt(nobs) * transform @ acf))
            assumes = "weak dependence" if self.cov == "hac" else "independent noise"
            evaluation = Evaluation.by_law(law(len(transform)), value, acf, assumes)
        else:
            resampled = self._resampled(
                self.bootstrap, lambda scores: functional(scores @ transform.T)
            )
            evaluation = replace(resampled, lags=lags).evaluate(standardized, signif)
        remaining = f"{len(transform)} of {lags} correlations remain; {self.cov} covariance"
        cautions = large_matrix_cautions(nobs, lags) if self.cov == "hac" else ()
        return replace(
            evaluation,
            details=(("Transform", remaining), *evaluation.details),
            cautions=cautions + evaluation.cautions,
        )

    def _resampled(
        self, bootstrap: BootstrapName, functional: Callable[[Array], Array]
    ) -> _Transformed:
        return _Transformed(
            functional=functional,
            bootstrap=bootstrap,
            block_size=self.block_size,
            multiplier=self.multiplier,
            n_resamples=_Transformed.n_resamples if self.n_resamples is None else self.n_resamples,
            rng=self.rng,
        )

    def _transform(self, standardized: StandardizedExpansion, acf: Array) -> Array:
        """Return the matrix (lags - rank, lags) that gives the transformed correlations."""
        lags = len(acf)
        whitener = np.diag(standardized.share_of_pairs(lags) ** -0.5)
        if self.cov == "hac":
            products = lagged_products(standardized.resid, lags)
            long_run = covariance.short_bartlett(products) / standardized.nobs
            remedy = "Use fewer lags, or cov='identity'."
            whitener = covariance.inverse_square_root(long_run, remedy)
        directions = estimation_directions(standardized, acf, whitener)
        if directions.shape[1] == lags:
            raise WhiteNoiseError(
                f"With lags={lags}, estimation moves every correlation and none is left to test. "
                "Pass more lags than the model has dynamic parameters, or use whitenoise_test."
            )
        return recursive_residual_matrix(directions) @ whitener


def estimation_directions(
    standardized: StandardizedExpansion, acf: Array, whitener: Array
) -> Array:
    """Return an orthonormal basis (lags, rank) of the ways in which estimation moves ``acf``.

    ``acf`` is (lags,), and ``whitener`` (lags, lags) standardizes it. The derivative is that of the
    correlation, not the covariance. A variance parameter scales every covariance, so the
    covariance's derivative is parallel to the correlations themselves, and projecting on it would
    erase what is being tested.
    """
    if not standardized.jacobian.size:
        return np.empty((len(acf), 0))
    variance_slope = -2 * standardized.resid @ standardized.slopes / standardized.nobs
    slopes = whitener @ (standardized.sensitivity(len(acf)) - np.outer(acf, variance_slope))
    spread = np.linalg.qr(standardized.influence, mode="r") / np.sqrt(standardized.nobs)
    directions, effects, _ = np.linalg.svd(slopes @ spread.T, full_matrices=False)
    # The effects are in standard errors. That of an ARMA parameter is near 1, and one that is only
    # noise shrinks like n^(-1/2). Ignoring a real effect only makes the test a little cautious.
    return directions[:, effects > min(0.5, 2 * standardized.nobs**-0.25)]


def recursive_residual_matrix(directions: Array) -> Array:
    """Return the matrix (lags - rank, lags) that turns correlations into recursive residuals.

    Each is the standardized error in predicting one lag from the later ones, with ``directions``
    (lags, rank) as the regressors. The matrix's rows are orthonormal, orthogonal to ``directions``,
    and row h is zero before lag h. That fixes them up to sign, so a QR factorization gives them
    without the ill-conditioned inverses of the recursive formula.
    """
    lags, rank = directions.shape
    if rank == 0:
        return np.eye(lags)
    complement = np.linalg.qr(directions, mode="complete")[0][:, rank:]
    rows = np.linalg.qr(complement.T)[1]
    return rows * np.where(np.diag(rows) < 0, -1.0, 1.0)[:, None]
