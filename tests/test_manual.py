"""The runner that keeps the manual's examples true, and the README's list of pages."""

import re
import runpy
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
RUNNER = runpy.run_path(str(ROOT / "docs" / "examples" / "refresh.py"))
DRAWS = "import matplotlib.pyplot as plt\nplt.plot([1, 2])"


def block(code, kind="python"):
    return f"```{kind}\n{code}\n```\n"


@pytest.fixture
def run(tmp_path):
    def run_page(*parts, write=False):
        page = tmp_path / "page.md"
        page.write_text("\n".join(parts), "utf-8")
        return RUNNER["refresh"](page, write), page.read_text("utf-8")

    return run_page


def test_every_page_is_run():
    pages = {page.relative_to(ROOT).as_posix() for page in RUNNER["all_pages"]()}
    assert {"README.md", "docs/contributing.md", "docs/lessons/var.md"} <= pages


def test_blocks_share_names_within_a_page_only(run):
    assert run(block("x = 1"), "Prose.\n", block("x += 1"))[0] == []
    with pytest.raises(NameError):
        run(block("x += 1"))


def test_a_page_runs_in_an_empty_folder_and_leaves_no_file(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    code = "import os\nassert not os.listdir()\nopen('data.csv', 'w').close()"
    assert run(block(code))[0] == []
    assert [path.name for path in Path.cwd().iterdir()] == ["page.md"]


def test_the_readme_links_to_every_page():
    linked = set(re.findall(r"\]\((docs/[\w/-]+\.md)", (ROOT / "README.md").read_text("utf-8")))
    pages = {page.relative_to(ROOT).as_posix() for page in RUNNER["all_pages"]()}
    assert linked == pages - {"README.md", "docs/index.md"}


def test_write_adds_renews_and_removes_output(run):
    code, silent, stale = block("print('new')"), block("pass"), block("old", "text")
    faults, text = run(code, code, stale, silent, stale, "Prose.\n", stale, write=True)
    new = block("new", "text")
    assert (faults, text) == ([], "\n".join([code, new, code, new, silent, "Prose.\n", stale]))


@pytest.mark.parametrize(("shown", "stale"), [("-0.51 reject", False), ("0.5 fail", True)])
def test_check_minds_words_but_not_digits(run, shown, stale):
    faults, text = run(block("print(0.5, 'reject')"), block(shown, "text"))
    assert bool(faults) == stale
    assert shown in text


def test_a_figure_and_its_link_come_together(run, tmp_path):
    link = "![A line](line.png)\n"
    assert "draws 1" in run(block(DRAWS))[0][0]
    assert "draws 0" in run(block("pass"), link)[0][0]
    assert "missing" in run(block(DRAWS), link)[0][0]
    assert run(block(DRAWS), link, write=True)[0] == []
    assert (tmp_path / "line.png").read_bytes().startswith(b"\x89PNG")
