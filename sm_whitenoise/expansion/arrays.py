"""Checks on the arrays that make up a `ResidualExpansion`."""

from collections.abc import Sequence, Sized

import numpy as np
from numpy.typing import ArrayLike

from sm_whitenoise.errors import WhiteNoiseError
from sm_whitenoise.numerics import Array, Mask
from sm_whitenoise.support.limits import MIN_OBSERVATIONS, check_length, check_series_count


def residual_array(resid: ArrayLike) -> Array:
    """Return the residuals as floats: (n,) for one series, or (n, K) for several."""
    values = _real_array("resid", resid)
    if values.ndim != 1 and not (values.ndim == 2 and values.shape[1] > 1):
        raise WhiteNoiseError(
            f"resid must be 1-D, or have a column for each of several series; got shape "
            f"{values.shape}."
        )
    check_length(len(values))
    check_series_count(values.size // max(len(values), 1))
    return values


def observed_rows(observed: Mask) -> Mask:
    """Return the times at which any series is observed."""
    return observed if observed.ndim == 1 else np.asarray(observed.any(axis=1))


def check_one_per_row(name: str, values: Sized, length: int) -> None:
    """Refuse labels or marks of another length than the residuals'."""
    if len(values) != length:
        raise WhiteNoiseError(
            f"{name} must have one entry per residual ({length}); got {len(values)}."
        )


def mask_for(values: Array, observed: ArrayLike) -> Mask:
    """Return the user's marks in a shape that broadcasts against the residuals."""
    mask = np.atleast_1d(np.asarray(observed, dtype=bool))
    check_one_per_row("observed", mask, len(values))
    if mask.shape not in (values.shape, values.shape[:1]):
        raise WhiteNoiseError(f"observed must have shape {values.shape}; got {mask.shape}.")
    return mask if mask.ndim == values.ndim else mask[:, None]


def series_names(values: Array, names: Sequence[str] | None) -> tuple[str, ...] | None:
    """Return a distinct name for each of several series, and None for one."""
    if values.ndim == 1:
        if names is not None:
            raise WhiteNoiseError("names applies to several series. For one, pass name.")
        return None
    count = values.shape[1]
    texts = tuple(map(str, (f"y{at + 1}" for at in range(count)) if names is None else names))
    if not len(texts) == len(set(texts)) == count:
        raise WhiteNoiseError(f"names must hold {count} different names; got {texts}.")
    return texts


def estimation_arrays(
    shape: tuple[int, ...],
    jacobian: ArrayLike | None,
    scores: ArrayLike | None,
    bread: ArrayLike | None,
) -> tuple[Array, Array, Array]:
    """Return the Jacobian, scores and bread, once they prove to fit residuals of this shape."""
    if jacobian is None and scores is None and bread is None:
        return np.empty((*shape, 0)), np.empty((shape[0], 0)), np.empty((0, 0))
    if jacobian is None or scores is None or bread is None:
        raise WhiteNoiseError(
            "Give jacobian, scores and bread together, or none of them. "
            "ResidualExpansion.from_functions derives all three from a residual function."
        )
    slopes, moments = (
        np.atleast_2d(_real_array(name, values).T).T
        for name, values in (("jacobian", jacobian), ("scores", scores))
    )
    matrix = np.atleast_2d(_real_array("bread", bread))
    shapes = (slopes.shape, moments.shape, matrix.shape)
    n, k, q = shape[0], slopes.shape[-1], moments.shape[-1]
    if shapes not in (((*shape, k), (n, q), (k, q)), ((n, k), (*shape, q), (k, q))):
        forms = "(n, k), (n, q)" if len(shape) == 1 else "(n, K, k), (n, q) or (n, k), (n, K, q),"
        raise WhiteNoiseError(
            f"jacobian, scores and bread must have shapes {forms} and (k, q) with "
            f"n = {n}; got {shapes[0]}, {shapes[1]} and {shapes[2]}."
        )
    return slopes, moments, matrix


def stored(name: str, values: Array, present: Mask, *, by_series: bool = True) -> Array:
    """Return a read-only copy that is zero at the gaps, and must be finite elsewhere."""
    copy = values.copy()
    if not present.all():
        copy[~(present if by_series else observed_rows(present))] = 0.0
    if not np.isfinite(copy).all():
        row = np.argwhere(~np.isfinite(copy))[0, 0]
        raise WhiteNoiseError(
            f"{name} is not finite in row {row}. Check the fit, and rescale extreme data."
        )
    copy.flags.writeable = False
    return copy


def _real_array(name: str, values: ArrayLike) -> Array:
    if np.iscomplexobj(values):
        raise WhiteNoiseError(f"{name} must be real; it holds complex numbers.")
    try:
        if isinstance(values, np.ma.MaskedArray):
            return np.ma.filled(values.astype(float), np.nan)
        return np.asarray(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise WhiteNoiseError(f"{name} must be an array of numbers: {error}") from error


def check_count(nobs: int) -> None:
    """Refuse a sample that is empty or too short."""
    if nobs == 0:
        raise WhiteNoiseError("There is nothing to test: the data are empty or all missing.")
    if nobs < MIN_OBSERVATIONS:
        raise WhiteNoiseError(
            f"There are too few observations to test: {nobs}, where at least {MIN_OBSERVATIONS} "
            "are needed and 50 or more are advisable."
        )


def check_variation(values: Array, what: str = "The values to test") -> None:
    """Refuse values that are too few, or that vary by no more than rounding error."""
    check_count(len(values))
    low, high = values.min() / 2, values.max() / 2
    if high - low <= 1e-12 * max(abs(low), abs(high)):
        raise WhiteNoiseError(
            f"{what} are constant, up to rounding, so they have no autocorrelation. "
            "Check that this is the intended column and period."
        )


def check_each_varies(values: Array, present: Mask, names: tuple[str, ...] | None) -> None:
    """Apply `check_variation` to what is observed of one series, or of each column."""
    columns, masks = values.reshape(len(values), -1).T, present.reshape(len(values), -1).T
    subjects = (
        ["The values to test"] if names is None else [f"The values of {name!r}" for name in names]
    )
    for column, mask, subject in zip(columns, masks, subjects, strict=True):
        check_variation(column if mask.all() else column[mask], subject)
