"""What is wrong with an outcome whose hashes hold, found without solving."""

from collections.abc import Iterator

from tailswap_schemas import inputs
from tailswap_schemas.decisions import Commitment, Decision, Refusal, Revision
from tailswap_schemas.fields import from_minute, to_minute
from tailswap_schemas.follow import publication_of
from tailswap_schemas.outcomes import Outcome
from tailswap_schemas.policy import Policy
from tailswap_service.core.checks.lifecycle import as_check, satisfies
from tailswap_service.core.checks.planner import problem_of
from tailswap_service.core.evolve import with_checks
from tailswap_service.core.inputs.parse import Entry
from tailswap_service.core.state import State
from tailswap_solver.rules.validate import line_faults
from tailswap_solver.verify import verify

_ANSWERS = {
    "schedule.published": ("schedule.accepted", "revision.published"),
    "policy.updated": ("policy.accepted",),
    "maintenance.expected": ("revision.published",),
    "maintenance.cancelled": ("revision.published",),
    "crew.accepted": ("revision.committed", "revision.published"),
    "crew.rejected": ("revision.published",),
}


def answer_faults(entry: Entry, outcome: Outcome) -> Iterator[str]:
    """Where the outcome says something else than its input did."""
    event, data = entry.event, outcome.data
    # An input that this release cannot read may have suited the release that answered it.
    if event is None or isinstance(data, Refusal) or outcome.type == "revision.failed":
        return
    if outcome.causationid != event.id or outcome.type not in _ANSWERS[event.type]:
        yield f"{outcome.type} for {outcome.causationid} is no answer to {event.type} {event.id}"
    elif isinstance(event, inputs.PolicyUpdated):
        if data != _as_read_by(outcome, event.data):
            yield "the policy accepted is not the one sent"
    elif isinstance(event, inputs.SchedulePublished):
        yield from _schedule_faults(event, outcome)
    elif publication_of(outcome):
        yield "it puts in force a schedule that nobody sent"
    elif isinstance(data, Decision):
        yield from _subject_faults(event, data)


def _as_read_by(outcome: Outcome, policy: Policy) -> Policy:
    """Release 0.1.0 never widened a window, even under a policy that left `margin_hours` out."""
    fixed = outcome.productversion == "0.1.0"
    return policy.model_copy(update={"margin_hours": policy.margin_hours}) if fixed else policy


def _schedule_faults(event: inputs.SchedulePublished, outcome: Outcome) -> Iterator[str]:
    sent, publication = event.data, publication_of(outcome)
    # A whole schedule may have been joined on from its own time.
    starts = (sent.effective_from,) if sent.effective_from else (None, from_minute(to_minute(event.time)))
    if publication is None or publication.effective_from not in starts:
        yield "it does not put the schedule sent in force"
    elif sent.policy and _as_read_by(outcome, sent.policy) != publication.policy:
        yield "the policy put in force is not the one sent"
    elif not publication.effective_from and (
        publication.kept or dict(publication.schedule) != dict(sent.tables())
    ):
        yield "the schedule put in force is not the one sent"


def _subject_faults(event: inputs.Input, data: Decision) -> Iterator[str]:
    states = {check.check: check for check in data.check_states}
    if isinstance(event, inputs.MaintenanceExpected | inputs.MaintenanceCancelled):
        check = states.get(event.data.check)
        cancelled = isinstance(event, inputs.MaintenanceCancelled)
        if not check or check.cancelled != cancelled or not (cancelled or check.request == event.data):
            yield f"check {event.data.check} is not recorded as it was sent"
        if isinstance(data, Revision) and data.present < event.time:
            yield "it takes the present to be earlier than its input's time"
    elif isinstance(event, inputs.CrewAccepted | inputs.CrewRejected):
        given = event.data.revision, isinstance(event, inputs.CrewAccepted), event.data.by or event.source
        if not data.verdict or (data.verdict.revision, data.verdict.accepted, data.verdict.by) != given:
            yield "the verdict recorded is not the one given"


def decision_faults(state: State, outcome: Outcome) -> Iterator[str]:
    """`state` is the one before the outcome, `prepared` for it."""
    data = outcome.data
    if isinstance(data, Commitment):
        waiting = state.waiting
        if not waiting or (waiting.revision, waiting.rotations) != (data.revision, data.rotations):
            yield f"revision {data.revision} was not proposed in this form"
    elif isinstance(data, Revision):
        if state.airline is None:
            yield "it revises a plan before any schedule"
            return
        if data.publication:
            state = with_checks(state, data.check_states)
        yield from (f"revision {data.revision}: {fault}" for fault in _revision_faults(state, data))


def _revision_faults(state: State, revision: Revision) -> Iterator[str]:
    if revision.revision != state.revision + 1:
        yield f"its number should be {state.revision + 1}"
    if not (revision.requested or revision.released):
        if revision.rotations or revision.cost.total:
            yield "it changes the plan for no check"
        return
    if (revision.status == "proposed") != (state.policy.approval == "crew"):
        yield f"it is {revision.status} under approval = {state.policy.approval}"
    if strangers := [
        row.tail for row in (*revision.requested, *revision.released) if row.tail not in state.plan
    ]:
        yield f"{strangers[0]} is not a tail of the schedule"
        return
    asked = revision.requested, revision.released, revision.reopened, revision.restrictions
    yield from verify(problem_of(state, to_minute(revision.present), *asked), revision)


def state_faults(state: State, outcome: Outcome) -> Iterator[str]:
    """Whether the plan after the outcome meets the checks that it calls committed."""
    if not isinstance(outcome.data, Decision) or state.airline is None:
        return
    named = outcome.data.check_states
    now = (
        to_minute(outcome.data.present)
        if isinstance(outcome.data, Revision | Commitment)
        else state.clock or 0
    )
    for check in named:
        # One that was cut short by the present ends then, and one with a reason says why it differs.
        whole = check.status == "committed" and not check.reason
        held = check.held
        if whole and not (held and (satisfies(held, check.request) or as_check(check.request).end <= now)):
            yield f"check {check.check} is called committed, and its slot is not the one asked for"
    tails = state.plan if publication_of(outcome) else {check.held.tail for check in named if check.held}
    for tail in sorted(tails):
        yield from line_faults(state.airline, tail, state.plan[tail], state.held.values())
