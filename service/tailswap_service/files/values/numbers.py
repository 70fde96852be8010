"""Numbers with either decimal mark, thousands marks and units."""

import math
import re
from collections.abc import Iterable

from tailswap_service.files.findings import AmbiguityError, CellError, quoted

CURRENCY = r"[$€£¥₩₹]|(?:us|nt|hk|a|c|s|r)\$|usd|eur|gbp|jpy|cny|rmb|twd|ntd|krw|inr|aud|cad|chf|hkd|sgd|brl"
MARKS = {"point": ".", "comma": ","}

_MONEY_UNIT = re.compile(rf"^(?:{CURRENCY}) ?| ?(?:{CURRENCY})?(?: ?(?:/|per )(?:h|hr|hour|pax))?$", re.I)
_MINUTES_UNIT = re.compile(r" ?(?:minutes|mins?|m)\.?$", re.I)
_COUNT_UNIT = re.compile(r" ?(?:seats|pax|passengers)$", re.I)
_HOURS = re.compile(r"(\d{1,5})(?::([0-5]\d)(?::00)?| ?(?:hours?|hrs?|h) ?([0-5]?\d)?)", re.I)
_HOURS_UNIT = re.compile(r" ?(?:hours?|hrs?|f?h)\.?$", re.I)
_CABINS = re.compile(r"(?:[A-Z]\d{1,3}[ /+]*)+|(?:\d{1,3} ?[A-Z][ /+]*)+|\d{1,3}(?: ?[/+] ?\d{1,3})+")
_FORMS = {
    mark: re.compile(
        rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:{group}\d{{2,3}})*{group}\d{{3}})(?:[{mark}]\d*)?|[{mark}]\d+)"
        r"(?:[eE][-+]?\d{1,3})?"
    )
    for mark, group in ((".", "[, '\u2019]"), (",", "[. '\u2019]"))
}


class Number(str):
    """A workbook's numeric cell: its decimal mark is a point, whatever the text cells use."""


def _readings(text: str) -> dict[str, float]:
    """The value for each decimal mark that fits: "1.234" is 1.234 with a point, and 1234 with a comma."""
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


def seats(text: str, mark: str | None) -> int:
    """A count, or the sum of cabins written as C12Y150, 12C/150Y or 12+150."""
    if _CABINS.fullmatch(cabins := text.split("VV")[0]):
        return sum(map(int, re.findall(r"\d+", cabins)))
    return count(text, mark)


def share(text: str, mark: str | None) -> float:
    """A load factor written as 0.85, 85 or 85%."""
    value = _one(text, _readings(text.removesuffix("%").strip()), mark, "a share such as 0.85 or 85%")
    return value / 100 if value > 1.5 or text.endswith("%") else value


def hours_as_minutes(text: str, mark: str | None = ".") -> int:
    """Hours written as 17:18, 17.3 or 17. Part of a minute is dropped, so that a limit is never exceeded."""
    bare = _HOURS_UNIT.sub("", text)
    if _HOURS.fullmatch(text) or _HOURS.fullmatch(bare) or _MINUTES_UNIT.search(text):
        return minutes(bare if _HOURS.fullmatch(bare) else text, mark)
    hours = _one(text, _readings(bare), mark, "hours, such as 17:18 or 17.3")
    return math.floor(round(min(hours, 1e9) * 60, 4))


def limit_minutes(text: str, mark: str | None = ".") -> int:
    """The time left to a check. A whole number is minutes; 17:18, 17.3 and "17 h" are hours."""
    if has_fraction(text, mark) or _HOURS_UNIT.search(text):
        return hours_as_minutes(text, mark)
    return minutes(text, mark)


def has_fraction(text: str, mark: str | None) -> bool:
    readings = _readings(text)
    values = [readings[mark]] if mark in readings else readings.values()
    return any(math.isfinite(value) and not value.is_integer() for value in values)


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
