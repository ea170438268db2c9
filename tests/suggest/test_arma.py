"""The quick ARIMA estimates, against a dense covariance matrix and against statsmodels."""

import numpy as np
import pytest
from scipy import linalg
from statsmodels.tsa.api import ARIMA, SARIMAX
from statsmodels.tsa.arima_process import arma_acovf

from sm_whitenoise.processes import arma, iid
from sm_whitenoise.suggest.arma import estimate_arma, polynomials
from sm_whitenoise.suggest.criterion import changes
from sm_whitenoise.suggest.families.arima import Arima
from sm_whitenoise.suggest.search import fitted, scored

pytestmark = pytest.mark.filterwarnings("ignore")
X = iid(80, rng=0)
Y = 10 + X + arma(80, ar=[0.5, 0, 0, 0.3], ma=[0.4], rng=1)


@pytest.mark.parametrize(
    "lags",
    [((), (), (), ()), ((1, 2), (), (), ()), ((), (1,), (), (4,)), ((1, 3), (1,), (4,), (4, 8))],
)
def test_the_errors_and_slopes_are_those_of_generalized_least_squares(lags):
    design = np.column_stack([np.ones(80), X])
    found = estimate_arma(Y, design, (), lags)
    covariance = linalg.toeplitz(arma_acovf(*polynomials(found.coefficients, lags), 80))
    root = np.linalg.cholesky(covariance)
    white = np.linalg.solve(root, np.column_stack([Y, design]))
    slopes = np.linalg.lstsq(white[:, 1:], white[:, 0], rcond=None)[0]
    np.testing.assert_allclose(found.slopes, slopes)
    np.testing.assert_allclose(found.spreads, root.diagonal())
    np.testing.assert_allclose(found.errors, white[:, 0] - white[:, 1:] @ slopes, atol=1e-8)


@pytest.mark.parametrize(
    "model",
    [
        ARIMA(Y, X, (1, 0, 1), (1, 0, 0, 4), trend="ct", trend_offset=30),
        ARIMA(Y.cumsum(), order=(0, 1, 2), trend="t"),
        SARIMAX(Y, order=(0, 0, 1), trend="c"),
        SARIMAX(Y.cumsum(), X, (1, 1, 0), trend="c"),
        SARIMAX(Y.cumsum(), order=(1, 1, 0), seasonal_order=(0, 1, 1, 4)),
    ],
)
def test_a_screen_gives_the_score_of_the_full_fit(model):
    fit = model.fit() if isinstance(model, ARIMA) else model.fit(disp=False)
    family = Arima(fit, ())
    full = scored(family, family.start, *fitted(family, family.start))
    assert changes(full.score, [family.screen(family.start)]) == pytest.approx([0], abs=0.02)
    assert full.fit.llf > fit.llf - 0.01


def test_the_estimates_across_gaps_are_the_kalman_filters():
    y = np.where(np.isin(np.arange(80), [0, 7, 8, 40]), np.nan, Y.cumsum())
    found = estimate_arma(y, np.arange(80.0)[:, None], [1], ((1,), (), (), ()))
    fit = SARIMAX(y, np.arange(80.0), (1, 1, 0), use_exact_diffuse=True).fit(disp=False)
    ours = [*found.slopes, *found.coefficients[0], found.variance]
    np.testing.assert_allclose(ours, fit.params, rtol=2e-3)
