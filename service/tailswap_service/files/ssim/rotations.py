"""Joins dated flights into one rotation for each aircraft."""

from collections import defaultdict
from datetime import timedelta
from typing import NamedTuple

from tailswap_service.files.completion.rotations import Stretch, fewest_rotations
from tailswap_service.files.ssim.flights import Flight, follows

Line = list[Flight]


class Rotations(NamedTuple):
    """`linked` and `unlinked` count the onward-flight links that were followed, and that led nowhere."""

    lines: list[Line]
    linked: int
    unlinked: int


def build_rotations(flights: list[Flight], turn: timedelta) -> Rotations:
    """Follows the onward-flight links, then joins the stretches with the fewest aircraft and no ferry."""
    onward = _links(flights)
    led_to = set(onward.values())
    stretches = []
    for index in range(len(flights)):
        if index not in led_to:
            stretch = [index]
            while stretch[-1] in onward:
                stretch.append(onward[stretch[-1]])
            stretches.append([flights[each] for each in stretch])
    links = sum(flight[-1].record.onward is not None for flight in flights)
    return Rotations(_fewest_lines(stretches, turn), len(onward), links - len(onward))


def _links(flights: list[Flight]) -> dict[int, int]:
    unclaimed = defaultdict(list)
    for index, flight in enumerate(flights):
        unclaimed[flight[0].record.flight].append(index)
    onward = {}
    for index, flight in enumerate(flights):
        last = flight[-1]
        named = unclaimed[last.record.onward] if last.record.onward else []
        fitting = (each for each in named if follows(last, flights[each][0], last.record.onward_layover))
        if (found := next(fitting, None)) is not None:
            named.remove(found)
            onward[index] = found
    return onward


def _fewest_lines(stretches: list[Line], turn: timedelta) -> list[Line]:
    def ends(stretch: Line) -> Stretch:
        first, last = stretch[0][0], stretch[-1][-1]
        origin, destination = first.record.departure.station, last.record.arrival.station
        return Stretch(first.record.aircraft_type, origin, first.departure, destination, last.arrival + turn)

    rotations = fewest_rotations([ends(stretch) for stretch in stretches])
    return [[flight for index in rotation for flight in stretches[index]] for rotation in rotations]
