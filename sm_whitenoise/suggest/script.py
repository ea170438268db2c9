"""Fit a model and write down its code in one go, so that the two cannot differ.

A `Traced` value is an ordinary Python object together with the text that produced it. Calling a
method on it calls the real method, and extends the text. The text is only ever shown.
"""

import operator
from collections.abc import Callable, Iterable
from functools import partial
from importlib import import_module
from typing import Any

import numpy as np

from sm_whitenoise.results.formatting import format_list

# Marks a space at which a long line may be broken. `repr` never leaves one inside a string.
_BREAK = "\0"
_WIDTH = 78
# How tightly each kind of expression binds, which decides where brackets are needed.
_COMPARISON, _AND, _SUM, _PRODUCT, _POWER, _ATOM = range(6)
_ALIASES = {
    "np": "numpy",
    "pd": "pandas",
    "sm": "statsmodels.api",
    "smf": "statsmodels.formula.api",
    "pm": "pmdarima",
}


def _binary(
    symbol: str, operation: Callable[[Any, Any], Any], binding: int
) -> Callable[[object, object], "Traced"]:
    def apply(left: object, right: object) -> "Traced":
        text = f"{_operand(left, binding)} {symbol} {_operand(right, binding + 1)}"
        return Traced(text, operation(value_of(left), value_of(right)), binding)

    return apply


class Traced:
    """A value, and the expression that gives it. Read them with `value_of` and `text_of`."""

    def __init__(self, text: str, value: Any, binding: int = _ATOM) -> None:
        self._text, self._value, self._binding = text, value, binding

    def __getattr__(self, name: str) -> "Traced":
        return Traced(f"{_operand(self, _ATOM)}.{name}", getattr(self._value, name))

    def __getitem__(self, key: object) -> "Traced":
        return Traced(f"{_operand(self, _ATOM)}[{_subscript(key)}]", self._value[value_of(key)])

    def __call__(self, *args: object, **kwargs: object) -> "Traced":
        """Call the value."""
        shown = [*map(_source, args), *(f"{name}={_source(arg)}" for name, arg in kwargs.items())]
        value = self._value(*value_of(args), **value_of(kwargs))
        return Traced(f"{self._text}({f',{_BREAK}'.join(shown)})", value)

    __add__ = _binary("+", operator.add, _SUM)
    __sub__ = _binary("-", operator.sub, _SUM)
    __mul__ = _binary("*", operator.mul, _PRODUCT)
    __truediv__ = _binary("/", operator.truediv, _PRODUCT)
    __mod__ = _binary("%", operator.mod, _PRODUCT)
    __pow__ = _binary("**", operator.pow, _POWER)
    __and__ = _binary("&", operator.and_, _AND)
    __ge__ = _binary(">=", operator.ge, _COMPARISON)


equal = _binary("==", operator.eq, _COMPARISON)


def value_of(item: Any) -> Any:
    """Return the plain value of a traced one, also inside lists, tuples and dictionaries."""
    if isinstance(item, Traced):
        return item._value
    if isinstance(item, list | tuple):
        return type(item)(map(value_of, item))
    if isinstance(item, dict):
        return {value_of(key): value_of(each) for key, each in item.items()}
    return item


def text_of(item: object) -> str:
    """Return the expression on one line."""
    return _source(item).replace(_BREAK, " ")


def with_unwritten(function: Traced, **kwargs: object) -> Traced:
    """Give a function arguments that the user's own session supplies without being asked."""
    return Traced(function._text, partial(function._value, **kwargs))


def _source(item: object) -> str:
    if isinstance(item, Traced):
        return item._text
    if isinstance(item, list | tuple):
        inside = f",{_BREAK}".join(map(_source, item))
        if isinstance(item, list):
            return f"[{inside}]"
        return f"({inside},)" if len(item) == 1 else f"({inside})"
    if isinstance(item, dict):
        pairs = (f"{_source(key)}: {_source(each)}" for key, each in item.items())
        return "{" + f",{_BREAK}".join(pairs) + "}"
    if isinstance(item, np.generic):
        item = item.item()
    if isinstance(item, str):
        return repr(item) if "'" in item or '"' in item else f'"{repr(item)[1:-1]}"'
    if isinstance(item, float) and not np.isfinite(item):
        return f'float("{item}")'
    if item is None or isinstance(item, int | float):
        return repr(item)
    raise TypeError(f"A {type(item).__name__} cannot be written as code.")


def _operand(item: object, binding: int) -> str:
    loose = isinstance(item, Traced) and item._binding < binding
    return f"({_source(item)})" if loose else _source(item)


def _subscript(key: object) -> str:
    if isinstance(key, tuple):
        return ", ".join(map(_subscript, key))
    if isinstance(key, slice):
        return f"{key.start or ''}:{key.stop or ''}"
    return _source(key)


class Script:
    """The lines that have been run so far, with the imports and inputs that they need."""

    def __init__(self) -> None:
        self._aliases: set[str] = set()
        self._imported: dict[str, set[str]] = {}
        self._inputs: dict[str, object] = {}
        self._lines: list[str] = []
        self._reserved: set[str] = set()

    def reserve(self, names: Iterable[str]) -> None:
        """Keep later assignments from overwriting these variables of the user's."""
        self._reserved.update(names)

    def module(self, alias: str) -> Traced:
        """Import a library under its usual short name."""
        self._aliases.add(alias)
        return Traced(alias, import_module(_ALIASES[alias]))

    def imported(self, module: str, name: str) -> Traced:
        """Import one name from a module."""
        self._imported.setdefault(module, set()).add(name)
        return Traced(name, getattr(import_module(module), name))

    def given(self, name: str, value: object) -> Traced:
        """Use something that the user already has, such as ``y``."""
        self._inputs[name] = value
        return Traced(name, value)

    def let(self, name: str, item: object) -> Traced:
        """Assign to a variable. Only ``new``, which comes last, keeps its name in any case."""
        name = name if name == "new" else free_name(name, self._reserved)
        self._lines.append(f"{name} = {_source(item)}")
        return Traced(name, value_of(item))

    def put(self, container: Traced, key: object, item: object) -> None:
        """Assign to part of a container, such as a column of a frame."""
        value_of(container)[value_of(key)] = value_of(item)
        self._lines.append(f"{_source(container)}[{_subscript(key)}] = {_source(item)}")

    def text(self) -> str:
        """Return the whole program."""
        imports = sorted(f"import {_ALIASES[alias]} as {alias}" for alias in self._aliases)
        for module, members in sorted(self._imported.items()):
            imports.append(f"from {module} import {', '.join(sorted(members))}")
        verb = "is" if len(self._inputs) == 1 else "are"
        names = format_list([f"`{name}`" for name in self._inputs])
        # A formula fit keeps no trace of subset=, so the count tells the user which rows are meant.
        shape = getattr(self._inputs.get("data"), "shape", None)
        rows = f", with {shape[0]:,} rows" if shape else ""
        inputs = f"# Here {names} {verb} what you gave your own model{rows}."
        return "\n".join([*imports, "", inputs, *map(_folded, self._lines)])


def free_name(name: str, taken: Iterable[object]) -> str:
    """Lengthen a name until it is none of the user's."""
    names = set(map(str, taken))
    while name in names:
        name += "_"
    return name


def _folded(line: str) -> str:
    """Break a long line after its commas, which all lie inside brackets."""
    first, *rest = line.split(_BREAK)
    lines = [first]
    for piece in rest:
        if len(lines[-1]) + len(piece) < _WIDTH:
            lines[-1] += f" {piece}"
        else:
            lines.append(f"    {piece}")
    return "\n".join(lines)
