"""What the docstring of every public function must tell a reader."""

import inspect
import re
from pathlib import Path

import pytest

import sm_whitenoise as wn

DOCS = Path(__file__).parents[2] / "docs"
FUNCTIONS = [
    name
    for name in wn.__all__
    if getattr(getattr(wn, name), "__module__", "").startswith("sm_whitenoise.diagnostics.")
]
TESTS = [name for name in FUNCTIONS if name not in ("residual_expansion", "suggest_models")]


def sections(name):
    _, *parts = re.split(r"^(\w[\w ]*)\n-{3,}\n", inspect.getdoc(getattr(wn, name)), flags=re.M)
    return dict(zip(parts[::2], parts[1::2], strict=True))


def plain(text):
    """Return the text on one line, with a link to a DOI as its address and others as their text."""
    text = re.sub(r"\[doi:[^]]*\]\(([^)]*)\)", r"\1", text)
    return " ".join(re.sub(r"\[([^]]*)\]\([^)]*\)", r"\1", text).split())


@pytest.mark.parametrize("name", FUNCTIONS)
def test_every_argument_is_documented_once(name):
    headings = re.findall(r"^\*{0,2}(\w[\w, ]*?)(?: : .*)?$", sections(name)["Parameters"], re.M)
    documented = [argument for heading in headings for argument in heading.split(", ")]
    assert sorted(documented) == sorted(inspect.signature(getattr(wn, name)).parameters)


@pytest.mark.parametrize("name", TESTS)
def test_notes_give_null_statistic_and_assumptions(name):
    labels = re.findall(r"^\*\*(\w+)\.\*\* \S", sections(name)["Notes"], re.M)
    assert labels == ["Null", "Statistic", "Assumptions"]


@pytest.mark.parametrize("name", TESTS)
def test_references_are_cited_and_agree_with_the_bibliography(name):
    bibliography, found = plain((DOCS / "references.md").read_text("utf-8")), sections(name)
    _, *parts = re.split(r"^\.\. \[(\d+)\] ", found["References"], flags=re.M)
    assert parts
    assert set(parts[::2]) == set(re.findall(r"\[(\d+)\]_", found["Notes"]))
    for entry in parts[1::2]:
        assert plain(entry) in bibliography


def test_the_reference_page_lists_every_public_name():
    listed = re.findall(r"^   (\w+)$", (DOCS / "api.md").read_text("utf-8"), re.M)
    assert sorted(listed) == sorted(wn.__all__)
