"""Autocorrelations with their bands."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd

from sm_whitenoise.numerics import Mask
from sm_whitenoise.results import band_plots
from sm_whitenoise.results.display import Rows, ShowsSummary
from sm_whitenoise.results.formatting import format_lags, format_level, format_pair, format_pvalue
from sm_whitenoise.results.frames import labelled_acf
from sm_whitenoise.results.panels import BandPanel

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MAX_LISTED = 12


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Correlogram(ShowsSummary):
    """Autocorrelations with bootstrap bands around zero, as `correlogram` returns them.

    Attributes
    ----------
    nobs : int
        The number of observations.
    signif : float
        Under white noise, the chance that a lag leaves its pointwise band, and the chance
        that any lag leaves the simultaneous band.
    pvalue : float or None
        The p-value of the test of all these lags together. No lag is significant unless this is.
        None in a correlogram stored by version 0.1.
    min_lag : int
        The first lag tested. Earlier ones are shown as exempt.
    names : tuple of str or None
        The names of several series.
    seed : int or None
        Passing it as ``rng`` repeats the run.
    notes : tuple of str
        What else to know, including every warning that was issued.

    Examples
    --------
    >>> from sm_whitenoise import correlogram, processes
    >>> list(correlogram(processes.iid(200, rng=0), 5, rng=0).to_frame().columns)
    ['acf', 'lower', 'upper', 'sim_lower', 'sim_upper', 'pvalue', 'adj_pvalue']
    """

    nobs: int
    signif: float
    pvalue: float | None
    min_lag: int
    names: tuple[str, ...] | None
    seed: int | None
    notes: tuple[str, ...]
    _subject: str
    _details: tuple[tuple[str, str], ...]
    _frame: pd.DataFrame
    _marked: Mask

    @classmethod
    def _added_since_first_release(cls, state: Mapping[str, Any]) -> Mapping[str, object]:
        marked = state["_frame"]["adj_pvalue"].to_numpy() <= state["signif"]
        return {"pvalue": None, "min_lag": 1, "names": None, "_details": (), "_marked": marked}

    @property
    def acf(self) -> pd.Series | pd.DataFrame:
        """The autocorrelations by lag; for several series, a column for each pair."""
        width = () if self.names is None else (len(self.names) ** 2,)
        return labelled_acf(self._frame["acf"].to_numpy().reshape(-1, *width), self.names)

    @property
    def significant_lags(self) -> list[int]:
        """The lags at which an adjusted p-value is at most `signif`."""
        found = self._frame.index[self._frame["adj_pvalue"] <= self.signif]
        return found.get_level_values("lag").unique().tolist()

    def to_frame(self) -> pd.DataFrame:
        """Return one row per lag, and for several series per lag and pair.

        Returns
        -------
        pandas.DataFrame
            ``acf``; the pointwise band ``lower``, ``upper``; the simultaneous band
            ``sim_lower``, ``sim_upper``; each lag's own ``pvalue``; and ``adj_pvalue``, after
            Westfall and Young's step-down adjustment for looking at every lag. With
            `min_lag`, ``exempt`` marks the earlier lags, which have no bands or p-values. The
            pair is ``series`` at time t and ``lagged`` at time t - lag.
        """
        return self._frame.copy()

    def plot(self, ax: "Axes | None" = None) -> "Figure":
        """Draw the autocorrelations, both bands, and the classical lines for independent noise.

        Red marks the `significant_lags`. Their p-values step down, so once some lags have left the
        simultaneous band, others just inside it can be red too. If the lags are significant only
        together, orange marks those that contribute most.

        Up to six series make a grid with a panel for each pair. More, or any in `ax`, make a heat
        map of each pair's most significant correlation.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default a new figure is made.

        Returns
        -------
        matplotlib.figure.Figure
            The figure that holds the plot.
        """
        what = "Autocorrelations" if self.names is None else "Auto- and cross-correlations"
        about = (self.names, self.nobs, self.signif)
        panel = BandPanel(f"{what}: {self._subject}", self._frame, self._marked, *about)
        return band_plots.correlogram(panel, ax)

    def _summary_parts(self) -> tuple[str, list[Rows], list[str]]:
        adjusted, last = self._frame["adj_pvalue"].reset_index(drop=True), len(self.acf)
        exempt = f"; {format_lags(1, self.min_lag - 1)} exempt" if self.min_lag > 1 else ""
        about = [
            ("Data", self._subject),
            ("Observations", f"{self.nobs:,}"),
            ("Lags", f"{self.min_lag} to {last}{exempt}"),
            *self._details,
        ]
        shown = adjusted.index[adjusted <= self.signif][:_MAX_LISTED].tolist()
        if not shown:
            shown = [self._frame.reset_index().sort_values(["adj_pvalue", "pvalue"]).index[0]]
        return "Bootstrap correlogram", [about, list(map(self._row, shown))], [self._verdict()]

    def _row(self, position: int) -> tuple[str, str]:
        count, cell = 1 if self.names is None else len(self.names), self._frame.iloc[position]
        row, pair = divmod(position, count**2)
        value = f"{cell['acf']:+.3f}{format_pair(self.names, divmod(pair, count))}"
        return f"Lag {row + 1}", f"{value}, adjusted p-value {format_pvalue(cell['adj_pvalue'])}"

    def _verdict(self) -> str:
        found, level = len(self.significant_lags), format_level(self.signif)
        count = {0: "No lag is", 1: "One lag is"}.get(found, f"{found} lags are")
        together = ""
        if not found and self.pvalue is not None and self.pvalue <= self.signif:
            together = f" Together they are significant (p = {format_pvalue(self.pvalue)})."
        return (
            f"{count} significant at {level}, allowing for the number examined.{together} "
            "See to_frame() and plot() for every lag."
        )
