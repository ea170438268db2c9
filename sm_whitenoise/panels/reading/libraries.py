"""What a panel fit's standard errors allow for, and its library's code for the next step.

Each function takes a fit, its rows and their keys. Standard errors are judged by the rows that
their clusters hold, and never by their name.
"""

from collections.abc import Sequence
from keyword import iskeyword
from typing import Any

import numpy as np
import pandas as pd

from sm_whitenoise.numerics import Array
from sm_whitenoise.numerics.groups import is_constant_within
from sm_whitenoise.panels.expansion import Refits
from sm_whitenoise.panels.reading.fits import PanelRows
from sm_whitenoise.panels.reading.keys import Key, Keys, is_column, is_same_grouping

_GEE = (
    "A MixedLM has no clustered errors. A GEE has, and it is another estimator of the same "
    "coefficients, so they will change somewhat."
)


def linearmodels(fit: Any, rows: PanelRows, keys: Keys) -> Refits:
    """Read a result, which keeps its covariance estimator in a private attribute only."""
    covariance = getattr(getattr(fit, "_deferred_cov", None), "__self__", None)
    index, clusters = rows.origin.index, _columns(getattr(covariance, "_clusters", ()))
    if rows.differences is not None:
        # A row that has no difference of its own takes the cluster of its entity's next one.
        by_row = (pd.Series(each, fit.resids.index).reindex(index) for each in clusters)
        filled = (each.groupby(level=0).bfill().groupby(level=0).ffill() for each in by_row)
        clusters = [each.fillna(-1).to_numpy() for each in filled]
    has_kernel = type(covariance).__name__ in ("DriscollKraay", "ACCovariance")
    refits = _judged(keys, clusters, has_kernel)._replace(by_date='the cov_type "kernel"')
    first, second = (np.asarray(codes) for codes in index.codes)
    if is_same_grouping(keys.entity.codes, second):
        return refits._replace(clustered='fit.model.fit(cov_type="clustered", cluster_time=True)')
    if not is_same_grouping(keys.entity.codes, first):
        return refits
    clustered = 'fit(cov_type="clustered", cluster_entity=True)'
    refits = refits._replace(clustered=f"fit.model.{clustered}")
    arguments = _panel_ols_arguments(fit.model, rows)
    if not arguments or not is_same_grouping(keys.time.codes, second):
        return refits
    code = (
        f"from linearmodels import PanelOLS\nPanelOLS({arguments},\n"
        f"    time_effects=True, drop_absorbed=True\n    ).{clustered}"
    )
    return refits._replace(with_time_effects=code)


def _panel_ols_arguments(model: Any, rows: PanelRows) -> str:
    """Return the arguments that give PanelOLS the same model, or nothing if none do."""
    is_weighted = bool(np.ptp(model.weights.values2d))
    if rows.random_terms is not None or getattr(model, "other_effects", False):
        return ""
    if rows.differences is not None:
        differenced = (
            "fit.model.dependent.first_difference(),\n    fit.model.exog.first_difference()"
        )
        return "" if is_weighted else differenced
    arguments = "fit.model.dependent, fit.model.exog"
    if getattr(model, "entity_effects", False):
        arguments += ", entity_effects=True"
    if is_weighted:
        arguments += ",\n    weights=fit.model.weights"
    return arguments


def least_squares(fit: Any, rows: PanelRows, keys: Keys) -> Refits:
    """Read a result of statsmodels' OLS or WLS."""
    cov_type, model = fit.cov_type.lower(), fit.model
    clusters = _columns(fit.cov_kwds["groups"] if cov_type.startswith("cluster") else ())
    refits = _judged(keys, clusters, has_kernel=cov_type.endswith(("-panel", "-groupsum")))
    imports, groups = _numbered_entities(model, rows, keys.entity)
    clustered = f'fit(cov_type="cluster", use_t=True, cov_kwds={{"groups":\n    {groups}}})'
    refits = refits._replace(
        clustered=f"{imports}fit.model.{clustered}", by_date='the cov_type "hac-groupsum"'
    )
    if not pd.api.types.is_scalar(keys.entity.given):
        refits = refits._replace(remark="In the code, entity is the first item of your panel=.")
    time, is_weighted = _column_name(keys.time, rows), bool(np.ptp(model.weights))
    # The model keeps no weights for the rows that it dropped.
    lacks_weights = is_weighted and not rows.origin.kept.all()
    has_formula = isinstance(getattr(model, "formula", None), str)
    if (
        not (time and has_formula)
        or lacks_weights
        or "label" in (keys.entity.match, keys.time.match)
    ):
        return refits
    weights = ", weights=fit.model.weights" if is_weighted else ""
    code = (
        f'{imports}fit.model.from_formula(fit.model.formula + " + C({time})",\n'
        f"    fit.model.data.frame{weights}\n    ).{clustered}"
    )
    return refits._replace(with_time_effects=code)


def _numbered_entities(model: Any, rows: PanelRows, entity: Key) -> tuple[str, str]:
    """Return any imports, and code that numbers the entities of the rows that were fitted."""
    imports, code, values = "", "entity", entity.given
    if pd.api.types.is_scalar(entity.given):
        code, values = f"fit.resid.index.get_level_values({entity.given!r})", rows.origin.index
        if is_column(entity.given, rows.origin):
            code, values = f"fit.model.data.frame[{entity.given!r}]", model.data.frame[entity.given]
    if not isinstance(values, pd.Series | pd.Index):
        imports, code = "import pandas as pd\n", f"pd.Series({code})"
    if entity.match == "label":
        code += ".loc[fit.resid.index]"
    code += ".factorize()[0]"
    if entity.match == "all rows":
        imports += "import numpy as np\n"
        code = f"np.delete({code},\n    fit.model.data.missing_row_idx)"
    return imports, code


def mixed(fit: Any, rows: PanelRows, keys: Keys) -> Refits:
    """Read a result of MixedLM, whose groups a GEE can take as its clusters."""
    model = fit.model
    if len(model.group_labels) < 2:
        return Refits(remark="A MixedLM has no clustered errors, so that takes an OLS fit.")
    data = "fit.model.endog, fit.model.exog"
    if isinstance(model.data.orig_exog, pd.DataFrame):
        data = "fit.model.data.orig_endog, fit.model.data.orig_exog"
    code = (
        f"import statsmodels.api as sm\nsm.GEE({data},\n"
        "    fit.model.groups, cov_struct=sm.cov_struct.Exchangeable()).fit()"
    )
    return Refits(code, remark=_GEE, clusters=_by_entity(keys.entity, np.asarray(model.groups)))


def pyfixest(fit: Any, rows: PanelRows, keys: Keys) -> Refits:
    """Read a result of feols, which clusters by the columns of its own table only."""
    names = fit._clustervar if fit._is_clustered else ()
    clusters = [fit._data[name].to_numpy() for name in names if name in fit._data]
    refits = _judged(keys, clusters, fit._vcov_type == "HAC")._replace(by_date='the vcov "DK"')
    entity, time = _column_name(keys.entity, rows), _column_name(keys.time, rows)
    if not entity:
        return refits
    vcov = f'{{"CRV1": "{entity}"}}'
    refits = refits._replace(clustered=f"fit.vcov({vcov})")
    if not time:
        return refits
    formula = f"{fit._fml} {'|' if fit._fe is None else '+'} {time}"
    weights = ""
    if fit._has_weights:
        weights = f",\n    weights={fit._weights_name!r}, weights_type={fit._weights_type!r}"
    code = f"import pyfixest as pf\npf.feols({formula!r}, fit._data,\n    vcov={vcov}{weights})"
    return refits._replace(with_time_effects=code)


def _column_name(key: Key, rows: PanelRows) -> str:
    """Return the column that holds a key, if there is one whose name a formula can take."""
    frame, name = rows.origin.frame, key.labels.name
    if frame is None:
        return ""
    if not pd.api.types.is_scalar(key.given):
        values = key.labels[key.codes]
        name = next((each for each, held in frame.items() if values.equals(pd.Index(held))), None)
    is_plain = isinstance(name, str) and name.isidentifier() and not iskeyword(name)
    return name if is_plain and name in frame.columns else ""


def _judged(keys: Keys, clusters: Sequence[Array], has_kernel: bool) -> Refits:
    """Say what standard errors with these ``clusters``, each (n,), allow for."""
    for groups in clusters:
        if is_constant_within(keys.entity.codes, groups):
            return Refits(clusters=_by_entity(keys.entity, groups), is_clustered=True)
    # A cluster for each row allows for no correlation at all.
    has_clusters = any(len(pd.unique(groups)) < len(groups) / 2 for groups in clusters)
    return Refits(has_other_errors=has_kernel or has_clusters)


def _by_entity(entity: Key, groups: Array) -> Any:
    """Return the number of each entity's group, from the ``groups`` (n,) of the rows."""
    numbers = np.zeros(len(entity.labels), dtype=int)
    numbers[entity.codes] = pd.factorize(groups)[0]
    return pd.Series(numbers, entity.labels)


def _columns(groups: Any) -> list[Array]:
    values = np.asarray(groups)
    return list(values.reshape(len(values), -1).T) if values.size else []
