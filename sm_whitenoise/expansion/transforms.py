"""Expansions derived from another one."""

from dataclasses import fields
from typing import Any

import numpy as np

from sm_whitenoise.expansion.residuals import ResidualExpansion


def updated(expansion: ResidualExpansion, **changes: Any) -> ResidualExpansion:
    """Return a copy with some fields changed. New notes and cautions follow the old ones."""
    current = {field.name: getattr(expansion, field.name) for field in fields(expansion)}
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
