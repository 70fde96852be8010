"""Mends legs that depart before their tail is free, as after an aircraft swap that was not retimed."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from tailswap_service.files.findings import Findings
from tailswap_service.files.layout.table import Table
from tailswap_service.files.records.rows import leg_id
from tailswap_service.files.records.selection import LeftOut

_LEG = "departure", "arrival", "origin", "destination"
_CHECK = "start", "end", "airport"


@dataclass
class _Duty:
    """A leg or a standing check, with its times as they were published."""

    table: Table
    index: int
    start: datetime
    end: datetime
    origin: str
    destination: str
    delay: timedelta = timedelta()

    @property
    def is_leg(self) -> bool:
        return self.table.name == "flights"

    @property
    def stays(self) -> bool:
        return not self.is_leg and self.origin == self.destination

    @property
    def record(self) -> dict[str, Any]:
        return self.table.records[self.index]

    def __str__(self) -> str:
        name = self.record.get("flight" if self.is_leg else "check", "")
        return f"{'leg' if self.is_leg else 'check'} {name} (row {self.table.lines[self.index]})"


def mend_overlaps(tables: dict[str, Table], remedy: str, left_out: LeftOut, findings: Findings) -> None:
    """`remedy` is "delay" or "drop". A row that repeats the leg before it is dropped under either."""
    turns = {record.get("fleet"): record.get("turn_minutes", 0) for record in tables["fleets"].records}
    fleet_of = {record.get("tail"): record.get("fleet") for record in tables["aircraft"].records}
    dropped = []
    for tail, line in _lines(tables).items():
        turn = timedelta(minutes=turns.get(fleet_of.get(tail), 0))
        # `last` is what keeps the tail longest so far. `arrival` is what brought it to where it is.
        last = arrival = line[0]
        for duty in line[1:]:
            shares_stand = duty.stays and last.stays and duty.origin == last.origin
            before = arrival if shares_stand else last
            ready = (
                None
                if shares_stand and before.stays and before.origin == duty.origin
                else _ready(before, duty, turn)
            )
            if ready and not duty.is_leg:
                _start_later(duty, ready, before, findings)
            elif ready and (remedy == "drop" or _repeats(last, duty)):
                dropped.append(duty.index)
                cause = "repeats" if _repeats(last, duty) else f"needs {tail} during"
                message = f"left out {duty}, which {cause} {last}"
                findings.note(duty.table.place(duty.index, "departure"), message, "dropped")
                continue
            elif ready:
                _delay(duty, ready, last, findings)
            if not shares_stand:
                arrival = last if duty.stays else duty
            if duty.end + duty.delay > last.end + last.delay:
                last = duty
    left_out.drop(tables["flights"], dropped)


def _lines(tables: dict[str, Table]) -> dict[str, list[_Duty]]:
    lines = defaultdict(list)
    for name, columns in (("flights", _LEG), ("checks", _CHECK)):
        for index, record in enumerate(tables[name].records if name in tables else ()):
            if record.keys() >= {"tail", *columns} and record[columns[0]] < record[columns[1]]:
                start, end, origin = (record[column] for column in columns[:3])
                destination = record.get("destination") or record.get("end_airport") or origin
                lines[record["tail"]].append(_Duty(tables[name], index, start, end, origin, destination))
    return {
        tail: sorted(line, key=lambda duty: (duty.start, duty.is_leg, duty.end))
        for tail, line in lines.items()
    }


def _ready(last: _Duty, duty: _Duty, turn: timedelta) -> datetime | None:
    """When the tail is ready for `duty`, if that is later than published."""
    ground, free = duty.start - last.end, last.end + last.delay
    moves = duty.origin != last.destination
    turn = turn if duty.is_leg else timedelta()
    if ground < timedelta() or (moves and not ground):
        # --bridge needs some time in which to move the tail.
        ground = max(turn if last.is_leg else timedelta(), timedelta(minutes=moves))
    elif ground > turn:
        ground = max(turn, timedelta(minutes=moves))
    return free + ground if duty.start < free + ground else None


def _repeats(last: _Duty, duty: _Duty) -> bool:
    """As a code share does, or a row that was exported twice."""
    same_route = (last.origin, last.destination) == (duty.origin, duty.destination)
    return last.is_leg and same_route and last.start == duty.start


def _delay(duty: _Duty, ready: datetime, last: _Duty, findings: Findings) -> None:
    record, table = duty.record, duty.table
    duty.delay, written = ready - duty.start, table.text(duty.index, "departure")
    # Crews and connections know the leg by the id that its published time gave it.
    if leg := leg_id(record):
        record["leg"] = leg
    for column in ("departure", "arrival"):
        record[column] += duty.delay
        table.cells[column][duty.index] = f"{record[column]:%Y-%m-%d %H:%M}"
    message = f"delayed {duty} from {written} to {table.text(duty.index, 'departure')}, to follow {last}"
    findings.note(table.place(duty.index, "departure"), message, "delayed")


def _start_later(check: _Duty, ready: datetime, last: _Duty, findings: Findings) -> None:
    """The check keeps its end. If it would be over by then, it keeps its length instead."""
    record = check.record
    record["start"] = ready.astimezone(check.start.tzinfo)
    if ready >= check.end:
        check.delay = ready - check.start
        record["end"] += check.delay
    times = f"{record['start']:%Y-%m-%d %H:%M} to {record['end']:%Y-%m-%d %H:%M}"
    findings.note(
        check.table.place(check.index, "start"), f"moved {check} to {times}, to follow {last}", "moved"
    )
