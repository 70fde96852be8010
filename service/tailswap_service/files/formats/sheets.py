"""Delimited text and workbooks, both as sheets of text cells."""

import csv
import io
import re
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from pathlib import Path

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum

from tailswap_service.files.findings import FileError
from tailswap_service.files.formats.text import decode, read_bytes
from tailswap_service.files.layout.columns import is_known

HEADER_SEARCH_ROWS = 50
WORKBOOK_SUFFIXES = ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods"
TEXT_SUFFIXES = ".csv", ".tsv", ".tab", ".txt"

_WORKBOOK_MARKS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_SEPARATORS = ",;\t|"
_DECLARED_SEPARATOR = re.compile(r'"?sep=(.)"?[,; \t]*$', re.IGNORECASE | re.MULTILINE)

_Cell = int | float | str | bool | time | date | datetime | timedelta


class Number(str):
    """A workbook's numeric cell: its decimal mark is a point, whatever the text cells use."""


@dataclass(frozen=True)
class Sheet:
    """`label` names it in messages. Each row comes with its number. A workbook has no `separator`."""

    label: str
    name: str
    rows: list[tuple[int, list[str]]]
    separator: str | None = None


def read_sheets(path: Path, encoding: str | None) -> list[Sheet]:
    """The content decides, not the suffix: many systems export text under the name .xls."""
    content = read_bytes(path)
    if content.startswith(_WORKBOOK_MARKS):
        return _workbook(path, content)
    return [_delimited(path, decode(content, encoding))]


def _delimited(path: Path, text: str) -> Sheet:
    declared = _DECLARED_SEPARATOR.match(text)
    separator = declared[1] if declared and declared[1] in _SEPARATORS else _separator(text)
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    rows, line = [], 1
    try:
        for cells in reader:
            # A quotation mark left open swallows the rows below it, which would vanish unseen.
            if reader.line_num > line and any(_holds_a_row(cell, separator, len(cells)) for cell in cells):
                raise csv.Error("a quotation mark is not closed")
            rows.append((line, cells))
            line = reader.line_num + 1
    except csv.Error as error:
        cause = "a quotation mark is not closed, or this is not a table" if "limit" in str(error) else error
        raise FileError(path, str(cause), line) from None
    return Sheet(str(path), path.stem, rows[1:] if declared else rows, separator)


def _holds_a_row(cell: str, separator: str, width: int) -> bool:
    return any(line.count(separator) >= max(width - 1, 2) for line in cell.split("\n")[1:])


def _separator(text: str) -> str:
    """The one that splits some line near the top into the most column names."""
    lines = text[:100_000].split("\n")[:HEADER_SEARCH_ROWS]

    def names(separator: str) -> int:
        return max(sum(map(is_known, line.split(separator)[:200])) for line in lines)

    return max(_SEPARATORS, key=names)


def _workbook(path: Path, content: bytes) -> list[Sheet]:
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        grids = {
            sheet.name: book.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False)
            for sheet in book.sheets_metadata
            if sheet.typ == SheetTypeEnum.WorkSheet
        }
    except (CalamineError, ValueError, OverflowError) as error:
        cause = f"cannot be opened as a workbook; it may be damaged or have a password ({error})"
        raise FileError(path, cause) from None
    return [Sheet(f"{path}, sheet {name}", name, _rows(grid)) for name, grid in grids.items() if grid]


def _rows(grid: list[list[_Cell]]) -> list[tuple[int, list[str]]]:
    # A time at midnight comes as a bare date, which only a sheet with no other times means as one.
    if any(isinstance(cell, datetime) for row in grid for cell in row):
        grid = [[datetime.combine(c, time()) if type(c) is date else c for c in row] for row in grid]
    return [(number, list(map(_text, row))) for number, row in enumerate(grid, 1)]


def _text(cell: _Cell) -> str:
    """Times are rounded to the second, as a workbook holds them in fractions of a day."""
    half_second = timedelta(milliseconds=500)
    match cell:
        case str() | bool():
            return str(cell)
        case int() | float():
            return Number(f"{cell:.15g}")
        case datetime():
            return (cell + half_second).isoformat(" ", "seconds")
        case date():
            return cell.isoformat()
        case time():
            return _text(datetime.combine(date.min, cell) - datetime.min)
        case timedelta():
            minutes, seconds = divmod(round(cell.total_seconds()), 60)
            return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
