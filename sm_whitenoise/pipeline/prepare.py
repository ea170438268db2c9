"""Check the expansion of the input, and put it in standard units."""

from dataclasses import dataclass, replace

import numpy as np

from sm_whitenoise.adapters.data.time_index import seasonal_periods
from sm_whitenoise.errors import WhiteNoiseError
from sm_whitenoise.expansion import ResidualExpansion
from sm_whitenoise.expansion.arrays import check_each_varies
from sm_whitenoise.expansion.residuals import centred
from sm_whitenoise.expansion.standardize import standardize
from sm_whitenoise.expansion.standardized import StandardizedExpansion
from sm_whitenoise.interpret import Case
from sm_whitenoise.methods.core.base import Method
from sm_whitenoise.methods.core.registry import all_methods
from sm_whitenoise.pipeline.options import Options
from sm_whitenoise.results.formatting import format_count

_NAMES_SHOWN = 6


@dataclass(frozen=True, eq=False)
class Prepared:
    """An input that is ready to test, and a description of what was done to it."""

    expansion: ResidualExpansion
    standardized: StandardizedExpansion
    tested: str
    estimation: str
    notes: tuple[str, ...]

    def case(self, options: Options[Method]) -> Case:
        """Return what `interpret` needs to judge a test of this input."""
        return Case(self.expansion, self.standardized, options.method, options.signif)

    @property
    def subject(self) -> str:
        """The model and the series, as far as they are known."""
        model, name = self.expansion.model, self.expansion.name
        if (names := self.expansion.names) is not None:
            shown = names if len(names) <= _NAMES_SHOWN else (*names[: _NAMES_SHOWN - 1], "...")
            name = f"{len(names)} series ({', '.join(shown)})"
        if model is None:
            return name or "unnamed series"
        return model if name is None else f"{model} for {name}"


def prepare(expansion: ResidualExpansion, options: Options[Method]) -> Prepared:
    """Return the input as the method needs it."""
    if expansion.names is not None and not options.method.takes_several_series:
        valid = ", ".join(
            repr(name) for name, cls in all_methods().items() if cls.takes_several_series
        )
        raise WhiteNoiseError(
            f"{options.method.label} tests one series, and this input holds "
            f"{len(expansion.names)}. Use whitenoise_test, whose default for several is the "
            f"omnibus test (unpublished). With lags given, its method can be any of {valid}."
        )
    if options.method.estimation == "ignores":
        expansion = expansion if options.squared else centred(expansion)
        return replace(_standardize(expansion, False, options.squared), notes=())
    prepared = _standardize(expansion, options.correct, options.squared)
    if options.method.estimation == "refuses" and _moves_correlations(prepared.standardized):
        return _without_correction(prepared, options.method)
    return prepared


def _standardize(expansion: ResidualExpansion, correct: bool, squared: bool) -> Prepared:
    if correct:
        check_correctable(expansion)
    check_each_varies(expansion.resid, expansion.observed, expansion.names)
    tested, estimation = expansion.residual, _estimation(expansion, correct)
    if squared:
        tested = f"centred squares of the {tested}"
    standardized = standardize(
        expansion, correct=correct, squared=squared, index_periods=seasonal_periods(expansion.index)
    )
    gaps = expansion.observed.size - np.count_nonzero(expansion.observed)
    notes = expansion.notes
    if gaps:
        notes += (
            f"Gaps inside the sample ({gaps} missing or unusable values) keep their place in time.",
        )
    return Prepared(expansion, standardized, tested, estimation, notes)


def _without_correction(prepared: Prepared, method: Method) -> Prepared:
    """Refuse a fit. For a series, only the mean's effect on the squares is at stake."""
    if prepared.expansion.model is not None:
        raise WhiteNoiseError(
            f"{method.name} cannot allow for the estimation behind these residuals, and ignoring "
            f"it gives a wrong p-value. Use whitenoise_test(data, method={method.instead!r}), "
            "which allows for it, or pass correct=False to treat the residuals as raw data."
        )
    note = (
        "The mean's effect on the squares is ignored. It matters only if the variance responds "
        "to the sign of past values; whitenoise_test allows for it."
    )
    return replace(prepared, estimation="ignored", notes=(*prepared.notes, note))


def check_correctable(expansion: ResidualExpansion) -> None:
    """Refuse an expansion that cannot allow for its estimator."""
    if expansion.refusal is not None:
        raise WhiteNoiseError(
            f"{expansion.refusal} Estimation cannot be allowed for; pass correct=False to a test "
            "to treat the residuals as raw data, with a p-value that is only indicative."
        )


def _estimation(expansion: ResidualExpansion, correct: bool) -> str:
    count, is_series = expansion.n_params, expansion.model is None
    if not count and expansion.refusal is None:
        return (
            "nothing estimated; no model allowed for" if is_series else "parameters taken as given"
        )
    if not correct:
        return "NOT allowed for (correct=False)"
    if is_series:
        means = "the mean" if count == 1 else "the means"
        return f"allowed for ({means}); no model allowed for"
    return f"allowed for ({format_count(count, 'parameter')})"


def _moves_correlations(standardized: StandardizedExpansion) -> bool:
    """Return whether the parameters do more than shift or rescale the residuals."""
    if not standardized.jacobian.size:
        return False
    harmless = np.column_stack([standardized.observed, standardized.resid])
    rest = (
        standardized.jacobian
        - harmless @ np.linalg.lstsq(harmless, standardized.jacobian, rcond=None)[0]
    )
    return bool(np.abs(rest).max() > 1e-6)
