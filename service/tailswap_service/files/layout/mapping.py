"""What the user says about an export, with --map and --fill or in a mapping file. The flags win."""

from collections import defaultdict
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter, ValidationError

from tailswap_schemas.suggest import did_you_mean
from tailswap_service.errors import UserError
from tailswap_service.files.findings import FileError, Findings, Place, listed, quoted
from tailswap_service.files.formats.documents import parse_toml
from tailswap_service.files.formats.text import read_text
from tailswap_service.files.options import AS_WRITTEN, ReadOptions
from tailswap_service.files.values.names import key
from tailswap_service.files.vocabulary.statuses import Status
from tailswap_service.files.vocabulary.synonyms import SYNONYMS

FILE_NAME = "mapping.toml"
_STATUSES: tuple[Status, ...] = "cancelled", "ground", "flown"
_OPTIONS: dict[str, Any] = {
    each.name: each.type for each in fields(ReadOptions) if each.name not in ("mapping", "map", "fill")
}


@dataclass
class TableMapping:
    """`columns` and `fill` are by field. An empty `file` or column name means "there is none"."""

    file: str | None = None
    sheet: str | None = None
    columns: dict[str, str] = field(default_factory=dict)
    fill: dict[str, str] = field(default_factory=dict)

    def says_nothing_of(self, column: str) -> bool:
        return column not in self.columns and column not in self.fill


@dataclass
class ExportMapping:
    """`statuses` gives the meaning of the export's own words, by `key`."""

    options: ReadOptions = AS_WRITTEN
    tables: dict[str, TableMapping] = field(default_factory=lambda: defaultdict(TableMapping))
    statuses: dict[str, Status] = field(default_factory=dict)


def read_mapping(
    path: Path, options: ReadOptions, findings: Findings, main: str = "flights"
) -> ExportMapping:
    """The mapping for the export at `path`. A field that is named without its table belongs to `main`."""
    mapping, folder = ExportMapping(options), path if path.is_dir() else path.parent
    file = Path(options.mapping) if options.mapping else folder / FILE_NAME
    if options.mapping or file.is_file():
        _read_file(file, mapping, findings)
        if not path.is_dir():
            # The file on the command line wins, so that next week's export needs no new mapping.
            named = mapping.tables[main].file
            for table in mapping.tables.values():
                table.file = None if table.file == named else table.file
    for flag, entries in (("map", options.map), ("fill", options.fill)):
        for entry in entries:
            try:
                _apply_flag(mapping, flag, entry, folder, main)
            except ValueError as error:
                raise UserError(f"--{flag} {quoted(entry)}: {error}") from None
    return mapping


def _apply_flag(mapping: ExportMapping, flag: str, entry: str, folder: Path, main: str) -> None:
    target, equals, value = (part.strip() for part in entry.partition("="))
    if not equals:
        example = "departure=Abflug" if flag == "map" else "date=2027-03-01"
        raise ValueError(f"expected a field, = and a value, such as {example}")
    table, _, name = target.lower().rpartition(".")
    if flag == "fill":
        _set(mapping, table or main, "fill", {name: value})
    elif not table and name in SYNONYMS:
        _set(mapping, name, "file" if not value or (folder / value).is_file() else "sheet", value)
    else:
        _set(mapping, table or main, name, value.split(",") if table == "status" else value)


def _read_file(file: Path, mapping: ExportMapping, findings: Findings) -> None:
    before, options = len(findings.problems), {}
    written = parse_toml(read_text(file, mapping.options.encoding), file, findings)
    if len(findings.problems) > before:
        raise UserError(str(findings.problems[-1]))
    try:
        for heading, value in written.items():
            if isinstance(value, dict):
                for name, item in value.items():
                    _set(mapping, heading.lower(), name.lower(), item)
            else:
                name = heading.lower().replace("-", "_")
                options[name] = _option(name, value)
        unset = {name for name in options if getattr(mapping.options, name) == getattr(AS_WRITTEN, name)}
        mapping.options = replace(mapping.options, **{name: options[name] for name in unset})
    except (ValueError, UserError) as error:
        raise FileError(file, str(error)) from None
    findings.note(Place(str(file)), "used as the mapping")


def _option(name: str, value: Any) -> Any:
    if name not in _OPTIONS:
        hint = did_you_mean(name, _OPTIONS) or "; a column's name goes under a heading such as [flights]"
        raise ValueError(f"{name} is not a reading option{hint}")
    try:
        one_for_list = name == "carrier" and isinstance(value, str)
        return TypeAdapter(_OPTIONS[name]).validate_python([value] if one_for_list else value)
    except ValidationError as error:
        raise ValueError(f"{name}: {error.errors()[0]['msg']}") from None


def _set(mapping: ExportMapping, table: str, name: str, value: Any) -> None:
    if table == "status":
        status = _STATUSES[_STATUSES.index(_one_of(name, _STATUSES, "a status"))]
        words = value if isinstance(value, list) else [value]
        mapping.statuses |= {key(_text(name, word)): status for word in words}
        return
    target = mapping.tables[_one_of(table, (*SYNONYMS, "status"), "a table")]
    known, what = tuple(SYNONYMS[table]), f"a field of the {table} table"
    if name in ("file", "sheet"):
        setattr(target, name, _text(name, value))
    elif name == "fill" and isinstance(value, dict):
        target.fill |= {_one_of(each, known, what): _text(each, item) for each, item in value.items()}
    else:
        target.columns[_one_of(name, known, what)] = _text(name, value)


def _one_of(name: str, known: tuple[str, ...], what: str) -> str:
    if name not in known:
        raise ValueError(
            f"{name} is not {what}{did_you_mean(name, known) or f'; they are {listed(known, 30)}'}"
        )
    return name


def _text(name: str, value: Any) -> str:
    if isinstance(value, list | dict):
        raise ValueError(f"{name} takes one value, in quotation marks")
    return str(value)
