"""Fits of one autoregression that a test must not tell apart."""

import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from statsmodels.tsa.ar_model import AutoReg
from statsmodels.tsa.arima.model import ARIMA
from statsmodels.tsa.exponential_smoothing.ets import ETSModel
from statsmodels.tsa.holtwinters import ExponentialSmoothing as HoltWinters

from sm_whitenoise import residual_expansion, whitenoise_test
from sm_whitenoise.expansion.residuals import updated
from sm_whitenoise.processes import arma
from tests.adapters.helpers import assert_alike, run

ESTIMATORS = {
    "GLSAR": lambda y: sm.GLSAR(y, np.ones(len(y)), 2).iterative_fit(100),
    **{
        method: lambda y, method=method: ARIMA(y, order=(2, 0, 0)).fit(method=method)
        for method in ("yule_walker", "burg", "hannan_rissanen")
    },
}


@pytest.mark.parametrize("estimator", ESTIMATORS)
@pytest.mark.parametrize("seed", [23, 64])
def test_estimates_near_the_optimum(estimator, seed):
    """With a redundant lag, the first correlation varies less than these estimators differ.

    It then also depends on the first two rows, so each is held to the optimum on its own rows.
    """
    y = arma(200, ar=[0.5, 0], rng=seed)
    optimum = AutoReg(y, 2) if estimator == "GLSAR" else ARIMA(y, order=(2, 0, 0))
    found, expected = (
        whitenoise_test(fit, rng=0) for fit in (ESTIMATORS[estimator](y), optimum.fit())
    )
    assert found.statistic == pytest.approx(expected.statistic, abs=0.03)
    assert found.pvalue == pytest.approx(expected.pvalue, abs=0.1)


SCALED = {
    "ARIMA": lambda y: ARIMA(y, order=(1, 0, 0)).fit(),
    "ETS": lambda y: ETSModel(y).fit(disp=False),
    "Holt-Winters": lambda y: HoltWinters(y).fit(),
}


@pytest.mark.parametrize("model", SCALED)
def test_the_error_variance_does_not_enter_the_correction(model):
    y = arma(108, [0.65], errors=lambda nobs, rng: rng.lognormal(size=nobs), rng=0)
    expansion = residual_expansion(SCALED[model](y))
    jacobian = expansion.jacobian.copy()
    assert_allclose(np.corrcoef(jacobian[:, -1], expansion.resid)[0, 1], -1)
    jacobian[:, -1] = 0
    assert_alike(run(expansion), run(updated(expansion, jacobian=jacobian)), 1e-4)
