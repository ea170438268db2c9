"""Sums, means and bases within groups of rows, in time linear in the rows."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from sm_whitenoise.numerics import Array


def group_sums(values: Array, group: Array) -> Array:
    """Sum the rows of ``values`` (n, p) in each group, numbered from 0, as ``(groups, p)``."""
    members = sparse.csc_array((np.ones(len(group)), group, np.arange(len(group) + 1)))
    return members @ values


def less_group_means(values: Array, group: Array, root_weights: Array | None = None) -> Array:
    """Remove each group's mean from ``values`` (n, p), which carry any ``root_weights`` (n,)."""
    roots = np.ones((len(group), 1)) if root_weights is None else root_weights[:, None]
    totals = group_sums(roots**2, group)
    means = group_sums(roots * values, group) / np.where(totals > 0, totals, 1.0)
    return values - roots * means[group]


def is_constant_within(group: Array, values: Array) -> bool:
    """Return whether ``values`` (n,) take one value in each group."""
    one_row = np.zeros(int(group.max()) + 1, dtype=int)
    one_row[group] = np.arange(len(group))
    return bool((values == values[one_row][group]).all())


def rows_by_length(group: Array) -> Iterator[Array]:
    """Yield the rows of sorted groups as ``(groups, length)``, one array for each length."""
    lengths = np.bincount(group)
    starts = np.cumsum(lengths) - lengths
    order = np.argsort(lengths, kind="stable")
    for alike in np.split(order, np.flatnonzero(np.diff(lengths[order])) + 1):
        yield starts[alike, None] + np.arange(lengths[alike[0]])


def group_bases(columns: Array, group: Array, least: float, *, rescale: bool) -> Array:
    """Return ``(n, rank)``, which within each sorted group is an orthonormal basis of ``columns``.

    Only directions with a singular value over ``least`` count. With ``rescale``, each column first
    gets unit length within its group. A group of lower rank is padded with columns of zeros.
    """
    bases, rank = np.zeros(columns.shape), 0
    if not columns.size:
        return bases[:, :0]
    for rows in rows_by_length(group):
        blocks = columns[rows]
        if rescale:
            lengths = np.sqrt(np.einsum("gtk,gtk->gk", blocks, blocks))[:, None]
            blocks /= np.where(lengths > 0, lengths, 1.0)
        if not (rescale and columns.shape[1] == 1):
            directions, singular, _ = np.linalg.svd(blocks, full_matrices=False)
            blocks = directions * (singular > least)[:, None]
        bases[rows, : blocks.shape[2]] = blocks
        rank = max(rank, int(blocks.any(axis=(0, 1)).sum()))
    return bases[:, :rank]


def less_group_fits(values: Array, bases: Array, group: Array) -> Array:
    """Remove from ``values`` (n, p) each sorted group's fit on its `group_bases` (n, k)."""
    lengths = np.bincount(group)
    starts, rest = np.cumsum(lengths) - lengths, np.array(values, order="F")
    for basis in bases.T:
        for column in rest.T:
            column -= basis * np.repeat(np.add.reduceat(basis * column, starts), lengths)
    return rest


def side_by_side(*columns: Array) -> Array:
    """Stack as ``column_stack`` does, but with each column contiguous, which is faster if few."""
    return np.array([column for each in columns for column in np.atleast_2d(each.T)]).T
