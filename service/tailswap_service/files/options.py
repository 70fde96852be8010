"""The choices that a user makes about how files are read."""

from dataclasses import dataclass
from datetime import date
from pathlib import Path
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
    mapping: a mapping file; by default mapping.toml beside the export, if there is one.
    map: entries such as "departure=Abflug", "aircraft.tail=Kennung" or "flights=Flugplan.csv".
    fill: values for absent columns and blank cells, such as "date=2027-03-01" or "fleets.seats=180".
    carrier: the airlines to take from a table that holds several.
    first_day, last_day: the days of departure to take, both included.
    overlaps: "delay" or "drop" a leg that departs before its tail is free.
    assign_tails: build rotations for the legs that have no tail.
    same_airport: whether a row that ends where it starts is a "flight" or a "check", where that is unclear.
    skip_bad_rows: leave out the flights that cannot be read.
    round_seconds: round times to the nearest minute.
    """

    times: str | None = None
    dates: Literal["dmy", "mdy", "ymd"] | None = None
    decimal: Literal["point", "comma"] | None = None
    encoding: str | None = None
    bridge: bool = False
    mapping: Path | str | None = None
    map: tuple[str, ...] = ()
    fill: tuple[str, ...] = ()
    carrier: tuple[str, ...] = ()
    first_day: date | None = None
    last_day: date | None = None
    overlaps: Literal["delay", "drop"] | None = None
    assign_tails: bool = False
    same_airport: Literal["flight", "check"] | None = None
    skip_bad_rows: bool = False
    round_seconds: bool = False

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
        for name, choices in (("overlaps", ("delay", "drop")), ("same_airport", ("flight", "check"))):
            if (value := getattr(self, name)) not in (None, *choices):
                raise UserError(f"--{name.replace('_', '-')} takes {' or '.join(choices)}, not {value!r}")
        # From Python, one text may stand for a list of one, and a day may be text or a datetime.
        for name in ("map", "fill", "carrier"):
            value = getattr(self, name)
            object.__setattr__(self, name, (value,) if isinstance(value, str) else tuple(value or ()))
        for name in ("first_day", "last_day"):
            object.__setattr__(self, name, _day(name, getattr(self, name)))
        if self.first_day and self.last_day and self.last_day < self.first_day:
            raise UserError(f"--last-day ({self.last_day}) is before --first-day ({self.first_day})")


def _day(name: str, value: date | str | None) -> date | None:
    if isinstance(value, date):
        return date(value.year, value.month, value.day)
    try:
        return None if value is None else date.fromisoformat(value)
    except ValueError:
        flag = name.replace("_", "-")
        raise UserError(f"--{flag} takes a date such as 2027-03-01, not {value!r}") from None


AS_WRITTEN = ReadOptions()
