"""Judges by its first values whether a column can hold a field. This works in any language."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import suppress
from enum import IntEnum

from tailswap_service.files.findings import CellError
from tailswap_service.files.values import numbers
from tailswap_service.files.values.clocks import plain_clocks
from tailswap_service.files.values.dates import Spelling, month_number, spell
from tailswap_service.files.values.names import name
from tailswap_service.files.vocabulary.statuses import is_telling, says_flown

Known = Mapping[str, Collection[str]]
"""For "tail" and "fleet", the names that the tables read so far list."""

TIME_FIELDS = "departure", "arrival", "start", "end", "latest_start", "counted_from"
_JUDGED = 40

AIRPORT_CODE = re.compile(r"[A-Z][A-Z0-9]{2,3}")
DESIGNATOR = re.compile(r"(?:[A-Z]{2,3}|[A-Z]\d|\d[A-Z])[ -]?\d{1,4}[A-Z]?")
REGISTRATION = re.compile(
    r"N[1-9][0-9A-Z]{2,4}|\d?[A-Z]\d?[A-Z]?-[A-Z0-9]{3,5}|[A-Z]{5}|JA\d\w{3}|(?:HL|B)\d{4}"
)
AIRCRAFT_TYPE = re.compile(
    r"(?:airbus|boeing|embraer|bombardier|de havilland|dash|saab|fokker|comac|cessna|波音|空客).*"
    r"|(?:A-?(?:220|300|31[089]|32[01]|33[0239]|34[0356]|35[09K]|38[08]|[12][019]N)|B-?7[0-8][\dA-Z]|B3[789X]M"
    r"|7[0-8]7-|(?:E|ERJ|EMB)[ -]?[12]\d\d|E75[LS]|CRJ|ATR|AT[47]\d|DH[8C]|Q[234]00|MD-?\d\d|BCS[13]|C919)"
    r"(?:[ (/-].*|[\dA-Z-]{0,5}|neo|ceo)",
    re.IGNORECASE,
)
IATA_TYPE = re.compile(
    r"3(?:1[89]|2[01ABNQS]|3[0239]|4[036]|5[019]|88)|7[3-8][\dA-Z]|7M[789]|22[13]|E[79][05W]"
)
_CATEGORY = re.compile(
    r"[a-z]|.*(?:wing|engine|rotorcraft).*|corporation|individual|(?:co-)?owned|leased|flight|flt|leg|pax|passenger"
    r"|cargo|ferry|positioning|charter|scheduled|revenue|dom(?:estic)?|int(?:ernational|l)?|maintenance|aog",
    re.IGNORECASE,
)


class Fit(IntEnum):
    NO = 0
    EMPTY = 1
    POSSIBLE = 2
    LIKELY = 3
    CLEAR = 4
    LISTED = 5


def fit(field: str, values: Sequence[str], known: Known) -> Fit:
    """`values` are the column's first cells that are not blank, in order."""
    if not values:
        return Fit.EMPTY
    if field in known and share(values, lambda value: name(value) in known[field]) >= 0.5:
        return Fit.LISTED
    judge = _JUDGES.get(field)
    return judge(values) if judge else Fit.POSSIBLE


def share(values: Sequence[str], test: Callable[[str], object]) -> float:
    distinct = list(dict.fromkeys(values))[:_JUDGED]
    return sum(bool(test(value)) for value in distinct) / max(len(distinct), 1)


def mostly(values: Sequence[str], test: Callable[[str], object]) -> bool:
    return share(values, test) > 0.5


def spelling_of(text: str) -> Spelling:
    """An empty spelling if the text is no date or time."""
    with suppress(CellError):
        return spell(text)
    return Spelling({})


def spellings(values: Sequence[str]) -> list[Spelling]:
    plain = plain_clocks(set(values))
    return [spelling_of(plain.get(value, value)) for value in values[:_JUDGED]]


def looks_like_types(values: Sequence[str]) -> bool:
    return mostly(values, AIRCRAFT_TYPE.fullmatch) or share(values, IATA_TYPE.fullmatch) == 1


def may_hold_tails(values: Sequence[str]) -> bool:
    """Registrations, or short codes that vary, as ship numbers do."""
    if mostly(values, REGISTRATION.fullmatch):
        return True
    codes = mostly(values, lambda value: re.fullmatch(r"[\w#/-]{1,12}", value) and not _is_word(value))
    return codes and len(set(values)) > 1 and _date(values) == Fit.NO and not _counts_rows(values)


def _is_word(value: str) -> bool:
    return is_telling(value) or says_flown(value) or bool(_CATEGORY.fullmatch(value))


def _counts_rows(values: Sequence[str]) -> bool:
    return all(map(str.isdecimal, values)) and any(
        [value.lstrip("0") or "0" for value in values] == [str(first + step) for step in range(len(values))]
        for first in (0, 1)
    )


def _time(values: Sequence[str]) -> Fit:
    found = spellings(values)
    if 2 * sum(each.clock is not None for each in found) > len(found):
        # A workbook gives a date as midnight.
        return Fit.POSSIBLE if all(each.day and not each.clock for each in found) else Fit.LIKELY
    return Fit.NO


def _date(values: Sequence[str]) -> Fit:
    return Fit.LIKELY if mostly(values, lambda value: spelling_of(value.removesuffix(".0")).day) else Fit.NO


def _airport(values: Sequence[str]) -> Fit:
    if mostly(values, AIRPORT_CODE.fullmatch):
        return Fit.CLEAR
    is_time = _time(values) != Fit.NO or _date(values) != Fit.NO
    return Fit.NO if is_time else Fit.POSSIBLE


def _flight(values: Sequence[str]) -> Fit:
    if mostly(values, DESIGNATOR.fullmatch):
        return Fit.CLEAR
    if _counts_rows(values):
        return Fit.NO
    if not mostly(values, lambda value: re.fullmatch(r"\d{1,4}(?:\.0|[A-Z])?", value)):
        return Fit.POSSIBLE
    # Ids rise down the file without a repeat. A few flight numbers may too, so this only breaks a tie.
    rising = all(map(str.isdecimal, values)) and list(values) == sorted(
        set(values), key=lambda v: (len(v), v)
    )
    return Fit.POSSIBLE if rising and len(values) > 20 else Fit.LIKELY


def _leg(values: Sequence[str]) -> Fit:
    """1, 2, 1, 2 numbers the legs within each flight, and is no id."""
    sequence = all(re.fullmatch(r"0?\d", value) for value in values) and len(set(values)) < len(values)
    return Fit.NO if sequence else Fit.POSSIBLE


def _tail(values: Sequence[str]) -> Fit:
    if share(values, AIRCRAFT_TYPE.fullmatch) > 0.8 and not mostly(values, re.compile(r"B-?\d{4}").fullmatch):
        return Fit.NO
    return Fit.CLEAR if mostly(values, REGISTRATION.fullmatch) else Fit.POSSIBLE


def _fleet(values: Sequence[str]) -> Fit:
    if mostly(values, _CATEGORY.fullmatch):
        return Fit.NO
    return Fit.LIKELY if mostly(values, re.compile(r"\d").search) else Fit.POSSIBLE


def _if(test: Callable[[str], object]) -> Callable[[Sequence[str]], Fit]:
    return lambda values: Fit.LIKELY if mostly(values, test) else Fit.NO


def _reads(read: Callable[[str, str | None], float]) -> Callable[[str], bool]:
    def test(value: str) -> bool:
        with suppress(CellError):
            return read(value, ".") >= 0
        return False

    return test


_JUDGES: dict[str, Callable[[Sequence[str]], Fit]] = {
    **dict.fromkeys(TIME_FIELDS, _time),
    **dict.fromkeys(("date", "arrival_date", "end_date"), _date),
    **dict.fromkeys(("origin", "destination", "airport", "end_airport"), _airport),
    "flight": _flight,
    "leg": _leg,
    "tail": _tail,
    "fleet": _fleet,
    "year": _if(re.compile(r"(?:19|20|21)?\d\d(?:\.0|年)?").fullmatch),
    "month": _if(month_number),
    "day": _if(re.compile(r"[0-3]?\d(?:\.0|日)?").fullmatch),
    "carrier": lambda values: Fit.CLEAR if mostly(values, lambda value: len(value) <= 3) else Fit.POSSIBLE,
    "seats": _if(_reads(numbers.seats)),
    "load_factor": _if(_reads(numbers.share)),
    "revenue": _if(_reads(numbers.money)),
}
