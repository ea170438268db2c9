"""Every named method in this folder, found without a list to keep."""

import pkgutil
from collections.abc import Callable, Iterator
from functools import cache
from importlib import import_module
from typing import Literal

from sm_whitenoise import methods
from sm_whitenoise.methods.core.base import Method
from sm_whitenoise.methods.core.bootstrap import BootstrapMethod
from sm_whitenoise.numerics import Array

# For editors and type checkers only.
MethodName = Literal[
    "maxcorr", "omnibus", "studentized", "box_pierce", "ljung_box", "sum_abs", "cvm", "ks", "sup_lm"
]
MethodChoice = MethodName | Callable[[Array], Array]


@cache
def all_methods() -> dict[str, type[Method]]:
    """Return the class of each test, by its name."""
    return {cls.name: cls for cls in _classes() if "name" in vars(cls)}


@cache
def bootstrap_methods() -> dict[str, type[BootstrapMethod]]:
    """Return those that ``method=`` can name."""
    return {name: cls for name, cls in all_methods().items() if issubclass(cls, BootstrapMethod)}


def _classes() -> Iterator[type[Method]]:
    for module in pkgutil.iter_modules(methods.__path__, f"{methods.__name__}."):
        for member in vars(import_module(module.name)).values():
            if isinstance(member, type) and issubclass(member, Method):
                yield member
