"""Numbers left as text: following the advice must give the right values."""

import io
import re

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf

from sm_whitenoise import WhiteNoiseError, whitenoise_test
from sm_whitenoise.adapters.dispatch import expand
from sm_whitenoise.processes import iid


def advice(texts):
    with pytest.raises(WhiteNoiseError, match="holds text") as caught:
        whitenoise_test(pd.Series(texts * 10))
    return str(caught.value)


def conversions(texts):
    """Follow each remedy that the message offers."""
    message, names = advice(texts), {"pandas": pd, "data": pd.Series(texts)}
    calls = re.findall(r"call (pandas.to_numeric.*?) on it", message)
    for options in re.findall(r"read the file with (.*?)\.(?: If|$)", message):
        calls.append(f"pandas.read_csv(file(), sep=';', header=None, {options})[0]")
        names["file"] = lambda: io.StringIO("\n".join(texts))
    return [eval(call, names).to_numpy(float) for call in calls]


@pytest.mark.parametrize(
    ("texts", "values"),
    [
        (["1.5", "-2e3"], [1.5, -2000]),
        (["1.5", "missing", "-"], [1.5, np.nan, np.nan]),
        (["1,564", "1,234,567"], [1564, 1234567]),
        (["1,564", "12.5", "?"], [1564, 12.5, np.nan]),
        (["1,23,456", "7"], [123456, 7]),
        (["1,564", "0,125"], [1.564, 0.125]),
        (["1,564", "-2,5"], [1.564, -2.5]),
        (["1.564,25", "3,5"], [1564.25, 3.5]),
        (["1.564", "1.234.567"], [1564, 1234567]),
        (["1 564,5", "12"], [1564.5, 12]),
        (["1\u00a0564,5", "12"], [1564.5, 12]),
        (["1'564.5", "12"], [1564.5, 12]),
        (["1.5%", "-0.25 %"], [1.5, -0.25]),
        (["1,5%", "-0,25%", "n/a"], [1.5, -0.25, np.nan]),
        (["$1,564.50", "-$3.00", "($2.25)"], [1564.5, -3, -2.25]),
        (["1.564,50 \u20ac", "3,00 \u20ac"], [1564.5, 3]),
        (["EUR 12.5", "EUR 3"], [12.5, 3]),
        (["\u22121.5", "2", "1e-2"], [-1.5, 2, 0.01]),
        (["1.5-", "2", "1,000.5-"], [-1.5, 2, -1000.5]),
        (["$1.5", 2.5], [1.5, 2.5]),
    ],
)
def test_the_advice_gives_the_values(texts, values):
    (converted,) = conversions(texts)
    np.testing.assert_allclose(converted, values)


@pytest.mark.parametrize("texts", [["1,564", "987"], ["\u00a31,564", "\u00a3987"]])
def test_an_ambiguous_comma_gets_both_readings(texts):
    np.testing.assert_allclose(conversions(texts), [[1564, 987], [1.564, 987]])


@pytest.mark.parametrize(
    ("texts", "remedy"),
    [
        (["1.5", "1.2K"], "not numbers, such as '1.2K'"),
        (["1.5", "2,5"], "mix ways of writing"),
        (["up", "down"], "Pass a column of numbers"),
    ],
)
def test_no_conversion_is_advised_that_would_lose_values(texts, remedy):
    assert remedy in advice(texts)
    assert conversions(texts) == []


# Some repeat, since a dummy for every row would fit perfectly.
PRICES = np.resize(np.round(10 * iid(50, rng=0), 2), 60)


def formula_cautions(formula, column):
    data = pd.DataFrame({"y": iid(len(column), rng=1), "price": column, "unit price": column})
    return data, expand(smf.ols(formula, data).fit()).cautions


@pytest.mark.parametrize("formula", ["y ~ price", "y ~ 0 + Q('unit price')"])
@pytest.mark.parametrize(
    "texts",
    [
        [f"{price}".replace("-", "\u2212") for price in PRICES],
        [f"({-price})" if price < 0 else f"{price}" for price in PRICES],
        [*map(str, PRICES[:-1]), "?"],
    ],
)
def test_numbers_that_a_formula_took_for_categories_are_named_with_a_remedy(formula, texts):
    data, (caution,) = formula_cautions(formula, texts)
    assert "price' holds numbers as text" in caution
    code = re.search(r"call (pandas.to_numeric.*?) on it", caution)[1]
    np.testing.assert_allclose(eval(code, {"pandas": pd, "data": data})[:-1], PRICES[:-1])


@pytest.mark.parametrize(
    ("formula", "column"),
    [
        ("y ~ C(price)", PRICES.astype(str)),
        ("y ~ price", pd.Categorical(PRICES.astype(str))),
        ("y ~ 1", PRICES.astype(str)),
        ("y ~ price", [f"{firm:03}" for firm in range(20)] * 5),
        ("y ~ price", [f"{age}-{age + 4}" for age in range(20, 80, 5)] * 5),
        ("y ~ price", ["0.5", "1.0", "2.0"] * 20),
    ],
)
def test_categories_that_are_meant_are_left_alone(formula, column):
    assert formula_cautions(formula, column)[1] == ()


def test_numbers_with_a_unit_are_named_too():
    (caution,) = formula_cautions("y ~ price", [f"{price} kg" for price in PRICES])[1]
    assert f"entries that are not numbers, such as '{PRICES[0]} kg'" in caution
