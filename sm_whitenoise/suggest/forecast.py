"""Forecasts from a suggested model, in the user's units and on future dates.

A stored suggestion holds one of these classes, so they keep only plain data, and stay in this file.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from sm_whitenoise.adapters.searchable import arima_results
from sm_whitenoise.errors import WhiteNoiseError
from sm_whitenoise.numerics import Array
from sm_whitenoise.suggest.future import Regressors, exog_frame, future_labels
from sm_whitenoise.suggest.linear import LinearEquation
from sm_whitenoise.suggest.quiet import quietly
from sm_whitenoise.suggest.terms import AddedTerms, term_columns

# Multiplicative smoothing has no formula for its intervals. This many paths give them to about 2%.
_PATHS = 4000


@dataclass(frozen=True, eq=False)
class Forecaster(ABC):
    """What every forecast needs: the rows so far, and the columns to continue."""

    labels: Any
    regressors: Regressors
    terms: AddedTerms
    log: bool

    def __call__(self, fit: Any, steps: int, exog: Any, signif: float) -> pd.DataFrame:
        """Return the frame of `Suggestion.forecast`."""
        exog = None if exog is None else exog_frame(exog, steps)
        given = self.regressors.future(steps, exog)
        ahead = future_labels(self.labels, steps, exog)
        added = term_columns(self.terms, self.labels, ahead)[0][-steps:]
        with quietly():
            bands = np.column_stack(self.bands(fit, np.column_stack([given, added]), signif))
            bands = np.exp(bands) if self.log else bands
        if np.isnan(bands).any():
            raise WhiteNoiseError(
                "The forecast builds on the last rows of your data, and some of their values are "
                "missing. Fill them in or drop those rows, fit again, and search again."
            )
        return pd.DataFrame(bands, ahead, ["mean", "lower", "upper"])

    @abstractmethod
    def bands(self, fit: Any, future: Array, signif: float) -> tuple[Array, Array, Array]:
        """Return the forecasts and their limits, each (h,), in the units of the model.

        ``future`` (h, k) holds the user's regressors, and then the added terms.
        """


@dataclass(frozen=True, eq=False)
class LinearForecaster(Forecaster):
    """For least squares, AutoReg and ARDL. Its intervals allow for the coefficients' errors."""

    equation: LinearEquation
    rho: Array
    root_weights: Array
    last_level: float | None = None
    """The last outcome, if the equation is of its changes."""

    def bands(self, fit: Any, future: Array, signif: float) -> tuple[Array, Array, Array]:
        """Run the equation forward, on its own forecasts of the outcome."""
        means, errors, freedom = self.equation.forecast(
            future, self.rho, self.root_weights, cumulated=self.last_level is not None
        )
        means, margins = means + (self.last_level or 0.0), stats.t.isf(signif / 2, freedom) * errors
        return means, means - margins, means + margins


@dataclass(frozen=True, eq=False)
class ArimaForecaster(Forecaster):
    """For ARIMA, SARIMAX and pmdarima."""

    def bands(self, fit: Any, future: Array, signif: float) -> tuple[Array, Array, Array]:
        """Return the Kalman filter's forecasts, as statsmodels gives them."""
        results, steps = arima_results(fit), len(future)
        # With an index of our own, statsmodels need not understand the user's.
        found = results.get_forecast(
            steps, exog=future if future.size else None, index=pd.RangeIndex(steps)
        )
        lower, upper = np.asarray(found.conf_int(alpha=signif)).T
        return np.asarray(found.predicted_mean), lower, upper


@dataclass(frozen=True, eq=False)
class SmoothingForecaster(Forecaster):
    """For ETSModel."""

    options: dict[str, Any]

    def bands(self, fit: Any, future: Array, signif: float) -> tuple[Array, Array, Array]:
        """Return statsmodels' forecasts. Where it simulates, the draws are always the same."""
        from statsmodels.tsa.exponential_smoothing.ets import ETSModel

        # ETSModel forecasts only from an index that it understands, so it gets row numbers.
        y, steps = pd.Series(np.ravel(fit.model.endog)), len(future)
        results = ETSModel(y, **self.options).smooth(np.asarray(fit.params))
        shocks = np.sqrt(results.mse) * np.random.default_rng(0).normal(size=(steps, _PATHS))
        found = results.get_prediction(
            len(y), len(y) + steps - 1, simulate_repetitions=_PATHS, random_errors=shocks
        )
        lower, upper = np.asarray(found.pred_int(signif)).T
        return np.asarray(found.predicted_mean), lower, upper
