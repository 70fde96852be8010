"""Reasons that name the field and the cause, and stay short whatever the input holds."""

from collections.abc import Sequence
from difflib import get_close_matches
from itertools import islice
from typing import Any, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from tailswap_service.text import complaint

_SHOWN = 5
_KEYS_COMPARED = 200


def quoted(value: Any) -> str:
    text = repr(value[:100] if isinstance(value, str | list) else value)
    return text if len(text) <= 80 else f"{text[:77]}..."


def listed(items: Sequence[object], separator: str = "; ") -> str:
    more = f"{separator}and {len(items) - _SHOWN:,} more" if len(items) > _SHOWN else ""
    return separator.join(map(str, items[:_SHOWN])) + more


def explain(error: ValidationError) -> str:
    return listed([_fault(details) for details in error.errors(include_url=False)[: _SHOWN + 1000]])


def _fault(details: ErrorDetails) -> str:
    place = "".join(f"[{part}]" if isinstance(part, int) else f".{_key(part)}" for part in details["loc"])
    message = complaint(details)
    message = message[0].lower() + message[1:]
    if details["type"] == "missing":
        message = "is missing"
    elif details["type"] == "extra_forbidden":
        message = "is not a setting of the policy"
    elif details["type"] == "too_long":
        message = f"has more items than the limit of {details['ctx']['max_length']:,}"
    elif details["type"] == "model_type":
        message = "must be a JSON object"
    elif details["type"] == "tuple_type":
        message = "must be a JSON array"
    elif details["type"] == "string_pattern_mismatch":
        message = "must not hold control characters"
    if details["type"] not in ("missing", "extra_forbidden") and not isinstance(
        details["input"], dict | list
    ):
        message += f" (got {quoted(details['input'])})"
    return f"{place.removeprefix('.')}: {message}"


def _key(name: str) -> str:
    return name if name.isprintable() and len(name) <= 80 else quoted(name)


def near_miss(annotation: Any, value: Any, place: str) -> str | None:
    """Finds an unknown key that looks like a misspelt field, such as `latestStart`, and must not be lost."""
    model = _model_in(annotation)
    if model is None:
        return None
    rows = [row for row in (value if isinstance(value, list) else [value]) if isinstance(row, dict)]
    fields = model.model_fields
    unknown = dict.fromkeys(key for row in rows for key in row if key not in fields)
    spellings = {_plain(name): name for name in fields}
    for key in islice(unknown, _KEYS_COMPARED):
        for match in get_close_matches(_plain(key[:80]), spellings, n=1, cutoff=0.8):
            if any(key in row and spellings[match] not in row for row in rows):
                return f"{place}.{_key(key)}: is not a field; did you mean {spellings[match]}?"
    if isinstance(value, dict):
        for name, field in fields.items():
            if name in value and (miss := near_miss(field.annotation, value[name], f"{place}.{name}")):
                return miss
    return None


def _plain(name: str) -> str:
    return "".join(filter(str.isalnum, name.lower()))


def _model_in(annotation: Any) -> type[BaseModel] | None:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_model_in, get_args(annotation))), None)
