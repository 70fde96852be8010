"""The flight leg records (type 3), each with the time mode of its carrier record (type 2)."""

import re
from dataclasses import dataclass
from datetime import date, timedelta, timezone

from tailswap_service.files.findings import CellError, Findings, Place, quoted
from tailswap_service.files.values.dates import spell

RECORD_LENGTH = 200
_OPEN_ENDED = "00XXX00"
_DATE = r"\d\d[A-Z]{3}\d\d"
_CLOCK = r"([01]\d|2[0-3])[0-5]\d|2400"
_OFFSET = r"[-+][01]\d[0-5]\d"

# First and last byte, counted from 1 as the manual does, and the form of what they hold.
_FIELDS = {
    "suffix": (2, 2, r"[A-Z]?"),
    "airline": (3, 5, r"[A-Z0-9]{2,3}"),
    "flight number": (6, 9, r"\d+"),
    "itinerary variation": (10, 11, r"\d*"),
    "leg sequence": (12, 13, r"\d+"),
    "service type": (14, 14, r".?"),
    "period start": (15, 21, _DATE),
    "period end": (22, 28, _DATE),
    "days of operation": (29, 35, r"[1-7 ]+"),
    "frequency rate": (36, 36, r"[1-9]?"),
    "departure station": (37, 39, r"[A-Z0-9]{3}"),
    "aircraft departure time": (44, 47, _CLOCK),
    "departure UTC variation": (48, 52, _OFFSET),
    "arrival station": (55, 57, r"[A-Z0-9]{3}"),
    "aircraft arrival time": (58, 61, _CLOCK),
    "arrival UTC variation": (66, 70, _OFFSET),
    "aircraft type": (73, 75, r"[A-Z0-9]+"),
    "booking classes": (76, 95, r".*"),
    "itinerary overflow": (128, 128, r".?"),
    "onward airline": (138, 140, r"[A-Z0-9]*"),
    "onward flight number": (141, 144, r"\d*"),
    "rotation layover": (145, 145, r"\d?"),
    "onward suffix": (146, 146, r"[A-Z]?"),
    "transit layover": (148, 148, r"\d?"),
    "operating airline": (149, 149, r".?"),
    "configuration": (173, 192, r".*"),
    "departure date variation": (193, 193, r"[\dA]?"),
    "arrival date variation": (194, 194, r"[\dA]?"),
}
_SURFACE_TYPES = {"BUS", "LCH", "LMO", "RFS", "TRN", "TRS", "HOV"}
_SURFACE_SERVICES = {"U", "V"}
_OTHERS_AIRCRAFT = {"L", "Z"}


@dataclass(frozen=True)
class Call:
    """One end of a leg. `day` counts from the flight's first departure, where the record says."""

    station: str
    clock: timedelta
    zone: timezone
    day: int | None


@dataclass(frozen=True)
class LegRecord:
    """One record of type 3. The layovers are whole days on the ground after the leg.

    `not_flown` says why the airline's own aircraft do not fly it, as for a code share or a bus.
    """

    line: int
    in_utc: bool
    airline: str
    flight: str
    itinerary: str
    sequence: int
    first_day: date | None
    last_day: date | None
    weekdays: frozenset[int]
    every_weeks: int
    departure: Call
    arrival: Call
    aircraft_type: str
    seats: int | None
    onward: str | None
    onward_layover: int
    transit_layover: int
    not_flown: str | None


def read_records(text: str, label: str, findings: Findings) -> list[LegRecord]:
    lines = text.split("\n")
    if len(lines[0]) > 2 * RECORD_LENGTH:  # As on tape: fixed blocks with no line ends.
        lines = [line[at : at + RECORD_LENGTH] for line in lines for at in range(0, len(line), RECORD_LENGTH)]
    records, mode, closed = [], None, True
    for number, line in enumerate(lines, 1):
        place = Place(label, number)
        if line.startswith("2"):
            mode, closed = line[1:2], False
            if mode not in ("U", "L"):
                findings.problem(
                    place._replace(column="2"), f"the time mode must be U or L, not {quoted(mode)}"
                )
        elif line.startswith("3") and mode is None:
            findings.problem(place, "no carrier record (type 2) comes first to say if times are UTC or local")
            break
        elif line.startswith("3"):
            if fields := _fields(line, place, findings):
                try:
                    records.append(_record(fields, number, in_utc=mode == "U"))
                except CellError as error:
                    findings.problem(place._replace(column="15-28 (period)"), error)
        elif line.startswith("5"):
            closed = True
        elif line.strip() and line[0] not in "014" and mode is not None:
            findings.problem(place, f"{quoted(line.strip())} is not a record of type 1 to 5")
    if not closed:
        findings.note(Place(label), "no trailer record (type 5) ends it, so it may have been cut short")
    return records


def _fields(line: str, place: Place, findings: Findings) -> dict[str, str] | None:
    fields = {name: line[first - 1 : last].strip() for name, (first, last, _) in _FIELDS.items()}
    for name, (first, last, form) in _FIELDS.items():
        if not re.fullmatch(form, fields[name], re.ASCII):
            # One slipped byte spoils every field after it, so only the first is named.
            cause = f"{quoted(fields[name])} is no {name}" if fields[name] else f"the {name} is missing"
            findings.problem(place._replace(column=f"{first}-{last}"), cause)
            return None
    return fields


def _record(fields: dict[str, str], line: int, in_utc: bool) -> LegRecord:
    first, last = _day(fields["period start"]), _day(fields["period end"])
    if first and last and last < first:
        raise CellError("the period ends before it starts")
    onward = fields["onward flight number"]
    return LegRecord(
        line=line,
        in_utc=in_utc,
        airline=fields["airline"],
        flight=f"{fields['airline']}{int(fields['flight number'])}{fields['suffix']}",
        itinerary=fields["itinerary overflow"] + fields["itinerary variation"],
        sequence=int(fields["leg sequence"]),
        first_day=first,
        last_day=last,
        weekdays=frozenset(map(int, fields["days of operation"].replace(" ", ""))),
        every_weeks=int(fields["frequency rate"] or 1),
        departure=_call(fields, "departure"),
        arrival=_call(fields, "arrival"),
        aircraft_type=fields["aircraft type"],
        seats=_seats(fields["configuration"]) or _seats(fields["booking classes"]),
        onward=f"{fields['onward airline'] or fields['airline']}{int(onward)}{fields['onward suffix']}"
        if onward
        else None,
        onward_layover=int(fields["rotation layover"] or 0),
        transit_layover=int(fields["transit layover"] or 0),
        not_flown=_why_not_flown(fields),
    )


def _why_not_flown(fields: dict[str, str]) -> str | None:
    if fields["operating airline"] in _OTHERS_AIRCRAFT:
        return f"a code share (byte 149 is {fields['operating airline']})"
    if fields["aircraft type"] in _SURFACE_TYPES:
        return f"surface transport (the aircraft type is {fields['aircraft type']})"
    if fields["service type"] in _SURFACE_SERVICES:
        return f"surface transport (byte 14 is {fields['service type']})"
    return None


def _day(text: str) -> date | None:
    return None if text == _OPEN_ENDED else spell(text).day["any"]


def _call(fields: dict[str, str], end: str) -> Call:
    offset, day = fields[f"{end} UTC variation"], fields[f"{end} date variation"]
    zone = timezone(_span(offset[1:]) * (-1 if offset[0] == "-" else 1))
    days = None if not day else -1 if day == "A" else int(day)
    return Call(fields[f"{end} station"], _span(fields[f"aircraft {end} time"]), zone, days)


def _span(hhmm: str) -> timedelta:
    return timedelta(hours=int(hhmm[:2]), minutes=int(hhmm[2:]))


def _seats(layout: str) -> int | None:
    """The cabins' sum, as in J14W34Y316VV364. After VV comes a version, and after LL or PP cargo units."""
    cabins = re.split("VV|LL|PP", layout)[0]
    return sum(map(int, re.findall(r"[A-Z](\d{1,3})", cabins))) or None
