"""The demo's events, and the choice of the check that it announces.

No outcome is scripted. Checks are tried on the real decisions and the real crew rules, without Redis.
"""

import tomllib
from collections.abc import Iterator
from datetime import timedelta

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
from tailswap_service.crew.reviewer import Reviewer
from tailswap_service.demo.generate import ANNOUNCED, possible_checks
from tailswap_service.demo.routes import CARRIER
from tailswap_service.demo.rules_at_work import plan_without_rules

POLICY_TOML = """\
# Every other setting keeps its default.
approval = "crew"  # each revision waits for a crew verdict; "auto" commits it at once
alternatives = 3   # the best plan and two runners-up
"""
POLICY = Policy.model_validate(tomllib.loads(POLICY_TOML))
BREACHES_TO_SHOW = ("connection:", "duty:")


def publication(schedule: Schedule, policy: Policy = POLICY) -> SchedulePublished:
    data, time = ScheduleData.of(schedule, policy), ANNOUNCED - timedelta(days=1)
    return SchedulePublished(id="schedule-1", source="schedule-planning", time=time, data=data)


def announcement(check: CheckRow) -> MaintenanceExpected:
    data = ExpectedCheck(**dict(check))
    return MaintenanceExpected(id="mro-1", source="maintenance-planning", time=ANNOUNCED, data=data)


def cast(schedule: Schedule) -> CheckRow:
    """The first check that gets one rejection, for a crew's connection or duty, and then an acceptance.

    If there is none, it is the check that comes closest.
    """
    tried = []
    for check in _candidates(schedule):
        outcomes = list(rehearse(schedule, check))
        rejections = [o.data.verdict for o in outcomes if isinstance(o.data, Revision) and o.data.verdict]
        easy_to_follow = any(
            reason.startswith(BREACHES_TO_SHOW) for each in rejections[:1] for reason in each.reasons
        )
        merit = isinstance(outcomes[-1].data, Commitment), easy_to_follow, -abs(len(rejections) - 1)
        if merit == (True, True, 0):
            return check
        tried.append((merit, check))
    return max(tried, key=lambda each: each[0])[1]


def _candidates(schedule: Schedule) -> Iterator[CheckRow]:
    """The checks whose plan an operating rule changes come first."""
    others = []
    for check in possible_checks(schedule):
        if plan_without_rules(schedule, announcement(check)):
            yield check
        else:
            others.append(check)
    yield from others


def rehearse(schedule: Schedule, check: CheckRow) -> Iterator[Outcome]:
    """The outcomes that the service and the crew check will reach. To save time, they have no runners-up."""
    state, reviewer = State.empty(CARRIER), Reviewer()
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
