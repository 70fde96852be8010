"""Each fleet's trips, read from a flow or from a plan, ready to be assigned to tails."""

from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np

from tailswap_solver.methods.result import Flow
from tailswap_solver.network.arcs import Arcs, Kind
from tailswap_solver.network.build import Network
from tailswap_solver.network.scope import Scope, check_trip, itinerary
from tailswap_solver.plan import Leg, Trip


@dataclass
class FleetTrips:
    """One fleet's trips from the window's start to the schedule's end.

    openings: by tail, a trip that goes straight on from where the tail stands,
        as into a check that has begun.
    trips: all others, each with its tail if that is already known, and else with its shared layer if that is.
    shared_layer: by tail, the layer whose trips it may take; -1 for a tail whose trips are all known.
    """

    openings: dict[str, Trip] = field(default_factory=dict)
    trips: list[tuple[Trip, str | int | None]] = field(default_factory=list)
    shared_layer: dict[str, int] = field(default_factory=dict)


def trips_of_flow(flow: Flow) -> dict[int, FleetTrips]:
    """By fleet. The arcs into and out of a check become one trip with it."""
    network, scope = flow.network, flow.network.scope
    flown = flow.flown[flow.flown.kind != Kind.HANDOVER]
    trips = _trips(network, flown)
    source, target, start = flown.source.tolist(), flown.target.tolist(), flown.check_start.tolist()
    visits = {visit.place: visit for visit in network.visits}
    way_out = {place: index for index, place in enumerate(source) if place in visits}
    fleets = {fleet: FleetTrips() for fleet in scope.fleets}
    for index, fleet in enumerate(flown.fleet.tolist()):
        if source[index] in visits:
            continue
        trip, last = trips[index], index
        while visit := visits.get(target[last]):
            slot, last = visit.check.starting_at(start[last]), way_out[visit.place]
            trip = trip.then(check_trip(slot)).then(trips[last])
        if source[index] < network.first_check:
            layer = source[index] // network.width
            fleets[fleet].trips.append((trip, network.layers[layer].tail or layer))
        elif trip.checks or trip.legs:
            fleets[fleet].openings[scope.aircraft[source[index] - network.first_source].tail] = trip
    for aircraft in scope.aircraft:
        later = [trip for trip in network.candidates.fixed[aircraft.tail] if trip.departure > network.horizon]
        checks = [check for check in aircraft.checks if check.deadline > network.horizon]
        fleet = scope.numbering.fleet_number[aircraft.fleet.name]
        is_followed = aircraft.tail in network.own.followed
        fleets[fleet].shared_layer[aircraft.tail] = -1 if is_followed else network.shared_layer[aircraft.tail]
        fleets[fleet].trips += ((trip, None) for trip in itinerary(later, checks))
    return fleets


def _trips(network: Network, flown: Arcs) -> list[Trip]:
    new = np.flatnonzero(flown.kind != Kind.TRIP)
    owner, legs = network.legs_of(flown[new])
    legs_of: dict[int, list[Leg]] = defaultdict(list)
    for index, leg in zip(new[owner].tolist(), legs.to_legs(), strict=True):
        legs_of[index].append(leg)
    names, trips, seen = network.scope.numbering.airports, [], set()
    columns = flown.kind, flown.option, flown.origin, flown.destination, flown.departure, flown.ready
    for index, (kind, option, origin, destination, *times) in enumerate(
        zip(*(each.tolist() for each in columns), strict=True)
    ):
        if kind != Kind.TRIP:
            trips.append(Trip(times[0], times[1], names[origin], names[destination], tuple(legs_of[index])))
            continue
        trip = network.trip_of(option)
        # A second aircraft along a ferry of the plan is a new ferry.
        trips.append(trip._replace(legs=(trip.legs[0]._replace(id=""),)) if option in seen else trip)
        seen.add(option)
    return trips


def trips_of_plan(scope: Scope) -> dict[int, FleetTrips]:
    """By fleet, as the scope's base plan flies them. All the scope's checks must be settled."""
    fleets = {fleet: FleetTrips() for fleet in scope.fleets}
    for aircraft in scope.aircraft:
        own = fleets[scope.numbering.fleet_number[aircraft.fleet.name]]
        trips = itinerary(aircraft.trips, aircraft.checks)
        if trips and trips[0].departure < max(aircraft.ready, scope.window.start):
            own.openings[aircraft.tail] = trips[0]._replace(ready=max(trips.pop(0).ready, aircraft.ready))
        own.trips += ((trip, aircraft.tail) for trip in trips)
    return fleets
