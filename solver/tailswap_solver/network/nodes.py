"""Nodes and ground arcs. Each run of arrivals shares one node with the departures that follow it."""

import numpy as np

from tailswap_solver.domain.arrays import Floats, Ints, place_of
from tailswap_solver.network.arcs import Arcs
from tailswap_solver.network.build import Network


class Timeline:
    """Node i holds the events from key `cuts[i]` to the next. Ground arcs leave the nodes in `ground`."""

    def __init__(self, network: Network, arcs: Arcs, coarser: "Timeline | None" = None) -> None:
        """The nodes of `coarser` are only ever split, so that a basis on them can be carried over."""
        leaving, reaching, given = arcs.leaving, arcs.reaching, network.supply_keys
        # The low bit sorts an arrival ahead of a departure in the same minute.
        events = np.sort(np.concatenate([reaching * 2, leaving * 2 + 1, given * 2 + (network.supply < 0)]))
        key, departs = events >> 1, events & 1
        begins = np.ones(len(events), dtype=bool)
        begins[1:] = (departs[:-1] > departs[1:]) | (place_of(key[:-1]) != place_of(key[1:]))
        self.cuts: Ints = np.union1d(key[begins], coarser.cuts) if coarser else key[begins]
        self.place = place_of(self.cuts)
        self.ground: Ints = np.flatnonzero(self.place[:-1] == self.place[1:])
        self.tail, self.head = self.node(leaving), self.node(reaching)
        self.supply: Floats = np.bincount(self.node(given), network.supply, len(self))  # type: ignore[assignment]

    def __len__(self) -> int:
        return len(self.cuts)

    def node(self, key: Ints) -> Ints:
        return np.searchsorted(self.cuts, key, side="right") - 1

    def nearest(self, key: Ints) -> Ints:
        """As `node`, for any key: before a place's first event, its first node stands in."""
        node = self.node(key)
        return np.where(self.place[node] == place_of(key), node, np.minimum(node + 1, len(self) - 1))

    def last_arrivals(self, arcs: Arcs) -> Ints:
        """Each node's key once all its arrivals are in, given the arcs that it was built on."""
        moments = self.cuts.copy()
        np.maximum.at(moments, self.head, arcs.reaching)
        return moments
