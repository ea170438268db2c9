"""What a newcomer tries first leads somewhere."""

import inspect
import json
import re
import sys

import pandas as pd
import pytest

import sm_whitenoise as wn
from sm_whitenoise.processes import iid
from sm_whitenoise.support import parallel
from tests.samples import EVERY_TEST, led

Y = iid(200, rng=0)
FUNCTIONS = [
    function
    for module in (wn, wn.processes)
    for name in module.__all__
    if inspect.isfunction(function := getattr(module, name)) and name != "register_adapter"
]
SPELLINGS = {"alpha": "signif", "seed": "rng", "random_state": "rng", "nlags": "lags"}


@pytest.mark.parametrize("function", FUNCTIONS)
def test_every_function_names_the_right_spelling(function):
    options = inspect.signature(function).parameters
    required = [
        Y for each in options.values() if each.default is each.empty and each.name != "options"
    ]
    for wrong in SPELLINGS.keys() - options.keys():
        hint = f"Use {SPELLINGS[wrong]}= instead" if SPELLINGS[wrong] in options else ""
        with pytest.raises((TypeError, wn.WhiteNoiseError), match=f"no option '{wrong}'. {hint}"):
            function(*required, **{wrong: 1})


@pytest.mark.parametrize(
    ("function", "options", "hint"),
    [
        (wn.whitenoise_table, {"method": "studentized"}, "Use methods= instead"),
        (wn.whitenoise_test, {"n_resample": 99}, "Use n_resamples= instead"),
        (wn.whitenoise_test, {"model_df": 2}, "pass the fitted result"),
        (wn.whitenoise_test, {"colour": 2}, "Its options are block_size, bootstrap"),
        (wn.whitenoise_test, {"lags": [6, 12]}, "use acorr_maxcorr"),
        (wn.correlogram, {"lags": range(1, 5)}, "use acorr_maxcorr"),
        (wn.whitenoise_table, {"lags": [6, 12]}, "use acorr_maxcorr"),
        (wn.check_residuals, {"nlags": 5}, "Use lags= instead"),
        (wn.check_residuals, {"block_size": 5}, "whitenoise_test takes block_size="),
        (wn.hong_test, {"seed": 0}, "It draws nothing at random"),
        (wn.orthogonal_test, {"lags": 8, "rng": "junk"}, "rng must be"),
    ],
)
def test_hints(function, options, hint):
    with pytest.raises((TypeError, wn.WhiteNoiseError), match=hint):
        function(Y, **options)


def test_an_unused_seed_stays_accepted():
    assert wn.orthogonal_test(Y, 8, rng=1).pvalue == wn.orthogonal_test(Y, 8).pvalue


def test_only_the_table_takes_options_that_its_signature_does_not_name():
    open_ended = [each for each in FUNCTIONS if "**" in str(inspect.signature(each))]
    assert open_ended == [wn.whitenoise_table]


@pytest.mark.parametrize(
    "cls", [wn.WhiteNoiseTestResults, wn.ResidualCheck, wn.Correlogram, wn.RollingResults]
)
def test_a_result_class_shows_and_documents_just_its_public_fields(cls):
    public = [name for name in cls.__dataclass_fields__ if not name.startswith("_")]
    listed = re.findall(r"^([\w, ]+) : ", inspect.getdoc(cls), re.MULTILINE)
    assert list(inspect.signature(cls).parameters) == public
    assert sorted(", ".join(listed).split(", ")) == sorted(public)
    assert all(inspect.getdoc(getattr(cls, name)) for name in dir(cls) if name[0] != "_")


@pytest.mark.parametrize("name", EVERY_TEST)
def test_to_dict_is_plain_python(name):
    result = EVERY_TEST[name](Y)
    plain = json.loads(json.dumps(result.to_dict()))
    assert plain == result.to_dict()
    assert (plain["statistic"], plain["pvalue"]) == tuple(result)


def test_a_correlogram_has_the_acf_of_a_test():
    expected = wn.whitenoise_test(Y, 8, rng=0).acf
    pd.testing.assert_series_equal(wn.correlogram(Y, 8, rng=0).acf, expected)


@pytest.mark.parametrize(
    "call",
    [
        lambda: wn.whitenoise_test(Y, rng=0),
        lambda: wn.whitenoise_test(led(), joint=True, n_resamples=99, rng=0),
        lambda: wn.check_residuals(Y, rng=0),
        lambda: wn.correlogram(Y, rng=0),
        lambda: wn.bob_test(Y, 2, n_resamples=19, n_inner=19, signif=0.5, rng=0),
    ],
)
def test_a_single_call_shows_progress_once_it_runs_long(call, monkeypatch, capsys):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    for seconds, shown in ((1e6, False), (0, True)):
        monkeypatch.setattr(parallel, "_SECONDS_BEFORE_BAR", seconds)
        call()
        assert ("%|" in capsys.readouterr().err) == shown


def test_a_result_of_this_package_is_not_taken_for_a_fit():
    y = wn.processes.iid(100, rng=0)
    with pytest.raises(TypeError, match="ResidualCheck is a result of this package"):
        wn.robust_inference(wn.check_residuals(y, n_resamples=99, rng=0))
    with pytest.raises(TypeError, match="nothing to check again"):
        wn.check_residuals(wn.robust_inference(y))
