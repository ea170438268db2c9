"""Every call that a report, a note or an error prints must run, for every kind of fit.

tests/panels has the same test for panels, whose code needs the user's own frame.
"""

import inspect
import re
from functools import partial

import numpy as np
import pytest
import statsmodels.api as sm
from statsmodels.tsa.api import VAR

import sm_whitenoise as wn
from sm_whitenoise.expansion.residuals import updated
from sm_whitenoise.processes import arma, garch
from tests.samples import prose
from tests.zoo import CASES, fitted

pytestmark = pytest.mark.filterwarnings("ignore::sm_whitenoise.WhiteNoiseWarning")
CALL = re.compile(r"(?<![\w.])(?:[A-Za-z_][\w.]*\((?:[^()]|\([^()]*\))*\)\.?)+(?<!\.)")
OPTION = re.compile(r"(?<![\w(])(?<!, )([a-z_]+)=(\w+)")
OURS = {
    "check_residuals": partial(wn.check_residuals, n_resamples=99, rng=0),
    "whitenoise_test": partial(wn.whitenoise_test, n_resamples=99, rng=0),
    "suggest_models": partial(wn.suggest_models, max_steps=1, rng=0),
    "robust_inference": wn.robust_inference,
}
# Residuals with each kind of trouble, which call forth each kind of advice.
TROUBLES = [
    lambda n, rng: arma(n, [0.6], rng=rng),
    lambda n, rng: arma(n, ma=[1] * 5, rng=rng),
    lambda n, rng: arma(n, ma=[0] * 6 + [0.9], rng=rng),
    lambda n, rng: garch(n, 0.05, 0.3, 0.65, rng=rng),
    lambda n, rng: arma(n, rng=rng) + 12 * (np.arange(n) // 12 == 9),
]


def everything_said(fit):
    """Yield the reports on this fit and on troubled residuals of its kind, and its errors."""
    expansion, rng = wn.residual_expansion(fit), np.random.default_rng(0)
    yield prose(OURS["whitenoise_test"](fit))
    for trouble in TROUBLES:
        columns = [trouble(len(expansion.resid), rng) for _ in expansion.names or [None]]
        resid = np.column_stack(columns).reshape(expansion.resid.shape)
        nothing_estimated = dict.fromkeys(["jacobian", "scores", "bread", "param_names"])
        troubled = updated(expansion, resid=resid - resid.mean(axis=0), **nothing_estimated)
        report = OURS["check_residuals"](troubled)
        yield " ".join([prose(report), *report.notes])
    for name in ["robust_inference", *([] if expansion.refittable else ["suggest_models"])]:
        try:
            yield " ".join(OURS[name](fit).notes)
        except (wn.WhiteNoiseError, TypeError) as refusal:
            yield str(refusal)


@pytest.mark.parametrize("name", CASES)
def test_printed_code_runs(name):
    fit, rows = fitted(name), CASES[name].data(300, rng=np.random.default_rng(0))
    label = wn.residual_expansion(fit).model or ""
    # A model's label, such as AutoReg(2), is no call. Nor is "the result of fit()" one to paste.
    text = " ".join(everything_said(fit)).replace(label, "")
    text = re.sub(r"(?<![\w.])fit\(\)|\w+\(p: .*?\)", "", text)
    calls = set(CALL.findall(text))
    options = inspect.signature(wn.check_residuals).parameters
    calls |= {
        f"check_residuals(fit, {key}={v})" for key, v in OPTION.findall(text) if key in options
    }
    assert calls
    for call in sorted(calls):
        assert eval(call, {**OURS, "VAR": VAR, "fit": fit, "y": fit, "data": rows}) is not None


def without_rows(y, remedy):
    """Do as the remedy says to rows 100 to 111, and return the data and the model's options."""
    if remedy.startswith("fit only the rows before or after"):
        return y[112:], {}
    y = y.copy()
    y[100:112] = np.nan
    return y, {"missing": "drop"} if remedy.endswith("missing='drop'") else {}


@pytest.mark.parametrize(
    "fit",
    [
        lambda y, **options: y[:, 0],
        lambda y, **options: sm.OLS(y[:, 0], np.ones(len(y)), **options).fit(),
        lambda y, **options: sm.GLM(y[:, 0], np.ones(len(y)), **options).fit(),
        lambda y, **options: sm.tsa.ARIMA(y[:, 0], **options).fit(),
        lambda y, **options: sm.tsa.AutoReg(y[:, 0], 0, **options).fit(),
        lambda y, **options: VAR(y, **options).fit(0),
    ],
)
def test_a_stretch_can_be_left_out_as_the_advice_says(fit):
    y = np.random.default_rng(0).normal(size=(300, 2))
    y[100:112, 0] += 12
    advice = wn.whitenoise_test(fit(y), method="omnibus", rng=0).advice
    rest, options = without_rows(y, re.search(r"model it, or (.*?)\. ", advice)[1])
    assert wn.whitenoise_test(fit(rest, **options), method="omnibus", rng=0).advice is None
