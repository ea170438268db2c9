"""An estimated error variance only rescales the residuals, so it must not move a p-value."""

import numpy as np
import pytest
from statsmodels.tsa.ar_model import AutoReg
from statsmodels.tsa.arima.model import ARIMA

from sm_whitenoise import residual_expansion, whitenoise_test
from sm_whitenoise.expansion.residuals import updated
from sm_whitenoise.processes import arma
from tests.zoo import fitted


def test_arima_and_autoreg_agree_under_skewed_errors():
    pvalues = []
    for seed in range(20):
        y = arma(108, [0.65], errors=lambda nobs, rng: rng.lognormal(size=nobs), rng=seed)
        arima = residual_expansion(ARIMA(y, order=(1, 0, 0)).fit())
        inputs = AutoReg(y, 1).fit(), arima, updated(arima, common_scale=False)
        pvalues.append([whitenoise_test(each, 10, rng=0).pvalue for each in inputs])
    autoreg, *others = np.transpose(pvalues)
    without_scale, with_scale = np.median(np.abs(others - autoreg), axis=1)
    assert without_scale < 0.05 < with_scale


@pytest.mark.parametrize("name", ["negative_binomial", "beta", "markov_regression"])
def test_a_dispersion_that_rescales_pearson_residuals_is_a_common_scale(name):
    assert residual_expansion(fitted(name)).common_scale
