"""The rules of release 0.1.0, by which its outcomes are still folded and audited.

That release knew no operating rules, so it ignored their tables and fields in an input. It forgot
restrictions at a commit, moved the present only with a revision, and never tried a failed event again.
"""

from dataclasses import replace

from tailswap_schemas import inputs
from tailswap_schemas.decisions import Commitment, Decision, Failure, Revision
from tailswap_schemas.fields import to_minute
from tailswap_schemas.follow import publication_of
from tailswap_schemas.outcomes import Outcome
from tailswap_schemas.policy import Policy
from tailswap_service.core.inputs.parse import Entry
from tailswap_service.core.limits import without_limits
from tailswap_service.core.state import State

_LATER_TABLES = ("tail_bans", "capacities", "connections", "hangars")


def decided(outcome: Outcome) -> bool:
    """Whether release 0.1.0 decided this outcome."""
    return outcome.rulesversion == 1


def as_read_by(outcome: Outcome, entry: Entry) -> Entry:
    """The input as the release that answered it understood it."""
    event = entry.event
    if not decided(outcome):
        return entry
    data: object
    match event:
        case inputs.MaintenanceExpected():
            data = without_limits(event.data)
        case inputs.PolicyUpdated():
            data = _with_fixed_margin(event.data)
        case inputs.SchedulePublished():
            policy = event.data.policy and _with_fixed_margin(event.data.policy)
            known = {"checks": tuple(map(without_limits, event.data.checks)), "policy": policy}
            data = event.data.model_copy(update=dict.fromkeys(_LATER_TABLES, ()) | known)
        case _:
            return entry
    return replace(entry, event=event.model_copy(update={"data": data}))


def present_and_restrictions(before: State, after: State, outcome: Outcome) -> State:
    """`after`, with the present and the restrictions as release 0.1.0 left them."""
    data, clock, restrictions = outcome.data, before.clock, before.restrictions
    if (publication := publication_of(outcome)) and not publication.effective_from:
        clock = None
    if isinstance(data, Decision) and not (isinstance(data, Failure) and data.supersedes is None):
        restrictions = data.restrictions
    if isinstance(data, Revision | Commitment):
        now = to_minute(data.present)
        proposed = data.status == "proposed"
        if data.rotations or any(line[-1].departure >= now for line in after.plan.values() if line):
            clock = now
        if not proposed and all(check.status != "open" for check in after.checks.values()):
            restrictions = ()
    return replace(after, clock=clock, restrictions=restrictions, offer=None)


def _with_fixed_margin(policy: Policy) -> Policy:
    """Release 0.1.0 never widened a window, even under a policy that left `margin_hours` out."""
    return policy.model_copy(update={"margin_hours": policy.margin_hours})
