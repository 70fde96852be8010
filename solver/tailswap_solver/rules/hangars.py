"""With a hangars table, a check is placed only where its fleet has a bay, and only while one is free.

An absence that ends at another airport needs no bay. Two checks of one tail at once share a bay.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from tailswap_schemas.fields import minute_text
from tailswap_solver.domain.arrays import Ints, ints
from tailswap_solver.plan import Check
from tailswap_solver.rules.constraints import Constraints, OpenPart, Terms
from tailswap_solver.rules.revised import Fault, Revised
from tailswap_solver.rules.rule import Rule

# A check that competes for a bay may start when another ends, or on a grid of about this many starts.
GRID_STARTS = 96
GRID_MINUTES = 15


class _Pool(NamedTuple):
    """Some hangars of one airport, and the fleets that can use no other there.

    The checks under way have a bay each exactly if no pool has more checks than bays (Hall's theorem).
    """

    airport: str
    fleets: frozenset[str]
    bays: int


class Hangars(Rule):
    name = "the hangars' bays"

    def applies(self) -> bool:
        return bool(self.airline.schedule.hangars)

    @property
    def ties_fleets(self) -> bool:  # type: ignore[override]
        return sum(check.start < check.deadline for check in self.problem.checks) > 1

    def _needs_a_bay(self, check: Check) -> bool:
        return check.release_airport == check.airport

    def _needs_a_new_bay(self, check: Check) -> bool:
        """A check that is only cut short stays where it is."""
        last = check.starting_at(check.deadline)
        inside = (
            old.covers(check.starting_at(check.start)) and old.covers(last) for old in self.problem.released
        )
        return self._needs_a_bay(check) and not any(inside)

    def _rows_for(self, airport: str, fleet: str) -> frozenset[int]:
        rows = enumerate(self.airline.schedule.hangars)
        return frozenset(
            n for n, row in rows if row.airport == airport and row.bays and fleet in (row.fleets or [fleet])
        )

    def _pools(self, check: Check) -> list[_Pool]:
        """Those that the check draws on."""
        rows = {fleet: self._rows_for(check.airport, fleet) for fleet in self.airline.fleets}
        unions = {rows[self.airline.fleet_of[check.tail].name]}
        for others in set(rows.values()):
            unions |= {union | others for union in unions}
        hangars = self.airline.schedule.hangars
        return [
            _Pool(
                check.airport,
                frozenset(fleet for fleet, usable in rows.items() if usable and usable <= union),
                sum(hangars[row].bays for row in union),
            )
            for union in sorted(unions, key=sorted)
        ]

    def _in(self, pool: _Pool, checks: Iterable[Check]) -> list[Check]:
        return [
            check
            for check in checks
            if check.airport == pool.airport
            and self._needs_a_bay(check)
            and self.airline.fleet_of[check.tail].name in pool.fleets
        ]

    def constraints(self, part: OpenPart) -> Constraints:
        movable = [
            check for check in part.to_place if check.start < check.deadline and self._needs_a_new_bay(check)
        ]
        known = {check.id for check in (*part.settled, *part.to_place)}
        later = (
            check for check in self.problem.checks if check.id not in known and check.start == check.deadline
        )
        fixed = [*part.settled, *later, *(check for check in part.to_place if check not in movable)]
        queues = []
        for pool in dict.fromkeys(pool for check in movable for pool in self._pools(check)):
            mine = self._in(pool, movable)
            rivals = [
                other for other in self._in(pool, fixed) if any(_may_overlap(check, other) for check in mine)
            ]
            if len(mine) + len(rivals) > pool.bays:
                queues.append((pool.bays, mine, rivals))
        return _Bays(queues)

    def faults(self, revised: Revised) -> Iterator[Fault]:
        for check in filter(self._needs_a_new_bay, revised.placed):
            if not self._has_room(check, revised.checks):
                yield Fault(f"check {check.id} has no free bay at {check.airport}")

    def _has_room(self, slot: Check, checks: Iterable[Check]) -> bool:
        """Whether, at every moment of the slot,
        its tail can be given a bay beside the tails already in one."""
        others = [
            c for c in checks if c.airport == slot.airport and c.tail != slot.tail and self._needs_a_bay(c)
        ]
        for moment in {slot.start, *(check.start for check in others if slot.start < check.start < slot.end)}:
            present = {check.tail for check in others if check.start <= moment < check.end}
            if self._bays_filled(slot.airport, present | {slot.tail}) == self._bays_filled(
                slot.airport, present
            ):
                return False
        return True

    def _bays_filled(self, airport: str, tails: set[str]) -> int:
        """The most of these tails that can have a bay at once: a maximum matching."""
        import networkx as nx  # slow to import, and most schedules have no hangars table

        hangars = self.airline.schedule.hangars
        graph = nx.Graph()
        graph.add_nodes_from(tails)
        for tail in tails:
            for row in self._rows_for(airport, self.airline.fleet_of[tail].name):
                graph.add_edges_from((tail, (row, bay)) for bay in range(min(hangars[row].bays, len(tails))))
        return len(nx.bipartite.maximum_matching(graph, tails)) // 2

    def obstacles(self) -> Iterator[str]:
        taken = list(self.problem.standing)
        for check in sorted(self.problem.checks, key=lambda check: check.start < check.deadline):
            if self._needs_a_new_bay(check):
                yield from self._obstacles_to(check, taken)
            if check.start == check.deadline:
                taken.append(check)

    def _obstacles_to(self, check: Check, taken: Sequence[Check]) -> Iterator[str]:
        fleet, hangars = self.airline.fleet_of[check.tail].name, self.airline.schedule.hangars
        if not self._rows_for(check.airport, fleet):
            stations = sorted({row.airport for row in hangars if self._rows_for(row.airport, fleet)})
            advice = f"it has bays at {', '.join(stations)}" if stations else "add one to the hangars table"
            yield f"no hangar at {check.airport} takes the {fleet}; {advice}"
            return
        earliest = check.earliest_start(self.problem.now)
        starts = sorted({earliest, *(other.end for other in taken if other.end > earliest)})
        free = next(start for start in starts if self._has_room(check.starting_at(start), taken))
        if free > check.deadline:
            rivals = [
                c.id
                for c in taken
                if c.airport == check.airport and c.tail != check.tail and _may_overlap(check, c)
            ]
            yield (
                f"the hangars at {check.airport} have no free bay for check {check.id}, because of check "
                f"{', '.join(rivals)}; the earliest start that has room is {minute_text(free)}"
            )


def _may_overlap(check: Check, other: Check) -> bool:
    return (
        check.start < other.starting_at(other.deadline).end
        and other.start < check.starting_at(check.deadline).end
    )


class _Bays(Constraints):
    """For each contested pool, a row for each moment at which a check may start in it."""

    def __init__(self, queues: list[tuple[int, list[Check], list[Check]]]) -> None:
        """A queue is a pool's bays, its movable checks, and the fixed checks in their way."""
        movable = {check.id: check for _, mine, _ in queues for check in mine}
        ends = {check.end for _, _, rivals in queues for check in rivals}
        self._starts = {name: _grid(check) for name, check in movable.items()}
        for _ in range(len(movable)):
            # Each round lets the queue grow by one check that starts as another ends.
            for name, check in movable.items():
                within = [end for end in ends if check.start <= end <= check.deadline]
                self._starts[name] = np.union1d(self._starts[name], ints(within))
                ends.update(start + check.end - check.start for start in (check.start, *within))
        self._rows: dict[str, list[tuple[Ints, Ints]]] = {name: [] for name in movable}
        limits: list[int] = []
        for bays, mine, rivals in queues:
            moments = sorted(
                {*(check.start for check in rivals), *(int(t) for c in mine for t in self._starts[c.id])}
            )
            present = [
                {check.tail for check in rivals if check.start <= moment < check.end} for moment in moments
            ]
            for check in mine:
                index = np.flatnonzero([check.tail not in tails for tails in present])
                self._rows[check.id].append((len(limits) + index, ints(moments)[index]))
            limits += [max(bays - len(tails), 0) for tails in present]
        super().__init__(ints(limits))

    def starts_for(self, check: Check) -> Ints | None:
        return self._starts.get(check.id)

    def check_terms(self, check: Check, starts: Ints) -> Terms:
        found = []
        for rows, moments in self._rows.get(check.id, ()):
            since = moments - starts[:, None]
            index, moment = np.nonzero((since >= 0) & (since < check.end - check.start))
            found.append(Terms.of(index, rows[moment]))
        return Terms.join(found)


def _grid(check: Check) -> Ints:
    step = GRID_MINUTES * -(-(check.deadline - check.start) // (GRID_MINUTES * GRID_STARTS))
    return np.append(np.arange(check.start, check.deadline, step), check.deadline)
