import numpy as np

from sm_whitenoise import whitenoise_test


def run(data, **options):
    return whitenoise_test(data, **{"lags": 6, "n_resamples": 499, "rng": 0} | options)


def assert_alike(first, second, tolerance=1e-6):
    """Compare the statistic and every draw, which depend on the whole expansion."""
    assert first.nobs == second.nobs
    np.testing.assert_allclose(first.statistic, second.statistic, atol=tolerance)
    np.testing.assert_allclose(first.null_distribution, second.null_distribution, atol=tolerance)


def notes(result):
    return " ".join(result.notes)
