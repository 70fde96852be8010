"""The demo's events, and the choice of a check that has a story to tell.

Nothing is scripted: checks are tried on the real decisions and the real crew rules, without Redis.
"""

import tomllib
from collections.abc import Iterator
from datetime import timedelta

from tailswap_schemas.crew.limits import DEFAULT_RULES
from tailswap_schemas.decisions import Commitment, Revision
from tailswap_schemas.inputs import (
    ExpectedCheck,
    Input,
    MaintenanceExpected,
    ScheduleData,
    SchedulePublished,
)
from tailswap_schemas.outcomes import Outcome
from tailswap_schemas.policy import Policy
from tailswap_schemas.tables import CheckRow, Schedule
from tailswap_service.core.decide import decide
from tailswap_service.core.evolve import evolve
from tailswap_service.core.inputs.parse import read_entry
from tailswap_service.core.state import State
from tailswap_service.crew.limits import read_limits
from tailswap_service.crew.reviewer import Reviewer
from tailswap_service.demo.generate import ANNOUNCED, possible_checks
from tailswap_service.demo.routes import CARRIER

POLICY_TOML = """\
# Every other setting keeps its default.
approval = "crew"  # each revision waits for a crew verdict; "auto" commits it at once
alternatives = 3   # the best plan and two runners-up
"""
POLICY = Policy.model_validate(tomllib.loads(POLICY_TOML))
TELLING_BREACHES = ("connection:", "duty:")


def publication(schedule: Schedule, policy: Policy = POLICY) -> SchedulePublished:
    data, time = ScheduleData.of(schedule, policy), ANNOUNCED - timedelta(days=1)
    return SchedulePublished(id="schedule-1", source="schedule-planning", time=time, data=data)


def announcement(check: CheckRow) -> MaintenanceExpected:
    data = ExpectedCheck(**dict(check))
    return MaintenanceExpected(id="mro-1", source="maintenance-planning", time=ANNOUNCED, data=data)


def cast(schedule: Schedule) -> CheckRow:
    """The first check whose first proposal is rejected for a connection or a duty, and whose second
    is accepted. Failing that, the one that comes closest."""
    tried = []
    for check in possible_checks(schedule):
        outcomes = list(rehearse(schedule, check))
        rejections = [o.data.verdict for o in outcomes if isinstance(o.data, Revision) and o.data.verdict]
        telling = any(
            reason.startswith(TELLING_BREACHES) for each in rejections[:1] for reason in each.reasons
        )
        merit = isinstance(outcomes[-1].data, Commitment), telling, -abs(len(rejections) - 1)
        if merit == (True, True, 0):
            return check
        tried.append((merit, check))
    return max(tried, key=lambda each: each[0])[1]


def rehearse(schedule: Schedule, check: CheckRow) -> Iterator[Outcome]:
    """The outcomes that the service and the crew check will come to, less the runners-up."""
    state, reviewer = State.empty(CARRIER), Reviewer(read_limits(DEFAULT_RULES))
    events: list[Input] = [
        publication(schedule, POLICY.model_copy(update={"alternatives": 1})),
        announcement(check),
    ]
    while events:
        entry = read_entry(f"{state.entries + 1}-0", {b"data": events.pop(0).to_bytes()})
        outcome = decide(state, entry)
        state = evolve(state, entry, outcome)
        if review := reviewer.review(outcome):
            events.append(review.verdict)
        yield outcome
