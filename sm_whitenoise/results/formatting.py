"""Numbers and text as a reader should see them."""

import csv
import html
import io
import re
from collections.abc import Sequence
from datetime import datetime, time
from typing import Any

import numpy as np
import pandas as pd

from sm_whitenoise.numerics import Mask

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


def format_count(count: int, noun: str) -> str:
    """Count things whose plural ends in s, as in "1 lag" or "1,200 lags"."""
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def format_lag_set(lags: Sequence[int]) -> str:
    """Name rising lags by their runs, as in "lags 2 to 5, 9 and 12", and count any past six."""
    if len(lags) == 1:
        return f"lag {lags[0]}"
    runs: list[list[int]] = []
    for run in np.split(lags, np.flatnonzero(np.diff(lags) > 1) + 1):
        # Two neighbours read better apart, as "2, 3".
        runs += [list(run)] if len(run) > 2 else [[lag] for lag in run]
    parts = [f"{run[0]} to {run[-1]}" if len(run) > 1 else f"{run[0]}" for run in runs[:_MOST_RUNS]]
    if rest := sum(map(len, runs[_MOST_RUNS:])):
        parts.append(f"{rest} more")
    return f"lags {format_list(parts)}"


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
    """Format a label on its own. A date at midnight loses its time, and a number its noise."""
    if isinstance(label, tuple):
        return f"({', '.join(map(format_label, label))})"
    if isinstance(label, np.datetime64):
        label = pd.Timestamp(label)
    if isinstance(label, datetime) and label is not pd.NaT and label.time() == time():
        return str(label.date())
    if isinstance(label, float | np.floating):
        return _format_float(float(label))
    return format_name(str(label))


def _format_float(number: float) -> str:
    if number.is_integer():
        return str(int(number))
    # Stata's and SAS's files hold single precision, in which 1947.02 is 1947.02001953125.
    if float(np.float32(number)) == number:
        return str(np.float32(number))
    return f"{number:.12g}"


def format_row(labels: Any, row: int, observed: Mask | None = None) -> str:
    """Name the row at position ``row``, so that a reader can find it among the ``labels``.

    A label that several rows share, as a year does in monthly data, is followed by the row's place
    among them: "1984 (row 7 of 12)". A row that is not ``observed`` may have borrowed its label.
    """
    index = labels if isinstance(labels, pd.Index) else pd.Index(list(labels))
    name = format_label(index[row])
    if isinstance(index, pd.DatetimeIndex) and not index.dropna().is_normalized:
        # Among other times of day, midnight is one more, and not the whole day.
        name = format_name(str(index[row]))
    codes, _ = index.factorize()
    shares_label = codes == codes[row]
    if np.count_nonzero(shares_label if observed is None else shares_label & observed) < 2:
        return name
    return f"{name} (row {shares_label[:row].sum() + 1} of {shares_label.sum()})"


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
