"""Parallel work through joblib, with a progress bar on long runs."""

import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from numbers import Integral
from operator import itemgetter
from typing import TypeVar

from sm_whitenoise.errors import WhiteNoiseError
from sm_whitenoise.support.arguments import check_flags

Element = TypeVar("Element")
TaskValue = TypeVar("TaskValue")

_SECONDS_BEFORE_BAR = 2.0
_unattended = ContextVar("unattended", default=False)


def with_progress(
    items: Iterable[Element],
    total: int,
    label: str,
    progress: bool | None,
    size: Callable[[Element], int] = lambda item: 1,
) -> Iterable[Element]:
    """Wrap ``items`` in a bar: always, never, or (None) once a watched run proves long."""
    if progress is not None:
        check_flags(progress=progress)
    if progress or (progress is None and _is_watched()):
        return _counted(items, total, label, size, at_once=bool(progress))
    return items


def _is_watched() -> bool:
    # A program with no console has no stderr.
    in_terminal = hasattr(sys.stderr, "isatty") and sys.stderr.isatty()
    return ("ipykernel" in sys.modules or in_terminal) and not _unattended.get()


@contextmanager
def without_bars() -> Iterator[None]:
    """Keep the steps of a test from showing bars of their own, inside a batch that has one."""
    token = _unattended.set(True)
    try:
        yield
    finally:
        _unattended.reset(token)


def _counted(
    items: Iterable[Element],
    total: int,
    label: str,
    size: Callable[[Element], int],
    *,
    at_once: bool,
) -> Iterator[Element]:
    """Make the bar only when it is due, since most calls end sooner than one is built."""
    due, done, remaining = time.monotonic() + _SECONDS_BEFORE_BAR, 0, iter(items)
    while not at_once and time.monotonic() < due:
        try:
            item = next(remaining)
        except StopIteration:
            return
        yield item
        done += size(item)
    # The text bar needs no widgets, which most notebooks lack.
    from tqdm import tqdm

    with tqdm(total=total, initial=done, desc=label, leave=at_once) as bar:
        for item in remaining:
            yield item
            bar.update(size(item))


def check_jobs(n_jobs: object) -> None:
    """Refuse a number of workers that joblib would not understand."""
    if n_jobs is not None and (not isinstance(n_jobs, Integral) or n_jobs == 0):
        raise WhiteNoiseError(
            f"n_jobs must be None, a number of workers, or -1 for every core; got {n_jobs!r}."
        )


def run_tasks(
    tasks: Iterable[Callable[[], TaskValue]],
    sizes: Sequence[int],
    *,
    label: str,
    n_jobs: int | None,
    progress: bool | None,
) -> list[TaskValue]:
    """Return what each task gives, in order, on joblib's back end. A bar counts ``sizes``."""
    from joblib import Parallel, delayed
    from joblib.parallel import get_active_backend

    check_jobs(n_jobs)
    calls = (delayed(task)() for task in tasks)

    def counted(items: Iterable[Element]) -> Iterator[Element]:
        pairs = zip(items, sizes, strict=True)
        return (
            item for item, _ in with_progress(pairs, sum(sizes), label, progress, itemgetter(1))
        )

    if get_active_backend()[0].supports_return_generator:
        return list(counted(Parallel(n_jobs, return_as="generator")(calls)))
    return Parallel(n_jobs)(counted(calls))
