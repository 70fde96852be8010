"""Reads a stream entry as an input event, or finds the reason why it is not one."""

from base64 import b64encode
from codecs import BOM_UTF8
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import datetime
from hashlib import sha256
from typing import Any

import orjson
from pydantic import TypeAdapter, ValidationError

from tailswap_schemas import limits
from tailswap_schemas.chain import input_hash
from tailswap_schemas.envelope import FORMAT_VERSION, Label
from tailswap_schemas.fields import Instant
from tailswap_schemas.inputs import INPUT_TYPES, Input
from tailswap_schemas.suggest import did_you_mean
from tailswap_service.core.inputs import cloudevents
from tailswap_service.core.inputs.messages import explain, near_miss, quoted

_LABEL: TypeAdapter[str] = TypeAdapter(Label, config={"coerce_numbers_to_str": True})
_INSTANT: TypeAdapter[datetime] = TypeAdapter(Instant)


@dataclass(frozen=True)
class Entry:
    """An entry of `in`: either `event`, or the `problem` and as much of the envelope as could be read.

    key: a digest of the source and id. content: a digest of the type and data. They identify repeats.
    """

    stream_id: str
    hash: str
    event: Input | None = None
    problem: str | None = None
    id: str | None = None
    source: str | None = None
    type: str | None = None
    time: datetime | None = None
    key: str | None = None
    content: str = ""


class _UnreadableError(Exception):
    pass


def read_entry(stream_id: str, fields: Mapping[bytes, bytes]) -> Entry:
    """It never raises: whatever is wrong becomes the entry's `problem`."""
    entry = Entry(stream_id, input_hash(fields))
    try:
        document = _document(fields)
        entry = _labelled(entry, document)
        document = _with_data(document)
        _check_limits(document, len(fields[b"data"]))
        entry = replace(entry, content=_digest([document.get("type"), document.get("data")])[:12])
        return replace(entry, event=_event(document))
    except _UnreadableError as error:
        return replace(entry, problem=str(error))
    except (ValueError, OverflowError) as error:
        return replace(entry, problem=f"data: cannot be read: {quoted(str(error))}")


def _document(fields: Mapping[bytes, bytes]) -> dict[str, Any]:
    if b"data" not in fields:
        names = ", ".join(quoted(name.decode(errors="replace")) for name in list(fields)[:5]) or "none"
        raise _UnreadableError(f"data: the entry has no such field, only {names}; it holds the event as JSON")
    document = _json(fields[b"data"], "data")
    if isinstance(document, list) and document and all(isinstance(each, dict) for each in document):
        if len(document) > 1:
            raise _UnreadableError(
                f"data: a batch of {len(document):,} events; each event gets its own outcome, "
                "so add each as an entry of its own"
            )
        document = document[0]
    if not isinstance(document, dict):
        raise _UnreadableError("data: the JSON is not an object, so it is no CloudEvent")
    return cloudevents.attributes(document)


def _with_data(document: dict[str, Any]) -> dict[str, Any]:
    """The event with its payload under `data` as JSON, however it was encoded."""
    try:
        encoded = cloudevents.encoded_data(document)
    except ValueError as error:
        raise _UnreadableError(str(error)) from None
    if encoded is None:
        return document
    member, payload = encoded
    others = {name: value for name, value in document.items() if name != member}
    return others | {"data": _json(payload, member)}


def _json(raw: bytes, place: str) -> Any:
    if len(raw) > limits.MAX_SCHEDULE_BYTES:
        raise _UnreadableError(
            f"{place}: {len(raw):,} bytes, over the limit of {limits.MAX_SCHEDULE_BYTES:,}"
        )
    # Counted before parsing, as tiny values take many times their size in memory.
    if raw.count(b",") + raw.count(b"[") + raw.count(b"{") > limits.MAX_VALUES:
        raise _UnreadableError(f"{place}: holds more values than the limit of {limits.MAX_VALUES:,}")
    try:
        return orjson.loads(raw.removeprefix(BOM_UTF8))
    except orjson.JSONDecodeError as error:
        raise _UnreadableError(f"{place}: not JSON: {_json_fault(raw, error)}") from None


def _json_fault(raw: bytes, error: orjson.JSONDecodeError) -> str:
    try:
        raw.decode()
    except UnicodeDecodeError as fault:
        return f"byte {fault.start} is not UTF-8"
    if "depth" in error.msg or "recursion" in error.msg:
        return f"nesting deeper than the limit of {limits.MAX_NESTING}"
    return f"{error.msg} at line {error.lineno}, column {error.colno}"


def _labelled(entry: Entry, document: dict[str, Any]) -> Entry:
    def attribute(name: str, reader: TypeAdapter[Any]) -> Any:
        try:
            return reader.validate_python(document.get(name))
        except (ValueError, OverflowError):
            return None

    name, source, kind = (attribute(name, _LABEL) for name in ("id", "source", "type"))
    key = _digest([source, name]) if name and source else None
    return replace(entry, id=name, source=source, type=kind, time=attribute("time", _INSTANT), key=key)


def _digest(value: Any) -> str:
    return b64encode(sha256(orjson.dumps(value, option=orjson.OPT_SORT_KEYS)).digest()[:15]).decode()


def _check_limits(document: dict[str, Any], size: int) -> None:
    if size > limits.MAX_EVENT_BYTES and document.get("type") != "schedule.published":
        raise _UnreadableError(
            f"data: {size:,} bytes, over the limit of {limits.MAX_EVENT_BYTES:,} for all but a schedule"
        )
    level: list[Any] = [document]
    for depth in range(limits.MAX_NESTING):
        _check_widths(level, tables=depth == 2)
        level = [
            child
            for parent in level
            for child in (parent.values() if type(parent) is dict else parent)
            if type(child) in (dict, list)
        ]
    if level:
        raise _UnreadableError(f"data: nesting deeper than the limit of {limits.MAX_NESTING}")
    policy = document["data"].get("policy") if isinstance(document.get("data"), dict) else None
    if len(orjson.dumps(policy)) > limits.MAX_EVENT_BYTES:
        raise _UnreadableError(f"data.policy: is over the limit of {limits.MAX_EVENT_BYTES:,} bytes")


def _check_widths(level: list[Any], tables: bool) -> None:
    """pydantic reports every bad item of a list, which for millions takes gigabytes. Tables report one."""
    for value in level:
        if type(value) is dict and len(value) > limits.MAX_KEYS:
            raise _UnreadableError(f"data: an object has more keys than the limit of {limits.MAX_KEYS:,}")
        if len(value) > limits.MAX_ITEMS and not tables:
            raise _UnreadableError(f"data: a list has more items than the limit of {limits.MAX_ITEMS:,}")


def _event(document: dict[str, Any]) -> Input:
    for name in ("specversion", "type"):
        if document.get(name) is None:
            raise _UnreadableError(f"{name}: is missing; an event is a CloudEvents 1.0 object")
    kind = document["type"]
    if not isinstance(kind, str) or kind not in INPUT_TYPES:
        hint = did_you_mean(str(kind), INPUT_TYPES) or f"; the inputs are {', '.join(INPUT_TYPES)}"
        raise _UnreadableError(f"type: {quoted(kind)} is not an input{hint}")
    version = document.get("formatversion")
    if str(version).isdecimal() and int(str(version)[:9]) > FORMAT_VERSION:
        raise _UnreadableError(
            f"formatversion: {quoted(version)} is newer than this service's {FORMAT_VERSION}"
        )
    model = INPUT_TYPES[kind]
    if miss := near_miss(model.model_fields["data"].annotation, document.get("data"), "data"):
        raise _UnreadableError(miss)
    try:
        return model.model_validate(document)
    except ValidationError as error:
        raise _UnreadableError(explain(error)) from None
