"""Run the Python blocks of every page, and check what the page shows or, with --write, renew it.

Each page runs on its own, from top to bottom, in an empty folder, as it would for a reader with no
checkout. A text block right after the code is its output, and an image after that is its figure.
The check ignores numbers, whose last digits can depend on the machine.
"""

import argparse
import contextlib
import io
import re
import sys
import tempfile
from pathlib import Path

import matplotlib.pyplot as plt

MANUAL = Path(__file__).resolve().parents[1]
EXAMPLE = re.compile(
    r"^```python\n(?P<code>.*?)^```\n"
    r"(?:\n```text\n(?P<output>.*?)^```\n)?"
    r"(?P<image>\n!\[[^]]*\]\((?P<figure>[^)]*)\)\n)?",
    re.DOTALL | re.MULTILINE,
)


def all_pages():
    return [MANUAL.parent / "README.md", *sorted([*MANUAL.glob("*.md"), *MANUAL.glob("*/*.md")])]


def refresh(page, write):
    """Run a page, and return its faults."""
    page = page.resolve()
    text, namespace, faults = page.read_text("utf-8"), {"__name__": "__main__"}, []

    def renewed(example):
        line = text.count("\n", 0, example.start()) + 1
        # The padding makes a traceback give the page's own line numbers.
        code = compile("\n" * line + example["code"], str(page), "exec")
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            exec(code, namespace)
        output = "".join(f"{row.rstrip()}\n" for row in printed.getvalue().rstrip().splitlines())
        if not write and wording(output) != wording(example["output"] or ""):
            faults.append(f"{page}:{line}: the output has changed. Run this script with --write.")
        if fault := save_figure(page, example["figure"], write):
            faults.append(f"{page}:{line}: {fault}")
        shown = f"\n```text\n{output}```\n" if output else ""
        return f"```python\n{example['code']}```\n{shown}{example['image'] or ''}"

    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        new = EXAMPLE.sub(renewed, text)
    if new != text and write:
        page.write_text(new, "utf-8")
    return faults


def save_figure(page, link, write):
    """Render what a block drew, and return any way in which the page disagrees."""
    drawn, expected = len(plt.get_fignums()), int(link is not None)
    if drawn == expected == 1:
        plt.savefig(page.parent / link if write else io.BytesIO(), dpi=90)
    plt.close("all")
    if drawn != expected:
        return f"the code draws {drawn} figures, and the page shows {expected} after it."
    if link is not None and not (page.parent / link).exists():
        return f"{link} is missing. Run this script with --write."
    return None


def wording(output):
    return re.sub(r"\de[+-]\d", "", output).translate(str.maketrans("", "", "0123456789.,+- \n"))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pages", nargs="*", type=Path, help="the pages to run (default: all)")
    parser.add_argument("--write", action="store_true", help="rewrite the outputs and figures")
    options = parser.parse_args()
    plt.switch_backend("agg")
    pages = options.pages or all_pages()
    if faults := [fault for page in pages for fault in refresh(page, options.write)]:
        sys.exit("\n".join(faults))
    print(f"Ran {len(pages)} pages.")
