"""How to convert numbers that were read as text, without changing their values."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

_SYMBOL = re.compile(r"R\$|[A-Z]{0,2}\$|\b[A-Z]{3}\b|[%\u2030\u00a2-\u00a5\u20a0-\u20bf]")
_WITH_UNIT = re.compile(r"-?\d[\d.,]*[^\d.,]+")
_MINUS = "\u2212"
_MAX_SHOWN = 5
# Fewer distinct values, such as the doses of an experiment, may well be meant as categories.
_FEWEST_QUANTITIES = 10
# The other entries of a column of numbers are typing errors, or marks such as "n/a".
_LEAST_SHARE_OF_NUMBERS = 0.8


class _Notation(NamedTuple):
    thousands: str
    decimal: str

    def fits(self, text: str) -> bool:
        whole = r"\d*"
        if self.thousands:
            # Groups of two are Indian.
            mark = re.escape(self.thousands)
            whole += rf"|[1-9]\d{{0,2}}({mark}\d\d)*({mark}\d{{3}})+"
        number = rf"[-+]?({whole})({re.escape(self.decimal)}\d*)?([eE][-+]?\d+)?"
        return re.fullmatch(number, text) is not None


_PLAIN, _COMMA_GROUPS, _COMMA_POINT = _Notation("", "."), _Notation(",", "."), _Notation("", ",")
_NOTATIONS = (
    _PLAIN,
    _COMMA_GROUPS,
    _COMMA_POINT,
    _Notation(".", ","),
    *(_Notation(mark, point) for mark in " \u00a0\u202f'\u2019" for point in ".,"),
)


def are_measurements(entries: Sequence[str]) -> bool:
    """Return whether a column of text holds quantities, and not the names of categories."""
    texts = {entry.strip() for entry in entries}
    if len(texts) < _FEWEST_QUANTITIES:
        return False
    numbers = [text for text in texts if re.search(r"\d", text) and _is_number(text)]
    if len(texts) > len(entries) / 2:
        # No category has a value for nearly every row, so here "12.5 kg" counts as a number too.
        numbers = [*{*numbers, *filter(_WITH_UNIT.fullmatch, texts)}]
    elif all(text.isdecimal() for text in texts):
        # Plain digits that repeat are the usual codes of years or firms.
        return False
    return len(numbers) >= _LEAST_SHARE_OF_NUMBERS * len(texts)


def _is_number(text: str) -> bool:
    return any(notation.fits(_bare(text)) for notation in _NOTATIONS)


def conversion_advice(entries: Iterable[str], series: str = "data") -> str:
    """Return a remedy that fits every entry of a column of text, which it calls ``series``."""
    texts = list(dict.fromkeys(entries))
    words = [text for text in texts if not re.search(r"\d", text)]
    numbers = [text for text in texts if re.search(r"\d", text)]
    if not numbers:
        return "Pass a column of numbers."
    bare = [_bare(text) for text in numbers]
    fitting = [notation for notation in _NOTATIONS if all(map(notation.fits, bare))]
    if not fitting:
        example = next((text for text in numbers if not _is_number(text)), None)
        if example is None:
            return "Its entries mix ways of writing numbers. Write them all alike, as in 1234.5."
        return f"Correct or remove the entries that are not numbers, such as {example[:40]!r}."
    if fitting[:2] == [_COMMA_GROUPS, _COMMA_POINT]:
        grouped, pointed = (_steps(notation, numbers, words, series) for notation in fitting[:2])
        return f"If the comma marks thousands, {grouped}. If it is a decimal comma, {pointed}."
    return f"To convert it, {_steps(fitting[0], numbers, words, series)}."


def _bare(text: str) -> str:
    """Strip a number of its units, and rewrite the losses of accounts, (5) and 5-, as -5."""
    core = _SYMBOL.sub("", text).replace(_MINUS, "-").strip()
    return re.sub(r"^\((.*)\)$|^(.*\d)-$", r"-\1\2", core)


def _steps(notation: _Notation, numbers: list[str], words: list[str], series: str) -> str:
    plain = all(_bare(text) == text.strip() for text in numbers)
    if plain and notation != _PLAIN and notation.thousands.isascii() and len(words) <= _MAX_SHOWN:
        options = [f"thousands={notation.thousands!r}"] if notation.thousands else []
        if notation.decimal == ",":
            options.append("decimal=','")
        if words:
            options.append(f"na_values={[word[:40] for word in words]!r}")
        return f"read the file with {', '.join(options)}"
    for pattern, new in _replacements(notation, numbers, plain):
        series += f".replace({pattern!r}, {new!r}, regex=True)"
    coerce = ", errors='coerce'" if words else ""
    return f"call pandas.to_numeric({series}{coerce}) on it as a pandas Series"


def _replacements(notation: _Notation, numbers: list[str], plain: bool) -> list[tuple[str, str]]:
    characters = "".join(numbers)
    signs = "".join(sign for sign in ("(", _MINUS) if sign in characters)
    steps = [(f"[{signs}]", "-")] if signs else []
    if notation.thousands or not plain:
        exponent = "e" if "e" in characters else ""
        if re.search(r"\dE[-+\d]", characters):
            exponent += "E"
        steps.append((f"[^-0-9{notation.decimal}{exponent}]", ""))
    if notation.decimal == ",":
        steps.append((",", "."))
    if any(text.rstrip().endswith("-") for text in numbers):
        steps.append(("^(.+)-$", r"-\1"))
    return steps
