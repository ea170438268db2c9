"""Each remedy that an adapter for fits recommends, followed to see that it works."""

import numpy as np
import pytest
import statsmodels.api as sm
from arch import arch_model
from scipy.signal import lfilter
from statsmodels.tsa.ar_model import AutoReg
from statsmodels.tsa.ardl import ARDL
from statsmodels.tsa.arima.model import ARIMA
from statsmodels.tsa.exponential_smoothing.ets import ETSModel
from statsmodels.tsa.holtwinters import ExponentialSmoothing as HoltWinters
from statsmodels.tsa.statespace.sarimax import SARIMAX

from sm_whitenoise import WhiteNoiseError, residual_expansion
from sm_whitenoise.adapters.dispatch import expand
from sm_whitenoise.processes import arma, garch, iid
from tests.adapters.helpers import long_season
from tests.remedies import assert_remedy_works
from tests.zoo.case import smoothed_level

MACRO = sm.datasets.macrodata.load_pandas().data
SPENDING, INCOME = np.log(MACRO["realcons"]), np.log(MACRO[["realdpi"]])
AR = arma(200, [0.5], rng=0)
Y, X = AR[1:], sm.add_constant(AR[:-1])
GAPPED = np.append(Y[1:], np.nan)
LARGE = 1e4 + 2e3 * AR.cumsum()
LEVEL = smoothed_level(120, 0)
RETURNS = garch(500, 0.1, 0.2, 0.7, rng=0)
TIED = np.append(np.zeros(150), iid(50, rng=0))
TIMES = 1e6 + np.arange(199.0)


def standardized(values):
    """Subtract the first value, and divide by the size of the changes."""
    values = np.asarray(values)
    return (values - values[0]) / np.sqrt(np.mean(np.diff(values, axis=0) ** 2, axis=0))


def glsar(y, x, maxiter):
    return sm.GLSAR(y, sm.add_constant(x), 2).iterative_fit(maxiter)


def recursive(y, x):
    return sm.RecursiveLS(y, sm.add_constant(x)).fit()


def integrated(y, **options):
    return SARIMAX(y, order=(1, 1, 0), **options).fit(disp=False)


def spending(scale=1, **options):
    return ARIMA(scale * SPENDING, scale * INCOME, order=(2, 0, 0)).fit(method_kwargs=options)


def changed_after_the_fit():
    fit = ARIMA(np.append(AR, np.nan), order=(1, 0, 0)).fit()
    fit.model.ssm.initialize_known([5], np.eye(1))
    return fit


def cubic(times):
    return sm.OLS(Y + 1e-5 * np.arange(199) ** 3, np.vander(times, 4)).fit()


def trimmed(norm):
    """Two of a dummy's three rows lie at the jump."""
    y = np.append([0, 1.95, -1.95], np.resize([0.6745, -0.6745], 100))
    return sm.RLM(y, np.column_stack([np.ones(103), np.arange(103) < 3]), norm).fit()


def driven(**options):
    """Fit one series by VARMAX, with a regressor that jumps after the first row."""
    x = np.append(-2.0, iid(199, rng=1))
    y = lfilter([1], [1, -0.5], 20 * x + iid(200, rng=2))
    return sm.tsa.VARMAX(y[:, None], x, **options).fit([0, 0.5, 20, 1], disp=False, maxiter=200)


def holt_winters(y):
    return HoltWinters(y, trend="add", seasonal="add", seasonal_periods=4).fit()


def garch_from(start, maxiter):
    model = arch_model(RETURNS)
    return model.fit(disp="off", starting_values=start, options={"maxiter": maxiter})


# The words of the remedy, the fit that earns it, and each way to follow it.
REMEDIES = {
    "pass refit=True": (
        lambda: AutoReg(AR, 1).fit().apply(AR),
        lambda: AutoReg(AR, 1).fit().apply(AR, refit=True),
        lambda: ARIMA(AR[:150], order=(1, 0, 0)).fit().append(AR[150:], refit=True),
    ),
    "pass the result of fit()": (
        lambda: SARIMAX(AR).filter([0.5, 1]),
        lambda: SARIMAX(AR).fit(disp=False),
    ),
    "Build a new model and fit that": (changed_after_the_fit, ARIMA(AR, order=(1, 0, 0)).fit),
    "missing='drop'": (sm.OLS(GAPPED, X).fit, sm.OLS(GAPPED, X, missing="drop").fit),
    "Centre and scale the regressors": (
        lambda: cubic(TIMES),
        lambda: cubic((TIMES - TIMES.mean()) / TIMES.std()),
    ),
    "fit GLSAR or ARIMA with regressors": (
        lambda: sm.GLS(AR, np.ones(200), 0.5 ** np.abs(np.subtract.outer(*[range(200)] * 2))).fit(),
        lambda: sm.GLSAR(AR, np.ones(200), 1).iterative_fit(),
        lambda: ARIMA(AR, iid(200, rng=1), order=(1, 0, 0)).fit(),
    ),
    "use iterative_fit()": (sm.GLSAR(AR, None, [0.5]).fit, sm.GLSAR(AR, None, [0.5]).iterative_fit),
    "Raise maxiter in iterative_fit": (
        lambda: glsar(AR + 0.5 * np.roll(AR, 1), AR + iid(200, rng=1), 2),
        lambda: glsar(AR + 0.5 * np.roll(AR, 1), AR + iid(200, rng=1), 100),
    ),
    "More iterations cannot help: difference the data, or fit ARDL": (
        lambda: glsar(SPENDING, INCOME, 1000),
        lambda: glsar(SPENDING.diff()[1:], INCOME.diff()[1:], 1000),
        ARDL(SPENDING, 2, INCOME, 2).fit,
    ),
    "max_iter in QuantReg": (
        lambda: sm.QuantReg(Y, X).fit(0.9, max_iter=1),
        lambda: sm.QuantReg(Y, X).fit(0.9, max_iter=1000),
    ),
    "maxiter in RLM": (
        lambda: sm.RLM(np.exp(2 * Y), X).fit(maxiter=2),
        lambda: sm.RLM(np.exp(2 * Y), X).fit(maxiter=100),
    ),
    "Fit OLS instead": (sm.QuantReg(TIED, np.ones(200)).fit, sm.OLS(TIED, np.ones(200)).fit),
    "Many residuals are tied": (
        sm.QuantReg(np.rint(iid(200, rng=0)), np.ones(200)).fit,
        sm.OLS(np.rint(iid(200, rng=0)), np.ones(200)).fit,
    ),
    "a continuous norm": (
        lambda: trimmed(sm.robust.norms.TrimmedMean()),
        lambda: trimmed(sm.robust.norms.TukeyBiweight()),
    ),
    "never ended, so the fit has no recursive residuals. Drop any regressor that is redundant": (
        lambda: recursive(Y, np.column_stack([AR[:-1], 2 * AR[:-1]])),
        lambda: recursive(Y, AR[:-1]),
    ),
    "The recursion lost its precision": (
        sm.RecursiveLS.from_formula("infl ~ unemp + year", MACRO).fit,
        lambda: recursive(MACRO["infl"], standardized(MACRO[["unemp", "year"]])),
    ),
    "takes it for zero and ignores the data. Rescale": (
        lambda: recursive(1e-6 * Y, AR[:-1]),
        lambda: recursive(Y, AR[:-1]),
    ),
    "Leave out initialization=": (
        sm.RecursiveLS(1e7 + Y, X, initialization="approximate_diffuse").fit,
        sm.RecursiveLS(1e7 + Y, X).fit,
    ),
    "loglikelihood_burn=1": (driven, lambda: driven(loglikelihood_burn=1)),
    "Fit both stages at once": (
        lambda: arch_model(AutoReg(RETURNS, 1).fit().resid, mean="Zero").fit(disp="off"),
        lambda: arch_model(RETURNS, mean="AR", lags=1).fit(disp="off"),
    ),
    "the residuals of an earlier fit": (
        lambda: arch_model(AutoReg(RETURNS, 1).fit().resid).fit(disp="off"),
        lambda: arch_model(RETURNS).fit(disp="off"),
    ),
    "as ARIMA does with exog": (
        ARIMA(sm.OLS(MACRO["infl"], INCOME).fit().resid.rename("resid"), order=(1, 0, 0)).fit,
        ARIMA(MACRO["infl"], INCOME, order=(1, 0, 0)).fit,
    ),
    "maxiter=2000": (
        lambda: integrated(1e-4 * AR.cumsum(), seasonal_order=(0, 1, 1, 4)),
        lambda: integrated(AR.cumsum(), seasonal_order=(0, 1, 1, 4)),
    ),
    "add method='nm'": (spending, lambda: spending(100, maxiter=2000, method="nm")),
    "takes it for zero": (
        lambda: ARIMA(1e-7 * AR, order=(1, 0, 0)).fit(method="burg"),
        lambda: ARIMA(AR, order=(1, 0, 0)).fit(method="burg"),
    ),
    "method='statespace'": (
        lambda: ARIMA(AR, order=(1, 0, 1)).fit(method="hannan_rissanen"),
        lambda: ARIMA(AR, order=(1, 0, 1)).fit(method="statespace"),
    ),
    "can take use_exact_diffuse=True": (
        lambda: integrated(LARGE),
        lambda: integrated(LARGE, use_exact_diffuse=True),
        lambda: integrated(standardized(LARGE)),
    ),
    "Subtract the data's first value": (
        lambda: long_season(change=lambda y: 1e3 * y),
        lambda: long_season(change=standardized),
    ),
    "use_exact_diffuse=False": (lambda: long_season(use_exact_diffuse=True), long_season),
    "so that their changes are of order one, and fit again": (
        lambda: holt_winters(np.log(MACRO["pop"])),
        lambda: holt_winters(np.log(MACRO["pop"]) / np.log(MACRO["pop"]).diff().std()),
    ),
    "other start_params": (
        lambda: ETSModel(LEVEL).fit([0.99, 0], maxiter=1, disp=False),
        lambda: ETSModel(LEVEL).fit([0.4, LEVEL[0]], maxiter=1, disp=False),
    ),
    "forecasts become NaN": (
        lambda: ETSModel(np.insert(LEVEL, 60, np.nan)).smooth([0.5, 0]),
        sm.tsa.UnobservedComponents(np.insert(LEVEL, 60, np.nan), "llevel").fit,
    ),
    "use_boxcox=0.0": (
        HoltWinters(LEVEL, use_boxcox=1).fit,
        HoltWinters(LEVEL, use_boxcox=0.0).fit,
    ),
    "rescale=True": (
        lambda: arch_model(RETURNS / 1e4, o=1, dist="t", rescale=False).fit(disp="off"),
        lambda: arch_model(RETURNS / 1e4, o=1, dist="t", rescale=True).fit(disp="off"),
    ),
    "other starting_values": (
        lambda: garch_from([1, 3, 0.01, 0.01], 2),
        lambda: garch_from([0, 0.1, 0.2, 0.7], 100),
    ),
}


def remarks(fit):
    """Return what is said against a fit, and its notes."""
    try:
        expansion = expand(fit())
    except WhiteNoiseError as error:
        return str(error), ""
    return " ".join(expansion.cautions) + (expansion.refusal or ""), " ".join(expansion.notes)


@pytest.mark.filterwarnings("ignore::UserWarning", "ignore::RuntimeWarning")
@pytest.mark.parametrize("words", REMEDIES)
def test_a_remedy_works_when_followed(words):
    assert_remedy_works(words, REMEDIES[words], remarks)


def test_badly_scaled_recursive_residuals_are_right_or_say_how_to_rescale():
    # Whether the diffuse phase ends is a matter of rounding, and differs between processors.
    fit = sm.RecursiveLS.from_formula("m1 ~ pop + cpi", MACRO).fit
    rescaled = recursive(MACRO["m1"], standardized(MACRO[["pop", "cpi"]]))
    if "rescale the others" not in " ".join(remarks(fit)):
        right = residual_expansion(rescaled).resid
        assert np.abs(residual_expansion(fit()).resid - right).max() < 0.01 * right.std()
    assert "rescale the others" not in " ".join(remarks(lambda: rescaled))
