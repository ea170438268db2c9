"""A summary that ends in code, whose lines must stay as they are."""

from typing import Any

from sm_whitenoise.results.formatting import csv_line, html_block, html_text, latex_text
from sm_whitenoise.results.summary import Summary


class CodeSummary(Summary):
    """A `Summary`, and then a program that is neither wrapped nor read as markup."""

    def __init__(self, *parts: Any, code: str = "") -> None:
        super().__init__(*parts)
        self.code = code

    def __reduce__(self) -> tuple[object, ...]:
        return (*super().__reduce__(), {"code": self.code})

    def as_text(self, **fmt_dict: object) -> str:
        """Return the summary as plain text."""
        return f"{super().as_text()}\n\n{self.code}".rstrip()

    def as_html(self, **fmt_dict: object) -> str:
        """Return the summary as HTML, with all text escaped."""
        block = html_block(f"<pre>{html_text(self.code)}</pre>") if self.code else ""
        return super().as_html() + block

    def as_csv(self, **fmt_dict: object) -> str:
        """Return the summary as CSV, with the code in one cell."""
        return super().as_csv() + (csv_line(["Code", self.code]) if self.code else "")

    def as_latex_tabular(self, center: bool = True, **fmt_dict: object) -> str:
        """Return the summary as LaTeX. The code is escaped, since a name could end a verbatim."""
        lines = (latex_text(line).replace(" ", "~") for line in self.code.splitlines())
        block = "".join(rf"\mbox{{{line}}}\\" + "\n" for line in lines)
        code = f"\n\\begin{{flushleft}}\\ttfamily\n{block}\\end{{flushleft}}" if block else ""
        return super().as_latex_tabular(center) + code
