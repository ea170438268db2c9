"""Several series side by side: raw columns, and a fit's residuals placed in time."""

import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from statsmodels.tsa.api import VAR, VARMAX

from sm_whitenoise import WhiteNoiseError, whitenoise_table
from sm_whitenoise.adapters.common.fits import Terms
from sm_whitenoise.adapters.common.placement import statsmodels_expansion
from sm_whitenoise.adapters.data.series import series_expansion

VALUES = np.random.default_rng(0).normal([0, 5, -2], [1, 2, 3], size=(80, 3))
FRAME = pd.DataFrame(VALUES, pd.date_range("2020", periods=80), list("abc"))


def joint(data, demean=True):
    return series_expansion(data, demean, joint=True)


def changed(row, column, value):
    frame = FRAME.astype({column: object})
    frame.iloc[row, frame.columns.get_loc(column)] = value
    return frame


@pytest.mark.parametrize(
    ("data", "names"),
    [
        (FRAME, "a b c"),
        (FRAME[::-1], "a b c"),
        (FRAME.convert_dtypes(), "a b c"),
        (pl.from_pandas(FRAME), "a b c"),
        (VALUES, "y1 y2 y3"),
        (VALUES.tolist(), "y1 y2 y3"),
        (np.ma.masked_array(VALUES), "y1 y2 y3"),
    ],
)
def test_every_table_gives_the_deviations(data, names):
    expansion = joint(data)
    assert_allclose(expansion.resid, VALUES - VALUES.mean(axis=0), atol=1e-12)
    assert (expansion.name, expansion.names) == (None, tuple(names.split()))
    assert expansion.n_params == 3


def test_known_means():
    expansion = joint(FRAME, demean=False)
    assert_array_equal(expansion.resid, VALUES)
    assert expansion.n_params == 0
    assert expansion.index.equals(FRAME.index)


def test_repeated_names_are_numbered():
    assert joint(FRAME.set_axis(["a", "a", "a (2)"], axis=1)).names == ("a", "a (3)", "a (2)")
    assert joint(FRAME.set_axis([1, "1", 2], axis=1)).names == ("1", "1 (2)", "2")


@pytest.mark.parametrize("data", [FRAME[["a"]], FRAME["a"], VALUES[:, :1], VALUES[:, 0].tolist()])
def test_one_column_is_one_series(data):
    expansion = joint(data)
    assert expansion.names is None
    assert_array_equal(expansion.resid, series_expansion(FRAME["a"], True).resid)


def test_each_mean_uses_its_own_observations():
    values = VALUES.copy()
    values[0], values[1:30, 1], values[40] = np.nan, np.nan, np.nan
    expansion = joint(np.ma.masked_array(VALUES, np.isnan(values)))
    assert_allclose(expansion.resid, np.nan_to_num(values - np.nanmean(values, axis=0))[1:])
    assert_array_equal(expansion.observed, ~np.isnan(values[1:]))
    assert "trimmed (1)" in expansion.notes[0]
    # One value moves its column's mean by its deviation over that column's count.
    influence = expansion.scores[:, :, 0] * expansion.bread[0, 0] / expansion.nobs
    assert_allclose(influence, expansion.resid / [78, 49, 78])


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (changed(4, "b", "1,5"), "column 'b'.*text, first at position 4.*decimal=','"),
        (changed(4, "b", "x").to_numpy().tolist(), "column 'y2'.*text, first at position 4"),
        (changed(3, "c", np.inf)[::-1], "column 'c'.*infinite value at position 76"),
        (FRAME.assign(b=1.0), "column 'b'.*constant"),
        (FRAME.assign(b=np.nan), "column 'b'.*all missing"),
        (FRAME.assign(b="shop"), "column 'b'.*text"),
        (FRAME.sample(frac=1, random_state=0), "out of order"),
        (pd.concat({"x": FRAME, "y": FRAME}), "panel"),
        (VALUES.T, "Transpose"),
        (np.ones((500, 41)), "number of series is 41"),
        (np.ones((20, 2, 2)), r"shape \(20, 2, 2\)"),
        ([[1, 2], [3]], "unequal length"),
    ],
)
def test_untestable_columns(data, message):
    with pytest.raises(WhiteNoiseError, match=message):
        joint(data)


def test_a_long_frame_is_pivoted_as_advised():
    long = FRAME.reset_index(names="ds").melt("ds", var_name="unique_id", value_name="y")
    with pytest.raises(WhiteNoiseError, match="side by side") as caught:
        joint(long)
    wide = eval(str(caught.value).partition("pass ")[2].rstrip("."), {"data": long})
    assert_allclose(joint(wide).resid, joint(FRAME).resid)


def test_the_remedies_for_several_columns():
    with pytest.raises(WhiteNoiseError, match=r"whitenoise_table.*joint=True"):
        series_expansion(FRAME, True)
    assert len(whitenoise_table(FRAME, n_resamples=99)) == len(joint(FRAME).names)


def test_a_vector_fit_is_placed_at_its_last_rows():
    fit = VAR(FRAME).fit(2)
    expansion = statsmodels_expansion(fit.model, Terms(np.asarray(fit.resid)))
    assert (expansion.name, expansion.names, expansion.n_dropped) == (None, tuple("abc"), 2)
    assert expansion.index.equals(FRAME.index[2:])
    assert_array_equal(expansion.resid, fit.resid)


@pytest.mark.parametrize("by_terms", [False, True])
def test_a_row_is_used_if_any_series_is_observed(by_terms):
    cells = np.ones(VALUES.shape, dtype=bool)
    cells[5, 0], cells[9] = False, False
    rows, model = cells.any(axis=1), VARMAX(np.where(cells, VALUES, np.nan))
    arrays = VALUES[rows], np.ones((79, 3, 1)), np.ones((79, 1)), np.eye(1)
    terms = Terms(*arrays, observed=cells[rows] if by_terms else None)
    expansion = statsmodels_expansion(model, terms, rows if by_terms else cells)
    assert_array_equal(expansion.observed, cells)
    assert_array_equal(expansion.resid, VALUES * cells)
    assert (expansion.nobs, expansion.names) == (79, ("y1", "y2", "y3"))
