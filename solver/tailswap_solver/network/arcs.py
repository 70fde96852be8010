"""Arcs as columns of arrays, because building them as objects would take as long as solving."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from enum import IntEnum
from operator import attrgetter
from typing import Any

import numpy as np

from tailswap_solver.domain.arrays import Floats, Ints, Mask, keys


class Kind(IntEnum):
    TRIP = 0  # a flight or a ferry as the plan or the published schedule has it
    VARIANT = 1  # a flight that is delayed, swapped to another fleet, or flown in part
    NONSTOP = 2
    FERRY = 3  # a new ferry
    STAY = 4  # no flying: onto the network, or into or out of a check
    HANDOVER = 5  # no flying: from a tail's own layer to its fleet's, at the end of time
    ESCAPE = 6  # artificial, so that the program always has a solution; used only if the problem has none


@dataclass(frozen=True)
class Arcs:
    """An arc leaves the place `source` at `departure`, and its aircraft is free at `target` from `ready`.

    row, span: it serves `span` consecutive cover rows from `row`, one for each published leg.
    option: which entry of the network's `FlightOptions` has its legs; -1 for a new ferry, or no flying.
    check, check_start: the cover row and the start of the check that it enters; -1 and 0 if none.
    layer: the layer whose aircraft flies it.
    """

    kind: Ints
    fleet: Ints
    origin: Ints
    destination: Ints
    departure: Ints
    landed: Ints
    ready: Ints
    cost: Floats
    row: Ints
    span: Ints
    option: Ints
    check: Ints
    check_start: Ints
    layer: Ints
    source: Ints
    target: Ints

    @classmethod
    def of(cls, count: int, **given: Any) -> "Arcs":
        """Scalars are repeated, and columns not given are blank."""
        # Columns are never changed in place, so blank ones can be shared.
        zeros, none = np.zeros(count, dtype=np.int64), np.full(count, -1)

        def column(name: str) -> Any:
            if name not in given and name != "cost":
                return none if name in ("check", "option") else zeros
            value = np.asarray(given.get(name, 0))
            dtype = np.float64 if name == "cost" else np.int64
            return value.astype(dtype, copy=False) if value.ndim else np.full(count, value, dtype=dtype)

        return cls(*map(column, _COLUMNS))

    @classmethod
    def join(cls, parts: Sequence["Arcs"]) -> "Arcs":
        parts = [part for part in parts if len(part)]
        if len(parts) < 2:
            return parts[0] if parts else cls.of(0)
        return cls(*map(np.concatenate, zip(*map(_columns_of, parts), strict=True)))

    def __len__(self) -> int:
        return len(self.kind)

    def __getitem__(self, which: Ints | Mask) -> "Arcs":
        index = np.flatnonzero(which) if which.dtype == bool else which
        return Arcs(*(column[index] for column in _columns_of(self)))

    def repeated(self, flow: Ints) -> "Arcs":
        """Each arc once for every aircraft on it."""
        return self[np.repeat(np.arange(len(flow)), flow)]

    def with_(self, **columns: Any) -> "Arcs":
        full = {
            name: value if np.ndim(value) else np.full(len(self), value) for name, value in columns.items()
        }
        return replace(self, **full)

    @property
    def leaving(self) -> Ints:
        return keys(self.source, self.departure)

    @property
    def reaching(self) -> Ints:
        return keys(self.target, self.ready)

    def sum_over_rows(self, by_row: Floats) -> Floats:
        """For each arc, the sum of the values of the cover rows that it serves."""
        total = np.zeros(len(self))
        for offset in range(self.span.max(initial=0)):
            serving = np.flatnonzero(self.span > offset)
            total[serving] += by_row[self.row[serving] + offset]
        total[self.check >= 0] += by_row[self.check[self.check >= 0]]
        return total

    def served(self) -> tuple[Ints, Ints]:
        """Every (arc, cover row) pair, ordered by arc."""
        width = self.span + (self.check >= 0)
        arc = np.repeat(np.arange(len(self)), width)
        offset = np.arange(len(arc)) - np.repeat(np.cumsum(width) - width, width)
        return arc, np.where(offset < self.span[arc], self.row[arc] + offset, self.check[arc])


_COLUMNS = tuple(field.name for field in fields(Arcs))
_columns_of = attrgetter(*_COLUMNS)
