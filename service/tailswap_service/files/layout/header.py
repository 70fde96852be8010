"""Finds the row of a sheet that names its columns, and samples the values under each name."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest

from tailswap_service.files.formats.sheets import HEADER_SEARCH_ROWS, Sheet
from tailswap_service.files.formats.text import narrow
from tailswap_service.files.layout.evidence import spelling_of
from tailswap_service.files.layout.mapping import TableMapping
from tailswap_service.files.values.names import BLANKS, key
from tailswap_service.files.vocabulary.headings import candidates, is_known
from tailswap_service.files.vocabulary.synonyms import REQUIRED


@dataclass
class Header:
    """`position` is the header's index in the sheet's rows; it is -1 if the sheet has no header.

    `joined` holds the names of a header that takes two rows, as with "Departure" over "Airport" and "Time".
    """

    sheet: Sheet
    position: int
    joined: list[str] | None = None

    @cached_property
    def cells(self) -> list[str]:
        if self.position < 0:
            return [""] * max(len(cells) for _, cells in self.sheet.head)
        return self.sheet.head[self.position][1]

    @cached_property
    def names(self) -> list[str]:
        return [" ".join(text.split()) for text in self.joined or self.cells]

    @property
    def line(self) -> int | None:
        return None if self.position < 0 else self.sheet.head[self.position][0]

    @cached_property
    def rows(self) -> list[list[str]]:
        """The first rows under the header, padded to its width, without the sparse ones such as footers."""
        rows = [cells for _, cells in self.sheet.head[self.position + 1 :] if cells != self.cells]
        fullest, width = max(map(_filled, rows), default=0), len(self.cells)
        rows = [cells for cells in rows if 2 * _filled(cells) >= max(fullest, 1)]
        return [[narrow(cell.strip()) for cell in cells] + [""] * (width - len(cells)) for cells in rows]

    def values(self, position: int) -> list[str]:
        return [cells[position] for cells in self.rows if cells[position] not in BLANKS]

    def label(self, position: int) -> str:
        """The name by which a mapping can choose the column: its own, or #3 if that is not unique."""
        name = self.names[position]
        return name if name and self.find(name) == [position] else f"#{position + 1}"

    def find(self, name: str) -> list[int]:
        return _find(self.names, name)


def find_header(sheet: Sheet, table: str, mapping: TableMapping) -> Header:
    """The row that names the most fields. Where too few names are known, the first row that is full."""
    top = [cells for _, cells in sheet.head[:HEADER_SEARCH_ROWS]]
    named = [named_fields(cells, table, mapping) for cells in top]
    best = max(range(len(top)), key=lambda position: len(named[position]))
    if not named[best] >= set(REQUIRED[table]) or _filled(top[best]) < len(REQUIRED[table]):
        for lower in (
            each for each in (best, best + 1) if 0 < each < len(top) and not _holds_times(top[each])
        ):
            joined = _joined(top[lower - 1], top[lower])
            if named_fields(joined, table, mapping) >= set(REQUIRED[table]):
                return Header(sheet, lower, joined)
    fullest = max(map(_filled, top))
    enough = named[best] >= set(REQUIRED[table]) or len(named[best]) > 2
    if enough or (named[best] and 2 * _filled(top[best]) > fullest and not _holds_times(top[best])):
        return Header(sheet, best)
    first = next(position for position, cells in enumerate(top) if _filled(cells) >= 0.7 * fullest)
    return Header(sheet, -1 if _holds_times(top[first]) else first)


def named_fields(names: Sequence[str], table: str, mapping: TableMapping) -> set[str]:
    mapped = {field for field, name in mapping.columns.items() if name[:1] != "#" and _find(names, name)}
    return mapped | candidates(table, names).keys()


def _joined(upper: list[str], lower: list[str]) -> list[str]:
    """A name in the upper row spans the blank cells to its right, as a merged cell does."""
    names, group = [], ""
    for over, under in zip_longest(upper[: len(lower)], lower, fillvalue=""):
        group = over.strip() or group
        names.append(f"{group} {under}" if under and is_known(f"{group} {under}") else under or over)
    return names


def _find(names: Sequence[str], name: str) -> list[int]:
    exact = [position for position, each in enumerate(names) if name and each == name]
    if not exact and re.fullmatch(r"#[1-9]\d{0,4}", name):
        return [int(name[1:]) - 1] if int(name[1:]) <= len(names) else []
    return exact or [position for position, each in enumerate(names) if key(name) and key(each) == key(name)]


def _filled(cells: list[str]) -> int:
    return sum(bool(cell.strip()) for cell in cells)


def _holds_times(cells: list[str]) -> bool:
    return sum(spelling_of(cell).clock is not None for cell in cells[:100]) > 1
