"""Wooldridge's test, against plm 2.6-7's pwfdtest on a fit in differences with no intercept."""

import pickle

import numpy as np
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from linearmodels import FirstDifferenceOLS, PanelOLS
from linearmodels.datasets import munnell
from scipy import stats

from sm_whitenoise import (
    WhiteNoiseError,
    WhiteNoiseWarning,
    check_residuals,
    correlogram,
    whitenoise_test,
)
from sm_whitenoise.panels.reading.reader import expand_panel
from sm_whitenoise.panels.wooldridge import wooldridge
from tests.panels.samples import frame, indexed, stacked
from tests.samples import prose


def test_grunfeld_as_in_plm():
    data = sm.datasets.grunfeld.load_pandas().data.query("firm != 'American Steel'")
    fit = smf.ols("invest ~ value + capital + C(firm)", data).fit()
    statistic, pvalue, *_ = wooldridge(expand_panel(fit, ("firm", "year")))
    assert statistic == pytest.approx(282.6301428, rel=1e-7)
    assert pvalue == pytest.approx(1.3480348e-38, rel=1e-5, abs=0)


def test_public_capital_as_in_plm():
    data = munnell.load().set_index(["STATE", "YR"])
    formula = "np.log(GSP) ~ np.log(P_CAP) + np.log(PC) + np.log(EMP) + UNEMP + EntityEffects"
    statistic, pvalue, *_ = wooldridge(
        expand_panel(PanelOLS.from_formula(formula, data).fit(), True)
    )
    assert statistic == pytest.approx(108.4404486, rel=1e-7)
    assert pvalue == pytest.approx(9.562123e-24, rel=1e-5, abs=0)


@pytest.mark.parametrize(
    ("model", "formula", "terms", "null"),
    [
        (PanelOLS, "y ~ x + EntityEffects + TimeEffects", "dx + C(year)", -0.5),
        (FirstDifferenceOLS, "y ~ x", "dx - 1", 0.0),
    ],
)
def test_gaps_and_time_effects_follow_two_regressions(model, formula, terms, null):
    data = indexed(frame(60, 7, ar=0.4, missing=0.15)).sort_index(level=1)
    ours = wooldridge(expand_panel(model.from_formula(formula, data).fit(), False))
    grid = data.unstack().stack(future_stack=True)
    changes = grid.groupby("firm").diff().add_prefix("d").reset_index()
    changes["e"] = smf.ols(f"dy ~ {terms}", changes.dropna()).fit().resid
    pairs = changes.assign(lag=changes.groupby("firm")["e"].shift()).dropna()
    options = {"groups": np.asarray(pairs["firm"]), "use_correction": False}
    second = smf.ols("e ~ lag", pairs).fit(cov_type="cluster", cov_kwds=options)
    assert ours.slope == pytest.approx(second.params["lag"])
    assert ours.statistic == pytest.approx(((ours.slope - null) / second.bse["lag"]) ** 2)


def test_with_three_periods_his_test_gives_the_verdict_and_the_report_says_so():
    data = indexed(frame(300, 3, ar=0.5))
    fit = PanelOLS.from_formula("y ~ x + EntityEffects", data).fit()
    check = pickle.loads(pickle.dumps(check_residuals(fit)))
    expected = wooldridge(expand_panel(fit, False))
    assert (check.levels.method, check.levels.conclusion) == ("wooldridge", "reject")
    assert check.levels.pvalue == expected.pvalue == correlogram(fit).pvalue
    assert check.levels.crit_value == pytest.approx(stats.f.isf(0.05, 1, 298))
    assert check.levels.acf[1] == pytest.approx(0.5, abs=0.2)
    assert "Wooldridge's gives the verdict" in prose(check)
    assert "unpublished" not in prose(check)
    with pytest.raises(WhiteNoiseError, match="only Wooldridge's test of lag 1"):
        check_residuals(fit, lags=2)


def test_with_three_periods_one_typo_makes_no_rejection():
    values = np.random.default_rng(0).normal(size=(200, 3))
    values[7, 1] = 30
    assert wooldridge(expand_panel(stacked(values), True)).pvalue < 0.01
    result = whitenoise_test(stacked(values), panel=True)
    assert result.pvalue > 0.05
    assert "Check the row of 7 at 2001" in prose(result)


def test_with_three_periods_a_rejection_among_few_entities_is_doubted():
    values = np.random.default_rng(0).normal(size=(30, 3)).cumsum(axis=1).cumsum(axis=1)
    with pytest.warns(WhiteNoiseWarning, match="only 30 entities"):
        whitenoise_test(stacked(values), panel=True)


def test_the_report_says_which_form_it_is_and_makes_no_claim_of_a_miss():
    # Differences taken by hand are correlated at lag 1, and the test differences them again.
    changes = np.diff(np.random.default_rng(0).normal(size=(20, 6)), axis=1)
    text = prose(check_residuals(stacked(changes), panel=True, rng=0))
    assert "differences, no intercept" in text
    assert "misses" not in text
    assert "plm" not in text
