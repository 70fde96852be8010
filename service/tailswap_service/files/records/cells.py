"""Turns a table's cells into values, column by column."""

import re
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from tailswap_service.files.findings import CellError, Findings, quoted
from tailswap_service.files.formats.sheets import Number
from tailswap_service.files.formats.text import narrow, tidy
from tailswap_service.files.layout.columns import heading
from tailswap_service.files.layout.table import Table
from tailswap_service.files.options import ReadOptions
from tailswap_service.files.records.timing import DATE_COLUMNS, TIME_COLUMNS, read_times
from tailswap_service.files.values import numbers
from tailswap_service.files.values.moments import time_of_day
from tailswap_service.text import FORMULA_STARTS, plural

AIRPORT_COLUMNS = "origin", "destination", "airport", "end_airport"

_NUMBERS: dict[str, Callable[[str, str | None], float]] = {
    **dict.fromkeys(("seats", "passengers", "through_passengers"), numbers.count),
    **dict.fromkeys(("cycles_left", "departures", "arrivals", "bays"), numbers.count),
    **dict.fromkeys(("turn_minutes", "range_minutes", "minutes", "minutes_left"), numbers.minutes),
    **dict.fromkeys(("cost_per_hour", "fare"), numbers.money),
}
# Matched by case: NAN is an airport.
_NOTHING = {
    "",
    "-",
    "--",
    "\u2013",
    "\u2014",
    "n/a",
    "N/A",
    "NULL",
    "null",
    "NaN",
    "nan",
    "NaT",
    "None",
    "\\N",
}
_SPREADSHEET_ERROR = re.compile(r"#(N/A|REF!|VALUE!|DIV/0!|NAME\?|NUM!|NULL!|SPILL!|#+)")
_FLOAT = re.compile(r"\d+\.\d+|\d(\.\d+)?[eE]\+\d\d")


def read_cells(table: Table, options: ReadOptions, zones: Mapping[str, str], findings: Findings) -> None:
    """Fills `table.records`. A blank cell, or one that has been reported, is left out of its record."""
    mark = _decimal_mark(table, options, findings)
    table.records = [{} for _ in table.lines]
    for column, cells in table.cells.items():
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
    read_times(table, options, zones, findings)


def _value(cell: str, read: Callable[[str], Any]) -> Any:
    try:
        text = cell if isinstance(cell, Number) else tidy(cell)
        if text.startswith("#") and _SPREADSHEET_ERROR.fullmatch(text):
            raise CellError(f"the cell holds the spreadsheet error {text}")
        return None if text in _NOTHING else read(text)
    except CellError as error:
        return error


def _reader(column: str, cells: list[str], mark: str | None) -> Callable[[str], Any]:
    if column in _NUMBERS:
        return lambda text: _NUMBERS[column](narrow(text), "." if isinstance(text, Number) else mark)
    if column in TIME_COLUMNS or column in DATE_COLUMNS:
        return narrow
    if column.startswith("curfew"):
        return lambda text: time_of_day(narrow(text))
    if column == "barred_airports":
        return _airports
    if column == "fleets":
        return _list
    if column in AIRPORT_COLUMNS:
        return lambda text: _name(narrow(text), floats=False)
    floats = [float(cell) for cell in set(cells) if _FLOAT.fullmatch(cell)]
    return partial(_name, floats=all(value.is_integer() and value < 1e6 for value in floats))


def _name(text: str, floats: bool) -> str:
    """Undoes what tools do to names: 101.0 for flight 101, and the apostrophe that stops a formula."""
    if floats and _FLOAT.fullmatch(text):
        return str(int(float(text)))
    if text.startswith('="') and text.endswith('"'):
        return text[2:-1]
    return text[1:] if text[0] == "'" and text[1:2] in FORMULA_STARTS else str(text)


def _list(text: str) -> list[str]:
    items = (item.strip(" '\"") for item in re.split(r"[;,|\n]", _name(text, floats=True).strip("[]")))
    return [item for item in items if item]


def _airports(text: str) -> list[str]:
    codes = re.compile(r"[A-Z0-9]{3,4}([ /]+[A-Z0-9]{3,4})+")
    items = _list(narrow(text))
    return [code for item in items for code in (re.split("[ /]+", item) if codes.fullmatch(item) else [item])]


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
        if table.name == "flights" and column in ("passengers", "fare"):
            blank = [i for i, row in enumerate(table.records) if column not in row]
            if blank := [index for index in blank if (index, column) not in table.reported]:
                message = f"no value in {plural(len(blank), 'row')}, this one first; taken as 0"
                findings.note(table.place(blank[0], column), message)
