"""Validates a table's records as the schema's rows."""

import re
from collections import defaultdict
from functools import cache
from typing import Any

from pydantic import BaseModel, TypeAdapter, ValidationError
from pydantic_core import ErrorDetails

from tailswap_schemas.tables import derived_leg_id
from tailswap_service.files.findings import Findings, quoted
from tailswap_service.files.layout.table import Table
from tailswap_service.text import complaint

_ISO_TIME = re.compile(r"(\w+) \(\d{4}-[\dT:+-]+\)")


def leg_id(record: dict[str, Any]) -> str | None:
    """The id that a record of the flights will have, if it is whole enough to tell."""
    if "leg" not in record and record.keys() >= {"flight", "origin", "departure"}:
        return derived_leg_id(record["flight"], record["origin"], record["departure"])
    return record.get("leg")


@cache
def _adapter(model: type[BaseModel]) -> TypeAdapter[list[Any]]:
    return TypeAdapter(list[model])  # type: ignore[valid-type]


def valid_rows(table: Table, model: type[BaseModel], findings: Findings) -> dict[int, Any]:
    """The valid rows, by index. A bad optional value is left out of its row, so that other faults show."""
    try:
        return dict(enumerate(_adapter(model).validate_python(table.records)))
    except ValidationError as failure:
        errors = failure.errors(include_url=False)
    _report_short_rows(table, errors, findings)
    lost = set()
    for error in errors:
        index = int(error["loc"][0])
        # A rule over the whole row begins its message with the column's name.
        column = str(error["loc"][1]) if error["loc"][1:] else cause(error).split()[0]
        if (index, column) not in table.reported:
            findings.problem(table.place(index, column), _as_written(error, table, index, column))
            table.reported.add((index, column))
        if column not in model.model_fields or model.model_fields[column].is_required():
            lost.add(index)
        else:
            table.records[index].pop(column, None)
    rows = {}
    for index, record in enumerate(table.records):
        if index not in lost:
            try:
                rows[index] = model.model_validate(record)
            except ValidationError as failure:
                findings.problem(table.place(index), cause(failure.errors()[0]))
    return rows


def _report_short_rows(table: Table, errors: list[ErrorDetails], findings: Findings) -> None:
    """A row that lacks several values is one problem."""
    lacking = defaultdict(list)
    for error in errors:
        if error["type"] == "missing" and error["loc"] not in table.reported:
            lacking[int(error["loc"][0])].append(str(error["loc"][1]))
    for index, columns in lacking.items():
        if len(columns) > 1:
            findings.problem(table.place(index), f"the row has no {', '.join(columns[:-1])} or {columns[-1]}")
            table.reported |= {(index, column) for column in columns}


def _as_written(error: ErrorDetails, table: Table, index: int, column: str) -> str:
    """The cause, with times as the file has them, and with the flag that gets past it."""
    message = _ISO_TIME.sub(lambda found: f"{found[1]} ({quoted(table.text(index, found[1]))})", cause(error))
    if "seconds must be 00" in message:
        return f"{quoted(table.text(index, column))}: {message}; --round-seconds rounds them"
    if error["type"] == "missing" and (table.name, column) == ("flights", "tail"):
        return "no tail; --fill tail=above repeats the last one, and --assign-tails builds rotations instead"
    if error["type"] == "missing":
        return f"a value is needed here for {column}"
    return message


def cause(error: ErrorDetails) -> str:
    """A pydantic error in a planner's words."""
    match error["type"]:
        case "missing":
            return "a value is needed here"
        case "string_pattern_mismatch":
            return f"{quoted(error['input'])} holds a line break, a tab or another control character"
        case "value_error":
            return complaint(error)
    return f"{quoted(error['input'])} {error['msg'].removeprefix('Input ').removeprefix('String ')}"
