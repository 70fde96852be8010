"""A table on its way from cells to rows, able to say where each value came from."""

from collections.abc import Iterable, Mapping
from copy import copy
from dataclasses import dataclass, field
from typing import Any

from tailswap_service.files.findings import Place


@dataclass
class Table:
    """`headers` and `cells` are by field. `lines`, `records` and each list of cells have an item a row.

    reported: the (row index, field) of each value that already has a problem.
    remarks: by line, the (header, text) of unread cells that may say what the row is, such as "AOG".
    unread: the first values of each column that no field took, by header.
    date_orders: the orders of day and month that fit the whole file, once rows have been left out.
    borrowed: by row index, a one-row table for each row that was made from a row of another table.
    """

    name: str
    label: str
    headers: dict[str, str]
    lines: list[int] = field(default_factory=list)
    cells: dict[str, list[str]] = field(default_factory=dict)
    separator: str | None = None
    records: list[dict[str, Any]] = field(default_factory=list)
    reported: set[tuple[int, str]] = field(default_factory=set)
    remarks: dict[int, list[tuple[str, str]]] = field(default_factory=dict)
    unread: dict[str, list[str]] = field(default_factory=dict)
    date_orders: list[str] | None = None
    borrowed: dict[int, "Table"] = field(default_factory=dict)

    def place(self, index: int | None = None, column: str | None = None) -> Place:
        if index in self.borrowed:
            return self.borrowed[index].place(0, column)
        line = None if index is None else self.lines[index]
        return Place(self.label, line, self.headers.get(column or "", column))

    def text(self, index: int, column: str) -> str:
        """The cell as the file has it, or "" if there is none."""
        if index in self.borrowed:
            return self.borrowed[index].text(0, column)
        return self.cells[column][index].strip() if column in self.cells else ""

    def keep(self, indices: Iterable[int]) -> None:
        """Leaves only these rows, in this order. An index given twice repeats its row."""
        kept = list(indices)
        self.lines = [self.lines[index] for index in kept]
        self.cells = {column: [cells[index] for index in kept] for column, cells in self.cells.items()}
        self.records = [dict(self.records[index]) for index in kept] if self.records else []
        columns = {column for _, column in self.reported}
        self.reported = {
            (new, column)
            for column in columns
            for new, old in enumerate(kept)
            if (old, column) in self.reported
        }
        self.borrowed = {new: self.borrowed[old] for new, old in enumerate(kept) if old in self.borrowed}

    def drop(self, indices: Iterable[int]) -> None:
        if dropped := set(indices):
            self.keep(index for index in range(len(self.lines)) if index not in dropped)

    def copy(self) -> "Table":
        twin = copy(self)
        twin.headers = dict(self.headers)
        twin.keep(range(len(self.lines)))
        return twin

    def borrow(self, record: dict[str, Any], source: "Table", index: int, fields: Mapping[str, str]) -> None:
        """Adds a record made from a row of `source`. `fields` gives the source's field for each of ours."""
        position, place = len(self.lines), source.place(index)
        headers = {ours: source.place(index, theirs).column or ours for ours, theirs in fields.items()}
        cells = {ours: [source.text(index, theirs)] for ours, theirs in fields.items()}
        self.borrowed[position] = Table(self.name, place.file, headers, [source.lines[index]], cells)
        self.reported |= {(position, ours) for ours in fields if (index, fields[ours]) in source.reported}
        self.lines.append(source.lines[index])
        self.records.append(record)
        for column in self.cells.values():
            column.append("")
