"""The summary table, in statsmodels' type, with prose below it."""

import re
import textwrap
from collections.abc import Mapping, Sequence

from statsmodels.iolib.table import SimpleTable

from sm_whitenoise.results.display import Advice, Code, Item, Tone
from sm_whitenoise.results.formatting import csv_line, html_block, html_text, latex_text

_WIDTH = 78
# A call with options, which a reader will want to copy from one line.
_CALL = re.compile(r"\w\(\w+=[^()]{,50}\)")
# Code inside a sentence: a call, an option with its value, or an attribute such as .best.fit.
_INLINE_CODE = re.compile(
    r"(?<![\w.])(?:"
    r"(?:\.?[a-z_][\w.]*\((?:[^()]|\([^()]*\))*\))+"
    r"|[a-z_]+=(?:'[^']*'|\([^()]*\)|[-\w.]*\w)?"
    r"|(?:\.[a-z_]+)+"
    r")"
)
_MINUS_SIGN = re.compile(r"(?<![\w.])-(?=\d|inf)")
# Styles are inline, since notebooks drop style sheets. Grey suits a light page and a dark one.
_TABLE_STYLE = "border-collapse:collapse;margin-left:0"
_TITLE_STYLE = "caption-side:top;text-align:left;font-weight:bold;color:inherit"
_GROUP_STYLE = "border-top:1px solid #888"
_CODE_STYLE = "font-family:monospace"
_COLOURS = {"alert": "#b3361a", "doubt": "#8a5a00", "calm": "#1e6b3a"}


class Summary(SimpleTable):  # type: ignore[misc]
    """Groups of labelled rows, then paragraphs. SimpleTable can neither wrap nor escape.

    The rows of a group have equally many cells. ``tones`` is keyed by a group and a row in it.
    In a ``numeric`` table all rows share their columns, which are aligned right but for the first.
    """

    def __init__(
        self,
        title: str = "",
        groups: Sequence[Sequence[tuple[str, ...]]] = (),
        paragraphs: Sequence[str] = (),
        tones: Mapping[tuple[int, int], Tone] | None = None,
        numeric: bool = False,
    ) -> None:
        self.numeric = numeric
        self.groups, self.paragraphs, self.tones = groups, paragraphs, tones or {}
        self.n_columns = max((len(row) for group in groups for row in group), default=2)
        super().__init__([self._padded(row) for group in groups for row in group], title=title)

    def __reduce__(self) -> tuple[object, ...]:
        return type(self), (self.title, self.groups, self.paragraphs, self.tones, self.numeric)

    def _padded(self, row: Sequence[str]) -> list[str]:
        return [*row, *[""] * (self.n_columns - len(row))]

    def _cells(self, row: Sequence[str]) -> Sequence[str]:
        """Return the cells to show, of which the last fills the rest of the table."""
        return self._padded(row) if self.numeric and len(row) > 1 else row

    def as_text(self, **fmt_dict: object) -> str:
        """Return the summary as plain text, 78 columns wide unless its numbers need more."""
        tables = [list(map(self._text_row, group)) for group in self.groups]
        width = _WIDTH
        if self.numeric:
            width = max([_WIDTH, *(len(line) for table in tables for line in table)])
        lines = [self.title, "=" * width]
        for table in tables:
            lines += [*table, "-" * width]
        for text in self.paragraphs:
            bullet = "- " if isinstance(text, Item) else ""
            lines.append(text if isinstance(text, Code) else _wrapped(bullet, text))
        return "\n".join(lines)

    def _text_row(self, row: Sequence[str]) -> str:
        cells = self._cells(row)
        # Rows with equally many cells line up, whichever group they are in.
        rows = (self._cells(other) for group in self.groups for other in group)
        columns = zip(*(other for other in rows if len(other) == len(cells)), strict=True)
        widths = [max(map(len, column)) for column in columns]
        if self.numeric:
            numbers = map(str.rjust, cells[1:], widths[1:])
            return "  ".join([cells[0].ljust(widths[0]), *numbers]).rstrip()
        lead = "".join(
            cell.ljust(width + 2) for cell, width in zip(cells[:-1], widths, strict=False)
        )
        return _wrapped(lead, cells[-1]) or lead.rstrip()

    def as_html(self, **fmt_dict: object) -> str:
        """Return the summary as HTML, with all text escaped."""
        bodies = ""
        for number, group in enumerate(self.groups):
            rows = (
                self._html_row(row, self.tones.get((number, at))) for at, row in enumerate(group)
            )
            bodies += f'<tbody style="{_GROUP_STYLE}">{"".join(rows)}</tbody>'
        caption = f'<caption style="{_TITLE_STYLE}">{html_text(self.title)}</caption>'
        table = f'<table class="simpletable" style="{_TABLE_STYLE}">{caption}{bodies}</table>'
        prose = "".join(map(_html_paragraph, self.paragraphs))
        return html_block(table + prose.replace("</ul><ul>", ""))

    def _html_row(self, row: Sequence[str], tone: Tone | None) -> str:
        """Return a row whose last cell fills the table. A verdict's tone colours the second."""
        row, cells = self._cells(row), ""
        for at, text in enumerate(row):
            styles = ["text-align:right" if self.numeric and at else "text-align:left"]
            if len(text) < _WIDTH:
                # A notebook narrows a column until it breaks a number from its sign or exponent.
                styles.append("white-space:nowrap")
            if at == 0 and text.startswith(" "):
                styles.append("padding-left:2em;font-weight:normal")
            if at == 1 and tone in _COLOURS:
                styles.append(f"font-weight:bold;color:white;background:{_COLOURS[tone]}")
            tag = "th" if at == 0 or tone == "heading" else "td"
            span = self.n_columns - at if at == len(row) - 1 else 1
            spanning = f' colspan="{span}"' if span > 1 else ""
            cells += f'<{tag} style="{";".join(styles)}"{spanning}>{html_text(text)}</{tag}>'
        return f"<tr>{cells}</tr>"

    def as_csv(self, **fmt_dict: object) -> str:
        """Return the summary as CSV, with a label and its values in each row."""
        rows = [row for group in self.groups for row in group]
        prose = [("", paragraph) for paragraph in self.paragraphs]
        return "".join(csv_line(self._padded(row)) for row in [(self.title,), *rows, *prose])

    def as_latex(self) -> str:
        """Return the summary as a LaTeX table, under the name that statsmodels' summaries use."""
        return self.as_latex_tabular()

    def as_latex_tabular(self, center: bool = True, **fmt_dict: object) -> str:
        """Return the summary, without its advice, as a LaTeX table for the booktabs package."""
        count = self.n_columns
        # The last column takes the share of the line that the labels are likely to leave.
        columns = "l" * (count - 1) + rf"p{{{0.65 if count == 2 else 0.3}\linewidth}}"
        if self.numeric:
            columns = "l" + "r" * (count - 1)
        lines = [rf"\begin{{tabular}}{{{columns}}}", r"\toprule", self._latex_row([self.title])]
        for group in self.groups:
            lines += [r"\midrule", *map(self._latex_row, group)]
        if prose := _without_advice(self.paragraphs):
            lines += [r"\midrule", *(self._latex_row([text]) for text in prose)]
        lines += [r"\bottomrule", r"\end{tabular}"]
        return "\n".join([r"\begin{center}", *lines, r"\end{center}"] if center else lines)

    def _latex_row(self, row: Sequence[str]) -> str:
        """Return a row whose last cell fills the table, and wraps."""
        cells = list(map(latex_text, self._cells(row)))
        if self.numeric:
            cells[1:] = [_MINUS_SIGN.sub("$-$", cell) for cell in cells[1:]]
        if (span := self.n_columns - len(cells) + 1) > 1:
            share = min(0.15 * (span + 1), 0.65) if len(cells) > 1 else 0.9
            cells[-1] = rf"\multicolumn{{{span}}}{{p{{{share:.2g}\linewidth}}}}{{{cells[-1]}}}"
        return " & ".join(cells) + r" \\"

    def __repr__(self) -> str:
        return self.as_text()

    def _repr_latex_(self, *args: object, **kwargs: object) -> None:
        return None


def _html_paragraph(text: str) -> str:
    """Return a paragraph, in which any code has a monospaced font."""
    if isinstance(text, Code):
        return f'<pre style="{_CODE_STYLE}">{html_text(text.strip())}</pre>'
    marked = _INLINE_CODE.sub(rf'<code style="{_CODE_STYLE}">\g<0></code>', html_text(text))
    return f"<ul><li>{marked}</li></ul>" if isinstance(text, Item) else f"<p>{marked}</p>"


def _without_advice(paragraphs: Sequence[str]) -> list[str]:
    """Return each paragraph and line of code, but for advice and the code that follows it."""
    kept: list[str] = []
    in_advice = False
    for text in paragraphs:
        if not isinstance(text, Code):
            in_advice = isinstance(text, Advice)
        if not in_advice:
            kept += text.splitlines() if isinstance(text, Code) else [text]
    return kept


def _wrapped(lead: str, text: str) -> str:
    text = _CALL.sub(lambda call: call[0].replace(" ", "\0"), text)
    return textwrap.fill(
        text, _WIDTH, initial_indent=lead, subsequent_indent=" " * len(lead), break_on_hyphens=False
    ).replace("\0", " ")
