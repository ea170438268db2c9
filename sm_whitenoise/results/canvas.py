"""What all pictures share. matplotlib is imported on first use."""

import textwrap
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from sm_whitenoise.results.formatting import format_name
from sm_whitenoise.support.arguments import reject_unused

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Size = tuple[float, float]

# Middle tones, which stand out from a light background and from a dark one. BAND is for
# translucent areas, and JOINTLY for lags that are significant only together.
DATA, BAND, ALERT, JOINTLY, GUIDE = "#2a7fc9", "#7f9db5", "#e0452b", "#c77f00", "#858585"
_LONGEST_TITLE = 140
# Users' names must not be read as mathematics.
PLAIN: dict[str, Any] = {"parse_math": False, "usetex": False}


def pyplot() -> Any:
    """Return ``matplotlib.pyplot``, or say how to get it."""
    try:
        import matplotlib.pyplot as plt
    except ImportError as error:
        raise ImportError(
            "Plots need matplotlib. Install it with: python -m pip install matplotlib"
        ) from error
    return plt


def new_axes(ax: Any, size: Size = (7.5, 4)) -> Any:
    """Return the user's axes, or those of a new figure."""
    return _blank_figure(size).subplots() if ax is None else ax


def new_figure(fig: Any, figsize: Size | None, default: Size, title: str) -> Any:
    """Return the user's figure or a new one, under a title."""
    if fig is None:
        fig = _blank_figure(default if figsize is None else figsize)
    else:
        reject_unused("when fig is given", figsize=figsize)
    fig.suptitle(textwrap.fill(format_name(title, _LONGEST_TITLE), 100), **PLAIN)
    return fig


def finished(ax: Any, title: str, legend_columns: int = 0) -> "Figure":
    """Add a title and any legend, and return the figure."""
    ax.set_title(textwrap.fill(format_name(title, _LONGEST_TITLE), 75), fontsize=11, **PLAIN)
    if legend_columns:
        ax.legend(loc="upper right", ncols=legend_columns, fontsize=8, framealpha=0.85)
    return ax.figure


def _blank_figure(size: Size) -> Any:
    fig = pyplot().figure(figsize=size, layout="constrained")
    if "inline" in pyplot().get_backend():
        # A notebook shows a cell's value, and then every figure that is still open.
        fig._repr_mimebundle_ = partial(_close_once_shown, fig)
    return fig


def _close_once_shown(fig: Any, **formats: object) -> None:
    pyplot().close(fig)


def time_axis(labels: Any, length: int, ax: Any) -> Any:
    """Return dates or increasing numbers as they are, and positions for any other labels."""
    from matplotlib.dates import AutoDateLocator, ConciseDateFormatter

    index = pd.RangeIndex(length) if labels is None else pd.Index(labels)
    if isinstance(index, pd.PeriodIndex):
        index = index.to_timestamp()
    elif index.inferred_type in ("date", "datetime", "string"):
        index = pd.to_datetime(index, format="ISO8601", errors="coerce", utc=True)
    if not (index.dtype.kind in "iufM" and index.is_monotonic_increasing):
        return np.arange(length)
    if isinstance(index, pd.DatetimeIndex):
        locator = AutoDateLocator(maxticks=9)
        ax.xaxis.set(major_locator=locator, major_formatter=ConciseDateFormatter(locator))
        index = index.tz_localize(None)
    return index.to_numpy()
