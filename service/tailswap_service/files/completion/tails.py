"""Builds rotations for the legs that have an aircraft type and no tail."""

from collections import defaultdict
from datetime import timedelta
from itertools import count
from typing import Any

from tailswap_service.files.completion.defaults import TURN_MINUTES
from tailswap_service.files.completion.rotations import Stretch, fewest_rotations, placeholder_tail
from tailswap_service.files.findings import Findings, listed
from tailswap_service.files.layout.table import Table
from tailswap_service.files.records.rows import leg_id
from tailswap_service.text import plural

_NEEDED = {"fleet", "origin", "destination", "departure", "arrival"}

_Record = dict[str, Any]


def assign_tails(tables: dict[str, Table], findings: Findings) -> None:
    """Gives each rotation to a listed tail that has no legs, or else to a placeholder such as 320-P01."""
    flights, aircraft = tables["flights"], tables["aircraft"]
    rotations = _rotations(flights, tables["fleets"], findings)
    if not rotations:
        return
    lines = [[flights.records[index] for index in rotation] for rotation in rotations]
    _give_to_listed_tails(lines, tables)
    taken, placeholders = {record.get("tail") for record in aircraft.records}, []
    for rotation, line in zip(rotations, lines, strict=True):
        if "tail" not in line[0]:
            fleet = line[0]["fleet"]
            tail = next(name for number in count(1) if (name := placeholder_tail(fleet, number)) not in taken)
            taken.add(tail)
            placeholders.append(tail)
            aircraft.borrow({"tail": tail, "fleet": fleet}, flights, rotation[0], {"fleet": "fleet"})
            _give(line, tail)
    message = (
        f"no tail is given for {plural(sum(map(len, lines)), 'leg')}, so they are joined into "
        f"{plural(len(lines), 'rotation')}: the fewest that need no ferry"
    )
    findings.note(
        flights.place(), message + (f"; placeholder tails: {listed(placeholders, 5)}" * bool(placeholders))
    )


def _rotations(flights: Table, fleets: Table, findings: Findings) -> list[list[int]]:
    """The row indices of each rotation. The legs of a through flight stay together."""
    turns = {record.get("fleet"): record.get("turn_minutes", TURN_MINUTES) for record in fleets.records}
    untailed = [index for index, record in enumerate(flights.records) if "tail" not in record]
    for index in untailed:
        record = flights.records[index]
        if "fleet" not in record and len(turns) == 1:
            record["fleet"] = next(iter(turns))
        elif "fleet" not in record and (index, "fleet") not in flights.reported:
            findings.problem(flights.place(index, "fleet"), "a leg without a tail needs its aircraft type")
        flights.reported.add((index, "tail"))
    whole = [index for index in untailed if flights.records[index].keys() >= _NEEDED]
    groups: list[list[int]] = []
    group_ending_in: dict[str, list[int]] = {}
    for index in sorted(whole, key=lambda index: flights.records[index]["departure"]):
        record = flights.records[index]
        group = group_ending_in.pop(record.get("through_from", ""), None)
        if group is None:
            groups.append(group := [])
        group.append(index)
        group_ending_in[leg_id(record) or "-"] = group
    stretches = []
    for group in groups:
        first, last = flights.records[group[0]], flights.records[group[-1]]
        ready = last["arrival"] + timedelta(minutes=turns.get(first["fleet"], TURN_MINUTES))
        stretches.append(
            Stretch(first["fleet"], first["origin"], first["departure"], last["destination"], ready)
        )
    return [
        [index for each in rotation for index in groups[each]] for rotation in fewest_rotations(stretches)
    ]


def _give_to_listed_tails(lines: list[list[_Record]], tables: dict[str, Table]) -> None:
    """Tails with a standing check or a starting airport choose first, as fewer rotations suit them."""
    flying = {record.get("tail") for record in tables["flights"].records} | {None}
    checks = defaultdict(list)
    for check in tables["checks"].records if "checks" in tables else ():
        if check.keys() >= {"tail", "airport", "start", "end"}:
            checks[check["tail"]].append(check)
    free = [record for record in tables["aircraft"].records if record.get("tail") not in flying]
    for record in sorted(free, key=lambda record: (-len(checks[record["tail"]]), "airport" not in record)):
        for line in lines:
            first = line[0]
            suits = first["fleet"] == record.get("fleet") and record.get("airport") in (None, first["origin"])
            if "tail" not in first and suits and all(_meets(line, each) for each in checks[record["tail"]]):
                _give(line, record["tail"])
                break


def _meets(line: list[_Record], check: _Record) -> bool:
    before = [leg for leg in line if leg["departure"] < check["end"]]
    if not before:
        return bool(line[0]["origin"] == check["airport"])
    return bool(before[-1]["destination"] == check["airport"] and before[-1]["arrival"] <= check["start"])


def _give(line: list[_Record], tail: str) -> None:
    for leg in line:
        leg["tail"] = tail
