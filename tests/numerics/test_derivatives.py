import numpy as np
import pytest

from sm_whitenoise.numerics.derivatives import differentiate


@pytest.mark.parametrize("complex_step", [False, True])
@pytest.mark.parametrize(
    ("centre", "unit"), [(0, 1), (0, 1e-9), (1e-12, 1), (3e-6, 3e-6), (1e6, 1)]
)
def test_the_step_suits_any_units(centre, unit, complex_step):
    slope = differentiate(
        lambda p: np.exp((p - centre) / unit), np.array([centre], float), complex_step=complex_step
    )
    assert slope.item() == pytest.approx(1 / unit, rel=1e-6)


def test_one_sided_at_the_edge_of_the_domain():
    slope = differentiate(lambda p: np.sqrt(1 - p) ** 2, np.array([1.0]))
    assert slope.item() == pytest.approx(-1)
