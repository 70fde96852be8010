"""Passengers and fares: as given, else from a load factor and the leg's revenue, else 0."""

from tailswap_service.files.findings import Findings
from tailswap_service.files.layout.table import Table
from tailswap_service.text import plural


def complete_loads(tables: dict[str, Table], findings: Findings) -> None:
    flights = tables["flights"]
    seats = {record.get("fleet"): record.get("seats", 0) for record in tables["fleets"].records}
    fleet_of = {record.get("tail"): record.get("fleet") for record in tables["aircraft"].records}
    for record in flights.records:
        if "load_factor" in record:
            cabin = record.get("seats") or seats.get(fleet_of.get(record.get("tail")), 0)
            record.setdefault("passengers", round(record["load_factor"] * cabin))
        if "revenue" in record and record.get("passengers"):
            record.setdefault("fare", round(record["revenue"] / record["passengers"], 2))
    for column, other, how, effect in (
        ("passengers", "load_factor", "times the seats", "every leg is taken as empty"),
        ("fare", "revenue", "divided by the passengers", "no fares are lost"),
    ):
        if column in flights.headers:
            _note_blanks(flights, column, findings)
        elif other in flights.headers:
            findings.note(flights.place(), f"no {column} column, so it is {flights.headers[other]} {how}")
        else:
            findings.note(flights.place(), f"no {column} column, so {effect}")


def _note_blanks(flights: Table, column: str, findings: Findings) -> None:
    blank = [index for index, record in enumerate(flights.records) if column not in record]
    if blank := [index for index in blank if (index, column) not in flights.reported]:
        message = f"no value in {plural(len(blank), 'row')}, this one first; taken as 0"
        findings.note(flights.place(blank[0], column), message)
