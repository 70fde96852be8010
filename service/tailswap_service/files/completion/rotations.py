"""Joins flights into rotations with the fewest aircraft, for SSIM files and for tables without tails."""

import heapq
from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple


class Stretch(NamedTuple):
    """Legs that one aircraft flies in a row. At `ready` it has turned round at `destination`."""

    fleet: str
    origin: str
    departure: datetime
    destination: str
    ready: datetime


def fewest_rotations(stretches: Sequence[Stretch]) -> list[list[int]]:
    """The indices of each aircraft's stretches, in order. No ferry is needed.

    Stretches are taken in order of departure, and an aircraft is added only when none of the fleet stands
    ready at the origin. Without ferries, no plan needs fewer.
    """
    rotations: list[list[int]] = []
    parked: dict[tuple[str, str], list[tuple[datetime, int]]] = defaultdict(list)
    for index, stretch in sorted(enumerate(stretches), key=lambda pair: pair[1].departure):
        waiting = parked[stretch.fleet, stretch.origin]
        if waiting and waiting[0][0] <= stretch.departure:
            number = heapq.heappop(waiting)[1]
        else:
            number = len(rotations)
            rotations.append([])
        rotations[number].append(index)
        heapq.heappush(parked[stretch.fleet, stretch.destination], (stretch.ready, number))
    return rotations


def placeholder_tail(fleet: str, number: int) -> str:
    return f"{fleet}-P{number:02}"
