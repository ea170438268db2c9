"""Numbers and text as a reader should see them."""

import csv
import html
import io
import re
from collections.abc import Sequence
from datetime import datetime, time
from itertools import groupby

_LONGEST_NAME = 32
_MOST_RUNS = 6
# What a spreadsheet would evaluate, but for a plain negative number.
_FORMULA = re.compile(r"(?!-\d+\.?\d*(e[+-]\d+)?\Z)([\t\r]|\s*[=+\-@])")
# TeX joins these pairs into dashes, quotation marks and inverted punctuation.
_INSIDE_LIGATURE = re.compile(r"(?<=-)(?=-)|(?<=[`!?])(?=`)|(?<=')(?=')|(?<=,)(?=,)")
_LATEX_ESCAPES = str.maketrans(
    {symbol: "\\" + symbol for symbol in "#$%&_{}"}
    | {
        "\\": r"\textbackslash{}",
        "^": r"\textasciicircum{}",
        "~": r"\textasciitilde{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
    }
)


def format_pvalue(pvalue: float) -> str:
    """Format a p-value so that it never reads as zero."""
    if pvalue < 1e-300:
        return "< 1e-300"
    return f"{pvalue:.4f}" if pvalue >= 1e-4 else f"{pvalue:.1e}"


def format_level(level: float) -> str:
    """Format a probability as a percentage, without rounding 2.5% to 2%."""
    return f"{100 * level:.6g}%"


def format_list(items: Sequence[object]) -> str:
    """Join items as in "1, 2 and 3"."""
    *first, last = map(str, items)
    return f"{', '.join(first)} and {last}" if first else last


def format_lags(first: int, last: int) -> str:
    """Name a run of lags, as in "lag 1" or "lags 1 to 12"."""
    return f"lags {first:,} to {last:,}" if last > first else f"lag {first:,}"


def format_lag_set(lags: Sequence[int]) -> str:
    """Name rising lags by their runs, as in "lags 2 to 5, 9 and 12", and count any past six."""
    runs = [[lag for _, lag in run] for _, run in groupby(enumerate(lags), lambda x: x[1] - x[0])]
    runs = [part for run in runs for part in ([run] if len(run) > 2 else [[lag] for lag in run])]
    parts = [f"{run[0]} to {run[-1]}" if len(run) > 1 else f"{run[0]}" for run in runs[:_MOST_RUNS]]
    if rest := sum(map(len, runs[_MOST_RUNS:])):
        parts.append(f"{rest} more")
    return f"lag{'s' * (len(lags) > 1)} {format_list(parts)}"


def format_name(name: str, longest: int = _LONGEST_NAME) -> str:
    """Shorten a long name in its middle, since names often differ only at one end."""
    if len(name) <= longest:
        return name
    tail = (longest - 3) // 3
    return f"{name[: longest - 3 - tail]}...{name[-tail:]}"


def format_pair(names: Sequence[str] | None, pair: Sequence[int]) -> str:
    """Name the series at t and at t - h, for use after a lag. One series needs no name."""
    if names is None:
        return ""
    later, earlier = (format_name(names[position]) for position in pair)
    own = names[pair[0]] == names[pair[1]]
    return f" ({later} with its own past)" if own else f" ({earlier} leading {later})"


def format_label(label: object) -> str:
    """Format a row's label, without the time of day if that is midnight."""
    if isinstance(label, tuple):
        return f"({', '.join(map(format_label, label))})"
    is_day = isinstance(label, datetime) and label.time() == time()
    if isinstance(label, float) and label.is_integer():
        label = int(label)
    return str(label)[:10] if is_day else format_name(str(label))


def html_block(content: str) -> str:
    """Wrap HTML so that a notebook does not read a user's dollar signs as mathematics."""
    return f'<div class="tex2jax_ignore mathjax_ignore">{content}</div>'


def html_text(text: str) -> str:
    """Return text that stays text in HTML."""
    return html.escape(text, quote=False)


def csv_line(cells: Sequence[str]) -> str:
    """Return one line of CSV, in which no cell is a formula to a spreadsheet."""
    line = io.StringIO()
    # The default line ending makes the writer quote both kinds of line break.
    csv.writer(line).writerow("'" + cell if _FORMULA.match(cell) else cell for cell in cells)
    return line.getvalue().removesuffix("\r\n") + "\n"


def latex_text(text: str) -> str:
    """Return text that LaTeX prints as it is."""
    return _INSIDE_LIGATURE.sub("{}", text.translate(_LATEX_ESCAPES))
