"""The time zones that a schedule may name, and the time zone of each known airport."""

from collections.abc import Mapping
from functools import cache
from zoneinfo import available_timezones

import airportsdata

__all__ = ["airport_zones", "atlas", "timezones"]


@cache
def timezones() -> frozenset[str]:
    """The IANA time zone names. `localtime` is left out, because it differs between machines."""
    return frozenset(available_timezones() - {"localtime"})


@cache
def atlas() -> Mapping[str, airportsdata.Airport]:
    """Every known airport, by ICAO and by IATA code."""
    by_icao = airportsdata.load("ICAO")
    return by_icao | {row["iata"]: row for row in by_icao.values() if row["iata"]}


@cache
def airport_zones() -> Mapping[str, str]:
    """The IANA time zone of every known airport, by ICAO and by IATA code."""
    return {code: row["tz"] for code, row in atlas().items()}
