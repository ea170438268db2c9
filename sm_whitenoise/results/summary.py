"""The summary table, in statsmodels' type, with prose below it."""

import textwrap
from collections.abc import Sequence
from typing import Any

from statsmodels.iolib.table import SimpleTable

from sm_whitenoise.results.formatting import html_block, html_text

_WIDTH = 78


class Summary(SimpleTable):  # type: ignore[misc]
    """Groups of labelled rows, then paragraphs. SimpleTable can neither wrap nor escape."""

    def __init__(
        self,
        title: str = "",
        groups: Sequence[Sequence[tuple[str, str]]] = (),
        paragraphs: Sequence[str] = (),
    ) -> None:
        self.groups, self.paragraphs = groups, paragraphs
        super().__init__([list(row) for group in groups for row in group], title=title)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.title, self.groups, self.paragraphs)

    def as_text(self, **fmt_dict: Any) -> str:
        """Return the summary as plain text, 78 columns wide."""
        indent = 2 + max(len(label) for group in self.groups for label, _ in group)
        lines = [self.title, "=" * _WIDTH]
        for group in self.groups:
            lines += [_wrapped(label.ljust(indent), value) for label, value in group]
            lines.append("-" * _WIDTH)
        lines += [_wrapped("", paragraph) for paragraph in self.paragraphs]
        return "\n".join(lines)

    def as_html(self, **fmt_dict: Any) -> str:
        """Return the summary as HTML, with all text escaped."""
        left = 'style="text-align:left"'
        bodies = "".join(
            "<tbody>"
            + "".join(
                f"<tr><th {left}>{html_text(label)}</th><td {left}>{html_text(value)}</td></tr>"
                for label, value in group
            )
            + "</tbody>"
            for group in self.groups
        )
        table = (
            f'<table class="simpletable"><caption>{html_text(self.title)}</caption>{bodies}</table>'
        )
        return html_block(table + "".join(f"<p>{html_text(text)}</p>" for text in self.paragraphs))

    def __repr__(self) -> str:
        return self.as_text()

    def _repr_latex_(self, *args: Any, **kwargs: Any) -> None:
        return None


def _wrapped(lead: str, text: str) -> str:
    return textwrap.fill(
        text, _WIDTH, initial_indent=lead, subsequent_indent=" " * len(lead), break_on_hyphens=False
    )
