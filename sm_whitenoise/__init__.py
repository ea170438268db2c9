"""Bootstrapped white noise tests for series and for statsmodels and arch fits.

To check a model, print ``check_residuals(fit)``. Its omnibus test is this package's own, and
unpublished. For a published test to cite, use ``whitenoise_test(fit)``. If the check fails,
``suggest_models(fit)`` looks for a better model.
"""

from sm_whitenoise import processes
from sm_whitenoise.adapters.dispatch import register_adapter
from sm_whitenoise.diagnostics.bob import bob_test
from sm_whitenoise.diagnostics.by_lag import acorr_maxcorr, correlogram
from sm_whitenoise.diagnostics.check import check_residuals
from sm_whitenoise.diagnostics.figure import plot_diagnostics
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
from sm_whitenoise.results.check import ResidualCheck
from sm_whitenoise.results.correlogram import Correlogram
from sm_whitenoise.results.hypothesis import WhiteNoiseTestResults
from sm_whitenoise.results.rolling import RollingResults
from sm_whitenoise.results.suggestions import Suggestion, Suggestions

__version__ = "0.3.0"

__all__ = [
    "Correlogram",
    "ResidualCheck",
    "ResidualExpansion",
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
    "robust_portmanteau",
    "rolling_whitenoise_test",
    "subsampling_test",
    "suggest_models",
    "whitenoise_table",
    "whitenoise_test",
]


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
