"""The pictures of a test, of a check, and of rolling windows."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy import special

from sm_whitenoise.numerics import Array, Mask
from sm_whitenoise.results.band_plots import correlogram, labels
from sm_whitenoise.results.canvas import (
    ALERT,
    BAND,
    DATA,
    GUIDE,
    PLAIN,
    Size,
    finished,
    new_axes,
    new_figure,
    time_axis,
)
from sm_whitenoise.results.formatting import format_level, format_pvalue
from sm_whitenoise.results.panels import BandPanel, EntityTrace, NullPanel, Overview, Trace
from sm_whitenoise.statistics.laws import Law

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# More points than these only merge into a line, and make the figure slow to draw.
_MOST_QUANTILES, _MOST_MARKERS = 2000, 60


def null_distribution(panel: NullPanel, ax: Any) -> "Figure":
    """Draw the draws, or the limiting density, with the statistic marked."""
    ax, law = new_axes(ax), panel.distribution
    style = {"color": BAND, "alpha": 0.5, "label": "under white noise"}
    if not isinstance(law, Law):
        ax.hist(law, bins=40, density=True, **style)
    else:
        edges = np.linspace(law.isf(0.999), law.isf(0.0005), 121)
        density = -np.diff([law.sf(edge) for edge in edges]) / np.diff(edges)
        ax.stairs(density, edges, fill=True, **style)
    if np.isfinite(panel.crit_value):
        label = f"{format_level(panel.signif)} critical value"
        ax.axvline(
            panel.crit_value, ymax=0.75, color=GUIDE, linestyle="--", linewidth=1, label=label
        )
    label = f"statistic (p = {format_pvalue(panel.pvalue)})"
    ax.axvline(panel.statistic, ymax=0.75, color=ALERT, linewidth=1.6, label=label)
    ax.set(xlabel="Statistic", ylabel="Density")
    if panel.pvalue_omnibus is not None:
        pvalue = format_pvalue(panel.pvalue_omnibus)
        ax.set_xlabel(f"Statistic\nBut the omnibus cross-check (unpublished) rejects: p = {pvalue}")
    return finished(ax, panel.title, legend_columns=1)


def overview(panels: Overview, fig: Any, figsize: Size | None) -> "Figure":
    """Draw the four diagnostic panels."""
    fig = new_figure(fig, figsize, (11, 7), panels.title)
    (first, second), (third, fourth) = fig.subplots(2, 2)
    _trace(panels.trace, first)
    null_distribution(panels.null, second)
    correlogram(panels.levels, third)
    correlogram(panels.squares, fourth)
    return fig


def check(
    title: str,
    trace: Trace | EntityTrace,
    bands: Sequence[BandPanel],
    fig: Any,
    figsize: Size | None,
) -> "Figure":
    """Draw the residuals and their Q-Q plot above the correlograms of a check."""
    lanes = len(trace.names or ()) if isinstance(trace, Trace) else 0
    fig = new_figure(fig, figsize, (11, 7.5 + lanes / 6), title)
    columns = trace.values if isinstance(trace, Trace) else trace.pooled
    columns = columns.reshape(len(columns), -1)
    # A series of two values, such as events, is plainly not normal, and was never meant to be.
    between = (columns > np.nanmin(columns, axis=0)) & (columns < np.nanmax(columns, axis=0))
    columns = columns[:, between.any(axis=0)]
    rows = fig.add_gridspec(2, 1, height_ratios=[3, 4])
    upper = rows[0].subgridspec(1, 2, width_ratios=[3, 1]) if columns.size else [rows[0]]
    lower = rows[1].subgridspec(1, len(bands))
    if isinstance(trace, Trace):
        _trace(trace, fig.add_subplot(upper[0]))
    else:
        _entities(trace, fig.add_subplot(upper[0]))
    for column, panel in enumerate(bands):
        ax = fig.add_subplot(lower[column])
        correlogram(panel, ax)
        if column and panel.names is None:
            ax.set_ylabel("Autocorrelation of the squares")
    if columns.size:
        _quantiles(columns, fig.add_subplot(upper[1]))
    return fig


def _trace(trace: Trace, ax: Any) -> None:
    title, index, values, names, dominant = trace
    rows, times = list(dominant), time_axis(index, len(values), ax)
    lanes = -np.arange(1 if names is None else len(names))
    if names is not None:
        # Each series gets a lane of its own, the first on top.
        values = values / (2 * np.nanmax(np.abs(values), axis=0))
        ax.set_yticks(lanes, labels(names), fontsize=9 if len(names) <= 12 else 5, **PLAIN)
    ax.plot(times, values + lanes, color=DATA, linewidth=0.9)
    if names is None:
        ax.axhline(0, color=GUIDE, linewidth=0.6)
    if rows:
        columns = values.reshape(len(values), -1)
        series = np.nanargmax(np.abs(_in_standard_units(columns)[rows]), axis=1)
        ring = {"color": ALERT, "markersize": 9, "fillstyle": "none", "label": "dominant value"}
        ax.plot(times[rows], columns[rows, series] + lanes[series], "o", **ring)
        ax.legend(fontsize=8)
    finished(ax, title[:1].upper() + title[1:])


def _entities(trace: EntityTrace, ax: Any) -> None:
    times, spread = time_axis(trace.labels, len(trace.values), ax), trace.spread
    style = {"color": BAND, "alpha": 0.3, "linewidth": 0, "label": "±1 sd in each period"}
    ax.fill_between(times, -spread, spread, **style)
    ax.plot(times, trace.values, color=DATA, linewidth=0.6, alpha=0.6)
    ax.axhline(0, color=GUIDE, linewidth=0.6)
    if times.dtype.kind in "iuf" and not (times % 1).any():
        ax.locator_params(axis="x", integer=True)
    ax.set_ylabel("Standard deviations")
    finished(ax, trace.title, legend_columns=1)


def _in_standard_units(columns: Array) -> Array:
    scaled = columns / np.nanmax(np.abs(columns), axis=0)
    return (scaled - np.nanmean(scaled, axis=0)) / np.nanstd(scaled, axis=0)


def _quantiles(columns: Array, ax: Any) -> None:
    """Draw each series' sorted values against those that a normal sample would have."""
    for column in _in_standard_units(columns).T:
        rising = np.sort(column[~np.isnan(column)])
        normal = special.ndtri((np.arange(len(rising)) + 0.5) / len(rising))
        # Even steps along the axis thin the crowded middle of a long sample, and keep its tails.
        steps = np.linspace(normal[0], normal[-1], _MOST_QUANTILES)
        shown = np.unique(np.searchsorted(normal, steps))
        ax.plot(normal[shown], rising[shown], ".", color=DATA, markersize=4)
    ax.axline((0, 0), slope=1, color=GUIDE, linestyle="--", linewidth=0.8)
    ax.set(xlabel="Normal quantile", ylabel="Standard deviations")
    finished(ax, "Normal Q-Q plot")


def rolling(
    frame: pd.DataFrame, title: str, signif: float, first_lag: int, fig: Any, figsize: Size | None
) -> "Figure":
    """Draw the three rolling panels."""
    fig = new_figure(fig, figsize, (9, 7.5), title)
    first, second, third = fig.subplots(3, 1, sharex=True)
    times, level = time_axis(frame.index, len(frame), third), format_level(signif)
    line = {"linewidth": 0.9, "marker": "." if len(frame) < _MOST_MARKERS else None}
    band = {"color": BAND, "alpha": 0.3, "label": f"{format_level(1 - signif)} band"}
    first.fill_between(times, frame["lower"], frame["upper"], linewidth=0, **band)
    first.plot(times, frame["acf1"].to_numpy(), color=DATA, label=f"lag {first_lag}", **line)
    first.set_ylabel("Autocorrelation")
    critical = frame["crit_value"].to_numpy()
    second.plot(times, critical, color=ALERT, label=f"{level} critical value", **line)
    second.plot(times, frame["statistic"].to_numpy(), color=DATA, label="statistic", **line)
    second.set_ylabel("Statistic")
    third.plot(times, frame["pvalue"].to_numpy(), color=DATA, label="p-value", **line)
    third.axhline(signif, color=ALERT, linewidth=0.9, label=level)
    third.set(xlabel="End of window", ylabel="p-value", ylim=(0, 1.02))
    rejected = frame["pvalue"].to_numpy() <= signif
    for ax in (first, second, third):
        _shade(times, rejected, ax, "window rejected" if ax is third else "_hidden")
        ax.legend(loc="lower right", bbox_to_anchor=(1, 0.98), ncols=3, frameon=False, fontsize=8)
    return fig


def _shade(times: Any, marked: Mask, ax: Any, label: str) -> None:
    """Shade each marked time, halfway to its neighbours."""
    if marked.any():
        middles = times[:-1] + np.diff(times) / 2
        edges = np.concatenate([times[:1], np.repeat(middles, 2), times[-1:]])
        style = {"color": ALERT, "alpha": 0.2, "linewidth": 0, "label": label, "zorder": 0}
        ax.fill_between(
            edges, 0, 1, np.repeat(marked, 2), transform=ax.get_xaxis_transform(), **style
        )
