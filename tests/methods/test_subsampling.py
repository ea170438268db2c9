import numpy as np
import pytest
from numpy.testing import assert_allclose

from sm_whitenoise.methods.subsampling import subsample_covariances


@pytest.mark.parametrize("demean", [False, True])
def test_covariances_of_every_run_in_several_batches(demean, rng):
    series, expected = 3 + rng.normal(size=2100), []
    for start in range(2097):
        run = series[start : start + 4]
        run = run - demean * run.mean()
        expected.append([run[h:] @ run[:-h] / np.sqrt(4) for h in (1, 2, 3)])
    found = np.concatenate(list(subsample_covariances(series, 4, demean=demean)))
    assert_allclose(found, expected, atol=1e-12)
