"""Array types, and the few array idioms that the solver uses throughout."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]

TIME_BITS = 32
END_OF_TIME = (1 << 31) - 1


def ints(values: Any) -> Ints:
    return np.asarray(values, dtype=np.int64)


def keys(place: Any, time: Any) -> Ints:
    """A place and a time in one integer, so that sorting keys sorts each place's events by time."""
    key: Ints = (ints(place) << TIME_BITS) + ints(time)
    return key


def place_of(key: Ints) -> Ints:
    return key >> TIME_BITS


def time_of(key: Ints) -> Ints:
    return key & ((1 << TIME_BITS) - 1)


def ranges(first: Ints, count: Ints) -> tuple[Ints, Ints]:
    """Several ranges in one: firsts [7, 2] and counts [2, 1] give owners [0, 0, 1] and values [7, 8, 2]."""
    owner = np.repeat(np.arange(len(count)), count)
    return owner, np.arange(len(owner)) + (first - np.cumsum(count) + count)[owner]


def matches(left: Ints, right: Ints) -> tuple[Ints, Ints]:
    """Every pair of indices (i, j) with left[i] == right[j]."""
    order = np.argsort(right, kind="stable")
    first = np.searchsorted(right[order], left)
    owner, position = ranges(first, np.searchsorted(right[order], left, "right") - first)
    return owner, order[position]
