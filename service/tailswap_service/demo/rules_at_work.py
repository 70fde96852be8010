"""Shows what the operating rules prevent, by planning the same check without them."""

from typing import NamedTuple

from tailswap_schemas.decisions import Revision
from tailswap_schemas.fields import to_minute
from tailswap_schemas.inputs import MaintenanceExpected
from tailswap_schemas.tables import Schedule
from tailswap_service import whatif
from tailswap_solver.plan import Check, Span, apply_rotations
from tailswap_solver.rules.validate import revision_faults


class BrokenPlan(NamedTuple):
    cost: float
    faults: list[str]


def plan_without_rules(schedule: Schedule, event: MaintenanceExpected) -> BrokenPlan | None:
    """The plan that ignores tail bans, capacities and the limits to checks, if it breaks any of them."""
    checks = tuple(
        row.model_copy(update={"minutes_left": None, "cycles_left": None}) for row in schedule.checks
    )
    lax = schedule.model_copy(update={"tail_bans": (), "capacities": (), "checks": checks})
    revision = whatif.plan(lax, event).data
    if not isinstance(revision, Revision):
        return None
    problem = whatif.problem(schedule, event)
    window = Span(to_minute(revision.window.start), to_minute(revision.window.end))
    plan, placed = apply_rotations(problem.plan, revision.rotations), [*map(Check.from_row, revision.checks)]
    faults = revision_faults(problem, plan, window, placed)
    return BrokenPlan(revision.cost.total, faults) if faults else None
