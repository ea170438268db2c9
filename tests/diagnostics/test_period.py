from functools import partial

import pytest
from statsmodels.tsa.arima.model import ARIMA

import sm_whitenoise as wn
from sm_whitenoise.processes import arma, iid
from tests.samples import dated, prose

run = partial(wn.whitenoise_test, n_resamples=199, rng=0)
NOISE = iid(200, rng=0)
SEARCHING = ["maxcorr", "studentized", "omnibus"]


@pytest.mark.parametrize("method", SEARCHING)
@pytest.mark.parametrize(("period", "row", "lags"), [(30, "30", 60), ([70, 7], "7 and 70", 100)])
def test_a_period_raises_the_search_bound_and_is_named(method, period, row, lags):
    result = run(dated(NOISE, "MS"), method=method, period=period)
    assert len(result.acf) == lags
    assert f"Season {row}, as given " in prose(result)


def test_the_index_serves_the_omnibus_test_alone():
    weekly = dated(NOISE, "W")
    for method in ("maxcorr", "studentized"):
        assert tuple(run(weekly, method=method)) == tuple(run(NOISE, method=method))
    result = run(weekly, method="omnibus")
    assert tuple(result) == tuple(run(NOISE, method="omnibus", period=52))
    assert "Season 52, from the dates Source" in prose(result)


def test_the_models_season_and_the_indexs_are_both_named():
    fit = ARIMA(dated(NOISE, "MS"), seasonal_order=(1, 0, 0, 3)).fit()
    assert "Season 3, from the model; 12, from the dates" in prose(run(fit, method="omnibus"))


@pytest.mark.parametrize("none", [(), 1])
def test_a_season_can_be_switched_off(none):
    result = run(dated(NOISE, "W"), method="omnibus", period=none)
    assert tuple(result) == tuple(run(NOISE, method="omnibus"))
    assert "Season" not in str(result)


def test_every_function_takes_it():
    y, options = arma(300, ma=[0] * 39 + [0.6], rng=0), {"period": 40, "n_resamples": 199, "rng": 0}
    assert wn.check_residuals(y, **options).levels.pattern == "seasonal"
    assert wn.correlogram(y, method="omnibus", **options).significant_lags[-1] == 40
    assert wn.whitenoise_table(y, "omnibus", **options)["lags"][0] == 80
    assert wn.rolling_whitenoise_test(y, 300, method="omnibus", **options).rejection_rate == 1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        *(({"period": value}, "must be an integer") for value in (0, 12.5, "12", True, [4, -1])),
        ({"period": 101}, "needs two full seasons"),
        ({"period": 12, "method": "ljung_box"}, "does not apply"),
        ({"period": 12, "method": "omnibus", "lags": 5}, "past the last lag"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(wn.WhiteNoiseError, match=message):
        run(NOISE, **options)


@pytest.mark.parametrize(("nobs", "periods"), [(103, ()), (104, (52,))])
def test_a_season_from_the_index_must_fit_into_the_sample_twice(nobs, periods):
    found = run(dated(NOISE[:nobs], "W"), method="omnibus")
    assert tuple(found) == tuple(run(NOISE[:nobs], method="omnibus", period=periods))


def test_a_season_of_two_counts_and_one_known_twice_counts_once():
    assert "Season 2, as given" in prose(run(NOISE, method="omnibus", period=2))
    fit = ARIMA(dated(NOISE, "QS"), seasonal_order=(1, 0, 0, 4)).fit()
    assert "Season 4, from the model Source" in prose(run(fit, method="omnibus"))
