"""Work out a formula's columns on future rows. A stored suggestion names this file's class."""

import re
from dataclasses import dataclass
from importlib.util import find_spec
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import is_numeric_dtype

from sm_whitenoise.adapters.common.formulas import formula_errors
from sm_whitenoise.errors import WhiteNoiseError
from sm_whitenoise.numerics import Array

QUOTED = re.compile(r"""'(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*"|`[^`]*`""")


@dataclass(frozen=True, eq=False)
class FormulaDesign:
    """A formula, with the columns of the user's data that it names."""

    left: str
    right: str
    frame: pd.DataFrame
    uses: dict[int, list[str]]
    """The names in each column's term."""
    variables: dict[str, Any]

    def __getstate__(self) -> dict[str, Any]:
        # As with the fit itself, the user's own functions and variables are not stored.
        return {**vars(self), "variables": {}}

    def __call__(self, exog: pd.DataFrame, needed: list[int]) -> Array:
        """Return every column on the rows of ``exog``. It is NaN if its variables are absent."""
        # In an outcome such as I(sales / population), the first variable is what is forecast.
        outcome = next((name for name in words_in(self.left) if name in self.frame), None)
        if any(outcome in self.uses[at] for at in needed):
            raise WhiteNoiseError(
                f"A term of your formula is made from {outcome}, but is no plain lag of the "
                "outcome, so the forecasts cannot be fed back into it. Use plain lags instead."
            )
        given = [name for name in self.frame if name in exog and name != outcome]
        if needed and not given and isinstance(exog.columns, pd.RangeIndex):
            raise WhiteNoiseError("For a formula, exog must be a DataFrame that names its columns.")
        for name in given:
            if is_numeric_dtype(self.frame[name]) and not is_numeric_dtype(exog[name]):
                raise WhiteNoiseError(
                    f"In exog, {name} must hold numbers, as it does in your data."
                )
        # The other variables only have to be present.
        future = self.frame.ffill().iloc[[-1] * len(exog)].reset_index(drop=True)
        future[given] = exog[given].reset_index(drop=True)
        before, after = self._designs(future)
        absent = set(self.frame) - set(given)
        is_known = np.array([absent.isdisjoint(self.uses[at]) for at in range(before.shape[1])])
        is_same = np.isclose(before, after[: len(before)], atol=0) | np.isnan(before)
        is_stable = is_same.all(axis=0)
        if (is_known & ~is_stable)[needed].any():
            raise WhiteNoiseError(
                "A term of your formula changes when rows are added, as x - x.mean() does. Write "
                "center(x) or standardize(x), or work the term out as a column, and fit again."
            )
        return np.where(is_known & is_stable, after[len(before) :], np.nan)

    def _designs(self, future: pd.DataFrame) -> tuple[Array, Array]:
        """Return the columns on the past rows, and on those with the future ones after them."""
        from statsmodels.base.model import Results
        from statsmodels.formula.api import ols

        past = self.frame.reset_index(drop=True)
        whole = pd.concat([past, future], ignore_index=True)
        try:
            formula, environment = f"{self.left} ~ {self.right}", environment_of(self.variables)
            model = ols(formula, past, eval_env=environment)
            # With the identity for its parameters, a prediction is the design itself.
            predict = Results(model, np.eye(model.exog.shape[1])).predict
            return np.asarray(predict(past), dtype=float), np.asarray(predict(whole), dtype=float)
        except formula_errors() as error:
            raise WhiteNoiseError(
                "Your formula cannot be worked out on exog. Each of its variables must be a column "
                "of your data, and each category must occur there. A stored suggestion has also "
                "lost any function of your own."
            ) from error


def environment_of(variables: dict[str, Any]) -> Any:
    """Return the ``eval_env`` in which a formula finds NumPy, pandas and these variables."""
    names = {"np": np, "pd": pd, **variables}
    if find_spec("statsmodels.formula._manager"):
        return names
    # Before 0.15, statsmodels hands it straight to patsy.
    from patsy import EvalEnvironment

    return EvalEnvironment([names])


def words_in(text: str) -> list[str]:
    """Return the names in a formula, including those in quotes."""
    quoted = [string[1:-1].replace("\\'", "'") for string in QUOTED.findall(text)]
    return [*re.findall(r"\b[^\W\d]\w*", QUOTED.sub("", text)), *quoted]
