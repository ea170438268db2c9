"""The models that `suggest_models` proposes."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd

from sm_whitenoise.results.band_plots import correlogram
from sm_whitenoise.results.canvas import Size, new_figure
from sm_whitenoise.results.check import ResidualCheck, verdicts_and_panels
from sm_whitenoise.results.display import Code, Item, Rows, ShowsSummary
from sm_whitenoise.results.formatting import format_name

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from sm_whitenoise.results.summary import Summary

_LONGEST = 110
_COLUMNS = ("description", "kinds", "dates", "bic_change", "pvalue", "pvalue_squares")


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Suggestion(ShowsSummary):
    """One model that `suggest_models` has fitted and checked.

    Attributes
    ----------
    fit : object
        The result, from your own library.
    code : str
        Python that assigns the same fit to ``new``. It uses your ``y`` and ``X``, or ``data`` for
        a formula. Its first comment names all that it uses, such as ``weights``.
    description : str
        What changed, in words.
    kinds : tuple of str
        What changed, as some of: "ar", "ma", "seasonal_ar", "seasonal_ma", "difference",
        "seasonal_difference", "log", "trend", "season", "level_shift", "trend_break", "outlier",
        "lagged_outcome", "lagged_regressor", "ar_errors", "square", "garch", "asymmetry",
        "distribution" and "fewer_terms".
    dates : tuple
        The index labels, or else the positions, of its shifts, breaks and outliers. A shift's is
        the first row at the new level, and a break's is the last row on the old line.
    bic_change : float
        Its BIC less your model's, on the rows that all the suggestions share. Lower is better.
    check : ResidualCheck
        What `check_residuals` finds in it.

    Examples
    --------
    >>> from statsmodels.tsa.api import AutoReg
    >>> from sm_whitenoise import processes, suggest_models
    >>> y = processes.arma(300, ar=[0.3, 0.5], rng=0)
    >>> best = suggest_models(AutoReg(y, 1).fit(), rng=0).best
    >>> best.description, best.fit.model.ar_lags
    ('Add AR lag 2', [1, 2])
    """

    fit: Any
    code: str
    description: str
    kinds: tuple[str, ...]
    dates: tuple[Any, ...]
    bic_change: float
    check: ResidualCheck

    def summary(self) -> "Summary":
        """Return the change, its check and its code, as a statsmodels ``SimpleTable``."""
        # Importing statsmodels takes longer than most tests do.
        from sm_whitenoise.results.summary import Summary

        return Summary("Suggested model", [_rows("Change", self)], [Code(self.code)])


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Suggestions(ShowsSummary):
    """What `suggest_models` found. It prints as one short report.

    Attributes
    ----------
    best : Suggestion or None
        The model to try first, or None if yours should stay.
    ranked : tuple of Suggestion
        That model, and up to two rival explanations in the order of their BIC.
    check : ResidualCheck
        What `check_residuals` finds in your own model.
    n_fits : int
        The number of models that the search tried to fit.
    n_failed : int
        How many of those were skipped, because they failed, did not converge or left too few rows.
    subject : str
        The name of your model and its outcome.
    advice : tuple of str
        What to make of the best model, and what it would cost you.
    notes : tuple of str
        What else to know, including the warnings from the best model's check.

    Examples
    --------
    >>> from statsmodels.tsa.api import AutoReg
    >>> from sm_whitenoise import processes, suggest_models
    >>> found = suggest_models(AutoReg(processes.arma(300, ar=[0.5], rng=0), 1).fit(), rng=0)
    >>> found.best is None
    True
    """

    ranked: tuple[Suggestion, ...]
    check: ResidualCheck
    n_fits: int
    n_failed: int
    subject: str
    advice: tuple[str, ...]
    notes: tuple[str, ...]

    @property
    def best(self) -> Suggestion | None:
        """The model to try first, or None if yours should stay."""
        return self.ranked[0] if self.ranked else None

    def to_frame(self) -> pd.DataFrame:
        """Return one row per suggestion, with its change in BIC and the p-values of its check."""
        rows = [
            (
                *(getattr(each, name) for name in _COLUMNS[:4]),
                each.check.levels.pvalue,
                float("nan") if each.check.squares is None else each.check.squares.pvalue,
            )
            for each in self.ranked
        ]
        return pd.DataFrame(rows, pd.RangeIndex(1, len(rows) + 1, name="rank"), _COLUMNS)

    def plot(self, fig: "Figure | None" = None, figsize: Size | None = None) -> "Figure":
        """Draw the correlograms of your model's residuals and, beside them, the best model's.

        Parameters
        ----------
        fig : matplotlib.figure.Figure, optional
            An empty figure to draw in.
        figsize : tuple of float, optional
            The width and height of a new figure, in inches.

        Returns
        -------
        matplotlib.figure.Figure
            A figure with a column for each model. If either has a changing variance, a second row
            shows the squared residuals.
        """
        checks = {"Before": self.check} | ({"After": self.best.check} if self.best else {})
        columns = [verdicts_and_panels(check) for check in checks.values()]
        rows = list(zip(*columns, strict=False))
        rows[1:] = [row for row in rows[1:] if any(each.outcome == "found" for each, _ in row)]
        title = self.best.description if self.best else f"No change to {self.subject}"
        fig = new_figure(fig, figsize, (2 + 4.5 * len(checks), 0.5 + 3.7 * len(rows)), title)
        is_one_series = self.check.levels.acf.ndim == 1
        axes = fig.subplots(len(rows), len(checks), squeeze=False)
        for number, row in enumerate(rows):
            for ax, when, (verdict, panel) in zip(axes[number], checks, row, strict=True):
                correlogram(panel._replace(title=f"{when}. {verdict.title}"), ax)
                if number and is_one_series:
                    ax.set_ylabel("Autocorrelation of the squares")
            if is_one_series:
                # One scale for both, so that the eye can compare them.
                lows, highs = zip(*(ax.get_ylim() for ax in axes[number]), strict=True)
                for ax in axes[number]:
                    ax.set_ylim(min(lows), max(highs))
        return fig

    def summary(self) -> "Summary":
        """Return the report as a statsmodels ``SimpleTable``, with the best model's code last."""
        # Importing statsmodels takes longer than most tests do.
        from sm_whitenoise.results.summary import Summary

        groups = [[("Your model", format_name(self.subject, _LONGEST)), *_verdicts(self.check)]]
        groups += [_rows(f"Model {at}", each) for at, each in enumerate(self.ranked, start=1)]
        skipped = f" ({self.n_failed} skipped)" if self.n_failed else ""
        groups.append([("Search (unpublished)", f"{self.n_fits} models tried{skipped}")])
        points = [*self.advice[1:], *(f"Note: {note}" for note in self.notes)]
        paragraphs = [self.advice[0], *map(Item, points)]
        if self.best is not None:
            paragraphs += ["Model 1 is in .best.fit. This code fits it again:"]
            paragraphs += [Code(f"\n{self.best.code}")]
        return Summary("Suggested models", groups, paragraphs)


def _rows(label: str, suggestion: Suggestion) -> Rows:
    direction = "lower" if suggestion.bic_change < 0 else "higher"
    return [
        (label, suggestion.description),
        ("  BIC", f"{abs(suggestion.bic_change):,.1f} {direction} than yours"),
        *_verdicts(suggestion.check),
    ]


def _verdicts(check: ResidualCheck) -> Rows:
    return [
        (f"  {verdict.topic}", f"{verdict.outcome} ({verdict.shown_pvalue})")
        for verdict, _ in verdicts_and_panels(check)
    ]
