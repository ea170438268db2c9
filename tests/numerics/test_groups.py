import numpy as np
from numpy.testing import assert_allclose

from sm_whitenoise.numerics.groups import group_bases, less_group_means
from tests.panels.literal import annihilator

GROUP = np.repeat([0, 1, 2], [4, 3, 4])
MEMBERS = np.eye(3)[GROUP]


def test_removing_weighted_means_is_weighted_least_squares_on_dummies(rng):
    values, roots = rng.normal(size=(11, 2)), rng.uniform(0.1, 0.5, 11)
    expected = annihilator(roots[:, None] * MEMBERS) @ values
    assert_allclose(less_group_means(values, GROUP, roots), expected)


def test_each_groups_basis_spans_its_columns_even_where_one_is_zero(rng):
    columns = rng.normal(size=(11, 2)) * [1e-12, 1e3]
    columns[:4, 0] = 0.0
    bases = group_bases(columns, GROUP, 1e-10, rescale=True)
    for rows in MEMBERS.T == 1:
        expected = np.eye(rows.sum()) - annihilator(columns[rows] * [1e12, 1e-3])
        assert_allclose(bases[rows] @ bases[rows].T, expected, atol=1e-12)
