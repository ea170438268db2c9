"""The rules of the layout that the contributors' page states."""

import ast
import re
import sys
from pathlib import Path
from typing import get_args

import numpy as np
import pytest

import sm_whitenoise as wn
from sm_whitenoise import methods
from sm_whitenoise.methods.core import registry

PACKAGE = Path(wn.__file__).parent
LAYERS = [
    {"diagnostics"},
    {"suggest", "panels"},
    *({name} for name in ("inference", "pipeline", "interpret", "methods", "results")),
    {"adapters", "resampling", "statistics"},
    *({name} for name in ("expansion", "processes", "numerics", "support", "errors")),
]
DEPTH = {name: depth for depth, names in enumerate(LAYERS) for name in names}


def modules(folder):
    return [(path, ast.parse(path.read_text("utf-8"))) for path in (PACKAGE / folder).rglob("*.py")]


@pytest.mark.parametrize("folder", sorted(set(DEPTH) - {"errors"}))
def test_imports_run_down(folder):
    for path, tree in modules(folder):
        for node in ast.walk(tree):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("sm_whitenoise."):
                target = node.module.split(".")[1]
                own = target == folder != "diagnostics"
                assert own or DEPTH[target] > DEPTH[folder], f"{path.name} imports {node.module}"


@pytest.mark.parametrize("folder", ["diagnostics", "pipeline", "interpret", "results"])
def test_no_private_attribute_crosses_a_module(folder):
    of_other_libraries = {"_replace", "_asdict", "_fields", "_repr_mimebundle_", "_repr_html_"}
    for path, tree in modules(folder):
        nodes = list(ast.walk(tree))
        own = {node.name for node in nodes if isinstance(node, ast.FunctionDef)}
        for node in nodes:
            if isinstance(getattr(node, "ctx", None), ast.Store):
                own.add(getattr(node, "id", None))
        used = {node.attr for node in nodes if isinstance(node, ast.Attribute)}
        private = {name for name in used if name[0] == "_" and name[1] != "_"}
        assert private <= own | of_other_libraries, path.name


def citations(source):
    """Yield the page and the heading of each citation, such as docs/formulas.md, 'Seasons'."""
    text = " ".join(source.replace("# ", "").split())
    pattern = r"""((?:methods/\w+|formulas)\.md), (['"])(.+?)\2(?!\w| and \2)"""
    for page, quote, names in re.findall(pattern, text):
        for name in names.split(f"{quote} and {quote}"):
            yield page, name


def test_citations_are_seen_in_either_kind_of_quotes():
    source = """docs/formulas.md, 'A lag's band' and 'B'. docs/methods/panels.md,\n    # "C"."""
    expected = [("formulas.md", "A lag's band"), ("formulas.md", "B"), ("methods/panels.md", "C")]
    assert list(citations(source)) == expected


def test_every_section_of_the_formulas_that_the_source_names_exists():
    docs = Path(__file__).parents[1] / "docs"
    headings = set()
    for page in [docs / "formulas.md", *docs.glob("methods/*.md")]:
        # A heading is cited without its closing remark, such as "(unpublished)".
        found = re.findall(r"^#+ (.*?)(?: \(.*\))?$", page.read_text("utf-8"), re.M)
        headings.update((page.relative_to(docs).as_posix(), heading) for heading in found)
    cited = {each for path in PACKAGE.rglob("*.py") for each in citations(path.read_text("utf-8"))}
    assert cited
    assert cited - headings == set()


def test_diagnostics_hold_public_functions_only():
    for _, tree in modules("diagnostics"):
        defined = {
            node.name for node in tree.body if isinstance(node, ast.FunctionDef | ast.ClassDef)
        }
        assert defined <= set(wn.__all__)


def test_dir_lists_public_names_only():
    assert set(dir(wn)) == {*wn.__all__, "__version__"}
    assert set(dir(wn.processes)) == set(wn.processes.__all__)


def test_editors_offer_only_methods_that_exist():
    assert set(get_args(registry.MethodName)) <= set(registry.bootstrap_methods())


@pytest.fixture
def documented_method(tmp_path, monkeypatch):
    page = (Path(__file__).parents[1] / "docs" / "contributing.md").read_text("utf-8")
    (tmp_path / "fourth_powers.py").write_text(re.search("```python\n(.*?)```", page, re.S)[1])
    monkeypatch.setattr(methods, "__path__", [*methods.__path__, str(tmp_path)])
    caches = (registry.all_methods, registry.bootstrap_methods)
    for cache in caches:
        cache.cache_clear()
    yield "fourth_powers"
    del sys.modules["sm_whitenoise.methods.fourth_powers"]
    for cache in caches:
        cache.cache_clear()


def test_one_file_adds_a_method(documented_method):
    y = wn.processes.iid(200, rng=0)
    result = wn.whitenoise_test(y, 4, method=documented_method, rng=0)
    assert result.statistic == pytest.approx(np.sum((np.sqrt(200) * result.acf) ** 4))
    assert wn.whitenoise_table(y, documented_method, lags=4, rng=0)["pvalue"][0] == result.pvalue
    rolling = wn.rolling_whitenoise_test(y, 100, step=50, method=documented_method, rng=0)
    assert rolling.to_frame()["pvalue"].count() == 3
