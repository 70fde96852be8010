"""What every event has: the CloudEvents 1.0 attributes and the format's version."""

from typing import Annotated, Literal

from pydantic import Field, StringConstraints

from tailswap_schemas.fields import Record

__all__ = ["FORMAT_VERSION", "Envelope", "Label"]

FORMAT_VERSION = 1

Label = Annotated[str, StringConstraints(min_length=1, max_length=1000, pattern=r"^[^\x00-\x1f\x7f-\x9f]+$")]


class Envelope(Record):
    specversion: Literal["1.0"] = "1.0"
    id: Label
    source: Label
    formatversion: int = Field(FORMAT_VERSION, ge=1, description="The version of tailswap's event format.")

    def to_bytes(self) -> bytes:
        """The value of a stream entry's `data` field."""
        return self.model_dump_json(exclude_none=True).encode()
