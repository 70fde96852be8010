"""Telling more tails apart in the next round's network, and how large that makes it."""

from collections.abc import Set
from dataclasses import replace

import numpy as np

from tailswap_solver.domain.arrays import Ints
from tailswap_solver.domain.legs import Legs
from tailswap_solver.network.layers import OwnLayers
from tailswap_solver.network.scope import Scope
from tailswap_solver.plan import Plan

# A tail is first followed for this long after the window. Each time that is not enough, the time is trebled.
FIRST_FOLLOW_MINUTES = 24 * 60


def with_groups_split(scope: Scope, own: OwnLayers, plan: Plan, tails: Set[str], horizon: int) -> OwnLayers:
    """Where one of the tails flies a leg that it may not,
    parts the tails that may from those that may not."""
    groups, until = list(own.groups), own.until
    for tail in sorted(tails - own.followed):
        fleet = scope.airline.fleet_of[tail]
        legs = Legs.of(scope.numbering, plan[tail], scope.numbering.fleet_number[fleet.name])
        leg = legs[np.flatnonzero(scope.rules.forbid_tail(legs, tail) & ~legs.is_ferry)[:1]]
        if not len(leg):
            continue
        group = next((group for group in groups if tail in group), None)
        in_no_group = {each.tail for each in scope.aircraft if each.fleet is fleet}.difference(
            own.followed, *groups
        )
        if allowed := {each for each in group or in_no_group if not scope.rules.forbid_tail(leg, each)[0]}:
            groups = [*(other for other in groups if other is not group), allowed]
            groups += [group - allowed] if group else []
        if leg.departure[0] > horizon:
            until = max(until, int(leg.departure[0]))
    return replace(own, groups=tuple(groups), until=until)


def with_tails_followed(scope: Scope, own: OwnLayers, tails: Set[str], horizon: int) -> OwnLayers:
    """Gives the tails layers of their own, or if they have those, follows them for longer."""
    end = scope.window.end
    if tails - own.followed:
        return replace(own, followed=own.followed | tails, until=max(own.until, end + FIRST_FOLLOW_MINUTES))
    departures = [trip.departure for each in scope.aircraft for trip in each.trips[-1:]]
    deadlines = [check.deadline for each in scope.aircraft for check in each.checks]
    has_more = max([*departures, *deadlines], default=0) > horizon
    return replace(own, until=end + 3 * (horizon - end)) if tails and has_more else own


def network_size(scope: Scope, own: OwnLayers, arcs_by_fleet: Ints) -> int:
    """About how many arcs the network has: each layer has a copy of its fleet's, for as long as it lasts."""
    start, end = scope.window
    copies = np.ones(len(arcs_by_fleet))
    leaders = {min(group) for group in own.groups}
    for aircraft in scope.aircraft:
        until = max((check.deadline for check in aircraft.checks if check.id in own.checks), default=start)
        share = 1 if aircraft.tail in own.followed else min(max(until - start, 0) / max(end - start, 1), 1)
        copies[scope.numbering.fleet_number[aircraft.fleet.name]] += share + (aircraft.tail in leaders)
    return int(copies @ arcs_by_fleet)
