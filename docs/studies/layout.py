"""The tables of the calibration page: which designs meet which tests."""

from dataclasses import dataclass
from functools import partial

import alternatives
import dominant_values
import fitted_models
import forecast_errors
import held_out
import numpy as np
import other_fits
import panels
import rare_events
import several_series
import short_samples
import white_noise
from design import Design
from ingredients import dummies
from rates import DEFAULT, FLAGGED, LJUNG_BOX, OMNIBUS, SHORTFALL, SILENT, STUDENTIZED
from sampling import LAGS, bootstrapped, breusch_godfrey, classical_ljung_box, uncorrected
from statsmodels.tsa.api import VAR

from sm_whitenoise.processes import arma

UNCORRECTED, BOOTSTRAPPED, PORTMANTEAU = "`correct=False`", "`ljung_box`", "Portmanteau"
OMNIBUS_UNCORRECTED = "`omnibus`, `correct=False`"
BREUSCH_GODFREY = "Breusch-Godfrey"
PANEL, WOOLDRIDGE = "Panel `omnibus`", "Wooldridge"
FIXED_LAGS = f"`maxcorr`, {LAGS} lags"

TESTS = {
    OMNIBUS: partial(bootstrapped, method="omnibus"),
    DEFAULT: bootstrapped,
    STUDENTIZED: partial(bootstrapped, method="studentized"),
    BOOTSTRAPPED: partial(bootstrapped, method="ljung_box"),
    FIXED_LAGS: partial(bootstrapped, method="maxcorr", lags=LAGS),
    UNCORRECTED: uncorrected,
    OMNIBUS_UNCORRECTED: partial(uncorrected, method="omnibus"),
    LJUNG_BOX: classical_ljung_box,
    BREUSCH_GODFREY: breusch_godfrey,
    PORTMANTEAU: classical_ljung_box,
    PANEL: panels.omnibus,
    WOOLDRIDGE: panels.wooldridge,
}


@dataclass(frozen=True)
class Table:
    name: str
    designs: list[Design]
    tests: tuple[str, ...]
    extras: tuple[str, ...] = ()
    has_means: bool = False

    @property
    def columns(self):
        return ["Design", "n", "Samples", *self.tests, *self.extras]

    def tests_for(self, design):
        left_out = set()
        if design.several:
            left_out.add(DEFAULT)
        # The portmanteau test of several series needs a fit.
        if design.several and self.name == "rare-events":
            left_out.add(LJUNG_BOX)
        if design.panel and not panels.has_wooldridge(design):
            left_out.add(WOOLDRIDGE)
        return {label: TESTS[label] for label in self.tests if label not in left_out}


def _designs(rows):
    return [Design(*row) for row in rows]


def _correct_var(n, rng):
    sources = np.column_stack([arma(n, [ar], rng=rng) for ar in (0.7, 0.4, -0.2)])
    return VAR(sources.cumsum(axis=1)).fit(1)


def _seasonal_var(n, rng):
    return VAR(_correct_var(n, rng).endog, exog=dummies(np.arange(n) % 12)[:, 1:]).fit(1)


_SEASONAL_VAR = Design("VAR(1) with monthly dummies", 120, _seasonal_var, 500)
_ONE = (OMNIBUS, DEFAULT, STUDENTIZED)
_TEXTBOOK = (OMNIBUS, DEFAULT, LJUNG_BOX, BREUSCH_GODFREY)
_SEVERAL = (OMNIBUS, STUDENTIZED, BOOTSTRAPPED, FIXED_LAGS, PORTMANTEAU)

TABLES = [
    Table("size", white_noise.DESIGNS + held_out.WHITE_NOISE, (*_ONE, LJUNG_BOX), (FLAGGED,)),
    Table(
        "power",
        alternatives.DESIGNS + held_out.ALTERNATIVES,
        (*_ONE, LJUNG_BOX),
        (SHORTFALL, SILENT),
        has_means=True,
    ),
    Table("rare-events", rare_events.DESIGNS, (OMNIBUS, DEFAULT, LJUNG_BOX)),
    Table("short-samples", short_samples.DESIGNS, _TEXTBOOK),
    Table("dominant-values", dominant_values.DESIGNS, _TEXTBOOK),
    Table(
        "forecast-errors", forecast_errors.DESIGNS, (DEFAULT, STUDENTIZED, BOOTSTRAPPED), (FLAGGED,)
    ),
    Table(
        "fits", fitted_models.DESIGNS + held_out.FITS, (*_ONE, UNCORRECTED, LJUNG_BOX), (FLAGGED,)
    ),
    Table(
        "other-fits",
        _designs(other_fits.DESIGNS),
        (OMNIBUS, OMNIBUS_UNCORRECTED, DEFAULT, UNCORRECTED),
    ),
    Table("several-size", [*_designs(several_series.NULLS), _SEASONAL_VAR], _SEVERAL),
    Table("several-power", _designs(several_series.ALTERNATIVES), _SEVERAL),
    Table("panels", panels.NULLS + panels.ALTERNATIVES, (PANEL, WOOLDRIDGE)),
]
