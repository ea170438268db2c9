import numpy as np
import pytest

from sm_whitenoise.resampling import multipliers
from sm_whitenoise.resampling.multipliers import draw_multipliers, sharing_multipliers


def two_batches(seed, kind="normal", shape=(5, 3)):
    rng = np.random.default_rng(seed)
    return [draw_multipliers(kind, rng, shape) for _ in range(2)], rng.random()


@pytest.mark.parametrize("room", [0, 20, 1000])
def test_sharing_changes_no_draw(room, monkeypatch):
    monkeypatch.setattr(multipliers, "_SHARED_CELLS", room)
    calls = [(0,), (0,), (1,), (0, "rademacher"), (0, "normal", (3, 5)), (0,)]
    with sharing_multipliers():
        shared = [two_batches(*call) for call in calls]
    np.testing.assert_equal(shared, [two_batches(*call) for call in calls])
    kept = [first is again for first, again in zip(shared[0][0], shared[1][0], strict=True)]
    assert kept == [room >= 15, room >= 30]


@pytest.mark.parametrize("blocks", [1, 7, 64, 131])
def test_quick_signs_are_fair_and_independent_however_they_are_batched(blocks):
    signs = draw_multipliers("signs", np.random.default_rng(0), (10_000, blocks))
    assert signs.shape == (10_000, blocks)
    assert set(np.unique(signs)) == {-1, 1}
    # Each mean of 10,000 has a standard error of 0.01.
    assert np.abs(signs.mean(axis=0)).max() < 0.05
    assert np.abs(signs.T @ signs / 10_000 - np.eye(blocks)).max() < 0.05
    rng = np.random.default_rng(0)
    batches = [draw_multipliers("signs", rng, (rows, blocks)) for rows in (3, 9_997)]
    assert (np.concatenate(batches) == signs).all()
