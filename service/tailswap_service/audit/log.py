"""The file format of exports and archives: JSON Lines, one for each stream entry, exact for any bytes."""

from base64 import b64decode, b64encode
from collections.abc import Iterable, Iterator, Mapping
from heapq import merge
from typing import Literal, NamedTuple

import orjson
from pydantic import BaseModel, ConfigDict, Field, ValidationError

from tailswap_schemas.chain import input_hash
from tailswap_schemas.follow import id_order
from tailswap_service.core.inputs.messages import explain
from tailswap_service.errors import UserError

LOG_FORMAT = 2
"""Format 2 added the snapshot line. The other lines still say 1, so that release 0.1.0 reads them."""

Fields = Mapping[bytes, bytes]
Stream = Literal["in", "out", "snapshot"]


class LogEntry(NamedTuple):
    """An input, an outcome, or the snapshot that stands in for the beginning of a trimmed log.

    `pending` marks an input that had no outcome yet, unlike one whose outcome was removed.
    """

    airline: str
    stream: Stream
    stream_id: str
    fields: Fields
    pending: bool = False


class _Line(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True)

    format: Literal[1, 2]
    airline: str
    stream: Stream
    id: str = Field(pattern=r"^[0-9]{1,20}-[0-9]{1,20}$")
    data: str | None = None
    fields: dict[str, str] | None = None
    pending: str | None = None


def interleave(
    airline: str, inputs: Iterable[tuple[str, Fields]], outcomes: Iterable[tuple[str, Fields]]
) -> Iterator[LogEntry]:
    """Both streams as one log, each input before its outcome.

    On a live server, look up the last outcome's id before reading any input, and end `outcomes` there.
    """
    exhausted = False

    def decided() -> Iterator[LogEntry]:
        nonlocal exhausted
        yield from (LogEntry(airline, "out", *entry) for entry in outcomes)
        exhausted = True

    asked = (LogEntry(airline, "in", *entry) for entry in inputs)
    for entry in merge(asked, decided(), key=lambda entry: id_order(entry.stream_id)):
        yield entry._replace(pending=exhausted)


def write_line(entry: LogEntry) -> bytes:
    """The entry as a line of JSON, with its line ending."""
    line: dict[str, object] = {
        "format": LOG_FORMAT if entry.stream == "snapshot" else 1,
        "airline": entry.airline,
        "stream": entry.stream,
        "id": entry.stream_id,
    }
    if entry.pending:
        # No outcome holds this input's hash yet, so its own line does.
        line["pending"] = input_hash(entry.fields)
    if (text := _text(entry.fields)) is not None:
        line["data"] = text
    else:
        line["fields"] = {b64encode(k).decode(): b64encode(v).decode() for k, v in entry.fields.items()}
    return orjson.dumps(line, option=orjson.OPT_APPEND_NEWLINE)


def _text(fields: Fields) -> str | None:
    try:
        return fields[b"data"].decode() if list(fields) == [b"data"] else None
    except UnicodeDecodeError:
        return None


def read_lines(lines: Iterable[bytes]) -> Iterator[LogEntry]:
    """Raises `UserError`, naming the line, at the first that is no entry of a log."""
    for number, line in enumerate(lines, 1):
        if not line.strip():
            continue
        try:
            yield _entry(_Line.model_validate_json(line.removeprefix(b"\xef\xbb\xbf")))
        except ValueError as error:
            cause = _cause(error) if isinstance(error, ValidationError) else error
            raise UserError(f"line {number} is altered, or is not from `tailswap export`: {cause}") from None


def _cause(error: ValidationError) -> str:
    first = error.errors()[0]
    if first["loc"] == ("format",) and isinstance(first["input"], int) and first["input"] > LOG_FORMAT:
        return f"its format, {first['input']}, needs a later release"
    return explain(error) if first["loc"] else first["msg"]


def _entry(line: _Line) -> LogEntry:
    if (line.stream == "snapshot") != (line.format == 2):
        raise ValueError("its format does not match its stream")
    if line.data is not None and line.fields is None:
        fields = {b"data": line.data.encode()}
    elif line.data is None and line.fields is not None:
        fields = {_decoded(name): _decoded(value) for name, value in line.fields.items()}
    else:
        raise ValueError("it needs either data or fields")
    if line.pending is not None and line.pending != input_hash(fields):
        raise ValueError(f"the pending input {line.id} does not match its hash")
    return LogEntry(line.airline, line.stream, line.id, fields, line.pending is not None)


def _decoded(text: str) -> bytes:
    raw = b64decode(text, validate=True)
    if b64encode(raw).decode() != text:
        raise ValueError("its base64 has stray bits")
    return raw
