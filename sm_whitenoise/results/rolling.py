"""The results of a test over moving windows."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import pandas as pd

from sm_whitenoise.results import plots
from sm_whitenoise.results.canvas import Size
from sm_whitenoise.results.display import Rows, ShowsSummary
from sm_whitenoise.results.formatting import format_lags, format_level

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class RollingResults(ShowsSummary):
    """One test per window, as `rolling_whitenoise_test` returns them.

    Attributes
    ----------
    window, step : int
        The length of each window, and the distance between them.
    method : str
        The statistic.
    signif : float
        The level of each window's test.
    min_lag : int
        The first lag tested.
    seed : int
        Passing it as ``rng`` repeats the run.
    notes : tuple of str
        What else to know, including any warning that was issued.

    Examples
    --------
    >>> from sm_whitenoise import processes, rolling_whitenoise_test
    >>> rolling = rolling_whitenoise_test(processes.iid(300, rng=0), 200, step=50, rng=0)
    >>> rolling.to_frame()[["statistic", "crit_value", "pvalue", "lags"]].shape
    (3, 4)
    """

    window: int
    step: int
    method: str
    signif: float
    min_lag: int
    seed: int
    notes: tuple[str, ...]
    _name: str | None
    _unpublished: bool
    _frame: pd.DataFrame

    @classmethod
    def _added_since_first_release(cls, state: Mapping[str, object]) -> Mapping[str, object]:
        return {"min_lag": 1, "_unpublished": state["method"] == "studentized"}

    @property
    def rejection_rate(self) -> float:
        """The share of the tested windows in which white noise is rejected."""
        return float((self._frame["pvalue"].dropna() <= self.signif).mean())

    def to_frame(self) -> pd.DataFrame:
        """Return one row per window, indexed by its last label.

        Returns
        -------
        pandas.DataFrame
            ``statistic``, ``crit_value``, ``pvalue``, ``lags`` and ``nobs``; ``acf1``, the
            autocorrelation at the first lag tested, with its band ``lower``, ``upper``;
            ``notes``; and ``error``, the reason why a window has no numbers. For several series
            ``acf1`` is that of the strongest pair after whitening, and the band covers all pairs.
        """
        return self._frame.copy()

    def plot(self, fig: "Figure | None" = None, figsize: Size | None = None) -> "Figure":
        """Draw the first autocorrelation tested, the statistic and the p-value over time.

        The windows in which white noise is rejected are shaded, each at its last row.

        Parameters
        ----------
        fig : matplotlib.figure.Figure, optional
            An empty figure to draw in.
        figsize : tuple of float, optional
            The width and height of a new figure, in inches.

        Returns
        -------
        matplotlib.figure.Figure
            A figure with three panels.
        """
        name = f" of {self._name}" if self._name else ""
        title = f"Rolling {self.method} test{name}, windows of {self.window:,}"
        return plots.rolling(self._frame, title, self.signif, self.min_lag, fig, figsize)

    def _summary_parts(self) -> tuple[str, list[Rows], list[str]]:
        frame, exempt = self._frame, format_lags(1, self.min_lag - 1)
        rows = [
            ("Data", self._name or "unnamed series"),
            ("Method", f"{self.method} (unpublished)" if self._unpublished else self.method),
        ]
        if self.min_lag > 1:
            rows.append(("Lags", f"from {self.min_lag} on; {exempt} exempt"))
        rows += [
            ("Windows", f"{len(frame):,} of {self.window:,} rows, {self.step:,} apart"),
            ("Tested", f"{frame['pvalue'].count():,}"),
            ("Rejected", f"{self.rejection_rate:.1%} of those, at {format_level(self.signif)}"),
        ]
        reading = "Overlapping windows reject in runs, so this share is not itself a test."
        return "Rolling white noise test", [rows], [reading]
