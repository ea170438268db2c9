import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from arch import arch_model
from statsmodels.discrete.truncated_model import TruncatedLFPoisson
from statsmodels.miscmodels.ordinal_model import OrderedModel
from statsmodels.tsa.ar_model import AutoReg
from statsmodels.tsa.arima.model import ARIMA
from statsmodels.tsa.forecasting.theta import ThetaModel
from statsmodels.tsa.holtwinters import ExponentialSmoothing

from sm_whitenoise import (
    ResidualExpansion,
    WhiteNoiseError,
    WhiteNoiseWarning,
    register_adapter,
    residual_expansion,
)
from sm_whitenoise.adapters import dispatch
from sm_whitenoise.errors import collect_cautions
from sm_whitenoise.processes import arma, iid
from tests.adapters.helpers import assert_alike, run

Y, X = arma(200, [0.5], [0.3], rng=0), sm.add_constant(iid(200, rng=1))
PAIR = np.column_stack([Y, X[:, 1]])
COUNTS = np.random.default_rng(0).poisson(3, 200)
GROUPS = np.arange(200) // 10
POISSON = sm.GLM(COUNTS, X, sm.families.Poisson())


def additive(outcome, **spec):
    return sm.GLMGam(outcome, X[:, :1], sm.gam.BSplines(X[:, 1:], df=[8], degree=[3]), **spec)


def by_category(model, regressors):
    independent = sm.cov_struct.Independence()
    return model(COUNTS % 3, regressors, np.arange(200), cov_struct=independent).fit()


REFUSED = {
    "regularized": lambda: sm.OLS(Y, X).fit_regularized(alpha=0.01),
    "regularized fit": lambda: sm.OLS(Y, X).fit_regularized(alpha=0.001, refit=True),
    "innovations": lambda: ARIMA(Y, order=(0, 0, 1), trend="n").fit(method="innovations"),
    "Hannan-Rissanen": lambda: ARIMA(Y, order=(1, 0, 1)).fit(method="hannan_rissanen"),
    "penalty selects": lambda: sm.Logit(Y > 0, X).fit_regularized(alpha=0.1, disp=False),
    "penalty selects and": lambda: sm.NegativeBinomial(COUNTS, X).fit_regularized(disp=False),
    "and shrinks": lambda: POISSON.fit_regularized(alpha=0.001),
    "shrinks parameters": lambda: POISSON.fit_regularized(alpha=0.001, refit=True),
    "GeneralizedPoisson": lambda: sm.GeneralizedPoisson(COUNTS, X).fit(disp=False),
    "ZeroInflatedPoisson.*zeros": lambda: sm.ZeroInflatedPoisson(COUNTS, X).fit(disp=False),
    "GEE.*panel": lambda: sm.GEE(Y, X, GROUPS, cov_struct=sm.cov_struct.Exchangeable()).fit(),
    "penalty shrinks": lambda: additive(Y, alpha=100.0).fit(),
    "penalty shrinks this": lambda: additive(COUNTS, alpha=100.0, family=POISSON.family).fit(),
    "freq_weights": lambda: sm.GLM(Y, X, freq_weights=COUNTS + 1).fit(),
    "Box-Cox": lambda: ExponentialSmoothing(10 + Y, use_boxcox=True).fit(),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_refusals_point_to_an_uncorrected_test_that_works(cause):
    fit = REFUSED[cause]()
    for call in (run, residual_expansion):
        with pytest.raises(WhiteNoiseError, match=f"{cause}.*correct=False"):
            call(fit)
    with collect_cautions():
        result = run(fit, correct=False)
    assert result.nobs >= 199
    assert "NOT allowed for" in str(result)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: ARIMA(Y), "not been fitted"),
        (lambda: sm.OLS(Y, X), "not been fitted"),
        (lambda: arch_model(Y), "not been fitted"),
        (lambda: sm.tsa.VAR(PAIR), "not been fitted"),
        (lambda: sm.OLS(PAIR, X).fit(), "several outcomes.*VAR"),
        (lambda: sm.MNLogit(COUNTS % 3, X).fit(disp=False), "each category.*Logit"),
        (lambda: by_category(sm.OrdinalGEE, X[:, 1:]), "OrdinalGEE has a residual for each"),
        (lambda: by_category(sm.NominalGEE, X), "NominalGEE has a residual for each"),
        (lambda: OrderedModel(COUNTS % 3, X[:, 1]).fit(disp=False), "each category.*Logit"),
        (lambda: sm.tsa.STL(Y, period=4).fit(), "smoother.*correlates the remainder.*ARIMA"),
        (lambda: sm.tsa.seasonal_decompose(Y, period=4), "smoother.*correlates the remainder"),
        (lambda: sm.tsa.STLForecast(Y, ARIMA, period=4).fit(), "smoother.*the inner model"),
        (lambda: ThetaModel(Y, deseasonalize=False).fit(), "theta method.*ARIMA"),
        (object, "Cannot test an object"),
    ],
)
def test_unsupported_models(build, message):
    with pytest.raises(TypeError, match=message):
        run(build())


@pytest.mark.parametrize(
    "remedy",
    [
        lambda: sm.GLM(Y, additive(Y).exog).fit(),
        lambda: sm.tsa.VAR(np.column_stack([Y, COUNTS]), exog=X[:, 1]).fit(0),
        lambda: sm.GLM(Y, X, var_weights=COUNTS + 1).fit(),
        lambda: sm.Logit(COUNTS % 3 == 0, X).fit(disp=False),
        lambda: sm.NegativeBinomial(COUNTS, X).fit(disp=False),
        lambda: ARIMA(Y, order=(1, 0, 0), seasonal_order=(1, 0, 0, 4)).fit(),
        lambda: ARIMA(np.cumsum(Y), order=(0, 1, 1), trend="t").fit(),
    ],
)
def test_the_fits_that_refusals_recommend_are_corrected(remedy):
    assert residual_expansion(remedy()).jacobian.size


def test_subclasses_that_estimate_the_plain_model_are_tested_as_it():
    assert_alike(run(additive(Y, alpha=0.0).fit()), run(sm.GLM(Y, additive(Y).exog).fit()))
    singles = sm.GEE(COUNTS, X, np.arange(len(X)), family=POISSON.family).fit()
    assert_alike(run(singles), run(POISSON.fit()))


def test_rows_that_a_truncated_model_leaves_out_are_gaps():
    counts = pd.Series(COUNTS, pd.date_range("2000", periods=200))
    expansion = dispatch.expand(TruncatedLFPoisson(counts, X).fit(disp=False))
    assert expansion.index[expansion.observed].equals(counts.index[counts > 0])


def test_a_models_own_groups_mark_a_panel():
    with pytest.warns(WhiteNoiseWarning, match="groups mark a panel"):
        run(sm.GEE(COUNTS, X, GROUPS, family=POISSON.family).fit())
    frame = pd.DataFrame({"y": Y, "x": X[:, 1], "group": GROUPS})
    frame.loc[50, "x"] = np.nan
    mixed = sm.MixedLM.from_formula("y ~ x", frame, groups="group", missing="drop").fit()
    with pytest.warns(WhiteNoiseWarning, match="a panel.*dropped leave no gap"):
        run(mixed, correct=False)


def test_the_index_of_a_users_expansion_is_checked():
    dates = pd.date_range("2000", periods=len(Y))
    panel = pd.MultiIndex.from_product([["a", "b"], dates[: len(Y) // 2]])
    for index, words in ((panel, "panel"), (dates[np.argsort(Y)], "out of order")):
        with pytest.warns(WhiteNoiseWarning, match=words):
            result = run(ResidualExpansion(Y - Y.mean(), index=index))
        assert_alike(result, run(ResidualExpansion(Y - Y.mean(), index=dates)))
    # A built-in adapter has said so already.
    with collect_cautions():
        expansion = residual_expansion(sm.OLS(pd.Series(Y, panel), X).fit())
        assert len(residual_expansion(expansion).cautions) == 1


@pytest.mark.parametrize(
    "model",
    [
        lambda: sm.OLS(Y, X),
        lambda: ARIMA(Y),
        lambda: AutoReg(Y, 1),
        lambda: sm.Poisson(COUNTS, X),
        lambda: sm.tsa.MarkovRegression(Y, 2),
    ],
)
def test_removed_data(model):
    fit = model().fit()
    fit.remove_data()
    with pytest.raises(WhiteNoiseError, match=r"remove_data\(\).*Fit again"):
        run(fit)


def test_demean_is_for_series():
    with pytest.raises(WhiteNoiseError, match="demean applies to a series only"):
        run(sm.OLS(Y, X).fit(), demean=False)


def test_joint_is_for_several_series():
    fit = sm.OLS(Y, X).fit()
    for single in (fit, residual_expansion(fit)):
        with pytest.raises(WhiteNoiseError, match=r"joint=True.*residuals of one"):
            dispatch.expand(single, joint=True)


def test_pmdarima_wrappers():
    import pmdarima
    from pmdarima.pipeline import Pipeline

    single = pmdarima.ARIMA((1, 0, 1))
    with pytest.raises(TypeError, match="not been fitted"):
        run(single)
    expected = run(single.fit(Y).arima_res_)
    assert_alike(run(single), expected)
    assert_alike(run(Pipeline([("arima", pmdarima.ARIMA((1, 0, 1)))]).fit(Y)), expected)
    searched = pmdarima.AutoARIMA(start_p=1, start_q=1, max_p=1, max_q=1, d=0, seasonal=False).fit(
        Y
    )
    assert_alike(run(searched), run(searched.model_.arima_res_))


def test_an_estimated_box_cox_power_in_pmdarima_is_refused():
    import pmdarima
    from pmdarima.pipeline import Pipeline
    from pmdarima.preprocessing import BoxCoxEndogTransformer, LogEndogTransformer

    def fit(transformer):
        return Pipeline([("power", transformer), ("arima", pmdarima.ARIMA((1, 0, 1)))]).fit(10 + Y)

    estimated = fit(BoxCoxEndogTransformer())
    with pytest.raises(WhiteNoiseError, match=r"power was estimated.*lmbda=0.0.*correct=False"):
        run(estimated)
    with collect_cautions():
        inner = estimated.steps_[-1][1]
        assert_alike(run(estimated, correct=False), run(inner, correct=False))
    assert_alike(run(fit(BoxCoxEndogTransformer(lmbda=0.0))), run(fit(LogEndogTransformer())))


def test_registered_adapters_come_first(monkeypatch):
    class OwnOLS(sm.OLS):
        pass

    class Grandchild(OwnOLS):
        pass

    monkeypatch.setitem(dispatch.REGISTERED, OwnOLS, None)
    register_adapter(OwnOLS)(lambda fit: ResidualExpansion(fit.resid[:50]))
    assert residual_expansion(Grandchild(Y, X).fit()).nobs == 50
    assert residual_expansion(sm.OLS(Y, X).fit()).nobs == 200
    register_adapter(OwnOLS)(lambda fit: fit.resid)
    with pytest.raises(TypeError, match="must return a ResidualExpansion"):
        run(OwnOLS(Y, X).fit())


def test_a_series_needs_no_heavy_import():
    program = (
        "import sys, numpy, sm_whitenoise;"
        "sm_whitenoise.whitenoise_test(numpy.sin(numpy.arange(99) ** 2));"
        "print(*{'arch', 'matplotlib', 'pmdarima', 'statsmodels'} & set(sys.modules))"
    )
    output = subprocess.run([sys.executable, "-c", program], capture_output=True, check=True)
    assert not output.stdout.strip()
