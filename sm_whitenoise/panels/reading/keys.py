"""Finding the entity and the time of each row, from ``panel=``, an index or the fit itself."""

from collections.abc import Hashable
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from sm_whitenoise.adapters.data.time_index.roles import read_roles
from sm_whitenoise.errors import WhiteNoiseError
from sm_whitenoise.numerics import Array, Mask
from sm_whitenoise.panels.reading.periods import label_numbers

PanelChoice: TypeAlias = bool | tuple[Any, Any] | list[Any]

_HOW = "Pass panel=(entity, time), with the names of two columns or index levels, or two arrays."


class Source(NamedTuple):
    """Where the rows came from.

    ``kept`` marks the rows of the user's data that are in use, ``index`` holds their pandas labels,
    and ``frame`` is the user's table, with either all of its rows or those in use.
    """

    kept: Mask
    index: Any = None
    frame: Any = None


class Key(NamedTuple):
    """Each row's code (n,) into the distinct labels, which carry the key's name."""

    codes: Array
    labels: Any


def check_panel_choice(panel: object) -> None:
    """Refuse a value of ``panel=`` that is neither a flag nor a pair."""
    if not isinstance(panel, bool | np.bool_) and not (
        isinstance(panel, tuple | list) and len(panel) == 2
    ):
        raise WhiteNoiseError(
            f"panel must be True, False or a pair; got {repr(panel)[:60]}. {_HOW} panel=True reads "
            "both off an index of two levels."
        )


def read_key(given: Any, source: Source, role: str) -> Key:
    """Return the entities or the times that a name or an array stands for."""
    values = named_values(given, source) if pd.api.types.is_scalar(given) else given
    name = getattr(values, "name", None)
    if np.ndim(values) != 1:
        raise WhiteNoiseError(f"The {role} in panel= must be one value for each row. {_HOW}")
    if not isinstance(values, pd.Series | pd.Index | pd.Categorical):
        values = pd.Index(values if isinstance(values, list) else np.asarray(values))
    codes, labels = pd.factorize(pd.Index(_for_rows_in_use(values, source, role)))
    if (codes < 0).any():
        raise WhiteNoiseError(
            f"The {role} is missing in {np.count_nonzero(codes < 0):,} of the rows, which then "
            "have no place in the panel. Fill it in, or drop those rows."
        )
    return Key(codes, labels.set_names([name]) if labels.nlevels == 1 else labels.to_flat_index())


def named_values(name: Hashable, source: Source) -> Any:
    """Return the column or the index level of this name or position."""
    columns = [] if source.frame is None else list(source.frame.columns)
    levels = [] if source.index is None else list(source.index.names)
    is_position = type(name) is int and len(levels) > 1 and 0 <= name < len(levels)
    if name in columns and not is_position:
        return source.frame[name]
    if is_position or (name is not None and levels.count(name) == 1):
        return source.index.get_level_values(name)
    known = [repr(each) for each in levels + columns if each is not None]
    has = f"It has {', '.join(known[:12])}{', ...' * (len(known) > 12)}. " if known else ""
    raise WhiteNoiseError(
        f"panel= names {name!r}, which is no column or index level of this input. {has}"
        "Correct the name, or pass the values themselves, as in panel=(data['firm'], data['year'])."
    )


def _for_rows_in_use(values: Any, source: Source, role: str) -> Any:
    """Match values to rows: by label where pandas would, and otherwise by position."""
    kept, index = source.kept, source.index
    by_position = values if len(values) == kept.sum() else None
    if by_position is None and len(values) == len(kept):
        by_position = values[kept]
    if isinstance(values, pd.Series) and index is not None:
        if by_position is not None and by_position.index.equals(index):
            return by_position
        can_align = values.index.is_unique and values.index.nlevels == index.nlevels
        if can_align and (found := values.index.get_indexer(index)).min() >= 0:
            # Labels 0, 1, 2, ... may be real, or no more than pandas' default for an array.
            if by_position is not None and index.equals(pd.Index(np.flatnonzero(kept))):
                raise WhiteNoiseError(
                    f"The {role} has the labels of the rows to test, but in another order, so "
                    "they could be matched by label or by position. Call sort_index() on its "
                    "table to match labels, or pass arrays in panel= to match positions."
                )
            return values.iloc[found]
    if by_position is None:
        raise WhiteNoiseError(
            f"The {role} in panel= has {len(values):,} values, and there are {kept.sum():,} rows "
            "to test. Give one value for each row."
        )
    return by_position


def index_keys(source: Source) -> tuple[Key, Key, tuple[str, ...], tuple[str, ...]]:
    """Return the entities and the times of a two-level index, then any notes and cautions.

    A guess at their order is noted. It is a caution if it overrules the usual order, entity first,
    only because the second level is text that could as well be times, such as "visit 3".
    """
    index = source.index
    if index is None or index.nlevels != 2:
        found = "no index" if index is None else f"{index.nlevels}"
        raise WhiteNoiseError(
            f"panel=True needs an index of two levels, entity and time, and this input has "
            f"{found}. {_HOW}"
        )
    first, second = read_key(0, source, "entity"), read_key(1, source, "time")
    lead = likeness_to_time(first) - likeness_to_time(second)
    if lead < 0:
        return first, second, (), ()
    order = "time and its second as the entity" if lead else "entity and its second as the time"
    note = (
        f"The index's first level was taken as the {order}. To say otherwise, pass "
        f"panel={(0, 1) if lead else (1, 0)}."
    )
    if not lead:
        return first, second, (note,), ()
    is_weak = likeness_to_time(first) == 1 and label_numbers(second.labels) is not None
    return (second, first, (), (note,)) if is_weak else (second, first, (note,), ())


def likeness_to_time(key: Key) -> int:
    """Return 3 for dates, 2 for years or the name of a time, 1 for other numbers, and else 0."""
    # A few hundred labels show their kind as well as a million do.
    sample = key.labels[:: len(key.labels) // 500 + 1]
    level = read_roles(pd.MultiIndex.from_arrays([sample]))[0]
    return 3 if level.role == "date" else 2 if level.is_time else int(level.role == "number")


def check_frame_unchanged(source: Source, name: str | None, outcome: Array | None) -> None:
    """Refuse to read keys off a table whose rows no longer match those that were fitted."""
    if outcome is None or source.frame is None or name not in source.frame.columns:
        return
    values = _for_rows_in_use(source.frame[name], source, f"column {name!r}").to_numpy(float)
    if not np.allclose(values, outcome, rtol=1e-6, atol=0):
        raise WhiteNoiseError(
            f"The column {name!r} has changed since the fit, as when the table is sorted in place, "
            "so its other columns may not match the residuals either. Fit again."
        )
