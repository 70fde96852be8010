"""Leaves out the rows of other tables that name a leg, a tail or a fleet which was itself left out."""

from datetime import date

from tailswap_schemas.catalog import TABLES
from tailswap_service.files.findings import Findings
from tailswap_service.files.layout.table import Table
from tailswap_service.files.options import ReadOptions
from tailswap_service.files.records.rows import leg_id
from tailswap_service.files.records.selection import LeftOut
from tailswap_service.text import plural


def follow_legs(tables: dict[str, Table], left_out: LeftOut, findings: Findings) -> None:
    """A name that was never in the flights stays, so that it is reported."""
    flights = tables["flights"]
    if not left_out.rows:
        return
    kept = {leg_id(record) for record in flights.records}

    def is_gone(leg: str | None) -> bool:
        # Without a leg column, the ids of the rows that were never parsed are not known.
        return leg is not None and leg not in kept and (leg in left_out.legs or "leg" not in flights.headers)

    for record in flights.records:
        if is_gone(record.get("through_from")):
            del record["through_from"]
            record.pop("through_passengers", None)
    for name, table in tables.items():
        columns = TABLES[name].legs if name != "flights" else ()
        gone = [at for at, record in enumerate(table.records) if any(map(is_gone, map(record.get, columns)))]
        _drop(table, gone, "a leg that was left out", findings)


def follow_selection(
    tables: dict[str, Table], left_out: LeftOut, options: ReadOptions, findings: Findings
) -> None:
    """The aircraft and the checks describe the whole file, not only the chosen carrier and days."""
    aircraft = tables["aircraft"]
    foreign = [
        index for index, record in enumerate(aircraft.records) if record.get("tail") in left_out.foreign
    ]
    _drop(aircraft, foreign, "another carrier", findings)
    for record in aircraft.records:
        if record.get("tail") in left_out.moved:
            record.pop("airport", None)
    if "checks" not in tables or not (options.first_day or options.last_day):
        return
    checks, first, last = tables["checks"], options.first_day or date.min, options.last_day or date.max
    outside = [
        index
        for index, record in enumerate(checks.records)
        if record.keys() >= {"start", "end"}
        and (record["end"].date() < first or record["start"].date() > last)
    ]
    _drop(checks, outside, "another day", findings)
    for index, record in enumerate(checks.records):
        if record.get("tail") in left_out.moved and record.keys() & {"minutes_left", "cycles_left"}:
            message = "legs before --first-day are not counted against this limit; reduce it by what they use"
            findings.note(checks.place(index), message)


def follow_tails(tables: dict[str, Table], left_out: LeftOut, listed: set[str], findings: Findings) -> None:
    """`listed` are the tails that the aircraft table had before its idle ones were left out."""
    gone = (left_out.tails | listed) - {record.get("tail") for record in tables["aircraft"].records}
    for table in (tables[name] for name in ("checks", "tail_bans") if name in tables):
        rows = [index for index, record in enumerate(table.records) if record.get("tail") in gone]
        _drop(table, rows, "a tail that was left out", findings)


def follow_fleets(tables: dict[str, Table], left_out: LeftOut, findings: Findings) -> None:
    """A hangar may name a type that flies only on other days, or for another carrier."""
    if "hangars" not in tables:
        return
    gone, unused = left_out.fleets - {record.get("fleet") for record in tables["fleets"].records}, []
    for index, record in enumerate(tables["hangars"].records):
        if gone.intersection(record.get("fleets", ())):
            record["fleets"] = [fleet for fleet in record["fleets"] if fleet not in gone]
            unused += [] if record["fleets"] else [index]
    _drop(tables["hangars"], unused, "a fleet that was left out", findings)


def _drop(table: Table, indices: list[int], owner: str, findings: Findings) -> None:
    if indices:
        findings.note(
            table.place(indices[0]), f"left out {plural(len(indices), 'row')} of {owner}, this one first"
        )
        table.drop(indices)
