"""The seasonal periods in a statsmodels DeterministicProcess."""

from collections.abc import Iterator
from typing import Any

import pandas as pd
from statsmodels.tsa.deterministic import CalendarFourier, CalendarSeasonality, Fourier, Seasonality


def seasonal_periods(process: Any) -> Iterator[float]:
    """Yield the period of each seasonal term, in rows. ``process`` may be None."""
    for term in () if process is None else process.terms:
        if isinstance(term, Seasonality | Fourier):
            yield term.period
        elif isinstance(term, CalendarSeasonality):
            yield term.in_sample(process.index[:1]).shape[1]
        elif isinstance(term, CalendarFourier):
            cycles = pd.date_range("2001-01-01", periods=49, freq=term.freq)
            yield _mean_spacing(cycles) / _mean_spacing(process.index)


def _mean_spacing(index: Any) -> Any:
    times = index.to_timestamp() if isinstance(index, pd.PeriodIndex) else index
    return (times.max() - times.min()) / (len(times) - 1)
