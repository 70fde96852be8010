"""Finds a table in a sheet: its header, its columns, and the rows that hold data."""

import re
from dataclasses import dataclass, field
from typing import Any

from tailswap_schemas.suggest import did_you_mean
from tailswap_service.files.findings import Findings, Place, quoted
from tailswap_service.files.formats.sheets import HEADER_SEARCH_ROWS, Sheet
from tailswap_service.files.layout.columns import CURRENCY, SYNONYMS, candidates, heading

REQUIRED = {
    "fleets": ("fleet",),
    "aircraft": ("tail", "fleet"),
    "flights": ("flight", "origin", "destination", "departure", "arrival", "tail"),
    "block_times": ("origin", "destination", "minutes"),
    "checks": ("tail", "airport", "start", "end"),
    "airports": ("airport",),
    "crews": ("crew", "fleets", "leg"),
    "tail_bans": ("tail",),
    "capacities": ("airport", "start", "end"),
    "connections": ("inbound", "outbound", "passengers", "minutes"),
    "hangars": ("airport", "bays"),
}

_TOTAL = re.compile(r"(grand |sub)?totals?:?|sum:?", re.IGNORECASE)
_UNIT = re.compile(
    rf"[(\[]?(-*|mins?|minutes|seats|pax|units?|count|utc|local|h+:mm|({CURRENCY})(/\w+)?)[)\]]?",
    re.IGNORECASE,
)

_Row = tuple[int, list[str]]


@dataclass
class Table:
    """`cells` and `headers` are by field; `lines` and `records` have an item for each row of data."""

    name: str
    label: str
    headers: dict[str, str]
    lines: list[int]
    cells: dict[str, list[str]] = field(default_factory=dict)
    separator: str | None = None
    records: list[dict[str, Any]] = field(default_factory=list)
    reported: set[tuple[int, str]] = field(default_factory=set)

    def place(self, index: int | None = None, column: str | None = None) -> Place:
        line = None if index is None else self.lines[index]
        return Place(self.label, line, self.headers.get(column or "", column))


def holds(sheet: Sheet, name: str) -> bool:
    """Whether the sheet has the columns that a table cannot do without."""
    found = _header(sheet, name)[1]
    return len(found) > 1 and found.keys() >= set(REQUIRED[name])


def lay_out(sheet: Sheet, name: str, findings: Findings) -> Table | None:
    if not any(cell.strip() for _, cells in sheet.rows for cell in cells):
        findings.problem(Place(sheet.label), "the file is empty; a table needs at least its header")
        return None
    position, found = _header(sheet, name)
    if not found:
        wanted = ", ".join(REQUIRED[name])
        findings.problem(Place(sheet.label), f"no header row found; the {name} table needs {wanted}")
        return None
    line, header = sheet.rows[position]
    header = [" ".join(text.split()) for text in header]
    if not _check_header(Place(sheet.label, line), name, header, found, findings):
        return None
    body = _body(sheet, position, findings)
    return Table(
        name,
        sheet.label,
        {column: header[positions[0]] for column, positions in found.items()},
        [line for line, _ in body],
        {column: [cells[positions[0]] for _, cells in body] for column, positions in found.items()},
        sheet.separator,
    )


def _header(sheet: Sheet, name: str) -> tuple[int, dict[str, list[int]]]:
    """The first of the rows that name the most columns."""
    rows = enumerate(candidates(name, cells) for _, cells in sheet.rows[:HEADER_SEARCH_ROWS])
    return max(rows, key=lambda row: len(row[1]), default=(0, {}))


def _check_header(
    place: Place, name: str, header: list[str], found: dict[str, list[int]], findings: Findings
) -> bool:
    before = len(findings.problems)
    used = {positions[0] for positions in found.values()}
    unused = [text for index, text in enumerate(header) if text and index not in used]
    absent = [column for column in SYNONYMS[name] if column not in found]
    for column in REQUIRED[name]:
        if column in absent:
            near = [text for text in unused if did_you_mean(text, [column])]
            hint = f"; is it {quoted(near[0])}?" if near else ""
            others = ", ".join(SYNONYMS[name][column].split(", ")[:3])
            findings.problem(place, f"no column is named {column} (or {others}){hint}")
    for column, (first, *rest) in found.items():
        if any(heading(header[index]) == heading(header[first]) for index in rest):
            findings.problem(place._replace(column=header[first]), f"two columns hold {column}; keep one")
    if len(findings.problems) > before:
        return False
    if unused:
        hints = (quoted(text) + did_you_mean(text, absent) for text in unused)
        findings.note(place, f"columns not read: {', '.join(hints)}")
    return True


def _body(sheet: Sheet, position: int, findings: Findings) -> list[_Row]:
    header = sheet.rows[position][1]
    width = len(header)
    rows = [row for row in sheet.rows[position + 1 :] if row[1] != header and "".join(row[1]).strip()]
    if rows and all(_UNIT.fullmatch(cell.strip()) for cell in rows[0][1]):
        findings.note(Place(sheet.label, rows.pop(0)[0]), "left out as a row of units")
    while rows and (kind := _footer(rows[-1][1], width)):
        findings.note(Place(sheet.label, rows.pop()[0]), f"left out as {kind}")
    body = []
    for line, cells in rows:
        if cells[0].startswith("#") and not any(cells[1:]):
            continue
        if len(cells) > width and "".join(cells[width:]).strip():
            cause = f"a value that holds {quoted(sheet.separator)} must be in quotation marks"
            findings.problem(
                Place(sheet.label, line), f"{len(cells)} cells under {width} column names; {cause}"
            )
        elif len(cells) > width and len(cells) > min(len(rows[0][1]), len(rows[-1][1])):
            findings.note(Place(sheet.label, line), "longer than the header; check that no value has slipped")
        body.append((line, cells if len(cells) >= width else cells + [""] * (width - len(cells))))
    return body


def _footer(cells: list[str], width: int) -> str | None:
    filled = [cell.strip() for cell in cells if cell.strip()]
    if _TOTAL.fullmatch(filled[0]):
        return "a row of totals"
    return "a remark" if len(filled) == 1 and width > 1 and len(filled[0].split()) > 2 else None
