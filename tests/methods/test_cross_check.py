"""The cross-check's shortcuts must not change what it says."""

from functools import partial

import numpy as np
import pytest
from statsmodels.tsa.ar_model import AutoReg

from sm_whitenoise import residual_expansion, whitenoise_test
from sm_whitenoise.expansion.standardize import standardize
from sm_whitenoise.methods.omnibus import Omnibus
from sm_whitenoise.processes import arma, chi_square, garch, iid
from tests import literal_omnibus as literal

pytestmark = pytest.mark.filterwarnings("ignore::sm_whitenoise.WhiteNoiseWarning")

INPUTS = {
    "series": lambda rng: arma(500, ma={15: 0.2}, rng=rng),
    "heavy tails": lambda rng: arma(500, ma={12: 0.22}, errors=garch, rng=rng),
    "gaps": lambda rng: np.where(rng.random(400) < 0.1, np.nan, arma(400, ma={5: 0.22}, rng=rng)),
    # Its first twelve lags are pinned near zero, so even a clear rejection has little evidence.
    "long autoregression": lambda rng: AutoReg(arma(500, ma={20: 0.18}, rng=rng), 12).fit(),
}


@pytest.mark.parametrize("name", INPUTS)
def test_it_speaks_exactly_when_the_omnibus_test_clearly_rejects(name):
    spoke = []
    for seed in range(100):
        test = partial(whitenoise_test, INPUTS[name](np.random.default_rng(seed)), rng=seed)
        if (default := test()).pvalue > 0.05:
            omnibus = test(method="omnibus").pvalue
            assert default.pvalue_omnibus == (omnibus if omnibus <= 0.01 else None)
            spoke.append(omnibus <= 0.01)
    assert 3 <= sum(spoke) <= len(spoke) - 3


def test_a_users_generator_moves_only_by_the_published_test():
    (checked, alone), spoke = map(np.random.default_rng, (0, 0)), 0
    for seed in range(20):
        y = INPUTS["series"](seed)
        spoke += whitenoise_test(y, rng=checked).pvalue_omnibus is not None
        whitenoise_test(y, 3, rng=alone)
        assert checked.random() == alone.random()
    assert spoke


@pytest.mark.parametrize("errors", [iid, garch, chi_square])
@pytest.mark.parametrize("demean", [True, False])
def test_the_quick_evidence_is_that_of_its_stated_scores(errors, demean):
    y = arma(150, [0.2], errors=errors, rng=0)
    e = y - demean * y.mean()
    e /= np.sqrt(np.mean(e**2))
    mu_2 = np.outer(e**2, e**2)[~np.eye(150, dtype=bool)].mean()
    scores = []
    for lag in range(1, 13):
        products, pairs = e[lag:] * e[:-lag], 150 - lag
        variance = max(products @ products, pairs * mu_2) / 3 + 2 * pairs * mu_2 / 3
        scores.append((products.sum() + demean * pairs / 150) / np.sqrt(variance))
    expected = np.log(sum(literal.evidence(np.reshape(scores, (12, 1, 1)), ()).values()))
    sample = standardize(residual_expansion(y, demean=demean), correct=True)
    assert Omnibus(lags=12).rough_evidence(sample) == pytest.approx(expected)


@pytest.mark.parametrize("errors", [iid, garch, chi_square])
def test_the_quick_evidence_errs_on_the_large_side(errors):
    for seed in range(20):
        y = arma(100, [0.25 * (-1) ** seed], errors=errors, rng=seed)
        sample = standardize(residual_expansion(y), correct=True)
        exact = Omnibus(n_resamples=19, rng=0).evaluate(sample, 0.05).statistic
        assert Omnibus().rough_evidence(sample) >= exact - 0.1


@pytest.mark.parametrize("fit", [lambda y: y, lambda y: AutoReg(y, 1).fit()], ids=["series", "AR"])
def test_stopping_early_loses_no_rejection_at_the_very_level(fit):
    sample = standardize(residual_expansion(fit(arma(300, ma={4: 0.2}, rng=1))), correct=True)
    method = Omnibus(n_resamples=999, rng=0)
    pvalue = method.run(sample, 0.05).pvalue
    assert 0.002 < pvalue < 0.2
    assert method.clear_rejection(sample, pvalue).pvalue == pvalue
    assert method.clear_rejection(sample, pvalue - 0.0005) is None
