"""The test and the correlograms of levels and squares, for one figure."""

from dataclasses import replace

from sm_whitenoise.errors import collect_cautions, warn
from sm_whitenoise.expansion import ResidualExpansion
from sm_whitenoise.methods.core.bootstrap import BootstrapMethod
from sm_whitenoise.methods.maxcorr import MaxCorrelation
from sm_whitenoise.pipeline.bands import bands_and_test
from sm_whitenoise.pipeline.findings import only_in_squares
from sm_whitenoise.pipeline.options import Options
from sm_whitenoise.pipeline.prepare import prepare
from sm_whitenoise.pipeline.report import report
from sm_whitenoise.pipeline.run import run
from sm_whitenoise.results.panels import Overview, trace_of
from sm_whitenoise.support.seeds import root_seed


def overview(expansion: ResidualExpansion, options: Options[BootstrapMethod]) -> Overview:
    """Return the four panels, all from one seed."""
    options = options.suited_to(expansion)
    method = replace(options.method, rng=root_seed(options.method.rng))
    shared = {name: getattr(method, name) for name in BootstrapMethod.option_names({})}
    by_lag = replace(options, method=method if method.gives_bands else MaxCorrelation(**shared))
    of_squares = replace(by_lag, squared=True)
    with collect_cautions() as cautions:
        test = run(expansion, replace(options, method=method))
        levels = bands_and_test(prepare(expansion, by_lag), by_lag)[0]
    with collect_cautions() as in_squares:
        squares = bands_and_test(prepare(expansion, of_squares), of_squares)[0]
    warn(dict.fromkeys([*cautions, *only_in_squares(in_squares, cautions)]))
    return Overview(
        test.prepared.subject,
        trace_of(expansion),
        report(test)._null_panel(),
        levels._panel("Autocorrelations"),
        squares._panel("Autocorrelations of the squares"),
    )
