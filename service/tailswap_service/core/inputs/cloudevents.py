"""The forms that the JSON format of CloudEvents 1.0 allows for one event, reduced to a single form."""

import re
from base64 import b64decode
from email.message import Message
from typing import Any

from tailswap_service.core.inputs.messages import quoted

_LEAP_SECOND = re.compile(r"(?<=[Tt]\d\d:\d\d:)60(\.\d+)?")
# Python also knows codecs that are no charsets, and some of them are very slow.
_CHARSETS = re.compile(r"utf-?(8|16|32)([bl]e)?|us-ascii|iso-8859-\d+|windows-125\d")


def attributes(event: dict[str, Any]) -> dict[str, Any]:
    """A null attribute counts as absent. A leap second, which RFC 3339 allows, becomes the moment before."""
    given = {name: value for name, value in event.items() if value is not None}
    if isinstance(time := given.get("time"), str):
        given["time"] = _LEAP_SECOND.sub("59.999999", time)
    return given


def encoded_data(event: dict[str, Any]) -> tuple[str, bytes] | None:
    """The member that holds the payload and its text in UTF-8, unless `data` is the JSON value itself.

    A payload may be in `data_base64`. Under a content type other than JSON, it may also be a string in
    `data`. Raises `ValueError` with the member's name if it cannot be decoded.
    """
    if "data_base64" in event and "data" not in event:
        return "data_base64", _from_base64(event["data_base64"], _content_type(event).get_content_charset())
    if isinstance(data := event.get("data"), str):
        subtype = _content_type(event).get_content_subtype()
        if subtype != "json" and not subtype.endswith("+json"):
            return "data", data.encode()
    return None


def _content_type(event: dict[str, Any]) -> Message:
    given, header = event.get("datacontenttype"), Message()
    header["content-type"] = given[:200] if isinstance(given, str) else "application/json"
    return header


def _from_base64(text: Any, charset: str | None) -> bytes:
    try:
        payload = b64decode("".join(text.split()), validate=True)
    except (AttributeError, ValueError):
        raise ValueError("data_base64: is not a string in Base64") from None
    try:
        if charset and not _CHARSETS.fullmatch(charset):
            raise LookupError(charset)
        return payload.decode(charset).encode() if charset else payload
    except (LookupError, ValueError):
        raise ValueError(f"data_base64: is not text in the charset {quoted(charset)}") from None
