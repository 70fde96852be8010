"""The network's layers: one for each fleet, and some for tails that must be told apart from their fleet."""

from collections.abc import Mapping, Set
from dataclasses import dataclass, field
from typing import NamedTuple

from tailswap_solver.domain.arrays import END_OF_TIME
from tailswap_solver.network.ferry_arcs import Flyer
from tailswap_solver.network.scope import Scope, in_order
from tailswap_solver.plan import NEVER, Check, Trip


@dataclass(frozen=True)
class OwnLayers:
    """Which tails get layers of their own.

    checks: a tail has its own layers up to the last of its checks that is named here. Any aircraft of the
        fleet may take its other checks. That is a relaxation, which the tail assignment must make good.
    followed: tails that have their own layers to the end of the network, which is no sooner than `until`.
    routes: for the paper's two-stage method, the only trips that a tail may fly on its way to its checks.
    """

    checks: Set[str] = frozenset()
    followed: Set[str] = frozenset()
    until: int = 0
    routes: Mapping[str, Set[Trip]] = field(default_factory=dict)


class Layer(NamedTuple):
    """Its aircraft depart from `start`, and land by `end`. `last_check` is as in `rules.constraints.Use`."""

    fleet: int
    start: int
    end: int
    tail: str | None = None
    last_check: int = -NEVER

    @property
    def flyer(self) -> Flyer:
        return Flyer(self.fleet, self.tail)


class Layout(NamedTuple):
    """`layers` begin with one for each fleet of the airline, so that a fleet's number is its layer's too.

    visits: each check in the network, with the layers that lead into it and out of it.
    first_layer: by aircraft. joins_fleet: by tail, the earliest time at which it is in its fleet's layer.
    """

    layers: list[Layer]
    visits: list[tuple[Check, int, int]]
    first_layer: list[int]
    joins_fleet: dict[str, int]


def lay_out(scope: Scope, own: OwnLayers, horizon: int) -> Layout:
    start = scope.window.start
    layout = Layout(
        [Layer(fleet, start, END_OF_TIME) for fleet in range(len(scope.numbering.fleets))], [], [], {}
    )
    for aircraft in scope.aircraft:
        fleet, followed = scope.numbering.fleet_number[aircraft.fleet.name], aircraft.tail in own.followed
        checks = [check for check in aircraft.checks if check.deadline <= horizon]
        # Only its own tail can be in a check that has begun.
        named = [*(check.id in own.checks or check.start <= start for check in checks), followed]
        path, free, last_check = [fleet] * len(named), max(start, aircraft.ready), -NEVER
        for index, end in enumerate([*(check.deadline for check in checks), END_OF_TIME]):
            if any(named[index:]):
                path[index] = len(layout.layers)
                layout.layers.append(Layer(fleet, free, end, aircraft.tail, last_check))
                free, last_check = max(free, checks[index].end) if index < len(checks) else NEVER, end
        layout.visits.extend((check, path[index], path[index + 1]) for index, check in enumerate(checks))
        layout.first_layer.append(path[0])
        layout.joins_fleet[aircraft.tail] = free if any(named) else start
    layout.visits.sort(key=lambda visit: in_order(visit[0]))
    return layout
