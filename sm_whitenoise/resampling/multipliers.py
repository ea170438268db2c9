"""Random multipliers xi, with mean 0 and variance 1 (docs/formulas.md, 'The bootstrap')."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Literal

import numpy as np

from sm_whitenoise.numerics import Array
from sm_whitenoise.support.limits import BATCH_CELLS

MultiplierName = Literal["normal", "rademacher", "mammen"]
# "signs" has the law of "rademacher" and is ten times as fast, but a seed gives it other draws.
MultiplierKind = MultiplierName | Literal["signs"]

_ROOT_5 = np.sqrt(5.0)
_SIGNS_OF_BYTE = 2.0 * np.unpackbits(np.arange(256, dtype=np.uint8)[:, None], axis=1) - 1
_SHARED_CELLS = 4 * BATCH_CELLS

# A cache of multipliers. Its key is their kind, their shape and the generator's state before they
# were drawn. Its value is the multipliers and the generator's state afterwards.
_Shared = dict[tuple[str, tuple[int, int], str], tuple[Array, Mapping[str, object]]]
_shared: ContextVar[_Shared | None] = ContextVar("multipliers", default=None)


def _normal(rng: np.random.Generator, shape: tuple[int, int]) -> Array:
    return rng.standard_normal(shape)


def _rademacher(rng: np.random.Generator, shape: tuple[int, int]) -> Array:
    """Return +1 or -1, each with probability one half."""
    uniform = rng.random(shape)
    uniform -= 0.5
    return np.copysign(1.0, uniform, out=uniform)


def _signs(rng: np.random.Generator, shape: tuple[int, int]) -> Array:
    """Make a sign of each random bit. A draw takes whole words, so batching does not change it."""
    words = rng.integers(2**64, size=(shape[0], -(-shape[1] // 64)), dtype=np.uint64)
    used = words.astype("<u8", copy=False).view(np.uint8)[:, : -(-shape[1] // 8)]
    return _SIGNS_OF_BYTE.take(used, axis=0).reshape(shape[0], -1)[:, : shape[1]]


def _mammen(rng: np.random.Generator, shape: tuple[int, int]) -> Array:
    """Return Mammen's two values, -0.618 and 1.618, whose third moment is 1."""
    low = rng.random(shape) < (1 + _ROOT_5) / (2 * _ROOT_5)
    return (1 + _ROOT_5) / 2 - _ROOT_5 * low


MULTIPLIERS: dict[MultiplierName, Callable[[np.random.Generator, tuple[int, int]], Array]] = {
    "normal": _normal,
    "rademacher": _rademacher,
    "mammen": _mammen,
}


@contextmanager
def sharing_multipliers() -> Iterator[None]:
    """Within this context, tests that start from the same seed reuse each other's multipliers.

    That saves the time of generating them again, and changes no result.
    """
    token = _shared.set({})
    try:
        yield
    finally:
        _shared.reset(token)


def draw_multipliers(
    kind: MultiplierKind, rng: np.random.Generator, shape: tuple[int, int]
) -> Array:
    """Return multipliers as ``(draws, blocks)``, which the caller must not change."""
    shared, draw = _shared.get(), _signs if kind == "signs" else MULTIPLIERS[kind]
    if shared is None:
        return draw(rng, shape)
    key = (kind, shape, repr(rng.bit_generator.state))
    if key in shared:
        values, rng.bit_generator.state = shared[key]
        return values
    values = draw(rng, shape)
    if values.size + sum(kept.size for kept, _ in shared.values()) <= _SHARED_CELLS:
        shared[key] = values, rng.bit_generator.state
    return values
