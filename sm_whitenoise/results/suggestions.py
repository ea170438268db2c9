"""The models that `suggest_models` proposes."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from sm_whitenoise.errors import WhiteNoiseError
from sm_whitenoise.results.band_plots import correlogram
from sm_whitenoise.results.canvas import ALERT, DATA, GUIDE, Size, finished, new_figure, time_axis
from sm_whitenoise.results.check import ResidualCheck, verdicts_and_panels
from sm_whitenoise.results.display import Advice, Code, Item, Rows, ShowsSummary, Tone
from sm_whitenoise.results.formatting import format_level, format_name
from sm_whitenoise.support.arguments import check_integer, check_signif

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from sm_whitenoise.results.summary import Summary

_LONGEST = 110
_COLUMNS = ("description", "kinds", "dates", "bic_change", "pvalue", "pvalue_squares")
_EFFECT_COLUMNS = ("yours", "lower", "upper", "suggested")
_MOST_EFFECTS = 8
# The plot shows this many past rows for each one that is forecast.
_PAST_PER_STEP = 5
_STORED_TOO_EARLY = "It was stored by release 0.3.0. Run suggest_models again."


class Outlook(NamedTuple):
    """The series, and its forecasts by the user's model and by the best one."""

    past: pd.Series
    yours: pd.DataFrame
    suggested: pd.DataFrame
    signif: float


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
    effects : pandas.DataFrame
        A row for each of your regressors. ``yours`` is its total effect in your model, over its
        own lags and those of the outcome. ``lower`` and ``upper`` are from `robust_inference`, or
        NaN for a model that it does not serve. ``suggested`` is the total effect in this model,
        or NaN where logs, a square or an inexact lag of the outcome leave nothing comparable. A
        VAR has no rows, and nor has a suggestion that was stored by release 0.3.0.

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
    effects: pd.DataFrame
    _background: tuple[str, ...] = ()
    """The regressors that are only a trend or a season, whose effects are not printed."""
    _forecaster: Callable[[Any, int, Any, float], pd.DataFrame] | str = _STORED_TOO_EARLY
    """What forecasts from the fit, or what the user can do instead."""

    @classmethod
    def _added_since_first_release(cls, state: Mapping[str, object]) -> Mapping[str, object]:
        return {"effects": pd.DataFrame(columns=_EFFECT_COLUMNS, dtype=float)}

    def forecast(self, steps: int, exog: Any = None, signif: float = 0.05) -> pd.DataFrame:
        """Forecast your outcome from this model, in its own units and on future dates.

        It serves ARIMA, SARIMAX, AutoReg, ARDL, ETS, OLS, WLS and GLSAR. The columns that the
        search added are continued, and lags of the outcome are fed with the forecasts.

        Parameters
        ----------
        steps : int
            The number of rows to forecast, after the last row of your data.
        exog : DataFrame or array_like, optional
            The future values of your own regressors, or of your formula's variables, with a row
            for each step. A constant, a trend, a season and lags of the outcome may be left out.
        signif : float, default 0.05
            One minus the coverage of the intervals.

        Returns
        -------
        pandas.DataFrame
            The columns ``mean``, ``lower`` and ``upper``. After logs, ``mean`` is the median.

        Notes
        -----
        The intervals take the model and ``exog`` as right, and the errors as normal. Those of an
        ARIMA or ETS model are statsmodels' own, which also take the estimates as exact.

        Examples
        --------
        >>> from statsmodels.tsa.api import AutoReg
        >>> from sm_whitenoise import processes, suggest_models
        >>> y = processes.arma(300, ar=[0.3, 0.5], rng=0)
        >>> suggest_models(AutoReg(y, 1).fit(), rng=0).best.forecast(2).index.tolist()
        [300, 301]
        """
        if isinstance(self._forecaster, str):
            raise WhiteNoiseError(f"This suggestion cannot forecast by itself. {self._forecaster}")
        return self._forecaster(self.fit, check_integer("steps", steps), exog, check_signif(signif))

    def summary(self) -> "Summary":
        """Return the change, its check and its code, as a statsmodels ``SimpleTable``."""
        # Importing statsmodels takes longer than most tests do.
        from sm_whitenoise.results.summary import Summary

        groups: list[Any] = [_rows("Change", self), *_effect_rows(self, "Suggested")]
        return Summary("Suggested model", groups, [Code(self.code)], _tones(groups, 1))


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Suggestions(ShowsSummary):
    """What `suggest_models` found. It prints as one short report.

    Attributes
    ----------
    best : Suggestion or None
        The model to try first, or None if yours should stay.
    ranked : tuple of Suggestion
        That model, and up to two rival explanations that fit nearly as well.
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
    _refit_code: str = ""
    """The code that fits the user's own model, if their fit was not at its optimum."""
    _outlook: Outlook | None = None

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
            shows the squared residuals. If your model has no regressors that a forecast would need,
            a last row shows both models' forecasts.
        """
        checks = {"Before": self.check} | ({"After": self.best.check} if self.best else {})
        columns = [verdicts_and_panels(check) for check in checks.values()]
        rows = list(zip(*columns, strict=False))
        rows[1:] = [row for row in rows[1:] if any(each.outcome == "found" for each, _ in row)]
        title = self.best.description if self.best else f"No change to {self.subject}"
        count = len(rows) if self._outlook is None else len(rows) + 1
        fig = new_figure(fig, figsize, (2 + 4.5 * len(checks), 0.5 + 3.7 * count), title)
        is_one_series = self.check.levels.acf.ndim == 1
        grid = fig.add_gridspec(count, len(checks))
        axes = [
            [fig.add_subplot(grid[at, side]) for side in range(len(checks))]
            for at in range(len(rows))
        ]
        if self._outlook is not None:
            _draw_outlook(self._outlook, fig.add_subplot(grid[-1, :]))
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

        yours = [("Your model", format_name(self.subject, _LONGEST)), *_verdicts(self.check)]
        groups: list[Any] = [yours]
        if self.best is not None:
            groups += [_rows("Model 1", self.best), *_effect_rows(self.best, "Model 1")]
        groups += [_rows(f"Model {at}", each) for at, each in enumerate(self.ranked[1:], start=2)]
        skipped = f" ({self.n_failed} skipped)" if self.n_failed else ""
        groups.append([("Search (unpublished)", f"{self.n_fits} models tried{skipped}")])
        points = [*self.advice[1:], *(f"Note: {note}" for note in self.notes)]
        paragraphs = [self.advice[0], *map(Item, points)]
        if self.best is not None:
            paragraphs += [Advice("Model 1 is in .best.fit. This code fits it again:")]
            paragraphs += [Code(f"\n{self.best.code}")]
        elif self._refit_code:
            paragraphs += [
                Advice("This code fits your model again:"),
                Code(f"\n{self._refit_code}"),
            ]
        return Summary("Suggested models", groups, paragraphs, _tones(groups, 2))


def shown_effects(suggestion: Suggestion) -> pd.DataFrame:
    """Return the effects but for trends and seasons, and which of them leave their interval."""
    effects = suggestion.effects.drop(list(suggestion._background), errors="ignore")
    suggested = effects["suggested"]
    return effects.assign(
        is_outside=(suggested < effects["lower"]) | (suggested > effects["upper"])
    )


def _effect_rows(suggestion: Suggestion, label: str) -> list[list[tuple[str, ...]]]:
    """Return the table of effects as a group of rows, or no group. A long one is cut."""
    effects = shown_effects(suggestion)
    if effects.empty:
        return []
    coverage = format_level(1 - suggestion.check.levels.signif)
    rows: list[tuple[str, ...]] = [
        ("Total effect of", "Yours", f"Robust {coverage} interval", label)
    ]
    if len(effects) > _MOST_EFFECTS:
        effects = effects.sort_values("is_outside", ascending=False, kind="stable")
    for name, yours, lower, upper, suggested, is_outside in effects[:_MOST_EFFECTS].itertuples():
        interval = "none" if np.isnan(lower) else f"{lower:.3g} to {upper:.3g}"
        new = "not comparable" if np.isnan(suggested) else f"{suggested:.3g}"
        new = f"{new} (outside)" if is_outside else new
        rows.append((f"  {format_name(str(name), 20)}", f"{yours:.3g}", interval, new))
    if len(effects) > _MOST_EFFECTS:
        rows.append((f"  {len(effects) - _MOST_EFFECTS} more", "", "", "see .effects"))
    return [rows]


def _tones(groups: list[Any], at: int) -> dict[tuple[int, int], Tone]:
    """Make a heading of the first row of the effects, if the group at this place holds them."""
    has_effects = len(groups) > at and len(groups[at][0]) > 2
    return {(at, 0): "heading"} if has_effects else {}


def _draw_outlook(outlook: Outlook, ax: Any) -> None:
    steps = len(outlook.yours)
    past = outlook.past.iloc[-_PAST_PER_STEP * steps :]
    labels = past.index.append(outlook.yours.index)
    if past.index.dtype != outlook.yours.index.dtype:
        labels = pd.RangeIndex(len(outlook.past) - len(past), len(outlook.past) + steps)
    times = time_axis(labels, len(labels), ax)
    ax.plot(times[:-steps], past.to_numpy(), color=GUIDE, linewidth=1)
    models = ((outlook.yours, ALERT, "--", "Your model"), (outlook.suggested, DATA, "-", "Model 1"))
    for frame, colour, style, label in models:
        mean, lower, upper = frame.to_numpy().T
        ax.plot(times[-steps:], mean, style, color=colour, label=label)
        ax.fill_between(times[-steps:], lower, upper, color=colour, alpha=0.18, linewidth=0)
    finished(ax, f"Forecasts, with {format_level(1 - outlook.signif)} intervals")
    ax.legend(loc="upper left", fontsize=8)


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
