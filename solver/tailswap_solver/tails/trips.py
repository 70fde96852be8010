"""Reading a flow as trips: what each fleet flies, and which of it the flow has already given to a tail."""

from dataclasses import dataclass, field

from tailswap_solver.methods.result import Flow
from tailswap_solver.network.arcs import Arcs, Kind
from tailswap_solver.network.build import Network
from tailswap_solver.network.scope import hangar_trip, itinerary
from tailswap_solver.plan import Leg, Trip


@dataclass
class Routes:
    """One fleet's trips from the window's start to the schedule's end.

    An `opening` goes straight on from where its tail stands, as into a check that has begun.
    `trips` pairs each other one with its tail, if the flow settles that.
    """

    openings: dict[str, Trip] = field(default_factory=dict)
    trips: list[tuple[Trip, str | None]] = field(default_factory=list)


def read_routes(flow: Flow) -> list[Routes]:
    network, flown, scope = flow.network, flow.flown, flow.network.scope
    trips = _trips(network, flown)
    source, target, landed = flown.source.tolist(), flown.target.tolist(), flown.landed.tolist()
    hangars = {hangar.place: hangar for hangar in network.hangars}
    way_out = {place: index for index, place in enumerate(source) if place in hangars}
    routes = [Routes() for _ in scope.fleets]
    for index, fleet in enumerate(flown.fleet.tolist()):
        if source[index] in hangars:
            continue
        trip, last = trips[index], index
        while hangar := hangars.get(target[last]):
            slot = hangar.check.starting_at(max(hangar.check.start, landed[last]))
            last = way_out[hangar.place]
            trip = trip.then(hangar_trip(slot)).then(trips[last])
        if source[index] < network.first_hangar:
            routes[fleet].trips.append((trip, network.layers[source[index] // network.width].tail))
        elif trip.checks or trip.legs:
            routes[fleet].openings[scope.aircraft[source[index] - network.first_source].tail] = trip
    for aircraft in scope.aircraft:
        later = [trip for trip in network.options.fixed[aircraft.tail] if trip.departure > network.horizon]
        checks = [check for check in aircraft.checks if check.deadline > network.horizon]
        routes[scope.fleet_index[aircraft.fleet.name]].trips += (
            (trip, None) for trip in itinerary(later, checks)
        )
    return routes


def _trips(network: Network, flown: Arcs) -> list[Trip]:
    names, trips = network.scope.airports, []
    seen: set[int] = set()
    columns = (flown.kind, flown.ref, flown.row, flown.span, flown.origin, flown.destination)
    times = (flown.departure, flown.landed, flown.ready)
    for kind, ref, row, span, origin, destination, departure, landed, ready in zip(
        *(column.tolist() for column in (*columns, *times)), strict=True
    ):
        if kind == Kind.TRIP:
            trip = network.trips[ref]
            if ref in seen:
                # A second aircraft along a ferry of the plan is a new ferry.
                trip = trip._replace(legs=(trip.legs[0]._replace(id=""),))
            seen.add(ref)
            trips.append(trip)
            continue
        legs: tuple[Leg, ...] = ()
        if kind == Kind.FERRY:
            legs = (Leg("", "ferry", "FERRY", names[origin], names[destination], departure, landed),)
        elif kind != Kind.STAY:
            legs = network.options.flown_as(kind, ref, row, span, landed)
        trips.append(Trip(departure, ready, names[origin], names[destination], legs))
    return trips
