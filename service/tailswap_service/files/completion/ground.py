"""Turns the rows of a flights table that are time on the ground, such as AOG blocks, into standing checks.

Planned as a leg, such a row could be cancelled, and the grounded aircraft would then fly.
"""

import re
from datetime import timedelta
from typing import Any, Literal

from tailswap_schemas.tables import derived_check_id
from tailswap_service.files.findings import Findings, quoted
from tailswap_service.files.layout.mapping import ExportMapping
from tailswap_service.files.layout.table import Table
from tailswap_service.files.records.selection import LeftOut
from tailswap_service.files.values.names import key
from tailswap_service.files.vocabulary.statuses import says_circular, says_ground

# Training, test and scenic flights without booked passengers are seldom longer.
LONGEST_EMPTY_CIRCUIT = timedelta(hours=4)
_CHECK_FIELDS = {
    "check": "flight",
    "tail": "tail",
    "airport": "origin",
    "start": "departure",
    "end": "arrival",
}

_Kind = Literal["flight", "check", "short", "unclear"]


def move_ground_blocks(
    tables: dict[str, Table], export: ExportMapping, left_out: LeftOut, findings: Findings
) -> None:
    flights, blocks = tables["flights"], []
    legs = [
        record for record in flights.records if record.get("destination") not in (record.get("origin"), None)
    ]
    served = {record.get(end) for record in legs for end in ("origin", "destination")}
    for index, record in enumerate(flights.records):
        if not record.keys() >= {"tail", "departure", "arrival"}:
            continue
        kind, place = _kind(flights, index, export, served), flights.place(index)
        if kind == "check":
            blocks.append(index)
        elif kind == "unclear":
            message = f"{_described(flights, index)} stays at {record['origin']} with no passengers"
            advice = "say what such rows are with --same-airport check or --same-airport flight"
            findings.problem(place, f"{message}, and may be time on the ground; {advice}", "--same-airport")
        elif kind == "short" and flights.headers.get("leg") != "leg":
            message = f"{_described(flights, index)} ends where it starts, and is taken as a flight"
            findings.note(place, f"{message}; --same-airport check holds the tail instead", "circular")
    for index in blocks:
        checks = tables.setdefault("checks", Table("checks", flights.label, {}))
        check = _check(flights.records[index], legs, served)
        checks.borrow(check, flights, index, _CHECK_FIELDS)
        message = (
            f"{_described(flights, index)} is not a flight; it holds {check['tail']} as a standing check"
        )
        findings.note(flights.place(index), message, "ground")
    left_out.drop(flights, blocks)


def _described(flights: Table, index: int) -> str:
    name = flights.text(index, "flight")
    times = f"{flights.text(index, 'departure')} to {flights.text(index, 'arrival')}"
    return f"{quoted(name) if name else 'the row'} ({times})"


def _kind(flights: Table, index: int, export: ExportMapping, served: set[Any]) -> _Kind:
    record = flights.records[index]
    origin, destination = record.get("origin"), record.get("destination")
    if origin and destination and origin != destination and not export.statuses:
        return "flight"
    labels = [flights.text(index, column) for column in ("flight", "status", "fleet")]
    labels += [origin] if origin and origin not in served else []
    remarks = [text for _, text in flights.remarks.get(flights.lines[index], ())]
    if any(export.statuses.get(key(text)) == "ground" for text in labels + remarks if text):
        return "check"
    if destination not in (origin, None) or export.statuses.get(key(labels[0])) == "flown":
        return "flight"
    if record.get("passengers"):
        return "flight"
    if any(says_ground(text) and key(text) not in export.statuses for text in labels + remarks):
        return "check"
    if destination is None or any(map(says_circular, labels + remarks)):
        return "flight"
    if export.options.same_airport:
        return export.options.same_airport
    if not re.search("[1-9]", labels[0]):
        return "check"
    return "short" if record["arrival"] - record["departure"] <= LONGEST_EMPTY_CIRCUIT else "unclear"


def _check(block: dict[str, Any], legs: list[dict[str, Any]], served: set[Any]) -> dict[str, Any]:
    tail, start, airport = block["tail"], block["departure"], block.get("origin")
    name = "-".join(filter(None, [block.get("flight", "")[:80], derived_check_id(tail, start)]))
    check = {"check": block.get("leg", name), "tail": tail, "start": start, "end": block["arrival"]}
    if airport is None or (airport not in served and says_ground(airport)):
        airport = _whereabouts(block, legs)
    elif block.get("destination", airport) != airport:
        check["end_airport"] = block["destination"]
    return check | ({"airport": airport} if airport else {})


def _whereabouts(block: dict[str, Any], legs: list[dict[str, Any]]) -> str | None:
    """Where the tail's legs leave it, for a block that names no airport."""
    own = [leg for leg in legs if leg.get("tail") == block["tail"] and "departure" in leg]
    own.sort(key=lambda leg: leg["departure"])
    before = [leg.get("destination") for leg in own if leg["departure"] < block["departure"]]
    return before[-1] if before else own[0].get("origin") if own else None
