"""Delimited text and workbooks, both as sheets of text cells."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from functools import partial
from itertools import islice
from pathlib import Path
from statistics import median_high

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum

from tailswap_service.files.findings import FileError
from tailswap_service.files.formats.stream import PACKED_SUFFIXES, PIECE_BYTES, lines_of
from tailswap_service.files.formats.text import decode, read_bytes
from tailswap_service.files.values.numbers import Number
from tailswap_service.files.vocabulary.headings import is_known

HEADER_SEARCH_ROWS = 50
HEAD_ROWS = 500
WORKBOOK_SUFFIXES = ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods"

_WORKBOOK_MARKS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_SEPARATORS = ",;\t|"
_DECLARED_SEPARATOR = re.compile(r'"?sep=(.)"?[,; \t]*$', re.IGNORECASE | re.MULTILINE)
_SSIM = re.compile(r"1AIRLINE STANDARD SCHEDULE|3[ A-Z][A-Z0-9 ]{3}[\d ]{8}.(?:\d\d[A-Z]{3}\d\d){2}")

_Cell = int | float | str | bool | time | date | datetime | timedelta

Row = tuple[int, list[str]]
"""A row's number in its file, and its cells."""


@dataclass(frozen=True)
class Sheet:
    """`label` names it in messages. A workbook has no `separator`.

    `head` holds the first rows: enough to find the header and to judge the columns by their values.
    `rows()` yields every row, and reads a large file anew to do so.
    """

    label: str
    name: str
    head: list[Row]
    rows: Callable[[], Iterator[Row]]
    separator: str | None = None


def read_sheets(path: Path, encoding: str | None) -> list[Sheet]:
    """The content decides, not the suffix: many systems export text under the name .xls."""
    if path.suffix.lower() in PACKED_SUFFIXES or _is_large_text(path):
        return [_delimited(path, partial(lines_of, path, encoding))]
    content = read_bytes(path)
    if content.startswith(_WORKBOOK_MARKS):
        return _workbook(path, content)
    return [_delimited(path, partial(io.StringIO, decode(content, encoding)))]


def _is_large_text(path: Path) -> bool:
    with suppress(OSError):
        if path.stat().st_size > PIECE_BYTES:
            with path.open("rb") as file:
                return file.read(4) not in _WORKBOOK_MARKS
    return False


def _delimited(path: Path, lines: Callable[[], Iterator[str]]) -> Sheet:
    top = [line[:100_000] for line in islice(lines(), HEADER_SEARCH_ROWS)]
    if any(_SSIM.match(line) for line in top):
        advice = "turn it into a schedule with `tailswap import FILE --from DATE --to DATE`"
        raise FileError(path, f"this is an SSIM file, not a table; {advice}")
    declared = _DECLARED_SEPARATOR.match(top[0]) if top else None
    separator = declared[1] if declared and declared[1] in _SEPARATORS else _separator(top)

    def rows() -> Iterator[Row]:
        return islice(_split(path, lines(), separator), 1 if declared else 0, None)

    name = Path(path.stem).stem if path.suffix.lower() in PACKED_SUFFIXES else path.stem
    return Sheet(str(path), name, list(islice(rows(), HEAD_ROWS)), rows, separator)


def _split(path: Path, lines: Iterator[str], separator: str) -> Iterator[Row]:
    reader, line = csv.reader(lines, delimiter=separator, skipinitialspace=True), 1
    try:
        for cells in reader:
            # A quotation mark left open swallows the rows below it, which would vanish unseen.
            if reader.line_num > line and any(_holds_a_row(cell, separator, len(cells)) for cell in cells):
                raise csv.Error("a quotation mark is not closed")
            yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        cause = "a quotation mark is not closed, or this is not a table" if "limit" in str(error) else error
        raise FileError(path, str(cause), line) from None


def _holds_a_row(cell: str, separator: str, width: int) -> bool:
    return any(line.count(separator) >= max(width - 1, 2) for line in cell.split("\n")[1:])


def _separator(lines: list[str]) -> str:
    """The one that splits some line into the most known column names, or else most lines into most cells."""

    def merit(separator: str) -> tuple[int, int]:
        split = [line.split(separator)[:200] for line in lines if line.strip()] or [[]]
        return max(sum(map(is_known, cells)) for cells in split), median_high(map(len, split))

    return max(_SEPARATORS, key=merit)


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
    sheets = {name: _rows(grid) for name, grid in grids.items() if grid}
    return [
        Sheet(f"{path}, sheet {name}", name, rows[:HEAD_ROWS], rows.__iter__) for name, rows in sheets.items()
    ]


def _rows(grid: list[list[_Cell]]) -> list[Row]:
    # calamine gives midnight as a bare date. In a sheet that holds other times, it is a time too.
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
