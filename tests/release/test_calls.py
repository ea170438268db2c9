"""A program written against a release keeps working, and gives the same numbers."""

import inspect
import json
from operator import attrgetter
from pathlib import Path

import pytest
from numpy.testing import assert_allclose

import sm_whitenoise as wn
from tests.release.calls import OTHERS, STORED, numbers

RELEASES = sorted((Path(__file__).parent / "stored").iterdir())
OUTPUTS, SIGNATURES = (
    {
        (release.name, name): entry
        for release in RELEASES
        for name, entry in json.loads((release / file).read_text()).items()
    }
    for file in ("outputs.json", "signatures.json")
)
# Their estimates come from another library's optimizer, whose last digits vary.
OPTIMIZED = ("arima expansion", "garch expansion")
# The changelog lists the omnibus test of 0.2.0 as corrected. These calls must still run, and keep
# the numbers that do not come from it.
USE_OMNIBUS = ("omnibus", "several series", "joint correlogram", "check", "joint check")
CORRECTED = {("0.2.0", name) for name in USE_OMNIBUS}
UNAFFECTED = ("lags", "nobs", "acf")
# It lists the omnibus test of the squares in 0.3.0 too. That is row 1 of a check's frame, and one
# column of the suggestions'.
CHECKS = ("check", "joint check", "regression check", "check with a typo")
FROM_SQUARES = {
    **{
        ("0.3.0", name, quantity): 1
        for name in CHECKS
        for quantity in ("statistic", "pvalue", "crit_value")
    },
    ("0.3.0", "suggestions", "pvalue_squares"): slice(None),
}


@pytest.mark.filterwarnings("ignore::sm_whitenoise.WhiteNoiseWarning")
@pytest.mark.parametrize(("release", "name"), OUTPUTS)
def test_released_calls_give_the_released_numbers(release, name):
    found = numbers((STORED | OTHERS)[name]())
    for quantity, expected in OUTPUTS[release, name].items():
        if (release, name) in CORRECTED and quantity not in UNAFFECTED:
            assert len(found[quantity]) == len(expected)
            continue
        if (rows := FROM_SQUARES.get((release, name, quantity))) is not None:
            found[quantity][rows] = expected[rows]
        tolerance = 5e-3 if name in OPTIMIZED else 1e-8
        assert_allclose(found[quantity], expected, rtol=tolerance, atol=tolerance, err_msg=quantity)


@pytest.mark.parametrize(("release", "name"), SIGNATURES)
def test_released_arguments_keep_their_names_and_places(release, name):
    signature = inspect.signature(attrgetter(name)(wn))
    released = SIGNATURES[release, name]
    positional = [item for item, kind in released if kind == "POSITIONAL_OR_KEYWORD"]
    keywords = {item: None for item, kind in released if kind == "KEYWORD_ONLY"}
    assert list(signature.bind(*positional, **keywords).arguments)[: len(positional)] == positional
