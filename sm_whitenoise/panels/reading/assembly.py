"""From a fit's rows to a panel: sort them, and find out which effects were fitted."""

from dataclasses import replace

import numpy as np
import pandas as pd

from sm_whitenoise.adapters.common.fits import check_imperfect
from sm_whitenoise.errors import WhiteNoiseError
from sm_whitenoise.numerics import Array
from sm_whitenoise.numerics.groups import (
    group_bases,
    group_sums,
    is_constant_within,
    less_group_fits,
    less_group_means,
)
from sm_whitenoise.panels.expansion import PanelExpansion, Refits
from sm_whitenoise.panels.reading.doubts import lagged_outcome_cautions, other_effects_cautions
from sm_whitenoise.panels.reading.fits import PanelRows
from sm_whitenoise.panels.reading.keys import Keys, is_same_grouping
from sm_whitenoise.panels.reading.periods import read_periods
from sm_whitenoise.panels.within import check_variation_within, surviving_basis
from sm_whitenoise.support.limits import MAX_CELLS, check_size

# Residuals count as orthogonal to a term if their mean squared t-ratio on it is below this.
_ORTHOGONAL = 1e-7
# Below this share of neighbouring rows one period apart, the entities share no calendar.
_FEW_NEIGHBOURS = 0.1
_BARE = (
    "These values come without a fit, so each entity's mean was removed and nothing else is "
    "allowed for. If they are residuals, pass the fit itself."
)


def assemble(rows: PanelRows, keys: Keys, refits: Refits, demean: bool) -> PanelExpansion:
    """Return the panel of these rows. ``demean`` says whether bare values lose their means."""
    if rows.outcome is not None:
        check_imperfect(rows.resid, np.abs(rows.outcome) + np.abs(rows.outcome - rows.resid))
    panel, order = _sorted(rows, keys, refits)
    outcome = None if rows.outcome is None else rows.outcome[order]
    steps = len(order) - len(panel.entity_labels)
    if rows.differences is None and len(panel.pairs(1)[0]) < _FEW_NEIGHBOURS * steps:
        panel = _by_own_visits(panel)
    absorbed = [pd.factorize(groups[order])[0] for groups in rows.absorbed]
    levels = panel
    if rows.differences is not None:
        panel = _differenced(levels, rows.differences)
    elif rows.random_terms is not None and rows.groups is not None:
        panel = _with_random_terms(panel, rows.random_terms[order], rows.groups[order])
    elif rows.model is None and demean:
        centred = less_group_means(panel.resid[:, None], panel.entity)[:, 0]
        check_variation_within(centred, panel.resid)
        panel = replace(_with_means(panel), resid=centred, notes=(*panel.notes, _BARE))
    elif _among(panel.entity, absorbed) or _sums_vanish(panel, panel.entity):
        if rows.model is None:
            raise WhiteNoiseError(
                "Each entity's values sum to zero, so its mean has been removed, and that itself "
                "correlates them. Leave demean=True, which allows for it."
            )
        panel = _with_means(panel)
    if rows.random_terms is None and panel.own.size:
        panel = _with_own_regressors(_with_own_trends(panel))
    time_effects = _among(levels.period, absorbed) or _sums_vanish(panel, panel.period)
    panel = replace(panel, time_effects=time_effects)
    cautions = rows.cautions + other_effects_cautions(panel, absorbed)
    if outcome is not None and (panel.own.size or panel.differenced):
        cautions += lagged_outcome_cautions(levels, outcome)
    return replace(panel, notes=keys.notes + panel.notes, cautions=keys.cautions + cautions)


def _sorted(rows: PanelRows, keys: Keys, refits: Refits) -> tuple[PanelExpansion, Array]:
    """Return the rows as a pooled panel, and the positions from which they were taken."""
    period, period_labels, places, notes = read_periods(keys.time.codes, keys.time.labels)
    cells = keys.entity.codes * len(places) + period
    order = np.argsort(cells, kind="stable")
    weights = np.ones(len(order)) if rows.weights is None else rows.weights
    order = order[weights[order] > 0]
    repeated = order[1:][np.diff(cells[order]) == 0]
    if len(repeated):
        entity, time = keys.entity.labels[keys.entity.codes[repeated[0]]], period[repeated[0]]
        raise WhiteNoiseError(
            f"The panel has duplicate (entity, time) pairs: {len(repeated):,} of its rows repeat "
            f"an earlier one, as for entity {entity} at time {period_labels[time]}. Drop or "
            "average the duplicates, or name a finer entity or time in panel=(entity, time)."
        )
    codes = keys.entity.codes[order]
    starts = np.diff(codes, prepend=-1) > 0
    if starts.sum() < 2:
        raise WhiteNoiseError(
            "All rows belong to one entity, so this is no panel. Test it as one series: pass the "
            "values, or an OLS fit, without panel=."
        )
    panel = PanelExpansion(
        resid=rows.resid[order],
        entity=np.cumsum(starts) - 1,
        period=period[order],
        own=np.empty((len(order), 0)),
        regressors=rows.regressors.take(order, axis=0),
        root_weights=np.sqrt(weights[order] / weights.max()),
        places=places,
        entity_labels=keys.entity.labels[codes[starts]],
        period_labels=period_labels,
        own_kind="nothing",
        time_effects=False,
        differenced=False,
        model=rows.model,
        name=rows.name,
        refits=refits,
        regressor_names=rows.regressor_names,
        notes=notes,
    )
    return panel, order


def _by_own_visits(panel: PanelExpansion) -> PanelExpansion:
    """Count time in each entity's own rows, which have no neighbours on the common calendar."""
    visit = np.arange(len(panel.entity)) - np.searchsorted(panel.entity, panel.entity)
    places = np.arange(visit.max() + 1)
    note = (
        "The entities are observed at times of their own, so lags count each entity's rows, "
        "however far apart they are."
    )
    labels = pd.Index(places + 1, name="row in its entity")
    # The code would give a dummy to each of those times.
    refits = panel.refits._replace(with_time_effects="")
    return replace(
        panel, period=visit, places=places, period_labels=labels, refits=refits, notes=(note,)
    )


def _differenced(levels: PanelExpansion, reported: Array) -> PanelExpansion:
    """Difference as FirstDifferenceOLS does, from each period in the data to the next."""
    earlier = np.flatnonzero((np.diff(levels.period) == 1) & (np.diff(levels.entity) == 0))
    later = earlier + 1
    resid, roots = levels.resid[later] - levels.resid[earlier], levels.root_weights
    if len(resid) != len(reported) or not np.allclose(
        np.sort(resid), np.sort(reported), atol=1e-8 * np.abs(levels.resid).max()
    ):
        raise WhiteNoiseError(
            "This fit did not take its differences between neighbouring periods, because "
            "FirstDifferenceOLS takes the periods in the order in which they first appear. Call "
            "sort_index(level=1) on the data, and fit again."
        )
    kept, entity = np.unique(levels.entity[later], return_inverse=True)
    return replace(
        levels,
        resid=resid,
        entity=entity,
        period=levels.period[later],
        own=levels.own[later],
        regressors=levels.regressors[later] - levels.regressors[earlier],
        root_weights=(roots[later] ** -2 + roots[earlier] ** -2) ** -0.5,
        entity_labels=levels.entity_labels[kept],
        differenced=True,
    )


def _with_means(panel: PanelExpansion) -> PanelExpansion:
    return replace(panel, own=np.ones((len(panel.resid), 1)), own_kind="mean")


def _with_random_terms(panel: PanelExpansion, terms: Array, groups: Array) -> PanelExpansion:
    """Take each group's random coefficients on the ``terms`` (n, k) as if they were fixed.

    One that concerns a single entity is that entity's own. Any other becomes a common regressor.
    """
    groups = pd.factorize(groups)[0]
    if not is_constant_within(panel.entity, groups):
        raise WhiteNoiseError(
            "An entity that panel= names has rows in several of the model's groups, so its random "
            "effects cannot be removed. Name entities that each lie within one group."
        )
    first_rows = np.searchsorted(panel.entity, np.arange(len(panel.entity_labels)))
    # These are (entities, k) and (groups, k): whether a term is in use, and by how many entities.
    in_use = group_sums(np.abs(terms), panel.entity) > 0
    is_shared = group_sums(in_use.astype(float), groups[first_rows]) > 1
    group, term = np.nonzero(is_shared)
    remedy = "Name the model's groups as the entities, or fit a sample of the groups."
    check_size("Rows times shared random effects", len(terms) * len(term), MAX_CELLS, remedy)
    shared = (groups[:, None] == group) * terms[:, term]
    regressors = np.column_stack([panel.regressors, shared])
    panel = replace(panel, regressors=regressors, random_effects=True)
    own = group_bases(np.where(is_shared[groups], 0.0, terms), panel.entity, 1e-10, rescale=True)
    if not own.size:
        return panel
    if own.shape[1] == 1 and own.all() and np.allclose(less_group_means(own, panel.entity), 0):
        return _with_means(panel)
    return replace(panel, own=own, own_kind="slopes")


def _with_own_trends(panel: PanelExpansion) -> PanelExpansion:
    """Add the powers of time to which every entity's residuals are orthogonal."""
    counts = np.bincount(panel.entity)
    time = panel.time - (np.bincount(panel.entity, panel.time) / counts)[panel.entity]
    for power in (1, 2):
        if counts.max() <= power + 1 or not _sums_vanish(panel, panel.entity, time**power):
            break
        panel = replace(panel, own=np.column_stack([panel.own, time**power]), own_kind="trend")
    return panel


def _with_own_regressors(panel: PanelExpansion) -> PanelExpansion:
    """Add what the regressors fit to each entity alone, however its dummies were coded."""
    # A few such terms are allowed for well enough as common regressors.
    if panel.regressors.shape[1] < len(panel.entity_labels) / 2:
        return panel
    roots = panel.root_weights[:, None]
    own = group_bases(roots * panel.own, panel.entity, 1e-10, rescale=True)
    before = roots * panel.regressors
    basis = surviving_basis(before, less_group_fits(before, own, panel.entity))
    # A direction of the regressors lies within one entity if it keeps all its length there.
    private = group_bases(basis, panel.entity, 1 - 1e-8, rescale=False)
    if np.mean(np.bincount(panel.entity, private.any(axis=1)) > 0) < 0.5:
        return panel
    return replace(panel, own=np.column_stack([panel.own, private / roots]), own_kind="slopes")


def _sums_vanish(panel: PanelExpansion, group: Array, term: Array | float = 1.0) -> bool:
    """Return whether the residuals are orthogonal to a term in every group, as after a fit."""
    scores = panel.root_weights**2 * panel.resid / (np.abs(panel.resid).max() or 1.0) * term
    sums = np.bincount(group, scores)
    return bool(sums @ sums <= _ORTHOGONAL * (scores @ scores))


def _among(key: Array, effects: list[Array]) -> bool:
    """Return whether one of the sets of effects divides the rows exactly as the key does."""
    return any(is_same_grouping(key, each) for each in effects)
