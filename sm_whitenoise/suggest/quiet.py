"""Silence the libraries' warnings about models that the user never asked for.

The process has one list of warning filters, so threads that each save and restore it leave it
wrong. Here the first search to begin saves it, the last to end restores it, and the filters in
between match only in a thread that is searching.
"""

import threading
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from typing import Any

import numpy as np

_is_searching = ContextVar("is_searching", default=False)
_lock, _saved_filters, _n_searches = threading.Lock(), ExitStack(), 0


class _MatchesInASearch(type):
    """Makes a filter's category, which matches all but some warnings of a searching thread."""

    exempt: tuple[type[Warning], ...] = ()

    def __subclasscheck__(cls, category: type) -> bool:
        return _is_searching.get() and not issubclass(category, cls.exempt)


class _AnyWarningInASearch(Warning, metaclass=_MatchesInASearch):
    pass


class _ComplaintInASearch(Warning, metaclass=_MatchesInASearch):
    exempt = (DeprecationWarning, FutureWarning)


def _install_filters() -> None:
    _saved_filters.enter_context(warnings.catch_warnings())
    show = warnings.showwarning

    def show_unless_searching(message: Any, category: type[Warning], *place: Any) -> None:
        # arch, and statsmodels when it is imported, put filters of their own ahead of ours.
        if not issubclass(category, _ComplaintInASearch):
            show(message, category, *place)

    warnings.showwarning = show_unless_searching  # type: ignore[assignment]
    # A deprecated call of our own is not ignored, so that the tests fail on it.
    warnings.filterwarnings("ignore", category=_AnyWarningInASearch, module="(?!sm_whitenoise)")
    warnings.filterwarnings("ignore", category=_ComplaintInASearch)


@contextmanager
def quietly() -> Iterator[None]:
    """Swallow this thread's warnings, and leave those of other threads alone."""
    global _n_searches
    with _lock:
        if not _n_searches:
            _install_filters()
        _n_searches += 1
    token = _is_searching.set(True)
    try:
        with np.errstate(all="ignore"):
            yield
    finally:
        _is_searching.reset(token)
        with _lock:
            _n_searches -= 1
            if not _n_searches:
                _saved_filters.close()
