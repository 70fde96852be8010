"""Cutting plans at a moment, and handing the lines that begin there to the aircraft that stand ready."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

import networkx

from tailswap_schemas.fields import minute_text, to_minute
from tailswap_schemas.tables import CheckRow
from tailswap_solver.plan import NEVER, Leg, Line, Plan

Times = Callable[[Leg], Iterable[int]]
"""The times by which a leg falls on one side of a cut: those of the published legs that it serves."""


class SpliceError(Exception):
    """The two stretches do not join at this moment."""


class Stand(NamedTuple):
    """Where an aircraft is after its legs before the cut, and from when it may fly."""

    airport: str
    ready: int


class Onward(NamedTuple):
    """What a line after the cut needs. If it is `bound`, no tail but the `wished` one will do."""

    airport: str
    departs: int
    wished: str
    bound: bool = False


def cut_at(plan: Plan, moment: int, times: Times) -> tuple[Plan, Plan]:
    before, after = {}, {}
    for tail, line in plan.items():
        early = [time < moment for leg in line for time in times(leg)]
        count = sum(max(times(leg)) < moment for leg in line)
        before[tail], after[tail] = line[:count], line[count:]
        if early != sorted(early, reverse=True) or any(min(times(leg)) < moment for leg in after[tail]):
            raise SpliceError(f"a revised flight of {tail} spans {minute_text(moment)}")
    return before, after


def stand(home: str, line: Line, links: Iterable[CheckRow], turn: int = 0) -> Stand:
    """`links` are the tail's absences before the cut that end at another airport."""
    steps = [(-NEVER, Stand(home, -NEVER))]
    steps += [(leg.departure, Stand(leg.destination, leg.arrival + turn)) for leg in line[-1:]]
    steps += [
        (to_minute(row.start), Stand(row.end_airport or row.airport, to_minute(row.end))) for row in links
    ]
    return max(steps)[1]


def onward(tail: str, line: Line, links: Iterable[CheckRow]) -> Onward | None:
    """`links` are the tail's absences after the cut that end at another airport: they tie the line to it."""
    steps = [(to_minute(row.start), row.airport) for row in links]
    bound = bool(steps)
    steps += [(leg.departure, leg.origin) for leg in line[:1]]
    return Onward(min(steps)[1], min(steps)[0], tail, bound) if steps else None


def hand_over(
    stands: Mapping[str, Stand], lines: Mapping[str, Onward], fleet_of: Mapping[str, str]
) -> dict[str, str]:
    """A tail for each line, of the same fleet as the one that names it: the one wished where that can be."""
    groups: dict[tuple[str, str], tuple[list[str], list[str]]] = defaultdict(lambda: ([], []))
    for name, line in lines.items():
        groups[fleet_of[name], line.airport][0].append(name)
    for tail, at in stands.items():
        groups[fleet_of[tail], at.airport][1].append(tail)
    takers: dict[str, str] = {}
    for (fleet, airport), (names, tails) in groups.items():
        found = _matched({name: lines[name] for name in names}, {tail: stands[tail] for tail in tails})
        if len(found) < len(names):
            left = min((name for name in names if name not in found), key=lambda name: lines[name].departs)
            by = f" by {minute_text(lines[left].departs)}" if lines[left].departs < NEVER else ""
            raise SpliceError(f"no {fleet} is free at {airport}{by} to fly on as {left}")
        takers |= found
    return takers


def _matched(lines: Mapping[str, Onward], stands: Mapping[str, Stand]) -> dict[str, str]:
    def fits(line: Onward, tail: str) -> bool:
        return tail in stands and (tail == line.wished if line.bound else stands[tail].ready <= line.departs)

    wishes = {name: line.wished for name, line in lines.items() if fits(line, line.wished)}
    if len(set(wishes.values())) == len(lines):
        return wishes
    # Nodes are numbers, as sets of strings have another order in each process.
    names, tails, graph = list(lines), list(stands), networkx.Graph()
    graph.add_weighted_edges_from(
        (row, len(names) + column, 1 + (tail == lines[name].wished))
        for row, name in enumerate(names)
        for column, tail in enumerate(tails)
        if fits(lines[name], tail)
    )
    pairs = sorted(map(sorted, networkx.max_weight_matching(graph, maxcardinality=True)))
    return {names[row]: tails[column - len(names)] for row, column in pairs}


def of_tail(links: Iterable[CheckRow], tail: str, start: int = -NEVER, end: int = NEVER) -> list[CheckRow]:
    return [row for row in links if row.tail == tail and start <= to_minute(row.start) < end]
