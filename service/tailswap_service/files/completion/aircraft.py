"""Finds the tails and their fleets where there is no aircraft table, and trims one that lists too many."""

from tailswap_service.files.completion import defaults
from tailswap_service.files.findings import Findings, Place, quoted
from tailswap_service.files.layout.evidence import looks_like_types
from tailswap_service.files.layout.mapping import TableMapping
from tailswap_service.files.layout.table import Table
from tailswap_service.files.vocabulary.statuses import says_ground


def find_aircraft(tables: dict[str, Table], mapping: TableMapping, source: str, findings: Findings) -> None:
    """Adds the aircraft table if it is missing and can be derived. Legs without a tail get a fleet."""
    flights, fleets = tables["flights"], tables.get("fleets")
    for record in flights.records:
        # A block of ground time may carry its own label in the column of types.
        if says_ground(record.get("fleet", "")):
            del record["fleet"]
    if "aircraft" not in tables and fleets and "tail" in fleets.headers:
        tables["aircraft"] = fleets.copy()
        tables["aircraft"].name = "aircraft"
    if "aircraft" in tables:
        _compare_types(flights, tables["aircraft"], findings)
    if "fleet" not in flights.headers and ("aircraft" not in tables or "tail" not in flights.headers):
        if not (fleet := _only_fleet(tables, mapping, source, findings)):
            tables.pop("aircraft", None)
            return
        for record in flights.records:
            record["fleet"] = fleet
    if "aircraft" not in tables:
        tables["aircraft"] = _tails_flown(flights, findings)
        if "tail" in flights.headers:
            message = "no aircraft table, so the tails are those that fly, each starting at its first origin"
            findings.note(Place(source), f"{message}, with no spares")


def _only_fleet(
    tables: dict[str, Table], mapping: TableMapping, source: str, findings: Findings
) -> str | None:
    """The fleet of every leg, for flights that name none. None if that has been reported as unknown."""
    listed = tables.get("aircraft") or tables.get("fleets")
    names: set[str | None] = {record.get("fleet") for record in listed.records} if listed else set()
    if len(names) == 1 and None not in names:
        return names.pop()
    unread = tables["flights"].unread if mapping.says_nothing_of("fleet") else {}
    if likely := next((header for header, values in unread.items() if looks_like_types(values)), None):
        advice = f"use --map {quoted(f'fleet={likely}')}, or --map fleet= if it does not"
        message = f"no column is named fleet, but {quoted(likely)} seems to hold aircraft types; {advice}"
        findings.problem(tables["flights"].place(), message, "--map")
    elif listed:
        message = "nothing says which fleet each tail belongs to: add an aircraft table (tail, fleet)"
        findings.problem(Place(source), f"{message}, or an aircraft type column to the flights", "--map")
    else:
        message = f"no aircraft types, so all tails form one fleet, {defaults.FLEET}, and any may fly any leg"
        findings.note(Place(source), f"{message}; an aircraft table (tail, fleet) keeps the types apart")
        return defaults.FLEET
    return None


def _tails_flown(flights: Table, findings: Findings) -> Table:
    """A row for each tail, placed at its first leg. Its other legs may repeat the type or leave it blank."""
    aircraft, positions = Table("aircraft", flights.label, {}), dict[str, int]()
    for index, record in enumerate(flights.records):
        if "tail" not in record:
            continue
        tail = record["tail"]
        if positions.setdefault(tail, len(positions)) == len(aircraft.records):
            aircraft.borrow({"tail": tail}, flights, index, {"tail": "tail", "fleet": "fleet"})
        row = aircraft.records[positions[tail]]
        if "fleet" in record and row.setdefault("fleet", record["fleet"]) != record["fleet"]:
            message = f"tail {tail} has {row['fleet']} in an earlier row, but {record['fleet']} here"
            advice = "an aircraft table (tail, fleet) with --map fleet= settles it"
            findings.problem(flights.place(index, "fleet"), f"{message}; {advice}", "two types")
    return aircraft


def _compare_types(flights: Table, aircraft: Table, findings: Findings) -> None:
    fleet_of = {record.get("tail"): record.get("fleet") for record in aircraft.records}
    fleets = set(fleet_of.values()) - {None}
    for index, record in enumerate(flights.records):
        listed = fleet_of.get(record.get("tail", ""))
        if listed and record.get("fleet") in fleets and record["fleet"] != listed:
            message = f"the aircraft table has {record['tail']} in fleet {listed}, not {record['fleet']}"
            advice = "--map fleet= goes by the aircraft table"
            findings.problem(flights.place(index, "fleet"), f"{message}; {advice}", "two types")


def place_idle_tails(tables: dict[str, Table], lost_legs: set[str], findings: Findings) -> None:
    """A tail without legs or an airport starts at its first check. Without one it is left out.

    Where the table has a column of airports, a blank there is a problem instead, unless the tail's legs
    were left out (`lost_legs`) or it has only blocks of ground time.
    """
    aircraft, checks = tables["aircraft"], tables.get("checks")
    flying = {record.get("tail") for record in tables["flights"].records}
    standing = [record for record in checks.records if "start" in record] if checks else []
    standing.sort(key=lambda record: record["start"], reverse=True)
    first_check_at = {record.get("tail"): record.get("airport") for record in standing}
    idle = []
    for index, record in enumerate(aircraft.records):
        tail = record.get("tail")
        if tail is None or tail in flying or "airport" in record or (index, "airport") in aircraft.reported:
            continue
        if "airport" in aircraft.headers and tail not in lost_legs:
            continue
        if first_check_at.get(tail):
            record["airport"] = first_check_at[tail]
        else:
            idle.append(index)
            message = f"left out {tail}, which has no legs; an airport in its row would make it a spare"
            findings.note(aircraft.place(index), message, "no legs")
    if len(idle) < len(aircraft.records):
        aircraft.drop(idle)
