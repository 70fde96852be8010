"""What reading found: problems, which stop it, and notes on what it assumed, changed or left out."""

import logging
import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from tailswap_service.errors import UserError
from tailswap_service.text import printable

_PROBLEMS_SHOWN = 20
_LISTED_OF_A_KIND = 10
_VALUES = re.compile(r'"[^"]*"|\d+')

# With no logging set up, as on the command line, warnings go to standard error.
_log = logging.getLogger("tailswap.files")


class CellError(ValueError):
    """Why a value cannot be read."""


class AmbiguityError(CellError):
    """A value with two readings. One flag settles a whole file, so each flag is asked for once."""

    def __init__(self, message: str, flag: str) -> None:
        super().__init__(message)
        self.flag = flag


class Place(NamedTuple):
    """`row` counts from 1 and includes the header, as an editor or a spreadsheet does."""

    file: str
    row: int | None = None
    column: str | None = None


class Finding(NamedTuple):
    """`kind` names what findings with different messages have in common, such as "break".

    `rows` is set when the finding stands for several rows with the same cause.
    """

    place: Place
    message: str
    kind: str | None = None
    rows: tuple[int, ...] = ()

    def __str__(self) -> str:
        file, row, column = self.place
        parts = file, row and f"row {row}", column and f"column {column}"
        count = f" ({len(self.rows):,} rows like this, row {row} first)" if len(self.rows) > 1 else ""
        return printable(f"{', '.join(part for part in parts if part)}: {self.message}{count}")


class FileError(UserError):
    """A problem that leaves nothing of a file to read."""

    def __init__(self, file: object, message: str | None, row: int | None = None) -> None:
        self.finding = Finding(Place(str(file), row), message or "cannot be read")
        super().__init__(str(self.finding))


class Columns(NamedTuple):
    """The file or sheet that a table was read from, and the column taken for each field."""

    source: str
    headers: dict[str, str]


@dataclass
class Findings:
    """`problems` and `notes` have an item for each row. `drafts` are parts of a mapping file to offer."""

    problems: list[Finding] = field(default_factory=list)
    notes: list[Finding] = field(default_factory=list)
    columns: dict[str, Columns] = field(default_factory=dict)
    drafts: list[str] = field(default_factory=list)
    _asked: set[tuple[str, str]] = field(default_factory=set)

    def problem(self, place: Place, cause: str | CellError, kind: str | None = None) -> None:
        """A problem that a flag settles has that flag as its `kind`."""
        if isinstance(cause, AmbiguityError):
            if (place.file, cause.flag) in self._asked:
                return
            self._asked.add((place.file, cause.flag))
            kind = cause.flag.split()[0]
        self.problems.append(Finding(place, str(cause), kind))

    def note(self, place: Place, message: str, kind: str | None = None) -> None:
        self.notes.append(Finding(place, message, kind))

    def in_order(self) -> list[Finding]:
        return sorted(self.problems, key=lambda found: (found.place.file, found.place.row or 0))

    def mapping_offer(self) -> str:
        if not self.drafts:
            return ""
        advice = "To name the columns yourself, check this and save it as mapping.toml beside the export:"
        return "\n\n".join([advice, *self.drafts])

    def settle(self) -> None:
        """Logs the notes, and raises UserError if there is a problem."""
        for note in by_cause(self.notes):
            _log.warning("note: %s", note)
        problems = by_cause(self.in_order())
        lines = [str(problem) for problem in problems[:_PROBLEMS_SHOWN]]
        if len(problems) > len(lines):
            lines.append(f"and {len(problems) - len(lines)} more; `tailswap validate` lists them all")
        if len(lines) > 1:
            lines.insert(0, f"{len(problems)} problems")
        if lines:
            raise UserError("\n\n".join(filter(None, ["\n  ".join(lines), self.mapping_offer()])))


def by_cause(findings: Iterable[Finding]) -> list[Finding]:
    """One finding for each cause in each file: the first, with the rows of all.

    Messages that differ only in their quoted values and numbers have one cause. Findings with a `kind`
    each need their own remedy, so a few of them stay apart: three broken rotations are three problems.
    """
    causes: dict[object, list[Finding]] = defaultdict(list)
    for found in findings:
        cause = found.kind or _VALUES.sub("", found.message)
        causes[(found.place.file, cause) if found.place.row else found].append(found)
    merged: list[Finding] = []
    for group in causes.values():
        messages: dict[str, list[Finding]] = defaultdict(list)
        for found in group:
            messages[found.message].append(found)
        apart = group[0].kind and len(messages) <= _LISTED_OF_A_KIND
        merged += map(_merged, messages.values() if apart else [group])
    return merged


def _merged(group: list[Finding]) -> Finding:
    first = min(group, key=lambda found: found.place.row or 0)
    return first._replace(rows=tuple(sorted({found.place.row for found in group if found.place.row})))


def quoted(value: object) -> str:
    text = str(value)
    return f'"{text}"' if len(text) <= 60 else f'"{text[:57]}..."'


def listed(names: Iterable[str], most: int = 12) -> str:
    """Such as "AA, DL and 14 more"."""
    names = list(names)
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if len(names) > most else "")
