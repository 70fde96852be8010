"""Reads a schedule from a folder of tables, a workbook or one export. docs/files.md lists the forms."""

from copy import deepcopy
from pathlib import Path
from typing import Any

from tailswap_schemas.catalog import TABLES
from tailswap_schemas.consistency import TableProblem
from tailswap_schemas.tables import Schedule
from tailswap_service.files.assemble import gather, interpret
from tailswap_service.files.bulk import collector_paused
from tailswap_service.files.findings import Finding, Findings
from tailswap_service.files.layout.mapping import read_mapping
from tailswap_service.files.layout.table import Table
from tailswap_service.files.options import AS_WRITTEN, ReadOptions
from tailswap_service.files.records.rows import valid_rows
from tailswap_service.files.records.selection import LeftOut
from tailswap_service.files.review.rules import note_rules
from tailswap_service.files.review.spelling import check_spelling
from tailswap_service.files.review.trace import Trace
from tailswap_service.text import plural

__all__ = ["inspect_schedule", "read_schedule"]

_OFFERS = {
    "break": "in the rotations; --bridge joins them with empty positioning legs",
    "overlap": "in the rotations; --overlaps delay holds the later leg, and --overlaps drop leaves it out",
}


def read_schedule(path: Path | str, options: ReadOptions = AS_WRITTEN) -> Schedule:
    """Logs what it assumed, and raises UserError with the problems if there are any."""
    findings = Findings()
    schedule = inspect_schedule(Path(path), options, findings)
    findings.settle()
    return schedule


@collector_paused()
def inspect_schedule(
    path: Path, options: ReadOptions, findings: Findings, *, rules: bool = False
) -> Schedule:
    """Goes on past each problem, so as to find them all. The result is whole only if there was none.

    With `rules`, it also notes where the published plan already breaks an operating rule.
    """
    export, left_out = read_mapping(path, options, findings), LeftOut()
    gathered = gather(path, export, left_out, findings)

    def attempt() -> tuple[Schedule, Findings]:
        found = Findings()
        tables = interpret(gathered, path, export, deepcopy(left_out), found)
        return _build(tables, export.options, rules, found), found

    schedule, found = attempt()
    if flights := gathered.get("flights"):
        bad = _bad_rows(flights, findings.problems + found.problems)
        if bad and export.options.skip_bad_rows:
            lines = {problem.place.row for problem in bad}
            findings.problems = [problem for problem in findings.problems if problem not in bad]
            findings.notes += [each._replace(message=f"row left out: {each.message}") for each in bad]
            left_out.drop(flights, (index for index, line in enumerate(flights.lines) if line in lines))
            schedule, found = attempt()
        elif bad:
            count = plural(len({problem.place.row for problem in bad}), "row")
            found.note(flights.place(), f"{count} cannot be read; --skip-bad-rows goes on without such rows")
    findings.problems += found.problems
    findings.notes += found.notes
    return schedule


def _bad_rows(flights: Table, problems: list[Finding]) -> list[Finding]:
    """The faults of single rows, for which no other flag is the remedy. None if they spoil most rows."""
    bad = [
        problem
        for problem in problems
        if problem.place.file == flights.label and problem.place.row
        if not (problem.kind in _OFFERS or (problem.kind or "").startswith("--"))
    ]
    return bad if 2 * len({problem.place.row for problem in bad}) <= len(flights.lines) else []


def _build(tables: dict[str, Table], options: ReadOptions, rules: bool, findings: Findings) -> Schedule:
    check_spelling(tables, findings)
    rows = {name: valid_rows(table, TABLES[name].row, findings) for name, table in tables.items()}
    empty: dict[str, Any] = {"fleets": (), "aircraft": (), "flights": ()}
    schedule = Schedule.model_construct(
        None, **empty | {name: tuple(kept.values()) for name, kept in rows.items()}
    )
    if "flights" not in tables:
        return schedule
    trace = Trace(tables, {name: list(kept) for name, kept in rows.items()})
    found = trace.problems(schedule)
    if options.bridge:
        schedule, found = _bridged(schedule, found, trace, findings)
    for problem in found:
        place = trace.place(problem.table, problem.row, problem.column)
        findings.problem(place, problem.message + trace.hint(problem), problem.kind or problem.column)
    for kind, offer in _OFFERS.items():
        count = sum(problem.kind == kind and trace.is_from_flights(problem) for problem in found)
        if count and not (options.bridge if kind == "break" else options.overlaps):
            findings.note(tables["flights"].place(), f"{plural(count, kind)} {offer}")
    if rules and not findings.problems:
        note_rules(schedule, trace, findings)
    return schedule


def _bridged(
    schedule: Schedule, found: list[TableProblem], trace: Trace, findings: Findings
) -> tuple[Schedule, list[TableProblem]]:
    """The schedule with its breaks bridged, and the problems that are left."""
    tried = set()
    while True:
        breaks, waiting = [], set()
        for problem in sorted(found, key=lambda problem: problem.gap.until.timestamp() if problem.gap else 0):
            gap = problem.gap
            if gap and gap not in tried and gap.tail not in waiting and trace.is_from_flights(problem):
                breaks.append(problem)
                tried.add(gap)
                # Bridging to a block of ground time moves the tail, so its later breaks are found anew.
                waiting |= {gap.tail} if problem.table == "checks" else set()
        if not breaks:
            return schedule, found
        # Imported here so that reading alone never waits for numpy.
        from tailswap_service.files.repairs.bridge import bridge

        schedule, remedies = bridge(schedule, [problem.gap for problem in breaks if problem.gap])
        for problem, remedy in zip(breaks, remedies, strict=True):
            place = trace.place(problem.table, problem.row, problem.column)
            findings.note(place, remedy + trace.hint(problem), "bridged")
        found = trace.problems(schedule)
