"""The field types that tables, policies and events share."""

import re
from datetime import UTC, datetime
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, StringConstraints

from tailswap_schemas.limits import MAX_MONEY, MAX_NAME_LENGTH

__all__ = [
    "Allowance",
    "Count",
    "Instant",
    "Method",
    "Minutes",
    "Moment",
    "Money",
    "Name",
    "Record",
    "from_minute",
    "minute_text",
    "to_minute",
]

_ISO_START = re.compile(r"\d{4}-\d\d-\d\d[Tt ]\d")


class Record(BaseModel):
    """The base of every model. It is immutable, and ignores unknown fields, which a later release may add."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True)


def _iso_only(value: Any) -> Any:
    # pydantic would read 20270303 as seconds since 1970.
    if isinstance(value, datetime) or (isinstance(value, str) and _ISO_START.match(value)):
        return value
    raise ValueError("expected an ISO 8601 time with an offset, such as 2027-03-03T04:00:00Z")


def _with_offset_and_sane_year(value: datetime) -> datetime:
    if value.tzinfo is None:
        raise ValueError("the time has no offset; end it with Z or one such as +08:00")
    if not 1971 <= value.year < 2200:
        raise ValueError("the year must be between 1971 and 2199")
    return value


def _to_the_minute(value: datetime) -> datetime:
    if value.microsecond or value.timestamp() % 60:
        raise ValueError("times are given to the minute, so the seconds must be 00")
    return value


Name = Annotated[
    str, StringConstraints(min_length=1, max_length=MAX_NAME_LENGTH, pattern=r"^[^\x00-\x1f\x7f-\x9f]+$")
]
# An Instant is any time with an offset, such as an event's. A Moment is a whole minute, as in a schedule.
Instant = Annotated[datetime, BeforeValidator(_iso_only), AfterValidator(_with_offset_and_sane_year)]
Moment = Annotated[Instant, AfterValidator(_to_the_minute)]
Money = Annotated[float, Field(ge=0, le=MAX_MONEY)]
Count = Annotated[int, Field(ge=0, le=100_000)]
Allowance = Annotated[int, Field(ge=0, le=10_000_000)]
Minutes = Annotated[int, Field(ge=1, le=100_000)]
Method = Literal["exact", "lagrangian", "ssp"]


def to_minute(when: datetime) -> int:
    """Minutes since 1970, rounded up, so that at 09:00:05 a leg that leaves at 09:00 counts as departed."""
    return -int(-when.timestamp() // 60)


def from_minute(minute: int) -> datetime:
    """The time in UTC that lies this many minutes after the start of 1970."""
    return datetime.fromtimestamp(minute * 60, UTC)


def minute_text(minute: int) -> str:
    """Minutes since 1970 as ISO 8601 text, such as 2027-03-03T04:00:00Z."""
    return from_minute(minute).strftime("%Y-%m-%dT%H:%M:%SZ")
