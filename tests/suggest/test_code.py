"""The code of every kind of candidate, in every family, runs as pasted and gives the same fit."""

import copy
import pickle
from dataclasses import replace
from functools import cache
from typing import get_args

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf

from sm_whitenoise import suggest_models
from sm_whitenoise.suggest.families import builder_for
from sm_whitenoise.suggest.families.regression import RegressionFamily
from sm_whitenoise.suggest.family import Kind
from sm_whitenoise.suggest.quiet import quietly
from sm_whitenoise.suggest.script import Script, Traced, text_of, value_of
from sm_whitenoise.suggest.search import scored
from sm_whitenoise.suggest.terms import TREND, Term
from tests.suggest import cases
from tests.suggest.cases import CASES, pasted, results

every_case = pytest.mark.parametrize("case", CASES, ids=lambda case: case.__name__)
pytestmark = pytest.mark.filterwarnings("ignore")

DATED = (Term("level_shift", 32), Term("outlier", 10, 1), Term("trend_break", 40))
# Each is applied where the family has such fields, so a few fits cover every kind.
EDITS = [
    {"terms": (*DATED, Term("season", 4), TREND)},
    {"terms": (Term("season", 8, 2),), "log": True},
    {"outcome_lags": (1, 4)},
    {"difference": True, "terms": DATED, "outcome_lags": (1,)},
    {"difference": True, "without_constant": True},
    {"ar_errors": 2, "log": True},
    {"lags": (1, 3)},
    {"order": 3},
    {"ar": (1, 3), "seasonal_ar": (1,), "powers": (1,)},
    {"d": 1, "ma": (1,), "seasonal_d": 1, "seasonal_ma": (1,), "powers": (), "ar": ()},
    {"error": "mul", "trend": "add", "damped_trend": True, "seasonal": "mul"},
    {"p": 1, "o": 1, "q": 1, "law": "SkewStudent"},
    {"q": 1, "exponential": True},
]


def fitted(family, spec):
    script = Script()
    with quietly():
        fit = value_of(script.let("new", family.write(spec, script)))
    return fit, script.text()


def applies(edit, family):
    if type(family).__name__ == "Glm" and {"log", "difference", "ar_errors"} & set(edit):
        return False
    if type(family).__name__ == "Arima" and TREND in edit.get("terms", ()):
        return False
    return set(edit) <= set(vars(family.start))


@cache
def prepared(case):
    fit, variables = case()
    family = builder_for(fit)(fit, (4,))
    specs = [replace(family.start, **edit) for edit in EDITS if applies(edit, family)]
    if isinstance(family, RegressionFamily):
        columns = tuple(at for at in family.data.usable if at in family.data.random)
        lags = tuple((at, 2) for at in columns)
        specs += [replace(spec, regressor_lags=lags, squares=columns) for spec in specs[2:]]
    return fit, variables, family, specs


@every_case
def test_pasted_code_gives_the_same_fit_and_changes_nothing(case):
    _, variables, family, specs = prepared(case)
    data = {name: item for name, item in variables.items() if hasattr(item, "shape")}
    before = copy.deepcopy(data)
    for spec in specs:
        ours, code = fitted(family, spec)
        ours, theirs = results(ours), results(pasted(code, variables))
        assert type(ours) is type(theirs)
        assert list(ours.params.index) == list(theirs.params.index), code
        # pmdarima rearranges X in memory, and the optimizer magnifies the rounding error.
        tolerance = 2e-3 if case is cases.pmdarima else 1e-7
        np.testing.assert_allclose(ours.params, theirs.params, tolerance, 1e-9, err_msg=code)
    for name, item in data.items():
        pd.testing.assert_frame_equal(pd.DataFrame(item), pd.DataFrame(before[name]))


@every_case
def test_the_start_is_the_users_own_model(case):
    """So whatever the user chose, from weights to standard errors, is carried to a neighbour."""
    fit, _, family, _ = prepared(case)
    again = fitted(family, family.start)[0]
    for name in ("params", "std_err" if hasattr(fit, "std_err") else "bse"):
        ours, theirs = (getattr(results(each), name) for each in (again, fit))
        np.testing.assert_allclose(ours, theirs, rtol=2e-3, atol=1e-4)
    assert family.changes(family.start) == []
    assert list(family.neighbours(family.start, fit))


def test_the_cases_cover_every_kind():
    kinds = set()
    for case in (cases.ols, cases.arima, cases.garch_rescaled):
        _, _, family, specs = prepared(case)
        offered = {change.kind for spec in specs for change in family.changes(spec)}
        assert offered <= {*family.kinds, "fewer_terms"}
        kinds |= offered
    assert kinds == set(get_args(Kind))


@pytest.mark.parametrize("case", [cases.ols_with_gaps, cases.arima, cases.var, cases.glm])
def test_a_candidate_and_its_family_can_be_sent_to_a_worker(case):
    _, _, family, specs = prepared(case)
    sent = pickle.loads(pickle.dumps(family))
    ours, theirs = (scored(each, specs[0], fitted(each, specs[0])[0]) for each in (family, sent))
    np.testing.assert_array_equal(ours.score.likelihood.errors, theirs.score.likelihood.errors)


def test_brackets_follow_the_order_of_evaluation():
    a, b = Traced("a", np.array([2.0])), Traced("b", np.array([3.0]))
    for traced in ((a + b) * a - (b - a), a / (b * a), ((a - b) ** 2).sum(), (a + 1 >= b)[0]):
        assert eval(text_of(traced), {"a": value_of(a), "b": value_of(b)}) == value_of(traced)


@pytest.mark.parametrize("name", ["a'b", 'a"b', "a\\", "a\nb", "a\0b", "a, b" * 40, "é'\""])
def test_any_text_is_written_as_that_text(name):
    script = Script()
    script.let("new", [script.given("y", name), {name: (name,)}])
    assert pasted(script.text(), {"y": name}) == [name, {name: (name,)}]


def test_the_code_of_a_subset_says_how_many_rows_it_means():
    rng = np.random.default_rng(0)
    data = pd.DataFrame({"y": 3.0 * (np.arange(120) >= 80) + rng.normal(size=120)})
    fit = smf.ols("y ~ 1", data, subset=data.index >= 20).fit()
    assert "with 100 rows" in suggest_models(fit, rng=0).best.code
