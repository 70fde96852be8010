"""What the user says where a file cannot speak for itself."""

from dataclasses import dataclass
from typing import Literal

from tailswap_schemas.suggest import did_you_mean
from tailswap_schemas.zones import timezones
from tailswap_service.errors import UserError

__all__ = ["AS_WRITTEN", "ReadOptions"]


@dataclass(frozen=True)
class ReadOptions:
    """Each is the command-line flag of the same name.

    times: the zone of times that carry none: "utc", "local" (each airport's) or an IANA name.
    dates: the order in dates such as 01/02/2027.
    decimal: the decimal mark in numbers such as 1.234.
    encoding: the code page of a file that is not Unicode.
    bridge: join the rotations that do not connect.
    """

    times: str | None = None
    dates: Literal["dmy", "mdy", "ymd"] | None = None
    decimal: Literal["point", "comma"] | None = None
    encoding: str | None = None
    bridge: bool = False

    def __post_init__(self) -> None:
        if self.times and self.times.lower() not in ("utc", "local") and self.times not in timezones():
            hint = did_you_mean(self.times, {"utc", "local", *timezones()})
            raise UserError(
                f"--times takes utc, local or a zone such as Asia/Taipei, not {self.times!r}{hint}"
            )
        try:
            b"\xe9".decode(self.encoding or "utf-8", "replace")
        except (LookupError, ValueError):
            raise UserError(f"--encoding takes a code page such as cp1252, not {self.encoding!r}") from None


AS_WRITTEN = ReadOptions()
