"""Write a regression as a formula."""

import copy
import re
from typing import Any

import numpy as np
import pandas as pd

from sm_whitenoise.adapters.common.model_rows import formula_times
from sm_whitenoise.adapters.data.time_index import date_labels
from sm_whitenoise.numerics import Array
from sm_whitenoise.suggest.interfaces.base import Equation, Interface, Past
from sm_whitenoise.suggest.sample import with_lost_labels
from sm_whitenoise.suggest.script import Script, Traced, text_of, value_of, with_unwritten
from sm_whitenoise.suggest.terms import free_name, is_dated, write_terms


class Formula(Interface):
    """A regression written as ``smf.ols("y ~ x", data)``.

    A new formula is made of the user's own terms and of names that we choose. The labels of the
    data's columns and rows never enter it.
    """

    def __init__(self, model: Any, extras: dict[str, Array]) -> None:
        super().__init__(model, extras)
        self.data = copy.deepcopy(model.data.frame)
        self.frame = value_of(self._as_frame(Script()))
        self._frame_name = "data" if isinstance(self.data, pd.DataFrame) else "data_new"
        self.labels = self.frame.index
        if (times := formula_times(model, self.dropped).index) is not None:
            dates = date_labels(times)
            self.labels = with_lost_labels(
                times if dates is None else dates, self.kept, self.length
            )
        self.left, self.right = (side.strip() for side in model.formula.split("~", 1))
        design = getattr(model.data, "model_spec", None) or model.data.design_info
        slices = getattr(design, "term_name_slices", None) or design.term_slices
        self.terms = {str(term): range(part.start, part.stop) for term, part in slices.items()}
        self.usable = [
            at
            for at, name in enumerate(self.names)
            if name in self.terms and name != "Intercept" and not _is_interaction(name)
        ]
        self._can_be_lagged: dict[str, bool] = {}
        self.environment = _environment(design, getattr(model.data.orig_endog, "design_info", None))

    def extra(self, script: Script, name: str) -> Traced:
        """Return one of the model's other arrays, from the data if it is a column there."""
        label = self._column_holding(name)
        return (
            super().extra(script, name) if label is None else script.given("data", self.data)[label]
        )

    def _as_frame(self, script: Script) -> Traced:
        """Return a pandas copy of the data, which may be a dictionary or a polars frame."""
        data = script.given("data", self.data)
        if isinstance(self.data, pd.DataFrame):
            return data.copy()
        return (
            data.to_pandas() if hasattr(data, "to_pandas") else script.module("pd").DataFrame(data)
        )

    def _column_holding(self, name: str) -> str | None:
        wanted = self.extras[name][self.kept]
        for label, values in self.frame.select_dtypes("number").items():
            held = values.to_numpy(dtype=float, na_value=np.nan)[self.kept]
            if isinstance(label, str) and np.allclose(held, wanted, rtol=1e-12, atol=0):
                return label
        return None

    def model(
        self, name: str, spec: Equation, script: Script, past: Past, **options: Any
    ) -> Traced:
        """Build the statsmodels model of this name."""
        data = given = script.given("data", self.data)
        taken = re.findall(r"\w+", f"{self.left} {self.right}")

        def own_data() -> Traced:
            nonlocal data
            if data is given:
                data = script.let("data_new", self._as_frame(script))
            return data

        def known(name: str) -> Traced | None:
            # The fit has lost an array's values in the rows that it dropped.
            if name not in self.extras or (self.dropped and self._column_holding(name) is None):
                return None
            label = free_name(name, [*self.frame.columns, *taken])
            if label not in value_of(own_data()):
                script.put(data, label, self.extra(script, name))
            return _as_term(label)

        if not isinstance(self.data, pd.DataFrame):
            own_data()
        y = self._series(self.left)
        y = script.module("np").log(y) if spec.log else y
        y, right = (y.diff(), self._differenced(spec)) if spec.difference else (y, self.right)
        additions = self._additions(
            spec, lambda: past(y, known), lambda at: self._series(self.names[at])
        )
        added = [_enclosed(text_of(values)) for _, _, values in additions]
        if spec.terms:
            for label, term in write_terms(
                spec.terms, script, own_data(), self.labels, taken
            ).items():
                added.append(f"{label}.diff()" if spec.difference and is_dated(term) else label)
        left = text_of(y) if spec.log or spec.difference else self.left
        formula = script.let("new_formula", f"{left} ~ {' + '.join([right, *added])}")
        for alias in ("np", "pd"):
            if f"{alias}." in value_of(formula):
                script.module(alias)
        build = getattr(script.module("smf"), name.lower())
        return with_unwritten(build, **self._evaluated_in())(formula, data, **options)

    def arrays(self, spec: Equation, script: Script, past: Past) -> tuple[Traced, Traced]:
        """Return the outcome and the regressors, with every row in its place."""
        table = script.let("design", self.model("OLS", spec, script, past).data)
        index = table.frame.index
        y = script.let("y_new", table.orig_endog.iloc[:, 0].reindex(index))
        return y, script.let("X_new", table.orig_exog.reindex(index))

    def _series(self, term: str) -> Traced:
        """Return a term in a form that a formula can lag and difference.

        A NumPy array has no such methods, and a nullable column gains pd.NA, which formulas refuse.
        """
        if term not in self._can_be_lagged:
            self._can_be_lagged[term] = self._takes_a_lag(term)
        if self._can_be_lagged[term]:
            return _as_term(term)
        # An unpickled fit evaluates its formula again, and then knows the columns but not `data`.
        words = re.findall(r"\b[^\W\d]\w*", _without_strings(f"{self.left} {self.right}"))
        rows = next((word for word in words if word in self.frame), self._frame_name)
        return _as_term(f"pd.Series({term}, {rows}.index, float)")

    def _takes_a_lag(self, term: str) -> bool:
        from statsmodels.formula.api import ols

        column = self.frame.get(term)
        if isinstance(column, pd.Series):
            return isinstance(column.dtype, np.dtype)
        try:
            ols(f"{_enclosed(term)}.shift(1) ~ 1", self.frame, **self._evaluated_in())
        # Each formula library has errors of its own.
        except Exception:
            return False
        return True

    def _differenced(self, spec: Equation) -> str:
        terms = [
            text_of(self._series(term).diff()) if set(columns) & set(self.random) else term
            for term, columns in self.terms.items()
            if term not in ("Intercept", "1")
        ]
        has_constant = "Intercept" in self.names and not spec.without_constant
        return " + ".join(terms or ["1"]) + ("" if has_constant else " - 1")

    def _evaluated_in(self) -> dict[str, Any]:
        names = {"np": np, "pd": pd, self._frame_name: self.frame}
        if self.environment is None:
            return {"eval_env": names}
        from patsy import EvalEnvironment

        return {"eval_env": EvalEnvironment([names, *self.environment])}


def _as_term(text: str) -> Traced:
    """Return a term of a formula. Only its text is used: statsmodels works out its values."""
    return Traced(_enclosed(text), pd.Series([1.0]))


def _environment(*designs: Any) -> list[Any] | None:
    """Return the user's variables that a formula refers to, or None if patsy did not read it."""
    if not hasattr(designs[0], "factor_infos"):
        return None
    factors = (each for design in designs if design for each in design.factor_infos.values())
    return [factor.state["eval_env"].namespace for factor in factors]


def _without_strings(text: str) -> str:
    return re.sub(r"""'(\\.|[^'\\])*'|"(\\.|[^"\\])*\"""", "", text)


def _outside_brackets(text: str) -> str:
    text = _without_strings(text)
    while (shorter := re.sub(r"\([^()]*\)|\[[^\[\]]*\]", "", text)) != text:
        text = shorter
    return text


def _is_interaction(term: str) -> bool:
    return ":" in _outside_brackets(term)


def _enclosed(text: str) -> str:
    """Wrap arithmetic in I(), so that a formula does not read it as several terms."""
    is_one_piece = re.fullmatch(r"\w[\w.]*", _outside_brackets(text))
    return text if is_one_piece else f"I({text})"
