"""Write a regression from the arrays y and X."""

from typing import Any

from sm_whitenoise.numerics import Array
from sm_whitenoise.suggest.interfaces.base import Additions, Interface, Past
from sm_whitenoise.suggest.sample import (
    Sample,
    own_frame,
    require_unchanged,
    with_dropped_rows,
)
from sm_whitenoise.suggest.script import Script, Traced, free_name, value_of
from sm_whitenoise.suggest.terms import is_dated, write_terms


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
        self, name: str, spec: Additions, script: Script, past: Past, **options: Any
    ) -> Traced:
        """Build the statsmodels model of this name."""
        y, X = self.arrays(spec, script, past)
        if self.dropped or spec.difference or spec.outcome_lags or spec.regressor_lags:
            options["missing"] = "drop"
        return getattr(script.module("sm"), name)(y, X, **options)

    def arrays(self, spec: Additions, script: Script, past: Past) -> tuple[Traced, Traced]:
        """Return the outcome and the regressors, with every row in its place."""
        y, given = self.sample.write(script, log=spec.log)
        assert given is not None
        if spec.difference:
            y = script.let("y_new", y.diff())
        is_weighted_by_hand = spec.ar_errors and self.extras
        if spec == Additions(ar_errors=spec.ar_errors, log=spec.log) and not is_weighted_by_hand:
            return y, given
        X = own_frame(script, y, given)

        def known(name: str) -> Traced | None:
            return self.extra(script, name) if self.can_lag(name) else None

        def column(at: int) -> Traced:
            return X[self.sample.columns[at]] if self._has_plain_labels() else X.iloc[:, at]

        for at, suffix, values in self._lags_and_squares(spec, lambda: past(y, known), column):
            stem = self.outcome_name if at is None else self.names[at]
            script.put(X, free_name(f"{stem}_{suffix}", value_of(X).columns), values)
        written = write_terms(spec.terms, script, X, self.labels)
        if spec.difference:
            first = len(value_of(X).columns) - len(written)
            dated = [at for at, term in enumerate(written.values(), first) if is_dated(term)]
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
        """Return whether each column's label can be written down, and picks it alone."""
        labels = self.sample.columns
        return len({label for label in labels if type(label) in (str, int)}) == len(labels)
