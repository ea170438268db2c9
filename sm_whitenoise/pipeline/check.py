"""The check of a model: levels, squares and the published test, from one expansion."""

from dataclasses import replace

import numpy as np

from sm_whitenoise.errors import WhiteNoiseError, collect_cautions, warn
from sm_whitenoise.expansion import ResidualExpansion
from sm_whitenoise.methods.core.bootstrap import BootstrapMethod
from sm_whitenoise.methods.maxcorr import MaxCorrelation
from sm_whitenoise.numerics import Array
from sm_whitenoise.pipeline.bands import bands_and_test
from sm_whitenoise.pipeline.findings import only_in_squares
from sm_whitenoise.pipeline.options import Options
from sm_whitenoise.pipeline.prepare import prepare
from sm_whitenoise.pipeline.report import report
from sm_whitenoise.pipeline.run import conclude, run
from sm_whitenoise.resampling.multipliers import sharing_multipliers
from sm_whitenoise.results.check import ResidualCheck
from sm_whitenoise.results.correlogram import Correlogram
from sm_whitenoise.results.hypothesis import WhiteNoiseTestResults
from sm_whitenoise.results.panels import trace_of
from sm_whitenoise.support.seeds import root_seed


@sharing_multipliers()
def check(expansion: ResidualExpansion, options: Options[BootstrapMethod]) -> ResidualCheck:
    """Run each test from one seed, so that each equals the single call with that seed."""
    options = replace(options, method=replace(options.method, rng=root_seed(options.method.rng)))
    levels, level_bands, cautions = _tested(expansion, options)
    notes, trace = levels.notes, trace_of(expansion)
    squares = square_bands = None
    if _takes_two_values(trace.values):
        notes += ("The squares are not tested, since with two values they only repeat the levels.",)
    else:
        try:
            squares, square_bands, of_squares = _tested(expansion, replace(options, squared=True))
        except WhiteNoiseError as error:
            # The levels are still worth a report.
            notes += (f"The squares could not be tested. {error}",)
        else:
            added = only_in_squares(of_squares, cautions)
            notes, cautions = cautions + added + notes[len(cautions) :], cautions + added
    warn(cautions)
    return ResidualCheck(
        levels=levels,
        squares=squares,
        published=_published(expansion, options) if expansion.names is None else None,
        notes=notes,
        _trace=trace,
        _level_bands=level_bands,
        _square_bands=square_bands,
    )


def _takes_two_values(values: Array) -> bool:
    """Return whether every series does, as events coded 0 and 1 do."""
    return not ((values > np.nanmin(values, axis=0)) & (values < np.nanmax(values, axis=0))).any()


def _tested(
    expansion: ResidualExpansion, options: Options[BootstrapMethod]
) -> tuple[WhiteNoiseTestResults, Correlogram, tuple[str, ...]]:
    with collect_cautions():
        prepared = prepare(expansion, options)
        correlogram, evaluation = bands_and_test(prepared, options)
        test = conclude(prepared, options, evaluation)
    return report(test), correlogram, test.findings.cautions


def _published(
    expansion: ResidualExpansion, options: Options[BootstrapMethod]
) -> WhiteNoiseTestResults:
    """Run the default test. Its warnings stay in its notes, since the verdict is not its own."""
    shared = {name: getattr(options.method, name) for name in options.method.option_names({})}
    with collect_cautions():
        return report(run(expansion, replace(options, method=MaxCorrelation(**shared))))
