"""Data frames of correlations under their labels, and frames that read well in a notebook."""

import pandas as pd

from sm_whitenoise.numerics import Array


def labelled_acf(acf: Array, names: tuple[str, ...] | None) -> pd.Series | pd.DataFrame:
    """Return a Series by lag or, for several series, a frame with a column for each pair."""
    lags = pd.RangeIndex(1, len(acf) + 1, name="lag")
    if names is None:
        return pd.Series(acf, index=lags, name="acf", copy=True)
    pairs = pd.MultiIndex.from_product([names, names], names=["series", "lagged"])
    return pd.DataFrame(acf.reshape(len(acf), -1), index=lags, columns=pairs, copy=True)


def cell_index(lags: int, names: tuple[str, ...] | None) -> pd.Index:
    """Return a label for each correlation: its lag and, for several series, its pair."""
    index = pd.RangeIndex(1, lags + 1, name="lag")
    if names is None:
        return index
    return pd.MultiIndex.from_product([index, names, names], names=["lag", "series", "lagged"])


def with_unbroken_cells(frame: pd.DataFrame) -> pd.DataFrame:
    """Keep a browser from breaking a p-value such as 1e-09 when long notes squeeze its column."""

    def html() -> str | None:
        text = pd.DataFrame._repr_html_(frame)
        return text and text.replace("<td>", '<td style="white-space: nowrap">')

    # On the instance, since a subclass would change the type that callers compare and pickle.
    object.__setattr__(frame, "_repr_html_", html)
    return frame
