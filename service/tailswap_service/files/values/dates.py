"""The common spellings of dates and clock times."""

import re
from collections.abc import Iterable
from datetime import UTC, date, timedelta, timezone
from typing import Literal, NamedTuple

from tailswap_service.files.findings import AmbiguityError, CellError, quoted
from tailswap_service.files.values.names import unaccented

# In English, German, French, Spanish, Portuguese, Italian and Dutch. Any beginning of three letters will do.
_MONTHS = (
    "january januar janvier enero janeiro gennaio januari",
    "february februar fevrier febrero fevereiro febbraio februari",
    "march marz mrz mars marzo marco maart mrt",
    "april avril abril aprile",
    "may mai mayo maio maggio mei",
    "june juni juin junio junho giugno",
    "july juli juillet julio julho luglio",
    "august aout agosto augustus",
    "september septembre septiembre setembro settembre",
    "october oktober octobre octubre outubro ottobre",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dezembro dicembre",
)
_MONTH = {
    name[:length]: number
    for number, names in enumerate(_MONTHS, 1)
    for name in names.split()
    for length in range(3, 11)
    if name[:length] != "jui"
}
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? *")
_YEAR = r"(?P<y>\d{4}(?!:)|\d\d)"
_DAY = r"(?P<d>\d\d?)(?:st|nd|rd|th)?"
_DATES = tuple(
    re.compile(form + r"(?![\d:])\.?")
    for form in (
        r"(?P<y>\d{4}) ?[-/.年] ?(?P<m>\d\d?|[a-z]{3,9}) ?[-/.月] ?(?P<d>\d\d?)日?",
        r"(?P<y>(?:19|20|21)\d\d)(?P<m>\d\d)(?P<d>\d\d)",
        rf"{_DAY}[-/. ]*(?P<m>[a-z]{{3,9}})[-/., ]*{_YEAR}",
        rf"(?P<m>[a-z]{{3,9}})[-/. ]*{_DAY}[-/., ]+{_YEAR}",
    )
)
_FIGURES = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)(?![\d:])\.?")
_SERIAL = re.compile(r"[3-7]\d{4}(?:[.,]\d+)?")
_SERIAL_ZERO = date(1899, 12, 30)
_CLOCK = re.compile(
    r"(?:(?P<h>\d\d?)(?:[:.h](?P<m>\d\d)(?:[:.](?P<s>\d\d(?:[.,]\d+)?))?|(?= ?[ap]))"
    r"|(?P<packed>\d{3,4})(?P<packed_s>(?<=\d{4})\d\d)?)"
    r" ?(?:(?P<half>[ap])\.?m\.?)?"
    r" ?(?:(?P<local>local|lt|l)"
    r"|(?P<offset>(?:utc|gmt) ?[-+]\d\d?(?::?\d\d)?|[-+]\d\d(?::?\d\d)?)|(?P<utc>z|utc|gmt))?"
    r" ?(?:\(?(?P<days>[-+] ?\d) ?d?\)?)?"
)
# Seconds or milliseconds since 1970, from 2001 on.
_UNIX = re.compile(r"(?:/date\()?([1-6]\d{9})(\d{3}|\.\d+)?(?:\)/)?")
_PACKED = re.compile(r"((?:19|20|21)\d{6})(\d{4}(?:\d\d)?z?)")
# What other tools write, each with the plainer spelling that it stands for.
_REWRITES = tuple(
    (re.compile(written), plain)
    for written, plain in (
        (
            r"^(?:1899-12-3[01]|1900-01-0[01]|1970-01-01|0001-01-01|(?:30.12|12.30).1899)[t ](?=\d)",
            "",
        ),  # no day
        (r"^0 days?,? ", ""),  # pandas
        (r"^([12]) days?,? (.*)", r"\2+\1"),
        (
            r"(:\d\d(?:\.\d+)? ?(?:z|(?:gmt)?[-+]\d\d:?\d\d)) ?(?:\[.+\]|\([a-z ]+\)|[a-z]{3,4})$",
            r"\1",
        ),  # zone name
        (r"^(\d\d[a-z]{3}\d{2,4}):", r"\1 "),  # SAS
        (r"^([a-z]{3} \d\d?) (\d\d:[\d:]+(?: utc| gmt)?) (\d{4})$", r"\1 \3 \2"),  # C, Unix date
        (r"(?:上午|午前|오전) ?([\d:]+)", r"\1 am"),
        (r"(?:下午|午後|오후) ?([\d:]+)", r"\1 pm"),
        (r"(\d+)[时時点](\d\d)分?", r"\1:\2"),
        (r"(?<=\d\d) ?(?:uhr|hrs?|h)$", ""),
        (r" de ", " "),
        (r"\((utc|gmt|z|lt|local)\)$", r"\1"),
    )
)
_LONGEST_SCHEDULE = timedelta(days=400)


class Spelling(NamedTuple):
    """The parts of a date or time as it was written.

    `day` has the date for each order that fits: 01/02/2027 has one for "dmy" and one for "mdy". A date with
    only one reading, such as 2027-02-01, is under "any".
    """

    day: dict[str, date]
    clock: timedelta | None = None
    zone: timezone | Literal["local"] | None = None
    days_later: int | None = None


def spell(text: str) -> Spelling:
    """A date, a clock time, or both."""
    rest = _WEEKDAY.sub("", " ".join(unaccented(text[:100]).split()))
    if unix := _UNIX.fullmatch(rest):
        days, seconds = divmod(int(unix[1]), 86400)
        return Spelling({"any": date(1970, 1, 1) + timedelta(days)}, timedelta(seconds=seconds), UTC)
    if packed := _PACKED.fullmatch(rest):
        rest = f"{packed[1]} {packed[2]}"
    if _SERIAL.fullmatch(rest):
        days, seconds = divmod(round(float(rest.replace(",", ".")) * 86400), 86400)
        clock = None if rest.isdigit() else timedelta(minutes=round(seconds / 60))
        return Spelling({"any": _SERIAL_ZERO + timedelta(days)}, clock)
    for written, plain in _REWRITES:
        rest = written.sub(plain, rest)
    try:
        day, rest = _date(rest)
        rest = re.sub(r"^(?:t|,? ?(?:at |- )?)", "", rest)
        return _clock(day, rest) if rest or not day else Spelling(day)
    except CellError:
        raise
    except (ValueError, KeyError):
        raise CellError(f"{quoted(text)} is not a date or time such as 2027-03-01 14:30") from None


def month_number(text: str) -> int | None:
    """From 3, 03, 3.0, "Mar" or "März"."""
    bare = unaccented(text).removesuffix(".0").rstrip(".月")
    return int(bare) if bare.isdecimal() and len(bare) < 3 else _MONTH.get(bare)


def _date(text: str) -> tuple[dict[str, date], str]:
    for form in _DATES:
        if found := form.match(text):
            month = int(found["m"]) if found["m"].isdigit() else _MONTH[found["m"]]
            return {"any": date(_year(found["y"]), month, int(found["d"]))}, text[found.end() :]
    if not (found := _FIGURES.match(text)):
        return {}, text
    a, mark, b, c = found.groups()
    orders = {"dmy": (c, b, a), "mdy": (c, a, b), "ymd": (a, b, c)}
    days = {}
    for order, (year, month_text, day) in orders.items():
        try:
            days[order] = date(_year(year), int(month_text), int(day))
        except ValueError:
            continue
    if not days:
        raise ValueError(text)
    if mark == "." and "dmy" in days:
        days["dotted"] = days["dmy"]  # Nowhere is the month written first with points.
    return days, text[found.end() :]


def _year(text: str) -> int:
    if len(text) == 1:
        raise ValueError(text)
    return int(text) + (2000 if len(text) == 2 else 0)


def _clock(day: dict[str, date], text: str) -> Spelling:
    if not (found := _CLOCK.fullmatch(text)):
        raise ValueError(text)
    hour, minute = (
        divmod(int(found["packed"]), 100) if found["packed"] else (int(found["h"]), int(found["m"] or 0))
    )
    second = float((found["s"] or found["packed_s"] or "0").replace(",", "."))
    if found["half"]:
        if not 1 <= hour <= 12:
            raise ValueError(text)
        hour = hour % 12 + 12 * (found["half"] == "p")
    clock = timedelta(hours=hour, minutes=minute, seconds=second)
    if minute > 59 or second >= 60 or clock > timedelta(days=1):
        raise ValueError(text)
    if (day and found["days"]) or (not day and found["offset"] in ("+01", "+02", "-01")):
        raise CellError(f"{quoted(text)} may end in days or hours; write +1 for a day, +01:00 for an offset")
    zone = _offset(found["offset"]) if found["offset"] else UTC if found["utc"] else None
    later = int(found["days"].replace(" ", "")) if found["days"] else None
    return Spelling(day, clock, "local" if found["local"] else zone, later)


def _offset(text: str) -> timezone:
    digits = re.sub(r"\D", "", text)
    hours, minutes = divmod(int(digits), 100) if len(digits) > 2 else (int(digits), 0)
    if minutes > 59:
        raise ValueError(text)
    return timezone((-1 if "-" in text else 1) * timedelta(hours=hours, minutes=minutes))


def shown_orders(spellings: Iterable[Spelling]) -> list[str]:
    """The orders of day, month and year that fit every date of a file."""
    days = [spelling.day for spelling in spellings if spelling.day and "any" not in spelling.day]
    orders = [order for order in ("dotted", "dmy", "mdy", "ymd") if all(order in day for day in days)]
    if not days:
        return []
    # 27/03/01 to 27/03/07 is a week if the year comes first, and six years if the day does.
    spans = {order: max(day[order] for day in days) - min(day[order] for day in days) for order in orders}
    likely = [order for order in orders if spans[order] < _LONGEST_SCHEDULE] or orders
    return ["dmy"] if "dotted" in likely else [order for order in likely if order != "dotted"]


def settle_date(text: str, spelling: Spelling, orders: list[str]) -> date:
    if "any" in spelling.day:
        return spelling.day["any"]
    readings = {order: spelling.day[order] for order in orders if order in spelling.day}
    if not orders:
        advice = "name the right one with --dates dmy or --dates mdy, and the others will be listed"
        raise AmbiguityError(
            f"the dates, such as {quoted(text)}, are not all in one order; {advice}", "--dates"
        )
    if not readings:
        raise CellError(f"{quoted(text)} is not a date in the order {orders[0]}")
    if len(set(readings.values())) > 1:
        both = ", or ".join(f"{day.day} {day:%B %Y} with --dates {order}" for order, day in readings.items())
        raise AmbiguityError(f"{quoted(text)} is {both}", "--dates")
    return next(iter(readings.values()))
