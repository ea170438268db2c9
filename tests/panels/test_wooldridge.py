"""Wooldridge's test, against plm 2.6-7's pwfdtest on a fit in differences with no intercept."""

import numpy as np
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from linearmodels import FirstDifferenceOLS, PanelOLS
from linearmodels.datasets import munnell

from sm_whitenoise.panels.reading.reader import expand_panel
from sm_whitenoise.panels.wooldridge import wooldridge
from tests.panels.samples import frame, indexed


def test_grunfeld_as_in_plm():
    data = sm.datasets.grunfeld.load_pandas().data.query("firm != 'American Steel'")
    fit = smf.ols("invest ~ value + capital + C(firm)", data).fit()
    statistic, pvalue, _ = wooldridge(expand_panel(fit, ("firm", "year")))
    assert statistic == pytest.approx(282.6301428, rel=1e-7)
    assert pvalue == pytest.approx(1.3480348e-38, rel=1e-5, abs=0)


def test_public_capital_as_in_plm():
    data = munnell.load().set_index(["STATE", "YR"])
    formula = "np.log(GSP) ~ np.log(P_CAP) + np.log(PC) + np.log(EMP) + UNEMP + EntityEffects"
    statistic, pvalue, _ = wooldridge(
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
