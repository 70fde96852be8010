"""Choosing the tails for a neighbourhood: those that trade legs with its first tails, or could."""

from collections.abc import Iterable, Iterator, Sequence
from random import Random

import numpy as np

from tailswap_solver.domain.arrays import Floats, ints
from tailswap_solver.plan import Plan, Span
from tailswap_solver.problem import Problem
from tailswap_solver.search.window import stays

# Two tails meet if they are at one airport within this many minutes of each other.
NEARLY = 45
TRADED, OTHER_FLEET = 6.0, 0.35


class RelatedTails:
    """`affinity` is by pair of tails."""

    def __init__(
        self, problem: Problem, tails: Sequence[str], plan: Plan, span: Span, others: Iterable[Plan]
    ) -> None:
        """`others` are more plans that show which tails are likely to trade legs, such as a relaxation's."""
        self.tails, self._number = list(tails), {tail: number for number, tail in enumerate(tails)}
        airline = problem.airline
        group = [
            airline.fleet_of[tail].group if "swap" in problem.policy.strategies else None for tail in tails
        ]
        fleet = np.array([airline.fleet_of[tail].name for tail in tails])
        swaps = np.array([str(each) for each in group])
        alike = np.where(fleet[:, None] == fleet, 1, OTHER_FLEET * (swaps[:, None] == swaps))
        self.affinity = np.sqrt(self._meetings(problem, plan, span)) * alike + 0.01 * alike
        self.affinity /= max(np.median(self.affinity.max(axis=1)), 1e-9)
        for weight, other in [(TRADED, plan), *((TRADED / 2, other) for other in others)]:
            for one, two in trades(problem.plan, other, span):
                if one in self._number and two in self._number:
                    pair = [self._number[one], self._number[two]]
                    self.affinity[pair, pair[::-1]] += weight

    def _meetings(self, problem: Problem, plan: Plan, span: Span) -> Floats:
        """How often each two tails meet. A meeting counts more at a quiet airport,
        where there is less choice."""
        by_airport: dict[str, list[tuple[int, int, int]]] = {}
        for number, tail in enumerate(self.tails):
            for stay in stays(problem.airline, tail, plan[tail]):
                if span.start <= stay.leaves and stay.landed <= span.end:
                    by_airport.setdefault(stay.airport, []).append((number, stay.ready, stay.leaves))
        meetings = np.zeros((len(self.tails), len(self.tails)))
        for found in by_airport.values():
            tail, ready, leaves = ints(found).T
            one, other = np.nonzero((ready[:, None] <= leaves + NEARLY) & (ready <= leaves[:, None] + NEARLY))
            np.add.at(meetings, (tail[one], tail[other]), np.bincount(one)[one] ** -0.5)
        np.fill_diagonal(meetings, 0)
        return meetings

    def in_order(self, first: Sequence[str], random: Random) -> Iterator[str]:
        """The other tails, each drawn for its affinity with those before it and above all with the first."""
        seeds = [self._number[tail] for tail in first]
        noise = np.array([random.lognormvariate(0, 0.7) for _ in self.tails])
        noise[seeds] = -1
        near_first, near_others = self.affinity[seeds].max(axis=0), np.zeros(len(self.tails))
        for _ in range(len(self.tails) - len(seeds)):
            chosen = int(np.argmax((near_first + 0.5 * near_others + 1e-9) * noise))
            noise[chosen], near_others = -1, np.maximum(near_others, self.affinity[chosen])
            yield self.tails[chosen]


def trades(before: Plan, after: Plan, span: Span) -> list[tuple[str, str]]:
    """The pairs of tails between which a leg moves, from the span's start."""
    changed = [tail for tail, line in after.items() if line is not before[tail]]
    was_on = {leg.id: tail for tail in changed for leg in before[tail]}
    moves = (
        (was_on.get(leg.id, tail), tail)
        for tail in changed
        for leg in after[tail]
        if leg.departure >= span.start
    )
    return sorted({(one, other) for one, other in moves if one != other})
