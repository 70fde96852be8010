"""Column generation for idle ferries, which are too many to list because they can leave at any minute.

The node duals give the value of an aircraft at each place and time. A ferry is worth adding if it takes an
aircraft to where its value is higher by more than the ferry costs. If no ferry or chain of ferries does, the
duals are feasible with every ferry present, and the bound holds for them all.

An *offer* is an aircraft that becomes free, at its value there. A *need* is a departure that could use one.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from tailswap_solver import work
from tailswap_solver.domain.arrays import END_OF_TIME, Floats, Ints, keys, place_of, time_of
from tailswap_solver.methods.duals import Duals
from tailswap_solver.network.arcs import Arcs, Kind
from tailswap_solver.network.build import Network
from tailswap_solver.work import WorkBudget

MOST_PER_AIRPORT = 3
# Candidates are weighed in batches of about this many, to bound memory.
BATCH = 2_000_000


class Steps(NamedTuple):
    """A step function of time for each place, by the keys at which it changes."""

    key: Ints
    value: Floats

    def at(self, key: Ints, *, ahead: bool) -> Floats:
        """The next step's value or else the last one's; infinitely bad where the place has none."""
        if not len(self.key):
            return np.full(len(key), -np.inf if ahead else np.inf)
        index = np.searchsorted(self.key, key) if ahead else np.searchsorted(self.key, key, "right") - 1
        held = np.clip(index, 0, len(self.key) - 1)
        found = (index == held) & (place_of(self.key[held]) == place_of(key))
        return np.where(found, self.value[held], -np.inf if ahead else np.inf)


def _records(key: Ints, value: Floats, *, ahead: bool) -> Ints:
    """The events that are lower than all earlier ones at their place, or else higher than all later ones."""
    order = np.lexsort((-key, -value) if ahead else (key, value))
    order = order[np.argsort(place_of(key[order]), kind="stable")]
    # In order of value, a record is an event that comes sooner (or later) than all before it.
    rank = keys(place_of(key[order]), time_of(key[order]) if ahead else (1 << 31) - time_of(key[order]))
    record = np.ones(len(order), dtype=bool)
    record[1:] = rank[1:] > np.maximum.accumulate(rank)[:-1]
    return order[record][np.argsort(key[order[record]])]


def ferries_worth_adding(network: Network, arcs: Arcs, duals: Duals, budget: WorkBudget) -> Arcs:
    """`arcs` are all the others on offer."""
    ferries, tolerance = network.candidates.ferries, duals.tolerance
    if not ferries.idle or np.ptp(duals.node) <= min(cost.min() for cost in ferries.idle_cost.values()):
        return Arcs.of(0)
    budget.spend(work.STEPS_TO_PRICE_AN_ARC * len(arcs))
    arcs, sinks = arcs[arcs.kind != Kind.ESCAPE], network.supply_keys[network.supply < 0]
    offer_key, need_key = arcs.reaching, np.concatenate([arcs.leaving, sinks])
    offer, need = duals.at(offer_key), duals.at(need_key)
    # Half of an arc's reduced cost may be spent at each of its ends.
    slack = np.maximum(duals.net_cost(arcs) + need[: len(arcs)] - offer, 0) / 2
    offer += slack
    need[: len(arcs)] -= slack
    found = []
    for index, layer in enumerate(network.layers):
        if layer.fleet not in ferries.idle_cost or (
            layer.tail in network.own.routes and layer.end < END_OF_TIME
        ):
            continue
        first, stop = keys(np.array([index, index + 1]) * network.width, 0)
        here, there = (first <= offer_key) & (offer_key < stop), (first <= need_key) & (need_key < stop)
        least = ferries.idle_cost[layer.fleet].min()
        # What cannot be an end of any gainful ferry is dropped before it is sorted.
        there &= need > offer.min(where=here, initial=np.inf) + least + tolerance
        if there.any():
            here &= offer < need[there].max() - least
            offers = _steps(offer_key[here] - first, offer[here], ahead=False)
            needs = _steps(need_key[there] - first, need[there], ahead=True)
            found.append(_best_ferries(duals, index, offers, needs, budget))
    return Arcs.join(found)


def _steps(key: Ints, value: Floats, *, ahead: bool) -> Steps:
    records = _records(key, value, ahead=ahead)
    return Steps(key[records], value[records])


def _best_ferries(duals: Duals, layer: int, offers: Steps, needs: Steps, budget: WorkBudget) -> Arcs:
    """Tries single ferries, then chains of two, and so on, until one gains or none leads anywhere new."""
    network, fleet, tolerance = duals.network, duals.network.layers[layer].fleet, duals.tolerance
    most = np.full(network.width, -np.inf)
    np.maximum.at(most, place_of(needs.key), needs.value)
    onward = (most - network.candidates.ferries.idle_cost[fleet]).max(axis=1)
    relay = most.max() - 2 * network.candidates.ferries.idle_cost[fleet].min()
    hops: list[tuple[Arcs, Ints]] = []
    frontier = offers
    while len(frontier.key):
        ferries, parent, value = _extend(
            duals, layer, frontier, most - tolerance, partial(needs.at, ahead=True), budget
        )
        landing = keys(ferries.destination, ferries.ready)
        gain = needs.at(landing, ahead=True) - value
        if (gain > tolerance).any():
            chosen = _few_of_the_best(ferries, gain, tolerance)
            chain = [ferries[chosen]]
            for earlier, earlier_parent in reversed(hops):
                chosen = np.unique(parent[chosen])
                chain.append(earlier[chosen])
                parent = earlier_parent
            return Arcs.join(chain)
        ferries, parent, value = _extend(
            duals,
            layer,
            frontier,
            np.maximum(onward, relay) - tolerance,
            partial(offers.at, ahead=False),
            budget,
        )
        landing = keys(ferries.destination, ferries.ready)
        new = np.flatnonzero(value < offers.at(landing, ahead=False) - tolerance)
        new = new[_records(landing[new], value[new], ahead=False)]
        hops.append((ferries[new], parent[new]))
        frontier = Steps(landing[new], value[new])
        offers = _steps(
            np.append(offers.key, frontier.key), np.append(offers.value, frontier.value), ahead=False
        )
    return Arcs.of(0)


def _extend(
    duals: Duals,
    layer: int,
    offers: Steps,
    ceiling: Floats,
    to_beat: Callable[[Ints], Floats],
    budget: WorkBudget,
) -> tuple[Arcs, Ints, Floats]:
    """The ferries that bring an aircraft to an airport for less than its ceiling, each with its offer and
    that price. `to_beat` is a second ceiling, by place and time, which never rises with the time."""
    network, flyer = duals.network, duals.network.layers[layer].flyer
    ferries, origin = network.candidates.ferries, place_of(offers.key)
    room = ceiling - ferries.idle_cost[flyer.fleet]
    hopeful = np.flatnonzero(offers.value < room.max(axis=1)[origin])
    parents, destinations = [], []
    for batch in np.array_split(hopeful, 1 + len(hopeful) * network.width // BATCH):
        parent, destination = np.nonzero(offers.value[batch, None] < room[origin[batch]])
        parent, route = batch[parent], (origin[batch[parent]], destination)
        # Rules can only put a ferry off, so one that is too dear at its soonest is not worth timing.
        soonest = (
            time_of(offers.key[parent]) + ferries.minutes[flyer.fleet][route] + ferries.turn[flyer.fleet]
        )
        price = offers.value[parent] + ferries.idle_cost[flyer.fleet][route]
        cheap = price < to_beat(keys(destination, soonest)) - duals.tolerance
        budget.spend(work.STEPS_TO_SCREEN_A_FERRY * len(cheap))
        parents.append(parent[cheap])
        destinations.append(destination[cheap])
    parent, destination = np.concatenate(parents), np.concatenate(destinations)
    arcs, kept = ferries.arcs(flyer, origin[parent], destination, time_of(offers.key[parent]), idle=True)
    found, parents, values = [], [], []
    while True:
        budget.spend(work.STEPS_TO_LIST_FERRIES + work.STEPS_TO_PRICE_AN_ARC * len(arcs))
        arcs, parent = network.in_layer(arcs, layer), parent[kept]
        price = duals.side_price(arcs)
        found.append(arcs)
        parents.append(parent)
        values.append(offers.value[parent] + arcs.cost + price)
        if not price.any():
            return Arcs.join(found), np.concatenate(parents), np.concatenate(values)
        # The earliest ferry is the best, unless a side constraint charges for it: a later one may be free.
        parent = parent[price > 0]
        arcs, kept = ferries.moved(flyer, arcs[price > 0], idle=True)


def _few_of_the_best(ferries: Arcs, gain: Floats, tolerance: float) -> Ints:
    """The best few out of each airport, and into each."""
    order = np.flatnonzero(gain > tolerance)
    order = order[np.argsort(-gain[order], kind="stable")]
    chosen = []
    for airport in (ferries.origin, ferries.destination):
        grouped = order[np.argsort(airport[order], kind="stable")]
        rank = np.arange(len(grouped)) - np.searchsorted(airport[grouped], airport[grouped])
        chosen.append(grouped[rank < MOST_PER_AIRPORT])
    return np.unique(np.concatenate(chosen))
