"""Cuts plans at a moment, and hands the lines that begin there to the aircraft that stand ready.

A link is an absence that ends at another airport, such as a charter. It moves its tail as a leg does.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping
from typing import NamedTuple

import networkx

from tailswap_schemas.fields import minute_text, to_minute
from tailswap_schemas.tables import CheckRow, Schedule
from tailswap_service.core.checks.lifecycle import moves_tail
from tailswap_solver.airline import Airline
from tailswap_solver.plan import NEVER, Leg, Plan


class SpliceError(Exception):
    """The stretches before and after a moment do not join there."""


class Stand(NamedTuple):
    """Where an aircraft is after its legs before the cut, and from when it may fly."""

    airport: str
    ready: int


class Onward(NamedTuple):
    """Where and when a line after the cut needs an aircraft.

    wished: the tail that should fly it. bound: no other tail will do. banned: tails that may not fly it.
    """

    airport: str
    departs: int
    wished: str
    bound: bool = False
    banned: frozenset[str] = frozenset()


def links_in(checks: Iterable[CheckRow]) -> list[CheckRow]:
    return list(filter(moves_tail, checks))


def cut_at(
    plan: Plan, moment: int, times: Callable[[Leg], Iterable[int]] = lambda leg: [leg.departure]
) -> tuple[Plan, Plan]:
    """The legs before the moment, and those after it. `times` gives the times that decide a leg's side."""
    before, after = {}, {}
    for tail, line in plan.items():
        early = [time < moment for leg in line for time in times(leg)]
        count = sum(max(times(leg)) < moment for leg in line)
        before[tail], after[tail] = line[:count], line[count:]
        if early != sorted(early, reverse=True) or any(min(times(leg)) < moment for leg in after[tail]):
            raise SpliceError(f"a revised flight of {tail} spans {minute_text(moment)}")
    return before, after


def stands_after(
    airline: Airline, heads: Plan, links: Collection[CheckRow], moment: int, turned: bool = False
) -> dict[str, Stand]:
    """Where each tail is after its legs in `heads` and its links before the moment.

    With `turned`, a tail is ready only after its turn, and otherwise as soon as it lands.
    """
    stands = {}
    for tail, head in heads.items():
        steps = [(-NEVER, Stand(airline.home[tail], -NEVER))]
        for leg in head[-1:]:
            turn = airline.turn_after(leg, airline.fleet_of[tail]) if turned else 0
            steps.append((leg.departure, Stand(leg.destination, leg.arrival + turn)))
        steps += [
            (to_minute(row.start), Stand(row.end_airport or row.airport, to_minute(row.end)))
            for row in links
            if row.tail == tail and to_minute(row.start) < moment
        ]
        stands[tail] = max(steps)[1]
    return stands


def onward(rest: Plan, links: Collection[CheckRow], moment: int) -> dict[str, Onward]:
    """What each line in `rest` needs, unless it is empty. A link after the moment binds it to its tail."""
    lines = {}
    for tail, line in rest.items():
        starts = [(to_minute(row.start), row.airport) for row in links if row.tail == tail]
        ahead = [start for start in starts if start[0] >= moment]
        if steps := ahead + [(leg.departure, leg.origin) for leg in line[:1]]:
            departs, airport = min(steps)
            lines[tail] = Onward(airport, departs, tail, bound=bool(ahead))
    return lines


def published_onward(airline: Airline, past: Plan, rest: Plan, moment: int) -> dict[str, Onward]:
    """What every published line needs after the moment.

    A line with no more legs still needs an aircraft where it ends, so that the fleets stay in balance.
    """
    links = links_in(airline.schedule.checks)
    ends = stands_after(airline, past, links, moment)
    return {tail: Onward(end.airport, NEVER, tail) for tail, end in ends.items()} | onward(
        rest, links, moment
    )


def hand_over(stands: Mapping[str, Stand], lines: Mapping[str, Onward], schedule: Schedule) -> dict[str, str]:
    """Gives each line a tail of its own fleet, the wished one where possible. Lines go by published tail."""
    fleet_of = {row.tail: row.fleet for row in schedule.aircraft}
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
            banned = sorted(lines[left].banned & set(tails))
            why = f" (a ban keeps {', '.join(banned)} off that line)" if banned else ""
            raise SpliceError(f"no {fleet} is free at {airport}{by} to fly on as {left}{why}")
        takers |= found
    return takers


def _matched(lines: Mapping[str, Onward], stands: Mapping[str, Stand]) -> dict[str, str]:
    def fits(line: Onward, tail: str) -> bool:
        if tail not in stands or tail in line.banned:
            return False
        return tail == line.wished if line.bound else stands[tail].ready <= line.departs

    wishes = {name: line.wished for name, line in lines.items() if fits(line, line.wished)}
    if len(set(wishes.values())) == len(lines):
        return wishes
    # The nodes are numbers, because a set of strings has a different order in each process.
    names, tails, graph = list(lines), list(stands), networkx.Graph()
    graph.add_weighted_edges_from(
        (row, len(names) + column, 1 + (tail == lines[name].wished))
        for row, name in enumerate(names)
        for column, tail in enumerate(tails)
        if fits(lines[name], tail)
    )
    pairs = sorted(map(sorted, networkx.max_weight_matching(graph, maxcardinality=True)))
    return {names[row]: tails[column - len(names)] for row, column in pairs}
