"""Reads a table of checks to announce."""

from pathlib import Path
from typing import Any

from tailswap_schemas.inputs import ExpectedCheck
from tailswap_service.files.completion.details import name_checks
from tailswap_service.files.findings import Findings, Place
from tailswap_service.files.formats.sheets import Sheet, read_sheets
from tailswap_service.files.layout.lay_out import lay_out
from tailswap_service.files.layout.mapping import TableMapping, read_mapping
from tailswap_service.files.layout.sources import lacks
from tailswap_service.files.options import AS_WRITTEN, ReadOptions
from tailswap_service.files.records.cancelled import cancelled_rows
from tailswap_service.files.records.cells import read_cells
from tailswap_service.files.records.rows import valid_rows
from tailswap_service.files.values.names import key
from tailswap_service.files.vocabulary.headings import table_named


def read_checks(path: Path | str, options: ReadOptions = AS_WRITTEN) -> list[dict[str, Any]]:
    """The `data` of one maintenance.expected event for each row, ready to be written as JSON."""
    findings, rows = Findings(), {}
    export = read_mapping(Path(path), options, findings, main="checks")
    sheets = read_sheets(Path(path), export.options.encoding)
    mapped, plain = (
        any(not lacks(sheet, "checks", mapping) for sheet in sheets)
        for mapping in (export.tables["checks"], TableMapping())
    )
    if plain and not (mapped or options.mapping or options.map):
        # The mapping that lies beside this file is for the schedule's standing checks.
        export.tables["checks"] = TableMapping()
    sheets = _sheets_of_checks(sheets, export.tables["checks"])
    if len(sheets) != 1:
        findings.problem(Place(str(path)), "expected one sheet of checks; choose it with --map checks=SHEET")
    elif table := lay_out(sheets[0], "checks", export, findings):
        table.drop(cancelled_rows(table, export, findings))
        read_cells(table, export.options, {}, findings)
        name_checks(table, findings)
        rows = valid_rows(table, ExpectedCheck, findings)
        if not table.records:
            findings.problem(table.place(), "there are no checks under the header")
        first: dict[str, int] = {}
        for index, row in rows.items():
            if first.setdefault(row.check, index) != index:
                message = f"check {row.check} is listed more than once; this row would amend the earlier one"
                findings.problem(table.place(index, "check"), message, "repeated")
    findings.settle()
    return [row.model_dump(mode="json", exclude_none=True) for row in rows.values()]


def _sheets_of_checks(sheets: list[Sheet], mapping: TableMapping) -> list[Sheet]:
    if len(sheets) == 1:
        return sheets
    if mapping.sheet:
        return [sheet for sheet in sheets if key(sheet.name) == key(mapping.sheet)]
    named = [sheet for sheet in sheets if table_named(sheet.name) == "checks"]
    return named or [sheet for sheet in sheets if not lacks(sheet, "checks", mapping)]
