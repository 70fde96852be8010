"""The names that tables and columns go by."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

TABLE_NAMES = {
    "fleets": "fleets, fleet, fleet table, fleet list, fleet types, aircraft types, types",
    "aircraft": "aircraft, aircrafts, aircraft list, tails, registrations",
    "flights": "flights, flight, flight list, flight schedule, legs, schedule, rotations",
    "block_times": "block times, block time, blocks",
    "checks": "checks, check, standing checks",
    "airports": "airports, airport, stations, curfews",
    "crews": "crews, crew",
    "tail_bans": "tail bans, bans, tail restrictions, aircraft restrictions",
    "capacities": "capacities, airport capacities, airport capacity",
    "connections": "connections, passenger connections",
    "hangars": "hangars, hangar",
}

_TAIL = "registration, reg, tail number, tail no, tail num, aircraft registration, aircraft reg, ac reg, "
_TAIL += "regn, rego, reg no, tail id, aircraft id"
_FLEET = "aircraft type, ac type, fleet type, equipment, eqp, eqt, equip, subfleet, type, model"
_FIGURES = {
    "seats": "capacity, seat count, seat capacity, number of seats",
    "turn_minutes": "turn, turn time, turnaround, turnaround time, min turn, minimum turn, min turn time, "
    "minimum ground time, min ground time, mgt, tat",
    "cost_per_hour": "hourly cost, cost per block hour, block hour cost, cost hour, cost hr, cost h",
    # A bare "range" is left out: it is more often a distance.
    "range_minutes": "range min, range mins, longest leg",
    "swap_group": "group, family",
    "barred_airports": "barred, banned airports, forbidden airports",
}
_ROUTE = {
    "origin": "from, orig, org, adep, departure airport, dep airport, departure station, dep station, "
    "dep stn, origin airport, from airport",
    "destination": "to, dest, dst, des, ades, arrival airport, arr airport, arrival station, arr station, "
    "arr stn, destination airport, to airport",
}

# A column's own name comes first, then these in order.
SYNONYMS = {
    "fleets": {"fleet": f"{_FLEET}, aircraft, name", **_FIGURES},
    "aircraft": {
        "tail": f"{_TAIL}, aircraft, ac",
        "fleet": _FLEET,
        "airport": "start airport, starting airport, station, location, position",
    },
    "flights": {
        "leg": "leg id",
        "flight": "flight number, flight no, flight nr, flight num, flt, flt no, flt nr, flt num, flight id",
        **_ROUTE,
        "departure": "std, departure time, dep time, scheduled departure, sched dep, sobt, departs, dep",
        "arrival": "sta, arrival time, arr time, scheduled arrival, sched arr, sibt, arrives, arr",
        "tail": f"{_TAIL}, aircraft, ac",
        "passengers": "pax, booked, bookings, booked passengers, booked pax, passenger count",
        "fare": "average fare, avg fare, fare per passenger, ticket price, price",
        "through_from": "thru from",
        "through_passengers": "through pax, thru pax, thru passengers, transit pax, transit passengers",
        "fleet": _FLEET,
        "date": "departure date, dep date, flight date, flt date, date of flight, dof, day",
        "arrival_date": "arr date",
        "arrival_days": "day offset, arrival day offset, day change, date variation",
    },
    "block_times": {**_ROUTE, "minutes": "block minutes, block time, block, duration, mins, min"},
    "checks": {
        "check": "check id, id, work order, work package, reference, name",
        "tail": f"{_TAIL}, aircraft, ac",
        "airport": "station, location, base",
        "start": "start time, starts, begin, from",
        "end": "end time, ends, finish, until, to",
        "end_airport": "end station, release airport",
        "latest_start": "latest start time",
        "minutes_left": "minutes remaining, remaining minutes",
        "cycles_left": "cycles remaining, remaining cycles",
        "counted_from": "as of",
        "date": "start date",
        "end_date": "finish date",
    },
    "airports": {
        "airport": "station, code, airport code, iata, iata code, icao",
        "timezone": "tz, zone",
        "curfew_start": "curfew from, curfew begins, closes",
        "curfew_end": "curfew to, curfew until, curfew ends, opens",
    },
    "crews": {
        "crew": "crew id, crew name, name",
        "fleets": "ratings, rating, type ratings, fleet, qualifications",
        "leg": "leg id",
    },
    "tail_bans": {"tail": _TAIL, **_ROUTE, "start": "valid from", "end": "until"},
    "capacities": {
        "airport": "station",
        "start": "from",
        "end": "to, until",
        "departures": "max departures",
        "arrivals": "max arrivals",
    },
    "connections": {
        "inbound": "inbound leg",
        "outbound": "outbound leg",
        "passengers": "pax",
        "minutes": "mct",
    },
    "hangars": {"airport": "station", "bays": "number of bays", "fleets": "fleet, types"},
}
# A list of aircraft that carries each type's figures serves as both tables.
SYNONYMS["fleets"] |= {"tail": _TAIL, "airport": SYNONYMS["aircraft"]["airport"]}
SYNONYMS["aircraft"] |= _FIGURES

# Beside STD, "Dep" is an airport; beside a registration, "Aircraft" is a type.
_SECOND_MEANINGS = (
    ("departure", "origin", ("dep", "departure", "departs")),
    ("arrival", "destination", ("arr", "arrival", "arrives")),
    ("tail", "fleet", ("aircraft", "ac")),
)
_ZONES = dict.fromkeys(("utc", "gmt", "z", "zulu"), "utc") | dict.fromkeys(
    ("local", "lt", "loc", "l"), "local"
)
CURRENCY = r"[$€£¥₩₹]|(?:us|nt|hk|a|c|s|r)\$|usd|eur|gbp|jpy|cny|rmb|twd|ntd|krw|inr|aud|cad|chf|hkd|sgd|brl"
# Remarks that do not change what a value means. "(km)" or "(000s)" would, so such a column is not matched.
_REMARK = re.compile(
    rf"(?:{CURRENCY})(?:/(?:h|hr|hour|pax))?|mins?|minutes|iata|icao|optional|h+:?mm|[dmy]+(?:[-/.][dmy]+)+"
)


class Heading(NamedTuple):
    """A column name, as the spellings to look up and the zone that it declares."""

    keys: tuple[str, ...]
    zone: str | None


def key(name: str) -> str:
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", name)).casefold()


def _keys(names: str) -> list[str]:
    return [key(name) for name in names.split(",")]


_SPELLINGS = {
    table: {field: _keys(f"{field},{names}") for field, names in fields.items()}
    for table, fields in SYNONYMS.items()
}
_KNOWN = {name for fields in _SPELLINGS.values() for names in fields.values() for name in names}
_TABLES = {name: table for table, names in TABLE_NAMES.items() for name in _keys(names)}


def table_named(name: str) -> str | None:
    return _TABLES.get(key(name))


@lru_cache(maxsize=4096)
def heading(text: str) -> Heading:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text[:200]).casefold()
    words = re.findall(r"[^\s_()\[\],\"]+", spaced.replace("local time", "local"))
    zone = next((_ZONES[word] for word in words[1:] if word in _ZONES), None)
    if zone is None and len(words) > 1:
        zone = _ZONES.get(words[0])
    plain = [word for word in words if word not in _ZONES and not _REMARK.fullmatch(word)]
    return Heading((key(text[:200]), key("".join(plain))), zone)


def is_known(text: str) -> bool:
    return not _KNOWN.isdisjoint(heading(text).keys)


def candidates(table: str, header: Sequence[str]) -> dict[str, list[int]]:
    """For each field, the positions of the columns that may hold it, the likeliest first."""
    headings = [heading(text) for text in header]
    # A time given both ways is taken in UTC, which no change of clocks can blur.
    order = sorted(range(len(header)), key=lambda index: headings[index].zone != "utc")
    found = {
        field: list(dict.fromkeys(i for name in names for i in order if name in headings[i].keys))
        for field, names in _SPELLINGS[table].items()
    }
    for first, second, names in _SECOND_MEANINGS:
        both = found.get(first, [])
        spare = [index for index in both if headings[index].keys[1] in names and not headings[index].zone]
        if spare and len(both) > 1 and found.get(second) == []:
            both.remove(spare[0])
            found[second] = spare[:1]
    return {field: positions for field, positions in found.items() if positions}
