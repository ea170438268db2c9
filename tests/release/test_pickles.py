"""What users stored with a release opens, whole, and behaves as a new object does."""

import copy
import pickle
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import sm_whitenoise as wn
from tests.release.calls import STORED, numbers
from tests.release.test_calls import OPTIMIZED, OUTPUTS, RELEASES

# pandas reads the pickles of its earlier versions, but not those of later ones.
FILES = [
    path
    for path in sorted((Path(__file__).parent / "stored").glob("*/pandas-*.pickle"))
    if int(path.stem.split("-")[1]) <= int(pd.__version__.split(".")[0])
]
OBJECTS = [(path, name) for path in FILES for name in STORED if (path.parent.name, name) in OUTPUTS]
pytestmark = pytest.mark.filterwarnings("ignore::sm_whitenoise.WhiteNoiseWarning")


@cache
def stored(path):
    return pickle.loads(path.read_bytes())


def each(keep=lambda name: True):
    cases = [(path, name) for path, name in OBJECTS if keep(name)]
    ids = [f"{path.parent.name} {path.stem} {name}" for path, name in cases]
    return pytest.mark.parametrize(("path", "name"), cases, ids=ids)


def test_every_release_has_something_to_open():
    assert {path.parent for path, _ in OBJECTS} == set(RELEASES)


@each()
def test_it_has_its_numbers_and_every_later_attribute(path, name):
    old, new = stored(path)[name], STORED[name]()
    assert type(old) is type(new)
    assert [item for item in dir(new) if not hasattr(old, item)] == []
    for quantity, expected in OUTPUTS[path.parent.name, name].items():
        tolerance = 5e-3 if name in OPTIMIZED else 1e-8
        assert_allclose(numbers(old)[quantity], expected, rtol=tolerance, atol=tolerance)


@each(lambda name: not name.endswith("expansion"))
def test_a_result_prints_plots_and_is_stored_again(path, name):
    old = stored(path)[name]
    assert old.summary().title in str(old)
    assert old.summary().title in old._repr_html_()
    assert old.plot().axes[0].has_data()
    assert len(old.to_series() if hasattr(old, "to_series") else old.to_frame())
    assert str(pickle.loads(pickle.dumps(old))) == str(copy.deepcopy(old)) == str(old)


@each(lambda name: name.endswith("expansion"))
def test_an_expansion_is_tested_as_a_new_one_is(path, name):
    old, new = stored(path)[name], STORED[name]()
    assert repr(old) == repr(new)
    draws = [wn.whitenoise_test(item, 5, rng=0).null_distribution for item in (old, new)]
    assert np.abs(draws[0] - draws[1]).max() < (1e-2 if name in OPTIMIZED else 1e-6)
    axes = wn.plot_diagnostics(old, n_resamples=99, rng=0).axes
    assert sum(ax.get_label() != "<colorbar>" for ax in axes) == 4


@pytest.mark.parametrize("path", FILES)
def test_summaries_and_errors_open(path):
    objects = stored(path)
    assert "Conclusion: reject H_0" in objects["summary"].as_text()
    assert repr(objects["error"]) == "WhiteNoiseError('Cause.')"
    assert repr(objects["warning"]) == "WhiteNoiseWarning('Care.')"


@each(lambda name: name.startswith("robust"))
def test_robust_results_answer_new_questions(path, name):
    old, new = stored(path)[name], STORED[name]()
    everything = np.eye(len(new.params))
    assert old.f_test(everything).fvalue == pytest.approx(new.f_test(everything).fvalue)
    assert_allclose(old.effects, new.effects, rtol=1e-5)


@each(lambda name: name == "autoregression suggestions")
def test_a_suggestion_still_forecasts(path, name):
    assert_allclose(stored(path)[name].best.forecast(3), STORED[name]().best.forecast(3))
