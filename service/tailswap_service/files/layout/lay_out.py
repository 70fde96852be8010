"""Lays a sheet out as one of the schedule's tables, or says which columns it lacks."""

import re

from tailswap_schemas.catalog import TABLES
from tailswap_schemas.suggest import did_you_mean
from tailswap_service.files.findings import CellError, Columns, FileError, Findings, Place, listed, quoted
from tailswap_service.files.formats.sheets import Row, Sheet
from tailswap_service.files.formats.text import tidy
from tailswap_service.files.layout import evidence
from tailswap_service.files.layout.body import read_body
from tailswap_service.files.layout.columns import Choice, choose_columns, missing_fields, unread_positions
from tailswap_service.files.layout.draft import draft_mapping, guess_columns
from tailswap_service.files.layout.evidence import Known
from tailswap_service.files.layout.fill import ABOVE, fill_blanks
from tailswap_service.files.layout.header import Header, find_header
from tailswap_service.files.layout.mapping import ExportMapping, TableMapping
from tailswap_service.files.layout.reshape import extra_positions, reshape
from tailswap_service.files.layout.table import Table
from tailswap_service.files.vocabulary.headings import candidates
from tailswap_service.files.vocabulary.synonyms import SYNONYMS

# A row that lacks all of these would apply to everything or to nothing, so the table needs at least one.
_ONE_OF = {
    "tail_bans": ("origin", "destination", "airport", "start", "end"),
    "capacities": ("departures", "arrivals"),
}
_SAYS_DELAY = re.compile(r"dep(?:arture)?\W?_?delay", re.IGNORECASE)


def lay_out(
    sheet: Sheet, name: str, export: ExportMapping, findings: Findings, known: Known | None = None
) -> Table | None:
    """None if the sheet cannot be read as that table, which has then been reported."""
    if not any(cell.strip() for _, cells in sheet.head for cell in cells):
        findings.problem(Place(sheet.label), "the file is empty; a table needs at least its header")
        return None
    mapping, known = export.tables[name], known or {}
    header = find_header(sheet, name, mapping)
    choice = choose_columns(header, name, mapping, known)
    extra = extra_positions(header, name, choice.positions, known)
    choice.positions |= extra
    missing = [each for each in missing_fields(choice, name, mapping) if not mapping.columns.get(each)]
    missing = [each for each in missing if not (extra and each == "minutes")]
    unread = {header.label(at): header.values(at) for at in unread_positions(header, choice)}
    if name == "flights" and "tail" in missing and _has_no_tails(export, unread, known):
        missing.remove("tail")
    if (
        name in _ONE_OF
        and unread
        and all(each not in choice.positions | mapping.fill for each in _ONE_OF[name])
    ):
        missing.append(_ONE_OF[name][0])
    if missing or choice.remarks.problems:
        _refuse(header, name, choice, missing, mapping, known, findings)
        return None
    findings.notes += choice.remarks.notes
    headers = {column: header.names[at] or header.label(at) for column, at in choice.positions.items()}
    table = Table(name, sheet.label, headers, separator=sheet.separator, unread=unread)
    sections: list[Row] = []
    try:
        read_body(
            header, table, choice.positions, findings, sections if ABOVE in mapping.fill.values() else None
        )
    except FileError as error:
        findings.problems.append(error.finding)
        return None
    reshape(table, extra)
    fill_blanks(table, mapping.fill, sections, findings)
    _note_unread(header, table, findings)
    in_order = {column: table.headers[column] for column in SYNONYMS[name] if column in table.headers}
    findings.columns[name] = Columns(sheet.label, in_order)
    return table


def _has_no_tails(export: ExportMapping, unread: dict[str, list[str]], known: Known) -> bool:
    """Made-up rotations must not replace real ones that stand under a name which we do not know."""
    if export.options.assign_tails or export.tables["flights"].columns.get("tail") == "":
        return True
    return not any(
        evidence.may_hold_tails(values) or evidence.fit("tail", values, known) == evidence.Fit.LISTED
        for values in unread.values()
    )


def _refuse(
    header: Header,
    name: str,
    choice: Choice,
    missing: list[str],
    mapping: TableMapping,
    known: Known,
    findings: Findings,
) -> None:
    place = Place(header.sheet.label, header.line)
    try:
        tidy(" ".join(header.names))
    except CellError as error:
        findings.problem(place, error)
        return
    findings.problems += choice.remarks.problems
    guesses = guess_columns(header, name, choice, known)
    if len(missing) > 2:
        findings.problem(
            place, f"no columns are named {listed(missing)}, which the {name} table needs", "--map"
        )
    for column in missing if len(missing) <= 2 else ():
        others = ", ".join(SYNONYMS[name][column].split(", ")[:3])
        hint = f"; is it {quoted(header.label(guesses[column]))}?" if column in guesses else ""
        if (name, column) == ("flights", "tail"):
            hint += f"{' If' if hint else '; if'} there is none, --assign-tails builds rotations"
        findings.problem(place, f"no column is named {column} (or {others}){hint}", "--map")
    findings.drafts.append(draft_mapping(header, name, choice, guesses, mapping))


def _note_unread(header: Header, table: Table, findings: Findings) -> None:
    if not table.unread:
        return
    place = Place(table.label, header.line)
    absent = [column for column in TABLES[table.name].row.model_fields if column not in table.headers]
    hints = (quoted(text) + _nearly(table.name, text, absent) for text in table.unread)
    findings.note(place, f"columns not read: {listed(hints)}")
    if table.name == "flights" and (delay := next(filter(_SAYS_DELAY.search, table.unread), None)):
        taken = table.headers["departure"]
        if not any(each.scheduled for each in candidates("flights", [taken]).get("departure", ())):
            findings.note(
                place, f"beside {quoted(delay)}, {quoted(taken)} may be the actual time, not the plan's"
            )


def _nearly(table: str, text: str, absent: list[str]) -> str:
    """A hint for a misspelt name. A known name that was passed over is not misspelt."""
    return "" if candidates(table, [text]) else did_you_mean(text, absent)
