"""Reads a schedule from a folder of tables or from a workbook. docs/files.md lists the forms."""

from pathlib import Path
from typing import Any

from tailswap_schemas.consistency import TableProblem, problems
from tailswap_schemas.tables import Schedule
from tailswap_service.files.bulk import collector_paused
from tailswap_service.files.completion.defaults import complete, name_checks
from tailswap_service.files.findings import Findings, Place
from tailswap_service.files.layout.sources import find_sheets
from tailswap_service.files.layout.table import Table, lay_out
from tailswap_service.files.options import AS_WRITTEN, ReadOptions
from tailswap_service.files.records.cells import read_cells
from tailswap_service.files.records.rows import ROWS, valid_rows
from tailswap_service.files.review.spelling import airport_hint, check_spelling, split_ratings
from tailswap_service.text import plural

__all__ = ["inspect_schedule", "read_schedule"]

_HOMES = {"fleet": "fleets", "tail": "aircraft", "leg": "flights", "through_from": "flights"}


def read_schedule(path: Path | str, options: ReadOptions = AS_WRITTEN) -> Schedule:
    """Logs what it assumed, and raises UserError with the problems if there are any."""
    findings = Findings()
    schedule = inspect_schedule(Path(path), options, findings)
    findings.settle()
    return schedule


@collector_paused()
def inspect_schedule(path: Path, options: ReadOptions, findings: Findings) -> Schedule:
    """Goes on past each problem, so as to find them all. The result is whole only if there was none."""
    tables = _read_tables(path, options, findings)
    rows = {name: valid_rows(table, ROWS[name], findings) for name, table in tables.items()}
    empty: dict[str, Any] = {"fleets": (), "aircraft": (), "flights": ()}
    schedule = Schedule.model_construct(
        None, **empty | {name: tuple(kept.values()) for name, kept in rows.items()}
    )
    if "flights" not in tables:
        return schedule
    source = _Source(tables, {name: list(kept) for name, kept in rows.items()})
    found = source.own_faults(problems(schedule))
    breaks = [problem for problem in found if problem.gap]
    if breaks and options.bridge:
        # Imported here so that reading alone never waits for numpy.
        from tailswap_service.files.repairs.bridge import bridge

        schedule, remedies = bridge(schedule, [problem.gap for problem in breaks if problem.gap])
        for problem, remedy in zip(breaks, remedies, strict=True):
            findings.note(source.place(problem), remedy + source.hint(problem))
        found = source.own_faults(problems(schedule))
    elif breaks:
        offer = "--bridge joins them with empty positioning legs"
        findings.note(tables["flights"].place(), f"{plural(len(breaks), 'break')} in the rotations; {offer}")
    for problem in found:
        findings.problem(source.place(problem), problem.message + source.hint(problem))
    return schedule


def _read_tables(path: Path, options: ReadOptions, findings: Findings) -> dict[str, Table]:
    sheets = find_sheets(path, options.encoding, findings)
    tables: dict[str, Table] = {}
    zones: dict[str, str] = {}
    # The airports come first, as they say what local time is.
    for name in sorted(sheets, key=lambda name: (name != "airports", list(ROWS).index(name))):
        if (sheet := sheets[name]) and (table := lay_out(sheet, name, findings)):
            read_cells(table, options, zones, findings)
            tables[name] = table
            if name == "airports":
                zones = {
                    row.get("airport", ""): row["timezone"] for row in table.records if "timezone" in row
                }
    if "flights" not in sheets:
        findings.problem(Place(str(path)), "no flights table: expected flights.csv, or a sheet named flights")
    elif "flights" in tables and not tables["flights"].records:
        findings.problem(tables.pop("flights").place(), "there are no flights under the header")
    if "flights" in tables and not {"fleets", "aircraft"} & (sheets.keys() - tables.keys()):
        complete(tables, str(path), findings)
    if "block_times" in tables and not tables["block_times"].records:
        findings.note(tables["block_times"].place(), "no pairs are listed, so no ferry can be flown")
    if "checks" in tables:
        name_checks(tables["checks"], findings)
    if "crews" in tables and "fleets" in tables:
        split_ratings(tables["crews"], tables["fleets"], findings)
    check_spelling(tables, findings)
    return tables


class _Source:
    """Traces the schedule's problems to the files. `kept` gives each valid row's index in its table."""

    def __init__(self, tables: dict[str, Table], kept: dict[str, list[int]]) -> None:
        self._tables, self._kept = tables, kept
        self._spoilt = {column for _, column in tables["flights"].reported}
        self._lost: dict[str, set[str | None]] = {}
        for name, table in tables.items():
            lost = [table.records[index] for index in set(range(len(table.records))) - set(kept[name])]
            self._lost[name] = {record.get(key) for record in lost for key in ("fleet", "tail", "leg")}

    def _index(self, problem: TableProblem) -> int | None:
        kept = self._kept.get(problem.table, [])
        return kept[problem.row] if problem.row is not None and problem.row < len(kept) else None

    def place(self, problem: TableProblem) -> Place:
        table = self._tables.get(problem.table, self._tables["flights"])
        return table.place(self._index(problem), problem.column)

    def hint(self, problem: TableProblem) -> str:
        gap = problem.gap
        return airport_hint(self._tables, gap.origin, gap.destination) if gap else ""

    def own_faults(self, found: list[TableProblem]) -> list[TableProblem]:
        """Without those that only echo a row or a table already reported as unreadable."""
        return [problem for problem in found if not self._is_echo(problem)]

    def _is_echo(self, problem: TableProblem) -> bool:
        if problem.table not in self._tables:
            return True
        table, index, column = self._tables[problem.table], self._index(problem), problem.column or ""
        if index is None:
            return bool(self._lost[problem.table])
        record = table.records[index]
        home = _HOMES.get(column, problem.table)
        if home != problem.table or column == "through_from":
            return home not in self._tables or record.get(column) in self._lost[home]
        if column in ("origin", "airport") and "tail" in record:
            return record["tail"] in self._lost["flights"] | self._lost.get("checks", set())
        if column == "through_passengers":
            return bool({"passengers", "through_from"} & self._spoilt)
        return (index, column) in table.reported
