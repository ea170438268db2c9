"""Pictures of correlations and their bands: for one series, as a grid, and as a heat map."""

from statistics import NormalDist
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from sm_whitenoise.results.canvas import (
    ALERT,
    BAND,
    DATA,
    GUIDE,
    JOINTLY,
    PLAIN,
    finished,
    new_axes,
    new_figure,
)
from sm_whitenoise.results.formatting import format_level, format_name
from sm_whitenoise.results.panels import BandPanel

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_LARGEST_GRID = 6
# Past this many lags, the first ones would be too close together to tell apart.
_MOST_EVENLY_SPACED = 120
_NAME_WIDTH = 20
_BAND_ALPHA, _BAND_STYLE = 0.27, {"color": BAND, "linewidth": 0}
# The letters that fit side by side below a heat map.
_LETTERS_ACROSS = 40


def correlogram(panel: BandPanel, ax: Any) -> "Figure":
    """Draw autocorrelations inside their bands, in the form that suits the number of series."""
    panel = panel._replace(frame=panel.frame.assign(marked=panel.marked))
    if panel.names is None:
        ax = new_axes(ax)
        _draw_lags(panel, panel.frame, ax)
        _set_limits(panel, ax, headroom=0.55)
        ax.set(xlabel=_lag_axis(len(panel.frame), ax), ylabel="Autocorrelation")
        return finished(ax, panel.title, legend_columns=2)
    if ax is None and len(panel.names) <= _LARGEST_GRID:
        return _grid(panel, panel.names)
    side = 6 + len(panel.names) / 6
    return _heat_map(panel, panel.names, new_axes(ax, (side + 1, side)))


def labels(names: tuple[str, ...]) -> list[str]:
    """Return the names, short enough for an axis."""
    return [format_name(name, _NAME_WIDTH) for name in names]


def _draw_lags(panel: BandPanel, frame: pd.DataFrame, ax: Any) -> None:
    lags, acf = frame.index.to_numpy(), frame["acf"].to_numpy()
    edges, coverage = np.append(lags, lags[-1] + 1) - 0.5, format_level(1 - panel.signif)
    exempt = int(frame["pvalue"].isna().sum())
    for prefix in ("sim_", ""):
        lower, upper = (frame[prefix + side].to_numpy()[exempt:] for side in ("lower", "upper"))
        ax.stairs(
            upper, edges[exempt:], baseline=lower, fill=True, alpha=_BAND_ALPHA, **_BAND_STYLE
        )
    # The inner band lies on the outer one, so its key must be as opaque as the two together.
    for label, alpha in (("simultaneous", _BAND_ALPHA), ("pointwise", 1 - (1 - _BAND_ALPHA) ** 2)):
        ax.fill_between([], [], alpha=alpha, label=f"{coverage} {label}", **_BAND_STYLE)
    if exempt:
        hatching = {"fill": False, "hatch": "//", "edgecolor": GUIDE, "alpha": 0.5, "linewidth": 0}
        ax.axvspan(0.5, exempt + 0.5, label="exempt from the test", **hatching)
    quantile = NormalDist().inv_cdf(1 - panel.signif / 2)
    for side, label in ((1, f"±{quantile:.2f}/√n"), (-1, "_hidden")):
        ax.axhline(
            side * quantile / np.sqrt(panel.nobs),
            color=GUIDE,
            linestyle="--",
            linewidth=0.8,
            label=label,
        )
    ax.axhline(0, color=GUIDE, linewidth=0.6)
    highlight = ALERT if panel.each_alone else JOINTLY
    colours = np.where(frame["marked"], highlight, DATA)
    if panel.frame["marked"].any():
        ax.plot([], [], "o", color=highlight, markersize=4, label=panel.meaning)
    ax.vlines(lags, 0, acf, colors=colours.tolist(), linewidth=1.2)
    has_room = len(lags) <= _MOST_EVENLY_SPACED and panel.names is None
    ax.scatter(lags, acf, s=14 if has_room else 4, c=colours.tolist(), zorder=3)


def _lag_axis(last: int, ax: Any) -> str:
    """Scale the axis to the number of lags, and return its label."""
    if last <= _MOST_EVENLY_SPACED:
        margin = 0.5 + last / 100
        ax.set_xlim(1 - margin, last + margin)
        ax.locator_params(axis="x", integer=True)
        return "Lag"
    ax.set(xscale="log", xlim=(0.8, 1.05 * last))
    ax.xaxis.set_major_formatter("{x:,.0f}")
    return "Lag (log scale)"


def _set_limits(panel: BandPanel, ax: Any, headroom: float) -> None:
    values = panel.frame[["acf", "sim_lower", "sim_upper"]].to_numpy()
    classical = NormalDist().inv_cdf(1 - panel.signif / 2) / np.sqrt(panel.nobs)
    low, high = min(np.nanmin(values), -classical), max(np.nanmax(values), classical)
    ax.set_ylim(low - 0.05 * (high - low), high + headroom * (high - low) / 2)
    # The legend's headroom may pass 1, where no correlation lies.
    bottom, top = ax.get_ylim()
    if top > 1:
        ax.set_yticks([tick for tick in ax.get_yticks() if bottom <= tick <= 1.001])


def _grid(panel: BandPanel, names: tuple[str, ...]) -> "Figure":
    count = len(names)
    fig = new_figure(
        None, None, (min(3.2 * count + 1, 14), min(2 * count + 1.5, 11.5)), panel.title
    )
    axes = fig.subplots(count, count, sharex=True, sharey=True)
    for position, ax in enumerate(axes.flat):
        rows = panel.frame.iloc[position :: count**2].droplevel(["series", "lagged"])
        _draw_lags(panel, rows, ax)
    lag_label = _lag_axis(len(panel.frame) // count**2, axes[0, 0])
    for name, top, left, bottom in zip(labels(names), axes[0], axes[:, 0], axes[-1], strict=True):
        top.set_title(f"{name}\nlagged", fontsize=10, **PLAIN)
        left.set_ylabel(name, **PLAIN)
        bottom.set_xlabel(lag_label)
    _set_limits(panel, axes[0, 0], headroom=0.1)
    entries = axes[0, 0].get_legend_handles_labels()
    fig.legend(*entries, loc="outside lower center", ncols=5, fontsize=8, frameon=False)
    return fig


def _heat_map(panel: BandPanel, names: tuple[str, ...], ax: Any) -> "Figure":
    """Show each pair's correlation at the lag where it stands out most."""
    count, frame = len(names), panel.frame
    centre, width = (frame["upper"] + frame["lower"]) / 2, frame["sim_upper"] - frame["sim_lower"]
    # An exempt lag has no band, and ranks last. A marked lag ranks above all that are not.
    standing = ((frame["acf"] - centre) / width).abs().fillna(-1).rank()
    standing[frame["marked"]] += len(frame)
    rows = standing.to_numpy().reshape(-1, count**2).argmax(axis=0)
    best = frame.iloc[rows * count**2 + np.arange(count**2)]
    # The scale spans four standard errors at least, and stops short of its darkest colours.
    reach = 1.6 * max(best["acf"].abs().max(), 4 / np.sqrt(panel.nobs))
    image = ax.imshow(
        best["acf"].to_numpy().reshape(count, count),
        cmap="RdBu_r",
        vmin=-reach,
        vmax=reach,
        aspect="auto",
        # The best of many lags is never near zero, and would look like a finding.
        alpha=np.where(best["marked"], 1.0, 0.25).reshape(count, count),
    )
    ax.figure.colorbar(image, ax=ax, label="Most significant correlation")
    size, marked = 9 if count <= 12 else 7, np.flatnonzero(best["marked"])
    for position in marked:
        ax.text(
            position % count,
            position // count,
            rows[position] + 1,
            ha="center",
            va="center",
            fontsize=size,
            fontweight="bold",
            # The cell's colour is light in any style.
            color="black",
        )
    key = f"Numbers are lags {panel.meaning}; other pairs are faded."
    if not len(marked):
        key = "No pair is significant, so all are faded."
    shown = labels(names)
    crowded = count * max(map(len, shown)) > _LETTERS_ACROSS
    ax.set_xticks(range(count), shown, rotation=90 if crowded else 0, fontsize=size, **PLAIN)
    ax.set_yticks(range(count), shown, fontsize=size, **PLAIN)
    ax.set(xlabel=f"Lagged series\n{key}", ylabel="Series")
    return finished(ax, panel.title)
