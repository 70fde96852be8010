"""The arcs into and out of a check. Each check has a place of its own, which one aircraft passes through."""

from typing import NamedTuple

import numpy as np

from tailswap_solver.domain.arrays import Ints, keys, place_of, time_of
from tailswap_solver.network.arcs import Arcs, Kind
from tailswap_solver.network.candidates import Candidates
from tailswap_solver.network.ferry_arcs import Flyer
from tailswap_solver.plan import NEVER, Check, Span

# Where ferries out of a movable check cannot be left to pricing, they are offered at this many times.
MOST_EXIT_TIMES = 96


class Visit(NamedTuple):
    """A check in the network: the layers before and after it, its place, and its cover row."""

    check: Check
    way_in: int
    way_out: int
    place: int
    row: int


def entries(candidates: Candidates, visit: Visit, flyer: Flyer, inbound: Arcs) -> Arcs:
    """`inbound` are the arcs that reach the airports of the layer from which the check is entered."""
    starts = candidates.side.starts_for(visit.check)
    checks = [visit.check] if starts is None else map(visit.check.starting_at, starts.tolist())
    return Arcs.join([_entries(candidates, visit._replace(check=check), flyer, inbound) for check in checks])


def _entries(candidates: Candidates, visit: Visit, flyer: Flyer, inbound: Arcs) -> Arcs:
    """From the ground; by a ferry; or straight from a leg, because a check needs no turn before it."""
    scope, check = candidates.scope, visit.check
    airport, width = scope.numbering.airport_number[check.airport], len(scope.numbering.airports)
    waiting = Arcs.of(
        int(check.start >= scope.window.start),
        kind=Kind.STAY,
        fleet=flyer.fleet,
        origin=airport,
        destination=airport,
        departure=check.start,
        landed=check.start,
    )
    from_ground = Arcs.join([waiting, *_ferries_in(candidates, check, flyer, inbound)])
    if check.release_airport != check.airport:
        # An absence that takes the tail away cannot overlap the check before it, as one on the spot may.
        released = (inbound.kind == Kind.STAY) & (inbound.departure >= scope.window.start)
        inbound = inbound.with_(landed=np.where(released, inbound.departure, inbound.landed))
    just_in_time = (inbound.destination == airport) & (inbound.landed <= check.deadline)
    arcs = Arcs.join(
        [
            from_ground.with_(source=visit.way_in * width + from_ground.origin, layer=visit.way_in),
            inbound[just_in_time & (inbound.ready > check.start)],
        ]
    )
    start = np.maximum(arcs.landed, check.start)
    release = np.maximum(arcs.ready, start + check.end - check.start)
    return arcs.with_(target=visit.place, ready=release, check=visit.row, check_start=start)


def _ferries_in(candidates: Candidates, check: Check, flyer: Flyer, inbound: Arcs) -> list[Arcs]:
    """At the last moment; and whenever an aircraft comes free, if that brings the release forward."""
    ferries, numbering = candidates.ferries, candidates.scope.numbering
    airport, origin = numbering.airport_number[check.airport], np.arange(len(numbering.airports))
    in_time, turn = soonest_useful_landing(candidates, check, flyer), int(ferries.turn[flyer.fleet])
    minutes, found = ferries.minutes[flyer.fleet][:, airport], list[Arcs]()
    # An idle ferry and a wait on the ground stand for any ferry that lands a whole turn before the start.
    not_idle = Span(check.start - turn + 1 if ferries.unlimited else 0, NEVER)
    for landing in sorted({in_time, check.deadline}):
        last, _ = ferries.arcs(flyer, origin, np.full_like(origin, airport), landing - minutes, later=False)
        found += ferries.with_other_times(flyer, last, not_idle, later=False)
    if in_time < check.deadline:
        free = np.unique(keys(inbound.destination, inbound.ready))
        arcs, _ = ferries.arcs(flyer, place_of(free), np.full_like(free, airport), time_of(free))
        found.append(arcs[(in_time < arcs.landed) & (arcs.landed < check.deadline)])
    return found


def soonest_useful_landing(candidates: Candidates, check: Check, flyer: Flyer) -> int:
    """The check's start; earlier only if the turn would outlast the check."""
    return min(check.start, check.end - int(candidates.ferries.turn[flyer.fleet]))


def exits(candidates: Candidates, visit: Visit, flyer: Flyer, releases: Ints) -> Arcs:
    """Back into service on the spot, or by a ferry."""
    scope, check, ferries = candidates.scope, visit.check, candidates.ferries
    airport, width = scope.numbering.airport_number[check.release_airport], len(scope.numbering.airports)
    times = np.unique(releases)
    moved = check.release_airport != check.airport
    arcs = Arcs.of(
        len(times),
        kind=Kind.STAY,
        fleet=flyer.fleet,
        origin=airport,
        destination=airport,
        departure=times,
        landed=times if moved else np.minimum(times - (check.end - check.start), check.deadline),
        ready=times,
    )
    # Pricing finds any idle ferry that is needed. Listing the likeliest ones saves it a round.
    if not ferries.unlimited or check.id in scope.to_place_ids:
        count = min(len(times), 2 if ferries.unlimited else MOST_EXIT_TIMES)
        wanted = times[np.linspace(0, len(times) - 1, count).astype(np.int64)]
        arcs = Arcs.join([arcs, ferries.from_one_airport(flyer, airport, wanted)])
    return arcs.with_(
        source=visit.place, target=visit.way_out * width + arcs.destination, layer=visit.way_out
    )
