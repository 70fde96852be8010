"""The order of the steps that turn a planner's files into the records of a schedule's tables."""

from pathlib import Path

from tailswap_schemas.catalog import TABLES
from tailswap_service.files.completion import details, references
from tailswap_service.files.completion.aircraft import find_aircraft, place_idle_tails
from tailswap_service.files.completion.capacities import repeat_daily_rows
from tailswap_service.files.completion.fleets import FIGURES, assume_silently, complete_fleets
from tailswap_service.files.completion.ground import move_ground_blocks
from tailswap_service.files.completion.loads import complete_loads
from tailswap_service.files.completion.tails import assign_tails
from tailswap_service.files.findings import Findings, Place
from tailswap_service.files.layout.lay_out import lay_out
from tailswap_service.files.layout.mapping import ExportMapping
from tailswap_service.files.layout.sources import find_sheets
from tailswap_service.files.layout.table import Table
from tailswap_service.files.records.cancelled import cancelled_rows
from tailswap_service.files.records.cells import read_cells
from tailswap_service.files.records.selection import LeftOut, ask_for_carrier, join_date_parts, select_flights
from tailswap_service.files.repairs.overlaps import mend_overlaps
from tailswap_service.files.values import names


def gather(
    path: Path, export: ExportMapping, left_out: LeftOut, findings: Findings
) -> dict[str, Table | None]:
    """Each table's cells, without the rows that are cancelled or not asked for. None if it is unreadable."""
    sheets = find_sheets(path, export, findings)
    tables: dict[str, Table | None] = {}
    known: dict[str, set[str]] = {}
    for name in (name for name in TABLES if name in sheets):
        if name == "flights":
            _skip_given_figures(tables, export)
        sheet = sheets[name]
        table = tables[name] = lay_out(sheet, name, export, findings, known) if sheet else None
        for column in ("fleet", "tail") if table and name in ("fleets", "aircraft") else ():
            if table and column in table.cells:
                known.setdefault(column, {names.name(cell.strip()) for cell in table.cells[column]})
    if "flights" not in sheets:
        advice = "expected flights.csv or a sheet named flights; name another with --map flights=FILE"
        findings.problem(Place(str(path)), f"no flights table: {advice}")
    elif (flights := tables["flights"]) and not _choose_flights(flights, tables, export, left_out, findings):
        tables["flights"] = None
    if checks := tables.get("checks"):
        checks.drop(cancelled_rows(checks, export, findings))
    return tables


def _skip_given_figures(tables: dict[str, Table | None], export: ExportMapping) -> None:
    """The flights' own seats and the like are read only if no other table gives them."""
    for table in filter(None, tables.values()):
        for column in table.headers.keys() & FIGURES:
            export.tables["flights"].columns.setdefault(column, "")


def _choose_flights(
    flights: Table,
    tables: dict[str, Table | None],
    export: ExportMapping,
    left_out: LeftOut,
    findings: Findings,
) -> bool:
    if not flights.lines:
        findings.problem(flights.place(), "there are no flights under the header")
        return False
    join_date_parts(flights)
    # Swap groups already say whose aircraft may swap.
    grouped = any(table and "swap_group" in table.headers for table in tables.values())
    if not (export.options.carrier or grouped) and ask_for_carrier(flights, findings):
        return False
    if not select_flights(flights, export.options, left_out, findings):
        return False
    left_out.drop(flights, cancelled_rows(flights, export, findings))
    if not flights.lines:
        findings.problem(flights.place(), "every flight is cancelled")
    return bool(flights.lines)


def interpret(
    gathered: dict[str, Table | None],
    path: Path,
    export: ExportMapping,
    left_out: LeftOut,
    findings: Findings,
) -> dict[str, Table]:
    """The tables with their records, completed and mended. `gathered` is not changed."""
    tables = {name: table.copy() for name, table in gathered.items() if table}
    zones: dict[str, str] = {}
    # The airports come first, as they say what local time is.
    for name in sorted(tables, key=lambda name: name != "airports"):
        if name == "capacities":
            repeat_daily_rows(tables[name], tables.get("flights"), zones, findings)
        read_cells(tables[name], export.options, zones, findings)
        if name == "airports":
            zones = {
                row.get("airport", ""): row["timezone"] for row in tables[name].records if "timezone" in row
            }
    _complete_details(tables, findings)
    if "flights" in tables and all(gathered.get(name, True) for name in ("fleets", "aircraft")):
        find_aircraft(tables, export.tables["flights"], str(path), findings)
        if "aircraft" in tables:
            _complete(tables, export, left_out, findings)
            if "block_times" not in gathered:
                timed = "added legs are timed from the schedule, else from airport coordinates"
                findings.note(Place(str(path)), f"no block times, so {timed}")
            return tables
    # The schedule is refused. What could not be completed must not be reported as well.
    if "fleets" in tables:
        assume_silently(tables["fleets"])
    if flights := tables.get("flights"):
        move_ground_blocks(tables, export, left_out, Findings())
        flights.reported |= {(index, "tail") for index in range(len(flights.lines))}
    return {name: table for name, table in tables.items() if name != "fleets" or "tail" not in table.headers}


def _complete_details(tables: dict[str, Table], findings: Findings) -> None:
    sources = [tables[name] for name in ("fleets", "aircraft", "flights") if name in tables]
    fleets = {record["fleet"] for table in sources for record in table.records if "fleet" in record}
    if "checks" in tables:
        details.name_checks(tables["checks"], findings)
    if "block_times" in tables:
        details.merge_block_times(tables["block_times"], fleets, findings)
        if not tables["block_times"].records:
            findings.note(tables["block_times"].place(), "no pairs are listed, so no ferry can be flown")
    if "tail_bans" in tables:
        details.split_airport_bans(tables["tail_bans"], findings)
    for name in tables.keys() & {"crews", "hangars"}:
        details.split_fleet_lists(tables[name], fleets)


def _complete(tables: dict[str, Table], export: ExportMapping, left_out: LeftOut, findings: Findings) -> None:
    options = export.options
    move_ground_blocks(tables, export, left_out, findings)
    if not tables["flights"].lines:
        findings.problem(tables["flights"].place(), "no row is a flight")
    details.name_twin_legs(tables["flights"], findings)
    references.follow_selection(tables, left_out, options, findings)
    listed = {record.get("tail", "") for record in tables["aircraft"].records}
    builds = options.assign_tails or "tail" not in tables["flights"].headers
    complete_fleets(tables, findings)
    if builds:
        assign_tails(tables, findings)
    if options.overlaps:
        mend_overlaps(tables, options.overlaps, left_out, findings)
    references.follow_legs(tables, left_out, findings)
    place_idle_tails(tables, left_out.tails, findings)
    references.follow_tails(tables, left_out, listed, findings)
    references.follow_fleets(tables, left_out, findings)
    complete_loads(tables, findings)
