"""Collects the rows under a header, leaving out units, totals, page footers and repeated titles."""

import re
from collections.abc import Iterator
from itertools import islice

from tailswap_service.files.findings import Findings, Place, quoted
from tailswap_service.files.formats.sheets import Row
from tailswap_service.files.formats.text import legacy_readings
from tailswap_service.files.layout.evidence import (
    AIRPORT_CODE,
    REGISTRATION,
    TIME_FIELDS,
    mostly,
    spelling_of,
)
from tailswap_service.files.layout.header import Header
from tailswap_service.files.layout.table import Table
from tailswap_service.files.values.numbers import CURRENCY
from tailswap_service.files.vocabulary.statuses import begins_cancelled, is_telling
from tailswap_service.files.vocabulary.synonyms import REQUIRED

_BATCH_ROWS = 500
_TOTAL = re.compile(r"(grand |sub)?totals?:?|sum:?", re.IGNORECASE)
_FOOTER = re.compile(
    r"\W*(?:(?:grand |sub-?)?totals?|sum|count|generated|printed|created|exported|run|page|end of|report"
    r"|\d+ (?:rows?|records?|flights?|legs?))\b",
    re.IGNORECASE,
)
_UNIT = re.compile(
    rf"[(\[]?(-*|=+|mins?|minutes|seats|pax|units?|count|utc|local|lt|h+:mm|({CURRENCY})(/\w+)?)[)\]]?",
    re.IGNORECASE,
)


def read_body(
    header: Header,
    table: Table,
    positions: dict[str, int],
    findings: Findings,
    sections: list[Row] | None = None,
) -> None:
    """Fills the table's `lines`, `cells` and `remarks`, keeping only the columns at `positions`.

    Given `sections`, the rows with a single cell go there, as headings for the rows below them.
    """
    table.cells = {column: [] for column in positions}
    watched = [at for at in range(len(header.cells)) if at not in positions.values() and _is_text(header, at)]
    rows: Iterator[Row] = islice(header.sheet.rows(), header.position + 1, None)
    if sections is not None:
        rows = _without_sections(rows, sections)
    rows, shared = _data_rows(rows, header, table, positions, findings), dict[str, str]()
    while batch := list(islice(rows, _BATCH_ROWS)):
        table.lines += (line for line, _ in batch)
        for column, at in positions.items():
            cells = [row[at] for _, row in batch]
            # Equal cells share one string, or a large export would fill the memory.
            table.cells[column] += map(shared.setdefault, cells, cells) if table.separator else cells
        if table.name == "flights":
            _collect_remarks(batch, watched, header, table, positions)


def _without_sections(rows: Iterator[Row], sections: list[Row]) -> Iterator[Row]:
    for line, cells in rows:
        filled = [cell.strip() for cell in cells if cell.strip()]
        if len(filled) == 1 and not _FOOTER.match(filled[0]):
            sections.append((line, filled))
        else:
            yield line, cells


def _collect_remarks(
    batch: list[Row], watched: list[int], header: Header, table: Table, positions: dict[str, int]
) -> None:
    if positions.keys() >= {"cancelled", "origin", "destination"}:
        # Cancellations have their own column, so only a block of ground time can be hiding.
        origin, destination = positions["origin"], positions["destination"]
        batch = [(line, row) for line, row in batch if row[destination] in (row[origin], "")]
    for at in watched:
        if telling := set(filter(_may_tell, {row[at] for _, row in batch})):
            for line, row in batch:
                if row[at] in telling:
                    table.remarks.setdefault(line, []).append((header.label(at), row[at].strip()))


def _may_tell(cell: str) -> bool:
    return is_telling(cell) or any(map(begins_cancelled, legacy_readings(cell).values()))


def _is_text(header: Header, position: int) -> bool:
    return not mostly(header.values(position), re.compile(r"[-+\d.,:/ ]+").fullmatch)


def _data_rows(
    rows: Iterator[Row], header: Header, table: Table, positions: dict[str, int], findings: Findings
) -> Iterator[Row]:
    width, label = len(header.cells), table.label
    needed = [positions[column] for column in REQUIRED[table.name] if column in positions]
    usual_width = min((len(cells) for cells in header.rows[:1] + header.rows[-1:]), default=width)
    titles = [cells for _, cells in header.sheet.head[: max(header.position, 0)]]
    has_times = not {"departure", "start"}.isdisjoint(REQUIRED[table.name])
    # In a table without times, a remark looks much like a row. It is left out only if no data follows.
    closing: list[tuple[Row, str]] = []
    first = True
    for line, cells in rows:
        if cells == header.cells or not any(map(str.strip, cells)):
            continue
        if cells[0].startswith("#") and not any(cells[1:]):
            continue
        if first and all(_UNIT.fullmatch(cell.strip()) for cell in cells):
            findings.note(Place(label, line), "left out as a row of units")
            continue
        first, padded = False, cells if len(cells) >= width else cells + [""] * (width - len(cells))
        whole = len(needed) > 2 and all(padded[at] for at in needed) and not _TOTAL.fullmatch(cells[0])
        kind = None if whole else "a title" if cells in titles else _furniture(padded, positions, has_times)
        if kind and has_times:
            _leave_out(label, (line, cells), kind, findings)
        elif kind:
            closing.append(((line, padded), kind))
        else:
            yield from (row for row, _ in closing)
            closing.clear()
            if len(cells) > width:
                _check_width(table, (line, cells), width, usual_width, findings)
            yield line, padded
    for row, kind in closing:
        _leave_out(label, row, kind, findings)


def _furniture(cells: list[str], positions: dict[str, int], has_times: bool) -> str | None:
    """What a row is, if it is not data. A row that is only cut short is data, so that it is reported."""
    filled = [cell.strip() for cell in cells if cell.strip()]
    if _TOTAL.fullmatch(filled[0]):
        return "a row of totals"
    if len(cells) == 1:
        return None
    if len(filled) == 1 and (len(filled[0].split()) > 2 or not any(map(str.isalnum, filled[0]))):
        return "a remark"
    labelled = _FOOTER.match(filled[0]) or filled[0].endswith((":", "\uff1a"))
    if not has_times:
        return "a footer" if labelled and re.search("[ :]", filled[0]) else None
    values = {column: cells[at].strip() for column, at in positions.items()}
    if any(AIRPORT_CODE.fullmatch(values.get(column, "")) for column in ("origin", "destination", "airport")):
        return None
    times = sum(spelling_of(values.get(column, "")).clock is not None for column in TIME_FIELDS)
    if not any(
        map(values.get, ("flight", "check", "tail", "date", "origin", "destination", "airport", *TIME_FIELDS))
    ):
        return "a footer"
    if labelled:
        return "a footer" if times < 2 else None
    has_words = any(not cell.isascii() or " " in cell or ":" in cell for cell in filled)
    has_tail = REGISTRATION.fullmatch(values.get("tail", ""))
    return "a footer" if has_words and not times and not has_tail else None


def _leave_out(label: str, row: Row, kind: str, findings: Findings) -> None:
    text = " ".join(cell.strip() for cell in row[1] if cell.strip())
    findings.note(Place(label, row[0]), f"left out as {kind}: {quoted(text)}", "footer")


def _check_width(table: Table, row: Row, width: int, usual_width: int, findings: Findings) -> None:
    line, cells = row
    if "".join(cells[width:]).strip():
        cause = f"a value that holds {quoted(table.separator)} must be in quotation marks"
        findings.problem(Place(table.label, line), f"{len(cells)} cells under {width} column names; {cause}")
    elif len(cells) > usual_width:
        findings.note(Place(table.label, line), "longer than the header; check that no value has slipped")
