"""Finds which file or sheet holds each table."""

from collections import defaultdict
from pathlib import Path

from tailswap_schemas.suggest import did_you_mean
from tailswap_service.files.findings import FileError, Findings, Place
from tailswap_service.files.formats.sheets import TEXT_SUFFIXES, WORKBOOK_SUFFIXES, Sheet, read_sheets
from tailswap_service.files.layout.columns import TABLE_NAMES, key, table_named
from tailswap_service.files.layout.table import holds


def find_sheets(path: Path, encoding: str | None, findings: Findings) -> dict[str, Sheet | None]:
    """By table. None stands for one that is there but cannot be read, which has been reported."""
    named: dict[str | None, list[Sheet]] = defaultdict(list)
    found: dict[str, Sheet | None] = {}
    for file in _files(path):
        own = table_named(file.stem)
        try:
            sheets = read_sheets(file, encoding)
        except FileError as error:
            if file == path:
                raise
            (findings.problems if own else findings.notes).append(error.finding)
            found |= {own: None} if own else {}
            continue
        for name, sheet in _name_sheets(sheets, own):
            named[name].append(sheet)
    others = named.pop(None, [])
    for name, sheets in named.items():
        exact = [sheet for sheet in sheets if key(sheet.name) == key(str(name))] or sheets
        others += [sheet for sheet in sheets if all(sheet is not kept for kept in exact)]
        found[str(name)] = exact[0]
        if len(exact) > 1:
            findings.problem(Place(exact[1].label), f"{exact[0].label} holds the {name} table too; keep one")
    _recognise(found, others, findings)
    for sheet in others:
        hint = did_you_mean(sheet.name, TABLE_NAMES.keys() - found.keys())
        findings.note(Place(sheet.label), f"not read as a table of the schedule{hint}")
    return found


def _files(path: Path) -> list[Path]:
    try:
        if not path.is_dir():
            return [path]
        files = sorted(file for file in path.iterdir() if not file.is_dir())
    except OSError as error:
        raise FileError(path, error.strerror) from None
    # Excel's lock files and macOS's shadow files carry the suffix of the real one.
    files = [file for file in files if not file.name.startswith(("~$", "."))]
    return [file for file in files if file.suffix.lower() in TEXT_SUFFIXES + WORKBOOK_SUFFIXES]


def _name_sheets(sheets: list[Sheet], own: str | None) -> list[tuple[str | None, Sheet]]:
    """A sheet goes by its own name, or else by its workbook's if it has that table's columns."""
    names = [table_named(sheet.name) for sheet in sheets]
    if own and own not in names:
        names = [
            name or (own if len(sheets) == 1 or holds(sheet, own) else None)
            for name, sheet in zip(names, sheets, strict=True)
        ]
    return list(zip(names, sheets, strict=True))


def _recognise(found: dict[str, Sheet | None], others: list[Sheet], findings: Findings) -> None:
    """Takes a table that no name gives from the only sheet that has its columns."""
    for name in ("flights", "aircraft", "fleets"):
        fitting = [sheet for sheet in others if holds(sheet, name)]
        if name != "flights":
            fitting = [
                sheet for sheet in fitting if not holds(sheet, "flights") and not holds(sheet, "checks")
            ]
        if name not in found and len(fitting) == 1:
            found[name] = fitting[0]
            others.remove(fitting[0])
            findings.note(Place(fitting[0].label), f"read as the {name} table, by its columns")
