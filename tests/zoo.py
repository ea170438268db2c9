"""One correctly specified model per adapter, for the contract tests."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial

import arch.univariate as au
import numpy as np
import statsmodels.api as sm
from arch import arch_model
from scipy.linalg import toeplitz
from scipy.signal import lfilter
from statsmodels.tsa.ar_model import AutoReg
from statsmodels.tsa.ardl import ARDL, UECM
from statsmodels.tsa.arima.model import ARIMA
from statsmodels.tsa.exponential_smoothing.ets import ETSModel
from statsmodels.tsa.holtwinters import ExponentialSmoothing as HoltWinters
from statsmodels.tsa.statespace.exponential_smoothing import ExponentialSmoothing
from statsmodels.tsa.statespace.mlemodel import MLEModel
from statsmodels.tsa.statespace.sarimax import SARIMAX

from sm_whitenoise.processes import arma, iid, student_t


@dataclass(frozen=True)
class Case:
    data: Callable  # (n, rng=) -> rows of data; the first column is y
    fit: Callable  # rows -> a fitted result
    resid_at: Callable  # (fit, params) -> residuals, through the library's public interface
    params: Callable = lambda fit: np.asarray(fit.params, dtype=float)
    consistent: int | None = None  # how many leading parameters converge; start values do not
    part: int = 500  # a sample size at which the first-order expansion is close


@cache
def fitted(name):
    return CASES[name].fit(CASES[name].data(300, rng=np.random.default_rng(0)))


# Regressions. A lagged dependent variable makes the correction matter.


def lagged(n, rng, errors=iid):
    y = 2 + arma(n + 1, [0.5], errors=errors, rng=rng)
    return np.column_stack([y[1:], np.ones(n), y[:-1]])


def with_regressor(n, rng, errors=iid, mean=lambda index: index):
    x = iid(n, rng=rng)
    return np.column_stack([mean(1 + 0.5 * x) + errors(n, rng=rng), np.ones(n), x])


def distributed_lag(n, rng):
    x = iid(n, rng=rng)
    return np.column_stack(
        [lfilter([1], [1, -0.5], lfilter([1, 0.4], [1], x) + iid(n, rng=rng)), x]
    )


def regression(model, *fit_args, **spec):
    return lambda rows: model(rows[:, 0], rows[:, 1:], **spec).fit(*fit_args)


def whitened(fit, params):
    return fit.model.wendog - fit.model.wexog @ params


def predicted(fit, params):
    resid = fit.model.endog - fit.model.predict(params)
    return resid[np.isfinite(resid)]


def less_mean(fit, params):
    return predicted(fit, params[:-1]) - params[-1]


def with_mean(fit):
    return np.append(fit.params, fit.resid.mean())


def error_correction(fit, params):
    y, x = fit.model.endog, np.ravel(fit.model.data.orig_exog)
    return np.diff(y) - np.column_stack([np.ones(len(y) - 1), y[:-1], x[:-1], np.diff(x)]) @ params


ar_errors = partial(with_regressor, errors=partial(arma, ar=[0.6]))
CASES = {
    "ols": Case(lagged, regression(sm.OLS), whitened),
    "wls": Case(
        lagged,
        lambda rows: sm.WLS(rows[:, 0], rows[:, 1:], weights=1 / (1 + rows[:, 2] ** 2)).fit(),
        whitened,
    ),
    "gls": Case(
        ar_errors,
        lambda rows: regression(sm.GLS, sigma=toeplitz(0.6 ** np.arange(len(rows))))(rows),
        whitened,
        part=200,
    ),
    "glsar": Case(
        ar_errors,
        lambda rows: sm.GLSAR(rows[:, 0], rows[:, 1:], 1).iterative_fit(10),
        lambda fit, p: lfilter([1, -p[2]], [1], fit.model.endog - fit.model.exog @ p[:2])[1:],
        params=lambda fit: np.append(fit.params, fit.model.rho),
    ),
    "autoreg": Case(partial(arma, ar=[0.5, -0.3]), lambda y: AutoReg(y, 2).fit(), predicted),
    "ardl": Case(distributed_lag, lambda d: ARDL(d[:, 0], 1, d[:, 1:], 2).fit(), predicted),
    "uecm": Case(distributed_lag, lambda d: UECM(d[:, 0], 1, d[:, 1:], 1).fit(), error_correction),
    "glm_log_link": Case(
        partial(with_regressor, mean=lambda index: 10 * np.exp(index)),
        regression(sm.GLM, family=sm.families.Gaussian(sm.families.links.Log())),
        predicted,
    ),
    "rlm": Case(partial(lagged, errors=student_t), regression(sm.RLM), less_mean, with_mean),
    "quantreg": Case(lagged, regression(sm.QuantReg, 0.3), less_mean, with_mean, part=3000),
}


# State space.


def filtered(fit, params):
    burn = max(fit.loglikelihood_burn, fit.nobs_diffuse)
    return fit.model.filter(params, cov_type="none").standardized_forecasts_error[0, burn:]


def arima(order, method=None, **spec):
    return lambda y: ARIMA(y, order=order, **spec).fit(method=method, cov_type="none")


def optimized(model, *args, **spec):
    return lambda y: model(y, *args, **spec).fit(disp=False)


def seasonal_walk(n, rng):
    return lfilter([1], [1, -1, 0, 0, -1, 1], arma(n, ma=[-0.4, 0, 0, -0.5, 0.2], rng=rng))


def smoothed_level(n, rng):
    shocks = iid(n, rng=rng)
    return 100 + 0.4 * (np.cumsum(shocks) - shocks) + shocks


def relative_level(n, rng):
    shocks = 0.02 * iid(n, rng=rng)
    return 10 * np.cumprod(np.append(1, 1 + 0.4 * shocks[:-1])) * (1 + shocks)


class OwnAR1(MLEModel):
    """A user's model that, like many, drops imaginary parts and cannot be cloned."""

    start_params, param_names = np.array([0.0, 1.0]), ("phi", "variance")

    def __init__(self, endog):
        super().__init__(endog, k_states=1, initialization="stationary")
        self["design", 0, 0] = self["selection", 0, 0] = 1.0

    def transform_params(self, unconstrained):
        return np.array([np.tanh(unconstrained[0]), np.exp(unconstrained[1])])

    def untransform_params(self, constrained):
        return np.array([np.arctanh(constrained[0]), np.log(constrained[1])])

    def update(self, params, **kwargs):
        self["transition", 0, 0], self["state_cov", 0, 0] = super().update(params, **kwargs).real


ar1, ma1 = partial(arma, ar=[0.6]), partial(arma, ma=[0.5])
CASES |= {
    "arma": Case(partial(arma, ar=[0.6], ma=[0.3]), arima((1, 0, 1)), filtered),
    "complex_roots": Case(partial(arma, ar=[0.5, -0.4]), arima((2, 0, 0)), filtered),
    "drift": Case(
        lambda n, rng: np.cumsum(0.2 + ar1(n, rng=rng)), arima((1, 1, 0), trend="t"), filtered
    ),
    "ma_errors": Case(
        partial(with_regressor, errors=ma1),
        lambda rows: ARIMA(rows[:, 0], rows[:, 2], order=(0, 0, 1)).fit(cov_type="none"),
        filtered,
    ),
    "seasonal": Case(
        seasonal_walk, optimized(SARIMAX, order=(0, 1, 1), seasonal_order=(0, 1, 1, 4)), filtered
    ),
    "concentrated": Case(ar1, optimized(SARIMAX, concentrate_scale=True), filtered),
    "yule_walker": Case(ar1, arima((2, 0, 0), "yule_walker", trend="n"), filtered),
    "burg_with_gls": Case(ar1, arima((2, 0, 0), "burg"), filtered),
    "hannan_rissanen": Case(ar1, arima((2, 0, 0), "hannan_rissanen", trend="n"), filtered),
    "innovations_mle": Case(ma1, arima((0, 0, 1), "innovations_mle", trend="n"), filtered),
    "local_level": Case(
        lambda n, rng: np.cumsum(0.7 * iid(n, rng=rng)) + iid(n, rng=rng),
        optimized(sm.tsa.UnobservedComponents, "llevel", use_exact_diffuse=True),
        filtered,
    ),
    "state_space_smoothing": Case(
        smoothed_level, optimized(ExponentialSmoothing), filtered, consistent=1
    ),
    "own_subclass": Case(ar1, lambda y: OwnAR1(y).fit(disp=False, cov_type="none"), filtered),
}


# Smoothing. These models concentrate the scale out, so it is held at its estimate here.


def rms(values):
    return np.sqrt(np.mean(np.square(values)))


def ets_resid(fit, params):
    return np.asarray(fit.model.smooth(params).resid) / rms(fit.resid)


def holt_winters_resid(fit, params):
    model = HoltWinters(fit.model.endog, initialization_method="known", initial_level=params[1])
    return model.fit(smoothing_level=params[0], optimized=False).resid / rms(fit.resid)


CASES |= {
    "ets_additive": Case(smoothed_level, optimized(ETSModel), ets_resid, consistent=1),
    "ets_relative": Case(relative_level, optimized(ETSModel, "mul"), ets_resid, consistent=1),
    "holt_winters": Case(
        smoothed_level,
        lambda y: HoltWinters(y, initialization_method="estimated").fit(),
        holt_winters_resid,
        lambda fit: np.array([fit.params["smoothing_level"], fit.params["initial_level"]]),
        consistent=1,
    ),
}


# arch.


def arch_case(truth, build, law=au.Normal):
    def model(y, rng=None):
        built = build(y)
        built.distribution = law(seed=rng)
        return built

    def resid_at(fit, params):
        resid = np.asarray(model(fit.model.y).fix(params).std_resid)
        return resid[np.isfinite(resid)]

    return Case(
        lambda n, rng: model(None, rng).simulate(truth, 3 * n)["data"].to_numpy(),
        lambda y: model(y).fit(disp="off", tol=1e-10),
        resid_at,
        part=1500,
    )


def spec(**options):
    return partial(arch_model, rescale=False, **options)


GARCH = [0.2, 0.2, 0.6]
CASES |= {
    "garch": arch_case([0.1, *GARCH], spec()),
    "ar_garch_t": arch_case([0, 0.5, *GARCH, 7], spec(mean="AR", lags=1), au.StudentsT),
    "gjr_skewt": arch_case([0, 0.2, 0.1, 0.15, 0.6, 7, -0.2], spec(o=1), au.SkewStudent),
    "egarch_ged": arch_case(
        [0, 0, 0.3, -0.1, 0.8, 1.5], spec(vol="EGARCH", o=1), au.GeneralizedError
    ),
    "har_arch": arch_case([0, 0.2, 0.3, 0.7, 0.3], spec(mean="HAR", lags=[1, 5], vol="ARCH")),
    "constant_variance": arch_case([0, 0.5, 1], spec(mean="AR", lags=1, vol="Constant")),
}
if hasattr(au.ARCHInMean, "_fitted_resids_variance"):
    CASES["arch_in_mean"] = arch_case(
        [0, 0.5, *GARCH], partial(au.ARCHInMean, volatility=au.GARCH(), rescale=False)
    )
