"""Applies --fill: a value for a column that is absent, or for its blank cells."""

from collections.abc import Mapping

from tailswap_service.files.findings import Findings, Place, quoted
from tailswap_service.files.formats.sheets import Row
from tailswap_service.files.layout.evidence import spelling_of
from tailswap_service.files.layout.table import Table
from tailswap_service.files.values.names import BLANKS

ABOVE = "above"
"""As a value: repeat the one above, as in a report that prints each date or tail only once."""


def fill_blanks(table: Table, fill: Mapping[str, str], sections: list[Row], findings: Findings) -> None:
    """`sections` are the rows of a single cell. Each is a heading that gives a value to the rows below."""
    headings: dict[str, dict[int, str]] = {column: {} for column, value in fill.items() if value == ABOVE}
    for line, (text,) in sections:
        value = text.rpartition(": ")[2]
        is_date = bool(spelling_of(value).day)
        column = next((column for column in headings if (column == "date") == is_date), None)
        if column and (is_date or (" " not in value and any(map(str.isalnum, value)))):
            headings[column][line] = value
        else:
            findings.note(Place(table.label, line), f"left out as a remark: {quoted(text)}", "footer")
    for column, value in fill.items():
        cells = table.cells.get(column) or [""] * len(table.lines)
        if value == ABOVE:
            table.cells[column] = _carried_down(dict(zip(table.lines, cells, strict=True)), headings[column])
        else:
            table.cells[column] = [value if cell.strip() in BLANKS else cell for cell in cells]
        table.headers.setdefault(column, f"--fill {column}={value}")


def _carried_down(cells: dict[int, str], headings: dict[int, str]) -> list[str]:
    """Both are by line."""
    carried, last = [], ""
    for line, text in sorted((cells | headings).items()):
        last = text if text.strip() else last
        if line in cells:
            carried.append(last)
    return carried
