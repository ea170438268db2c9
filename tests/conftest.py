import numpy as np
import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "quick",
    max_examples=25,
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("quick")


@pytest.fixture(scope="session")
def sp500():
    """The sample of Hill and Motegi's 2018 supplement, in percent."""
    from arch.data import sp500

    returns = 100 * np.log(sp500.load()["Adj Close"]).diff()
    return returns["2003-01-01":"2015-10-29"]


@pytest.fixture(scope="session")
def sunspots():
    from statsmodels.datasets import sunspots

    return sunspots.load_pandas().data["SUNACTIVITY"]


@pytest.fixture
def rng():
    return np.random.default_rng(0)
