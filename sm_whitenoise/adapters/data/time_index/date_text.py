"""Dates that were read from a file and left as text."""

import re
from typing import Any

import pandas as pd

_YEAR = r"(?:1[5-9]|2[0-2])\d\d"
_QUARTER = rf"{_YEAR}[-:_ ]?[Qq][1-4]|[Qq][1-4][-/ ]?{_YEAR}"
_CLOCK = re.compile(r"([ T,]+)\d{1,2}:\d\d(:\d\d)?(\.\d+)?(?:( ?)([AaPp][Mm]))?$")
_FIELD = re.compile(r"\d+|[A-Za-z]{3,}")
# From the fields of a label (a year Y, a small number n, a word w) to what they may stand for.
_LAYOUTS = {
    "Ynn": ("Ymd",),
    "nnY": ("mdY", "dmY"),
    "nnn": ("mdy", "dmy", "ymd"),
    "Yn": ("Ym",),
    "nY": ("mY",),
    "Yw": ("Yb", "YB"),
    "wY": ("bY", "BY"),
    "wn": ("by",),
    "Ywn": ("Ybd", "YBd"),
    "wnY": ("bdY", "BdY"),
    "nwY": ("dbY", "dBY"),
    "nwn": ("dby", "dBy"),
}
_FIRST_MONTHS = {"1": "-01", "2": "-04", "3": "-07", "4": "-10"}
QUARTERS = "quarters"
# Python reads the year 68 as 2068, but data are about the past or the near future.
_FIRST_FUTURE_YEAR = 2040


def readings(labels: Any) -> list[tuple[str, Any]]:
    """Return each format that nearly all the labels follow, with the dates that it gives.

    A few labels may be a typing error, a total or a footer. Their dates are NaT.
    """
    examples = (labels[at] for at in (0, len(labels) // 2))
    forms = dict.fromkeys(
        (form, _has_offset(label))
        for label in examples
        if isinstance(label, str)
        for form in _formats(label.strip())
    )
    if not forms:
        return []
    labels = labels.str.strip()
    found = ((form, _parsed(labels, form, has_offset)) for form, has_offset in forms)
    # Up to three labels of a short index, and one more in every fifty.
    allowed = min(len(labels) // 10, 3) + len(labels) // 50
    return [
        (form, dates)
        for form, dates in found
        if dates is not None and dates.isna().sum() <= allowed
    ]


def _formats(label: str) -> list[str]:
    if re.fullmatch(_QUARTER, label):
        return [QUARTERS]
    if re.match(rf"\d{{4}}-\d\d|{_YEAR}[01]\d[0-3]\d$", label):
        return ["ISO8601"]
    clock = _CLOCK.search(label)
    date = label[: clock.start()] if clock else label
    if not re.fullmatch(r"[A-Za-z\d][A-Za-z\d ,./-]*", date) or re.fullmatch(r"\d+\.\d+", date):
        return []
    layouts = _LAYOUTS.get("".join(map(_kind, _FIELD.findall(date))), ())
    template = _FIELD.sub("%{}", date) + (_clock_format(clock) if clock else "")
    return [template.format(*layout) for layout in layouts]


def _kind(field: str) -> str:
    if field.isalpha():
        return "w"
    if len(field) <= 2:
        return "n"
    return "Y" if re.fullmatch(_YEAR, field) else "?"


def _clock_format(clock: re.Match[str]) -> str:
    before, seconds, fraction, space, half = clock.groups()
    time = ":%M:%S" if seconds else ":%M"
    if fraction:
        time += ".%f"
    return before + (f"%I{time}{space}%p" if half else f"%H{time}")


def _parsed(labels: Any, form: str, has_offset: bool) -> Any:
    """Return the dates that this format gives, or None if it fails on many of the labels."""
    if form == QUARTERS:
        # Put the year first, so that the 2201 in Q22010 is not taken for one.
        text = labels.astype(str).str.replace(r"^([Qq]\d)[-/ ]?(\d{4})$", r"\2\1", regex=True)
        years = text.str.extract(f"^({_YEAR})", expand=False)
        quarters = text.str.extract("[Qq]([1-4])$", expand=False)
        labels, form = years + quarters.map(_FIRST_MONTHS).astype(str), "%Y-%m"
    # A wrong format usually fails on a small sample, which is far quicker than failing on all.
    for sample in (labels[:: len(labels) // 20 + 1], labels):
        dates = pd.to_datetime(sample, format=form, utc=True, errors="coerce")
        if dates.isna().sum() > max(3, len(dates) / 4):
            return None
    if "%y" in form:
        dates = dates.where(dates.year < _FIRST_FUTURE_YEAR, dates - pd.DateOffset(years=100))
    return dates if form == "ISO8601" and has_offset else dates.tz_localize(None)


def _has_offset(label: str) -> bool:
    return re.search(r":\d\d.*(Z|[+-]\d\d:?\d*)$", label) is not None
