"""Numbers with either decimal mark, thousands marks and units."""

import math
import re
from collections.abc import Iterable

from tailswap_service.files.findings import AmbiguityError, CellError, quoted
from tailswap_service.files.formats.sheets import Number
from tailswap_service.files.layout.columns import CURRENCY

MARKS = {"point": ".", "comma": ","}

_MONEY_UNIT = re.compile(rf"^(?:{CURRENCY}) ?| ?(?:{CURRENCY})?(?: ?(?:/|per )(?:h|hr|hour|pax))?$", re.I)
_MINUTES_UNIT = re.compile(r" ?(?:minutes|mins?|m)\.?$", re.I)
_COUNT_UNIT = re.compile(r" ?(?:seats|pax|passengers)$", re.I)
_HOURS = re.compile(r"(\d{1,4})(?::([0-5]\d)(?::00)?| ?(?:hours?|hrs?|h) ?([0-5]?\d)?)", re.I)
_FORMS = {
    mark: re.compile(
        rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:{group}\d{{2,3}})*{group}\d{{3}})(?:[{mark}]\d*)?|[{mark}]\d+)"
        r"(?:[eE][-+]?\d{1,3})?"
    )
    for mark, group in ((".", "[, '\u2019]"), (",", "[. '\u2019]"))
}


def _readings(text: str) -> dict[str, float]:
    """The value under each decimal mark that can explain the text."""
    return {
        mark: float(re.sub(rf"[^-+\deE{mark}]", "", text).replace(mark, "."))
        for mark, form in _FORMS.items()
        if len(text) < 40 and form.fullmatch(text)
    }


def shown_mark(cells: Iterable[str]) -> str | None:
    """The decimal mark, if the cells that can be read only one way agree on it."""
    marked = (cell for cell in cells if ("." in cell or "," in cell) and not isinstance(cell, Number))
    readings = (_readings(re.sub(r"^[^\d.,]+|\D+$", "", cell)) for cell in set(marked))
    marks = {mark for reading in readings if len(reading) == 1 for mark in reading}
    return marks.pop() if len(marks) == 1 else None


def currencies(cells: Iterable[str]) -> set[str]:
    return {found.upper() for cell in set(cells) for found in re.findall(CURRENCY, cell, re.I)}


def money(text: str, mark: str | None) -> float:
    return _one(text, _readings(_MONEY_UNIT.sub("", text)), mark, "an amount")


def count(text: str, mark: str | None) -> int:
    return _whole(text, _COUNT_UNIT.sub("", text), mark, "a whole number")


def minutes(text: str, mark: str | None) -> int:
    bare = _MINUTES_UNIT.sub("", text)
    if hours := _HOURS.fullmatch(bare):
        return 60 * int(hours[1]) + int(hours[2] or hours[3] or 0)
    return _whole(text, bare, mark, "whole minutes, such as 95 or 1:35")


def _whole(text: str, bare: str, mark: str | None, wanted: str) -> int:
    readings = _readings(bare)
    if mark in readings:
        readings = {mark: readings[mark]}
    return int(
        _one(text, {key: value for key, value in readings.items() if value.is_integer()}, mark, wanted)
    )


def _one(text: str, readings: dict[str, float], mark: str | None, wanted: str) -> float:
    values = {readings[mark]} if mark in readings else set(readings.values())
    if len(values) > 1:
        both = f"{readings['.']:g} with --decimal point, or {readings[',']:g} with --decimal comma"
        raise AmbiguityError(f"{quoted(text)} is {both}", "--decimal")
    if not values or not math.isfinite(value := values.pop()):
        raise CellError(f"expected {wanted}, not {quoted(text)}")
    return value
