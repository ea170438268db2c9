"""Run every example, and check the manual's copies of them or, with --write, renew those.

A cell that opens with `# %% name` fills the region `<!-- example: name -->` of any page with its
code, what it printed, and its figure. The check compares code alone, since the last digit of a
result can depend on the machine.
"""

import argparse
import contextlib
import io
import os
import re
from pathlib import Path

import matplotlib.pyplot as plt

EXAMPLES = Path(__file__).resolve().parent
MANUAL = EXAMPLES.parent
REGION = re.compile(r"<!-- (example|output|figure): (\S+) -->(.*?)<!-- end -->", re.DOTALL)


def run_cells(script, write):
    """Yield each named cell's name, and its code, output and whether it drew."""
    namespace = {"__name__": "__main__"}
    cells = re.split(r"^# %% ?(\S*)\n", script.read_text("utf-8"), flags=re.MULTILINE)
    for name, code in zip(cells[1::2], cells[2::2], strict=True):
        if not name:
            continue
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            exec(compile(code, f"{script.name}:{name}", "exec"), namespace)
        drew = bool(plt.get_fignums())
        if drew:
            plt.savefig(MANUAL / "figures" / f"{name}.png" if write else io.BytesIO(), dpi=90)
            plt.close("all")
        yield name, (code.strip(), printed.getvalue().rstrip(), drew)


def render(page, kind, name, cell):
    code, output, drew = cell
    figure = Path(os.path.relpath(MANUAL / "figures" / f"{name}.png", page.parent)).as_posix()
    parts = [
        f"```python\n{code}\n```" if kind == "example" else "",
        f"```text\n{output}\n```" if output and kind != "figure" else "",
        f"![{name.replace('-', ' ')}]({figure})" if drew else "",
    ]
    return "\n\n".join([f"<!-- {kind}: {name} -->", *filter(None, parts), "<!-- end -->"])


def refresh(page, cells, write):
    def renewed(match):
        kind, name, body = match.groups()
        if not write and kind == "example" and cells[name][0] not in body:
            raise SystemExit(f"{page.name} is out of date at {name}. Run this script with --write.")
        return render(page, kind, name, cells[name])

    text = page.read_text("utf-8")
    if (new := REGION.sub(renewed, text)) != text and write:
        page.write_text(new, "utf-8")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--write", action="store_true", help="rewrite the pages and figures")
    write = parser.parse_args().write
    plt.switch_backend("agg")
    scripts = sorted(set(EXAMPLES.glob("*.py")) - {Path(__file__).resolve()})
    cells = dict(cell for script in scripts for cell in run_cells(script, write))
    for page in [MANUAL.parent / "README.md", *MANUAL.glob("*.md"), *MANUAL.glob("lessons/*.md")]:
        refresh(page, cells, write)
    print(f"Ran {len(cells)} examples from {len(scripts)} scripts.")
