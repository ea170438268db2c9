"""The result of `robust_inference`."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from sm_whitenoise.errors import WhiteNoiseError
from sm_whitenoise.inference import display
from sm_whitenoise.inference.calibration import Calibration
from sm_whitenoise.inference.effects import LagStructure, total_effects
from sm_whitenoise.inference.hypotheses import joint_test, read_restrictions, separate_tests
from sm_whitenoise.numerics import Array
from sm_whitenoise.results.display import ShowsSummary

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from sm_whitenoise.results.summary import Summary

_COLUMNS = (
    *("coef", "std_err", "df", "tvalue", "pvalue", "lower", "upper"),
    *("usual_std_err", "usual_pvalue", "usual_lower", "usual_upper"),
)


class ModelNames(NamedTuple):
    """The names of the outcome and the coefficients, which is all that ``summary_col`` reads."""

    endog_names: str
    exog_names: list[str]


def two_sided_pvalues(tvalues: Array, df: Array) -> Array:
    """Return the p-value of each t statistic, on its own degrees of freedom."""
    return 2 * special.stdtr(df, -np.abs(tvalues))


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class RobustInference(ShowsSummary):
    """A fit's coefficients, with standard errors that allow for autocorrelation (unpublished).

    It is used as a statsmodels result is, also in ``summary_col``. Each coefficient has degrees of
    freedom of its own, so take intervals from `conf_int`, and not as two standard errors.

    Attributes
    ----------
    params, bse, tvalues, pvalues, df : pandas.Series
        The fit's own coefficients, with their robust standard errors, t statistics, two-sided
        p-values and degrees of freedom.
    effects : pandas.DataFrame
        Each regressor's total ``effect``, with the ``lower`` and ``upper`` ends of its interval.
    nobs : int
        The number of rows used.
    signif : float
        The level of the summary, the plot and `effects`.
    model : object
        The fit's statsmodels model. For a series, instruments or a negative binomial, and after
        pickling, it holds only ``endog_names`` and ``exog_names``.
    notes : tuple of str
        What else to know, including every warning that was issued.

    Examples
    --------
    >>> import statsmodels.formula.api as smf
    >>> from statsmodels.datasets import nile
    >>> from sm_whitenoise import robust_inference
    >>> robust = robust_inference(smf.ols("volume ~ year", nile.load().data).fit())
    >>> robust.to_frame().loc["year", ["coef", "std_err", "df"]].round(2).tolist()
    [-2.71, 0.84, 4.33]
    """

    nobs: int
    signif: float
    model: Any
    notes: tuple[str, ...]
    _subject: str
    _names: ModelNames
    _reported: pd.DataFrame
    _has_usual_errors: bool
    _is_doubted: bool
    _errors: Array
    _df: Array
    _calibration: Calibration
    _lags: LagStructure

    @property
    def params(self) -> pd.Series:
        """The fit's own coefficients."""
        return self._by_name(self._reported["coef"].to_numpy())

    @property
    def bse(self) -> pd.Series:
        """The robust standard errors."""
        return self._by_name(self._errors)

    @property
    def df(self) -> pd.Series:
        """The degrees of freedom of each t statistic."""
        return self._by_name(self._df)

    @property
    def tvalues(self) -> pd.Series:
        """Each coefficient over its robust standard error."""
        return self.params / self.bse

    @property
    def pvalues(self) -> pd.Series:
        """The two-sided p-value of the hypothesis that each coefficient is zero."""
        return self._by_name(two_sided_pvalues(self.tvalues.to_numpy(), self._df))

    @property
    def effects(self) -> pd.DataFrame:
        """The lasting effect on the outcome of a lasting rise of 1 in each regressor.

        It adds up the coefficients of the regressor's lags, and what the outcome's lags pass on.
        Lags are recognized by their values, so columns that you shifted yourself count. The
        interval is infinite if the outcome's lags may add up to 1. In a GLM the effect is on the
        scale of the link, as the coefficients are. A power or an interaction has a row of its own.
        """
        return self._effects.copy()

    @cached_property
    def _effects(self) -> pd.DataFrame:
        intervals = np.column_stack([self.params, *self._bounds(self.signif)])
        return total_effects(self._calibration, intervals, self._lags, self.signif)

    def conf_int(self, alpha: float | None = None) -> pd.DataFrame:
        """Return the confidence interval of each coefficient.

        Parameters
        ----------
        alpha : float, optional
            One less the confidence level. The default is `signif`.

        Returns
        -------
        pandas.DataFrame
            The lower end in column 0 and the upper end in column 1, as in statsmodels.
        """
        if alpha is not None and not 0 < alpha < 1:
            raise WhiteNoiseError(
                f"alpha must lie between 0 and 1, as 0.05 does for 95% intervals; got {alpha!r}."
            )
        bounds = self._bounds(self.signif if alpha is None else alpha)
        return pd.DataFrame(np.column_stack(bounds), self._reported.index)

    def t_test(self, r_matrix: Any) -> Any:
        """Test linear restrictions on the coefficients, each on its own.

        Parameters
        ----------
        r_matrix : str, array_like or tuple
            As in statsmodels: text such as ``"x1 + x2 = 1"``, a matrix R for the hypothesis
            R b = 0, or the pair (R, q) for R b = q.

        Returns
        -------
        statsmodels.stats.contrast.ContrastResults
            It has ``effect``, ``sd``, ``tvalue``, ``pvalue`` and ``conf_int()``.
        """
        restrictions = read_restrictions(r_matrix, self._names.exog_names, self._calibration)
        return separate_tests(self._calibration, self.params.to_numpy(), *restrictions)

    def f_test(self, r_matrix: Any) -> Any:
        """Test several linear restrictions on the coefficients together.

        Parameters
        ----------
        r_matrix : str, array_like or tuple
            As for `t_test`, such as ``"step = 0, slope = 0"``.

        Returns
        -------
        statsmodels.stats.contrast.ContrastResults
            It has ``fvalue`` and ``pvalue``. The few degrees of freedom are allowed for inside the
            statistic, so its ``df_denom`` is infinite.
        """
        restrictions = read_restrictions(r_matrix, self._names.exog_names, self._calibration)
        return joint_test(self._calibration, self.params.to_numpy(), *restrictions)

    def to_frame(self) -> pd.DataFrame:
        """Return a row for each coefficient.

        Returns
        -------
        pandas.DataFrame
            The columns are ``coef``, ``std_err``, ``df``, ``tvalue``, ``pvalue``, ``lower`` and
            ``upper``. The fit's own results follow, as ``usual_std_err``, ``usual_pvalue``,
            ``usual_lower`` and ``usual_upper``.
        """
        usual = self._reported.to_numpy()
        tvalues = usual[:, 0] / self._errors
        ours = (self._errors, self._df, tvalues, two_sided_pvalues(tvalues, self._df))
        values = np.column_stack([usual[:, 0], *ours, *self._bounds(self.signif), usual[:, 1:]])
        return pd.DataFrame(values, self._reported.index, _COLUMNS)

    def summary(self) -> "Summary":
        """Return the table as a statsmodels ``SimpleTable``, with the conclusions that change."""
        return display.summary(self._shown(), self.effects if self._lags.has_lags else None)

    def plot(self, ax: "Axes | None" = None) -> "Figure":
        """Draw each coefficient's robust interval beside the fit's own.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The axes to draw in.

        Returns
        -------
        matplotlib.figure.Figure
            Each coefficient is divided by its usual standard error, so that all share one scale.
        """
        return display.plot(self._shown(), ax)

    def __getstate__(self) -> dict[str, object]:
        # A formula's model opens only where the formula's names are defined, so it is not stored.
        return {**vars(self), "model": self._names}

    def _bounds(self, level: float) -> tuple[Array, Array]:
        params = self._reported["coef"].to_numpy()
        margin = -special.stdtrit(self._df, level / 2) * self._errors
        return params - margin, params + margin

    def _by_name(self, values: Array) -> pd.Series:
        return pd.Series(values, self._reported.index, copy=True)

    def _shown(self) -> display.Shown:
        about = (self._subject, self.nobs, self.signif, self._has_usual_errors, self._is_doubted)
        return display.Shown(self.to_frame(), *about, self.notes)
