"""Arcs as columns of arrays: building them as objects would take as long as solving."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from enum import IntEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]

# A key is a place and a time in one integer, so that sorting keys sorts each place's events.
TIME_BITS = 32
END_OF_TIME = (1 << 31) - 1


def keys(place: Any, time: Any) -> Ints:
    key: Ints = (np.asarray(place, dtype=np.int64) << TIME_BITS) + np.asarray(time, dtype=np.int64)
    return key


def place_of(key: Ints) -> Ints:
    return key >> TIME_BITS


def time_of(key: Ints) -> Ints:
    return key & ((1 << TIME_BITS) - 1)


class Kind(IntEnum):
    TRIP = 0  # as the current plan or the schedule has it; `ref` indexes Options.trips
    VARIANT = 1  # delayed, refleeted or cut short; `ref` packs each leg's delay
    NONSTOP = 2
    FERRY = 3
    STAY = 4  # no flying: onto the network, or into or out of a check
    ESCAPE = 5  # artificial, so that the program always has a solution; used only if the problem has none


@dataclass(frozen=True)
class Arcs:
    """Each arc serves `span` consecutive rows from `row`, and the row `check` unless that is -1."""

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
    ref: Ints
    check: Ints
    source: Ints
    target: Ints

    @classmethod
    def of(cls, count: int, **given: Any) -> "Arcs":
        """Scalars are repeated, and columns not given are blank."""

        def column(name: str) -> Any:
            value = np.asarray(given.get(name, -1 if name in ("check", "ref") else 0))
            dtype = np.float64 if name == "cost" else np.int64
            return value.astype(dtype, copy=False) if value.ndim else np.full(count, value, dtype=dtype)

        return cls(*map(column, _COLUMNS))

    @classmethod
    def join(cls, parts: Sequence["Arcs"]) -> "Arcs":
        if not parts:
            return cls.of(0)
        return cls(*(np.concatenate([getattr(part, name) for part in parts]) for name in _COLUMNS))

    def __len__(self) -> int:
        return len(self.kind)

    def __getitem__(self, which: Ints | Mask) -> "Arcs":
        index = np.flatnonzero(which) if which.dtype == bool else which
        return Arcs(*(getattr(self, name)[index] for name in _COLUMNS))

    def repeated(self, flow: Ints) -> "Arcs":
        """Each arc once for every aircraft on it."""
        return self[np.repeat(np.arange(len(flow)), flow)]

    def with_(self, **columns: Any) -> "Arcs":
        return replace(self, **{name: np.broadcast_to(value, len(self)) for name, value in columns.items()})

    @property
    def leaving(self) -> Ints:
        return keys(self.source, self.departure)

    @property
    def reaching(self) -> Ints:
        return keys(self.target, self.ready)

    def sum_over_rows(self, by_row: Floats) -> Floats:
        total = np.zeros(len(self))
        for offset in range(self.span.max(initial=0)):
            serving = np.flatnonzero(self.span > offset)
            total[serving] += by_row[self.row[serving] + offset]
        total[self.check >= 0] += by_row[self.check[self.check >= 0]]
        return total

    def served(self) -> tuple[Ints, Ints]:
        """Every (arc, row) pair, ordered by arc."""
        width = self.span + (self.check >= 0)
        arc = np.repeat(np.arange(len(self)), width)
        offset = np.arange(len(arc)) - np.repeat(np.cumsum(width) - width, width)
        return arc, np.where(offset < self.span[arc], self.row[arc] + offset, self.check[arc])


_COLUMNS = tuple(field.name for field in fields(Arcs))
