"""Finds the rows that an export marks as cancelled, which are not part of the plan."""

import re
from collections import Counter

from tailswap_service.files.findings import AmbiguityError, CellError, Findings, listed, quoted
from tailswap_service.files.formats.text import legacy_readings, tidy
from tailswap_service.files.layout.mapping import ExportMapping
from tailswap_service.files.layout.table import Table
from tailswap_service.files.values.names import BLANKS, key, unaccented
from tailswap_service.files.vocabulary import statuses
from tailswap_service.files.vocabulary.statuses import begins_cancelled, says_cancelled
from tailswap_service.text import plural

_NO = re.compile("n|no|f|false|na|nein|non|nao|nee|falsch|faux|falso|否|нет")
# In these columns CNX is Chiang Mai, or a wait for connecting passengers.
_OTHER_CODES = re.compile("altn|alternate|diver|airport|via|route|delay|dly", re.IGNORECASE)


def cancelled_rows(table: Table, export: ExportMapping, findings: Findings) -> set[int]:
    """By a status column, a column of cancellation flags, or a remark in a column that is not read."""
    marks: dict[int, tuple[str, str]] = {}
    for column in ("status", "cancelled", "tail", "flight"):
        if column in table.cells:
            cells = table.cells[column]
            words = _cancelling_words(table, column, export, findings)
            marks |= {at: (table.headers[column], cell) for at, cell in enumerate(cells) if cell in words}
    if table.remarks and export.tables[table.name].says_nothing_of("status"):
        marks = _by_remarks(table, marks, findings) | marks
    if marks:
        first = min(marks)
        header, word = marks[first]
        message = f"left out {plural(len(marks), 'cancelled row')}, this one first ({quoted(word.strip())})"
        findings.note(table.place(first)._replace(column=header), message)
    return set(marks)


def _cancelling_words(table: Table, column: str, export: ExportMapping, findings: Findings) -> set[str]:
    cells = {cell for cell in set(table.cells[column]) if cell.strip() not in BLANKS}
    told = {cell for cell in cells if export.statuses.get(key(cell)) == "cancelled"}
    cells = {cell for cell in cells if key(cell) not in export.statuses}
    if column == "cancelled":
        flags = {cell for cell in cells if key(cell).strip("0") and not _NO.fullmatch(key(unaccented(cell)))}
        return told | {cell for cell in flags if says_cancelled(cell) or not statuses.says_flown(cell)}
    if column == "status":
        _check_statuses(table, cells, export, findings)
        return told | set(filter(says_cancelled, cells))
    # Some systems write the mark in place of the tail, or after the flight number. CNL101 is a flight.
    return {cell for cell in cells if any(word.isalpha() and says_cancelled(word) for word in _words(cell))}


def _words(cell: str) -> list[str]:
    words = cell.replace("(", " ").replace(")", " ").split()
    return words[1:] or words


def _check_statuses(table: Table, words: set[str], export: ExportMapping, findings: Findings) -> None:
    """A word that we do not know may mean cancelled. It is flown with a note, or asked about."""
    unknown = sorted(word for word in words if not (statuses.is_telling(word) or statuses.says_flown(word)))
    if not unknown or table.name != "flights":
        return
    counts = Counter(table.cells["status"])
    # Once one word is known to mean cancelled, the others are unlikely to.
    settled = "cancelled" in export.statuses.values() or any(map(says_cancelled, words))
    mapped = not export.tables["flights"].says_nothing_of("status")
    doubtful = [
        word for word in unknown if mapped or key(word) in statuses.UNCLEAR_MARKS or not word.isascii()
    ]
    asks = doubtful and not settled and len(counts) > 1
    shown = doubtful if asks else unknown
    place = table.place(min(map(table.cells["status"].index, shown)), "status")
    try:
        named = listed(f"{quoted(tidy(word))} ({plural(counts[word], 'row')})" for word in shown)
    except CellError as error:
        findings.problem(place, error)
        return
    if asks:
        word = min(doubtful, key=counts.__getitem__).strip()
        flags = " or ".join(f"--map {quoted(f'status.{each}={word}')}" for each in ("cancelled", "flown"))
        findings.problem(place, f"cannot tell whether {named} means cancelled; say so with {flags}", "--map")
    else:
        findings.note(place, f"taken as flown: {named}; --map status.cancelled=WORD leaves such rows out")


def _by_remarks(
    table: Table, marked: dict[int, tuple[str, str]], findings: Findings
) -> dict[int, tuple[str, str]]:
    airports = set(table.cells["origin"]) | set(table.cells["destination"])
    of_codes = {
        header for header, values in table.unread.items() if not airports.isdisjoint(set(values) - {"CNX"})
    }
    of_codes |= {header for header in table.unread if _OTHER_CODES.search(header)}
    marks = {}
    for index, line in enumerate(table.lines):
        for header, text in table.remarks.get(line, ()) if index not in marked else ():
            if text[:3] in airports or (header in of_codes and not text[3:4].isalpha()):
                continue
            if begins_cancelled(text):
                marks[index] = header, text
            elif any(map(begins_cancelled, legacy_readings(text).values())):
                cause = "the text is not UTF-8, and may say cancelled; name its code page with --encoding"
                findings.problem(table.place(index), AmbiguityError(cause, "--encoding"))
            elif says_cancelled(text):
                advice = f"--map {quoted(f'status={header}')} leaves such rows out"
                place = table.place(index)._replace(column=header)
                findings.note(place, f"taken as flown, though it says {quoted(text)}; {advice}")
    return marks
