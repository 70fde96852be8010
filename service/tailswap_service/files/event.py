"""Reads an event file. What an event means, and whether it is valid, is for the core to say."""

import json
import re
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from tailswap_schemas.tables import Schedule
from tailswap_service.files.findings import (
    AmbiguityError,
    CellError,
    FileError,
    Findings,
    Place,
    quoted,
)
from tailswap_service.files.formats.documents import straighten, tidied
from tailswap_service.files.formats.text import narrow, read_text, tidy
from tailswap_service.files.options import AS_WRITTEN, ReadOptions
from tailswap_service.files.records.timing import TIME_COLUMNS
from tailswap_service.files.values import names, numbers
from tailswap_service.files.values.moments import Calendar
from tailswap_service.files.values.names import key
from tailswap_service.files.vocabulary.headings import candidates

_ATTRIBUTES = "specversion", "id", "source", "type", "time", "data"
_STRING = r'"(?:[^"\\\n]|\\.)*"'
_COMMENT = re.compile(rf"({_STRING})|//[^\n]*|/\*(?s:.*?)(?:\*/|\Z)")
_LAST_COMMA = re.compile(rf"({_STRING})|,(?=\s*[\]}}])")
_SPACE = re.compile(r"\s*")


def read_events(
    path: Path | str, options: ReadOptions = AS_WRITTEN, schedule: Schedule | None = None
) -> list[bytes]:
    """The file may hold one event, a list, an event on each line, or an event whose `data` lists checks."""
    text = read_text(path, options.encoding)
    zones = {row.airport: row.timezone for row in schedule.airports if row.timezone} if schedule else {}
    findings = Findings()
    try:
        events = [each for document in _parse(text, path) for each in _split(tidied(document))]
    except CellError as error:
        raise FileError(path, str(error)) from None
    if not events:
        raise FileError(path, "holds no event")
    _read_times(events, options, zones, Place(str(path)), findings)
    findings.settle()
    return [json.dumps(event, ensure_ascii=False).encode() for event in events]


def _parse(text: str, path: Path | str) -> list[Any]:
    for spelling in (text, _plain(text), _plain(straighten(text))):
        try:
            return _documents(spelling)
        except json.JSONDecodeError as error:
            fault = FileError(path, f"not JSON at character {error.colno}: {error.msg}", error.lineno)
            # In an unknown code page, a letter's second byte can look like a backslash and break the
            # JSON. `tidy` then raises and asks for --encoding, which is the real cause.
            tidy(spelling.split("\n")[error.lineno - 1][max(0, error.colno - 20) : error.colno])
        except CellError:
            raise
        except (ValueError, RecursionError):
            fault = FileError(path, "not JSON that can be read: a number is too long or the nesting too deep")
    raise fault


def _plain(text: str) -> str:
    """The JSON without comments and trailing commas. Line numbers stay the same."""
    text = _COMMENT.sub(lambda found: found[1] or "\n" * found[0].count("\n"), text)
    return _LAST_COMMA.sub(lambda found: found[1] or " ", text)


def _documents(text: str) -> list[Any]:
    decoder, documents, at = json.JSONDecoder(object_pairs_hook=_unique), [], 0
    while (space := _SPACE.match(text, at)) and space.end() < len(text):
        document, at = decoder.raw_decode(text, space.end())
        documents += document if isinstance(document, list) else [document]
    return documents


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    for name, uses in Counter(name for name, _ in pairs).items():
        if uses > 1:
            raise CellError(f"{quoted(name)} is given twice")
    return dict(pairs)


def _split(document: Any) -> list[dict[str, Any]]:
    """An event for each check, with its keys under their own names."""
    if not isinstance(document, dict):
        raise CellError(f"expected an event, which is a JSON object, not {quoted(document)}")
    event = _unique([(key(name) if key(name) in _ATTRIBUTES else name, v) for name, v in document.items()])
    if event.get("specversion") == 1:
        event["specversion"] = "1.0"
    data = event.get("data")
    if event.get("type") != "maintenance.expected" or not data or not isinstance(data, dict | list):
        return [event]
    if isinstance(data, dict):
        return [event | {"data": _check(data)}]
    ids = ({"id": f"{event['id']}-{number}"} if "id" in event else {} for number in range(1, len(data) + 1))
    return [event | name | {"data": _check(check)} for name, check in zip(ids, data, strict=True)]


def _check(data: Any) -> Any:
    if not isinstance(data, dict):
        return data
    given: list[str] = list(data)
    fields = {given[columns[0].position]: name for name, columns in candidates("checks", given).items()}
    check = {name if name in TIME_COLUMNS else fields.get(name, name): data[name] for name in given}
    for name in ("airport", "end_airport"):
        if isinstance(check.get(name), str):
            check[name] = names.airport(narrow(check[name]))
    _read_limits(check)
    return check


def _read_limits(check: dict[str, Any]) -> None:
    """Turns hours, as in "minutes_left": "17:18" or "hours_left": 17.3, into minutes."""
    limits = []
    for name, read in (("minutes_left", numbers.limit_minutes), ("hours_left", numbers.hours_as_minutes)):
        if (value := check.pop(name, None)) is not None:
            try:
                limits.append(read(narrow(str(value)), None if isinstance(value, str) else "."))
            except CellError as error:
                raise CellError(f"{name}: {error}") from None
    if limits:
        check["minutes_left"] = min(limits)


def _read_times(
    events: list[dict[str, Any]],
    options: ReadOptions,
    zones: Mapping[str, str],
    place: Place,
    findings: Findings,
) -> None:
    slots: list[tuple[dict[str, Any], str, str | None]] = []
    for event in events:
        data = event["data"] if isinstance(event.get("data"), dict) else {}
        for name in ("time", "start", "end", "latest_start", "counted_from"):
            holder = event if name == "time" else data
            airports = (data.get(column) for column in TIME_COLUMNS.get(name, TIME_COLUMNS["start"]).airports)
            if isinstance(holder.get(name), str):
                holder[name] = narrow(holder[name])
                slots.append((holder, name, next((code for code in airports if isinstance(code, str)), None)))
    calendar = Calendar((holder[name] for holder, name, _ in slots), options, zones)
    for holder, name, airport in slots:
        if not calendar.can_spell(holder[name]):
            continue
        try:
            holder[name] = calendar.moment(holder[name], airport).isoformat().replace("+00:00", "Z")
        except AmbiguityError as error:
            findings.problem(place, AmbiguityError(f"{name}: {error}", error.flag))
        except CellError as error:
            findings.problem(place, f"{name}: {error}")
