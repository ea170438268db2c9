"""The rules of the search, on made-up models whose BIC and verdict are given."""

from types import SimpleNamespace

import numpy as np
import pytest

from sm_whitenoise.suggest import search
from sm_whitenoise.suggest.criterion import Likelihood, Score
from sm_whitenoise.suggest.family import Change

N = 100
PASSES, FAILS = True, False


@pytest.fixture
def walk(monkeypatch):
    """Search among models named by their terms, one letter each. The user's has none."""

    def run(models, start=FAILS, max_steps=5):
        models = {"": (0.0, start)} | models

        def attempt(_, name):
            if models[name] is None:
                return None
            terms = np.full(N, (len(name) * np.log(N) - models[name][0]) / (2 * N))
            return search.Trial(name, Score(Likelihood.exact(terms), len(name)), name)

        def check(name):
            passes = models[name][1]
            return SimpleNamespace(passes=lambda _: passes, fails=lambda _: not passes)

        family = SimpleNamespace(
            neighbours=lambda name, _: [each for each in models if len({*each} ^ {*name}) == 1],
            changes=lambda name: [Change(letter, letter) for letter in name],
            is_sensible=lambda *_: True,
            nobs=N,
            can_be_sent=False,
            models_variance=False,
        )
        monkeypatch.setattr(search, "attempt", attempt)
        first = attempt(family, "")
        searcher = search.Search(family, first, check, {first: check("")}, 1, False)
        return [trial.spec for trial in searcher.run(max_steps)], searcher

    return run


@pytest.mark.parametrize(
    ("models", "expected"),
    [
        # Terms are dropped if that lowers BIC by more than 2, and the simpler model passes too.
        (
            {"a": (-20, FAILS), "ab": (-30, FAILS), "abc": (-40, PASSES), "bc": (-42.1, PASSES)},
            "bc",
        ),
        (
            {"a": (-20, FAILS), "ab": (-30, FAILS), "abc": (-40, PASSES), "bc": (-41.9, PASSES)},
            "abc",
        ),
        ({"a": (-20, FAILS), "ab": (-30, FAILS), "abc": (-40, PASSES), "bc": (-60, FAILS)}, "abc"),
        # A model that fails must beat the last that passes by more than 10.
        ({"a": (-20, PASSES), "ab": (-29.9, FAILS)}, "a"),
        ({"a": (-20, PASSES), "ab": (-30.1, FAILS)}, "ab"),
        # While the check fails AIC may step, which costs ln(100) - 2 = 2.6 less than BIC.
        ({"a": (2.5, PASSES)}, "a"),
        ({"a": (2.7, PASSES)}, None),
        # If none passes, BIC chooses.
        ({"a": (0.1, FAILS)}, None),
        ({"a": (-0.1, FAILS)}, "a"),
    ],
)
def test_the_best_model(models, expected, walk):
    assert next(iter(walk(models)[0]), None) == expected


@pytest.mark.parametrize(("gain", "expected"), [(4.0, []), (6.0, ["a"])])
def test_a_model_that_passes_is_left_only_for_a_clearly_significant_term(gain, expected, walk):
    # A t of 3.2 raises twice the log likelihood by 9.7, of which BIC charges 4.6.
    assert walk({"a": (-gain, PASSES)}, start=PASSES)[0] == expected


@pytest.mark.parametrize(
    ("rivals", "expected"),
    [
        ({"b": (-34.1, PASSES), "c": (-33.9, PASSES)}, ["b"]),
        ({"b": (-39, FAILS)}, []),
        ({"b": (-35, PASSES), "c": (-39, PASSES), "d": (-37, PASSES)}, ["c", "d"]),
    ],
)
def test_up_to_two_rivals_come_within_six_of_the_best_and_pass_as_it_does(rivals, expected, walk):
    assert walk({"a": (-40, PASSES)} | rivals)[0] == ["a", *expected]


def test_the_best_model_with_something_more_is_no_rival(walk):
    assert walk({"a": (-40, PASSES), "ab": (-48, FAILS)})[0] == ["a"]


@pytest.mark.parametrize(("max_steps", "ran_out"), [(2, True), (3, False)])
def test_each_model_is_fitted_once_and_the_steps_are_counted(max_steps, ran_out, walk):
    models = {"a": (-20, FAILS), "b": None, "ab": (-40, PASSES)}
    searcher = walk(models, max_steps=max_steps)[1]
    assert (searcher.n_fits, searcher.n_failed, searcher.ran_out_of_steps) == (3, 1, ran_out)


@pytest.mark.parametrize(
    ("rows", "n_params", "usable"), [(40, 21, True), (40, 22, False), (12, 6, True), (12, 7, False)]
)
def test_a_model_must_leave_six_degrees_of_freedom_and_about_half_of_its_rows(
    rows, n_params, usable, rng
):
    family = SimpleNamespace(
        screen=lambda _: None,
        write=lambda _, script: script.given("fit", SimpleNamespace()),
        likelihood=lambda *_: Likelihood(rng.normal(size=rows)),
        n_params=lambda _: n_params,
        choices=lambda _: 1.0,
        converged=lambda _: True,
    )
    assert (search.attempt(family, "a") is not None) == usable
