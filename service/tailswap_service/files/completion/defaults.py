"""Fills in what a bare flight list and fleet table leave out, and says so."""

from dataclasses import replace
from typing import Any

from tailswap_schemas.tables import derived_check_id
from tailswap_service.files.findings import Findings, Place
from tailswap_service.files.layout.table import Table

SEATS = 150
TURN_MINUTES = 30
COST_PER_SEAT_HOUR = 25

_FIGURES = "seats", "turn_minutes", "cost_per_hour", "range_minutes", "swap_group", "barred_airports"


def complete(tables: dict[str, Table], source: str, findings: Findings) -> None:
    """Derives the aircraft or the fleets from the other tables where they have none of their own."""
    flights, fleets = tables["flights"], tables.get("fleets")
    if "aircraft" in tables:
        _compare_types(flights, tables["aircraft"], findings)
    elif fleets and "tail" in fleets.headers:
        tables["aircraft"] = replace(fleets, name="aircraft")
    elif aircraft := _aircraft_flown(flights, fleets, source, findings):
        tables["aircraft"] = aircraft
    else:
        return
    if fleets is None or "tail" in fleets.headers:
        tables["fleets"] = _one_row_each(fleets or tables["aircraft"], "fleets", "fleet", _FIGURES, findings)
    _fleet_figures(tables["fleets"], findings)
    tables["aircraft"] = _without_strays(tables["aircraft"], flights, tables.get("checks"), findings)
    for column, effect in (("passengers", "every leg is taken as empty"), ("fare", "no fares are lost")):
        if column not in flights.headers:
            findings.note(flights.place(), f"no {column} column, so {effect}")
    if "block_times" not in tables:
        message = "no block times, so added legs are timed from the schedule, else from airport coordinates"
        findings.note(Place(source), message)


def name_checks(checks: Table, findings: Findings) -> None:
    if "check" in checks.headers:
        return
    findings.note(checks.place(), "no check column, so each check is named after its tail and start")
    for index, record in enumerate(checks.records):
        if "tail" in record and "start" in record:
            record["check"] = derived_check_id(record["tail"], record["start"])
        checks.reported.add((index, "check"))


def _aircraft_flown(flights: Table, fleets: Table | None, source: str, findings: Findings) -> Table | None:
    if "fleet" in flights.headers:
        aircraft = _one_row_each(flights, "aircraft", "tail", ("fleet",), findings)
    elif fleets and len(fleets.records) == 1 and "fleet" in fleets.records[0]:
        aircraft = _one_row_each(flights, "aircraft", "tail", (), findings)
        for record in aircraft.records:
            record["fleet"] = fleets.records[0]["fleet"]
    else:
        message = "nothing says which fleet each tail belongs to: add an aircraft table (tail, fleet)"
        findings.problem(Place(source), f"{message}, or an aircraft type column to the flights")
        return None
    message = "no aircraft table, so the tails are those that fly, each starting at its first origin"
    findings.note(Place(source), f"{message}, with no spares")
    return aircraft


def _one_row_each(source: Table, name: str, key: str, columns: tuple[str, ...], findings: Findings) -> Table:
    """One record for each value of `key`, placed at its first row. Later rows may repeat or omit the rest."""
    headers = {column: text for column, text in source.headers.items() if column in (key, *columns)}
    table = Table(name, source.label, headers, [])
    positions: dict[str, int] = {}
    for index, record in enumerate(source.records):
        if key not in record:
            continue
        position = positions.setdefault(record[key], len(positions))
        if position == len(table.records):
            table.lines.append(source.lines[index])
            table.records.append({key: record[key]})
        table.reported |= {(position, column) for column in columns if (index, column) in source.reported}
        merged: dict[str, Any] = table.records[position]
        for column in columns:
            if column in record and merged.setdefault(column, record[column]) != record[column]:
                message = (
                    f"{key} {record[key]} has {merged[column]} in an earlier row, but {record[column]} here"
                )
                advice = "; give each layout a fleet name of its own" if key == "fleet" else ""
                findings.problem(source.place(index, column), message + advice)
    return table


def _without_strays(aircraft: Table, flights: Table, checks: Table | None, findings: Findings) -> Table:
    """A list with no airport column cannot say where a tail that does not fly stands, unless a check does."""
    flying = {record.get("tail") for record in flights.records}
    listed = {record.get("tail") for record in aircraft.records}
    if "airport" in aircraft.headers or aircraft.reported or None in listed or not flying <= listed:
        return aircraft
    standing = [record for record in checks.records if "start" in record] if checks else []
    standing.sort(key=lambda record: record["start"], reverse=True)
    hangars = {record.get("tail"): record.get("airport") for record in standing}
    kept = Table(aircraft.name, aircraft.label, aircraft.headers, [])
    for index, record in enumerate(aircraft.records):
        tail = record["tail"]
        if tail in flying or tail in hangars:
            kept.lines.append(aircraft.lines[index])
            kept.records.append(record if tail in flying else record | {"airport": hangars[tail]})
        else:
            message = f"left out {tail}, which has no legs; an airport column would make it a spare"
            findings.note(aircraft.place(index), message)
    return kept


def _compare_types(flights: Table, aircraft: Table, findings: Findings) -> None:
    if "fleet" not in flights.headers:
        return
    fleet_of = {record.get("tail"): record.get("fleet") for record in aircraft.records}
    fleets = set(fleet_of.values()) - {None}
    for index, record in enumerate(flights.records):
        listed = fleet_of.get(record.get("tail"))
        if listed and record.get("fleet") in fleets and record["fleet"] != listed:
            message = f"the aircraft table has {record['tail']} in fleet {listed}, not {record['fleet']}"
            findings.problem(flights.place(index, "fleet"), message)


def _fleet_figures(fleets: Table, findings: Findings) -> None:
    assumed = {
        "seats": f"to have {SEATS} seats",
        "turn_minutes": f"to need a turn of {TURN_MINUTES} minutes",
        "cost_per_hour": f"to cost {COST_PER_SEAT_HOUR} a seat an hour",
        "range_minutes": "to have the range for any leg",
        "swap_group": "to swap with any other",
    }
    absent = [column for column in assumed if column not in fleets.headers]
    for record in fleets.records:
        values = {"seats": SEATS, "turn_minutes": TURN_MINUTES}
        values["cost_per_hour"] = COST_PER_SEAT_HOUR * record.get("seats", SEATS)
        record.update({column: values[column] for column in absent if column in values})
    for column in absent:
        findings.note(fleets.place(), f"no {column} column, so each fleet is assumed {assumed[column]}")
