"""The result of one test."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

import numpy as np
import pandas as pd

from sm_whitenoise.numerics import Array
from sm_whitenoise.resampling.engine import BlockSize
from sm_whitenoise.resampling.pvalues import is_smallest_pvalue
from sm_whitenoise.results import plots
from sm_whitenoise.results.display import Advice, Rows, ShowsSummary
from sm_whitenoise.results.formatting import format_level, format_pair, format_pvalue
from sm_whitenoise.results.panels import NullPanel
from sm_whitenoise.statistics.evidence import Pattern
from sm_whitenoise.statistics.laws import Law

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_SCALARS = (
    "method",
    "statistic",
    "pvalue",
    "pvalue_se",
    "pvalue_all_lags",
    "crit_value",
    "signif",
    "conclusion",
    "df",
    "lags",
    "peak_lag",
    "nobs",
    "block_size",
    "n_resamples",
    "seed",
    "min_lag",
    "peak_pair",
    "pattern",
    "pvalue_omnibus",
    "advice",
)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class WhiteNoiseTestResults(ShowsSummary):
    """The outcome of a white noise test. It unpacks as ``statistic, pvalue``.

    The tests build it; it has every attribute of statsmodels' ``HypothesisTestResults``.

    Attributes
    ----------
    statistic, pvalue : float
        The test statistic and its p-value, which is never zero.
    crit_value : float
        The test rejects at level `signif` when the statistic exceeds this.
    critical_values : dict
        The same at "10%", "5%" and "1%", as far as the draws can resolve them.
    df : int or None
        The degrees of freedom of a chi-square test.
    signif : float
        The significance level.
    method, title, h0 : str
        The test's short name, its full name, and its null hypothesis.
    lags : int
        The number of lags used; for an automatic test, the number chosen.
    min_lag : int
        The first lag tested.
    peak_lag : int
        The lag of the largest correlation among those used, after the test's own weighting.
    peak_pair : tuple of str or None
        For several series, the one at time t and the one at t - `peak_lag`, which leads it. They
        are found after whitening, so net of what the series share at the same time.
    pattern : {"single", "many", "persistent", "seasonal"} or None
        For the omnibus test, the pattern with most evidence. It means little unless that rejects.
    advice : str or None
        After a rejection, what to do next.
    nobs : int
        The number of observations tested.
    acf : pandas.Series or pandas.DataFrame
        The autocorrelations up to the last lag considered, indexed by lag. Several series have a
        column for each pair (series, lagged), before whitening.
    null_distribution : ndarray or None
        The resampled statistics.
    pvalue_se : float or None
        The Monte Carlo standard error of a bootstrap p-value.
    pvalue_all_lags : float or None
        With the automatic lag, the p-value of the maximum over every lag searched.
    pvalue_omnibus : float or None
        The p-value of the omnibus cross-check (unpublished), if the default test did not reject
        and that did, at a fifth of `signif`.
    block_size : int, "random" or None
        The resampling block.
    n_resamples : int or None
        The number of draws. If the omnibus test takes its p-value from shuffles, this and
        `null_distribution` describe those, which can be fewer than were asked for.
    seed : int or None
        Passing it as ``rng`` repeats the run. None if a generator was passed.
    notes : tuple of str
        What else to know, including every warning that was issued.

    Examples
    --------
    >>> from sm_whitenoise import processes, whitenoise_test
    >>> result = whitenoise_test(processes.arma(500, ar=[0.5], rng=0), rng=0)
    >>> statistic, pvalue = result
    >>> pvalue, result.peak_lag, result.conclusion_str
    (0.0005, 1, 'Conclusion: reject H_0')
    """

    statistic: float
    pvalue: float
    crit_value: float
    df: int | None
    signif: float
    method: str
    title: str
    h0: str
    lags: int
    min_lag: int
    peak_lag: int
    peak_pair: tuple[str, str] | None
    pattern: Pattern | None
    advice: str | None
    nobs: int
    acf: pd.Series | pd.DataFrame
    null_distribution: Array | None
    pvalue_se: float | None
    pvalue_all_lags: float | None
    pvalue_omnibus: float | None
    critical_values: dict[str, float]
    block_size: BlockSize | None
    n_resamples: int | None
    seed: int | None
    notes: tuple[str, ...]
    _details: tuple[tuple[str, str], ...]
    _law: Law | None
    _clearest: str | None
    _meaning: str

    @classmethod
    def _added_since_first_release(cls, state: Mapping[str, object]) -> Mapping[str, object]:
        unset = dict.fromkeys(("peak_pair", "pattern", "advice", "pvalue_omnibus", "_clearest"))
        meaning = state.get("_finding") or ""
        if state.get("_inconclusive") or state.get("pvalue_omnibus"):
            meaning = "Do not take this for white noise: see the notes."
        return unset | {"min_lag": 1, "_meaning": meaning}

    @property
    def test_statistic(self) -> float:
        """The statistic, under statsmodels' name for it."""
        return self.statistic

    @property
    def conclusion(self) -> Literal["reject", "fail to reject"]:
        """Either "reject", when ``pvalue <= signif``, or "fail to reject"."""
        return "reject" if self.pvalue <= self.signif else "fail to reject"

    @property
    def conclusion_str(self) -> str:
        """The conclusion, worded as statsmodels words it."""
        return f"Conclusion: {self.conclusion} H_0"

    @property
    def signif_str(self) -> str:
        """The level, worded as statsmodels words it."""
        return f" at {format_level(self.signif)} significance level"

    def __iter__(self) -> Iterator[float]:
        return iter((self.statistic, self.pvalue))

    def __getitem__(self, position: int) -> float:
        return (self.statistic, self.pvalue)[position]

    def to_series(self) -> pd.Series:
        """Return the scalar attributes as a Series, for building tables."""
        return pd.Series({name: getattr(self, name) for name in _SCALARS}, dtype=object)

    def to_dict(self) -> dict[str, object]:
        """Return the scalar attributes, the critical values and the notes, as plain Python."""
        scalars = {name: getattr(self, name) for name in _SCALARS}
        return scalars | {"critical_values": dict(self.critical_values), "notes": list(self.notes)}

    def plot(self, ax: "Axes | None" = None) -> "Figure":
        """Draw the null distribution with the statistic and the critical value marked.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default a new figure is made.

        Returns
        -------
        matplotlib.figure.Figure
            The figure that holds the plot.
        """
        distribution = self._law or np.asarray(self.null_distribution)
        numbers = (self.statistic, self.pvalue, self.crit_value, self.signif, self.pvalue_omnibus)
        return plots.null_distribution(NullPanel(self.title, distribution, *numbers), ax)

    def _summary_parts(self) -> tuple[str, list[Rows], list[str]]:
        pvalue = format_pvalue(self.pvalue)
        if is_smallest_pvalue(self.pvalue, self.n_resamples):
            pvalue += f" (the smallest that {self.n_resamples:,} draws can give)"
        elif self.pvalue_se:
            pvalue += f" (Monte Carlo s.e. {self.pvalue_se:.2g})"
        what = "autocorrelation" if self.peak_pair is None else "auto- or cross-correlation"
        null, where = self.h0.removeprefix("H_0: "), "one of those lags"
        if self.min_lag == 1:
            null, where = f"white noise: {null}", "one lag"
        numbers = [
            ("Null (H_0)", null),
            ("Alternative", f"{what} at {where} or more"),
            ("Clearest corr.", self._clearest) if self._clearest else self._largest_correlation(),
            ("Statistic", f"{self.statistic:.4g}"),
            ("Critical value", f"{self.crit_value:.4g} at {format_level(self.signif)}"),
            ("p-value", pvalue),
        ]
        if self.pvalue_all_lags is not None:
            numbers.append(("p, all lags", format_pvalue(self.pvalue_all_lags)))
        verdict = f"{self.conclusion_str}{self.signif_str}."
        paragraphs = [text for text in (verdict, self._meaning) if text]
        if self.advice:
            paragraphs.append(Advice(self.advice))
        return self.title, [list(self._details), numbers], paragraphs

    def _largest_correlation(self) -> tuple[str, str]:
        tested = self.acf.to_numpy().reshape(len(self.acf), -1)[self.min_lag - 1 :]
        row, column = np.unravel_index(np.abs(tested).argmax(), tested.shape)
        pair = "" if self.peak_pair is None else format_pair(self.acf.columns[column], (0, 1))
        return "Largest corr.", f"{tested[row, column]:.3f} at lag {row + self.min_lag}{pair}"
