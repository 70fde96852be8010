"""Passengers who change between two legs. Breaking their connection is allowed, at a price.

A connection is broken when both legs are flown, and the time between them is under its `minutes` and under
the published time. Delaying the outbound leg too can mend it.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from tailswap_schemas.revision import BrokenConnection
from tailswap_schemas.tables import ConnectionRow
from tailswap_solver.airline import Airline
from tailswap_solver.domain.arrays import ints
from tailswap_solver.domain.costs import Parts
from tailswap_solver.domain.numbering import Timetable
from tailswap_solver.domain.plan_index import PlanIndex
from tailswap_solver.rules.constraints import Constraints, OpenPart
from tailswap_solver.rules.delay_rows import NONSTOP, Conditions, DelayRows, states_in
from tailswap_solver.rules.revised import Revised
from tailswap_solver.rules.rule import Rule


class _Table:
    """`slack` is by how much more the inbound leg may be delayed than the outbound one."""

    def __init__(self, airline: Airline) -> None:
        published, rows = airline.derived(Timetable), airline.schedule.connections
        self.inbound = ints([published.leg_number[row.inbound] for row in rows])
        self.outbound = ints([published.leg_number[row.outbound] for row in rows])
        self.passengers = ints([row.passengers for row in rows])
        between = published.departure[self.outbound] - published.arrival[self.inbound]
        self.slack = np.maximum(between - ints([row.minutes for row in rows]), 0)


def _rows_by_leg(airline: Airline) -> dict[str, list[int]]:
    rows = defaultdict(list)
    for index, row in enumerate(airline.schedule.connections):
        rows[row.inbound].append(index)
        rows[row.outbound].append(index)
    return dict(rows)


class Connections(Rule):
    name = "passenger connections"

    def applies(self) -> bool:
        return bool(self.airline.schedule.connections)

    def constraints(self, part: OpenPart) -> Constraints | None:
        """For each connection and each delay that can break it: either the inbound leg is less late than
        that, or the outbound leg waits long enough, or the connection is paid for."""
        if not self.policy.missed_connection_cost:
            return None
        table, delays = self.airline.derived(_Table), ints([delay for delay in part.delays if delay])
        open_inbound, state = part.is_open[table.inbound], states_in(part)[table.inbound]
        connection, choice = np.nonzero(open_inbound[:, None] & (delays > table.slack[:, None]))
        late = np.flatnonzero(
            ~open_inbound & part.is_open[table.outbound] & (table.slack < state) & (state < NONSTOP)
        )
        connection, delay = np.concatenate([connection, late]), np.concatenate([delays[choice], state[late]])
        row, one = np.arange(len(connection)), np.ones_like(connection)
        is_late = Conditions(row, table.inbound[connection], delay, one * (NONSTOP - 1), one)
        leaves_too_soon = Conditions(
            row, table.outbound[connection], 0 * one, delay - table.slack[connection] - 1, one
        )
        conditions = Conditions(*map(np.concatenate, zip(is_late, leaves_too_soon, strict=True)))
        cost = table.passengers[connection].astype(np.float64) * self.policy.missed_connection_cost
        rows = DelayRows(part, conditions, one, cost, connection)
        rows.label = connection * (24 * 60 + 1) + delay
        return rows

    def tails_that_could_help(self, revised: Revised) -> list[str]:
        """Those that could hold an outbound leg."""
        outbound = (
            revised.index.get(row.outbound) for row, was, now in self._touched(revised) if now and not was
        )
        return [tail for _, tail in filter(None, outbound)]

    def charges(self, revised: Revised) -> Parts:
        passengers = sum(row.passengers * (bool(now) - bool(was)) for row, was, now in self._touched(revised))
        return Parts(missed_connections=passengers * self.policy.missed_connection_cost)

    def remarks(self, revised: Revised) -> Mapping[str, Any]:
        return {"broken_connections": tuple(now for _, was, now in self._touched(revised) if now and not was)}

    def _touched(
        self, revised: Revised
    ) -> Iterator[tuple[ConnectionRow, BrokenConnection | None, BrokenConnection | None]]:
        """Each connection with a leg that is retimed, cancelled or reinstated: as it was,
        and as it is now."""
        old, new = ({leg for leg, _ in flown.values()} for flown in (revised.before, revised.after))
        rows = self.airline.derived(_rows_by_leg)
        for index in sorted({index for leg in old ^ new for index in rows.get(leg.id, ())}):
            row = self.airline.schedule.connections[index]
            yield row, self._broken(row, self.numbering.current), self._broken(row, revised.index)

    def _broken(self, row: ConnectionRow, plan: PlanIndex) -> BrokenConnection | None:
        inbound, outbound, published = plan.get(row.inbound), plan.get(row.outbound), self.airline.legs
        if not (inbound and outbound and row.passengers):
            return None
        minutes = outbound[0].departure - inbound[0].arrival
        needed = min(row.minutes, published[row.outbound].departure - published[row.inbound].arrival)
        if minutes >= needed:
            return None
        return BrokenConnection(
            inbound=row.inbound,
            outbound=row.outbound,
            passengers=row.passengers,
            minutes=minutes,
            minutes_needed=needed,
        )
