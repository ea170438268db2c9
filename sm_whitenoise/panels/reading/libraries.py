"""What a panel fit's standard errors allow for, and its library's code for the next step."""

from collections.abc import Callable, Hashable
from typing import Any, NamedTuple

import numpy as np

from sm_whitenoise.numerics import Array
from sm_whitenoise.numerics.groups import is_constant_within
from sm_whitenoise.panels.reading.keys import Source

_MOST_NAMES = 4


class Library(NamedTuple):
    """``clustered`` maps the entity's name to code, and ``differenced`` is code as it stands.

    ``clusters`` (n,) are those of the fit's standard errors; ``kernel`` marks a panel's HAC errors.
    """

    clustered: Callable[[Hashable], str]
    differenced: str | None = None
    clusters: tuple[Array, ...] = ()
    kernel: bool = False


# MixedLM has no clustered standard errors. GEE gives them for the same mean.
MIXED = Library(lambda _: "sm.GEE(fit.model.endog, fit.model.exog, fit.model.groups).fit()")


def linearmodels(fit: Any, entity: Array) -> Library:
    """Read a result, which keeps its covariance estimator in a private attribute only."""
    covariance = getattr(getattr(fit, "_deferred_cov", None), "__self__", None)
    return Library(
        lambda _: 'fit.model.fit(cov_type="clustered", cluster_entity=True)',
        _differenced(fit.model, entity),
        _columns(getattr(covariance, "_clusters", ())),
        kernel=type(covariance).__name__ in ("DriscollKraay", "ACCovariance"),
    )


def _differenced(model: Any, entity: Array) -> str | None:
    """Return the model in first differences, unless that takes more than a line."""
    # Differencing wipes out what never changes within an entity, and the library refuses that.
    columns = zip(model.exog.vars, model.exog.values2d.T, strict=True)
    fixed = [name for name, column in columns if is_constant_within(entity, column)]
    is_plain = not np.ptp(model.weights.values2d) and not getattr(model, "other_effects", False)
    if not is_plain or len(fixed) > min(_MOST_NAMES, len(model.exog.vars) - 1):
        return None
    varying = f".dataframe.drop(columns={fixed!r})" if fixed else ""
    if not getattr(model, "time_effects", False):
        return f"FirstDifferenceOLS(fit.model.dependent,\n    fit.model.exog{varying}).fit()"
    return (
        "PanelOLS(fit.model.dependent.first_difference(),\n"
        f"    fit.model.exog.first_difference(){varying},\n"
        "    time_effects=True, drop_absorbed=True).fit()"
    )


def least_squares(fit: Any, source: Source) -> Library:
    """Read a result of statsmodels' OLS or WLS, whose ``groups`` must be numbers."""

    def clustered(name: Hashable) -> str:
        entity = "entity"
        if source.frame is not None and name in source.frame.columns:
            every_row = source.kept.all() or not source.frame.index.is_unique
            entity = f"data[{name!r}]" if every_row else f"data.loc[fit.resid.index, {name!r}]"
        elif name is not None and source.index is not None and name in source.index.names:
            entity = f"fit.resid.index.get_level_values({name!r})"
        groups = f"pd.factorize({entity})[0]"
        return f'fit.model.fit(cov_type="cluster",\n    cov_kwds={{"groups": {groups}}})'

    cov_type = fit.cov_type.lower()
    return Library(
        clustered,
        clusters=_columns(fit.cov_kwds["groups"] if cov_type == "cluster" else ()),
        kernel=cov_type.endswith(("-panel", "-groupsum")),
    )


def pyfixest(fit: Any) -> Library:
    """Read a result of feols."""
    names = fit._clustervar if fit._is_clustered else ()
    return Library(
        lambda name: f'fit.vcov({{"CRV1": {name or "entity"!r}}})',
        clusters=tuple(fit._data[name].to_numpy() for name in names if name in fit._data),
        kernel=fit._vcov_type == "HAC",
    )


def _columns(groups: Any) -> tuple[Array, ...]:
    values = np.asarray(groups)
    return tuple(values.reshape(len(values), -1).T) if values.size else ()
