"""Wooldridge's test for serial correlation in a panel (docs/methods/panels.md, 'Panels')."""

from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import special

from sm_whitenoise.errors import WhiteNoiseError
from sm_whitenoise.methods.core.base import Evaluation
from sm_whitenoise.methods.core.by_lag import LagEvidence
from sm_whitenoise.numerics import Array
from sm_whitenoise.numerics.groups import less_group_means, side_by_side
from sm_whitenoise.numerics.linalg import column_peaks
from sm_whitenoise.panels.expansion import PanelExpansion
from sm_whitenoise.panels.within import surviving_basis
from sm_whitenoise.statistics.laws import Law


class Wooldridge(NamedTuple):
    """The slope of each differenced error on the one before, and the F test of that slope.

    The slope is -1/2 if the errors are uncorrelated, and 0 if they are a random walk.
    """

    statistic: float
    pvalue: float
    slope: float
    standard_error: float
    law: Law


def wooldridge(panel: PanelExpansion) -> Wooldridge | None:
    """Return the test, or None where it does not apply.

    The regression in differences is unweighted and has no constant, but keeps any time effects.
    The null slope is -1/2, or 0 for a model that was itself fitted in differences.
    """
    if panel.own_kind in ("trend", "slopes"):
        # Differencing removes an entity's mean, but none of its other terms.
        return None
    changes, rows = _differenced_errors(panel)
    by_row = np.full(len(panel.resid), np.nan)
    by_row[rows] = changes
    later, earlier = panel.pairs(1)
    both = ~np.isnan(by_row[later] + by_row[earlier])
    now, before, entity = by_row[later[both]], by_row[earlier[both]], panel.entity[later[both]]
    if len(now) < 3 or entity[0] == entity[-1] or not np.ptp(before):
        return None
    now, before = now - now.mean(), before - before.mean()
    slope = now @ before / (before @ before)
    scores = np.bincount(entity, before * (now - slope * before)) / (before @ before)
    if scores @ scores < 1e-20:
        return None
    statistic = (slope - (0.0 if panel.differenced else -0.5)) ** 2 / (scores @ scores)
    df = len(now) - 2
    law = Law(f"F(1, {df:,})", partial(_f_sf, df), partial(_f_isf, df))
    pvalue = max(law.sf(statistic), np.finfo(float).tiny)
    error = np.linalg.norm(scores)
    return Wooldridge(float(statistic), float(pvalue), float(slope), float(error), law)


# Pickles of results name these two functions, so they must stay here.
def _f_sf(df: int, x: float) -> float:
    return special.fdtrc(1, df, x)


def _f_isf(df: int, level: float) -> float:
    return special.stdtrit(df, level / 2) ** 2


def as_verdict(panel: PanelExpansion, signif: float) -> tuple[Evaluation, LagEvidence]:
    """Return the test in place of ours, with the lag-1 correlation that it implies.

    The differences of AR(1) errors with a coefficient of rho have the slope (rho - 1) / 2.
    """
    test = wooldridge(panel)
    if test is None:
        raise WhiteNoiseError(
            "The entities are too short to test. With three rows each, only Wooldridge's test "
            "applies, and it needs values that vary over three periods in a row. Use more periods."
        )
    acf = np.clip([2 * test.slope + 1], -1.0, 1.0)
    band = np.minimum([2 * test.standard_error * np.sqrt(test.law.isf(signif))], 1.0)
    pvalue = np.array([test.pvalue])
    assumes = "independent entities, whose variances do not change over time"
    evaluation = Evaluation.by_law(test.law, test.statistic, acf, assumes)
    return evaluation, LagEvidence(acf, -band, band, -band, band, pvalue, pvalue)


def _differenced_errors(panel: PanelExpansion) -> tuple[Array, Array]:
    """Return the residuals of the regression in first differences, and their rows."""
    # The residuals can stand in for the outcome, from which they differ by fitted terms only.
    levels = side_by_side(panel.resid, panel.regressors)
    levels /= column_peaks(levels)
    rows, changes = np.arange(len(levels)), levels
    if not panel.differenced:
        rows, earlier = panel.pairs(1)
        changes = (levels.T.take(rows, axis=1) - levels.T.take(earlier, axis=1)).T
    if panel.time_effects and len(rows):
        changes = less_group_means(changes, panel.period[rows])
    basis = surviving_basis(levels[:, 1:], changes[:, 1:])
    return changes[:, 0] - basis @ (changes[:, 0] @ basis), rows
