from functools import partial

import numpy as np
import pytest
import statsmodels.api as sm
from statsmodels.tsa.ar_model import AutoReg
from statsmodels.tsa.arima.model import ARIMA
from statsmodels.tsa.deterministic import Fourier
from statsmodels.tsa.stattools import acf

import sm_whitenoise as wn
from sm_whitenoise.errors import collect_cautions
from sm_whitenoise.interpret.anomalies import hidden_correlation
from sm_whitenoise.processes import arma, iid


def test_the_blind_spot_is_reported(sunspots):
    fit = ARIMA(sunspots, order=(3, 0, 0)).fit()
    result = wn.whitenoise_test(fit, rng=0)
    assert result.pvalue > 0.05 > result.pvalue_all_lags
    assert result.pvalue_all_lags == wn.whitenoise_test(fit, len(result.acf), rng=0).pvalue
    assert result.pvalue_omnibus == wn.whitenoise_test(fit, method="omnibus", rng=0).pvalue
    assert "clearest at lag 11" in result.notes[0]


def test_a_rejection_at_a_pinned_lag_is_flagged():
    results = [
        wn.whitenoise_test(AutoReg(arma(200, [0.5], rng=s), 4).fit(), rng=0) for s in range(40)
    ]
    flagged = [result for result in results if "pins near zero" in " ".join(result.notes)]
    assert flagged
    assert all(result.conclusion == "reject" for result in flagged)


@pytest.mark.parametrize(
    "test",
    [
        wn.auto_portmanteau,
        wn.deo_test,
        partial(wn.robust_portmanteau, lags=5, cov="diagonal"),
        partial(wn.whitenoise_test, lags=1, rng=0),
        partial(wn.acorr_maxcorr, rng=0),
        partial(wn.correlogram, rng=0),
    ],
)
def test_rare_events_are_not_rejected_in_silence(test):
    with pytest.warns(wn.WhiteNoiseWarning, match="almost never meet at lag"):
        test(np.random.default_rng(0).random(2500) < 0.01)


def test_clustered_rare_events_are_rejected_without_a_warning():
    events = np.repeat(np.random.default_rng(0).random(2000) < 0.03, 2)
    assert wn.whitenoise_test(events, rng=0).conclusion == "reject"


def test_the_bias_from_many_seasonal_terms():
    design = sm.add_constant(Fourier(52, 10).in_sample(np.arange(156))).to_numpy()
    correlations, silent_rejections, messages = [], 0, set()
    for seed in range(200):
        with collect_cautions() as cautions:
            result = wn.whitenoise_test(
                sm.OLS(iid(156, rng=seed), design).fit(), 1, n_resamples=99, rng=0
            )
        correlations.append(result.acf[1])
        silent_rejections += result.conclusion == "reject" and not cautions
        messages.update(cautions)
    assert silent_rejections <= 10
    hat = design @ np.linalg.pinv(design)
    expected = -np.trace(hat, 1) / (156 - 21)
    assert f"a correlation of about {expected:.2f} at lag 1" in " ".join(messages)
    assert np.mean(correlations) == pytest.approx(expected, abs=0.03)


def test_strong_correlation_is_not_put_down_to_that_bias():
    fit = sm.OLS(arma(144, [-0.7], rng=0), np.eye(12)[np.arange(144) % 12]).fit()
    result = wn.whitenoise_test(fit, rng=0)
    assert (result.conclusion, result.notes) == ("reject", ())


def test_of_the_correlations_that_outliers_hide_the_largest_in_size_is_named():
    rows = np.column_stack([arma(200, [0.3], rng=0), arma(200, [-0.7], rng=1)])
    tame = np.where(np.arange(200) == 90, np.nan, rows[:, 1])
    rows[30, 0] = rows[90, 1] = 500
    hidden = hidden_correlation(wn.residual_expansion(rows, joint=True), range(1, 6))
    assert hidden[:3] == (1, [90], 1)
    assert hidden.correlation == pytest.approx(acf(tame, missing="conservative")[1])
