"""Assemble a result from a statistic and its null distribution, and issue its warnings."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from sm_whitenoise.diagnostics import caveats
from sm_whitenoise.diagnostics.inputs import Prepared
from sm_whitenoise.errors import warn
from sm_whitenoise.numerics import Array
from sm_whitenoise.resampling.engine import Scheme
from sm_whitenoise.resampling.pvalues import critical_value, pvalue_from_draws
from sm_whitenoise.results.hypothesis import WhiteNoiseTestResults
from sm_whitenoise.statistics.laws import Law

LEVELS = {"10%": 0.10, "5%": 0.05, "1%": 0.01}
# The lags on which a statistic other than a maximum is taken to rest.
_LEADING_LAGS = 12
_ASSUME_INDEPENDENCE = ("hong_test", "classical_ljung_box")


@dataclass(frozen=True, eq=False)
class Reference:
    """A statistic's standing in its null distribution, from a law or from draws."""

    description: str
    pvalue: float
    critical_value: Callable[[float], float]
    law: Law | None = None
    draws: Array | None = None
    random: bool = False
    block_size: int | str | None = None
    seed: int | None = None

    @classmethod
    def from_law(cls, law: Law, statistic: float) -> "Reference":
        """Refer a statistic to a limiting law."""
        pvalue = max(float(law.sf(statistic)), float(np.finfo(float).tiny))
        return cls(law.name, pvalue, law.isf, law=law)

    @classmethod
    def from_draws(
        cls, description: str, draws: Array, statistic: float, **fields: Any
    ) -> "Reference":
        """Refer a statistic to resampled ones."""
        pvalue = float(pvalue_from_draws(draws, statistic))
        draws.flags.writeable = False

        def threshold(level: float) -> float:
            return float(critical_value(draws, level))

        return cls(description, pvalue, threshold, draws=draws, **fields)

    @classmethod
    def from_bootstrap(
        cls, scheme: Scheme, draws: Array, statistic: float, seed: int | None
    ) -> "Reference":
        """Refer a statistic to multiplier-bootstrap draws."""
        return cls.from_draws(
            scheme.describe(),
            draws,
            statistic,
            random=True,
            block_size=scheme.block_size,
            seed=seed,
        )


def acf_series(acf: Array) -> pd.Series:
    """Label autocorrelations by lag."""
    return pd.Series(acf, index=pd.RangeIndex(1, len(acf) + 1, name="lag"), name="acf", copy=True)


def subject(prepared: Prepared) -> str:
    """Name what is tested: the model and the series, as far as they are known."""
    model, name = prepared.expansion.model, prepared.expansion.name
    if model is None:
        return name or "unnamed series"
    return model if name is None else f"{model} for {name}"


def build_result(
    prepared: Prepared,
    reference: Reference,
    *,
    method: str,
    title: str,
    statistic: float,
    acf: Array,
    signif: float,
    chosen_lag: int | None = None,
    peak_lag: int | None = None,
    pvalue_all_lags: float | None = None,
    details: Sequence[tuple[str, str]] = (),
    notes: Sequence[str] = (),
    cautions: Sequence[str] = (),
) -> WhiteNoiseTestResults:
    """Return the result.

    ``chosen_lag`` is for a test that selects from the lags in ``acf``, and ``peak_lag`` for one
    whose statistic is attained at a single lag.
    """
    expansion, draws, pvalue = prepared.expansion, reference.draws, reference.pvalue
    nobs, searched = prepared.sample.nobs, len(acf)
    notes, cautions = [*prepared.notes, *notes], [*prepared.cautions, *cautions]
    rejects = pvalue <= signif
    # The tests assume stationarity, so near a unit root a failure to reject is not believable.
    (notes if rejects else cautions).extend(caveats.unit_root_remarks(acf, nobs))
    if rejects and method not in _ASSUME_INDEPENDENCE:
        leading = np.arange(1, min(chosen_lag or searched, _LEADING_LAGS) + 1)
        decisive = leading if peak_lag is None else np.array([peak_lag])
        cautions += caveats.rejection_cautions(prepared.sample, acf, decisive)
    warn(cautions)
    span = f"1 to {searched:,}" if searched > 1 else "1"
    dropped = f", {expansion.n_dropped:,} dropped" if expansion.n_dropped else ""
    smallest = 0.0 if draws is None else 1 / (len(draws) + 1)
    monte_carlo = draws is not None and reference.random
    return WhiteNoiseTestResults(
        statistic=float(statistic),
        pvalue=pvalue,
        crit_value=float(reference.critical_value(signif)),
        df=None if reference.law is None else reference.law.df,
        signif=float(signif),
        method=method,
        title=f"{title} white noise test",
        h0=f"H_0: no autocorrelation at lag{'s' * (searched > 1)} {span}",
        lags=chosen_lag or searched,
        peak_lag=peak_lag or int(np.abs(acf[:chosen_lag]).argmax()) + 1,
        nobs=nobs,
        acf=acf_series(acf),
        null_distribution=draws,
        pvalue_se=float(np.sqrt(pvalue * (1 - pvalue) * smallest)) if monte_carlo else None,
        pvalue_all_lags=pvalue_all_lags,
        critical_values={
            label: float(reference.critical_value(level))
            for label, level in LEVELS.items()
            if level >= smallest
        },
        block_size=reference.block_size,
        n_resamples=None if draws is None else len(draws),
        seed=reference.seed,
        notes=(*cautions, *notes),
        _details=(
            ("Data" if expansion.model is None else "Model", subject(prepared)),
            ("Tested", prepared.tested),
            ("Observations", f"{nobs:,} used{dropped}"),
            ("Estimation", prepared.estimation),
            ("Lags", f"{chosen_lag}, chosen automatically from {span}" if chosen_lag else span),
            *details,
            ("Compared with", reference.description),
        ),
        _law=reference.law,
    )
