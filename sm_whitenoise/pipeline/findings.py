"""Step 4: what the reader should know beside the p-value.

A note says that something was done or assumed. A caution says that the p-value may be wrong, and
is also issued as a warning.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sm_whitenoise.methods.core.base import Evaluation, Method
from sm_whitenoise.methods.core.bootstrap import BootstrapMethod
from sm_whitenoise.methods.core.draws import Draws
from sm_whitenoise.numerics import Array
from sm_whitenoise.pipeline.advice import explain
from sm_whitenoise.pipeline.options import Options
from sm_whitenoise.pipeline.prepare import Prepared
from sm_whitenoise.pipeline.scrutiny import (
    inconclusive_cautions,
    rejection_cautions,
    unit_root_notes,
)
from sm_whitenoise.results.formatting import format_pvalue

# The lags on which a statistic other than a maximum is taken to rest.
_LEADING_LAGS = 12


class Findings(NamedTuple):
    """Everything that is said about one test."""

    notes: tuple[str, ...]
    cautions: tuple[str, ...]
    inconclusive: bool = False


def find(prepared: Prepared, options: Options[Method], evaluation: Evaluation) -> Findings:
    """Gather what the input and the method have to say, and examine the verdict."""
    standardized, method = prepared.standardized, options.method
    acf, min_lag = evaluation.acf, evaluation.min_lag
    notes, cautions = prepared.notes + evaluation.notes, prepared.cautions + evaluation.cautions
    unit_root = unit_root_notes(prepared.expansion, standardized, min_lag)
    if evaluation.pvalue <= options.signif:
        lags = np.arange(min_lag, (evaluation.chosen_lag or len(acf)) + 1)[:_LEADING_LAGS]
        if evaluation.decisive is not None:
            lags = np.array([evaluation.peak[0] + 1])
        return Findings(
            notes + unit_root, cautions + rejection_cautions(standardized, method, lags, min_lag)
        )
    if evaluation.cross_check is not None:
        notes += (_cross_check_note(prepared, method, evaluation.cross_check),)
    inconclusive = inconclusive_cautions(
        prepared.expansion,
        standardized,
        method,
        acf,
        min_lag,
        cross_check_rejects=evaluation.cross_check is not None,
    )
    # The tests assume stationarity, so near a unit root a pass is not believable.
    return Findings(notes, cautions + unit_root + inconclusive, bool(inconclusive))


def find_by_lag(
    prepared: Prepared, method: Method, draws: Draws, suspect_lags: Array, *, rejects: bool
) -> Findings:
    """Do the same for a result with a verdict at each lag, of which some are to be examined."""
    standardized = draws.standardized
    cautions = (
        prepared.cautions
        + draws.cautions
        + rejection_cautions(standardized, method, suspect_lags, draws.min_lag)
    )
    if not rejects:
        cautions += inconclusive_cautions(
            prepared.expansion, standardized, method, draws.acf, draws.min_lag
        )
    unit_root = unit_root_notes(prepared.expansion, standardized, draws.min_lag)
    return Findings(prepared.notes + unit_root, cautions)


def notes_on_a_pass(
    prepared: Prepared, options: Options[BootstrapMethod], passed: Evaluation
) -> tuple[str, ...]:
    """Say so if `whitenoise_test` would speak up where a maximum over all its lags does not."""
    method, standardized = options.method, prepared.standardized
    if not method.is_maximum or method.lags is not None or standardized.n_series > 1:
        return ()
    test = method.restarted(passed.null.seed).run(standardized, options.signif)
    if test.cross_check is not None:
        return (_cross_check_note(prepared, method, test.cross_check),)
    if test.chosen_lag is None or test.pvalue > options.signif:
        return ()
    return (
        f"whitenoise_test, which favours the first lags, does reject, at lag {test.peak[0] + 1} "
        f"(p = {format_pvalue(test.pvalue)}).",
    )


def only_in_squares(of_squares: Sequence[str], of_levels: Sequence[str]) -> tuple[str, ...]:
    """Return the cautions that the squares add to those of the levels, labelled as theirs."""
    return tuple(f"In the squares: {caution}" for caution in of_squares if caution not in of_levels)


def _cross_check_note(prepared: Prepared, method: Method, rejection: Evaluation) -> str:
    finding, advice = explain(prepared, method, rejection)
    return (
        "As a cross-check, the omnibus test (unpublished) clearly rejects white noise "
        f"(p = {format_pvalue(rejection.pvalue)}). {finding} {advice}"
    )
