"""Turns a table's cells into values, column by column."""

import re
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from tailswap_service.files.findings import CellError, Findings, quoted
from tailswap_service.files.formats.text import narrow, tidy
from tailswap_service.files.layout.table import Table
from tailswap_service.files.options import ReadOptions
from tailswap_service.files.records.timing import DATE_COLUMNS, TIME_COLUMNS, read_times
from tailswap_service.files.values import names, numbers
from tailswap_service.files.values.moments import time_of_day
from tailswap_service.files.values.numbers import Number
from tailswap_service.files.vocabulary.headings import heading
from tailswap_service.text import plural

AIRPORT_COLUMNS = "origin", "destination", "airport", "end_airport"

_NUMBERS: dict[str, Callable[[str, str | None], float]] = {
    **dict.fromkeys(("passengers", "through_passengers", "cycles_left"), numbers.count),
    **dict.fromkeys(("departures", "arrivals", "bays"), numbers.count),
    **dict.fromkeys(("turn_minutes", "range_minutes", "minutes"), numbers.minutes),
    **dict.fromkeys(("cost_per_hour", "fare", "revenue"), numbers.money),
    "seats": numbers.seats,
    "load_factor": numbers.share,
    "minutes_left": numbers.limit_minutes,
    "hours_left": numbers.hours_as_minutes,
}
# These only say which rows to read, and have done so by now.
_SELECTORS = "carrier", "status", "cancelled"
_NO_TAIL = {"NA", "UNKNOW", "UNKNOWN", "TBA", "TBD", "TBN", "UNASSIGNED", "000000", "?"}
_SPREADSHEET_ERROR = re.compile(r"#(N/A|REF!|VALUE!|DIV/0!|NAME\?|NUM!|NULL!|SPILL!|#+)")


def read_cells(table: Table, options: ReadOptions, zones: Mapping[str, str], findings: Findings) -> None:
    """Fills `table.records`. A blank cell, or one that has been reported, is left out of its record."""
    mark = _decimal_mark(table, options, findings)
    table.records = [{} for _ in table.lines]
    for column, cells in table.cells.items():
        if column in _SELECTORS:
            continue
        read = _reader(column, cells, mark)
        values = {cell: _value(cell, read) for cell in set(cells)}
        for index, cell in enumerate(cells):
            value = values[cell]
            if isinstance(value, CellError):
                findings.problem(table.place(index, column), value)
                table.reported.add((index, column))
            elif value is not None:
                table.records[index][column] = value
    _check_units(table, findings)
    _settle_limits(table, mark, findings)
    read_times(table, options, zones, findings)


def _value(cell: str, read: Callable[[str], Any]) -> Any:
    try:
        text = cell if isinstance(cell, Number) else tidy(cell)
        if text.startswith("#") and _SPREADSHEET_ERROR.fullmatch(text):
            raise CellError(f"the cell holds the spreadsheet error {text}")
        return None if text in names.BLANKS else read(text)
    except CellError as error:
        return error


def _reader(column: str, cells: list[str], mark: str | None) -> Callable[[str], Any]:
    if column in _NUMBERS:
        return partial(_number, _NUMBERS[column], mark)
    if column in TIME_COLUMNS or column in DATE_COLUMNS:
        return lambda text: None if text == "NA" else narrow(text)
    if column.startswith("curfew"):
        return lambda text: time_of_day(narrow(text))
    if column == "barred_airports":
        return lambda text: names.airports(narrow(text))
    if column == "fleets":
        return names.names
    if column in AIRPORT_COLUMNS:
        return lambda text: names.airport(narrow(text))
    floats = [float(cell) for cell in set(cells) if names.FLOAT.fullmatch(cell)]
    read = partial(names.name, floats=all(value.is_integer() and value < 1e6 for value in floats))
    return (lambda text: None if text.upper() in _NO_TAIL else read(text)) if column == "tail" else read


def _number(read: Callable[[str, str | None], float], mark: str | None, text: str) -> float | None:
    """R writes NA for a missing number."""
    return None if text == "NA" else read(narrow(text), "." if isinstance(text, Number) else mark)


def _decimal_mark(table: Table, options: ReadOptions, findings: Findings) -> str | None:
    if options.decimal:
        return numbers.MARKS[options.decimal]
    columns = {column: cells for column, cells in table.cells.items() if column in _NUMBERS}
    shown = numbers.shown_mark(cell for cells in columns.values() for cell in set(cells))
    if shown or table.separator != ",":
        return shown
    # Where the comma is the decimal mark, spreadsheets separate with semicolons.
    for column, cells in columns.items():
        if grouped := next((cell for cell in cells if "," in cell), None):
            message = f"the comma in {quoted(grouped)} is taken to mark thousands; else use --decimal comma"
            findings.note(table.place(cells.index(grouped), column), message)
    return "."


def _check_units(table: Table, findings: Findings) -> None:
    for column, cells in table.cells.items():
        if _NUMBERS.get(column) is numbers.money and len(found := numbers.currencies(cells)) > 1:
            message = f"amounts must be in one currency, not {' and '.join(sorted(found))}"
            findings.problem(table.place(None, column), message)
        if column.startswith("curfew") and heading(table.headers[column]).zone == "utc":
            findings.problem(table.place(None, column), "a curfew is given in the airport's local time")


def _settle_limits(table: Table, mark: str | None, findings: Findings) -> None:
    """Puts `hours_left` into `minutes_left`, and says so where one column mixes minutes and hours."""
    cells = [narrow(cell.strip()) for cell in table.cells.get("minutes_left", ())]
    if hours := next((cell for cell in cells if numbers.has_fraction(cell, mark)), None):
        for index, cell in enumerate(cells):
            if re.fullmatch(r"\d{1,4}[.,]00?", cell):
                table.records[index]["minutes_left"] = numbers.hours_as_minutes(cell, mark)
        if whole := [index for index, cell in enumerate(cells) if cell.isdecimal()]:
            message = f"{quoted(hours)} is read as hours, and {plural(len(whole), 'whole number')} as minutes"
            advice = "if all are hours, name the column hours_left"
            findings.note(table.place(whole[0], "minutes_left"), f"{message}; {advice}")
    for record in table.records if "hours_left" in table.cells else ():
        if limits := [record.pop(column) for column in ("hours_left", "minutes_left") if column in record]:
            record["minutes_left"] = min(limits)
