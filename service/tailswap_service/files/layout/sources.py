"""Finds which file or sheet holds each table: by the user's mapping, by its name, or by its columns."""

from collections import defaultdict
from pathlib import Path

from tailswap_schemas.suggest import did_you_mean
from tailswap_service.files.findings import FileError, Findings, Place, listed, quoted
from tailswap_service.files.formats.sheets import WORKBOOK_SUFFIXES, Sheet, read_sheets
from tailswap_service.files.formats.stream import PACKED_SUFFIXES, TEXT_SUFFIXES
from tailswap_service.files.layout.columns import choose_columns
from tailswap_service.files.layout.draft import guess_columns
from tailswap_service.files.layout.header import find_header
from tailswap_service.files.layout.mapping import ExportMapping, TableMapping
from tailswap_service.files.values.names import key
from tailswap_service.files.vocabulary.headings import table_named
from tailswap_service.files.vocabulary.synonyms import REQUIRED, TABLE_NAMES

Found = dict[str, Sheet | None]
"""By table. None stands for one that is there but cannot be read, which has been reported."""


def find_sheets(path: Path, export: ExportMapping, findings: Findings) -> Found:
    found: Found = {}
    files = _read_files(path, export, found, findings)
    for name, mapping in export.tables.items():
        if mapping.file or mapping.sheet:
            found[name] = _mapped_sheet(path, name, files, export, findings)
    settled = found.keys() | {name for name, mapping in export.tables.items() if mapping.file == ""}
    named: dict[str, list[Sheet]] = defaultdict(list)
    for file, sheets in files.items():
        for table, sheet in _name_sheets(sheets, table_named(file.stem), export):
            if table and table not in settled and not _is_among(sheet, found):
                named[table].append(sheet)
    for name, sheets in named.items():
        exact = [sheet for sheet in sheets if key(sheet.name) == key(name)] or sheets
        found[name] = exact[0]
        if len(exact) > 1:
            advice = f"keep one, or choose with --map {name}=FILE"
            findings.problem(Place(exact[1].label), f"{exact[0].label} holds the {name} table too; {advice}")
    others = [sheet for sheets in files.values() for sheet in sheets if not _is_among(sheet, found)]
    for name in ("flights", "aircraft", "fleets"):
        if name not in found and name not in settled:
            _recognise(name, found, others, export, findings)
    if "aircraft" not in found and "aircraft" not in settled and not _has_types(found, export):
        _recognise_nearly_aircraft(found, others, export)
    for sheet in others:
        findings.note(Place(sheet.label), f"not read as a table of the schedule{_hint(sheet, found, export)}")
    return found


def lacks(sheet: Sheet, name: str, mapping: TableMapping) -> list[str]:
    """The fields that the table needs and the sheet has no column for."""
    fields = _fields(sheet, name, mapping, guessing=False)
    return [each for each in REQUIRED[name] if len(fields) < 2 or each not in fields | mapping.fill.keys()]


def _is_among(sheet: Sheet, found: Found) -> bool:
    return any(sheet is other for other in found.values())


def _read_files(
    path: Path, export: ExportMapping, found: Found, findings: Findings
) -> dict[Path, list[Sheet]]:
    files = {}
    for file in _files(path):
        try:
            files[file] = read_sheets(file, export.options.encoding)
        except FileError as error:
            if file == path:
                raise
            own = table_named(file.stem)
            needed = own and export.tables[own].file is None
            (findings.problems if needed else findings.notes).append(error.finding)
            found |= {own: None} if own and needed else {}
    return files


def _files(path: Path) -> list[Path]:
    try:
        if not path.is_dir():
            return [path]
        files = sorted(file for file in path.iterdir() if not file.is_dir())
    except OSError as error:
        raise FileError(path, error.strerror) from None
    # Excel's lock files and macOS's shadow files carry the suffix of the real one.
    files = [file for file in files if not file.name.startswith(("~$", "."))]
    tables = [file for file in files if file.suffix.lower() in TEXT_SUFFIXES + WORKBOOK_SUFFIXES]
    # Beside tables, an archive is most often the download that they came from.
    return tables or [file for file in files if file.suffix.lower() in (*PACKED_SUFFIXES, ".ssim", ".sim")]


def _mapped_sheet(
    path: Path, name: str, files: dict[Path, list[Sheet]], export: ExportMapping, findings: Findings
) -> Sheet | None:
    mapping = export.tables[name]
    sheets = [sheet for each in files.values() for sheet in each]
    if mapping.file:
        path = (path if path.is_dir() else path.parent) / mapping.file
        try:
            sheets = files.get(path) or read_sheets(path, export.options.encoding)
        except FileError as error:
            findings.problems.append(error.finding)
            return None
    fitting = [sheet for sheet in sheets if mapping.sheet is None or key(sheet.name) == key(mapping.sheet)]
    if len(fitting) > 1:
        fitting = [sheet for sheet in fitting if not lacks(sheet, name, mapping)]
    if len(fitting) == 1:
        return fitting[0]
    cause = (
        f"no one file or sheet is named {quoted(mapping.sheet)}" if mapping.sheet else "it has several sheets"
    )
    names = listed(quoted(sheet.name) for sheet in sheets)
    findings.problem(Place(str(path)), f"{cause}; choose among {names} with --map {name}.sheet=NAME")
    return None


def _name_sheets(
    sheets: list[Sheet], own: str | None, export: ExportMapping
) -> list[tuple[str | None, Sheet]]:
    """A sheet goes by its own name, or else by its workbook's if it has that table's columns."""
    names = [table_named(sheet.name) for sheet in sheets]
    if own and own not in names:
        names = [
            name or (own if len(sheets) == 1 or not lacks(sheet, own, export.tables[own]) else None)
            for name, sheet in zip(names, sheets, strict=True)
        ]
    return list(zip(names, sheets, strict=True))


def _recognise(
    name: str, found: Found, others: list[Sheet], export: ExportMapping, findings: Findings
) -> None:
    """Takes a table from the only sheet that has its columns, and removes that sheet from `others`."""
    mapping = export.tables[name]
    fitting = [sheet for sheet in others if not lacks(sheet, name, mapping)]
    if name != "flights":
        fitting = [sheet for sheet in fitting if not _has_times(sheet, export)]
    if len(fitting) == 1:
        findings.note(Place(fitting[0].label), f"read as the {name} table, by its columns")
    elif name != "flights":
        return
    elif fitting:
        names = listed(quoted(sheet.name) for sheet in fitting)
        message = f"{names} each hold flights; choose one with --map flights=NAME"
        findings.problem(Place(fitting[0].label), message)
    else:
        # The nearest miss is taken, so that the refusal can name the columns that it lacks.
        nearest = max(others, key=lambda sheet: _likeness(sheet, mapping), default=None)
        if nearest is None or _likeness(nearest, mapping) < 3:
            return
        fitting = [nearest]
    found[name] = fitting[0] if len(fitting) == 1 else None
    others[:] = [sheet for sheet in others if all(sheet is not each for each in fitting)]


def _has_types(found: Found, export: ExportMapping) -> bool:
    flights = found.get("flights")
    if flights is None or "fleets" in found or "fleet" in export.tables["flights"].fill:
        return True
    return "fleet" in _fields(flights, "flights", export.tables["flights"], guessing=False)


def _recognise_nearly_aircraft(found: Found, others: list[Sheet], export: ExportMapping) -> None:
    """Takes a sheet that seems to list tails and types, so that it is refused with a draft mapping.

    Left unread, it would make every tail one fleet.
    """
    for index, sheet in enumerate(others):
        fields = _fields(sheet, "aircraft", export.tables["aircraft"])
        if fields >= {"tail", "fleet"} and _likeness(sheet, TableMapping()) < 4:
            found["aircraft"] = others.pop(index)
            return


def _has_times(sheet: Sheet, export: ExportMapping) -> bool:
    """Whether the sheet lists flights or checks, which name tails and fleets too."""
    return any(set(lacks(sheet, name, export.tables[name])) <= {"tail"} for name in ("flights", "checks"))


def _likeness(sheet: Sheet, mapping: TableMapping) -> int:
    """How many of the fields that flights need are in the sheet, by name or by the look of the values."""
    return len(_fields(sheet, "flights", mapping) & set(REQUIRED["flights"]))


def _fields(sheet: Sheet, name: str, mapping: TableMapping, guessing: bool = True) -> set[str]:
    if not any(any(cells) for _, cells in sheet.head):
        return set()
    header = find_header(sheet, name, mapping)
    choice = choose_columns(header, name, mapping, {})
    return {*choice.positions, *(guess_columns(header, name, choice, {}) if guessing else ())}


def _hint(sheet: Sheet, found: Found, export: ExportMapping) -> str:
    absent = [name for name in TABLE_NAMES if name not in found]
    if hint := did_you_mean(sheet.name, absent):
        return hint
    # The tables that need the most columns come first, as their columns say the most.
    for name in sorted(absent, key=lambda name: -len(REQUIRED[name])):
        missing = lacks(sheet, name, export.tables[name])
        if len(REQUIRED[name]) - len(missing) > 1 >= len(missing):
            lack = f", once a column is mapped to {missing[0]}" if missing else ""
            return f"; --map {quoted(f'{name}={sheet.name}')} reads it as the {name} table{lack}"
    return f"; to read it, say which table it is with --map {quoted(f'TABLE={sheet.name}')}"
