"""The table and the figure of a `RobustInference`."""

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from sm_whitenoise.inference.limits import name_coefficients
from sm_whitenoise.results import canvas
from sm_whitenoise.results.formatting import format_level, format_name

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from sm_whitenoise.results.summary import Summary

# This keeps the title within a line of 78 characters.
_LONGEST_SUBJECT = 46
# Fewer degrees of freedom than this surprise a reader who has many rows, and are explained.
_FEW_DF = 10


class Shown(NamedTuple):
    """What is shown. ``frame`` is that of `RobustInference.to_frame`.

    ``has_usual_errors`` is False if the fit may have had robust errors, and ``is_doubted`` is
    True if the ``notes`` begin with a warning.
    """

    frame: pd.DataFrame
    subject: str
    nobs: int
    signif: float
    has_usual_errors: bool
    is_doubted: bool
    notes: tuple[str, ...]

    @property
    def theirs(self) -> str:
        """The word for the fit's own standard errors."""
        return "usual" if self.has_usual_errors else "fit's"


def summary(shown: Shown, effects: pd.DataFrame | None) -> "Summary":
    """Return the table of the coefficients, any total effects, and what to conclude."""
    # Importing statsmodels takes longer than most calls do.
    from sm_whitenoise.results.summary import Summary

    interval = (f"[{shown.signif / 2:g}", f"{1 - shown.signif / 2:g}]")
    rows: list[tuple[str, ...]] = [
        ("", "coef", f"{shown.theirs} s.e.", "s.e.", "df", "p", *interval)
    ]
    for name, row in shown.frame.iterrows():
        sizes = map(_format_number, (row["coef"], row["usual_std_err"], row["std_err"]))
        pvalue = "<0.001" if row["pvalue"] < 0.001 else f"{row['pvalue']:.3f}"
        ends = map(_format_number, (row["lower"], row["upper"]))
        rows.append((format_name(name), *sizes, f"{row['df']:.1f}", pvalue, *ends))
    groups = [rows]
    if effects is not None and len(effects):
        groups.append([("Over all lags", "effect", "", "", "", "", *interval)])
        for name, row in effects.iterrows():
            effect, *bounds = map(_format_number, row)
            groups[1].append((format_name(name), effect, "", "", "", "", *bounds))
    subject = format_name(" ".join(shown.subject.split()), _LONGEST_SUBJECT)
    return Summary(
        f"Robust inference (unpublished): {subject}",
        groups,
        [*_conclusions(shown), *(f"Note: {note}" for note in shown.notes)],
        {(group, 0): "heading" for group in range(len(groups))},
        numeric=True,
    )


def _format_number(value: float) -> str:
    """Show three significant digits at least, and use an exponent only for extreme sizes."""
    if not np.isfinite(value) or value == 0:
        return f"{value:g}"
    if not 1e-4 <= abs(value) < 1e7:
        return f"{value:.2e}"
    return f"{value:.{max(2 - int(np.floor(np.log10(abs(value)))), 0)}f}"


def _conclusions(shown: Shown) -> list[str]:
    frame, level = shown.frame, format_level(shown.signif)
    sentences = [
        f"These standard errors, from {shown.nobs:,} rows, allow for autocorrelation and changing "
        "variance."
    ]
    if shown.is_doubted:
        sentences.append("Read the first note below before you report them.")
    else:
        sentences.append("Report them in place of the fit's own.")
    was = (frame["usual_pvalue"] <= shown.signif).to_numpy()
    lost = was & (frame["pvalue"] > shown.signif).to_numpy()
    gained = ~was & (frame["pvalue"] <= shown.signif).to_numpy()
    for changed, change in ((lost, "no longer"), (gained, "now")):
        if changed.any():
            names = name_coefficients(list(frame.index), changed)
            verb = "is" if changed.sum() == 1 else "are"
            sentences.append(f"At {level}, {names} {verb} {change} significant.")
    if not (lost | gained).any():
        sentences.append(f"No coefficient changes its significance at {level}.")
    paragraphs = [" ".join(sentences)]
    if frame["df"].min() < _FEW_DF:
        paragraphs.append(
            "Few degrees of freedom (df) widen an interval. They are few in a short sample, and "
            "also in a long one if a slow regressor meets only a few slow swings of the errors."
        )
    return paragraphs


def plot(shown: Shown, ax: Any) -> "Figure":
    """Draw two intervals for each coefficient, the first at the top."""
    frame = shown.frame
    ax = canvas.new_axes(ax, (7.5, min(1.8 + 0.45 * len(frame), 16)))
    rows, units = np.arange(len(frame)), frame["usual_std_err"].where(lambda errors: errors > 0)
    for prefix, offset, colour, label in (
        ("usual_", -0.13, canvas.GUIDE, shown.theirs.capitalize()),
        ("", 0.13, canvas.DATA, "Robust"),
    ):
        lower, upper = frame[f"{prefix}lower"] / units, frame[f"{prefix}upper"] / units
        ax.hlines(rows + offset, lower, upper, colour, linewidth=2.5, label=label)
        ax.plot(frame["coef"] / units, rows + offset, "o", color=colour, markersize=5)
    ax.axvline(0, color=canvas.GUIDE, linewidth=0.8, linestyle="--")
    ax.set_yticks(rows, [format_name(name) for name in frame.index], **canvas.PLAIN)
    # The top row is left free for the legend.
    ax.set_ylim(len(frame) - 0.5, -1.2)
    ax.set_xlabel(f"The coefficient, in {shown.theirs} standard errors")
    level = format_level(1 - shown.signif)
    return canvas.finished(ax, f"{level} intervals: {shown.subject}", legend_columns=2)
