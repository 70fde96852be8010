"""Writes a schedule as a folder of CSV files, which `read_schedule` reads back unchanged."""

import csv
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from tailswap_schemas.catalog import TABLES
from tailswap_schemas.tables import Schedule
from tailswap_service.errors import UserError
from tailswap_service.text import FORMULA_STARTS


def write_schedule(schedule: Schedule, folder: Path | str) -> None:
    """Replaces the folder's tables; one that the schedule lacks is removed."""
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
        for name, table in TABLES.items():
            rows = getattr(schedule, name)
            # An empty table of block times forbids every ferry, which an absent one does not.
            if rows != Schedule.model_fields[name].default:
                _write_table(table.row, rows, Path(folder, f"{name}.csv"))
            else:
                Path(folder, f"{name}.csv").unlink(missing_ok=True)
    except OSError as error:
        raise UserError(f"cannot write {error.filename or folder}: {error.strerror}") from None


def _write_table(model: type[BaseModel], rows: Sequence[BaseModel], file: Path) -> None:
    with file.open("w", encoding="utf-8", newline="") as out:
        writer = csv.writer(out, lineterminator="\n")
        writer.writerow(model.model_fields)
        writer.writerows(map(_cell, row.model_dump(mode="json").values()) for row in rows)


def _cell(value: Any) -> Any:
    if isinstance(value, list):
        value = ";".join(value)
    if isinstance(value, str) and value.startswith(FORMULA_STARTS):
        return f"'{value}"
    return int(value) if isinstance(value, float) and value.is_integer() else value


def refuse_to_overwrite(folder: Path) -> None:
    if held := [f"{name}.csv" for name in TABLES if (folder / f"{name}.csv").exists()]:
        raise UserError(f"{folder} already holds {', '.join(held)}; name another folder, or use --force")
