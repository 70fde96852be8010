"""Reads a table of checks to announce."""

from pathlib import Path
from typing import Any

from tailswap_schemas.inputs import ExpectedCheck
from tailswap_service.files.completion.defaults import name_checks
from tailswap_service.files.findings import Findings, Place
from tailswap_service.files.formats.sheets import read_sheets
from tailswap_service.files.layout.columns import table_named
from tailswap_service.files.layout.table import holds, lay_out
from tailswap_service.files.options import AS_WRITTEN, ReadOptions
from tailswap_service.files.records.cells import read_cells
from tailswap_service.files.records.rows import valid_rows


def read_checks(path: Path | str, options: ReadOptions = AS_WRITTEN) -> list[dict[str, Any]]:
    """The `data` of one maintenance.expected event for each row, ready to be written as JSON."""
    findings, rows = Findings(), {}
    sheets = read_sheets(Path(path), options.encoding)
    if len(sheets) > 1:
        named = [sheet for sheet in sheets if table_named(sheet.name) == "checks"]
        sheets = named or [sheet for sheet in sheets if holds(sheet, "checks")]
    if len(sheets) != 1:
        findings.problem(Place(str(path)), "expected one sheet of checks; name that sheet checks")
    elif table := lay_out(sheets[0], "checks", findings):
        read_cells(table, options, {}, findings)
        name_checks(table, findings)
        rows = valid_rows(table, ExpectedCheck, findings)
        if not table.records:
            findings.problem(table.place(), "there are no checks under the header")
        first: dict[str, int] = {}
        for index, row in rows.items():
            if first.setdefault(row.check, index) != index:
                message = f"check {row.check} is listed more than once; this row would amend the earlier one"
                findings.problem(table.place(index, "check"), message)
    findings.settle()
    return [row.model_dump(mode="json", exclude_none=True) for row in rows.values()]
