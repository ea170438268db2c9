"""Each remedy that a message outside the adapters recommends, followed to see that it works."""

from functools import partial

import numpy as np
import pytest
import statsmodels.api as sm
from statsmodels.tsa.ar_model import AutoReg
from statsmodels.tsa.deterministic import Fourier

import sm_whitenoise as wn
from sm_whitenoise import ResidualExpansion
from sm_whitenoise.errors import collect_cautions
from sm_whitenoise.processes import arma, garch, iid, simulate_pvalues, student_t
from tests.remedies import assert_remedy_works
from tests.samples import JOINT_METHODS, dipped, led, raised

run = partial(wn.whitenoise_test, n_resamples=99, rng=0)
omnibus, joint = partial(run, method="omnibus"), partial(run, joint=True)
table = partial(wn.whitenoise_table, n_resamples=99, rng=0)
rolling = partial(wn.rolling_whitenoise_test, window=100, step=50, n_resamples=99, rng=0)
bob = partial(wn.bob_test, n_resamples=99, rng=0)
simulate = partial(simulate_pvalues, n_samples=2, rng=0)
from_functions = ResidualExpansion.from_functions

Y, AR, LONG = iid(200, rng=0), arma(200, [0.5], rng=0), iid(1_000_002, rng=0)
FIT, FRAME, WIDE = AutoReg(AR, 1).fit(), led(200), led(100, 41, strength=0)
TOTAL = FRAME.assign(total=FRAME.sum(axis=1))
GAP, ALTERNATE = np.where(np.arange(200) == 50, np.nan, Y), np.where(np.arange(200) % 2, np.nan, Y)
REMOTE = arma(200, ma=[0] * 19 + [0.5], rng=0)
RUNS = np.where(np.arange(200) % 10 < 5, Y, np.nan)
PAIRS = np.resize([1.0, 1, 0, 0, 0, -1, -1, 0, 0, 0], 120)
SPARSE = np.resize([1.0, 0, 0, -1, 0, 0], 120) * (1 + Y[:120] / 9)
NILE = sm.datasets.nile.load_pandas().data["volume"]
STRONG = {at: arma(200, [0.7], rng=at) if at == 0 else iid(200, rng=at) for at in range(8)}
X = sm.add_constant(iid(200, rng=1))
Z = np.column_stack([X, X[:, 1] ** 2])
TWO_STAGE = np.linalg.lstsq(Z.T @ X, Z.T @ Y, rcond=None)[0]
MEDIAN = np.median(Y)
HUGE = (Y * 1e-200, -np.ones((200, 1)), Y[:, None], [[1e200]])


def resid(params):
    return Y - X @ params


def moments(params):
    return Z * resid(params)[:, None]


def with_mean(mean):
    return ResidualExpansion(Y - mean, -np.ones((200, 1)), (Y - mean)[:, None], [[1.0]])


def with_a_hole(y):
    return y.mask((y.index >= "2001-05-15") & (y.index <= "2001-06-03"))


def with_dummies(fit):
    return sm.OLS(fit.model.endog, np.hstack([fit.model.exog, np.eye(120)[:, 98:104]])).fit()


def rare(seed, nobs=2500):
    return np.random.default_rng(seed).random(nobs) < 0.01


def fourier(seed):
    return sm.OLS(iid(156, rng=seed), sm.add_constant(Fourier(52, 10).in_sample(range(156)))).fit()


def overfitted(seed):
    return AutoReg(arma(200, [0.5], rng=seed), 4).fit()


def first_with(words, make, lags=1, **options):
    """Return the first sample that gets a remark which only some do."""
    samples = map(make, range(99))
    return next(y for y in samples if words in " ".join(remarks(partial(run, y, lags, **options))))


# The words of the remedy, the call that gets it, and calls that follow it in each way offered.
REMEDIES = {
    # Verdicts to be doubted
    "rests on that lag may be spurious. The omnibus": (
        lambda: run(rare(0), 1),
        lambda: omnibus(rare(0)),
    ),
    "so the rejection may be spurious. The omnibus": (
        lambda: run(first_with("Fitting 21", fourier), 1),
        lambda: omnibus(first_with("Fitting 21", fourier)),
    ),
    "Confirm it on a longer sample": (
        lambda: run(first_with("never meet", rare, 2, min_lag=2), 2, min_lag=2),
        lambda: run(rare(0, 100_000), 2, min_lag=2),
    ),
    "Confirm it with method='omnibus'": (
        lambda: run(first_with("pins", overfitted, None)),
        lambda: omnibus(first_with("pins", overfitted, None)),
    ),
    "may need differencing": (lambda: run(Y.cumsum()), lambda: run(np.diff(Y.cumsum()))),
    "Model that stretch": (lambda: run(dipped(0), 3), lambda: run(with_dummies(dipped(0)), 3)),
    "or set it to NaN": (lambda: run(raised(0), 3), lambda: run(with_a_hole(raised(0)), 3)),
    "see what check_residuals finds": (
        lambda: run(REMOTE, 60, method="box_pierce"),
        lambda: wn.check_residuals(REMOTE, rng=0).levels,
    ),
    "Use at least 50": (lambda: run(Y[:30]), lambda: run(Y[:50])),
    "Drop the missing values": (lambda: run(ALTERNATE), lambda: run(Y[::2])),
    "Leave demean=True": (lambda: run(Y + 1, demean=False), lambda: run(Y + 1)),
    "Add a constant": (
        lambda: run(sm.OLS(Y + 1, X[:, 1]).fit()),
        lambda: run(sm.OLS(Y + 1, X).fit()),
    ),
    "too often. Use at least 105": (
        lambda: run(Y[:104], min_lag=3),
        lambda: run(Y[:105], min_lag=3),
    ),
    "Use a smaller block_size": (lambda: run(Y, block_size=50), lambda: run(Y, block_size=20)),
    "Use fewer lags, or whitenoise_test": (
        lambda: wn.robust_portmanteau(Y, 30, cov="full"),
        lambda: wn.robust_portmanteau(Y, 10, cov="full"),
        lambda: run(Y, 30),
    ),
    "Raise n_inner, or use double=False": (
        lambda: bob(X[:60, 1], 8, n_inner=19),
        lambda: bob(X[:60, 1], 8, n_inner=499),
        lambda: bob(X[:60, 1], 8, double=False),
    ),
    "Use a shorter window.": (
        lambda: wn.subsampling_test(Y, window=120),
        lambda: wn.subsampling_test(Y, window=30),
    ),
    "Raise n_resamples": (
        lambda: table(STRONG, adjust="holm"),
        lambda: table(STRONG, adjust="holm", n_resamples=999),
    ),
    "whitenoise_test allows for it": (
        lambda: wn.hong_test(Y, squared=True),
        lambda: run(Y, squared=True),
    ),
    # Inputs that a test cannot take
    **{
        f"{name} cannot allow for the estimation behind these residuals, and ignoring it gives a "
        f"wrong p-value. Use whitenoise_test(data, method={method!r})": (
            partial(function, FIT),
            partial(run, FIT, method=method),
            partial(function, FIT, correct=False),
        )
        for name, function, method in [
            ("auto_portmanteau", wn.auto_portmanteau, "maxcorr"),
            ("bob_test", partial(bob, lags=2, double=False), "box_pierce"),
            ("deo_test", wn.deo_test, "cvm"),
            ("hong_test", wn.hong_test, "ljung_box"),
            ("robust_portmanteau", partial(wn.robust_portmanteau, lags=3), "box_pierce"),
            ("subsampling_test", wn.subsampling_test, "cvm"),
        ]
    },
    "pass correct=False to a test": (
        lambda: run(ResidualExpansion(Y, refusal="No.")),
        lambda: run(ResidualExpansion(Y, refusal="No."), correct=False),
    ),
    "inside it. Use whitenoise_test": (lambda: wn.subsampling_test(GAP), lambda: run(GAP)),
    "needs pairs at every lag. Pass fewer lags, or use whitenoise_test": (
        lambda: wn.robust_portmanteau(RUNS, 5),
        lambda: wn.robust_portmanteau(RUNS, 4),
        lambda: run(RUNS, 5),
    ),
    "nothing to resample. Test more lags": (
        lambda: run(SPARSE, 2, demean=False),
        lambda: omnibus(SPARSE, 3, demean=False),
    ),
    "Use fewer lags, or cov='full'": (
        lambda: wn.robust_portmanteau(NILE, 9, cov="thresholded"),
        lambda: wn.robust_portmanteau(NILE, 2, cov="thresholded"),
        lambda: wn.robust_portmanteau(NILE, 9, cov="full"),
    ),
    "Use fewer lags, or cov='identity'": (
        lambda: wn.orthogonal_test(PAIRS, 3),
        lambda: wn.orthogonal_test(PAIRS, 1),
        lambda: wn.orthogonal_test(PAIRS, 3, cov="identity"),
    ),
    "Pass more lags than the model has dynamic parameters, or use whitenoise_test": (
        lambda: wn.orthogonal_test(FIT, 1),
        lambda: wn.orthogonal_test(FIT, 2),
        lambda: run(FIT, 1),
    ),
    "Make either smaller": (
        lambda: bob(Y, 30, block_size=56, double=False),
        lambda: bob(Y, 30, block_size=10, double=False),
    ),
    "Use a shorter window, a larger signif, or whitenoise_test(data, method='cvm')": (
        lambda: wn.subsampling_test(Y, window=90, signif=0.005),
        lambda: wn.subsampling_test(Y, window=20, signif=0.01),
        lambda: wn.subsampling_test(Y, window=90, signif=0.05),
        lambda: run(Y, method="cvm", signif=0.005, n_resamples=199),
    ),
    "Pass the data with fit= to refit in each window, or correct=False": (
        lambda: rolling(FIT),
        lambda: rolling(AR, fit=lambda rows: AutoReg(rows, 1).fit()),
        lambda: rolling(FIT, correct=False),
    ),
    # Several series
    "With lags given, its method can be": (
        lambda: joint(FRAME, method="cvm"),
        lambda: joint(FRAME),
        *(partial(joint, FRAME, 3, method=name) for name in JOINT_METHODS),
    ),
    "give lags, or leave method out": (
        lambda: joint(FRAME, method="maxcorr"),
        lambda: joint(FRAME, 3, method="maxcorr"),
        lambda: joint(FRAME),
    ),
    "takes one series. Use 'dependent_wild' or 'wild'": (
        *(
            partial(joint, FRAME, 3, method="maxcorr", bootstrap=name)
            for name in ("random_weighting", "dependent_wild", "wild")
        ),
    ),
    "loses its power with multiplier='normal'. Leave multiplier out": (
        lambda: joint(FRAME, method="ljung_box", multiplier="normal"),
        lambda: joint(FRAME, method="ljung_box"),
    ),
    "Leave out 1 of them": (lambda: joint(TOTAL), lambda: joint(TOTAL.drop(columns="gdp"))),
    "in smaller groups, or each on its own with whitenoise_table": (
        lambda: joint(WIDE),
        lambda: joint(WIDE.iloc[:, :5]),
        lambda: table(WIDE, "ljung_box"),
    ),
    # Options
    "at every lag. Use method='maxcorr'": (
        lambda: joint(FRAME, min_lag=2),
        lambda: joint(FRAME, 5, method="maxcorr", min_lag=2),
        lambda: run(Y, method="ljung_box", min_lag=2),
    ),
    "Lower min_lag, or test more lags": (
        lambda: run(Y, 2, min_lag=3),
        lambda: run(Y, 2, min_lag=2),
        lambda: run(Y, 3, min_lag=3),
    ),
    "Leave bootstrap and block_size out": (
        lambda: run(Y, min_lag=3, block_size=2),
        lambda: run(Y, min_lag=3),
    ),
    "Leave that test out": (
        lambda: table(Y, ["maxcorr", "hong_test"], min_lag=2),
        lambda: table(Y, ["maxcorr"], min_lag=2),
    ),
    "Test more lags, or leave period out": (
        lambda: omnibus(Y, 5, period=12),
        lambda: omnibus(Y, 12, period=12),
        lambda: omnibus(Y, 5),
    ),
    "Pass a shorter period, or period=()": (
        lambda: run(Y, period=101),
        lambda: run(Y, period=100),
        lambda: run(Y, period=()),
    ),
    "Leave multiplier out": (
        lambda: run(Y, bootstrap="random_weighting", multiplier="normal"),
        lambda: run(Y, bootstrap="random_weighting"),
    ),
    "block sums. Use 'dependent_wild' or 'wild'": (
        *(
            partial(omnibus, Y, bootstrap=name)
            for name in ("random_weighting", "dependent_wild", "wild")
        ),
    ),
    "when lags is given. Leave it out": (lambda: run(Y, 3, max_lag=5), lambda: run(Y, 3)),
    "any of the chosen methods. Leave it out": (lambda: table(Y, cov="full"), lambda: table(Y)),
    "Raise signif, or raise n_resamples to at least 333": (
        lambda: run(Y, signif=0.003),
        lambda: run(Y, signif=0.01),
        lambda: run(Y, signif=0.003, n_resamples=333),
    ),
    "use acorr_maxcorr": (lambda: run(Y, [6, 12]), lambda: wn.acorr_maxcorr(Y, [6, 12], rng=0)),
    "whitenoise_test runs the other statistics": (
        lambda: wn.correlogram(Y, method="cvm"),
        lambda: run(Y, method="cvm"),
    ),
    "Name at least one, such as 'maxcorr'": (lambda: table(Y, []), lambda: table(Y, ["maxcorr"])),
    "Did you mean 'ljung_box'?": (
        lambda: run(Y, method="Ljung-Box"),
        lambda: run(Y, method="ljung_box"),
    ),
    "Reduce with axis=-1": (
        lambda: run(Y, method=np.max),
        lambda: run(Y, method=partial(np.max, axis=-1)),
    ),
    "Use signif= instead": (lambda: run(Y, alpha=0.1), lambda: run(Y, signif=0.1)),
    "pass the fitted result": (lambda: run(FIT.resid, model_df=1), lambda: run(FIT)),
    "method='box_pierce')": (lambda: run(Y, boxpierce=True), lambda: run(Y, method="box_pierce")),
    "acorr_maxcorr and whitenoise_table return frames": (
        lambda: run(Y, return_df=True),
        lambda: wn.acorr_maxcorr(Y, rng=0).columns,
        lambda: table(Y).columns,
    ),
    "whitenoise_test takes block_size=": (
        lambda: wn.check_residuals(Y, block_size=5),
        lambda: run(Y, block_size=5),
    ),
    # Limits
    "Pass a smaller lags": (lambda: run(LONG, 1_000_001), lambda: run(LONG, 5)),
    "Pass fewer lags, or use whitenoise_test.": (
        lambda: wn.orthogonal_test(LONG[:60_000], 900),
        lambda: wn.orthogonal_test(LONG[:60_000], 3),
        lambda: run(LONG[:60_000], 900),
    ),
    "Pass fewer of either": (
        lambda: wn.correlogram(Y, 100, n_resamples=10**6),
        lambda: wn.correlogram(Y, 100, n_resamples=99, rng=0),
    ),
    "Pass a shorter window, or use": (
        lambda: wn.subsampling_test(LONG[:200_000], window=90_000),
        lambda: wn.subsampling_test(LONG[:200_000], window=5),
    ),
    "Test it in parts": (lambda: run(np.broadcast_to(1.0, 10**8)), lambda: run(LONG[:1000])),
    "Test fewer series, or a shorter stretch": (
        lambda: joint(LONG[:600_000].reshape(-1, 40), 1),
        lambda: joint(LONG[:600_000].reshape(-1, 40)[:, :3], 1),
        lambda: joint(LONG[:600_000].reshape(-1, 40)[:500], 1),
    ),
    "Pass fewer lags or a larger block_size, or test fewer series": (
        lambda: joint(LONG[:40_000].reshape(-1, 40), 40, method="maxcorr", block_size=1),
        lambda: joint(LONG[:40_000].reshape(-1, 40), 1, method="maxcorr", block_size=1),
        lambda: joint(LONG[:40_000].reshape(-1, 40), 40, method="maxcorr", block_size=100),
        lambda: joint(LONG[:40_000].reshape(-1, 40)[:, :3], 40, method="maxcorr", block_size=1),
    ),
    # A user's own estimator
    "from_functions derives all three": (
        lambda: ResidualExpansion(Y, -X),
        lambda: run(from_functions(sm.OLS(Y, X).fit().params, resid)),
    ),
    "Check that params solves the problem": (
        lambda: run(from_functions([2.0, 0], resid)),
        lambda: run(from_functions(sm.OLS(Y, X).fit().params, resid)),
    ),
    "Pass weight_matrix": (
        lambda: run(from_functions(TWO_STAGE, resid, moments)),
        lambda: run(from_functions(TWO_STAGE, resid, moments, weight_matrix=np.eye(3))),
    ),
    "with a density estimate in the bread": (
        lambda: from_functions([MEDIAN], lambda p: Y - p, lambda p: np.sign(Y - p)[:, None]),
        lambda: run(
            ResidualExpansion(
                Y - MEDIAN, -np.ones((200, 1)), np.sign(Y - MEDIAN)[:, None], [[1 / (2 * 0.4)]]
            )
        ),
    ),
    "Finish the fit": (lambda: run(with_mean(Y.mean() + 0.2)), lambda: run(with_mean(Y.mean()))),
    "For one, pass name": (
        lambda: ResidualExpansion(Y, names=["y"]),
        lambda: ResidualExpansion(Y, name="y"),
    ),
    "limit of floating point. Rescale them": (
        lambda: run(ResidualExpansion(*HUGE)),
        lambda: run(ResidualExpansion(Y, *HUGE[1:3], [[1.0]])),
    ),
    # Simulations
    "functools.partial(garch, 500) or lambda rng: garch(500, rng=rng)": (
        lambda: simulate(garch, run),
        lambda: simulate(partial(garch, 500), run),
        lambda: simulate(lambda rng: garch(500, rng=rng), run),
    ),
    "such as garch or functools.partial(student_t, df=5)": (
        lambda: arma(99, errors="t"),
        lambda: arma(99, errors=garch),
        lambda: arma(99, errors=partial(student_t, df=5)),
    ),
    'such as {"maxcorr": whitenoise_test}': (
        lambda: simulate(partial(iid, 99), "maxcorr"),
        lambda: simulate(partial(iid, 99), {"maxcorr": wn.whitenoise_test}),
    ),
    "nearer to zero": (lambda: arma(2000, [3.0]), lambda: arma(2000, [0.9])),
    "Draw a shorter series": (lambda: arma(10**9), lambda: arma(1000)),
}


def remarks(call):
    """Return a call's error or warnings, and its notes."""
    try:
        with collect_cautions() as cautions:
            result = call()
    except (wn.WhiteNoiseError, TypeError) as error:
        return str(error), ""
    return " ".join(cautions), " ".join(getattr(result, "notes", ()))


@pytest.mark.parametrize("words", REMEDIES)
def test_a_remedy_works_when_followed(words):
    assert_remedy_works(words, REMEDIES[words], remarks)
