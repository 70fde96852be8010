"""Validates a table's records as the schema's rows."""

from functools import cache
from typing import Any

from pydantic import BaseModel, TypeAdapter, ValidationError
from pydantic_core import ErrorDetails

from tailswap_schemas.tables import (
    AircraftRow,
    AirportRow,
    BlockTimeRow,
    CapacityRow,
    CheckRow,
    ConnectionRow,
    CrewRow,
    FleetRow,
    FlightRow,
    HangarRow,
    TailBanRow,
)
from tailswap_service.files.findings import Findings, quoted
from tailswap_service.files.layout.table import Table
from tailswap_service.text import complaint

ROWS: dict[str, type[BaseModel]] = {
    "fleets": FleetRow,
    "aircraft": AircraftRow,
    "flights": FlightRow,
    "block_times": BlockTimeRow,
    "checks": CheckRow,
    "airports": AirportRow,
    "crews": CrewRow,
    "tail_bans": TailBanRow,
    "capacities": CapacityRow,
    "connections": ConnectionRow,
    "hangars": HangarRow,
}


@cache
def _adapter(model: type[BaseModel]) -> TypeAdapter[list[Any]]:
    return TypeAdapter(list[model])  # type: ignore[valid-type]


def valid_rows(table: Table, model: type[BaseModel], findings: Findings) -> dict[int, Any]:
    """By index in the table. A row with a bad optional value stays, so that its other faults show."""
    try:
        return dict(enumerate(_adapter(model).validate_python(table.records)))
    except ValidationError as failure:
        errors = failure.errors(include_url=False)
    lost = set()
    for error in errors:
        index = int(error["loc"][0])
        # A rule over the whole row begins its message with the column's name.
        column = str(error["loc"][1]) if error["loc"][1:] else cause(error).split()[0]
        if (index, column) not in table.reported:
            findings.problem(table.place(index, column), cause(error))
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
