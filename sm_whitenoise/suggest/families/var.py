"""Vector autoregressions."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from sm_whitenoise.adapters.common.fits import unwrapped
from sm_whitenoise.suggest.criterion import Likelihood
from sm_whitenoise.suggest.family import Change, ModelFamily, estimated, up_to
from sm_whitenoise.suggest.sample import Sample, own_frame, require_unchanged, spread
from sm_whitenoise.suggest.scan import Scan, best_orders
from sm_whitenoise.suggest.script import Script, Traced
from sm_whitenoise.suggest.terms import (
    TERM_KINDS,
    AddedTerms,
    as_trend_option,
    term_changes,
    term_neighbours,
    write_terms,
)


@dataclass(frozen=True)
class System:
    """A VAR's order, and the terms that were added to each of its equations."""

    order: int
    terms: AddedTerms = ()


class Var(ModelFamily[System]):
    """Every order up to the search bound, and deterministic terms."""

    kinds = ("ar", *TERM_KINDS)
    no_forecast = (
        "Call fit.forecast_interval(fit.endog[-fit.k_ar:], steps). Pass the future values of any "
        "regressors, including those that the code adds, as exog_future."
    )

    def __init__(self, fit: Any, periods: Sequence[int]) -> None:
        model, results = fit.model, unwrapped(fit)
        y, X = model.data.orig_endog, model.data.orig_exog
        require_unchanged(y, results.endog)
        if X is not None:
            require_unchanged(X, model.exog)
        names = [f"exog{at}" for at in range(results.k_exog_user)]
        self.sample = Sample.of(model, y, X, names, y_names=list(model.endog_names))
        super().__init__(self.sample.values, self.sample.labels, periods, None)
        self.start, self.trend = System(int(results.k_ar)), results.trend

    def neighbours(self, spec: System, fit: Any) -> Iterator[System]:
        """List the models one step away."""
        design = spread(unwrapped(fit).endog_lagged, None, self.length)
        others = design[:, : design.shape[1] - spec.order * self.values.shape[1]]
        orders = best_orders(self.values, others, self.values, self.bound)
        for order in sorted({*orders, spec.order - 1, spec.order + 1}):
            # Without any lag it is no longer a VAR, and statsmodels cannot forecast from it.
            yield replace(spec, order=max(order, 1))
        scan = Scan(self.likelihood(spec, fit).errors, design)
        for terms in term_neighbours(spec.terms, scan, self, lags=spec.order):
            yield replace(spec, terms=terms)

    def write(self, spec: System, script: Script) -> Traced:
        """Fit the model."""
        y, X = self.sample.write(script)
        trend, terms = as_trend_option(self.trend, spec.terms)
        if terms:
            write_terms(terms, script, X := own_frame(script, y, X), self.labels, ["trend"])
        build = script.imported("statsmodels.tsa.api", "VAR")
        model = build(y) if X is None else build(y, exog=X)
        return estimated(model.fit, spec.order, trend=trend)

    def likelihood(self, spec: System, fit: Any) -> Likelihood:
        """Return the joint normal likelihood of the residuals."""
        return Likelihood(spread(unwrapped(fit).resid, None, self.length))

    def n_params(self, fit: Any) -> int:
        """Count the coefficients of all equations."""
        return int(unwrapped(fit).params.size)

    def changes(self, spec: System) -> list[Change]:
        """Say how a model differs from the user's."""
        before, after = up_to(self.start.order), up_to(spec.order)
        lags = self.lag_changes("ar", "LAGS of every series", before, after)
        return lags + term_changes(spec.terms, self)
