import arch.univariate as au
import numpy as np
import pytest
from arch import arch_model
from numpy.testing import assert_allclose

from sm_whitenoise import WhiteNoiseError, WhiteNoiseWarning, residual_expansion
from sm_whitenoise.processes import garch, iid
from tests.adapters.helpers import assert_alike, notes, run

VOLATILITIES = {
    "TARCH": lambda: au.GARCH(1, 1, 1, power=1.0),
    "HARCH": lambda: au.HARCH([1, 5, 22]),
    "APARCH": lambda: au.APARCH(1, 1, 1),
    "FIGARCH": lambda: au.FIGARCH(truncation=100),
    "EWMA": lambda: au.EWMAVariance(None),
    "RiskMetrics2006": au.RiskMetrics2006,
    "MIDAS": au.MIDASHyperbolic,
    "Fixed": lambda: au.FixedVariance(np.linspace(1, 2, 1200)),
    **{name: getattr(au, name) for name in ("NGARCH",) if hasattr(au, name)},
}


def assert_is_std_resid(fit):
    expansion, expected = residual_expansion(fit), fit.std_resid.dropna()
    assert_allclose(expansion.resid, expected, atol=1e-10)
    assert expansion.index.equals(expected.index)
    assert expansion.jacobian.shape[1] == len(fit.params)


@pytest.mark.parametrize("name", VOLATILITIES)
def test_every_volatility_process(sp500, name):
    assert_is_std_resid(
        au.ARX(sp500[:1200], lags=1, volatility=VOLATILITIES[name]()).fit(disp="off")
    )


@pytest.mark.skipif(not hasattr(au, "MAMean"), reason="this arch has no MAMean")
def test_a_moving_average_mean(sp500):
    assert_is_std_resid(au.MAMean(sp500, lags=1, volatility=au.GARCH()).fit(disp="off"))


def test_regressors_in_the_mean(sp500):
    assert_is_std_resid(au.LS(sp500, iid(3230, rng=0), volatility=au.GARCH()).fit(disp="off"))


def test_a_model_without_parameters(sp500):
    fit = au.ZeroMean(sp500, volatility=au.EWMAVariance()).fit(disp="off")
    assert_alike(run(fit), run(fit.std_resid, demean=False))


@pytest.mark.parametrize(
    ("spec", "options"),
    [
        ({"hold_back": 30}, {}),
        ({}, {"first_obs": 100, "last_obs": "2010-01-01"}),
        ({}, {"backcast": 25.0}),
    ],
)
def test_only_the_estimation_window(sp500, spec, options):
    assert_is_std_resid(arch_model(sp500, mean="AR", lags=2, **spec).fit(disp="off", **options))


def test_rescaling_does_not_matter(sp500):
    rescaled = arch_model(sp500 / 1e4, mean="AR", lags=1, rescale=True).fit(disp="off")
    assert_alike(run(rescaled), run(arch_model(sp500, mean="AR", lags=1).fit(disp="off")), 1e-3)


@pytest.mark.parametrize("scale", [1e-4, 1e6])
@pytest.mark.parametrize("squared", [False, True])
def test_units_do_not_matter(sp500, scale, squared):
    fit = arch_model(sp500).fit(disp="off")
    # The optimizer is not scale-free, so hold it at the same optimum.
    start = fit.params.to_numpy() * [scale, scale**2, 1, 1]
    scaled = arch_model(scale * sp500, rescale=False).fit(
        disp="off", starting_values=start, options={"maxiter": 0}, show_warning=False
    )
    assert_alike(run(scaled, squared=squared), run(fit, squared=squared), 1e-4)


def test_decimal_returns_that_stop_short(sp500):
    fit = arch_model(sp500 / 100, rescale=False).fit(disp="off", show_warning=False)
    best = arch_model(sp500).fit(disp="off").loglikelihood + 3230 * np.log(100)
    if fit.loglikelihood > best - 0.5:
        pytest.skip("this SciPy reaches the optimum")
    with pytest.warns(WhiteNoiseWarning, match=r"stopped short.*Rescale"):
        residual_expansion(fit)


def test_alpha_at_zero_is_held():
    fits = (arch_model(iid(500, rng=seed)).fit(disp="off") for seed in range(20))
    fit = next(fit for fit in fits if fit.params["alpha[1]"] < 1e-8)
    assert "alpha[1]" in notes(run(fit))
    assert run(fit).crit_value == pytest.approx(run(fit.model.y).crit_value, rel=0.05)


def test_persistence_at_one_is_held():
    fits = (
        arch_model(garch(500, 0.1, 0.2, 0.8, rng=seed), rescale=False).fit(disp="off")
        for seed in range(20)
    )
    fit = next(fit for fit in fits if fit.params.iloc[2:].sum() > 1 - 1e-6)
    expansion = residual_expansion(fit)
    assert expansion.notes[0].endswith("alpha[1], beta[1].")
    assert_allclose(expansion.bread[2], -expansion.bread[3], atol=1e-9)


def test_huge_degrees_of_freedom():
    y = garch(2000, errors=lambda nobs, rng: rng.uniform(-1.7, 1.7, nobs), rng=0)
    result = run(arch_model(y, dist="t").fit(disp="off"))
    assert "nu is held" in notes(result)
    assert_alike(result, run(arch_model(y).fit(disp="off")), 0.05)


def test_fixed_parameters(sp500):
    fixed = arch_model(sp500, mean="AR", lags=1).fix([0.05, -0.05, 0.02, 0.1, 0.88])
    result = run(fixed)
    assert "taken as given" in notes(result)
    assert result.nobs == 3229


def test_a_sample_reset_by_fix(sp500):
    fit = arch_model(sp500, mean="AR", lags=1).fit(disp="off", first_obs=50, last_obs=2000)
    expected = run(fit)
    fit.model.fix(fit.params)
    assert_alike(run(fit), expected)


@pytest.mark.skipif(hasattr(au.ARCHInMean, "_fitted_resids_variance"), reason="arch is fixed")
def test_old_arch_in_mean_is_refused(sp500):
    with pytest.raises(WhiteNoiseError, match="Upgrade arch"):
        run(au.ARCHInMean(sp500, volatility=au.GARCH()).fit(disp="off"))
