"""The arcs into and out of a check.

An arc in covers the whole check and reaches the hangar when the tail is released, so that a leg which
lands just in time needs no turn, and a movable check begins as soon as the tail is there.
"""

from typing import NamedTuple

import numpy as np

from tailswap_solver.network.arcs import Arcs, Ints, Kind, keys, place_of, time_of
from tailswap_solver.network.candidates import Options
from tailswap_solver.plan import Check

# Where ferries out of a movable check cannot be left to pricing, they are offered at this many times.
MOST_EXIT_TIMES = 96


class Hangar(NamedTuple):
    check: Check
    fleet: int
    way_in: int
    way_out: int
    place: int
    row: int


def entries(options: Options, hangar: Hangar, inbound: Arcs) -> Arcs:
    """`inbound` are the arcs that reach the airports of the layer from which the check is entered."""
    scope, check = options.scope, hangar.check
    airport, width = scope.airport_index[check.airport], len(scope.airports)
    waiting = Arcs.of(
        int(check.start >= scope.window.start),
        kind=Kind.STAY,
        fleet=hangar.fleet,
        origin=airport,
        destination=airport,
        departure=check.start,
        landed=check.start,
    )
    from_ground = Arcs.join([waiting, _ferries_in(options, hangar, inbound)])
    if check.release_airport != check.airport:
        # An absence that takes the tail away cannot overlap the check before it, as one on the spot may.
        released = (inbound.kind == Kind.STAY) & (inbound.departure >= scope.window.start)
        inbound = inbound.with_(landed=np.where(released, inbound.departure, inbound.landed))
    just_in_time = (inbound.destination == airport) & (inbound.landed <= check.deadline)
    arcs = Arcs.join(
        [
            from_ground.with_(source=hangar.way_in * width + from_ground.origin),
            inbound[just_in_time & (inbound.ready > check.start)],
        ]
    )
    release = np.maximum(arcs.ready, np.maximum(arcs.landed, check.start) + check.end - check.start)
    return arcs.with_(target=hangar.place, ready=release, check=hangar.row)


def _ferries_in(options: Options, hangar: Hangar, inbound: Arcs) -> Arcs:
    """At the last moment; and whenever an aircraft comes free, if that brings the release forward."""
    check, ferries, origin = hangar.check, options.ferries, np.arange(len(options.scope.airports))
    airport, in_time = options.scope.airport_index[check.airport], soonest_useful_landing(options, hangar)
    minutes, destination = ferries.minutes[hangar.fleet, :, airport], np.full_like(origin, airport)
    found = []
    for landing in sorted({in_time, check.deadline}):
        departure = ferries.departures(hangar.fleet, origin, destination, landing - minutes, later=False)
        found.append(ferries.arcs(hangar.fleet, origin, destination, departure))
    if in_time < check.deadline:
        free = np.unique(keys(inbound.destination, inbound.ready))
        origin, destination = place_of(free), np.full_like(free, airport)
        departure = ferries.departures(hangar.fleet, origin, destination, time_of(free))
        arcs = ferries.arcs(hangar.fleet, origin, destination, departure)
        found.append(arcs[(in_time < arcs.landed) & (arcs.landed < check.deadline)])
    return Arcs.join(found)


def soonest_useful_landing(options: Options, hangar: Hangar) -> int:
    """The check's start; earlier only if the turn would outlast the check."""
    return min(hangar.check.start, hangar.check.end - int(options.ferries.turn[hangar.fleet]))


def exits(options: Options, hangar: Hangar, releases: Ints) -> Arcs:
    """Back into service on the spot, or by a ferry."""
    scope, check, ferries = options.scope, hangar.check, options.ferries
    airport, width = scope.airport_index[check.release_airport], len(scope.airports)
    times = np.unique(releases)
    moved = check.release_airport != check.airport
    on_the_spot = Arcs.of(
        len(times),
        kind=Kind.STAY,
        fleet=hangar.fleet,
        origin=airport,
        destination=airport,
        departure=times,
        landed=times if moved else np.minimum(times - (check.end - check.start), check.deadline),
        ready=times,
    )
    count = min(len(times), 2 if ferries.unrestricted else MOST_EXIT_TIMES)
    wanted = times[np.linspace(0, len(times) - 1, count).astype(np.int64)]
    arcs = Arcs.join([on_the_spot, ferries.from_one_airport(hangar.fleet, airport, wanted)])
    return arcs.with_(source=hangar.place, target=hangar.way_out * width + arcs.destination)
