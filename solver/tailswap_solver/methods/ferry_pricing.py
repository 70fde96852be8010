"""Finding the idle ferries worth adding, out of all that could leave at any minute of the window.

The duals say what an aircraft is worth at each place and time. A ferry is worth adding if it takes one to
where it is worth more than the ferry costs. If no ferry or chain of ferries does, the duals are feasible
with every ferry present, and the bound holds for them all.
"""

from typing import NamedTuple

import numpy as np

from tailswap_solver.methods.duals import Duals
from tailswap_solver.network.arcs import Arcs, Floats, Ints, Kind, keys, place_of, time_of
from tailswap_solver.network.build import Network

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


def ferries_worth_adding(network: Network, arcs: Arcs, duals: Duals) -> Arcs:
    """`arcs` are all the others on offer."""
    ferries, tolerance = network.options.ferries, duals.tolerance
    if not ferries.idle or np.ptp(duals.worth) <= ferries.idle_cost.min():
        return Arcs.of(0)
    arcs, sinks = arcs[arcs.kind != Kind.ESCAPE], network.supply_keys[network.supply < 0]
    offer_key, need_key = arcs.reaching, np.concatenate([arcs.leaving, sinks])
    offer, need = duals.worth_at(offer_key), duals.worth_at(need_key)
    # Half of an arc's reduced cost may be spent at each of its ends.
    slack = np.maximum(duals.net_cost(arcs) + need[: len(arcs)] - offer, 0) / 2
    offer += slack
    need[: len(arcs)] -= slack
    found = []
    for index, layer in enumerate(network.layers):
        if layer.tail in network.identities.routes:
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
            found.append(
                network.in_layer(_best_ferries(network, layer.fleet, offers, needs, tolerance), index)
            )
    return Arcs.join(found)


def _steps(key: Ints, value: Floats, *, ahead: bool) -> Steps:
    records = _records(key, value, ahead=ahead)
    return Steps(key[records], value[records])


def _best_ferries(network: Network, fleet: int, offers: Steps, needs: Steps, tolerance: float) -> Arcs:
    """Tries single ferries, then chains of two, and so on, until one gains or none leads anywhere new."""
    most = np.full(network.width, -np.inf)
    np.maximum.at(most, place_of(needs.key), needs.value)
    onward = (most - network.options.ferries.idle_cost[fleet]).max(axis=1)
    relay = most.max() - 2 * network.options.ferries.idle_cost[fleet].min()
    hops: list[tuple[Arcs, Ints]] = []
    frontier = offers
    while len(frontier.key):
        ferries, parent, value = _extend(network, fleet, frontier, most - tolerance)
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
        ferries, parent, value = _extend(network, fleet, frontier, np.maximum(onward, relay) - tolerance)
        landing = keys(ferries.destination, ferries.ready)
        new = np.flatnonzero(value < offers.at(landing, ahead=False) - tolerance)
        new = new[_records(landing[new], value[new], ahead=False)]
        hops.append((ferries[new], parent[new]))
        frontier = Steps(landing[new], value[new])
        offers = _steps(
            np.append(offers.key, frontier.key), np.append(offers.value, frontier.value), ahead=False
        )
    return Arcs.of(0)


def _extend(network: Network, fleet: int, offers: Steps, ceiling: Floats) -> tuple[Arcs, Ints, Floats]:
    """The ferries that bring an aircraft to an airport below its ceiling: from which offer, for what."""
    ferries, origin = network.options.ferries, place_of(offers.key)
    room = ceiling - ferries.idle_cost[fleet]
    hopeful = np.flatnonzero(offers.value < room.max(axis=1)[origin])
    parents, destinations = [], []
    for batch in np.array_split(hopeful, 1 + len(hopeful) * network.width // BATCH):
        parent, destination = np.nonzero(offers.value[batch, None] < room[origin[batch]])
        parents.append(batch[parent])
        destinations.append(destination)
    parent, destination = np.concatenate(parents), np.concatenate(destinations)
    departure = ferries.departures(fleet, origin[parent], destination, time_of(offers.key[parent]), idle=True)
    arcs, parent = ferries.arcs(fleet, origin[parent], destination, departure), parent[departure >= 0]
    return arcs, parent, offers.value[parent] + arcs.cost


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
