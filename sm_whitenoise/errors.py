"""The package's error and warning, and the one place where warnings are issued."""

import inspect
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar


class WhiteNoiseError(ValueError):
    """The input or an option cannot be tested. The message names the cause and the remedy."""


class WhiteNoiseWarning(UserWarning):
    """A result should be read with care. The message is repeated in the result's ``notes``."""


# A context manager that decorates a function puts a frame of contextlib among ours.
_OUR_FRAMES = ("sm_whitenoise.", "contextlib")
# Unlike warnings.catch_warnings, a context variable is safe under threaded workers.
_collector: ContextVar[list[str] | None] = ContextVar("cautions", default=None)


@contextmanager
def collect_cautions() -> Iterator[list[str]]:
    """Gather this package's warnings in a list, so that a batch can report them once."""
    cautions: list[str] = []
    token = _collector.set(cautions)
    try:
        yield cautions
    finally:
        _collector.reset(token)


def warn(cautions: Iterable[str]) -> None:
    """Issue each caution as a warning that points at the user's own line."""
    collector = _collector.get()
    for caution in cautions:
        if collector is None:
            warnings.warn(caution, WhiteNoiseWarning, stacklevel=_depth_of_user_code())
        else:
            collector.append(caution)


def _depth_of_user_code() -> int:
    depth, frame = 0, inspect.currentframe()
    while frame is not None and frame.f_globals.get("__name__", "").startswith(_OUR_FRAMES):
        depth, frame = depth + 1, frame.f_back
    return depth
