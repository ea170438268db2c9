"""Finding the entity and the time of each row, from ``panel=``, an index or the fit itself."""

from collections.abc import Hashable
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from sm_whitenoise.adapters.data.time_index.roles import read_roles
from sm_whitenoise.errors import WhiteNoiseError
from sm_whitenoise.numerics import Array, Mask
from sm_whitenoise.numerics.groups import is_constant_within
from sm_whitenoise.panels.reading.periods import label_numbers

PanelChoice: TypeAlias = bool | tuple[Any, Any] | list[Any]
# How a key's values met the rows: one for each row in use, one for each row of the user's data with
# those that the fit dropped left out, or by their pandas labels.
Match = Literal["in use", "all rows", "label"]

_MOST_NAMES_SHOWN = 12
_BY_POSITION = "A Series in panel= lacks the labels of the rows, so it was matched by position."
_HOW = "Pass panel=(entity, time), with the names of two columns or index levels, or two arrays."


class RowOrigin(NamedTuple):
    """Where the rows came from.

    ``kept`` marks the rows of the user's data that are in use, ``index`` holds their pandas labels,
    and ``frame`` is the user's table, with either all of its rows or those in use. ``lost_columns``
    says why the table may lack some of the user's columns.
    """

    kept: Mask
    index: Any = None
    frame: Any = None
    lost_columns: str = ""


class Key(NamedTuple):
    """Each row's code (n,) into the distinct labels, which carry the key's name.

    ``given`` is the name, position or values that stood for the key.
    """

    codes: Array
    labels: Any
    given: Any = None
    match: Match = "in use"
    notes: tuple[str, ...] = ()


class Keys(NamedTuple):
    """The entity and the time of each row, and what to say about how they were found."""

    entity: Key
    time: Key
    notes: tuple[str, ...] = ()
    cautions: tuple[str, ...] = ()


def check_panel_choice(panel: object) -> None:
    """Refuse a value of ``panel=`` that is neither a flag nor a pair."""
    if not isinstance(panel, bool | np.bool_) and not (
        isinstance(panel, tuple | list) and len(panel) == 2
    ):
        raise WhiteNoiseError(
            f"panel must be True, False or a pair; got {repr(panel)[:60]}. {_HOW} panel=True reads "
            "both off an index of two levels."
        )


def read_key(given: Any, origin: RowOrigin, role: str) -> Key:
    """Return the entities or the times that a name or an array stands for."""
    values = named_values(given, origin) if pd.api.types.is_scalar(given) else given
    name = getattr(values, "name", None)
    if np.ndim(values) != 1:
        raise WhiteNoiseError(f"The {role} in panel= must be one value for each row. {_HOW}")
    if not isinstance(values, pd.Series | pd.Index | pd.Categorical):
        values = pd.Index(values if isinstance(values, list) else np.asarray(values))
    matched, match = for_rows_in_use(values, origin, role)
    codes, labels = pd.factorize(pd.Index(matched))
    if (codes < 0).any():
        raise WhiteNoiseError(
            f"The {role} is missing in {np.count_nonzero(codes < 0):,} of the rows, which then "
            "have no place in the panel. Fill it in, or drop those rows."
        )
    labels = labels.set_names([name]) if labels.nlevels == 1 else labels.to_flat_index()
    key = Key(codes, labels, given, match)
    if isinstance(given, pd.Series) and match != "label":
        return _confirmed(key, matched.index, origin, role)
    return key


def _confirmed(key: Key, index: Any, origin: RowOrigin, role: str) -> Key:
    """Check a Series that was matched by position against the input's own column of that name."""
    name = key.labels.name
    if name in _names(origin) and type(name) is not int:
        own = for_rows_in_use(named_values(name, origin), origin, role)[0]
        codes = pd.factorize(own, use_na_sentinel=False)[0]
        # The Series may be coarser or finer than the column, as the year of a date is.
        if is_constant_within(codes, key.codes) or is_constant_within(key.codes, codes):
            return key
        raise WhiteNoiseError(
            f"The {role} in panel= differs from the input's own {name!r}, as when its rows are in "
            f"another order, and the two cannot be matched by label. Pass the name {name!r} "
            "instead, or an array in the order of the rows to test."
        )
    is_plain_array = origin.index is None and origin.frame is None
    if is_plain_array or index.equals(origin.index):
        return key
    return key._replace(notes=(_BY_POSITION,))


def is_same_grouping(first: Array, second: Array) -> bool:
    """Return whether two sets of codes (n,) divide the rows in the same way."""
    return is_constant_within(first, second) and is_constant_within(second, first)


def _names(origin: RowOrigin) -> list[Hashable]:
    columns = [] if origin.frame is None else list(origin.frame.columns)
    levels = [] if origin.index is None else list(origin.index.names)
    return [name for name in levels + columns if name is not None]


def is_column(name: Hashable, origin: RowOrigin) -> bool:
    """Return whether a name is that of a column, and not the position of an index level."""
    if origin.frame is None or _is_position(name, origin):
        return False
    return name in origin.frame.columns


def _is_position(name: Hashable, origin: RowOrigin) -> bool:
    levels = 0 if origin.index is None else origin.index.nlevels
    return type(name) is int and levels > 1 and 0 <= name < levels


def named_values(name: Hashable, origin: RowOrigin) -> Any:
    """Return the column or the index level of this name or position."""
    if is_column(name, origin):
        return origin.frame[name]
    known = _names(origin)
    if _is_position(name, origin) or known.count(name) == 1:
        return origin.index.get_level_values(name)
    has = f"It has {first_few(known, _MOST_NAMES_SHOWN)}. " if known else ""
    remedy = origin.lost_columns or "Correct the name, or"
    raise WhiteNoiseError(
        f"panel= names {name!r}, which is no column or index level of this input. {has}{remedy} "
        "pass the values themselves, as in panel=(data['firm'], data['year'])."
    )


def first_few(names: list[Hashable], most: int) -> str:
    """List some names, with dots for the rest."""
    shown = ", ".join(map(repr, names[:most]))
    return f"{shown}, ..." if len(names) > most else shown


def for_rows_in_use(values: Any, origin: RowOrigin, role: str) -> tuple[Any, Match]:
    """Match values to rows: by label where pandas would, and otherwise by position."""
    kept, index = origin.kept, origin.index
    by_position: tuple[Any, Match] | None = None
    if len(values) == kept.sum():
        by_position = values, "in use"
    elif len(values) == len(kept):
        by_position = values[kept], "all rows"
    if isinstance(values, pd.Series) and index is not None:
        if by_position is not None and by_position[0].index.equals(index):
            return by_position
        if values.index.nlevels == index.nlevels and index.isin(values.index).all():
            if not values.index.is_unique:
                raise WhiteNoiseError(
                    f"The {role} is not in the order of the rows to test, and its labels repeat, "
                    "so they cannot be matched. Fit again, and pass the columns of that same table."
                )
            # Labels 0, 1, 2, ... may be real, or no more than pandas' default for an array.
            if by_position is not None and index.equals(pd.Index(np.flatnonzero(kept))):
                raise WhiteNoiseError(
                    f"The {role} has the labels of the rows to test, but in another order, so "
                    "they could be matched by label or by position. Call sort_index() on its "
                    "table to match labels, or pass arrays in panel= to match positions."
                )
            return values.loc[index], "label"
    if by_position is None:
        raise WhiteNoiseError(
            f"The {role} in panel= has {len(values):,} values, and there are {kept.sum():,} rows "
            "to test. Give one value for each row."
        )
    return by_position


def index_keys(origin: RowOrigin) -> Keys:
    """Return the entities and the times of a two-level index.

    A guess at their order is noted. It is a caution if it overrules the usual order, entity first,
    only because the second level is text that could as well be times, such as "visit 3".
    """
    index = origin.index
    if index is None or index.nlevels != 2:
        found = "no index" if index is None else f"{index.nlevels}"
        raise WhiteNoiseError(
            f"panel=True needs an index of two levels, entity and time, and this input has "
            f"{found}. {_HOW}"
        )
    first, second = read_key(0, origin, "entity"), read_key(1, origin, "time")
    lead = likeness_to_time(first) - likeness_to_time(second)
    if lead < 0:
        return Keys(first, second)
    order = "time and its second as the entity" if lead else "entity and its second as the time"
    note = (
        f"The index's first level was taken as the {order}. To say otherwise, pass "
        f"panel={(0, 1) if lead else (1, 0)}."
    )
    if not lead:
        return Keys(first, second, notes=(note,))
    if likeness_to_time(first) == 1 and label_numbers(second.labels) is not None:
        return Keys(second, first, cautions=(note,))
    return Keys(second, first, notes=(note,))


def likeness_to_time(key: Key) -> int:
    """Return 3 for dates, 2 for years or the name of a time, 1 for other numbers, and else 0."""
    # A few hundred labels show their kind as well as a million do.
    sample = key.labels[:: len(key.labels) // 500 + 1]
    level = read_roles(pd.MultiIndex.from_arrays([sample]))[0]
    if level.role == "date":
        return 3
    return 2 if level.is_time else int(level.role == "number")
