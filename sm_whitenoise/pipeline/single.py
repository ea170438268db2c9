"""One input through every step."""

from sm_whitenoise.methods.core.base import Method
from sm_whitenoise.pipeline.options import Options
from sm_whitenoise.pipeline.report import report
from sm_whitenoise.pipeline.run import run
from sm_whitenoise.results.hypothesis import WhiteNoiseTestResults


def single_test(data: object, options: Options[Method]) -> WhiteNoiseTestResults:
    """Return the result of one test on one series or fit."""
    return report(run(options.expand(data), options))
