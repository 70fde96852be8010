"""The time zone in which times are shown: UTC, unless the code runs inside `times_in`.

with times_in(find_zone("TPE")):
    print_outcome(outcome)
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import UTC, datetime, tzinfo
from typing import NamedTuple
from zoneinfo import ZoneInfo

from tailswap_schemas.suggest import did_you_mean
from tailswap_schemas.tables import Schedule
from tailswap_schemas.zones import airport_zones, timezones
from tailswap_service.errors import UserError


class Zone(NamedTuple):
    """`name` is what the user asked for, as in "TPE". `label` follows a time, as in "TPE time"."""

    name: str
    label: str
    info: tzinfo


UNIVERSAL = Zone("UTC", "UTC", UTC)
_shown = ContextVar("zone", default=UNIVERSAL)


def find_zone(name: str | None, schedule: Schedule | None = None) -> Zone:
    """The zone of an airport, by the schedule's airports table or else the atlas; or an IANA zone."""
    if not name or name.upper() == "UTC":
        return UNIVERSAL
    listed = listed_zones(schedule) if schedule else {}
    for airport in (name, name.upper()):
        if key := listed.get(airport) or airport_zones().get(airport):
            return Zone(airport, f"{airport} time", ZoneInfo(key))
    if name in timezones():
        return Zone(name, name, ZoneInfo(name))
    hint = did_you_mean(name, {*listed, *timezones()})
    raise UserError(
        f"no time zone is known for {name[:80]!r}{hint or '.'} Give an airport's code, a zone such as "
        "Asia/Taipei, or an airport that has a timezone in the airports table"
    )


def listed_zones(schedule: Schedule) -> dict[str, str]:
    return {row.airport: row.timezone for row in schedule.airports if row.timezone}


def airports_with_zones(schedule: Schedule) -> list[str]:
    """The schedule's airports whose zone is known, in alphabetical order."""
    used = {airport for row in schedule.flights for airport in (row.origin, row.destination)}
    return sorted(listed_zones(schedule).keys() | (used & airport_zones().keys()))


@contextmanager
def times_in(zone: Zone) -> Iterator[None]:
    token = _shown.set(zone)
    try:
        yield
    finally:
        _shown.reset(token)


def shown_zone() -> Zone:
    return _shown.get()


def local(moment: datetime) -> datetime:
    return moment.astimezone(_shown.get().info)
