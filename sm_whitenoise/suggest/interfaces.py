"""The two ways to write a regression: with arrays y and X, or with a formula and its data."""

import copy
import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from sm_whitenoise.adapters.common.model_rows import dropped_rows, formula_times
from sm_whitenoise.adapters.data.time_index import date_labels
from sm_whitenoise.numerics import Array
from sm_whitenoise.suggest.family import Lags
from sm_whitenoise.suggest.sample import (
    Sample,
    own_frame,
    require_unchanged,
    spread,
    with_dropped_rows,
    with_lost_labels,
)
from sm_whitenoise.suggest.scan import basis, lagged
from sm_whitenoise.suggest.script import Script, Traced, text_of, value_of, with_unwritten
from sm_whitenoise.suggest.terms import Terms, free_name, is_dated, write_terms

# Turns the outcome into what its lags are taken of, given a way to name an exposure or offset.
Past = Callable[[Traced, Callable[[str], Traced | None]], Traced]


@dataclass(frozen=True)
class Equation:
    """What has been added to the user's regression. A regressor is known by its column."""

    outcome_lags: Lags = ()
    regressor_lags: tuple[tuple[int, int], ...] = ()
    squares: tuple[int, ...] = ()
    ar_errors: int = 0
    difference: bool = False
    without_constant: bool = False
    """A difference cancels the constant. Where it is kept, it stands for a drift."""
    log: bool = False
    terms: Terms = ()


class Interface(ABC):
    """The user's regression, with a row of NaN wherever the model dropped one.

    ``extras`` are the model's other arrays, such as weights, under the names of their arguments.
    """

    labels: Any
    usable: list[int]
    """The columns that the code can refer to, in order to lag or square them."""

    def __init__(self, model: Any, extras: dict[str, Array]) -> None:
        self.dropped = list(dropped_rows(model.data, len(model.endog)))
        self.length = len(model.endog) + len(self.dropped)
        self.kept = np.delete(np.arange(self.length), self.dropped)
        self.y, self.X = (self.placed(each) for each in (model.endog, model.exog))
        self.names = [str(name) for name in model.exog_names]
        self.extras = {
            name: np.nan_to_num(self.placed(values), nan=1.0) for name, values in extras.items()
        }
        self.random = _random_columns(self.X)
        self.constant: int = model.data.const_idx

    def placed(self, values: Array) -> Array:
        """Put the model's rows among all the rows."""
        return spread(np.asarray(values, dtype=float), self.kept, self.length)

    def extra(self, script: Script, name: str) -> Traced:
        """Return one of the model's other arrays."""
        return script.given(name, self.extras[name].copy())

    @abstractmethod
    def model(
        self, name: str, spec: Equation, script: Script, past: Past, **options: Any
    ) -> Traced:
        """Build the statsmodels model of this name."""

    @abstractmethod
    def arrays(self, spec: Equation, script: Script, past: Past) -> tuple[Traced, Traced]:
        """Return the outcome and the regressors, with every row in its place."""

    def _additions(
        self, spec: Equation, past: Callable[[], Traced], column: Callable[[int], Traced]
    ) -> Iterator[tuple[int | None, str, Traced]]:
        """List each lag and square: its column (None for the outcome), its suffix and itself."""

        def changed(values: Traced) -> Traced:
            return values.diff() if spec.difference else values

        for lag in spec.outcome_lags:
            yield None, f"lag{lag}", past().shift(lag)
        for at, lag in spec.regressor_lags:
            yield at, f"lag{lag}", changed(column(at)).shift(lag)
        for at in spec.squares:
            yield at, "squared", changed(column(at) ** 2)


def _random_columns(X: Array) -> list[int]:
    """Return the columns that are not a constant, a trend or a season.

    Those three are recognised by this: together, they can reproduce their own lags.
    """
    earlier = lagged(X, 1)
    rows = np.isfinite(X + earlier).all(axis=1)
    now, earlier, fixed = X[rows], earlier[rows], np.ones(X.shape[1], dtype=bool)
    while True:
        span = basis(np.column_stack([np.ones(len(now)), now[:, fixed]]))
        rest = np.linalg.norm(earlier - span @ (span.T @ earlier), axis=0)
        still = fixed & (rest <= 1e-8 * np.linalg.norm(earlier, axis=0))
        if (still == fixed).all():
            return np.flatnonzero(~fixed).tolist()
        fixed = still


class Arrays(Interface):
    """A regression written as ``sm.OLS(y, X)``."""

    def __init__(self, model: Any, extras: dict[str, Array]) -> None:
        super().__init__(model, extras)
        y, X = model.data.orig_endog, model.data.orig_exog
        require_unchanged(y, model.endog)
        require_unchanged(X, model.exog)
        y, X = (with_dropped_rows(each, self.dropped) for each in (y, X))
        self.sample = Sample(y, X, self.names, incomplete="blank" if self.dropped else None)
        self.labels, self.usable = self.sample.labels, list(range(len(self.names)))
        self.outcome_name = str(model.endog_names)

    def model(
        self, name: str, spec: Equation, script: Script, past: Past, **options: Any
    ) -> Traced:
        """Build the statsmodels model of this name."""
        y, X = self.arrays(spec, script, past)
        if self.dropped or spec.difference or spec.outcome_lags or spec.regressor_lags:
            options["missing"] = "drop"
        return getattr(script.module("sm"), name)(y, X, **options)

    def arrays(self, spec: Equation, script: Script, past: Past) -> tuple[Traced, Traced]:
        """Return the outcome and the regressors, with every row in its place."""
        y, given = self.sample.write(script, log=spec.log)
        assert given is not None
        if spec.difference:
            y = script.let("y_new", y.diff())
        if spec == Equation(ar_errors=spec.ar_errors, log=spec.log):
            return y, given
        X = own_frame(script, y, given)

        def known(name: str) -> Traced | None:
            return self.extra(script, name) if name in self.extras else None

        def column(at: int) -> Traced:
            return X[self.sample.columns[at]] if self._has_plain_labels() else X.iloc[:, at]

        for at, suffix, values in self._additions(spec, lambda: past(y, known), column):
            stem = self.outcome_name if at is None else self.names[at]
            script.put(X, free_name(f"{stem}_{suffix}", value_of(X).columns), values)
        written = write_terms(spec.terms, script, X, self.labels)
        if spec.difference:
            dated = [
                len(value_of(X).columns) - len(written) + at
                for at, term in enumerate(written.values())
                if is_dated(term)
            ]
            self._difference(script, X, self.random + dated)
        if spec.without_constant:
            X = script.let("X_new", X.drop(columns=[self.sample.columns[self.constant]]))
        return y, X

    def _difference(self, script: Script, X: Traced, columns: list[int]) -> None:
        if columns and self._has_plain_labels():
            names = script.let("changing", [value_of(X).columns[at] for at in columns])
            script.put(X, names, X[names].diff())
        elif columns:
            script.put(X.iloc, (slice(None), columns), X.iloc[:, columns].diff())

    def _has_plain_labels(self) -> bool:
        labels = self.sample.columns
        return all(type(label) in (str, int) for label in labels) and len(set(labels)) == len(
            labels
        )


class Formula(Interface):
    """A regression written as ``smf.ols("y ~ x", data)``.

    A new formula is made of the user's own terms and of names that we choose. The labels of the
    data's columns and rows never enter it.
    """

    def __init__(self, model: Any, extras: dict[str, Array]) -> None:
        super().__init__(model, extras)
        self.data = copy.deepcopy(model.data.frame)
        self.frame = value_of(self._as_frame(Script()))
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
            return self._term(label)

        if not isinstance(self.data, pd.DataFrame):
            own_data()
        y = script.module("np").log(self._term(self.left)) if spec.log else self._term(self.left)
        y, right = (y.diff(), self._differenced(spec)) if spec.difference else (y, self.right)
        additions = self._additions(
            spec, lambda: past(y, known), lambda at: self._term(self.names[at])
        )
        added = [_enclosed(text_of(values)) for _, _, values in additions]
        if spec.terms:
            for label, term in write_terms(
                spec.terms, script, own_data(), self.labels, taken
            ).items():
                added.append(f"{label}.diff()" if spec.difference and is_dated(term) else label)
        left = text_of(y) if spec.log or spec.difference else self.left
        formula = script.let("formula", f"{left} ~ {' + '.join([right, *added])}")
        if "np." in value_of(formula):
            script.module("np")
        build = getattr(script.module("smf"), name.lower())
        return with_unwritten(build, **self._evaluated_in())(formula, data, **options)

    def arrays(self, spec: Equation, script: Script, past: Past) -> tuple[Traced, Traced]:
        """Return the outcome and the regressors, with every row in its place."""
        table = script.let("table", self.model("OLS", spec, script, past).data)
        index = table.frame.index
        y = script.let("y_new", table.orig_endog.iloc[:, 0].reindex(index))
        return y, script.let("X_new", table.orig_exog.reindex(index))

    def _term(self, text: str) -> Traced:
        """Return a term of the formula. Only its text is used: statsmodels works out its values."""
        return Traced(_enclosed(text), pd.Series([1.0]))

    def _differenced(self, spec: Equation) -> str:
        terms = [
            f"{_enclosed(term)}.diff()" if set(columns) & set(self.random) else term
            for term, columns in self.terms.items()
            if term not in ("Intercept", "1")
        ]
        has_constant = "Intercept" in self.names and not spec.without_constant
        return " + ".join(terms or ["1"]) + ("" if has_constant else " - 1")

    def _evaluated_in(self) -> dict[str, Any]:
        if self.environment is None:
            return {"eval_env": {"np": np}}
        from patsy import EvalEnvironment

        return {"eval_env": EvalEnvironment([{"np": np}, *self.environment])}


def _environment(*designs: Any) -> list[Any] | None:
    """Return the user's variables that a formula refers to, or None if patsy did not read it."""
    if not hasattr(designs[0], "factor_infos"):
        return None
    factors = (each for design in designs if design for each in design.factor_infos.values())
    return [factor.state["eval_env"].namespace for factor in factors]


def _outside_brackets(text: str) -> str:
    text = re.sub(r"""'(\\.|[^'\\])*'|"(\\.|[^"\\])*\"""", "", text)
    while (shorter := re.sub(r"\([^()]*\)|\[[^\[\]]*\]", "", text)) != text:
        text = shorter
    return text


def _is_interaction(term: str) -> bool:
    return ":" in _outside_brackets(term)


def _enclosed(text: str) -> str:
    """Wrap arithmetic in I(), so that a formula does not read it as several terms."""
    is_one_piece = re.fullmatch(r"\w[\w.]*", _outside_brackets(text))
    return text if is_one_piece else f"I({text})"
