"""The network's layers: one for each fleet, and some for tails that must be told apart from their fleet."""

from collections.abc import Mapping, Sequence, Set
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
    groups: sets of tails of one fleet that share a layer apart from the rest of it, such as all the tails
    that may fly a certain leg. No tail is in two.
    routes: for the paper's two-stage method, the only trips that a tail may fly on its way to its checks.
    """

    checks: Set[str] = frozenset()
    followed: Set[str] = frozenset()
    until: int = 0
    groups: Sequence[Set[str]] = ()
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
    first_layer: by aircraft.
    shared_layer: by tail, the layer of its group or else of its fleet.
    joins_shared: by tail, the earliest time at which it is in that layer; NEVER for a followed tail.
    """

    layers: list[Layer]
    visits: list[tuple[Check, int, int]]
    first_layer: list[int]
    shared_layer: dict[str, int]
    joins_shared: dict[str, int]


def lay_out(scope: Scope, own: OwnLayers, horizon: int) -> Layout:
    start = scope.window.start
    fleet_of = {each.tail: scope.numbering.fleet_number[each.fleet.name] for each in scope.aircraft}
    layers = [Layer(fleet, start, END_OF_TIME) for fleet in range(len(scope.numbering.fleets))]
    layout = Layout(layers, [], [], dict(fleet_of), {})
    for group in own.groups:
        layout.shared_layer.update(dict.fromkeys(group, len(layers)))
        layers.append(Layer(fleet_of[min(group)], start, END_OF_TIME))
    for aircraft in scope.aircraft:
        fleet, followed = fleet_of[aircraft.tail], aircraft.tail in own.followed
        checks = [check for check in aircraft.checks if check.deadline <= horizon]
        # Only its own tail can be in a check that has begun.
        named = [*(check.id in own.checks or check.start <= start for check in checks), followed]
        path, free, last_check = (
            [layout.shared_layer[aircraft.tail]] * len(named),
            max(start, aircraft.ready),
            -NEVER,
        )
        for index, end in enumerate([*(check.deadline for check in checks), END_OF_TIME]):
            if any(named[index:]):
                path[index] = len(layout.layers)
                layout.layers.append(Layer(fleet, free, end, aircraft.tail, last_check))
                free, last_check = max(free, checks[index].end) if index < len(checks) else NEVER, end
        layout.visits.extend((check, path[index], path[index + 1]) for index, check in enumerate(checks))
        layout.first_layer.append(path[0])
        layout.joins_shared[aircraft.tail] = free if any(named) else start
    layout.visits.sort(key=lambda visit: in_order(visit[0]))
    return layout
