from functools import partial

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from statsmodels.tsa.ar_model import AutoReg
from statsmodels.tsa.arima.model import ARIMA
from statsmodels.tsa.deterministic import Fourier

import sm_whitenoise as wn
from sm_whitenoise import ResidualExpansion, residual_expansion
from sm_whitenoise.processes import arma, chi_square, garch, iid, rejection_rate
from sm_whitenoise.resampling.multipliers import draw_multipliers
from tests import literal_omnibus as literal

omnibus = partial(wn.whitenoise_test, method="omnibus", rng=0)
N = 131
SKEWED = arma(N, [0.6], [0.2], errors=chi_square, rng=0)
COLUMNS = np.column_stack([SKEWED, -chi_square(N, rng=1) + np.roll(SKEWED, 2), iid(N, rng=2)])
FOURIER = sm.add_constant(Fourier(52, 10).in_sample(np.arange(156)))


def squares_of(fit):
    e, levels = np.asarray(fit.resid), residual_expansion(fit)
    slopes, centred = 2 * e[:, None] * levels.jacobian, e**2 - np.mean(e**2)
    influence = levels.scores @ levels.bread.T
    influence = np.column_stack([influence, centred + influence @ slopes.mean(axis=0)])
    return ResidualExpansion(
        centred, np.column_stack([slopes, -np.ones(len(e))]), influence, np.eye(influence.shape[1])
    )


def var(form):
    design = sm.add_constant(COLUMNS[:-1])
    resid = COLUMNS[1:] - design @ np.linalg.lstsq(design, COLUMNS[1:], rcond=None)[0]
    scores, bread = resid[:, :, None] * design[:, None], np.linalg.inv(design.T @ design / (N - 1))
    if form == "by equation":
        return ResidualExpansion(resid, -design, scores, bread)
    jacobian = np.einsum("tk,ij->tijk", -design, np.eye(3)).reshape(N - 1, 3, -1)
    return ResidualExpansion(resid, jacobian, scores.reshape(N - 1, -1), np.kron(np.eye(3), bread))


def at_optimum(expansion, **fields):
    scores = expansion.scores - expansion.scores.mean(axis=0)
    return ResidualExpansion(expansion.resid, expansion.jacobian, scores, expansion.bread, **fields)


INPUTS = {
    "series": lambda: residual_expansion(SKEWED),
    "known mean": lambda: residual_expansion(iid(N, rng=3), demean=False),
    "all products positive": lambda: residual_expansion(
        np.where(np.arange(N) % 11 < 2, np.exp(iid(N, rng=4) / 3), 0.0), demean=False
    ),
    "gaps": lambda: residual_expansion(np.where(np.arange(N) % 7 == 3, np.nan, SKEWED)),
    "no pairs at odd lags": lambda: residual_expansion(np.where(np.arange(N) % 2, np.nan, SKEWED)),
    "autoregression": lambda: residual_expansion(AutoReg(SKEWED, 2, seasonal=True, period=4).fit()),
    "with a scale": lambda: at_optimum(residual_expansion(ARIMA(SKEWED, order=(1, 0, 0)).fit())),
    "VAR by equation": lambda: var("by equation"),
    "VAR as one system": lambda: var("system"),
    "Poisson": lambda: at_optimum(
        residual_expansion(
            sm.Poisson(np.random.default_rng(0).poisson(3, N), FOURIER.iloc[:N, :5]).fit(disp=False)
        ),
        family="glm",
    ),
}
VARIANCES = {"squares": None, "Poisson": "equal"}


@pytest.mark.filterwarnings("ignore:Most observations have no observed neighbour")
@pytest.mark.filterwarnings("ignore:The values tested have a mean")
@pytest.mark.parametrize("periods", [(), (4, 6)])
@pytest.mark.parametrize("name", [*INPUTS, "squares"])
def test_it_equals_the_formulas(name, periods, monkeypatch):
    monkeypatch.setattr("sm_whitenoise.methods.omnibus.has_few_large_products", lambda _: False)
    if name == "squares":
        fit = AutoReg(SKEWED, 1).fit()
        expansion, result = (
            squares_of(fit),
            omnibus(fit, 13, period=periods, n_resamples=19, squared=True),
        )
    else:
        expansion = INPUTS[name]()
        result = omnibus(expansion, 13, period=periods, n_resamples=19)
    size = max(2, round(expansion.nobs ** (1 / 3) / 2))
    blocks = -(-len(expansion.resid) // size)
    signs = draw_multipliers("signs", np.random.default_rng(0), (19, blocks))
    sample, draws = literal.scores(expansion, 13, signs, size, VARIANCES.get(name, "unequal"))
    evidence = literal.evidence(sample, periods)
    assert result.statistic == pytest.approx(np.log(sum(evidence.values())), abs=1e-7)
    assert result.pattern == max(evidence, key=evidence.get)
    expected = [np.log(sum(literal.evidence(draw, periods).values())) for draw in draws]
    assert_allclose(result.null_distribution, expected, atol=1e-7)


@pytest.mark.parametrize("joint", [False, True])
def test_a_single_product_is_no_evidence(joint):
    y = np.zeros((96, 2))
    y[[5, 8, 35, 62, 90], 0] = 1.0, 1.2, 0.9, 1.1, 1.0
    y[[20, 50, 76], 1] = 1.0, 1.1, 1.05
    result = omnibus(y if joint else y[:, 0], 5, demean=False, joint=joint, n_resamples=99)
    # Flipping the sign of the one product changes nothing, so every draw ties with the sample.
    assert result.pvalue == 1


@given(
    scale=st.sampled_from([1e-150, -3.0, 1e150]),
    shift=st.floats(-100, 100),
    seed=st.integers(0, 99),
)
def test_units_and_the_direction_of_time_do_not_matter(scale, shift, seed):
    y = chi_square(80, rng=seed)
    expected = omnibus(y, n_resamples=19, demean=True).statistic
    assert omnibus(scale * (y + shift), n_resamples=19).statistic == pytest.approx(
        expected, abs=1e-8
    )
    forward, backward = (omnibus(x, n_resamples=19, correct=False) for x in (y, y[::-1]))
    assert forward.statistic == pytest.approx(backward.statistic, abs=1e-8)


@pytest.mark.parametrize(("nobs", "size"), [(20, 1), (63, 1), (64, 2), (1000, 5), (5030, 11)])
@pytest.mark.filterwarnings("ignore:The sample is short")
def test_block_sizes(nobs, size):
    assert omnibus(iid(nobs, rng=0), n_resamples=19).block_size == size


@pytest.mark.parametrize(
    ("pattern", "lag", "ma"),
    [
        ("single", 7, {7: 0.3}),
        ("many", None, 0.15 * np.array([1, -1, -1, 1, -1, 1])),
        ("persistent", None, [0.08] * 10),
        ("seasonal", 12, {12: 0.3, 24: 0.2}),
    ],
)
def test_it_names_the_pattern(pattern, lag, ma):
    result = omnibus(arma(2000, ma=ma, rng=0), period=12, n_resamples=199)
    assert (result.conclusion, result.pattern) == ("reject", pattern)
    assert lag in (None, result.peak_lag)


def test_overwhelming_evidence_stays_finite():
    result = omnibus(np.sin(np.arange(20_000) / 3) + iid(20_000, rng=0), n_resamples=99)
    assert 709 < result.statistic < np.inf
    assert result.pvalue == 0.01


@pytest.mark.parametrize(
    "process",
    [lambda rng: sm.OLS(iid(156, rng=rng), FOURIER).fit(), lambda rng: rng.random(1000) < 0.05],
    ids=["Fourier terms", "rare events"],
)
@pytest.mark.filterwarnings("ignore::sm_whitenoise.WhiteNoiseWarning")
def test_it_holds_its_size_where_the_studentized_test_does_not(process):
    tests = {
        name: partial(omnibus, method=name, n_resamples=99) for name in ("omnibus", "studentized")
    }
    rates = rejection_rate(process, tests, n_samples=200, rng=0)["rate"]
    assert rates["omnibus"] < 0.1 < rates["studentized"]


def test_it_runs_in_tables_windows_and_the_correlogram():
    y = pd.Series(garch(240, rng=0), pd.period_range("2000-01", periods=240, freq="M"))
    result = omnibus(y)
    assert wn.whitenoise_table(y, "omnibus", rng=0)["pvalue"][0] == result.pvalue
    assert wn.correlogram(y, method="omnibus", rng=0).pvalue == result.pvalue
    window = wn.rolling_whitenoise_test(y, 120, step=120, method="omnibus", rng=0).to_frame()
    assert window["statistic"].iloc[1] == pytest.approx(omnibus(y[120:]).statistic)
    assert "unpublished" in str(result)


def test_its_bands_centre_on_the_bias_of_the_regressors():
    frame = wn.correlogram(
        sm.OLS(iid(156, rng=0), FOURIER).fit(), method="omnibus", rng=0
    ).to_frame()
    hat = FOURIER.to_numpy() @ np.linalg.pinv(FOURIER)
    assert (frame["lower"] + frame["upper"])[1] / 2 == pytest.approx(
        -np.trace(hat, 1) / 135, abs=0.02
    )
    outside = (frame["acf"] < frame["lower"]) | (frame["acf"] > frame["upper"])
    assert outside.equals(frame["pvalue"] <= 0.05)
