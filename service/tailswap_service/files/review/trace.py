"""Traces a schedule's problems back to the files, and words them as the files do."""

from tailswap_schemas.consistency import TableProblem, problems
from tailswap_schemas.tables import Schedule
from tailswap_service.files.findings import Place
from tailswap_service.files.layout.table import Table
from tailswap_service.files.review.spelling import AirportHints

_HOMES = {"fleet": "fleets", "fleets": "fleets", "tail": "aircraft"}
_HOMES |= dict.fromkeys(("leg", "through_from", "inbound", "outbound"), "flights")


class Trace:
    """`kept` gives, for each row of the schedule, its index in the table that was read."""

    def __init__(self, tables: dict[str, Table], kept: dict[str, list[int]]) -> None:
        self._tables, self._kept = tables, kept
        self._spoilt = {column for _, column in tables["flights"].reported}
        self._hints = AirportHints(tables)
        self._lost: dict[str, set[str | None]] = {}
        for name, table in tables.items():
            lost = [table.records[index] for index in set(range(len(table.records))) - set(kept[name])]
            self._lost[name] = {record.get(key) for record in lost for key in ("fleet", "tail", "leg")}

    def problems(self, schedule: Schedule) -> list[TableProblem]:
        """Without those that only repeat that a row or a table could not be read."""
        return [problem for problem in problems(schedule, self._quote) if not self._is_echo(problem)]

    def place(self, name: str, row: int | None, column: str | None = None) -> Place:
        return self._tables.get(name, self._tables["flights"]).place(self._index(name, row), column)

    def is_from_flights(self, problem: TableProblem) -> bool:
        """True for a leg, and for a check that was a block of ground time in the flights table."""
        borrowed = self._tables[problem.table].borrowed
        return problem.table == "flights" or self._index(problem.table, problem.row) in borrowed

    def hint(self, problem: TableProblem) -> str:
        if problem.gap:
            return self._hints.for_break(problem.gap.origin, problem.gap.destination)
        if problem.table == "block_times" and self._tables["block_times"].unread:
            return "; if the times are by aircraft type, name that column with --map block_times.fleet=COLUMN"
        return ""

    def _index(self, name: str, row: int | None) -> int | None:
        kept = self._kept.get(name, [])
        return kept[row] if row is not None and row < len(kept) else None

    def _quote(self, name: str, row: int, column: str) -> str | None:
        if (index := self._index(name, row)) is None:
            return None
        table = self._tables[name]
        if column == "leg" and not table.text(index, "leg"):
            return f"{table.records[index]['flight']} (row {table.lines[index]})"
        text = table.text(index, column)
        if column != "leg" and text.replace(".", "").isdigit() and (len(text) > 4 or "." in text):
            # Nobody reads a Unix time or a spreadsheet's day number.
            return f"{text} ({table.records[index][column]:%Y-%m-%d %H:%M})"
        return text

    def _is_echo(self, problem: TableProblem) -> bool:
        """For example, a rotation seems to break where one of its legs had an unreadable time."""
        if problem.table not in self._tables:
            return True
        table, column = self._tables[problem.table], problem.column or ""
        if (index := self._index(problem.table, problem.row)) is None:
            return bool(self._lost[problem.table] or self._lost["flights"])
        record = table.records[index]
        home = _HOMES.get(column, problem.table)
        if home != problem.table or column == "through_from":
            if home not in self._tables:
                return True
            # A lost leg without an id of its own could be any leg.
            unnamed = home == "flights" and self._lost[home] and "leg" not in self._tables[home].headers
            names = record.get(column)
            return bool(
                unnamed or self._lost[home].intersection(names if isinstance(names, list) else [names])
            )
        if column in ("origin", "airport") and "tail" in record:
            return record["tail"] in self._lost["flights"] | self._lost.get("checks", set())
        if column == "through_passengers":
            return bool({"passengers", "through_from"} & self._spoilt)
        return (index, column) in table.reported
