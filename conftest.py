"""Settings that the doctests share with the tests."""

import matplotlib.pyplot as plt
import pytest
from threadpoolctl import threadpool_limits

plt.switch_backend("agg")
# Small matrices gain nothing from threads, and parallel test workers would fight over cores.
threadpool_limits(1)


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    plt.close("all")
