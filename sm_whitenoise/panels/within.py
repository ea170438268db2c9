"""A panel's residuals, and the covariances that fitting alone puts between them.

The formulas are in docs/methods/panels.md, 'Panels'.
"""

from typing import NamedTuple

import numpy as np

from sm_whitenoise.errors import WhiteNoiseError
from sm_whitenoise.numerics import Array, Mask
from sm_whitenoise.numerics.groups import (
    group_bases,
    less_group_fits,
    less_group_means,
    rows_by_length,
    side_by_side,
)
from sm_whitenoise.numerics.linalg import column_peaks
from sm_whitenoise.panels.expansion import PanelExpansion
from sm_whitenoise.support.limits import MAX_CELLS, check_size

# A column with less than this share of its length left has been absorbed, up to rounding.
_ABSORBED = 1e-10
# With fewer rows than this beyond its own terms, an entity's variances explain all its products.
_LEAST_FREE_ROWS = 3
# Entity and time effects are removed in turns. One turn is exact in a balanced panel.
_TURNS = 3
# This many pairs of rows at a time stay in the processor's cache.
_IN_CACHE = 2**14


class Within(NamedTuple):
    """Weighted residuals (n,) with unit mean square, and orthonormal bases of what was fitted.

    ``own`` (n, k) is orthonormal within each entity, and ``common`` (n, p) over all rows.
    ``informative`` (entities,) marks those that are long enough to say anything. What is left of
    the regressors is ``common @ loadings``, in which an absorbed one has a column of zeros.
    """

    resid: Array
    own: Array
    common: Array
    informative: Mask
    loadings: Array


def within(panel: PanelExpansion) -> Within:
    """Fit the entities' own terms, any time effects and the common slopes by least squares.

    That leaves the residuals of a fixed-effects or pooled fit as they are. After random effects it
    frees them of slopes that are biased where the effects are correlated with the regressors.
    """
    roots = panel.root_weights[:, None]
    own = group_bases(roots * panel.own, panel.entity, _ABSORBED, rescale=True)
    before = side_by_side(panel.resid, panel.regressors)
    before /= column_peaks(before)
    before *= roots
    after = less_group_fits(before, own, panel.entity)
    if panel.time_effects:
        # Dummies for the dates would leave a trace, since the turns are not exact.
        undated = less_group_means(before, panel.period, panel.root_weights)
        after[:, _lengths(undated) <= _ABSORBED * _lengths(before)] = 0.0
        balanced = len(after) == len(panel.entity_labels) * len(panel.places)
        for _ in range(1 if balanced else _TURNS):
            after = less_group_means(after, panel.period, panel.root_weights)
            after = less_group_fits(after, own, panel.entity)
    common = surviving_basis(before[:, 1:], after[:, 1:])
    resid = after[:, 0] - common @ (after[:, 0] @ common)
    check_variation_within(resid, before[:, 0])
    ranks = np.rint(np.bincount(panel.entity, np.einsum("tk,tk->t", own, own)))
    informative = np.bincount(panel.entity) >= least_rows(ranks)
    loadings = common.T @ after[:, 1:]
    loadings[:, _lengths(loadings) <= _ABSORBED * _lengths(before[:, 1:])] = 0.0
    return Within(resid / np.sqrt(np.mean(resid**2)), own, common, informative, loadings)


def least_rows(terms: Array | int) -> Array:
    """Return the rows that an entity with this many terms of its own needs in order to count."""
    return np.where(terms > 0, terms + _LEAST_FREE_ROWS, 2)


def check_variation_within(after: Array, before: Array) -> None:
    """Refuse values of which only rounding error is left once the effects are removed."""
    if np.abs(after).max() <= 1e-12 * np.abs(before).max():
        raise WhiteNoiseError(
            "Nothing varies within an entity once its own terms are removed, so there is nothing "
            "to test. Check the values, and that panel= names the entity first and the time second."
        )


def surviving_basis(before: Array, after: Array) -> Array:
    """Return an orthonormal basis of what is left of some columns after a projection."""
    lengths = _lengths(after)
    survives = lengths > _ABSORBED * _lengths(before)
    rows = after.T[survives] / lengths[survives, None]
    # The Gram matrix squares the condition number, so a second pass restores the accuracy.
    for _ in range(2):
        squares, directions = np.linalg.eigh(rows @ rows.T)
        kept = squares > 1e-13 * len(squares)
        rows = (directions[:, kept] / np.sqrt(squares[kept])).T @ rows
    return rows.T


def _lengths(columns: Array) -> Array:
    return np.sqrt(np.einsum("tk,tk->k", columns, columns))


class CorrectedProducts:
    """The products q(t, s): e_t e_s less the covariance that fitting gives two rows of an entity.

    For a basis B and variances w, that covariance is B_t'G_s + G_t'B_s, where
    G = B (B' diag(w) B) / 2 - diag(w) B. The own terms and the common ones each have a B and a G.
    """

    def __init__(self, fitted: Within, entity: Array) -> None:
        resid, own, common = fitted.resid, fitted.own, fitted.common
        variances, squares = _Variances(own, entity), resid**2
        # A first estimate of the variances is enough for the small effect of the common slopes.
        leverage = np.einsum("tk,tk->t", common, common)
        weighted = (variances(squares)[0] / np.maximum(1 - leverage, 0.05))[:, None] * common
        of_common = (weighted.T @ common / 2 @ common.T).T - less_group_fits(weighted, own, entity)
        unbiased, spread = variances(squares - 2 * np.einsum("tk,tk->t", common, of_common))
        self._resid, self._bases = resid, [*own.T, *common.T]
        self._effects = [*(spread / 2 - unbiased[:, None] * own).T, *of_common.T]

    def __call__(self, later: Array, earlier: Array) -> Array:
        """Return q for each pair of rows, which must differ and belong to one entity."""
        products = self._resid[later] * self._resid[earlier]
        for start in range(0, len(later), _IN_CACHE):
            part = slice(start, start + _IN_CACHE)
            t, s = later[part], earlier[part]
            for basis, effect in zip(self._bases, self._effects, strict=True):
                products[part] -= basis[t] * effect[s] + effect[t] * basis[s]
        return products


def overlap_factors(own: Array, time: Array, lags: int) -> Array:
    """Return the variance of one entity's sum of q(t, t - h) over the sum of the terms' variances.

    ``own`` (T, k) is the entity's basis, and ``time`` (T,) its times. The result (lags,) is for
    independent errors of equal variance. It is 1 at a lag with no information.
    """
    m = np.eye(len(own)) - own @ own.T
    inverse, factors = np.linalg.pinv(m * m, 1e-10, hermitian=True), np.ones(lags)
    for lag in range(1, min(lags, time[-1] - time[0]) + 1):
        t, s = np.nonzero(time[:, None] - time == lag)
        mt, ms = m[t], m[s]
        diagonals = mt * ms
        covariance = (mt[:, t] * ms[:, s] + mt[:, s] * ms[:, t]) / 2
        covariance -= diagonals @ inverse @ diagonals.T
        if covariance.trace() > 1e-9:
            factors[lag - 1] = covariance.sum() / covariance.trace()
    return factors


class _Variances:
    """Hartley, Rao and Kiefer's unbiased estimate w of each row's variance.

    With M = I - UU' for an entity, it solves (M * M) w = e^2, where * is the elementwise product.
    M * M is the diagonal 1 - 2 U_t'U_t plus KK', where K_t holds the products of U_t's entries.
    Woodbury's identity therefore solves it in time linear in the rows.
    """

    def __init__(self, own: Array, entity: Array) -> None:
        self._own = own
        self._first, self._second = np.triu_indices(own.shape[1])
        # A product of two different entries stands for both of their orders.
        self._counts = np.sqrt(np.where(self._first == self._second, 1.0, 2.0))
        width = len(self._counts)
        cells = width * max(len(own), width * (int(entity[-1]) + 1))
        remedy = "Give each entity fewer terms of its own, or test a sample of the entities."
        check_size("The work space for the entities' own terms", cells, MAX_CELLS, remedy)
        diagonal = 1 - 2 * np.einsum("tk,tk->t", own, own)
        # The system is regular at a leverage of one half, but the identity divides by zero there.
        self._diagonal = np.where(np.abs(diagonal) < 1e-7, 1e-7, diagonal)
        self._blocks = [self._block(rows) for rows in rows_by_length(entity)] if width else []

    def _block(self, rows: Array) -> tuple[Array, Array, Array]:
        """Return the rows (entities, T), K (entities, T, m) and the small inverse for each."""
        basis = self._own[rows]
        products = basis[..., self._first] * basis[..., self._second] * self._counts
        small = products.swapaxes(1, 2) @ (products / self._diagonal[rows, None])
        values, vectors = np.linalg.eigh(small + np.eye(len(self._counts)))
        # Where the variances are not all identified, every solution gives the same covariances.
        values = np.where(np.abs(values) > 1e-9, values, np.inf)
        return rows, products, (vectors / values[:, None]) @ vectors.swapaxes(1, 2)

    def __call__(self, squares: Array) -> tuple[Array, Array]:
        """Return w (n,), and U (U' diag(w) U) as (n, k)."""
        variances, spread = squares / self._diagonal, np.empty_like(self._own)
        for rows, products, inverse in self._blocks:
            sums = np.einsum("gtm,gt->gm", products, variances[rows])
            solved = np.einsum("glm,gm->gl", inverse, sums)
            variances[rows] -= np.einsum("gtm,gm->gt", products, solved) / self._diagonal[rows]
            # What was solved for is K'w, which holds the entries of U' diag(w) U.
            middle = np.empty((len(rows), self._own.shape[1], self._own.shape[1]))
            middle[:, self._first, self._second] = solved / self._counts
            middle[:, self._second, self._first] = solved / self._counts
            spread[rows] = np.einsum("gtk,gkl->gtl", self._own[rows], middle)
        return variances, spread
