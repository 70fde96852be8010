"""The names that tables and columns go by. Case, spaces and punctuation are ignored."""

from tailswap_service.files.vocabulary.statuses import CANCELLED_WORDS

TABLE_NAMES = {
    "fleets": "fleets, fleet, fleet table, fleet list, fleet types, aircraft types, types",
    "aircraft": "aircraft, aircrafts, aircraft list, tails, registrations",
    "flights": "flights, flight, flight list, flight schedule, legs, schedule, rotations",
    "block_times": "block times, block time, blocks, flying times, flight times",
    "checks": "checks, check, standing checks",
    "airports": "airports, airport, stations, curfews",
    "crews": "crews, crew",
    "tail_bans": "tail bans, bans, tail restrictions, aircraft restrictions",
    "capacities": "capacities, airport capacities, airport capacity",
    "connections": "connections, passenger connections",
    "hangars": "hangars, hangar",
}

# The fields that a table cannot be read without.
REQUIRED = {
    "fleets": ("fleet",),
    "aircraft": ("tail", "fleet"),
    "flights": ("flight", "origin", "destination", "departure", "arrival", "tail"),
    "block_times": ("origin", "destination", "minutes"),
    "checks": ("tail", "airport", "start", "end"),
    "airports": ("airport",),
    "crews": ("crew", "fleets", "leg"),
    "tail_bans": ("tail",),
    "capacities": ("airport",),
    "connections": ("inbound", "outbound", "passengers", "minutes"),
    "hangars": ("airport", "bays"),
}


def _joined(firsts: str, seconds: str) -> str:
    return ", ".join(f"{first} {second}" for first in firsts.split(", ") for second in seconds.split(", "))


_TAIL = (
    "registration, reg, tail number, tail no, tail num, aircraft registration, aircraft reg, ac reg, "
    "regn, rego, reg no, tail id, aircraft id, tail nr, tail sign, registration number, ac registration, "
    "acft reg, aircraft tail, aircraft tail number, ac tail, ac id, plane id, ship number"
)
_FLEET = (
    "aircraft type, ac type, fleet type, equipment, eqp, eqt, equip, subfleet, type, model, "
    "aircraft model, ac model, acft type, actyp, type code, aircraft type code, equipment type, "
    "equipment code, subtype, aircraft subtype, plane type, icao type, iata type"
)
_SEATS = "capacity, seat count, seat capacity, number of seats, total seats, seats available, seating, cap"
_CABINS = "?config, ?configuration, ?seat config, ?seat configuration, ?cabin configuration, ?layout"
_LEAST_TURN = "min turn, minimum turn, min turn time, minimum ground time, min ground time, mgt"
_FIGURES = {
    "seats": f"{_SEATS}, {_CABINS}",
    "turn_minutes": f"turn, turn time, turnaround, turnaround time, {_LEAST_TURN}, tat",
    "cost_per_hour": "hourly cost, cost per block hour, block hour cost, cost hour, cost hr, cost h",
    # A bare "range" is left out: it is more often a distance.
    "range_minutes": "range min, range mins, longest leg",
    "swap_group": "group, family",
    "barred_airports": "barred, banned airports, forbidden airports",
}
_PLACE = "code, airport code, airport, station, stn, apt, ap, port"
_ROUTE = {
    "origin": "from, orig, org, adep, departure airport, dep airport, departure station, dep station, "
    f"dep stn, origin airport, from airport, {_joined('origin, departure, dep, from', _PLACE)}, "
    "?dep, ?departure, ?departs",
    "destination": "to, dest, dst, des, ades, arrival airport, arr airport, arrival station, arr station, "
    f"arr stn, destination airport, to airport, {_joined('destination, dest, arrival, arr, to', _PLACE)}, "
    "?arr, ?arrival, ?arrives",
}
_TIME = "time, date time, dt, timestamp"
_LEFT = "remaining, to go, left"

# A field's own name is preferred, then these in order. A name after "?" has another, more usual meaning:
# such a column is taken only if no other field takes it and its values fit. "Dep" may be a time or a place.
SYNONYMS = {
    "fleets": {"fleet": f"{_FLEET}, aircraft, name", **_FIGURES},
    "aircraft": {
        "tail": f"{_TAIL}, aircraft, ac",
        "fleet": f"{_FLEET}, ?aircraft, ?ac",
        "airport": "start airport, starting airport, station, location, position",
    },
    "flights": {
        "leg": "leg id",
        "flight": "flight number, flight no, flight nr, flight num, flt, flt no, flt nr, flt num, "
        "flt number, fl num, op carrier fl num, flight number reporting airline, "
        "flight number operating airline, mkt carrier fl num, flight code, flight designator, "
        "flight id, flt id, ?callsign",
        **_ROUTE,
        "departure": "std, departure time, dep time, sobt, departs, dep, "
        + _joined("departure, dep, depart", _TIME)
        + ", ?start, ?start time",
        "arrival": f"sta, arrival time, arr time, sibt, arrives, arr, {_joined('arrival, arr', _TIME)}, "
        "?end, ?end time",
        "tail": f"{_TAIL}, aircraft, ac, ?acft, ?plane, ?ship",
        "passengers": "pax, booked, bookings, booked passengers, booked pax, passenger count, total pax, "
        "pax total, total passengers, pax count, pax booked, number of passengers",
        "fare": "average fare, avg fare, fare per passenger, ticket price, price",
        "through_from": "thru from",
        "through_passengers": "through pax, thru pax, thru passengers, transit pax, transit passengers",
        "fleet": f"{_FLEET}, ?aircraft, ?ac, ?acft, ?plane",
        "date": "departure date, dep date, flight date, flt date, date of flight, dof, day, fl date, "
        "operating date, op date, ops date, datop, std date, ?departure, ?dep",
        "arrival_date": "arr date, sta date, ?arrival, ?arr",
        "arrival_days": "day offset, arrival day offset, day change, date variation",
        "year": "yr, yyyy, flight year, dep year",
        "month": "mon, mm, flight month, dep month",
        "day": "day of month, dd, dom, flight day, dep day, ?date",
        "carrier": "op unique carrier, reporting airline, operating airline, operating carrier, op carrier, "
        "unique carrier, carrier code, airline code, iata code reporting airline, airline, operator",
        "status": "flight status, leg status, flt status, op status, ops status, leg state, status code, "
        "state",
        "cancelled": f"is cancelled, is canceled, cancelled flag, cancel flag, {', '.join(CANCELLED_WORDS)}, "
        "cancellation code, cancellation reason, cancel code",
        "load_factor": "lf, plf, seat factor",
        "revenue": "passenger revenue, pax revenue, total revenue",
        "seats": _FIGURES["seats"],
        # A bare "turn" on a flight is more often its planned ground time, or the next flight.
        "turn_minutes": _LEAST_TURN,
        "cost_per_hour": _FIGURES["cost_per_hour"],
        "range_minutes": _FIGURES["range_minutes"],
        "swap_group": "fleet group",
    },
    "block_times": {
        **_ROUTE,
        "minutes": "block minutes, block time, block, duration, mins, min, flight time, flying time",
        "fleet": f"{_FLEET}, aircraft, ac",
    },
    "checks": {
        "check": "check id, id, work order, work package, reference, name",
        "tail": f"{_TAIL}, aircraft, ac",
        "airport": "station, location, base",
        "start": "start time, starts, begin, from, start date time",
        "end": "end time, ends, finish, until, to, end date time",
        "end_airport": "end station, release airport",
        "latest_start": "latest start time",
        "minutes_left": f"remaining minutes, {_joined('minutes, mins, time', _LEFT)}",
        "hours_left": f"remaining hours, remaining fh, {_joined('hours, hrs, fh, flight hours', _LEFT)}",
        "cycles_left": f"remaining cycles, remaining fc, {_joined('cycles, fc, landings', _LEFT)}",
        "counted_from": "as of, counted since",
        "date": "start date",
        "end_date": "finish date",
        "status": "check status",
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
    "tail_bans": {
        "tail": f"{_TAIL}, aircraft, ac",
        **_ROUTE,
        "airport": "station, banned airport",
        "start": "start time, starts, valid from, since, start date, ?from",
        "end": "end time, ends, until, valid to, valid until, end date, ?to",
    },
    "capacities": {
        "airport": "station, airport code",
        "start": "start time, starts, from",
        "end": "end time, ends, until, to",
        "departures": "max departures, departures per hour, departure capacity, deps, dep",
        "arrivals": "max arrivals, arrivals per hour, arrival capacity, arrs, arr",
        "date": "start date",
        "end_date": "finish date",
    },
    "connections": {
        "inbound": "inbound leg, inbound leg id, from leg, arriving leg",
        "outbound": "outbound leg, outbound leg id, to leg, departing leg",
        "passengers": "pax, connecting passengers, connecting pax, transfer pax",
        "minutes": "mct, minimum connection time, min connection time, connection time, mins",
    },
    "hangars": {
        "airport": "station, base, location",
        "bays": "number of bays, hangar bays, positions, lines, capacity",
        "fleets": "fleet, types, aircraft types, type, aircraft type",
    },
}
# A list of aircraft that carries each type's figures serves as both tables.
SYNONYMS["fleets"] |= {"tail": _TAIL, "airport": SYNONYMS["aircraft"]["airport"]}
SYNONYMS["aircraft"] |= _FIGURES

# Names that say by themselves that a time is the scheduled one, and words that say so before or after a name.
SCHEDULED_NAMES = "std, sta, sobt, sibt"
SCHEDULED_WORDS = "scheduled, schedule, sched, sch, skd, crs, planned, plan, published, timetabled"
# Names that are read only after such a word: a bare "Off block" is the actual time.
ONLY_IF_SCHEDULED = {
    "departure": "out, off block, off blocks, block off, gate departure, time of departure",
    "arrival": "in, on block, on blocks, block on, gate arrival, time of arrival",
}
