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
# Styles are inline, since notebooks drop style sheets. Grey suits a light page and a dark one.
_TABLE_STYLE = "border-collapse:collapse;margin-left:0"
_TITLE_STYLE = "caption-side:top;text-align:left;font-weight:bold;color:inherit"
_GROUP_STYLE = "border-top:1px solid #888"
_CODE_STYLE = "font-family:monospace"
_COLOURS = {"alert": "#b3361a", "doubt": "#8a5a00", "calm": "#1e6b3a"}


class Summary(SimpleTable):  # type: ignore[misc]
    """Groups of labelled rows, then paragraphs. SimpleTable can neither wrap nor escape.

    The rows of a group have equally many cells. ``tones`` is keyed by a group and a row in it.
    """

    def __init__(
        self,
        title: str = "",
        groups: Sequence[Sequence[tuple[str, ...]]] = (),
        paragraphs: Sequence[str] = (),
        tones: Mapping[tuple[int, int], Tone] | None = None,
    ) -> None:
        self.groups, self.paragraphs, self.tones = groups, paragraphs, tones or {}
        self.n_columns = max((len(row) for group in groups for row in group), default=2)
        super().__init__([self._padded(row) for group in groups for row in group], title=title)

    def __reduce__(self) -> tuple[object, ...]:
        return type(self), (self.title, self.groups, self.paragraphs, self.tones)

    def _padded(self, row: Sequence[str]) -> list[str]:
        return [*row, *[""] * (self.n_columns - len(row))]

    def as_text(self, **fmt_dict: object) -> str:
        """Return the summary as plain text, 78 columns wide."""
        lines = [self.title, "=" * _WIDTH]
        rows = [row for group in self.groups for row in group]
        for group in self.groups:
            for *leading, last in group:
                # Rows with equally many cells line up, whichever group they are in.
                alike = [row for row in rows if len(row) == len(leading) + 1]
                widths = [2 + max(map(len, column)) for column in zip(*alike, strict=True)]
                lead = "".join(map(str.ljust, leading, widths))
                lines.append(_wrapped(lead, last) or lead.rstrip())
            lines.append("-" * _WIDTH)
        for text in self.paragraphs:
            bullet = "- " if isinstance(text, Item) else ""
            lines.append(text if isinstance(text, Code) else _wrapped(bullet, text))
        return "\n".join(lines)

    def as_html(self, **fmt_dict: object) -> str:
        """Return the summary as HTML, with all text escaped."""
        bodies = ""
        for number, group in enumerate(self.groups):
            rows = (
                _html_row(row, self.n_columns, self.tones.get((number, at)))
                for at, row in enumerate(group)
            )
            bodies += f'<tbody style="{_GROUP_STYLE}">{"".join(rows)}</tbody>'
        caption = f'<caption style="{_TITLE_STYLE}">{html_text(self.title)}</caption>'
        table = f'<table class="simpletable" style="{_TABLE_STYLE}">{caption}{bodies}</table>'
        prose = "".join(map(_html_paragraph, self.paragraphs))
        return html_block(table + prose.replace("</ul><ul>", ""))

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
        lines = [rf"\begin{{tabular}}{{{columns}}}", r"\toprule", _latex_row([self.title], count)]
        for group in self.groups:
            lines += [r"\midrule", *(_latex_row(row, count) for row in group)]
        if prose := _without_advice(self.paragraphs):
            lines += [r"\midrule", *(_latex_row([text], count) for text in prose)]
        lines += [r"\bottomrule", r"\end{tabular}"]
        return "\n".join([r"\begin{center}", *lines, r"\end{center}"] if center else lines)

    def __repr__(self) -> str:
        return self.as_text()

    def _repr_latex_(self, *args: object, **kwargs: object) -> None:
        return None


def _html_row(row: Sequence[str], n_columns: int, tone: Tone | None) -> str:
    """Return a row whose last cell fills the table. A verdict's tone colours its second cell."""
    cells = ""
    for at, text in enumerate(row):
        styles = ["text-align:left"]
        if len(text) < _WIDTH:
            # A notebook narrows a column until it breaks a number from its sign or its exponent.
            styles.append("white-space:nowrap")
        if at == 0 and text.startswith(" "):
            styles.append("padding-left:2em;font-weight:normal")
        if at == 1 and tone in _COLOURS:
            styles.append(f"font-weight:bold;color:white;background:{_COLOURS[tone]}")
        tag = "th" if at == 0 or tone == "heading" else "td"
        span = n_columns - at if at == len(row) - 1 else 1
        spanning = f' colspan="{span}"' if span > 1 else ""
        cells += f'<{tag} style="{";".join(styles)}"{spanning}>{html_text(text)}</{tag}>'
    return f"<tr>{cells}</tr>"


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


def _latex_row(row: Sequence[str], n_columns: int) -> str:
    """Return a row whose last cell fills the table, and wraps."""
    *cells, last = map(latex_text, row)
    if (span := n_columns - len(cells)) > 1:
        share = min(0.15 * (span + 1), 0.65) if cells else 0.9
        last = rf"\multicolumn{{{span}}}{{p{{{share:.2g}\linewidth}}}}{{{last}}}"
    return " & ".join([*cells, last]) + r" \\"


def _wrapped(lead: str, text: str) -> str:
    text = _CALL.sub(lambda call: call[0].replace(" ", "\0"), text)
    return textwrap.fill(
        text, _WIDTH, initial_indent=lead, subsequent_indent=" " * len(lead), break_on_hyphens=False
    ).replace("\0", " ")
