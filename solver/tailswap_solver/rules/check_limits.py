"""Before a check, its tail flies no more block minutes and cycles than the check has left.

Where the current plan is already over a standing check's limit, a revision may not make that worse.
"""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, Literal

import numpy as np

from tailswap_schemas.revision import CloseLimit
from tailswap_solver.domain.arrays import Ints
from tailswap_solver.domain.legs import Legs
from tailswap_solver.plan import NEVER, Check
from tailswap_solver.rules.constraints import Constraints, OpenPart, Terms, Use
from tailswap_solver.rules.revised import Fault, Revised
from tailswap_solver.rules.rule import Rule, RunningTotal

Unit = Literal["minutes", "cycles"]

# A revision reports a limit whose use it raises to within this share, or to within one more leg.
CLOSE_SHARE = 0.1
ONE_LEG: dict[Unit, int] = {"minutes": 60, "cycles": 1}


class CheckLimits(Rule):
    name = "the limits on minutes and cycles before a check"
    ties_fleets = False

    def applies(self) -> bool:
        return any(check.is_limited for check in (*self.problem.checks, *self.problem.standing))

    def running_totals(self) -> list[RunningTotal]:
        return self._totals

    @cached_property
    def _totals(self) -> list[RunningTotal]:
        totals = []
        for check in (*self.problem.checks, *self.problem.standing):
            for per_leg, per_minute, left in ((0, 1, check.minutes_left), (1, 0, check.cycles_left)):
                if left is not None:
                    since = -NEVER if check.counted_from is None else check.counted_from
                    total = RunningTotal(check, since, per_leg, per_minute, left)
                    already = (
                        0 if check in self.problem.checks else total.used_by(self.problem.plan[check.tail])
                    )
                    totals.append(total._replace(most=max(left, already)))
        return totals

    def constraints(self, part: OpenPart) -> Constraints:
        # A check that this solve does not place keeps its slot, or is left for a later solve.
        known = {check.id: check for check in (*part.settled, *part.to_place)}
        totals = [
            total._replace(check=known[total.check.id])
            for total in self._totals
            if total.check.tail in part.past and total.check.id in known
        ]
        room = [total.most - total.used_by(part.past[total.check.tail]) for total in totals]
        return _Totals(totals, room, self.numbering.tail_number)

    def faults(self, revised: Revised) -> Iterator[Fault]:
        for check, unit, limit, used, used_before in self._usage(revised):
            if used > max(limit, 0 if check in revised.placed else used_before):
                text = f"{check.tail} flies {used} {unit} before check {check.id}, which has {limit} left"
                yield Fault(text, check.tail, check.id)

    def remarks(self, revised: Revised) -> Mapping[str, Any]:
        close = [
            CloseLimit(check=check.id, tail=check.tail, unit=unit, limit=limit, used=used, used_before=before)
            for check, unit, limit, used, before in self._usage(revised)
            if (used > before or check in revised.placed)
            and limit - used <= max(CLOSE_SHARE * limit, ONE_LEG[unit])
        ]
        return {"close_limits": tuple(close)}

    def _usage(self, revised: Revised) -> Iterator[tuple[Check, Unit, int, int, int]]:
        """Each limit of a tail that changed, with what the revised and the current plan use of it."""
        for check in revised.checks:
            if check.is_limited and check.tail in revised.tails:
                now, before = (check.counted(plan[check.tail]) for plan in (revised.plan, self.problem.plan))
                if check.minutes_left is not None:
                    minutes = sum(leg.minutes for leg in now), sum(leg.minutes for leg in before)
                    yield check, "minutes", check.minutes_left, *minutes
                if check.cycles_left is not None:
                    yield check, "cycles", check.cycles_left, len(now), len(before)

    def obstacles(self) -> Iterator[str]:
        for total in self._totals:
            check, unit = total.check, "minutes" if total.per_minute else "cycles"
            gone = tuple(
                leg
                for leg in self.problem.plan[check.tail]
                if leg.departure < min(self.problem.now, check.start)
            )
            if (used := total.used_by(gone)) > total.most:
                left = f"the {total.most} that check {check.id} has left"
                yield f"{check.tail} has already flown {used} {unit} of {left}"


class _Totals(Constraints):
    """A row binds only once its tail has a layer of its own."""

    def __init__(
        self, totals: Sequence[RunningTotal], room: Sequence[int], tail_number: Mapping[str, int]
    ) -> None:
        super().__init__(np.maximum(room, 0))
        self._totals, self._tail_number = totals, tail_number

    def next_change(self, legs: Legs, *, later: bool) -> Ints:
        """A ferry that leaves before the counting begins does not count."""
        minutes = np.full(len(legs), NEVER)
        for since in () if later else {total.since for total in self._totals}:
            minutes = np.where(
                legs.departure >= since, np.minimum(minutes, legs.departure - since + 1), minutes
            )
        return minutes

    def terms(self, use: Use) -> Terms:
        known = np.flatnonzero(use.tail >= 0)
        tail, departure, found = use.tail[known], use.legs.departure[known], []
        present = set(np.unique(tail).tolist())
        for row, (check, since, per_leg, per_minute, _) in enumerate(self._totals):
            if (number := self._tail_number[check.tail]) in present:
                before = (departure < check.deadline) & (use.last_check[known] < check.deadline)
                index = known[(tail == number) & (since <= departure) & before]
                found.append(
                    Terms.of(
                        index, row, per_leg + per_minute * (use.legs.arrival - use.legs.departure)[index]
                    )
                )
        return Terms.join(found)
