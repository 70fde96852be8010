"""Two shapes in which columns and fields are not one to one."""

import re

from tailswap_service.files.layout.evidence import AIRCRAFT_TYPE, IATA_TYPE, REGISTRATION, Known, mostly
from tailswap_service.files.layout.header import Header
from tailswap_service.files.layout.table import Table

_PAIR = re.compile(r"(.+?) ?\((.+)\)|(.+?) / (.+)")
_OF_TYPE = "minutes of "


def extra_positions(header: Header, table: str, positions: dict[str, int], known: Known) -> dict[str, int]:
    """The columns to read as well, so that `reshape` can make the missing fields from them."""
    if table == "flights" and len(found := positions.keys() & {"tail", "fleet"}) == 1:
        at = positions[found.pop()]
        return {"tail": at, "fleet": at} if mostly(header.values(at), _tail_and_type) else {}
    if table == "block_times" and "minutes" not in positions:
        return {
            f"{_OF_TYPE}{name}": at
            for at, name in enumerate(header.names)
            if name in known.get("fleet", ()) or _is_type(name)
        }
    return {}


def reshape(table: Table, extra: dict[str, int]) -> None:
    if "tail" in extra:
        # One cell holds both, as in "B738 (LN-QXA)". A type alone is a leg with no tail yet.
        pairs = [
            _tail_and_type(cell) or (("", cell) if _is_type(cell) else (cell, ""))
            for cell in table.cells["tail"]
        ]
        table.cells["tail"], table.cells["fleet"] = [pair[0] for pair in pairs], [pair[1] for pair in pairs]
    elif extra:
        # A column of block times for each type becomes a row for each.
        columns = {table.headers.pop(column): table.cells.pop(column) for column in extra}
        rows = [
            (at, name, cells[at])
            for name, cells in columns.items()
            for at in range(len(cells))
            if cells[at].strip()
        ]
        table.keep(row[0] for row in rows)
        table.cells["fleet"], table.cells["minutes"] = [row[1] for row in rows], [row[2] for row in rows]
        table.headers["fleet"] = table.headers["minutes"] = ", ".join(columns)


def _is_type(text: str) -> bool:
    return bool(AIRCRAFT_TYPE.fullmatch(text.strip()) or IATA_TYPE.fullmatch(text.strip()))


def _tail_and_type(cell: str) -> tuple[str, str] | None:
    if found := _PAIR.fullmatch(cell.strip()):
        first, second = filter(None, found.groups())
        for tail, fleet in ((second, first), (first, second)):
            if REGISTRATION.fullmatch(tail) and _is_type(fleet):
                return tail, fleet
    return None
