"""Bootstrapped white noise tests for series and for statsmodels and arch fits.

For Hill and Motegi's published test, print ``whitenoise_test(fit)``. For a full report, print
``check_residuals(fit)``. If autocorrelation is left, ``robust_inference(fit)`` keeps the model and
corrects its standard errors, and ``suggest_models(fit)`` looks for a better model. The last three
are this package's own, and unpublished.
"""

from sm_whitenoise import processes
from sm_whitenoise.adapters.dispatch import register_adapter
from sm_whitenoise.diagnostics.bob import bob_test
from sm_whitenoise.diagnostics.by_lag import acorr_maxcorr, correlogram
from sm_whitenoise.diagnostics.check import check_residuals
from sm_whitenoise.diagnostics.figure import plot_diagnostics
from sm_whitenoise.diagnostics.inference import robust_inference
from sm_whitenoise.diagnostics.inputs import residual_expansion
from sm_whitenoise.diagnostics.orthogonal import orthogonal_test
from sm_whitenoise.diagnostics.portmanteau import auto_portmanteau, robust_portmanteau
from sm_whitenoise.diagnostics.rolling import rolling_whitenoise_test
from sm_whitenoise.diagnostics.spectral import deo_test, hong_test, subsampling_test
from sm_whitenoise.diagnostics.suggest import suggest_models
from sm_whitenoise.diagnostics.table import whitenoise_table
from sm_whitenoise.diagnostics.whitenoise import whitenoise_test
from sm_whitenoise.errors import WhiteNoiseError, WhiteNoiseWarning
from sm_whitenoise.expansion import ResidualExpansion
from sm_whitenoise.inference.result import RobustInference
from sm_whitenoise.results.check import ResidualCheck
from sm_whitenoise.results.correlogram import Correlogram
from sm_whitenoise.results.hypothesis import WhiteNoiseTestResults
from sm_whitenoise.results.rolling import RollingResults
from sm_whitenoise.results.suggestions import Suggestion, Suggestions

__version__ = "0.4.0"

__all__ = [
    "Correlogram",
    "ResidualCheck",
    "ResidualExpansion",
    "RobustInference",
    "RollingResults",
    "Suggestion",
    "Suggestions",
    "WhiteNoiseError",
    "WhiteNoiseTestResults",
    "WhiteNoiseWarning",
    "acorr_maxcorr",
    "auto_portmanteau",
    "bob_test",
    "check_residuals",
    "correlogram",
    "deo_test",
    "hong_test",
    "orthogonal_test",
    "plot_diagnostics",
    "processes",
    "register_adapter",
    "residual_expansion",
    "robust_inference",
    "robust_portmanteau",
    "rolling_whitenoise_test",
    "subsampling_test",
    "suggest_models",
    "whitenoise_table",
    "whitenoise_test",
]


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
