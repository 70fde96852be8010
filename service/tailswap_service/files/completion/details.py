"""Smaller completions: ids for checks and legs, block times by type, bans on a whole airport."""

import re
from collections import defaultdict

from tailswap_schemas.tables import derived_check_id
from tailswap_service.files.findings import Findings
from tailswap_service.files.layout.table import Table
from tailswap_service.files.records.rows import leg_id
from tailswap_service.text import plural


def name_checks(checks: Table, findings: Findings) -> None:
    if "check" in checks.headers:
        return
    findings.note(checks.place(), "no check column, so each check is named after its tail and start")
    for index, record in enumerate(checks.records):
        if "tail" in record and "start" in record:
            record["check"] = derived_check_id(record["tail"], record["start"])
        checks.reported.add((index, "check"))


def name_twin_legs(flights: Table, findings: Findings) -> None:
    """A derived id has no destination in it, so two legs under one number may need theirs to differ."""
    first_to: dict[str, str] = {}
    for index, record in enumerate(flights.records):
        leg, to = None if "leg" in record else leg_id(record), record.get("destination")
        if leg and to and first_to.setdefault(leg, to) != to:
            record["leg"] = f"{leg}-{to}"
            message = f"another leg has this number, origin and time, so this one's id is {record['leg']}"
            findings.note(flights.place(index, "flight"), message, "twin")


def merge_block_times(block_times: Table, fleets: set[str], findings: Findings) -> None:
    """A ferry has one block time for all fleets, so each pair takes that of the slowest of `fleets`."""
    if "fleet" not in block_times.headers:
        return
    records, pairs = block_times.records, defaultdict(list)
    for index, record in enumerate(records):
        if record.keys() >= {"origin", "destination", "minutes"}:
            pairs[record["origin"], record["destination"]].append(index)
    dropped, differing = set[int](), 0
    for rows in pairs.values():
        ours = [index for index in rows if records[index].get("fleet") in fleets] or rows
        dropped |= set(rows) - {max(ours, key=lambda index: records[index]["minutes"])}
        differing += len({records[index]["minutes"] for index in ours}) > 1
    block_times.drop(dropped)
    if differing:
        message = f"block times differ by type for {plural(differing, 'pair')}; each takes its longest"
        findings.note(block_times.place(None, "fleet"), message)


def split_airport_bans(bans: Table, findings: Findings) -> None:
    """A ban on an airport is two: one on leaving it, and one on flying to it."""
    for index, record in list(enumerate(bans.records)):
        if "airport" in record and record.keys() & {"origin", "destination"}:
            findings.problem(bans.place(index, "airport"), "give either an airport or a route, not both")
        elif airport := record.pop("airport", None):
            fields = {"tail": "tail", "destination": "airport", "start": "start", "end": "end"}
            bans.borrow(record | {"destination": airport}, bans, index, fields)
            record["origin"] = airport


def split_fleet_lists(table: Table, fleets: set[str]) -> None:
    """Splits "A330 737" and "A330/737", unless a fleet has that very name."""
    for record in table.records:
        names: list[str] = []
        for item in record.get("fleets", ()):
            parts = re.split("[ /]+", item)
            names += [item] if item in fleets or fleets.isdisjoint(parts) else parts
        if names:
            record["fleets"] = names
