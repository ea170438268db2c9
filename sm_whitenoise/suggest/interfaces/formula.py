"""Write a regression as a formula."""

import copy
import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from sm_whitenoise.adapters.common.formulas import formula_design, formula_errors
from sm_whitenoise.adapters.common.model_rows import formula_times
from sm_whitenoise.adapters.data.time_index import date_labels
from sm_whitenoise.numerics import Array
from sm_whitenoise.suggest.future import Regressors
from sm_whitenoise.suggest.interfaces.base import Additions, Interface, Past
from sm_whitenoise.suggest.interfaces.design import QUOTED, FormulaDesign, environment_of, words_in
from sm_whitenoise.suggest.sample import with_lost_labels
from sm_whitenoise.suggest.script import (
    Script,
    Traced,
    free_name,
    text_of,
    value_of,
    with_unwritten,
)
from sm_whitenoise.suggest.terms import is_dated, write_terms

# What the terms that we add call. A column of the same name would hide one of them.
_OUR_NAMES = ("I", "np", "pd")


class Formula(Interface):
    """A regression written as ``smf.ols("y ~ x", data)``.

    A new formula is made of the user's own terms and of names that we choose. The labels of the
    data's columns and rows never enter it.
    """

    def __init__(self, model: Any, extras: dict[str, Array]) -> None:
        super().__init__(model, extras)
        self.data = copy.deepcopy(model.data.frame)
        tilde = QUOTED.sub(lambda text: " " * len(text[0]), model.formula).index("~")
        self.left, self.right = model.formula[:tilde].strip(), model.formula[tilde + 1 :].strip()
        self.outcome_name, self.words = self.left, words_in(model.formula)
        self._in_the_way: list[str] = []
        columns = value_of(self._as_frame(Script())).columns
        # A column that the formula does not use is dropped, and one that it uses is worked around.
        self._hidden = {name for name in _OUR_NAMES if name in columns and name in self.words}
        self._in_the_way = [name for name in _OUR_NAMES if name in set(columns) - self._hidden]
        self.frame = value_of(self._as_frame(Script()))
        self._frame_name = "data" if isinstance(self.data, pd.DataFrame) else "data_new"
        self.labels = self.frame.index
        if (times := formula_times(model, self.dropped).index) is not None:
            dates = date_labels(times)
            self.labels = with_lost_labels(
                times if dates is None else dates, self.kept, self.length
            )
        design = formula_design(model)
        slices = getattr(design, "term_name_slices", None) or design.term_slices
        self.terms = {str(term): range(part.start, part.stop) for term, part in slices.items()}
        self.variables = _variables(self.words, design, model.data.orig_endog)
        self._can_be_lagged: dict[str, bool] = {}
        self.usable = [
            at
            for at, name in enumerate(self.names)
            if name in self.terms and name != "Intercept" and self._can_be_written(name)
        ]
        self.can_transform_outcome = "np" not in self._hidden and self._can_be_written(self.left)

    def can_lag(self, name: str) -> bool:
        """Return whether it has that array whole. The fit lost its values in dropped rows."""
        return name in self.extras and not (self.dropped and self._column_holding(name) is None)

    def regressors(self) -> Regressors:
        """Return the user's regressors, which the formula makes from their future variables."""
        uses = {at: words_in(term) for term, columns in self.terms.items() for at in columns}
        frame = self.frame[[label for label in self.frame.columns.unique() if label in self.words]]
        design = FormulaDesign(self.left, self.right, frame, uses, self.variables)
        return replace(super().regressors(), from_formula=design)

    def extra(self, script: Script, name: str) -> Traced:
        """Return one of the model's other arrays, from the data if it is a column there."""
        label = self._column_holding(name)
        return (
            super().extra(script, name) if label is None else script.given("data", self.data)[label]
        )

    def _as_frame(self, script: Script) -> Traced:
        """Return a pandas copy of the data, which may be a dictionary or a polars frame."""
        data = script.given("data", self.data)
        if not isinstance(self.data, pd.DataFrame):
            is_polars = hasattr(self.data, "to_pandas")
            data = data.to_pandas() if is_polars else script.module("pd").DataFrame(data)
        elif not self._in_the_way:
            return data.copy()
        return data.drop(columns=self._in_the_way) if self._in_the_way else data

    def _column_holding(self, name: str) -> str | None:
        wanted = self.extras[name][self.kept]
        for label, values in self.frame.select_dtypes("number").items():
            held = values.to_numpy(dtype=float, na_value=np.nan)[self.kept]
            if isinstance(label, str) and np.allclose(held, wanted, rtol=1e-12, atol=0):
                return label
        return None

    def model(
        self, name: str, spec: Additions, script: Script, past: Past, **options: Any
    ) -> Traced:
        """Build the statsmodels model of this name."""
        data = given = script.given("data", self.data)
        script.reserve(self.variables)

        def own_data() -> Traced:
            nonlocal data
            if data is given:
                data = script.let("data_new", self._as_frame(script))
            return data

        def known(name: str) -> Traced | None:
            if not self.can_lag(name):
                return None
            label = free_name(name, [*self.frame.columns, *self.words])
            if label not in value_of(own_data()):
                script.put(data, label, self.extra(script, name))
            return self._as_term(label)

        if self._in_the_way or not isinstance(self.data, pd.DataFrame):
            own_data()
        y = self._series(self.left)
        y = script.module("np").log(y) if spec.log else y
        y, right = (y.diff(), self._differenced(spec)) if spec.difference else (y, self.right)
        additions = self._lags_and_squares(
            spec, lambda: past(y, known), lambda at: self._series(self.names[at])
        )
        added = [self._enclosed(text_of(values)) for _, _, values in additions]
        if spec.terms:
            for label, term in write_terms(
                spec.terms, script, own_data(), self.labels, self.words
            ).items():
                added.append(f"{label}.diff()" if spec.difference and is_dated(term) else label)
        left = text_of(y) if spec.log or spec.difference else self.left
        formula = script.let("new_formula", f"{left} ~ {' + '.join([right, *added])}")
        for alias in ("np", "pd"):
            if re.search(rf"\b{alias}\.", value_of(formula)) and alias not in self._hidden:
                script.module(alias)
        build = getattr(script.module("smf"), name.lower())
        return with_unwritten(build, eval_env=self._environment())(formula, data, **options)

    def arrays(self, spec: Additions, script: Script, past: Past) -> tuple[Traced, Traced]:
        """Return the outcome and the regressors, with every row in its place."""
        design = script.let("design", self.model("OLS", spec, script, past).data)
        index = design.frame.index
        if value_of(index).is_unique:
            y = script.let("y_new", design.orig_endog.iloc[:, 0].reindex(index))
            return y, script.let("X_new", design.orig_exog.reindex(index))
        # Repeated labels cannot place the rows, so their positions do.
        numpy = script.module("np")
        rows = script.let("rows", numpy.arange(Traced("len", len)(index)))
        kept = script.let("kept", numpy.delete(rows, design.missing_row_idx))
        y = script.let("y_new", design.orig_endog.iloc[:, 0].set_axis(kept).reindex(rows))
        return y, script.let("X_new", design.orig_exog.set_axis(kept).reindex(rows))

    def _can_be_written(self, term: str) -> bool:
        """Return whether a formula can lag a term, which an interaction or a hidden pd prevents."""
        return not _is_interaction(term) and ("pd" not in self._hidden or self._takes_a_lag(term))

    def _series(self, term: str) -> Traced:
        """Return a term in a form that a formula can lag and difference.

        A NumPy array has no such methods, and a nullable column gains pd.NA, which formulas refuse.
        """
        if self._takes_a_lag(term):
            return self._as_term(term)
        # An unpickled fit evaluates its formula again, and then knows the columns but not `data`.
        columns = (word for word in self.words if word.isidentifier() and word in self.frame)
        return self._as_term(f"pd.Series({term}, {next(columns, self._frame_name)}.index, float)")

    def _takes_a_lag(self, term: str) -> bool:
        from statsmodels.formula.api import ols

        column = self.frame.get(term)
        if isinstance(column, pd.Series):
            return isinstance(column.dtype, np.dtype)
        if term not in self._can_be_lagged:
            try:
                formula = f"{self._enclosed(term)}.shift(1) ~ 1"
                ols(formula, self.frame, eval_env=self._environment())
                self._can_be_lagged[term] = True
            except formula_errors():
                self._can_be_lagged[term] = False
        return self._can_be_lagged[term]

    def _differenced(self, spec: Additions) -> str:
        terms = [
            text_of(self._series(term).diff()) if set(columns) & set(self.random) else term
            for term, columns in self.terms.items()
            if term not in ("Intercept", "1")
        ]
        has_constant = "Intercept" in self.names and not spec.without_constant
        return " + ".join(terms or ["1"]) + ("" if has_constant else " - 1")

    def _environment(self) -> Any:
        return environment_of({self._frame_name: self.frame, **self.variables})

    def _as_term(self, text: str) -> Traced:
        """Return a term of a formula. Only its text is used: statsmodels works out its values."""
        return Traced(self._enclosed(text), pd.Series([1.0]))

    def _enclosed(self, text: str) -> str:
        """Wrap arithmetic in a call, so that a formula does not read it as several terms."""
        if re.fullmatch(r"\w[\w.]*", _outside_brackets(text)):
            return text
        return f"pd.Series({text})" if "I" in self._hidden else f"I({text})"


def _variables(words: list[str], design: Any, outcome: Any) -> dict[str, Any]:
    """Return the user's own variables that a formula names. Only patsy keeps a record of them."""
    found: dict[str, Any] = {}
    for each in (design, getattr(outcome, "design_info", None)):
        for factor in getattr(each, "factor_infos", {}).values():
            namespace = factor.state["eval_env"].namespace
            found |= {word: namespace[word] for word in words if word in namespace}
    return found


def _outside_brackets(text: str) -> str:
    text = QUOTED.sub("", text)
    while (shorter := re.sub(r"\([^()]*\)|\[[^\[\]]*\]", "", text)) != text:
        text = shorter
    return text


def _is_interaction(term: str) -> bool:
    return ":" in _outside_brackets(term)
