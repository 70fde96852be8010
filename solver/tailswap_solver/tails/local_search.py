"""Improving a tail assignment, by a large neighbourhood search.

Each step takes a few related tails and assigns their trips among them again, optimally. Two tails can
exchange the rest of their lines wherever they are on the ground together, so a dynamic program over the
permutations of the tails finds the best exchanges.
"""

from functools import cache
from itertools import permutations
from random import Random

import numpy as np

from tailswap_solver import work
from tailswap_solver.domain.arrays import Floats, Ints, Mask
from tailswap_solver.tails.assignment import BROKEN_RULE, LATENESS, Limit, TailAssignment, stakes
from tailswap_solver.tails.floor import floor
from tailswap_solver.work import WorkBudget

GROUP = 5  # tails in one step: 120 permutations
REACH = 160  # trips that one step may move
NOISE = 0.05  # in legs; lets the search drift among answers that are as good
STRANGERS = 0.45  # how often a tail joins the group only for being on the ground there
# The search ends after this many steps without gain, plus one for each misplaced trip.
PATIENCE = 20
MOST_FAULTS_AWAITED = 4
PATIENCE_PER_FAULT = 40  # a broken rule means solving again, which takes far longer
MOST_STEPS = 3000
NEGLIGIBLE = LATENESS / 7  # what it costs to move a leg of the next day instead


@cache
def _permutations(size: int) -> tuple[Ints, Ints]:
    """Who is on each line in each state; and the state that follows when two lines change tails."""
    states = np.array(list(permutations(range(size))))
    digits = size ** np.arange(size)[::-1]
    code = states @ digits
    moves = (states[:, None, :] - states[:, :, None]) * (digits[:, None] - digits[None, :])
    return np.ascontiguousarray(states.T), np.searchsorted(
        code, (code[:, None, None] + moves).transpose(1, 2, 0)
    )


class LocalSearch:
    def __init__(self, assignment: TailAssignment, flyer: Ints) -> None:
        self.assignment, self.flyer = assignment, flyer.copy()
        self.every = np.arange(len(flyer))
        airports: dict[str, int] = {}
        leaves = [airports.setdefault(trip.origin, len(airports)) for trip in assignment.trips]
        lands = [trip.destination for trip in assignment.trips] + assignment.opening_airport
        self.lands = np.array([airports.setdefault(airport, len(airports)) for airport in lands])
        self.free = np.concatenate([assignment.ready[: len(leaves)], assignment.opening_ready])
        self.origin, self.since = np.zeros_like(flyer), np.zeros_like(flyer)
        self._link(self.every)
        self.random, self.noise = Random(0), np.random.default_rng(0)

    def _link(self, trips: Ints) -> None:
        """Where and since when its tail waits for each of these trips, which are whole lines."""
        ordered = trips[np.argsort(self.flyer[trips], kind="stable")]
        # In this order, each line's first trip follows another line's blank trip. Its own tail's blank is put
        # there instead, which holds where and when that tail starts.
        before, blanks = np.concatenate([ordered[-1:], ordered[:-1]]), len(self.assignment.trips)
        before = np.where(before >= blanks, blanks + self.flyer[ordered], before)
        self.origin[ordered], self.since[ordered] = self.lands[before], self.free[before]

    def improve(self, budget: WorkBudget, patience: float) -> Ints:
        assignment = self.assignment
        cost, over = assignment.costs(self.every, self.flyer), assignment.over_limit(self.flyer)
        least, lowest = assignment.least_costs(), floor(assignment, self.flyer)
        best, best_flyer, stalled = cost.sum() + stakes(over), self.flyer.copy(), 0
        is_one_step = assignment.size <= GROUP and len(self.every) <= REACH and not assignment.limits
        for step in range(MOST_STEPS):
            misplaced = np.flatnonzero(cost > least)
            broken = misplaced[cost[misplaced] >= BROKEN_RULE]
            faults = len(broken) + len(over)
            for limit in over:
                broken = np.append(broken, np.flatnonzero((self.flyer == limit.tail) & (limit.amount > 0)))
            steps = PATIENCE + len(misplaced) + PATIENCE_PER_FAULT * min(faults, MOST_FAULTS_AWAITED)
            if (
                not (len(misplaced) or len(broken))
                or best <= lowest + NEGLIGIBLE
                or stalled >= patience * steps
                or budget.is_spent
            ):
                break
            budget.spend(work.STEPS_TO_RESHARE_TAILS)
            seeds = broken if len(broken) and (step % 2 or not len(misplaced)) else misplaced
            seed, before = int(seeds[self.random.randrange(len(seeds))]), self.flyer.copy()
            near = misplaced if cost[seed] > least[seed] else np.union1d(misplaced, [seed])
            trips = self._reshare(self._related(seed, near), seed, over)
            if not len(trips) and not is_one_step:
                stalled += 1
                continue
            new_cost, new_over = cost.copy(), assignment.over_limit(self.flyer)
            new_cost[trips] = assignment.costs(trips, self.flyer[trips])
            total, stalled = new_cost.sum() + stakes(new_over), stalled + 1
            if total > cost.sum() + stakes(over) + 1:
                # The dynamic program sees limits only as prices, so it can make things worse.
                self.flyer = before
                self._link(trips)
                continue
            cost, over = new_cost, new_over
            if total < best - 1e-9:
                stalled *= total > best - 0.25
                best, best_flyer = total, self.flyer.copy()
            if is_one_step:
                break
        return best_flyer

    def _related(self, seed: int, misplaced: Ints) -> Ints:
        """The tails around a misplaced trip: those that fly each other's legs, and some that could."""
        assignment, flyer, random = self.assignment, self.flyer, self.random
        if assignment.size <= GROUP:
            return np.arange(assignment.size)
        near = misplaced[np.argsort(np.abs(misplaced - seed), kind="stable")[: REACH // 2]]
        owners = np.where(assignment.checked[near] >= 0, assignment.checked[near], assignment.first[near])
        links = list(zip(near.tolist(), flyer[near].tolist(), owners.tolist(), strict=True))
        group = {tail for tail in links[0][1:] if tail >= 0}
        for _ in range(4 * GROUP):
            touching = [link for link in links if link[1] in group or link[2] in group]
            outside = [tail for link in touching for tail in link[1:] if tail >= 0 and tail not in group]
            if not outside or random.random() < STRANGERS:
                trip = random.choice(touching)[0]
                moment = assignment.departure[trip]
                waiting = (self.origin[trip:] == self.origin[trip]) & (self.since[trip:] <= moment)
                outside = [tail for tail in flyer[trip:][waiting].tolist() if tail not in group]
            if outside:
                group.add(random.choice(outside))
            if len(group) == GROUP:
                break
        return np.array(sorted(group))

    def _reshare(self, tails: Ints, seed: int, over: list[Limit]) -> Ints:
        """Shares out the tails' trips near the seed at the least cost. Returns all their trips, or
        none if each stays on its tail."""
        size, line_of = len(tails), np.full(self.assignment.size, -1)
        line_of[tails] = np.arange(size)
        everything = np.flatnonzero(line_of[self.flyer] >= 0)
        around_seed = int(np.searchsorted(everything, seed)) - self.random.randrange(REACH)
        first = max(0, min(around_seed, len(everything) - REACH))
        trips = everything[first:]
        line, rows = line_of[self.flyer[trips]], np.arange(len(trips))
        meets = self._meetings(trips, line, size)
        # A line's trips between two of its meetings go to one tail, so their costs are taken together.
        stretch = np.cumsum(meets, axis=0)[rows, line] * size + line
        _, leaders, member = np.unique(stretch, return_index=True, return_inverse=True)
        costs = NOISE * self.noise.random((len(leaders), size))
        cell = member * size + np.arange(size)[:, None]
        costs += np.bincount(cell.ravel(), self.assignment.costs(trips, tails[:, None]).ravel()).reshape(
            -1, size
        )
        for limit in over:
            # A random price on what the tail flies before its check makes it shed a little or a lot.
            price = 10 ** self.random.uniform(-0.5, 1.5) / max(limit.amount.max(), 1)
            costs += price * np.bincount(member, limit.amount[trips])[:, None] * (tails == limit.tail)
        sharing = _cheapest_sharing(meets, line, leaders, costs)
        if np.array_equal(sharing, line[leaders]):
            return everything[:0]
        self.flyer[trips] = tails[sharing[member]]
        blanks = everything[-size:]
        self.flyer[blanks] = blanks - len(self.assignment.trips)
        self._link(everything)
        return everything

    def _meetings(self, trips: Ints, line: Ints, size: int) -> Mask:
        """For each departure, the lines whose tails could take it; none if only its own."""
        rows, movable = np.arange(len(trips)), trips[: min(REACH, len(trips) - size)]
        upcoming = np.full((size, len(trips)), len(trips) - 1)
        upcoming[line, rows] = rows
        upcoming = trips[np.minimum.accumulate(upcoming[:, ::-1], axis=1)[:, ::-1][:, : len(movable)]]
        there = self.origin[upcoming] == self.origin[movable]
        there &= self.since[upcoming] <= self.assignment.departure[movable]
        meets = np.zeros((len(trips), size), dtype=bool)
        meets[: len(movable)] = (there & (there.sum(axis=0) > 1)).T
        return meets


def _cheapest_sharing(meets: Mask, line: Ints, leaders: Ints, costs: Floats) -> Ints:
    """The tail for each stretch, given the row at which each begins and its cost on each tail."""
    size = meets.shape[1]
    holder, _ = _permutations(size)
    stretch_at = np.full(len(line), -1)
    stretch_at[leaders] = np.arange(len(leaders))
    rows = np.sort(leaders)
    steps = list(
        zip(
            line[rows].tolist(),
            (meets[rows] @ (1 << np.arange(size))).tolist(),
            stretch_at[rows].tolist(),
            strict=True,
        )
    )
    value = np.full(holder.shape[1], np.inf)
    value[0] = 0
    history, by_state = [], np.take_along_axis(costs, holder[line[leaders]], axis=1)
    for own, present, stretch in steps:
        history.append(value)
        if present:
            value = np.minimum.reduce(value[_moves(size, own, present)])
        value = value + by_state[stretch]
    state, chosen = int(value.argmin()), np.zeros(len(leaders), dtype=np.int64)
    for (own, present, stretch), before in zip(reversed(steps), reversed(history), strict=True):
        chosen[stretch] = holder[own, state]
        if present:
            state = min(_moves(size, own, present)[:, state].tolist(), key=before.item)
    return chosen


@cache
def _moves(size: int, own: int, present: int) -> Ints:
    """The states from which each can be reached, when line `own` takes the tail of one in the bit set."""
    return np.ascontiguousarray(
        _permutations(size)[1][own, [line for line in range(size) if present >> line & 1]]
    )
